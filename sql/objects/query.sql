-- Terminals, conditions, modifiers and names in @query.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_query;
SET search_path = objects_query;

CREATE TABLE boats (
    id int PRIMARY KEY, name text NOT NULL, hull_length numeric(4,1), berths int,
    afloat boolean, flags text[], "limit" int, count int, "Call Sign" varchar(8));
INSERT INTO boats VALUES
    (3, 'tern', 7.5, 2, true, '{fi,se}', 10, 30, 'OH3'),
    (1, 'auk', 12.0, 6, false, '{}', 20, 10, NULL),
    (2, 'Gull', 9.2, 5, true, NULL, 30, 20, 'OH2'),
    (4, 'skua', NULL, NULL, NULL, '{no}', NULL, NULL, NULL);
CREATE VIEW long_boats AS SELECT id, name FROM boats WHERE hull_length > 9;

-- terminals
SELECT dql.run('@query(boats | order id ??-> id, name)');
SELECT dql.run('@query(boats | id == 3 ?-> *)');
SELECT dql.run('@query(boats | order id desc ?-> name)');
SELECT dql.run('@query(boats | id > 9 ?-> *)'), dql.run('@query(boats | id > 9 ??-> *)');
SELECT dql.run('@query(boats ?-> count)'), dql.run('@query(boats | afloat .-> count)'),
       dql.run('@query(boats ??-> count)'), dql.run('@query(boats | limit 3 offset 2 ?-> count)');
SELECT dql.run('@query(boats | afloat ?-> exists)'), dql.run('@query(boats | offset 4 ?-> exists)');
SELECT dql.run('@query(boats .)'), dql.run('@query(boats | limit 0 ?-> id)');
SELECT dql.run('@query(boats | order id | limit 3 offset 1 ?-> id)');

-- sources and columns follow the name rule, and keys are spelled as in the catalog
SELECT dql.run('@query(LongBoats | order ID ??-> Name)');
SELECT dql.run('@query(objects_query.boats as b | b.hullLength < 8 ?-> hullLength, b.name)');

-- conditions
CREATE FUNCTION ids(condition text, params jsonb DEFAULT '{}') RETURNS text LANGUAGE sql
RETURN jsonb_path_query_array(
    dql.run('@query(boats | ' || condition || ' | order id ??-> id)', params)::jsonb, '$[*].id');
SELECT c, ids(c) FROM unnest(ARRAY[
    'berths != 5', 'berths >= 5 and hull_length < 10', 'id == 1 or id == 2 and afloat',
    '(id == 1 | id == 2) and afloat', 'not afloat', '!afloat or id == 4', 'not not afloat',
    'berths / 4 == 1', 'berths % 2 == 0', '-berths < -5', 'id <-1', '2 + id * 2 == 8', 'id - -1 == 2',
    'name like "%u%"', 'name like "g%"', 'name ilike "g%"', 'name not ilike "%U%"',
    'name + "/" + id == "tern/3"', '"no. " + id == "no. 3"', 'id + "1" == 3',
    'berths between 2 and 5 and afloat', 'berths not between 2 and 5',
    'berths is null', '`Call Sign` is not null', 'id in [1, 2.5, 4]', 'id in [berths + 1, 1]',
    'name in ["auk", "tern"]', '`Call Sign` not in ["OH2"]', 'berths in []', 'berths not in []',
    'berths not in [2, null]', '"se" in flags', '"se" not in flags', 'id in 2', 'flags == ["no"]',
    'flags == [name]', 'true', 'null', 'limit == 20', 'limit in [10]', '`count` > 15']) c;

-- modifiers apply in a fixed order, however they are arranged
SELECT dql.run('@query(boats | limit 2 | order berths desc | berths > 0 | offset 1 ??-> id)');
SELECT dql.run('@query(boats | order afloat desc | order id desc ??-> id)');
SELECT dql.run('@query(boats | order limit desc, id asc | limit {n} offset {n - 1} ??-> id)', '{"n": 2}');
SELECT dql.run('@query(boats | order id | limit {n} offset {n} ?-> count)', '{"n": null}');

