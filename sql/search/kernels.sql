-- The functions that text and vector search compile to.
BEGIN;
CREATE SCHEMA regress_kernels;
SET LOCAL search_path = regress_kernels;
\set ON_ERROR_ROLLBACK on
\set VERBOSITY terse
CREATE TABLE note (id int PRIMARY KEY, body text);
INSERT INTO note VALUES
    (1, 'Glaciers carve valleys, and valleys hold lakes'),
    (2, 'A lake freezes'),
    (3, 'The café on the glacier'),
    (4, 'of the'),
    (5, NULL);

-- A query has no syntax: it is any of its terms.
SELECT q, dql.any_term(q)
FROM unnest(ARRAY['Lakes & the !valley | lake', 'the', '', 'x.org/it''s\a']) q;
SELECT to_tsvector('english', 'w7777') @@ dql.any_term(string_agg('w' || i, ' ')) AS many_terms
FROM generate_series(1, 20000) i;
CREATE INDEX ON note USING gin (to_tsvector('english', body));
SET LOCAL enable_seqscan = off;
EXPLAIN (COSTS OFF)
SELECT id FROM note WHERE to_tsvector('english', body) @@ dql.any_term('frozen lakes');
SELECT id FROM note WHERE to_tsvector('english', body) @@ dql.any_term('frozen lakes') ORDER BY id;
SELECT id FROM note WHERE to_tsvector('english', body) @@ dql.any_term('the');

-- The operator uses that index, through a view too, or else one of its own class.
CREATE VIEW memo AS SELECT id, body::varchar FROM note;
EXPLAIN (COSTS OFF) SELECT id FROM memo WHERE body OPERATOR(dql.?|) 'frozen lakes';
DROP INDEX note_to_tsvector_idx;
CREATE INDEX ON note USING gin (body dql.term_ops);
EXPLAIN (COSTS OFF) SELECT id FROM memo WHERE body OPERATOR(dql.?|) 'frozen lakes';
SELECT q, ARRAY(SELECT id FROM note WHERE body OPERATOR(dql.?|) q ORDER BY id) AS indexed,
       ARRAY(SELECT id FROM note WHERE dql.has_term(body, q) ORDER BY id) AS scanned
FROM unnest(ARRAY['frozen lakes', 'CAFÉS, valley', 'the', '']) q;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'term_ops';
RESET enable_seqscan;

-- A text may have more words than a tsvector holds, with an index or without.
SELECT dql.define('node Diary { id: I32 @key  indexed: String @index  plain: String }');
INSERT INTO diary
SELECT 1, words, words FROM (SELECT string_agg(repeat('1', 1000) || i, ' ') || ' lakes'
                             FROM generate_series(1, 1100) i) long (words);
