-- Notes of 6 to 18 words from 64,000, the first much more often.  "bababa" is in a quarter of them,
-- "zarivo" and "wintergreen" in one of 2,000.
SELECT setseed(0.4);
CREATE FUNCTION word(n integer) RETURNS text IMMUTABLE RETURN
    substr('bdfgklmnpr', n % 10 + 1, 1) || substr('aiou', n / 10 % 4 + 1, 1) ||
    substr('bdfgklmnpr', n / 40 % 10 + 1, 1) || substr('aiou', n / 400 % 4 + 1, 1) ||
    substr('bdfgklmnpr', n / 1600 % 10 + 1, 1) || substr('aiou', n / 16000 + 1, 1);
CREATE TABLE note (id integer PRIMARY KEY, body text NOT NULL);
INSERT INTO note
SELECT i, (SELECT string_agg(word(n), ' ')
           FROM (SELECT floor(random() ^ 3 * 64000)::integer FROM generate_series(1, 6 + i % 13)) v (n))
          || CASE i % 2000 WHEN 1 THEN ' zarivo' WHEN 2 THEN ' wintergreen' ELSE '' END
FROM generate_series(1, 200000 * :scale) i;

SELECT dql.define($$
    node Note { id: I32 @key  body: String @index }
    query ranked_in_dql($word: String) {
        match { $n: Note } return { $n.id } order { bm25($n.body, $word) } limit 10
    }
    query fuzzy_in_dql($word: String) {
        match { $n: Note  fuzzy($n.body, $word) } return { count($n) as notes, sum($n.id) as checksum }
    }
$$);

CREATE TABLE parsed_note AS SELECT *, to_tsvector('english', body) AS terms FROM note;
CREATE INDEX ON parsed_note USING gin (terms);
VACUUM ANALYZE note, parsed_note;

CREATE FUNCTION ranked_in_sql(word text) RETURNS SETOF integer
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    SELECT id FROM parsed_note, plainto_tsquery('english', word) query
    WHERE terms @@ query ORDER BY ts_rank(terms, query) DESC, id LIMIT 10;
END $$;
