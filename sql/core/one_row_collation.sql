-- A unique index proves one row only under the collation that the comparison uses
SELECT NOT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS lacks_icu \gset
\if :lacks_icu
\echo skipped, since this server has no ICU
\quit
\endif
\set VERBOSITY sqlstate
\set ON_ERROR_ROLLBACK on
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA one_row;
SET LOCAL search_path = one_row;
CREATE TABLE digit (n integer);
INSERT INTO digit VALUES (1), (2);

CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE TABLE login (name text COLLATE caseless NOT NULL, mail text NOT NULL);
CREATE UNIQUE INDEX ON login (name COLLATE "C");
CREATE UNIQUE INDEX ON login (mail);
INSERT INTO login VALUES ('a', 'm'), ('A', 'M');
SELECT dql.run('login(*), name = "a", digit(*) |> (n)');

-- The other side's collation may decide
CREATE TABLE wanted (id integer PRIMARY KEY, mail text COLLATE caseless NOT NULL);
SELECT dql.run('wanted(*) as w, w.id = 1, login(*) as l, l.mail = w.mail, digit(*) |> (n)');

DELETE FROM login WHERE mail = 'M';
CREATE UNIQUE INDEX ON login (name);
SELECT dql.run('login(*), name = "A", digit(*) |> #(n) |> (n)');
ROLLBACK;
