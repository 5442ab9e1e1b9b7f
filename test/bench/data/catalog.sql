-- Tables linked as a binary tree: 10 in one schema, and 2,000 in another.  Their names differ in
-- the first letter, so that neither set is among the other's neighbors in the catalog's index.
CREATE SCHEMA few;
CREATE SCHEMA many;
SELECT format('CREATE TABLE %s%s (id integer PRIMARY KEY, up integer%s)', prefix, n,
              CASE WHEN n > 1 THEN format(' REFERENCES %s%s', prefix, n / 2) END)
FROM (VALUES ('few.f', 10), ('many.t', 2000 * :scale)) AS s (prefix, count), generate_series(1, count) n \gexec

CREATE FUNCTION time_compiling_in(schema text, source text, times integer) RETURNS double precision
LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
BEGIN
    PERFORM set_config('search_path', schema, true);
    FOR i IN 1 .. times LOOP
        PERFORM dql.sql(source || ' // ' || random());
    END LOOP;
    RETURN extract(epoch FROM clock_timestamp() - started);
END $$;
