-- Every choice and mode of dql.expand against all walks listed by a recursive query.
BEGIN;
CREATE SCHEMA regress_oracle;
SET LOCAL search_path = regress_oracle;
SET LOCAL jit = off;
SET LOCAL enable_seqscan = off;

-- Seeded graphs, the later ones denser, with loops and parallel edges.
CREATE TABLE edge (graph int, id int, src int, dst int);
INSERT INTO edge
SELECT g, e, abs(hashint4(g * 1000 + e)) % (13 - g), abs(hashint4(g * 1000 + 500 + e)) % (13 - g)
FROM generate_series(1, 9, 2) g, generate_series(1, CASE WHEN g < 5 THEN 14 ELSE 13 - g / 2 END) e;
CREATE INDEX ON edge (graph, src);
CREATE INDEX ON edge (graph, dst);

CREATE TABLE walk AS
WITH RECURSIVE
    arc AS (SELECT graph, u AS undirected, id, src, dst FROM edge, unnest('{f,t}'::bool[]) u
            UNION SELECT graph, true, id, dst, src FROM edge),
    w (graph, undirected, first, last, nodes, edges) AS (
        SELECT DISTINCT graph, undirected, n, n, ARRAY[n], '{}'::int[]
        FROM arc, generate_series(0, 1) n
        UNION ALL
        SELECT graph, undirected, first, dst, nodes || dst, edges || id
        FROM w JOIN arc USING (graph, undirected)
        WHERE src = last AND cardinality(edges) < CASE WHEN undirected THEN 4 ELSE 6 END)
SELECT *, cardinality(edges) AS length,
       (SELECT count(DISTINCT e) FROM unnest(edges) e) AS distinct_edges,
       (SELECT count(DISTINCT n) FROM unnest(nodes) n) AS distinct_nodes
FROM w;

-- One goal, a few that are each sought from both ends, too many for that, and none.
CREATE TABLE question AS
SELECT row_number() OVER () AS id, *,
       CASE WHEN undirected THEN least(hi, 4) ELSE hi END AS top,
       CASE WHEN choice = 'k_shortest' THEN 3 ELSE 1 END AS k
FROM (SELECT DISTINCT graph, undirected, first FROM walk ORDER BY 1, 2, 3) s,
     unnest('{walk,trail,acyclic,simple}'::text[]) mode,
     unnest('{reach,every,shortest,all_shortest,k_shortest}'::text[]) choice,
     (VALUES (0, 3), (1, 6), (2, 6), (4, 5)) bounds (lo, hi),
     (VALUES ('{0}'::int[]), ('{1,2,3}'), ('{0,2,3,4,5,6,7,8,9,10}'), (NULL)) g (goals);

CREATE TABLE allowed AS
SELECT q.id, last, length, nodes, edges, choice, k,
       rank() OVER ends AS rank, row_number() OVER ends AS place
FROM question q JOIN walk USING (graph, undirected, first)
WHERE length BETWEEN lo AND top AND (goals IS NULL OR last = ANY (goals))
  AND CASE mode WHEN 'walk' THEN true
                WHEN 'trail' THEN distinct_edges = length
                ELSE distinct_nodes = length + 1 OR
                     (mode = 'simple' AND first = last AND distinct_nodes = length) END
WINDOW ends AS (PARTITION BY q.id, last ORDER BY length);

CREATE TABLE expected AS
SELECT id, last, CASE WHEN choice <> 'reach' THEN length END AS length
FROM allowed
WHERE CASE choice WHEN 'every' THEN true WHEN 'all_shortest' THEN rank = 1 ELSE place <= k END;

CREATE VIEW asked AS
SELECT *, concat_ws(',', choice, mode, CASE WHEN undirected THEN 'undirected' END) AS options,
       CASE WHEN goals IS NOT NULL THEN 'SELECT unnest($3)' END AS goal_query
FROM question
ORDER BY options, goal_query, graph; -- so that searches inherit what earlier ones read
CREATE VIEW answer AS
SELECT id, s.*
FROM asked, dql.expand(options, 'SELECT src, dst, id FROM edge WHERE graph = $2',
                       'SELECT src, dst, id FROM edge WHERE graph = $2 AND src = ANY ($1)',
                       'SELECT dst, src, id FROM edge WHERE graph = $2 AND dst = ANY ($1)',
                       goal_query, lo, top, k, first, graph, goals)
            AS s (last int, length int, nodes int[], edges int[])
WHERE choice <> 'reach' AND (choice <> 'shortest' OR goals IS NULL OR last = ANY (goals))
UNION ALL
SELECT id, last, NULL, NULL, NULL
FROM asked, dql.expand(options, 'SELECT src, dst FROM edge WHERE graph = $2',
                       'SELECT src, dst FROM edge WHERE graph = $2 AND src = ANY ($1)',
                       'SELECT dst, src FROM edge WHERE graph = $2 AND dst = ANY ($1)',
                       goal_query, lo, top, k, first, graph, goals) AS s (last int)
WHERE choice = 'reach' AND (goals IS NULL OR last = ANY (goals));

