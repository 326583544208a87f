#!/bin/sh
# The image's health check: succeeds if the daemon that SADDLE_LISTEN and SADDLE_TLS_CERT describe is ready.

host=${SADDLE_LISTEN%:*}
case $host in
0.0.0.0) host=127.0.0.1 ;;
'[::]') host='[::1]' ;;
esac

# The certificate is for the name that clients use, and no secret is sent, so it goes unchecked.
ask() {
    curl --silent --show-error --fail-with-body --globoff --insecure --noproxy '*' --max-time 5 \
        "$1://$host:${SADDLE_LISTEN##*:}/readyz"
}

if [ -n "${SADDLE_TLS_CERT:-}" ]; then ask https; else ask http; fi || exit 1
