/* A second look at a table that has been read, for rows and columns that may not be entries at all. */
#ifndef PROTO_FORMAT_TABLE_DOUBTS_H
#define PROTO_FORMAT_TABLE_DOUBTS_H

#include "proto/format/table/layout.h"

/* What only the text can tell. */
typedef struct proto_table_notes {
    size_t first_line, last_line; /* of the rows; the last only if it may be a total */
    bool first_row_is_digits, first_column_is_digits;
    bool second_row_has_marks; /* each of its entries after the first is more than digits and a sign */
} proto_table_notes;

/* Warns where there is a doubt, and refuses where it is a strong one. An option that decides the point ends it. */
bool proto_weigh_doubts(proto_reading *reading, const proto_layout *layout, const proto_table_notes *notes);

bool proto_names_total(const char *at, const char *end);

#endif
