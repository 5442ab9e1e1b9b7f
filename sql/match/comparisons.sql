-- Comparisons that PostgreSQL's own operators would round or refuse
\i sql/match/setup.psql

-- 2^53 + 1 is the first integer that a double cannot hold
CREATE TABLE gauge (id text PRIMARY KEY, whole bigint, wide numeric(20), approx float8, wholes bigint[], approxes float8[]);
INSERT INTO gauge VALUES
    ('above', 9007199254740993, 18446744073709551615, 9007199254740992, '{9007199254740993}', '{9007199254740992}'),
    ('below', 9223372036854775807, 9223372036854775808, 9223372036854775808, '{1}', '{1}'),
    ('half',  2, 2, 2.5, '{2}', '{2.5}'),
    ('same',  9007199254740992, 9007199254740992, 9007199254740992, '{9007199254740992}', '{9007199254740992}'),
    ('vast',  0, 0, 'Infinity', NULL, NULL);

CREATE FUNCTION kept(filter text, parameters text DEFAULT '', params jsonb DEFAULT '{}') RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(r ->> 'id', ' ')
    FROM json_array_elements(dql.run(
        format('query f(%s) { match { $g: Gauge %s } return { $g.id as id } order { id } }', parameters, filter), params)) AS r
$$;

SELECT op, kept('$g.whole ' || op || ' $g.approx'), kept('$g.approx ' || op || ' $g.wide')
FROM unnest(ARRAY['=', '!=', '<', '<=', '>', '>=']) AS op;
SELECT kept('$g.approx = 9007199254740993'), kept('$g.approx < 9007199254740993');
SELECT kept('$g.whole = $v', '$v: F64', '{"v": 9007199254740992}');
SELECT kept('$g.approx >= $v', '$v: U64', '{"v": 9223372036854775809}');
SELECT kept('$g.wholes contains $g.approx'), kept('$g.approxes contains $g.whole');
SELECT kept('$g.approxes contains 9007199254740993'), kept('[9007199254740993, 2] contains $g.approx');

-- a type with no operators is a String like any other
CREATE TYPE tone AS ENUM ('low', 'high');
CREATE DOMAIN pitch AS tone;
CREATE TABLE memo (id int PRIMARY KEY, body json, spots point[], pitches pitch[]);
INSERT INTO memo VALUES (1, '[2]', '{"(1,2)"}', '{low}'), (2, '[1]', NULL, '{high}'), (3, '[2]', NULL, NULL);
SELECT show($$ match { $m: Memo { body: "[1]" } } return { $m.id } $$);
SELECT show($$ match { $m: Memo { spots: "(1,2)", pitches: "low" } } return { $m.id } $$);
SELECT show($$ match { $m: Memo } return { $m.id } order { $m.body } $$);
SELECT show($$ match { $m: Memo } return { $m.body, count($m) } order { $m.body desc } $$);

DROP SCHEMA regress_match CASCADE;
