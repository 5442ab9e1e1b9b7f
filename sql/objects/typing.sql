-- The types that strings, parameters and a batch's values take.
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never
SET client_min_messages = warning;
SET timezone = 'UTC';
CREATE SCHEMA objects_typing;
SET search_path = objects_typing;

CREATE TYPE rig AS ENUM ('sloop', 'ketch', 'yawl');
CREATE TABLE boats (
    id int PRIMARY KEY, name text, rig rig, built date, seen timestamptz, afloat boolean, papers jsonb, note json);
INSERT INTO boats VALUES (1, 'auk', 'sloop', '2000-01-31', '2020-06-01', true, '"lost"'),
                         (2, 'gull', 'yawl', '2005-01-01', NULL, false, '3');

-- 2.0 is compared as an integer, so it can use an index, but it still divides as a decimal
SELECT dql.sql('@query(boats | id == {n} or id in [{n}, 7] | half: id / {n} ??-> half)', '{"n": 2.0}');
SELECT n, dql.run('@query(boats | id >= {n} | half: 1 / {n} ??-> id, half)', jsonb_build_object('n', n))
FROM unnest(ARRAY[2.0, 1.5, 2, 4000000000.0]) n;
SET enable_seqscan = off;
SELECT line ~ 'Index' FROM dql.explain('boats(*), id = $n', '{"n": 2.0}') line LIMIT 1;
RESET enable_seqscan;

-- a string that could not be added is joined, and one with units is a span of time
SELECT e, dql.run('let tag = "no. " @query(boats | id == 1 | v: ' || e || ' ?-> v)', '{"s": "a", "n": 7, "d": 2.0}')
FROM unnest(ARRAY[
    '{s} + "-" + {n}', '{tag} + id', '"1" + id', 'rig + "!"', '{s} + afloat', '"built " + built',
    'built + {d}', 'built + "1 month"', 'built - "1999-12-31"', 'seen - "1 day 2 hours"']) e;
SELECT s, dql.run('@query(boats | id == 1 | v: seen - {s} ?-> v)', jsonb_build_object('s', s))
FROM unnest(ARRAY['3 days', '5 dec 2019', '1.5 hours', NULL]) s;

-- beside JSON a value is that JSON, in a function's body too
CREATE FUNCTION papered(n int) RETURNS int[] STABLE LANGUAGE dql AS $$
    @query(boats | papers in ["lost", {n + 0}] | papers between "a" and 5 | order id ??-> id)
$$;
SELECT papered(3), papered(4), dql.run('@query(boats | papers == {n} ??-> id)', '{"n": 3}');

-- a bound string or null takes its result column's type, as does a value that is not known yet
SELECT * FROM dql.query('@query(boats | d: {d} | n: {n} ?-> d, n)', '{"d": "2020-02-01", "n": null}') AS t (d date, n int);
CREATE FUNCTION fleet() RETURNS TABLE (id int, total int) LANGUAGE dql AS $$
    let n = @query(boats ?-> count)
    @query(boats | total: {n} | order id ??-> id, total)
$$;
SELECT * FROM fleet();

-- an argument of a JSON type is written as it is
CREATE FUNCTION annotate(n json, p jsonb) RETURNS json LANGUAGE dql AS $$
    @update(boats | id == 1 |< note: {n} |< papers: {p} ?-> note)
$$;
SELECT annotate('{"b": 1, "a": 2}', 'null');
SELECT jsonb_typeof(papers) FROM boats WHERE id = 1;

-- a batch takes and refuses what a single insert does, and tells which element failed
\set SHOW_CONTEXT errors
SELECT dql.run('@insert(boats * each {[{a: "x", b: 1}]} -> e |< id: 3 |< name: {e.a} + "-" + {e.b} ?-> name)');
SELECT dql.run('@insert(boats * each {["4", 2.5]} -> e |< id: {e} * 2 .)');
SELECT dql.run('@insert(boats * each {[true, 1]} -> e, i |< id: {i + 4} |< afloat: {e} .)');
SELECT dql.run('@insert(boats * each {[{id: 4}, 5]} -> e |< id: {e.id} .)');
\set SHOW_CONTEXT never
SELECT dql.define('@schema Boat { rig: enum["sloop", "ketch"] } let Boats = db.bind(Boat, "boats")');
SELECT dql.run('@insert(Boats * each {["ketch", "raft"]} -> e, i |< id: {i + 4} |< rig: {e} .)');
SELECT dql.run('@insert(Boats * each {["ketch"]} -> e |< id: 4 |< rig: {e} ?-> rig)');

-- an option may differ from one call to the next
CREATE TABLE tickets (id uuid, name text);
CREATE FUNCTION issue(made boolean, needed boolean) RETURNS void LANGUAGE dql AS $$
    @schema Ticket { id: uuid(auto: made), name: string(required: needed) }
    let Tickets = db.bind(Ticket, "tickets")
    @insert(Tickets .)
$$;
SELECT issue(true, false), issue(false, false), issue(true, false);
SELECT issue(true, true);
SELECT count(id), count(*) FROM tickets;
SELECT dql.run('@schema Ticket { id: int = @now }');

DROP SCHEMA objects_typing CASCADE;
