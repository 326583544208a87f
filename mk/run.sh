#!/bin/bash
# Becomes the daemon, and follows its first line with a command to try.

suggest() {
    read -r line || return
    cat <<END
$line

Open that address in a browser, or solve a game from another terminal:

  curl -d '{"matrix": [[3, -1], [-2, 1]]}' '${line#listening on }/v1/jobs?wait=10'

Ctrl-C stops the daemon.
END
    cat
}

exec "$@" > >(suggest)
