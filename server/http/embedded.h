/* The table that mk/embed.sh writes. */
#ifndef SERVER_HTTP_EMBEDDED_H
#define SERVER_HTTP_EMBEDDED_H

typedef struct embedded_file {
    const char *path, *etag;
    const char *start, *end;
} embedded_file;

extern const embedded_file embedded_files[]; /* up to one whose path is NULL */

#endif
