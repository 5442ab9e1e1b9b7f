-- Relations, loaded as nested JSON.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_nested;
SET search_path = objects_nested;

CREATE TABLE sailors (id int PRIMARY KEY, name text, coach int REFERENCES sailors);
CREATE TABLE licences (no text PRIMARY KEY, sailor_id int UNIQUE REFERENCES sailors);
CREATE TABLE boats (id int PRIMARY KEY, name text, owner_id int NOT NULL REFERENCES sailors, price int);
CREATE TABLE trips (boat_id int REFERENCES boats, leg int, miles int, PRIMARY KEY (boat_id, leg));
CREATE TABLE entries (id bigint PRIMARY KEY, boat_id int, leg int, note json, FOREIGN KEY (boat_id, leg) REFERENCES trips);
CREATE TABLE races (id int PRIMARY KEY, winner_id int REFERENCES sailors, loser_id int REFERENCES sailors);
INSERT INTO sailors VALUES (1, 'aino', NULL), (2, 'bo', 1), (3, 'cai', 1);
INSERT INTO licences VALUES ('L2', 2);
INSERT INTO boats VALUES (2, 'gull', 1, 200), (1, 'auk', 1, 100), (3, 'tern', 2, 50);
INSERT INTO trips VALUES (1, 2, 30), (1, 1, 10), (1, 3, 20), (3, 1, 5);
INSERT INTO entries VALUES (9007199254740993, 1, 2, '{"z": 1, "a": 2}');
INSERT INTO races VALUES (1, 1, 2);

-- to-one is an object or null; to-many is an array in key order, never null or [null]
SELECT dql.run('@query(boats | id == 3 | with owner, trips ?-> *)');
SELECT dql.run('@query(sailors | order id ??-> name, boats.name, licences.no)');
SELECT dql.run('@query(boats | id < 3 | order id ??-> owner.name, id, trips.leg, owner.id)');
SELECT dql.run('@query(boats | id == 3 | with trips.boat, owner ?-> trips.miles)');
SELECT dql.run('@query(boats | id == 3 ?-> owner, owner.licences.no)');
SELECT dql.run('@query(boats | id == 3 ?-> *, owner.name)');

-- composite keys; json keeps its keys' order, and a bigint its digits
SELECT dql.run('@query(trips | miles == 30 ?-> entries.id, entries.note, entries.trips.miles)');

-- a role named like its column
SELECT dql.run('@query(sailors | id == 2 ?-> coach)'), dql.run('@query(sailors | id == 2 ?-> coach.name)');
SELECT dql.run('@query(sailors | id == 2 | with coach ?-> *)');
SELECT dql.run('@query(sailors | coach is null ?-> sailors.name)');

-- clauses apply for each parent, and never drop one
SELECT dql.run('@query(boats | with trips(miles > {m} | order miles desc | limit 1 offset 1) | order id ??-> id, trips.miles)', '{"m": 6}');
SELECT dql.run('@query(sailors | id == 1 | with boats(order name desc).trips(| limit 2) ?-> boats.name, boats.trips.leg)');
SELECT dql.run('@query(sailors | id == 1 | with boats(limit 1 | with trips(leg == 3)) ?-> boats.id)');
SELECT dql.run('@query(boats | with owner(name == "bo") | order id ??-> owner.name)');
SELECT dql.run('@query(boats as b | with trips(miles * 10 > b.price) | id == 1 ?-> trips.leg)');
SELECT dql.run('@query(sailors | with boats(id in <-trips || miles < 6 ?-> boat_id) | order id ??-> boats.id)');

-- children do not multiply what is summed over their parents
SELECT dql.run('@query(boats + by owner_id | order owner_id ??-> sum(price), owner.boats.trips.leg)');

-- paths in expressions
SELECT dql.run('@query(trips | boat.owner.coach.name == "aino" or boat.owner.licences.no is null | order boat.name desc, leg | limit 2 ??-> miles)');
SELECT dql.run('@query(boats | trips.miles > 1 ??-> id)');
SELECT dql.run('@query(boats | with trip ??-> id)');
SELECT dql.run('@query(boats ??-> owner.nmae)');
SELECT dql.run('@query(boats ??-> owner, owner)');
SELECT dql.run('@query(boats | with trips(limit 1), trips(leg > 1) ??-> id)');
SELECT dql.run('@query(boats | with trips(count > 1) ??-> id)');

