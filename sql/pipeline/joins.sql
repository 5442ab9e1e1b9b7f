-- Join conditions, outer joins, USING, unification and lateral sources.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

-- In join position = does not match nulls, at any depth
SELECT show($$inbound(*) as i, outbound(*) as o, i.crates = o.crates |> %(i.cargo)$$);
SELECT show($$inbound(*) as i, outbound(*) as o, (i.crates = o.crates; false) |> %(i.cargo)$$);
SELECT show($$inbound(*) as i, outbound(*) as o, !(i.crates = o.crates), i.cargo = o.cargo$$);
SELECT show($$inbound(*) as i, outbound(*) as o, coalesce:(i.crates = o.crates, false) |> %(i.cargo)$$);
SELECT show($$inbound(*) as i, outbound(*) as o, i.cargo = o.cargo and o.crates = null |> (i.cargo)$$);
SELECT show($$inbound(*) as i, outbound(, crates = i.crates) |> %(i.cargo)$$);
SELECT show($$inbound(*) as i, outbound(i.crates, what) |> %(what)$$);
SELECT show($$(~~danger://dql/cardinality/nulljoin ON~~) inbound(*) as i, outbound(, crates = i.crates) |> %(i.cargo)$$);
SELECT show($$(~~danger://dql/cardinality/nulljoin ON~~) inbound(*), outbound(*.(crates)) |> %(crates)$$);

-- Outer joins
SELECT show($$port(*) as p, ship?(*) as s, s.port_id = p.id |> (town, name)$$);
SELECT show($$port?(*) as p, ship(*) as s, s.port_id = p.id |> (town, name)$$);
SELECT show($$port?(*) as p, ship?(*) as s, s.port_id = p.id |> (town, name)$$);
SELECT show($$port(*) as p, ship?(*) as s, tons > 300, s.port_id = p.id |> (town, name)$$);
SELECT show($$port(*) as p, ship?(, tons > 300 |> +("big" as size)) as s, s.port_id = p.id |> (town, size)$$);
SELECT show($$port(n, town, _), ship?(_, name, n, 250, _, _) |> (town, name)$$);
SELECT show($$port(*), ?_(coast, sea @ "west", "north sea") |> (town, sea)$$);
SELECT show($$port?(*), coast != null, ship(*), port_id = port.id |> (name)$$);
SELECT show($$port?(*) |> (id as p), ship(*), port_id = p |> (name)$$);
SELECT show($$port?(*) as p, ship?(*) as s, s.port_id > p.id$$);
SELECT show($$port?(*) as p, ship(, port_id = p.id)$$);

-- USING
SELECT show($$inbound?(*) as i, outbound?(*.(cargo)), i.cargo = "tar"$$);
SELECT show($$inbound?(*), outbound(*).(cargo), trip?(*.(cargo)) |> %(cargo, days)$$);
SELECT show($$inbound?(, crates = 7), outbound?(*).*, _(cargo, price @ "tar", 2)$$);
SELECT show($$inbound(*), outbound(*), trip(*.(cargo))$$);
SELECT show($$inbound(*), outbound(*.(cargo, cargo))$$);
SELECT show($$port(*), trip(*).*$$);

-- Unification
SELECT show($$ship(s, name, _, _, _, _), trip(_, s, "salt", days, _)$$);
SELECT show($$ship(*) as s, _(s.built, era @ "1990-04-01", "old") |> (name, era)$$);
SELECT show($$ship(*) as s, _(t.id, era @ 1, "old")$$);
SELECT show($$ship(*), port(*), port_id = port.id, _(id @ 1)$$);
SELECT show($$port(*), +_(1), ship(_, name, id, _, _, _) |> (town, name)$$);

-- What is closed is one source
SELECT show($$trip(*) |> #(days desc), #<2, ship(*), id = ship_id |> (name, _.days)$$);
SELECT show($$ship(*) as s, trip(, ship_id = s.id |> #(days desc), #<1) |> (name, days)$$);
SELECT show($$ship(*) as s, trip?(, ship_id = s.id ~> sum:(days) as total) |> (name, total)$$);

-- The cartesian gate
SELECT show($$port(*), ship(*)$$);
SELECT show($$port(*), ship(*), trip(*), port_id = port.id$$);
SELECT show($$port(*), ship(*), trip(*), ship_id = ship.id, port_id = port.id ~> count:(*)$$);
SELECT show($$port(*), ship(*), #(town), trip(*), ship_id = ship.id, days = port.id$$);
SELECT show($$port(*) as p, ship(, trip(*)), port_id = p.id, days = p.id$$);
SELECT show($$port(*), +ship(, trip(*))$$);
SELECT show($$port(*), ship(~> max:(tons) as m |> +(1 as one)), inbound(^), trip(|> exists(*)), _(x @ 1; 2) ~> count:(*)$$);
SELECT show($q$ship(*), #<1 : one
    port(*), one(*), trip(*), trip_id = $t ~> count:(*)$q$, '{"t": 10}');

-- A right or full join takes an interior's filters on the left for its own, and no others
SELECT show($$port?(*), ship(, port_id = port.id, tons > 300) |> (town, name)$$);
SELECT show($$port?(*), ship?(, port_id = port.id, tons = 250 |> (name)) |> (town, name)$$);
SELECT show($$port?(*), ship?(, port_id = port.id |> %(port_id ~> count:(*) as n)) |> (town, n)$$);
SELECT show($$port?(*), ship?(, port_id = port.id, #<1)$$);
SELECT show($$port?(*), _(n @ id)$$);

-- As an interior's first step, .( ) narrows the rows that the next steps see
SELECT show($$ship(|> (id as ship_id)), trip(*.(ship_id) |> #(days desc), #<1) |> (ship_id, days)$$);
SELECT show($$ship(|> (id as ship_id)), trip(*.(ship_id) ~> count:(*) as n)$$);
SELECT show($$inbound?(*), outbound?(*.(cargo) |> %(cargo ~> count:(*) as n))$$);
SELECT dql.sql($$inbound(*), trip(*.(cargo) |> (days))$$);
SELECT show($$inbound(*), trip(*.(cargo, cargo) |> (days))$$);

SELECT show($$inbound(*), outbound(*.(cargo).(crates))$$);

-- "= null" tests for null in a join condition too
SELECT show($$inbound(*) as i, outbound(*) as o, coalesce:(i.crates, o.crates) = null |> (i.cargo, o.cargo)$$);

ROLLBACK;
