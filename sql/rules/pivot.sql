-- Pivots and melts.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$trip(*), cargo in ("wool"; "salt"; "tar") |> %(ship_id ~> sum:(days) of cargo, count:(*) of :"N {cargo}")$$);
SELECT show($$trip(*), days in (9; 4; 2), days in (2; 4) and fee > 0 |> (days as d, cargo, fee)
    ~> (max:(fee) - min:(fee)) of d$$);
SELECT show($$trip(*), ship_id in (1; 3), days < 5 |> %(~> cargo of :"ship_{ship_id}", count:(* | fee > 50) of ship_id)$$);
SELECT show($$trip(*) |> +(days > 3 as long), long in (true; false) ~> count:(*) of long$$);
SELECT show($$trip(*), cargo in ("salt") |> #(days) ~> string_agg:(cargo ++ days, ",") of cargo$$);
SELECT show($$trip(, cargo in ("salt")) ~> days of cargo$$);
SELECT show($q$trip(*), cargo in ("salt"; $1) ~> days of cargo$q$, '["oak"]');
SELECT show($$trip(*), cargo in ("salt"; "Salt") ~> days of cargo$$);
SELECT show($$trip(*), cargo in ("") ~> days of cargo$$);
SELECT show($$trip(*), cargo in ("salt") ~> days of :"{cargo}{fee}"$$);
SELECT show($$trip(*), cargo in ("salt") |> (days of cargo)$$);
SELECT dql.sql($$trip(*), cargo in ("oak"; "salt") |> %(ship_id ~> sum:(days) of cargo)$$);
SELECT show($$ship(*), id = 3, _(what, amount @ "port", port_id; "tons", tons) |> (name, what, amount)$$);

ROLLBACK;
