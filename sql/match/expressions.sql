-- Functions, operators and members in the match notation
\i sql/match/setup.psql

-- logic: not leaves a null unknown, where not { } keeps it
SELECT show($$ match { $s: Station  $s.platforms = 6 or $s.height > 50 and not $s.staffed } return { $s.code } $$);
SELECT show($$ match { $s: Station  not ($s.platforms < 6) } return { $s.code } $$);
SELECT show($$ match { $s: Station  $s.staffed  $s.platforms is null or $s.crest is not null } return { $s.code } $$);
SELECT show($$ query f($all: Bool, $n: I32?) { match { $s: Station  $all or $s.staffed  $n is null or $s.platforms = $n } return { $s.code } } $$, params)
FROM unnest('{"{\"all\": false}", "{\"all\": true, \"n\": 1}"}'::jsonb[]) AS params;
SELECT show($$ match { $r: Region  $open  $r.id not in [1, 2] } return { $r.id } $$, '{"open": true}');
SELECT show($$ match { $s: Station  $s.code in [$a, "z"]  "cafe" in $s.services } return { $s.code } $$, '{"a": "b"}');
SELECT show($$ match { $s: Station  $s.openedOn in $days } return { $s.code } $$, '{"days": ["1870-01-01", "1970-01-01"]}');

-- calls, casts, if, arithmetic and PostgreSQL's operators, with their default names
SELECT show($$ match { $s: Station { code: lower("A") } }
    return { upper($s.name), -$s.platforms / 4 + 1, $s.name || "!" as loud, cast($s.height, "numeric(4,1)") as h,
             if $s.staffed then $s.openedOn + 1 else null as next, max($s.platforms, 9) as most, $s.height > 12.3 as high } $$);
SELECT show($$ match { $s: Station  $s.services @> ["taxi"]  $s.name ~ "^c"  $s.services operator(&&) $any } return { $s.code } $$, '{"any": ["taxi"]}');
SELECT show($$ match { $s: Station  ($s.height, $s.code) > ($h, $c) } return { $s.code } order { $s.height, $s.code } $$, '{"h": 12.3, "c": "a"}');
SELECT show($$ match { $s: Station  $s.services[1] is not null } return { $s.code, $s.services[$i] as second, $s.services [1] } $$, '{"i": 2}');

-- any aggregate, over any key
SELECT show($$ match { $s: Station } return { length($s.name) > 5 as long, count(distinct $s.platforms) + 1 as n, mode($s.platforms) as usual,
               min($s.staffed) as every, count(*) } order { not long } $$);
SELECT show($$ match { $a $t:track $b } return { count(distinct $a) as starts, count($t) as tracks, sum(cast("1 hour", "interval") * $t.km) as time } $$);
CREATE TABLE closure (id int PRIMARY KEY, span int4range, ref uuid);
INSERT INTO closure VALUES (1, '[9,12)', 'a0000000-0000-4000-8000-000000000000'), (2, '[10,11)', NULL), (3, NULL, NULL);
SELECT show($$ match { $c: Closure } return { min($c.span) as first, max($c.span) as last, max($c.ref) as ref } $$);

-- distinct, nulls, limit and offset
SELECT show($$ match { $s: Station } return distinct { $s.platforms } order { $s.platforms nulls last } limit $n offset 1 $$, '{"n": 3}');
SELECT show($$ match { $a track $b } return distinct { 1 as one } $$);
SELECT show($$ query f($n: U64?, $from: I32) { match { $r: Region } return { $r.id } order { $r.id } limit $n offset $from } $$, '{"from": 2}');

-- members that are no columns
CREATE FUNCTION sign(s station) RETURNS text IMMUTABLE LANGUAGE sql RETURN upper(s.code);
SELECT dql.define($$ type Station { region: Region; }  type Region { size := count(.<region[is Station]); multi moods: str; } $$);
INSERT INTO region__moods VALUES (1, 'wet'), (1, 'calm');
SELECT show($$ match { $s: Station { sign: "A" }  $s region $r  $r.size > 1  $r.moods contains "wet" } return { $r.size, $r.moods, sign($s) } $$);

-- what the text's other notations define, and what they see of a query
SELECT show($$ big(*) :- station(*), platforms > 1 |> (code, platforms);
               match { $b: Big { platforms: 6 }  $s: Station  $s.hub_id = $b.code } return { $b, $s.code } $$);
SELECT show($$ big(*) :- station(*) |> (code);  match { $b: Big  $b track $c } return { $c.code } $$);
SELECT show($$ query wide($least: I32, $most: I32?) { match { $s: Station  $s.platforms >= $least  not { $s.platforms > $most } } return { $s.code as code } }
               wide(3)(code) $$);

SELECT show($$ query called(n: Int) -> [String] { select s.code from s: Station where s.region_id == n }
               match { $r: Region  $r.id > 1 } return { $r.id, called($r.id) } $$);

-- a trigger function reads the fields of its rows
CREATE TABLE visit (code text);
CREATE FUNCTION count_visit() RETURNS trigger LANGUAGE dql AS $$ update Line set { fare: fare + 1 } where colour = $new.code $$;
CREATE TRIGGER count_visit AFTER INSERT ON visit FOR EACH ROW EXECUTE FUNCTION count_visit();
INSERT INTO visit VALUES ('red'), ('red');
SELECT fare FROM line WHERE id = 1;

