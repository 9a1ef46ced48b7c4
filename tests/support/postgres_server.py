"""A throwaway PostgreSQL server on the loopback address, with a socket in its own folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

PASSWORD = "hush/hush@9x"


def programs():
    """The folder of the server's programs, or None."""
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return debian[-1].parent if debian else on_path and Path(on_path).parent


class Server:
    def __init__(self, *, durable=False):
        """Only a `durable` one syncs to disk, and has the usual buffers."""
        self._tuning = "" if durable else "-c shared_buffers=16MB -c fsync=off"
        # Not under pytest's folder: the server refuses to be root, and a socket's path must be short.
        self.folder = Path(tempfile.mkdtemp(prefix="groundrules-pg-"))
        self._user = "nobody" if os.geteuid() == 0 else None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        (self.folder / "password").write_text(PASSWORD)
        (self.folder / "password").chmod(0o644)
        if self._user:
            shutil.chown(self.folder, self._user)
        self._call(
            "initdb", "--no-sync", "-U", "indices", "--pwfile=password", "--auth=scram-sha-256", "--no-locale"
        )
        self.start()

    def _call(self, program, *arguments):
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self._user, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} {self._tuning}"
        self._call("pg_ctl", "start", "--wait", "-l", "log", "-o", options)

    def crash(self):
        """With no checkpoint and no goodbye to clients."""
        self._call("pg_ctl", "stop", "--wait", "-m", "immediate")

    def close(self):
        try:
            self.crash()
        finally:
            shutil.rmtree(self.folder)

    def url(self, options="", *, password=PASSWORD, user="indices"):
        return f"postgresql://{user}:{quote(password, safe='')}@127.0.0.1:{self.port}/postgres?{options}"

    def sql(self, statement):
        import psycopg

        with psycopg.connect(self.url(), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None
