-- db.createTable.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_tables;
SET search_path = objects_tables;

CREATE DOMAIN depth AS numeric CHECK (VALUE > 0);
CREATE FUNCTION shape(t regclass) RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
    (SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'not null' END,
                      CASE WHEN attidentity <> '' THEN 'identity' END, pg_get_expr(adbin, adrelid))
     FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
     WHERE attrelid = t AND attnum > 0 ORDER BY attnum)
    UNION ALL
    (SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = t AND contype <> 'n' ORDER BY conname);
END;

SELECT dql.run($$
    @schema SeaMark {
        id: id(auto)
        name: slug(unique, max: 20)
        serial: bigint(auto)
        kind: enum["buoy", "light"] = "buoy"
        colours: [enum]["red", "green"] = []
        water: depth?(max: deepest)
        range: float(min: 0.5) = 1
        address: inet?
        notes: json = {seen: []}
        placed: datetime(auto)
        checked: date = @today
        ref: uuid?(auto)
    }
    db.createTable(SeaMark)$$, '{"deepest": 90}');
SELECT shape('sea_mark');
INSERT INTO sea_mark (name) VALUES ('north-1') RETURNING length(id), serial, kind, colours, notes;
\set VERBOSITY terse
INSERT INTO sea_mark (name) VALUES ('north-1');
INSERT INTO sea_mark (name) VALUES ('North 2');
INSERT INTO sea_mark (name, colours) VALUES ('n', '{blue}');
INSERT INTO sea_mark (name, water) VALUES ('n', 91);
\set VERBOSITY default

-- ULIDs differ, and begin with the time
SELECT count(DISTINCT dql.gen_ulid()), bool_and(dql.gen_ulid() > '01H') FROM generate_series(1, 100);

-- repeating changes nothing; a new field or a changed rule alters the table, and checks its rows
SELECT dql.define('@schema Flag { id: int, size: int(max: 5) } db.createTable(Flag, "Flags") @insert(Flags |< size: 5 .)');
SELECT dql.define('db.createTable(Flag, "Flags")');
SELECT dql.define('@schema Flag { id: int, size: int(max: 9), dye: string = "red" } db.createTable(Flag, "Flags")');
SELECT shape('"Flags"');
SELECT dql.define('@schema Flag { size: int(max: 4) } db.createTable(Flag, "Flags")');
SELECT dql.define('@schema Flag { size: string } db.createTable(Flag, "Flags")');
SELECT dql.define('@schema Flag { dye: string = "blue" } db.createTable(Flag, "Flags")');
TABLE "Flags";
SELECT proname FROM pg_proc WHERE proname LIKE 'createTable %' AND pronamespace = 'objects_tables'::regnamespace ORDER BY proname COLLATE "C";

-- foreign keys: to a later table, to itself, and to a bound one
CREATE TABLE yards (code text PRIMARY KEY);
SELECT dql.run($$
    @schema Yard { code: string }
    let Yards = db.bind(Yard, "yards")
    @schema Hull { id: int, plan: Plan via plan_id, sister: Hull via sister_id, yard: Yard via yard_code, mast: Mast via hull_id }
    @schema Mast { hull_id: int, hull: Hull via hull_id }
    db.createTable(Hull, "hulls")
    @schema Plan { id: uuid, hulls: [Hull] via plan_id }
    db.createTable(Plan, "objects_tables.plans")
    let nothing = db.createTable(Mast)
    [nothing]$$);
SELECT shape('hulls');
SELECT shape('mast');

-- no key to a table that is neither bound nor made here, and no column without a type
SELECT dql.run('@schema Oar { yard: yards via yard_code } db.createTable(Oar)');
SELECT shape('oar');
SELECT dql.run('@schema Keel { of: Unknown via of_id } db.createTable(Keel)');
SELECT dql.run('db.createTable(Keel)');
SELECT dql.run('@schema Keel { a: int } db.createTable(Keel, "")');
SELECT to_regclass('keel');

-- of two tables from one schema, each refers to itself, and another refers to the first
SELECT dql.run($$
    @schema Chart { id: int, inset: Chart via inset_id }
    @schema Mark { id: int, chart: Chart via chart_id }
    db.createTable(Mark)
    db.createTable(Chart, "charts")
    db.createTable(Chart, "old_charts")
$$);
SELECT conrelid::regclass::text, confrelid::regclass FROM pg_constraint
WHERE contype = 'f' AND conrelid IN ('mark'::regclass, 'charts'::regclass, 'old_charts'::regclass) ORDER BY 1;

-- a default is the same value whatever the session prints
SET TimeZone = 'Asia/Kolkata'; SET DateStyle = 'SQL, DMY'; SET extra_float_digits = 0; SET IntervalStyle = sql_standard;
SELECT dql.define($$
    @schema Tide { at: datetime = "2020-01-02T12:00:00Z", rise: float = 0.30000000000000004, lag: interval = "P-1DT-2H" }
    db.createTable(Tide)
$$);
SELECT dql.run('@insert(tide |< at, rise, lag from {} .)');
RESET TimeZone; RESET DateStyle; RESET extra_float_digits; RESET IntervalStyle;
INSERT INTO tide DEFAULT VALUES;
SELECT at = '2020-01-02 12:00+00', rise = 0.30000000000000004, lag = '-1 day -2 hours' FROM tide;

DROP SCHEMA objects_tables CASCADE;
