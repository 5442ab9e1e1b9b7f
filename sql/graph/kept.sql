-- A kept copy gives the same answers as the table, whatever has happened to the table since.
CREATE SCHEMA regress_kept;
SET search_path = regress_kept;
SET dql.keep_min_size = 0;
SET dql.traversal_mode = csr;
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse

CREATE TABLE edge (src int, dst int, toll numeric, note text) WITH (autovacuum_enabled = off);
INSERT INTO edge SELECT i % 300, i * i % 301, i % 7, 'ferry ' || i % 11 || repeat(' boats', i % 3)
FROM generate_series(1, 900) i;

CREATE VIEW answers AS
SELECT (SELECT md5(string_agg(n::text, ' ' ORDER BY n))
        FROM dql.expand('reach, unbounded', 'SELECT src, dst FROM edge', NULL, NULL, NULL, 1, NULL, NULL, 2) s (n int)) AS reach,
       (SELECT md5(string_agg(n::text, ' ' ORDER BY n))
        FROM dql.expand('every, undirected', 'SELECT src, dst FROM edge', NULL, NULL, NULL, 1, 3, NULL, 1)
             s (n int, length int, nodes int[])) AS walks,
       (SELECT md5(string_agg(n || ':' || cost, ' ' ORDER BY n))
        FROM dql.expand('cheapest, unbounded', 'SELECT src, dst, toll FROM edge WHERE toll <> 3', NULL, NULL, NULL,
                        1, NULL, NULL, 2) s (n int, length int, nodes int[], cost numeric)) AS cheapest,
       md5(dql.bm25_scores('SELECT ctid, note FROM edge', 'boat 7')) AS scores,
       (SELECT md5(string_agg(place::text, ' ' ORDER BY place))
        FROM dql.fuzzy_rows('SELECT ctid, note FROM edge', 'goats', 1) place) AS fuzzy;

CREATE VIEW uses AS SELECT coalesce(sum(uses), 0) FROM dql.kept WHERE relation = 'edge'::regclass;

-- Does every answer agree with the one without copies, and how many of the five used one?
CREATE FUNCTION compare(OUT agree boolean, OUT used bigint) LANGUAGE plpgsql AS $$
DECLARE
    before bigint := (TABLE uses);
    kept answers := (SELECT a FROM answers a);
BEGIN
    used := (TABLE uses) - before;
    SET LOCAL dql.enable_kept = off;
    agree := kept IS NOT DISTINCT FROM (SELECT a FROM answers a);
    SET LOCAL dql.enable_kept = on;
END $$;

SELECT compare();
SELECT kind, users, uses FROM dql.kept WHERE relation = 'edge'::regclass ORDER BY kind, uses;

-- Changes, before and after VACUUM has made the pages all-visible and their line pointers free
UPDATE edge SET dst = 299, note = 'boat' WHERE src = 2;
SELECT compare();
VACUUM edge;
SELECT compare();
DELETE FROM edge WHERE src = 4;
VACUUM edge;
INSERT INTO edge VALUES (2, 1000, 1, 'goat 7'), (1000, 1000, NULL, NULL), (1000, NULL, 1, ''), (1000, 1, 0.5, 'the');
SELECT compare();
VACUUM FREEZE edge;
SELECT compare();
SELECT compare();

-- EXPLAIN ANALYZE tells of the copy.
CREATE FUNCTION analyzed(query text, OUT plan json) LANGUAGE plpgsql
    AS $$ BEGIN EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan; END $$;
SELECT node ->> 'Edge Scans', node ->> 'Kept Graphs Used', node ->> 'Rows Changed Since' <> '0'
FROM analyzed($$ SELECT FROM dql.expand('reach', 'SELECT e.src, e.dst FROM edge e', NULL, NULL, NULL, 1, 1, NULL, 2) s (n int) $$),
     json_extract_path(plan, '0', 'Plan') node;

-- A transaction's own writes, savepoints, and a cursor from before them
BEGIN;
DECLARE early CURSOR FOR TABLE answers;
CREATE TEMP TABLE at_first AS TABLE answers;
DELETE FROM edge WHERE src % 50 = 2;
SELECT compare();
SAVEPOINT before_insert;
INSERT INTO edge VALUES (2, 7, 1, 'boats');
SELECT compare();
ROLLBACK TO before_insert;
SELECT compare();
FETCH early \gset
SELECT (:'reach', :'walks', :'cheapest', :'scores', :'fuzzy') = (TABLE at_first) AS cursor_agrees;
ROLLBACK;
SELECT compare();

-- Pages that VACUUM cuts off, and files that are replaced
DELETE FROM edge WHERE ctid >= '(4,0)';
VACUUM edge;
SELECT agree FROM compare();
CREATE INDEX edge_dst ON edge (dst);
CLUSTER edge USING edge_dst;
SELECT compare();
BEGIN;
TRUNCATE edge;
INSERT INTO edge VALUES (2, 3, 1, 'boat');
SELECT compare();
ROLLBACK;
SELECT compare();

