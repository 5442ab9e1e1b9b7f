-- What declaring costs in a family of types, and the other ways to rename a table.
CREATE SCHEMA sdl_families;
SET search_path = sdl_families;

CREATE VIEW scans AS
SELECT sum(pg_stat_get_xact_numscans(oid)) AS scans FROM pg_class
WHERE relnamespace = 'sdl_families'::regnamespace;

\set family 'abstract type Lamp { mark: str { constraint exclusive; } } type Torch extending Lamp;'
SELECT dql.define(:'family' || 'type Beacon extending Lamp;');
INSERT INTO beacon (mark) VALUES ('b');

-- An unchanged family is not read, and so can be declared in a read-only transaction.
BEGIN;
SELECT scans FROM scans \gset
SELECT dql.define(:'family');
SELECT scans - :scans AS new_scans FROM scans;
SET TRANSACTION READ ONLY;
SELECT dql.define(:'family');
COMMIT;

-- One that has lost a table has changed.
DROP TABLE beacon;
SELECT dql.define(:'family');
INSERT INTO torch (mark) VALUES ('b');

-- PostgreSQL renames a table or its column under these words too.
ALTER INDEX lamp RENAME TO light;
ALTER VIEW light RENAME COLUMN mark TO sign;
SELECT sign FROM light__keys__;
SELECT dql.define('abstract type Wick { ply: str { constraint exclusive; } }');
ALTER TYPE wick RENAME ATTRIBUTE ply TO plies;
SELECT plies FROM wick__keys__;
\set VERBOSITY terse
INSERT INTO torch (sign) VALUES ('b');

-- A long line of constrained subtypes.
SELECT dql.define('type T0;' || string_agg(
    format('type T%s extending T%s { p%1$s: int64 { constraint min_value(0) } }', i, i - 1), ''))
FROM generate_series(1, 30) i;
INSERT INTO t30 (p1) VALUES (-1);

SET client_min_messages = warning;
DROP SCHEMA sdl_families CASCADE;
