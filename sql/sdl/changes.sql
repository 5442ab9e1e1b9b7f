-- Adopting tables, repeating declarations, and changes made in SQL.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_changes;
SET search_path = sdl_changes;

\set VERBOSITY terse
CREATE TABLE "Keeper" (no integer PRIMARY KEY);
CREATE TABLE hive (
    site integer, no integer, "Nick Name" varchar(9) UNIQUE, frame_count integer DEFAULT 10,
    keeper_id integer REFERENCES "Keeper" ON DELETE CASCADE, PRIMARY KEY (site, no));
INSERT INTO hive VALUES (1, 1, 'Maud', 3), (1, 2, NULL, 3);
CREATE TABLE source AS SELECT $$
scalar type Tag extending sequence { #[ a comment
    constraint min_value(1);
}
scalar type Temper extending enum<calm, 'very cross'>;
abstract inheritable annotation source { annotation title := 'Where it is from'; }
abstract constraint frames(n: int32) on (__subject__ % n) extending expression { using (__subject__ = 0); }
type Hive {
    `Nick Name`: str { constraint exclusive { errmessage := 'Two hives, one "name".\n'; } }
    frameCount: int32 { default := 10; constraint frames(3) { annotation description := 'Threes.'; } }
    keeper;
    temper: Temper { default := 'calm'; annotation source := 'a\\b'; }
    tag: Tag;
    roomy := .frameCount > 5 # a comment
        and .temper = Temper.calm;
    constraint exclusive on ((.no, .site));
    index pg::hash on (.temper);
}
$$ AS text;
SELECT dql.define(text) FROM source;
SELECT prosrc FROM pg_proc WHERE proname = 'object type Hive';
TABLE hive;

-- A repeat runs no DDL at all.
CREATE FUNCTION announce() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE WARNING '%', tg_tag; END $$;
CREATE EVENT TRIGGER regress_dql_announce ON ddl_command_start EXECUTE FUNCTION announce();
SELECT dql.define(text) FROM source;
DO LANGUAGE dql $$ type hive { frame_count; index pg::hash on ((__subject__.temper)); } $$;
DO LANGUAGE dql $$ type Hive { tag { annotation title := 'Tag no.'; } } $$;
DROP EVENT TRIGGER regress_dql_announce;

-- An adopted index gets the message, and is never dropped.
DO LANGUAGE dql $$ _(site, no, `Nick Name`, frame_count @ 2, 1, "Maud", 3) |> insert!(hive(*))(*) $$;
DO LANGUAGE dql $$ alter type Hive { alter property `Nick Name` drop constraint exclusive; drop constraint exclusive on ((.no, .site)) } $$;
SELECT indexname FROM pg_indexes WHERE schemaname = 'sdl_changes' AND tablename = 'hive' ORDER BY indexname COLLATE "C";
DO LANGUAGE dql $$ type Hive { keeper { on target delete restrict; } } $$;

-- A new message for an abstract constraint reaches its users.
DO LANGUAGE dql $$ abstract constraint frames { errmessage := 'Frames come in {n}s.'; } $$;
UPDATE hive SET frame_count = 4;
SELECT obj_description(oid, 'pg_constraint') FROM pg_constraint WHERE conname = 'hive_frame_count_frames';

-- Policies that are inherited, adopted or only the default are no reason to store a type again.
UPDATE source SET text = $$
abstract link loose { on target delete allow; readonly := true; }
type Frame { next extending loose: Frame { on target delete restrict; on source delete allow; readonly := false; }
             prior extending loose: Frame; n: int32; }
type Super extending Frame { overloaded prior: Super; overloaded next; overloaded required n; }
$$;
SELECT dql.define(text) FROM source;
CREATE EVENT TRIGGER regress_dql_announce ON ddl_command_start EXECUTE FUNCTION announce();
SELECT dql.define(text) FROM source;
DROP EVENT TRIGGER regress_dql_announce;

-- Two rules may share an index.
DO LANGUAGE dql $$
type Queen { mother: Queen { constraint exclusive; } constraint exclusive on (.mother); index on (.mother); }
alter type Queen drop constraint exclusive on (.mother);
$$;
SELECT indexname FROM pg_indexes WHERE schemaname = 'sdl_changes' AND tablename = 'queen' ORDER BY indexname COLLATE "C";
DO LANGUAGE dql $$ alter type Queen alter link mother drop constraint exclusive; $$;
SELECT indexname FROM pg_indexes WHERE schemaname = 'sdl_changes' AND tablename = 'queen' ORDER BY indexname COLLATE "C";