-- two keys between the same tables must be told apart
SELECT dql.run('@query(sailors | with races ??-> id)');
SELECT dql.run($$
    @schema Racer { name: string, won: [races] via winner_id, lost: [races] via loser_id }
    let Racers = db.bind(Racer, "sailors")
    @query(Racers | id == 1 ?-> won.loser.name, lost)$$);

-- a partial unique index does not make a relation to-one
CREATE TABLE sails (id int PRIMARY KEY, boat_id int REFERENCES boats, hoisted boolean);
CREATE UNIQUE INDEX ON sails (boat_id) WHERE hoisted;
INSERT INTO sails VALUES (2, 1, true), (1, 1, false);
SELECT dql.run('@query(boats | id == 1 ?-> sails.id)');

-- a declared has-one with no unique index takes the first by key, and multiplies nothing
SELECT dql.run($$
    @schema Rigged { id: int, sail: sails via boat_id }
    let Rigs = db.bind(Rigged, "boats")
    @query(Rigs | sail.id > 0 | h: sail.hoisted ??-> id, h, sail.id)$$);

-- a role declared through a table gives each far row once
CREATE TABLE boats__crew (source int REFERENCES boats, target int REFERENCES sailors);
INSERT INTO boats__crew VALUES (1, 3), (1, 2), (1, 3);
SELECT dql.run('@query(boats | id == 1 ?-> crew.name)');

-- an object has any number of keys, of any length, at any level
DO $$ BEGIN
    EXECUTE format('CREATE TABLE wide (id int PRIMARY KEY, boat_id int REFERENCES boats, %s)',
        (SELECT string_agg(format('c%s int DEFAULT %1$s', g), ', ') FROM generate_series(1, 150) g));
END $$;
INSERT INTO wide VALUES (1, 1);
SELECT count(*), (array_agg(k))[152] FROM json_object_keys(
    dql.run('@query(sailors | id == 1 ?-> boats.wide)') #> '{boats,0,wide,0}') k;
SELECT length(k) FROM json_object_keys(dql.run(
    '@query(boats as b | j <-trips || boat_id == b.id || ' || repeat('k', 80) || ': leg ??-> ' || repeat('k', 80) || ' ?-> j)') -> 'j') k;

-- a parent that row security hides is null, although its key is NOT NULL
CREATE ROLE regress_dql_objects_nested;
GRANT USAGE ON SCHEMA objects_nested TO regress_dql_objects_nested;
GRANT SELECT ON sailors TO regress_dql_objects_nested;
GRANT SELECT (id, owner_id) ON boats TO regress_dql_objects_nested;
ALTER TABLE sailors ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_aino ON sailors USING (id > 1);
SET ROLE regress_dql_objects_nested;
SELECT dql.run('@query(boats | order id | n: owner.name ??-> id, n, owner.name)');
SELECT dql.run('@query(boats ??-> price)');
SELECT dql.run('@query(boats ??-> trips)');
RESET ROLE;
DROP OWNED BY regress_dql_objects_nested;
DROP ROLE regress_dql_objects_nested;

-- a foreign key does not lead to a row of a table that inherits from its target
CREATE TABLE buoys (id int PRIMARY KEY, colour text);
CREATE TABLE old_buoys () INHERITS (buoys);
CREATE TABLE lamps (id int PRIMARY KEY, buoy_id int REFERENCES buoys);
INSERT INTO buoys VALUES (1, 'red'), (2, 'green');
INSERT INTO old_buoys VALUES (1, 'rust');
INSERT INTO lamps VALUES (10, 1), (11, 1), (12, NULL);
SELECT dql.run('@query(lamps | buoy.colour is not null | order id ??-> id, buoy.colour)');

-- where several rows fit a to-one relation, every path reads the first
SELECT dql.run('@schema Buoy { id: int, lamp: lamps via buoy_id } let Buoys = db.bind(Buoy, "buoys") ' || q)
FROM unnest(ARRAY['@query(Buoys | order lamp.id, colour ??-> colour, lamp.id)',
                  '@query(Buoys + by lamp.id | order lamp.id ??-> lamp.id, count)',
                  '@query(Buoys | lamp.buoy.colour == "red" ?-> count)',
                  '@update(Buoys | lamp.id == 11 |< colour: "none" .-> count)']) q;

DROP SCHEMA objects_nested CASCADE;
