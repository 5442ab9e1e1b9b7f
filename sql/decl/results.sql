-- decl's result types, parameters and functions.
BEGIN;
\i sql/decl/setup.psql

SELECT dql.run(q, '{"h": 3}') FROM unnest(ARRAY[
    'query q(h: Hut) -> String { select h.name }',
    'query q(h: Hut) -> Real { select h.beds }',
    'query q(h: Hut) -> Valley { select h.valley }',
    'query q(h: Hut) -> Hut? { select h.depot.depot }',
    'query q(h: Hut) -> { beds: Int, name: String } { select { h.name, h.beds } }',
    'query q(h: Hut) -> Bool { select h.staffed }',
    'query q(h: Hut) -> Bool? { select h.staffed }',
    'query q(h: Hut) -> Truth4 { select h.staffed }',
    'query q(h: Hut) -> Bool { select true where h.beds > 99 }',
    'query q(h: Hut) -> Truth4Of<Bool> { select true where h.beds > 99 }',
    'query q(h: Hut) -> Truth4Of<String> { select h.name }',
    'query q(h: Hut) -> [String] { select h.trail.name }',
    'query q(h: Hut) -> [[String]] { select h.trail.name }',
    'query q() -> Set<Int> { select x from x in [0.9, 1.1, 2] order by x }',
    'query q() -> Set<Bool> { select h.staffed from h: Hut order by h.staffed }',
    'query q() -> Map<Valley, Nat> { select { v: count() } from h: Hut, h.valley(v) group by v order by v }',
    'query q() -> Map<Int, Int> { select { h.id, h.beds } from h: Hut order by h.id limit 2 }',
    'query q() -> Map<Int, Int> { select { k: r.stars, v: 0 } from r: Review, r.stars == 3 }']) q;
SELECT found('query q() -> Valley;');
SELECT found('query q() -> Set<Visited>;');

SELECT refusal(q) FROM unnest(ARRAY[
    'query q() -> String { select h.name from h: Hut }',
    'query q() -> Valley? { select h.valley from h: Hut, h.id > 3 }',
    'query q() -> Bool { select h.staffed from h: Hut }',
    'query q() -> Map<Int, String> { select { h.beds, h.name } from h: Hut }',
    'query q() -> Map<Int, Int> { select 1 }',
    'query q() -> [Int] { select h.name from h: Hut }',
    'query q() -> [Valley] { select h from h: Hut }',
    'query q() -> { a: Int } { select { b: 1 } }',
    'query q() -> { a: Int } { select { a: 1, b: 1 } }',
    'query q() -> { a: Int, a: Int } { select { a: 1 } }',
    'query q() -> [Map<Int, Int>] { select 1 }',
    'query q() -> List<Int, Int> { select 1 }',
    'query q() -> Hutt { select 1 }',
    'query q() -> Int;',
    'query q(a: Int, a: Int) -> Int { select a }',
    'query q(s: { a: Int }) -> Int { select 1 }',
    'query q(v: Visited) -> Int { select 1 }']) q;

-- Parameters.
\set q 'query q(huts: Set<Hut>, least: Nat?, on: Date) -> [{ name: String, day: Date }] {\n'
\set q :q 'select { h.name, day: on + 1 } from h in huts, least is None || h.beds >= least }'
SELECT found(:'q', '{"huts": [5, 1, 1, 77], "on": "2024-02-28"}');
SELECT found(:'q', '{"huts": [5, 1], "least": 10, "on": "2024-02-28"}');
SELECT refusal(:'q', '{"least": 10, "on": "2024-02-28"}');
SELECT refusal(:'q', '{"huts": [], "least": -1, "on": "2024-02-28"}');
SELECT refusal(:'q', '{"huts": [], "least": 1.5, "on": "2024-02-28"}');
SELECT refusal('query q(ns: [Nat]) -> Nat { select 1 }', '{"ns": [1, -1]}');
SELECT dql.run('query q(ns: Set<Int>) -> Int { select sum(n for n in ns) }', '{"ns": [2, 2, 3]}');

