-- Return, aggregates, order and limit
\i sql/match/setup.psql

-- items and their names
SELECT show($$ match { $s: Station { code: "a" }  $s region $r }
               return { $r, $s.openedOn, $s.name as n, n as again, $p, 1, [date("2030-01-02")] as l } $$, '{"p": [1.5, 2]}');
SELECT * FROM dql.describe($$ match { $l stopsAt $s }
    return { $l, count($s), sum($s.platforms) as a, sum($s.height) as b, sum($l.fare) as c, avg($s.platforms) as d,
             min($s.opened_on), max($s.name) } $$);
SELECT dql.run($$ match { $r: Region { id: 1 } } return { now() } $$)::jsonb = jsonb_build_array(jsonb_build_object('now', now()));

-- aggregates
SELECT show($$ match { $s: Station } return { count($s), count($s.platforms) as known, avg($s.platforms) as mean, min($s.name) } $$);
SELECT show($$ match { $s: Station { code: "?" } } return { count($s), sum($s.platforms) } $$);
SELECT show($$ match { $s: Station { code: "?" } } return { $s.name, count($s) } $$);
SELECT show($$ match { $l stopsAt $s } return { $l, count($s) as n } order { n } $$);
SELECT show($$ match { $s: Station } return { $s.platforms as p, p as q, count($s) as n } order { count($s) } $$);
SELECT show($$ match { $s: Station } return { $s.staffed, count($s) } order { max($s.height) desc } limit 1 $$);

-- types that have no equality, order or max
CREATE TABLE sign (id uuid PRIMARY KEY, layout json, station_id text REFERENCES station);
INSERT INTO sign VALUES ('00000000-0000-0000-0000-000000000002', '{"b": 1}', 'a'), ('00000000-0000-0000-0000-000000000001', '[]', 'a');
SELECT show($$ match { $g station $s  $g: Sign } return { $g, count($s) as n } order { n } $$);
SELECT show($$ match { $g: Sign } return { $g.layout, max($g.id) } $$);

-- nulls sort lowest, and ties go by the keys of the variables in the order of their names
SELECT show($$ match { $s: Station } return { $s.code } order { $s.platforms } $$);
SELECT show($$ match { $s: Station } return { $s.code, $s.platforms as p } order { p desc } limit 5 $$);
SELECT show($$ match { $s stopsAt $l  $s: Station } return { $l.id, $s.code } order { 1 } $$);
SELECT show($$ match { $x stopsAt $s } return { $x.id, $s.code } order { 1 } $$);
SELECT show($$ match { $a $t:track $b  $b.code = "b" } return { $t.km } order { $a desc } $$);
CREATE VIEW sizes AS SELECT platforms, name, to_json(code) AS code FROM station WHERE platforms = 2;
SELECT show($$ match { $v: Sizes } return { $v.code, $v.name } order { $v.platforms } $$);
SELECT show($$ match { $s: Station } return { $s.code } limit 0 $$);

-- errors
SELECT show('match { $s: Station  $s $t:track $_ } return ' || rest) FROM unnest(ARRAY[
    $$ { $s.name, $s.name } $$,
    $$ { 1, 2 } $$,
    $$ { $s.crest } $$,
    $$ { count($s.crest) } $$,
    $$ { $s.name } order { $s.crest } $$,
    $$ { $t } $$,
    $$ { $_ } $$,
    $$ { n, $s.name as n } $$,
    $$ { [[1]] } $$,
    $$ { sum($s.name) } $$,
    $$ { avg($s) } $$,
    $$ { max($s.services) } $$,
    $$ { min($s.services) } $$,
    $$ { count($s) as n, max(n) as m } $$,
    $$ { now(), count($s) } $$,
    $$ { $s.name, count($s) } order { $s.code } $$,
    $$ { $s.name } order { count($s) } $$]) AS rest;
SELECT show($$ query f($b: Blob?) { match { $s: Station } return { $b } } $$);
SET dql.portable = on;
SELECT show($$ match { $s: Station } return { min($s.opened_on) } $$);
RESET dql.portable;

DROP SCHEMA regress_match CASCADE;
