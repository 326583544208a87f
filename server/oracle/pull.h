/* The job's side of a pull oracle. The journal has put the query in the store, so this only waits there for the reply.
 */
#ifndef SERVER_ORACLE_PULL_H
#define SERVER_ORACLE_PULL_H

#include "server/oracle/transport.h"

extern const transport pull_transport;

#endif
