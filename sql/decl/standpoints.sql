-- K3, standpoints and across.
BEGIN;
\i sql/decl/setup.psql

-- K3 is fail-closed.
SELECT found('select { h.name, a: h.staffed && h.beds > 10, o: h.staffed || h.beds > 10,
    n: !staffed(h), u: h.staffed is unknown, t: h.beds > 10 is not true } from h: Hut');
SELECT found('select h.name from h: Hut, h.staffed || not h.staffed');
SELECT found('select { h.name, fed: trail(h.depot, h), by_one: h.depot(1) } from h: Hut');

SELECT dql.define($$
    #[world(open)] rel Dry(h: Hut);
    rel Warm(h: Hut);
    fact Dry(1); not_fact Dry(2); fact Warm(1); not_fact Warm(2);
    standpoint RegressClub { fact Dry(2); fact Dry(3); not_fact Dry(4); fact trail(4, 5); fact Hut(9); }
    /// What the press says.
    standpoint RegressPress { not_fact Dry(3); not_fact trail(2, 3); }
    standpoint RegressPress { not_fact Hut(5); not_fact Hut(8); }
$$);
CREATE SCHEMA regress_warden;
CREATE TABLE regress_warden.hut (id int PRIMARY KEY, staffed boolean);
INSERT INTO regress_warden.hut VALUES (1, false), (3, true), (4, NULL);
CREATE TABLE regress_warden.log (hut_id int PRIMARY KEY REFERENCES hut, dry dql.truth4);
INSERT INTO regress_warden.log VALUES (4, 'not'), (5, 'both');

-- Told nothing, and told both.
SELECT found('select { h.name, dry: Dry(h), warm: Warm(h) } from h: Hut, h.id < 4');
INSERT INTO not_warm VALUES (1);
SELECT found('select { v: Warm(1), both: Warm(1) is both, n: count { Warm(h) } }');

-- Atoms are joined over the layers.
\set all ' across [RegressClub, RegressPress, RegressWarden] '
SELECT found('query q() -> Map<String, Truth4>' || :'all' || '{
    select { h.name, Dry(h) } from h: Hut, h.id < 6 }');
SELECT found('#[strict] query q() -> [{ id: Int, club: Truth4, warden: Truth4, staffed: Truth4,
    own: Bool? }]' || :'all' || '{ select { h.id, club: RegressClub::Dry(h),
    warden: RegressWarden::Dry(h), staffed: staffed(h), own: h.staffed } from h in Hut }');

-- Rows are tagged, except where no tag can be shown.
SELECT found('query q() -> [String]' || :'all' || '{ select h.name from Dry(h) }');
SELECT found('query q() -> [String]' || :'all' || '{ select h.name from h: Hut, not Dry(h) }');
SELECT found('query q() -> [String]' || :'all' || '{ select h.name from h: Hut, h.staffed }');
SELECT found('query q() -> Set<Int>' || :'all' || '{ select h.valley.id from Dry(h), h.id < 4 }');
SELECT found('#[strict] query q() -> [String]' || :'all' || '{ select h.name from Dry(h) }');
SELECT found('query q() -> [Nat]' || :'all' || '{ select count() from Dry(h) }');
SELECT found('query q() -> [Int]' || :'all' || '{ select h.id from Dry(h) union select 0 }');
SELECT dql.run('query q() -> Truth4Of<String>' || :'all' || '{ select h.name from Dry(h), h == 2 }');

-- Steps.
SELECT found('query q(h: Hut) -> [Int]' || :'all' || '{ select x.id from h.trail(x) }', '{"h": 2}');
SELECT found('query q(h: Hut) -> [Int]' || :'all' || '{ select x.id from h.trail.trail(x) }', '{"h": 1}');
SELECT found('query q() -> Map<Int, Truth4>' || :'all' || '{ select { h.id, v: h.trail(_) } from h: Hut }');
SELECT found('query q(h: Hut) -> [Int]' || :'all' || '{ select x.id from h.trail+(x) }', '{"h": 1}');
SELECT found('#[strict] query q(h: Hut) -> [[Trail]]' || :'all' || '{
    select r.edges from h.trail{2}(5) as r }', '{"h": 1}');

\set far 'query q(h: Hut) -> [[Int]] across [RegressClub, RegressPress] {\n'
\set far :far 'select [r.length] from h.trail+(x) as r mode acyclic, '
SELECT found(:'far' || 'x.name == "eyebright" }', '{"h": 1}');
SELECT found(:'far' || 'x: Hut, x.id > 4 }', '{"h": 1}');

-- A query with no body lists all that anyone tells of.
SELECT found('query q() -> Hut across [RegressClub, RegressPress];');
SELECT found('query q() -> Dry' || :'all' || ';');
SELECT found('#[strict] query q() -> Dry' || :'all' || ';');

