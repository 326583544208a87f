/* The driver for a database that several daemons share. */
#ifndef SERVER_STORE_POSTGRES_H
#define SERVER_STORE_POSTGRES_H

#include "server/store/sql.h"

/* The server ends a transaction that has been idle for `patience_seconds`, so a frozen daemon holds no row for long.
 * The listener may be called as soon as this is. */
sql_database *postgres_open(const char *url, double patience_seconds, store_listener *listener, void *context,
                            proto_error *error);

#endif
