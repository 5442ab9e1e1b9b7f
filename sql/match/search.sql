-- Text and vector search
\i sql/match/setup.psql
SET extra_float_digits = -9;

SELECT dql.define($$
    interface Embedded { text: String?  vec: Vector(2)? @embed(text, model="letters") }
    node Notice implements Embedded { id: I32 @key  title: String }
    edge PostedAt: Notice -> Station { remark: String? } $$);
INSERT INTO notice (id, title, text, vec) VALUES
    (4, 'night trains', 'Trains run all night, and night buses meet the trains.', '{1,1}'),
    (1, 'delays',       'Snow delays the morning train.',                         '{1,0}'),
    (2, 'snow',         'Snow, snow and more snow.',                              '{0,2}'),
    (3, 'lifts',        'The lift is being repaired.',                            '{3,3}'),
    (5, 'blank',        NULL,                                                     NULL),
    (6, 'nothing',      'Of and the.',                                            '{0,0}');
INSERT INTO posted_at (src, dst) VALUES (1, 'a'), (1, 'b'), (1, 'c'), (2, 'a'), (4, 'b');

-- any term, stemmed, with no query syntax
SELECT show($$ match { $n: Notice  search($n.text, $q) } return { $n.id } $$, '{"q": "TRAINING & !lifts"}');
SELECT show($$ match { $n: Notice  match_text($n.text, "the") } return { $n.id } $$);
SELECT show($$ match { $n: Notice  search($n.title, "snow delay")  not { search($n.text, "train") } } return { $n.id } $$);
SELECT show($$ query f($q: String?) { match { $n: Notice { id: 1 } }
               return { search($n.text, $q), fuzzy($n.text, $q), bm25($n.text, $q) } } $$);

-- fuzzy counts edits between words
SELECT k, show($$ match { $n: Notice  fuzzy($n.text, "Trian", $k) } return { $n.id } $$, jsonb_build_object('k', k))
FROM generate_series(1, 3) AS k;

-- bm25 agrees with its formula, over the whole table whatever the pattern keeps
WITH tf AS (SELECT id, lexeme, cardinality(positions) AS tf FROM notice, unnest(to_tsvector('english', text))),
     len AS (SELECT id, (SELECT coalesce(sum(tf), 0) FROM tf WHERE tf.id = n.id) AS len FROM notice n WHERE text IS NOT NULL),
     df AS (SELECT lexeme, count(*) AS n FROM tf WHERE lexeme IN ('snow', 'train') GROUP BY 1),
     wanted AS (SELECT id, sum(ln(1 + (docs - n + 0.5) / (n + 0.5)) * tf * 2.2 / (tf + 1.2 * (0.25 + 0.75 * len / mean))) AS score
                FROM tf JOIN df USING (lexeme) JOIN len USING (id), (SELECT count(*), avg(len) FROM len) AS c (docs, mean) GROUP BY id)
SELECT id, abs(got.score - wanted.score) < 1e-9
FROM dql.query($$ match { $n: Notice  $n.id < 4 } return { $n.id, bm25($n.text, "snow trains snow") as s } order { s } $$)
     AS got (id int, score float8) LEFT JOIN wanted USING (id) ORDER BY got.score DESC;
SELECT show($$ match { $n: Notice } return { $n.id } order { bm25($n.text, "snow") asc } $$);
SELECT show($$ match { $n: Notice } return { $n.id } order { $n.id, bm25($n.text, "snow") } $$);
SELECT show($$ match { $n postedAt $s  bm25($n.text, "snow") > 0 } return { $s.code, max(bm25($n.text, "snow")) } $$);

-- its statistics are gathered once
SELECT count(*) FROM regexp_matches(dql.sql($$
    match { $n: Notice  bm25($n.text, $q) > 1 } return { bm25($n.text, $q) } order { bm25($n.text, $q) } $$, '{"q": "x"}'), 'bm25_scores\(', 'g');

-- A kept list of words gives the scores and rows that a view gets from the texts themselves.
SET dql.keep_min_size = 0;
CREATE TABLE slip (id int PRIMARY KEY, body varchar);
CREATE INDEX ON slip USING gin (body dql.term_ops);
INSERT INTO slip SELECT i, nullif(repeat('ticket ', i % 4) || repeat('trains ', i % 3) || repeat('é' || i % 17, i % 2), '')
FROM generate_series(1, 300) AS i;
CREATE VIEW slip_view AS TABLE slip;
CREATE VIEW verdicts AS
SELECT json_array_length(listed), listed::text = dql.run(replace(source, 'Slip', 'SlipView'))::text AS agree,
       dql.sql(source) ~ 'bm25_scores|fuzzy_rows' AS listed
