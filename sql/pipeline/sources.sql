-- Tables, patterns, interiors, anonymous tables and functions as sources.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$port()$$);
SELECT show($$harbor.port(*), port.id = 2$$);
SELECT show($$main.port(*) as p |> (p.town)$$);
SELECT show($$nowhere.port(*)$$);
SELECT show($$prot(*)$$);
SELECT show($$port(*) as p |> (port.town)$$);

-- Patterns
SELECT show($$port(n, "kiel", _)$$);
SELECT show($$port(n, _, null)$$);
SELECT show($$ship(n, _, n, _, _, _)$$);
SELECT show($$ship(n, _, _, _, _, (n - 1))$$);
SELECT show($q$ship(_, what, _, $t, _, _)$q$, '{"t": 250}');
SELECT show($$port(a, b)$$);
SELECT show($$port(_, _, _) ~> count:(*)$$);

-- Interiors
SELECT show($$ship(, tons > 200, ship.id > 1 |> (name)) |> (ship.name)$$);
SELECT show($$ship(, s.id = 1) as s |> (name)$$);
SELECT show($$ship(*, id < 3 |> (id, id)) |> (ship.id_2)$$);
SELECT show($$ship(|> (name)), tons > 1$$);

-- Anonymous tables
SELECT show($$_(1, "a"; 2.5, null)$$);
SELECT show($$_(k ---- 1; 2) as t, t.k > 1$$);
SELECT show($$_(k, k @ 1, 2)$$);
SELECT show($$_(a, b @ 1)$$);
SELECT show($$_(1; "x")$$);
SELECT show($$_(1; true)$$);
SELECT show($$port(*), _(what, value @ "town", town; "coast", coast), id = 3 |> (what, value)$$);

-- Functions
SELECT show($$generate_series(1, 2)(*)$$);
SELECT show($$port(*), generate_series(2, id)(n) |> (town, n)$$);
SELECT show($$port(*), generate_series?(3, id)(n) |> (town, n)$$);
SELECT show($$string_to_table("a,b", ",")(, |1| != "a")$$);
SELECT show($$buoy(*), jsonb_each(state)(k, _), id = 2 |> (k)$$);
SELECT show($$generate_series(port(*))(*)$$);
SELECT show($$generate_seris(1, 2)(*)$$);

-- Meta-ize
SELECT in_order($$trip(*) |> +(days > 1 as long, [1] as list) ^$$);
SELECT in_order($$port(*) as a, port(*) as b, a.id = b.id ^, colpos > 3$$);
SELECT in_order($$inbound(?)$$);
CREATE TABLE nothing ();
SELECT show($$nothing(^)$$);
SELECT show($$nothing(*) ~> count:(*)$$);

ROLLBACK;
