-- PostgreSQL's operators, aggregates and orders from a pipeline, and the indexes that serve them.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE TABLE chart (id int PRIMARY KEY, title text NOT NULL, marks text[], words tsvector, meta jsonb, scale int);
INSERT INTO chart VALUES
    (1, 'Skagerrak', '{reef,wreck}', 'deep cold', '{"by": {"name": "Ros"}, "ed": 2}', 50),
    (2, 'sound', '{buoy}', 'narrow busy', '{"ed": 7}', 50),
    (3, 'Wash', NULL, 'shallow', NULL, NULL);

SELECT show('chart(*), marks @> $want, words @@ "deep", title ~* "^s" |> (id, meta ->> "ed" as ed)', '{"want": ["reef"]}');
SELECT show('chart(*), meta ? "by" or marks operator(&&) "{buoy}" |> (title operator(||) "!" as t, 2 operator(^) id as n)');
SELECT show('chart(*), (meta #>> "{by,name}") = "Ros", _(marks @> "{reef}") |> (id, column1)');
SELECT show('chart(*), meta ->> "ed" = "2"');
SELECT show('chart(*), title @> 3');
SELECT show('chart(*), id > 1 |>* (id as n) |> (n)');

SELECT show('chart(*), (scale, id) > (50, $after) |> (id)', '{"after": 1}');
SELECT show('chart(*), (scale, id) = (null, 3) |> (id)');
SELECT show('chart(*), (scale, id) < (1, 2, 3)');
SELECT show('chart(*) |> ((scale, id))');

SELECT in_order('chart(*) |> (id, marks[1] as first, marks[id + 1] as next, string_to_array:(title, "a")[2] as part), #(id)');
SELECT in_order('chart(*), #(scale desc nulls last, id descending) |> (id)');
SELECT in_order('chart(*), #(scale ascending nulls first, id) |> (id, rank:(<~ #(scale nulls first)) as r)');
SELECT show('trip(*) |> (percentile_cont:(0.5, days) as median, mode:(days) as usual, percentile_disc:(1, days | cargo = "salt") as most)');
SELECT show('trip(*) |> (trip_id, max:(days, 5) as at_least, min:(days, 5, ship_id) as least)');
SELECT in_order('trip(*) |> (sum:(days <~ #(trip_id), rows(1 - 3, -(2 - 2))) as back, sum:(days <~ #(trip_id), rows(., 1 + 1)) as ahead), #(back)');

-- One term more numbers a function's rows.
SELECT in_order('unnest($a)(v, n), #(n desc)', '{"a": ["z", "x"]}');
SELECT show('chart(*), unnest(marks)(mark, place) |> (id, mark, place)');
SELECT show('chart(*), jsonb_each(meta)(key, _, n) |> (id, key, n)');
SELECT show('generate_series(1, 2)(a, b, c)');

-- Subtotals
SELECT show('trip(*), ship_id < 3 |> %(rollup:(ship_id, cargo) ~> sum:(days) as days, grouping:(ship_id, cargo) as level)');
SELECT show('trip(*) |> %(cube:(ship_id, days > 3) ~> count:(*) as n), ship_id = null');
SELECT show('trip(*) |> %(ship_id, rollup:(days % 2) as odd), ship_id = 1');
SELECT show('port(*), id = 1 |> +(7 as k) |> %(rollup:(id, k) ~> {town} as towns) : g  g(*) as a, g(*) as b, a.id != b.id |> (a.id, a.k, b.id)');
SELECT show('port(, id = 1 |> %(rollup:(id))), ship(*)');
SELECT show('port(*), ship(, port_id = port.id |> %(rollup:(port_id) ~> count:(*) as n)), id = 3 |> (town, n)');
SELECT show('trip(*) |> %(cargo ~> grouping:(days))');
SELECT show('trip(*) |> (rollup:(days))');
SELECT show('trip(*) |> %(rollup:(random:()))');
SELECT show('trip(*) |> %(rollup:(ship_id) ~> {cargo, "t": ~> {days}})');
SELECT show('cube:(x) : x * x * x  trip(*), ship_id = 1 |> %(cube:(days) as c)');

CREATE INDEX chart_marks ON chart USING gin (marks);
CREATE INDEX chart_words ON chart USING gin (words);
CREATE INDEX chart_lower ON chart (lower(title));
CREATE INDEX chart_author ON chart ((meta -> 'by' ->> 'name'));
CREATE INDEX chart_page ON chart (scale, title);
CREATE INDEX chart_latest ON chart (scale DESC NULLS LAST);
CREATE EXTENSION pg_trgm SCHEMA harbor;
CREATE INDEX chart_trigrams ON chart USING gin (title gin_trgm_ops);
SET LOCAL enable_seqscan = off;
SELECT source, (SELECT string_agg(substring(line FROM 'chart_\w+'), ' ')
                FROM dql.explain(source, '{"v": "abc", "a": ["reef"]}') AS line)
FROM unnest(ARRAY[
    'chart(*), marks @> $a', 'chart(*), words @@ to_tsquery:("simple", $v)', 'chart(*), lower:(title) = $v',
    'chart(*), meta:{.by.name} = $v', 'chart(*), (scale, title) > (50, $v), #(scale, title), #<5',
    'chart(*), #(scale desc nulls last), #<5', 'chart(*), title operator(%) $v', 'chart(*), +ilike(title, "%ger%")'
]) AS source;
ROLLBACK;
