-- Groups, aggregates and subqueries in @query.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_groups;
SET search_path = objects_groups;

CREATE TABLE ports (id int PRIMARY KEY, name text, coast text);
CREATE TABLE boats (id int PRIMARY KEY, name text, port_id int REFERENCES ports);
CREATE TABLE trips (id int PRIMARY KEY, boat_id int REFERENCES boats, miles int, crew int);
INSERT INTO ports VALUES (1, 'hanko', 'south'), (2, 'kotka', 'south'), (3, 'oulu', 'west');
INSERT INTO boats VALUES (1, 'auk', 1), (2, 'gull', 2), (3, 'tern', 1), (4, 'skua', NULL);
INSERT INTO trips VALUES (1, 1, 10, 2), (2, 1, 30, 2), (3, 1, 5, NULL), (4, 2, 50, 4), (5, 4, 1, 1), (6, NULL, 7, 1);

-- aggregates
SELECT dql.run('@query(trips ?-> count, sum(miles), min(miles * crew), max(crew))');
SELECT dql.run('@query(trips | a: count(crew) | b: count(distinct crew) | c: avg(crew) ?-> *)');
SELECT dql.run('@query(trips | id > 99 | n: count | s: sum(miles) ??-> *)');
SELECT dql.run('@query(trips + by boat_id | order count desc, boat_id | limit 2 ??-> boat_id, count)');
SELECT dql.run('@query(trips + by boat_id, crew ?-> count)'), dql.run('@query(trips | n: count ?-> count)');

-- a condition is on rows or on groups by what it mentions
SELECT dql.run('@query(trips + by boat_id | miles > 6 | miles: sum(miles) | miles > 20 | top: max(miles) | order top ??-> *)');
SELECT dql.run('@query(trips + by boat_id | count > 1 | crew is not null ??-> boat_id, count)');

SELECT dql.run('@query(trips | count in [] ??-> count)');

-- keys may be definitions and paths
SELECT dql.run('@query(trips + by long | long: miles >= {m} | n: count | order long ??-> *)', '{"m": 10}');
SELECT dql.run('@query(trips | one: 1 | word: "w" + by one, word ??-> one, word, count)');
SELECT dql.run('@query(trips + by boat.port.coast | n: count | order coast ??-> *)');
SELECT dql.run('@query(trips + by boat.port.name | order boat.port.name ??-> boat.port.name, count)');

-- a key leads to its relation
SELECT dql.run('@query(trips + by boat_id | with boat | order boat.name | limit 2 ??-> count)');
SELECT dql.run('@query(trips + by boat_id | port: boat.port.name | order boat_id | limit 2 ??-> port, boat.name, count)');

SELECT dql.run('@query(trips + by boat_id ??-> miles)');
SELECT dql.run('@query(trips + by crew | with boat ??-> count)');
SELECT dql.run('@query(trips + by crew | order boat.name ??-> count)');
SELECT dql.run('@query(trips | n: count + by n ??-> n)');
SELECT dql.run('@query(trips ?-> max(count))');
SELECT dql.run('@query(trips + by crew + by miles ??-> count)');

-- membership
SELECT dql.run('@query(boats | id in <-trips | | miles > 20 | | ?-> boat_id | order id ??-> name)');
SELECT dql.run('@query(boats | id not in <-trips | ??-> boat_id ??-> name)');
SELECT dql.run('@query(boats | id in <-trips || + by boat_id || count > 1 ?-> boat_id ??-> name)');
SELECT dql.run('@query(boats | id in <-trips || order miles desc || limit 1 ?-> boat_id ??-> name)');
SELECT dql.run('@query(ports | name in <-trips || miles > 40 ?-> boat.port.name ??-> id)');
SELECT dql.run($$@query(trips
    | boat_id in <-boats
    | | port_id in <-ports
    | | | name == {p}
    | | | ?-> id
    | | ?-> id
    ?-> count)$$, '{"p": "hanko"}');

-- scalars
SELECT dql.run($$@query(boats as b
    | n <-trips | | boat_id == b.id | ?-> count
    | last <-trips | | boat_id == b.id | | order id desc | ?-> miles
    | used <-trips | | boat_id == b.id | ?-> exists
    | order id ??-> name, n, last, used)$$);
SELECT dql.run('@query(trips | miles > <-trips ?-> avg(miles) | order id ??-> id)');
SELECT dql.run('@query(boats |<-trips || boat_id == boats.id || miles > 40 ?-> exists ??-> name)');
SELECT dql.run('@query(boats as b | near <-ports || coast == b.port.coast ?-> count | order id ??-> near)');
SELECT dql.run('@query(trips as t | who <-boats || id == t.boat_id ?-> name + by who | order who ??-> who, count)');
SELECT dql.run('@query(trips as t + by boat_id | who <-boats || id == t.boat_id ?-> name | order who | limit 1 ??-> who, count)');

-- an aggregate belongs to its own block, whichever columns it reads
SELECT dql.run('@query(boats as b | s <-ports ?-> sum(b.id) | order id ??-> s)');

-- joins
SELECT dql.run('@query(boats as b | t <-trips || boat_id == b.id || miles > 9 ??-> miles, crew | order miles ??-> *)');
SELECT dql.run('@query(boats as b | miles < 50 | t <-trips || boat_id == b.id || order miles desc || limit 1 ??-> * | order id ??-> name, t.id, crew)');
SELECT dql.run('@query(ports as p | b <-boats || port_id == p.id ??-> id | t <-trips || boat_id == b.id ??-> miles + by name | s: sum(miles) | order s ??-> *)');
SELECT dql.run('@query(boats | p <-ports ??-> id, coast | p.id == port_id | order name ??-> name, coast)');
SELECT dql.run('@query(boats | p <-ports ??-> coast ?-> count)');
SELECT dql.run('@transaction { (~~danger://dql/cardinality/cartesian ON~~) @query(boats | p <-ports ??-> coast ?-> count) }');
SELECT dql.run('@query(boats as b | x <-trips || boat_id == b.id ??-> miles | y <-trips || boat_id == b.id ??-> miles ??-> miles)');

-- named blocks
SELECT dql.run($$@query(
    ports as south | coast == "south" ??-> id
    boats as home | port_id in south ??-> id, name
    trips as sums | boat_id in <-home ?-> id + by boat_id | miles: sum(miles) ??-> *
    sums | order miles desc ??-> miles, boat.name)$$);
SELECT dql.run('@query(boats as ports | id == 1 ??-> name  ports ??-> *)');
SELECT dql.run('@query(boats as b ??-> name  b | with port ??-> *)');
SELECT dql.run('@query(boats as b ??-> id, name  trips | boat_id in b ??-> id)');
SELECT dql.run('@query(boats as b ??-> id  ports as b ??-> id  trips ??-> id)');

SELECT dql.run('@query(boats | id in <-trips | | port_id == 1 | ?-> id ??-> id)');
SELECT dql.run('@query(boats | n <-trips ?-> id, miles ??-> id)');
SELECT dql.run('@query(boats | id > <-trips ??-> id ??-> id)');
SELECT dql.run('@query(boats | id in <-trips | miles > 1 ?-> id ??-> id)');

DROP SCHEMA objects_groups CASCADE;
