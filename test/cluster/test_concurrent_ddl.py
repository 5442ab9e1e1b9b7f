"""Functions and kept texts follow the DDL of another connection, even in mid-call."""

import pytest

from client import fails, wait_until
from ferries import (BEYOND_ALVIK, DEEPER_THAN_10, READS, TRAVERSAL_MODES, TRAVERSALS,
                     create_reader, load)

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


def test_row_type_changes_while_a_call_waits(db):
    db.sql("CREATE FUNCTION first() RETURNS harbour LANGUAGE dql AS 'harbour(*), id = 1'")
    caller = db.another("owner")
    assert caller.value("SELECT first()::text") == "(1,Alvik,12,40.00)"
    db.sql("BEGIN; ALTER TABLE harbour ALTER depth TYPE text USING depth || 'm'")
    future = caller.start("SELECT first()::text")
    db.wait_until_blocking(caller, future)
    db.sql("COMMIT")
    assert future.result() == [("(1,Alvik,12m,40.00)",)]


# Each alters boat, after statements that only read or that create something else.
DECLARATIONS = {
    "column": "node Boat { draught: F64? }",
    "index": "node Boat { name: String @index  launched: Date? @index }",
    "check": "node Harbour { name: String }  node Boat { seats: I32?  @range(seats, 1..500) }",
    "decl": "pub type Yard { name: String }  pub type Boat { yard: Yard? }",
    "objects": "@schema Boat { crew: int?, notes: string?(unique) }  db.createTable(Boat)",
    "sdl": "type Boat { seats: int32 { constraint min_value(1); } twin: Boat; }",
    "mixed": """node Boat { name: String }  big(*) :- boat(*), seats > 99 |> (name)
                scalar type Hull extending enum<Wood, Steel>;  type Boat { hull: Hull; }""",
}
SCHEMA = """
    SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'boat'::regclass
    UNION ALL SELECT indexdef FROM pg_indexes WHERE tablename = 'boat'
    UNION ALL SELECT name || source FROM dql.entities ORDER BY 1"""


@pytest.mark.parametrize("change", DECLARATIONS)
def test_applications_that_start_together(db, new_database, change):
    """They leave what one alone would have, and none of them fails."""
    alone = load(new_database())
    alone.define(DECLARATIONS[change])

    # They are all let in at once, and so all find the change still to be made.
    db.sql("BEGIN; LOCK boat")
    clients = [db.another("owner") for _ in range(8)]
    futures = [client.start("SELECT dql.define(%s)", DECLARATIONS[change]) for client in clients]
    wait_until(lambda: db.value("SELECT count(*) FROM pg_locks WHERE NOT granted") == len(clients))
    db.sql("COMMIT")
    for future in futures:
        future.result()
    assert db.sql(SCHEMA) == alone.sql(SCHEMA)


def test_declarations_that_alter_two_tables_in_opposite_orders(db):
    texts = ["node Boat { a: I32? }  node Harbour { a: I32? }",
             "node Harbour { b: I32? }  node Boat { b: I32? }"]
    db.sql("BEGIN; LOCK boat, harbour IN ACCESS SHARE MODE")
    clients = [db.another("owner") for _ in texts]
    futures = [client.start("SELECT dql.define(%s)", text) for client, text in zip(clients, texts)]
    for client, future in zip(clients, futures):
        db.wait_until_blocking(client, future)
    db.sql("COMMIT")
    for future in futures:
        future.result()
    assert db.value("SELECT count(*) FROM dql.model WHERE member IN ('a', 'b')") == 4
