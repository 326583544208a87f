/* The driver for one daemon's own database file. */
#ifndef SERVER_STORE_SQLITE_H
#define SERVER_STORE_SQLITE_H

#include "server/store/sql.h"

/* The write-ahead log is emptied when it reaches `log_bytes`.
 * A database whose format is past `newest_version` is opened, for the caller to refuse, but is not touched. */
sql_database *sqlite_open(const char *directory, size_t log_bytes, int64_t newest_version, proto_error *error);

#endif
