-- Set operations and bindings.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$inbound(*) || port(|> (town, id))$$);
SELECT show($$inbound(*) || outbound(*)$$);
SELECT show($$inbound(*) || port(*)$$);
SELECT show($$inbound(*) |;| outbound(*), crates = 3$$);
SELECT show($$inbound(*) |;| outbound(|> +(1 as more))$$);
SELECT show($$inbound(*) - outbound(*)$$);
SELECT show($$_(a @ null) ; _(b @ "2020-01-01") ; _(a @ 1) ; ship(, id = 1 |> (built as b))$$);
SELECT show($$inbound(*) as i ; port(*) as p, p.id = 1 or p.crates = 7 |> (i.cargo, p.town)$$);
SELECT in_order($$port(*) |> #(id desc), #<1 |> (id) || ship(|> #(id), #<1 |> (id)) |> #(id)$$);

-- Filters that mention both sides
SELECT show($$inbound(*) as i |;| outbound(*) as o, i.* = o.*$$);
SELECT show($$inbound(*) |;| outbound(*), crates != 3, inbound.cargo = outbound.cargo, cargo != "tar"$$);
SELECT show($$inbound(*) as i ; outbound(*) as o, i.cargo = o.cargo, i.crates >= o.crates$$);
SELECT show($$inbound(*) as i |;| outbound(*) as o, #<9, i.crates < o.crates$$);
SELECT show($$inbound(*) as i, outbound(*) as o, i.* = o.*$$);

-- Bindings
SELECT show($$heavy(name) : ship(*), tons > 300
    ship(*), tons = null |> (name) : heavy
    heavy(*)$$);
SELECT show($$ship(*), id = 1 : ship
    ship(*) |> (name)$$);
SELECT show($$later(*) : early
    _(n @ 1) : later
    early(*)$$);
SELECT show($$_(n @ 1) : a
    a(*) : b
    b(*) : a
    a(*)$$);
SELECT show($$port(*) |> (nope) : unused
    port(*)$$);
SELECT show($$_(a @ 1) : t
    _(b @ 1) : t
    t(*)$$);
SELECT show($$_(n @ 1) : one_two
    OneTwo(*), one_tow(*)$$);
SELECT show($$port(*) |> (random:() as r), #<1 : once
    once(*) as a, once(*) as b |> (a.r = b.r as same)$$);

ROLLBACK;
