-- On seeded random graphs, every traversal mode agrees with distances worked out in SQL
\i sql/match/setup.psql

CREATE TABLE vertex (id int PRIMARY KEY, shade int NOT NULL);
CREATE TABLE arc (a int REFERENCES vertex, b int REFERENCES vertex);
CREATE INDEX ON arc (a);
CREATE INDEX ON arc (b);

CREATE FUNCTION dice(seed int, label text, sides int) RETURNS int LANGUAGE sql
    RETURN ('x' || left(md5(seed || label), 7))::bit(28)::int % sides;

-- A node is at a distance from itself only by a self-loop.
CREATE FUNCTION distances(undirected boolean) RETURNS TABLE (a int, b int, hops int) LANGUAGE sql AS $$
    WITH RECURSIVE step AS (SELECT a, b FROM arc UNION SELECT b, a FROM arc WHERE undirected),
        walk (a, b, hops) AS (SELECT a, b, 1 FROM step
                              UNION SELECT w.a, s.b, hops + 1 FROM walk w JOIN step s ON s.a = w.b WHERE hops < 12)
    SELECT a, b, min(hops) FROM walk WHERE a <> b OR a = b AND hops = 1 GROUP BY a, b
$$;

CREATE FUNCTION trial(seed int, OUT pairs int, OUT failure text) LANGUAGE plpgsql AS $$
DECLARE
    least_hops int := 1 + dice(seed, 'least', 3);
    most_hops int := nullif(least_hops + dice(seed, 'more', 4), least_hops + 3);
    undirected boolean := dice(seed, 'undirected', 3) = 0;
    conditions text[] := ARRAY['%s.id >= 0', '%s.id = ' || dice(seed, 'node', 12), '%s.shade = 1', '%s.id = 3'];
    near text := conditions[1 + dice(seed, 'near', 3)];
    far text := conditions[1 + dice(seed, 'far', 4)];
    hop text := format('$a %s{%s,%s} $b', CASE WHEN undirected THEN '<arc>' ELSE 'arc' END, least_hops, most_hops);
    negated boolean := dice(seed, 'negated', 4) = 0;
    source text;
    wanted text[];
    got text[];
    mode text;
BEGIN
    DELETE FROM arc;
    INSERT INTO arc SELECT nullif(dice(seed, 'a' || i, 13), 12), dice(seed, 'b' || i, 12) FROM generate_series(1, 8 + dice(seed, 'size', 20)) AS i;

    source := format('(~~danger://dql/cardinality/cartesian ON~~) match { $a: Vertex  $b: Vertex  %s  %s  %s } return { $a.id, $b.id }',
                     replace(format(near, '$a'), '$a.id >= 0', ''), replace(format(far, '$b'), '$b.id >= 0', ''),
                     CASE WHEN negated THEN 'not { ' || hop || ' }' ELSE hop END);
    EXECUTE format('SELECT ARRAY(SELECT (a.id, b.id)::text FROM vertex a, vertex b WHERE %s AND %s AND $4 <> ((a.id, b.id) IN
                        (SELECT d.a, d.b FROM distances($1) d WHERE hops BETWEEN $2 AND coalesce($3, 99))) ORDER BY a.id, b.id)',
                   format(near, 'a'), format(far, 'b'))
        INTO wanted USING undirected, least_hops, most_hops, negated;
    pairs := cardinality(wanted);

    FOREACH mode IN ARRAY '{indexed, csr, auto}'::text[] LOOP
        PERFORM set_config('dql.traversal_mode', mode, true);
        got := ARRAY(SELECT r::text FROM dql.query(source) AS r (a int, b int) ORDER BY a, b);
        IF got <> wanted THEN
            failure := format('seed %s, %s: %s', seed, mode, source);
        END IF;
    END LOOP;
END $$;

INSERT INTO vertex SELECT i, i % 3 FROM generate_series(0, 11) AS i;
SET jit = off;
SET dql.expand_indexed_max_frontier = 4;
SELECT count(*) FILTER (WHERE pairs > 0), sum(pairs), string_agg(failure, E'\n') FROM generate_series(1, 200) AS seed, trial(seed);

DROP SCHEMA regress_match CASCADE;
