-- LANGUAGE dql functions as triggers
\set SHOW_CONTEXT never
\set VERBOSITY terse
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA triggers;
SET search_path = triggers;
CREATE TABLE ferry (id integer PRIMARY KEY, seats integer NOT NULL);
CREATE TABLE booking (id integer PRIMARY KEY, gone integer, ferry_id integer REFERENCES ferry, party integer);
ALTER TABLE booking DROP gone;
CREATE TABLE trail (op text, was integer, became integer);
INSERT INTO ferry VALUES (1, 4);

-- An assertion guards the table, whatever the writer has set
CREATE FUNCTION fits() RETURNS trigger LANGUAGE dql AS $$
    ferry(*), id = $new.ferry_id (~~assert:fits , seats >= $new.party |> forall(*) ~~)
$$;
CREATE TRIGGER fits BEFORE INSERT OR UPDATE ON booking FOR EACH ROW EXECUTE FUNCTION fits();
INSERT INTO booking VALUES (1, 1, 3) RETURNING *;
INSERT INTO booking VALUES (2, 1, 5);
SET dql.on_assert = off;
UPDATE booking SET party = 9;
RESET dql.on_assert;

-- A body may write, and a row that is not there is null
CREATE FUNCTION note() RETURNS trigger LANGUAGE dql AS $$
    _(op, was, became @ $tg_op, $old.id, $new.id) |> insert!(trail(*))(*)
$$;
CREATE TRIGGER note BEFORE INSERT OR UPDATE OR DELETE ON booking FOR EACH ROW EXECUTE FUNCTION note();
CREATE TRIGGER note_all AFTER TRUNCATE ON booking EXECUTE FUNCTION note();
UPDATE booking SET id = 7 RETURNING *;
DELETE FROM booking RETURNING *;
TRUNCATE booking;

-- One function serves tables of different shapes, and follows a change to one
CREATE TRIGGER note AFTER INSERT ON ferry FOR EACH ROW EXECUTE FUNCTION note();
INSERT INTO ferry VALUES (2, 10);
ALTER TABLE booking ALTER id TYPE smallint;
INSERT INTO booking VALUES (3, 2, 10);
TABLE trail;

-- In the other notations
CREATE FUNCTION in_objects() RETURNS trigger LANGUAGE dql AS $$ @insert(trail |< op: {tg_op} |< was: {old.seats} .) $$;
CREATE FUNCTION in_match() RETURNS trigger LANGUAGE dql AS $$ insert Trail { op: $tg_op } $$;
CREATE FUNCTION in_decl() RETURNS trigger LANGUAGE dql AS $$ select 10 / (new.seats - 6) from f: Ferry, f.id == old.id $$;
CREATE TRIGGER in_decl AFTER UPDATE ON ferry FOR EACH ROW EXECUTE FUNCTION in_decl();
CREATE TRIGGER in_objects AFTER UPDATE ON ferry FOR EACH ROW EXECUTE FUNCTION in_objects();
CREATE TRIGGER in_match AFTER UPDATE ON ferry FOR EACH ROW EXECUTE FUNCTION in_match();
TRUNCATE trail;
UPDATE ferry SET seats = 5 WHERE id = 1;
TABLE trail;
UPDATE ferry SET seats = 6 WHERE id = 1;

-- A field of a JSON parameter is written the same way
SELECT dql.run('ferry(*), id = $new.ferry.id |> (seats)', '{"new": {"ferry": {"id": 2}}}');
SELECT dql.run('ferry(*), id = $new.ferry.no', '{"new": {"ferry": 2}}');

-- Refusals
SELECT fits();
CREATE FUNCTION unparsed() RETURNS trigger LANGUAGE dql AS $$ ferry(*) |> $$;
CREATE FUNCTION with_argument(n integer) RETURNS trigger LANGUAGE dql AS $$ ferry(*) $$;
CREATE FUNCTION on_ddl() RETURNS event_trigger LANGUAGE dql AS $$ ferry(*) $$;
CREATE FUNCTION misspelt() RETURNS trigger LANGUAGE dql AS $$ ferry(*), id = $new.sets $$;
CREATE TRIGGER misspelt BEFORE INSERT ON ferry FOR EACH ROW EXECUTE FUNCTION misspelt();
INSERT INTO ferry VALUES (3, 1);

SET client_min_messages = warning;
DROP SCHEMA triggers CASCADE;
