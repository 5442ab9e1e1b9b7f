-- Kept programs follow the catalogs, search_path, the role and the settings
\set SHOW_CONTEXT never
CREATE SCHEMA front;
CREATE SCHEMA back;
SET search_path = front, back;
CREATE TABLE back.crate (id integer NOT NULL, kg integer);
INSERT INTO back.crate VALUES (1, 10), (2, NULL);

CREATE FUNCTION crates() RETURNS json LANGUAGE dql AS $$ crate(*) |> #(id) $$;
SELECT crates();
ALTER TABLE crate ADD note text, ALTER kg TYPE text;
SELECT crates();

-- A change that is rolled back
BEGIN;
ALTER TABLE crate DROP note;
SELECT crates();
ROLLBACK;
SELECT crates();

-- A new table wins the name, and search_path gives it back
CREATE TABLE front.crate AS SELECT 7 AS id;
SELECT crates(), dql.run('crate(*) |> (id)');
SET search_path = back, front;
SELECT crates(), dql.run('crate(*) |> (id)');
DROP TABLE front.crate;

-- A result that no longer fits is an error, not garbage
CREATE FUNCTION first_kg() RETURNS text LANGUAGE dql AS $$ crate(*) |> #(id) |> (kg) $$;
CREATE FUNCTION first_id() RETURNS integer LANGUAGE dql AS $$ crate(*) |> #(id) |> (id) $$;
SELECT first_kg(), first_id();
ALTER TABLE crate ALTER kg TYPE numeric(4,1) USING kg::numeric, ALTER id TYPE text;
SELECT first_kg();
SELECT first_id();

-- NOT NULL let "=" stand for null-safe equality, until it was dropped
CREATE FUNCTION with_id(k text) RETURNS bigint LANGUAGE dql AS $$ crate(*), id = k ~> count:(*) $$;
SELECT with_id(NULL);
ALTER TABLE crate ALTER id DROP NOT NULL;
INSERT INTO crate VALUES (NULL);
SELECT with_id(NULL);

-- A function that is replaced while it runs finishes as it was
CREATE FUNCTION replace_it() RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    CREATE OR REPLACE FUNCTION version_of() RETURNS integer LANGUAGE dql AS '_(v @ 2)';
    RETURN version_of();
END $$;
CREATE FUNCTION version_of() RETURNS integer LANGUAGE dql AS $$ _(v @ replace_it:()) _(v @ 1) $$;
SELECT version_of();
SELECT version_of();

-- A type that is dropped and made again, and a temporary table that wins a name
CREATE TYPE grade AS ENUM ('low');
SELECT dql.run('_(g @ cast:($g, "grade"))', '{"g": "low"}');
DROP TYPE grade;
CREATE DOMAIN grade AS integer;
SELECT dql.run('_(g @ cast:($g, "grade"))', '{"g": "3"}');
SELECT dql.run('crate(*) ~> count:(*)');
CREATE TEMPORARY TABLE crate ();
SELECT dql.run('crate(*) ~> count:(*)');
DROP TABLE pg_temp.crate;
SELECT dql.run('crate(*) ~> count:(*)');

-- A gate that closes again
SET dql.danger.cartesian = on;
CREATE FUNCTION pairs() RETURNS bigint LANGUAGE dql AS $$ crate(*) as a, crate(*) as b ~> count:(*) $$;
SELECT pairs();
RESET dql.danger.cartesian;
SELECT pairs();

-- One text, with parameters of changing types
SELECT p, dql.run('_(v @ $x)', p) FROM unnest('{"{\"x\": 1}", "{\"x\": 5000000000}", "{\"x\": 1.5}", "{\"x\": \"a\"}",
    "{\"x\": null}", "{\"x\": true}", "{\"x\": [1, 2]}", "{\"x\": [1, \"a\"]}", "{\"x\": {\"k\": 1}}", "{\"x\": 2}"}'::jsonb[]) p;

-- A literal time is read in the current zone
SET TimeZone = 'UTC';
SELECT dql.run($$_(t @ date_part:("epoch", cast:("1970-01-02", "timestamptz")))$$);
SET TimeZone = 'Etc/GMT-1';
SELECT dql.run($$_(t @ date_part:("epoch", cast:("1970-01-02", "timestamptz")))$$);
RESET TimeZone;

-- The cache is bounded
SELECT count(dql.run(format('_(n @ %s)', n))) FROM generate_series(1, 2000) n;
SELECT count(*) <= 512 AS bounded FROM pg_backend_memory_contexts WHERE name = 'dql script';

-- A text that is evicted while it runs, and a cursor that outlasts its text
CREATE FUNCTION flood() RETURNS bigint LANGUAGE sql
AS $$ SELECT count(dql.run(format('_(m @ %s)', n))) FROM generate_series(1, 600) n $$;
BEGIN;
SELECT dql.open('_(n @ 1; 2) |> (n * $k as n)', '{"k": 7}');
SELECT dql.run('_(n @ flood:()) (~~assert , n = 600 ~~)  _(after @ flood:())');
FETCH ALL FROM dql;
COMMIT;

SET client_min_messages = warning;
DROP SCHEMA front, back CASCADE;
