-- The rules and queries that last only for a text, from its other notations.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

SELECT show('big(*) :- ship(*), tons > $n |> (id, name); ' || reader, '{"n": 300}') FROM unnest(ARRAY[
    'select { b.name } from b: Big', 'select { name } from big(i, name)',
    'match { $b: Big } return { $b.name as name }', '@query(big ??-> name)']) AS reader;
SELECT show('big(*) :- ship(*), tons > 100 |> (id);  select { a: a.id, b: b.id } from a: Big, b: Big where a.id + 1 == b.id');
SELECT show('above(n)(*) :- ship(*), tons > n |> (id);  select above(300)');
SELECT show('above(n)(*) :- ship(*), tons > n |> (id);  @query(port | id == 1 | ship: above(300) ??-> ship)');
SELECT show('half:(x) :- x / 2  heavy(t) :- t > 300; ' || reader) FROM unnest(ARRAY[
    'select { h: half(sum(s.tons)) } from s: Ship where heavy(s.tons)',
    'match { $s: Ship  heavy($s.tons) } return { half(sum($s.tons)) as h }',
    '@query(ship | heavy(tons) | h: half(tons) ??-> h)', '@query(ship | h: half(tons, 2) ??-> h)']) AS reader;

\set up 'derive Up(a: Ship, b: Ship) :- a.tender_of(b); derive Up(a: Ship, c: Ship) :- Up(a, b), b.tender_of(c); '
SELECT show(:'up' || 'ship(*), +up(id, 1) |> (name)');
SELECT show(:'up' || 'last(T(*))(*) :- T(*), #(a desc, b), #<1  last(up)(*)');
SELECT show(:'up' || 'deep(*) :- up(*), a > 3;  derive Far(n: Int) :- deep(x, n);  far(*)');
SELECT show('query heavy($t: I32) { match { $s: Ship $s.tons > $t } return { $s.name } }  port(*), heavy(id * 200)(n) |> (town, n)');
SELECT show('query home(n: String) -> [String] { select p.town from s: Ship, s.port(p) where s.name == n }
             trip(*), ship(*), ship_id = id, days = 2 |> (name, home:(name) as home, name /-> home:() as piped)');

-- A table wins, nothing local is written or stored, and no recursion crosses notations.
SELECT show('derive Port(n: Int) :- s: Ship, n == s.id;  port(*) ~> count:(town) as towns');
SELECT show(:'up' || '_(a @ 1) |> insert!(up(*))(*)');
SELECT show('big(*) :- ship(*);  @delete(big | id == 1 .)');
SELECT show('derive A(n: Int) :- b(n);  b(*) :- a(*), n > 2;  derive C(n: Int) :- b(n);  c(*)');
SELECT show('@query(late ??-> id)  late(*) :- ship(*)');
SELECT to_regclass('big'), to_regclass('up');
ROLLBACK;
