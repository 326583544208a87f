/* Finding a table's header among its first lines. */
#ifndef PROTO_FORMAT_TABLE_HEADER_H
#define PROTO_FORMAT_TABLE_HEADER_H

#include "proto/format/table/sample.h"

typedef struct proto_header {
    const proto_line *line; /* in the sample, or NULL */
    bool is_short;          /* it has no cell above the rows' names, as from R's write.table */
    bool has_corner;        /* that cell is empty or absent, so the first column holds names */
    bool has_groups;        /* a further column of names stands to the left of that one, and counts as margin */
} proto_header;

/* Leaves sample->first at the first row, and warns of the titles above. */
bool proto_find_header(proto_reading *reading, proto_sample *sample, proto_header *header);

/* Whether a heading is one that people and programs put above the names of rows. */
bool proto_heads_names(proto_cell heading);

#endif
