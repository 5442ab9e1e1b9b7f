-- The functions of schema dql
\set SHOW_CONTEXT never
CREATE SCHEMA calls;
SET search_path = calls;
SET DateStyle = ISO;
CREATE TABLE buoy (id integer PRIMARY KEY, name varchar(20), lit boolean, laid date, kg numeric(5,1), spec json);
INSERT INTO buoy VALUES
    (1, 'Outer "Mark"', true, '2020-02-29', 410.5, '{"b": 1, "a": 2}'),
    (2, E'Two\nLines\\', NULL, NULL, NULL, NULL);

-- dql.run writes what to_json would
SELECT dql.run('buoy(*) |> #(id)');
SELECT dql.run('buoy(*) |> #(id)')::jsonb = jsonb_agg(buoy ORDER BY id) AS same FROM buoy;
SELECT dql.run('-- nothing to do') IS NULL AS no_result, dql.run('buoy(*), id = 9', NULL) AS no_rows;
SELECT dql.run(NULL);
SELECT dql.run('buoy(*)', '7');

-- Parameters stay data
SELECT dql.run('buoy(*), name = $n |> (id)', '{"n": "x''; DROP TABLE buoy; --"}');
SELECT dql.run('buoy(*), laid > $1, id in $2 |> (id)', '["2020-01-01", [1.0, 2]]');
SELECT dql.run('buoy(*), id in $1', '[[1.5]]');
\set SHOW_CONTEXT errors
SELECT dql.run('buoy(*), laid > $d', '{"d": "soon"}');
\set SHOW_CONTEXT never
SELECT dql.sql('buoy(*), name = $n, id > $least, laid < $n |> (id)', '{"n": "2020-01-01", "least": 0}');

-- An object becomes a row by key, and a misspelt key is not lost
CREATE TYPE fix AS (north integer, east integer);
CREATE TABLE wreck (at fix);
SELECT dql.run('@insert(wreck |< at: {at} ?-> at)', '{"at": {"east": 2}}');
SELECT dql.run('@insert(wreck |< at: {at} ?-> at)', '{"at": {"nroth": 1, "east": 2}}');

-- Settings that change how SQL is read do not change a text's meaning
SET transform_null_equals = on;
SET standard_conforming_strings = off;
SELECT dql.run('buoy(*), lit == null |> (id)'), dql.run(E'_(s @ "a\\b''c")');
RESET transform_null_equals;
RESET standard_conforming_strings;

SELECT * FROM dql.query('buoy(*) |> #(id) |> (id, kg)') AS t(id bigint, kg integer);
SELECT * FROM dql.query('buoy(*) |> (id)') AS t(id date);
SELECT * FROM dql.describe('buoy(*) |> +(id / 0 as never)');

-- dql.explain runs a write only if asked to, and then once
SET enable_seqscan = off;
SELECT regexp_replace(line, '  \(.*', '') AS line FROM dql.explain('buoy(*), id = $n |> (name)', '{"n": 1}') line;
RESET enable_seqscan;
SELECT count(*) > 0 AS planned FROM dql.explain('_(id @ 3) |> insert!(buoy(*))(*)');
SELECT count(*) FROM buoy;
SELECT bool_or(line LIKE 'Insert on buoy%actual%') AS measured
FROM dql.explain('_(id @ 3) |> insert!(buoy(*))(*)', execute => true) line;
SELECT count(*) FROM buoy;

-- Outside a transaction block the cursor is held
SELECT dql.open('buoy(*) |> #(id) |> (id, lit)');
FETCH 1 FROM dql;
FETCH ALL FROM dql;
BEGIN;
SELECT dql.open('buoy(*) |> (id)', name => 'inside');
SELECT name, is_holdable FROM pg_cursors ORDER BY name;
COMMIT;
FETCH ALL FROM inside;

-- A write is done at once, whether or not its cursor is read
SELECT dql.open('@insert(buoy |< id: 4 |< name: "Inner" ?-> id, name)');
SELECT count(*) FROM buoy;
FETCH ALL FROM dql;
CLOSE dql;
DECLARE mine CURSOR WITH HOLD FOR SELECT 1;
SELECT dql.open('buoy(*)', name => 'mine');
CLOSE mine;
SELECT dql.open('');
SELECT dql.open('buoy(*)', name => '');

-- dql.define and DO are all or nothing
DO LANGUAGE dql $$
    _(id @ 5) |> insert!(buoy(*))(*)
    buoy(*) (~~assert:few ~> count:(*) as n, n < 5 ~~)
$$;
SELECT count(*) FROM buoy;

-- dql.test undoes its writes, and its verdicts stay
SELECT * FROM dql.test($$
    buoy!!(*), id > 1 |> delete!(buoy(*))(*)
    buoy(*) (~~assert:few ~> count:(*) as n, n < 5 ~~) (~~assert:dark , lit = false ~~)
$$);
SELECT count(*) FROM buoy;
SELECT name, passed, query FROM dql.assertions;

-- The log keeps the newest 10,000
SELECT count(dql.run(format('_(n @ 1) (~~assert:v%s ~~)', n))) FROM generate_series(1, 10001) n;
SELECT count(*), bool_or(name = 'v1') AS oldest, bool_or(name = 'v10001') AS newest FROM dql.assertions;

SET dql.danger.unbounded = 3;
SELECT * FROM dql.gates;
SET dql.danger.nulljoin = on;
SET dql.on_asert = warn;

SET client_min_messages = warning;
DROP SCHEMA calls CASCADE;
