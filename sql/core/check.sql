-- dql.check finds the stored functions that no longer compile
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE ROLE regress_dql_author;
CREATE SCHEMA checked AUTHORIZATION regress_dql_author;
CREATE SCHEMA aside AUTHORIZATION regress_dql_author;
SET LOCAL search_path = checked;
SET LOCAL ROLE regress_dql_author;
CREATE TABLE tide (day integer PRIMARY KEY, high integer, low integer);
CREATE TABLE aside.gauge (id integer PRIMARY KEY, depth integer);

CREATE FUNCTION highs(n integer) RETURNS SETOF integer LANGUAGE dql AS 'tide(*), high > $n |> (day)';
CREATE FUNCTION lows() RETURNS json LANGUAGE dql AS '@query(tide ??-> low)';
SELECT dql.define('query days() { match { $t: Tide } return { $t.day, $t.high } }');

-- Each is compiled under its own settings, or with its own schema on the path
CREATE FUNCTION pairs() RETURNS json LANGUAGE dql SET dql.danger.cartesian = on
    AS 'tide(*) as a, tide(*) as b ~> count:(*) as n';
CREATE FUNCTION gauges() RETURNS SETOF integer LANGUAGE dql SET search_path = aside AS 'gauge(*) |> (id)';
SET LOCAL search_path = aside;
CREATE FUNCTION depths() RETURNS SETOF integer LANGUAGE dql AS 'gauge(*) |> (depth)';
SET LOCAL search_path = checked;
SELECT count(*) FROM dql.check();

ALTER TABLE tide DROP high;
ALTER TABLE aside.gauge DROP depth;
SELECT * FROM dql.check();

-- A DBA's check lends no rights to a function's author, and leaves the session as it was
RESET ROLE;
CREATE SCHEMA vault;
CREATE TABLE vault.secret (id integer);
SET LOCAL search_path = checked, vault;
SET LOCAL check_function_bodies = off;
CREATE FUNCTION checked.peek() RETURNS json LANGUAGE dql AS 'secret(*)';
SELECT count(*) FROM dql.check() WHERE object = 'peek()';
ALTER FUNCTION peek() OWNER TO regress_dql_author;
SELECT problem FROM dql.check() WHERE object = 'peek()';
SELECT current_user = session_user, current_setting('search_path'), current_setting('dql.danger.cartesian');
ROLLBACK;
