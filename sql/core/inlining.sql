-- The planner sees inside a function, wherever that changes nothing else
\set SHOW_CONTEXT never
CREATE ROLE regress_dql_inliner;
CREATE SCHEMA inlining AUTHORIZATION regress_dql_inliner;
SET search_path = inlining;
CREATE TABLE mast (id integer PRIMARY KEY, metres integer NOT NULL);
INSERT INTO mast SELECT n, n % 50 FROM generate_series(1, 5000) n;
ANALYZE mast;
GRANT SELECT ON mast TO regress_dql_inliner;

SET ROLE regress_dql_inliner;
CREATE FUNCTION over(least_metres integer DEFAULT 0) RETURNS SETOF mast STABLE LANGUAGE dql
AS $$ mast(*), metres > least_metres $$;

-- From a connection's first query
\c -
SET search_path = inlining;
EXPLAIN (COSTS OFF) SELECT * FROM over(3) WHERE id = 77;
EXPLAIN (COSTS OFF) SELECT * FROM over() WHERE id = 77;

CREATE FUNCTION inlined(query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan NOT LIKE '%Function Scan%';
END $$;

CREATE VIEW tall AS SELECT * FROM over(least_metres => 48);
SELECT query, inlined(query) FROM (VALUES
    ('SELECT * FROM tall'),
    ('WITH w AS (SELECT * FROM over(1)) SELECT * FROM w'),
    ('SELECT EXISTS (SELECT FROM over(m.metres) o WHERE o.id = m.id + 1) FROM mast m'),
    ('SELECT * FROM mast m, over(m.metres) o WHERE o.id = m.id + 1'),
    ('SELECT * FROM over(1) WITH ORDINALITY'),
    ('SELECT * FROM over((random() * 9)::integer)'),
    ('SELECT * FROM over((SELECT 1))')) t(query);
SELECT m.id, o FROM mast m, over(m.metres) o WHERE o.id = m.id + 1 AND m.id BETWEEN 48 AND 50 ORDER BY 1;

-- What keeps a call a call
CREATE FUNCTION is_volatile() RETURNS SETOF mast LANGUAGE dql AS $$ mast(*) $$;
CREATE FUNCTION is_definer() RETURNS SETOF mast STABLE SECURITY DEFINER LANGUAGE dql AS $$ mast(*) $$;
CREATE FUNCTION has_set() RETURNS SETOF mast STABLE SET work_mem = '1MB' LANGUAGE dql AS $$ mast(*) $$;
CREATE FUNCTION asserts() RETURNS SETOF mast STABLE LANGUAGE dql AS $$ mast(*) (~~assert , id = 1 ~~) $$;
CREATE FUNCTION two_reads() RETURNS SETOF mast STABLE LANGUAGE dql AS $$ mast(*) |> (id / 1) mast(*) $$;
CREATE FUNCTION draws() RETURNS SETOF mast STABLE LANGUAGE dql AS $$ mast(*), random:() < 2 $$;
SELECT name, inlined(format('SELECT * FROM %s() WHERE id = 1', name))
FROM unnest('{is_volatile,is_definer,has_set,asserts,two_reads,draws}'::text[]) name;

CREATE FUNCTION strictly(n integer) RETURNS SETOF integer STABLE STRICT LANGUAGE dql AS $$ _(v @ coalesce:(n, 0)) $$;
SELECT inlined('SELECT * FROM strictly(1)'), (SELECT count(*) FROM strictly(NULL)) AS of_null;

CREATE FUNCTION down(n integer) RETURNS SETOF integer STABLE LANGUAGE dql AS $$ _(v @ 0) $$;
CREATE OR REPLACE FUNCTION down(n integer) RETURNS SETOF integer STABLE LANGUAGE dql
AS $$ _(v @ $n) || mast(, id = 1, n > 1, down(n - id)(v) |> (v)) $$;
SELECT * FROM down(3);

-- Row order
CREATE FUNCTION tallest() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ mast(*) |> #(metres desc, id) |> (id) $$;
SELECT inlined('SELECT * FROM tallest()'), ARRAY(SELECT * FROM tallest() t WHERE t < 150 LIMIT 4);

-- Only under a high limit is there more to gain than a kept plan spares.
CREATE FUNCTION first_few() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ mast(*), #<1000 |> (id) $$;
CREATE FUNCTION first_many() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ mast(*), #<1001 |> (id) $$;
SELECT inlined('SELECT * FROM first_few()') AS few, inlined('SELECT * FROM first_many()') AS many;

-- A kept plan follows the function, its rights, row security and the gates
PREPARE counted AS SELECT count(*) FROM over(48);
EXECUTE counted;
CREATE OR REPLACE FUNCTION over(least_metres integer DEFAULT 0) RETURNS SETOF mast STABLE LANGUAGE dql
AS $$ mast(*), metres >= least_metres $$;
EXECUTE counted;
ALTER TABLE mast ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON mast USING (id <= 100);
EXECUTE counted;
SET ROLE regress_dql_inliner;
EXECUTE counted;
REVOKE EXECUTE ON FUNCTION over FROM PUBLIC, regress_dql_inliner;
EXECUTE counted;
RESET ROLE;

SET dql.danger.cartesian = on;
CREATE FUNCTION crossed() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ mast(*) as a, mast(*) as b, a.id < 3, b.id < 3 |> (a.id) $$;
PREPARE crossing AS SELECT count(*) FROM crossed();
EXECUTE crossing;
RESET dql.danger.cartesian;
EXECUTE crossing;

-- and a definition that the body expands
SELECT dql.define('cutoff :- 2');
CREATE FUNCTION lowest() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ mast(*), id <= :cutoff |> (id) $$;
PREPARE low AS SELECT count(*) FROM lowest();
EXECUTE low;
SELECT dql.define('cutoff :- 5');
EXECUTE low;

-- and a new table that wins the name
CREATE TABLE "Spar" AS SELECT 1 AS id;
CREATE FUNCTION spars() RETURNS SETOF integer STABLE LANGUAGE dql AS $$ spar(*) |> (id) $$;
PREPARE spars AS SELECT * FROM spars();
EXECUTE spars;
CREATE TABLE spar AS SELECT 2 AS id;
EXECUTE spars;

-- A statement that was prepared for another row type is refused, as it is for a call
CREATE FUNCTION whole_spars() RETURNS SETOF spar STABLE LANGUAGE dql AS $$ spar(*) $$;
PREPARE next_id AS SELECT (SELECT id + 1) FROM whole_spars();
EXECUTE next_id;
ALTER TABLE spar ALTER id TYPE text;
EXECUTE next_id;

-- In writes, and as a whole row
UPDATE spar SET id = spar.id || o.metres FROM over(48) o WHERE o.id = 49 RETURNING spar.id, o;
MERGE INTO spar USING lowest() n ON n = 1 WHEN MATCHED THEN UPDATE SET id = n;
TABLE spar;

-- Reads stay parallel, inlined or not
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET max_parallel_workers_per_gather = 2;
EXPLAIN (COSTS OFF) SELECT count(*) FROM over(3);
CREATE FUNCTION in_worker() RETURNS boolean STABLE PARALLEL SAFE LANGUAGE sql
AS $$ SELECT pg_backend_pid() <> current_setting('regress.leader')::integer $$;
SELECT set_config('regress.leader', pg_backend_pid()::text, false) IS NOT NULL AS noted;
SET parallel_leader_participation = off;
SELECT dql.run('mast(*), id < 0 or in_worker:() ~> count:(*) as n');

-- An ordinary role can restore a function as pg_dump writes it
SET ROLE regress_dql_inliner;
SELECT pg_get_functiondef('lowest'::regproc) AS dumped \gset
\echo :dumped
SELECT replace(:'dumped', 'lowest', 'restored') \gexec

-- but gains no SUPPORT clause in another language
CREATE FUNCTION in_sql() RETURNS SETOF integer SUPPORT dql.planner_support LANGUAGE sql AS 'SELECT 1';
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA inlining CASCADE;
DROP ROLE regress_dql_inliner;
