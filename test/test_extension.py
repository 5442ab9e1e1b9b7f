"""What holds for every SQL object of the extension."""

import json

import declarations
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
