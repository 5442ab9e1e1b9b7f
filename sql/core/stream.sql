-- dql.stream gives a row at a time what dql.run gives at once
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA stream;
SET LOCAL search_path = stream;
CREATE TABLE weir (id integer PRIMARY KEY, built timestamptz, gates integer[]);
INSERT INTO weir VALUES (1, '2001-02-03 04:05+00', '{1,2}'), (2, NULL, NULL);

CREATE FUNCTION streamed(source text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    rows refcursor := 'dql';
    shape text := dql.stream(source, as_json => true);
    value json;
    seen text[] := '{}';
BEGIN
    WHILE shape IS NOT NULL LOOP
        FETCH rows INTO value;
        EXIT WHEN NOT FOUND;
        seen := seen || coalesce(value::text, 'null');
    END LOOP;
    RETURN CASE shape WHEN 'many' THEN '[' || array_to_string(seen, ',') || ']' ELSE nullif(seen[1], 'null') END;
END $$;
SELECT source, streamed(source) IS NOT DISTINCT FROM dql.run(source)::text FROM unnest(ARRAY[
    'weir(*) |> #(id desc)', 'weir(*), id = 9', '@query(weir | id == 1 ?-> *)', '@query(weir | id == 9 ?-> *)',
    '@query(weir ?-> count)', 'select w.built from w: Weir order by w.id', '{a: [1, 2]}',
    '@update(weir | id == 2 |< gates: [3] ?-> *)', 'update Weir set { gates: [4] } where id = 2',
    '@delete(weir | id == 9 .)', 'type Weir { id: int32; }']) source;

SELECT dql.stream('weir(*) |> #(id) |> (id)');
FETCH ALL FROM dql;
SELECT dql.stream('') IS NULL;
ROLLBACK;
