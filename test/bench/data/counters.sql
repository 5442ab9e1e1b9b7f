CREATE TABLE counter (id integer PRIMARY KEY, hits integer NOT NULL, note text);

CREATE TABLE request AS
SELECT jsonb_build_object('rows', jsonb_agg(jsonb_build_object('id', 2 * i, 'n', i % 7))) AS params
FROM generate_series(1, 20000 * :scale) i;

CREATE PROCEDURE refill(count integer) LANGUAGE sql AS $$
    TRUNCATE counter;
    INSERT INTO counter SELECT i, 0 FROM generate_series(1, count) i;
    ANALYZE counter;
$$;

CREATE FUNCTION patch_in_dql(which integer, patch jsonb) RETURNS integer LANGUAGE dql AS $$
    @update(counter | id == {which} |< hits, note from {patch} ?-> hits)
$$;

CREATE FUNCTION patch_in_plpgsql(which integer, patch jsonb) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    result integer;
BEGIN
    UPDATE counter
    SET hits = CASE WHEN patch ? 'hits' THEN (patch ->> 'hits')::integer ELSE hits END,
        note = CASE WHEN patch ? 'note' THEN patch ->> 'note' ELSE note END
    WHERE id = which RETURNING hits INTO result;
    RETURN result;
END $$;
