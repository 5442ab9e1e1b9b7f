-- decl's atoms, steps and expressions.
BEGIN;
\i sql/decl/setup.psql

-- A type, a property, a struct.
SELECT found('select h from h: Hut, h.beds > 20');
SELECT found('select h.beds from h: Hut');
SELECT found('select { h.name, spare: h.beds - 2, in: h.valley } from h: Hut where h.id >= 4');
SELECT found($$select { a:-1, b: 9 / 2, c: 9.0 / 2, d: 2 + 3 * 4 % 5, e: "x\t" + lower("Y"),
    /* a /* nested */ comment */ f: 1_000, } // and a line$$);
SELECT found('select { a: h.beds+1, b: h.beds * (h.id + 1), c: h.beds*2 } from h: Hut, h.id == 2');
SELECT found('select v.day from v: Visited, v.day > "2024-07-15", v.day < today()');
SELECT found('select `select`.name from `select`: Valley, `select`.id == 1');

-- Bindings are a set: only a named variable multiplies them.
SELECT found('select { w.name, hut: h.name } from w: Walker, w.visited(h)');
SELECT found('select w.name from w: Walker, w.visited(_)');
SELECT found('select w.name from w: Walker, w.visited');
SELECT found('select w.name from w: Walker, not w.visited(_)');
SELECT found('select b.name from trail(1, b)');
SELECT found('select v.day from v: Visited, v.walker == 1');
SELECT found('select { w.name, d } from visited(w, 1, d)');
SELECT found('select h.name from h: Hut, h.valley == 1 && h.review(r) && r.stars == 3');

-- Forward roles give an entity or None; other roles give a set.
SELECT found('select { h.name, far: h.depot.depot.name, h.depot_id } from h: Hut');
SELECT found('select h.name from h: Hut, h.depot(d), d.valley == h.valley');
SELECT found('select d.name from h: Hut, depot(h, d), h.id == 4');
SELECT found('select h.name from h: Hut, h.hut(_)');
SELECT found('select h.name from h: Hut, r: Review, r.stars == 5, h.review(r)');
SELECT found('select { w.name, valleys: w.visited.valley.name } from w: Walker');
SELECT found('select { w.name, next: h.name } from w: Walker, w.visited.trail(h)');
SELECT found('select h.name from w: Walker, w.name == "ines", w.visited.trail.trail(h)');
SELECT found('select { a: a.name, b: b.name } from w: Walker, w.id == 2, w.visited(a).trail(b)');
SELECT found('select w.name from w: Walker, not w.visited.trail(2)');
SELECT found('select n from h: Hut, h.beds(n), h.id > 3');

-- Equality and "in" bind what nothing else does, in any order.
SELECT found('select { h.name, n } from n > 20, n == b * 2, h.beds is Some(b) where h: Hut');
SELECT found('select h.name from h == 3, trail(h, 4)');
SELECT found('select h.name from h.name != "dock", h in [3, 4], h: Hut');
SELECT found('select { w.name, l } from w: Walker, l in w.speaks');
SELECT found('select x from x in [2, 2, 7]');
SELECT found('select y from x in [[1, 2], [3]], y in x');
SELECT found('select a.name from trail(a, a.depot)');
SELECT found('select a == b from x == random(), a == x, b == x');

-- "in" has SQL's nulls.
SELECT found('select { w.name, it: "it" in w.speaks } from w: Walker');
SELECT found('with b = select h.beds from h: Hut; select { x, new: x not in b } from x in [6, 7]');
SELECT found('select { h.name, near: h.depot in h.trail } from h: Hut');
SELECT found('select h.name from h: Hut, d: Hut, d.id == 3, h in [d, d.depot]');
SELECT found('select w.name from w: Walker, w.speaks == ["de", "it"]');

-- Parameters are variables that are bound already.
SELECT found('select h.name from w.visited(h), w: Walker, h.beds >= least', '{"w": 1, "least": 20}');
SELECT found('select h.name from h in ids, h: Hut', '{"ids": [5, 1, 9]}');
SELECT found('select h.name from h: Hut, h.name == n', $${"n": "' OR true --"}$$);

-- SQL's functions take keys, rows, and a bigint where they want an integer.
CREATE FUNCTION by_key(int) RETURNS int LANGUAGE sql RETURN $1 * 100;
CREATE FUNCTION by_row(hut) RETURNS text LANGUAGE sql RETURN upper($1.name);
CREATE FUNCTION largest() RETURNS hut LANGUAGE sql AS 'SELECT * FROM hut WHERE id = 1';
SELECT found('select { k: by_key(h), r: by_row(h), s: left(h.name, count { v: Valley }) }
    from h: Hut, h.id == 2');
SELECT found('select largest().valley.name');
SELECT found('select n from n in generate_series(2, 3)');

-- optional from is a left join of all its atoms, and where comes after.
SELECT found('select { h.name, r.stars, by: w.name } from h: Hut
    optional from h.review(r), r.stars > 3 optional from visited(w, h), w.name != "ines"');
SELECT found('select h.name from h: Hut optional from h.review(r) where r is None');
SELECT found('select { h.name, n, s } from h: Hut optional from h.staffed, n == 1, s == { h.beds }');
SELECT found('select { w.name, v } from w: Walker, w.id > 1
    optional from w.visited(v: Visited), v.hut is Some(_)');

-- Atoms that share a parameter are connected; those that share nothing are not.
SELECT found('query q(h: Hut) -> [Int] { select r.id * 10 + b.id from h.review(r), h.trail(b) }',
             '{"h": 2}');
SELECT refusal('query q(h: Hut) -> [Int] { select r.id from h.review(r), w: Walker }', '{"h": 2}');
SELECT refusal('select h.id from h: Hut, w: Walker, h.id > n, w.id > n', '{"n": 1}');
SELECT found('(~~danger://dql/cardinality/cartesian ON~~) select count() from h: Hut, w: Walker');

-- Structs compare by label, field by field; collections of entities by their keys.
CREATE TYPE spot AS (north int, east int);
CREATE TABLE cairn (id int PRIMARY KEY, at spot);
INSERT INTO cairn VALUES (1, (1, 2)), (2, (1, NULL)), (3, NULL);
SELECT found('select { c.id, eq: c.at == { east: 2.0, north: 1 }, ne: { north: 1, east: 2 } != c.at }
    from c: Cairn');
SELECT found('with way = select { a, b } from trail(a, b);
    select { a: x.id, b: y.id } from trail(x, m), trail(m, y), { b: x, a: y } in way');
SELECT found('select { h.id, same: { h.beds, h.depot } == { k.beds, k.depot } } from h: Hut, k: Hut,
    k.id == 2');
SELECT found('select h.name from h: Hut, r: Review, r.id == 4, h.review == [r]');
SELECT refusal(q) FROM unnest(ARRAY[
    'with way = select { a, b } from trail(a, b); select x from trail(x, y), { y, x } in way',
    'select { a: 1 } == { a: 1, b: 2 }',
    'select { a: 1 } < { a: 2 }',
    'select h.review == h.trail from h: Hut']) q;
ROLLBACK;
