"""What 0.1.0 stored works under this library: before the update, after it, and from a dump."""

import importlib.util
import re
import subprocess
from types import SimpleNamespace

import pytest

import ferries
import probes
from client import Client
from throwaway import ROOT, Installation, pg_config

RELEASE = "17b8a06"
HOLDER_KINDS = 26
DECLARED = {"node", "edge", "object type", "scalar type", "type", "kind", "struct", "rel"}

EXTENSION = """
    SELECT pg_describe_object(classid, objid, 0), obj_description(objid, classid::regclass::name),
           (SELECT concat(pg_get_function_result(oid), prosrc, provolatile, proparallel,
                          proisstrict, procost, prosupport, proacl, pg_get_function_arguments(oid))
            FROM pg_proc WHERE classid = tableoid AND oid = objid),
           (SELECT concat(pg_get_viewdef(oid), relacl)
            FROM pg_class WHERE classid = tableoid AND oid = objid),
           (SELECT concat(evtevent, evtfoid::regproc, evtenabled, evttags)
            FROM pg_event_trigger WHERE classid = tableoid AND oid = objid)
    FROM pg_depend
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'dql') AND deptype = 'e'
    ORDER BY 1"""


def released_tree():
    """Its objects are kept between runs."""
    if subprocess.call(["git", "cat-file", "-e", RELEASE], cwd=ROOT, stderr=subprocess.DEVNULL):
        pytest.skip(f"there is no git history, to build 0.1.0 from commit {RELEASE}")
    if not pg_config("--version").startswith("PostgreSQL 15."):
        pytest.skip("0.1.0 runs only on PostgreSQL 15")
    tree = ROOT / "build" / RELEASE
    tree.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-xC", tree], input=archive, check=True)
    return tree


def released_checks(tree):
    spec = importlib.util.spec_from_file_location("released", tree / "test/declarations.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def old(installation):
    """A server that ran 0.1.0 and now has this library, with what 0.1.0 answered."""
    tree = released_tree()
    with Installation() as place:
        place.install(tree, "COPT=-O0 -g0")
        server = place.initdb().start()
        Client(server).sql("CREATE ROLE owner LOGIN")
        db = probes.store(ferries.create_database(server, "stored"), tree / "test")
        assert db.value("""SELECT count(DISTINCT (notation, kind)) FROM dql.entities
                           WHERE kind <> 'query'""") == HOLDER_KINDS
        old = SimpleNamespace(tree=tree, server=server, checks=released_checks(tree),
                              answers=probes.answers(db), dump=server.run("pg_dump", "stored"),
                              entities=db.sql("SELECT * FROM dql.entities e ORDER BY e"),
                              model=db.sql("SELECT * FROM dql.model"))
        assert not {"42601", "42P01", "42703", "42883"} & set(map(str, old.answers.values()))
        server.stop()
        place.install()
        server.start()
        yield old


def copy_of_stored(old, name):
    Client(old.server).sql(f"CREATE DATABASE {name} OWNER owner TEMPLATE stored")
    return Client(old.server, name, "owner")


def version(db):
    return db.value("SELECT extversion FROM pg_extension WHERE extname = 'dql'")


def check_declaring_again_changes_nothing(old, db):
    """0.1.0 left "overloaded" out of the source that it kept for Tank."""
    before = db.sql(old.checks.ROW_VERSIONS)
    for name, schema, kind, _, _, source in old.entities:
        if schema == "public" and kind in DECLARED and name != "Tank":
            db.define(source)
            assert db.sql(old.checks.ROW_VERSIONS) == before, source


def check(old, db):
    assert db.sql("SELECT * FROM dql.entities e ORDER BY e") == old.entities
    assert set(db.sql("SELECT * FROM dql.model")) >= set(old.model)
    assert probes.answers(db) == old.answers
    old.checks.check_reads(db)
    old.checks.check_constraints(db)
    check_declaring_again_changes_nothing(old, db)
    old.checks.check_holders_follow_their_objects(db)


def test_the_released_script_is_unchanged(old):
    script = "sql/dql--0.1.0.sql"
    assert (ROOT / script).read_bytes() == (old.tree / script).read_bytes()


def test_before_the_update(old):
    db = copy_of_stored(old, "waiting")
    assert version(db) == "0.1.0"
    check(old, db)


def test_storing_it_all_before_the_update(old):
    Client(old.server).sql("CREATE DATABASE behind OWNER owner")
    Client(old.server, "behind").sql("CREATE EXTENSION dql VERSION '0.1.0'")
    db = probes.store(Client(old.server, "behind", "owner"), old.tree / "test")
    assert probes.answers(db) == old.answers


def test_after_the_update(old):
    db = copy_of_stored(old, "updated")
    db.another().sql("ALTER EXTENSION dql UPDATE")
    fresh = ferries.create_database(old.server, "fresh")
    assert version(db) == version(fresh) != "0.1.0"
    assert db.sql(EXTENSION) == fresh.sql(EXTENSION)
    check(old, db)


def test_migrating_what_was_declared(old):
    """The same text only adds @card's triggers, and another removes what 0.1.0 made."""
    scripts = (old.tree / "test/declarations.sql", ROOT / "test/release/stored.sql")
    text = "".join(body for script in scripts
                   for body in re.findall(r"dql.define\(\$\$(.*?)\$\$", script.read_text(), re.S))
    db = copy_of_stored(old, "migrated")
    db.another().sql("ALTER EXTENSION dql UPDATE")
    steps = db.sql("SELECT object, change, risk FROM dql.migrate(%s)", text)
    assert sorted(steps) == [(f"public.{edge}", f'Create trigger "{edge}_card".', "scan")
                             for edge in ("marks", "sees")]
    assert db.sql("SELECT * FROM dql.plan(%s)", text) == []
    assert probes.answers(db) == old.answers
    old.checks.check_reads(db)
    old.checks.check_constraints(db)

    db.sql("DROP FUNCTION seen_from, relight")
    db.sql("SELECT dql.migrate('type Last; node Only { a: I32 }', allow_loss => true)")
    assert db.column("""SELECT name FROM dql.entities
                        WHERE notation IN ('sdl', 'match') AND kind <> 'query' AND schema = 'public'
                        ORDER BY 1""") == ["Last", "Only"]
    assert db.column("""SELECT relname FROM pg_class
                        WHERE relname ~ '^(cargo|hold|pilot|serial|buoy|sees|light)'""") == []


def test_from_a_dump(old):
    Client(old.server).sql("CREATE DATABASE restored OWNER owner")
    subprocess.run(["psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-o", "/dev/null", "restored"],
                   input=old.dump, text=True, env=old.server.environment(), check=True)
    db = Client(old.server, "restored", "owner")
    assert version(db) != "0.1.0"
    check(old, db)
