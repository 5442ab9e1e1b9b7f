-- The roles that foreign keys give, and how they are ranked.
CREATE SCHEMA roles;
SET search_path = roles;
CREATE VIEW listed AS SELECT type, member, target FROM dql.model WHERE kind = 'role';

CREATE TABLE port (id int PRIMARY KEY, name text, code text UNIQUE);
CREATE TABLE ship (id int PRIMARY KEY, name text, home_id int REFERENCES port);
CREATE TABLE calls_at (ship_id int REFERENCES ship, port_id int REFERENCES port);
CREATE TABLE voyage (id int PRIMARY KEY, origin int REFERENCES port, goal text REFERENCES port (code));
CREATE TABLE log (voyage_id int REFERENCES voyage, line text);
INSERT INTO port VALUES (1, 'Bergen', 'BGO'), (2, 'Leith', 'LEI'), (3, 'Vigo', 'VGO');
INSERT INTO ship VALUES (1, 'Auk', 1), (2, 'Tern', 2), (3, 'Skua', NULL);
INSERT INTO calls_at VALUES (1, 2), (1, 2), (1, 3), (2, NULL);
INSERT INTO voyage VALUES (1, 1, 'LEI'), (2, 2, 'VGO');
SELECT * FROM listed WHERE type IN ('port', 'ship', 'voyage');

-- A link table, as written and reversed; parallel rows are one edge.
SELECT dql.run('match { $s: Ship  $s callsAt $p } return { $s.name, $p.name } order { $p.name }');
SELECT dql.run('match { $p: Port { id: 3 }  $p callsAt $s } return { $s.name }');

-- Two backward roles tie, and outrank a table that is referred to, until the far end rules them out.
SELECT dql.run('match { $a: Port  $a voyage $v } return { $v.id }');
SELECT dql.run('match { $a: Port { id: 1 }  $b: Port  $a voyage{1,2} $b } return { $b.name } order { $b.name }');

-- A link table outranks a column of its name.
SELECT dql.run('select s.home.name from s: Ship, s.id == 1');
CREATE TABLE home (ship_id int REFERENCES ship, port_id int REFERENCES port);
INSERT INTO home VALUES (1, 3);
SELECT dql.run('select p.name from s: Ship, s.id == 1, s.home(p)');
DROP TABLE home;

-- Only a full unique index makes a backward role to-one.
CREATE TABLE bell (ship_id int REFERENCES ship, note text);
INSERT INTO bell VALUES (1, 'F');
CREATE UNIQUE INDEX ON bell (ship_id) WHERE note <> 'F';
ALTER TABLE bell ADD UNIQUE (ship_id) DEFERRABLE;
SELECT dql.run('@query(ship | id == 1 ?-> bell.note)');
CREATE UNIQUE INDEX ON bell (ship_id);
SELECT dql.run('@query(ship | id == 1 ?-> bell.note)');

-- The same foreign key twice is one role.
ALTER TABLE ship ADD FOREIGN KEY (home_id) REFERENCES port;
SELECT dql.run('@query(ship | id == 2 ?-> home.name)');

-- Keys of several columns.
CREATE TABLE berth (port_id int, number int, depth int, PRIMARY KEY (port_id, number));
CREATE TABLE mooring (name text, spot_port int, spot_number int,
	FOREIGN KEY (spot_port, spot_number) REFERENCES berth);
CREATE TABLE crane (name text, port_id int, number int, FOREIGN KEY (port_id, number) REFERENCES berth);
INSERT INTO berth VALUES (1, 1, 8), (1, 2, 12), (2, 2, 5);
INSERT INTO mooring VALUES ('north', 1, 2);
INSERT INTO crane VALUES ('tall', 2, 2);
SELECT * FROM listed WHERE target = 'berth';
SELECT dql.run('@query(mooring ??-> name, spot.depth)');
SELECT dql.run('match { $m: Mooring  $m berth $b } return { $b.depth }');
SELECT dql.run('select c.name from b: Berth, b.depth == 5, b.crane(c)');

-- Partitions add no roles of their own, and have their parent's.
CREATE TABLE cargo (id int PRIMARY KEY, ship_id int REFERENCES ship) PARTITION BY RANGE (id);
CREATE TABLE cargo_low PARTITION OF cargo FOR VALUES FROM (0) TO (10);
CREATE TABLE cargo_high PARTITION OF cargo FOR VALUES FROM (10) TO (20);
CREATE TABLE seal (cargo_id int REFERENCES cargo);
SELECT * FROM listed WHERE type LIKE 'cargo%' OR target LIKE 'cargo%';

