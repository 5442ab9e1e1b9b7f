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
DO LANGUAGE dql $$ module SdlRightsOther { type T; } $$;
CREATE TABLE scan__keys__ (id uuid PRIMARY KEY);

SET ROLE regress_dql_sdl_owner;
DO LANGUAGE dql $$ type Photo extending Scan; $$;
RESET ROLE;
SELECT title, (SELECT count(*) FROM scan) AS scans, (SELECT who FROM audit) FROM paper__keys__;

-- Rows that row security hides are never taken for deleted ones.
ALTER TABLE paper__keys__ OWNER TO regress_dql_sdl_writer;
TRUNCATE memo;

SET client_min_messages = warning;
DROP SCHEMA sdl_rights CASCADE;
DROP ROLE regress_dql_sdl_owner, regress_dql_sdl_writer;
