-- SQL's functions and operators, members by name, and the indexes that serve them.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_expressions;
SET search_path = objects_expressions;

CREATE TABLE ports (id int PRIMARY KEY, name text);
CREATE TABLE boats (
    id int PRIMARY KEY, "portId" int REFERENCES ports, name text, seats int, built date,
    tags text[], spec jsonb, notes text, token uuid);
INSERT INTO ports VALUES (1, 'Hanko'), (2, 'Oulu');
INSERT INTO boats VALUES
    (1, 1, 'Auk', 4, '2001-05-01', '{wood,sail}', '{"hull": "oak", "masts": 2}', 'leaks badly', '20000000-0000-4000-8000-000000000000'),
    (2, 1, 'tern', NULL, '2001-05-01', '{sail}', '{"hull": "ply"}', 'sails well', '10000000-0000-4000-8000-000000000000'),
    (3, NULL, 'Skua', 9, '2010-01-01', NULL, NULL, NULL, NULL);

-- calls
SELECT dql.run('@query(boats | length(name) == 4 | order lower(name) desc ??-> id, upper(name))');
SELECT dql.run('@query(boats | lower(name) == lower({who}) ?-> id)', '{"who": "AUK"}');
SELECT dql.run('@query(boats | id == 1 | a: pg_catalog.left(name, 2) | b: cast(seats / 3.0, "numeric(4,1)") ?-> a, b)');
SELECT dql.run('@query(boats | size: if seats > 5 then "big" else if seats > 0 then "small" else "?" | order id ??-> size)');
SELECT dql.run('@query(boats | order (0 - id) ??-> id)');
SELECT dql.run('@query(boats | order seats desc nulls last ??-> id)');
SELECT dql.run('@query(boats | lowr(name) == "auk" ??-> id)');
SELECT dql.run('@query(boats | v: cast(id, {type}) ??-> v)', '{"type": "text"}');
SELECT dql.run('@query(boats | order {column} ??-> id)', '{"column": "id"}');

-- aggregates
SELECT dql.run('@query(boats | m: percentile_cont(0.5, seats) | t: min(token) | d: count(distinct lower(name)) ?-> m, t, d, count(*))');
SELECT dql.run('@query(boats | year: date_part("year", built) + by year | all: array_agg(id) | order year ??-> year, all)');
SELECT dql.run('@query(boats | sum(stddev(seats)) > 1 ?-> count)');
SELECT dql.run('@query(boats | id == 1 ?-> greatest(seats, 7), max(seats, 2))');

SELECT dql.run('@query(boats + by length(name) | order length ??-> *, count)');

-- a definition has one value for each row, and may give several rows
SELECT dql.run('@query(boats | x: random() | x < 2 | x == x ?-> count)');
SELECT dql.run('@query(boats | tag: unnest(tags) | tag != "iron" + by tag | order tag ??-> tag, count)');
SELECT dql.run('@query(boats | tag: unnest(tags) | port.name == "Hanko" | id == 1 | order tag ??-> tag, port.name)');

-- operators
SELECT dql.run('@query(boats | tags @> {want} | spec ->> "hull" ~ "^o" | spec ? "masts" ??-> id)', '{"want": ["sail"]}');
SELECT dql.run('@query(boats | spec @> {hull: "ply"} | hull: spec -> "hull" | first: tags[1] ??-> hull, first)');
SELECT dql.run('@query(boats | tags operator(&&) ["wood", "iron"] | v: name operator(||) "!" ??-> v)');
SELECT dql.run('@query(boats | name @> 1 ??-> id)');
SELECT dql.run('@query(ports as p | n <-boats || portId == p.id || seats > 1 ||?-> count | id == 1 ?->* )');

-- keyset paging
SELECT dql.run('@query(boats | (built, name) > ({day}, {name}) | order built, id ??-> id)', '{"day": "2001-05-01", "name": "B"}');
SELECT dql.run('@query(boats | (built, id) <= ("2001-05-01", 1) ??-> id)');
SELECT dql.run('@query(boats | (id, name) in [(1, "Auk"), (2, "Skua")] ??-> id)');
SELECT dql.run('@query(boats | (portId, id) in <-ports | | n: id + 1 | ??-> id, n ??-> id)');
SELECT dql.run('@query(boats | (portId, id) in <-ports ??-> id ??-> id)');
SELECT dql.run('@query(boats | (id, name) > (1, "a", 2) ??-> id)');

