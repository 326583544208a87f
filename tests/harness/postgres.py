"""A real PostgreSQL on a free port of loopback, with a database for each test."""

import glob
import itertools
import os
import shutil
import socket
import subprocess
import tempfile


def _program(name):
    found = sorted(glob.glob(f"/usr/lib/postgresql/*/bin/{name}")) or [shutil.which(name)]
    assert found[-1], f"{name} is missing: run `make test-deps`"
    return found[-1]


class Postgres:
    def __init__(self):
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        self.folder = tempfile.mkdtemp(prefix="saddle-postgres-")
        if self.user:
            shutil.chown(self.folder, self.user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.numbers = itertools.count()
        self.run("initdb", "-D", "data", "-U", "saddle", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()

    def run(self, name, *arguments):
        command = [_program(name), *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self.user, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c fsync=off"  # no test cuts the power
        self.run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")
        self.running = True

    def stop(self, mode="fast"):
        """The mode "immediate" is a crash."""
        self.run("pg_ctl", "-D", "data", "-m", mode, "-w", "stop")
        self.running = False

    def close(self):
        if self.running:
            self.stop("immediate")
        shutil.rmtree(self.folder)

    def url(self, name):
        return f"postgresql://saddle@127.0.0.1:{self.port}/{name}"

    def query(self, url, statement):
        return self.run("psql", "-XAt", "-v", "ON_ERROR_STOP=1", "-c", statement, url).strip()

    def copy(self, url):
        """Restores a dump into a new database, and gives the same schema's URL there."""
        name = f"copy{next(self.numbers)}"
        self.query(url, f"CREATE DATABASE {name}")
        self.run("pg_dump", "-Fc", "-n", url.rpartition("%3D")[2], "-f", name, url)
        self.run("pg_restore", "-d", self.url(name), name)
        return url.replace("/postgres?", f"/{name}?")

    def create_database(self):
        """Gives its URL. It is a schema, which is much quicker to make and to remove."""
        name = f"test{next(self.numbers)}"
        self.query(self.url("postgres"), f"CREATE SCHEMA {name}")
        return self.url(f"postgres?options=-csearch_path%3D{name}")
