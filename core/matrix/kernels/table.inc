/* One table of kernels. The including file defines TABLE and TABLE_NAME. */
#include "core/matrix/kernels/kernels.h"
#include "core/matrix/kernels/simd.h"

#include <math.h>

#include "core/matrix/kernels/dense.inc"
#include "core/matrix/kernels/entropy.inc"
#include "core/matrix/kernels/narrow.inc"
#include "core/matrix/kernels/vector.inc"

const saddle_kernels TABLE = {
    .name = TABLE_NAME,
    .dot = dot,
    .sum = sum,
    .sum_abs = sum_abs,
    .distance_squared = distance_squared,
    .range = range,
    .combine = combine,
    .stride = stride,
    .halpern = halpern,
    .clip_sum = clip_sum,
    .clip = clip,
    .exponentials = exponentials,
    .logarithms = logarithms,
    .clip_exponentials = clip_exponentials,
    .relative_entropy = relative_entropy,
    .multiply = multiply,
    .dense_pass = dense_pass,
    .narrow = narrow,
    .narrow_transpose = narrow_transpose,
    .narrow_mix = narrow_mix,
    .slice_product = slice_product,
    .combine_single = combine_single,
};
