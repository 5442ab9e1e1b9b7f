-- A unique index proves one row only where it tells values apart as the comparison does
\set VERBOSITY sqlstate
\set ON_ERROR_ROLLBACK on
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA one_row;
SET LOCAL search_path = one_row;
CREATE TABLE digit (n integer);
INSERT INTO digit VALUES (1), (2);

CREATE TABLE login (id bigint PRIMARY KEY, mail text NOT NULL);
CREATE UNIQUE INDEX ON login (mail COLLATE "C" text_pattern_ops);
INSERT INTO login VALUES (9007199254740992, 'm'), (9007199254740993, 'M');
SELECT dql.run('login(*), mail = "m", digit(*) |> #(n) |> (n)');

-- The other side's type may decide
SELECT dql.run('login(*), id = cast:(9007199254740992, "float8"), digit(*) |> (n)');

-- So may an operator class: this one tells 1.0 from 1.00
CREATE TYPE price AS (amount numeric);
CREATE TABLE tag (price price NOT NULL);
CREATE UNIQUE INDEX ON tag (price record_image_ops);
SELECT dql.run('tag(*), price = cast:("(1.0)", "price"), digit(*) |> (n)');
ROLLBACK;
