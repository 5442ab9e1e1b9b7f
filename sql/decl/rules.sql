-- decl's rules, local and stored.
BEGIN;
\i sql/decl/setup.psql

-- Clauses are a union of distinct tuples, and rules may stand in any order.
SELECT found('derive quiet(h: Hut) :- not busy(h);
    derive busy(h: Hut) :- h.staffed; derive busy(h: Hut) :- visited(_, h);
    select h.name from quiet(h)');
SELECT found('derive size(n) :- h: Hut, n == h.beds; select n from size(n)');
SELECT found('derive near(a, b) :- trail(a, b); select b.name from a: Hut, a.id == 1, a.near(b)');
SELECT found('derive beds(h: Hut, n) :- n == h.beds; select n from beds(1, n)');
SELECT found('derive next(h: Hut, all, s) :- all == h.trail, s == { h.name };
    select { s.name, beds: sum(x.beds for x in all) } from next(3, all, s)');

-- A rule as a type and as a collection.
\set big 'derive Big(h: Hut) :- h.beds > 10;'
SELECT found(:'big' || 'select x from x: Big');
SELECT found(:'big' || 'select x.name from x: Big, x: Hut, x.valley == 2');
SELECT found(:'big' || 'select x.name from x in Big');
SELECT found(:'big' || 'query q() -> Big;');

-- Closed unless it says otherwise.
SELECT found(:'big' || 'select { h.name, big: Big(h) } from h: Hut, h.id > 2');
SELECT found('#[world(open)]' || :'big' || 'derive not_big(h: Hut) :- h.beds <= 10;
    select { h.name, big: Big(h) } from h: Hut, h.id > 2');

-- Recursion.
\set onward 'derive Onward(a: Hut, b: Hut) :- trail(a, b);\n'
\set onward :onward 'derive Onward(a: Hut, b: Hut) :- a.Onward(x), x.trail(b);\n'
SELECT found(:'onward' || 'select b.name from Onward(2, b)');
SELECT found('derive fed(h: Hut) :- h.id == 3 || fed(h.depot); select h.name from fed(h)');
SELECT found('derive fed(h: Hut) :- h.id == 3; derive fed(h: Hut) :- h.depot in fed;
    select h.name from fed(h)');
\set parity 'derive odd(a, b) :- a: Hut, a.depot(b);\n'
\set parity :parity 'derive odd(a, b) :- even(a, x), x.depot(b);\n'
\set parity :parity 'derive even(from_hut, to_hut) :- odd(from_hut, x), x.depot(to_hut);\n'
SELECT found(:'parity' || 'select { a: a.name, b: b.name } from even(a, b)');
SELECT found('derive n(x) :- x == 1; derive n(x) :- n(y), x == y * 1.5, y < 2; select x from n(x)');
SELECT found('derive void(x: Int) :- void(x); select count { void(x) }');
SELECT found('derive n(x) :- x == 1;
    (~~danger://dql/termination/unbounded ON~~) derive n(x) :- n(y), x == (y + 1) % 3;
    select x from n(x)');

SELECT refusal(q) FROM unnest(ARRAY[
    'derive n(x) :- x == 1; derive n(x) :- n(y), x == y + 1;',
    'derive n(x) :- x == 1; derive n(x) :- n(y), x in [y + 1];',
    'derive r(h: Hut) :- h.trail(x), not r(x);',
    'derive r(h: Hut) :- r(h) is unknown;',
    'derive r(h: Hut) :- exists { s(h) }; derive s(h: Hut) :- r(h);',
    'derive r(a: Hut, b: Hut) :- a.r+(b);',
    'derive r(h: Hut) :- h.staffed; derive not_r(h: Hut) :- not r(h);',
    'derive r(a: Hut, b: Hut) :- r(a, x), r(x, b);',
    'derive r(x) :- r(x);',
    'derive r(x, y) :- x == 1;',
    'derive r(x, x) :- x == 1;',
    'derive r(x) :- x == 1; derive r(x, y) :- x == 1, y == 1;',
    'derive r(x) :- x == 1; select r(1, 2)',
    'derive r(x: Hut) :- x.staffed; derive r(x: Valley) :- true;',
    'derive r(v: Visited) :- true;']) q;
SELECT refusal('derive r(h: Hut) :- h.beds > least; select h from r(h)', '{"least": 1}');

-- Stored rules are views of keys, and remember their types, whether written or not.
SELECT dql.define('query far() -> Nat { select count { Remote(h) } }
    /// Not on the way from aster.
    derive Remote(h: Hut) :- not Onward(1, h);' || :'onward' || :'parity');
SELECT far();
SELECT * FROM onward WHERE a = 3 ORDER BY b;
SELECT from_hut, to_hut FROM even;
SELECT found('select { a: a.name, b: b.name } from even(a, b)');
SELECT found('select h.name from h in Remote');
SELECT pg_get_viewdef('remote') ~ 'FROM onward' AS reads_the_view, reloptions,
       obj_description(oid, 'pg_class')
FROM pg_class WHERE oid = 'remote'::regclass;
SELECT dql.define('derive Remote(h: Hut) :- h.valley == 2;');
SELECT far();

-- A rule waits for the text's types and facts.
SELECT dql.define('derive shut(h: Hut) :- Closure(h); rel Closure(h: Hut); fact Closure(2);');
SELECT * FROM shut;
SELECT refusal('derive fine(h: Hut) :- true; derive broken(h: Hut) :- h.nope;', define => true);
SELECT to_regclass('fine') IS NULL AS nothing_left;

-- A head variable is an entity whichever clause says so.
SELECT found('derive base(h) :- h == 5; derive base(h) :- x: Hut, x.depot(h); select h.name from base(h)');

-- What a search reaches is not a new value, in a view either.
SELECT dql.define('derive near(h: Hut) :- h.id == 4; derive near(x) :- near(h), h.depot*(x);');
SELECT * FROM near ORDER BY 1;

-- A call with no arguments is a query's, even if a rule has its name.
SELECT dql.define('derive Roomy(h: Hut) :- h.beds > 20; query roomy() -> [Hut] { select h from Roomy(h) }');
SELECT found('select h.name from h in roomy()');
SELECT refusal('select near()');
ROLLBACK;
