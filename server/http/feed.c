#include "server/http/feed.h"

#include <stdlib.h>

#include "server/jobs/read.h"

struct feed {
    list link, readers;
    http *server;
    const char *owner;
    hub_watch watch;
    loop_message changed, loaded;
    job_view *view;
    bool gone, stale, loading;

    /* The task's own while it is loading. */
    pool_task task;
    job_view *fresh;
    proto_error error;
};

static void load(pool_task *task)
{
    feed *f = CONTAINER_OF(task, feed, task);
    f->fresh = read_job(f->server->jobs, f->owner, &f->watch.job, READ_STREAM, &f->error);
    loop_post(&f->server->loop, &f->loaded);
}

static void refresh(feed *f)
{
    if (!f->stale || f->loading)
        return;
    f->loading = pool_submit(f->server->light, &f->task);
    f->stale = !f->loading;
}

static void wake_readers(feed *f)
{
    LIST_EACH (link, &f->readers) {
        feed_reader *reader = CONTAINER_OF(link, feed_reader, link);
        reader->wake(reader);
    }
}

static bool drop_if_unused(feed *f)
{
    if (f->loading || !list_is_empty(&f->readers))
        return false;
    hub_remove(&f->server->jobs->events, &f->watch);
    loop_withdraw(&f->server->loop, &f->changed);
    list_remove(&f->link);
    f->server->feed_count--;
    view_release(f->view);
    free(f);
    return true;
}

/* While the store is away the feed stays stale, and the tick tries again. */
static void on_loaded(loop_message *message)
{
    feed *f = CONTAINER_OF(message, feed, loaded);
    bool loaded = f->fresh;
    f->loading = false;
    if (loaded) {
        view_release(f->view);
        f->view = f->fresh;
    } else {
        f->gone = f->error.status == 404;
        f->stale = !f->gone;
    }
    if (drop_if_unused(f))
        return;
    wake_readers(f);
    if (loaded)
        refresh(f);
}

static void on_changed(loop_message *message)
{
    feed *f = CONTAINER_OF(message, feed, changed);
    f->stale = true;
    refresh(f);
}

static void pass_on(hub_watch *watch)
{
    feed *f = CONTAINER_OF(watch, feed, watch);
    loop_post(&f->server->loop, &f->changed);
}

static feed *find_or_create(http *server, const char *owner, const uid *id)
{
    list *bucket = &server->feeds[id_hash(id) % HTTP_FEED_BUCKETS];
    LIST_EACH (link, bucket)
        if (id_equal(&CONTAINER_OF(link, feed, link)->watch.job, id))
            return CONTAINER_OF(link, feed, link);
    feed *f = malloc(sizeof *f);
    if (!f)
        return NULL;
    *f = (feed){.server = server,
                .owner = owner,
                .watch = {.job = *id, .kinds = EVENT_CHANGED, .notify = pass_on},
                .changed.deliver = on_changed,
                .loaded.deliver = on_loaded,
                .stale = true,
                .task.run = load};
    list_init(&f->readers);
    list_append(bucket, &f->link);
    server->feed_count++;
    hub_add(&server->jobs->events, &f->watch);
    refresh(f);
    return f;
}

bool feed_join(http *server, feed_reader *reader, const char *owner, const uid *id)
{
    if ((reader->source = find_or_create(server, owner, id)))
        list_append(&reader->source->readers, &reader->link);
    return reader->source;
}

void feed_leave(feed_reader *reader)
{
    list_remove(&reader->link);
    drop_if_unused(reader->source);
}

job_view *feed_view(const feed *f)
{
    return f->view;
}

bool feed_is_gone(const feed *f)
{
    return f->gone;
}

void feeds_tick(http *server)
{
    for (size_t i = 0; i < HTTP_FEED_BUCKETS; i++) {
        LIST_EACH (link, &server->feeds[i]) {
            refresh(CONTAINER_OF(link, feed, link));
            wake_readers(CONTAINER_OF(link, feed, link));
        }
    }
}
