-- sdl's vectors are pgvector's, with its distances and indexes.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
BEGIN;
SET client_min_messages = warning;
CREATE SCHEMA sdl_vectors;
SET search_path = sdl_vectors, public;
SELECT $$
using extension pgvector;
scalar type Scent extending ext::pgvector::vector<3>;
type Flower {
    name: str;
    scent: Scent;
    index ext::pgvector::hnsw_cosine(m := 8) on (.scent);
}
function nearest(scent: Scent) -> optional str using (
    (select Flower order by ext::pgvector::cosine_distance(.scent, scent) limit 1).name
);
$$ AS source \gset
SELECT count(*) > 0 FROM dql.define(:'source');
SELECT count(*) AS steps FROM dql.plan(:'source');
SELECT format_type(typbasetype, typtypmod) FROM pg_type WHERE oid = 'scent'::regtype;
SELECT substring(indexdef FROM 'vector_cosine_ops.*') FROM pg_indexes WHERE tablename = 'flower' AND indexdef LIKE '%hnsw%';
INSERT INTO flower (name, scent) VALUES ('rose', '[1,0,0]'), ('lily', '[0,1,0]');
SELECT nearest('[0,2,1]');
ROLLBACK;