FROM unnest(ARRAY['} return { $s.id, bm25($s.body, "train é3") } order { $s.id }',
                  '} return { $s.id } order { bm25($s.body, "ticket train"), $s.id desc } limit 7 offset 20',
                  '} return { $s.id } order { bm25($s.body, "ticket") asc, $s.id } limit 7',
                  '$s.id > 280 } return { $s.id } order { bm25($s.body, "é3 é5 tickets"), $s.id } limit 7',
                  '} return { $s.id } order { bm25($s.body, "the"), $s.id } limit 7',
                  'bm25($s.body, "é3") > 1 } return { $s.id } order { $s.id }',
                  'fuzzy($s.body, "e13 trams", 1) } return { $s.id } order { $s.id }',
                  'not fuzzy($s.body, "tickle") } return { $s.id } order { $s.id }']) AS rest,
     concat('match { $s: Slip ', rest) AS source, dql.run(source) AS listed;
TABLE verdicts;
UPDATE slip SET body = CASE WHEN id % 2 = 0 THEN 'ticket ticket tram é3' END WHERE id % 37 = 0;
SELECT bool_and(agree) FROM verdicts;
SELECT kind, uses > 1 FROM dql.kept WHERE relation = 'slip'::regclass;

-- Privileges on columns alone, and row security, take the old way.
CREATE ROLE regress_dql_ranker;
GRANT USAGE ON SCHEMA regress_match TO regress_dql_ranker;
GRANT SELECT (id, body) ON slip TO regress_dql_ranker;
ALTER VIEW slip_view SET (security_invoker);
GRANT SELECT ON slip_view, verdicts TO regress_dql_ranker;
SET ROLE regress_dql_ranker;
SELECT bool_and(agree), bool_or(listed) FROM verdicts;
RESET ROLE;
GRANT SELECT ON slip TO regress_dql_ranker;
ALTER TABLE slip ENABLE ROW LEVEL SECURITY;
CREATE POLICY odd ON slip USING (id % 2 = 1);
SET ROLE regress_dql_ranker;
SELECT bool_and(agree), bool_or(listed) FROM verdicts;
RESET ROLE;
DROP OWNED BY regress_dql_ranker;
DROP ROLE regress_dql_ranker;

-- A Vector may declare another distance.
SELECT dql.define('node Buoy { id: I32 @key  a: Vector(2)  b: Vector(2, distance = "l2") @index  c: Vector(2, distance = "dot") @index }');
INSERT INTO buoy VALUES (1, '{4,0}', '{4,0}', '{4,0}'), (2, '{1,1}', '{1,1}', '{1,1}');
SELECT show($$ match { $b: Buoy } return { $b.id, nearest($b.a, [1, 0]) as a, nearest($b.b, [1, 0]) as b, nearest($b.c, [1, 0]) as c } $$);

-- nearest
SELECT show($$ match { $n: Notice } return { $n.id, nearest($n.vec, [2, 0]) as d } order { d } limit 9 $$);
SELECT show($$ match { $n postedAt $s  $s.code = "a" } return { $n.id } order { nearest($n.vec, $v) desc } limit 1 $$, '{"v": [1, 0]}');
SELECT show($$ query f($v: [I32]) { match { $n: Notice  nearest($n.vec, $v) < 0.1 } return { $n.id } } $$, '{"v": [0, 5]}');

-- rrf ranks nodes, not rows
SELECT show($$ match { $n postedAt $s } return { $n.id, $s.code, rrf(bm25($n.text, "snow"), nearest($n.vec, [1, 0]), 1) as r }
               order { r } limit 9 $$);
SELECT show($$ match { $n: Notice } return { $n.id, bm25($n.title, "night") as b } order { rrf(b, bm25($n.text, "lift"), $k) } limit 9 $$, '{"k": 0.5}');

-- embedding: once for each run, and in writes
CREATE SEQUENCE calls;
CREATE FUNCTION "Letters"(t text) RETURNS real[] LANGUAGE sql
    RETURN ARRAY[length(t) - length(replace(t, 'x', '')), length(t) - length(replace(t, 'y', '')) + 0 * nextval('calls')];
SELECT dql.define($$ query similar($q: String) {
    match { $n: Notice  nearest($n.vec, $q) < 1 } return { $n.id, nearest($n.vec, $q) as d } order { nearest($n.vec, $q) } limit 1 } $$);
