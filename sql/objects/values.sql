-- Values: what stands in braces and after let.
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
\set SHOW_CONTEXT never
SET client_min_messages = warning;
CREATE SCHEMA objects_values;
SET search_path = objects_values;

CREATE TABLE logs (id int PRIMARY KEY, day date, words text, depth numeric, tags text[], extra jsonb);
INSERT INTO logs VALUES (1, '2020-01-01', 'calm', 2.5, NULL, NULL), (2, '2020-06-01', 'it''s "rough"', 4, NULL, NULL);

SELECT v, dql.run('let v = ' || v || E'\nv', '{"n": 7, "s": "ab", "xs": [1, [2, 3]], "o": {"k": {"a b": true}}, "z": null}')
FROM unnest(ARRAY[
    '1 + n * 2', '(1 + n) * -2', 'n / 2', '6 / 2', 'n % 4', '0.1 + 0.2', 'n - 1 - 1',
    's + n', 'n + s', '"a\tb\\{n}"', 'xs ++ [n,]', '[] ++ []', 'xs[1][0]', 'xs[-1][-1]', 'xs[2]', 'xs[-3]',
    'xs[99999999999]', 'xs[n - 7]', 'o.k["a b"]', 'o.missing.deeper[0]', 'z + 1', '-z', 's + z', 'z ++ xs',
    'z ?? n ?? 1', 'false ?? 1', 'n ?? 1 / 0', 'z ?? 1 + 1', '{a: n, "b c": [z], null: {},}']) v;

SELECT dql.run('[$2, $1]', '["a", "b"]');
SELECT dql.run('let n = n + 1  let n = n * 10; {n: n}', '{"n": 1}');
SELECT dql.run(E'let a = [1]\n[a, 2]'), dql.run('let a = 1'), dql.run('[1] let a = 2');
SELECT dql.run('[@now, @today]')::jsonb = jsonb_build_array(now(), current_date);

-- a variable opens a statement wherever it stands, unless it is read as a table
SELECT dql.run(E'let logs = 5\n-- a comment\nlogs(*) |> (id);\nlogs + 1');
SELECT dql.run('let logs = 5; logs(*), id = 1 |> (id)');

-- results can be kept
SELECT dql.run($$
    let all = @query(logs | order id ??-> id, words)
    let n = @query(logs | id < {all[-1].id} ?-> count)
    let none = @query(logs .)
    {first: all[0].words, n: n, none: none}$$);

-- one text, with values of other types each time
SELECT p, dql.run('@query(logs | depth < {v} ?-> count)', p), dql.run('@query(logs | depth in {v} ?-> count)', p)
FROM unnest(ARRAY['{"v": 4}', '{"v": 2.5}', '{"v": "9"}', '{"v": 5000000000}', '{"v": null}']::jsonb[]) p;
SELECT p, dql.run('@query(logs | day not in {v} ?-> count)', p)
FROM unnest(ARRAY['{"v": []}', '{"v": "2020-01-01"}', '{"v": ["2020-01-01", "2020-06-01"]}', '{"v": null}']::jsonb[]) p;
SELECT p, dql.run('@query(logs | id == 1 | v: {a} + {b} ?-> v)', p)
FROM unnest(ARRAY['{"a": 1, "b": 2}', '{"a": "x", "b": "y"}', '{"a": null, "b": null}']::jsonb[]) p;
SELECT dql.run('@query(logs | day + {n} < @today | day > {d} ?-> id)', '{"n": 1, "d": "2020-03-01"}');

SELECT dql.run('@query(logs | day - "2020-01-01" > 100 | @now + "-1 day" > day ??-> id)');

-- text stays data
SELECT dql.run('@query(logs | words == {w} ?-> id)', $${"w": "it's \"rough\""}$$);
SELECT dql.run('@query(logs | words in {w} ?-> count)', $${"w": ["calm\",\"x", "' OR true --", "{calm}"]}$$);

SELECT dql.run('@query(logs | day > {d} ?-> id)', '{"d": "soon"}');
SELECT dql.run('@query(logs | id == {words} ?-> id)');
SELECT dql.run('let w = 1  @query(logs | id == w ?-> id)');
SELECT dql.run('[n + 1]', '{"n": 1}');
SELECT dql.run('[n + 1]');
SELECT dql.run('[true + 1]');
SELECT dql.run('["a" * 2]');
SELECT dql.run('[[1] ++ 2]');
SELECT dql.run('[-"a"]');
SELECT dql.run('[[1].a]');
SELECT dql.run('[[1][0.5]]');
SELECT dql.run('[{a: 1}[0]]');
SELECT dql.run('[1 / 0]');
SELECT dql.run('[f(1)]');
SELECT dql.run('[$n]');
SELECT dql.run('let in = 1');
\set VERBOSITY sqlstate
SELECT dql.run('let s = "0123456789"' || repeat(' let s = s + s', 40));
SELECT dql.run('[s, s]', jsonb_build_object('s', repeat('x', 33 * 1024 * 1024)));
SELECT dql.run(repeat('[', 5000));

DROP SCHEMA objects_values CASCADE;
