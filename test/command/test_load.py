"""dql load, on files as people save them."""

import json
import signal

import pytest

from client import wait_until

SCHEMA = """node Buoy { code: String @key  lightRange: F64?  lit: Bool?  note: String? }
            edge Sees: Buoy -> Buoy { bearing: I32? }"""
BUOYS = 'code,lightRange,lit,note\na,1.5,true,"Å, ""x""\ny"\nb,,false,\n'
SEEN = "SELECT src, dst, bearing FROM sees"
ROWS = [("a", 1.5, True, 'Å, "x"\ny'), ("b", None, False, None)]


@pytest.fixture(autouse=True)
def schema(db):
    db.define(SCHEMA)


def buoys(db):
    return db.sql("SELECT * FROM buoy ORDER BY code")


def record(code, **data):
    return json.dumps({"type": "Buoy", "data": {"code": code, **data}})


@pytest.mark.parametrize("content", [
    BUOYS, BUOYS.rstrip(), BUOYS.encode("utf-8-sig"), BUOYS.replace("\n", "\r\n").encode("utf-16"),
    BUOYS.replace("\n", "\r"), "\n,,,\n" + BUOYS + "\n,,,\n \n",
    'CODE;Light Range;Lit;NOTE\na;1.5;TRUE;"Å, ""x""\ny"\nb;;FALSE;\n',
    'code, lightRange, lit, note\na, 1.5, true, "Å, ""x""\ny"\nb, , false, \n',
    'sep=|\ncode|light_range|lit|note\na|1.5|true|"Å, ""x""\ny"\nb||false|\n',
    'code\tlightRange\tlit\tnote\t\na\t 1.5 \ttrue\t"Å, ""x""\ny"\t\nb\t\tfalse\t\n',
    '"code","lightRange","lit","note"\n"a","1.5","true","Å, ""x""\ny"\n"b","","false",""\n'])
def test_csv(dql, db, content):
    assert json.loads(dql("load", "--type", "Buoy", dql.write("b.csv", content))) == {
        "nodes_loaded": {"Buoy": 2}, "edges_loaded": {}}
    assert buoys(db) == ROWS


def test_csv_goes_out_and_comes_back(dql, db):
    db.sql("INSERT INTO buoy VALUES ('a', 0.1, true, ''), ('b', NULL, NULL, NULL)")
    before = buoys(db)
    text = dql("run", "-c", "buoy(*)", "--format", "csv")
    db.sql("DELETE FROM buoy")
    dql("load", "--type", "buoy", "-", input=text)
    dql("load", "--type", "Sees", "-", input="From,To,Bearing\na,b,90")
    assert buoys(db) == before and db.sql(SEEN) == [("a", "b", 90)]


@pytest.mark.parametrize("content, message", [
    (BUOYS + "\nc,far,,\n", "b.csv:6: error: "),
    ("code;lightRange\na;1,5\n", "b.csv:2: error: "),
    ("Buoys of 2030\n" + BUOYS, 'b.csv:1: error: "Buoys of 2030" is not a property'),
    ("code;lit,note\n", "more than one kind of separator"),
    ("code,CODE\n", 'names "code" twice'), ("", "no header"),
    (BUOYS + "c,1\n", "b.csv:5: error: this row has 2 of the header's 4 fields"),
    (BUOYS + "c,1,true,x,y\n", "b.csv:5: error: field 5 has no name"),
    (BUOYS + 'c,1,true,"x\n\n', "b.csv:5: error: a quoted field in this row never ends"),
    (BUOYS + 'c,1,true,"x"y\n', "goes on after its closing quote"),
    (BUOYS.encode("cp1252"), "b.csv:2: error: byte 0xC5 is not valid"),
    (b"PK\3\4rest", "not a text file")])
def test_bad_csv(dql, db, content, message):
    assert message in dql("load", "--type", "Buoy", dql.write("b.csv", content), status=1)
    assert buoys(db) == []


@pytest.mark.parametrize("options", [[], ["--bulk"]])
def test_an_edge_may_come_files_before_its_nodes(dql, db, options):
    dql("load", *options, dql.write("e.jsonl", '{"edge": "Sees", "from": "a", "to": "🚢"}'),
        dql.write("empty.jsonl", ""),
        dql.write("n.jsonl", f'{record("a")}\r\n{{"type": "Buoy", "data": {{"code": "🚢"}}}}'
                  .encode("utf-16")))
    assert db.sql(SEEN) == [("a", "🚢", None)]


def test_a_bad_record_is_found_across_pieces(dql, db):
    """The first file is one line of several pieces, with commas and quotes in its strings."""
    many = [record(str(n), note='",\\' * 40) for n in range(12000)]
    first = dql.write("one.json", "[" + ",".join(many) + "]")
    assert "two.jsonl:12002: error: " in dql(
        "load", first, dql.write("two.jsonl", "\n".join([*many, "", record("x", lit=7)])), status=1)
    assert buoys(db) == []
    dql("load", first)
    assert db.sql("SELECT note, count(*) FROM buoy GROUP BY 1") == [('",\\' * 40, 12000)]


def test_ctrl_c_while_reading_loads_nothing(dql, db):
    process = dql.start("load", "-")
    process.stdin.write(record("a").encode() + b"\n")
    process.stdin.flush()
    wait_until(lambda: db.column("SELECT pid FROM pg_stat_progress_copy"))
    process.send_signal(signal.SIGINT)
    assert b"cancel" in process.communicate(timeout=60)[1] and process.returncode == 1
    assert buoys(db) == []
