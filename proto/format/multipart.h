/* multipart/form-data (RFC 7578), as a browser's form or `curl -F` sends it. */
#ifndef PROTO_FORMAT_MULTIPART_H
#define PROTO_FORMAT_MULTIPART_H

#include "proto/format/reading.h"

typedef bool proto_form_field(void *context, const char *name, const char *text, size_t length);

/* If the reading is a form, narrows it to the form's file and gives each other field to `field`. A form with no file
 * leaves it empty. `content_type` may be NULL. */
bool proto_open_form(proto_reading *reading, const char *content_type, proto_form_field *field, void *context);

#endif
