"""A connection to a throw-away server, with the few calls that tests are written in."""

import contextlib
import json
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg2

from throwaway import PORT, SUPERUSER


def wait_until(condition):
    """Waits for an event.  The deadline only keeps a broken build from hanging the tests."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


class Client:
    def __init__(self, server, database="postgres", user=SUPERUSER):
        self.server = server
        self.database = database
        self.connection = psycopg2.connect(host=server.host, port=PORT, dbname=database, user=user,
                                           client_encoding="UTF8")
        self.connection.autocommit = True
        self.pid = self.connection.get_backend_pid()

    def another(self, user=SUPERUSER):
        return Client(self.server, self.database, user)

    def close(self):
        self.connection.close()

    def sql(self, query, *arguments):
        """The rows of the last statement, as tuples."""
        with self.connection.cursor() as cursor:
            cursor.execute(query, arguments or None)
            return cursor.fetchall() if cursor.description else None

    def column(self, query, *arguments):
        return [value for value, in self.sql(query, *arguments)]

    def value(self, query, *arguments):
        value, = self.column(query, *arguments)
        return value

    def run(self, text, **params):
        return self.value("SELECT dql.run(%s, %s)", text, json.dumps(params))

    def names(self, text, **params):
        """The first value in each row of a dql text's result, sorted."""
        return sorted(next(iter(row.values())) for row in self.run(text, **params))

    def define(self, text):
        self.sql("SELECT dql.define(%s)", text)

    def plan(self, text):
        """The verbose plan of a dql text's SQL."""
        return "\n".join(self.column("EXPLAIN VERBOSE " + self.value("SELECT dql.sql(%s)", text)))

    def start(self, query, *arguments):
        """Runs a query in the background, and returns its future."""
        executor = ThreadPoolExecutor(1)
        future = executor.submit(self.sql, query, *arguments)
        executor.shutdown(wait=False)
        return future

    def wait_until_blocking(self, other, future):
        """Waits until what another client has started needs a lock that this one holds."""
        wait_until(lambda: future.done() or self.value(
            "SELECT pg_backend_pid() = ANY (pg_blocking_pids(%s))", other.pid))
        assert not future.done(), future.result()


@contextlib.contextmanager
def fails(sqlstate, message=""):
    try:
        yield
    except psycopg2.Error as error:
        assert error.pgcode == sqlstate and message in str(error), f"{error.pgcode} {error}"
    else:
        raise AssertionError(f"expected error {sqlstate}")
