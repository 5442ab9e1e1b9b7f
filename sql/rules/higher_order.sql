-- Rules that take tables and values.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT dql.define($$top(T(*), n)(*) :- T(*), #<n
    by_days(T(*))(*) :- T(*) |> #(days desc, trip_id)
    doubled(T(*))(*) :- T(*) || T(*)
    ends(T(*))(*) :- T(, #<1) || T(|> #(trip_id desc), #<1)
    labeled(word, T(*))(label, id) :- T(*) |> +(word as label)
    sums(T(a, b), k)(*) :- T(*) |> ((a + b) * k as s)
    trips_of(ship)(*) :- trip(*), ship_id = ship
    gear("deck")(item @ "rope"; "mop")
    gear("galley")("pan")
    gear("hold")(item) :- trip(*), days > 8 |> (cargo as item)$$);

-- An order lasts in and out
SELECT in_order($$trip(*) |> by_days(*) |> top(2)(*) |> (trip_id)$$);
SELECT in_order($q$top(trip(|> #(fee, trip_id desc)), $n)(*) |> (top.trip_id)$q$, '{"n": 3}');
SELECT show($$trip(*) |> by_days(*) |> ends(*) |> (trip_id)$$);
SELECT in_order($$trip(*) |> by_days(, days < 9 |> (trip_id)), #<1$$);

-- Arguments
SELECT show($$doubled(port)(*) ~> count:(*)$$);
SELECT show($$port(*), id = 1 : first
    doubled(doubled(first)(*))(n, _, _)$$);
SELECT show($$doubled(harbor.port)(~> count:(*))$$);
SELECT dql.sql($$doubled(port(*))(*) |> (id)$$);
SELECT show($$port(*) |> labeled("x", @)(*), labeled.id = 1$$);
SELECT show($$sums(1, 2; 3, 4 & 10)(*)$$);
SELECT show($$ship(*), id = 1, sums(id, tons & 2)(*) |> (s)$$);
SELECT show($$ship(*) |> (id, tons) |> sums(1)(*), s > 300$$);
SELECT show($$sums(port(*), 1)(*)$$);
SELECT show($$top(1, 1)(*)$$);
SELECT show($$top(port(*), ship(*))(*)$$);
SELECT show($$top(port, ship)(*)$$);
SELECT show($$ship(*), top(tons, 1)(*)$$);
SELECT show($$top(port(*))(*)$$);
SELECT show($$top(*)$$);
SELECT show($$port(*) |> tpo(1)(*)$$);
SELECT show($$port(*) |> generate_series(1)(*)$$);

-- A column to the left makes the call lateral
SELECT show($$ship(*) as s, trips_of?(s.id)(~> count:(*) as n) |> (name, n)$$);
SELECT show($$ship(*) |> (name, trips_of:(id)(~> max:(days)))$$);
SELECT show($$ship(*), \+trips_of(id)(*) |> (name)$$);
SELECT show($$with_crates(n)(*) :- outbound(*), crates = n
    inbound(*), with_crates(crates)(*) |> %(inbound.cargo)$$);

-- Literal parameters
SELECT show($$gear("deck")(*)$$);
SELECT show($$gear(place)(*), place != "deck"$$);
SELECT show($$gear(place)(p, thing), p = "hold"$$);
SELECT show($$gear(_)(~> count:(*))$$);
SELECT show($$_(place @ "galley"; "bridge"), gear(place)(*)$$);
SELECT show($$pick(1)(*) :- _(x @ "one")  pick(n)(*) :- _(x @ "any")  ?- pick(1)(*)$$);
SELECT show($$r(T(*))(*) :- T(*)  r(n)(*) :- _(n)$$);

-- Gates and assertions count at each use
SELECT dql.define($$cross(A(*), B(*))(*) :- A(*), B(*) ~> count:(*) as n
    checked(T(*))(*) :- T(*) (~~assert:"not empty"~~)$$);
SELECT show($$cross(port, ship)(*)$$);
SELECT show($$cross(port, ship)(*) (~~danger://dql/cardinality/cartesian ON~~)$$);
SELECT show($$open(T(*))(*) :- (~~danger://dql/cardinality/cartesian ON~~) T(*), port(*) ~> count:(*)
    ship(*), trip(*) |> open(*)$$);
SELECT show($$port(*) |> checked(*) ~> count:(*)$$);
SELECT show($$port(*), id > 9 |> checked(*)$$);

-- A body is bound at each call, but never has the caller's parameters
\set VERBOSITY terse
SELECT dql.define($q$above(n)(*) :- ship(*), tons > $n $q$);
SELECT dql.define($$later(n)(*) :- not_yet(*), k = n$$);
SELECT show($$later(1)(*)$$);
CREATE TABLE not_yet AS SELECT 1 AS k;
SELECT show($$later(1)(*)$$);

-- An assertion that reads a table parameter leaves the SQL as it is
SELECT dql.sql($$same(T(*))(*) :- T(*) (~~assert |> equals(*) <| T(*) ~~)  port(*), id > 1 |> same(*)$$);
SELECT show($$same(T(*))(*) :- T(*), id > 2 (~~assert , +T(*.(id)) |> forall(*) ~~)  port(*), id > 1 |> same(*)$$);
SELECT show($$same(T(*))(*) :- T(*), id > 2 (~~assert |> equals(*) <| T(*) ~~)  port(*), id > 1 |> same(*)$$);

ROLLBACK;
