-- Tests with arguments, a table's name in its interior, sparse headers, and pivots over relations.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show('trip(*), +inbound(cargo, _) |> (trip_id)');
SELECT show('trip(*), \+outbound(days + 1, cargo) |> (trip_id)');
SELECT show('dry("salt"; "wool")  trip(*), +dry(cargo) |> (trip_id)');
SELECT show('_(d @ "2004-09-12") : day  ship(*), +day(built) |> (name)');
SELECT show('among(T(*))(*) :- port(*), +T(id)  among(ship(|> (port_id)))(|> (town))');
SELECT show('line(1; 2)  port(*), +line(id) |> (id)');
SELECT show('trip(*), +inbound(cargo)');
SELECT show('trip(*), +inbound(kargo, _)');
SELECT show('r(id) :- port(*)  r(id) :- ship(*), +r(id)  r(*)');

SELECT show('ship(*), port(, port.id = port_id |> (port.town)) as p |> (name, p.town)');
SELECT show('port(, port.id = 1 |> (port.*)) as p |> (p.town)');
SELECT show('ship(*), ship(, ship.id = t.tender_of) as t |> (ship.name, t.name as tender)');
SELECT show('port(, id = 1) as p, port.id = 1');

SELECT show('_(id, a?, n, b? @ 1, 10; 2, 20, _(b @ "x"); _(a, B @ 5, "y"), 3, 30)');
SELECT show('flag(id, note? @ 1; 2, _(note @ "torn"))  flag(*)');
SELECT show('_(id, a? @ 1, 2)');
SELECT show('_(id, a? @ 1, _(id @ 2))');
SELECT show('_(id, a? @ 1, _(a @ 2), _(a @ 3))');
SELECT show('_(id, a? @ 1, _(a @ 2, 3))');

SELECT show('inbound(|> (crates, cargo)) as a || outbound(|> (crates as n, cargo as c)) as b, a|*| = b|*|');
SELECT show('inbound(*) as a ; _(cargo @ "oak") as b, a|*| = b|*|');

SELECT dql.define('goods(k @ "salt"; "oak"; "salt")');
SELECT show('trip(*), cargo in goods(*) ~> sum:(days) of cargo');
SELECT show('spread(T(*), K(k))(*) :- T(*), cargo in K(*) |> %(ship_id ~> sum:(days) of cargo)
             trip(*) |> spread("wool"; "salt")(*)');
SELECT show('_(n @ 2) ; _(n @ 9) : few  trip(*), days in few(*) ~> count:(*) of :"d{days}"');
SELECT show('trip(*), cargo in ("oak"), cargo in goods(*) ~> sum:(days) of cargo');
SELECT show('trip(*), cargo in inbound(|> (cargo)) ~> sum:(days) of cargo');
ROLLBACK;
