-- decl's aggregates, subqueries, ordering and set operations.
BEGIN;
\i sql/decl/setup.psql

SELECT found('select { all: count(), rated: count(r.stars), huts: count distinct(r.hut),
    pairs: count(distinct r.hut, r.stars), sum(r.stars), avg(r.stars), min(r.stars), max(r.stars),
    mid: percentile(r.stars, 0.5), each: collect(r.stars), once: set_collect(r.stars),
    text: string_join(r.stars, "+"), spread: var_pop(r.stars) } from r: Review');
SELECT found('select { count(), sum(h.beds), collect(h.beds), string_join(h.name, ""), min(h) }
    from h: Hut, h.id > 9');
SELECT found('select { first: min(h).name, valley: max(h).valley.name, any: max(h.staffed),
    beds: sum(x.beds for x in collect(h)) } from h: Hut, h.id < 5');
SELECT found('select collect({ h.name, h.beds }) from h: Hut, h.valley == 2');

-- Grouping by an entity makes all that it determines usable, a json column too.
SELECT listed('select { r.hut.name, valley: r.hut.valley.name, n: count() } from r: Review
    group by r.hut having n < 4 order by n desc, name');
SELECT found('select { r.notes, n: count() } from r: Review, r.id == 1 group by r');
SELECT found('select { h.name, n: count(r) } from h: Hut optional from h.review(r) group by h.id');
SELECT found('select { big: h.beds > 10, n: count() } from h: Hut group by h.beds > 10');
SELECT found('select { out: count { h.trail(x) }, n: count() } from h: Hut
    group by count { h.trail(x) }');
SELECT dql.run('query q(h: Hut) -> { name: String, n: Nat } {
    select { h.name, n: count() } from h.review(r) }', '{"h": 1}');

-- Order, with None last when ascending.
SELECT listed('select h.name from h: Hut order by h.beds, h desc');
SELECT listed('select h.name from h: Hut order by h.beds desc, name limit n offset 1', '{"n": 2}');
SELECT listed('select r.hut from r: Review, r.hut is not None order by r.id desc limit 2');
SELECT listed('query q() -> Set<Int?> { select r.stars from r: Review order by r.id desc limit 3 }');
SELECT listed('query q() -> Set<Valley> { select v from h: Hut, h.valley(v) order by v.name desc }');

-- Subqueries.
SELECT found('select { h.name, n: count { h.review(r) }, any: exists { h.review(r), r.stars > 4 },
    all: collect { h.review(r) select r.stars }, once: set { h.review(r) select r.stars },
    best: one { h.review(r) select { r.id, r.stars } order by r.stars desc } } from h: Hut, h.id < 4');
SELECT found('select { a: collect { r: Review select r.stars order by r.stars desc limit 3 },
    b: set { r: Review select r.stars order by r.stars desc limit 3 },
    c: set_collect { r: Review select r.stars order by r.stars desc limit 3 },
    d: sum { r: Review select r.stars limit 2 }, e: count { r: Review limit 2 offset 4 },
    f: string_join { v: Valley select v.name, "/" order by v desc },
    g: one { r: Review select max(r.stars) - min(r.stars) }, h: exists { r: Review limit 0 },
    i: percentile { r: Review select r.stars, 0.25 }, j: count distinct { r: Review select r.hut },
    k: max { b == h.beds, h: Hut } }');
SELECT found('select { w.name, first: one { w.visited(h) }.valley.name } from w: Walker');
SELECT found('select { h.name, s: sum { h.review(r) select h.beds } } from h: Hut, h.id < 4');
SELECT found('select w.name from w: Walker, count { w.visited(h), exists { h.review(_) } } == 1');
SELECT found('select s.name from all == collect { h: Hut select { h.name, h.beds } }, s in all,
    s.beds < count(x for x in all) * 2');

-- Comprehensions count repeats.
SELECT found('select { a: sum(x for x in [2, 2]), b: avg(h.beds for h in Hut where h.valley == 1),
    c: min(x for x in [1] where x > 1), d: sum(x for x in [1] where x > 1) }');
SELECT found('select { h.name, stars: sum(r.stars for r in h.review),
    next: count(x for x in h.trail) } from h: Hut, h.id < 3');

-- with.
SELECT found('with rated = select { r.hut, stars: max(r.stars) } from r: Review group by r.hut;
    with good = select h from rated(h, s), s > 4;
    select { h.name, s } from h in good, rated(h, s)');
SELECT found('with pairs = select { h, h.beds } from h: Hut;
    select p.h.name from p in pairs, p.beds == 12');

-- Set operations.
\set small 'select h.name from h: Hut, h.beds < 20'
\set east 'select h.name from h: Hut, h.valley == 1'
SELECT found(:'small' || ' union ' || :'east');
SELECT found(:'small' || ' union all ' || :'east');
SELECT found(:'small' || ' intersect ' || :'east');
SELECT found(:'small' || ' except ' || :'east');
SELECT listed('select "zz" union ' || :'small' || ' intersect ' || :'east' || ' order by value desc');
SELECT listed('select h from h: Hut except (select h from h: Hut order by h.name limit 3)
    order by name desc');
SELECT found('select { h.valley, s: { h.beds } } from h: Hut, h.id == 5
    union select { v, s: one { h: Hut, false select { h.beds } } } from v: Valley, v.id == 3');

-- Any key can be repeated in the result, however it is spaced.
SELECT found('select { out: h.trail(_), end: not h.trail(_), n: count() } from h: Hut
    group by h.trail( _ )');
SELECT found('select { next: one { h.trail(x) }.name, n: count() } from h: Hut
    group by one {h.trail(x)} having count() > 0');
SELECT found('select { b: h.trail.beds, size: count(x for x in h.trail.beds), n: count() }
    from h: Hut group by h.trail.beds');
SELECT refusal('select h.name from h: Hut order by 1');
SELECT refusal('select { h.beds, n: count() } from h: Hut group by 1');

-- What SQL writes as functions, though they are none.
SELECT found('select { h.name, beds: coalesce(h.beds, 0), base: coalesce(h.depot, h).name,
    most: greatest(h.beds, 12), odd: nullif(h.beds, 12) } from h: Hut');
SELECT refusal('select coalesce(h.depot, h.valley) from h: Hut');
ROLLBACK;
