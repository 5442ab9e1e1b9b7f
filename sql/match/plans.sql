-- Plans use the indexes that declarations make
\i sql/match/setup.psql

SELECT dql.define($$
    node Post { id: I32 @key  slug: String @unique  body: String @index  tags: [String] @index  votes: I64 @index }
    edge Cites: Post -> Post $$);
INSERT INTO post SELECT i, 's' || i, 'word' || i, ARRAY['t' || i], i FROM generate_series(1, 10000) AS i;
INSERT INTO cites (src, dst) SELECT i % 10000 + 1, i * 7 % 10000 + 1 FROM generate_series(1, 20000) AS i;
VACUUM ANALYZE post, cites;

SELECT plan($$ match { $p: Post  search($p.body, $q) } return { $p.id } $$, '{"q": "word7 word8"}');
SELECT plan($$ match { $p: Post } return { $p.id } order { bm25($p.body, "word7") } $$);
SELECT plan($$ match { $p: Post { body: "word7" } } return { $p.id } $$);
SELECT plan($$ match { $p: Post { tags: $t } } return { $p.id } $$, '{"t": "t7"}');
SELECT plan($$ match { $p: Post  $ids contains $p.id } return { $p.slug } $$, '{"ids": [7, 8]}');
SELECT plan($$ match { $p: Post } return { $p.id } order { $p.votes desc } limit 3 $$);

-- a hop probes from the narrow end, and reads the far node only if it has to
SELECT plan($$ match { $p: Post { slug: "s7" }  $p cites $q } return { $q.slug } $$);
SELECT plan($$ match { $q: Post { votes: 7 }  $p cites $q } return { $p.id } $$);
SELECT plan($$ match { $p: Post  $p.votes > 0  $p cites $q  $q.votes = 7 } return { $p.id } $$);
SELECT plan($$ match { $p: Post { slug: "s7" }  $p <cites> $q } return { count($q) } $$);
SELECT plan($$ match { $p: Post { slug: "s7" }  $p cites{1,3} $q } return { count($q) } $$);
SELECT plan($$ match { $p: Post  not { $p cites $q  $q.votes > 5 } } return { $p.id } $$);
SELECT plan($$ match { $p: Post { slug: "s7" }  $q: Post  not { $p cites{1,} $q } } return { $q.id } $$);

-- the SQL reads as a person would write it
SELECT dql.sql($$ match { $l: Line { colour: $c }  $l stopsAt $s  $s.platforms > 1  not { $s track $_ } }
                  return { $s.name } order { $s.name } limit 3 $$, '{"c": "red"}');
SELECT dql.sql($$ match { $s region $r  $s: Station } return { $r.name, count($s) as n } order { n desc } $$);
SELECT dql.sql($$ match { $a: Station { code: "a" }  $a track $b } return { $b.name } $$);
CREATE TABLE swatch (id int PRIMARY KEY, hue real[]);
SELECT dql.sql($$ match { $s: Swatch } return { $s.id } order { nearest($s.hue, [1, 0]) } limit 3 $$);

DROP SCHEMA regress_match CASCADE;
