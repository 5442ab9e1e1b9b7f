-- Vectors where pgvector is installed
\i sql/match/setup.psql
SET extra_float_digits = -10;

-- off the search path, to show that nothing depends on that
CREATE SCHEMA regress_vector;
CREATE EXTENSION vector SCHEMA regress_vector;

SELECT dql.define($$
    node Photo { id: I32 @key  caption: String?  vec: Vector(2)? @index @embed(caption)  wide: Vector(2001)? @index }
    query closest($v: Vector(2)) { match { $p: Photo } return { $p.id } order { nearest($p.vec, $v) } limit 2 } $$);
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'photo'::regclass AND attnum > 2 ORDER BY attnum;
SELECT indexdef FROM pg_indexes WHERE schemaname = 'regress_match' AND tablename = 'photo' ORDER BY 1;

SELECT show($$ insert Photo { id: 1, vec: [1, 0] }  insert Photo { id: 2, vec: $v }  insert Photo { id: 3, vec: [0, 0] }  insert Photo { id: 4 } $$, '{"v": [1, 1]}');
SELECT dql.load('{"type": "Photo", "data": {"id": 5, "vec": [-1, 0.5]}}');

-- zeros and nulls have no distance
SELECT show($$ match { $p: Photo } return { $p.id, nearest($p.vec, [1, 0]) } $$);
SELECT show($$ match { $p: Photo } return { $p.id } order { nearest($p.vec, [1, 0]) } limit 9 $$);
SELECT show($$ match { $p: Photo } return { $p.id } order { nearest($p.vec, [0, 0]) } limit 1 $$);
SELECT * FROM closest('[-1, 1]');

-- in JSON a vector is an array, as a real[] is, so what is read can be loaded again
ALTER TABLE photo ADD scrap int;
ALTER TABLE photo DROP scrap, ADD stars int DEFAULT 3;
SELECT show($$ match { $p: Photo  $p.id >= 4 } return { $p, $p.vec } $$);
SELECT show($$ match { $p: Photo } return { nearest($p.vec, $v) } $$, '{"v": {"x": 1}}');

-- widths
SELECT show($$ match { $p: Photo } return { nearest($p.vec, [1]) } $$);
SELECT show($$ match { $p: Photo } return { nearest($p.vec, $v) } $$, '{"v": [1]}');
SELECT show($$ insert Photo { id: 6, vec: [1] } $$);

-- vector and real[] mix
CREATE TABLE sketch (id int PRIMARY KEY, vec real[]);
SELECT show($$ query f($v: Vector(2)) { insert Sketch { id: 1, vec: $v } } $$, '{"v": [3, 4]}');
SELECT show($$ query f($v: Vector(2)) { match { $s: Sketch } return { nearest($s.vec, $v) } } $$, '{"v": [1, 0]}');
CREATE TABLE grid (id int PRIMARY KEY, cells int[]);
SELECT show($$ query f($v: Vector(2)) { insert Grid { id: 1, cells: $v } } $$, '{"v": [3, 4.5]}');
SELECT show($$ query f($v: [F64]) { update Photo set { vec: $v } where id = 4 } $$, '{"v": [3, 4]}');
CREATE FUNCTION by_length(t text) RETURNS regress_vector.vector LANGUAGE sql RETURN ARRAY[-1, length(t)]::regress_vector.vector;
SET dql.embed_function = 'by_length';
SELECT show($$ insert Photo { id: 6, caption: "four" }
               match { $p: Photo } return { $p.id, $p.vec } order { nearest($p.vec, "five!") } limit 1 $$);
RESET dql.embed_function;

-- only a lone binding with no filter uses the index, and a limit is filled even past its reach
INSERT INTO photo (id, vec) SELECT i, ARRAY[cos(i / 500.0), sin(i / 500.0)] FROM generate_series(100, 2999) AS i;
ANALYZE photo;
SELECT pattern, bool_or(step LIKE '%photo_vec_idx')
FROM unnest(ARRAY['$p: Photo', '$p: Photo  $p.id > 7']) AS pattern,
     plan('match { ' || pattern || ' } return { $p.id } order { nearest($p.vec, [0, -1]) } limit 3') AS step
GROUP BY 1 ORDER BY length(pattern);
SELECT count(*) FROM show($$ match { $p: Photo } return { $p.id } order { nearest($p.vec, [0, -1]) } limit 3 $$);
SELECT count(*) FROM show($$ match { $p: Photo } return { $p.id } order { nearest($p.vec, [0, -1]) } limit 500 $$);

-- later keys decide among ties, whether the index reaches all of them or not
-- (one short arc, and the ties last: else the index's random graph may not lead to them)
CREATE TABLE tile (id int PRIMARY KEY, shade int, vec regress_vector.vector(2));
INSERT INTO tile SELECT i, i % 10, ARRAY[cos(angle), sin(angle)]
FROM generate_series(1, 2000) AS i, LATERAL (SELECT CASE WHEN i <= 8 THEN 0.19 WHEN i <= 200 THEN 2.01 ELSE i / 1000.0 END) AS a (angle)
ORDER BY i DESC;
CREATE INDEX ON tile USING hnsw (vec regress_vector.vector_cosine_ops);
ANALYZE tile;
SELECT direction, show('match { $t: Tile } return { $t.id } order { nearest($t.vec, ' || sought || '), $t.id ' || direction || ' } limit 2')
FROM unnest(ARRAY['[1, 0]', '[-0.6, 0.8]']) AS sought, unnest(ARRAY['asc', 'desc']) AS direction;

-- a setting lets the index serve under a filter, and the limit is still filled
CREATE VIEW filtered AS
SELECT (SELECT count(*) > 0 FROM plan(source) AS step WHERE step LIKE '%tile_vec_idx%') AS indexed, dql.run(source)
FROM (VALUES ('match { $t: Tile  $t.shade = 3 } return { $t.id } order { nearest($t.vec, [0, 1]) } limit 6')) AS v (source);
TABLE filtered;
SET dql.approximate_with_filter = on;
TABLE filtered;
-- pgvector has this setting from 0.8 on
DO $$ BEGIN PERFORM set_config(name, 'relaxed_order', false) FROM pg_settings WHERE name = 'hnsw.iterative_scan'; END $$;
TABLE filtered;

-- another distance has its own operator and index
SELECT dql.define('node Buoy { id: I32 @key  b: Vector(2, distance = "l2") @index  c: Vector(2, distance = "dot") @index }');
INSERT INTO buoy SELECT i, ARRAY[i, 0], ARRAY[i, 0] FROM generate_series(1, 3) AS i;
SET enable_seqscan = off;
SELECT show(source), (SELECT count(*) > 0 FROM plan(source) AS step WHERE step LIKE '%buoy_' || p || '_idx')
FROM unnest('{b,c}'::text[]) AS p,
     format('match { $b: Buoy } return { $b.id, nearest($b.%s, [2, 1]) as d } order { d } limit 1', p) AS source;

DROP SCHEMA regress_match, regress_vector CASCADE;
