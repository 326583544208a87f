/* Any text to UTF-8, for all the readers of text. */
#ifndef PROTO_FORMAT_TEXT_H
#define PROTO_FORMAT_TEXT_H

#include "proto/format/reading.h"

/* Leaves the reading as valid UTF-8 with no NUL and no byte-order mark. Text that is so already is not copied. */
bool proto_decode_text(proto_reading *reading);

#endif
