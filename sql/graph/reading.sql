-- How a graph step reads its edges: by probes or one scan, and how often.
BEGIN;
CREATE SCHEMA regress_reading;
SET LOCAL search_path = regress_reading;
SET LOCAL max_parallel_workers_per_gather = 0;

-- A chain from 1 to 20,001, and a star from 0 to all of it.
CREATE TABLE edge AS
SELECT i AS src, i + 1 AS dst FROM generate_series(1, 20000) i
UNION ALL SELECT 0, i FROM generate_series(1, 20000) i;
CREATE INDEX edge_ahead ON edge (src, dst);
CREATE INDEX edge_behind ON edge (dst, src);
ANALYZE edge;
SET LOCAL random_page_cost = 1;

-- Each query notes that it ran; reads() tells the notes since it was last called.
SET LOCAL regress.reads = '';
CREATE FUNCTION note(what text) RETURNS boolean LANGUAGE sql
    RETURN set_config('regress.reads', current_setting('regress.reads') || what, true) <> '';
CREATE FUNCTION reads() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    notes text := current_setting('regress.reads');
BEGIN
    PERFORM set_config('regress.reads', '', true);
    RETURN notes;
END $$;
\set edges '$$ SELECT src, dst FROM edge WHERE (SELECT note(''scan '')) $$,'
\set edges :edges '$$ SELECT src, dst FROM edge WHERE (SELECT note(''> '')) AND src = ANY ($1) $$,'
\set edges :edges '$$ SELECT dst, src FROM edge WHERE (SELECT note(''< '')) AND dst = ANY ($1) $$'
\pset format unaligned
\pset tuples_only on

-- Few hops from one node are probed for, until the hops pass their ceiling.
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 3, NULL, 5) s (n int);
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 9, NULL, 5) s (n int);
SELECT count(*), reads() FROM dql.expand('reach, unbounded', :edges, NULL, 1, NULL, NULL, 19999) s (n int);
SET LOCAL dql.expand_indexed_max_hops = 1;
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 3, NULL, 5) s (n int);
RESET dql.expand_indexed_max_hops;

-- A wide level is cheaper to scan for.
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 2, NULL, 0) s (n int);

-- Forced modes
SET LOCAL dql.traversal_mode = indexed;
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 2, NULL, 0) s (n int);
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 9, NULL, 5) s (n int);
SET LOCAL dql.traversal_mode = csr;
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 1, NULL, 5) s (n int);
RESET dql.traversal_mode;

-- Start nodes share what was read, and too many of them take the scan.
SELECT count(*), reads()
FROM generate_series(1, 4) i, dql.expand('reach', :edges, NULL, 1, 3, NULL, i) s (n int);
SET LOCAL dql.expand_indexed_max_frontier = 2;
SELECT count(*), reads()
FROM generate_series(1, 500) i, dql.expand('reach', :edges, NULL, 1, 1, NULL, i) s (n int);
RESET dql.expand_indexed_max_frontier;

-- With a goal, the search keeps to the narrower end.
SELECT length, reads()
FROM dql.expand('shortest, goal, unbounded', :edges, NULL, 1, NULL, NULL, 0, 20001)
     s (n int, length int, nodes int[]);

-- Goals end a search early, but are not read where that costs more than the search.
SELECT count(*), reads()
FROM dql.expand('reach, unbounded', :edges, $$ SELECT 7 WHERE note('goals ') $$, 1, NULL, NULL, 5) s (n int);
SELECT count(*), reads()
FROM dql.expand('reach', :edges, $$ SELECT dst FROM edge WHERE (SELECT note('goals ')) $$,
                1, 2, NULL, 5) s (n int);

-- A captured value that changes makes only the queries that use it run again.
SELECT array_agg(n), reads()
FROM (VALUES (1, 3, 2), (1, 3, 2), (1, 3, 3), (1, 2, 3), (1, NULL, 3), (1, 9, 3)) v (start, top, goal),
     dql.expand('reach', $$ SELECT src, dst FROM edge WHERE (SELECT note('scan ')) AND dst <= $2 $$,
                NULL, NULL, $$ SELECT $3 WHERE note('goals ') $$, 1, 5, NULL, start, top, goal) s (n int);

-- Without an index, there is nothing to gain by probing.
DROP INDEX edge_ahead, edge_behind;
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 3, NULL, 5) s (n int);

-- Nothing outlives its statement.
SELECT count(*) FROM pg_backend_memory_contexts
WHERE name LIKE 'dql graph%' OR ident LIKE '%FROM edge WHERE (SELECT note(%';
ROLLBACK;
