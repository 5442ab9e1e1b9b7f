"""Compiling, traversal and regular expressions stop for a cancel and for statement_timeout."""

import concurrent.futures
import os
import signal

import pytest

from client import fails, wait_until
from ferries import BEYOND_ALVIK, DEEPER_THAN_10, READS, TRAVERSALS

# Ferries between every two of 30 harbours.
NETWORK = """
    INSERT INTO harbour SELECT n, 'h' || n FROM generate_series(100, 129) n;
    INSERT INTO ferry SELECT a.id, b.id FROM harbour a, harbour b
    WHERE a.id >= 100 AND b.id >= 100 AND a.id <> b.id"""

# Each would take hours.
ENDLESS = {
    "trails": """
        select count { a: Harbour, a.id == 100, a.ferry{40}(b) as p mode trail }""",
    "acyclic paths": """
        select count { a: Harbour, a.id == 100, a.ferry+(b) as p mode acyclic }""",
    "recursion": """
        (~~danger://dql/termination/unbounded ON~~)
        _(n @ 1) : up  up(*) |> ((n % 7) + 1 as n) : up  up(*), n = 0""",
}

# Texts that take long to read.  Unless the compiler is interrupted, it meets the stray bracket.
LONG_TEXTS = {
    "pipeline": "harbour(*), depth > 1 |> (name)\n",
    "decl": "select h.name from h: Harbour;\n",
    "match": "match { $h: Harbour } return { $h.name }\n",
    "objects": "@query(harbour | depth > 1 ??-> name)\n",
    "sdl": "alter type T drop constraint min_value(1);\n",
}


def assert_stops(db, how, query, *arguments):
    """A query that ignored the request would run on, and the wait for its result give up."""
    admin = db.another()
    timeout = 200 if how == "timeout" else 0
    future = db.start(f"SET LOCAL statement_timeout = {timeout}; {query}", *arguments)
    if how == "cancel":
        wait_until(lambda: future.done() or admin.value(
            """SELECT state = 'active' AND clock_timestamp() > query_start + '0.2 s'
               FROM pg_stat_activity WHERE pid = %s""", db.pid))
        admin.sql("SELECT pg_cancel_backend(%s)", db.pid)
    if not concurrent.futures.wait([future], timeout=60).done:
        os.kill(db.pid, signal.SIGKILL)
    with fails("57014"):
        future.result()
    assert db.names(READS["pipeline"], least=10) == DEEPER_THAN_10


each_way = pytest.mark.parametrize("how", ["cancel", "timeout"])


@each_way
@pytest.mark.parametrize("work", ENDLESS)
def test_paths(db, work, how):
    db.sql(NETWORK)
    assert_stops(db, how, "SELECT dql.run(%s)", ENDLESS[work])


@each_way
@pytest.mark.parametrize("mode", ["indexed", "csr"])
def test_traversal_that_waits_for_its_edges(db, mode, how):
    """The request arrives inside the query that the traversal itself has started."""
    db.sql(f"""ALTER TABLE ferry ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
               CREATE POLICY slow ON ferry USING (pg_sleep(3600) IS NOT NULL);
               SET dql.traversal_mode = {mode}""")
    assert_stops(db, how, "SELECT dql.run(%s)", TRAVERSALS["match"])
    db.sql("ALTER TABLE ferry DISABLE ROW LEVEL SECURITY")
    assert db.names(TRAVERSALS["match"]) == BEYOND_ALVIK


@each_way
@pytest.mark.parametrize("query", [
    "SELECT repeat('a', 5000000)::code",
    "INSERT INTO tag VALUES (repeat('a', 5000000))",
    """SELECT dql.run('@update(Tags | id == 1 |< notes: {s} .)',
                      jsonb_build_object('s', repeat('a', 5000000)))""",
], ids=["sdl", "match", "objects"])
def test_regular_expression(db, query, how):
    """From each starting place the pattern reads to the end, which is within the match limit."""
    db.define("""scalar type Code extending str { constraint regexp('(?=.*?[xy])'); }
                 node Tag { body: String @key  @check(body, "(?=.*?[xy])") }
                 @schema Notes { notes: string(pattern: /(?=.*?[xy])/) }
                 let Tags = db.bind(Notes, "boat")""")
    assert_stops(db, how, query)


@pytest.mark.parametrize("notation", LONG_TEXTS)
def test_compiling(db, notation):
    text = LONG_TEXTS[notation] * 20_000 + ")"
    with fails("42601"):
        db.sql("SELECT dql.sql(%s)", text)
    with fails("57014", "user request"):
        db.sql("SELECT dql.sql(CASE WHEN pg_cancel_backend(pg_backend_pid()) THEN %s END)", text)


@pytest.mark.parametrize("call, text", [
    ("run", "boat(*) |> (nothing) (~~error ~~)"),
    ("test", "boat(*) |> (nothing) (~~error ~~)"),
    ("lint", "boat(*) |> (nothing)"),
])
def test_timeout_in_compiling_is_not_taken_for_a_fault_in_the_text(db, call, text):
    """The compiler waits for a table's lock, where errors are expected and caught."""
    holder = db.another("owner")
    holder.sql("BEGIN; LOCK boat")
    assert_stops(db, "timeout", f"SELECT dql.{call}(%s)", text)
    db.sql("SET lock_timeout = 10")
    with fails("55P03"):
        db.sql(f"SELECT dql.{call}(%s)", text)


def test_regular_expression_serves_other_interrupts(db):
    """DROP DATABASE waits until every backend has taken note of it.  The search goes on."""
    admin = db.another()
    admin.sql("CREATE DATABASE doomed")
    future = db.start("SELECT dql.re_test('a*[bc]', repeat('a', 5000000) || '!')")
    wait_until(lambda: admin.value("""SELECT state = 'active' AND now() > query_start + '0.2 s'
                                      FROM pg_stat_activity WHERE pid = %s""", db.pid))
    admin.sql("SET statement_timeout = '60 s'")
    admin.sql("DROP DATABASE doomed")
    assert not future.done()
    admin.sql("SELECT pg_cancel_backend(%s)", db.pid)
    with fails("57014"):
        future.result()
