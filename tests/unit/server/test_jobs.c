/* The parts of server/jobs whose hard cases depend on timing or on long runs, and so can't be set up over HTTP. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "server/jobs/budget.h"
#include "server/jobs/cache.h"
#include "server/jobs/trace.h"

static const uid job = {"0123456789abcdef0123456789abcdef"}, same_slot = {"0123456789abcdef0000000000000000"};

static int create_cache(void **state)
{
    *state = calloc(1, sizeof(cache));
    if (*state)
        cache_init(*state);
    return !*state;
}

static int free_cache(void **state)
{
    cache_clear(*state);
    free(*state);
    return 0;
}

static void put(cache *c, int64_t token, uint64_t ticket)
{
    proto_error error;
    job_view *view = view_create("ann", &(store_job){.id = job, .token = token}, &error);
    assert_non_null(view);
    cache_put(c, view, ticket);
    view_release(view);
}

/* The token of the cached view, or 0. */
static int64_t poll_as(cache *c, const char *owner)
{
    job_view *view = cache_get(c, owner, &job);
    int64_t token = view ? view->token : 0;
    view_release(view);
    return token;
}

static void a_read_that_a_change_overtook_is_not_cached(void **state)
{
    cache *c = *state;
    uint64_t ticket = cache_ticket(c, &job);
    cache_invalidate(c, &job);
    put(c, 1, ticket);
    assert_int_equal(poll_as(c, "ann"), 0);
    put(c, 2, cache_ticket(c, &job));
    assert_int_equal(poll_as(c, "ann"), 2);
    assert_int_equal(poll_as(c, "bob"), 0);
    assert_null(cache_get(c, "ann", &same_slot));
}

static void a_polled_view_stays_until_its_successor_is_in(void **state)
{
    cache *c = *state;
    put(c, 1, cache_ticket(c, &job));
    assert_int_equal(poll_as(c, "ann"), 1);
    job_view *old = cache_outdate(c, &job);
    assert_int_equal(poll_as(c, "ann"), 1);
    put(c, 2, cache_ticket(c, &job));
    cache_retire(c, old);
    assert_int_equal(poll_as(c, "ann"), 2);

    put(c, 3, cache_ticket(c, &job));
    assert_null(cache_outdate(c, &job)); /* nobody has polled that one */
    assert_int_equal(poll_as(c, "ann"), 0);
}

static void an_outdated_view_goes_even_if_no_successor_gets_in(void **state)
{
    cache *c = *state;
    put(c, 1, cache_ticket(c, &job));
    assert_int_equal(poll_as(c, "ann"), 1);
    job_view *old = cache_outdate(c, &job);
    uint64_t ticket = cache_ticket(c, &job);
    cache_invalidate(c, &same_slot);
    put(c, 2, ticket);
    cache_retire(c, old);
    assert_int_equal(poll_as(c, "ann"), 0);
}

static void a_shared_matrix_is_paid_for_until_its_last_job_ends(void **state)
{
    (void)state;
    budget b;
    budget_init(&b, 2, 1000);
    const store_claim offer = {.memory = 100, .matrix_size = 700, .matrix = job};
    budget_grant first, second;
    assert_int_equal(budget_admit(&b, &offer, &first), STORE_TAKE);
    assert_int_equal(budget_admit(&b, &offer, &second), STORE_TAKE);
    assert_int_equal(budget_spare(&b), 100);
    budget_release(&b, &first);
    assert_int_equal(budget_spare(&b), 200);
    budget_release(&b, &second);
    assert_int_equal(budget_spare(&b), 1000);
}

static void a_big_job_is_overtaken_only_for_a_while(void **state)
{
    (void)state;
    budget b;
    budget_init(&b, 2, 1000);
    budget_grant running, waiting;
    const store_claim recent = {.memory = 900, .queued_seconds = 1}, old = {.memory = 900, .queued_seconds = 100};
    assert_int_equal(budget_admit(&b, &(store_claim){.memory = 200}, &running), STORE_TAKE);
    assert_int_equal(budget_admit(&b, &recent, &waiting), STORE_PASS);
    assert_int_equal(budget_admit(&b, &old, &waiting), STORE_HOLD);
    budget_release(&b, &running);

    /* An oracle may take days, and the queue must not stand still for that. */
    assert_int_equal(budget_admit(&b, &(store_claim){.memory = 200, .remote = true}, &running), STORE_TAKE);
    assert_int_equal(budget_admit(&b, &old, &waiting), STORE_PASS);
    budget_release(&b, &running);
}

static void a_long_trace_keeps_its_ends_and_every_scale_between(void **state)
{
    (void)state;
    const uint64_t reports = 3000000;
    trace t = {0};
    for (uint64_t i = 1; i <= reports; i++)
        trace_add(&t, &(saddle_progress){.iteration = i});
    size_t count = trace_count(&t.points);
    assert_in_range(count, 100, TRACE_MAX_POINTS);
    assert_int_equal(trace_at(&t.points, 0).iteration, 1);
    assert_int_equal(trace_at(&t.points, count - 1).iteration, reports);
    for (size_t i = 1; i < count; i++) {
        uint64_t before = trace_at(&t.points, i - 1).iteration;
        assert_in_range(trace_at(&t.points, i).iteration, before + 1, before + 1 + before / 20);
    }
    proto_buffer_free(&t.points);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_read_that_a_change_overtook_is_not_cached, create_cache, free_cache),
        cmocka_unit_test_setup_teardown(a_polled_view_stays_until_its_successor_is_in, create_cache, free_cache),
        cmocka_unit_test_setup_teardown(an_outdated_view_goes_even_if_no_successor_gets_in, create_cache, free_cache),
        cmocka_unit_test(a_shared_matrix_is_paid_for_until_its_last_job_ends),
        cmocka_unit_test(a_big_job_is_overtaken_only_for_a_while),
        cmocka_unit_test(a_long_trace_keeps_its_ends_and_every_scale_between),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
