-- Schemas, bindings, field rules and soft deletes.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_schemas;
SET search_path = objects_schemas;

CREATE TYPE rank AS ENUM ('deck', 'mate');
CREATE TABLE crew (
    id int PRIMARY KEY, full_name varchar(6), mail text, site text, phone text, tag text, ticket text,
    rank rank, age smallint, badge uuid, since date, note text DEFAULT nullif('', ''));
SELECT dql.define($$
    let oldest = 70
    @schema Member {
        id: int, fullName: string(min: 2, max: 6, pattern: /^[^\/0-9]+$/) | {title: "Name"}
        mail: email?, site: url?, phone: phone?, tag: slug?, ticket: ulid?
        rank: enum["deck", "mate"] = "deck"
        age: int(min: 8 * 2, max: oldest)?
        badge: uuid(auto, readOnly)
        since: date = @today
    }
    let Crew = db.bind(Member, "crew")$$);

-- what came from a variable is stored as its value
SELECT proname, prosrc FROM pg_proc WHERE pronamespace = 'objects_schemas'::regnamespace ORDER BY 1;

SELECT dql.run('@insert(Crew |< id: 1 |< fullName: "ann" |< age: 70 |< mail: "a@b.fi" |< tag: null ?-> full_name, rank, note)');
SELECT badge IS NOT NULL, since = current_date FROM crew;
SELECT json_object_keys(dql.run('@query(Crew ?!-> *)'));
SELECT dql.run('@query(Crew ?!-> id, note)');

-- each rule, for literals, computed values and batches
SELECT dql.run('@insert(Crew |< id: 2 |< fullName: "a" .)');
SELECT dql.run('@update(Crew | id == 1 |< fullName: fullName + "abel" .)');
SELECT dql.run('@update(Crew | id == 1 |< fullName: "a/b" .)');
SELECT dql.run('@update(Crew | id == 1 |< age: age + 1 .)');
SELECT dql.run('@insert(Crew * each {[20, 15]} -> a |< id: {a} |< age: {a} .)');
SELECT dql.run('@insert(Crew | update on id |< id: 1 |< rank: "cook" .)');
SELECT dql.run('@update(Crew | true |< mail: "a@b.fi\n" .)');
SELECT dql.run('@update(Crew | true |< site: "b.fi" .)');
SELECT dql.run('@update(Crew | true |< phone: "12a" .)');
SELECT dql.run('@update(Crew | true |< tag: "a_b" .)');
SELECT dql.run('@update(Crew | true |< ticket: "01ARZ3NDEKTSV4RRFFQ69G5FAU" .)');
SELECT dql.run('@update(Crew | true |< badge: null .)');
SELECT dql.run('@update(Crew | false |< age: 1 .-> count)');
SELECT id, full_name, age FROM crew;

-- a local schema hides the stored one, and its options follow each call's parameters
\set local '@schema Member { age: int(max: top, required: needed), tag: string(readOnly: needed) } '
SELECT dql.run(:'local' || '@update(Crew | true |< age: 90 ?-> *)', '{"top": 99, "needed": false}');
SELECT dql.run(:'local' || '@update(Crew | true |< age: 90 ?-> *)', '{"top": 80, "needed": false}');
SELECT dql.run(:'local' || '@update(Crew | true |< age: 90 ?-> *)', '{"top": "x", "needed": false}');
SELECT dql.run(:'local' || '@update(Crew | true |< age: null |< tag: "t" ?-> *)', '{"top": 1, "needed": false}');
SELECT dql.run(:'local' || '@update(Crew | true |< age: null ?-> *)', '{"top": 1, "needed": true}');
SELECT dql.run(:'local' || '@update(Crew | true |< age: null |< tag: "t" ?-> *)', '{"top": 1, "needed": true}');

-- a required field may come from the row that an upsert meets, but not from a null default
SELECT dql.define('@schema Member { mail: email(required) }');
SELECT dql.run('@insert(Crew |< id: 2 .)');
SELECT dql.run('@insert(Crew | update on id |< id: 1 ?-> *)');
SELECT dql.run('@insert(Crew | update on id |< id: 2 .)');
SELECT dql.run('@schema Member { note: string(required) } @insert(Crew |< id: 2 .-> count)');
SELECT count(*) FROM crew;

