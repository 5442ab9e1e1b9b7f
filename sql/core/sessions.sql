-- What a session has set or done changes no value, and what it keeps lasts no longer and no shorter than it should
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA sessions;
SET search_path = sessions;
CREATE TABLE tide (id integer PRIMARY KEY, at timestamptz, lag interval, day date, open tstzrange, height float8);
INSERT INTO tide VALUES (1, '2020-01-01 12:00+00', '-1 day +2 hours', '2020-03-04', NULL, 0.1::float8 + 0.2),
                        (2, '2020-01-01 14:00+00', '-1 day -2 hours', '2020-04-03', NULL, 0.3);

-- A literal is read under the settings of each call, whether its plan is ours or a prepared statement's
CREATE FUNCTION ids(source text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(r ->> 'id', ',') FROM json_array_elements(dql.run(source)) r);
CREATE FUNCTION early() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ tide(*), at < "2020-01-01 13:00" |> (id) $$;
CREATE FUNCTION lagging() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ tide(*), lag = "-1 2:00:00" |> (id) $$;
CREATE FUNCTION dated() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ tide(*), day = "03/04/2020" |> (id) $$;
PREPARE inlined AS SELECT ARRAY(SELECT * FROM early()), ARRAY(SELECT * FROM lagging()), ARRAY(SELECT * FROM dated());
PREPARE kept AS SELECT ids('tide(*), at < "2020-01-01 13:00"'), ids('tide(*), lag = "-1 2:00:00"'), ids('tide(*), day = "03/04/2020"');
SET TimeZone = 'UTC'; SET IntervalStyle = postgres; SET DateStyle = 'ISO, MDY';
EXECUTE inlined;
EXECUTE kept;
SET IntervalStyle = sql_standard;
EXECUTE kept;
SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'ISO, DMY';
EXECUTE inlined;
EXECUTE kept;
RESET TimeZone; RESET IntervalStyle; RESET DateStyle;

-- One that reads the clock does so at each call
CREATE FUNCTION moments() RETURNS TABLE (a timestamptz, b tstzrange, c timestamptz[], d timestamptz) LANGUAGE dql AS $$
    _(a, b, c, d @ cast:(" now", "timestamptz"), cast:("[now,)", "tstzrange"), cast:("{NOW}", "timestamptz[]"),
                   cast:("08:00 today", "timestamptz"))
$$;
SELECT count(*) FROM moments();
SELECT a = now(), lower(b) = now(), c[1] = now() FROM moments();
SELECT dql.sql('tide(*), at < "08:00 today" |> (id)') LIKE '%::text%';

-- A value that goes from one statement to the next loses no digits
SET extra_float_digits = -5;
SELECT dql.run('let t = @query(tide | id == 1 ?-> height)  @query(tide | height == {t.height} ??-> id)');
RESET extra_float_digits;

-- The whole row of an inlined function, in a write
CREATE TABLE buoy (id integer PRIMARY KEY, name text);
INSERT INTO buoy VALUES (1, 'a');
CREATE FUNCTION buoys() RETURNS SETOF buoy STABLE LANGUAGE dql AS $$ buoy(*) |> #(id) $$;
UPDATE buoy SET name = 'b' FROM buoys() g WHERE g.id = buoy.id RETURNING g;
DELETE FROM buoy USING buoys() g WHERE g.id = buoy.id RETURNING g;

-- A program survives DDL on other tables.  An immutable call is evaluated only in planning.
CREATE FUNCTION compiling() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'planning'; RETURN true; END $$;
CREATE FUNCTION probe() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ Tide(*), compiling:(), id = 1 |> (id) $$;
PREPARE probe AS SELECT * FROM probe();
CREATE TABLE other (id integer PRIMARY KEY);
SELECT probe();
EXECUTE probe;
ALTER TABLE other ADD note text;
CREATE TABLE another (other_id integer REFERENCES other);
CREATE INDEX ON another (other_id);
ANALYZE other;
DROP TABLE another;
SELECT probe();
EXECUTE probe;

-- but not a table that takes its name
ALTER TABLE other RENAME TO "Tide";
SELECT probe();
EXECUTE probe;
DROP TABLE "Tide";

-- nor a change to a role that it follows, or to a composite type that it reads
CREATE TABLE sounding (tide_id integer REFERENCES tide);
SELECT dql.run('@query(tide | id == 1 ?-> id, sounding)');
ALTER TABLE sounding RENAME TO reading;
\set VERBOSITY terse
SELECT dql.run('@query(tide | id == 1 ?-> id, sounding)');
CREATE TYPE spot AS (x integer);
SELECT dql.run('_(s @ cast:($s, "spot"))', '{"s": "(1)"}');
ALTER TYPE spot RENAME ATTRIBUTE x TO y;
SELECT dql.run('_(s @ cast:($s, "spot"))', '{"s": "(1)"}');

-- A role sees only its own verdicts
CREATE ROLE regress_dql_first;
CREATE ROLE regress_dql_second;
SET ROLE regress_dql_first;
SELECT dql.run('_(secret @ 1) (~~assert:mine , secret = 1 ~~)');
SET ROLE regress_dql_second;
SELECT name, query FROM dql.assertions;
SELECT dql.run('_(n @ 2) (~~assert:mine , n = 2 ~~)');
SELECT name, query FROM dql.assertions;
SET ROLE regress_dql_first;
SELECT name, query FROM dql.assertions;
RESET ROLE;
DROP ROLE regress_dql_first, regress_dql_second;

-- PostgreSQL 18's constraints that promise less than they seem to
DO $do$
BEGIN
    IF current_setting('server_version_num')::integer < 180000 THEN
        RETURN;
    END IF;
    CREATE TABLE gauge AS SELECT NULL::integer AS n;
    EXECUTE 'ALTER TABLE gauge ADD NOT NULL n NOT VALID';
    ASSERT json_array_length(dql.run('gauge(*), n != 1')) = 1;
    EXECUTE 'CREATE TABLE berth (no int4range, during daterange, PRIMARY KEY (no, during WITHOUT OVERLAPS))';
    EXECUTE 'CREATE TABLE stay (no int4range, during daterange, FOREIGN KEY (no, PERIOD during) REFERENCES berth (no, PERIOD during))';
    ASSERT NOT EXISTS (SELECT FROM dql.model WHERE type IN ('berth', 'stay') AND kind = 'role');
END $do$;

SET client_min_messages = warning;
DROP SCHEMA sessions CASCADE;
