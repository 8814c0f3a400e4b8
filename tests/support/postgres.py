import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from support.loopback import free_port, wait_for


class Postgres:
    """A real PostgreSQL server on a free loopback port. Unless `durable`, it skips fsync."""

    def __init__(self, durable=False):
        folders = [*Path("/usr/lib/postgresql").glob("*/bin"), os.environ["PATH"]]
        initdb = shutil.which("initdb", path=os.pathsep.join(map(str, folders)))
        if not initdb:
            pytest.skip("PostgreSQL is not installed")
        self.programs = Path(initdb).parent
        self.port = free_port()
        self.durable = durable
        self.names = (f"test{number}" for number in itertools.count())
        # It refuses to run as root.
        self.user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        self.folder = tempfile.mkdtemp(prefix="headrace-postgres-")
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["-U", "headrace", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        assert self._run("initdb", *options).wait() == 0
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.process = self._run("postgres", *options, *([] if self.durable else ["-F"]))
        wait_for(self._answers)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()

    def url(self, name="postgres"):
        return f"postgresql://headrace@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = next(self.names)
        run_sql(self.url(), f"CREATE DATABASE {name}")
        return self.url(name)

    def new_schema(self):
        """As good as a new database, and far quicker to make."""
        name = next(self.names)
        run_sql(self.url(), f"CREATE SCHEMA {name}")
        return f"{self.url()}?options=-csearch_path%3D{name}"

    def _run(self, program, *options):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = [self.programs / program, "-D", self.folder, *options]
        return subprocess.Popen(command, user=self.user, cwd=self.folder, **quiet)

    def _answers(self):
        try:
            return run_sql(self.url(), "SELECT 1")
        except psycopg.OperationalError:
            return False


def shard(programs, main, shards):
    """Run the documented recipe, with these two databases in place of its made-up ones."""
    recipe = (Path(__file__).parents[2] / "examples" / "shards.sql").read_text()

    tables = subprocess.check_output([programs / "pg_dump", "--schema-only", main])
    for number, url in enumerate(shards):
        subprocess.run(
            [programs / "psql", "-X", url], input=tables, check=True, capture_output=True
        )
        port, name = url.rsplit(":", 1)[1].split("/")
        recipe = recipe.replace(
            f"'shard{number}.example.org', port '5432', dbname 'headrace'",
            f"'127.0.0.1', port '{port}', dbname '{name}'",
        )
    assert "example.org" not in recipe
    run_sql(main, recipe)


def run_sql(url, sql):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchall() if cursor.description else None
