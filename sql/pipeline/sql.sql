-- The SQL that pipelines become, and the plans that it gets.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

-- A filter, a join, a grouping and an order are one SELECT
SELECT dql.sql($$ship(*) as s, trip(*) as t, t.ship_id = s.id, days > 2 |> %(name ~> sum:(fee) as fees), fees > 10
    |> #(fees desc), #<3$$);
SELECT dql.sql($$port(*) as p, ship?(, tons > 300) as s, s.port_id = p.id |> (town, name)$$);
SELECT dql.sql($$ship(*) as s, trip(, ship_id = s.id ~> count:(*) as n) |> (name, n)$$);
SELECT dql.sql($$ship(*) as s, \+trip(, ship_id = s.id) |> (name)$$);
SELECT dql.sql($$trip(*) |> +(rank:(<~ %(ship_id), #(days desc)) as r), r = 1 |> (trip_id)$$);
SELECT dql.sql($$inbound(*) ; port(|> (town as cargo, id))$$);
SELECT dql.sql($$port(*) |> (_:(id @ 1 -> "a"; _ -> :"{town}!") as label)$$);

-- The order is stated again wherever it matters
SELECT dql.sql($$ship(*) |> #(built) |> (name), #<2 ~> string_agg:(name, ",")$$);

-- Parentheses, signs, and names that SQL would misread
CREATE TABLE r (r int, count int, "a""b" int);
INSERT INTO r VALUES (1, 2, 3);
SELECT dql.sql($$r(*) |> (r - (count - 1) as a, r - -1 as b, -(-r) as c, (r + 1) * `a"b` as d)$$);
SELECT show($$r(*) ~> {*} as r$$);
SELECT show($$port(*) |> (port.count)$$);
SELECT show($$port(*) as aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa1,
    port(*) as aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa2,
    aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa1.id = |4| ~> count:(*)$$);

-- A null-safe = keeps indexes and hash joins
CREATE TABLE berth (id int PRIMARY KEY, code int, zone int NOT NULL);
INSERT INTO berth SELECT n, nullif(n, 7), n % 50 FROM generate_series(1, 5000) AS n;
CREATE INDEX ON berth (code);
CREATE TABLE visit (code int, nights int);
INSERT INTO visit SELECT nullif(n, 9), n FROM generate_series(1, 5000) AS n;
ANALYZE berth, visit;
SET LOCAL enable_bitmapscan = off;
SET LOCAL enable_mergejoin = off;
SELECT plan($$berth(*), code = 42$$);
SELECT plan($$berth(*), code = null$$);
SELECT plan($q$berth(*), code = $c$q$, '{"c": 42}');
SELECT plan($q$berth(*), id = $c$q$, '{"c": "42"}');
SELECT plan($q$berth(*), code in $c$q$, '{"c": [1, 2]}');
SELECT plan($$berth(*) as b, visit(*) as v, b.code = v.code$$);
SELECT plan($$berth(*) as b, visit(*) as v, b.code = v.code (~~danger://dql/cardinality/nulljoin ON~~)$$);
SELECT plan($$berth?(*) as b, visit?(*) as v, b.code = v.code (~~danger://dql/cardinality/nulljoin ON~~)$$);
SELECT plan($$visit(*) as v, \+berth(, id = v.code)$$);
SELECT * FROM plan($$visit(*), \+berth(*.(code))$$) LIMIT 2;
SELECT show($$berth(*) as b, visit(*) as v, b.code = v.code, id = 7 (~~danger://dql/cardinality/nulljoin ON~~)$$);
SELECT show($q$berth(*), code = $c |> (id)$q$, '{"c": null}');

-- A column that an outer join pads may be null, whatever its table says
SELECT show($$port(*) as p, ship?(*) as s, s.port_id = p.id |> (town, s.id as a, s.tons as b), a = b$$);

-- Only the columns that are used are named
CREATE ROLE regress_dql_clerk;
GRANT SELECT (id, name) ON ship TO regress_dql_clerk;
SET LOCAL ROLE regress_dql_clerk;
SELECT show($$ship(*), id = 1 : first
    first(*), +ship(*) |> -(tons) |> (name)$$);
SELECT show($$ship(*) |> (tons)$$);

ROLLBACK;
