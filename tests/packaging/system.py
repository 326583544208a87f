"""Running commands, here and in a throw-away system."""

import subprocess

CLEAN_ENVIRONMENT = ["env", "-i", "HOME=/root", "PATH=/usr/sbin:/usr/bin", "DEBIAN_FRONTEND=noninteractive"]


def run(*command, status=0):
    """Gives all that it printed."""
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == status, done.stdout[-8000:]
    return done.stdout


def inside(root, script):
    """The command that runs a script there. Whatever it mounts or starts ends with it."""
    isolate = ["unshare", "--mount", "--pid", "--kill-child", "sh", "-ec"]
    enter = 'mount -t proc proc "$0/proc"; exec chroot "$0" "$@"'
    return [*isolate, enter, root, *CLEAN_ENVIRONMENT, "sh", "-ec", script]
