-- Computeds, multi members and functions of a row, read by name.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE FUNCTION hail(s ship) RETURNS text LANGUAGE sql AS $$SELECT coalesce(s.name, 'nobody') || '!'$$;
CREATE FUNCTION coast(ship) RETURNS text LANGUAGE sql AS $$SELECT 'none'$$;
SELECT dql.define('type Ship { port: Port; } type Port { fleet := count(.<port[is Ship]); multi lights: str; }');
INSERT INTO port__lights VALUES (1, 'red'), (1, 'green');

SELECT show('port(*) |> (*, fleet, lights)');
SELECT in_order('port(*), fleet > 0, #(fleet) |> (town)');
SELECT show('port(*) |> %(fleet ~> count:(*) as n)');
SELECT dql.sql('port(*)') ~ 'ship|lights' AS read;

-- Wherever the key or the row still is
SELECT show('port(, id < 3) as p |> (p.fleet)');
SELECT show('port(n, _, _) |> *(n as k) |> (k, fleet)');
SELECT show('port(*) : p  p(*) as a, p(*) as b, (a.id + 1) = b.id |> (a.fleet as a, b.fleet as b)');
SELECT show('trip(*) |> (trip_id, ship_id as id), ship(*.(id)), trip_id = 14 |> (ship.hail)');
SELECT show('port(*), +ship(, port_id = port.id, fleet = 1) |> (town)');
SELECT show('port(*), ship?(*), port_id = port.id |> (town, hail)');
SELECT show('port(*) |> (town) |> (fleet)');

-- A column comes first, even an outer one.
SELECT show('port(*), +ship(, port_id = port.id, coast = "east") |> (town)');
SELECT show('ship(*) as a, ship(*) as b, a.tender_of = b.id |> (hail)');
SELECT show('port(*) |> (fleat)');

SELECT show('ship!!(*), hail = "auk!" |> $$(hail as name) |> update!(ship(*), returning)(*) |> (name, hail)');
SELECT dql.define('busy(*) :- port(*), fleet > 1 |> (town, fleet)');
SELECT * FROM busy;
ROLLBACK;
