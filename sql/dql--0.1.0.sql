\echo Use "CREATE EXTENSION dql" to load this file. \quit

GRANT USAGE ON SCHEMA dql TO PUBLIC;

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
COMMENT ON LANGUAGE dql IS
    'pipelines, graph patterns, typed path queries, nested JSON and constraints';

-- Running a text

CREATE FUNCTION dql.run(source text, params jsonb DEFAULT '{}') RETURNS json
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_run';
COMMENT ON FUNCTION dql.run(text, jsonb) IS 'runs a text and returns its last result as JSON';

CREATE FUNCTION dql.query(source text, params jsonb DEFAULT '{}') RETURNS SETOF record
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_query';
COMMENT ON FUNCTION dql.query(text, jsonb) IS
    'runs a text and returns its last result as typed rows';

CREATE FUNCTION dql.open(source text, params jsonb DEFAULT '{}', name text DEFAULT 'dql')
    RETURNS refcursor
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_open';
COMMENT ON FUNCTION dql.open(text, jsonb, text) IS
    'runs a text and opens a cursor on its last result';

CREATE FUNCTION dql.define(source text) RETURNS void
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_define';
COMMENT ON FUNCTION dql.define(text) IS
    'stores a text''s definitions, and runs its writes and assertions';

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
COMMENT ON FUNCTION dql.describe(text, jsonb) IS
    'the columns of a text''s result, without running it';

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
COMMENT ON FUNCTION dql.visit(text[], text, text) IS
    'extends a walk''s trail, and raises at a cycle';

-- Inlining

CREATE FUNCTION dql.planner_support(internal) RETURNS internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_planner_support';
COMMENT ON FUNCTION dql.planner_support(internal) IS
    'inlines a dql function in a connection''s first query';

CREATE FUNCTION dql.before_routine_ddl() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_before_routine_ddl';
COMMENT ON FUNCTION dql.before_routine_ddl() IS
    'loads dql, and takes SUPPORT dql.planner_support off a dql function';

CREATE EVENT TRIGGER dql_routine_ddl ON ddl_command_start
    WHEN TAG IN ('CREATE FUNCTION', 'CREATE PROCEDURE', 'ALTER FUNCTION',
                 'ALTER PROCEDURE', 'ALTER ROUTINE')
    EXECUTE FUNCTION dql.before_routine_ddl();
COMMENT ON EVENT TRIGGER dql_routine_ddl IS
    'lets an ordinary role restore a dql function, and give a routine dql settings';

-- The model and stored definitions

CREATE FUNCTION dql.list_model(OUT type text, OUT member text, OUT kind text, OUT target text)
    RETURNS SETOF record
    LANGUAGE c STABLE AS 'MODULE_PATHNAME', 'dql_list_model';
COMMENT ON FUNCTION dql.list_model IS 'the rows of the view dql.model';

CREATE VIEW dql.model AS SELECT * FROM dql.list_model();
COMMENT ON VIEW dql.model IS 'the properties and roles of each table and view';
GRANT SELECT ON dql.model TO PUBLIC;

CREATE FUNCTION dql.list_entities(OUT name text, OUT schema text, OUT kind text,
    OUT notation text, OUT doc text, OUT source text) RETURNS SETOF record
    LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME', 'dql_list_entities';
COMMENT ON FUNCTION dql.list_entities IS 'the rows of the view dql.entities';

CREATE VIEW dql.entities AS SELECT * FROM dql.list_entities();
COMMENT ON VIEW dql.entities IS 'the stored definitions, with their docs and source';
GRANT SELECT ON dql.entities TO PUBLIC;

-- Belnap's four truth values

CREATE TYPE dql.truth4 AS ENUM ('not', 'can', 'both', 'is');
COMMENT ON TYPE dql.truth4 IS 'a truth value: told false, told nothing, told both, or told true';

CREATE FUNCTION dql.truth_and(dql.truth4, dql.truth4) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_and';
COMMENT ON FUNCTION dql.truth_and(dql.truth4, dql.truth4) IS
    'told true if both are, and false if either is';
CREATE OPERATOR dql.& (
    FUNCTION = dql.truth_and, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.&));
