-- SECURITY DEFINER functions, and what an ordinary role may do with dql's settings
\set SHOW_CONTEXT never
CREATE ROLE regress_dql_keeper;
CREATE ROLE regress_dql_visitor;
CREATE SCHEMA definer AUTHORIZATION regress_dql_keeper;
GRANT USAGE ON SCHEMA definer TO PUBLIC;
SET search_path = definer;

SET ROLE regress_dql_keeper;
CREATE TABLE sea_chart (id integer PRIMARY KEY, name text, older_id integer REFERENCES sea_chart);
INSERT INTO sea_chart VALUES (1, 'Sound', NULL), (2, 'Sound, revised', 1);
CREATE FUNCTION charts() RETURNS json SECURITY DEFINER SET search_path = definer, pg_temp LANGUAGE dql
AS $$ match { $a: SeaChart  $a older $b } return { $b.name } $$;
CREATE FUNCTION revisions() RETURNS json SECURITY DEFINER SET search_path = definer, pg_temp LANGUAGE dql
AS $$ match { $a older $b } return { $b.name } $$;
CREATE FUNCTION typed() RETURNS json SECURITY DEFINER SET search_path = definer, pg_temp LANGUAGE dql
AS $$ select { c.name } from c: SeaChart where c.id == 1 $$;

SET ROLE regress_dql_visitor;
SELECT dql.run('sea_chart(*)');
SELECT charts(), revisions(), typed();

-- The caller's temporary objects have the better spelling, or the better rank, and still lose
CREATE TEMPORARY TABLE "SeaChart" (id integer PRIMARY KEY, name text, older_id integer REFERENCES "SeaChart");
CREATE TEMPORARY TABLE older (a integer REFERENCES "SeaChart", b integer REFERENCES "SeaChart");
INSERT INTO "SeaChart" VALUES (1, 'planted', 1);
INSERT INTO older VALUES (1, 1);
GRANT SELECT ON "SeaChart", older TO PUBLIC;
SELECT charts(), revisions(), typed();
ALTER TABLE "SeaChart" RENAME TO seachart;
SELECT charts(), revisions(), typed();

-- A role finds its own wherever pg_temp stands, and another's by naming the schema
SET search_path = definer, pg_temp;
SELECT dql.run('SeaChart(*) |> (name)');
SET ROLE regress_dql_keeper;
SELECT dql.run('SeaChart(*), id = 1 |> (name)'), dql.run('pg_temp.seachart(*) |> (name)');

-- Before the library is loaded, PostgreSQL would let only a superuser write these clauses
\c -
SET ROLE regress_dql_keeper;
ALTER FUNCTION definer.charts SET dql.on_assert = error;
\c -
SET ROLE regress_dql_keeper;
CREATE PROCEDURE definer.insist() SET dql.on_assert = error LANGUAGE dql AS $$ _(n @ 1) (~~assert:two , n = 2 ~~) $$;
\c -
SET ROLE regress_dql_visitor;
SET dql.on_assert = off;
CALL definer.insist();

RESET ROLE;
SET client_min_messages = warning;
DROP SCHEMA definer CASCADE;
DROP ROLE regress_dql_keeper, regress_dql_visitor;
