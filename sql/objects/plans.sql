-- The SQL that operations become, and the indexes it uses.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_plans;
SET search_path = objects_plans;

CREATE TABLE boats (id int PRIMARY KEY, name text UNIQUE, sunk timestamptz);
CREATE TABLE trips (id int PRIMARY KEY, boat_id int REFERENCES boats, miles int);
CREATE INDEX ON trips (boat_id);
INSERT INTO boats SELECT g, 'b' || g FROM generate_series(1, 2000) g;
INSERT INTO trips SELECT g, g % 2000 + 1, g FROM generate_series(1, 10000) g;
ANALYZE boats, trips;
SELECT dql.define($$
    @schema Boat { id: int, name: string(max: 9) }
    let Afloat = db.bind(Boat, "boats", {soft_delete: "sunk"})$$);

SELECT dql.sql('@query(boats | name == "b1" or id > {n} | order name | limit {n} ??-> id)', '{"n": 1}');
SELECT dql.sql('@query(trips | miles > 1 + by boat_id | miles: sum(miles) | miles > 9 | order miles ??-> *)');
SELECT dql.sql('@query(Afloat | with trips(order miles | limit 2) ??-> name, trips.miles, trips.boat.id)');
SELECT dql.sql('@insert(Afloat | update on name * each {xs} -> x, i |< id: {i} |< name: {x} ??-> id)', '{"xs": []}');
SELECT dql.sql('@update(trips | id in {ids} |< miles: miles + 1 .)', '{"ids": [1]}');
SELECT dql.sql('@delete(Afloat | id == 1 .-> count)');

CREATE FUNCTION scans(source text, params jsonb DEFAULT '{}') RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
    SELECT substring(line FROM '(?:Seq|Index|Index Only) Scan (?:using|on) \w+')
    FROM dql.explain(source, params) line WHERE line ~ '(Seq|Index|Index Only) Scan';
END;
SET enable_bitmapscan = off;

-- loading probes the foreign key's index one way, and the primary key the other
SELECT scans('@query(boats | name == {n} | with trips ?-> *)', '{"n": "b7"}');
SELECT scans('@query(Afloat | id == 7 | with trips(miles > 1).boat ?-> *)');

-- a condition on a path can drive the join, and a bound list uses an index
SELECT scans('@query(trips | boat.name == "b7" ??-> id)');
SELECT scans('@query(trips | id in {ids} ??-> miles)', '{"ids": [1, 2]}');
SELECT scans('@update(trips | boat_id == {b} |< miles: 0 .)', '{"b": 7}');

-- values do not change the SQL
SELECT count(DISTINCT dql.sql('@query(boats | name in {v} | id > {n + 1} ??-> id)', p))
FROM unnest('{"{\"v\": \"a\", \"n\": 1}", "{\"v\": [\"b\", \"c\"], \"n\": 2}"}'::jsonb[]) p;

-- a batch of any length is one statement
CREATE TABLE statements (n bigint);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN INSERT INTO statements SELECT count(*) FROM added; RETURN NULL; END $$;
CREATE TABLE marks (n int, label text);
CREATE TRIGGER note AFTER INSERT ON marks REFERENCING NEW TABLE AS added EXECUTE FUNCTION note();
SELECT dql.run('@insert(marks * each {job.xs} -> x, i |< n: {x - job.xs[i] + 1} |< label: {job.name + i} .-> count)',
               jsonb_build_object('job', jsonb_build_object('name', 'm', 'xs', jsonb_agg(g))))
FROM generate_series(1, 100000) g;
SELECT n FROM statements;
SELECT sum(n), count(DISTINCT label) FROM marks;

-- a subquery that the conditions or the order need, and that is read twice, is run once
CREATE TABLE docks (id int PRIMARY KEY, name text);
CREATE TABLE berths (id int PRIMARY KEY, dock_id int REFERENCES docks, feet int);
INSERT INTO docks VALUES (1, 'east'), (2, 'west'), (3, NULL);
INSERT INTO berths VALUES (1, 1, 30), (2, 1, 40), (3, 2, 20), (4, NULL, 10), (5, 3, NULL);
SELECT dql.sql(q), dql.run(q) FROM unnest(ARRAY[
    '@query(docks as d | n <-berths | | dock_id == d.id | ?-> count | n > 0 | order n, id ??-> id, n)',
    '@query(docks as d | f <-berths | | dock_id == d.id | | feet > 25 | | order feet | ?-> feet | order f, id ??-> id, f)',
    '@query(berths as b | d <-docks | | id == b.dock_id | ?-> name | d is null | order id ??-> id, d)',
    '@query(docks as d | n <-berths | | dock_id == d.id | ?-> count | order id | limit 1 ??-> n)',
    '@query(docks as d | n <-berths | | dock_id == d.id | ?-> count | m <-berths | | id > d.n | ?-> count
            | order n, id ??-> n, m)']) q;

-- a write's path is a semi-join, unless a missing row could pass
SELECT dql.sql(q), dql.run(q) FROM unnest(ARRAY[
    '@update(berths | dock.name != "east" |< feet: feet ??-> id)',
    '@update(berths | dock.name in ["east"] and 1 <= dock.id |< feet: feet .-> count)',
    '@update(berths | dock.name is null |< feet: feet .-> count)',
    '@update(berths | dock.name not in [] |< feet: feet .-> count)']) q;

DROP SCHEMA objects_plans CASCADE;
