#include "server/jobs/budget.h"

enum {
    MAX_ENDING = 32,   /* jobs that have left their places and wait for the store */
    MAX_REMOTE = 1024, /* each has a thread */
};

/* After this long, a job that waits for memory is no longer overtaken by smaller ones. */
#define PATIENCE_SECONDS 60.0

void budget_init(budget *b, unsigned workers, size_t memory)
{
    *b = (budget){.workers = workers, .limit = memory};
    pthread_mutex_init(&b->mutex, NULL);
    pthread_cond_init(&b->turn_ended, NULL);
    list_init(&b->grants);
}

budget_usage budget_read(budget *b)
{
    pthread_mutex_lock(&b->mutex);
    budget_usage used = b->used;
    pthread_mutex_unlock(&b->mutex);
    return used;
}

unsigned budget_most_jobs(const budget *b, bool remote)
{
    return remote ? MAX_REMOTE : 2 * b->workers + MAX_ENDING;
}

bool budget_has_place(budget *b, bool remote)
{
    budget_usage used = budget_read(b);
    if (remote)
        return b->workers > 0 && used.remote < MAX_REMOTE;
    return used.computing < b->workers && used.local < b->workers + MAX_ENDING;
}

bool budget_can_lend(budget *b)
{
    budget_usage used = budget_read(b);
    return used.computing < 2 * b->workers && used.local < budget_most_jobs(b, false);
}

static budget_grant *find_sharer(budget *b, const uid *matrix)
{
    if (!matrix->text[0])
        return NULL;
    LIST_EACH (link, &b->grants)
        if (id_equal(&CONTAINER_OF(link, budget_grant, link)->matrix, matrix))
            return CONTAINER_OF(link, budget_grant, link);
    return NULL;
}

static bool fits_with_uploads(const budget *b, size_t bytes)
{
    return b->used.memory + b->used.upload_memory + bytes <= b->limit + b->limit / 6;
}

/* Jobs with an oracle may wait for days, so alone or together they leave a quarter of the memory to the others. */
size_t budget_share(const budget *b, bool remote)
{
    return remote ? b->limit / 4 * 3 : b->limit;
}

static store_verdict judge(const budget *b, const store_claim *offer, size_t bytes)
{
    const budget_usage *used = &b->used;
    if (offer->suspect && used->suspects > 0)
        return STORE_PASS;
    if (offer->remote && used->remote_memory + bytes > budget_share(b, true))
        return STORE_PASS;
    if (used->memory + bytes <= b->limit && fits_with_uploads(b, bytes))
        return STORE_TAKE;
    bool will_fit = used->local > 0 && used->remote_memory + bytes <= b->limit;
    return will_fit && offer->queued_seconds > PATIENCE_SECONDS ? STORE_HOLD : STORE_PASS;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void add_grant(budget *b, budget_grant *grant)
{
    list_append(&b->grants, &grant->link);
    b->used.memory += grant->working + grant->matrix_charge;
    b->used.remote_memory += grant->remote ? grant->working + grant->matrix_charge : 0;
    b->used.remote += grant->remote;
    b->used.local += !grant->remote;
    b->used.computing += grant->computing;
    b->used.suspects += grant->suspect;
}

/* The solver's limit doesn't depend on what else is running, because it can change the last bits of the answer. */
store_verdict budget_admit(budget *b, const store_claim *offer, budget_grant *grant)
{
    size_t share = budget_share(b, offer->remote), matrix_size = least(offer->matrix_size, share);
    pthread_mutex_lock(&b->mutex);
    *grant = (budget_grant){.working = least(offer->memory, share - matrix_size),
                            .matrix = offer->matrix,
                            .matrix_charge = find_sharer(b, &offer->matrix) ? 0 : matrix_size,
                            .remote = offer->remote,
                            .suspect = offer->suspect,
                            .computing = !offer->remote};
    store_verdict verdict = judge(b, offer, grant->working + grant->matrix_charge);
    if (verdict == STORE_TAKE)
        add_grant(b, grant);
    pthread_mutex_unlock(&b->mutex);
    return verdict;
}

void budget_leave_place(budget *b, budget_grant *grant)
{
    pthread_mutex_lock(&b->mutex);
    b->used.computing -= grant->computing;
    grant->computing = false;
    pthread_mutex_unlock(&b->mutex);
}

void budget_release(budget *b, budget_grant *grant)
{
    pthread_mutex_lock(&b->mutex);
    list_remove(&grant->link);
    budget_grant *heir = find_sharer(b, &grant->matrix);
    if (heir)
        heir->matrix_charge += grant->matrix_charge;
    b->used.memory -= grant->working + (heir ? 0 : grant->matrix_charge);
    b->used.remote_memory -= grant->remote ? grant->working + grant->matrix_charge : 0;
    b->used.remote -= grant->remote;
    b->used.local -= !grant->remote;
    b->used.computing -= grant->computing;
    b->used.suspects -= grant->suspect;
    pthread_mutex_unlock(&b->mutex);
}

void budget_take_turn(budget *b, bool (*hurry)(void *context), void *context)
{
    pthread_mutex_lock(&b->mutex);
    while (b->used.turns >= b->workers && !hurry(context))
        pthread_cond_wait(&b->turn_ended, &b->mutex);
    b->used.turns++;
    pthread_mutex_unlock(&b->mutex);
}

void budget_end_turn(budget *b)
{
    pthread_mutex_lock(&b->mutex);
    b->used.turns--;
    pthread_cond_signal(&b->turn_ended);
    pthread_mutex_unlock(&b->mutex);
}

void budget_interrupt(budget *b)
{
    pthread_mutex_lock(&b->mutex);
    pthread_cond_broadcast(&b->turn_ended);
    pthread_mutex_unlock(&b->mutex);
}

bool budget_reserve_upload(budget *b, size_t bytes, proto_error *error)
{
    pthread_mutex_lock(&b->mutex);
    bool fits = fits_with_uploads(b, bytes);
    if (fits)
        b->used.upload_memory += bytes;
    pthread_mutex_unlock(&b->mutex);
    return fits || proto_fail(error, 503, "out_of_memory",
                              "Running jobs and other uploads leave no memory for this request (--max-memory). Try "
                              "again when some have ended.");
}

void budget_release_upload(budget *b, size_t bytes)
{
    pthread_mutex_lock(&b->mutex);
    b->used.upload_memory -= bytes;
    pthread_mutex_unlock(&b->mutex);
}

size_t budget_spare(budget *b)
{
    budget_usage used = budget_read(b);
    return b->limit - least(b->limit, used.memory + used.upload_memory);
}
