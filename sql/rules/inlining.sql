-- The two options put a view's query into the SQL, and change neither rows nor rights.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT dql.define($$big(*) :- ship(*), tons > 200 |> (id, name)
    flag(code @ "no"; "de")
    frozen(*) := port(*)$$);
SELECT dql.sql($$big(*) as a, big(*) as b, a.id < b.id, flag(*) |> (a.name, code)$$);

-- How a view's own query is printed depends on PostgreSQL's version.
CREATE FUNCTION outline(source text) RETURNS text LANGUAGE sql
RETURN regexp_replace(dql.sql(source), '    SELECT [^(]*?\n   FROM', '    SELECT ... FROM');
SELECT replace(outline($$big(*) as a, big(*) as b, a.id < b.id, flag(*) |> (a.name, code)
    (~~option://generation/rule/inlining/view ON~~)$$), 'ship.tons', 'tons');
SET LOCAL dql.option.inline_fact = on;
SET LOCAL dql.option.inline_view = on;
SELECT outline($$port(*), flag(*), frozen(*.(id)) |> (code)$$);

-- A binding cannot capture a table of the view's query
SELECT show($$_(tons, id, name @ 999, 0, "decoy") : ship
    big(*), ship(*) |> (big.name)$$);

-- It is the view as it is now
CREATE OR REPLACE VIEW big WITH (security_invoker) AS SELECT id, name FROM ship WHERE id = 3;
SELECT show($$big(*)$$);

-- A stored rule names the rules that it reads
SELECT dql.define($$bigger(*) :- big(*)$$);
SELECT pg_get_viewdef('bigger') LIKE '%FROM big;';

CREATE FUNCTION is_inlined() RETURNS boolean LANGUAGE sql RETURN dql.sql('big(*)') LIKE '%ship%';
SELECT is_inlined();
ALTER VIEW big SET (security_barrier);
SELECT is_inlined();
ALTER VIEW big RESET (security_barrier, security_invoker);
SELECT is_inlined();
ALTER VIEW big SET (security_invoker);

-- Rights, as they change
CREATE ROLE regress_dql_reader;
CREATE ROLE regress_dql_team;
GRANT SELECT ON ship TO regress_dql_reader;
GRANT SELECT ON big TO regress_dql_team;
GRANT regress_dql_team TO regress_dql_reader;
SET LOCAL ROLE regress_dql_reader;
SELECT is_inlined();
SELECT show($$big(*)$$);
RESET ROLE;
REVOKE regress_dql_team FROM regress_dql_reader;
GRANT SELECT (name) ON big TO regress_dql_reader;
SET LOCAL ROLE regress_dql_reader;
SELECT show($$big(*)$$);
SELECT show($$big(*) |> (name)$$);
RESET ROLE;

-- A view needs no USAGE on the schemas of its tables, so there it stays named
CREATE SCHEMA vault;
CREATE TABLE vault.gold AS SELECT 1 AS bars;
SELECT dql.define($$gold(*) :- vault.gold(*)$$);
GRANT SELECT ON gold, vault.gold TO regress_dql_reader;
SET LOCAL ROLE regress_dql_reader;
SELECT show($$gold(*)$$);

ROLLBACK;
