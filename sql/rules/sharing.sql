-- A binding or a local rule that is read twice: planned at each read, or computed once.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT reader, rule, dql.sql(format('r(*) :- %s  %s', rule, reader)) ~ 'NOT MATERIALIZED' AS inlined
FROM (VALUES ('r(*) as a, a.id = 2, r(*) as b, b.id = a.n'), ('r(*) as a, a.n = 2, r(*) as b, b.id = a.n')) AS q (reader),
     (VALUES ('ship(*) |> (id, tender_of as n)'), ('trip(*) |> %(ship_id as id ~> count:(*) as n)'),
             ('ship(*), #<2 |> (id, tons as n)'), ('ship(*) |> (id, random:() as n)')) AS r (rule);

SET LOCAL enable_seqscan = off;
SELECT count(*) FROM plan('r(*) :- ship(*), tons > 0  r(*) as a, a.id = 2, r(*) as b, b.id = a.tender_of') AS line
WHERE line ~ 'Index Cond';

-- Copies do not multiply along a chain.
SELECT count(*) < 300 FROM plan('ship(*) |> (id) : r0 ' || (
    SELECT string_agg(format('r%s(*) || r%1$s(*) : r%s', n - 1, n), ' ') FROM generate_series(1, 16) n) || ' r16(*)') AS line
WHERE line ~ 'Scan';
ROLLBACK;
