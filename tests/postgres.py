"""A Postgres for the tests: the one in CONFIGURATOR_TEST_POSTGRES, or else a throw-away server."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import pytest
from sqlalchemy import make_url

from configurator.store.connection import Database
from configurator.store.upgrade import upgrade

ENVIRONMENT = "CONFIGURATOR_TEST_POSTGRES"


class Server:
    def __init__(self, url):
        self.url = url
        self.made = []

    def execute(self, statement):
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(statement)

    def address(self, name, **parts):
        return make_url(self.url).set(database=name, **parts).render_as_string(hide_password=False)

    def new_database(self, filled, encoding=None):
        template = self._template if filled else "template0"
        name = f"configurator_test_{uuid.uuid4().hex}"
        options = f"ENCODING '{encoding}' LOCALE 'C'" if encoding else ""
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} {options}")
        self.made.append(name)
        return self.address(name)

    @cached_property
    def _template(self):
        upgrade(Database(self.new_database(filled=False)))
        return self.made[-1]


def _binaries():
    found = [Path(path) for path in [shutil.which("initdb")] if path]
    found += sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    return found[0].parent if found else None


def program(name):
    """Return the path of one of the server's programs, or None."""
    return shutil.which(name, path=str(_binaries()))


def _give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def _user():
    """Who runs a server, where that is not we: neither will run as root."""
    return "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def pgbouncer(url):
    """The address of this database behind a PgBouncer in transaction mode, with one connection."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if program is None:
        _give_up("PgBouncer is not installed.")
    user, port = _user(), _free_port()
    login = f"user={url.username}" + (f" password={url.password}" if url.password else "")
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\n{url.database} = host={url.host} port={url.port or 5432} {login}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n"
            "log_connections = 0\nlog_disconnections = 0\n"
        )
        if user:
            shutil.chown(folder, user)
        command = [program, settings]
        with subprocess.Popen(command, user=user, stderr=subprocess.PIPE, text=True) as process:
            try:
                assert any("process up" in line for line in process.stderr)
                yield f"postgresql://{url.username}@127.0.0.1:{port}/{url.database}"
            finally:
                process.kill()


@contextmanager
def running():
    if url := os.environ.get(ENVIRONMENT):
        server = Server(url)
        yield server
        for name in server.made:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
        return
    binaries = _binaries()
    if binaries is None:
        _give_up(f"Postgres is not installed (no initdb), and {ENVIRONMENT} is not set.")
    user, port = _user(), _free_port()
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [binaries / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

        call("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-p {port} -k {folder} -c listen_addresses=127.0.0.1 -c fsync=off"
        call("pg_ctl", "-o", options, "-l", f"{folder}/log", "-w", "start")
        try:
            yield Server(f"postgresql://tester@127.0.0.1:{port}/postgres")
        finally:
            call("pg_ctl", "-m", "immediate", "stop")
