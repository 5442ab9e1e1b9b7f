"""What holds for every SQL object of the extension."""

import contextlib
import itertools
import json

import psycopg2

import declarations
import ferries
from throwaway import ROOT

# Array types and the row types of views come with their owners, and take no comment.
MEMBERS = """
    SELECT classid, objid, pg_describe_object(classid, objid, 0) AS name FROM pg_depend
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'dql') AND deptype = 'e'
      AND (classid, objid) NOT IN (SELECT classid, objid FROM pg_depend WHERE deptype = 'i')"""


def test_every_object_has_a_comment(new_database):
    comments = dict(new_database().sql(
        f"SELECT name, obj_description(objid, classid::regclass::name) FROM ({MEMBERS}) m"))
    assert "function dql.run(text,jsonb)" in comments
    assert [name for name, comment in comments.items() if not comment] == []


FUNCTIONS = """
    SELECT oid::regproc::text, ARRAY(SELECT unnest(proargtypes)::regtype::text),
           proparallel, prosecdef
    FROM pg_proc WHERE pronamespace = 'dql'::regnamespace"""

ODD_VALUES = {
    "text": ["''", "'('"],
    "bigint": ["-9223372036854775808", "0", "9223372036854775807"],
    "boolean": ["false"],
    "oid": ["0"],
    "jsonb": ["'[]'"],
    "bytea": ["''"],
    **dict.fromkeys(["text[]", "real[]", "double precision[]"], ["'{}'", "'{NULL}'", "'{{1}}'"]),
}
STAND_INS = {"anyelement": "text", "anyarray": "text[]", '"any"': "text[]", "anyenum": "dql.truth4"}


def test_any_function_may_be_called_by_hand(new_database):
    """Whatever it makes of odd arguments, the server fixture finds no crash or internal error."""
    db = new_database()
    answered = set()
    for name, types, _, _ in db.sql(FUNCTIONS):
        choices = [[f"({value})::{type}" for value in ["NULL", *ODD_VALUES.get(type, [])]]
                   for type in (STAND_INS.get(type, type) for type in types)]
        calls = list(itertools.product(*choices))
        for arguments in calls[::len(calls) // 100 * 6 // 5 | 1]:
            with contextlib.suppress(psycopg2.DatabaseError):
                db.sql(f"SELECT {name}({', '.join(arguments)})::text")
                answered.add(name)
    assert {"dql.run", "dql.slice", "dql.visit"} <= answered


def test_functions_that_run_queries_stay_out_of_workers_and_lend_no_rights(new_database):
    functions = new_database().sql(FUNCTIONS)
    unsafe = {name for name, _, parallel, _ in functions if parallel == "u"}
    assert unsafe >= {f"dql.{name}" for name in
                      "run query open define test sql explain describe load lint expand".split()}
    assert [name for name, _, _, definer in functions if definer] == []


def test_every_notation_in_parallel_workers(new_database):
    db = declarations.load(new_database())
    db.sql("SET force_parallel_mode = on")
    declarations.check_reads(db)
    declarations.check_constraints(db)
    for notation in ferries.READS:
        ferries.create_reader(db, notation, "STABLE PARALLEL SAFE")
        assert sorted(db.column("SELECT deeper(10)")) == ferries.DEEPER_THAN_10


def test_first_query_needs_no_loading_and_no_search_path(db):
    db.sql("GRANT SELECT ON harbour TO clerk")
    clerk = db.another("clerk")
    clerk.sql("SET search_path = ''")
    assert clerk.names("public.harbour(*), depth > 10 |> (name)") == ferries.DEEPER_THAN_10


def test_can_be_dropped_and_created_again(new_database):
    """The connection's caches then hold nothing of the old one's types and functions."""
    admin = new_database().another()
    for _ in range(2):
        declarations.load(admin)
        declarations.check_reads(admin)
        declarations.check_constraints(admin)
        admin.sql("DROP EXTENSION dql CASCADE")
        assert admin.value("SELECT count(*) FROM harbour, generate_series(1, 2)") == 12
        admin.sql("""DROP SCHEMA public, customs, coastguard, pilots CASCADE;
                     CREATE SCHEMA public; CREATE EXTENSION dql""")


def test_tables_can_be_written_once_it_is_dropped(new_database):
    db = declarations.load(new_database())
    db.another().sql("DROP EXTENSION dql CASCADE")
    db.sql("UPDATE cook SET pans = 3; UPDATE buoy SET remark = ''; DELETE FROM ticket")
    assert db.sql("SELECT name, pans FROM cook") == [("Oisin", 3)]


def test_meta_has_the_installed_version(new_database):
    meta = json.loads((ROOT / "META.json").read_text())
    version = new_database().value("SELECT extversion FROM pg_extension WHERE extname = 'dql'")
    assert meta["version"] == meta["provides"]["dql"]["version"] == version
