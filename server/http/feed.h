/* Follows one job for all its streams, so that a change costs one read of the store however many there are. All of
 * this is for the loop's thread. */
#ifndef SERVER_HTTP_FEED_H
#define SERVER_HTTP_FEED_H

#include "server/http/http.h"

typedef struct feed feed;

typedef struct feed_reader {
    list link;
    feed *source;
    /* The feed has news, or a second has passed. It must not leave the feed from here. */
    void (*wake)(struct feed_reader *reader);
} feed_reader;

/* The caller has seen that the job is this owner's. */
bool feed_join(http *server, feed_reader *reader, const char *owner, const uid *id);
void feed_leave(feed_reader *reader);

job_view *feed_view(const feed *f); /* the latest, with its trace; NULL until there is one */
bool feed_is_gone(const feed *f);   /* the job was deleted */

/* Call once a second. */
void feeds_tick(http *server);

#endif
