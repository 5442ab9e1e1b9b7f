-- Edges, directions and hops
\i sql/match/setup.psql

-- one row for each pair, from either end
SELECT show($$ match { $a track $b } return { $a.code, $b.code } $$);
SELECT show($$ match { $a: Station { code: "a" }  $a track $b } return { $b.name } $$);
SELECT show($$ match { $b: Station { name: "birch_way" }  $a track $b } return { $a.name } $$);
SELECT show($$ match { $a: Station { code: "a" }  $b: Station { code: "b" }  $a track $b } return { count($a) } $$);
SELECT show($$ match { $a: Station { code: "a" }  $a track $_  $_ track $a } return { $a.code } $$);
SELECT show($$ match { $a track $a } return { $a.code } $$);

-- an edge between two types is written either way round, and has only distance 1
SELECT show($$ match { $s: Station { code: "a" }  $s stopsAt $l } return { $l.colour } $$);
SELECT show($$ match { $l.id = 1  $l stopsAt{1,4} $s } return { $s.code } $$);
SELECT show($$ match { $l stopsAt{2,4} $s } return { $s.code } $$);

-- foreign keys, forward and backward; the rows of a link table
SELECT show($$ match { $s hub $h  $h region $r } return { $s.code, $r.name } $$);
SELECT show($$ match { $r: Region { id: 2 }  $r station $s } return { $s.code } $$);
SELECT show($$ match { $x: StopsAt { minute: 8 }  $x line $l  $x station $s } return { $l.colour, $s.code } $$);

-- hops go by shortest distance
SELECT bounds, show(format($$ match { $a: Station { code: "a" }  $a track%s $b } return { $b.code } $$, bounds))
FROM unnest('{"{1,2}", "{2,2}", "{3,}", "{4,9}"}'::text[]) AS bounds;
SELECT show($$ match { $a track{1,9} $a } return { $a.code } $$);
SELECT show($$ match { $b: Station { code: "e" }  $a track{2,3} $b } return { $a.code } $$);
SELECT show($$ match { $a: Station { code: "b" }  $b: Station { code: "c" }  $a track{3,3} $b } return { count($b) } $$);
SELECT show($$ match { $a: Station { code: "b" }  $a track{1,} $b  $b.staffed = true } return { $b.code } $$);
SELECT show($$ match { $s: Station { code: "e" }  $s hub{2,} $h } return { $h.name } $$);
SELECT show($$ match { $s: Station  not { $a: Station { code: "d" }  $a track{1,2} $s } } return { $s.code } $$);
SELECT show($$ match { $s: Station  not { $s track{3,} $_ } } return { $s.code } $$);

-- undirected
SELECT show($$ match { $a: Station { code: "e" }  $a <track> $b } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "c" }  $a <hub> $b } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "e" }  $a <track>{2,2} $b } return { $b.code } $$);
SELECT show($$ match { $a <track> $b } return { count($b) } $$);

-- edge variables
SELECT show($$ match { $a: Station { code: "b" }  $a $t:<track> $b } return { $t.km, $b.code } $$);
SELECT show($$ match { $a $t:<track> $b  $t.km < 5 } return { $a.code, $b.code } $$);
SELECT show($$ match { $s: Station  not { $s $t:track $_  $t.km > 10 } } return { $s.code } $$);
SELECT show($$ match { $a $x:track $b  $b $y:track $a } return { $x.id, $y.id } $$);

-- composite keys, and a foreign key to a column that is not the key
CREATE TABLE platform (station text, number int, label text UNIQUE, PRIMARY KEY (station, number));
CREATE TABLE walk (a_station text, a_number int, b_number int, b_station text,
                   FOREIGN KEY (a_station, a_number) REFERENCES platform,
                   FOREIGN KEY (b_number, b_station) REFERENCES platform (number, station));
CREATE TABLE faces (one text REFERENCES platform (label), station text, number int, FOREIGN KEY (station, number) REFERENCES platform);
INSERT INTO platform VALUES ('a', 1, 'a1'), ('a', 2, 'a2'), ('b', 1, 'b1');
INSERT INTO walk VALUES ('a', 1, 2, 'a'), ('a', 1, 2, 'a'), ('a', 2, 1, 'b');
INSERT INTO faces VALUES ('b1', 'a', 2), ('a2', 'a', 1);
SELECT show($$ match { $p walk $q } return { $p.label, $q.station, $q.number } $$);
SELECT show($$ match { $p walk{2,} $q } return { $p.label, $q.station, $q.number } $$);
SELECT show($$ match { $p: Platform { label: "a2" }  $p <walk> $q } return { $q.label } $$);
SELECT show($$ match { $p faces{2,2} $q } return { $p.label, $q.label } $$);
SELECT show($$ match { $p $f:<faces> $q  $f.one = "b1" } return { $p.label, $q.label } $$);

