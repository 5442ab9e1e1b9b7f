-- dql.load: records as people save them, their ids, cursors and bulk loads
\i sql/match/setup.psql

CREATE FUNCTION load(data text, bulk boolean DEFAULT false) RETURNS text LANGUAGE sql
    RETURN attempt(format('SELECT dql.load(%L, %L)', data, bulk));
SELECT dql.define($$
    node Yard { name: String @key  size: I64?  big: U64?  open: Bool?  tags: [String]? }
    node Memo { body: String }
    node Bay { yard: String  no: I32  @key(yard, no) }
    edge Feeds: Yard -> Yard { wagons: I32? }
    edge About: Memo -> Bay $$);

-- over several lines, several on a line, and in an array
SELECT dql.load($$
{
  "type": "Yard",
  "data": {"name": "a } \" [", "tags": ["{"]}
} {"type": "Yard", "data": {"name": "b"}}{"type": "Yard", "data": {"name": "c"}} // three
[
  {"type": "Yard", "data": {"name": "d"}},
  {"edge": "Feeds", "from": "b", "to": "d"}
]
[]$$);
SELECT name, tags FROM yard ORDER BY name;

-- an error names the line where its record starts
SELECT load(E'{"type": "Yard", "data": {"name": "lost"}}\n' || rest) FROM unnest(ARRAY[
    E'\n{"type": "Yard",\n"data": {\n"size": "x"}}',
    E'{"type": "Yard"\n{"type": "Yard", "data": {"name": "e"}}',
    E'{"type": "Ya\nrd"}',
    E'[\n{"type": "Yard", "data": {"name": "e"}},',
    E'[\n[{"type": "Yard"}]]',
    E'[\n7]',
    E']',
    E'{"type": "Yard", "text": 1}']) AS rest;

-- ids
SELECT dql.load($$
{"edge": "About", "id": "e1", "from": "m1", "to": "[\"4\", \"b\"]"}
{"type": "Memo", "id": "m1", "data": {"body": "ice"}}
{"type": "Bay", "id": "[\"4\", \"b\"]", "data": {"yard": "b", "no": 4}}
{"type": "Yard", "id": "e", "data": {"name": "e"}}
{"type": "Line", "id": "7", "data": {"colour": "tan"}}
{"edge": "StopsAt", "id": "ignored", "from": 7, "to": "z"}$$);
SELECT * FROM about;
SELECT load(line) FROM unnest(ARRAY[
    '{"type": "Bay", "id": "[\"b\", \"5\"]", "data": {"yard": "b", "no": 5}}',
    '{"type": "Bay", "id": "[\"6\", \"b\"]", "data": {"yard": "b", "no": 5}}',
    '{"type": "Yard", "id": "f", "data": {"name": "g"}}',
    '{"type": "Memo", "id": "m2", "data": {"id": "m3", "body": ""}}']) AS line;

-- records that replace each other are counted, but not one that replaces a stored row
SET client_min_messages = notice;
SELECT dql.load(string_agg(format('{"type": "Yard", "data": {"name": "%s"}}', n), '')) FROM unnest('{b,x,x,y,x,y}'::text[]) AS n;
SET client_min_messages = warning;

-- long integers as strings, cells of text, and a null item whatever the settings
SET array_nulls = off;
SELECT dql.load($$
{"type": "Yard", "data": {"name": "p", "size": "-9007199254740993", "big": "18446744073709551615", "tags": ["NULL", null]}}
{"type": "Yard", "text": true, "data": {"name": "7", "size": " 1e2", "open": "TRUE", "tags": "[\"x\"]"}}$$);
RESET array_nulls;
SELECT * FROM yard WHERE size IS NOT NULL ORDER BY name;
SELECT load('{"type": "Yard", "data": {"name": "q", "size": "1.5"}}');
SELECT show('query f($n: U64) { match { $y: Yard { big: $n } } return { $y.name } }', jsonb_build_object('n', n))
FROM unnest('{18446744073709551615, -1}'::text[]) AS n;

