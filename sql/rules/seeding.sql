-- Bound arguments go into a recursion, and every such query agrees with the whole closure.
BEGIN;
\i sql/decl/setup.psql

-- Two cycles, a self-loop, parallel edges and nulls at both ends; and a forest.
CREATE TABLE spot (id int PRIMARY KEY, open boolean, up_id int REFERENCES spot);
INSERT INTO spot SELECT i, nullif(i % 4, 3) > 0, nullif(i / 2, 0) FROM generate_series(1, 12) i;
CREATE TABLE way (src int REFERENCES spot, dst int REFERENCES spot);
INSERT INTO way VALUES (1, 2), (1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 5), (6, 7), (7, 8), (8, 6), (9, 4),
    (5, NULL), (NULL, 10), (10, 11), (NULL, NULL);
CREATE TABLE ferry (src int, dst int);
INSERT INTO ferry VALUES (12, 1), (11, 9), (2, 6), (NULL, 7), (4, NULL), (12, 4);
CREATE TABLE asked (v int);
INSERT INTO asked VALUES (4), (4), (7), (NULL), (99);
ANALYZE spot, way, ferry, asked;

CREATE TABLE rule (name text, source text);
INSERT INTO rule VALUES
    ('left', 'r(a, b) :- way(a, b)  r(a, b) :- r(a, x), way(x, b);'),
    ('right', 'r(a, b) :- way(a, b)  r(a, b) :- way(a, x), r(x, b);'),
    ('strict', 'r(a, b) :- way(a, b)  r(a, b) :- r(a, x), way(y, b), x == y;'),
    ('twice', 'r(a, b) :- way(a, b)  r(a, b) :- ferry(a, b)  r(a, b) :- r(a, x), r(x, b);'),
    ('other base', 'r(a, b) :- ferry(a, b)  r(a, b) :- r(a, x), way(x, b);'),
    ('both ends', 'r(a, b) :- ferry(a, b)  r(a, b) :- r(a, x), way(x, b)  r(a, b) :- way(a, x), r(x, b);'),
    ('symmetric', 'r(a, b) :- ferry(a, b)  r(a, b) :- r(x, y) |> (y as a, x as b);'),
    ('bag', 'r(a, b) :- way(*) |> (src as a, dst as b, 1 as n) : w
        w(a, x, n), way(x, b), n < 3 |> (a, b, n + 1 as n) : w  w(*);'),
    ('forest', 'derive r(a: Spot, b: Spot) :- a.up(b); derive r(a: Spot, b: Spot) :- r(a, x), x.up(b);'),
    ('typed', 'derive r(a: Spot, b: Spot) :- a.way(b); derive r(a: Spot, b: Spot) :- a.way(x), x.r(b);'),
    ('composed', 'derive r(a: Spot, b: Spot) :- way(a, b); derive r(a: Spot, b: Spot) :- r(a, x), x.open, r(x, b);'),
    ('guarded', 'derive r(a, b) :- way(a, b); derive r(a, b) :- r(a, x), not ferry(x, _), way(x, b);'),
    ('unlike', 'derive r(a, b) :- way(a, b); derive r(a, b) :- r(a, x), way(x, b), a != b;'),
    ('cousins', 'derive r(a, b) :- a: Spot, b == a; derive r(a, b) :- a: Spot, b: Spot, a.up(x), b.up(y), r(x, y);'),
    ('mutual', 'derive r(a, b) :- way(a, b); derive r(a, b) :- s(a, x), way(x, b); derive s(a, b) :- r(a, x), way(x, b);'),
    ('wrapped', 'derive t(a, b) :- way(a, b); derive t(a, b) :- t(a, x), way(x, b); derive r(a, b) :- t(b, a), b != 9;');

-- Each question is asked of the rule, and of a table that has all its rows.
CREATE TABLE question (text text);
INSERT INTO question VALUES
    ('r(3, b)'), ('r(a, 5)'), ('r(a, $v)'), ('r(*), a = null'), ('r(*), b = $none'), ('r(*), a in (1; 6), b > 2'),
    ('r(*), (b = 1 or b = 11)'), ('asked(v), r(v, b)'), ('r(a, v), asked(v)'), ('r(9, x), r(x, y) as again'),
    ('spot(id, false, _), r(a, id)'), ('asked(*), r?(*), b = v'), ('asked(*), \+r(, a = v)'),
    ('r(*) |> %(b ~> count:(*) as n), b = 4'), ('r(*) |> #(a, b), #<3, b = 2'),
    ('select { s.id, n: count { r(_, s) } } from s: Spot, s.id > 3, s.id < 6'),
    ('select { a: a + 0, s.id } from s: Spot, s.up == 2, r(a, s)');

UPDATE question SET text = '?- ' || text WHERE text NOT LIKE 'select%';

CREATE FUNCTION answer(source text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(r, ' ') FROM found(source, '{"v": 6, "none": null}') r
$$;

-- Gives the questions that the rule answers otherwise, how many had some answer, and
-- how many no longer read the stored rule's view.
CREATE FUNCTION compare(source text, OUT wrong text[], OUT answered int, OUT opened int) LANGUAGE plpgsql AS $$
DECLARE
    whole jsonb;
BEGIN
    CREATE TABLE closure AS SELECT * FROM dql.query(source || '?- r(*)') AS t (a int, b int);
    ALTER TABLE closure RENAME TO r;
    SELECT jsonb_object_agg(text, answer(text)), count(answer(text)) INTO whole, answered FROM question;
    DROP TABLE r;
    wrong := ARRAY(SELECT 'local ' || text FROM question WHERE answer(source || text) IS DISTINCT FROM whole ->> text);
    PERFORM dql.define(source);
    wrong := wrong || ARRAY(SELECT text FROM question WHERE answer(text) IS DISTINCT FROM whole ->> text);
    opened := count(*) FROM question WHERE dql.sql(text, '{"v": 6, "none": null}') !~ 'regress_decl\.r\M';
    DROP VIEW IF EXISTS r, s, t CASCADE;
END $$;
SELECT name, c.* FROM rule, compare(source) c;

-- Only what is asked for is computed: 127 trees of 63 nodes have 32,766 pairs.
CREATE TABLE part (id int PRIMARY KEY, name text, parent_id int REFERENCES part);
INSERT INTO part SELECT t * 64 + n, 'p' || t * 64 + n, t * 64 + nullif(n / 2, 0)
FROM generate_series(0, 126) t, generate_series(1, 63) n;
CREATE INDEX ON part (parent_id);
ANALYZE part;
SELECT dql.define($$
    derive Within(a: Part, b: Part) :- a.parent(b); derive Within(a: Part, b: Part) :- Within(a, x), x.parent(b);
    depth(a, b, n) :- part(a, _, b), b != null |> (a, b, 1 as n)
    depth(a, b, n) :- depth(a, x, n), part(x, _, b), b != null |> (a, b, n + 1 as n)$$);
CREATE FUNCTION computed(source text) RETURNS numeric LANGUAGE sql AS $$
    SELECT sum(substring(line FROM 'actual .*rows=(\d+)')::int) FROM dql.explain(source, '{"n": 2}', true) line
    WHERE line ~ 'Recursive Union'
$$;
SELECT q, computed(q) FROM unnest(ARRAY[
    'within(*)', 'within(63, b)', 'within(a, $n)', 'depth(a, 2, n)', 'asked(v), within(a, v)',
    'part(*) |> #(name), #<2, within(a, id)',
    'select a from Within(a, b), b.name == "p2"',
    'select count { Within(_, p) } from p: Part, p.name == "p2"',
    'select p from p: Part, p.name == "p63", not Within(p, 2)',
    'select a from a: Part, b: Part, Within(a, b)']) q;

-- A view is read as it is now, and with the caller's rights.
ALTER TABLE part RENAME parent_id TO whole_id;
SELECT answer('within(63, b)'), computed('within(63, b)');
CREATE ROLE regress_seeding;
GRANT USAGE ON SCHEMA regress_decl TO regress_seeding;
GRANT SELECT ON part TO regress_seeding;
ALTER TABLE part ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_seven ON part USING (id <> 7);
SET LOCAL ROLE regress_seeding;
SELECT refusal('within(63, b)');
RESET ROLE;
GRANT SELECT ON within TO regress_seeding;
SET LOCAL ROLE regress_seeding;
SELECT answer('within(63, b)'), (SELECT array_agg(b ORDER BY b) FROM within WHERE a = 63);
RESET ROLE;
REVOKE SELECT ON within FROM regress_seeding;
SET LOCAL ROLE regress_seeding;
SELECT answer('within(63, b)');
RESET ROLE;

-- A view that reads its working table in a way that no rule can stays a view.
CREATE VIEW tested WITH (security_invoker) AS WITH RECURSIVE r (a, b) AS (TABLE ferry UNION (WITH w AS (TABLE r)
    SELECT a, dst FROM w JOIN ferry ON src = b WHERE EXISTS (SELECT FROM w WHERE a = 12))) TABLE r;
CREATE VIEW padded WITH (security_invoker) AS WITH RECURSIVE r (a, b) AS (TABLE ferry UNION (WITH w AS (TABLE r)
    SELECT src, b FROM ferry LEFT JOIN w ON a = dst AND b > 0 WHERE src > 2 AND b IS NOT NULL)) TABLE r;
SELECT answer('tested(12, b)'), answer('tested(a, 4)'), answer('padded(12, b)');

-- What is stored goes on reading the view.
SELECT dql.define('below(*) :- asked(*) |> +(within:(, b = v ~> count:(*)) as n)');
SELECT pg_get_viewdef('below') ~ 'FROM within' AS reads_the_view;

-- A nonlinear step that is no closure is refused.
SELECT refusal(q) FROM unnest(ARRAY[
    'r(a, b) :- way(a, b)  r(a, b) :- r(a, x), r(x, b), a < b',
    'r(a, b) :- way(a, b)  r(a, b) :- r(x, a), r(x, b)',
    'derive r(a, b) :- way(a, b); derive r(a, b) :- r(b, a); derive r(a, b) :- r(a, x), r(x, b);',
    'derive r(a, b) :- way(a, b); derive r(a, b) :- r(a, x), r(x, y), r(y, b);']) q;
SELECT answer('r(a, b) :- way(a, b)  r(a, b) :- r(a, x), r(x, b)  ?- r(*)')
     = answer('r(a, b) :- way(a, b)  r(a, b) :- r(a, x), way(x, b)  ?- r(*)') AS same_closure;
ROLLBACK;
