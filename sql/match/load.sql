-- dql.load
\i sql/match/setup.psql

CREATE FUNCTION load(VARIADIC lines text[]) RETURNS text LANGUAGE sql
    RETURN attempt(format('SELECT dql.load(%L)', array_to_string(lines, E'\n')));
SELECT dql.define($$
    node Yard { name: String @key  size: I32?  built: Date?  seen: DateTime?  plan: Blob?  tags: [String]?  at: Vector(2)? }
    edge Feeds: Yard -> Yard @card(0..2) { wagons: I32? } $$);

-- edges may come first, names count as written, and the last line with a key wins
SELECT dql.load($$
{"edge": "Feeds", "from": "n", "to": "s", "data": {"id": "e", "wagons": 1}}
{"edge": "feeds", "from": "s", "to": "n"}
  // the yards
{"type": "Yard", "data": {"id": "ignored", "name": "n", "size": 1}}
{"type": "Yard", "data": {"name": "s", "built": -1, "seen": 1500, "plan": "base64:/w==", "tags": ["a,\"b\"", null, "NULL"], "at": [1, 0.5]}}

{"type": "yard", "data": {"name": "n", "built": "2030-02-03", "seen": "2030-02-03T04:05:06.7-01:00", "size": null}}
{"edge": "Feeds", "from": "n", "to": "n", "data": {"id": "e"}}
$$);
SELECT * FROM yard ORDER BY name;
SELECT src, dst, wagons FROM feeds ORDER BY src;
SELECT dql.load(''), dql.load(NULL) IS NULL;

-- as other systems save it
SELECT dql.load(E'\uFEFF{"type": "Yard", "data": {"name": "w"}}\r\n\t \r\n{"type": "Yard", "data": {"name": "x"}}\r\uFEFF{"type": "Yard", "data": {"name": "y"}}');
SELECT attempt($$ SELECT dql.load(E'\r\n\r\n\r{') $$);

-- absent is the default and null is null, also when lines with one key differ in that
SELECT load('{"type": "Line", "data": {"id": 7, "colour": "a", "fare": 9}}', '{"type": "Line", "data": {"id": 8, "colour": "b"}}',
            '{"type": "Line", "data": {"id": 7, "colour": "c"}}', '{"type": "Line", "data": {"id": 8, "colour": "d", "fare": 8}}',
            '{"type": "Line", "data": {"id": 7.0, "colour": "e"}}', '{"edge": "StopsAt", "from": "7", "to": "z"}');
SELECT * FROM line WHERE id > 3 ORDER BY id;
SELECT load('{"type": "Line", "data": {"id": 9, "colour": "a", "fare": null}}');

-- rows that depend on the order of their lines
SELECT load('{"type": "Station", "data": {"code": "p", "name": "p"}}', '{"type": "Region", "data": {"id": 4, "name": "fen"}}',
            '{"type": "Station", "data": {"code": "q", "name": "q", "regionId": 4, "staffed": true}}',
            '{"type": "Station", "data": {"code": "r", "name": "r", "hub_id": "q"}}');

-- a table with a dropped column, a domain that refuses null, and only defaults
CREATE DOMAIN needed AS int NOT NULL;
CREATE TABLE odd (gone int, n serial, d needed DEFAULT 5, e needed);
ALTER TABLE odd DROP gone;
SELECT load('{"type": "Odd", "data": {"e": 1}}', '{"type": "Odd", "data": {"d": 2}}');
ALTER TABLE odd DROP e;
SELECT load('{"type": "Odd"}', '{"type": "Odd", "data": null}');
SELECT count(DISTINCT n), sum(d) FROM odd;