SELECT dql.run('match { $d: Diary  search($d.indexed, "lake")  search($d.plain, "lake") }
                return { $d.id } order { bm25($d.plain, "lake") }');

-- Declaring an index adopts one on the tsvector.
CREATE TABLE letter (id int PRIMARY KEY, body text NOT NULL);
CREATE INDEX ON letter USING gin (to_tsvector('english', body));
SELECT dql.define('node Letter { id: I32 @key  body: String @index }');
SELECT indexname FROM pg_indexes WHERE tablename = 'letter' AND indexdef LIKE '%USING gin%';

-- Edits count characters, between words rather than stems.
SELECT q, k, array_agg(id ORDER BY id) FILTER (WHERE dql.fuzzy(body, q, k)) AS found
FROM note, (VALUES ('CAFE', 0), ('CAFE', 1), ('glacier', 0), ('glacier', 1), ('zz laek', 1),
                   ('zz laek', 2), ('', 5), ('x', 9000000000)) v (q, k)
GROUP BY q, k ORDER BY q COLLATE "C", k;
SELECT dql.fuzzy(repeat('a', 600), repeat('a', 599), 1) AS long_words;
SELECT dql.fuzzy('a', 'a', -1);
SELECT dql.fuzzy('kitten', 'sitting', 2) AS two, dql.fuzzy('kitten', 'sitting', 3) AS three;

-- Memory is needed for each word, not for each pair of words.
CREATE FUNCTION memory() RETURNS numeric LANGUAGE plpgsql
    AS 'BEGIN RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts); END';
SELECT memory() AS before,
       (SELECT string_agg('a' || md5(i::text), ' ') FROM generate_series(1, 1000) i) AS document,
       (SELECT string_agg('z' || md5((-i)::text), ' ') FROM generate_series(1, 100) i) AS query \gset
SELECT dql.fuzzy(document, :'query', 2), memory() - :before < 5e6 AS modest
FROM unnest(ARRAY[:'document']) document;

-- BM25 agrees with its formula.
SELECT dql.bm25_corpus(body, 'valley lakes lake') FROM note;
WITH tf AS (SELECT id, lexeme, cardinality(positions) AS tf
            FROM note, unnest(to_tsvector('english', body))),
     len AS (SELECT id, sum(tf) AS len FROM tf GROUP BY id),
     n AS (SELECT lexeme, count(*) AS n FROM tf WHERE lexeme IN ('valley', 'lake') GROUP BY lexeme),
     formula AS (SELECT id, sum(ln(1 + (4 - n + 0.5) / (n + 0.5)) * tf * 2.2 /
                                (tf + 1.2 * (0.25 + 0.75 * len / (10 / 4.0)))) AS score
                 FROM tf JOIN len USING (id) JOIN n USING (lexeme) GROUP BY id)
SELECT id, round(score, 9) AS formula,
       round(dql.bm25(body, 'valley lakes lake',
                      (SELECT dql.bm25_corpus(body, 'valley lakes lake') FROM note))::numeric, 9)
FROM note LEFT JOIN formula USING (id) ORDER BY id;
SELECT dql.bm25('lake', 'lake', dql.bm25_corpus(body, 'lake')) AS no_documents FROM note WHERE false;
SELECT dql.bm25_corpus(repeat('lake ', 20000), 'lake') AS long_document;
SELECT dql.bm25_combine('{1,2,1}', '{2,5,0}'), dql.bm25_combine('{}', '{1,2}'),
       dql.bm25_combine('{1,2}', '{}');
SELECT dql.bm25('lake', 'lake', '{1,2}');
SELECT dql.bm25_add('{1,NULL,3}', 'lake', 'lake');
SELECT dql.bm25_combine('{1}', '{1,2}');

-- Cosine distance agrees with its formula at every width around the kernel's blocks.
SELECT count(*) AS widths, max(abs(dql.cosine_distance(a, b) - formula)) < 1e-12 AS agree
FROM generate_series(1, 40) width,
     LATERAL (SELECT array_agg(x) AS a, array_agg(y) AS b,
                     1 - sum(x::float8 * y) / sqrt(sum(x::float8 * x) * sum(y::float8 * y)) AS formula
              FROM (SELECT sin(i)::real AS x, cos(3 * i)::real AS y
                    FROM generate_series(1, width) i) s) v;
SELECT a, b, dql.cosine_distance(a, b)
FROM (VALUES ('{1,2}'::real[], '{2,4}'::real[]), ('{1,0}', '{0,1}'), ('{1,2}', '{-1,-2}'),
             ('{3e38,3e38}', '{1e-38,1e-38}'), ('{0,0}', '{1,2}'), ('{}', '{}'),
             ('{1,NULL}', '{1,2}'), ('{NaN,1}', '{1,2}')) v (a, b);
SELECT dql.cosine_distance('{1,2}', '{1,2,3}');
SELECT dql.cosine_distance('{{1},{2}}', '{1,2}');

SELECT a, b, dql.l2_distance(a, b), dql.dot_distance(a, b)
FROM (VALUES ('{1,2}'::real[], '{4,6}'::real[]), ('{0,0}', '{0,0}'), ('{1,NULL}', '{1,2}'),
             ('{1,1,1,1,1,1,1,1,1}', '{2,2,2,2,2,2,2,2,2}')) v (a, b);
ROLLBACK;