-- a cursor's rows are one text
BEGIN;
DECLARE good CURSOR FOR VALUES ('{"edge": "Feeds", "from": "r",'), (NULL), (E'"to": "r"}\n'), ('{"type": "Yard", "data": {"name": "r"}}');
DECLARE bad CURSOR FOR VALUES (E'// one\n// two\n'), (''), (E'\n{"type": "Yard"}');
DECLARE wide CURSOR FOR SELECT 1, 2;
SELECT dql.load_from('good');
SELECT attempt(format('SELECT dql.load_from(%L)', name)) FROM unnest('{bad, wide, absent}'::text[]) AS name;
COMMIT;

-- a bulk load leaves the indexes and foreign keys as they were, and working
SELECT dql.define($$ node Pole { no: I32 @key  mark: String? @unique  @range(no, 1..) }  edge Wire: Pole -> Pole @card(0..2) $$);
CREATE FUNCTION poles(count int) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(format(E'{"edge": "Wire", "from": %1$s, "to": 1}\n{"type": "Pole", "data": {"no": %1$s, "mark": "m%1$s"}}\n', i), '')
    FROM generate_series(1, count) AS i
$$;
CREATE VIEW state AS
    SELECT indexrelid AS oid, (indisvalid AND indisready)::text AS state FROM pg_index WHERE indrelid IN ('pole'::regclass, 'wire'::regclass)
    UNION ALL SELECT oid, tgenabled::text FROM pg_trigger WHERE tgrelid IN ('pole'::regclass, 'wire'::regclass);
CREATE TABLE state_before AS TABLE state;
SELECT load(poles(3) || rest, bulk => true) FROM unnest(ARRAY[
    '{"type": "Pole", "data": {"no": 0}}',
    '{"type": "Pole", "data": {"no": 4, "mark": "m2"}}',
    '{"edge": "Wire", "from": 1, "to": 9}',
    '{"edge": "Wire", "from": 1, "to": 2} {"edge": "Wire", "from": 1, "to": 3}']) AS rest;
BEGIN;
SELECT dql.load(poles(3) || '{"type": "Pole", "data": {"no": 2, "mark": "later"}}', bulk => true);
SELECT * FROM pole ORDER BY no;
ROLLBACK;

CREATE FUNCTION lookups() RETURNS bigint LANGUAGE sql RETURN (SELECT seq_scan + idx_scan FROM pg_stat_xact_user_tables WHERE relid = 'pole'::regclass);
BEGIN;
SELECT lookups() AS before \gset
SELECT dql.load(poles(500), bulk => true);
SET CONSTRAINTS ALL IMMEDIATE;
SELECT lookups() - :before < 50 AS checked_at_once;
COMMIT;
SELECT count(*) FROM (TABLE state EXCEPT TABLE state_before) AS changed;
SET enable_seqscan = off;
SELECT no FROM pole WHERE mark = 'm77';
RESET enable_seqscan;
SELECT attempt('INSERT INTO wire (src, dst) VALUES (1, 999)');

-- into tables that have rows it upserts, and a trigger still fires and finds the indexes
SELECT dql.load('{"type": "Pole", "data": {"no": 2, "mark": "again"}}', bulk => true);
SELECT mark FROM pole WHERE no = 2;
CREATE TABLE tally (colour text PRIMARY KEY, n int);
CREATE TABLE paint (colour text);
CREATE FUNCTION count_paint() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN INSERT INTO tally VALUES (NEW.colour, 1) ON CONFLICT (colour) DO UPDATE SET n = tally.n + 1; RETURN NEW; END $$;
CREATE TRIGGER count_paint BEFORE INSERT ON paint FOR EACH ROW EXECUTE FUNCTION count_paint();
SELECT dql.load('{"type": "Tally", "data": {"colour": "red", "n": 5}} {"type": "Paint", "data": {"colour": "red"}}', bulk => true);
SELECT * FROM tally;

CREATE ROLE regress_dql_match_guest;
GRANT USAGE ON SCHEMA regress_match TO regress_dql_match_guest;
GRANT ALL ON pole TO regress_dql_match_guest;
SET ROLE regress_dql_match_guest;
SELECT load('{"type": "Pole", "data": {"no": 2}}', bulk) FROM unnest('{f,t}'::boolean[]) AS bulk;
RESET ROLE;
DROP OWNED BY regress_dql_match_guest;
DROP ROLE regress_dql_match_guest;

DROP SCHEMA regress_match CASCADE;
