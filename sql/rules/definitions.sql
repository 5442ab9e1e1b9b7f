-- Rules, snapshots and facts: local, stored, replaced and refused.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE VIEW defined AS
    SELECT name, kind, doc, source FROM dql.entities WHERE schema = 'harbor' ORDER BY name COLLATE "C";

SELECT dql.define($$busy(name, trips) :- (~~docs  Ships that sail often.  ~~) sailed(*), trips > 1;
    sailed(*) :- ship(*), trip(*), ship_id = id |> %(name ~> count:(*) as trips)
    flag("no", 1) flag("de", 2)
    busy("ghost", 0) :- (~~docs
        And one that is none.
    ~~) _(1)
    census(*) := ship(*) ~> count:(*) as ships
    flag(code, port_id @ "gb", 3)$$);
SELECT * FROM defined;
SELECT show($$busy(*)$$);
SELECT show($$port(*), flag(*), id = port_id |> (town, code)$$);
SELECT relname, relkind, reloptions FROM pg_class
    WHERE relnamespace = 'harbor'::regnamespace AND relname IN ('busy', 'census', 'flag') ORDER BY 1;

-- A fact, and a rule with one row, need no gate
SELECT show($$port(*), flag(*), census(*) ~> count:(*)$$);
SELECT show($$port(*), busy(*)$$);

-- Heads
SELECT show($$r(*) :- port(*), id = 1 |> (town)
    r(*) :- ship(*), id = 1 |> (tons, name as town)
    r(*)$$);
SELECT show($$r(1, town, null) :- port(*), id = 1
    r(id, "x", built) :- ship(*), id = 2
    r(*)$$);
SELECT show($$r(true, -1.5) :- port(*), id = 1
    r(*)$$);
SELECT show($$r(id) :- port(*)  r(*) :- port(*)$$);
SELECT show($$r(id) :- port(*)  r(id, town) :- port(*)$$);
SELECT show($$r(id) :- port(*)  r(town) :- port(*)$$);
SELECT show($$r(*) :- port(*)  r(*) := port(*)$$);
SELECT show($$r(*) :- port(*)  r(1)$$);
SELECT show($$r(a @ 1)  r(b @ 2)$$);
SELECT show($$r(1, 2)  r(3)$$);
SELECT show($$r(1 + 1; -2)  ?- r(*)$$);

-- Local definitions last for the text, hide tables, and do not see their callers' bindings
SELECT show($q$port(*) :- ship(*), id = $n |> (name)
    port(*)$q$, '{"n": 4}');
SELECT show($$towns(*) :- port(*) |> (town)
    _(town @ "decoy") : port
    towns(*), town > "h"$$);
SELECT show($$r(n @ 1)
    _(x @ 0)
    r(n @ 2)
    ?- r(*)$$);
