-- What the shared binder does with operands of awkward types
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA shared;
SET LOCAL search_path = shared;
CREATE TYPE mood AS ENUM ('calm', 'cross');
CREATE DOMAIN temper AS mood;
CREATE TABLE goat (id integer PRIMARY KEY, temper temper, moods mood[], tags varchar[], kids bigint[],
                   ages int4range, born timestamp, meta jsonb, spot point, horns boolean, tag uuid);
INSERT INTO goat VALUES
    (1, 'calm', '{calm}', '{x}', '{1,2}', '[2,5)', '2030-01-01', '{"a": {"b": [1, 2]}, "k": 1}', '(1,1)', true,
     'b0000000-0000-4000-8000-000000000000'),
    (2, 'cross', '{cross}', '{y}', '{3}', '[10,12)', '2031-01-01', '["x"]', '(2,2)', false,
     'a0000000-0000-4000-8000-000000000000');
CREATE FUNCTION try(source text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE hint text;
BEGIN
    RETURN dql.run(source, '{"n": 1, "day": "2030-06-01", "none": null, "halves": [0.1, 0.9]}');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(' ', SQLSTATE, SQLERRM, nullif(hint, ''));
END $$;

-- A list takes the type of the array that it meets, or is JSON beside jsonb
SELECT try('select g.id from g: Goat where g.moods @> ["calm"], g.tags @> ["x"], g.kids @> [1]');
SELECT try('goat(*), moods @> ["calm"], tags @> ["x"], kids @> [1] |> (id)');
SELECT try('select g.id from g: Goat where g.meta @> ["x"]');
SELECT try('select g.id from g: Goat where g.meta ?| ["k"]');
SELECT try('@query(goat | temper == "calm" | v: meta -> "a" ->> "b" ??-> id, v)');

-- Each pair of a row comparison is typed alone
SELECT try('goat(*), (born, id) > ($day, $n) |> (id)');
SELECT try('goat(*), (born, id) > ($none, $none) |> (id)');
SELECT try('select g.id from g: Goat where (g.born, g.id) > (day, n, 3)');

-- Whatever sorts has extremes, in its own order and over a window too
SELECT try('goat(*) |> (max:(ages) as a, min:(horns) as h, max:(temper) as t, min:(tag) as u)');
SELECT try('goat(*) |> (id, min:(tag <~ #(id)) as u) |> #(id)');
SELECT try('goat(*) |> (min:(spot) as s)');
SELECT try('select max(g.id, 1, 0) from g: Goat order by g.id');

-- Ordered-set aggregates
SELECT try('@query(goat | p: percentile_disc({halves}, id) | m: mode(temper) ??-> p, m)');
SELECT try('select rank(2, g.id) from g: Goat');
SELECT try('goat(*) |> (mode:(id <~) as m)');

-- Operators by schema, and errors that name what is wrong
SELECT try('@query(goat | id == 1 | a: id operator(|) 2 | b: id operator(pg_catalog.+) 1 ??-> a, b)');
SELECT try('@query(goat | v: id operator(nowhere.+) 1 ??-> v)');
SELECT left(try('@query(goat | id @> 3 ??-> id)'), 49);
SELECT try('@query(goat | v: lowr("A") ??-> v)');
SELECT try('@query(goat | v: cast(id, {day}) ??-> v)');

-- A user's function hides a built-in, but in pipeline only one that came later
CREATE FUNCTION round(float8, integer) RETURNS text RETURN 'mine';
CREATE FUNCTION today() RETURNS text RETURN 'mine';
SELECT try('select { r: round(cast(1.25, "float8"), 1), t: today() }');
SELECT try('_(x @ 1.25) |> (round:(cast:(x, "float8"), 1) as r, today:() as t)');
ROLLBACK;
