-- Defining a rule or query again replaces it, and keeps what DBAs have put on it.
CREATE ROLE regress_dql_author;
CREATE ROLE regress_dql_reader;
CREATE SCHEMA replacing AUTHORIZATION regress_dql_author;
SET search_path = replacing;
SET ROLE regress_dql_author;
CREATE TABLE tree (id int PRIMARY KEY, kind text, height int);
INSERT INTO tree VALUES (1, 'ash', 20), (2, 'yew', 8);

-- In place, if the columns allow.
SELECT dql.define('tall(*) :- tree(*), height > 10 |> (id)');
SELECT 'tall'::regclass::oid AS before \gset
SELECT dql.define('tall(*) :- tree(*), height > 5 |> (id, kind)');
SELECT 'tall'::regclass::oid = :before AS same, reloptions FROM pg_class WHERE oid = 'tall'::regclass;

-- Else anew, with the same owner and grants, and none of the defaults that it lacked.
GRANT SELECT ON tall TO regress_dql_reader WITH GRANT OPTION;
GRANT UPDATE (id, kind) ON tall TO PUBLIC;
REVOKE DELETE ON tall FROM regress_dql_author;
RESET ROLE;
ALTER DEFAULT PRIVILEGES IN SCHEMA replacing GRANT INSERT ON TABLES TO PUBLIC;
SELECT dql.define('tall(*) :- tree(*) |> (kind, height)');
SELECT oid = :before AS same, relowner::regrole, unnest(relacl) AS acl FROM pg_class WHERE oid = 'tall'::regclass;
SELECT attname, attacl FROM pg_attribute WHERE attrelid = 'tall'::regclass ORDER BY attnum;
SET ROLE regress_dql_author;

-- What depends on it must be defined along with it.
SELECT dql.define('kinds(*) :- tall(*) |> (kind)');
SELECT dql.define('tall(*) :- tree(*) |> (id, kind)');
SELECT dql.define('kinds(*) :- tall(*) |> (id)   tall(*) :- tree(*) |> (id, kind)');
SELECT relname FROM pg_class WHERE relnamespace = 'replacing'::regnamespace ORDER BY 1;

-- Two texts cannot make a cycle between them.
SELECT dql.define('tall(*) :- kinds(*) |> (id, "oak" as kind)');
SELECT dql.define('derive Old(n: Int) :- n == 1;');
SELECT dql.define('derive Older(n: Int) :- Old(n);');
SELECT dql.define('derive Old(n: Int) :- Older(n);');

-- A snapshot of the same query is refreshed, and keeps its indexes and readers.
SELECT dql.define('census(*) := tree(*) |> (id)');
CREATE INDEX ON census (id);
CREATE VIEW counted AS SELECT count(*) FROM census;
INSERT INTO tree VALUES (3, 'elm', 30);
SELECT dql.define('census(*) := tree(*) |> (id)');
SELECT *, to_regclass('census_id_idx') FROM counted;
SELECT dql.define('census(*) := tree(*) |> (kind)');

-- A query's signature may change.
SELECT dql.define('query over($h: I32) { match { $t: Tree  $t.height > $h } return { $t.id as id } }');
REVOKE EXECUTE ON FUNCTION "over" FROM PUBLIC;
GRANT EXECUTE ON FUNCTION "over" TO regress_dql_reader;
SELECT dql.define('query over($h: I32) { match { $t: Tree  $t.height > $h } return { $t.kind as kind } }');
SELECT dql.define('query over($h: F64?) { match { $t: Tree  $t.height > $h } return { $t.kind as kind } }');
SELECT pg_get_function_arguments(oid), pg_get_function_result(oid), unnest(proacl) AS acl
FROM pg_proc WHERE pronamespace = 'replacing'::regnamespace AND prorettype <> 'void'::regtype;
CREATE VIEW giants AS SELECT * FROM "over"(25);
SELECT dql.define('query over() { match { $t: Tree } return { $t.id as id } }');
TABLE giants;

-- Nothing else is ever replaced.
CREATE FUNCTION felled() RETURNS int LANGUAGE sql RETURN 0;
SELECT dql.define('query felled($id: I32) { match { $t: Tree { id: $id } } return { $t.id } }');
SELECT dql.define('derive Tree(n: Int) :- n == 1;');
SELECT dql.define('derive Giants(n: Int) :- n == 1;');
SELECT dql.define('derive Tall(n: Int) :- n == 1;');

RESET ROLE;
SET client_min_messages = warning;
DROP SCHEMA replacing CASCADE;
DROP ROLE regress_dql_author, regress_dql_reader;
