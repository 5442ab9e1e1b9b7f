"""dql run, sql, explain, define, check, test, plan, migrate, export and graph."""

import csv
import io
import json
import re
import signal
import subprocess
import xml.etree.ElementTree as xml

import pytest

import ferries
from client import wait_until
from throwaway import ROOT

COMMANDS = "run sql explain define check test plan migrate export load graph lsp".split()
ODD = ['a,b', 'say "hi"', "two\nlines", "", None, "=1+1", "日本", "\x1b[31m"]


def test_help_manual_page_and_completion_agree(dql):
    version = json.loads((ROOT / "META.json").read_text())["version"]
    assert dql("--version") == f"dql {version}\n"
    assert re.findall(r"^  ([a-z]+) ", dql("--help"), re.M) == COMMANDS
    page = (ROOT / "src/client/dql.1").read_text().replace("\\-", "-")
    manual = (ROOT / "docs/command.md").read_text()
    for command in COMMANDS:
        text = dql(command, "--help", environment={"PGHOST": str(dql.folder)})
        assert text.startswith(f"Usage: dql {command} ") and f"dql {command}" in manual
        assert [option for option in re.findall(r"--[a-z-]+", text) if option not in page] == []

    def complete(*words):
        script = f"""source {ROOT}/src/client/dql.bash; COMP_WORDS=(dql "$@"); COMP_CWORD=$#
                     _dql {dql.program}; echo "${{COMPREPLY[@]}}" """
        return subprocess.check_output(["bash", "-c", script, "bash", *words], text=True).split()

    assert complete("ex") == ["explain", "export"]
    assert complete("migrate", "--al") == ["--allow-loss"]
    assert complete("run", "--format", "js") == ["json", "jsonl"]


@pytest.mark.parametrize("arguments, message", [
    (["rnu"], "unrecognized command"), (["run"], "needs a file"), (["run", "a", "b"], "one text"),
    (["run", "absent.dql"], "could not open"), (["run", "."], "is a folder"),
    (["run", "-c", "x", "--format", "xml"], "unrecognized format"),
    (["run", "-c", "x", "--bulk"], "does not take --bulk"), (["run", "-c"], "needs a value"),
    (["run", "-c", "x", "--param", "x"], "NAME=VALUE"), (["load", "x.csv"], "needs --type"),
    (["-d", "absent", "graph"], 'database "absent" does not exist'),
    (["-d", "postgresql://owner:hunter2@/x", "graph"], "password cannot be an argument"),
    (["-d", "password=hunter2", "graph"], "password cannot be an argument"),
    (["-d", "postgresql://owner:hunter2%zz@/x", "graph"], "not a valid URI"),
    (["--password=hunter2"], "not recognized"), (["postgresql://owner:hunter2@/x"], "with -d"),
])
def test_bad_usage(dql, arguments, message):
    assert message in dql(*arguments, status=2) and "hunter2" not in dql.err and dql.out == ""


def test_table(dql):
    assert dql("run", "-c", "harbour(*), id in (3; 4) |> #(id) |> (depth, name, fee)") == (
        " depth | name    |   fee\n"
        "-------+---------+-------\n"
        "    15 | Caldey  |\n"
        "       | Dunmore | 10.00\n")


def test_odd_values_in_each_format(dql, db):
    db.sql("CREATE TABLE odd AS SELECT -n AS n, v FROM unnest(%s) WITH ORDINALITY t (v, n)", ODD)
    run = ["run", "-c", "odd(*) |> #(n desc)", "--format"]
    rows = [{"n": -n, "v": value} for n, value in enumerate(ODD, 1)]
    assert json.loads(dql(*run, "json")) == rows
    assert [json.loads(line) for line in dql(*run, "jsonl").splitlines()] == rows
    assert list(csv.reader(io.StringIO(dql(*run, "csv"), newline=""))) == [
        ["n", "v"], *([str(row["n"]), row["v"] or ""] for row in rows)]
    assert '-4,""\r\n-5,\r\n-6,=1+1\r\n' in dql.out
    assert "\r\n-6,\"'=1+1\"\r\n" in dql(*run, "csv", "--spreadsheet")
    assert "two\\nlines" in dql(*run, "table") and "\x1b" not in dql.out


