/* The daemon's oracles, as the jobs see them. */
#ifndef SERVER_ORACLE_DRIVER_H
#define SERVER_ORACLE_DRIVER_H

#include "server/config/config.h"
#include "server/jobs/remote.h"

/* The settings must outlast it. Call it before any job starts. */
remote_driver *oracles_open(const config *settings, proto_error *error);
void oracles_close(remote_driver *oracles); /* NULL is allowed */

#endif
