/* What the operator has decided about all of a daemon's oracles. It never changes, so any thread may use it. */
#ifndef SERVER_ORACLE_POLICY_H
#define SERVER_ORACLE_POLICY_H

#include "server/oracle/allow.h"

typedef struct oracle_policy {
    allow_list allowed;
    const char *authorities; /* a file of certificates to trust, or NULL */
    size_t max_journal;
} oracle_policy;

#endif
