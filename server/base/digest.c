#include "server/base/digest.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>

bool digest_of(digest *out, const proto_bytes *parts, size_t count)
{
    gnutls_hash_hd_t hash;
    if (gnutls_hash_init(&hash, GNUTLS_DIG_SHA256) != 0)
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = gnutls_hash(hash, parts[i].data, parts[i].length) == 0;
    gnutls_hash_deinit(hash, out->bytes);
    return ok;
}

bool digest_equal(const digest *a, const digest *b)
{
    return gnutls_memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}
