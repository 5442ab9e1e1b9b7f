-- Bindings, filters and negation
\i sql/match/setup.psql

-- bindings
SELECT show($$ match { $s: Station { platforms: 2, staffed: false }  $s: station { regionId: 2 } } return { $s.name } $$);
SELECT show($$ match { $s: Station { services: "taxi" } } return { $s.code } $$);
CREATE VIEW busy AS SELECT name, platforms FROM station WHERE platforms > 1;
SELECT show($$ match { $b: Busy { platforms: 6 } } return { $b } $$);

-- null matches nothing, but not keeps it
SELECT show($$ match { $s: Station  $s.platforms != 2 } return { $s.code } $$);
SELECT show($$ match { $s: Station  not { $s.platforms = 2 } } return { $s.code } $$);

-- numbers
SELECT show($$ match { $s: Station  $s.platforms = 2.4 } return { $s.code } $$);
SELECT show($$ match { $s: Station  1.5 > $s.platforms } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.height = 12.3 } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.height <= $h  $s.platforms < $p } return { $s.code } $$, '{"h": 0.1, "p": 2.1}');
SELECT show($$ query f($h: F64) { match { $s: Station { height: $h } } return { $s.code } } $$, '{"h": 88.8}');

-- dates and times mean the same under any settings
SET TimeZone = 'Pacific/Auckland';
SET DateStyle = 'German';
SELECT show($$ match { $s: Station  $s.openedOn = date("1904-06-01") } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.inspectedAt < datetime("2030-04-01") } return { $s.code } $$);
SELECT show($$ match { $s: Station { inspected_at: datetime("2030-04-01T02:30:00+02:00") } } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.opened_on < $d  $s.inspected_at > $t } return { $s.code } $$,
            '{"d": -40000, "t": 1901235600000}');
CREATE TABLE departure (id int PRIMARY KEY, at timestamp);
INSERT INTO departure VALUES (1, '2030-04-01 06:15');
SELECT show($$ match { $d: Departure { at: datetime("2030-04-01T06:15") } } return { $d.id } $$);
SELECT show($$ query f($t: DateTime) { match { $d: Departure { at: $t } } return { $d.id } } $$, '{"t": "2030-04-01T07:15+01"}');
SET TimeZone = 'UTC';
SET DateStyle = 'ISO';

-- contains and starts_with
SELECT show($$ match { $s: Station  $s.name contains "%" } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.name starts_with "_" } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.name contains "A" } return { $s.code } $$);
SELECT show($$ match { $s: Station  "alder or cairn" contains $s.name } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.services contains $x } return { $s.code } $$, '{"x": "cafe"}');
SELECT show($$ match { $s: Station  [1, 6.5] contains $s.platforms } return { $s.code } $$);
SELECT show($$ match { $s: Station  [0.1] contains $s.height } return { $s.code } $$);
SELECT show($$ match { $s: Station  [] contains $s.platforms } return { $s.code } $$);
SELECT show($$ match { $s: Station  $days contains $s.opened_on } return { $s.code } $$, '{"days": ["1870-01-01"]}');
SELECT show($$ match { $s: Station  $n contains $s.platforms } return { $s.code } $$, '{"n": [6, null]}');
SELECT show($$ match { $s: Station  $n contains $s.platforms } return { $s.code } $$, '{"n": []}');
SELECT show($$ match { $s: Station  $n contains $s.platforms } return { $s.code } $$, '{"n": null}');
SELECT show($$ match { $s: Station  $n contains $s.name } return { $s.code } $$, '{"n": "ground zero"}');

-- other types are Strings; a domain has its base's class
CREATE TYPE gauge AS ENUM ('narrow', 'standard', 'broad');
CREATE DOMAIN main_gauge AS gauge;
CREATE DOMAIN axles AS smallint CHECK (VALUE > 1);
CREATE TABLE stock (id uuid PRIMARY KEY, kind gauge, main main_gauge, "Axles" axles, plate varchar(4),
                    also gauge[], years bigint[], note text);
