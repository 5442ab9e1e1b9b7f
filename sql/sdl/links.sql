-- Links, multi members, deletion policies and computed paths.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_links;
SET search_path = sdl_links;
CREATE FUNCTION k(n integer) RETURNS uuid LANGUAGE sql IMMUTABLE RETURN lpad(n::text, 32, '0')::uuid;

\set VERBOSITY terse
CREATE TABLE county (code text PRIMARY KEY, name text);
CREATE TABLE parish (no integer PRIMARY KEY, county_id text REFERENCES county);
INSERT INTO county VALUES ('KE', 'Kent');
INSERT INTO parish VALUES (1, 'KE'), (2, 'KE');
DO LANGUAGE dql $$
abstract property dated { annotation title := 'The year'; constraint min_value(1900); }
abstract link held { since extending dated: int32; }
abstract link leased extending held { rent: decimal; constraint expression on (exists @rent); }
type Variety { required name: str; multi uses: str; trees := count(.<variety[is Tree]); }
type Tree {
    variety: Variety;
    crop: int32;
    orchard := .<trees[is Orchard];
    county := .orchard.parish.county.name;
}
type Orchard {
    name: str;
    parish extending leased: Parish;
    multi trees: Tree { row: int16; constraint exclusive; }
    constraint expression on (.parish@rent < 100);
    rent := .parish@rent;
    varieties := .trees.variety;
    variety_names := .varieties.name;
    uses := .trees.variety.uses;
    last_row := max(.trees@row);
    crop := sum(.trees.crop);
    planted := exists .trees;
    first := min(.variety_names) ?? 'none';
}
$$;
INSERT INTO variety VALUES (k(1), 'Cox'), (k(2), 'Bramley');
INSERT INTO variety__uses VALUES (k(1), 'eat'), (k(2), 'eat'), (k(2), 'cook');
INSERT INTO tree VALUES (k(1), k(1), 10), (k(2), k(1), 10), (k(3), k(2), NULL), (k(4), NULL, 1);
INSERT INTO orchard (id, name, parish_id, parish__rent) VALUES (k(1), 'Upper', 1, 50), (k(2), 'Bare', NULL, 500);
INSERT INTO orchard__trees VALUES (k(1), k(1), 1), (k(1), k(2), 2), (k(1), k(3), NULL);
INSERT INTO orchard__trees VALUES (k(2), k(1));
UPDATE orchard SET parish_id = 2;
UPDATE orchard SET parish__rent = NULL;
UPDATE orchard SET parish__since = 1800;

SELECT o.name, o.rent,
    ARRAY(SELECT target FROM orchard__variety_names WHERE source = o.id ORDER BY 1) AS varieties,
    ARRAY(SELECT target FROM orchard__uses WHERE source = o.id ORDER BY 1) AS uses,
    (SELECT target FROM orchard__last_row WHERE source = o.id) AS last_row,
    (SELECT target FROM orchard__crop WHERE source = o.id) AS crop,
    (SELECT target FROM orchard__planted WHERE source = o.id) AS planted,
    (SELECT target FROM orchard__first WHERE source = o.id) AS first
FROM orchard o ORDER BY id;
SELECT right(source::text, 1) AS tree, target FROM tree__county ORDER BY 1;
SELECT name, target FROM variety JOIN variety__trees ON source = id ORDER BY id;
SELECT reloptions FROM pg_class WHERE oid = 'tree__county'::regclass;

-- A later computed reads stored ones, and an abstract link's new items reach its users.
DO LANGUAGE dql $$ type Orchard { kinds := count(.varieties); double := .rent * 2; } $$;
SELECT double, target FROM orchard JOIN orchard__kinds ON source = id ORDER BY id;
DO LANGUAGE dql $$ abstract property dated { annotation title := 'That year'; } abstract link held { deed: str; } $$;
UPDATE orchard SET parish__since = 1800, parish__deed = 'x';
DO LANGUAGE dql $$ alter type Orchard alter link parish alter property since drop constraint min_value(1900); $$;
UPDATE orchard SET parish__since = 1800;

-- Deleting a source deletes its targets, or those that no other object keeps.
DO LANGUAGE dql $$
type Tool;
type Shed { lock: Tool { on source delete delete target if orphan; } multi tools: Tool { on source delete delete target; } }
type Barn extending Shed;
type Kit { multi tools: Tool { on target delete delete source; } }
$$;
INSERT INTO tool SELECT k(n) FROM generate_series(1, 4) n;
INSERT INTO shed VALUES (k(1), k(1));
INSERT INTO barn VALUES (k(2), k(1));
INSERT INTO shed__tools VALUES (k(2), k(2)), (k(2), k(3));
INSERT INTO kit VALUES (k(1)), (k(2));
INSERT INTO kit__tools VALUES (k(1), k(2)), (k(1), k(4)), (k(2), k(3));
CREATE VIEW left_over AS SELECT ARRAY(SELECT right(id::text, 1) FROM tool ORDER BY 1) AS tools,
    ARRAY(SELECT right(id::text, 1) FROM kit ORDER BY 1) AS kits;
