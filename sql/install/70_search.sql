-- Text and vector search

CREATE FUNCTION dql.any_term(query pg_catalog.text) RETURNS pg_catalog.tsquery
    AS 'MODULE_PATHNAME', 'dql_any_term' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dql.any_term IS 'a tsquery that matches any English term of a text';

CREATE FUNCTION dql.fuzzy(document pg_catalog.text, query pg_catalog.text, edits bigint)
    RETURNS boolean
    AS 'MODULE_PATHNAME', 'dql_fuzzy' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION dql.fuzzy IS
    'is some word of the query within so many edits of some word of the document?';

CREATE FUNCTION dql.bm25_add(double precision[], pg_catalog.text, pg_catalog.text)
    RETURNS double precision[]
    AS 'MODULE_PATHNAME', 'dql_bm25_add' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION dql.bm25_add IS 'transition function of dql.bm25_corpus';

CREATE FUNCTION dql.bm25_combine(double precision[], double precision[])
    RETURNS double precision[]
    AS 'MODULE_PATHNAME', 'dql_bm25_combine' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.bm25_combine IS 'combine function of dql.bm25_corpus';

CREATE AGGREGATE dql.bm25_corpus(document pg_catalog.text, query pg_catalog.text) (
    SFUNC = dql.bm25_add,
    COMBINEFUNC = dql.bm25_combine,
    STYPE = double precision[],
    INITCOND = '{}',
    PARALLEL = SAFE
);
COMMENT ON AGGREGATE dql.bm25_corpus(pg_catalog.text, pg_catalog.text) IS
    'the statistics that dql.bm25 needs to score a query against these documents';

CREATE FUNCTION dql.bm25(document pg_catalog.text, query pg_catalog.text, corpus double precision[])
    RETURNS double precision
    AS 'MODULE_PATHNAME', 'dql_bm25' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION dql.bm25 IS 'Okapi BM25 score of a document, given dql.bm25_corpus';

CREATE FUNCTION dql.cosine_distance(real[], real[]) RETURNS double precision
    AS 'MODULE_PATHNAME', 'dql_cosine_distance' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION dql.cosine_distance IS
    'one minus the cosine of the angle between two vectors; null if either is all zeros';

