"""A throw-away PostgreSQL server on loopback."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import pytest

from tests.browser.driver import free_port
from tests.support import program

PASSWORD = "planted-pass-8830"


class Cluster:
    def __init__(self):
        debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), reverse=True)
        self._programs = Path(program("initdb", *debian)).resolve().parent
        self.port = free_port()
        # PostgreSQL will not run as root, and its own user cannot enter pytest's folders.
        self._user = "postgres" if getattr(os, "geteuid", lambda: 1)() == 0 else None
        self._folder = Path(tempfile.mkdtemp(prefix="trialapp-postgres-"))
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            for path in (self._folder, self._folder / "password"):
                shutil.chown(path, self._user)
        flags = "--username=trialapp --pwfile=password --auth=scram-sha-256 --no-sync"
        self._run("initdb", *flags.split(), "--encoding=UTF8", "--locale=C")
        with (self._folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n")
            settings.write("unix_socket_directories = ''\nfsync = off\n")

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log")

    def stop(self):
        """With no warning to its clients, as in a crash."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def url(self, name):
        return f"postgresql://trialapp:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _run(self, name, *arguments):
        command = [self._programs / name, *arguments, "--pgdata=data"]
        done = subprocess.run(command, user=self._user, cwd=self._folder, capture_output=True)
        assert done.returncode == 0, done.stderr


@pytest.fixture(scope="session")
def postgres():
    cluster = Cluster()
    cluster.start()
    yield cluster
    cluster.remove()
