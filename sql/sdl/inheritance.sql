-- Subtypes, and the key tables that span them.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_inheritance;
SET search_path = sdl_inheritance;
CREATE FUNCTION k(n integer) RETURNS uuid LANGUAGE sql IMMUTABLE RETURN lpad(n::text, 32, '0')::uuid;

\set VERBOSITY terse
DO LANGUAGE dql $$
abstract type Vessel {
    annotation description := 'Anything that floats.';
    required name: str { annotation title := 'Name'; constraint exclusive on (str_lower(__subject__)); }
    berth: int32 { delegated constraint exclusive; }
    port: str { default := 'Leith'; }
    sunk: bool;
    sign: str;
    shout := str_upper(.name);
    escort: Vessel;
    constraint exclusive on (.sign) except (.sunk);
    index on (.port);
}
abstract type Insured { port: str { default := 'Lloyd'; } required policy: int32 { default := 0; } }
type Tug extending Vessel, Insured;
type Ketch extending Insured, Vessel { overloaded escort: Tug; }
type Racer extending Ketch, Vessel { overloaded required port { default := 'Cowes'; } }
$$;
SELECT tablename, indexname FROM pg_indexes WHERE schemaname = 'sdl_inheritance'
  AND tablename IN ('racer', 'vessel__keys__', 'ketch__keys__') ORDER BY indexname COLLATE "C";
SELECT pg_get_triggerdef(oid, true) FROM pg_trigger WHERE tgrelid = 'racer'::regclass AND NOT tgisinternal ORDER BY tgname;
SELECT attname, col_description(attrelid, attnum) FROM pg_attribute
WHERE attrelid = 'racer'::regclass AND col_description(attrelid, attnum) IS NOT NULL;

INSERT INTO vessel (name) VALUES ('Any');
INSERT INTO tug (id, name, berth, sign) VALUES (k(1), 'Ox', 1, 'AB');
INSERT INTO ketch (id, name, berth, escort_id) VALUES (k(2), 'Tern', 1, k(1));
INSERT INTO racer (id, name, sign, sunk) VALUES (k(3), 'Dart', 'AB', true);
SELECT tableoid::regclass, name, port, shout FROM vessel ORDER BY id;
INSERT INTO racer (name) VALUES ('OX');
INSERT INTO racer (name, berth) VALUES ('Arrow', 1);
INSERT INTO racer (name, port) VALUES ('Arrow', NULL);
INSERT INTO racer (id, name) VALUES (k(1), 'Arrow');
UPDATE racer SET sunk = false;
UPDATE racer SET escort_id = k(2);
UPDATE tug SET escort_id = k(1);
COPY ketch (name) FROM stdin;
Skua
dart
\.
UPDATE racer SET id = k(4), name = 'Bolt';
SELECT right(id::text, 1) AS id, name, sign, sunk FROM vessel__keys__ ORDER BY 1;

-- A link to a later row of the same statement.
INSERT INTO tug (id, name, escort_id) VALUES (k(5), 'A', k(6)), (k(6), 'B', k(5));
BEGIN;
SET CONSTRAINTS ALL DEFERRED;
INSERT INTO tug (id, name, escort_id) VALUES (k(5), 'A', k(6)), (k(6), 'B', k(5));
COMMIT;
DELETE FROM tug WHERE name IN ('A', 'B');

-- Key rows go with TRUNCATE, and with a dropped table at the next declaration.
TRUNCATE racer;
SELECT name FROM vessel__keys__ ORDER BY id;
INSERT INTO racer (name) VALUES ('Gone');
DROP TABLE racer;
INSERT INTO tug (name) VALUES ('Gone');
DO LANGUAGE dql $$ type Tug; $$;
INSERT INTO tug (name) VALUES ('Gone');

-- What is added later reaches old rows of every subtype.
UPDATE vessel SET port = 'Oban';
DO LANGUAGE dql $$ type Vessel { port { constraint exclusive; } } $$;
DELETE FROM tug WHERE name = 'Gone';
DO LANGUAGE dql $$ type Vessel { port { constraint exclusive { errmessage := 'One to a {__subject__}.'; } } } $$;
UPDATE tug SET port = 'Wick';
DO LANGUAGE dql $$ type Vessel { port { constraint exclusive; } hold: int32 { default := 5; readonly := true; } } $$;
UPDATE ketch SET port = 'Wick';
UPDATE ketch SET hold = 6;
DO LANGUAGE dql $$ type Vessel { policy: str; } $$;
DO LANGUAGE dql $$ type Vessel { sign { default := 'none'; } } $$;
INSERT INTO ketch (name) VALUES ('Fulmar') RETURNING port, hold, sign;

-- Dropping takes the copies too.
DO LANGUAGE dql $$ alter type Tug alter property berth drop constraint exclusive; $$;
DO LANGUAGE dql $$
alter type Vessel {
    alter property port drop constraint exclusive;
    alter property berth drop constraint exclusive;
    drop constraint exclusive on (.sign) except (.sunk);
}
$$;
UPDATE vessel SET port = 'Wick', sign = 'AB', berth = 1;
SELECT attname FROM pg_attribute WHERE attrelid = 'vessel__keys__'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum;
SELECT indexname FROM pg_indexes WHERE schemaname = 'sdl_inheritance' AND tablename = 'ketch' ORDER BY indexname COLLATE "C";

-- A type gets its key table when it is first extended, and links follow.
DO LANGUAGE dql $$
type Buoy { multi lights: str; }
type Chart { mark: Buoy { on target delete allow; } multi route: Buoy { on target delete allow; } }
$$;
CREATE TABLE log (buoy_id uuid REFERENCES buoy);
INSERT INTO buoy VALUES (k(1));
INSERT INTO chart VALUES (k(9), k(1));
SELECT to_regclass('buoy__keys__');
DO LANGUAGE dql $$ type Beacon extending Buoy; $$;
SELECT conrelid::regclass::text COLLATE "C" AS source, pg_get_constraintdef(oid) FROM pg_constraint
WHERE confrelid IN ('buoy'::regclass, 'buoy__keys__'::regclass) AND contype = 'f' ORDER BY 1;
INSERT INTO beacon VALUES (k(2));
INSERT INTO buoy__lights VALUES (k(2), 'red');
INSERT INTO chart__route VALUES (k(9), k(1)), (k(9), k(2));
TRUNCATE beacon;
DELETE FROM buoy;
SELECT mark_id, (SELECT count(*) FROM chart__route) AS route, (SELECT count(*) FROM buoy__lights) AS lights FROM chart;

-- The key table goes with its type.
DROP TABLE buoy, beacon, buoy__lights CASCADE;
SELECT to_regclass('buoy__keys__');

-- Delegation passes down one step at a time, among scalar types too.
DO LANGUAGE dql $$
abstract scalar type Length extending int32 { delegated constraint min_value(1); }
scalar type Span extending Length { delegated constraint min_value(1); }
scalar type Draught extending Span;
$$;
DO LANGUAGE dql $$ abstract scalar type Length extending int32 { delegated constraint max_value(9); } $$;
SELECT 0::length, 0::span, 10::length;
SELECT 0::draught;
SELECT 10::span;
DO LANGUAGE dql $$ alter scalar type Length drop constraint max_value(9); $$;
SELECT 10::span;

SET client_min_messages = warning;
DROP SCHEMA sdl_inheritance CASCADE;
