/* Numbers as people and spreadsheets spell them: -1.5, 1.234,5, 55%, 1 1/2, ($3). */
#ifndef PROTO_FORMAT_TABLE_SPELLING_H
#define PROTO_FORMAT_TABLE_SPELLING_H

#include "proto/format/table/cell.h"

enum {
    PROTO_SPELT = 1 << 0, /* it is a number */
    PROTO_SPELT_MARK = 1 << 1,
    PROTO_SPELT_GROUPS = 1 << 2,
    PROTO_SPELT_PERCENT = 1 << 3,
    PROTO_SPELT_FRACTION = 1 << 4,
    PROTO_SPELT_CURRENCY = 1 << 5,
    PROTO_SPELT_BRACKETS = 1 << 6,
};

/* Reads a whole cell, given the decimal mark. Gives what its spelling used, or 0. The value may be infinite. */
unsigned proto_read_spelling(proto_cell cell, char mark, double *value);

typedef enum proto_cell_kind {
    PROTO_CELL_EMPTY,
    PROTO_CELL_NUMBER,  /* with either decimal mark */
    PROTO_CELL_MISSING, /* what stands in for a number: NA, NaN, Inf, #DIV/0! */
    PROTO_CELL_TEXT,
} proto_cell_kind;

proto_cell_kind proto_cell_kind_of(proto_cell cell);

/* Whether the cell is digits alone. */
bool proto_cell_count(proto_cell cell, size_t *count);

/* Whether it is a plain number in quotes that nothing in it calls for, as R writes a label. */
bool proto_cell_is_quoted_number(proto_cell cell);

#endif
