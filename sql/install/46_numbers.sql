-- Comparing numbers exactly

CREATE FUNCTION dql.whole_value(double precision) RETURNS numeric
    AS 'MODULE_PATHNAME', 'dql_whole_value' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.whole_value IS 'the whole number nearest to a float, with all its digits';
