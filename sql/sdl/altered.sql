-- What serves a type follows its table through ALTER TABLE.
\set SHOW_CONTEXT never
\set VERBOSITY terse
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_altered;
CREATE SCHEMA sdl_altered_new;
SET search_path = sdl_altered, sdl_altered_new;
CREATE VIEW relations AS
SELECT relnamespace::regnamespace AS schema, string_agg(relname, ' ' ORDER BY relname) AS names
FROM pg_class WHERE relname ~ '^(loco|engine)' AND relkind IN ('r', 'v')
  AND relnamespace::regnamespace::text LIKE 'sdl_altered%' GROUP BY 1;

DO LANGUAGE dql $$
abstract constraint even { using (__subject__ % 2 = 0); }
type Shed { name: str; }
abstract type Loco {
    plate: str { constraint exclusive; readonly := true; }
    wheels: int32 { delegated constraint even; constraint min_value(2); }
    road: str;
    shed: Shed;
    multi visits: Shed;
    axles := (.wheels) // 2;
    trips := count(.visits);
    constraint exclusive on ((.road, __subject__.wheels)) except (.axles > 9);
}
type Steam extending Loco { overloaded required wheels; }
type Diesel extending Loco;
$$;
INSERT INTO shed (name) VALUES ('Crewe');
INSERT INTO steam (plate, road, wheels) VALUES ('A', 'up', 6);
INSERT INTO loco__visits SELECT loco.id, shed.id FROM loco, shed;

-- A renamed column stays exclusive, and its member takes the new name.
ALTER TABLE loco RENAME plate TO "name plate";
ALTER TABLE loco RENAME wheels TO tyres;
ALTER TABLE loco RENAME shed_id TO home_id;
INSERT INTO diesel ("name plate") VALUES ('A');
INSERT INTO diesel (road, tyres) VALUES ('up', 6);
SELECT split_part(prosrc, '#', 1) AS source FROM pg_proc
WHERE proname IN ('object type Loco', 'object type Steam') ORDER BY proname;
DO LANGUAGE dql $$ type Electric extending Loco; $$;
INSERT INTO electric (tyres) VALUES (3);
INSERT INTO electric (home_id) VALUES ('00000000-0000-0000-0000-000000000000');
DO LANGUAGE dql $$ insert Electric { road: "up", tyres: 6 } $$;

-- Statements that fail do so in their own words.
ALTER TABLE loco RENAME road TO tyres;
ALTER TABLE loco RENAME nothing TO something;
ALTER TABLE steam RENAME road TO track;
ALTER TABLE loco RENAME TO shed;
ALTER TABLE loco SET SCHEMA sdl_altered_none;
ALTER TABLE IF EXISTS nothing RENAME TO something;
ALTER TABLE loco RENAME TO a_name_that_fits_but_leaves_no_room_for_what_must_follow_it;

-- A renamed or moved table takes its key table, multi tables and views along.
ALTER TABLE loco RENAME TO engine;
TABLE relations;
ALTER TABLE engine SET SCHEMA sdl_altered_new;
TABLE relations;
DO LANGUAGE dql $$ type Battery extending Engine; $$;
INSERT INTO battery ("name plate") VALUES ('A');
INSERT INTO battery (tyres) VALUES (3);
SELECT dql.run('match { $e: Engine  $e visits $s } return { $e.road, $s.name }');
TRUNCATE battery;

-- A column with a new type is copied again, and a dropped one is not.
INSERT INTO diesel (road, tyres) VALUES ('UP', 6);
ALTER TABLE engine ALTER road TYPE varchar(9) USING lower(road);
ALTER TABLE engine ALTER road TYPE varchar(9) USING road || '!';
INSERT INTO battery (road, tyres) VALUES ('up!', 6);
DO LANGUAGE dql $$ alter type Engine drop constraint exclusive on ((.road, .tyres)) except (.axles > 9); $$;
INSERT INTO battery (road, tyres) VALUES ('up!', 6);
ALTER TABLE engine DROP "name plate" CASCADE;
SELECT attname FROM pg_attribute WHERE attrelid = 'engine__keys__'::regclass AND attnum > 0 AND NOT attisdropped;

-- A table that SQL adds to a family joins its keys at the next declaration; one that leaves says so.
CREATE TABLE railcar () INHERITS (engine);
DO LANGUAGE dql $$ type Engine { mark: str { constraint exclusive; } } $$;
INSERT INTO railcar (mark) VALUES ('x');
INSERT INTO diesel (mark) VALUES ('x');
ALTER TABLE railcar NO INHERIT engine;
INSERT INTO railcar (mark) VALUES ('y');
DROP TABLE railcar;

-- A name alone makes no key table or multi table.
CREATE TABLE shed__keys__ (id uuid PRIMARY KEY, cut text);
CREATE TABLE shed__doors (width integer);
SELECT dql.run('shed__keys__(*)');
DO LANGUAGE dql $$ type Yard { shed: Shed; } $$;
SELECT confrelid::regclass FROM pg_constraint WHERE conrelid = 'yard'::regclass AND contype = 'f';
DO LANGUAGE dql $$ type Roundhouse extending Shed; $$;
DO LANGUAGE dql $$ type Shed { multi doors: int32; } $$;
DO LANGUAGE dql $$ type Yard { multi keys__: str; } $$;

-- They all go with the type, after a restore too, which ends by adding the primary key.
DELETE FROM pg_depend WHERE classid = 'pg_class'::regclass AND refobjid = 'engine'::regclass
  AND objid IN ('engine__keys__'::regclass, 'engine__visits'::regclass, 'engine__trips'::regclass);
ALTER TABLE engine DROP CONSTRAINT loco_pkey;
ALTER TABLE ONLY engine ADD CONSTRAINT loco_pkey PRIMARY KEY (id);
DROP TABLE engine, steam, diesel, electric, battery;
TABLE relations;

SET client_min_messages = warning;
DROP SCHEMA sdl_altered, sdl_altered_new CASCADE;
