-- node, edge and interface
\i sql/match/setup.psql

CREATE FUNCTION shape(t regclass) RETURNS SETOF text LANGUAGE sql AS $$
    (SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'not null' END, col_description(t, attnum))
     FROM pg_attribute WHERE attrelid = t AND attnum > 0 AND NOT attisdropped ORDER BY attnum)
    UNION ALL
    (SELECT pg_get_constraintdef(oid) COLLATE "C" FROM pg_constraint WHERE conrelid = t AND contype IN ('c', 'f', 'p') ORDER BY 1)
    UNION ALL
    (SELECT regexp_replace(pg_get_indexdef(indexrelid), 'CREATE (.*INDEX).* USING', '\1') COLLATE "C"
     FROM pg_index WHERE indrelid = t AND NOT indisprimary ORDER BY 1)
$$;
CREATE FUNCTION define(source text) RETURNS text LANGUAGE sql RETURN attempt(format('SELECT dql.define(%L)', source));

\set fleet 'edge HauledBy: FreightWagon -> Engine @card(0..1) @description("Who pulls.") { since: Date? @index, @unique(dst, since) } node FreightWagon @description("A wagon.") @instruction("Weigh it.") @owner(yard, since=1) implements Numbered { load: U32? @description("Tonnes."), axles: [U32]?, kind: enum(flat, 2-deck) @index, notes: String? @index, tags: [String]? @index, shape: Vector(2)? @index, photo: Blob?, ratio: F32?  @range(ratio, 0..0.1) @range(load, ..90) @check(notes, "^\\\\w") } node Engine { builtAt: DateTime } interface Numbered { number: U64 @key, seen: Bool? }'
SELECT define(:'fleet');
SELECT shape('freight_wagon');
SELECT shape('engine');
SELECT shape('hauled_by');
SELECT obj_description('freight_wagon'::regclass, 'pg_class');
SELECT name, kind FROM dql.entities WHERE schema = 'regress_match' ORDER BY name COLLATE "C";

-- repeating it changes nothing
CREATE TABLE before AS SELECT shape(t) FROM unnest('{freight_wagon, engine, hauled_by}'::regclass[]) AS t;
SELECT define(:'fleet');
SELECT shape(t) FROM unnest('{freight_wagon, engine, hauled_by}'::regclass[]) AS t EXCEPT ALL TABLE before;

-- the checks bind SQL too
SELECT field, left(attempt(format('INSERT INTO freight_wagon (number, kind, %s) VALUES (1, %L, %s)', field, 'flat', value)), 5)
FROM (VALUES ('load', '-1'), ('load', '91'), ('axles', '''{1,-1}'''), ('notes', ''' x'''), ('shape', '''{1}'''), ('ratio', '0.1')) AS t (field, value);
SELECT show($$ insert FreightWagon { number: 2, kind: "tank" } $$);
SELECT show($$ insert FreightWagon { number: 2, kind: "flat", shape: [1, 2, 3] } $$);
SELECT show($$ match { $h: HauledBy } return { 1 } $$);

-- growing, renaming and adopting keep the rows
SELECT define($$ node Wagon @rename_from("FreightWagon") { kind: enum(tank, flat, 2-deck), tonnes: I64? @rename_from("load"), colour: String? } $$);
SELECT show($$ insert Wagon { number: 2, kind: "tank", tonnes: 3 }  match { $w: Wagon } return { $w.kind, $w.tonnes, $w.ratio } $$);
SELECT define($$ node Line { colour: String @unique, fare: F64, night: Bool? } $$);
SELECT shape('line');
CREATE TYPE power AS ENUM ('steam', 'diesel');
CREATE TABLE shed (name text PRIMARY KEY, power power);
SELECT define($$ node Shed { power: enum(electric, diesel, steam)? @index } $$);
SELECT enum_range(NULL::power);

-- an edge adopts foreign keys
CREATE TABLE transfer (line_id int REFERENCES line, arrive text REFERENCES station, depart text REFERENCES station);
INSERT INTO transfer VALUES (1, 'a', 'b');
SELECT define($$ edge Transfer: Station -> Station @to(arrive) { minutes: I32?  @unique(src, dst) } $$);
SELECT shape('transfer');
SELECT show($$ match { $a $t:transfer $b } return { $a.code, $b.code, $t.line_id } $$);

