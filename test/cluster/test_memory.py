"""100,000 calls leave a backend's memory as it was, even within one transaction."""

import pytest

from ferries import READS, TRAVERSALS, UPDATES, create_reader

# Less than 3 bytes for each of 100,000 calls; the smallest allocation takes 16.
SLACK = 256 * 1024

# The resident size also counts what libraries such as PCRE2 take from malloc.
MEASURE = r"""
    CREATE FUNCTION used(OUT contexts bigint, OUT resident bigint) SECURITY DEFINER LANGUAGE sql
    AS $$ SELECT sum(used_bytes),
                 1024 * substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')::bigint
          FROM pg_backend_memory_contexts $$"""


def assert_flat(db, statement, *arguments, calls=100_000, resident_slack=8 * SLACK):
    """Runs a PL/pgSQL statement, in which i counts the calls, after 10,000 to fill the caches."""
    db.another().sql(MEASURE)
    db.sql(f"""
        CREATE FUNCTION growth(OUT contexts bigint, OUT resident bigint) LANGUAGE plpgsql AS $body$
        DECLARE
            warm record := used();
        BEGIN
            FOR i IN -10000..{calls} LOOP
                {statement};
                IF i = 0 THEN warm := used(); END IF;
            END LOOP;
            SELECT u.contexts - warm.contexts, u.resident - warm.resident
            INTO contexts, resident FROM used() u;
        END $body$""", *arguments)
    (contexts, resident), = db.sql("SELECT * FROM growth()")
    assert contexts < SLACK and resident < resident_slack


@pytest.mark.parametrize("notation", READS)
def test_function(db, notation):
    create_reader(db, notation)
    assert_flat(db, "PERFORM deeper(i)")


@pytest.mark.parametrize("notation", READS)
def test_run(db, notation):
    assert_flat(db, "PERFORM dql.run(%s, jsonb_build_object('least', i))", READS[notation])


def test_assertion(db):
    assert_flat(db, "PERFORM dql.run(%s)", "_(n @ 1) (~~assert , n = 1 ~~)")


def test_regular_expression(db):
    db.define("scalar type Code extending str { constraint regexp('^-?[0-9]+$'); }")
    assert_flat(db, "PERFORM i::text::code")


@pytest.mark.parametrize("notation", UPDATES)
def test_write(db, notation):
    db.sql("DELETE FROM ferry; DELETE FROM harbour WHERE id = 2")
    assert_flat(db, "PERFORM dql.run(%s, jsonb_build_object('metres', i))", UPDATES[notation],
                calls=20_000)


@pytest.mark.parametrize("mode", ["indexed", "csr"])
def test_traversal(db, mode):
    db.sql("SET dql.traversal_mode = %s", mode)
    assert_flat(db, "PERFORM dql.run(%s)", TRAVERSALS["match"], calls=10_000)


def test_texts_that_never_repeat(db):
    """The cache is full, and malloc takes a while to settle.  Each text would keep 30 kB."""
    assert_flat(db, "PERFORM dql.run('harbour(*), depth > ' || (i + 200000))", calls=10_000,
                resident_slack=64 * SLACK)


@pytest.mark.parametrize("text", ["harbour(*", "harbour(*) |> (nothing)", "_(n @ 0) |> (1 / n)"])
def test_errors(db, text):
    assert_flat(db, "BEGIN PERFORM dql.run(%s); EXCEPTION WHEN OTHERS THEN END", text, calls=10_000)


@pytest.mark.parametrize("call", [
    "SELECT count(*) FROM many()",
    "SELECT count(*) FROM dql.query(TEXT) AS (n integer, filler text)",
    "SELECT dql.open(TEXT); MOVE ALL IN dql",
])
def test_large_result_is_not_held_in_memory(db, call):
    """100 MB of rows, under a work_mem of 1 MB."""
    text = '_(k @ 1) |> (generate_series:(1, 100000) as n)'
    text += ' |> +(repeat:(cast:(n % 10, "text"), 1000) as filler)'
    db.sql("CREATE FUNCTION many() RETURNS TABLE (n integer, filler text) LANGUAGE dql AS %s", text)
    db.sql("SET work_mem = '1MB'; SET jit = off")
    admin = db.another()
    peak = r"SELECT substring(pg_read_file(%s) FROM 'VmHWM:\s*(\d+)')::bigint * 1024"
    before = admin.value(peak, f"/proc/{db.pid}/status")
    db.sql(call.replace("TEXT", f"$${text}$$"))
    assert admin.value(peak, f"/proc/{db.pid}/status") - before < 30_000_000
