-- decl's repeated and named steps.
BEGIN;
\i sql/decl/setup.psql

SELECT found('select b.name from a: Hut, a.trail+(b)', '{"a": 2}');
SELECT found('select b.name from a: Hut, a.trail*(b)', '{"a": 5}');
SELECT found('select b.name from a: Hut, a.trail{3}(b)', '{"a": 1}');
SELECT found('select b.name from a: Hut, a.trail{3}(b) mode acyclic', '{"a": 1}');
SELECT found('select b.name from a: Hut, a.trail{n, n - 1}(b)', '{"a": 1, "n": 2}');
SELECT found('select a.name from a: Hut, a.trail+(b), b.name == "dock"');
SELECT found('select h.name from h: Hut, h.trail+(h)');
SELECT found('select h.name from h: Hut, not h.trail*(4)');
SELECT found('select { h.name, up: h.depot+.name, down: count { h.hut+(x) } } from h: Hut');
SELECT found('select { w.name, n: count { w.visited.trail{2}(h) } } from w: Walker');
SELECT found('select h.name from h: Hut, h.trail+(_) k-shortest 0');

-- A path is a struct.
SELECT found('select path r from a: Hut, a.id == 4, a.depot{2}(b) as r');
SELECT found('select { via: r.nodes.name, by: r.edges.id, time: sum(t.minutes for t in r.edges) }
    from a: Hut, a.id == 1, a.trail+(4) as r mode acyclic');
SELECT found('select r.edges.id from a: Hut, a.trail+(b) as r all-shortest', '{"a": 1, "b": 3}');
SELECT found('select r.length from a: Hut, a.trail+(4) as r k-shortest 4, a.name == "aster"');
SELECT found('select r.nodes.id from a: Hut, a.trail+(b) as r shortest, b.name == "aster"');
SELECT found('select { a.name, r.length } from a: Hut optional from a.trail+(1) as r shortest');
SELECT dql.run('query q(a: Hut, b: Hut) -> Path<Hut, Trail> {
    select shortest path r from a.trail+(b) as r }', '{"a": 1, "b": 4}');
SELECT dql.run('query q(a: Hut, b: Hut) -> [Int] { select r.edges.id from a.trail+(b) as r mode trail
    order by sum(t.minutes for t in r.edges) limit 3 }', '{"a": 1, "b": 4}');

-- Cheapest paths: by a column, an expression with a parameter, and a rule's edges; within bounds.
SELECT found('select { to: b.name, by: r.edges.id, r.cost } from a: Hut, a.trail*(b) as r cheapest(minutes)', '{"a": 1}');
SELECT found('select r.cost from a: Hut, a.trail+(4) as r cheapest(minutes * 0.5 + 0 * nullif(id, shut))',
             '{"a": 1, "shut": 1}');
SELECT found('select { r.length, r.cost } from a: Hut, a.trail{4, 9}(b) as r mode trail cheapest(minutes)', '{"a": 1}');
SELECT found('select { a.name, r.nodes.id, r.cost } from a: Hut, a.trail+(4) as r cheapest(minutes)');
SELECT found('select b.name from a: Hut, a.trail+(b) cheapest(nullif(id, id))', '{"a": 1}');
SELECT found('select r.cost from a: Hut, a.id == 4, a.depot+(b) as r cheapest(length(name))');
SELECT found('derive easy(x: Hut, y: Hut) :- t: Trail, t.minutes < 65, t.from == x, t.to == y;
    select { to: b.name, r.cost } from a: Hut, a.id == 1, a.easy+(b) as r cheapest(2)');
SELECT found('select r.cost from a: Hut, a.id == 1, a.trail+(4) as r cheapest(count { t: Trail, t.minutes < minutes })');
SELECT dql.run('select cheapest(minutes) path r from a: Hut, a.id == 1, a.trail+(2) as r');
SELECT dql.run('query q(a: Hut, b: Hut) -> Path<Hut, Trail> {
    select cheapest(minutes) path r from a.trail+(b) as r }', '{"a": 1, "b": 2}');
CREATE FUNCTION cheapest(a int, b int) RETURNS int RETURN least(a, b);
SELECT found('select cheapest(h.id, 2) from h: Hut, h.id == 4');
\set ON_ERROR_ROLLBACK on
SELECT dql.run('select r.cost from a: Hut, a.trail+(b) as r cheapest(minuets)');
SELECT dql.run('select r.cost from a: Hut, a.trail+(b) as r cheapest(a.id)');
SELECT dql.run('select r.cost from a: Hut, a.depot+(b) as r cheapest(name)');
SELECT dql.run('select r.cost from a: Hut, a.trail+(b) as r cheapest(sum(minutes))');
SELECT dql.run('select r.cost from a: Hut, a.trail+(b) as r cheapest(-minutes)');
SELECT dql.run('select r.cost from a: Hut, a.trail+(b) as r shortest');

-- The selector comes before other atoms.
SELECT found('select r.length from a: Hut, a.trail+(b) as r shortest,
    max(t.minutes for t in r.edges) < 100', '{"a": 1, "b": 4}');

-- A rule is a role, and its tuples are the edges.
SELECT found('derive easy(x: Hut, y: Hut) :- t: Trail, t.minutes < 65, t.from == x, t.to == y;
    select { r.edges, to: b.name } from a: Hut, a.id == 1, a.easy{2,}(b) as r any');

-- An end that other atoms fix narrows the search.
CREATE FUNCTION search(source text) RETURNS text LANGUAGE sql
RETURN substring(dql.sql(source) FROM 'dql.expand\(''([^'']*)');
SELECT search('select a from a: Hut, a.trail+(b), b.name == "dock"');
SELECT search('select r.length from a: Hut, a == 1, a.trail+(4) as r shortest');
SELECT dql.sql('select r.length from a: Hut, a.name == "aster", a.trail+(4) as r mode trail')
    ~ 'backward.*aster.*\) AS step' AS goals;
SELECT dql.sql('select r.length from a: Hut, a.id == 1, a.trail+(b) as r mode trail,
    w: Walker, w.name == "jon", w.visited(b)') ~ 'expand.*jon.*\) AS step' AS goals;

-- Only listing every walk is behind the gate.
SELECT refusal('select r.length from a: Hut, a.depot+(b) as r');
SELECT found('(~~danger://dql/termination/unbounded ON~~) select r.length from a: Hut, a.depot+(b) as r');

SELECT refusal(q) FROM unnest(ARRAY[
    'select h from w: Walker, w.visited+(h)',
    'select b from a: Hut, a.beds+(b)',
    'select b from a: Hut, a.trail{b.id}(b)',
    'select b from a: Hut, a.trail{0.5}(b)',
    'select b from a: Hut, a.trail{-1, 2}(b)',
    'select b from a: Hut, a.trail+(b, c)',
    'select any path r from a: Hut, a.trail+(b) as r shortest',
    'select path a from a: Hut',
    'select a from a: Hut, not a.trail(2) as r']) q;

-- A far end that depends on the start; any far end; and membership, where None is unknown.
SELECT found('select h.name from h.trail{2}(h.depot), h: Hut');
SELECT found('select h.name from h: Hut, h.trail{3,}(_) mode acyclic');
SELECT found('select { x.name, it: x in h.trail+, depot: x.depot in h.trail+, none: x in h.depot.trail+ }
    from h: Hut, h.id == 1, x: Hut, x.id > 3');
ROLLBACK;