-- Ties are arbitrary, so the lengths must match, and each path be a different allowed one.
CREATE VIEW verdict AS
WITH got AS MATERIALIZED (TABLE answer)
SELECT (SELECT count(*) FROM got) AS answers,
       (SELECT count(*) FROM (TABLE expected EXCEPT ALL SELECT id, last, length FROM got) d) AS missing,
       (SELECT count(*) FROM (SELECT id, last, length FROM got EXCEPT ALL TABLE expected) d) AS extra,
       (SELECT count(*) FROM (SELECT id, nodes, edges FROM got WHERE length IS NOT NULL
                              EXCEPT ALL SELECT id, nodes, edges FROM allowed) d) AS not_allowed;

-- Cheapest paths, where some edges are free and some have no cost.
CREATE FUNCTION price(id int) RETURNS bigint IMMUTABLE RETURN CASE WHEN id <> 7 THEN id * id % 5 * id END;
CREATE VIEW priced AS
SELECT *, (SELECT coalesce(sum(price(e)), 0) FROM unnest(edges) e) AS cost
FROM allowed WHERE choice = 'every' AND 7 <> ALL (edges);
CREATE FUNCTION cheapest(unbounded text)
RETURNS TABLE (id bigint, last int, length int, nodes int[], edges int[], cost bigint)
BEGIN ATOMIC
    SELECT id, s.*
    FROM asked, dql.expand(replace(options, 'every', 'cheapest') || coalesce(unbounded, ''),
                           'SELECT src, dst, id, price(id) FROM edge WHERE graph = $2',
                           'SELECT src, dst, id, price(id) FROM edge WHERE graph = $2 AND src = ANY ($1)',
                           'SELECT dst, src, id, price(id) FROM edge WHERE graph = $2 AND dst = ANY ($1)',
                           goal_query, lo, CASE WHEN unbounded IS NULL THEN top ELSE 99 END, k, first, graph, goals)
                AS s (last int, length int, nodes int[], edges int[], cost bigint)
    WHERE choice = 'every' AND (goals IS NULL OR last = ANY (goals));
END;
CREATE TABLE least_cost AS SELECT id, last, min(cost) AS cost FROM priced GROUP BY id, last;
CREATE VIEW cheapest_verdict AS
WITH got AS MATERIALIZED (SELECT * FROM cheapest(NULL))
SELECT (SELECT count(*) FROM got) AS answers,
       (SELECT count(*) FROM (TABLE least_cost EXCEPT ALL SELECT id, last, cost FROM got) d) AS missing,
       (SELECT count(*) FROM (SELECT id, last, cost FROM got EXCEPT ALL TABLE least_cost) d) AS extra,
       (SELECT count(*) FROM (SELECT id, nodes, edges, cost FROM got
                              EXCEPT ALL SELECT id, nodes, edges, cost FROM priced) d) AS not_allowed;

SET LOCAL dql.traversal_mode = indexed;
TABLE verdict;
TABLE cheapest_verdict;
SET LOCAL dql.traversal_mode = csr;
TABLE verdict;

-- No bound is the same as one that is never reached.
SELECT count(*) AS answers, count(*) FILTER (WHERE a.cost IS DISTINCT FROM b.cost) AS differ
FROM cheapest('') a FULL JOIN cheapest(', unbounded') b USING (id, last);

-- Lengths are the same when no path is traced.
SELECT count(*) AS missing_or_extra
FROM (SELECT FROM (SELECT id, last, length, 1 FROM answer UNION ALL SELECT *, -1 FROM expected) v (id, last, length, n)
      WHERE id % 7 = 0 GROUP BY id, last, length HAVING sum(n) <> 0) d;

-- With the scan made dear, the ceiling changes the mode in the middle of each search.
SET LOCAL dql.traversal_mode = auto;
SET LOCAL dql.expand_indexed_max_hops = 2;
DROP INDEX edge_graph_src_idx, edge_graph_dst_idx;
CREATE INDEX ON edge (src);
CREATE INDEX ON edge (dst);
TABLE verdict;

-- Distances: the start counts only by a loop.
WITH distance AS (
         SELECT graph, undirected, first, last, min(length) AS length FROM walk
         WHERE length > 0 AND (first <> last OR length = 1) GROUP BY 1, 2, 3, 4),
     q AS (SELECT * FROM asked WHERE mode = 'walk' AND choice = 'reach' AND lo > 0),
     wanted AS (SELECT id, last FROM q JOIN distance USING (graph, undirected, first)
                WHERE length BETWEEN lo AND top AND (goals IS NULL OR last = ANY (goals))),
     got AS (SELECT id, last
             FROM q, dql.expand(replace(options, 'reach', 'distance'),
                                'SELECT src, dst FROM edge WHERE graph = $2',
                                'SELECT src, dst FROM edge WHERE graph = $2 AND src = ANY ($1)',
                                'SELECT dst, src FROM edge WHERE graph = $2 AND dst = ANY ($1)',
                                goal_query, lo, top, k, first, graph, goals) AS s (last int)
             WHERE goals IS NULL OR last = ANY (goals))
SELECT (SELECT count(*) FROM got) AS answers,
       (SELECT count(*) FROM (TABLE wanted EXCEPT ALL TABLE got) d) AS missing,
       (SELECT count(*) FROM (TABLE got EXCEPT ALL TABLE wanted) d) AS extra;
ROLLBACK;
