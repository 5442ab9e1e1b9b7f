-- The built-in function clamp
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA clamping;
SET LOCAL search_path = clamping;
CREATE TABLE tank (id integer PRIMARY KEY, depth integer, meta jsonb);
INSERT INTO tank VALUES (1, -5, '{"k": 20}'), (2, 4, '{"k": 3}'), (3, 50, '{"k": null}'), (4, NULL, '{}');
CREATE FUNCTION try(source text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN dql.run(source, '{"n": 12, "none": null}');
EXCEPTION WHEN OTHERS THEN
    RETURN concat_ws(' ', SQLSTATE, SQLERRM);
END $$;
CREATE VIEW each_notation AS SELECT try(source) FROM (VALUES
    ('tank(*) |> #(id) |> (clamp:(depth, 0, 10) as v)'),
    ('select { v: clamp(t.depth, 0, 10) } from t: Tank order by t.id'),
    ('match { $t: Tank } return { clamp($t.depth, 0, 10) as v } order { $t.id }'),
    ('@query(tank | v: clamp(depth, 0, 10) | order id ??-> v)')) AS texts (source);

-- Below, within, above and null
TABLE each_notation;

-- A null bound is no bound, and low wins if the bounds cross
SELECT try('tank(*) |> #(id) |> (clamp:(depth, null, 10) as a, clamp:(depth, 0, null) as b, clamp:(depth, 10, 0) as c)');

-- All three take a common type
SELECT try('tank(*), id = 1 |> (clamp:(depth, 0.5, "7.5") as a, clamp:("z", "b", "m") as b, clamp:("9", 1, "10") as c)');
SELECT try('tank(*), id = 1 |> (clamp:($n, 0, 10) as a, clamp:($none, 0, 10) as b, clamp:(null, 0, 10) as c)');
SELECT try('tank(*) |> #(id) |> (clamp:(meta:{.k}, 0, 10) as v)');

-- Of an aggregate, and in a condition
SELECT try('tank(*) |> (clamp:(sum:(depth), 0, 10) as v)');
SELECT try('select t.id from t: Tank where clamp(t.depth, 0, 10) == 10');

-- Mistakes
SELECT try('tank(*) |> (clamp:(depth, 0) as v)');
SELECT try('tank(*) |> (clamp:(depth, 0, true) as v)');

-- A table of that name can still be tested
CREATE TABLE clamp AS SELECT min(id) AS id FROM tank;
SELECT try('tank(*) as t, +clamp(t.id) |> (t.id)');
DROP TABLE clamp;

-- A user's function hides it, if the arguments fit
CREATE FUNCTION clamp(date, date, date) RETURNS integer RETURN -2;
TABLE each_notation;
CREATE FUNCTION clamp(integer, integer, integer) RETURNS integer RETURN -1;
TABLE each_notation;
ROLLBACK;