DELETE FROM shed__tools WHERE target = k(3);
DELETE FROM kit__tools WHERE source = k(2);
TABLE left_over;
DELETE FROM barn;
TABLE left_over;
ALTER TABLE shed RENAME lock_id TO latch_id;
DELETE FROM shed;
TABLE left_over;

-- Moving a row between partitions deletes nothing.
CREATE TABLE crate (size integer) PARTITION BY LIST (size);
CREATE TABLE crate_1 PARTITION OF crate FOR VALUES IN (1);
CREATE TABLE crate_2 PARTITION OF crate FOR VALUES IN (2);
DO LANGUAGE dql $$ type Crate { lid: Tool { on source delete delete target; } size { constraint max_value(2); } } $$;
INSERT INTO crate VALUES (1, k(3));
UPDATE crate SET size = 2;
TABLE left_over;
DELETE FROM crate;
TABLE left_over;

-- A required multi member is checked at commit.
DO LANGUAGE dql $$ abstract type Press { multi screens: int32; } type Mill extending Press; $$;
INSERT INTO mill VALUES (k(1));
DO LANGUAGE dql $$ type Press { required screens; } $$;
INSERT INTO press__screens VALUES (k(1), 1), (k(1), 1);
DO LANGUAGE dql $$ type Press { required screens; } type Vat extending Press; $$;
INSERT INTO vat VALUES (k(2));
BEGIN;
INSERT INTO vat VALUES (k(2)), (k(3));
DELETE FROM vat WHERE id = k(3);
DELETE FROM press__screens;
INSERT INTO press__screens VALUES (k(1), 5), (k(2), 5);
COMMIT;
UPDATE press__screens SET source = k(2);
TRUNCATE press__screens;
TRUNCATE press, press__screens;

-- Readonly compares values, not their spelling.
DO LANGUAGE dql $$
scalar type Grade extending enum<a, b>;
scalar type Mark extending Grade;
type Label { weight: decimal { readonly := true; } mark: Mark { readonly := true; }
             multi tools: Tool { at: int32 { readonly := true; } } }
$$;
INSERT INTO label VALUES (k(1), 1.0, 'a');
INSERT INTO label__tools VALUES (k(1), k(4), 1);
UPDATE label SET weight = 1.00, mark = 'a';
UPDATE label SET weight = NULL;
UPDATE label SET mark = 'b';
UPDATE label__tools SET at = 2;

-- The trigger functions refuse to be attached in other ways.
CREATE TABLE bare (n integer);
CREATE TRIGGER t BEFORE INSERT ON bare FOR EACH ROW EXECUTE FUNCTION dql.copy_keys();
INSERT INTO bare VALUES (1);
CREATE OR REPLACE TRIGGER t AFTER INSERT ON bare FOR EACH ROW EXECUTE FUNCTION dql.require_value();
INSERT INTO bare VALUES (1);
CREATE OR REPLACE TRIGGER t AFTER INSERT ON bare FOR EACH ROW EXECUTE FUNCTION dql.delete_linked();
INSERT INTO bare VALUES (1);
CREATE OR REPLACE TRIGGER t AFTER INSERT ON bare FOR EACH ROW EXECUTE FUNCTION dql.refuse_change();
INSERT INTO bare VALUES (1);
DROP TRIGGER t ON bare;
CREATE CONSTRAINT TRIGGER t AFTER INSERT ON bare FROM parish FOR EACH ROW EXECUTE FUNCTION dql.copy_keys();
INSERT INTO bare VALUES (1);
SELECT dql.copy_keys();

-- A view can have no NOT NULL, so a required computed must be shown to have a value.
DO LANGUAGE dql $$
type Well { required depth: int32; name: str; }
type Pump {
    required well: Well;
    spare: Well;
    required multi parts: Well { required price: int32; note: str; }
    required reach := .well.depth + count(.spare) + max(.parts@price);
    required label := .spare.name ?? str_upper(.well.name ?? 'none');
    required source := .well if exists .spare else .spare ?? .well;
    spares := count(.spare);
    far := .spare.depth;
}
$$;
SELECT attgenerated FROM pg_attribute WHERE attrelid = 'pump'::regclass AND attname = 'spares';
DO LANGUAGE dql $$ type Pump { required a := .well.name; } $$;
DO LANGUAGE dql $$ type Pump { required a := .parts@note; } $$;
DO LANGUAGE dql $$ type Well { required a := .<well[is Pump]; } $$;
DO LANGUAGE dql $$ type Pump { required far; } $$;
DO LANGUAGE dql $$ type HandPump extending Pump { overloaded required far; } $$;

-- readonly holds when a row moves to another partition, and on a type with no equality.
CREATE TABLE plot (no integer PRIMARY KEY, deed text, corner point) PARTITION BY RANGE (no);
CREATE TABLE plot_low PARTITION OF plot FOR VALUES FROM (0) TO (10);
CREATE TABLE plot_high PARTITION OF plot DEFAULT;
DO LANGUAGE dql $$ type Plot { deed { readonly := true; } corner { readonly := true; } } $$;
INSERT INTO plot VALUES (1, 'old', '(1,1)');
UPDATE plot SET no = 11, deed = 'new';
UPDATE plot SET corner = '(2,2)';
UPDATE plot SET no = 11 RETURNING *;

SET client_min_messages = warning;
DROP SCHEMA sdl_links CASCADE;
