/* A linear model on a UM-Bridge server, as an oracle. */
#ifndef SERVER_ORACLE_UMBRIDGE_H
#define SERVER_ORACLE_UMBRIDGE_H

#include "server/oracle/transport.h"

extern const transport umbridge_transport;

#endif
