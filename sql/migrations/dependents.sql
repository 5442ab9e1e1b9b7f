-- What depends on a changed table, and what SQL does to a declared one
\i sql/migrations/setup.psql
CREATE ROLE regress_dql_picker;

CALL start('type Tree { tag: str; age: int32; }  old(*) :- tree(*), age > 9 |> (tag, age)');
CREATE VIEW oldest WITH (security_barrier) AS SELECT max(age) AS age FROM old;
COMMENT ON VIEW oldest IS 'Made by hand.';
GRANT SELECT ON oldest, old TO regress_dql_picker;
CREATE FUNCTION tags() RETURNS SETOF text LANGUAGE dql AS 'tree(*) |> (tag)';

-- views are made again, with their options, grants and comments
SELECT migrate('type Tree { tag: str; age: int64; }');
SELECT relname, reloptions, has_table_privilege('regress_dql_picker', oid, 'SELECT'), obj_description(oid, 'pg_class')
FROM pg_class WHERE oid IN ('old'::regclass, 'oldest'::regclass) ORDER BY 1;
SELECT pg_typeof(max(age)) FROM oldest;

-- nothing that worked is left broken
SELECT split_part(migrate('type Tree { tag: str; }', true), ' Making', 1);
SELECT migrate($$type Tree { label: str { renamed_from := 'tag'; } age: int64; }$$);

-- a rule that is defined again keeps what SQL gave it
ALTER VIEW old SET (security_barrier = true);
DROP VIEW oldest;
SELECT migrate('type Tree { tag: str; age: int64; }  old(*) :- tree(*), age > 20 |> (age)');
SELECT reloptions, has_table_privilege('regress_dql_picker', oid, 'SELECT') FROM pg_class WHERE oid = 'old'::regclass;
SELECT dql.define('census(*) := tree(*) |> (tag, age)');
CREATE INDEX census_by_age ON census (age);
SELECT dql.define('census(*) := tree(*) |> (age)');
SELECT to_regclass('census_by_age');

-- the caller's rights
GRANT USAGE ON SCHEMA regress_orchard, regress_migrations TO regress_dql_picker;
SET ROLE regress_dql_picker;
SELECT migrate('type Tree { tag: str; age: int64; height: int32; }');
RESET ROLE;

-- an alias that the text lacks is not made again, and a sequence goes with its type
CALL start('scalar type Tag extending sequence; type Tree { tag: Tag; age: int32; } alias Old := (select Tree filter .age > 9);');
SELECT migrate('type Tree { tag: int64; }', true);
SELECT relname FROM pg_class WHERE relnamespace = 'regress_orchard'::regnamespace ORDER BY 1;

-- @card binds every writer, at commit
CALL start('node Van { plate: String @key }  node Crate { code: String @key }  edge Carries: Van -> Crate @card(1..2)');
INSERT INTO van VALUES ('v');
INSERT INTO crate VALUES ('a'), ('b'), ('c');
\set VERBOSITY terse
INSERT INTO carries (src, dst) SELECT 'v', code FROM crate;
BEGIN;
INSERT INTO carries (src, dst) SELECT 'v', code FROM crate;
DELETE FROM carries WHERE dst = 'c';
COMMIT;
DELETE FROM crate;
\set VERBOSITY default
SELECT dql.define('edge Carries: Van -> Crate');
SELECT migrate('node Van { plate: String @key }  node Crate { code: String @key }  edge Carries: Van -> Crate @card(0..1)');
SELECT migrate('node Van { plate: String @key }  node Crate { code: String @key }  edge Carries: Van -> Crate @card(3..)');
SELECT migrate('node Van { plate: String @key }  node Crate { code: String @key }  edge Carries: Van -> Crate');
INSERT INTO carries (src, dst) VALUES ('v', 'c');

-- every notation's declaration follows a rename in SQL
CALL start('node Crate { code: String @key  kg: I32?  @range(kg, 0..9) }');
ALTER TABLE crate RENAME kg TO weight;
ALTER TABLE crate RENAME CONSTRAINT crate_kg_range TO light;
ALTER TABLE crate RENAME TO bin;
SELECT migrate('node Bin { code: String @key  weight: I32? }');
INSERT INTO bin VALUES ('b', 50);

\i sql/migrations/teardown.psql
DROP ROLE regress_dql_picker;
