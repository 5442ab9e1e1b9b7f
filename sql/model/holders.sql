-- Holders: what keeps them, what takes them away, and who may replace them.
CREATE ROLE regress_dql_keeper;
CREATE ROLE regress_dql_guest;
CREATE SCHEMA holders;
CREATE SCHEMA holders_guest AUTHORIZATION regress_dql_guest;
GRANT USAGE ON SCHEMA holders TO PUBLIC;
GRANT CREATE ON SCHEMA holders TO regress_dql_keeper;
SET search_path = holders;
CREATE VIEW held AS
SELECT oid::regprocedure::text COLLATE "C" AS holder,
	CASE WHEN proowner::regrole::text LIKE 'regress_dql%' THEN proowner::regrole END AS owner
FROM pg_proc WHERE pronamespace::regnamespace::text LIKE 'holders%' ORDER BY 1;
GRANT SELECT ON held TO PUBLIC;

SELECT dql.define($$
	node Lamp { name: String @key }
	scalar type Watts extending int32;
	struct Shade { tint: String }
	lit(*) :- lamp(*)
$$);
TABLE held;
SELECT "node Lamp"(NULL);

-- A rollback undoes a replacement, and a plain DROP takes the holder along.
BEGIN;
SELECT dql.define('node Lamp { name: String @key  room: String? }');
SELECT source FROM dql.entities WHERE name = 'Lamp' AND schema = 'holders';
ROLLBACK;
SELECT source FROM dql.entities WHERE name = 'Lamp' AND schema = 'holders';
DROP VIEW lit;
DROP DOMAIN watts;
DROP TYPE shade;
TABLE held;

-- So it does for one that a restore has made, and validating it again adds nothing.
SELECT pg_get_functiondef('"node Lamp"'::regproc) AS dumped \gset
DROP FUNCTION "node Lamp";
SET check_function_bodies = off;
:dumped;
:dumped;
RESET check_function_bodies;
SELECT deptype FROM pg_depend
WHERE objid = '"node Lamp"'::regproc AND refclassid = 'pg_type'::regclass ORDER BY 1;
DROP TABLE lamp;
TABLE held;

-- A body that was never checked, and cannot be read, does not spoil the list.
SET check_function_bodies = off;
SELECT format('CREATE FUNCTION huge() RETURNS json LANGUAGE dql AS %L', repeat(' ', 17000000)) AS huge \gset
:huge;
RESET check_function_bodies;
SELECT kind, notation FROM dql.entities WHERE name = 'huge';
DROP FUNCTION huge;

-- A holder follows a renamed table, until its name is declared again.
SELECT dql.define('node Lamp { name: String @key }');
ALTER TABLE lamp RENAME TO torch;
TABLE held;
SELECT name FROM dql.entities WHERE kind = 'node';
SELECT dql.define('node Lamp { name: String @key }');
TABLE held;

-- One notation has one holder for a table, however it spells it.
SELECT dql.define('node LAMP { name: String @key }  pub type Lamp { name: String }');
SELECT dql.define('kind Lamp { name: String }');
TABLE held;
DROP TABLE lamp, torch;

-- Anyone may repeat a declaration, and only an owner may change it.
SET ROLE regress_dql_keeper;
SELECT dql.define('node Lamp { name: String @key }');
SET ROLE regress_dql_guest;
SELECT dql.define('node Lamp { name: String @key }');
SELECT dql.define('node Lamp { name: String @key @mine }');
RESET ROLE;
SELECT dql.define('node Lamp { name: String @key @checked }');
TABLE held;

-- The table's owner may replace a holder that someone else made.
ALTER FUNCTION "node Lamp" OWNER TO CURRENT_USER;
SET ROLE regress_dql_keeper;
SELECT dql.define('node Lamp { name: String @key  room: String? }');
TABLE held;

-- A stranger's holder declares a role for the stranger alone.
CREATE TABLE wire (a text REFERENCES lamp, b text REFERENCES lamp);
CREATE INDEX ON wire (a, b);
CREATE INDEX ON wire (b, a);
INSERT INTO lamp VALUES ('hall'), ('desk');
INSERT INTO wire VALUES ('hall', 'desk');
GRANT SELECT ON lamp, wire TO PUBLIC;
SET ROLE regress_dql_guest;
SET search_path = holders_guest, holders;
SELECT dql.define('edge Wire: Lamp -> Lamp @from(b) @to(a)');
SELECT dql.run('match { $x wire $y } return { $x.name }');
RESET ROLE;
SET search_path = holders;
SELECT dql.run('match { $x wire $y } return { $x.name }');
TABLE held;

-- dql.entities shows only the schemas that the role may use.
SET ROLE regress_dql_keeper;
SELECT name FROM dql.entities WHERE schema LIKE 'holders%';
DROP TABLE wire;
RESET ROLE;
TABLE held;

-- A function that only looks like a holder is none, and is not overwritten.
CREATE FUNCTION "interface Dim"() RETURNS void LANGUAGE sql AS '';
SELECT name FROM dql.entities WHERE schema = 'holders';
SELECT dql.define('interface Dim { level: I32 }');

-- A temporary table's holder is temporary too.
CREATE TEMP TABLE wick (length int);
SELECT dql.define('node Wick { length: I32? }');
SELECT pronamespace = pg_my_temp_schema() AS temporary FROM pg_proc WHERE proname = 'node Wick';
DROP TABLE wick;

-- dql.entities shows a declaration without its bookkeeping, and a body that does not parse.
SELECT dql.define('type Bulb { watts: int32 { constraint min_value(1); } }');
SET check_function_bodies = off;
CREATE FUNCTION broken() RETURNS json LANGUAGE dql AS ' match { $b: ';
RESET check_function_bodies;
SELECT name, kind, notation, source FROM dql.entities
WHERE schema = 'holders' AND name <> 'Lamp' ORDER BY kind;

-- The kind counts towards the length of the name.
SELECT dql.define(format('interface %s { level: I32 }', repeat('N', 54)));

SET client_min_messages = warning;
DROP SCHEMA holders, holders_guest CASCADE;
DROP ROLE regress_dql_keeper, regress_dql_guest;
