/* Gambit's .nfg. */
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const proto_parameter options[] = {{"problem", "svm"}, {0}};
    fuzz_request(data, size, "nfg", options);
    return 0;
}