SELECT in_order($$newest(*) :- ship(*), built != null |> #(built desc) |> (name)
    newest(*), #<2$$);
SELECT show($$broken(*) :- port(*) |> (nope)
    port(*)$$);
SELECT show($$flag("no", 1)$$);
SELECT show($$?- flag("no", 1) |> exists(*)$$);

-- A simple rule is an updatable view
SELECT dql.define($$small(id, name) :- ship(*), tons < 300$$);
UPDATE small SET name = upper(name) WHERE id = 2 RETURNING *;

-- Defining again keeps the grants, and may change the kind
CREATE ROLE regress_dql_reader;
GRANT SELECT ON small TO regress_dql_reader;
SELECT dql.define($$tiny(*) :- small(*), id > 2$$);
SELECT dql.define($$small(tons) :- ship(*)$$);
SELECT dql.define($$small(tons, id) :- ship(*)
    tiny(*) :- small(*), id > 3$$);
SELECT show($$tiny(*)$$);
SELECT has_table_privilege('regress_dql_reader', 'small', 'SELECT');
SELECT dql.define($$tiny(*) := port(*), id = 1$$);
SELECT dql.define($$tiny:(x) :- x + 1$$);
SELECT dql.define($$tiny(T(*))(*) :- T(*)$$);
SELECT dql.define($$tiny(1)$$);
SELECT name, kind FROM defined WHERE name = 'tiny';
SELECT count(*) FROM pg_proc WHERE proname LIKE '%tiny';

-- A snapshot is taken again when it is defined again
DELETE FROM ship WHERE id = 4;
SELECT show($$census(*)$$);
SELECT dql.define($$census(*) := ship(*) ~> count:(*) as ships$$);
SELECT show($$census(*)$$);

-- What is refused leaves nothing behind
CREATE VIEW plain AS SELECT 1 AS one;
CREATE FUNCTION sql_function() RETURNS int LANGUAGE sql RETURN 1;
\set VERBOSITY terse
SELECT dql.define($$fine(1)  plain(*) :- port(*)$$);
SELECT dql.define($$fine(1)  port:(x) :- x$$);
SELECT dql.define($$fine(1)  sql_function(*) :- port(*)$$);
SELECT dql.define($$fine(1)  sql_function :- 2$$);
SELECT dql.define($q$fine(1)  r(*) :- port(*), id = $1$q$);
SELECT dql.define($$fine(1)  r(*) :- port(*), ship(*)$$);
SELECT dql.define($$fine(1)  r(*) :- port(*) (~~assert:"four ports" ~> count:(*) as n, n = 4 ~~)$$);
SELECT dql.define($$fine(1)  sailed(*) :- busy(*)$$);
SELECT dql.define($$fine(1)  a_rule_whose_name_leaves_no_room_for_the_word_before_it_1234(*) :- port(*)$$);
\set VERBOSITY default
SELECT to_regclass('fine') IS NULL;

-- Gates and assertions count when a rule is defined, not when it is read
SELECT dql.define($$(~~danger://dql/cardinality/cartesian ON~~)
    pairs(*) :- port(*), ship(*) ~> count:(*) as n
    three(*) :- port(*) (~~assert:"three ports" ~> count:(*) as n, n = 3 ~~)$$);
SELECT source FROM defined WHERE name = 'pairs';
INSERT INTO port VALUES (4, 'cork');
SELECT show($$pairs(*), three(~> count:(*))$$);
SELECT show($$(~~danger://dql/cardinality/cartesian ON~~)
    a(*) :- port(*), ship(*)
    b(*) :- port(*), ship(*)$$);
SELECT show($$a(*) :- port(*), ship(*) (~~danger://dql/cardinality/cartesian ON~~)
    a(*) ~> count:(*)$$);
SELECT show($$a(*) :- inbound(*) as i, outbound(*) as o, i.crates = o.crates
    a(*) ~> count:(*) (~~danger://dql/cardinality/nulljoin ON~~)$$);
SELECT name, passed FROM dql.test($$a(*) :- port(*) (~~assert:once~~)  a(*)  a(*) || a(*)$$);

-- Definitions in a function's body are local to it
CREATE FUNCTION heavier(floor int) RETURNS SETOF text LANGUAGE dql AS $$
    heavy(*) :- ship(*), tons > floor
    heavy(*) |> (name)
$$;
SELECT heavier(300);
DO LANGUAGE dql $$ by_do(n @ 1) $$;
SELECT name, kind FROM defined WHERE name IN ('heavy', 'heavier', 'by_do');

-- Facts and the types of functions follow what they use
SELECT dql.define($$step :- 2  stepped:(x) :- (~~docs One on. ~~) x + :step  steps(n @ :step)$$);
SELECT dql.define($$step :- 2.5$$);
SELECT stepped(1), n, obj_description('stepped'::regproc) FROM steps;

-- A rule that is compiled again, or drilled into, keeps its tables under another search_path
CREATE SCHEMA inland;
CREATE SCHEMA upriver;
CREATE TABLE inland.barge AS SELECT 1 AS load;
CREATE TABLE upriver.barge AS SELECT 100 AS load;
SET LOCAL search_path = harbor, inland;
SELECT dql.define($$laden(*) :- barge(*) |> (stepped:(load) as n)  convoy(*) :- barge(*) ~> {load} as barges$$);
SET LOCAL search_path = harbor, upriver;
SELECT dql.define($$step :- 4$$);
SELECT * FROM laden;
SET LOCAL search_path = harbor;
SELECT show($$convoy(*).barges(*)$$);

ROLLBACK;
