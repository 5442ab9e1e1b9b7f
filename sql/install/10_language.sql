-- The language

CREATE FUNCTION dql.call_handler() RETURNS language_handler
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_call_handler';
COMMENT ON FUNCTION dql.call_handler() IS 'runs a LANGUAGE dql function';

CREATE FUNCTION dql.inline_handler(internal) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_inline_handler';
COMMENT ON FUNCTION dql.inline_handler(internal) IS 'runs DO LANGUAGE dql, as dql.define does';

CREATE FUNCTION dql.validator(oid) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_validator';
COMMENT ON FUNCTION dql.validator(oid) IS 'checks a LANGUAGE dql function when it is created';

CREATE TRUSTED LANGUAGE dql
    HANDLER dql.call_handler INLINE dql.inline_handler VALIDATOR dql.validator;
COMMENT ON LANGUAGE dql IS 'pipelines, graph patterns, typed path queries, nested JSON and constraints';

-- Running a text

CREATE FUNCTION dql.run(source text, params jsonb DEFAULT '{}') RETURNS json
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_run';
COMMENT ON FUNCTION dql.run(text, jsonb) IS 'runs a text and returns its last result as JSON';

CREATE FUNCTION dql.query(source text, params jsonb DEFAULT '{}') RETURNS SETOF record
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_query';
COMMENT ON FUNCTION dql.query(text, jsonb) IS 'runs a text and returns its last result as typed rows';

CREATE FUNCTION dql.open(source text, params jsonb DEFAULT '{}', name text DEFAULT 'dql')
    RETURNS refcursor
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_open';
COMMENT ON FUNCTION dql.open(text, jsonb, text) IS 'runs a text and opens a cursor on its last result';

CREATE FUNCTION dql.define(source text) RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_define';
COMMENT ON FUNCTION dql.define(text) IS 'stores a text''s definitions, and runs its writes and assertions';

CREATE FUNCTION dql.test(source text) RETURNS TABLE (name text, passed boolean, detail text)
    LANGUAGE c ROWS 10 AS 'MODULE_PATHNAME', 'dql_api_test';
COMMENT ON FUNCTION dql.test(text) IS 'runs a text, undoes its writes, and lists its verdicts';

-- Looking at a text

CREATE FUNCTION dql.sql(source text, params jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_sql';
COMMENT ON FUNCTION dql.sql(text, jsonb) IS 'the SQL that a text compiles to';

CREATE FUNCTION dql.explain(source text, params jsonb DEFAULT '{}', execute boolean DEFAULT false)
    RETURNS SETOF text
    LANGUAGE c ROWS 10 AS 'MODULE_PATHNAME', 'dql_api_explain';
COMMENT ON FUNCTION dql.explain(text, jsonb, boolean) IS 'the plan for a text, as EXPLAIN gives it';

CREATE FUNCTION dql.describe(source text, params jsonb DEFAULT '{}')
    RETURNS TABLE ("position" integer, name text, type text)
    LANGUAGE c ROWS 10 AS 'MODULE_PATHNAME', 'dql_api_describe';
COMMENT ON FUNCTION dql.describe(text, jsonb) IS 'the columns of a text''s result, without running it';

-- This connection's state

CREATE FUNCTION dql.list_verdicts()
    RETURNS TABLE (name text, passed boolean, detail text, query text, at timestamptz)
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_list_verdicts';
COMMENT ON FUNCTION dql.list_verdicts() IS 'the rows of dql.assertions';

CREATE VIEW dql.assertions AS SELECT * FROM dql.list_verdicts();
COMMENT ON VIEW dql.assertions IS 'the latest verdict of each assertion in this connection';

CREATE FUNCTION dql.list_gates() RETURNS TABLE (uri text, kind text, state text)
    LANGUAGE c STABLE ROWS 5 AS 'MODULE_PATHNAME', 'dql_list_gates';
COMMENT ON FUNCTION dql.list_gates() IS 'the rows of dql.gates';

CREATE VIEW dql.gates AS SELECT * FROM dql.list_gates();
COMMENT ON VIEW dql.gates IS 'the baseline of each danger gate and option';

GRANT SELECT ON dql.assertions, dql.gates TO PUBLIC;

-- Recursion

CREATE FUNCTION dql.visit(trail text[], place text, relation text) RETURNS text[]
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_visit';
COMMENT ON FUNCTION dql.visit(text[], text, text) IS 'extends a walk''s trail, and raises at a cycle';

-- Inlining

CREATE FUNCTION dql.planner_support(internal) RETURNS internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_planner_support';
COMMENT ON FUNCTION dql.planner_support(internal) IS 'inlines a dql function in a connection''s first query';

CREATE FUNCTION dql.before_routine_ddl() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_before_routine_ddl';
COMMENT ON FUNCTION dql.before_routine_ddl() IS 'loads dql, and takes SUPPORT dql.planner_support off a dql function';

CREATE EVENT TRIGGER dql_routine_ddl ON ddl_command_start
    WHEN TAG IN ('CREATE FUNCTION', 'CREATE PROCEDURE', 'ALTER FUNCTION', 'ALTER PROCEDURE', 'ALTER ROUTINE')
    EXECUTE FUNCTION dql.before_routine_ddl();
COMMENT ON EVENT TRIGGER dql_routine_ddl IS 'lets an ordinary role restore a dql function, and give a routine dql settings';