-- ?? outside braces, and absent parameters
SELECT dql.run('@query(boats | seats ?? 0 < 5 | hull: spec ->> "keel" ?? name | order id ??-> hull)');
SELECT p, dql.run('@query(boats | id >= {from ?? 3} | name == {filter.name} ?? name | order id ??-> id)', p)
FROM unnest('{"{}", "{\"from\": 1}", "{\"from\": 1, \"filter\": {\"name\": \"tern\"}}"}'::jsonb[]) p;
SELECT dql.run('let s = s ?? null  @query(boats | {s} is null or seats == {s} ?-> count)', p)
FROM unnest('{"{}", "{\"s\": 9}", "{}"}'::jsonb[]) p;
SELECT dql.run('@query(boats | id == {a} ?? {b} ?? 2 ?-> name)');
SELECT dql.run('[absent ?? other]');
CREATE FUNCTION misspelt(n int) RETURNS json LANGUAGE dql AS '[m ?? 1]';

-- a variable where a column is expected
SELECT dql.run('@insert(boats * each xs as x |< id: x.id .)', '{"xs": []}');
SELECT dql.run('@query(boats | id == filter.id ??-> id)', '{"filter": {"id": 1}}');
SELECT dql.run('@query(boats | limit n ??-> id)', '{"n": 1}');

-- a relation under a name of its own, with definitions
SELECT dql.run($$
    @query(ports | id == 1
    | with boats as big(seats > 1), boats as all(name: upper(name) | order name desc)
    ?-> big.id, all.name)
$$);
SELECT dql.run($$
    @query(ports | id == 1
    | with boats as fleet(older <-boats | | built <= fleet.built | | ?-> count | limit 1).port as home
    ?-> fleet.older, fleet.home.name)
$$);
SELECT dql.run('@query(ports | with boats as name ?-> id, name.id)');
SELECT dql.run('@query(ports | with boats as b, boats as b(id > 1), boats as b(id > 2) ?-> id)');

-- members by name
CREATE FUNCTION label(b boats) RETURNS text STABLE LANGUAGE sql AS $$SELECT b.id || ':' || b.name$$;
SELECT dql.define('type Ports { loud := str_upper(.name); multi lights: str; }');
INSERT INTO ports__lights VALUES (1, 'red'), (1, 'green');
SELECT dql.run('@query(ports | "red" in lights ?-> loud, lights, boats.label)');
SELECT dql.run('@query(boats | home: port.loud | l: port.lights | order label desc ??-> label, home, l)');
SELECT dql.run('@query(ports + by loud | order loud ??-> loud, count)');
SELECT dql.run('@query(ports as p ??-> id  p | order id ??-> lights)');
SELECT dql.run('@query(ports as p ??-> name  p ??-> lights)');
SELECT dql.run('@update(boats | label == "3:Skua" |< notes: label ?-> notes)');
SELECT dql.run('@query(ports ??-> lihgts)');

-- another notation's local rule
SELECT dql.run('big(*) :- boats(*), seats > 5 |> (id, name); @query(big ??-> *)');
SELECT dql.run('big(*) :- boats(*), seats > 5 |> (id, name); @query(big ??-> port.name)');
SELECT dql.run('big(*) :- boats(*), seats > 5 |> (id, name); @delete(big | true .)');

-- indexes serve the plan that is kept for all values
CREATE INDEX by_tags ON boats USING gin (tags);
CREATE INDEX by_words ON boats USING gin (to_tsvector('english', notes));
CREATE EXTENSION pg_trgm;
CREATE INDEX by_trigrams ON boats USING gin (notes gin_trgm_ops);
CREATE INDEX by_hull ON boats ((spec ->> 'hull'));
CREATE INDEX by_lower ON boats (lower(name));
CREATE INDEX by_page ON boats (built, name);
CREATE FUNCTION generic_plan(source text, params jsonb, args text) RETURNS SETOF text LANGUAGE plpgsql
SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    EXECUTE 'PREPARE kept AS ' || dql.sql(source, params);
    RETURN QUERY EXECUTE format('EXPLAIN EXECUTE kept(%s)', args);
    DEALLOCATE kept;
END $$;
SELECT condition, (SELECT string_agg(substring(line FROM 'by_\w+'), '')
                   FROM generic_plan(format('@query(boats | %s ??-> id)', condition),
                                     '{"a": ["x"], "s": "2001-01-01"}', args) line)
FROM (VALUES ('tags @> {a}', 'NULL'),
             ('to_tsvector("english", notes) @@ plainto_tsquery("english", {s})', 'NULL'),
             ('spec ->> "hull" == {s}', 'NULL'),
             ('lower(name) == {s}', 'NULL'),
             ('{s} is null or lower(name) == {s}', 'NULL'),
             ('notes % {s}', 'NULL'),
             ('(built, name) > ({s}, {s})', 'NULL, NULL')) t (condition, args);
SET enable_seqscan = off;
SELECT count(*) > 0 FROM dql.explain('@query(boats | tags @> ["sail"] ??-> id)') line WHERE line ~ 'by_tags';
RESET enable_seqscan;

DROP SCHEMA objects_expressions CASCADE;
