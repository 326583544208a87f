/* Matrix Market. */
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const proto_parameter options[] = {{"problem", "svm"}, {"transpose", NULL}, {0}};
    fuzz_request(data, size, "mtx", options);
    return 0;
}
