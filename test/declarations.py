"""A database that uses every notation, and what must be true of any copy of it."""

from pathlib import Path

import ferries
from client import fails

CATALOG = ("SELECT * FROM dql.entities e ORDER BY e", "SELECT * FROM dql.model m ORDER BY m")
ROW_VERSIONS = " UNION ALL ".join(
    f"SELECT oid, xmin::text FROM pg_{catalog} WHERE oid >= 16384"
    for catalog in ("class", "constraint", "proc", "trigger")) + " ORDER BY 1"


def load(db):
    ferries.load(db).sql(Path(__file__).with_suffix(".sql").read_text())
    return db


def catalog(db):
    return [db.sql(query) for query in CATALOG]


def check_reads(db):
    assert db.names("deep(*) |> (name)") == ferries.DEEPER_THAN_10
    assert db.run("fleet(*), +roomy(seats) |> largest(1)(*)") == [{"name": "Skua", "seats": 200}]
    assert db.names('flag("IE", country)') == ["Ireland"]
    assert db.value("SELECT fathoms(12)") == 6
    assert db.names("under mooring: harbour(*) & boat(*), depth = 15 |> (boat.name)") == ["Skua"]
    assert db.names("route(4, b)") == [1, 2, 3, 4, 5]
    assert db.names("match { $c: Crew  $c members $s } return { $s.name }") == ["Ingrid", "Oisin"]
    assert db.names("pilot(*) |> (shout)") == ["INGRID"]
    assert db.column("SELECT * FROM seen_from('north') ORDER BY 1") == ["mid", "south"]
    assert db.names("""match { $b: Buoy  search($b.remark, "lights") } return { $b.code }
                       order { bm25($b.remark, "red light") } limit 1""") == ["north"]
    assert db.names("""match { $b: Buoy } return { $b.code }
                       order { nearest($b.echo, [0, 1]) } limit 1""") == ["mid"]
    assert db.run("@query(Valid ??-> holder, boat.name)") == [
        {"holder": "a@example.org", "boat": {"name": "Tern"}}]
    assert db.names("select h.name from h: Harbour, Served(h)") == ["Caldey"]
    assert db.sql("SELECT * FROM closures()") == [("Brevik", "both"), ("Foula", "is")]
    assert db.value("SELECT count(*) FROM named_boats") == 4


def check_constraints(db):
    for sqlstate, message, statement in [
        ("23514", "pans must be even.", "UPDATE cook SET pans = 3"),
        ("23514", "CallSign", "UPDATE pilot SET sign = 'x'"),
        ("23514", "rate", "UPDATE customs.duty SET rate = 101"),
        ("23505", "", "INSERT INTO cook (name) VALUES ('Ingrid')"),
        ("23000", "title", "UPDATE crew SET title = 'Second'"),
        ("23514", "", "UPDATE buoy SET range = 31"),
        ("23514", "", "INSERT INTO buoy (code, remark) VALUES ('A1', '')"),
        ("23514", "", "UPDATE ticket SET holder = 'nobody'"),
    ]:
        with fails(sqlstate, message):
            db.sql(statement)
    with fails("23505", "name must be unique."):
        db.run('@insert(cook |< name: "Ingrid" .)')
    with fails("23514", "sees"):
        db.run('insert Sees { from: "mid", to: "north" }  insert Sees { from: "mid", to: "mid" }')


def check_declaring_again_changes_nothing(db):
    """What a restore has read back in is still recognized as what was declared."""
    sources = db.column("""SELECT source FROM dql.entities WHERE schema = 'public' AND kind IN
                           ('node', 'edge', 'object type', 'scalar type', 'type', 'rel')""")
    assert len(sources) > 10
    before = db.sql(ROW_VERSIONS)
    for source in sources:
        db.define(source)
        assert db.sql(ROW_VERSIONS) == before, source


def check_holders_follow_their_objects(db):
    """No CASCADE: a holder is not in the way of a DROP, and does not outlive its object."""
    def holders():
        return set(db.column("SELECT proname FROM pg_proc WHERE proname LIKE '% %'"))

    for statement, gone in [
        ("DROP VIEW deep", {"rule deep"}),
        ("DROP MATERIALIZED VIEW fleet", {"table fleet"}),
        ("DROP TABLE pilot", {"object type Pilot"}),
        ("DROP DOMAIN call_sign", {"scalar type CallSign"}),
        ("DROP TABLE sees", {"edge Sees"}),
        ("DROP TABLE ticket", {"binding Valid", "createTable ticket"}),
        ("DROP VIEW served", {"derive Served"}),
    ]:
        before = holders()
        db.sql(statement)
        assert before - holders() == gone


def check_copy(copy, original_catalog):
    assert catalog(copy) == original_catalog
    check_reads(copy)
    check_constraints(copy)
    check_declaring_again_changes_nothing(copy)
    check_holders_follow_their_objects(copy)
