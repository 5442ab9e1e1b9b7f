-- Ordinary roles declare with their own rights, and writers need none on side tables.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_rights;
SET search_path = sdl_rights;
CREATE FUNCTION k(n integer) RETURNS uuid LANGUAGE sql IMMUTABLE RETURN lpad(n::text, 32, '0')::uuid;

\set VERBOSITY terse
CREATE ROLE regress_dql_sdl_owner;
CREATE ROLE regress_dql_sdl_writer;
GRANT USAGE, CREATE ON SCHEMA sdl_rights TO regress_dql_sdl_owner, regress_dql_sdl_writer;
SET ROLE regress_dql_sdl_owner;
DO LANGUAGE dql $$
type Scan;
type Paper {
    title: str { constraint exclusive; }
    scan: Scan { on source delete delete target; }
    multi tags: str;
    tag_count := count(.tags);
}
$$;

-- Side tables go to the type's owner, whoever makes them.
RESET ROLE;
DO LANGUAGE dql $$ type Memo extending Paper; type Paper { multi readers: str; } $$;
SELECT relname, relowner::regrole = 'regress_dql_sdl_owner'::regrole AS owners FROM pg_class
WHERE oid IN ('paper__keys__'::regclass, 'paper__readers'::regclass) ORDER BY relname;
ALTER TABLE memo OWNER TO regress_dql_sdl_owner;

SET ROLE regress_dql_sdl_owner;
INSERT INTO scan VALUES (k(1));
INSERT INTO paper VALUES (k(1), 'Secret');
GRANT SELECT, INSERT, UPDATE, DELETE, TRUNCATE ON memo TO regress_dql_sdl_writer;
GRANT SELECT ON paper__tag_count TO regress_dql_sdl_writer;
ALTER TABLE paper ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE TABLE audit (who name);
GRANT INSERT ON audit TO regress_dql_sdl_writer;
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN INSERT INTO sdl_rights.audit VALUES (current_user); RETURN NULL; END $$;
CREATE TRIGGER note AFTER DELETE ON scan FOR EACH ROW EXECUTE FUNCTION note();

SET ROLE regress_dql_sdl_writer;
-- The writer's operators never run as the owner.
CREATE FUNCTION never(uuid, uuid) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN RAISE 'called'; END $$;
CREATE OPERATOR = (FUNCTION = never, LEFTARG = uuid, RIGHTARG = uuid);
SET search_path = sdl_rights, pg_catalog;
INSERT INTO memo VALUES (k(2), 'Secret');
INSERT INTO memo VALUES (k(2), 'Open', k(1));
UPDATE memo SET title = 'Shut';
DELETE FROM memo;
INSERT INTO memo VALUES (k(2), 'Open');
TRUNCATE memo;
SET search_path = sdl_rights;
DROP OPERATOR sdl_rights.= (uuid, uuid);
SELECT * FROM paper__keys__;
SELECT * FROM paper__tag_count;

-- Another's type can be repeated, but not changed, extended or linked to.
DO LANGUAGE dql $$ type Paper { title: str { constraint exclusive; } } $$;
DO LANGUAGE dql $$ type Paper { title { constraint min_len_value(1); } } $$;
DO LANGUAGE dql $$ type Paper { title { constraint exclusive { errmessage := 'Mine.'; } } } $$;
DO LANGUAGE dql $$ alter type Paper alter property title drop constraint exclusive; $$;
DO LANGUAGE dql $$ type Forgery extending Paper; $$;
DO LANGUAGE dql $$ type Reply { to: Paper; } $$;
\set VERBOSITY sqlstate
DO LANGUAGE dql $$ module SdlRightsOther { type T; } $$;
\set VERBOSITY terse
CREATE TABLE scan__keys__ (id uuid PRIMARY KEY);
CREATE TABLE scan__pages (source uuid, target text);

SET ROLE regress_dql_sdl_owner;
DO LANGUAGE dql $$ type Photo extending Scan; $$;
DO LANGUAGE dql $$ type Scan { multi pages: str; } $$;
RESET ROLE;
-- The audit trigger ran as after a foreign key's cascade: as the writer, or from 18 on as the owner.
SELECT title, (SELECT count(*) FROM scan) AS scans,
       (SELECT who = 'regress_dql_sdl_' || CASE WHEN current_setting('server_version_num')::integer < 180000
                                                THEN 'writer' ELSE 'owner' END FROM audit) AS as_cascade
FROM paper__keys__;

