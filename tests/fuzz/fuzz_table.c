/* Delimited tables. */
#include "tests/fuzz/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const proto_parameter options[] = {{"problem", "svm"},    {"header", "true"},    {"header", "false"},
                                              {"row_names", "true"}, {"decimal", ","},      {"delimiter", " "},
                                              {"delimiter", "|"},    {"label_column", "1"}, {"label_column", "a"},
                                              {"transpose", NULL},   {"skip_lines", "1"},   {0}};
    fuzz_request(data, size, "csv", options);
    return 0;
}
