#!/bin/sh
# Puts prometheus and promtool into the folder $1, unless they are on PATH. Their package is unpacked, not installed,
# because installing it would start a Prometheus that listens on every address of this machine.
set -eu

PATH=$1:$PATH
if command -v prometheus >/dev/null && command -v promtool >/dev/null; then
    exit 0
fi
if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Put prometheus and promtool on PATH for the deployment tests."
    exit 0
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

download() {
    (cd "$work" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$1")
}

# The package lists may be absent or stale.
unpack() {
    if ! download "$1" 2>/dev/null; then
        if [ "$(id -u)" = 0 ]; then apt-get update -qq; else sudo apt-get update -qq; fi
        download "$1"
    fi
    dpkg-deb --extract "$work/$1"_*.deb "$work/files"
}

echo "Unpacking the package prometheus into $1"
unpack prometheus
[ -e "$work/files/usr/bin/promtool" ] || unpack promtool # where it is a package of its own
mkdir -p "$1"
mv "$work/files/usr/bin/prometheus" "$work/files/usr/bin/promtool" "$1"
