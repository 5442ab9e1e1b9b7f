"""A server that dies in the middle of a write keeps none of it."""

import json
import os
import signal

import psycopg2
import pytest

import ferries
from client import Client, wait_until

# The write stops at its very last row, for as long as someone holds this lock.
STALL = """
    CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
    CREATE TRIGGER stall BEFORE INSERT ON ferry FOR EACH ROW EXECUTE FUNCTION stall()"""
CONTENTS = "SELECT h::text FROM harbour h UNION ALL SELECT f::text FROM ferry f ORDER BY 1"
NEW_HARBOURS = range(100, 5100)

WRITES = {
    "transaction": ("SELECT dql.run(%s, %s)", """
        @transaction {
            @update(harbour | id == 1 |< name: "Renamed" .)
            @insert(harbour * each {ids} -> n |< id: {n} |< name: "New" .)
            @insert(ferry |< origin: 1 |< destination: 100 .)
        }""", json.dumps({"ids": list(NEW_HARBOURS)})),
    "load": ("SELECT dql.load(%s)", "\n".join(map(json.dumps, [
        {"type": "Harbour", "data": {"id": 1, "name": "Renamed"}},
        *({"type": "Harbour", "data": {"id": n, "name": "New"}} for n in NEW_HARBOURS),
        {"edge": "Ferry", "from": 1, "to": 100}]))),
}


@pytest.mark.parametrize("write", WRITES)
def test_killed_in_a_write(own_server, write):
    server = own_server()
    writer = ferries.load(ferries.create_database(server, "sea"))
    writer.sql(STALL)
    before = writer.sql(CONTENTS)
    admin = writer.another()
    admin.sql("SELECT pg_advisory_lock(1)")
    future = writer.start(*WRITES[write])
    admin.wait_until_blocking(writer, future)

    # Half of the write is now on disk.
    admin.sql("CHECKPOINT")
    assert admin.value("SELECT pg_relation_size('harbour')") > 100_000
    os.kill(writer.pid, signal.SIGKILL)
    with pytest.raises(psycopg2.OperationalError):
        future.result()
    wait_until(lambda: "automatic recovery in progress" in server.log.read_text())
    server.wait_until_ready()

    writer = Client(server, "sea", "owner")
    assert writer.sql(CONTENTS) == before

    # The same write, once committed, outlasts a crash whole.
    writer.sql(*WRITES[write])
    after = writer.sql(CONTENTS)
    assert len(after) == len(before) + len(NEW_HARBOURS) + 1
    server.stop(signal.SIGQUIT)
    assert Client(server.start(), "sea").sql(CONTENTS) == after