-- row security hides a far node even when only its key is read
CREATE ROLE regress_dql_match_reader;
GRANT USAGE ON SCHEMA regress_match TO regress_dql_match_reader;
GRANT SELECT (code, staffed) ON station TO regress_dql_match_reader;
GRANT SELECT (origin_id, end_id) ON track TO regress_dql_match_reader;
ALTER TABLE station ENABLE ROW LEVEL SECURITY;
CREATE POLICY staffed ON station USING (staffed);
SET ROLE regress_dql_match_reader;
SELECT show($$ match { $a track $b } return { $a.code, $b.code } $$);
SELECT show($$ match { $a: Station { code: "a" }  $a <track>{1,} $b } return { $b.code } $$);
SELECT show($$ match { $a $t:track $b } return { $t.km } $$);
RESET ROLE;
DROP OWNED BY regress_dql_match_reader;
DROP ROLE regress_dql_match_reader;

-- a subtype has its parent's edges
CREATE TABLE halt (shelter boolean, PRIMARY KEY (code)) INHERITS (station);
INSERT INTO halt (code, name, region_id) VALUES ('h', 'heath', 3);
SELECT show($$ match { $h: Halt  $h region $r } return { $h.name, $r.name } $$);
DROP TABLE halt;
SELECT dql.define($$ abstract type Worker { name: str; } type Driver extending Worker;
                     type Duty { worker: Worker; } type Run extending Duty { overloaded worker: Driver; } $$);
WITH d AS (INSERT INTO driver (name) VALUES ('night') RETURNING id) INSERT INTO run (worker_id) SELECT id FROM d;
SELECT show($$ match { $r: Run  $w: Worker  $r worker $w } return { $w.name } $$);

-- errors
SELECT show('match { ' || pattern || ' } return { 1 }') FROM unnest(ARRAY[
    $$ $a tunnel $b $$,
    $$ $r: Region  $r track $b $$,
    $$ $a stopsAt $a $$,
    $$ $l: Line  $x line $l $$,
    $$ $l <stopsAt> $s $$,
    $$ $a track{1,0} $b $$,
    $$ $a track{2,1} $b $$,
    $$ $a $t:track{1,2} $b $$,
    $$ $a $t:hub $b $$,
    $$ $a $t:track $t $$,
    $$ $a $t:track $b  $t: Track $$,
    $$ $a $t:track $b  not { $t track $b } $$,
    $$ $a $t:track $b  not { $b $t:track $a } $$,
    $$ $a $t:track $b  $t = 1 $$]) AS pattern;
SET dql.portable = on;
SELECT show($$ match { $a track{1,} $b } return { 1 } $$);
RESET dql.portable;

-- what one node cannot reach, and what cannot reach it
SELECT show($$ match { $a: Station { code: "b" }  $b: Station  not { $a track{1,2} $b } } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "b" }  $b: Station  not { $b track{1,2} $a } } return { $b.code } $$);
SELECT show($$ match { $a: Station { code: "d" }  $l: Line  not { $a track{2,} $s  $l stopsAt $s } } return { $l.colour } $$);

-- an edge between a type and its supertype can be followed on, and its far end taken as a supertype
SELECT dql.define($$
    type Place { required name: str; }
    type Port extending Place { multi sails_to: Place; multi pilots: Pilot; }
    type Pilot extending Place { } $$);
INSERT INTO port (name) VALUES ('p1'), ('p2');
INSERT INTO place (name) VALUES ('isle');
INSERT INTO pilot (name) VALUES ('boat');
INSERT INTO port__sails_to SELECT a.id, b.id FROM place a, place b WHERE (a.name, b.name) IN (('p1', 'p2'), ('p2', 'isle'));
INSERT INTO port__pilots SELECT a.id, b.id FROM port a, pilot b WHERE a.name = 'p2';
SELECT show($$ match { $a sailsTo{1,} $b } return { $a.name, $b.name } $$);
SELECT show($$ match { $b: Place { name: "isle" }  $a sailsTo{2,2} $b } return { $a.name } $$);
SELECT show($$ match { $b: Place  $a pilots $b } return { $a.name, $b.name } $$);
SELECT show($$ match { $a: Place  $a pilots $b } return { $a.name, $b.name } $$);

-- a key of a composite type may have a null field
CREATE TYPE post AS (km int, side text);
CREATE TABLE signal (at post PRIMARY KEY, no int);
CREATE TABLE sees (near post REFERENCES signal, far post REFERENCES signal);
INSERT INTO signal VALUES ('(1,up)', 1), ('(2,)', 2), ('(,)', 3), ('(4,up)', 4);
INSERT INTO sees VALUES ('(1,up)', '(2,)'), ('(2,)', '(,)'), ('(,)', '(4,up)'), ('(4,up)', NULL);
SELECT show($$ match { $a: Signal { no: 1 }  $a sees{1,} $b } return { $b.no } $$);
SELECT show($$ match { $a: Signal  $a sees $b } return { $a.no, $b.no } $$);

DROP SCHEMA regress_match CASCADE;
