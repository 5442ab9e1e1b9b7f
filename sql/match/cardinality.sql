-- The trigger that holds every writer to the bounds on a source's edges
\i sql/match/setup.psql

CREATE TABLE yard (town text, no int, PRIMARY KEY (town, no));
CREATE TABLE siding (id int PRIMARY KEY, town text, no int, line_id int REFERENCES line,
                     FOREIGN KEY (town, no) REFERENCES yard ON DELETE CASCADE) PARTITION BY RANGE (id);
CREATE TABLE siding_low PARTITION OF siding FOR VALUES FROM (0) TO (10);
CREATE TABLE siding_high (line_id int, no int, town text, id int NOT NULL);
ALTER TABLE siding ATTACH PARTITION siding_high DEFAULT;
CREATE CONSTRAINT TRIGGER card AFTER INSERT OR UPDATE OR DELETE ON siding INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION dql.check_card('2', '3');
INSERT INTO yard VALUES ('a', 1), ('a', 2);
CREATE FUNCTION commit(statements text) RETURNS text LANGUAGE sql RETURN attempt(statements || '; SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED');

-- the writer needs no right on the sources, and row security hides no edge from the count
CREATE ROLE regress_dql_match_shunter;
GRANT USAGE ON SCHEMA regress_match TO regress_dql_match_shunter;
GRANT ALL ON siding TO regress_dql_match_shunter;
ALTER TABLE siding ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON siding USING (id <> 1) WITH CHECK (true);
SET ROLE regress_dql_match_shunter;
SELECT commit(statements) FROM unnest(ARRAY[
    $$ INSERT INTO siding VALUES (1, 'a', 1, 1) $$,
    $$ INSERT INTO siding VALUES (1, 'a', 1, 1); INSERT INTO siding VALUES (11, 'a', 1, 1), (12, 'a', NULL, 1) $$,
    $$ INSERT INTO siding VALUES (2, 'a', 1, 2), (3, 'a', 1, 3) $$,
    $$ UPDATE siding SET no = 2 WHERE id = 11 $$,
    $$ UPDATE siding SET line_id = 2, id = 4 WHERE id = 11 $$,
    $$ DELETE FROM siding WHERE id = 4 $$]) AS statements;
RESET ROLE;
SELECT commit('DELETE FROM yard WHERE no = 1');
SELECT id FROM siding;

DROP OWNED BY regress_dql_match_shunter;
DROP ROLE regress_dql_match_shunter;
DROP SCHEMA regress_match CASCADE;
