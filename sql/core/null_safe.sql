-- Null-safe equality on an indexed column keeps its meaning, and gets the index or a hash
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA null_safe;
SET LOCAL search_path = null_safe;
CREATE TABLE sale (id integer PRIMARY KEY, buyer integer, amount integer NOT NULL);
CREATE INDEX sale_by_buyer ON sale (buyer);
INSERT INTO sale SELECT i, nullif(i % 500, 0), i % 7 FROM generate_series(1, 5000) i;
CREATE TABLE few (id integer PRIMARY KEY, buyer integer);
INSERT INTO few VALUES (1, 5), (2, NULL), (3, 900);
ANALYZE sale, few;

CREATE FUNCTION plan_has(source text, pattern text) RETURNS boolean LANGUAGE sql
    RETURN EXISTS (SELECT FROM dql.explain(source) line WHERE line ~ pattern);

-- EXISTS and its negation: a null finds the nulls, but only among the rows that pass the rest
SELECT dql.run('few(*) as f, +sale(, buyer = f.buyer) |> #(id) |> (id)');
SELECT dql.run('few(*) as f, \+sale(, buyer = f.buyer) |> #(id) |> (id)');
SELECT dql.run('few(*) as f, +sale(, buyer = f.buyer, id < 100) |> #(id) |> (id)');
SELECT dql.run('few(*) as f, \+sale(, buyer = f.buyer, id < 100) |> #(id) |> (id)');
SELECT dql.sql('few(*) as f, +sale(, buyer = f.buyer) |> (id)');
SELECT plan_has('few(*) as f, +sale(, buyer = f.buyer)', 'Index Cond: \(buyer = f.buyer\)');
SELECT plan_has('sale(*) as s, +sale(, buyer = s.buyer, amount = 3)', 'hashed SubPlan');
SELECT plan_has('sale(*) as s, \+sale(, buyer = s.buyer, amount = 3)', 'Anti Join');

-- A correlated aggregate
SELECT dql.run('few(*) as f |> (id, sale:(, buyer = f.buyer ~> count:(*)) as n) |> #(id)');
SELECT plan_has('few(*) as f |> (sale:(, buyer = f.buyer ~> sum:(amount)) as n)', 'One-Time Filter');

-- A scalar subquery is computed once, whether it gives a value, a null or no row
SELECT k, dql.run('sale(*), buyer = few:(, id = $k |> (buyer)), amount < 7 |> (count:(*) as n, min:(id) as first)',
                  jsonb_build_object('k', k))
FROM generate_series(1, 4) k;
SELECT dql.sql('sale(*), buyer = few:(, id = 1 |> (buyer)) |> (id)');
SELECT plan_has('sale(*), buyer = few:(, id = 1 |> (buyer))', 'Seq Scan on sale');

-- The rows of a write stay a plain filter
SELECT dql.run('sale!!(*), buyer = few:(, id = 2 |> (buyer)) |> delete!(sale(*))(*)');
SELECT dql.run('few(*) as f, +sale(, buyer = f.buyer) |> (id)');
ROLLBACK;
