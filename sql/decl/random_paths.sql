-- Every mode and selector against a brute-force enumeration, on small seeded graphs.
BEGIN;
CREATE SCHEMA regress_random_paths;
SET LOCAL search_path = regress_random_paths;
SET LOCAL jit = off;

-- Four separate graphs of four nodes, with loops and parallel edges.
CREATE TABLE node (id int PRIMARY KEY, tag text);
CREATE TABLE arc (id int PRIMARY KEY, src int NOT NULL REFERENCES node, dst int NOT NULL REFERENCES node);
INSERT INTO node SELECT g * 10 + n, 'n' || n FROM generate_series(1, 4) g, generate_series(0, 3) n;
INSERT INTO arc
SELECT g * 10 + e, g * 10 + abs(hashint4(g * 100 + e)) % 4, g * 10 + abs(hashint4(g * 100 + 50 + e)) % 4
FROM generate_series(1, 4) g, generate_series(0, 5) e;
SELECT count(*) FILTER (WHERE src = dst) > 0 AS has_loops,
       count(DISTINCT (src, dst)) < count(*) AS has_parallel_edges
FROM arc;

-- Nine edges are enough for any trail, and for the two shortest walks of two edges or more.
CREATE TABLE walk AS
WITH RECURSIVE w (a, b, nodes, edges) AS (
    SELECT id, id, ARRAY[id], '{}'::int[] FROM node
    UNION ALL
    SELECT a, dst, nodes || dst, edges || id FROM w JOIN arc ON src = b WHERE cardinality(edges) < 9)
SELECT *, cardinality(edges) AS length FROM w;

CREATE FUNCTION repeats(int[]) RETURNS boolean LANGUAGE sql
RETURN (SELECT count(DISTINCT x) < count(x) FROM unnest($1) x);
CREATE TABLE allowed AS
SELECT mode, walk.* FROM walk, unnest('{walk,trail,acyclic,simple}'::text[]) mode
WHERE CASE mode
    WHEN 'trail' THEN NOT repeats(edges)
    WHEN 'acyclic' THEN NOT repeats(nodes)
    WHEN 'simple' THEN NOT repeats(nodes[2:]) AND NOT repeats(nodes[:length])
    ELSE true END;
CREATE INDEX ON allowed (mode, length);
ANALYZE node, arc, allowed;

-- Each way of fixing the ends starts the search differently.
CREATE TABLE ends (atoms text, a_like text, b_like text);
INSERT INTO ends VALUES
    ('true', '%', '%'),
    ('b.tag == "n1"', '%', '_1'),
    ('a.tag == "n2", b.tag in ["n0"]', '_2', '_0'),
    ('b == 23', '%', '23'),
    ('a == 30, b == 31', '30', '31');

CREATE TABLE trial AS
SELECT mode, selector, lo, hi, ends.*,
       format('select { a: a.id, b: b.id%s } from a: Node, a.arc{%s, %s}(b) %s mode %s %s, %s',
              CASE WHEN selector <> 'reach' THEN ', nodes: r.nodes.id, edges: r.edges.id, r.length' END,
              lo, hi, CASE WHEN selector <> 'reach' THEN 'as r' END, mode,
              nullif(nullif(selector, 'reach'), 'all'), atoms) AS source
FROM unnest('{walk,trail,acyclic,simple}'::text[]) mode,
     unnest('{reach,all,any,shortest,all-shortest,k-shortest 2}'::text[]) selector,
     (VALUES (0, 2), (2, 4), (1, NULL), (2, NULL)) bounds (lo, hi),
     ends
WHERE (mode, selector, hi IS NULL) <> ('walk', 'all', true)
  AND (atoms = 'true' OR abs(hashtext(concat(mode, selector, lo, hi, atoms))) % 2 = 0);

-- Ties are broken at will, so: each path is allowed, none comes twice, and each pair of ends
-- has the lengths that it should.
CREATE FUNCTION check_trial(t trial, OUT found bigint, OUT wrong bigint) LANGUAGE sql AS $$
    WITH got AS MATERIALIZED (
        SELECT * FROM json_to_recordset(dql.run(t.source))
            AS (a int, b int, nodes int[], edges int[], length int)),
    candidate AS (
        SELECT a, b, nodes, edges, length, row_number() OVER pair AS place, rank() OVER pair AS rank
        FROM allowed
        WHERE mode = t.mode AND length BETWEEN t.lo AND coalesce(t.hi, 9)
          AND a::text LIKE t.a_like AND b::text LIKE t.b_like
        WINDOW pair AS (PARTITION BY a, b ORDER BY length)),
    wanted AS (
        SELECT a, b, CASE WHEN t.selector NOT IN ('reach', 'any') THEN length END FROM candidate
        WHERE CASE t.selector WHEN 'all' THEN true WHEN 'all-shortest' THEN rank = 1
                              WHEN 'k-shortest 2' THEN place <= 2 ELSE place = 1 END),
    lengths AS (SELECT a, b, CASE WHEN t.selector <> 'any' THEN length END FROM got)
    SELECT (SELECT count(*) FROM got),
           (SELECT count(*) FROM ((TABLE wanted EXCEPT ALL TABLE lengths)
                                  UNION ALL (TABLE lengths EXCEPT ALL TABLE wanted)) d) +
           (SELECT count(*) FROM (SELECT * FROM got WHERE t.selector <> 'reach'
                                  EXCEPT ALL SELECT a, b, nodes, edges, length FROM candidate) d)
$$;

SELECT mode, selector, count(*) AS queries, sum(found) AS found, sum(wrong) AS wrong,
       min(source) FILTER (WHERE wrong > 0) AS example
FROM trial, check_trial(trial)
GROUP BY mode, selector ORDER BY mode COLLATE "C", selector COLLATE "C";
ROLLBACK;
