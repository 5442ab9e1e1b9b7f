-- The match notation's grammar
\i sql/match/setup.psql

-- comments, optional commas, and no reserved words
SELECT show($$ match { /* one */ $match: Region { id: 1, } // two
               } return { $match.name as as $match.id as order } order { order desc } limit 1; $$);
SELECT show($$ match { $r: Region { id: 1 } } return { "q\"\\\n\t" as s, -2.50 as n, false as b, [] as l } $$);
SELECT show(E'\uFEFFmatch {\r\n  $r: Region { id: 2 }\r\n}\r\nreturn { $r.name }\r\n');

-- bare writes are one mutation until something stands between them
SELECT show($$ insert Region { id: 4, name: "fen" }  insert Region { id: 5, name: "moor" } $$);
SELECT show($$ delete Region where id = 4;  delete Region where id = 5 $$);

-- contains and starts_with are edges only between two variables
CREATE TABLE contains (a int REFERENCES region, b int REFERENCES region);
INSERT INTO contains VALUES (1, 3);
SELECT show($$ match { $a contains $b } return { $a.name, $b.name } $$);
SELECT show($$ match { $a contains{1,2} $b  $b.name contains "ars" } return { $a.name } $$);
SELECT show($$ query f($a: String, $b: String) { match { $r: Region { id: 1 }  $a contains $b } return { $r.id } } $$,
            '{"a": "seaside", "b": "sea"}');
SELECT show($$ match { $r: Region { id: 1 }  $a starts_with $b } return { $r.id } $$, '{"a": "seaside", "b": "side"}');

-- a word or a sign that could be an operator keeps the meaning that it has without operators
CREATE TABLE "in" (a int REFERENCES region, b int REFERENCES region, "or" int, "not" int, "true" int, "null" int);
INSERT INTO "in" VALUES (1, 2, 3, 4, 5, 6);
SELECT show($$ match { $a $e:in $b  $a in $b  $a.id > 0  -1 < $b.id } return { $a.id as not  not as or  or as in  $b.id -1 } order { not desc, in } $$);
SELECT show($$ match { $r: Region { id: 3 }  $r.id -1 = 2  $n * $n > 3  $n in $l } return { $r.id - 1 as a, $r.id-1 as b, ($r.id -1) as c } $$, '{"n": 2, "l": [2]}');
SELECT show($$ update In set { not: 7  or: null } where not = 4 and true = 5 -- a comment
               in(*) $$);

-- an objects statement after an edge is not a note, nor is a gate its argument
SELECT show($$ edge Borders: Region -> Region @query(region | id == 1 ??-> name) $$);
SELECT show($$ edge Borders: Region -> Region @wide (~~danger://dql/cardinality/cartesian ON~~)
               match { $r: Region  $l: Line } return { count($r) as n } $$);

-- errors
SELECT show(source) FROM unnest(ARRAY[
    $$ match { } return { 1 } $$,
    $$ match { $r: Region $$,
    $$ match { $r: Region {} } return { 1 } $$,
    $$ match { $r: Region  $r.id } return { 1 } $$,
    $$ match { $r: Region  bm25($r.name, "x") } return { 1 } $$,
    $$ match { $r: Region } return { } $$,
    $$ match { $r: Region } return { 1e3 } $$,
    $$ match { $r: Region } return { "\u0041" } $$,
    $$ match { $r: Region } return { lower($r.name } $$,
    $$ match { $r: Region } return { count($r, $r) } $$,
    $$ match { $r: Region } return { fuzzy($r.name) } $$,
    $$ match { $r: Region } return { $r.id } limit -1 $$,
    $$ match { $a track{2} $b } return { 1 } $$,
    $$ update Region set { name: "x" } $$,
    $$ delete Region where name contains $$,
    $$ insert Region { id: } $$,
    $$ query f($a: Text) { match { $r: Region } return { 1 } } $$,
    $$ query f() @deprecated("x") { match { $r: Region } return { 1 } } $$,
    $$ query f() { } $$,
    $$ node A { @key } $$,
    $$ node A { n: I32  @range(n, ..) } $$,
    $$ node A { n: enum() } $$,
    $$ node A { n: [[I32]] } $$,
    $$ edge A: Region -> Line @card(1) $$]) AS source;

-- the caret points into the user's text
SELECT dql.run($$match { $s: Station  $s.platfroms > 1 } return { $s.name }$$);
SELECT dql.run($$match { $s: Station  $s trak $t } return { $s.name }$$);

-- limits
SELECT show('match { $r: Region ' || repeat('not { $r.id = 1 ', 300) || repeat('}', 301) || ' return { 1 }');
SELECT show('match { $s: Station ' || repeat('$s track $_ ', 1200) || '} return { 1 }');
SELECT show('match { $r: Region } return { ' || repeat('1, ', 1601) || '}');
SELECT show('match { $r: Region } return { 1 as ' || repeat('n', 64) || ' }');
SELECT show('match { $r: Region  [' || string_agg(i::text, ',') || '] contains $r.id } return { $r.id }')
FROM generate_series(3, 20002) AS i;
SELECT show($$ match { $a: Station { code: "d" }  $a track{2,99999999999} $b } return { $b.code } limit 99999999999999999999 $$);

-- habits from other languages get a hint
SELECT dql.define($$ interface Signed { name: String } $$);
SELECT dql.run($$ match { $s: Station  $s.height = null } return { $s.code } $$);
SELECT dql.run($$ match { $s: Station  height > 1 } return { $s.code } $$);
SELECT dql.run($$ match { $s: Station  $s track $t or $t track $s } return { $s.code } $$);
SELECT dql.run($$ match { $s: Station  $s.inspectedAt > date("2030-04-01") } return { $s.code } $$);
SELECT dql.run($$ match { $s: Signed } return { $s.name } $$);

DROP SCHEMA regress_match CASCADE;