-- written values and conditions
SELECT show($$ update Station set { platforms: coalesce(platforms, 0) + 1, name: upper(name), height: null } where staffed and code != "a" or @id = "z"
               insert Closure { id: 2 * 2, ref: lower("B0000000-0000-4000-8000-000000000000") }
               delete Track where from = "a" and (km > 10 or @dst in ["z"]) $$);
SELECT code, name, platforms, height FROM station WHERE code IN ('a', 'c', 'z') ORDER BY code;
SELECT show($$ update Station set { platforms: platforms * 1.5 } where code = "a" $$);
SELECT show($$ update Station set { platforms: platforms * 1.5 } where code = "a" $$);

-- a delete whose condition reads the edges that go too
CREATE FUNCTION exits(s station) RETURNS bigint STABLE LANGUAGE sql RETURN (SELECT count(*) FROM track WHERE origin_id = s.code);
SELECT show($$ delete Station where exits > 0 and code >= "e" $$);
SELECT string_agg(code, '' ORDER BY code) FROM station;

-- errors
SELECT show(source) FROM unnest(ARRAY[
    $$ match { $s: Station  $s.region.name = "x" } return { 1 } $$,
    $$ match { $s: Station  $s.platforms in (1, 2) } return { 1 } $$,
    $$ match { $s track $t  $s != $t } return { 1 } $$,
    $$ match { $s: Station } return { if($s.staffed, 1, 2) } $$,
    $$ match { $s: Station } return { uper($s.name) } $$,
    $$ match { $s: Station } return { $s.name + 1 } $$,
    $$ match { $s: Station  $s.name or $s.staffed } return { 1 } $$,
    $$ match { $s: Station  $s.code in "abc" } return { 1 } $$,
    $$ match { $s: Station  ($s.code, 1) > ("a", 1, 2) } return { 1 } $$,
    $$ match { $s: Station  stddev($s.height) > 1 } return { 1 } $$,
    $$ match { $s: Station } return { stddev(sum($s.height)) } $$,
    $$ match { $s: Station } return { 1 + 1, 2 + 2 } $$,
    $$ match { $s: Station } return distinct { $s.name } order { $s.code } $$,
    $$ query f($n: String) { match { $s: Station } return { 1 } limit $n } $$,
    $$ insert Region { id: 9, name: fen } $$,
    $$ update Region set { name: 1 + 1 } where id = 1 $$,
    $$ update Region set { name: "x" } where count(id) > 1 $$]) AS source;

SELECT dql.run($$ match { $s: Station  fuzy($s.name, "x") } return { 1 } $$);
SELECT dql.run($$ match { $s: Station  $s.name like "x" } return { 1 } $$);

-- dql.portable leaves what OmniGraph has
SET dql.portable = on;
SELECT show($$ match { $s: Station  not $s.staffed or $s.code in ["c"]  $s.height is null  count { $s track $_ } > 0 } return distinct { $s.@id } limit $n $$, '{"n": 5}');
SELECT show(source) FROM unnest(ARRAY[
    $$ match { $s: Station  not { $s.platforms + 1 > 2 } } return { 1 } $$,
    $$ match { $s: Station { name: lower("A") } } return { 1 } $$,
    $$ match { $s: Station } return { if true then 1 else 2 } $$,
    $$ match { $s: Station } return { $s.name || "" } $$,
    $$ match { $s: Station } return { $s.services[1] } $$,
    $$ match { $s: Station } return { sum(distinct $s.height) } $$,
    $$ match { $s: Station } return { 1 } order { $s.name nulls last } $$,
    $$ match { $s: Station } return { 1 } offset 1 $$,
    $$ match { $s: Station  optional { $s track $t } } return { 1 } $$,
    $$ match { $s track{0,1} $t } return { 1 } $$,
    $$ update Station set { name: code } where code = "a" $$]) AS source;
RESET dql.portable;

-- each form uses the index that its SQL would
CREATE INDEX by_services ON station USING gin (services);
CREATE INDEX by_lower ON station (lower(name));
CREATE INDEX by_page ON station (platforms, name);
CREATE INDEX by_words ON station USING gin (to_tsvector('simple', name));
CREATE EXTENSION pg_trgm;
CREATE INDEX by_trigram ON line USING gin (colour gin_trgm_ops);
SET enable_seqscan = off;
SELECT index, EXISTS (SELECT FROM dql.explain(format('match { %s } return { $s }', filter), '{"n": 2, "q": "alder"}') AS line WHERE strpos(line, index) > 0)
FROM (VALUES ('by_services', '$s: Station  $s.services @> ["taxi"]'),
             ('by_services', '$s: Station  $q in $s.services'),
             ('by_lower', '$s: Station  lower($s.name) = lower($q)'),
             ('Index Cond: (ROW(', '$s: Station  ($s.platforms, $s.name) > ($n, $q)'),
             ('by_words', '$s: Station  to_tsvector("simple", $s.name) @@ websearch_to_tsquery("simple", $q)'),
             ('by_trigram', '$s: Line  $s.colour % $q'),
             ('by_trigram', '$s: Line  $s.colour ~* $q'),
             ('station_pkey', '$s: Station  $s.@id in ["a", "b"]')) AS t (index, filter);
RESET enable_seqscan;

DROP SCHEMA regress_match CASCADE;
