"""Reads in every notation run on a streaming standby, which can write nothing."""

import pytest

import declarations
import ferries
from client import Client, fails, wait_until
from ferries import BEYOND_ALVIK, DEEPER_THAN_10, READS, TRAVERSAL_MODES, TRAVERSALS, UPDATES


@pytest.fixture(scope="module")
def primary(installation):
    server = installation.initdb().start()
    Client(server).sql("CREATE ROLE owner LOGIN")
    yield declarations.load(ferries.create_database(server, "sea"))
    server.stop()


@pytest.fixture(scope="module")
def standby_server(primary):
    server = primary.server.standby()
    yield server
    server.stop()


@pytest.fixture
def standby(standby_server):
    client = Client(standby_server, "sea", "owner")
    assert client.value("SELECT pg_is_in_recovery()")
    return client


def catch_up(primary, standby):
    position = primary.value("SELECT pg_current_wal_flush_lsn()")
    wait_until(lambda: standby.value("SELECT pg_last_wal_replay_lsn() >= %s", position))


@pytest.mark.parametrize("notation", READS)
def test_reads(primary, standby, notation):
    text, params = READS[notation], '{"least": 10}'
    assert standby.names(text, least=10) == DEEPER_THAN_10
    standby.sql("SELECT dql.open(%s, %s)", text, params)
    assert sorted(standby.column("FETCH ALL FROM dql")) == DEEPER_THAN_10
    assert "actual" in standby.column("SELECT dql.explain(%s, %s, true)", text, params)[0]
    assert standby.sql("SELECT name, type FROM dql.describe(%s, %s)", text, params) == [
        ("name", "text")]

    ferries.create_reader(primary, notation)
    catch_up(primary, standby)
    assert standby.column("SELECT * FROM deeper(10) ORDER BY 1") == DEEPER_THAN_10


@pytest.mark.parametrize("mode", TRAVERSAL_MODES)
@pytest.mark.parametrize("notation", TRAVERSALS)
def test_traversals(standby, notation, mode):
    standby.sql("SET dql.traversal_mode = %s", mode)
    assert standby.names(TRAVERSALS[notation]) == BEYOND_ALVIK


def test_stored_definitions(standby):
    declarations.check_reads(standby)
    assert all(declarations.catalog(standby))


def test_local_definitions(standby):
    assert standby.names("low(*) := harbour(*), depth < 5  low(*) |> (name)") == ["Foula"]
    assert standby.names("""derive Low(h: Harbour) :- h.depth < 5;
                            select h.name from h: Harbour, Low(h)""") == ["Foula"]
    assert standby.names("""@schema Port { name: string }  let Ports = db.bind(Port, "harbour")
                            @query(Ports | depth < 5 ??-> *)""") == ["Foula"]


def test_assertions(standby):
    text = """harbour(*) (~~assert:named , name != null |> forall(*) ~~)
                         (~~assert:sounded , depth != null |> forall(*) ~~)"""
    verdicts = [("named", True), ("sounded", False)]
    with fails("P0004", "sounded"):
        standby.run(text)
    assert standby.sql("SELECT name, passed FROM dql.assertions ORDER BY 1") == verdicts
    assert standby.sql("SELECT name, passed FROM dql.test(%s)", text) == verdicts


def test_lint(standby):
    text = "match { $h: Harbour } return { $h.name }"
    assert standby.value("SELECT dql.lint(%s)", text)["status"] == "ok"


@pytest.mark.parametrize("text", [
    *UPDATES.values(), "type Quay { name: str; }", "node Quay { name: String }", "fact Yard(west);"
])
def test_writes_are_refused(standby, text):
    with fails("25006"):
        standby.run(text, metres=1)


def test_kept_plan_follows_replayed_ddl(primary, standby):
    primary.sql("CREATE TABLE tide AS SELECT 1 AS low")
    catch_up(primary, standby)
    assert standby.run("tide(*)") == [{"low": 1}]
    primary.sql("ALTER TABLE tide ADD high integer DEFAULT 5")
    catch_up(primary, standby)
    assert standby.run("tide(*)") == [{"low": 1, "high": 5}]
