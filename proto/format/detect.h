/* From a file's bytes to its format. */
#ifndef PROTO_FORMAT_DETECT_H
#define PROTO_FORMAT_DETECT_H

#include "proto/format/reading.h"

/* Decompresses and decodes the file, and settles options.format. A format that we don't read is refused by name. */
bool proto_detect_format(proto_reading *reading);

#endif
