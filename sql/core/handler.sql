-- LANGUAGE dql: result types, arguments, and checks at creation
\set SHOW_CONTEXT never
CREATE SCHEMA handler;
SET search_path = handler;
CREATE TYPE mood AS ENUM ('calm', 'rough');
CREATE DOMAIN depth AS integer CHECK (VALUE >= 0);
CREATE DOMAIN label AS text NOT NULL;
CREATE TYPE spot AS (x integer, y integer);
CREATE DOMAIN east_spot AS spot CHECK ((VALUE).x > 0);
CREATE TABLE bay (id integer PRIMARY KEY, gone text, name text, sea mood, metres depth, tags text[], at spot);
ALTER TABLE bay DROP COLUMN gone;
INSERT INTO bay VALUES
    (1, 'Aven', 'calm', 12, '{sand,kelp}', '(1,2)'),
    (2, 'Brant', 'rough', 40, '{}', '(-3,4)'),
    (3, NULL, NULL, NULL, NULL, NULL);

-- A table's row type, with a dropped column
CREATE FUNCTION bays() RETURNS SETOF bay LANGUAGE dql AS $$ bay(*) |> #(id) $$;
SELECT * FROM bays();
CREATE FUNCTION one_bay(n integer) RETURNS bay LANGUAGE dql AS $$ bay(*), id = n $$;
SELECT one_bay(2), one_bay(9) IS NULL AS missing;

-- Enums, domains, arrays and composites pass through, both ways
CREATE FUNCTION like_this(s mood, d depth, t text[], p spot) RETURNS TABLE (sea mood, at spot)
LANGUAGE dql AS $$ bay(*), sea = s, metres = d, tags = t, at == p |> (sea, at) $$;
SELECT * FROM like_this('calm', 12, '{sand,kelp}', '(1,2)');

-- An array gathers a column, unless the column is an array
CREATE FUNCTION names() RETURNS text[] LANGUAGE dql AS $$ bay(*) |> #(id desc) |> (name) $$;
CREATE FUNCTION tags_of(n integer) RETURNS text[] LANGUAGE dql AS $$ bay(*), id = n |> (tags) $$;
SELECT names(), tags_of(1), tags_of(9);

-- Results take assignment casts, and so are never cut short
CREATE TYPE brief AS (name varchar(4), metres numeric(4,1));
CREATE FUNCTION brief_of(n integer) RETURNS brief LANGUAGE dql AS $$ bay(*), id = n |> (name, metres) $$;
SELECT brief_of(1);
SELECT brief_of(2);

-- A domain's checks hold for results, missing ones too
CREATE FUNCTION below(n integer) RETURNS depth LANGUAGE dql AS $$ bay(*), id = n |> (metres - 20) $$;
SELECT below(2);
SELECT below(1);
CREATE FUNCTION label_of(n integer) RETURNS label LANGUAGE dql AS $$ bay(*), id = n |> (name) $$;
SELECT label_of(9);
CREATE FUNCTION east(n integer) RETURNS SETOF east_spot LANGUAGE dql AS $$ _(x, y @ $n, 0) $$;
SELECT * FROM east(1);
SELECT * FROM east(-1);

-- One column of the result's own row type is the row
CREATE FUNCTION spots() RETURNS SETOF spot LANGUAGE dql AS $$ bay(*), id < 3 |> #(id) |> (at) $$;
SELECT * FROM spots();

-- record takes its columns from each call
CREATE FUNCTION anything() RETURNS SETOF record LANGUAGE dql AS $$ bay(*), id = 1 |> (id, name) $$;
SELECT * FROM anything() AS t(a numeric, b varchar);
SELECT * FROM anything() AS t(a integer, b text);
SELECT * FROM anything() AS t(a integer);
SELECT anything();

-- Output arguments, in functions and procedures
CREATE FUNCTION split(OUT nm text, n integer, OUT m integer) LANGUAGE dql AS $$ bay(*), id = $1 |> (name, metres) $$;
SELECT * FROM split(2);
CREATE PROCEDURE fetch_name(n integer, OUT nm text) LANGUAGE dql AS $$ bay(*), id = n |> (name) $$;
CALL fetch_name(1, NULL);
CALL fetch_name(9, NULL);

-- What cannot be returned or taken is refused
CREATE FUNCTION f() RETURNS event_trigger LANGUAGE dql AS $$ bay(*) $$;
CREATE FUNCTION f(anyelement) RETURNS integer LANGUAGE dql AS $$ _(n @ 1) $$;
CREATE FUNCTION f() RETURNS integer LANGUAGE dql AS $$ $$;
CREATE FUNCTION f() RETURNS date LANGUAGE dql AS $$ bay(*) |> (id) $$;
CREATE FUNCTION f(least_depth integer) RETURNS json LANGUAGE dql AS $$ bay(*), metres > $least_dept $$;

-- Creating runs nothing; with check_function_bodies off, the call does the checking
CREATE FUNCTION boom() RETURNS integer LANGUAGE dql AS $$ bay(*) (~~assert , id > 9 ~~) |> (id / 0) $$;
SET check_function_bodies = off;
CREATE FUNCTION early() RETURNS bigint LANGUAGE dql AS $$ later(*) ~> count:(*) $$;
RESET check_function_bodies;
SELECT early();
CREATE TABLE later (n integer);
SELECT early();

-- A body may use what it declares; other faults are still found
CREATE PROCEDURE set_up() LANGUAGE dql AS $$ node Reef { name: String @key }  insert Reef { name: "Hen" } $$;
SELECT to_regclass('reef') IS NULL AS not_yet;
CALL set_up();
TABLE reef;
CREATE PROCEDURE p() LANGUAGE dql AS $$ node Reef { name: String @key }  bay(*), name > 1 $$;
CREATE PROCEDURE p() LANGUAGE dql AS $$ skerry(*)  node Skerry { name: String @key } $$;

-- A volatile function sees its own writes; any other cannot write
CREATE FUNCTION add_one() RETURNS bigint LANGUAGE dql AS $$
    _(n @ 1) |> insert!(later(*))(*)
    later(*) ~> count:(*)
$$;
SELECT add_one(), add_one();
ALTER FUNCTION add_one() STABLE;
SELECT add_one();

-- A function may call itself
SET check_function_bodies = off;
CREATE FUNCTION fact(n integer) RETURNS integer LANGUAGE dql AS $$
    bay(*), id = 1 |> (_:(n < 2 -> 1; _ -> n * fact:(n - 1)))
$$;
CREATE FUNCTION endless(n integer) RETURNS integer LANGUAGE dql AS $$ _(v @ endless:(n)) $$;
RESET check_function_bodies;
SELECT fact(5);
\set VERBOSITY sqlstate
SELECT endless(1);

-- The validator checks only functions that the caller may use, in its own language
SELECT dql.validator('now'::regproc);
REVOKE EXECUTE ON FUNCTION bays FROM PUBLIC;
SELECT 'bays'::regproc::oid AS bays \gset
SET ROLE pg_monitor;
SELECT dql.validator(:bays);
RESET ROLE;
\set VERBOSITY default

SET client_min_messages = warning;
DROP SCHEMA handler CASCADE;