@pytest.mark.parametrize("text", [
    *ferries.READS.values(), "boat(*) |> #(id)", "boat(*), id = 0", "@query(boat | id == 1 ?-> *)",
    "@query(boat | id == 0 ?-> *)", "@query(boat ?-> count)", "@delete(boat | id == 0 .)"])
def test_json_is_that_of_dql_run(dql, db, text):
    printed = dql("run", "-c", text, "--format", "json", "--param", "least=10")
    assert json.loads(printed) == db.run(text, least=10)


def test_parameters_stay_values(dql):
    run = ["run", "--format", "jsonl", "-c", "_(a, b, c @ $a, $b, $c)", "--params",
           dql.write("p.json", '{"a": 12345678901234567890.5, "b": 1}'.encode("utf-16"))]
    assert dql(*run, "--param", "b=[1]", "--param", "c=\"}'); DROP TABLE boat; --") == (
        '{"a":12345678901234567890.5,"b":[1],"c":"\\"}\'); DROP TABLE boat; --"}\n')
    assert "q.json:2: error: parameters must be" in dql(
        "run", "-c", "x", "--params", dql.write("q.json", '{"a":\n nope}'), status=1)


def test_many_rows_and_emitted_ones(dql, db):
    db.sql("CREATE VIEW counted AS SELECT n FROM generate_series(1, 100000) n")
    assert dql("run", "-c", "counted(*)", "--format", "csv").split()[1:] == [
        str(n) for n in range(1, 100001)]
    assert re.search(r"big:\n name\n-+\n Skua\n", dql(
        "run", "-c", "boat(*) (~~emit:big , seats > 150 |> (name) ~~) ~> count:(*)"))


@pytest.mark.parametrize("encode", [
    lambda text: text.encode("utf-8-sig"), lambda text: text.encode("utf-16"),
    lambda text: text.encode("utf-16-be"), lambda text: text.replace("\n", "\r\n").encode(),
    lambda text: text.replace("\n", "\r").encode()])
@pytest.mark.parametrize("command", ["run", "check"])
def test_three_mistakes(dql, command, encode):
    text = 'boat(*), name = "🚢" |> (nmae)\nboat(*)\n\tboat(*) |> (id,, name)\nbaot(*)'
    lines = dql(command, dql.write("q.dql", encode(text)), status=1).splitlines()
    assert sorted(line for line in lines if line.startswith("q.dql")) == [
        'q.dql:1:25: error: column "nmae" does not exist',
        'q.dql:3:17: error: syntax error at or near ","',
        'q.dql:4:1: error: table "baot" does not exist']
    first = next(i for i, line in enumerate(lines) if "1:25" in line)
    assert lines[first + 1:first + 4] == ['    1 | boat(*), name = "🚢" |> (nmae)',
                                          '      |                          ^~~~',
                                          'hint: Did you mean "name"?']


def test_a_file_in_another_encoding(dql):
    assert "q.dql:2: error: byte 0xE9 is not valid in UTF-8" in dql(
        "run", dql.write("q.dql", 'boat(*)\n, name = "é" '.encode("cp1252")), status=1)


def test_sql_and_explain(dql):
    assert "WHERE boat.id = $1" in dql("sql", "-", "--param", "n=1", input="boat(*), id = $n")
    assert "Scan" in dql("explain", "-c", "boat(*)") and "actual" not in dql.out
    assert "actual" in dql("explain", "--analyze", "-c", "boat(*)")


def test_define_is_one_transaction(dql, db):
    first = dql.write("a.dql", "deep(*) :- harbour(*), depth > 10")
    assert "b.dql:2:16: error" in dql(
        "define", first, dql.write("b.dql", "// a rule\ndeeper(*) :- x deep(*)"), status=1)
    assert db.value("SELECT to_regclass('deep')") is None
    dql("define", first, dql.write("b.dql", "deeper(*) :- deep(*), depth > 14"))
    assert db.column("SELECT name FROM deeper") == ["Caldey"]


def test_check_of_stored_functions(dql, db):
    ferries.create_reader(db, "pipeline")
    assert dql("check") == dql.err == ""
    db.sql("ALTER TABLE harbour DROP depth")
    assert dql("check", status=1).startswith('deeper(integer): error: column "depth"')


