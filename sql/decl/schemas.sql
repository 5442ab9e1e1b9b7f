-- decl on awkward schemas, and with an ordinary role's rights.
BEGIN;
\i sql/decl/setup.psql

-- Composite keys, in another order than the key's.
CREATE TABLE cairn (ridge text, n int, height int, PRIMARY KEY (ridge, n));
CREATE TABLE sight (
    near_n int, near_ridge text, far_ridge text, far_n int,
    FOREIGN KEY (near_n, near_ridge) REFERENCES cairn (n, ridge),
    FOREIGN KEY (far_ridge, far_n) REFERENCES cairn);
INSERT INTO cairn VALUES ('a', 1, 10), ('a', 2, 20), ('b', 1, 30);
INSERT INTO sight VALUES (1, 'a', 'a', 2), (1, 'a', 'a', 2), (2, 'a', 'b', 1), (1, 'b', 'a', NULL);
SELECT found('select { a: a.height, b: b.height } from a: Cairn, a.sight(b)');
SELECT found('select a.height from a: Cairn, not a.sight(_)');
SELECT found('select { s.far.height, same: s.near == s.far } from s: Sight');
SELECT found('select r from a: Cairn, a.height == 20, a.sight+(b) as r shortest');
SELECT found('select { b.height, n: count() } from a: Cairn, a.sight*(b) group by b');
SELECT found('select { min(c), all: collect(c).height, n: count distinct(c) } from c: Cairn');
SELECT found('select { c.height, seen: c in set { sight(a, b) select b } } from c: Cairn');
SELECT refusal('derive high(c: Cairn) :- c.height > 10;');

-- A foreign key to another column than the key, a key that is a foreign key, and odd names.
CREATE TABLE "Map Sheet" (id uuid PRIMARY KEY, "Code" text UNIQUE, "order" int);
CREATE TABLE marker (id int PRIMARY KEY, sheet text REFERENCES "Map Sheet" ("Code"));
CREATE TABLE winter_room (hut_id int PRIMARY KEY REFERENCES hut, stove boolean);
INSERT INTO "Map Sheet" VALUES ('00000000-0000-0000-0000-000000000001', 'x1', 5);
INSERT INTO marker VALUES (1, 'x1'), (2, NULL);
INSERT INTO winter_room VALUES (2, true), (3, false);
SELECT found('select { m.id, m.sheet.order, m.sheet.code } from m: Marker');
SELECT found('select { s.order, n: count { s.marker(m) } } from s: `Map Sheet`');
SELECT found('select { min(s).order, n: count() } from m: Marker, m.sheet(s)');
SELECT found('select { m.sheet.order, n: count() } from m: Marker group by m.sheet');
SELECT found('select h.name from h: Hut, w: WinterRoom, w == h, w.stove');
SELECT found('select h.name from h: Hut, winter_room(h)');

-- Views, domains, enums, composites, inheritance and empty tables.
CREATE TYPE grade AS ENUM ('easy', 'hard');
CREATE DOMAIN flag AS boolean;
CREATE TYPE spot AS (north int, east int);
CREATE TABLE peak (id bigint PRIMARY KEY, grade grade, open flag, at spot, hut int REFERENCES hut);
CREATE TABLE volcano (hot boolean, PRIMARY KEY (id)) INHERITS (peak);
CREATE TABLE ghost (id int PRIMARY KEY, hut_id int REFERENCES hut);
CREATE VIEW roomy AS SELECT name, beds FROM hut WHERE beds > 10;
INSERT INTO peak VALUES (1, 'easy', true, (1, NULL), 1);
INSERT INTO volcano VALUES (2, 'hard', false, NULL, 2, true);
SELECT found('select { p.hut.name, p.at.north, set: p.at is not None, shut: not p.open } from p: Peak');
SELECT found('query q(g: Grade) -> [Spot?] { select p.at from p: Peak, p.grade == g }', '{"g": "easy"}');
SELECT found('select p.id from p: Peak, v: Volcano, p == v');
SELECT found('select r.beds from r: Roomy');
SELECT found('select { r.name, n: count() } from r: Roomy, h: Hut, h.beds == r.beds group by r');
SELECT found('select { n: count { h: Hut, h.ghost(g) }, g: one { g: Ghost }, all: collect { g: Ghost } }');

-- Only the columns that a query uses are read, and row security holds.
CREATE ROLE regress_dql_guest;
GRANT USAGE ON SCHEMA regress_decl TO regress_dql_guest;
GRANT SELECT (id, name) ON hut TO regress_dql_guest;
GRANT SELECT (id, from_id, to_id) ON trail TO regress_dql_guest;
SET LOCAL ROLE regress_dql_guest;
SELECT found('select { h.name, n: count(x) } from h: Hut, h.trail(x: Hut) group by h');
SELECT found('select r.nodes.name from h: Hut, h.id == 2, h.trail+(4) as r shortest');
SELECT refusal('select h from h: Hut');
RESET ROLE;
ALTER TABLE hut ENABLE ROW LEVEL SECURITY;
CREATE POLICY visible ON hut USING (id <> 2);
SET LOCAL ROLE regress_dql_guest;
SELECT found('select { h.name, n: count(x) } from h: Hut, h.trail(x: Hut) group by h');
SELECT found('select { x.id, x.name } from h: Hut, h.id == 1, h.trail(x)');
RESET ROLE;

-- A row with no key is known by all its columns, even those that SQL cannot compare.
CREATE TABLE jotting (hut_id int REFERENCES hut, body json, at point);
INSERT INTO jotting VALUES (1, '[1]', NULL), (1, '[1]', NULL), (1, '[2]', '(0,1)'), (3, NULL, NULL);
SELECT found('query q() -> Set<Jotting> { select j from j: Jotting }');
SELECT found('select { h.name, h.jotting } from h: Hut, h.id == 1');
SELECT found('select { rows: count(), kinds: count(distinct j) } from j: Jotting');
SELECT found('select { j.hut_id, n: count() } from j: Jotting group by j');
SELECT found('select j.body from h: Hut, h.id == 3, h.trail.jotting(j)');
SELECT found('select count() from j: Jotting, k: Jotting, j == k');

-- An entity shows its row's key, not an equal one that led to it.
CREATE TABLE rating (level numeric PRIMARY KEY, easier numeric REFERENCES rating);
INSERT INTO rating VALUES (1.0, NULL), (2, 1.000);
SELECT found('select g.easier from g: Rating, g.level == 2');
SELECT dql.run('query q(g: Rating) -> Decimal { select g.level }', jsonb_build_object('g', g))
FROM unnest('{1,7}'::int[]) g;

-- A key that is too long is not cut down to another's.
CREATE DOMAIN mark AS varchar(2);
CREATE TABLE signpost (id mark PRIMARY KEY);
INSERT INTO signpost VALUES ('ab');
SELECT refusal('query q(s: Signpost) -> Signpost { select s }', '{"s": "abc"}');
SELECT refusal('query q(s: Signpost) -> Signpost { select s } select q("ab" + "c")');
SELECT found('select s from s: Signpost, s in ids', '{"ids": ["abc", "ab"]}');
ROLLBACK;
