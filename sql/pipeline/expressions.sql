-- Functions, cases, subqueries and windows.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$trip(*), trip_id = 12 |> (7 / days, 7 % days, fee / days, days ++ fee, "a" ++ "b", null ++ "b")$$);
SELECT show($$port(*), id = 3 |> (coalesce:(coast, town), nullif:(id, 3), greatest:(id, 5), trim:("..a.", "."))$$);
SELECT show($$_(x @ cast:(2.345, "float8")) |> (round:(x, 2), round:(x), cast:(x, "numeric(3,1)"), cast:("{1}", "int[]"))$$);
SELECT show($$_(cast:(1, "int; select 1"))$$);
SELECT show($$_(cast:(1, "nothing"))$$);
SELECT show($$_(cast:(1, "internal"))$$);
SELECT show($$port(*) |> (cast:(1, town))$$);
SELECT show($$_(cast:(true, "date"))$$);
SELECT show($$ship(*), id = 3 |> (date:(built, "1 year", "+1 day"), datetime:(built, "-90 minutes"), date:("now") > built)$$);
SELECT show($$_(nullif:(1))$$);
SELECT show($$_(coalesce:(%1))$$);
SELECT show($$_(now:(*))$$);
SELECT show($$_(lower:(1))$$);
SELECT show($$_(lowr:("A"))$$);
SELECT show($$_(lenght:("A"))$$);
SELECT show($$_(pg_catalog.lower:("A"), harbor.lower:("A"))$$);
SELECT show($$_(port:(1))$$);

-- Cases
SELECT show($$ship(*) |> (name, _:(tons > 200, port_id = 1 -> "a"; tons = null -> "b") as k)$$);
SELECT show($$ship(*) |> (name, _:(tons @ 250, 900 -> 1; null -> 2; _ -> 0.5) as k)$$);
SELECT show($$generate_series(1, 200)(*) |> (_:(floor:(random:() * 2) @ 0 -> true; 1 -> true) as once) |> %(once)$$);
SELECT show($$ship(*) |> (_:(_ -> 1))$$);
SELECT show($$ship(*) |> (_:(id = 1 -> 1; _ -> 2; id = 2 -> 3))$$);

-- Scalar subqueries
SELECT show($$ship(*) |> (name, trip:(, ship_id = id |> #(days desc), #<1 |> (cargo)) as longest)$$);
SELECT show($$inbound(*) |> %(cargo) |> +(outbound:(*.(cargo) ~> count:(*)) as n)$$);
SELECT show($$port(*) as p |> (town, _:(, ship(*), trip(*), ship_id = ship.id, port_id = p.id ~> sum:(days)))$$);
SELECT show($$port(*) |> (ship:(, id = 1))$$);
SELECT show($$port(*) |> (ship:(|> (id)))$$);

-- Windows
SELECT in_order($$trip(*) |> #(trip_id) |> (sum:(days <~ %(ship_id)) as a, count:(* <~ #(days), range(-2, .)) as b,
    count:(<~ #(days) groups(+1, _)) as c, sum:(days | fee > 20 <~ #(trip_id), rows(_, -1)) as d)$$);
SELECT show($$trip(*) |> (trip_id, rank:(<~ #(days)) as r), trip_id > 12$$);
SELECT show($$trip(*) |> (rank:())$$);
SELECT show($$trip(*) |> (upper:(cargo <~))$$);
SELECT show($$trip(*) |> (sum:(days <~ #(days), rows(+1, -1)))$$);

-- Parameters and arguments
SELECT show($q$_(a, b, c, d @ $1, $2 + 1, $3, $4)$q$, '["x", 2.5, true, {"k": 1}]');
SELECT show($q$port(*), id = $id$q$);
SELECT show($$port(*), id = wanted$$, '{"wanted": 1}');
CREATE FUNCTION ships(lo int, names text[], n int) RETURNS SETOF text LANGUAGE dql AS $$
    ship(_, name, _, tons, _, _), tons >= lo, name in names |> #(name), #<n |> (name)
$$;
SELECT ships(250, '{auk,crake,dunlin,brant}', 2);
CREATE FUNCTION town_of(id int) RETURNS text LANGUAGE dql AS $$ port(id, town, _) $$;
SELECT town_of(2);
CREATE FUNCTION clash(id int) RETURNS text LANGUAGE dql AS $$ port(*), id = 1 |> (town) $$;

ROLLBACK;
