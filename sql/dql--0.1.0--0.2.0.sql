-- Updates dql from 0.1.0 to 0.2.0.  CREATE EXTENSION runs this after the script of 0.1.0.
\echo Use "ALTER EXTENSION dql UPDATE" to load this file. \quit

-- PostgreSQL renames a table through ALTER INDEX too, and its columns through the other four.
DROP EVENT TRIGGER dql_before_alter;
CREATE EVENT TRIGGER dql_before_alter ON ddl_command_start
    WHEN TAG IN ('ALTER TABLE', 'ALTER INDEX', 'ALTER VIEW', 'ALTER MATERIALIZED VIEW',
                 'ALTER FOREIGN TABLE', 'ALTER TYPE')
    EXECUTE FUNCTION dql.before_alter();
ALTER EVENT TRIGGER dql_before_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_before_alter IS 'follows a declared type''s table through ALTER TABLE';

-- Text search

CREATE FUNCTION dql.has_term_support(internal) RETURNS internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_has_term_support';
COMMENT ON FUNCTION dql.has_term_support IS 'lets dql.has_term use an index on to_tsvector';

CREATE FUNCTION dql.has_term(document text, query text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 SUPPORT dql.has_term_support
    AS 'MODULE_PATHNAME', 'dql_has_term';
COMMENT ON FUNCTION dql.has_term IS 'is any English term of the query a term of the document?';

CREATE OPERATOR dql.?| (LEFTARG = text, RIGHTARG = text, FUNCTION = dql.has_term,
                        RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);
COMMENT ON OPERATOR dql.?| (text, text) IS 'dql.has_term, in the form that an index serves';

CREATE FUNCTION dql.gin_terms(text, internal, internal) RETURNS internal
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_gin_terms';
COMMENT ON FUNCTION dql.gin_terms IS 'GIN support for dql.term_ops';

CREATE FUNCTION dql.gin_query_terms(text, internal, smallint, internal, internal, internal, internal)
    RETURNS internal
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_gin_terms';
COMMENT ON FUNCTION dql.gin_query_terms IS 'GIN support for dql.term_ops';

CREATE FUNCTION dql.gin_any_term(internal, smallint, text, integer, internal, internal, internal)
    RETURNS "char"
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_gin_any_term';
COMMENT ON FUNCTION dql.gin_any_term IS 'GIN support for dql.term_ops';

CREATE OPERATOR CLASS dql.term_ops FOR TYPE text USING gin AS
    OPERATOR 1 dql.?| (text, text),
    FUNCTION 1 pg_catalog.byteacmp(bytea, bytea),
    FUNCTION 2 dql.gin_terms(text, internal, internal),
    FUNCTION 3 dql.gin_query_terms(text, internal, smallint, internal, internal, internal, internal),
    FUNCTION 6 dql.gin_any_term(internal, smallint, text, integer, internal, internal, internal),
    STORAGE bytea;
COMMENT ON OPERATOR CLASS dql.term_ops USING gin IS 'indexes a text of any length by its English terms';
COMMENT ON OPERATOR FAMILY dql.term_ops USING gin IS 'the family of the operator class dql.term_ops';

-- Vector search

CREATE FUNCTION dql.l2_distance(real[], real[]) RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_l2_distance';
COMMENT ON FUNCTION dql.l2_distance IS 'the Euclidean distance between two vectors';

CREATE FUNCTION dql.dot_distance(real[], real[]) RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_dot_distance';
COMMENT ON FUNCTION dql.dot_distance IS 'the inner product of two vectors, negated';

-- Writing a batch

CREATE FUNCTION dql.begin_row(element bigint) RETURNS boolean
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_batch_begin_row';
COMMENT ON FUNCTION dql.begin_row(bigint) IS
    'true; notes which element of a batch is being written, for an error to name';

CREATE FUNCTION dql.begin_row(element bigint, VARIADIC carried "any") RETURNS boolean
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_batch_begin_row';
COMMENT ON FUNCTION dql.begin_row(bigint, "any") IS
    'true; also notes values of the element, for ON CONFLICT to read';

CREATE FUNCTION dql.row_value(number integer, of_type anyelement) RETURNS anyelement
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_batch_row_value';
COMMENT ON FUNCTION dql.row_value IS 'a value that begin_row noted for the row being written';

CREATE FUNCTION dql.update_once(target text, element bigint, identity record) RETURNS boolean
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_batch_update_once';
COMMENT ON FUNCTION dql.update_once IS
    'true, or an error if another element of the batch has updated this row';

-- Recursion

CREATE FUNCTION dql.require_progress(advances boolean, relation text) RETURNS boolean
    LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_require_progress';
COMMENT ON FUNCTION dql.require_progress IS
    'true, or an error if a recursive step does not move towards its bound';

-- Loading

CREATE FUNCTION dql.load(data text, bulk boolean) RETURNS json
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_load';
COMMENT ON FUNCTION dql.load(text, boolean) IS
    'load nodes and edges; with bulk, index empty tables and check their foreign keys at the end';

CREATE FUNCTION dql.load_from(pieces refcursor, bulk boolean DEFAULT false) RETURNS json
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_load_from';
COMMENT ON FUNCTION dql.load_from IS 'as dql.load, from a cursor whose rows are the lines of the data';

-- Linting for editors

CREATE FUNCTION dql.lint(source text, spans boolean) RETURNS jsonb
    LANGUAGE c VOLATILE STRICT AS 'MODULE_PATHNAME', 'dql_lint';
COMMENT ON FUNCTION dql.lint(text, boolean) IS
    'the report of dql.lint, with where each diagnostic and statement starts and ends';

-- The extremes of any type that has an order

CREATE FUNCTION dql.smaller(anyelement, anyelement) RETURNS anyelement
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_jsonb_smaller';
COMMENT ON FUNCTION dql.smaller IS 'smaller of two';

CREATE AGGREGATE dql.min(anyelement) (
    SFUNC = dql.smaller, STYPE = anyelement, COMBINEFUNC = dql.smaller, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.min(anyelement) IS 'the least value, in the order of its type';

CREATE FUNCTION dql.larger(anyelement, anyelement) RETURNS anyelement
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_jsonb_larger';
COMMENT ON FUNCTION dql.larger IS 'larger of two';

CREATE AGGREGATE dql.max(anyelement) (
    SFUNC = dql.larger, STYPE = anyelement, COMBINEFUNC = dql.larger, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.max(anyelement) IS 'the greatest value, in the order of its type';

CREATE FUNCTION dql.ir(source text, params jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_ir';
COMMENT ON FUNCTION dql.ir(text, jsonb) IS 'the relational form that a text compiles to, for debugging';

CREATE FUNCTION dql.check() RETURNS TABLE (object text, problem text)
    LANGUAGE c ROWS 10 AS 'MODULE_PATHNAME', 'dql_api_check';
COMMENT ON FUNCTION dql.check() IS 'the stored functions that no longer compile';

-- Graph traversal

CREATE FUNCTION dql.expand_support(internal) RETURNS internal
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'dql_expand_support';
COMMENT ON FUNCTION dql.expand_support IS 'lets dql.expand stream in a connection''s first query';
ALTER FUNCTION dql.expand SUPPORT dql.expand_support;

-- Kept copies

CREATE FUNCTION dql.list_kept(
    OUT database oid, OUT relation regclass, OUT kind text, OUT rows bigint, OUT bytes bigint,
    OUT users integer, OUT uses bigint, OUT built_at timestamptz, OUT used_at timestamptz)
    RETURNS SETOF record
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_list_kept';
COMMENT ON FUNCTION dql.list_kept IS 'the rows of the view dql.kept';

CREATE VIEW dql.kept AS
    SELECT d.datname AS database, k.relation, k.kind, k.rows, k.bytes, k.users, k.uses, k.built_at, k.used_at
    FROM dql.list_kept() k LEFT JOIN pg_catalog.pg_database d ON d.oid OPERATOR(pg_catalog.=) k.database;
COMMENT ON VIEW dql.kept IS 'the graphs and word lists that connections share';
GRANT SELECT ON dql.kept TO PUBLIC;

CREATE FUNCTION dql.bm25_scores(documents text, query text) RETURNS bytea
    LANGUAGE c STABLE STRICT COST 1000 AS 'MODULE_PATHNAME', 'dql_bm25_scores';
COMMENT ON FUNCTION dql.bm25_scores IS
    'the BM25 scores of the rows of a query for ctid and text; called by compiled queries';

CREATE FUNCTION dql.score_of(scores bytea, place tid) RETURNS double precision
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_score_of';
COMMENT ON FUNCTION dql.score_of IS 'one row''s score among dql.bm25_scores, or 0';

CREATE FUNCTION dql.best_rows(scores bytea, count bigint) RETURNS SETOF tid
    LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 50 AS 'MODULE_PATHNAME', 'dql_best_rows';
COMMENT ON FUNCTION dql.best_rows IS
    'the rows with the highest of dql.bm25_scores, ties included; all of them if count is null';

CREATE FUNCTION dql.fuzzy_rows(documents text, query text, edits bigint) RETURNS SETOF tid
    LANGUAGE c STABLE STRICT COST 1000 ROWS 50 AS 'MODULE_PATHNAME', 'dql_fuzzy_rows';
COMMENT ON FUNCTION dql.fuzzy_rows IS
    'the rows of a query for ctid and text that dql.fuzzy holds for; called by compiled queries';

-- What sdl's standard library needs beyond PostgreSQL's own functions

CREATE FUNCTION dql.require(condition boolean, error text, message text) RETURNS boolean
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'dql_require';
COMMENT ON FUNCTION dql.require(boolean, text, text) IS 'true, or else raises the error';

CREATE FUNCTION dql.iso_duration(interval) RETURNS text
    LANGUAGE sql STABLE STRICT PARALLEL SAFE SET IntervalStyle = iso_8601
    RETURN $1::text;
COMMENT ON FUNCTION dql.iso_duration(interval) IS 'a duration in ISO 8601';

CREATE FUNCTION dql.parse_utc(value text, format text) RETURNS timestamp
    LANGUAGE sql STABLE STRICT PARALLEL SAFE SET TimeZone = 'UTC'
    RETURN to_timestamp(value, format)::timestamp;
COMMENT ON FUNCTION dql.parse_utc(text, text) IS 'to_timestamp, whatever the time zone setting';

CREATE FUNCTION dql.json_texts(jsonb) RETURNS text[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ARRAY(SELECT jsonb_array_elements_text($1));
COMMENT ON FUNCTION dql.json_texts(jsonb) IS 'the elements of a JSON array, as text';

CREATE FUNCTION dql.item(jsonb, bigint) RETURNS jsonb
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE jsonb_typeof($1) WHEN 'string' THEN to_jsonb(dql.item($1 #>> '{}', $2))
           ELSE dql.item(ARRAY(SELECT jsonb_array_elements($1)), $2) END;
COMMENT ON FUNCTION dql.item(jsonb, bigint) IS 'an element of a JSON array or string, from 0';

CREATE FUNCTION dql.item(jsonb, text) RETURNS jsonb
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE WHEN dql.require($1 -> $2 IS NOT NULL, 'runtime/assertion',
                                 'JSON value has no key "' || $2 || '"') THEN $1 -> $2 END;
COMMENT ON FUNCTION dql.item(jsonb, text) IS 'a member of a JSON object, which must be there';

CREATE FUNCTION dql.slice(jsonb, bigint, bigint) RETURNS jsonb
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE jsonb_typeof($1) WHEN 'string' THEN to_jsonb(dql.slice($1 #>> '{}', $2, $3))
           ELSE to_jsonb(dql.slice(ARRAY(SELECT jsonb_array_elements($1)), $2, $3)) END;
COMMENT ON FUNCTION dql.slice(jsonb, bigint, bigint) IS 'part of a JSON array or string, from 0';

CREATE FUNCTION dql.check_card() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_check_card';
COMMENT ON FUNCTION dql.check_card IS 'trigger for the bounds on how many edges leave a source';

-- Migrations

CREATE FUNCTION dql.plan(source text)
    RETURNS TABLE ("position" integer, object text, change text, risk text, sql text)
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_api_plan';
COMMENT ON FUNCTION dql.plan(text) IS 'the steps that would make the database match a text';

CREATE FUNCTION dql.migrate(source text, allow_loss boolean DEFAULT false)
    RETURNS TABLE ("position" integer, object text, change text, risk text, sql text)
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_api_migrate';
COMMENT ON FUNCTION dql.migrate(text, boolean) IS 'makes the database match a text, and lists the steps';

CREATE FUNCTION dql.is_new_row("table" oid, place tid) RETURNS boolean
    LANGUAGE c STRICT STABLE PARALLEL RESTRICTED AS 'MODULE_PATHNAME', 'dql_is_new_row';
COMMENT ON FUNCTION dql.is_new_row(oid, tid) IS
    'Has this transaction inserted the row, and not updated it since?';

-- Results for clients that print them

CREATE FUNCTION dql.stream(source text, params jsonb DEFAULT '{}', name text DEFAULT 'dql',
    as_json boolean DEFAULT false) RETURNS text
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_api_stream';
COMMENT ON FUNCTION dql.stream(text, jsonb, text, boolean) IS
    'as dql.open, but says whether the result is "one" value, "many" or, as null, absent';

CREATE FUNCTION dql.export(schema name DEFAULT pg_catalog.current_schema()) RETURNS text
    LANGUAGE c VOLATILE AS 'MODULE_PATHNAME', 'dql_api_export';
COMMENT ON FUNCTION dql.export(name) IS 'the tables of a schema as sdl';

CREATE FUNCTION dql.unlink_deleted() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'dql_unlink_deleted';
COMMENT ON FUNCTION dql.unlink_deleted IS 'trigger for deleting both ends of a multi link at once';
