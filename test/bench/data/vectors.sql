SELECT setseed(0.3);
CREATE TABLE picture (id integer PRIMARY KEY, embedding real[] NOT NULL);
INSERT INTO picture
SELECT i, ARRAY(SELECT random() - 0.5 FROM generate_series(1, 128) WHERE i > 0)
FROM generate_series(1, 50000 * :scale) i;
CREATE TABLE probe AS SELECT ARRAY(SELECT random() - 0.5 FROM generate_series(1, 128))::real[] AS wanted;
VACUUM ANALYZE picture, probe;

SELECT dql.define($$
    query nearest_in_dql($wanted: [F32]) {
        match { $p: Picture } return { $p.id } order { nearest($p.embedding, $wanted) } limit 10
    }
$$);

CREATE FUNCTION nearest_in_sql(wanted real[]) RETURNS SETOF integer
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    SELECT id FROM picture
    ORDER BY (SELECT 1 - sum(a * b) / sqrt(sum(a * a) * sum(b * b))
              FROM (SELECT unnest(embedding), unnest(wanted)) pair (a, b)), id
    LIMIT 10;
END $$;
