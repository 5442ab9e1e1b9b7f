-- Blocks, namespaces and directives.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

-- Local to a text
SELECT show($$(~~ddl:"chart" scale :- 10  far(*) :- _(n @ :scale)
    (~~ddl:"sea" deep(*) :- chart.far(*) ~~) ~~)
    scale :- 1
    chart::sea.deep(*), main::chart.far(*.(n)) |> +(:scale, :chart.scale)$$);
SELECT show($$(~~ddl:"chart" far(1) ~~)  enlist!("chart")  far(*)$$);
SELECT show($$(~~ddl:"chart" far(1) ~~)  enlist!("chart") |> delist!(*)  far(*)$$);
SELECT show($$(~~ddl:"chart" far(1) ~~)  delist!("chart")$$);
SELECT show($$(~~ddl:"chart" far(1) ~~)  unconsult!("chart")$$);
SELECT show($$port(*) (~~ddl r(1) ~~) r(*)$$);
SELECT show($$(~~ddl port(*) ~~)$$);
SELECT to_regnamespace('chart') IS NULL, current_setting('search_path');

-- Stored: a body looks in its own schema first
SELECT dql.define($$(~~ddl:"chart"
    port(id, town @ 9, "atlantis")
    towns(*) :- port(*) |> (town)
    first(T(*))(*) :- T(*), port(*) |> (:scale as s, port.town), #<1
    scale :- 10
    (~~ddl:"Deep Sea" ~~)
    ~~)
    scale :- 1
    both(*) :- chart.towns(*) || port(|> (town))$$);
SELECT nspname FROM pg_namespace WHERE nspname LIKE 'chart%' ORDER BY 1;
SELECT show($$both(*)$$);
SELECT show($$ship(*) |> chart.first(*) |> +(:scale)$$);

-- Enlisting is as SET would do it
SAVEPOINT before;
SELECT show($q$enlist!($ns) |> engage!(*)$q$, '{"ns": "main::chart"}');
SELECT show($$enlist!("chart::Deep Sea")$$);
SHOW search_path;
SELECT show($$towns(*), port(~> count:(*))$$);
SELECT show($$part!("chart")$$);
SELECT show($$towns(*)$$);
SELECT show($$ship(*) |> first(*)$$);
SELECT show($$chart.towns(*)$$);
SELECT show($$delist!("chart")$$);
ROLLBACK TO before;
SHOW search_path;
SELECT show($$towns(*)$$);

-- A rule follows a function that it found in a namespace no longer enlisted
SELECT dql.define($$(~~ddl:"chart" fathom :- 2 ~~)  enlist!("chart")  depth(*) :- _(m @ :fathom)  delist!("chart")$$);
SELECT dql.define($$(~~ddl:"chart" fathom :- 1.83 ~~)$$);
SELECT * FROM depth;

SELECT show($$enlist!("nowhere")$$);
SELECT show($$enlist!(chart)$$);
SELECT show($q$enlist!($1)$q$, '[null]');
SELECT show($$enlist!("a", "b")$$);
SELECT show($$enlist!("chart") |> consult!(*)$$);
SELECT show($$imprint!("chart")$$);
SELECT show($$_("chart") |> enlist!(*)$$);

-- Dropping
SELECT show($$unconsult!("chart")$$);
DROP VIEW "both";
SELECT show($$unconsult!("chart")$$);
SELECT show($$chart.towns(*)$$);
SELECT show($$enlist!("chart")$$);
SELECT dql.define($$(~~ddl:"chart" one(1) ~~)$$);
SELECT show($$chart.two(*)$$);

-- Files.  The storage of an empty temporary table holds the text, and goes with the rollback.
CREATE TEMP TABLE shelf ();
CREATE FUNCTION file(contents text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    object oid := lo_from_bytea(0, convert_to(contents, 'UTF8'));
BEGIN
    PERFORM lo_export(object, pg_relation_filepath('shelf'));
    RETURN jsonb_build_array(pg_relation_filepath('shelf'));
END $$;
SELECT show('consult!($1, "lib") lib::more.two(*)', file(U&'\FEFF' ||
    E'-- a library\r\n(~~ddl:"more" two(*) :- lib.one(n) |> (n + 1) ~~)\r\none(1)\r\n'));
SELECT show('reconsult!("lib", $1) lib::more.two(*)', file('one(41)'));
SELECT show('consult!($1, "lib")', file(''));
SELECT show('reconsult!("nowhere", $1)', file(''));
SELECT show('consult!($1, "bad")', file('one(1) port!!(*) |> delete!(port(*))(*)'));
SELECT to_regnamespace('bad') IS NULL;
SELECT show($$mount!("no_such_server", "far")$$);

-- No right that SQL would not give
CREATE ROLE regress_dql_guest;
SET LOCAL ROLE regress_dql_guest;
SELECT show($$consult!("PG_VERSION", "mine")$$);
SELECT show($$unconsult!("lib::more")$$);
SELECT show($$lib.one(*)$$);
\set VERBOSITY sqlstate
SELECT dql.define($$(~~ddl:"mine" one(1) ~~)$$);
SELECT dql.define($$one(1)$$);

ROLLBACK;