-- In a standpoint's block its layer counts too, in K3; across sees a rule's conclusions.
SELECT found('standpoint RegressClub {
    query q() -> Map<Int, Bool?> { select { h.id, v: Dry(h) } from h: Hut } }');
SELECT dql.define($$
    standpoint RegressWarden {
        derive Fit(h: Hut) :- staffed(h);
        pub query fit_huts() -> [String] { select h.name from Fit(h) }
    }
    standpoint RegressPress { derive not_fit(h: Hut) :- h.valley == 2, not Dry(h) is true; }
    pub query fitness(h: Hut) -> Truth4Of<Bool> across [RegressWarden, RegressPress] { select Fit(h) }
$$);
SELECT * FROM regress_warden.fit_huts() ORDER BY 1;
SELECT id, fitness(id) FROM hut ORDER BY 1;
SELECT found('select { h.id, both: fitness(h) is both, k3: not fitness(h),
    same: fitness(h) == Truth4::Can } from h: Hut, h.id < 4');
SELECT obj_description('regress_press'::regnamespace, 'pg_namespace');

-- A stored query sees evidence that comes later.
CREATE VIEW regress_warden.not_fit AS SELECT 1 AS h;
SELECT fitness(1);

-- Lint declares a new standpoint for the length of its check.
SELECT dql.lint('standpoint RegressNew { query q() -> [Hut] { select h from h: Hut } }') -> 'status',
       to_regnamespace('regress_new') IS NULL;

-- What cannot be read is an error, even where the answer would not depend on it.
CREATE ROLE regress_dql_walker;
GRANT USAGE ON SCHEMA regress_decl, regress_club TO regress_dql_walker;
GRANT SELECT ON ALL TABLES IN SCHEMA regress_decl, regress_club TO regress_dql_walker;
\set ask 'query q() -> Truth4 across [RegressClub] { select true || Dry(1) }'
SET LOCAL ROLE regress_dql_walker;
SELECT dql.run(:'ask');
SELECT dql.run('standpoint RegressClub { derive Wet(h: Hut) :- not Dry(h);
    query q() -> [String] { select h.name from Wet(h) } }');
SELECT refusal('query q() -> Int across [RegressPress] { select 1 }');
SELECT fitness(1);
RESET ROLE;
REVOKE SELECT ON regress_club.not_dry FROM regress_dql_walker;
SET LOCAL ROLE regress_dql_walker;
SELECT refusal(:'ask');
RESET ROLE;

SELECT refusal(q) FROM unnest(ARRAY[
    'query q() -> Int across [RegressKlub] { select 1 }',
    'select RegressKlub::Dry(1)',
    'query q() -> Truth4 across [RegressClub] { select Dri(1) }',
    'select h from Fit(h)',
    'query q() -> [{ truth: Int }] across [RegressClub] { select { truth: 1 } }',
    'standpoint RegressClub { not_fact Dry(2); }']) q;

-- In a standpoint's block too, h.staffed is staffed(h).
SELECT found('standpoint RegressWarden { query q() -> [{ id: Int, atom: Bool, doubt: Bool }] {
    select { h.id, atom: exists { h.staffed }, doubt: h.staffed is unknown } from h: Hut, h.id < 4 } }');

-- A list of keys in one layer does not hide a column in another, whatever the order of atoms.
CREATE TABLE regress_press.staffed (id int);
SELECT found('query q() -> [Int] across [RegressPress] { select x.id from ' || atoms || ' }')
FROM unnest('{"staffed(x), x == h, h: Hut", "staffed(x), trail(_, x)"}'::text[]) atoms;

-- What is disputed is in no collection, whether "in" binds or tests.
SELECT found('query q(h: Hut) -> [Int] across [RegressPress] { select x.id from ' || atoms || ' }',
             '{"h": 2}')
FROM unnest('{"x in h.trail", "x: Hut, x in h.trail", "h.trail(x)"}'::text[]) atoms;

-- A listing goes by the key, not by the foreign keys; with no key, every row is listed.
CREATE TABLE bunk (hut_id int REFERENCES hut, n int, walker_id int REFERENCES walker,
                   PRIMARY KEY (hut_id, n));
INSERT INTO bunk VALUES (1, 1, 2), (1, 2, 2), (1, 3, NULL);
CREATE TABLE regress_press.not_bunk (hut_id int, n int);
INSERT INTO regress_press.not_bunk VALUES (1, 2), (2, 1);
SELECT found('query q() -> Bunk across [RegressPress];');
CREATE VIEW capacity AS SELECT valley_id, beds FROM hut;
SELECT found('query q() -> Capacity across [RegressPress];');
ROLLBACK;
