-- Named queries, parameters and functions
\i sql/match/setup.psql

-- dql.run checks every query and runs the last
SELECT show($$ query add($n: String) { insert Region { id: 9, name: $n } }
               query find($n: I32) { match { $r: Region  $r.id > $n } return { $r.name } } $$, '{"n": 2, "spare": true}');
SELECT show($$ query bad() { match { $r: Region } return { $r.size } }
               query good() { match { $r: Region } return { $r.id } } $$);

-- every type of parameter
\set every 'query f($s: String, $b: Bool, $i: I32, $u: U64, $f: F32, $d: Date, $t: DateTime, $l: [Date], $v: Vector(2), $x: Blob?) { match { $r: Region { id: 1 } } return { $s, $b, $i, $u, $f, $d, $t, $l, $v } }'
\set good '{"s": "it''s", "b": true, "i": 7.0, "u": 18446744073709551615, "f": 0.5, "d": 1, "t": "2030-01-01 10:00", "l": ["2030-05-06", 0], "v": [1, 2.5]}'
SELECT show(:'every', :'good');
SELECT show(:'every', :'good'::jsonb || change::jsonb) FROM unnest(ARRAY[
    '{"s": 1}', '{"s": null}', '{"b": "true"}', '{"i": 1.5}', '{"i": 3000000000}', '{"u": -1}', '{"u": 18446744073709551616}',
    '{"d": "2030-01-01T00:00"}', '{"d": "2030-02-30"}', '{"d": 1e30}', '{"t": "now"}', '{"t": -1e17}', '{"l": "2030-05-06"}', '{"v": [1]}',
    '{"v": [1, null]}', '{"x": "file:///crest.png"}', '{"x": "base64:*"}']) AS change;
SELECT show(:'every', :'good'::jsonb - 'f');

-- an optional parameter that is missing matches nothing
SELECT show($$ query f($p: I32?) { match { $s: Station { platforms: $p } } return { count($s) } } $$);

-- a declared parameter hides a variable only where it stands alone; a spare key of params never does
SELECT show($$ query f($r: I32) { match { $r: Region { id: $r } } return { $r, $r.name } } $$, '{"r": 3}');
SELECT show($$ match { $r: Region { id: 3 } } return { $r } $$, '{"r": 3}');

-- one text, with values of changing types
SELECT show($$ match { $r: Region { id: 1 } } return { $x } $$, jsonb_build_object('x', x))
FROM jsonb_array_elements('["s", 1, 1.5, true, null, ["s"], [1], {"k": 1}]') AS x;

-- stored queries
SELECT dql.define($$
    query near($from: String, $most: I32?, $note: String) @description("Two hops out.") @instruction("Give a code.") {
        match { $a: Station { code: $from }  $a track{2,2} $b  not { $b.platforms > $most } }
        return { $b.code, $b.height as from }
    }
    query rename($id: I32, $name: String) @instruction("Ask first.") { update Region set { name: $name } where id = $id }
    (~~danger://dql/cardinality/cartesian ON~~)
    query pairs() { match { $r: Region  $l: Line } return { count($r) as n } }
$$);
SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid), provolatile, obj_description(oid, 'pg_proc')
FROM pg_proc WHERE pronamespace = 'regress_match'::regnamespace AND proname IN ('near', 'rename') ORDER BY 1;
SELECT * FROM near('a', note => '');
SELECT attempt($$ SELECT * FROM near('a') $$);
SELECT attempt($$ SELECT * FROM near(NULL, 1, '') $$);
SELECT * FROM rename(3, 'fen');
SELECT * FROM pairs();
SELECT dql.define($$ query near() { match { $r: Region { id: 3 } } return { $r } } $$);
SELECT oid::regprocedure FROM pg_proc WHERE pronamespace = 'regress_match'::regnamespace AND proname = 'near';
SELECT * FROM near();

-- the planner sees into a stored read
SELECT dql.define($$ query wide($n: I32) { match { $s: Station  $s.platforms > $n } return { $s.code as code } } $$);
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT * FROM wide(1) WHERE code = 'a';
RESET enable_seqscan;

-- bodies of functions
CREATE FUNCTION lines_at(place varchar) RETURNS text[] STABLE LANGUAGE dql
    AS $$ match { $s: Station { code: $place }  $l stopsAt $s } return { $l.colour } order { $l.colour } $$;
CREATE FUNCTION wider(bigint) RETURNS json STABLE LANGUAGE dql
    AS $$ query q($least: I32) { match { $s: Station  $s.platforms > $least } return { $s.code } } $$;
CREATE PROCEDURE widen(code text, n numeric) LANGUAGE dql AS $$ update Station set { platforms: $n } where code = $code $$;
CALL widen('z', 9.0);
SELECT lines_at('a'), wider(6);
SELECT attempt($$ CALL widen('z', 9.5) $$);
SELECT attempt(format('CREATE FUNCTION f(%s) RETURNS json LANGUAGE dql AS %L', arguments,
                      $$ query q($n: I32) { match { $r: Region { id: $n } } return { $r.id } } $$))
FROM unnest('{"", "int, int", text}'::text[]) AS arguments;

-- errors
SELECT show(format('query f(%s) { match { $r: Region { id: $n } } return { 1 } }', parameters), '{"n": 1}')
FROM unnest(ARRAY['', '$n: I32, $n: I32', '$n: Bool', '$n: enum(a)', '$n: [Blob]', '$__nanograph_now: DateTime']) AS parameters;
SELECT attempt($$ SELECT dql.define('query show() { match { $r: Region } return { 1 } }') $$);

DROP SCHEMA regress_match CASCADE;
