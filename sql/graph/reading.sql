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

-- A narrow search probes however deep it goes, unless the hops are given a ceiling.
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

-- A limit or EXISTS ends a search, whatever it is for.
SELECT n, reads() FROM dql.expand('reach, unbounded', :edges, NULL, 1, NULL, NULL, 5) s (n int) LIMIT 2;
SELECT choice, (SELECT count(*) FROM (SELECT FROM dql.expand(choice, :edges, NULL, 1, 9000, 2, 5)
                                                  s (n int, length int, nodes int[]) LIMIT 3) few), reads()
FROM unnest('{every,shortest,all_shortest,k_shortest}'::text[]) choice;
SELECT EXISTS (SELECT FROM dql.expand('distance, unbounded', :edges, NULL, 2, NULL, NULL, 5) s (n int)), reads();
CREATE FUNCTION analyzed(query text, OUT plan json) LANGUAGE plpgsql
    AS $$ BEGIN EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan; END $$;
SELECT analyzed('SELECT FROM dql.expand(''reach'', ' || :'edges' || ', NULL, 1, 3, NULL, 5) s (n int)')
       -> 0 -> 'Plan' ->> 'Edge Probes', reads();

-- A listing that is given up leaves nothing behind for the next start node.
SELECT array_agg((SELECT count(*) FROM (SELECT FROM dql.expand('every, acyclic', :edges, NULL, 1, 9, NULL, i)
                                                    s (n int, length int, nodes int[]) LIMIT 5) few)), reads()
FROM generate_series(4, 1, -1) i;

-- A step that is run again with the same arguments gives the same rows, however far each run reads.
SELECT array_agg((SELECT array_agg(n) FROM (SELECT n FROM dql.expand('reach', :edges, NULL, 1, 4, NULL, start) s (n int)
                                            LIMIT wanted) few)::text), reads()
FROM (VALUES (1, 2), (1, 1), (1, 3), (1, 9), (1, 2), (1, 9), (2, 9)) v (start, wanted);

-- Whole rows and ordinality come from the function itself.
SELECT s FROM dql.expand('shortest', :edges, NULL, 1, 2, NULL, 5) s (n int, length int, nodes int[]);
SELECT * FROM ROWS FROM (dql.expand('reach', :edges, NULL, 1, 2, NULL, 5) AS (n int)) WITH ORDINALITY;
SELECT reads();

-- Lengths need no lists of nodes, which on a chain would fill gigabytes.
SET LOCAL temp_file_limit = '1MB';
SELECT choice, max(length)
FROM unnest('{every,shortest,all_shortest}'::text[]) choice,
     dql.expand(choice, 'TABLE edge', NULL, NULL, NULL, 1, 30000, NULL, 1) s (n int, length int, nodes int[])
GROUP BY choice ORDER BY choice;

-- Without an index, there is nothing to gain by probing.
DROP INDEX edge_ahead, edge_behind;
SELECT count(*), reads() FROM dql.expand('reach', :edges, NULL, 1, 3, NULL, 5) s (n int);

-- No edges outlive their statement, and only so many plans do.
SELECT count(*) FROM generate_series(1, 200) i,
     dql.expand('reach', 'SELECT 1, ' || i, NULL, NULL, NULL, 1, 1, NULL, 1) s (n int);
SELECT count(*) FILTER (WHERE name LIKE 'dql graph%'), count(*) FILTER (WHERE name = 'dql feed plan') <= 100
FROM pg_backend_memory_contexts;

-- A plan's literals are read again when the time zone changes.
\set noon '$$ SELECT 1, extract(epoch FROM timestamptz ''1970-01-01 12:00'')::int / 3600 $$'
SET LOCAL timezone = 'UTC';
SELECT * FROM dql.expand('reach', :noon, NULL, NULL, NULL, 1, 1, NULL, 1) s (n int);
SET LOCAL timezone = 'Etc/GMT-2';
SELECT * FROM dql.expand('reach', :noon, NULL, NULL, NULL, 1, 1, NULL, 1) s (n int);
ROLLBACK;
