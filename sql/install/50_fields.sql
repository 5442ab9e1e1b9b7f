CREATE FUNCTION dql.check_field(
    value pg_catalog.anyelement, passes pg_catalog.bool,
    field pg_catalog.text, rule pg_catalog.text, bound pg_catalog.text)
RETURNS pg_catalog.anyelement
AS 'MODULE_PATHNAME', 'dql_check_field' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.check_field IS 'the value, or an error if it breaks a rule of its @schema field';

CREATE FUNCTION dql.gen_ulid()
RETURNS pg_catalog.text
AS 'MODULE_PATHNAME', 'dql_gen_ulid' LANGUAGE c VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION dql.gen_ulid IS 'a fresh ULID: the time and 80 random bits, in 26 characters';

