/* Posts a job's requests to its oracle: several at once, over connections that are kept, each tried again as the job
 * asks, and only to addresses that the operator allows. */
#ifndef SERVER_ORACLE_COURIER_H
#define SERVER_ORACLE_COURIER_H

#include "server/oracle/policy.h"
#include "server/oracle/vigil.h"

typedef struct courier courier;

/* One request, and its reply. The caller fills in the first group before each delivery. */
typedef struct parcel {
    const char *url; /* NULL to leave it out. It must last, as a new one is noticed by its address. */
    proto_buffer body;
    size_t reply_limit;
    char expected[96]; /* what the reply should be, for an error */

    proto_buffer reply;
    long status; /* HTTP's, or 0 */
} parcel;

/* What all the parcels of a delivery have in common. */
typedef struct envelope {
    const char *type;
    int64_t seq;       /* or 0 */
    const char *sides; /* or NULL */
} envelope;

/* If the oracle has shards, its errors take the parcels to be those. */
courier *courier_open(const oracle_policy *policy, vigil *v, size_t parcels, proto_error *error);
void courier_close(courier *c); /* NULL is allowed */
parcel *courier_parcel(courier *c, size_t index);

/* True once every parcel has a reply with a status of 2xx. */
bool courier_deliver(courier *c, const envelope *cover, proto_error *error);
/* Makes the job's error out of that of a reader of this parcel's reply. Returns false. */
bool courier_reject(const courier *c, size_t index, proto_error *error);
/* On any thread. */
void courier_interrupt(courier *c);

#endif
