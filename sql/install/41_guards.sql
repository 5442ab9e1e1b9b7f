-- Conditions that compiled queries put on their arguments and results.

CREATE FUNCTION dql.require_nat(negative boolean, parameter pg_catalog.text) RETURNS boolean
    AS 'MODULE_PATHNAME', 'dql_require_nat' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.require_nat IS 'true, or an error that names a negative Nat parameter';

CREATE FUNCTION dql.require_one(found bigint, subject pg_catalog.text) RETURNS boolean
    AS 'MODULE_PATHNAME', 'dql_require_one' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.require_one IS 'true, or an error if more than one value was found';
