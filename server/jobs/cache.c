#include "server/jobs/cache.h"

#include <string.h>

#define MAX_BYTES ((size_t)16 << 20)

void cache_init(cache *c)
{
    pthread_mutex_init(&c->mutex, NULL);
}

static struct cache_slot *slot_of(cache *c, const uid *id)
{
    return &c->slots[id_hash(id) % CACHE_SLOTS];
}

static bool holds(const struct cache_slot *slot, const uid *id)
{
    return slot->view && id_equal(&slot->view->id, id);
}

static size_t size_of(const job_view *view)
{
    return view ? sizeof *view + view->text.capacity : 0;
}

static void empty(cache *c, struct cache_slot *slot)
{
    c->bytes -= size_of(slot->view);
    view_release(slot->view);
    slot->view = NULL;
    slot->polled = false;
}

void cache_clear(cache *c)
{
    pthread_mutex_lock(&c->mutex);
    for (size_t i = 0; i < CACHE_SLOTS; i++)
        empty(c, &c->slots[i]);
    pthread_mutex_unlock(&c->mutex);
}

job_view *cache_get(cache *c, const char *owner, const uid *id)
{
    pthread_mutex_lock(&c->mutex);
    struct cache_slot *slot = slot_of(c, id);
    job_view *view = holds(slot, id) && strcmp(slot->view->owner, owner) == 0 ? view_share(slot->view) : NULL;
    slot->polled |= view != NULL;
    pthread_mutex_unlock(&c->mutex);
    return view;
}

uint64_t cache_ticket(cache *c, const uid *id)
{
    pthread_mutex_lock(&c->mutex);
    uint64_t ticket = slot_of(c, id)->changes;
    pthread_mutex_unlock(&c->mutex);
    return ticket;
}

void cache_put(cache *c, job_view *view, uint64_t ticket)
{
    struct cache_slot *slot = slot_of(c, &view->id);
    pthread_mutex_lock(&c->mutex);
    if (slot->changes == ticket && size_of(view) <= MAX_BYTES / 8) {
        empty(c, slot);
        while (c->bytes + size_of(view) > MAX_BYTES)
            empty(c, &c->slots[c->hand++ % CACHE_SLOTS]);
        slot->view = view_share(view);
        c->bytes += size_of(view);
    }
    pthread_mutex_unlock(&c->mutex);
}

void cache_invalidate(cache *c, const uid *id)
{
    struct cache_slot *slot = slot_of(c, id);
    pthread_mutex_lock(&c->mutex);
    slot->changes++;
    if (holds(slot, id))
        empty(c, slot);
    pthread_mutex_unlock(&c->mutex);
}

job_view *cache_outdate(cache *c, const uid *id)
{
    struct cache_slot *slot = slot_of(c, id);
    pthread_mutex_lock(&c->mutex);
    slot->changes++;
    if (holds(slot, id) && !slot->polled)
        empty(c, slot);
    job_view *view = holds(slot, id) ? view_share(slot->view) : NULL;
    pthread_mutex_unlock(&c->mutex);
    return view;
}

void cache_retire(cache *c, job_view *view)
{
    struct cache_slot *slot = slot_of(c, &view->id);
    pthread_mutex_lock(&c->mutex);
    if (slot->view == view)
        empty(c, slot);
    pthread_mutex_unlock(&c->mutex);
    view_release(view);
}
