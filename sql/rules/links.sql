-- Joining by links and by foreign keys.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$ship(*) & port(*) |> (name, town)$$);
SELECT show($$port(*) & ship?(*), coast = null |> (town, name)$$);
SELECT show($$port(, coast = "east") as p && trip(*) as t |> (p.town, ship.name, t.cargo)$$);
SELECT show($$port(*) && trip?(*) |> %(town ~> count:(trip_id))$$);
SELECT show($$ship(_, name, _, _, _, _), name = "auk" & trip(_, _, cargo, _, _)$$);
SELECT show($$port(*) & trip(*)$$);
SELECT show($$ship(*) & ship(*)$$);
SELECT show($$port(*) |> (id) & ship(*)$$);
SELECT show($$port(*) & nowhere(*)$$);
SELECT show($$port(|> (town)) & ship(*)$$);

CREATE TABLE dock (port_id int REFERENCES port, number int, PRIMARY KEY (port_id, number));
CREATE TABLE stay (ship_id int REFERENCES ship, at_port int, at_number int,
    FOREIGN KEY (at_port, at_number) REFERENCES dock);
INSERT INTO dock VALUES (1, 1), (1, 2);
INSERT INTO stay VALUES (4, 1, 2);
SELECT show($$stay(*) & dock(*) |> (ship_id, number)$$);
SELECT show($$port(*) && trip(*)$$);

-- Contexts
SELECT dql.define($$port&ship(*) within home :- (~~docs Where it lies. ~~) port(*), ship(*), port.id = port_id
    trip&ship(*) within home :- ship(*) as s, trip(*), s.id = ship_id, +long(days)
    ship&ship(*) within fleet :- ship(*) as a, ship(*) as b, b.tender_of = a.id
    long(d) :- d > 3
    voyages(*) :- under home: port(*) && trip(*) |> (town, trip_id)$$);
SELECT show($$voyages(*)$$);
SELECT show($$under fleet: ship(*) as mother & ship(*) as tender |> (mother.name, tender.name)$$);
SELECT show($$under harbor.home: trip(*) & ship(*) ~> count:(*)$$);
SELECT show($$under home: port(*) & trip(*)$$);
SELECT show($$under away: port(*) & ship(*)$$);

-- A link has no direction, and the rules that use it follow it
SELECT dql.define($$ship&port(*) within home :- port(*), ship(*), port.id = (port_id + 1)$$);
SELECT dql.define($$long(d) :- d > 8$$);
SELECT name, doc FROM dql.entities WHERE kind = 'link' AND schema = 'harbor' ORDER BY name COLLATE "C";
SELECT show($$voyages(*)$$);

-- A local link hides a stored one
SELECT show($$port&ship(*) within home :- port(*), ship(*), port.id = ship.id
    under home: port(*) & ship(*) |> (town, name)$$);

SELECT show($$port&ship(*) within c :- port(*), trip(*), id = ship_id$$);
SELECT show($$port&ship(*) within c :- port(*), ship(*), port.id = port_id |> (town)$$);
SELECT show($$port&ship(*) within c :- port(*), ship(*), nope = port_id$$);

-- A link may start at the table of an interior
SELECT show($$port(*), +ship(* & trip(*), port_id = port.id, days > 5) |> (town)$$);

ROLLBACK;
