-- The SQL that decl's queries become.
BEGIN;
\i sql/decl/setup.psql

SELECT dql.sql('query q(v: Valley) -> [String] {
    select h.name from h: Hut, h.valley == v where staffed(h) order by h.beds limit 3 }', '{"v": 1}');
SELECT dql.sql('select h.name from h: Hut, not visited(_, h), not exists { h.review(r), r.stars < 3 }');
SELECT dql.sql('select { h.name, n: count(r) } from h: Hut optional from h.review(r), r.stars > 1
    group by h having n > 1');

SELECT dql.sql('select { h.name, n } from h: Hut, n == count { h.review(r) }, n > 1');

-- A foreign key vouches for a row that is not read.
SELECT dql.sql('query q(w: Walker) -> Nat { select count() from w.visited(h: Hut) }', '{"w": 1}');

-- Repeats are dropped from the whole link table, unless a few bindings can probe an index.
\set pairs 'select { a.name, b.id } from a: Hut, a.beds == 12, a.trail(b)'
SELECT dql.sql(:'pairs');
CREATE INDEX ON trail (from_id);
SELECT dql.sql(:'pairs');


-- A long chain keeps one way to each node, unless the ways count or its far end is narrower.
\set chain 'from a: Hut, a.id == 1, a.trail(b), b.trail(c), c.trail(d)'
SELECT dql.sql('query q() -> Set<Int> { select d.id ' || :'chain' || ' }');
SELECT q, dql.sql(q || ' ' || :'chain' || more) ~ 'DISTINCT ON', found(q || ' ' || :'chain' || more)
FROM (VALUES ('select count(distinct d)', ''), ('select count(d)', ''),
             ('select count(distinct { b, d })', ''), ('select max(d.id)', ', d.name == "dock"')) t (q, more);
ROLLBACK;