-- a bad record names its line, and nothing is loaded
SELECT load('{"type": "Yard", "data": {"name": "lost"}}', '', line) FROM unnest(ARRAY[
    '{"type": "Yard"',
    '7',
    '{}',
    '{"type": 1}',
    '{"type": "Yard", "edge": "Feeds"}',
    '{"type": "Yard", "date": {}}',
    '{"type": "Yard", "data": []}',
    '{"edge": "Feeds", "from": "n"}',
    '{"type": "Depot"}',
    '{"type": "Feeds"}',
    '{"edge": "Yard", "from": 1, "to": 2}',
    '{"type": "Yard", "data": {"colour": 1}}',
    '{"type": "Yard", "data": {"name": "a", "NAME": "b"}}',
    '{"type": "Yard", "data": {"name": 1}}',
    '{"type": "Yard", "data": {"name": "a", "size": 0.5}}',
    '{"type": "Yard", "data": {"name": "a", "size": 1e10}}',
    '{"type": "Yard", "data": {"name": "a", "built": "3/2/2030"}}',
    '{"type": "Yard", "data": {"name": "a", "at": [1]}}',
    '{"type": "Yard", "data": {"name": "a", "plan": "s3://plans/a"}}',
    '{"type": "Yard", "data": {"size": 1}}',
    '{"type": "Region", "data": {"id": 9, "name": "coast"}}',
    '{"edge": "Feeds", "from": "lost", "to": "nowhere"}']) AS line;
SELECT load(VARIADIC array_fill('{"edge": "Feeds", "from": "n", "to": "s"}'::text, '{2}'));
SELECT count(*) FROM yard WHERE name = 'lost';

-- many lines take few statements, and a late fault is still found
CREATE SEQUENCE statements;
CREATE FUNCTION tally() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM nextval('statements'); RETURN NULL; END $$;
CREATE TRIGGER tally AFTER INSERT ON line EXECUTE FUNCTION tally();
CREATE TABLE file AS
    SELECT string_agg(format('{"type": "Line", "data": {"id": %s, "colour": "c"%s}}', 100 + i / 2, CASE WHEN i % 3 = 0 THEN ', "fare": 2' END), E'\n' ORDER BY i) AS data
    FROM generate_series(0, 24999) AS i;
SELECT dql.load(data) FROM file;
SELECT currval('statements') < 20, count(*), bool_and(fare = CASE WHEN ((id - 100) * 2 + 1) % 3 = 0 THEN 2 ELSE 1 END) FROM line WHERE id >= 100;
SELECT load(data, '{"type": "Line", "data": {"id": 1}}', data) FROM file;

-- an export spells every part of a key as a string, and dates and times as counts since 1970
SELECT dql.define($$ node Shift { day: Date  crew: I32  @key(day, crew) }  node Bell { at: DateTime @key }  edge Rings: Shift -> Bell $$);
SELECT load('{"type": "Shift", "data": {"day": -1, "crew": 4}}', '{"type": "Bell", "data": {"at": 86400000}}',
            '{"edge": "Rings", "from": "[\"-1\", \"4\"]", "to": "86400000"}');
SELECT src_day, src_crew, dst FROM rings;
SELECT load('{"edge": "Rings", "from": "monday", "to": "1970-01-02"}');

-- a foreign key's check that was planned for a tiny table does not go on scanning it
SELECT dql.define($$ node Pole { id: I32 @key }  edge Wire: Pole -> Pole $$);
CREATE FUNCTION poles(count int) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(format(E'{"type": "Pole", "data": {"id": %1$s}}\n{"edge": "Wire", "from": %1$s, "to": 1}', i), E'\n')
    FROM generate_series(1, count) AS i
$$;
BEGIN;
INSERT INTO pole VALUES (1);
ANALYZE pole;
SELECT dql.load(poles(10));
SELECT dql.load(poles(2000));
SELECT seq_scan < 100 FROM pg_stat_xact_user_tables WHERE relid = 'pole'::regclass;
COMMIT;

-- the sources to check may exceed work_mem
SELECT dql.define($$ edge Stay: Pole -> Pole @card(0..6) $$);
SET work_mem = '64kB';
SELECT load(string_agg(format('{"edge": "Stay", "from": %s, "to": 1}', 1 + i % 2000), ''), '{"edge": "Stay", "from": 77, "to": 2}')
FROM generate_series(1, 12000) AS i;
RESET work_mem;

-- with the caller's rights
CREATE ROLE regress_dql_match_loader;
GRANT USAGE ON SCHEMA regress_match TO regress_dql_match_loader;
GRANT INSERT (origin_id, end_id) ON track TO regress_dql_match_loader;
SET ROLE regress_dql_match_loader;
SELECT load('{"edge": "Track", "from": "a", "to": "z"}');
SELECT load('{"edge": "Track", "from": "a", "to": "z", "data": {"km": 1}}');
RESET ROLE;
DROP OWNED BY regress_dql_match_loader;
DROP ROLE regress_dql_match_loader;

DROP SCHEMA regress_match CASCADE;
