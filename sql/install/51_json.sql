CREATE FUNCTION dql.build_object(VARIADIC pg_catalog."any")
RETURNS pg_catalog.json
AS 'MODULE_PATHNAME', 'dql_build_object' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.build_object IS 'a JSON object from pairs of a constant key and a value';

