/* LIBSVM. */
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const proto_parameter options[] = {
        {"zero_based", "true"}, {"zero_based", "false"}, {"features", "3"}, {"label_column", "0"}, {0}};
    fuzz_request(data, size, "libsvm", options);
    return 0;
}
