"""Kept copies are shared, stay under their cap, and never differ from the tables."""

import os
import random
import resource
import signal
from pathlib import Path

import psycopg2
import pytest

import ferries
from client import Client, fails, wait_until

NODES = 120
WORDS = ["kelp", "kelps", "help", "reef", "reefs", "tide", "tides", "the", "gull", "hull", "skerry"]

TABLES = """
    CREATE TABLE {nodes} (id integer PRIMARY KEY, log text) WITH (fillfactor = 20);
    CREATE INDEX ON {nodes} USING gin (log dql.term_ops);
    INSERT INTO {nodes} SELECT i, concat_ws(' ', (%(words)s)[i %% 11 + 1], (%(words)s)[i %% 7 + 1])
    FROM generate_series(0, {count} - 1) i;
    CREATE TABLE {edges} (src integer REFERENCES {nodes}, dst integer REFERENCES {nodes},
                          miles integer) WITH (fillfactor = 10);
    CREATE INDEX {edges}_ahead ON {edges} (src);
    CREATE INDEX ON {edges} (dst);
    INSERT INTO {edges} SELECT i %% {count}, abs(hashint4(i)) %% {count}, i %% 9
    FROM generate_series(1, 2 * {count}) i;
    ANALYZE {nodes}, {edges}"""

# No answer depends on how a tie between paths falls.
QUESTIONS = [
    "select b.id from a: Isle, a.id == node, a.sound+(b)",
    "select a.id from a: Isle, a.sound{3, 5}(b), b.id == node",
    "select { a: a.id, b: b.id, r.length } from a: Isle, a.id < 6, a.sound{2,}(b) as r shortest",
    "select r.nodes.id from a: Isle, a.id == node, a.sound{1, 4}(b) as r mode trail",
    "select r.edges from a: Isle, a.id == node, a.sound{1, 5}(b) as r all-shortest",
    "select r.length from a: Isle, a.id == node, a.sound+(7) as r mode acyclic k-shortest 3",
    "select { b.id, r.cost } from a: Isle, a.id == node, a.sound+(b) as r cheapest(miles)",
    "select r.cost from a: Isle, a.id == node, a.sound+(9) as r cheapest(miles * 0.5)",
    "match { $a: Isle  $a.id < 20  $a <sound>{2,3} $b } return { $a.id, $b.id }",
    "match { $a: Isle { id: $node }  $a sound{1,} $b  $b.id = 11 } return { $b.id }",
    "match { $i: Isle } return { $i.id, bm25($i.log, $words) }",
    "match { $i: Isle } return { $i.id } order { bm25($i.log, $words) } limit 5",
    "match { $i: Isle  fuzzy($i.log, $words, 1) } return { $i.id }",
]
REACH = "select count { a: Isle, a.id == 1, a.sound+(b) }"
RANK = 'match { $i: Isle } return { $i.id } order { bm25($i.log, "kelp") } limit 1'


def create_tables(db, nodes="isle", edges="sound", count=NODES):
    db.sql_with_names(TABLES.format(nodes=nodes, edges=edges, count=count), words=WORDS)


class Sailor(Client):
    """A connection that keeps copies of even small tables."""

    def __init__(self, server, database="sea", user="owner"):
        super().__init__(server, database, user)
        self.sql("SET dql.keep_min_size = 0; SET jit = off")

    def sql_with_names(self, query, **names):
        with self.connection.cursor() as cursor:
            cursor.execute(query, names)

    def copies(self):
        return self.sql("SELECT relation::text, users, uses FROM dql.kept ORDER BY 1")

    def compare(self, dice):
        """Asks a question with copies and without, in one snapshot."""
        text = dice.choice(QUESTIONS)
        params = {"node": dice.randrange(NODES), "words": " ".join(dice.sample(WORDS, 2))}
        answers = []
        for enabled in ("on", "off"):
            self.sql("SET dql.enable_kept = %s; SET dql.traversal_mode = %s",
                     enabled, dice.choice(["auto", "csr"]))
            rows = self.run(text, **{name: params[name] for name in params
                                     if name + "," in text + "," or "$" + name in text})
            answers.append(sorted(map(repr, rows)))
        assert answers[0] == answers[1], (text, params)


@pytest.fixture
def sea(own_server):
    server = own_server()
    ferries.create_database(server, "sea").close()
    db = Sailor(server)
    create_tables(db)
    return db


def random_write(dice):
    a, b = dice.randrange(NODES), dice.randrange(NODES)
    log = " ".join(dice.choices(WORDS, k=dice.randrange(5)))
    return dice.choice([
        f"INSERT INTO sound VALUES ({a}, {b}, {a % 9}), ({b}, {b}, NULL), ({a}, NULL, 1)",
        f"INSERT INTO sound SELECT i, (i * {a} + {b}) % {NODES}, 3 FROM generate_series(0, 30) i",
        f"DELETE FROM sound WHERE src = {a} OR dst = {b}",
        f"DELETE FROM sound WHERE ctid >= '({dice.randrange(6, 14)},0)'",
        f"UPDATE sound SET miles = {b % 9} WHERE src = {a}",
        f"UPDATE sound SET dst = {b} WHERE src = {a}",
        f"SELECT FROM sound WHERE src = {a} FOR SHARE",
        f"UPDATE isle SET log = nullif('{log}', '') WHERE id IN ({a}, {b})",
        f"INSERT INTO isle VALUES ({NODES + a}, '{log}') ON CONFLICT DO NOTHING",
        f"DELETE FROM isle WHERE id = {NODES + a}",
    ])


