-- #[tagged] passes disputed rows through with names and set operations.
BEGIN;
\i sql/decl/setup.psql

-- Each hut has one pair of values: is, both or neither for dry, and the same for warm.
TRUNCATE hut CASCADE;
INSERT INTO hut (id, name) SELECT d * 3 + w, (ARRAY['is', 'both', '-'])[d + 1] || '/' || (ARRAY['is', 'both', '-'])[w + 1]
FROM generate_series(0, 2) d, generate_series(0, 2) w;
CREATE SCHEMA regress_guide;
CREATE TABLE dry AS SELECT id FROM hut WHERE id / 3 < 2;
CREATE TABLE regress_guide.not_dry AS SELECT id FROM hut WHERE id / 3 = 1;
CREATE TABLE warm AS SELECT id FROM hut WHERE id % 3 < 2;
CREATE TABLE regress_guide.not_warm AS SELECT id FROM hut WHERE id % 3 = 1;

CREATE FUNCTION tags(body text, attribute text = '#[tagged]') RETURNS text LANGUAGE sql AS $$
    SELECT string_agg((r::json ->> 'value') || '=' || (r::json ->> 'truth'), ' ')
    FROM found(format('%s query q() -> [String] across [regress_guide] { %s }', attribute, body)) r
$$;
\set dry 'select h.name from h: Hut, dry(h) '
\set warm ' select h.name from h: Hut, warm(h)'

SELECT op, tags(:'dry' || op || :'warm') FROM unnest(ARRAY['union', 'union all', 'intersect', 'except']) op;
SELECT op, tags(:'dry' || op || :'warm', '') FROM unnest(ARRAY['union', 'intersect', 'except']) op;
SELECT tags('(' || :'dry' || 'except' || :'warm' || ') intersect select "is/both" order by name');

\set w 'with w = select h from h: Hut, dry(h); '
SELECT atoms, tags(:'w' || 'select h.name from ' || atoms || ', h.id % 3 == 0') FROM unnest(ARRAY[
    'w(h)', 'h in w', 'h: Hut, w(h)', 'h: Hut, h in w', 'h: Hut, h not in w', 'h: Hut, exists { w(h) }']) atoms;
SELECT tags(:'w' || 'select h.name from w(h)', '');

-- Where no tag can be shown, only what is undisputed counts.
SELECT dql.run('#[tagged] query q() -> Nat across [regress_guide] { ' || :'w' || 'select count(x for x in w) }');
SELECT dql.run('#[tagged] query q() -> String across [regress_guide] { ' || :'dry' || 'except' || :'warm' || ' }');

SELECT dql.define('#[tagged] query either() -> Set<String> across [regress_guide] { '
    || :'dry' || 'union' || :'warm' || ' }');
SELECT truth, count(*) FROM either() GROUP BY 1 ORDER BY 1;

SELECT refusal(q) FROM unnest(ARRAY[
    '#[tagged] query q() -> [Int] { select 1 }',
    '#[tagged] #[strict] query q() -> [Int] across [regress_guide] { select 1 }',
    '#[tagged] derive r(x) :- x == 1;']) q;

-- dql.lint says where the default drops disputed rows.
SELECT attribute, dql.lint(format('%s query q() -> [String] across [regress_guide] { %s }', attribute, body))
    -> 'results' -> 0 -> 'warnings'
FROM (VALUES ('', :'dry' || 'union' || :'warm'), ('', :'w' || 'select h.name from w(h)'), ('', :'dry'),
             ('#[tagged]', :'dry' || 'union' || :'warm'), ('#[strict]', :'dry' || 'union' || :'warm')) t (attribute, body);
ROLLBACK;
