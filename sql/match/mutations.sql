-- insert, update and delete
\i sql/match/setup.psql

-- an insert with the whole key replaces the row, and its edges stay
SELECT show($$ insert Station { code: "a", name: "ash", services: ["bus", "a \"b\", c"], crest: "base64:AAE=", opened_on: date("2030-01-01") } $$);
SELECT *, (SELECT count(*) FROM track WHERE origin_id = 'a') FROM station WHERE code = 'a';
CREATE TABLE flag (name text PRIMARY KEY);
CREATE TABLE ticket (code text PRIMARY KEY, serial int GENERATED ALWAYS AS IDENTITY, price int, twice int GENERATED ALWAYS AS (price * 2) STORED);
SELECT show($$ insert Flag { name: "x" }  insert Flag { name: "x" }  insert Ticket { code: "t", price: 1 }  insert Ticket { code: "t", price: 4 } $$);
SELECT code, price, twice FROM ticket;

-- statements see one another, and edges count apart
SELECT show($$ query f($c: String, $line: String, $km: F64?) {
    insert Station { code: $c, name: $c }
    insert Track { from: $c, to: "a", km: $km }  insert Track { from: $c, to: "a", km: 3.0 }
    insert StopsAt { from: $line, to: $c }
    update Station set { platforms: 1, inspectedAt: now() } where name = $c
    update Track set { km: 5 } where from = $c
} $$, '{"c": "n", "line": "3"}');

-- all or nothing
SELECT show($$ insert Region { id: 7, name: "fen" }  insert Track { from: "a", to: "nowhere" } $$);
SELECT count(*) FROM region;

-- values
CREATE TYPE state AS ENUM ('up', 'down');
CREATE TABLE signal (id uuid PRIMARY KEY, state state, seen timestamp, counts int[], rules jsonb, tag varchar(2), big numeric(20));
SET TimeZone = 'America/Lima';
SELECT show($$ query f($id: String, $s: String, $t: DateTime, $c: [F64], $r: String) {
                   insert Signal { id: $id, state: $s, seen: $t, counts: $c, rules: $r } } $$,
            '{"id": "00000000-0000-0000-0000-000000000001", "s": "up", "t": "2030-01-01T12:00Z", "c": [1, 2], "r": "[true]"}');
SET TimeZone = 'UTC';
SELECT show($$ update Signal set { rules: $r, counts: [] } where state = "up" $$, '{"r": {"k": 1}}');
SELECT * FROM signal;
SELECT show('query f($x: F64) { update Signal set { ' || field || ' } where state = "up" }', '{"x": 0.5}') FROM unnest(ARRAY[
    'counts: [1.5]', 'counts: ["1"]', 'big: 0.5', 'big: $x', 'tag: "long"', 'tag: $x', 'state: "sideways"', 'seen: date("2030-01-01")']) AS field;

-- a node takes the edges whose keys cascade, each counted once; other keys act as in SQL
SELECT show($$ delete Station where code = "e" $$);
SELECT show($$ delete Line where colour = "red" $$);
SELECT dql.define($$ edge StopsAt: Line -> Station $$);
SELECT show($$ delete Line where fare >= 2.5 $$);
SELECT show($$ delete Track where to != "a"  delete Track where km > 100 $$);
SELECT id, origin_id, end_id FROM track ORDER BY id;

-- a composite key is a JSON array
SELECT dql.define($$ node Berth { coach: String  number: I32  @key(coach, number) }  edge Adjoins: Berth -> Berth $$);
SELECT show($$ insert Berth { coach: "k", number: 1 }  insert Berth { coach: "k", number: 2 }
               insert Adjoins { from: "[\"k\", 1]", to: $to }  insert Adjoins { from: $to, to: "[\"k\", 1]" } $$, '{"to": "[\"k\", \"2\"]"}');
SELECT show($$ delete Adjoins where from > "[\"k\", 1]" $$);
SELECT src_coach, src_number, dst_coach, dst_number FROM adjoins;
SELECT show($$ delete Adjoins where to = "[\"k\"]" $$);
SELECT show($$ delete Adjoins where to = 2 $$);
SELECT show($$ delete Adjoins where to = "[\"k\", 2]" $$);

-- @card
SELECT dql.define($$ edge Serves: Region -> Station @card(2..3) $$);
SELECT show($$ insert Serves { id: "1", from: 1, to: "a" } $$);
SELECT show($$ insert Serves { id: "1", from: 1, to: "a" }  insert Serves { from: 1, to: "z" }
               insert Serves { from: 3, to: "a" }  insert Serves { from: 3, to: "b" } $$);
SELECT show($$ insert Serves { from: 1, to: "a" }  insert Serves { from: 1, to: "a" } $$);
SELECT show($$ insert Serves { id: "1", from: 3, to: "a" } $$);
SELECT show($$ delete Station where code = "z" $$);
SELECT show($$ delete Serves where from = 1 $$);
SELECT show($$ delete Serves where to = "z"  insert Serves { from: 1, to: "c" } $$);
SELECT show($$ delete Region where id = 3 $$);

