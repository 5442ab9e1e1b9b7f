-- The rule by which a written name finds a table, a column or a schema.
CREATE SCHEMA names_near;
CREATE SCHEMA names_far;
SET search_path = names_near, names_far;

CREATE TABLE names_near.tide_table AS SELECT 'near' AS place, 1 AS high_water;
CREATE TABLE names_far.tide_table AS SELECT 'far' AS place;
CREATE TABLE names_far."Buoy" AS SELECT 'folded' AS place;

-- Exactly, ignoring case, as snake_case; an earlier schema hides a later one.
SELECT dql.run('tide_table(*) |> (place)');
SELECT dql.run('TIDE_TABLE(*) |> (PLACE)');
SELECT dql.run('TideTable(*) |> (highWater)');
SELECT dql.run('buoy(*)');
SELECT dql.run('names_far.TideTable(*)');
SELECT dql.run('NamesFar.TideTable(*)');

-- A better spelling wins, even from a later schema.
CREATE TABLE names_far.tidetable AS SELECT 'folded' AS place;
SELECT dql.run('TideTable(*) |> (place)');
CREATE TABLE names_far."TideTable" AS SELECT 'exact' AS place;
SELECT dql.run('TideTable(*) |> (place)');

-- Two at one step are an error.
SELECT dql.run('TIDETABLE(*)');

-- Only relations with rows are types.
CREATE SEQUENCE names_near.buoy;
SELECT dql.run('buoy(*)');
SELECT dql.run('bouy(*)');

-- A long name is not cut down to one that exists.
CREATE TABLE abcdefghijklmnopqrstuvwxyz_abcdefghijklmnopqrstuvwxyz_123456789 ();
\set VERBOSITY sqlstate
SELECT dql.run('match { $t: abcdefghijklmnopqrstuvwxyz_abcdefghijklmnopqrstuvwxyz_1234567890 } return { $t }');
\set VERBOSITY default

-- A temporary table comes first, as in SQL.
CREATE TEMP TABLE tide_table AS SELECT 'temporary' AS place;
SELECT dql.run('TIDE_TABLE(*)');
DROP TABLE pg_temp.tide_table;

-- A user's table comes before a built-in type.
CREATE TABLE point (id int PRIMARY KEY);
SELECT dql.define('pub type Beacon { at: Point }');
SELECT member, kind, target FROM dql.model WHERE type = 'beacon' AND member = 'at';

-- A schema that the role may not use is off its path, and refused by name.
CREATE ROLE regress_dql_names;
GRANT USAGE ON SCHEMA names_far TO regress_dql_names;
GRANT SELECT ON ALL TABLES IN SCHEMA names_near, names_far TO regress_dql_names;
SET ROLE regress_dql_names;
SELECT dql.run('tide_table(*)');
SELECT dql.run('names_near.tide_table(*)');
SELECT dql.run('names_near.NoSuchTable(*)');
SELECT count(*) FROM dql.model WHERE type LIKE '%beacon';
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA names_near, names_far CASCADE;
DROP ROLE regress_dql_names;