-- conflicts with what exists
SELECT define(source) FROM unnest(ARRAY[
    $$ node Line { colour: I32 } $$,
    $$ node Line { colour: String @key } $$,
    $$ node Line { night: Bool } $$,
    $$ node Line { @range(fare, 1..) } $$,
    $$ node Station { services: [I32]? } $$,
    $$ node Wagon { kind: enum(tank, flat) } $$,
    $$ node Wagon { shape: Vector(3)? } $$,
    $$ node Shed { power: enum(steam)? } $$,
    $$ node Transfer { } $$,
    $$ edge Line: Station -> Station $$,
    $$ edge Transfer: Station -> Station $$,
    $$ edge Track: Station -> Line $$,
    $$ edge Track: Station -> Station @from(km) $$,
    $$ edge E: Station -> Before $$,
    $$ edge E: Station -> Transfer $$]) AS source;

-- faulty declarations
SELECT define(source) FROM unnest(ARRAY[
    $$ node A { k: I32? @key } $$,
    $$ node A { k: [I32] @key } $$,
    $$ node A { k: I32 @key  j: I32  @key(j) } $$,
    $$ node A { k: I32  @key(j) } $$,
    $$ node A { k: I32  @key(k, k) } $$,
    $$ node A { id: I32? } $$,
    $$ node A { v: Vector(2) @unique } $$,
    $$ node A { b: Blob @index } $$,
    $$ node A { b: [Blob] } $$,
    $$ node A { v: Vector(0) } $$,
    $$ node A { e: enum(x, x) } $$,
    $$ node A { s: String  @range(s, 1..2) } $$,
    $$ node A { n: I32  @range(n, 2..1.5) } $$,
    $$ node A { n: I32  @check(n, "1") } $$,
    $$ node A { s: String  @check(s, "(") } $$,
    $$ node A { s: String  @index(t) } $$,
    $$ node A { s: String @embed(s) } $$,
    $$ node A { n: I32  v: Vector(2) @embed(n) } $$,
    $$ node A { v: Vector(2) @embed(text) } $$,
    $$ node A { s: String @description(1) } $$,
    $$ node A { s: String @description("a") @description("b") } $$,
    $$ node A @unique { s: String } $$,
    $$ node A @from(s) { s: String } $$,
    $$ node A { s: String  s: I32 } $$,
    $$ node A { }  node A { } $$,
    $$ node A { }  edge A: Line -> Line $$,
    $$ node A implements Missing { } $$,
    $$ node A implements Numbered { seen: Bool } $$,
    $$ edge A: Line -> Depot $$,
    $$ edge A: Line -> Line @card(3..2) $$,
    $$ edge A: Line -> Line @from(x) $$,
    $$ edge A: Line -> Line { k: I32 @key } $$,
    $$ edge A: Line -> Line { n: I32  @range(n, 1..) } $$,
    $$ edge A: Line -> Line { src: I32 } $$]) AS source;
SELECT to_regclass('a') IS NULL;

-- a keyed edge, new or adopted, is replaced; a text index alone
SELECT define($$
    node Depot { code: String @key  notes: String? @index(fulltext)  about: String? @index(fulltext, analyzer = "standard_v1", scorer = "none") }
    edge Serves: Depot -> Line { @key(@src, @dst, shift)  shift: I32  crew: I32? }
    edge Backs: Depot -> Depot { @unique(@src, @dst) }
    edge StopsAt: Line -> Station { @key(@src, @dst) }
    node Leaflet { title: String  fulltext: I32  @index(fulltext) } $$);
SELECT shape(name) FROM unnest('{depot, serves, backs, leaflet}'::regclass[]) AS name;
SELECT show($$ insert Depot { code: "d" }
    insert Serves { from: "d", to: 1, shift: 1, crew: 3 }  insert Serves { from: "d", to: 1, shift: 2 }
    insert Serves { from: "d", to: 1, shift: 1, crew: 4 } $$);
SELECT * FROM serves ORDER BY shift;
SELECT define(source) FROM unnest(ARRAY[
    $$ edge A: Line -> Line { @key(@src) } $$,
    $$ edge A: Line -> Line { @key(@src, @id) } $$,
    $$ node A { n: I32 @index(fulltext) } $$,
    $$ node A { s: String @index(fulltext, stem = "no") } $$,
    $$ node A { v: Vector(2, distance = "hamming") } $$]) AS source;

DROP SCHEMA regress_match CASCADE;
