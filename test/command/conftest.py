"""The dql command, aimed at a database with the tables of ferries.sql."""

import subprocess

import pytest


class Command:
    def __init__(self, db, folder):
        self.program = db.server.installation.bindir / "dql"
        self.folder = folder
        self.environment = {**db.server.environment(), "PGDATABASE": db.database, "PGUSER": "owner",
                            "HOME": str(folder), "TERM": "xterm", "LC_ALL": "C.UTF-8"}

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def start(self, *arguments, environment={}, **streams):
        streams = {**dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE), **streams}
        return subprocess.Popen([self.program, *arguments], cwd=self.folder,
                                env={**self.environment, **environment}, **streams)

    def __call__(self, *arguments, status=0, input="", **options):
        """Its standard output or, if it is to fail, its standard error."""
        process = self.start(*arguments, **options)
        self.out, self.err = ((stream or b"").decode()
                              for stream in process.communicate(input.encode(), timeout=120))
        assert process.returncode == status, self.err
        return self.out if status == 0 else self.err


@pytest.fixture
def dql(db, tmp_path):
    command = Command(db, tmp_path)
    if not command.program.exists():
        pytest.skip("the dql command was not built")
    return command
