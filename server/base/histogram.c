#include "server/base/histogram.h"

#include <inttypes.h>
#include <math.h>

/* The last bucket has no limit. */
static const double limits[HISTOGRAM_BUCKETS - 1] = {0.0003, 0.001, 0.003, 0.01, 0.03, 0.1,  0.3, 1,
                                                     3,      10,    30,    100,  300,  1000, 3600};

void histogram_add(histogram *h, double seconds)
{
    size_t bucket = 0;
    while (bucket < HISTOGRAM_BUCKETS - 1 && seconds > limits[bucket])
        bucket++;
    h->counts[bucket]++;
    h->microseconds += (uint64_t)(fmax(seconds, 0) * 1e6);
}

void histogram_write(proto_buffer *out, const histogram *h, const char *name, const char *labels)
{
    uint64_t total = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        total += h->counts[bucket];
        proto_buffer_printf(out, "%s_bucket{%s%sle=", name, labels, *labels ? "," : "");
        if (bucket < HISTOGRAM_BUCKETS - 1)
            proto_buffer_printf(out, "\"%g\"} %" PRIu64 "\n", limits[bucket], total);
        else
            proto_buffer_printf(out, "\"+Inf\"} %" PRIu64 "\n", total);
    }
    const char *open = *labels ? "{" : "", *close = *labels ? "}" : "";
    proto_buffer_printf(out, "%s_sum%s%s%s %.6f\n", name, open, labels, close, 1e-6 * (double)h->microseconds);
    proto_buffer_printf(out, "%s_count%s%s%s %" PRIu64 "\n", name, open, labels, close, total);
}
