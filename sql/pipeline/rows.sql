-- Orders, limits and groupings.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT in_order($$ship(*) |> #(tons desc, name descending) |> (name)$$);
SELECT in_order($$ship(*) as s, #(tons, s.id desc) |> (s.name)$$);
SELECT in_order($q$ship(*) |> #(built) |> $$(null as built), id > 1 |> +(1 as one) |> (name), #>1, #<5$q$);
SELECT in_order($$ship(*) |> #(id), #<3, #>1, #>1 |> (name)$$);
SELECT in_order($$ship(*) |> #(id), #<3 |> #(name desc), #<2, tons = null |> (name)$$);
SELECT in_order($$ship(*) |> #(id desc) |> (name, row_number:(<~ #(name)) as n)$$);
SELECT in_order($q$ship(*) |> #(1, "x", id desc), #<$n |> (name)$q$, '{"n": 1}');
SELECT show($$ship(*), #<id$$);
SELECT show($$ship(*), #<-1$$);

-- Groupings
SELECT show($$trip(*) |> %(days % 2, fee = null ~> count:(), sum:(days | days > 2) as long)$$);
SELECT show($$trip(*) |> (count:(%cargo) as kinds, max:(fee) - min:(fee))$$);
SELECT show($$trip(*), days > 99 |> %(~> 1 as one)$$);
SELECT show($$trip(*), days > 99 |> %("k" as k ~> count:(*))$$);
SELECT show($$trip(*) |> %(cargo ~> count:(*) as n), n > 1, cargo != null$$);
SELECT show($$trip(*) |> %(ship_id ~> sum:(days) as d) |> %(d ~> count:(*))$$);
SELECT show($$trip(*) |> %(ship_id ~> sum:(sum:(days) <~ #(ship_id)) as running)$$);
SELECT show($$trip(*) |> (cargo, count:(*))$$);
SELECT show($$trip(*) |> +(count:(*))$$);
SELECT show($$trip(*) |> %(sum:(days))$$);
SELECT show($$trip(*) |> %()$$);

-- The items after ~? come from one row, even where it has a null
SELECT show($$trip(*), trip_id in (11; 13) |> %(~? cargo, fee) |> ((cargo = null) != (fee = null) as one_row)$$);
SELECT show($$trip(*), ship(*), id = ship_id |> %(ship_id ~> count:(*) ~? name, built)$$);
SELECT show($$trip(*) |> %(~? max:(days))$$);

-- An order feeds the aggregates that can show it
SELECT show($$trip(*) |> #(days desc, trip_id desc) |> (cargo, ship_id)
    |> %(~> string_agg:(cargo, "<") as s, array_agg:(ship_id) as a, length:(string_agg:(%cargo, "")) as d)$$);
SELECT in_order($$trip(*) |> #(fee, trip_id) |> (jsonb_agg:(trip_id))$$);

ROLLBACK;
