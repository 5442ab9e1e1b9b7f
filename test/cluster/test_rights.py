"""An ordinary role has, in every notation and traversal mode, the rights it has in SQL."""

import pytest

from client import fails
from ferries import (BEYOND_ALVIK, DEEPER_THAN_10, READS, TRAVERSAL_MODES, TRAVERSALS, UPDATES,
                     create_reader)

each_read = pytest.mark.parametrize("notation", READS)
each_update = pytest.mark.parametrize("notation", UPDATES)
each_traversal = pytest.mark.parametrize("notation, mode", [
    (notation, mode) for notation in TRAVERSALS for mode in TRAVERSAL_MODES
    if notation != "pipeline" or mode == "auto"])


@pytest.fixture
def clerk(db):
    """May not see fees or minutes, and may change only depths."""
    db.sql("""GRANT SELECT (id, name, depth), UPDATE (depth) ON harbour TO clerk;
              GRANT SELECT (origin, destination) ON ferry TO clerk""")
    return db.another("clerk")


def restrict(db, table, condition):
    db.sql(f"""ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;
               CREATE POLICY visible ON {table} USING ({condition})""")


@each_read
def test_read_needs_just_its_columns(db, clerk, notation):
    assert clerk.names(READS[notation], least=10) == DEEPER_THAN_10
    with fails("42501"):
        clerk.run(READS[notation].replace("depth", "fee"), least=10)
    db.sql("REVOKE SELECT (depth) ON harbour FROM clerk")
    with fails("42501"):
        clerk.run(READS[notation], least=10)


@each_read
@pytest.mark.parametrize("volatility", ["STABLE", "VOLATILE"])
def test_kept_plan_follows_the_role(db, clerk, notation, volatility):
    create_reader(db, notation, volatility)
    restrict(db, "harbour", "name <> 'Caldey'")
    session = db.another()
    for role, expected in [("owner", DEEPER_THAN_10), ("clerk", ["Alvik", "Eide"])] * 2:
        session.sql(f"SET ROLE {role}")
        assert session.column("SELECT * FROM deeper(10) ORDER BY 1") == expected
        assert session.names(READS[notation], least=10) == expected


@each_traversal
def test_traversal_needs_just_its_columns(db, clerk, notation, mode):
    clerk.sql("SET dql.traversal_mode = %s", mode)
    assert clerk.names(TRAVERSALS[notation]) == BEYOND_ALVIK
    db.sql("REVOKE SELECT (destination) ON ferry FROM clerk")
    with fails("42501"):
        clerk.run(TRAVERSALS[notation])


@each_traversal
def test_traversal_does_not_follow_hidden_edges(db, clerk, notation, mode):
    restrict(db, "ferry", "origin <> 2")
    session = db.another()
    session.sql("SET dql.traversal_mode = %s", mode)
    for role, expected in [("owner", BEYOND_ALVIK), ("clerk", ["Brevik", "Eide"])] * 2:
        session.sql(f"SET ROLE {role}")
        assert session.names(TRAVERSALS[notation]) == expected


@each_traversal
def test_traversal_does_not_return_hidden_nodes(db, clerk, notation, mode):
    restrict(db, "harbour", "name <> 'Eide'")
    clerk.sql("SET dql.traversal_mode = %s", mode)
    assert clerk.names(TRAVERSALS[notation]) == ["Brevik", "Caldey", "Dunmore"]


@each_update
def test_update_obeys_grants_and_policies(db, clerk, notation):
    clerk.run(UPDATES[notation], metres=9)
    with fails("42501"):
        clerk.run(UPDATES[notation].replace("depth", "fee"), metres=0)
    restrict(db, "harbour", "depth < 20")
    with fails("42501", "row-level security"):
        clerk.run(UPDATES[notation], metres=20)
    db.sql("ALTER POLICY visible ON harbour USING (id <> 2)")
    clerk.run(UPDATES[notation], metres=1)
    assert db.value("SELECT depth FROM harbour WHERE id = 2") == 9


def test_hidden_parent_is_null(db, clerk):
    db.sql("GRANT SELECT ON boat TO clerk")
    restrict(db, "harbour", "id <> 1")
    assert clerk.run("@query(boat | id in [1, 3] | order id ??-> harbour.name)") == [
        {"harbour": None}, {"harbour": {"name": "Caldey"}}]


def test_stored_rules_read_as_the_caller(db, clerk):
    db.define("""deep(name) :- harbour(*), depth > 10
                 derive Deeper(name) :- h: Harbour, h.depth > 10, name == h.name;""")
    db.sql("GRANT SELECT ON deep, deeper TO clerk")
    restrict(db, "harbour", "name <> 'Caldey'")
    assert clerk.names("deep(*)") == clerk.names("deeper(*)") == ["Alvik", "Eide"]


def test_assertions_see_only_visible_rows(db, clerk):
    text = 'harbour(*), name = "Caldey" (~~assert |> notexists(*) ~~) |> (name)'
    restrict(db, "harbour", "name <> 'Caldey'")
    assert clerk.run(text) == []
    with fails("P0004"):
        db.run(text)


def test_ranking_counts_only_visible_rows(db, clerk):
    text = 'match { $b: Boat { id: 1 } } return { bm25($b.notes, "ferry") }'
    db.sql("GRANT SELECT ON boat TO clerk")
    restrict(db, "boat", "id <> 3")
    seen_by_clerk = clerk.run(text)
    assert seen_by_clerk != db.run(text)
    db.sql("DELETE FROM boat WHERE id = 3")
    assert seen_by_clerk == db.run(text)


def test_load_obeys_grants_and_policies(db, clerk):
    line = '{"type": "Harbour", "data": {"id": 7, "name": "Gairloch"}}'
    with fails("42501"):
        clerk.sql("SELECT dql.load(%s)", line)
    db.sql("GRANT ALL ON harbour TO clerk")
    restrict(db, "harbour", "id < 7")
    with fails("42501", "row-level security"):
        clerk.sql("SELECT dql.load(%s)", line)


@pytest.mark.parametrize("text", [
    "type Harbour { depth: int32 { constraint min_value(0); } }",
    "type Lighthouse { name: str; }",
    "node Harbour { berths: I32? }",
    "pub type Harbour { berths: Int? }",
    "@schema Harbour { berths: int? }  db.createTable(Harbour)",
    "shallow(*) :- harbour(*), depth < 5",
])
def test_declaring_takes_the_rights_of_ddl(db, clerk, text):
    with fails("42501"):
        clerk.define(text)
    db.define(text)


def test_constraints_bind_a_writer_who_owns_nothing(db, clerk):
    db.define("type Harbour { depth: int32 { constraint min_value(0); } }")
    with fails("23514", "Minimum allowed value for depth is 0."):
        clerk.sql("UPDATE harbour SET depth = -1")