COMMENT ON OPERATOR dql.& (dql.truth4, dql.truth4) IS 'truth_and';
CREATE AGGREGATE dql.and_agg(dql.truth4) (
    SFUNC = dql.truth_and, STYPE = dql.truth4, COMBINEFUNC = dql.truth_and, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.and_agg(dql.truth4) IS 'truth_and over the values that are not null';

CREATE FUNCTION dql.truth_or(dql.truth4, dql.truth4) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_or';
COMMENT ON FUNCTION dql.truth_or(dql.truth4, dql.truth4) IS
    'told true if either is, and false if both are';
CREATE OPERATOR dql.| (
    FUNCTION = dql.truth_or, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.|));
COMMENT ON OPERATOR dql.| (dql.truth4, dql.truth4) IS 'truth_or';
CREATE AGGREGATE dql.or_agg(dql.truth4) (
    SFUNC = dql.truth_or, STYPE = dql.truth4, COMBINEFUNC = dql.truth_or, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.or_agg(dql.truth4) IS 'truth_or over the values that are not null';

CREATE FUNCTION dql.truth_join(dql.truth4, dql.truth4) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_join';
COMMENT ON FUNCTION dql.truth_join(dql.truth4, dql.truth4) IS 'what either tells';
CREATE OPERATOR dql.+ (
    FUNCTION = dql.truth_join, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.+));
COMMENT ON OPERATOR dql.+ (dql.truth4, dql.truth4) IS 'truth_join';
CREATE AGGREGATE dql.join_agg(dql.truth4) (
    SFUNC = dql.truth_join, STYPE = dql.truth4, COMBINEFUNC = dql.truth_join, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.join_agg(dql.truth4) IS 'truth_join over the values that are not null';

CREATE FUNCTION dql.truth_meet(dql.truth4, dql.truth4) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_meet';
COMMENT ON FUNCTION dql.truth_meet(dql.truth4, dql.truth4) IS 'what both tell';
CREATE OPERATOR dql.* (
    FUNCTION = dql.truth_meet, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.*));