-- What SQL drops or loosens is forgotten, and what it renames is followed.
DO LANGUAGE dql $$
type Yard;
type Jar {
    required grams: int32 { default := 340; constraint frames(10); }
    lid: str { readonly := true; constraint exclusive; }
    yard: Yard;
    multi notes: str;
    packed := datetime_current();
}
$$;
ALTER TABLE jar ALTER grams DROP NOT NULL, ALTER grams DROP DEFAULT, ALTER grams TYPE bigint,
    DROP CONSTRAINT jar_grams_frames;
ALTER TABLE jar DROP lid CASCADE;
DROP TABLE jar__notes;
DROP VIEW jar__packed;
ALTER TABLE yard RENAME TO apiary;
DO LANGUAGE dql $$ type Jar { optional grams: int64 { default := 1; } lid: int32; notes: str; yard: Apiary; } $$;
SELECT prosrc FROM pg_proc WHERE proname = 'object type Jar';
DO LANGUAGE dql $$ drop abstract constraint frames; $$;
ALTER TABLE hive DROP CONSTRAINT hive_frame_count_frames;
DO LANGUAGE dql $$ drop abstract constraint frames; $$;

-- A link adopts a foreign key of its own name, but none that refers to another column than the key.
CREATE TABLE swarm (no integer PRIMARY KEY, ring integer UNIQUE, came_from integer REFERENCES swarm,
    rival_id integer REFERENCES swarm (ring));
INSERT INTO swarm VALUES (1, 2, NULL, NULL), (2, 1, 1, 2);
DO LANGUAGE dql $$ type Swarm { came_from: Swarm { constraint exclusive; } } $$;
DO LANGUAGE dql $$ type Swarm { link came_from; first_ring := .came_from.ring; } $$;
SELECT * FROM swarm JOIN swarm__first_ring ON source = no;
DO LANGUAGE dql $$ type Swarm { rival: Swarm; } $$;

-- What PostgreSQL itself refuses.
DO LANGUAGE dql $$ scalar type Temper extending enum<calm, cross, 'very cross'>; type Jar { t: Temper { default := 'cross'; } } $$;
DO LANGUAGE dql $$ scalar type Cell extending int32; type Comb { cells: array<Cell>; } $$;
DO LANGUAGE dql $$ scalar type Cell extending int32 { constraint min_value(0); } $$;
DO LANGUAGE dql $$ scalar type Tag extending int64; $$;

-- Stored names mean the same under any search_path.
CREATE SCHEMA sdl_changes_lib;
CREATE FUNCTION sdl_changes_lib.is_odd(n integer) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN n % 2 = 1;
SET search_path = sdl_changes, sdl_changes_lib;
DO LANGUAGE dql $$
module SdlChangesLib {
    scalar type Caste extending enum<worker, drone>;
    abstract constraint odd { using (is_odd(__subject__)); }
}
abstract type Bee {
    legs: int32 { delegated constraint odd; }
    caste: Caste;
    delegated constraint expression on (is_odd(.legs) or .caste = Caste.drone);
}
$$;
SELECT prosrc FROM pg_proc WHERE proname = 'object type Bee';
SET search_path = '';
DO LANGUAGE dql $$ module sdl_changes::Wild { type Mason extending sdl_changes::Bee; } $$;
INSERT INTO sdl_changes__wild.mason (legs, caste) VALUES (6, 'worker');
INSERT INTO sdl_changes__wild.mason (legs, caste) VALUES (6, 'drone');
DO LANGUAGE dql $$ type Lost; $$;
SET search_path = sdl_changes;

-- A holder that someone has overwritten is refused, and does not stop writes.
CREATE OR REPLACE FUNCTION "object type Jar"(jar) RETURNS void LANGUAGE dql AS E'abstract link x;\n# made unique "';
DO LANGUAGE dql $$ type Jar; $$;
DO LANGUAGE dql $$ _(grams @ 1) |> insert!(jar(*))(*) $$;
CREATE OR REPLACE FUNCTION "scalar type Cell"(cell) RETURNS void LANGUAGE dql
AS 'scalar type Cell extending int32 { delegated constraint exclusive; }';
DO LANGUAGE dql $$ scalar type Wax extending Cell; $$;
DO LANGUAGE dql $$ using future nothing; $$;

SET client_min_messages = warning;
DROP SCHEMA sdl_changes, sdl_changes_lib, sdl_changes__wild CASCADE;