SELECT attempt($$ SELECT * FROM "similar"('y') $$);
SET dql.embed_function = 'regress_match."Letters"';
SELECT * FROM "similar"('y');
SELECT currval('calls');
SELECT show($$ insert Notice { id: 7, title: "", text: "xxy" }  insert Notice { id: 8, title: "", text: "x", vec: [9, 9] }
               update Notice set { text: "yy" } where id = 1  update Notice set { text: $none } where id = 2 $$, '{"none": null}');
SELECT dql.load($$ {"type": "Notice", "data": {"id": 9, "title": "", "text": "xy"}}
                   {"type": "Notice", "data": {"id": 10, "title": "", "text": "xy", "vec": null}} $$);
SELECT id, vec FROM notice WHERE id NOT BETWEEN 3 AND 6 ORDER BY id;
SET dql.embed_function = 'lower';
SELECT attempt($$ SELECT * FROM "similar"('y') $$);
RESET dql.embed_function;

-- a caller cannot have a function of its own run as a definer
CREATE ROLE regress_dql_match_caller;
GRANT ALL ON SCHEMA regress_match TO regress_dql_match_caller;
GRANT SELECT ON notice TO regress_dql_match_caller;
CREATE FUNCTION as_definer(q text) RETURNS int SECURITY DEFINER LANGUAGE dql
    AS $$ match { $n: Notice } return { $n.id } order { nearest($n.vec, $q) } limit 1 $$;
CREATE FUNCTION post_as_definer() RETURNS void SECURITY DEFINER LANGUAGE dql AS $$ update Notice set { text: "x" } where id = 5 $$;
SET ROLE regress_dql_match_caller;
CREATE FUNCTION own(text) RETURNS real[] LANGUAGE sql RETURN '{0,1}'::real[];
SET dql.embed_function = 'own';
SELECT * FROM "similar"('y');
SELECT left(attempt($$ SELECT as_definer('y') $$), 58), left(attempt('SELECT post_as_definer()'), 5);
SET dql.embed_function = '"Letters"';
SELECT as_definer('y');
RESET dql.embed_function;
RESET ROLE;
DROP OWNED BY regress_dql_match_caller;
DROP ROLE regress_dql_match_caller;

-- errors
SELECT show('match { $n: Notice  $m: Notice { id: 1 }  $n $p:postedAt $_ } return ' || rest, '{"k": -1, "v": [1]}') FROM unnest(ARRAY[
    $$ { search($n.id, "1") } $$,
    $$ { search("text", "1") } $$,
    $$ { search($p.remark, "1") } $$,
    $$ { match_text($n.text, $n.title) } $$,
    $$ { bm25($n.text, 1) } $$,
    $$ { fuzzy($n.text, "x", -1) } $$,
    $$ { fuzzy($n.text, "x", 1.5) } $$,
    $$ { fuzzy($n.text, "x", $k) } $$,
    $$ { nearest($n.text, [1, 2]) } $$,
    $$ { nearest($n.vec, ["a"]) } $$,
    $$ { nearest($n.vec, [1]) } $$,
    $$ { nearest($n.vec, $v) } $$,
    $$ { 1 } order { nearest($n.vec, [1, 2]) } $$,
    $$ { 1 } order { rrf(bm25($n.text, "x"), bm25($n.title, "x")) } $$,
    $$ { rrf(bm25($n.text, "x"), search($n.title, "x")) } $$,
    $$ { rrf(bm25($n.text, "x"), bm25($m.text, "x")) } $$,
    $$ { rrf(bm25($n.text, "x"), bm25($n.title, "x"), 0) } $$,
    $$ { rrf(bm25($n.text, "x"), bm25($n.title, "x"), $k) } $$]) AS rest;
SELECT show($$ match { $n: Notice  rrf(bm25($n.text, "x"), bm25($n.title, "x")) > 0 } return { 1 } $$);
SET dql.portable = on;
SELECT show($$ match { $n: Notice } return { $n.id as i } order { nearest($n.vec, [1, 2]), i } limit 1 $$);
RESET dql.portable;

-- an update embeds its text once, whatever the number of rows
SELECT dql.define($$ node Sign { id: I32 @key  words: String?  sense: Vector(1)? @embed(words) } $$);
INSERT INTO sign SELECT generate_series(1, 3);
ALTER SEQUENCE calls RESTART;
CREATE FUNCTION counted(text) RETURNS real[] LANGUAGE sql RETURN ARRAY[nextval('calls')];
SET dql.embed_function = 'counted';
SELECT show($$ update Sign set { words: "stop" } where id > 0  match { $s: Sign } return { $s.sense } $$);
SET dql.embed_function = 'uncounted';
SELECT show($$ update Sign set { words: "go" } where id > 0 $$);
RESET dql.embed_function;

DROP SCHEMA regress_match CASCADE;