COMMENT ON OPERATOR dql.* (dql.truth4, dql.truth4) IS 'truth_meet';
CREATE AGGREGATE dql.meet_agg(dql.truth4) (
    SFUNC = dql.truth_meet, STYPE = dql.truth4, COMBINEFUNC = dql.truth_meet, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.meet_agg(dql.truth4) IS 'truth_meet over the values that are not null';

CREATE FUNCTION dql.truth_not(dql.truth4) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_not';
COMMENT ON FUNCTION dql.truth_not(dql.truth4) IS 'swaps told true and told false';
CREATE OPERATOR dql.~ (FUNCTION = dql.truth_not, RIGHTARG = dql.truth4);
COMMENT ON OPERATOR dql.~ (NONE, dql.truth4) IS 'truth_not';

CREATE FUNCTION dql.truth_of(told_true boolean, told_false boolean) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_of';
COMMENT ON FUNCTION dql.truth_of(told_true boolean, told_false boolean) IS
    'the truth value with these two bits; null tells nothing';

CREATE FUNCTION dql.truth_from_boolean(boolean) RETURNS dql.truth4
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_from_boolean';
COMMENT ON FUNCTION dql.truth_from_boolean(boolean) IS
    'is for true, not for false, and can for null';
CREATE CAST (boolean AS dql.truth4) WITH FUNCTION dql.truth_from_boolean(boolean) AS ASSIGNMENT;
COMMENT ON CAST (boolean AS dql.truth4) IS 'null becomes can';

CREATE FUNCTION dql.truth_to_boolean(dql.truth4) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_truth4_to_boolean';
COMMENT ON FUNCTION dql.truth_to_boolean(dql.truth4) IS
    'true for is, false for not, and otherwise null';
CREATE CAST (dql.truth4 AS boolean) WITH FUNCTION dql.truth_to_boolean(dql.truth4) AS ASSIGNMENT;
COMMENT ON CAST (dql.truth4 AS boolean) IS 'can and both become null';

-- Conditions that compiled queries put on their arguments and results

CREATE FUNCTION dql.require_nat(negative boolean, parameter text) RETURNS boolean
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_require_nat';
COMMENT ON FUNCTION dql.require_nat IS 'true, or an error that names a negative Nat parameter';

CREATE FUNCTION dql.require_one(found bigint, subject text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_require_one';
COMMENT ON FUNCTION dql.require_one IS 'true, or an error if more than one value was found';

-- Aggregates that pipelines need and PostgreSQL lacks

CREATE FUNCTION dql.any_one_step(internal, anyelement) RETURNS internal
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_any_one_step';
COMMENT ON FUNCTION dql.any_one_step(internal, anyelement) IS 'transition function of any_one';

CREATE FUNCTION dql.any_one_final(internal, anyelement) RETURNS anyelement
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_any_one_final';
COMMENT ON FUNCTION dql.any_one_final(internal, anyelement) IS 'final function of any_one';

CREATE AGGREGATE dql.any_one(anyelement) (
    SFUNC = dql.any_one_step, STYPE = internal, SSPACE = 64,
    FINALFUNC = dql.any_one_final, FINALFUNC_EXTRA, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.any_one(anyelement) IS
    'the value in one row of the group, the same row for every use';

CREATE FUNCTION dql.jsonb_smaller(jsonb, jsonb) RETURNS jsonb
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_jsonb_smaller';
COMMENT ON FUNCTION dql.jsonb_smaller(jsonb, jsonb) IS 'smaller of two';

CREATE AGGREGATE dql.min(jsonb) (
    SFUNC = dql.jsonb_smaller, STYPE = jsonb, COMBINEFUNC = dql.jsonb_smaller,
    SORTOP = OPERATOR(pg_catalog.<), PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.min(jsonb) IS 'the least value, in the order of jsonb';

CREATE FUNCTION dql.jsonb_larger(jsonb, jsonb) RETURNS jsonb
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_jsonb_larger';
COMMENT ON FUNCTION dql.jsonb_larger(jsonb, jsonb) IS 'larger of two';

CREATE AGGREGATE dql.max(jsonb) (
    SFUNC = dql.jsonb_larger, STYPE = jsonb, COMBINEFUNC = dql.jsonb_larger,
    SORTOP = OPERATOR(pg_catalog.>), PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.max(jsonb) IS 'the greatest value, in the order of jsonb';

-- Comparing numbers exactly

CREATE FUNCTION dql.whole_value(double precision) RETURNS numeric
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_whole_value';
COMMENT ON FUNCTION dql.whole_value IS 'the whole number nearest to a float, with all its digits';

-- Field rules and defaults of @schema

CREATE FUNCTION dql.check_field(value anyelement, passes boolean, field text, rule text, bound text)
    RETURNS anyelement
    LANGUAGE c STABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_check_field';
COMMENT ON FUNCTION dql.check_field IS
    'the value, or an error if it breaks a rule of its @schema field';

CREATE FUNCTION dql.gen_ulid() RETURNS text
    LANGUAGE c VOLATILE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_gen_ulid';
COMMENT ON FUNCTION dql.gen_ulid IS 'a fresh ULID: the time and 80 random bits, in 26 characters';

-- JSON

CREATE FUNCTION dql.build_object(VARIADIC "any") RETURNS json
    LANGUAGE c STABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_build_object';
COMMENT ON FUNCTION dql.build_object IS 'a JSON object from pairs of a constant key and a value';

-- Regular expressions

CREATE FUNCTION dql.re_test(pattern text, subject text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 AS 'MODULE_PATHNAME', 'dql_re_test';
COMMENT ON FUNCTION dql.re_test IS 'does a PCRE2 pattern match anywhere in the subject?';

-- What the expressions of sdl call, where SQL has nothing that means the same

-- Operands have their exact types, so that no operator already in schema dql can be a better match.
CREATE DOMAIN dql.bigint AS numeric CONSTRAINT bigint_is_whole CHECK (VALUE % 1.0 = 0.0);
COMMENT ON DOMAIN dql.bigint IS 'a whole number of any size';

CREATE FUNCTION dql.strict_and(boolean, boolean) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_strict_and';
COMMENT ON FUNCTION dql.strict_and(boolean, boolean) IS 'AND, but null if either side is';

CREATE FUNCTION dql.strict_or(boolean, boolean) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_strict_or';
COMMENT ON FUNCTION dql.strict_or(boolean, boolean) IS 'OR, but null if either side is';

CREATE FUNCTION dql.floor_div(bigint, bigint) RETURNS bigint
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_floor_div';
COMMENT ON FUNCTION dql.floor_div(bigint, bigint) IS 'division that rounds down';

CREATE FUNCTION dql.floor_div(a numeric, b numeric) RETURNS numeric
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN div(a, b) - CASE WHEN sign(a % b) = -sign(b) THEN 1::numeric ELSE 0 END;
COMMENT ON FUNCTION dql.floor_div(numeric, numeric) IS 'division that rounds down';

CREATE FUNCTION dql.floor_div(a double precision, b double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN floor(a / b);
COMMENT ON FUNCTION dql.floor_div(double precision, double precision) IS
    'division that rounds down';

CREATE FUNCTION dql.floor_mod(bigint, bigint) RETURNS bigint
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_floor_mod';
COMMENT ON FUNCTION dql.floor_mod(bigint, bigint) IS 'remainder with the sign of the divisor';

CREATE FUNCTION dql.floor_mod(a numeric, b numeric) RETURNS numeric
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (a % b + b) % b;
COMMENT ON FUNCTION dql.floor_mod(numeric, numeric) IS 'remainder with the sign of the divisor';

CREATE FUNCTION dql.floor_mod(a double precision, b double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN a - floor(a / b) * b;
COMMENT ON FUNCTION dql.floor_mod(double precision, double precision) IS
    'remainder with the sign of the divisor';

CREATE FUNCTION dql.item(text, bigint) RETURNS text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_text_item';
COMMENT ON FUNCTION dql.item(text, bigint) IS 'one character, counted from 0, or from the end';

CREATE FUNCTION dql.item(bytea, bigint) RETURNS bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_bytea_item';
COMMENT ON FUNCTION dql.item(bytea, bigint) IS 'one byte, counted from 0, or from the end';

CREATE FUNCTION dql.item(anyarray, bigint) RETURNS anyelement
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_array_item';
COMMENT ON FUNCTION dql.item(anyarray, bigint) IS 'one element, counted from 0, or from the end';

CREATE FUNCTION dql.slice(text, bigint, bigint) RETURNS text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_text_slice';
COMMENT ON FUNCTION dql.slice(text, bigint, bigint) IS 'characters from one place up to another';

CREATE FUNCTION dql.slice(bytea, bigint, bigint) RETURNS bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_bytea_slice';
COMMENT ON FUNCTION dql.slice(bytea, bigint, bigint) IS 'bytes from one place up to another';

CREATE FUNCTION dql.slice(anyarray, bigint, bigint) RETURNS anyarray
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_array_slice';
COMMENT ON FUNCTION dql.slice(anyarray, bigint, bigint) IS 'elements from one place up to another';

CREATE FUNCTION dql.enum_label(anyenum) RETURNS text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_enum_label';
COMMENT ON FUNCTION dql.enum_label(anyenum) IS 'the cast to text, in immutable form';

CREATE FUNCTION dql.code_points(text) RETURNS bytea
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_code_points';
COMMENT ON FUNCTION dql.code_points(text) IS 'bytes that sort by code point';

CREATE FUNCTION dql.array_join(text[], text) RETURNS text
    LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE AS 'array_to_text';
COMMENT ON FUNCTION dql.array_join(text[], text) IS 'array_to_string, in immutable form';

-- What the checks and triggers of sdl call

CREATE FUNCTION dql.enforce_support(internal) RETURNS internal
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_enforce_support';
COMMENT ON FUNCTION dql.enforce_support IS 'planner support for dql.enforce';

-- STABLE, so that the planner never calls it for a test that is constantly false.
CREATE FUNCTION dql.enforce(test boolean, message text, detail text, constraint_name text,
    column_name text, tableoid oid) RETURNS boolean
    LANGUAGE c STABLE PARALLEL SAFE SUPPORT dql.enforce_support
    AS 'MODULE_PATHNAME', 'dql_enforce_table';
COMMENT ON FUNCTION dql.enforce(boolean, text, text, text, text, oid) IS
    'the check of a table: raises the message if the test is false';

CREATE FUNCTION dql.enforce(test boolean, message text, detail text, constraint_name text,
    schema_name text, domain_name text) RETURNS boolean
    LANGUAGE c STABLE PARALLEL SAFE SUPPORT dql.enforce_support
    AS 'MODULE_PATHNAME', 'dql_enforce_domain';
COMMENT ON FUNCTION dql.enforce(boolean, text, text, text, text, text) IS
    'the check of a domain: raises the message if the test is false';

CREATE FUNCTION dql.refuse_change() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_refuse_change';
COMMENT ON FUNCTION dql.refuse_change IS 'trigger for a readonly member';

CREATE FUNCTION dql.copy_keys() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_copy_keys';
COMMENT ON FUNCTION dql.copy_keys IS 'trigger that keeps a key table up to date';

CREATE FUNCTION dql.require_value() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_require_value';
COMMENT ON FUNCTION dql.require_value IS 'trigger for a required multi member';

CREATE FUNCTION dql.delete_linked() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_delete_linked';
COMMENT ON FUNCTION dql.delete_linked IS 'trigger that deletes the object at one end of a link';

CREATE FUNCTION dql.before_alter() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_before_alter';
COMMENT ON FUNCTION dql.before_alter IS
    'renames, moves and gives away what serves a type along with its table';

CREATE FUNCTION dql.after_alter() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_after_alter';
COMMENT ON FUNCTION dql.after_alter IS
    'brings key tables into line with a dropped or retyped column';

CREATE EVENT TRIGGER dql_before_alter ON ddl_command_start WHEN TAG IN ('ALTER TABLE')
    EXECUTE FUNCTION dql.before_alter();
ALTER EVENT TRIGGER dql_before_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_before_alter IS 'follows a declared type''s table through ALTER TABLE';

CREATE EVENT TRIGGER dql_after_alter ON ddl_command_end WHEN TAG IN ('ALTER TABLE')
    EXECUTE FUNCTION dql.after_alter();
ALTER EVENT TRIGGER dql_after_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_after_alter IS
    'follows a declared type''s columns through ALTER TABLE';

-- Text and vector search

CREATE FUNCTION dql.any_term(query text) RETURNS tsquery
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 AS 'MODULE_PATHNAME', 'dql_any_term';
COMMENT ON FUNCTION dql.any_term IS 'a tsquery that matches any English term of a text';

CREATE FUNCTION dql.fuzzy(document text, query text, edits bigint) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 AS 'MODULE_PATHNAME', 'dql_fuzzy';
COMMENT ON FUNCTION dql.fuzzy IS
    'is some word of the query within so many edits of some word of the document?';

CREATE FUNCTION dql.bm25_add(double precision[], text, text) RETURNS double precision[]
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 AS 'MODULE_PATHNAME', 'dql_bm25_add';
COMMENT ON FUNCTION dql.bm25_add IS 'transition function of dql.bm25_corpus';

CREATE FUNCTION dql.bm25_combine(double precision[], double precision[]) RETURNS double precision[]
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_bm25_combine';
COMMENT ON FUNCTION dql.bm25_combine IS 'combine function of dql.bm25_corpus';

CREATE AGGREGATE dql.bm25_corpus(document text, query text) (
    SFUNC = dql.bm25_add,
    COMBINEFUNC = dql.bm25_combine,
    STYPE = double precision[],
    INITCOND = '{}',
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE dql.bm25_corpus(text, text) IS
    'the statistics that dql.bm25 needs to score a query against these documents';

CREATE FUNCTION dql.bm25(document text, query text, corpus double precision[])
    RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 AS 'MODULE_PATHNAME', 'dql_bm25';
COMMENT ON FUNCTION dql.bm25 IS 'Okapi BM25 score of a document, given dql.bm25_corpus';

-- A higher COST starts parallel workers for scans that are over before the workers are up.
CREATE FUNCTION dql.cosine_distance(real[], real[]) RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_cosine_distance';
COMMENT ON FUNCTION dql.cosine_distance IS
    'one minus the cosine of the angle between two vectors; null if either is all zeros';

-- Graph traversal

CREATE FUNCTION dql.expand(
    options text,
    edges text,
    edges_ahead text,
    edges_behind text,
    goals text,
    min_hops bigint,
    max_hops bigint,
    k bigint,
    VARIADIC "any") RETURNS SETOF record
    LANGUAGE c STABLE COST 100 ROWS 100 AS 'MODULE_PATHNAME', 'dql_expand_rows';
COMMENT ON FUNCTION dql.expand IS
    'the nodes or paths that a graph step finds from one node; called by compiled queries';

-- Loading

CREATE FUNCTION dql.load(data text) RETURNS json
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_load';
COMMENT ON FUNCTION dql.load IS 'load nodes and edges from JSON Lines, all or nothing';

-- Linting

CREATE FUNCTION dql.lint(source text) RETURNS jsonb
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_lint';
COMMENT ON FUNCTION dql.lint IS 'every error and warning in a text, without running it';