-- a schema with no fields gives empty objects
SELECT dql.run('@schema Member { } @update(Crew | true |< age: 20 ??-> *)');

-- dql.lint needs neither parameters nor variables
SELECT dql.lint($$
    let most = 5
    @schema Linted { a: int(min: least, max: most) }
    db.createTable(Linted)
    @insert(linted * each {xs} -> x |< a: {x} + {most} .)$$) ->> 'status';

-- bad schemas and bindings
SELECT dql.run('@schema S { a: strng }');
SELECT dql.run('@schema S { a: crew }');
SELECT dql.run('@schema S { a: [Member] }');
SELECT dql.run('@schema S { a: void }');
SELECT dql.run('@schema S { a: int, a: Member via b }');
SELECT dql.run('@schema S { a: int(size: 1) }');
SELECT dql.run('@schema S { a: date(min: 1) }');
SELECT dql.run('@schema S { a: int(min: "1") }');
SELECT dql.run('@schema S { a: int(default: 1) = 2 }');
SELECT dql.run('@schema S { a: int = "many" }');
SELECT dql.run('@schema S { a: string(auto) }');
SELECT dql.run('@schema S { a: string(pattern: /(/) }');
SELECT dql.run('@schema S { a: enum }');
SELECT dql.run('@schema S { a: Member(unique) via b }');
SELECT dql.run('let B = db.bind(Membr, "crew")');
SELECT dql.run('let B = db.bind(Member, "crew", {soft: "since"})');
SELECT dql.run('let B = db.bind(Member, "crew", {soft_delete: "mail"})');
SELECT dql.run('db.bind(Member, "crew")');

-- soft deletes
CREATE TABLE boats (id int PRIMARY KEY, name text UNIQUE, sunk date);
CREATE TABLE trips (id int PRIMARY KEY, boat_id int REFERENCES boats, struck timestamptz);
INSERT INTO boats VALUES (1, 'auk', NULL), (2, 'gull', '2020-01-01');
INSERT INTO trips VALUES (1, 1, NULL), (2, 1, '2020-01-01'), (3, 2, NULL);
SELECT dql.define($$
    @schema Boat { name: string, sailed: [Trip] via boat_id, ever: [AllTrips] via boat_id }
    @schema Trip { id: int, on: Boat via boat_id }
    let Boats = db.bind(Boat, "boats", {soft_delete: "sunk"})
    let Trips = db.bind(Trip, "objects_schemas.trips", {soft_delete: "struck"})
    let AllTrips = db.bind(Trip, "trips")$$);
SELECT dql.run('@query(Boats | with sailed, ever ??-> *, trips.id)');
SELECT dql.run('@query(boats | id == 1 ??-> trips.id)');
SELECT dql.run('@query(AllTrips | n: on.name | order id ??-> id, n, on)');
SELECT dql.run('@query(Trips as t ??-> boat_id  boats | id in t | id in <-Boats ?-> id ??-> name)');
SELECT dql.run('@update(Boats | true |< name: name .-> count)');
SELECT dql.run('@delete(Boats | true ?-> sunk)') ->> 'sunk' = to_json(current_date) #>> '{}';
SELECT dql.run('@delete(Boats | true .-> count)'), dql.run('@query(boats ?-> count)');
SELECT dql.run('@insert(Boats | update on name |< id: 2 |< name: "gull" ?-> id, sunk)');
SELECT dql.run('@delete(AllTrips | id == 2 .) @query(trips ?-> count)');

-- a stored binding follows its table through a rename, can be moved to another, and goes with it
ALTER TABLE boats RENAME TO ships;
SELECT dql.run('@query(Boats ??-> *)');
CREATE TABLE dinghies AS SELECT text 'dot' AS name;
SELECT dql.define('let Small = db.bind(Boat, "dinghies")');
SELECT dql.run('@query(Trips ??-> on)');
SELECT dql.define('let Boats = db.bind(Boat, "dinghies")');
SELECT dql.run('@query(Boats ??-> *)');
SELECT dql.run('@query(Boats ??-> sailed)');
DROP TABLE dinghies;
SELECT dql.run('@query(Boats ??-> *)');

DROP SCHEMA objects_schemas CASCADE;
