-- No role, predicate or path leads to an entity that row security hides.
BEGIN;
\i sql/decl/setup.psql

CREATE SCHEMA regress_guide;
CREATE TABLE regress_guide.liked (hut_id int PRIMARY KEY);
CREATE TABLE liked (hut_id int PRIMARY KEY REFERENCES hut);
INSERT INTO regress_guide.liked VALUES (2), (3);
SELECT dql.define('derive Next(a: Hut, b) :- a.trail(b);');

ALTER TABLE hut ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_clover ON hut USING (id <> 3);
CREATE ROLE regress_decl_reader;
GRANT USAGE ON SCHEMA regress_decl, regress_guide TO regress_decl_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA regress_decl, regress_guide TO regress_decl_reader;
SET LOCAL ROLE regress_decl_reader;

SELECT found('select { h.id, h.name } from w: Walker, w.id == 1, w.visited(h)');
SELECT found('select { a: a.id, b: b.id } from trail(a, b)');
SELECT found('select { w.id, n: count { w.visited(_) }, huts: w.visited.id } from w: Walker');
SELECT found('select b.id from a: Hut, a.id == 1, a.trail+(b)');
SELECT found('select { h.id, depot: h.depot.id, h.depot_id, none: h.depot is None } from h: Hut, h.id in [2, 4]');
SELECT found('select h.id from h: Hut, h.depot(d)');
SELECT found('select { d: h.depot.name, n: count() } from h: Hut group by h.depot');
SELECT found('select b.id from Next(2, b) union select b.id from Next(1, b)');
SELECT found('query q() -> [Int] across [regress_guide] { select h.id from liked(h) }');
ROLLBACK;