def test_verdicts_and_junit(dql, db):
    files = [dql.write("a.dql", """@delete(boat | id == 4 .)
                                   boat(*) (~~assert:seated , seats > 0 |> forall(*) ~~)
                                   boat(*) (~~assert:huge , seats > 900, name != "<&>" ~~)"""),
             dql.write("b.dql", "baot(*)")]
    assert "b.dql:1:1: error" in dql("test", *files, "--junit", "out.xml", status=1)
    assert re.fullmatch(r"ok   a.dql: seated\nFAIL a.dql: huge: .*\n"
                        r"1 passed, 1 failed, 1 text not run\n", dql.out)
    suites = xml.parse(dql.folder / "out.xml").getroot()
    assert [(suite.get("tests"), suite.get("failures"), suite.get("errors"))
            for suite in suites] == [("2", "1", "0"), ("1", "0", "1")]
    assert "<&>" in suites.find(".//failure").get("message")
    assert db.value("SELECT count(*) FROM boat") == 4
    assert dql("test", "-c", "boat(*) (~~assert , id = 1 ~~)").endswith("1 passed, 0 failed\n")


def test_plan_and_migrate(dql, db):
    schema = dql.write("s.gel", "type Quay { name: str; cranes: int32; }")
    assert "CREATE TABLE" in dql("plan", "--sql", schema) and dql.out.endswith("COMMIT;\n")
    dql("plan", "--check", schema, status=1)
    assert "safe" in dql("migrate", schema)
    assert dql("plan", "--check", schema) == ""

    dql.write(schema, "type Quay { name: str; }")
    assert "loss" in [step["risk"] for step in json.loads(dql("plan", schema, "--format", "json"))]
    assert "--allow-loss" in dql("migrate", schema, status=1) and "cranes" in dql.err
    db.sql("SELECT cranes FROM quay")
    dql("migrate", schema, "--allow-loss")
    assert db.column("SELECT member FROM dql.model WHERE type = 'quay'") == ["id", "name"]


def test_an_export_matches_its_database(dql, db):
    assert "type Harbour" in dql("export")
    assert dql("plan", "--check", dql.write("s.gel", dql.out)) == ""
    db.sql('CREATE SCHEMA "it\'s"; CREATE TABLE "it\'s".dock (id integer PRIMARY KEY)')
    assert "Dock" in dql("export", "--schema", "it's") and "Harbour" not in dql.out


def test_graph(dql, db):
    db.sql('CREATE TABLE "odd ""one""" (boat_id integer REFERENCES boat, "a(b)" text)')
    lines = [line.strip() for line in dql("graph").splitlines()]
    assert lines[0] == "classDiagram"
    assert [line for line in lines if ">" in line] == [
        "boat --> harbour : harbour", "ferry --> harbour : origin",
        "ferry --> harbour : destination", "harbour ..> harbour : ferry",
        "t_odd_20_22one_22 --> boat : boat"]
    assert {'class t_odd_20_22one_22["odd #34;one#34;"] {', "a#40;b#41;: text"} <= set(lines)


@pytest.mark.parametrize("ending, status", [("ctrl-c", 1), ("terminated", 2), ("killed", -9)])
def test_nothing_is_left_half_done(dql, db, ending, status):
    def running():
        return db.column("SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'")

    process = dql.start("run", "-c", "@delete(boat | id == 4 .)  _(a @ 1), pg_sleep(100)(*)")
    wait_until(running)
    if ending == "terminated":
        db.sql("SELECT pg_terminate_backend(%s)", *running())
    else:
        process.send_signal(signal.SIGINT if ending == "ctrl-c" else signal.SIGKILL)
    process.communicate(timeout=60)
    assert process.returncode == status
    wait_until(lambda: not running())
    assert db.value("SELECT count(*) FROM boat") == 4


def test_a_full_disk_undoes_the_write(dql, db):
    with open("/dev/full", "w") as full:
        assert "could not write" in dql("run", "-c", "@delete(boat | id == 4 ?-> *)",
                                        stdout=full, status=1)
    assert db.value("SELECT count(*) FROM boat") == 4


def test_a_database_without_the_extension(dql):
    assert "CREATE EXTENSION dql" in dql("run", "-d", "postgres", "-c", "_(a @ 1)", status=1)
