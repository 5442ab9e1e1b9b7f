-- dql.export
\i sql/migrations/setup.psql

-- tables that SQL made
CREATE TYPE mood AS ENUM ('calm', 'very cross');
CREATE DOMAIN price AS numeric(8, 2) CHECK (VALUE >= 0);
CREATE DOMAIN code AS varchar(4) NOT NULL DEFAULT 'none';
CREATE TYPE pair AS (a int, b int);
CREATE TABLE customer (
    id serial PRIMARY KEY, name varchar(40) NOT NULL CHECK (length(name) > 0), email text UNIQUE,
    mood mood DEFAULT 'calm', tier varchar(6) DEFAULT 'basic' CHECK (tier IN ('basic', 'gold')),
    joined timestamptz NOT NULL DEFAULT now(), born date DEFAULT '2000-01-01', seen timestamp(0), vip boolean DEFAULT false,
    addr inet, tags varchar(9)[] , notes jsonb DEFAULT '{}', refs text[] DEFAULT '{}', referred_by int REFERENCES customer ON DELETE SET NULL,
    credit numeric(4, 1) DEFAULT 20, rate float8 DEFAULT 0.5, small int2 DEFAULT -1, big int8 DEFAULT 0, gone timestamptz, at timestamptz DEFAULT CURRENT_TIMESTAMP);
COMMENT ON TABLE customer IS 'Who buys'; COMMENT ON COLUMN customer.email IS 'It''s private';
CREATE UNIQUE INDEX ON customer (lower(email));
CREATE UNIQUE INDEX ON customer (name) WHERE gone IS NULL;
CREATE INDEX ON customer (joined DESC, name); CREATE INDEX ON customer USING gin (notes); CREATE INDEX ON customer (born DESC);
CREATE INDEX covering ON customer (tier) INCLUDE (name);
CREATE TABLE profile (id int PRIMARY KEY REFERENCES customer ON DELETE CASCADE, "Shoe Size" int CHECK ("Shoe Size" BETWEEN 20 AND 50), "a`b" pair, "select" char(2));
CREATE TABLE shelf (aisle text, place int, PRIMARY KEY (aisle, place));
CREATE TABLE item (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), cost price, qty int NOT NULL CHECK (qty > 0), w float8 CHECK (w < 10),
    twice int GENERATED ALWAYS AS (qty * 2) STORED, shelf_aisle text, shelf_place int, FOREIGN KEY (shelf_aisle, shelf_place) REFERENCES shelf,
    CHECK (w IS NULL OR qty < 100), CHECK (qty <> 13));
CREATE TABLE line (customer_id int REFERENCES customer, item_id uuid REFERENCES item ON UPDATE CASCADE, n bigint GENERATED ALWAYS AS IDENTITY, PRIMARY KEY (customer_id, item_id));
CREATE TABLE log (at timestamptz, what text COLLATE "C") PARTITION BY RANGE (at);
CREATE TABLE log_rest PARTITION OF log DEFAULT;
CREATE TABLE token (id uuid PRIMARY KEY, email text REFERENCES customer (email), days int4range, CONSTRAINT never_shared EXCLUDE USING gist (days WITH &&));
CREATE VIEW rich AS SELECT * FROM customer WHERE vip;
SELECT dql.export() AS text \gset
\echo :text
SELECT plan(:'text');

-- it makes them again, and then says the same but for its remarks
CALL start('module default {}');
CREATE TYPE pair AS (a int, b int);
SELECT count(*) > 0 FROM dql.migrate(:'text');
SELECT regexp_replace(dql.export(), '#[^\n]*\n', '', 'g') = regexp_replace(:'text', '#[^\n]*\n', '', 'g');
INSERT INTO customer (name) VALUES ('Ash') RETURNING id, tier, credit, rate, notes;
SELECT attempt($$INSERT INTO customer (name, tier) VALUES ('Elm', 'tin')$$);
SELECT attempt($$INSERT INTO customer (name) VALUES ('Ash')$$);

-- declared types, with what SQL has added or changed since
CALL start($$
  abstract constraint even { using (__subject__ % 2 = 0); }
  global season: int32;
  function twice(n: int64) -> int64 using (n * 2);
  abstract type Plant { required tag: str { constraint exclusive; } age: int32 { default := 1; } }
  type Tree extending Plant { overloaded age: int32 { constraint even; } multi pickers: Picker { since: int32; } crew := count(.pickers); }
  type Picker { name: str { default := 'none'; } }
  alias Old := (select Tree filter .age > 9);
$$);
ALTER TABLE picker ALTER name SET DEFAULT 'nobody', ADD wage numeric(5, 2) CHECK (wage > 0);
CREATE INDEX ON picker (name);
CREATE TRIGGER quiet BEFORE UPDATE ON picker FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
SELECT dql.export() AS text \gset
\echo :text
SELECT plan(:'text');
CALL start(:'text');
SELECT plan(:'text');

-- a backlink to objects of several types
CALL start('type Tree { users := .<tree; } type Graft { tree: Tree; } type Crate { tree: Tree; } type Picker;');
SELECT dql.define('type Tree { age: int32; }');
SELECT dql.export() ~ 'link users', (SELECT count(*) FROM dql.plan(dql.export()));
SELECT dql.define('type Tree { busy := count(.users) > 1; }');
INSERT INTO tree (age) VALUES (1);
INSERT INTO graft (tree_id) SELECT id FROM tree;
INSERT INTO crate (tree_id) SELECT id FROM tree;
SELECT target FROM tree__busy;

-- another schema, awkward names, and a name that would end a remark
CREATE SCHEMA "regress Far";
CREATE TABLE "regress Far".str (id text PRIMARY KEY, picker_id uuid REFERENCES picker, picker text, "@x" int, "__y__" int,
                                CONSTRAINT U&"odd\000Atype Sneaked;" CHECK (id ~ 'a'));
CREATE TABLE "regress Far"."Mixed" ("Id" int PRIMARY KEY, "strId" text REFERENCES "regress Far".str);
CREATE TABLE "regress Far"."back`tick" ();
SELECT dql.export('regress Far') AS text \gset
\echo :text
SELECT plan(:'text');

-- A function beside the holders is no part of it.
CREATE SCHEMA regress_mixed;
CREATE FUNCTION regress_mixed.one() RETURNS json LANGUAGE dql AS '[1]';
SELECT dql.define('module regress_mixed { abstract annotation tint; }');
SELECT dql.export('regress_mixed') ~ 'abstract annotation tint' AS exported;
DROP SCHEMA regress_mixed CASCADE;

SELECT attempt($$SELECT dql.export('regress_nowhere')$$);
SELECT attempt('SELECT dql.export(NULL)');
CREATE ROLE regress_dql_stranger;
SET ROLE regress_dql_stranger;
SELECT dql.export('regress Far');
RESET ROLE;
DROP ROLE regress_dql_stranger;
DROP SCHEMA "regress Far" CASCADE;
\i sql/migrations/teardown.psql
