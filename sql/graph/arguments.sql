-- Any role may call dql.expand, so no arguments may harm the server.
BEGIN;
CREATE SCHEMA regress_arguments;
SET LOCAL search_path = regress_arguments;
\set ON_ERROR_ROLLBACK on
CREATE TABLE edge (src int, dst int);
INSERT INTO edge VALUES (1, 2), (2, 3), (3, 1);

CREATE FUNCTION try(arguments text, columns text = 'node int') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    answer text;
    detail text;
BEGIN
    EXECUTE format('SELECT array_agg(s ORDER BY s) FROM dql.expand(%s) AS s (%s)', arguments, columns)
        INTO answer;
    RETURN coalesce(answer, 'no rows');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = pg_exception_detail;
    RETURN SQLSTATE || ' ' || coalesce(nullif(detail, ''), SQLERRM);
END $$;
\pset format unaligned
\pset tuples_only on

-- Options
SELECT o, try(format($$ %L, 'TABLE edge', NULL, NULL, NULL, 1, 2, NULL, 1 $$, o))
FROM unnest(ARRAY['', 'reach, walk', 'sideways', 'reach,,', 'goal', NULL]) o;

-- Queries
SELECT q, try(format($$ 'reach', %L, NULL, NULL, NULL, 1, 2, NULL, 1 $$, q))
FROM unnest(ARRAY[NULL, '', 'TABLE edge; TABLE edge', 'SHOW ALL', 'COMMIT', 'SELECT 1',
                  'SELECT 1, 2 INTO copy', 'SELECT 1, 2::bigint', 'SELECT 1, $2',
                  'SELECT 1, cardinality($1)', 'DELETE FROM edge RETURNING *',
                  'WITH d AS (DELETE FROM edge RETURNING *) TABLE d', 'TABLE edge FOR UPDATE']) q;
SET LOCAL dql.traversal_mode = indexed;
SELECT try($$ 'reach', 'TABLE edge', 'TABLE edge', NULL, NULL, 1, 2, NULL, 1 $$);
SELECT try($$ 'reach', 'TABLE edge', 'SELECT 1, ''x''::text', 'TABLE edge', NULL, 1, 2, NULL, 1 $$);
SELECT try($$ 'reach', 'TABLE edge', NULL, NULL, 'TABLE edge', 1, 2, NULL, 1 $$);
SELECT try($$ 'reach', 'SELECT ARRAY[1], ARRAY[2]', '', '', NULL, 1, 2, NULL, ARRAY[1] $$, 'n int[]');

-- Probes that give more than was asked for, or that disagree with each other
SELECT try($$ 'reach', 'TABLE edge', 'TABLE edge', 'TABLE edge', NULL, 1, 2, NULL, 1 $$);
SELECT try($$ 'shortest, goal', 'TABLE edge', 'TABLE edge', 'VALUES (9, 8), (8, 7)', NULL,
              1, 9, NULL, 1, 9 $$, 'node int, length int, nodes int[]');
RESET dql.traversal_mode;

-- Bounds, start and goal
SELECT a, try($$ 'k_shortest, goal', 'TABLE edge', NULL, NULL, NULL, $$ || a,
              'node int, length int, nodes int[]')
FROM unnest(ARRAY['0, 9, 2, 1, 1', '0, 0, 2, 7, 7', '3, 2, 1, 1, 1', '1, 9, 0, 1, 2',
                  '1, 4, 9223372036854775807, 1, 2', '9223372036854775807, 9, 1, 1, 2',
                  'NULL, 9, 1, 1, 2', '1, NULL, 1, 1, 2', '1, 9, NULL, 1, 2',
                  '1, 9, 1, NULL::int, 2', '1, 9, 1, 1, NULL::int', '-1, 9, 1, 1, 2',
                  '1, -9, 1, 1, 2', '1, 9, -1, 1, 2', '1, 9, 1, 1, 2::bigint', '1, 9, 1, 1, ''2''',
                  '1, 9, 1, VARIADIC ARRAY[1, 2]']) a;

-- Columns
SELECT c, try($$ 'shortest', 'SELECT *, ROW(src) FROM edge', NULL, NULL, NULL, 1, 1, NULL, 1 $$, c)
FROM unnest(ARRAY['n int', 'n int, l int', 'n int, l text, ns int[]', 'n int, l int, ns text[]',
                  'n int, l int, ns int[]', 'n int, l int, ns int[], es int',
                  'n int, l int, ns int[], es text[]', 'n int, l int, ns int[], es int2vector']) c;
SELECT dql.expand('reach', 'TABLE edge', NULL, NULL, NULL, 1, 2, NULL, 1);

-- Costs
SET LOCAL IntervalStyle = postgres;
SELECT cost, try(format($$ 'cheapest, goal', %L, NULL, NULL, NULL, 1, 9, NULL, 1, 3 $$,
                        format('SELECT *, %s::%s FROM edge', cost, type)),
                 'n int, l int, ns int[], cost ' || type)
FROM (VALUES ('0.25', 'numeric'), ('0.25', 'real'), ('''NaN''', 'float8'), ('''1 hour''', 'interval'),
             ('NULL', 'bigint'), ('(-src)', 'bigint'), ('(2.5 - src)', 'float8'),
             ('9000000000000000000', 'bigint'), ('1', 'text')) v (cost, type);
SELECT c, try($$ 'cheapest', 'TABLE edge', NULL, NULL, NULL, 1, 1, NULL, 1 $$, c)
FROM unnest(ARRAY['c bigint', 'n int, c bigint', 'n int, l int, ns int[], c bigint']) c;

-- A query that calls itself
CREATE VIEW loop AS
SELECT n, n AS m FROM dql.expand('reach', 'TABLE loop', NULL, NULL, NULL, 1, 1, NULL, 1) AS s (n int);
SELECT left(try($$ 'reach', 'TABLE loop', NULL, NULL, NULL, 1, 1, NULL, 1 $$), 5);
ROLLBACK;
