-- dql.build_object, which makes the objects in nested results.
\pset format unaligned
\pset tuples_only on

-- it agrees with json_build_object on every kind of value
SELECT dql.build_object('i', i, 'big', big, 'b', b, 't', t, 'v', v, 'n', n, 'd', d, 'a', a, 'j', j, 'r', r, 'u', 'bare')::jsonb
       = json_build_object('i', i, 'big', big, 'b', b, 't', t, 'v', v, 'n', n, 'd', d, 'a', a, 'j', j, 'r', r, 'u', 'bare')::jsonb
FROM (VALUES
    (-2147483648, 9223372036854775807, true, E'a"\\\n', varchar 'v', 1.50, date '2020-01-02', ARRAY[1, NULL], json '{"k": []}', ROW(1, 2)),
    (0, 0, false, repeat('x', 5000), '', 'NaN', 'infinity', '{}', 'null', ROW(NULL, NULL)),
    (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)) t (i, big, b, t, v, n, d, a, j, r);

SELECT dql.build_object('z', 1, text 'a "key"', NULL, '', dql.build_object('in', 'side'));

SELECT dql.build_object('a');
SELECT dql.build_object(VARIADIC ARRAY['a', 'b']);
SELECT dql.build_object(NULL, 1);
SELECT dql.build_object(1, 1);
SELECT dql.build_object(k, 1) FROM unnest(ARRAY['a']) k;
