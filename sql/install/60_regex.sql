CREATE FUNCTION dql.re_test(pattern pg_catalog.text, subject pg_catalog.text)
RETURNS pg_catalog.bool
AS 'MODULE_PATHNAME', 'dql_re_test' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dql.re_test IS 'does a PCRE2 pattern match anywhere in the subject?';