-- A query may call an earlier one, whether that is stored or not.
\set callees 'query next(h: Hut) -> [Hut] { select x from h.trail(x) order by x desc }\n'
\set callees :callees 'query depot_of(h: Hut) -> Hut { select h.depot }\n'
\set callees :callees 'query room(hs: [Hut]) -> Nat { select sum(h.beds for h in hs) }\n'
\set callees :callees 'query way(a: Hut, b: Hut) -> Path<Hut, Trail> { select shortest path r from a.trail+(b) as r }\n'
\set caller 'select { next: next(h).name, depot: depot_of(h).name, room: room(h.trail),\n'
\set caller :caller 'hops: way(h, 1).length } from h: Hut, h.id < 4'
SELECT found(:'callees' || :'caller');
SELECT dql.define(:'callees');
SELECT found(:'caller');
SELECT refusal('query one_next(h: Hut) -> Hut { select x from h.trail(x) } select one_next(1).name');
SELECT refusal('query f(n: Int) -> Int { select n } select f(1, 2)');

-- Stored queries.
SELECT dql.define($$
    struct Sign { text: String, to: Hut }
    /// Where to go.
    pub query signs(h: Hut) -> [Sign] { select { text: x.name, to: x } from h.trail(x) }
    query report(since: DateTime, ids: [Int]?) -> [{ hut: Hut, tags: [String], more: { n: Int } }] {
        select { hut: h, tags: ["a"], more: { n: h.beds } } from h: Hut, h.id in ids
    }
    query only_hut() -> [{ hut: Hut }] { select { hut: h } from h: Hut, h.id == 5 }
    query beds() -> Map<Hut, Real> { select { h: h.beds } from h: Hut }
    query valleys() -> Valley;
$$);
SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid), provolatile,
       has_function_privilege('public', oid, 'EXECUTE'), obj_description(oid, 'pg_proc')
FROM pg_proc WHERE pronamespace = 'regress_decl'::regnamespace AND prorettype <> 'void'::regtype
    AND prolang = (SELECT oid FROM pg_language WHERE lanname = 'dql') ORDER BY 1;
SELECT * FROM signs(3) ORDER BY 2;
SELECT * FROM report(NULL, '{2}');
SELECT * FROM only_hut();
SELECT found('select r.more.n from r in report("2024-01-01", [1])');

-- LANGUAGE dql.
CREATE FUNCTION seen(w walker) RETURNS SETOF text LANGUAGE dql AS $$
    derive small(h: Hut) :- h.beds < 20;
    select w.name + ":" + h.name from w.visited(h), small(h)
$$;
SELECT seen(w) FROM walker w ORDER BY 1;
CREATE FUNCTION reach(hut, smallint) RETURNS bigint LANGUAGE dql AS $$
    query ignored(h: Hut, n: Nat) -> Nat { select count { h.trail{1, n}(x) } }
$$;
SELECT name, reach(hut, 1::smallint) FROM hut ORDER BY 1;
SELECT reach(hut, -1::smallint) FROM hut;
CREATE FUNCTION wrong(int, int) RETURNS int LANGUAGE dql AS $$ query q(n: Int) -> Int { select n } $$;
CREATE FUNCTION wrong(date) RETURNS int LANGUAGE dql AS $$ query q(n: Int) -> Int { select n } $$;

-- None in a List is null, and a row of nulls to SQL.
SELECT listed('query q() -> [Valley?] { select h.valley from h: Hut, h.id > 3 order by h }');
SELECT * FROM dql.query('query q() -> [Valley?] { select h.valley from h: Hut, h.id == 5 }')
    AS (id int, name text);
SELECT listed('query q() -> [{ beds: Int? }] { select { h.beds } from h: Hut, h.id == 4 }');
ROLLBACK;
