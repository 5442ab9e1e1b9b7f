CREATE TABLE author (id integer PRIMARY KEY, name text NOT NULL);
INSERT INTO author SELECT i, 'author ' || i FROM generate_series(1, 20000 * :scale) i;
CREATE TABLE post (id integer PRIMARY KEY, author_id integer NOT NULL, title text NOT NULL,
                   stars integer NOT NULL);
INSERT INTO post
SELECT i, 1 + i % (20000 * :scale), 'post ' || i, i % 5 FROM generate_series(1, 200000 * :scale) i;
ALTER TABLE post ADD FOREIGN KEY (author_id) REFERENCES author;
CREATE INDEX ON post (author_id);
VACUUM ANALYZE author, post;
