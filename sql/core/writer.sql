-- The SQL that the writer makes, and the meanings that folding must keep
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA writer;
SET search_path = writer;
CREATE TABLE pier (id integer PRIMARY KEY, name text NOT NULL, town text);
CREATE TABLE boat (id integer PRIMARY KEY, pier_id integer REFERENCES pier, tons integer, town text);
INSERT INTO pier VALUES (1, 'North', 'Ayr'), (2, 'South', NULL), (3, 'Empty', 'Bute');
INSERT INTO boat VALUES (10, 1, 5, 'Ayr'), (11, 1, 9, NULL), (12, 2, 7, 'Coll'), (13, NULL, NULL, NULL);

-- A filter, a join, a grouping, an order and a limit are one SELECT
SELECT dql.sql('pier(*) as p, boat(*) as b, p.id = b.pier_id, tons > 1 |> %(name ~> sum:(tons) as t), t > 7 |> #(t desc), #<3');

-- A subquery lists only the columns that are read, and its order is stated again
SELECT dql.sql('boat(*) |> #(tons), #<3, tons > 5 |> (id)');

-- Null-safe equality takes the cheapest form that means the same
SELECT dql.sql('boat(*), town = "Ayr", id = tons');
SELECT dql.sql('pier(*) as p, +boat(, town = p.town) |> (name)');
SELECT dql.sql('pier(*) as p, boat?(*) as b, p.id = b.pier_id |> (b.id as x, b.tons as y), x = y');
SELECT dql.run('pier(*) as p, boat?(*) as b, p.id = b.pier_id |> (name, b.id as x, b.tons as y), x = y');

-- Operands keep their grouping
SELECT dql.sql('boat(*) |> (id - (tons - 1) as a, (id - tons) - 1 as b, -(-id) as c, id - -1 as d, (id + 1) * 2 as e)');

-- A constant is no position in GROUP BY or ORDER BY
SELECT dql.run('boat(*) |> +(2 as two) |> %(two ~> count:(*) as n) |> #(two)');

-- A grouping with no keys is one row, even if none of its aggregates is read
SELECT dql.run('boat(*) ~> count:(*) as n |> (1 as one)');

-- An aggregate of an outer column belongs to its subquery
SELECT dql.run('pier(*) as p, #(id) |> (name, boat:(, pier_id = p.id ~> sum:(p.id)) as s)');

SELECT dql.run('select min(max { b: Boat, b.pier == p select p.id } for i in [1, 2]) from p: Pier order by p.id');

-- The first of each key, with no column read; a DISTINCT aggregate of a subquery
SELECT dql.run('select set { b: Boat select p } from p: Pier, p.id == 1');
SELECT dql.run('select set_collect(count { b: Boat, b.pier == p }) from p: Pier');

-- A constant on the optional side is padded too
SELECT dql.run('pier(*) as p, boat?(, tons > 8 |> (pier_id, true as big)), p.id = pier_id |> #(id) |> (name, big)');

-- A volatile column is computed once, and a set-returning one even if it is dropped
SELECT dql.run('boat(*) |> (random:() as r) |> (r as a, r as b), a !== b');
SELECT dql.run('pier(*) |> (name, generate_series:(1, id) as n) ~> count:(*) as rows');

-- A window sees the rows before later filters
SELECT dql.run('boat(*) |> (id, count:(* <~) as n), id = 10');

-- Doubling a column at each of 60 steps stays small, for the planner too
SELECT dql.run('pier(*), id = 1 |> (cast:(id, "numeric") as v)' || repeat(' |> (v + v as v)', 60));

-- dql's own calls cannot be captured through search_path
CREATE FUNCTION jsonb_build_object(text, integer) RETURNS jsonb LANGUAGE sql RETURN '"captured"'::jsonb;
SELECT dql.run('pier(*), id = 1 |> ({id} as j)');

-- The analyzer's errors point into the user's text
SELECT dql.run('boat(*) |> %(town ~> count:(*) as n, tons + 1 as t)');
SELECT dql.run('boat(*), tons > "heavy"');
SELECT dql.run('boat(*), town + 1');
SELECT dql.run('pier?(*) as p, boat?(*) as b, p.id < b.id');

SET client_min_messages = warning;
DROP SCHEMA writer CASCADE;
