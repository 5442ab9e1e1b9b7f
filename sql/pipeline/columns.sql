-- The pipes on columns.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$port(*), id = 1 |> (town, (id), id + 1, UPPER:(town), *, town as Id_2)$$);
SELECT show($$port(*) |> (id, town as ID)$$);
SELECT show($q$port(*) as p, ship(*) as s, s.port_id = p.id, s.id = 1 |> (s|1:2|, p|-1|, |-3|, /^t.*n$/)$q$);
SELECT show($$port(*) |> (|3:2|)$$);
SELECT show($$port(*) |> (|0|)$$);
SELECT show($$port(*) |> (q.*)$$);
SELECT show($$port(*) |> (/T/)$$);
SELECT show($$port(*) |> (/(/)$$);
SELECT show($$port(*), |1|<|1| or |1|=2 |> (|2:|)$$);

SELECT show($$port(*), id = 1 |> +(id * 2, town, 1 as one) |> (_.town_2, expr_4)$$);
SELECT show($$port(*), id = 1 |> -(/zzz/, coast, coast)$$);
SELECT show($$port(*) |> -(*)$$);
SELECT show($$port(*), id = 1 |> *(id as town, town as id, /^c/ as :"{@}{#}")$$);
SELECT show($$port(*) |> *(id as town)$$);
SELECT show($$port(*) |> *(id as a, |1| as b)$$);
SELECT show($$port(*) |> *(* as :"{id}")$$);
SELECT show($$port(*) |> *(* as :"")$$);
SELECT show($$trip(*), trip_id = 10 |> *[fee as 2, 1 as -1, -2 as 1]$$);
SELECT show($$port(*) |> *[id as 0]$$);
SELECT show($$port(*) |> *[id as 1, id as 2]$$);
SELECT show($$port(*) |> *[id as 3, town as -1]$$);

-- Covers
SELECT show($q$port(*) |> $$(coast as town, town as coast | id > 1)$q$);
SELECT in_order($q$ship(*) |> $$(null as tons) ^, colname = "tons"$q$);
SELECT show($q$port(*) |> $$(1 as id, 2 as id)$q$);
SELECT show($q$port(*) |> $$(id + 1)$q$);
SELECT show($q$port(*), id = 1 |> $(:"<{@}>")(/o/)$q$);
SELECT show($q$port(*) |> $(_:(@ "west" -> "W"; _ -> "?"))(coast | id < 3)$q$);
SELECT show($q$port(*), id = 1 |> +$(length:())(town, coast) |> +$(:(@ * 2) as :"twice_{#}")(id)$q$);
SELECT show($q$port(*) |> +$(upper:() as :"{@}")(town)$q$);
SELECT show($q$port(*) |> $(1)(id)$q$);

ROLLBACK;
