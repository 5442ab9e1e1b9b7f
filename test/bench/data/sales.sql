-- A tenth of the sales have no buyer.
CREATE TABLE sale (id integer PRIMARY KEY, buyer integer, amount integer NOT NULL);
INSERT INTO sale
SELECT i, CASE WHEN i % 10 > 0 THEN (i::bigint * 7919) % (50000 * :scale) END, i % 1000
FROM generate_series(1, 500000 * :scale) i;
CREATE INDEX ON sale (buyer);
CREATE TABLE account (id integer PRIMARY KEY, buyer integer);
INSERT INTO account SELECT i, 3 * i FROM generate_series(1, 100000 * :scale) i;
VACUUM ANALYZE sale, account;
