/* What comes before a format's reader: gzip, multipart forms and their options, encodings, and detection. */
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const proto_parameter options[] = {
        {"encoding", "utf-16le"}, {"encoding", "shift_jis"}, {"problem", "svm"}, {0}};
    fuzz_request(data, size, "auto", options);
    return 0;
}
