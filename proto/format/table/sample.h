/* The first lines of a table, from which its layout is worked out. */
#ifndef PROTO_FORMAT_TABLE_SAMPLE_H
#define PROTO_FORMAT_TABLE_SAMPLE_H

#include "proto/format/table/line.h"

enum {
    PROTO_SAMPLE_LINES = 256
};

typedef struct proto_sample {
    proto_line lines[PROTO_SAMPLE_LINES]; /* none is empty or a comment */
    size_t count;
    size_t first;         /* the first that is no title and no header of words alone */
    size_t width;         /* of the rows, in cells */
    size_t margin;        /* empty columns to their left */
    proto_line comment;   /* the last before the first row, less its mark; its width is 0 if there is none */
    size_t comment_count; /* before the first row */
} proto_sample;

/* False if no line could be a row. */
bool proto_sample_read(proto_sample *sample, const char *at, const char *end, char delimiter);

/* A column of the rows from `first` on: the lines that have the table's width and a number. */
typedef struct proto_column {
    proto_cell cells[PROTO_SAMPLE_LINES];
    size_t count;
    size_t numbers, texts, quoted;
} proto_column;

void proto_sample_column(const proto_sample *sample, size_t column, proto_column *out);
void proto_line_column(const proto_line *line, size_t from, proto_column *out); /* a line's first cells, likewise */

bool proto_column_repeats(const proto_column *column);
bool proto_column_counts(const proto_column *column);   /* 0, 1, 2, ... or 1, 2, 3, ... */
bool proto_column_is_scale(const proto_column *column); /* it counts, or three or more are evenly spaced */
bool proto_column_is_ids(const proto_column *column);   /* distinct, and digits alone */
bool proto_column_rises(const proto_column *column);
bool proto_columns_agree(const proto_column *a, const proto_column *b); /* as far as both go */

#endif