-- A column that is added and rolled back, and added again with another default
\set by_width 'SELECT max(cost) FROM dql.expand(''cheapest'', ''SELECT src, dst, width FROM edge'', NULL, NULL, NULL, 1, 1, NULL, 2) s (n int, length int, nodes int[], cost bigint)'
BEGIN;
ALTER TABLE edge ADD width bigint DEFAULT 1;
:by_width;
ROLLBACK;
ALTER TABLE edge ADD width bigint DEFAULT 2;
:by_width;

-- A user's function may be replaced, even an immutable one.
\set by_price 'SELECT max(cost) FROM dql.expand(''cheapest'', ''SELECT src, dst, price(src) FROM edge'', NULL, NULL, NULL, 1, 1, NULL, 2) s (n int, length int, nodes int[], cost bigint)'
CREATE FUNCTION price(int) RETURNS bigint IMMUTABLE RETURN 3;
:by_price;
CREATE OR REPLACE FUNCTION price(int) RETURNS bigint IMMUTABLE RETURN 4;
:by_price;

-- So may a text search configuration.
BEGIN;
ALTER TEXT SEARCH CONFIGURATION english ALTER MAPPING FOR asciiword WITH simple;
SELECT compare();
ROLLBACK;

-- Another's copy gives a role nothing beyond its privileges and row security.
CREATE ROLE regress_dql_reader;
GRANT USAGE ON SCHEMA regress_kept TO regress_dql_reader;
GRANT SELECT ON answers, uses TO regress_dql_reader;
SET ROLE regress_dql_reader;
SELECT reach FROM answers;
SELECT scores FROM answers;
SELECT count(*) FROM dql.kept;
RESET ROLE;
GRANT SELECT (src, dst) ON edge TO regress_dql_reader;
SET ROLE regress_dql_reader;
SELECT reach IS NOT NULL FROM answers;
SELECT cheapest FROM answers;
RESET ROLE;
GRANT SELECT ON edge TO regress_dql_reader;
SET ROLE regress_dql_reader;
SELECT compare();
RESET ROLE;
ALTER TABLE edge ENABLE ROW LEVEL SECURITY;
CREATE POLICY cheap ON edge USING (toll < 5);
SET ROLE regress_dql_reader;
SELECT compare();
SET dql.keep_mem = '1GB';
RESET ROLE;
SELECT compare();

-- What pages cannot vouch for is read as before.
CREATE TABLE branch () INHERITS (edge);
INSERT INTO branch VALUES (2, 2000, 1, NULL);
SELECT compare();
DROP TABLE branch;
ALTER TABLE edge SET UNLOGGED;
SELECT compare();

-- Keys of several columns and of varying length; and keys that are equal though spelt differently
CREATE TABLE pipe (a1 text, a2 smallint, b1 text, b2 smallint, size numeric, label text);
INSERT INTO pipe VALUES ('north', -1, repeat('long', 2000), 2, 1.0, 'x'), (repeat('long', 2000), 2, '', 3, 1.00, NULL);
CREATE VIEW piped AS
SELECT left(k1, 5), k2, labels
FROM dql.expand('shortest', 'SELECT a1, a2, b1, b2, label FROM pipe', NULL, NULL, NULL, 1, 5, NULL, text 'north', smallint '-1')
     s (k1 text, k2 smallint, length int, nodes1 text[], nodes2 smallint[], labels text[]);
TABLE piped;
INSERT INTO pipe VALUES ('', 3, 'north', -1, 2, 'y');
TABLE piped;
SELECT * FROM dql.expand('reach', 'SELECT size, size FROM pipe', NULL, NULL, NULL, 1, 1, NULL, 2.0) s (n numeric);
SELECT labels FROM dql.expand('shortest', 'SELECT a2, b2, ROW(label, a2) FROM pipe', NULL, NULL, NULL, 1, 1, NULL, smallint '3')
                   s (n smallint, length int, nodes smallint[], labels record[]);
SELECT count(*), sum(uses) FROM dql.kept WHERE relation = 'pipe'::regclass;

-- A copy does not count against dql.traversal_mem, and may be built while a transaction commits.
CREATE TABLE chain AS SELECT -i AS src, -i - 1 AS dst FROM generate_series(1, 30000) i;
SET dql.traversal_mem = '128kB';
DECLARE held CURSOR WITH HOLD FOR
SELECT count(*) FROM dql.expand('reach', 'TABLE chain', NULL, NULL, NULL, 1, 9, NULL, -1) s (n int);
FETCH held;
CLOSE held;

-- Scores pass through SQL, where anyone may make them up.
SELECT dql.score_of('\x', '(0,1)'), dql.score_of('\x0102', '(0,0)'), (SELECT count(*) FROM dql.best_rows('\x0102', 1));
SELECT n, (SELECT count(*) FROM dql.best_rows(dql.bm25_scores(
               $$ VALUES (tid '(0,3)', 'a b'), ('(0,1)', 'b'), ('(0,2)', 'b c'), ('(0,4)', 'b c d'), ('(0,5)', 'e') $$, 'b'), n))
FROM unnest('{NULL,-1,0,1,3,4,5}'::int[]) n;
SELECT dql.bm25_scores('SELECT 1, 2', 'x');

SET client_min_messages = warning;
DROP SCHEMA regress_kept CASCADE;
DROP ROLE regress_dql_reader;
SELECT count(*) FROM dql.kept WHERE relation::text ~ '^\d+$';
