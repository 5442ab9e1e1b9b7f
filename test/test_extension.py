"""What holds for every SQL object of the extension."""

import json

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
    admin = new_database().another()
    for _ in range(2):
        assert admin.run("_(n @ 1)") == [{"n": 1}]
        admin.sql("DROP EXTENSION dql; CREATE EXTENSION dql")


def test_meta_has_the_installed_version(new_database):
    meta = json.loads((ROOT / "META.json").read_text())
    version = new_database().value("SELECT extversion FROM pg_extension WHERE extname = 'dql'")
    assert meta["version"] == meta["provides"]["dql"]["version"] == version
