#include "server/jobs/shelf.h"

#include <stdlib.h>

#include "server/base/clock.h"

#define IDLE_SECONDS 60.0
#define MAX_IDLE_ITEMS 256
#define ITEM(link_) CONTAINER_OF(link_, item, link)

typedef struct item {
    list link;
    uid id;
    proto_matrix *matrix; /* NULL while its first user loads it */
    unsigned users;
    bool keep;
    double idle_since;
} item;

void shelf_init(shelf *s, budget *resources)
{
    s->resources = resources;
    pthread_mutex_init(&s->mutex, NULL);
    pthread_cond_init(&s->loaded, NULL);
    list_init(&s->items);
}

static item *find(shelf *s, const uid *id)
{
    LIST_EACH (link, &s->items)
        if (id_equal(&ITEM(link)->id, id))
            return ITEM(link);
    return NULL;
}

/* Gives the item with one more user. If it has no matrix, the caller is to load it. */
static item *join(shelf *s, const uid *id, bool keep)
{
    item *it;
    pthread_mutex_lock(&s->mutex);
    while ((it = find(s, id)) && !it->matrix)
        pthread_cond_wait(&s->loaded, &s->mutex);
    if (!it && (it = malloc(sizeof *it))) {
        *it = (item){.id = *id, .keep = keep};
        list_append(&s->items, &it->link);
    }
    if (it)
        it->users++;
    pthread_mutex_unlock(&s->mutex);
    return it;
}

const proto_matrix *shelf_take(shelf *s, store *source, const uid *id, bool keep, proto_error *error)
{
    item *it = join(s, id, keep);
    if (!it) {
        proto_fail_memory(error);
        return NULL;
    }
    if (it->matrix)
        return it->matrix;
    proto_bytes image;
    proto_matrix *matrix = store_map_matrix(source, id, &image, error) ? proto_matrix_open(image, error) : NULL;
    pthread_mutex_lock(&s->mutex);
    it->matrix = matrix;
    if (!matrix) {
        list_remove(&it->link);
        free(it);
    }
    pthread_cond_broadcast(&s->loaded);
    pthread_mutex_unlock(&s->mutex);
    return matrix;
}

static bool has(shelf *s, const uid *id)
{
    pthread_mutex_lock(&s->mutex);
    bool found = find(s, id);
    pthread_mutex_unlock(&s->mutex);
    return found;
}

/* No job's grant covers this copy, so it counts as an upload while it is made. */
const proto_matrix *shelf_take_owned(shelf *s, store *source, const char *owner, const uid *id, proto_error *error)
{
    store_matrix record;
    bool owned = store_get_matrix(source, owner, id, &record, error);
    proto_buffer_free(&record.description);
    size_t copied = owned && store_is_shared(source) && !has(s, id) ? record.size : 0;
    if (!owned || (copied && !budget_reserve_upload(s->resources, copied, error)))
        return NULL;
    if (copied)
        shelf_trim(s, budget_spare(s->resources));
    const proto_matrix *matrix = shelf_take(s, source, id, true, error);
    budget_release_upload(s->resources, copied);
    return matrix;
}

static void move(item *it, list *to)
{
    list_remove(&it->link);
    list_append(to, &it->link);
}

/* Unmapping takes a while, so it waits until the mutex is free. */
static void unlock_and_drop(shelf *s, list *unwanted)
{
    pthread_mutex_unlock(&s->mutex);
    LIST_EACH (link, unwanted) {
        proto_matrix_free(ITEM(link)->matrix);
        free(ITEM(link));
    }
}

void shelf_put_back(shelf *s, const proto_matrix *matrix)
{
    if (!matrix)
        return;
    list unwanted = {&unwanted, &unwanted};
    pthread_mutex_lock(&s->mutex);
    LIST_EACH (link, &s->items) {
        item *it = ITEM(link);
        if (it->matrix != matrix)
            continue;
        it->idle_since = clock_seconds();
        move(it, --it->users > 0 || it->keep ? &s->items : &unwanted);
        break;
    }
    unlock_and_drop(s, &unwanted);
}

void shelf_forget(shelf *s, const uid *id)
{
    list unwanted = {&unwanted, &unwanted};
    pthread_mutex_lock(&s->mutex);
    item *it = find(s, id);
    if (it)
        it->keep = false;
    if (it && it->users == 0)
        move(it, &unwanted);
    unlock_and_drop(s, &unwanted);
}

void shelf_trim(shelf *s, size_t bytes)
{
    list unwanted = {&unwanted, &unwanted};
    double stale = clock_seconds() - IDLE_SECONDS;
    size_t kept = 0;
    pthread_mutex_lock(&s->mutex);
    for (list *link = s->items.previous, *earlier = link->previous; link != &s->items;
         link = earlier, earlier = link->previous) {
        item *it = ITEM(link);
        if (it->users > 0)
            continue;
        size_t size = proto_matrix_size(it->matrix);
        if (size <= bytes && it->idle_since > stale && kept++ < MAX_IDLE_ITEMS)
            bytes -= size;
        else
            move(it, &unwanted);
    }
    unlock_and_drop(s, &unwanted);
}
