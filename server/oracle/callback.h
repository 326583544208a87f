/* An oracle that Saddle calls in its own protocol: at one URL, or at one for each block of rows. */
#ifndef SERVER_ORACLE_CALLBACK_H
#define SERVER_ORACLE_CALLBACK_H

#include "server/oracle/transport.h"

extern const transport callback_transport;

#endif