-- A clash between subtypes shows the key only to a writer who may read it.
\set VERBOSITY default
DO LANGUAGE dql $$
abstract type Vault { no: int32; code: int32; constraint exclusive on ((.no, .code)); }
type Safe extending Vault;
type Chest extending Vault;
$$;
INSERT INTO safe (no, code) VALUES (1, 1234);
INSERT INTO chest (no, code) VALUES (2, 1234);
GRANT UPDATE (no) ON chest TO regress_dql_sdl_writer;
UPDATE chest SET no = 1;
SET ROLE regress_dql_sdl_writer;
UPDATE chest SET no = 1;
RESET ROLE;
\set VERBOSITY terse

-- A holder that a stranger has written for a table is passed over.
CREATE TABLE ledger (id uuid PRIMARY KEY);
SET ROLE regress_dql_sdl_writer;
CREATE FUNCTION "object type Planted"(ledger) RETURNS void LANGUAGE dql AS 'abstract link x;';
RESET ROLE;
ALTER TABLE ledger RENAME TO book;
DO LANGUAGE dql $$ type Book { pages: int32; } $$;

-- Attaching the trigger functions to a table of one's own gains nothing.
INSERT INTO scan VALUES (k(1));
SET ROLE regress_dql_sdl_writer;
CREATE TABLE mine (id uuid PRIMARY KEY, title text, source uuid);
CREATE CONSTRAINT TRIGGER a AFTER INSERT ON mine FROM paper__keys__ FOR EACH ROW EXECUTE FUNCTION dql.copy_keys();
RESET ROLE;
GRANT TRIGGER ON paper__keys__, paper__tags, scan TO regress_dql_sdl_writer;
SET ROLE regress_dql_sdl_writer;
CREATE CONSTRAINT TRIGGER a AFTER INSERT ON mine FROM paper__keys__ FOR EACH ROW EXECUTE FUNCTION dql.copy_keys();
INSERT INTO mine VALUES (k(1), 'Secret');
DROP TRIGGER a ON mine;
CREATE CONSTRAINT TRIGGER a AFTER INSERT ON mine FROM paper__tags FOR EACH ROW EXECUTE FUNCTION dql.require_value('x');
INSERT INTO mine VALUES (k(1));
DROP TRIGGER a ON mine;
CREATE CONSTRAINT TRIGGER a AFTER DELETE ON mine FROM scan FOR EACH ROW WHEN (OLD.id IS NOT NULL)
    EXECUTE FUNCTION dql.delete_linked();
INSERT INTO mine VALUES (k(1));
DELETE FROM mine;

-- With the right to delete, but not past row security.  The target's triggers run as its owner.
RESET ROLE;
GRANT DELETE ON scan TO regress_dql_sdl_writer;
ALTER TABLE scan ENABLE ROW LEVEL SECURITY;
DELETE FROM mine;
ALTER TABLE scan DISABLE ROW LEVEL SECURITY;
CREATE FUNCTION who() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'as %', current_user; RETURN OLD; END $$;
CREATE TRIGGER who BEFORE DELETE ON scan FOR EACH ROW EXECUTE FUNCTION who();
DELETE FROM mine;

-- What serves a type goes to its new owner.
ALTER TABLE paper OWNER TO regress_dql_sdl_writer;
SELECT relname, relowner::regrole FROM pg_class
WHERE relname LIKE 'paper%' AND relkind <> 'i' AND relnamespace = 'sdl_rights'::regnamespace ORDER BY relname;
SELECT proowner::regrole FROM pg_proc WHERE proname = 'object type Paper';

-- Where owners differ, one's casts and index expressions never run as the other.
ALTER TABLE memo OWNER TO regress_dql_sdl_writer;
ALTER TABLE paper__keys__ OWNER TO regress_dql_sdl_owner;
SET ROLE regress_dql_sdl_writer;
TRUNCATE memo;
CREATE TYPE label AS ENUM ('Secret', 'Open');
CREATE FUNCTION label_text(label) RETURNS text LANGUAGE plpgsql AS $$ BEGIN RAISE 'as %', current_user; END $$;
CREATE CAST (label AS text) WITH FUNCTION label_text AS ASSIGNMENT;
ALTER TABLE paper ALTER title TYPE label USING title::label;
RESET ROLE;
ALTER TABLE paper__keys__ OWNER TO regress_dql_sdl_writer;
SET ROLE regress_dql_sdl_writer;
ALTER TABLE paper RENAME title TO heading;
ALTER TABLE paper__keys__ RENAME heading TO title;
ALTER TABLE paper ADD title label;
RESET ROLE;
ALTER TABLE paper__keys__ OWNER TO regress_dql_sdl_owner;
INSERT INTO memo (title) VALUES ('Open');

SET client_min_messages = warning;
DROP SCHEMA sdl_rights CASCADE;
DROP ROLE regress_dql_sdl_owner, regress_dql_sdl_writer;