-- So has a child table, though PostgreSQL gives it no foreign key.
CREATE TABLE tug () INHERITS (ship);
INSERT INTO tug VALUES (9, 'Mule', 3);
SELECT dql.run('select t.home.name from t: Tug');
DROP TABLE tug;

-- A table elsewhere gives a role only while it is on the path.
CREATE SCHEMA roles_other;
CREATE TABLE roles_other.fine (ship_id int REFERENCES ship, amount int);
INSERT INTO roles_other.fine VALUES (2, 40);
SELECT dql.run('match { $s: Ship  $s fine $f } return { $f.amount }');
SET search_path = roles, roles_other;
SELECT dql.run('match { $s: Ship  $s fine $f } return { $f.amount }');
SET search_path = roles;

-- A declaration picks two of three keys, and follows them through changes made in SQL.
CREATE TABLE tow (port_id int REFERENCES port, towed int REFERENCES ship, tower int REFERENCES ship);
CREATE VIEW tows AS SELECT * FROM listed WHERE member IN ('tow', 'haul') AND member <> target;
INSERT INTO tow VALUES (1, 1, 2);
TABLE tows;
SELECT dql.define('edge Tow: Ship -> Ship @from(tower) @to(towed)');
SELECT dql.run('select { a: a.name, b: b.name } from a: Ship, a.tow(b)');
ALTER TABLE tow RENAME COLUMN tower TO leader;
ALTER TABLE tow RENAME CONSTRAINT tow_towed_fkey TO "odd, ""name""";
ALTER TABLE tow RENAME TO haul;
SELECT dql.run('select { a: a.name, b: b.name } from a: Ship, a.haul(b)');
SELECT source FROM dql.entities WHERE name = 'haul' AND schema = 'roles';
ALTER TABLE haul DROP COLUMN leader;
TABLE tows;

-- Links to a parent type go through its key table, which stays out of sight.
SELECT dql.define($$
	abstract type Hand { name: str; }
	type Pilot extending Hand;
	type Cook extending Hand;
	type Watch { lead: Hand; multi crew: Hand; }
	type NightWatch extending Watch { overloaded lead: Pilot; }
$$);
SELECT * FROM listed WHERE type IN ('watch', 'night_watch', 'cook') OR target LIKE '%keys%';
INSERT INTO pilot (name) VALUES ('Ida');
INSERT INTO cook (name) VALUES ('Jon');
INSERT INTO night_watch (lead_id) SELECT id FROM pilot;
INSERT INTO watch__crew SELECT w.id, h.id FROM watch w, hand h;
SELECT dql.run('match { $w lead $h } return { $h.name }');
SELECT dql.run('match { $w: NightWatch  $c: Cook  $w crew $c } return { $c.name }');
SELECT dql.run('select h.name from w: NightWatch, h: Hand, w.lead(h)');
SELECT dql.run('hand__keys__(*)');

-- Keys are compared by their type's own equality, though that is not on the path.
CREATE EXTENSION citext SCHEMA roles_other;
CREATE TABLE flag (code roles_other.citext PRIMARY KEY);
CREATE TABLE mast (flag_id roles_other.citext REFERENCES flag);
INSERT INTO flag VALUES ('NO');
INSERT INTO mast VALUES ('no');
SELECT dql.run('@query(mast ??-> flag.code)');

-- Following one foreign key locks no other table that refers to the same one.
CREATE TABLE owner (id int PRIMARY KEY);
CREATE TABLE dinghy (id int PRIMARY KEY, owner_id int REFERENCES owner);
CREATE TABLE trailer (id int PRIMARY KEY, owner_id int REFERENCES owner);
BEGIN;
SELECT count(dql.run(text)) FROM unnest(ARRAY[
    'owner(*) & dinghy(*)', '@query(owner ??-> dinghy.id)',
    'match { $o: Owner  $o dinghy $d } return { $d.id }', 'select d.id from o: Owner, o.dinghy(d)']) text;
SELECT count(*) AS locks FROM pg_locks WHERE relation = 'trailer'::regclass AND pid = pg_backend_pid();
COMMIT;

SET client_min_messages = warning;
DROP SCHEMA roles, roles_other CASCADE;
