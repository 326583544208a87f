/* What one line of a table holds, in sum. */
#ifndef PROTO_FORMAT_TABLE_LINE_H
#define PROTO_FORMAT_TABLE_LINE_H

#include "proto/format/reading.h"
#include "proto/format/table/spelling.h"

typedef struct proto_line {
    proto_cursor cursor; /* at its start */
    const char *next;    /* the start of the line after */
    size_t cells;
    size_t lead, width; /* the first cell that is not empty, and one past the last; both 0 in an empty line */
    size_t numbers, texts, missing;
    size_t wholes;               /* numbers that are digits alone, but for a sign */
    size_t digits;               /* in its numbers */
    size_t quoted_numbers;       /* in quotes that nothing in them calls for */
    proto_cell_kind first, last; /* of the cells that are not empty */
    bool is_comment, is_rule;
    bool after_gap, after_rule; /* of the lines before; set by whoever reads on */
} proto_line;

/* A ruled line, such as |---|---|, or a Markdown fence counts as empty. */
proto_line proto_line_read(const char *at, const char *end, char delimiter);

/* A quick test that is true of every empty line and comment, and of few rows. */
bool proto_line_may_be_skipped(const char *at, const char *end);

/* Fails at a cell. The error's column is the cell's, from 1, as a spreadsheet would count. */
bool proto_fail_cell(proto_reading *reading, const char *at, size_t column, const char *code, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* The same by the line's number. */
bool proto_fail_place(proto_reading *reading, size_t line, size_t column, const char *code, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

#endif
