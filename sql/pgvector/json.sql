-- A vector is an array of numbers in JSON, however deep it lies
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA vectors;
SET LOCAL search_path = vectors;
CREATE EXTENSION vector;
CREATE TYPE view_of AS (angle integer, vec vector(2));
CREATE TABLE photo (id integer PRIMARY KEY, vec vector(2), half halfvec(2), views view_of[], grid vector[]);
INSERT INTO photo VALUES (1, '[1,0.5]', '[2,3]', ARRAY[(90, '[0,1]')::view_of, NULL], '{{"[1]"},{"[2]"}}'),
                         (2, NULL, NULL, '{}', NULL);
CREATE TYPE shot AS (photo photo);
CREATE VIEW shots AS SELECT ROW(photo)::shot AS shot FROM photo WHERE id = 1;
CREATE FUNCTION pair(v vector) RETURNS record LANGUAGE sql RETURN ROW(1, v);

SELECT dql.run('photo(*) |> #(id)');
SELECT dql.run('shots(*)');
SELECT dql.run('photo(*), id = 1 |> (pair:(vec) as p)');
SELECT dql.run('photo(*) |> #(id) |> ({id, vec} as record, [vec] as tuple)');
SELECT dql.run('photo(*), id = 1 ~> {vec, views} as gathered');
SELECT dql.run('select { id: p.id, inner: { vec: p.vec } } from p: Photo, p.id == 1');
ROLLBACK;
