-- Nodes may be keyed by any type, and are equal as that type says.
BEGIN;
CREATE SCHEMA regress_keys;
SET LOCAL search_path = regress_keys;
SET LOCAL lc_monetary = 'C';
\set ON_ERROR_ROLLBACK on
\set VERBOSITY terse
CREATE TYPE tint AS ENUM ('red', 'green', 'blue');
CREATE TYPE cell AS (x int, y text);

-- The edges are a -> b, b2 -> c, c -> a and two with a null end, where b2 equals b.
CREATE FUNCTION round_trip(type text, a text, b text, b2 text, c text, mode text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    answer text;
BEGIN
    PERFORM set_config('dql.traversal_mode', mode, true);
    EXECUTE format('CREATE TABLE edge (src %1$s, dst %1$s);
                    INSERT INTO edge VALUES (%2$L, %3$L), (%4$L, %5$L), (%5$L, %2$L),
                                            (%2$L, NULL), (NULL, %5$L)', type, a, b, b2, c);
    EXECUTE format($q$ SELECT string_agg(length || ':' || left(node::text, 20), ' ' ORDER BY length)
                       FROM dql.expand('shortest, unbounded', 'TABLE edge',
                                       'SELECT src, dst FROM edge WHERE src = ANY ($1)',
                                       'SELECT dst, src FROM edge WHERE dst = ANY ($1)',
                                       NULL, 1, NULL, NULL, %2$L::%1$s)
                            AS s (node %1$s, length int, nodes %1$s[]) $q$, type, a) INTO answer;
    DROP TABLE edge;
    RETURN answer;
END $$;

SELECT type, round_trip(type, a, b, b2, c, 'indexed') AS probed,
       round_trip(type, a, b, b2, c, 'indexed') = round_trip(type, a, b, b2, c, 'csr') AS same
FROM (VALUES ('smallint', '-32768', '0', '0', '32767'),
             ('integer', '-1', '7', '7', '2147483647'),
             ('bigint', '4294967297', '1', '1', '-9223372036854775808'),
             ('numeric', '1', '2.0', '2.000', 'NaN'),
             ('double precision', '1.5', '0', '-0', 'Infinity'),
             ('text', '', 'b', 'b', repeat('long', 50000)),
             ('character(4)', 'a', 'b', 'b  ', 'c'),
             ('uuid', md5('a'), md5('b'), md5('b'), md5('c')),
             ('tint', 'red', 'green', 'green', 'blue'),
             ('cell', '(1,a)', '(1,)', '(1,)', '(2,a)'),
             ('money', '1', '2', '2.00', '3'),
             ('bit varying', '1', '10', '10', '100')) v (type, a, b, b2, c);
SELECT round_trip('point', '1,1', '2,2', '2,2', '3,3', 'csr');

-- An array has no array type to probe with.
SELECT * FROM dql.expand('reach', $$ VALUES ('{1}'::int[], '{1,2}'::int[]), ('{1,2}', '{}') $$,
                         NULL, NULL, NULL, 1, 5, NULL, '{1}'::int[]) AS s (node int[]);

-- A key of two columns, searched backward; paths still read in travel order.
CREATE TABLE pipe (a1 text, a2 int, b1 text, b2 int, bore int);
INSERT INTO pipe VALUES ('n', 1, 'n', 2, 10), ('n', 2, 's', 1, NULL), ('s', 2, 's', 1, 30),
                        ('s', 1, 's', 3, 40), ('n', NULL, 's', 3, 50);
CREATE VIEW upstream AS
SELECT * FROM dql.expand('every, acyclic, backward, unbounded',
    'SELECT b1, b2, a1, a2, bore FROM pipe',
    'SELECT b1, b2, a1, a2, bore FROM pipe WHERE b1 = ANY ($1) AND b2 = ANY ($2)',
    'SELECT a1, a2, b1, b2, bore FROM pipe WHERE a1 = ANY ($1) AND a2 = ANY ($2)',
    NULL, 0, NULL, NULL, 's'::text, 3)
    AS s (k1 text, k2 int, length int, nodes1 text[], nodes2 int[], bores int[])
ORDER BY length, k1, k2;
SET LOCAL dql.traversal_mode = indexed;
TABLE upstream;
SET LOCAL dql.traversal_mode = csr;
TABLE upstream;

-- Enough nodes for the tables to grow: dense integers, sparse ones, hashed keys and sorted ones.
CREATE FUNCTION ring(key text, type text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    answer bigint;
BEGIN
    EXECUTE format($q$ SELECT count(DISTINCT node)
                       FROM dql.expand('reach, unbounded', %L, NULL, NULL, NULL, 1, NULL, NULL, %s)
                            AS s (node %s) $q$,
                   format('SELECT %s, %s FROM generate_series(0, 4999) i',
                          format(key, 'i'), format(key, '((i + 1) % 5000)')),
                   format(key, '0'), type) INTO answer;
    RETURN answer;
END $$;
SELECT ring('%s', 'int'), ring('%s * 4294967296', 'bigint'), ring('md5(%s::text)', 'text'),
       ring('%s::money', 'money');
ROLLBACK;
