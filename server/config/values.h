/* Readers of the flags' values. Each writes to `field`, whose type is given beside it, and gives NULL, or else says
 * what it expected. */
#ifndef SERVER_CONFIG_VALUES_H
#define SERVER_CONFIG_VALUES_H

#include "server/config/config.h"

typedef const char *value_reader(const char *text, void *field);

value_reader read_text;     /* char *, from malloc */
value_reader read_item;     /* config_list: adds each item between commas */
value_reader read_origin;   /* config_list */
value_reader read_switch;   /* bool */
value_reader read_count;    /* unsigned */
value_reader read_positive; /* unsigned */
value_reader read_size;     /* size_t */
value_reader read_duration; /* double, in seconds */
value_reader read_level;    /* log_level */

#endif
