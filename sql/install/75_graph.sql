-- Graph traversal

CREATE FUNCTION dql.expand(
    options pg_catalog.text,
    edges pg_catalog.text,
    edges_ahead pg_catalog.text,
    edges_behind pg_catalog.text,
    goals pg_catalog.text,
    min_hops bigint,
    max_hops bigint,
    k bigint,
    VARIADIC "any")
    RETURNS SETOF pg_catalog.record
    AS 'MODULE_PATHNAME', 'dql_expand_rows' LANGUAGE c STABLE COST 100 ROWS 100;
COMMENT ON FUNCTION dql.expand IS
    'the nodes or paths that a graph step finds from one node; called by compiled queries';

