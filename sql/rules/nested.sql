-- Records, tree groups, paths, destructuring, narrowing and drill-down.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$port(*), id = 3 |> ({town, "Town":"{", "n":-1, "in": {"c": coast}, "l": [id, [], null], "e": {}} as r)$$);
SELECT show($$port(*) as a, port(*) as b, a.id = b.id, a.id = 1 |> ({a.id, b.id, b|2:2|})$$);
SELECT show($$port(*) |> ({id, "id": 1})$$);

-- No limit of 50 members, at any level
SELECT jsonb_array_length(jsonb_path_query_array((dql.run(format(
    'port(*) ~> {id, "in": ~> {%s}} as t', string_agg(format('"k%s": id', n), ', ')))::jsonb),
    '$[0].t[0].in[0].*')) FROM generate_series(1, 150) AS n;

-- Tree groups
SELECT show($$trip(*) |> #(days desc, trip_id) ~> {ship_id, "loads": ~> {cargo, "fees": ~> [fee]}, "ids": ~> [trip_id]}$$);
SELECT show($$trip(*) |> #(trip_id) |> %(ship_id ~> count:(*), cargo:~> [days], {days, "n": ~> [trip_id]}, sum:(days))$$);
SELECT show($$trip(*) |> #(trip_id) ~> {"all": ~> days:~> cargo:~> {trip_id}}$$);
SELECT show($$trip(*), days > 99 |> %(~> {cargo}, {cargo, "d": ~> [days]}, cargo:~> [days])$$);
SELECT show($$trip(*) |> #(trip_id) |> %(days > 3 as long, {ship_id, "c": ~> {cargo, "t": ~> [trip_id]}} ~> count:(*))$$);
SELECT show($$port(*) |> #(id) |> (count:(*), [town])$$);
SELECT show($$trip(*) ~> [max:(days)]$$);
SELECT show($$trip(*) |> (cargo:~> [days])$$);
SELECT show($$trip(*) ~> {"a": {"b": ~> [days]}}$$);

-- Paths, and the types that values take
SELECT show($$buoy(*) |> (id, state:{.at.y}, state:{.log.0.wave}, state:{."last seen"}, state:{.LAMP}, state:{.lamp} = null)$$);
SELECT show($$_(j @ '[[1, 2], {"a": 3}]') |> (j:[0.1], j:[1.a], j:{.0.0}, j:{.}, j /-> :(@:[0]))$$);
SELECT show($$buoy(*), state:{.lit} |> (id)$$);
SELECT show($$buoy(*), state:{.depth} in (7; 8.5), +between(state:{.depth}, 1, 9), +like(state:{."last seen"}, "2021%") |> (id)$$);
SELECT show($$buoy(*), state:{."last seen"} < date:("2022-01-01") |> (id)$$);
SELECT show($q$buoy(*), state:{.lamp} = $lamp, state:{.at.x} in port(|> (id)) |> (id)$q$, '{"lamp": "green"}');
SELECT show($$buoy(*), id = 1, state ~= {depth, lamp, .at.y as y}
    |> (depth / 8, -y, sqrt:(y), length:(lamp), round:(y, 0), cast:(depth, "int2"), :"{lamp}", jsonb_typeof:(y),
    _:(id = 2 -> 0; _ -> depth) + 1, _:(lamp @ "green" -> "go"), greatest:(depth, y))$$);
SELECT show($$buoy(*), state ~= {depth, lamp} |> %(~> min:(depth), max:(lamp), avg:(depth), string_agg:(lamp, ""))$$);
SELECT show($$port(*) |> (id:{.a})$$);
SELECT show($$buoy(*) |> (state:{depth})$$);

-- Destructuring
SELECT show($$buoy(*), state ~= {"at": {x, _}, "log": ~> {h, wave as w}, "lit": ~> on} |> -(state)$$);
SELECT show($$buoy(*), id = 1, state ~= {"log": ~> [.h as a], "at": axis:~> _} |> -(state)$$);
SELECT show($$_(j @ '{"a": {"x": [{"n": 1}, {"n": 2}]}, "b": 5}'), j ~= k:~> inner:~> {n} |> -(j)$$);
SELECT show($$buoy(*), state:{.log} ~= ~> {h}, h > id, port(*), port.id = h |> (buoy.id, town)$$);
SELECT show($$buoy(*), state ~= {.}$$);

-- Narrowing
SELECT in_order($$buoy(*) |> #(id desc) |> (state:{.log} as log) |> .log{h, .wave as w}$$);
SELECT show($$buoy(*) |> .state{.at.x, depth}$$);
SELECT show($$buoy(*) |> .state{depth, .at.x as depth}$$);

-- Drill-down
SELECT in_order($$ship(*), trip?(*), ship_id = id |> %(name ~> {built, "trips": ~> {fee, "long": days > 3}} as t)
    .t(*).trips(*), trips.long |> #(fee) |> (name, built + 1, fee)$$);
SELECT in_order($$trip(*) |> %(ship_id ~> {fee, cargo} as t) |> *(t as loads) .loads(*) ^$$);
SELECT dql.define($$loads(*) :- trip(*) |> %(ship_id ~> {cargo, days} as loads)
    fleet(*) :- loads(*) ~> {*} as all$$);
SELECT show($$fleet(*).all(*).loads("salt", d)$$);
SELECT show($$trip(*) ~> [days] as t .t(*)$$);
SELECT show($$loads(*).loads(a)$$);

-- An argument becomes an integer or a boolean where nothing else fits
SELECT show($$buoy(*) |> %(~> bool_or:(state:{.lit}), max:(repeat:("-", state:{.at.x})))$$);

ROLLBACK;
