/* The store's tables, and the migrations between versions of its format. */
#ifndef SERVER_STORE_SCHEMA_H
#define SERVER_STORE_SCHEMA_H

#include "server/store/sql.h"

int64_t schema_version(void);

/* Brings the database up to this release's format, in one transaction. A newer format is refused. */
bool schema_migrate(sql_database *database, bool postgres, proto_error *error);

#endif
