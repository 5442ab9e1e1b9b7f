-- What decl refuses.
BEGIN;
\i sql/decl/setup.psql

SELECT refusal(q) FROM unnest(ARRAY[
    'select',
    'select 1 select 2',
    'select h from h: Hut, h.id = 1',
    'select h from h: Hut, h.beds == None',
    'select 1 < 2 < 3',
    'select h from h: Hut limit 1 where true',
    'select from from from: Hut',
    'select count { from h: Hut }',
    'select exists { h: Hut select h }',
    'select collect(x for x in [1])',
    'select h from h: Hut, h.trail+(x) mode scenic',
    'select h from h: Hut, h.trail(1 + 1).name',
    'select _',
    'select h.nope from h: Hut; select (',
    'derive r(x) : - x == 1;',
    'standpoint A { standpoint B; }',
    'standpoint A { select 1 }',
    'use other::thing;',
    'pub enum Colour { Red }',
    'pub type A <: B;',
    'rel R(a: Hut) [1];']) q;

SELECT refusal(q) FROM unnest(ARRAY[
    'select h from h: Hutt',
    'select h from h: Hut, stafed(h)',
    'select h.bds from h: Hut',
    'select h.beds.size from h: Hut',
    'select { h.id }.name from h: Hut',
    'select stray from h: Hut',
    'select h from h: Hut, not h.trail(x)',
    'select h from h: Hut, h.staffed || h.trail(x: Hut)',
    'select x from h: Hut, exists { h.trail(x) }',
    'select a from a == b',
    'select x from a.trail(x)',
    'select n.name from n in [1]',
    'select h from h: Hut, starts_with(h.name, prefix)',
    'select collect { true }',
    'select Truth4::Maybe',
    'select h from h: Hut, h.valley == h.depot',
    'select h from h: Hut, h == "aster" + ""',
    'select h from h: Hut, h.valley(w: Walker)',
    'select h from h: Hut, h.beds',
    'select x from x in 5',
    'select sum(h) from h: Hut',
    'select h from h: Hut union select v from v: Valley',
    'select { a: 1 } union select { a: 1, b: 2 }',
    'select h from h: Hut, h.trail(t: Trail)',
    'select a from trail(a, b, c)',
    'select Hut()',
    'select string_join(h.name) from h: Hut',
    'select { h.name, n: count() } from h: Hut group by h.beds',
    'select h from h: Hut, count() > 1',
    'select sum(count()) from h: Hut',
    'select stddev(count()) from h: Hut',
    'select { h.name, h.valley.name } from h: Hut',
    'with a = select 1; with a = select 2; select 3']) q;

-- An error points into the text.
\set VERBOSITY default
SELECT dql.run('select h.name from h: Hut, h.vally(v)');
\set VERBOSITY terse

-- Limits.
SELECT refusal('select ' || repeat('(', 500) || '1' || repeat(')', 500));
SELECT refusal('select h' || repeat('.depot', 5000) || ' from h: Hut');
SELECT refusal('select 1 where true' || repeat(', true', 1600));
SELECT refusal('select x40 from x0 == 1' || string_agg(format(', x%s == { a: x%s, b: x%2$s }', i, i - 1), ''))
FROM generate_series(1, 40) i;
SELECT refusal('select x40 from h: Hut, x0 == h.id' || string_agg(format(', x%s == x%s + x%2$s', i, i - 1), ''))
FROM generate_series(1, 40) i;
SELECT found('select count { h: Hut, h.id in [' || string_agg(i::text, ', ') || '] }')
FROM generate_series(1, 20000) i;

-- dql.portable names the first form that the notation's origin does not evaluate.
SELECT dql.define('pub query top() -> String { select h.name from h: Hut order by h.name limit 1 }');
SET LOCAL dql.portable = on;
SELECT refusal(q) FROM unnest(ARRAY[
    'select h.beds from h: Hut group by h.beds',
    'select count { h: Hut limit 1 }',
    'select one { h: Hut } order by value',
    'with w = select 1 limit 1; select 1',
    'select h from h: Hut, h.trail(x) as r',
    'select h from h: Hut, h.trail+(x) shortest',
    'select h from h: Hut optional from h.trail(x)',
    'select 1 except select 2',
    'kind Crag; select 1 union select 2']) q;
SELECT top(), dql.run('select sum { h: Hut, h.trail+(4) select h.beds }');

-- Habits from elsewhere.
SELECT refusal(q) FROM unnest(ARRAY[
    'select count(*) from h: Hut',
    'select count() from _: Hut',
    'select n from n in [1], n: Int',
    '#[world(open)] derive r(x) :- x == 1; #[world(closed)] derive r(x) :- x == 2;']) q;

-- dql.portable refuses a new function, but neither the call nor the inlining of an old one.
SET LOCAL dql.portable = off;
CREATE FUNCTION first_hut() RETURNS SETOF text STABLE LANGUAGE dql
    AS 'select h.name from h: Hut order by h limit 1';
SET LOCAL dql.portable = on;
SELECT first_hut(), * FROM first_hut();
CREATE FUNCTION any_hut() RETURNS text LANGUAGE dql AS 'select h.name from h: Hut limit 1';
ROLLBACK;
