/* Any text to UTF-8, for all the readers of text. */
#ifndef PROTO_FORMAT_TEXT_H
#define PROTO_FORMAT_TEXT_H

#include "proto/format/reading.h"

/* Leaves the reading as valid UTF-8 with no NUL and no byte-order mark. Text that is so already is not copied. */
bool proto_decode_text(proto_reading *reading);

/* Whether the first bytes can't start text in any encoding that is recognised. */
bool proto_looks_binary(const char *start, const char *end);
bool proto_refuse_binary(proto_reading *reading);

#endif
