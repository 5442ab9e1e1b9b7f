-- Comparisons, nulls, membership and tests.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$ship(*), tons != 250 |> (name)$$);
SELECT show($$ship(*), tons !== 250 |> (name)$$);
SELECT show($$ship(*), tons = null or port_id == null |> (name)$$);
SELECT show($$ship(*), !(tons = 250), !(built > "2020-01-01") |> (name)$$);
SELECT show($$ship(*), (id = 1; id = 2 and tons > 300; name = "crake") |> (name)$$);
SELECT show($$ship(*), tons$$);
SELECT show($$ship(*), built > "soon"$$);

-- Membership
SELECT show($$ship(*), tons not in (900; 1) |> (name)$$);
SELECT show($$ship(*), tons not in (900; null) |> (name)$$);
SELECT show($$ship(*), (name, built) in ("auk", "1990-04-01"; "brant", "1990-04-01") |> (name)$$);
SELECT show($$ship(*), (id, tons) in (1; 2)$$);
SELECT show($$ship(*), id not in trip(|> (ship_id)) |> (name)$$);
SELECT show($$ship(*), (id, 2) in trip(|> (ship_id, days)) |> (name)$$);
SELECT show($$ship(*), built in _("2011-02-28") |> (name)$$);
SELECT show($$ship(*) |> (name, id in trip(|> (ship_id)) as sailed)$$);
SELECT show($q$ship(*), name not in $names |> (name)$q$, '{"names": ["auk", "crake"]}');
SELECT show($q$ship(*), id in $none |> (name)$q$, '{"none": []}');
SELECT show($$ship(*), \+_(name, tons @ "auk", 900; "brant", 1) |> (name)$$);

-- Predicates
SELECT show($$ship(*), +like(name, "%a_t"), \+ilike(name, "A%") |> (name)$$);
SELECT show($$ship(*), +between(built, "2000-01-01", "2011-02-28") |> (name)$$);
SELECT show($$ship(*), +starts_with(name, "d") |> (name)$$);
SELECT show($$ship(*), +like(name)$$);
SELECT show($$ship(*), +trip(id, 1)$$);

-- Tests, whose = matches nulls
SELECT show($$inbound(*) as i, +outbound(, crates = i.crates) |> %(cargo)$$);
SELECT show($$inbound(*), \+outbound(*.(cargo, crates))$$);
SELECT show($$inbound(*), +outbound(*.*) |> %(cargo)$$);
SELECT show($$ship(*), +trip(, t.ship_id = id, t.days > 5) as t |> (name)$$);
SELECT show($$port(*) as p, \+ship(, port_id = p.id, \+trip(, ship_id = ship.id, cargo = "salt")) |> (town)$$);
SELECT show($$ship(*), +trip(*.(name))$$);
SELECT show($$ship(*).(id)$$);

-- A window in a filter sees the rows that reach it
SELECT show($$trip(*), days > 2, row_number:(<~ #(days)) = 1, ship(*), id = ship_id |> (trip_id, name)$$);
SELECT show($$trip(*), sum:(days) > 2$$);

ROLLBACK;
