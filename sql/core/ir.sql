-- The IR as dql.ir prints it
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA ir;
SET LOCAL search_path = ir;
CREATE TABLE pier (id integer PRIMARY KEY, name text NOT NULL);
CREATE TABLE boat (id integer PRIMARY KEY, pier_id integer REFERENCES pier, tons numeric(4,1));

-- Two columns of one name have two numbers
SELECT dql.ir('pier(*) as p, boat?(*) as b, p.id = b.pier_id, tons > $least
               |> %(name ~> sum:(tons | b.id > 1) as t) |> #(t desc), #<3', '{"least": 2}');

-- A subquery stands under the node that has it, and reads the columns around it
SELECT dql.ir('pier(*) as p, +boat(, pier_id = p.id) |> (name, rank:(<~ #(name)) as r)');

-- A WITH query is printed once, last
SELECT dql.ir('n(*) :- _(i @ 1)  n(*) :- n(*), i < 3 |> (i + 1 as i)  n(*)');

SELECT dql.ir('_(id, name @ 1, "North") |> insert!(pier(*))(*)');
ROLLBACK;
