-- A tenth of the purchases have no buyer.
CREATE TABLE purchase (id integer PRIMARY KEY, buyer integer, amount integer NOT NULL);
INSERT INTO purchase
SELECT i, CASE WHEN i % 10 > 0 THEN (i::bigint * 7919) % (50000 * :scale) END, i % 1000
FROM generate_series(1, 500000 * :scale) i;
CREATE INDEX ON purchase (buyer);
CREATE TABLE account (id integer PRIMARY KEY, buyer integer);
INSERT INTO account SELECT i, 3 * i FROM generate_series(1, 100000 * :scale) i;
VACUUM ANALYZE purchase, account;
