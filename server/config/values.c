#include "server/config/values.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char no_memory[] = "a value that fits in memory";

const char *read_text(const char *text, void *field)
{
    char **value = field;
    if (!*text)
        return "a value";
    free(*value);
    *value = strdup(text);
    return *value ? NULL : no_memory;
}

const char *read_item(const char *text, void *field)
{
    config_list *list = field;
    size_t before = list->count;
    while (*(text += strspn(text, ", "))) {
        size_t length = strcspn(text, ", ");
        char **items = reallocarray(list->items, list->count + 1, sizeof *items);
        if (items)
            list->items = items;
        if (!items || !(items[list->count] = strndup(text, length)))
            return no_memory;
        list->count++;
        text += length;
    }
    return list->count > before ? NULL : "a value";
}

const char *read_origin(const char *text, void *field)
{
    config_list *list = field;
    const char *expected = read_item(text, list);
    for (size_t i = 0; !expected && i < list->count; i++) {
        char *origin = list->items[i], *last = origin + strlen(origin) - 1;
        if (*last == '/') /* as an address bar shows it, but a browser never sends it */
            *last = '\0';
        const char *host = strstr(origin, "://");
        if (strcmp(origin, "*") != 0 && (!host || !host[3] || strpbrk(host + 3, "/*")))
            expected = "an origin such as https://app.example.com or http://localhost:5173, or *";
    }
    return expected;
}

const char *read_switch(const char *text, void *field)
{
    static const char *const words[] = {"false", "true", "0", "1", "no", "yes", "off", "on"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *(bool *)field = i % 2;
            return NULL;
        }
    }
    return "true or false";
}

const char *read_count(const char *text, void *field)
{
    char *end;
    unsigned long value = strtoul(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || value > 1000000000)
        return "a whole number, at most a billion";
    *(unsigned *)field = (unsigned)value;
    return NULL;
}

const char *read_positive(const char *text, void *field)
{
    return read_count(text, field) || *(unsigned *)field == 0 ? "a whole number from 1 to a billion" : NULL;
}

const char *read_size(const char *text, void *field)
{
    static const char prefixes[] = "KMGT";
    char *unit;
    double value = strtod(text, &unit);
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        value = ldexp(value, 10 * (int)(prefix - prefixes + 1));
        unit += unit[1] == 'i' ? 2 : 1;
    }
    if (!isdigit((unsigned char)*text) || (*unit && strcasecmp(unit, "B") != 0) || value < 1 || value > 0x1p60)
        return "a size such as 4096, 512K, 64M or 2G";
    *(size_t *)field = (size_t)value;
    return NULL;
}

const char *read_duration(const char *text, void *field)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1}, {"ms", 1e-3}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}, {"w", 604800}};
    char *unit;
    double value = strtod(text, &unit);
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        double seconds = value * units[i].seconds;
        if (strcmp(unit, units[i].name) == 0 && seconds >= 1e-3 && seconds <= 100 * 366 * 86400.0) {
            *(double *)field = seconds;
            return NULL;
        }
    }
    return "a duration such as 500ms, 30s, 15m, 12h or 7d, up to 100 years";
}

const char *read_level(const char *text, void *field)
{
    for (log_level level = 0; log_level_name(level); level++) {
        if (strcasecmp(text, log_level_name(level)) == 0) {
            *(log_level *)field = level;
            return NULL;
        }
    }
    return "info, warning or error";
}
