-- Inner and optional blocks, edge alternatives and system fields
\i sql/match/setup.psql

-- a block counts pairs, or with an edge variable edges; an aggregate of no rows is null
SELECT show($$ match { $s: Station  count { $s track $_ } >= 2 } return { $s.code } $$);
SELECT show($$ match { $s: Station  count { $s $t:track $_ } > 2 or sum($t.km) { $s $t:track $_ } = 1 } return { $s.code } $$);
SELECT show($$ match { $l: Line } return { $l.id, count { $l stopsAt $s }, max($s.height) { $l stopsAt $s } as top,
                                           exists { $l stopsAt $s  not $s.staffed } as bare } $$);
SELECT show($$ match { $s: Station  exists { $s hub $h  $h.staffed } or not { $s track $_ } } return { $s.code } $$);
SELECT show($$ match { $l: Line { id: 1 }  $l stopsAt $s } return { $s.code, count { $s track{1,2} $_ } as near } $$);

-- optional: filters inside it choose the partner, and those outside it the rows
SELECT show($$ match { $l: Line  optional { $l stopsAt $s  $s.staffed } } return { $l.id, $s.code } order { $s.code } $$);
SELECT show($$ match { $l: Line  optional { $l stopsAt $s }  $s is null } return { $l.id, $s } $$);
SELECT show($$ match { $s: Station  optional { $s track $t } } return { $s.code, count($t) as n, count(distinct $t) as d } order { n } $$);
SELECT show($$ match { $s: Station  $s.code > "b"  optional { $s hub $h  optional { $h region $r  $r.id = 1 } }  optional { $h hub $top } }
               return { $s.code, $h.code, $r, $top.code } $$);
SELECT show($$ match { $l: Line  optional { $l $e:stopsAt $s  $e.minute > 0 } } return { $l.id, $e.@id, $e.@type, $e.@dst } $$);
SELECT show($$ match { $s: Station  optional { $s region $r } } return { $r, count($s) as n } $$);
SELECT show($$ match { $s: Station  $s.code in ["d", "z"]  optional { $s track{2,2} $t } } return { $s.code, $t.code } $$);
SELECT dql.sql($$ match { $l: Line  optional { $l stopsAt $s  $s.staffed } } return { $l.id, $s.name } $$);

-- several edges
SELECT dql.define($$ edge Ferry: Station -> Station { km: F64?  boat: String? }  edge Serves: Station -> Line
                     insert Ferry { id: "f1", from: "e", to: "z", km: 2.5 }  insert Ferry { id: "f2", from: "a", to: "b" }
                     insert Serves { id: "s1", from: "z", to: 1 } $$);
SELECT show($$ match { $a: Station { code: "a" }  $a (track | ferry | "Ferry") $b } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "d" }  $a (track | ferry){2,2} $b } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "e" }  $a $e:<track | ferry> $b } return { $e.@type, $e.@id, $e.@src, $e.@dst, $e.km, $b.code } order { $e.@type } $$);
SELECT show($$ match { $l: Line { id: 1 }  $l (stopsAt | serves) $s } return { $s.code } $$);
SELECT show($$ match { $l: Line { id: 1 }  $s: Station  $s $e:* $l } return { $e.@type, $e.@src, $e.@id } $$);
SELECT show($$ match { $a: Station { code: "e" }  $b: Station  $a * $b } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "z" }  $b: Station  $a <*>{2,2} $b } return { $b.code } $$);
SELECT show($$ match { $l: Line  $r: Region  $l $e:* $r } return { $e.@type } $$);

-- edges that refer to different unique columns of a type
CREATE TABLE drains (a int REFERENCES region, b int REFERENCES region);
CREATE TABLE floods (a text REFERENCES region (name), b text REFERENCES region (name));
INSERT INTO drains VALUES (2, 3);
INSERT INTO floods VALUES ('marsh', 'coast');
SELECT show($$ match { $a: Region { id: 2 }  $a (floods | drains){1,} $b } return { $b.id } $$);

-- no hops lead from a node to itself, once
SELECT show($$ match { $a: Station  $a.code in ["d", "e", "z"]  $a track{0,1} $b } return { $a.code, $b.code } $$);
SELECT show($$ match { $b: Station { code: "c" }  $a hub{0,} $b } return { $a.code } $$);
SELECT show($$ match { $a: Station { code: "a" }  $a track{0,0} $b } return { $b.code } $$);
SELECT show($$ match { $l: Line { id: 1 }  $l stopsAt{0,2} $s } return { $s.code } $$);

-- an id is compared as a key is written, and an edge keeps its stored ends
SELECT show($$ query f($id: String) { match { $l: Line  $l.@id = $id } return { $l.@id } } $$, '{"id": "2"}');
SELECT show($$ match { $l: Line  $l.@id in ["1", "3"]  "2" > $l.@id } return { $l.colour } $$);
SELECT show($$ match { $s $e:stopsAt $l  $l: Line  $e.@id = "[\"2\", \"c\"]" } return { $e.@id, $e.@src, $e.@dst } $$);
SELECT show($$ match { $a: Station { code: "c" }  $a $e:<track> $b } return { $e.@src, $e.@dst, $e.@type } $$);

SELECT show(source) FROM unnest(ARRAY[
    $$ match { $s: Station  count { $r: Region } > 1 } return { 1 } $$,
    $$ match { $s: Station  sum($s.height) { $s track $_ } > 1 } return { 1 } $$,
    $$ match { $s: Station  lower($t.name) { $s track $t } = "a" } return { 1 } $$,
    $$ match { $s: Station  exists { $s track $t } } return { $t.code } $$,
    $$ match { $s: Station  maybe { $s track $t } } return { 1 } $$,
    $$ match { $s: Station  optional { $s.staffed } } return { 1 } $$,
    $$ match { $s: Station  optional { $r: Region } } return { 1 } $$,
    $$ match { $s: Station  $s * $t } return { 1 } $$,
    $$ match { $s: Station  $s (track | region) $t } return { 1 } $$,
    $$ match { $s $e:(track | hub) $t } return { 1 } $$,
    $$ match { $s $e:(track | ferry) $t } return { $e.boat } $$,
    $$ match { $s: Station } return { $s.@src } $$,
    $$ match { $a $e:drains $b } return { $e.@id } $$,
    $$ match { $s: Station  @id = "a" } return { 1 } $$]) AS source;

DROP SCHEMA regress_match CASCADE;
