-- The IR's graph step, on keys that are harder than one integer.
BEGIN;
CREATE SCHEMA regress_step;
CREATE SCHEMA regress_step_types;
SET LOCAL search_path = regress_step;
\set ON_ERROR_ROLLBACK on
\set VERBOSITY terse
\pset format unaligned
\pset tuples_only on

CREATE FUNCTION both_modes(source text, params jsonb = '{}') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    probed text;
BEGIN
    SET LOCAL dql.traversal_mode = indexed;
    probed := dql.run(source, params);
    SET LOCAL dql.traversal_mode = csr;
    RETURN CASE WHEN probed = dql.run(source, params)::text THEN probed ELSE 'the modes differ' END;
END $$;

-- A key of two columns, with names that need quoting twice over.
CREATE TABLE room ("it's" text, "no$1" int, name text, PRIMARY KEY ("it's", "no$1"));
CREATE TABLE door (a text, b int, c text, d int,
                   FOREIGN KEY (a, b) REFERENCES room, FOREIGN KEY (c, d) REFERENCES room);
INSERT INTO room VALUES ('x', 1, 'hall'), ('x', 2, 'study'), ('y', 1, 'attic'), ('y', 2, 'vault');
INSERT INTO door VALUES ('x', 1, 'x', 2), ('x', 1, 'y', 1), ('y', 2, 'x', 1), ('y', 1, 'x', NULL);
SELECT both_modes('select b.name from a: Room, a.name == "hall", a.door+(b) order by b.name');
SELECT both_modes($$ select { a.name, r.length } from a: Room, a.door+(b) as r shortest,
                     b.name == "attic" order by a.name $$);
SELECT both_modes($$ match { $a: Room { name: "study" }  $a <door>{2,3} $b }
                     return { $b.name } order { $b.name } $$);

-- Ends of different types, and a start that is out of their range.
CREATE DOMAIN code AS smallint CHECK (VALUE > 0);
CREATE TABLE part (id code PRIMARY KEY, whole_id integer REFERENCES part);
INSERT INTO part VALUES (1, NULL), (2, 1), (3, 2);
SELECT both_modes('select w.id from p: Part, p.id == n, p.whole+(w) order by w.id', '{"n": 3}');
SELECT both_modes('select w.id from p: Part, p.id == n, p.whole+(w)', '{"n": 5000000000}');

-- An array as a key
CREATE TABLE shelf (id int[] PRIMARY KEY, above int[] REFERENCES shelf);
INSERT INTO shelf VALUES ('{1}', NULL), ('{1,1}', '{1}'), ('{1,1,1}', '{1,1}');
SELECT both_modes('select count { a: Shelf, a.above+(b) }');
SELECT both_modes('select r.length from a: Shelf, a.above+(b) as r shortest');

-- A type whose own equality is not on the path, where its cast would find that of text.
SET LOCAL client_min_messages = warning;
SET LOCAL search_path = regress_step_types;
CREATE TYPE word;
CREATE FUNCTION word_in(cstring) RETURNS word LANGUAGE internal IMMUTABLE STRICT AS 'textin';
CREATE FUNCTION word_out(word) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'textout';
CREATE TYPE word (INPUT = word_in, OUTPUT = word_out, LIKE = text, CATEGORY = 'S');
CREATE CAST (word AS text) WITHOUT FUNCTION AS IMPLICIT;
CREATE FUNCTION compare(word, word) RETURNS int LANGUAGE sql IMMUTABLE
    RETURN bttextcmp(lower($1::text), lower($2::text));
CREATE FUNCTION equal(word, word) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN compare($1, $2) = 0;
CREATE OPERATOR = (FUNCTION = equal, LEFTARG = word, RIGHTARG = word);
CREATE OPERATOR CLASS word_ops DEFAULT FOR TYPE word USING btree AS
    OPERATOR 3 =, FUNCTION 1 compare(word, word);
SET LOCAL search_path = regress_step;
CREATE TABLE term (id regress_step_types.word PRIMARY KEY);
CREATE TABLE broader (narrow regress_step_types.word REFERENCES term,
                      broad regress_step_types.word REFERENCES term);
INSERT INTO term VALUES ('oak'), ('tree'), ('plant');
INSERT INTO broader VALUES ('oak', 'Tree'), ('TREE', 'plant');
SELECT both_modes('select count { a: Term, a.broader+(b) }');

-- A stored rule goes on working from another path.
SELECT dql.define('derive Inside(p: Part, w: Part) :- p.whole+(w);');
RESET search_path;
SELECT * FROM regress_step.inside ORDER BY 1, 2;

-- Although the edges are read by queries in strings, PostgreSQL knows of their table.
SET LOCAL search_path = regress_step;
SELECT dql.define('derive Beyond(a: Term, b: Term) :- a.broader+(b);');
DROP TABLE broader;
ALTER TABLE broader DROP broad;
ALTER TABLE broader RENAME TO "it's wider";
CREATE TABLE broader (LIKE "it's wider");
SELECT count(*) FROM beyond;
CREATE ROLE regress_dql_stepper;
GRANT USAGE ON SCHEMA regress_step TO regress_dql_stepper;
GRANT SELECT ON room TO regress_dql_stepper;
SET LOCAL ROLE regress_dql_stepper;
SELECT dql.run('select b.name from a: Room, a.name == "no such room", a.door+(b)');
ROLLBACK;
