-- Function pipes, lambdas, functions, constants and predicates.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show($$port(*), id = 1 |> (town /-> substr:(2) /-> replace:("xyx", "y", @) /-> :(@ ++ @) /-> :"<{@}>" as a,
    id /-> coalesce:(null, abs:(@)) as b, id /-> :(@ + (10 /-> :(@ * 2))) as c,
    id /-> _:(@ > 0 -> "plus") as d, id /-> _:(@ 1 -> "one") as e)$$);
SELECT in_order($$trip(*) |> #(trip_id) |> (days /-> sum:(<~ #(trip_id)) /-> :(@ * 10))$$);
SELECT show($$port(*) |> (@)$$);
SELECT show($$port(*) |> (:(@ + 1))$$);

-- Functions have no types, and an argument is one value
SELECT show($$neg:(x) : 0 - x
    sq:(x) : x * x
    _(neg:(1 - 3), sq:(1.5), sq:(neg:(2)), 3 /-> sq:())$$);
SELECT show($$size:(t, limit | t > limit) : "big"
    size:(a | a < b, b) : "small"
    ship(*) |> (name, size:(tons, 250))$$);
SELECT show($$days_of:(id) : trip:(, ship_id = id ~> sum:(days))
    total:(x) : sum:(x) + 0
    ship(*) |> (days_of:(id) as d) ~> total:(d)$$);
SELECT show($$over:(x) : trip:(, days > x ~> count:(*))  ship(*) |> (over:(rank:(<~ #(id))))$$);
SELECT show($$ship(*) ~> max:(id) /-> :(trip:(|> (@), #<1))$$);
SELECT show($$sq:(x) : x * x  port(*), id = 1 |> (ship:(~> sq:(max:(id))))$$);
SELECT show($$sq:(x) : x * x  _(sq:(1, 2))$$);
SELECT show($$sq:(x) : x * x  _(sq:(%1))$$);
SELECT show($$sq:(x, x) : x  _(1)$$);
SELECT show($$f:(amount) : amuont  _(1)$$);
SELECT show($$f:(x) : f:(x)  _(1)$$);
SELECT show($$f:(x | x > 0) : 1  g:(x) : f:(x)  f:(x) : g:(x)  _(1)$$);
SELECT show($$f:(x) : 1  f:(x | x > 0) : 2  _(1)$$);

-- Function parameters
SELECT show($$twice:(f)(x) : f:(f:(x))
    four:(f:(), x) : twice:(f:())(twice:(f:())(x))
    port(*), id = 1 |> (twice:(:"({@})")(town), four:(:(@ + id), 0), town /-> four:(substr:(@, 2)))$$);
SELECT show($$on:(f:(), x) : f:(x)  _(on:(1, 2))$$);
SELECT show($$on:(f:(), x) : f:(x, x)  _(on:(abs:(), 2))$$);

-- The caller's row
SELECT show($$rate:(.., extra) : (fee / days) + extra
    span:(..{days, ship_id}, k) : (days - ship_id) * k
    trip(*), trip_id = 10 |> (rate:(.., 1), span:(.., 2), span:(10, 4, 2))$$);
SELECT show($$rate:(..) : fee  trip(*) |> (rate:())$$);
SELECT show($$sq:(x) : x * x  trip(*) |> (sq:(..))$$);
SELECT show($$span:(..{days}) : fee  _(1)$$);

-- Stored, and called from SQL
SELECT dql.define($$knots :- 20
    miles:(hours) :- (~~docs At full speed. ~~) hours * :knots
    ratio:(a, b) :- a / b
    shout:(s) :- upper:(s) ++ "!"
    length:(s) :- -1
    Trips_Of:(ship) :- trip:(, ship_id = ship ~> count:(*))
    kept:(x, unused) :- x
    short(d) :- d > 0, d < 3
    short(d) :- d = null
    +cheap(most) :- fee <= most
    apply:(f:(), x) :- f:(x)
    dig:(j, p) :- j:{p}
    total:(x) :- sum:(x)$$);
SELECT proname, pg_get_function_arguments(oid), prorettype::regtype, provolatile FROM pg_proc
    WHERE pronamespace = 'harbor'::regnamespace AND prolang = (SELECT oid FROM pg_language WHERE lanname = 'dql')
    ORDER BY proname;
SELECT name, kind FROM dql.entities WHERE schema = 'harbor' ORDER BY name COLLATE "C";
SELECT knots(), miles(2), ratio(1, 4), shout('ahoy'), "Trips_Of"(1), short(2), short(NULL), short(5);
SELECT show($$trip(*), +short(days), \+cheap(20) |> (miles:(1.5), ratio:(7, days), length:(cargo), trips_of:(ship_id))$$);
SELECT show($$trip(*) ~> total:(apply:(miles:(), days))$$);
SELECT show($$port(*), +cheap(1)$$);
SELECT show($$port(*), +short(1, 2)$$);
SELECT show($$miles(*)$$);
\set VERBOSITY terse
SELECT dql.define($$f:(x) :- nope:(x)$$);
SELECT dql.define($$f:(x) :- miles:(x, x)$$);
SELECT dql.define($$f :- 1 + true$$);
SELECT dql.define($q$f:(x) :- x + $n$q$);
SELECT dql.define($$knots :- miles:(1)$$);
\set VERBOSITY default

-- Any function that gives a boolean can be tested
SELECT show($$odd:(n) : (n % 2) = 1  port(*), \+odd(id) |> (town)$$);

-- A predicate is its condition, in join position too
SELECT show($$same(a, b) :- a = b
    inbound(*) as i, outbound(*) as o, +same(i.crates, o.crates) |> %(i.cargo)$$);
SELECT show($$same(a, b) :- a = b
    inbound(*) as i, outbound(*) as o, +same(i.crates, o.crates) |> %(i.cargo)
    (~~danger://dql/cardinality/nulljoin ON~~)$$);

-- Any type can come back to SQL, and a function may be run in a parallel worker
SELECT dql.define($$boxed:(x) :- {"v": x + 1}  inside:(j) :- j:{.v}  words:(s) :- string_to_array:(s, " ")$$);
SELECT boxed(1), inside(boxed(1)), inside('{}') IS NULL, words('a b'), words(NULL) IS NULL;
ALTER FUNCTION miles PARALLEL SAFE;
SELECT set_config(name, 'on', true) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT sum(miles(days)) FROM trip;
SELECT set_config(name, 'off', true) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');

-- The rules that use a function follow it, however indirectly
CREATE ROLE regress_dql_other;
GRANT CREATE ON SCHEMA harbor TO regress_dql_other;
GRANT SELECT ON trip TO regress_dql_other;
SELECT dql.define($$reach(*) :- trip(*), trip_id = 10 |> (miles:(days) as miles)
    far(*) :- reach(*) |> (miles as far)
    reached(*) := reach(*)
    unrelated(*) :- port(*)$$);
COMMENT ON VIEW reach IS 'set by SQL';
SET LOCAL ROLE regress_dql_other;
SELECT dql.define($$theirs(*) :- _(n @ :knots)$$);
RESET ROLE;
SELECT dql.define($$knots :- 30$$);
SELECT miles(1), reach.miles, far, reached.miles, theirs.n, obj_description('reach'::regclass)
    FROM reach, far, reached, theirs;
DROP VIEW theirs;
DROP MATERIALIZED VIEW reached;
SELECT dql.define($$knots :- 0.5$$);
SELECT far, pg_typeof(far) FROM far;
\set VERBOSITY terse
SELECT dql.define($$miles:(a, b) :- a$$);
\set VERBOSITY default
SELECT miles(4);

-- Expanding needs EXECUTE, and a holder written by hand gets no more than a definition would
REVOKE EXECUTE ON FUNCTION shout, "predicate cheap" FROM PUBLIC;
CREATE FUNCTION "higher-order rule purge"() RETURNS void LANGUAGE dql
    AS 'purge(n)(*) :- trip!!(*) |> delete!(trip(*))(*)';
CREATE FUNCTION "function odd"() RETURNS void LANGUAGE dql AS 'odd(*) :- port(*)';
SELECT show($$purge(1)(*)$$);
SELECT show($$_(odd:(1))$$);
SET LOCAL ROLE regress_dql_other;
SELECT show($$_(shout:("x"))$$);
SELECT show($$trip(*), +cheap(1)$$);

ROLLBACK;
