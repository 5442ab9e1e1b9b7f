-- What explodes is either never listed, or stopped.
BEGIN;
CREATE SCHEMA regress_limits;
SET LOCAL search_path = regress_limits;
\set ON_ERROR_ROLLBACK on
\set SHOW_CONTEXT never

-- A clique of 60 nodes, and the node 99, which only 1 leads to.
CREATE TABLE edge AS
SELECT a AS src, b AS dst FROM generate_series(1, 60) a, generate_series(1, 60) b WHERE a <> b
UNION ALL SELECT 1, 99;
\set edges '''TABLE edge'', NULL, NULL, NULL'
\set path '(node int, length int, nodes int[])'

-- There are 10^1770 of these walks.
SELECT count(*) FROM dql.expand('reach', :edges, 1000, 1000, NULL, 1) s (node int);
SELECT count(*), min(length), max(length) FROM dql.expand('k_shortest', :edges, 1000, 2000, 3, 1) s :path;

-- No mode has to try every path to find that there are no more.
SELECT mode, array_agg(length ORDER BY length)
FROM unnest('{acyclic,simple,trail,walk}'::text[]) mode,
     dql.expand('k_shortest, unbounded, goal, ' || mode, :edges, 1, NULL, 3, 1, 99) s :path
GROUP BY mode ORDER BY mode;
SELECT count(*), max(node) FROM dql.expand('reach, acyclic, unbounded', :edges, 20, NULL, NULL, 1) s (node int);

-- Listing keeps to the paths that can reach the goal in time.
SELECT count(*) FROM dql.expand('every, goal', :edges, 1, 4, NULL, 2, 99) s :path;
SELECT count(*) FROM dql.expand('every, goal, unbounded', :edges, 1, NULL, NULL, 2, 100) s :path;

-- Walks with no bound are listed only if there is an end to them.
SELECT count(*) FROM dql.expand('every, unbounded', :edges, 1, NULL, NULL, 1) s :path;
SELECT count(*) FROM dql.expand('every, unbounded', 'SELECT * FROM edge WHERE src < dst',
                                NULL, NULL, NULL, 1, NULL, NULL, 50) s :path;

-- A long path needs no stack.
SELECT length, nodes[100001]
FROM unnest('{every,all_shortest}'::text[]) choice,
     dql.expand(choice || ', goal, unbounded', 'SELECT i, i + 1 FROM generate_series(1, 100000) i',
                NULL, NULL, NULL, 1, NULL, NULL, 1, 100001) s :path;

-- The memory limit covers edges, keys, visits and detours.
SET LOCAL dql.traversal_mem = '256kB';
SELECT count(*) FROM dql.expand('reach', :edges, 1000, 1000, NULL, 1) s (node int);
SELECT count(*) FROM dql.expand('reach', 'SELECT 1, 2 FROM generate_series(1, 100000)',
                                NULL, NULL, NULL, 1, 1, NULL, 1) s (node int);
\set VERBOSITY sqlstate
SELECT count(*) FROM dql.expand('reach', $$ SELECT '', repeat(i::text, 9000) FROM generate_series(1, 99) i $$,
                                NULL, NULL, NULL, 1, 1, NULL, ''::text) s (node text);
SELECT count(*) FROM dql.expand('shortest', :edges, 1000, 1000, NULL, 1) s :path;
SELECT count(*) FROM dql.expand('k_shortest, goal', :edges, 1, 9, 100000, 1, 2) s :path;

-- Edges that would not fit are probed for instead, whatever the ceilings say.
CREATE TABLE chain AS SELECT i AS src, i + 1 AS dst FROM generate_series(1, 50000) i;
CREATE INDEX ON chain (src);
ANALYZE chain;
SELECT count(*) FROM dql.expand('reach', 'TABLE chain', 'SELECT * FROM chain WHERE src = ANY ($1)',
                                'SELECT dst, src FROM chain WHERE dst = ANY ($1)', NULL,
                                1, 100, NULL, 1) s (node int);
RESET dql.traversal_mem;

-- None of these would ever end.
SET LOCAL statement_timeout = '200ms';
SELECT count(*) FROM dql.expand('reach, unbounded', :edges, 9000000000000, NULL, NULL, 1) s (node int);
SELECT count(*) FROM dql.expand('every, acyclic', :edges, 70, 70, NULL, 1) s :path;
SELECT count(*) FROM dql.expand('any, acyclic, goal', :edges, 70, 70, NULL, 1, 2) s :path;
SELECT count(*) FROM dql.expand('all_shortest, goal', :edges, 70, 70, NULL, 1, 2) s :path;
ROLLBACK;
