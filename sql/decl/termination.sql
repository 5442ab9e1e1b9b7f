-- Which recursive rules are known to end.
BEGIN;
\i sql/decl/setup.psql
SET LOCAL statement_timeout = '20s';

CREATE FUNCTION counted(step text, start text = '1') RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(r::json ->> 'x', ' ') FROM listed(
        format('derive n(x) :- x == %s; derive n(x) :- n(y), %s; select x from n(x) order by x', start, step)) r
$$;

-- A value that moves towards its bound, whether the old or the new one is tested.
SELECT step, counted(step) FROM unnest(ARRAY[
    'y < 4, x == y + 1',
    'x == 2 + y, 6 >= x',
    'x == y - 1, y > -2',
    'x == y + -1, x > -2',
    'x == y * 3, y < 20',
    'x == y + y, x < 20',
    'x == (y * 2) % 5',
    'x == 2 - y * 2, x > -9, x < 9',
    'h: Hut, h.id == 5, x == y + h.beds, x < 20']) step;
SELECT counted('x == y + "a", length(x) < 4', '"a"');
SELECT counted('x == y / 2, y > 0', '9');

-- A bound that it moves away from, or that is on something else, proves nothing.
SELECT step, refusal('derive n(x) :- x == 1; derive n(x) :- n(y), ' || step || ';') FROM unnest(ARRAY[
    'y > 0, x == y + 1',
    'y < 5, x == y - 1',
    'x > 0, x == y * 2',
    'y < y + 1, x == y + 1',
    'x == y + 1, y < x',
    'x == y + 1, y < 5 || y > 0',
    'x == y + 1, not y > -5 || true',
    'h: Hut, h.id == 1, y > 0, x == y + h.beds',
    'x == random(), y != 2']) step;
SELECT refusal('derive n(k, x) :- k == 1, x == 1; derive n(k, x) :- n(k, y), k < 5, x == y + 1;');
SELECT refusal('derive s(x) :- x == "a"; derive s(x) :- s(y), x == y + "a", x < "b";');
SELECT refusal('derive n(x, c) :- x == 1, c == 0;
    derive n(x, c) :- n(y, d), y < 5, x == y + 1, c == d + 1;
    derive n(x, c) :- n(y, d), y > 0, x == y - 1, c == d + 1;');

-- Up and down between two bounds is finite, and other values may grow beside a counter.
SELECT found('derive n(x) :- x == 1; derive n(x) :- n(y), y < 2, x == y + 1;
    derive n(x) :- n(y), y > 0, x == y - 1; select x from n(x)');
SELECT found('derive f(i, v) :- i == 1, v == 1; derive f(j, w) :- f(i, v), i < 4, j == i + 1, w == v * j;
    select v from f(4, v)');
SELECT found('derive fib(a, b) :- a == 0, b == 1; derive fib(b, c) :- fib(a, b), b < 8, c == a + b;
    select count { fib(a, b) }');

-- Where only the data can tell the direction, each step checks it.
\set within 'derive within(h: Hut, m) :- h.id == 1, m == 0;\n'
\set within :within 'derive within(h: Hut, m) :- within(g, n), t: Trail, t.from == g, t.to == h,\n'
\set within :within 'm == n + t.minutes, m <= 100;\n'
SELECT found(:'within' || 'select { h.name, m } from within(h, m)');
SELECT dql.define(:'within');
UPDATE trail SET minutes = -200 WHERE id = 4;
SELECT refusal(:'within' || 'select m from within(_, m)');
SELECT count(*) FROM within;
SELECT counted('x == y * 2, y < 20', '-1');

-- Rules that read each other count together, and keep their own types.
SELECT found('derive even(x) :- x == 0; derive even(x) :- odd(y), y < 4, x == y + 1;
    derive odd(x) :- even(y), y < 4, x == y + 1; select x from odd(x)');
SELECT found('derive whole(x) :- x == 1; derive half(x) :- x == 1;
    derive half(x) :- whole(_), x == 0.5; derive whole(x) :- half(_), x == 3;
    select { w: w / 2, h } from whole(w), w == 3, half(h), h < w');

-- A long cycle's query is no wider than its widest rule.
SELECT dql.sql(string_agg(format('derive r%s(a: Hut, b: Hut) :- r%s(a, x), x.trail(b);', i, (i + 1) % 30), '')
               || 'derive r0(a: Hut, b: Hut) :- a.trail(b); select b from r0(1, b)') !~ 'NULL::' AS narrow
FROM generate_series(0, 29) i;
SELECT refusal(string_agg(format('derive r%s(h: Hut) :- r%s(h);', i, (i + 1) % 230), ''), define => true)
FROM generate_series(0, 229) i;
ROLLBACK;
