-- The type dql.truth4.
BEGIN;
\set ON_ERROR_ROLLBACK on
\set VERBOSITY terse
CREATE SCHEMA regress_truth4;
SET LOCAL search_path = regress_truth4;
CREATE TABLE v AS SELECT unnest(enum_range(NULL::dql.truth4)) AS t;

SELECT t, dql.truth_not(t) AS negated, t::boolean AS b, t < 'both' AS early FROM v ORDER BY t;
SELECT b, b::dql.truth4, dql.truth_of(b, true), dql.truth_of(true, b)
FROM unnest('{t,f,NULL}'::boolean[]) b;
SELECT t FROM v WHERE t OR NOT t ORDER BY t;
SELECT dql.truth_or('is', NULL) IS NULL AS strict;
SELECT 'yes'::dql.truth4;
SELECT t & t FROM v;

SET LOCAL search_path = regress_truth4, dql;
SELECT a.t, string_agg((a.t & b.t)::text, ' ' ORDER BY b.t) AS "and",
       string_agg((a.t | b.t)::text, ' ' ORDER BY b.t) AS "or",
       string_agg((a.t + b.t)::text, ' ' ORDER BY b.t) AS "join",
       string_agg((a.t * b.t)::text, ' ' ORDER BY b.t) AS meet
FROM v a, v b GROUP BY a.t ORDER BY a.t;
SELECT bool_and(~(a.t & b.t) = (~a.t) | (~b.t)) AS de_morgan FROM v a, v b;

-- Both casts apply on assignment.
CREATE TABLE stored (t truth4, b boolean);
INSERT INTO stored VALUES (NULL::boolean, 'both'::truth4), (true, 'not'::truth4);
TABLE stored;

SELECT and_agg(t), or_agg(t), join_agg(t), meet_agg(t) FROM v WHERE false;
CREATE TABLE many AS
SELECT (ARRAY['can', 'both', NULL]::truth4[])[1 + i % 3] AS t FROM generate_series(1, 3000) i;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL max_parallel_workers_per_gather = 1;
EXPLAIN (COSTS OFF) SELECT and_agg(t), or_agg(t), join_agg(t), meet_agg(t) FROM many;
SELECT and_agg(t), or_agg(t), join_agg(t), meet_agg(t) FROM many;
ROLLBACK;
