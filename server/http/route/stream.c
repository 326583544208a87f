/* A stream is a cursor in its job's trace. It writes events only when the socket wants more, so a slow reader costs no
 * memory, and a late one is replayed to in the same way as a live one is told.
 *
 * An event's id is the number of its report, plus 10^12 for each earlier run of the job. */
#include "server/http/route/stream.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/clock.h"
#include "server/http/feed.h"
#include "server/jobs/read.h"

#define RUN_STRIDE UINT64_C(1000000000000)
#define SPACING_SECONDS 0.05 /* of the job's own time, between two events */
#define LULL_SECONDS 0.5     /* after which the latest point is sent, however near it is to the one before */
#define HEARTBEAT_SECONDS 15.0

typedef struct stream {
    feed_reader reader;
    request *request;
    uint64_t last_id;
    double last_elapsed, last_sent;
    bool ended, cut;

    /* What is to be sent: this text, then the ended job and a blank line. */
    proto_buffer text;
    job_view *job;
    size_t sent;
} stream;

static uint64_t id_of(const job_view *view, uint64_t report)
{
    return (view->token > 1 ? (uint64_t)(view->token - 1) * RUN_STRIDE : 0) + report;
}

static uint64_t id_of_end(const job_view *view)
{
    size_t count = trace_count(&view->trace);
    return id_of(view, count ? trace_at(&view->trace, count - 1).number + 1 : 1);
}

static uint64_t last_id_seen(const request *r)
{
    const char *header = request_header(r, "Last-Event-ID");
    return header && *header != '-' ? strtoull(header, NULL, 10) : 0;
}

/* The index of the first point that is news. A reader that comes back goes on from the time of the one before. */
static size_t find_news(stream *s, const job_view *view)
{
    size_t index = trace_count(&view->trace);
    while (index > 0 && id_of(view, trace_at(&view->trace, index - 1).number) > s->last_id)
        index--;
    if (index > 0)
        s->last_elapsed = fmax(s->last_elapsed, trace_at(&view->trace, index - 1).elapsed_seconds);
    return index;
}

static void write_progress(stream *s, const job_view *view, double now)
{
    size_t count = trace_count(&view->trace);
    bool wants_last = job_state_has_ended(view->state) || now > s->last_sent + LULL_SECONDS;
    for (size_t i = find_news(s, view); i < count; i++) {
        trace_point point = trace_at(&view->trace, i);
        if (i > 0 && point.elapsed_seconds < s->last_elapsed + SPACING_SECONDS && !(i == count - 1 && wants_last))
            continue;
        s->last_id = id_of(view, point.number);
        s->last_elapsed = point.elapsed_seconds;
        proto_buffer_printf(&s->text, "id: %" PRIu64 "\nevent: progress\ndata: ", s->last_id);
        trace_write_point(&s->text, &point);
        proto_buffer_puts(&s->text, "\n\n");
    }
}

static void write_gone(stream *s)
{
    proto_error error;
    store_fail_no_job(&error);
    proto_buffer_puts(&s->text, "event: gone\ndata: ");
    proto_error_write(&s->text, &error);
    proto_buffer_puts(&s->text, "\n\n");
    s->ended = true;
}

static void write_events(stream *s)
{
    double now = clock_seconds();
    job_view *view = feed_view(s->reader.source);
    if (view)
        write_progress(s, view, now);
    if (view && job_state_has_ended(view->state)) {
        proto_buffer_printf(&s->text, "id: %" PRIu64 "\nevent: end\ndata: ", id_of_end(view));
        s->job = view_share(view);
        s->ended = true;
    } else if (feed_is_gone(s->reader.source)) {
        write_gone(s);
    } else if (s->text.length == 0 && now > s->last_sent + HEARTBEAT_SECONDS) {
        proto_buffer_puts(&s->text, ": still here\n");
    }
    if (s->text.length)
        s->last_sent = now;
}

static bool has_output(stream *s)
{
    if (!s->ended && s->sent == s->text.length) {
        s->sent = s->text.length = 0;
        write_events(s);
    }
    return s->ended || s->text.length > 0;
}

static size_t copy_output(stream *s, char *out, size_t room)
{
    const proto_bytes parts[] = {{.data = s->text.data, .length = s->text.length},
                                 {.data = s->job ? s->job->text.data : "", .length = s->job ? s->job->text.length : 0},
                                 {.data = "\n\n", .length = s->job ? 2 : 0}};
    size_t copied = 0, skip = s->sent;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        size_t from = skip < parts[i].length ? skip : parts[i].length;
        size_t count = parts[i].length - from < room - copied ? parts[i].length - from : room - copied;
        if (count)
            memcpy(out + copied, parts[i].data + from, count);
        copied += count;
        skip -= from;
    }
    s->sent += copied;
    return copied;
}

static void cut(request *r)
{
    ((stream *)r->state)->cut = true;
    connection_resume(r->client);
}

static void on_hang_up(void *context)
{
    cut(context);
}

static ssize_t read_more(void *closure, uint64_t position, char *out, size_t room)
{
    (void)position;
    stream *s = closure;
    if (has_output(s)) {
        size_t count = s->text.failed ? 0 : copy_output(s, out, room);
        return count ? (ssize_t)count : MHD_CONTENT_READER_END_OF_STREAM;
    }
    if (s->cut)
        return MHD_CONTENT_READER_END_OF_STREAM;
    connection_suspend(s->request->client);
    connection_watch(s->request->client, on_hang_up, s->request);
    return 0;
}

static void wake(feed_reader *reader)
{
    stream *s = CONTAINER_OF(reader, stream, reader);
    if (s->request->client->suspended && has_output(s))
        connection_resume(s->request->client);
}

static void free_stream(void *state)
{
    stream *s = state;
    s->request->server->streams--;
    feed_leave(&s->reader);
    view_release(s->job);
    proto_buffer_free(&s->text);
    free(s);
}

static struct MHD_Response *produce(request *r)
{
    stream *s = malloc(sizeof *s);
    if (s)
        *s = (stream){.reader.wake = wake, .request = r, .last_id = last_id_seen(r), .last_sent = clock_seconds()};
    if (!s || !feed_join(r->server, &s->reader, r->owner, &r->id)) {
        free(s);
        return NULL;
    }
    r->server->streams++;
    r->state = s;
    r->free_state = free_stream;
    r->hurry = cut;
    proto_buffer_puts(&s->text, ": open\n"); /* some clients and proxies show nothing until the body has begun */
    return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1024, read_more, s, NULL);
}

/* 204 tells an EventSource that has seen the end to stop coming back. */
bool stream_open(request *r)
{
    job_view *view = read_job(r->server->jobs, r->owner, &r->id, READ_TRACE, &r->error);
    if (!view)
        return false;
    bool seen_all = job_state_has_ended(view->state) && last_id_seen(r) == id_of_end(view);
    view_release(view);
    if (seen_all)
        return reply_empty(r, 204);
    r->reply.produce = produce;
    reply_header(r, "X-Accel-Buffering", "no");
    return reply_bytes(r, 200, "text/event-stream", (proto_bytes){0});
}
