-- The aggregates that pipelines need and PostgreSQL lacks.

CREATE FUNCTION dql.any_one_step(internal, anyelement) RETURNS internal
    AS 'MODULE_PATHNAME', 'dql_any_one_step' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.any_one_step(internal, anyelement) IS 'transition function of any_one';

CREATE FUNCTION dql.any_one_final(internal, anyelement) RETURNS anyelement
    AS 'MODULE_PATHNAME', 'dql_any_one_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.any_one_final(internal, anyelement) IS 'final function of any_one';

CREATE AGGREGATE dql.any_one(anyelement) (
    SFUNC = dql.any_one_step, STYPE = internal, SSPACE = 64,
    FINALFUNC = dql.any_one_final, FINALFUNC_EXTRA, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.any_one(anyelement) IS
    'the value in one row of the group, the same row for every use';

CREATE FUNCTION dql.jsonb_smaller(jsonb, jsonb) RETURNS jsonb
    AS 'MODULE_PATHNAME', 'dql_jsonb_smaller' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.jsonb_smaller(jsonb, jsonb) IS 'smaller of two';

CREATE AGGREGATE dql.min(jsonb) (
    SFUNC = dql.jsonb_smaller, STYPE = jsonb, COMBINEFUNC = dql.jsonb_smaller,
    SORTOP = OPERATOR(pg_catalog.<), PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.min(jsonb) IS 'the least value, in the order of jsonb';

CREATE FUNCTION dql.jsonb_larger(jsonb, jsonb) RETURNS jsonb
    AS 'MODULE_PATHNAME', 'dql_jsonb_larger' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.jsonb_larger(jsonb, jsonb) IS 'larger of two';

CREATE AGGREGATE dql.max(jsonb) (
    SFUNC = dql.jsonb_larger, STYPE = jsonb, COMBINEFUNC = dql.jsonb_larger,
    SORTOP = OPERATOR(pg_catalog.>), PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.max(jsonb) IS 'the greatest value, in the order of jsonb';
