/* The database is copied as of one moment, and then each matrix that the copy names. A shared lock on the folder of
 * matrices keeps the daemon from removing any in between. The database gets its name last, so a backup that was cut
 * short has none. */
#include "server/store/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/base/id.h"
#include "server/store/folder.h"

#define UNFINISHED "saddle.db.unfinished"

typedef struct backup {
    const char *data_dir, *target;
    int matrices; /* the source's */
    folder copy;
    proto_error *error;
} backup;

static bool fail(const backup *b, const char *what, const char *cause)
{
    return proto_fail(b->error, 500, "configuration", "Cannot back up %s of %s to %s: %s.", what, b->data_dir,
                      b->target, cause);
}

/* SQLite might take a name that starts with "file:" for a URI. */
static void join(char path[static PATH_MAX], const char *directory, const char *name)
{
    snprintf(path, PATH_MAX, "%s%s/%s", directory[0] == '/' ? "" : "./", directory, name);
}

static bool copy_database(const backup *b)
{
    char from[PATH_MAX], to[PATH_MAX];
    join(from, b->data_dir, "saddle.db");
    join(to, b->target, UNFINISHED);
    sqlite3 *db = NULL;
    sqlite3_stmt *vacuum = NULL;
    bool ok = sqlite3_open_v2(from, &db, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
              sqlite3_busy_timeout(db, 10000) == SQLITE_OK &&
              sqlite3_prepare_v2(db, "VACUUM INTO ?", -1, &vacuum, NULL) == SQLITE_OK &&
              sqlite3_bind_text(vacuum, 1, to, -1, SQLITE_STATIC) == SQLITE_OK && sqlite3_step(vacuum) == SQLITE_DONE;
    ok = ok || fail(b, "the database", sqlite3_errmsg(db));
    sqlite3_finalize(vacuum);
    sqlite3_close(db);
    return ok;
}

static bool copy_matrix(const backup *b, const uid *id)
{
    int from = openat(b->matrices, id->text, O_RDONLY | O_CLOEXEC);
    int to = from < 0 ? -1 : openat(b->copy.matrices, id->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    ssize_t sent = -1;
    while (to >= 0 && (sent = sendfile(to, from, NULL, (size_t)1 << 30)) > 0)
        continue;
    int cause = errno;
    if (from >= 0)
        close(from);
    if (to >= 0)
        close(to);
    char what[64];
    snprintf(what, sizeof what, "the matrix %s", id->text);
    return sent == 0 || fail(b, what, strerror(cause));
}

static bool copy_matrices(const backup *b)
{
    char path[PATH_MAX];
    join(path, b->target, UNFINISHED);
    sqlite3 *db = NULL;
    sqlite3_stmt *rows = NULL;
    int code = sqlite3_open_v2(path, &db, SQLITE_OPEN_READONLY, NULL);
    if (code == SQLITE_OK)
        code = sqlite3_prepare_v2(db, "SELECT id FROM matrices", -1, &rows, NULL);
    bool ok = true;
    while (ok && rows && (code = sqlite3_step(rows)) == SQLITE_ROW) {
        uid id;
        const char *text = sqlite3_column_blob(rows, 0);
        id_parse(&id, text, (size_t)sqlite3_column_bytes(rows, 0));
        ok = copy_matrix(b, &id);
    }
    ok = ok && (code == SQLITE_DONE || fail(b, "the database", sqlite3_errmsg(db)));
    sqlite3_finalize(rows);
    sqlite3_close(db);
    return ok;
}

static bool hold_source(backup *b)
{
    char path[PATH_MAX];
    join(path, b->data_dir, "matrices");
    b->matrices = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return (b->matrices >= 0 && flock(b->matrices, LOCK_SH) == 0) ||
           proto_fail(b->error, 500, "configuration", "Cannot read a store in %s: %s. Name it with --data-dir.",
                      b->data_dir, strerror(errno));
}

static bool make_target(backup *b)
{
    if (mkdir(b->target, 0700) == 0)
        return folder_open(&b->copy, b->target, b->error);
    return proto_fail(b->error, 500, "configuration", "Cannot create %s: %s. Give --backup a new folder's name.",
                      b->target, strerror(errno));
}

static bool seal(const backup *b)
{
    int root = b->copy.root;
    return (syncfs(root) == 0 && renameat(root, UNFINISHED, root, "saddle.db") == 0 && fsync(root) == 0) ||
           fail(b, "the store", strerror(errno));
}

bool backup_write(const char *data_dir, const char *target, proto_error *error)
{
    backup b = {.data_dir = data_dir, .target = target, .matrices = -1, .copy = {-1, -1, -1}, .error = error};
    bool ok = hold_source(&b) && make_target(&b) && copy_database(&b) && copy_matrices(&b) && seal(&b);
    folder_close(&b.copy);
    if (b.matrices >= 0)
        close(b.matrices);
    return ok;
}
