-- A graph step sees what its caller's statement sees.
BEGIN;
CREATE SCHEMA regress_graph_rights;
SET LOCAL search_path = regress_graph_rights;
\set ON_ERROR_ROLLBACK on
\set VERBOSITY terse
CREATE ROLE regress_dql_walker;
GRANT USAGE ON SCHEMA regress_graph_rights TO regress_dql_walker;
CREATE TABLE edge (src int, dst int, secret boolean DEFAULT false);
INSERT INTO edge VALUES (1, 2, false), (2, 3, true), (3, 4, false);
CREATE VIEW reached WITH (security_invoker) AS
SELECT start, ARRAY(SELECT n FROM dql.expand('reach, unbounded', 'SELECT src, dst FROM edge',
                                             'SELECT src, dst FROM edge WHERE src = ANY ($1)',
                                             'SELECT dst, src FROM edge WHERE dst = ANY ($1)',
                                             NULL, 1, NULL, NULL, start) s (n int)) AS nodes
FROM generate_series(1, 3, 2) start;
GRANT SELECT ON reached TO regress_dql_walker;
PREPARE regress_reached AS TABLE reached;
EXECUTE regress_reached;

SET LOCAL ROLE regress_dql_walker;
EXECUTE regress_reached;
RESET ROLE;
GRANT SELECT (src, dst) ON edge TO regress_dql_walker;
ALTER TABLE edge ENABLE ROW LEVEL SECURITY;
CREATE POLICY open_edges ON edge USING (NOT secret);
SET LOCAL ROLE regress_dql_walker;
SET LOCAL dql.traversal_mode = csr;
EXECUTE regress_reached;
SET LOCAL dql.traversal_mode = indexed;
EXECUTE regress_reached;
RESET ROLE;

-- A statement does not see its own writes, nor a cursor later ones; the next statement does.
INSERT INTO edge SELECT 4, 10 * cardinality(nodes) FROM reached RETURNING dst;
DECLARE early CURSOR FOR TABLE reached;
DELETE FROM edge WHERE dst = 10;
FETCH ALL FROM early;
CLOSE early;
EXECUTE regress_reached;

-- DDL between two fetches
CREATE TABLE hop AS SELECT src, dst FROM edge;
DECLARE slow CURSOR FOR
SELECT n FROM generate_series(1, 3) start,
     dql.expand('reach', 'TABLE hop', 'SELECT * FROM hop WHERE src::int = ANY ($1)', 'TABLE hop',
                NULL, 1, 1, NULL, start) s (n int);
FETCH slow;
ALTER TABLE hop ALTER dst TYPE text;
FETCH slow;
CLOSE slow;

SET TRANSACTION READ ONLY;
EXECUTE regress_reached;
DEALLOCATE regress_reached;
ROLLBACK;
