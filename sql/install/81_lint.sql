-- Linting

CREATE FUNCTION dql.lint(source pg_catalog.text) RETURNS pg_catalog.jsonb
    AS 'MODULE_PATHNAME', 'dql_lint' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION dql.lint IS 'every error and warning in a text, without running it';

