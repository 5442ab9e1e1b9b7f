"""Engines outside PostgreSQL that dql is timed against.  Each loads its data from a session.

A peer has a Session's run and seconds.  Its time is taken inside its own process, so it is spared
the round trip through psql that dql's includes.
"""

import atexit
import functools
import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
ENVIRONMENT = {**os.environ, "NODE_PATH": os.pathsep.join(
    [os.environ.get("NODE_PATH", ""), str(HERE.parent.parent / "build" / "node_modules")])}


class Kuzu:
    """The graph of data/graph.sql.  In a statement, {start} and {goal} are the journey's."""

    absence = "is not installed: npm install --prefix build kuzu@0.11"

    @staticmethod
    @functools.cache
    def is_installed():
        return shutil.which("node") and subprocess.call(
            ["node", "-e", "require('kuzu')"], env=ENVIRONMENT, stderr=subprocess.DEVNULL) == 0

    def __init__(self, session):
        self.node = subprocess.Popen(["node", HERE / "kuzu.js"], env=ENVIRONMENT, text=True,
                                     stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        atexit.register(self.node.communicate)
        self.start, self.goal = session.run("TABLE journey").split("|")
        self.run("CREATE NODE TABLE Member (id INT32 PRIMARY KEY, name STRING)")
        self.run("CREATE REL TABLE Follows (FROM Member TO Member, minutes INT64)")
        with tempfile.TemporaryDirectory() as folder:
            for table in ("Member", "Follows"):
                session.run(f"COPY {table} TO STDOUT (FORMAT csv) \\g {folder}/{table}.csv\n")
                self.run(f"COPY {table} FROM '{folder}/{table}.csv' (HEADER = false)")

    def ask(self, statement):
        print(json.dumps(statement.format(start=self.start, goal=self.goal)),
              file=self.node.stdin, flush=True)
        reply = self.node.stdout.readline()
        if not reply:
            raise RuntimeError(f"Kùzu stopped at: {statement}")
        return json.loads(reply)

    def run(self, statement):
        return self.ask(statement)["rows"]

    def seconds(self, statement, cpu):
        return self.ask(statement)["cpu" if cpu else "wall"]


class Fts5:
    """The notes of data/notes.sql, in memory."""

    absence = "is not in Python's SQLite"

    @staticmethod
    def is_installed():
        return ("ENABLE_FTS5",) in sqlite3.connect(":memory:").execute("PRAGMA compile_options")

    def __init__(self, session):
        self.db = sqlite3.connect(":memory:")
        self.db.execute("CREATE VIRTUAL TABLE note USING fts5 (body, tokenize = porter)")
        rows = session.run("SELECT id, body FROM note").splitlines()
        self.db.executemany("INSERT INTO note (rowid, body) VALUES (?, ?)",
                            (row.split("|") for row in rows))
        self.db.execute("INSERT INTO note (note) VALUES ('optimize')")

    def run(self, statements):
        return "\n".join("|".join(map(str, row))
                         for statement in statements.split("; ")
                         for row in self.db.execute(statement))

    def seconds(self, statements, cpu):
        clock = time.process_time if cpu else time.perf_counter
        start = clock()
        self.run(statements)
        return clock() - start