class Voyage:
    """Writers, readers with old snapshots and maintenance, taking random turns."""

    def __init__(self, db, seed, standby):
        self.dice = random.Random(seed)
        self.db = db
        self.standby = standby
        self.crew = [self.board() for _ in range(4)]
        self.admin = db.another()

    def board(self):
        sailor = Sailor(self.db.server)
        sailor.sql("SET lock_timeout = '20ms'")
        sailor.savepoint = False
        return sailor

    @staticmethod
    def attempt(sailor, statement):
        """What has to wait for another's turn is given up."""
        try:
            sailor.sql(statement)
        except psycopg2.Error as error:
            assert error.pgcode in ("55P03", "40001"), error
            sailor.sql("ROLLBACK")
            sailor.savepoint = False

    def take_turn(self):
        dice = self.dice
        sailor = dice.choice(self.crew)
        roll = dice.random()
        if sailor.connection.info.transaction_status == psycopg2.extensions.TRANSACTION_STATUS_IDLE:
            level = dice.choice(["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])
            sailor.sql(f"BEGIN ISOLATION LEVEL {level}")
            sailor.savepoint = False
        if roll < 0.45:
            try:
                sailor.compare(dice)
            except psycopg2.errors.SerializationFailure:
                sailor.sql("ROLLBACK")
        elif roll < 0.68:
            self.attempt(sailor, random_write(dice))
        elif roll < 0.74:
            sailor.sql("ROLLBACK TO mark" if sailor.savepoint else "SAVEPOINT mark")
            sailor.savepoint = True
        elif roll < 0.90:
            self.attempt(sailor, dice.choice(["COMMIT", "COMMIT", "ROLLBACK"]))
        elif roll < 0.96:
            self.db.sql(f"VACUUM ({dice.choice(['FREEZE', 'INDEX_CLEANUP on'])}, TRUNCATE false)")
        elif roll < 0.97:
            self.admin.sql("SELECT pg_terminate_backend(%s, 60000)", sailor.pid)
            self.crew[self.crew.index(sailor)] = self.board()
        else:
            self.rewrite()

    def rewrite(self):
        """These need the tables to themselves."""
        for sailor in self.crew:
            self.attempt(sailor, "COMMIT")
        action = self.dice.choice(["vacuum", "vacuum", "vacuum", "cluster", "truncate", "drop"])
        if action == "vacuum":
            self.db.sql("VACUUM isle, sound")
        elif action == "cluster":
            self.db.sql("CLUSTER sound USING sound_ahead; CLUSTER isle USING isle_pkey")
        elif action == "truncate":
            self.db.sql("BEGIN; TRUNCATE sound; " + random_write(self.dice))
            self.db.compare(self.dice)
            self.db.sql(self.dice.choice(["COMMIT", "ROLLBACK", "ROLLBACK"]))
        else:
            self.db.sql("DROP TABLE sound, isle")
            create_tables(self.db)

    def check_standby(self):
        """Replay is paused, so that both answers are of one state, and may be holding a lock."""
        position = self.db.value("SELECT pg_current_wal_flush_lsn()")
        wait_until(lambda: self.standby.value("SELECT pg_last_wal_replay_lsn() >= %s", position))
        self.standby.sql("SELECT pg_wal_replay_pause()")
        wait_until(lambda: self.standby.value("SELECT pg_get_wal_replay_pause_state()") == "paused")
        if not self.standby.sql("SELECT FROM pg_locks WHERE mode = 'AccessExclusiveLock'"):
            for _ in range(4):
                self.standby.compare(self.dice)
        self.standby.sql("SELECT pg_wal_replay_resume()")


@pytest.mark.parametrize("seed", range(int(os.environ.get("KEPT_SEEDS", 2))))
def test_random_interleavings(sea, seed):
    standby = Sailor(sea.server.standby(), user="postgres")
    voyage = Voyage(sea, seed, standby)
    most_uses = {}
    for turn in range(1500):
        voyage.take_turn()
        if turn % 50 == 0:
            voyage.check_standby()
            for client in (sea, standby):
                uses = sum(uses for _, _, uses in client.copies())
                most_uses[client] = max(uses, most_uses.get(client, 0))

    # The copies took part, and no statement has left a claim behind.
    assert most_uses[sea] > 50 and most_uses[standby] > 5
    assert {users for _, users, _ in sea.copies()} == {0}
    assert "terminated by signal" not in sea.server.log.read_text()


def test_connections_share_a_copy(sea):
    expected = sea.run(REACH)
    built = sea.value("SELECT built_at FROM dql.kept")
    other = Sailor(sea.server)
    assert other.run(REACH) == expected
    assert other.sql("SELECT built_at, uses FROM dql.kept") == [(built, 2)]


def set_cap(db, kilobytes):
    admin = db.another()
    admin.sql("LOAD 'dql'")
    admin.sql("ALTER SYSTEM SET dql.keep_mem = %s", kilobytes)
    admin.sql("SELECT pg_reload_conf()")
    wait_until(lambda: db.value("SELECT setting FROM pg_settings WHERE name = 'dql.keep_mem'")
               == str(kilobytes))


def shared_kilobytes(db):
    """Of the dynamic shared memory that a backend maps, what is resident."""
    mappings = Path(f"/proc/{db.pid}/smaps").read_text().split("/dev/shm/PostgreSQL.")[1:]
    return sum(int(mapping.split("Rss:")[1].split()[0]) for mapping in mappings)


def test_cap(sea):
    sea.sql("SET dql.traversal_mode = csr")
    for name in "abc":
        create_tables(sea, name, name + "_link", 5000)
    reach = {name: f"select count {{ x: {name}, x.id == 1, x.{name}_link+(y) }}" for name in "abc"}
    expected = sea.run(reach["a"])
    size = sea.value("SELECT bytes / 1024 FROM dql.kept")
    with fails("42501"):
        sea.sql("ALTER SYSTEM SET dql.keep_mem = '1TB'")
    set_cap(sea, size * 5 // 2)

    # The least recently used goes first.
    assert [sea.run(reach[name]) for name in "bac"] == [expected] * 3
    assert [table for table, _, _ in sea.copies()] == ["a_link", "c_link"]

    # A full cache only costs speed, and an idle connection holds none of what has gone.
    idle = Sailor(sea.server)
    idle.sql("SET dql.traversal_mode = csr")
    assert idle.run(reach["a"]) == expected
    before = shared_kilobytes(idle)
    set_cap(sea, size // 2)
    assert [sea.run(reach[name]) for name in "abc"] == [expected] * 3
    assert sea.copies() == []
    assert shared_kilobytes(idle) < before - size // 4

    set_cap(sea, size * 10)
    assert sea.run(reach["a"]) == expected
    assert [table for table, _, _ in sea.copies()] == ["a_link"]


def test_system_refuses_shared_memory(own_server):
    """A limit on the size of files, just above a WAL segment's, stands in for a full /dev/shm."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000_000, limits[1]))
    try:
        server = own_server()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    ferries.create_database(server, "sea").close()
    db = Sailor(server)
    db.sql("""CREATE TABLE wide AS
              SELECT i, i + 1 AS j, repeat('x', 100000) FROM generate_series(1, 300) i""")
    for _ in range(2):
        assert db.value("""
            SELECT count(*) FROM dql.expand('any', 'TABLE wide', NULL, NULL, NULL, 1, 5, NULL, 1)
                                 s (n int, length int, nodes int[], labels text[])""") == 5
    assert db.copies() == []
    assert server.log.read_text().count("dql could not get shared memory") == 1


def test_a_copy_in_use_outlasts_its_replacement(sea):
    text = "select b.id from a: Isle, a.id == 1, a.sound+(b)"
    sea.sql("SET dql.traversal_mode = csr")
    expected = sea.names(text)
    sea.sql("BEGIN; SELECT dql.open(%s)", text)
    first = sea.column("FETCH 3 FROM dql")

    other = Sailor(sea.server)
    other.sql("SET dql.traversal_mode = csr; UPDATE sound SET dst = src")
    other.sql("SELECT txid_current()")
    for _ in range(5):
        assert other.names(text) == [1]
    assert sorted(users for _, users, _ in other.copies()) == [0, 1]

    assert sorted(first + sea.column("FETCH ALL FROM dql")) == expected
    other.another().sql("SELECT pg_terminate_backend(%s, 60000)", sea.pid)
    assert [users for _, users, _ in other.copies()] == [0]


@pytest.mark.parametrize("how", ["cancel", "terminate", "kill"])
def test_builder_that_is_stopped(sea, how):
    sea.sql("INSERT INTO isle SELECT i, repeat('kelps ', 3000) FROM generate_series(1000, 1300) i")
    admin = sea.another()
    future = sea.start("SELECT dql.run(%s)", RANK)
    wait_until(lambda: future.done() or admin.value(
        """SELECT state = 'active' AND clock_timestamp() > query_start + '0.05 s'
           FROM pg_stat_activity WHERE pid = %s""", sea.pid))
    if how == "kill":
        os.kill(sea.pid, signal.SIGKILL)
    else:
        admin.sql(f"SELECT pg_{how}_backend(%s)", sea.pid)
    with pytest.raises(psycopg2.Error):
        future.result()
    if how == "kill":
        wait_until(lambda: "reinitializing" in sea.server.log.read_text())
        sea.server.wait_until_ready()
    elif how == "terminate":
        wait_until(lambda: not admin.sql("SELECT FROM pg_stat_activity WHERE pid = %s", sea.pid))

    successor = Sailor(sea.server)
    assert successor.names(RANK) == [1000]
    assert successor.copies() == [("isle", 0, 1)]
