"""A table hash-partitioned over two postgres_fdw shards: the shards filter and aggregate."""

import re

import pytest

import ferries
from client import Client
from throwaway import PORT

COLUMNS = "(id integer NOT NULL, boat_id integer NOT NULL, fare integer)"

FILTERS = {
    "pipeline": "sale(*), boat_id = 3, fare > 95 |> (id)",
    "decl": "select { s.id } from s: Sale where s.boat_id == 3, s.fare > 95",
    "match": "match { $s: Sale { boat_id: 3 }  $s.fare > 95 } return { $s.id as id }",
    "objects": "@query(sale | boat_id == 3 | fare > 95 ??-> id)",
}
AGGREGATES = {
    "pipeline": "sale(*), fare > 50 |> %(boat_id ~> sum:(fare) as total)",
    "decl": "select { s.boat_id, total: sum(s.fare) } from s: Sale, s.fare > 50 group by s.boat_id",
    "match": """match { $s: Sale  $s.fare > 50 }
                return { $s.boat_id as boat_id, sum($s.fare) as total }""",
    "objects": "@query(sale | fare > 50 + by boat_id | total: sum(fare) ??-> boat_id, total)",
}


@pytest.fixture(scope="module")
def shards(installation):
    """Plain PostgreSQL: nothing of dql is created on them."""
    clients = [Client(installation.initdb("shard").start()) for _ in range(2)]
    yield clients
    for client in clients:
        client.server.stop()


@pytest.fixture
def coordinator(new_database, shards):
    db = ferries.load(new_database()).another()
    db.sql(f"""CREATE EXTENSION postgres_fdw;
               CREATE TABLE sale {COLUMNS} PARTITION BY HASH (boat_id);
               SET enable_partitionwise_aggregate = on""")
    for n, shard in enumerate(shards):
        shard.sql(f"DROP TABLE IF EXISTS sale; CREATE TABLE sale {COLUMNS}")
        db.sql(f"""
            CREATE SERVER shard{n} FOREIGN DATA WRAPPER postgres_fdw
                OPTIONS (host %s, port '{PORT}', dbname 'postgres', batch_size '1000');
            CREATE USER MAPPING FOR CURRENT_USER SERVER shard{n};
            CREATE FOREIGN TABLE sale{n} PARTITION OF sale
                FOR VALUES WITH (MODULUS 2, REMAINDER {n})
                SERVER shard{n} OPTIONS (table_name 'sale')""", str(shard.server.host))
    db.sql("""INSERT INTO sale SELECT n, n % 4 + 1, n % 101 FROM generate_series(1, 4000) n;
              ANALYZE sale, sale0, sale1""")
    assert all(shard.value("SELECT count(*) FROM sale") for shard in shards)
    return db


def remote_queries(db, text):
    plan = db.plan(text)
    assert "Filter:" not in plan
    return re.findall(r"Remote SQL: (.*)", plan)


@pytest.mark.parametrize("notation", FILTERS)
def test_filter_goes_to_one_shard(coordinator, notation):
    remote, = remote_queries(coordinator, FILTERS[notation])
    assert "fare > 95" in remote and "boat_id = 3" in remote
    assert coordinator.names(FILTERS[notation]) == coordinator.column(
        "SELECT id FROM sale WHERE boat_id = 3 AND fare > 95 ORDER BY id")


@pytest.mark.parametrize("notation", AGGREGATES)
def test_aggregate_goes_to_both_shards(coordinator, notation):
    remotes = remote_queries(coordinator, AGGREGATES[notation])
    assert len(remotes) == 2
    assert all(re.search(r"sum\(fare\).* WHERE .*fare > 50.* GROUP BY", sql) for sql in remotes)
    rows = sorted((row["boat_id"], row["total"]) for row in coordinator.run(AGGREGATES[notation]))
    assert rows == coordinator.sql(
        "SELECT boat_id, sum(fare) FROM sale WHERE fare > 50 GROUP BY 1 ORDER BY 1")


@pytest.mark.parametrize("text", [
    "sale(*), fare = $n |> (id)",
    "select { s.id } from s: Sale where s.fare == n",
    "match { $s: Sale { fare: $n } } return { $s.id }",
    "@query(sale | fare == {n} ??-> id)",
])
def test_filter_on_a_parameter_is_pushed_down(coordinator, text):
    plan = "\n".join(coordinator.column("""SELECT dql.explain(%s, '{"n": 7}')""", text))
    assert plan.count("Foreign Scan") == 2 and "Filter:" not in plan


def test_join_with_a_local_table_and_assertion(coordinator):
    assert coordinator.run("""
        sale(*) as s (~~assert , fare >= 0 |> forall(*) ~~), boat(*) as b, s.boat_id = b.id,
        b.name = "Skua" ~> count:(*) as n""") == [{"n": 1000}]


def test_writes_reach_the_right_shard(coordinator, shards):
    coordinator.run("""
        @insert(sale * each {[1, 3]} -> b |< id: 0 |< boat_id: {b} |< fare: 500 .)
        update Sale set { fare: 600 } where fare = 500
        sale!!(*), id > 0 |> delete!(sale(*))(*)""")
    assert [shard.sql("TABLE sale") for shard in shards] == [[(0, 1, 600)], [(0, 3, 600)]]
