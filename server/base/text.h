/* Bytes that are only lent. */
#ifndef SERVER_BASE_TEXT_H
#define SERVER_BASE_TEXT_H

#include "proto/buffer.h"
#include "proto/bytes.h"

static inline proto_bytes text_of(const proto_buffer *buffer)
{
    return (proto_bytes){.data = buffer->data, .length = buffer->length};
}

/* Writes the members of a JSON object, given as text, into an object that the caller has opened. */
static inline void text_write_members(proto_buffer *out, const proto_buffer *object)
{
    if (object->length <= 2)
        return;
    proto_json_comma(out);
    proto_buffer_append(out, object->data + 1, object->length - 2);
}

#endif
