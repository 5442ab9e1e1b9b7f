-- Loading

CREATE FUNCTION dql.load(data pg_catalog.text) RETURNS pg_catalog.json
    AS 'MODULE_PATHNAME', 'dql_load' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION dql.load IS 'load nodes and edges from JSON Lines, all or nothing';

