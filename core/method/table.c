#include "core/method/method.h"

static const struct {
    const char *name;
    const saddle_method_entry *entry;
} METHODS[] = {
    [SADDLE_AUTO] = {"auto", &saddle_method_auto},
    [SADDLE_DYADIC_PROX] = {"dyadic-prox", NULL},
    [SADDLE_SUBSPACE] = {"subspace", &saddle_method_subspace},
    [SADDLE_PDHG] = {"pdhg", &saddle_method_pdhg},
    [SADDLE_INTERIOR_POINT] = {"interior-point", &saddle_method_interior_point},
    [SADDLE_MIRROR_PROX] = {"mirror-prox", NULL},
    [SADDLE_OPTIMISTIC] = {"optimistic", NULL},
    [SADDLE_DUAL_EXTRAPOLATION] = {"dual-extrapolation", NULL},
    [SADDLE_SMOOTHING] = {"smoothing", NULL},
    [SADDLE_PROX_POINT] = {"prox-point", NULL},
};

static bool is_listed(saddle_method method)
{
    return (size_t)method < sizeof METHODS / sizeof *METHODS;
}

const saddle_method_entry *saddle_method_entry_of(saddle_method method)
{
    return is_listed(method) ? METHODS[method].entry : NULL;
}

const char *saddle_method_name(saddle_method method)
{
    return is_listed(method) ? METHODS[method].name : NULL;
}