-- errors
SELECT show(source) FROM unnest(ARRAY[
    $$ insert Depot { id: 1 } $$,
    $$ insert Region { id: 8, size: 1 } $$,
    $$ insert Region { id: 8 } $$,
    $$ insert Region { id: 8, name: "a", NAME: "b" } $$,
    $$ insert Region { id: 8, name: $n } $$,
    $$ insert Region { id: 8, name: "coast" } $$,
    $$ insert Track { to: "a" } $$,
    $$ insert Track { from: "a", origin_id: "a" } $$,
    $$ insert Track { from: 1 } $$,
    $$ insert StopsAt { from: "one", to: "a" } $$,
    $$ update Region set { id: 8 } where id = 1 $$,
    $$ update Station set { crest: "https://example.org/crest" } where code = "a" $$,
    $$ update StopsAt set { minute: 1 } where minute = 0 $$,
    $$ delete Station where crest = "base64:AA==" $$,
    $$ delete Station where services = ["bus"] $$,
    $$ delete Station where platforms = "2" $$]) AS source;
SET dql.portable = on;
SELECT show($$ query both() { insert Flag { name: "y" }  delete Flag where name = "x" } $$);
RESET dql.portable;

-- a multi link is written under its role's name, unless two types have it
INSERT INTO line VALUES (11, 'teal'), (12, 'pink');
INSERT INTO station (code, name) VALUES ('f', 'ford');
SELECT dql.define('type Line { multi feeders: Station; }');
SELECT show($$ insert Feeders { from: 11, to: "f" } $$);
SELECT dql.load('{"edge": "Feeders", "from": 12, "to": "f"}');
SELECT show($$ delete Feeders where from = 11 $$);
TABLE line__feeders;
SELECT dql.define('type Region { multi feeders: Station; }');
SELECT show($$ delete Feeders where to = "f" $$);

-- a read-only transaction refuses
BEGIN READ ONLY;
SELECT show($$ insert Flag { name: "y" } $$);
ROLLBACK;

-- a replaced row keeps what a sequence gave it; a row that a trigger skips does not count
CREATE TABLE badge (name text PRIMARY KEY, no serial, turn int GENERATED ALWAYS AS IDENTITY, note text DEFAULT 'new');
CREATE TABLE pennant (name text PRIMARY KEY);
CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE TRIGGER skip BEFORE INSERT ON pennant FOR EACH ROW WHEN (NEW.name = 'no') EXECUTE FUNCTION skip();
CREATE TRIGGER skip BEFORE INSERT ON badge FOR EACH ROW WHEN (NEW.name = 'no') EXECUTE FUNCTION skip();
SELECT show($$ insert Badge { name: "a", note: "old" }  insert Badge { name: "a" }  insert Badge { name: "no" } $$);
SELECT dql.load('{"type": "Badge", "data": {"name": "a"}}');
SELECT * FROM badge;
SELECT show($$ insert Pennant { name: "up" }  insert Pennant { name: "up" }  insert Pennant { name: "no" } $$);

-- a node that is not deleted after all keeps its edges
CREATE TABLE beside (a text REFERENCES pennant ON DELETE CASCADE, b text REFERENCES pennant ON DELETE CASCADE);
INSERT INTO pennant VALUES ('down'), ('half');
INSERT INTO beside VALUES ('up', 'half'), ('down', 'down'), ('half', 'down');
CREATE TRIGGER keep BEFORE DELETE ON pennant FOR EACH ROW WHEN (OLD.name = 'up') EXECUTE FUNCTION skip();
SELECT show($$ delete Pennant where name != "half" $$);
SELECT * FROM beside;

-- a long mutation holds no more than a short one, and is checked to its end
CREATE TABLE tick (n int PRIMARY KEY, bytes bigint);
CREATE FUNCTION held() RETURNS bigint LANGUAGE sql RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts);
CREATE FUNCTION ticks(count int) RETURNS text LANGUAGE sql
    RETURN (SELECT string_agg(format('insert Tick { n: %s + $base } ', i), '') FROM generate_series(1, count) AS i);
SELECT show('query f($base: I32) { ' || ticks(310) || 'update Tick set { bytes: held() } where n = 1 ' || ticks(600)
            || 'update Tick set { bytes: held() } where n = 2  delete Track where km = 1 }', '{"base": 10}') FROM (SELECT) AS once
WHERE dql.run('insert Tick { n: 1 }  insert Tick { n: 2 }') IS NOT NULL;
SELECT max(bytes) - min(bytes) < 2000000 FROM tick;
SELECT attempt(format('SELECT dql.define(%L)', 'query f($base: I32) { ' || ticks(310) || 'insert Tick { m: 1 } }'));
SELECT count(*) FROM regexp_matches(dql.sql(ticks(310), '{"base": 0}'), 'INSERT', 'g');

DROP SCHEMA regress_match CASCADE;