INSERT INTO stock VALUES ('00000000-0000-0000-0000-00000000000a', 'narrow', 'broad', 4, 'ab12', '{broad}', '{1999}', 'narrow');
SELECT show($$ match { $s: Stock { id: "00000000-0000-0000-0000-00000000000A", kind: "narrow", main: "broad", axles: 4,
                                   also: "broad", years: 1999 }
                       $s.kind < "standard"  $s.axles > 0  $s.plate != "ab123"  $s.kind = $s.note  $s.kind starts_with "n" }
               return { $s.plate } $$);
SELECT show($$ query f($k: String, $ks: [String]) { match { $s: Stock { kind: $k }  $ks contains $s.main } return { $s.plate } } $$,
            '{"k": "narrow", "ks": ["broad"]}');
SELECT show($$ match { $s: Stock { kind: "narow" } } return { $s.plate } $$);

-- not
SELECT show($$ match { $s: Station  not { $_ stopsAt $s } } return { $s.code } $$);
SELECT show($$ match { $s: Station  not { $s: Station { staffed: false } } } return { $s.code } $$);
SELECT show($$ match { $l: Line  not { $l stopsAt $s  not { $s region $_ } } } return { $l.colour } $$);
SELECT show($$ match { $s track $t  not { $l stopsAt $s  $l stopsAt $t } } return { $s.code, $t.code } $$);
SELECT show($$ match { $s: Station  not { $t: Station  $t.platforms > $s.platforms } } return { $s.code } $$);
SELECT show($$ match { $r: Region  not { $x region $r }  not { $x: Line  $x.id > $r.id } } return { $r.name } $$);

-- the cartesian gate
SELECT show($$ match { $r: Region  $l: Line } return { count($r) } $$);
SELECT show($$ match { $r: Region  $s track $t } return { count($r) } $$);
SELECT show($$ match { $r: Region  $s track{1,2} $t } return { count($r) } $$);
SELECT show($$ match { $r: Region { name: "hills" }  $l: Line } return { count($r) } $$);
SELECT show($$ match { $r: Region  $l: Line  $r.id < $l.id } return { count($r) } $$);

-- errors
SELECT show('match { ' || pattern || ' } return { 1 }', '{"n": "two", "o": {}, "l": [1]}') FROM unnest(ARRAY[
    $$ $s: Halt $$,
    $$ $s: Station { depth: 1 } $$,
    $$ $s: Station  $s.depth = 1 $$,
    $$ $s: Station  $t.name = "x" $$,
    $$ $s: Station  $s.name = $missing $$,
    $$ $_: Station  $_.name = "x" $$,
    $$ $s: Station  $s: Line $$,
    $$ $s: Station { platforms: "2" } $$,
    $$ $s: Station { platforms: now() } $$,
    $$ $s: Station { platforms: $n } $$,
    $$ $s: Station { name: $o } $$,
    $$ $s: Station { services: ["taxi"] } $$,
    $$ $s: Station { crest: "base64:AQ==" } $$,
    $$ $s: Station  $s.opened_on = "1870-01-01" $$,
    $$ $s: Station  $s.opened_on < now() $$,
    $$ $s: Station  $s.opened_on = date("01/02/1870") $$,
    $$ $s: Station  $s.inspected_at = datetime("tomorrow") $$,
    $$ $s: Station  $s.services = $s.services $$,
    $$ $s: Station  $s.crest = $s.crest $$,
    $$ $s: Station  $s.services contains 1 $$,
    $$ $s: Station  $s.platforms starts_with "1" $$,
    $$ $s: Station  $s contains "x" $$,
    $$ $s: Station  $s.name contains $s $$,
    $$ $s: Station  $l contains $s.services $$,
    $$ $s: Station  [1, "x"] contains $s.platforms $$,
    $$ $s track $t  $s = $t $$,
    $$ $s: Station  max($s.platforms) > 1 $$,
    $$ $s: Station  not { $l: Line } $$,
    $$ $s: Station  not { $l stopsAt $s }  $l.id = 1 $$]) AS pattern;

DROP SCHEMA regress_match CASCADE;