-- definitions
SELECT dql.run($$@query(boats | id == 1 | berths: berths * 2 | each: hull_length / berths ?-> each, berths)$$);
SELECT dql.run($$@query(long_boats | name: "x" | twice: id * 2 | order twice desc ??-> *)$$);
SELECT dql.run($$@query(boats as b | id == 1 | berths: 0 | pair: [1, "a"] | d: {k: 1} ?-> b.berths, pair, d, b.count)$$);

-- layout
SELECT dql.run(E'@query(boats//|id==1\n|id>3??->id);');

-- refusals
SELECT dql.run('@query(baots ??-> *)');
SELECT dql.run('@query(nowhere.boats ??-> *)');
SELECT dql.run('@query(boats | berts > 1 ??-> *)');
SELECT dql.run('@query(boats | later > 1 | later: id ??-> *)');
SELECT dql.run('@query(boats | berths == null ??-> *)');
SELECT dql.run('@query(boats | name > 1 ??-> *)');
SELECT dql.run('@query(boats | berths ??-> *)');
SELECT dql.run('@query(boats ??-> id, ID)');
SELECT dql.run('@query(boats ??-> *, name)');
SELECT dql.run('@query(boats | a: 1 | a: 2 ??-> id)');
SELECT dql.run('@query(boats | limit 1 offset 1 | offset 2 ??-> id)');
SELECT dql.run('@query(boats | with nothing ?-> count)');
SELECT dql.run('@query(boats | id = 1 ??-> *)');
SELECT dql.run('@query(boats | id > 1 OR afloat ??-> *)');
SELECT dql.run('@query(boats | 1 < id < 3 ??-> *)');
SELECT dql.run('@query(boats | id == $1 ??-> *)');
SELECT dql.run('@query(boats || id == 1 ??-> *)');
SELECT dql.run('@query(boats | order {c} ??-> *)');
SELECT dql.run('@query(boats | id == 1)');
SELECT dql.run('@query(boats ??-> id name)');

-- sizes
SELECT dql.run('@query(boats | id in [' || string_agg(g::text, ',') || '] ?-> count)'),
       dql.run('@query(boats | name in ["auk",' || string_agg('"' || g || '"', ',') || '] ?-> count)')
FROM generate_series(1, 20000) g;
\set VERBOSITY sqlstate
SELECT dql.run('@query(boats | ' || repeat('(', 5000) || ' ?-> count)');
SELECT dql.run('@query(boats | ' || repeat('id + ', 5000) || '1 > 0 ?-> count)');
SELECT dql.run('@query(boats ??-> ' || repeat('a.', 5000) || 'b)');
SELECT dql.run('@query(boats | with ' || repeat('a.', 5000) || 'b ??-> id)');
SELECT dql.run('@query(boats ??-> ' || repeat('id, ', 5000) || 'id)');
SELECT dql.run('@query(boats | d0: id' || string_agg(format(' | d%s: d%s + d%2$s', g, g - 1), '') || ' ??-> d60)')
FROM generate_series(1, 60) g;

-- a join reads the definitions before it
\set VERBOSITY default
SELECT dql.run($$
    @query(boats as b | twice: id * 2 | next: twice - 1 | other <-boats | | id == b.next | ??-> id
           | order id ??-> id, next, other)
$$);
SELECT dql.run('@query(boats as b | other <-boats | | id == b.next | ??-> id | next: id + 1 ??-> id)');
SELECT dql.run('@query(boats as b | top: max(id) | n <-boats | | id < b.top | ?-> count ?-> n)');

-- habits from other languages
SELECT dql.run('@query(boats | id <> 1 ?-> id)');
SELECT dql.run('@query(boats | id == 1 && id == 2 ?-> id)');
SELECT dql.run('@query(boats | name == ''auk'' ?-> id)');
SELECT dql.run('@query(boats | id in (1, 2) ?-> id)');
SELECT dql.run('@query(boats | order by id ?-> id)');
SELECT dql.run('@query(boats | order id DESC ?-> id)');
SELECT dql.run('@query(boats | boats.id == 1 ?-> id)');
SELECT dql.run('@query(boats | name.first == "a" ?-> id)');
SELECT dql.run('@schema Hull { id: int } @query(Hull ?-> id)');

DROP SCHEMA objects_query CASCADE;
