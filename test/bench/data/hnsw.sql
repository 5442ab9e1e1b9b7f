-- Vectors of 32 around 100 centres, and 20 more to search by.
CREATE EXTENSION IF NOT EXISTS vector;
SELECT setseed(0.5);
CREATE FUNCTION near_centre(centre integer) RETURNS vector VOLATILE RETURN
    ARRAY(SELECT sin(centre * 1000 + i * (centre + 1)) + random() - 0.5 FROM generate_series(1, 32) i)::vector;
CREATE TABLE clip (id integer PRIMARY KEY, shelf integer NOT NULL, embedding vector(32) NOT NULL);
INSERT INTO clip SELECT i, floor(random() * 10), near_centre(i % 100) FROM generate_series(1, 50000 * :scale) i;
CREATE INDEX ON clip USING hnsw (embedding vector_cosine_ops);
CREATE TABLE probe_vector AS SELECT i AS id, near_centre(i) AS wanted FROM generate_series(1, 20) i;
VACUUM ANALYZE clip, probe_vector;

CREATE TABLE true_nearest AS
SELECT probe.id, found
FROM probe_vector probe,
     LATERAL (SELECT id AS found FROM clip WHERE shelf = 3 ORDER BY (embedding <=> wanted) + 0 LIMIT 10) nearest;

SELECT dql.define($$
    query filtered_in_dql($wanted: Vector(32)) {
        match { $c: Clip  $c.shelf = 3 } return { $c.id } order { nearest($c.embedding, $wanted) } limit 10
    }
$$);

CREATE FUNCTION filtered_in_sql(wanted vector) RETURNS SETOF integer
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH found AS MATERIALIZED (
        SELECT id, embedding <=> wanted AS distance FROM clip WHERE shelf = 3 ORDER BY distance LIMIT 10)
    SELECT id FROM found ORDER BY distance + 0, id;
END $$;
