"""Functions and kept texts follow the DDL of another connection, even in mid-call."""

import pytest

from client import fails
from ferries import BEYOND_ALVIK, DEEPER_THAN_10, READS, TRAVERSAL_MODES, TRAVERSALS, create_reader

CALL = "SELECT * FROM deeper(10) ORDER BY 1"

# Each leaves Foula as the one deep harbour, and a stale plan would not notice.
CHANGES = {
    "column swapped": """
        ALTER TABLE harbour RENAME depth TO old_depth; ALTER TABLE harbour ADD depth numeric;
        UPDATE harbour SET depth = 10.4 WHERE id = 6""",
    "table swapped": """
        ALTER TABLE harbour RENAME TO old_harbour;
        CREATE TABLE harbour AS SELECT 20 AS depth, varchar 'Foula' AS name, 6 AS id""",
    "table replaced by a view": """
        DROP TABLE harbour CASCADE;
        CREATE VIEW harbour AS SELECT 6 AS id, 'Foula' AS name, 20 AS depth""",
}

each_read = pytest.mark.parametrize("notation", READS)


@each_read
@pytest.mark.parametrize("change", CHANGES)
def test_ddl_commits_while_calls_wait(db, notation, change):
    create_reader(db, notation)
    calls = {db.another("owner"): (CALL,),
             db.another("owner"): ("""SELECT * FROM dql.query(%s, '{"least": 10}') AS (name text)
                                      ORDER BY 1""", READS[notation])}
    for caller, call in calls.items():
        assert caller.column(*call) == DEEPER_THAN_10

    db.sql("BEGIN;" + CHANGES[change])
    waiting = {caller: caller.start(*call) for caller, call in calls.items()}
    for caller, future in waiting.items():
        db.wait_until_blocking(caller, future)
    db.sql("COMMIT")

    for caller, future in waiting.items():
        assert future.result() == [("Foula",)]
        assert caller.column(*calls[caller]) == ["Foula"]


@each_read
def test_column_dropped_and_restored(db, notation):
    create_reader(db, notation)
    other = db.another("owner")
    assert db.column(CALL) == DEEPER_THAN_10
    other.sql("ALTER TABLE harbour DROP depth")
    with fails("42703", "depth"):
        db.sql(CALL)
    other.sql("ALTER TABLE harbour ADD depth integer; UPDATE harbour SET depth = 99 WHERE id = 6")
    assert db.column(CALL) == ["Foula"]


def test_function_replaced_while_it_runs(db):
    create = "CREATE OR REPLACE FUNCTION f() RETURNS text LANGUAGE dql AS %s"
    db.sql(create, "harbour(*) ~> count:(*)  boat(*) ~> min:(name)")
    caller = db.another("owner")
    assert caller.value("SELECT f()") == "Eider"
    db.sql("BEGIN; LOCK boat")
    future = caller.start("SELECT f()")
    db.wait_until_blocking(caller, future)
    db.sql(create + "; COMMIT", "harbour(*) ~> max:(name)")
    assert future.result() == [("Eider",)]
    assert caller.value("SELECT f()") == "Foula"


@pytest.mark.parametrize("mode", TRAVERSAL_MODES)
@pytest.mark.parametrize("notation", ["decl", "match"])
def test_edge_table_replaced_while_a_traversal_waits(db, notation, mode):
    caller = db.another("owner")
    caller.sql("SET dql.traversal_mode = %s", mode)
    assert caller.names(TRAVERSALS[notation]) == BEYOND_ALVIK
    db.sql("""BEGIN; ALTER TABLE ferry RENAME TO old_ferry;
              CREATE TABLE ferry (a integer REFERENCES harbour, b integer REFERENCES harbour);
              INSERT INTO ferry VALUES (1, 6)""")
    future = caller.start("SELECT dql.run(%s)", TRAVERSALS[notation])
    db.wait_until_blocking(caller, future)
    db.sql("COMMIT")
    assert future.result() == [([{"name": "Foula"}],)]


@each_read
def test_calls_during_a_stream_of_ddl(db, notation):
    """Whenever the invalidations arrive, every call gives the same answer."""
    create_reader(db, notation)
    changes = db.another("owner").start("""
        DO $$ BEGIN FOR i IN 1..40 LOOP
            ALTER TABLE harbour ADD spare integer, ALTER depth TYPE bigint; COMMIT;
            ALTER FUNCTION deeper STABLE; COMMIT;
            ALTER TABLE harbour DROP spare, ALTER depth TYPE integer; COMMIT;
            ALTER FUNCTION deeper VOLATILE; COMMIT;
        END LOOP; END $$""")
    while not changes.done():
        assert db.column(CALL) == DEEPER_THAN_10
        assert db.names(READS[notation], least=10) == DEEPER_THAN_10
    changes.result()
