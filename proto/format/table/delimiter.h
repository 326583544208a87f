/* Finding what parts a table's cells. */
#ifndef PROTO_FORMAT_TABLE_DELIMITER_H
#define PROTO_FORMAT_TABLE_DELIMITER_H

#include "proto/format/reading.h"

/* Gives the delimiter of the table at *at, or 0 if it is in doubt. Moves *at past Excel's line "sep=;". */
char proto_find_delimiter(proto_reading *reading, const char **at);

#endif
