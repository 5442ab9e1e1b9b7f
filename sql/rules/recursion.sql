-- Closures, counters, walks, and what is refused.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE TABLE lane (src int, dst int, miles int);
INSERT INTO lane VALUES (1, 2, 10), (2, 3, 20), (3, 1, 30), (4, 3, 5);

-- A closure ends on a cycle
SELECT dql.define($$reach(src, dst) :- reach(src, via), lane(via, dst, _)
    reach(src, dst) :- lane(*)$$);
SELECT show($$reach(4, dst)$$);
SELECT dql.sql($$_(at @ 4) : seen
    seen(at), lane(at, dst, _) |> (dst as at) : seen
    seen(at), lane(src, at, _) |> (src as at) : seen
    seen(*)$$);

-- Counters
SELECT show($q$_(n, total @ 1, 0) : t
    t(*), $most > n and total >= 0 |> (total + 0.5 as total, 1 + n as n) : t
    t(*)$q$, '{"most": 3}');
SELECT show($$_(n @ 1) : t
    t(*), n < 5 or n = 9 |> (n + 1 as n) : t
    t(*)$$);

-- A step may read its rule in a binding, or pipe it through another rule
SELECT show($$next(T(*))(*) :- T(*) |> (n + 1 as n)
    up(*) :- _(n @ 1)
    up(*) :- up(*), n < 3 : low  low(*) |> next(*)
    up(*)$$);

-- A null in the base takes its type from the steps
SELECT show($$_(id, parent @ 1, null) : t
    t(*), ship(*), tender_of = t.id |> (ship.id, t.id as parent) : t
    t(*)$$);

-- Walks
SELECT dql.define($$fleet(id, depth) :- ship(*), tender_of = null |> +(0 as depth)
    fleet(id, depth) :- fleet(*) as f, ship(*), tender_of = f.id |> (ship.id, depth + 1 as depth)$$);
SELECT * FROM fleet ORDER BY id;
UPDATE ship SET tender_of = 4 WHERE id = 2;
SELECT show($$fleet(*)$$);
SELECT show($$_(at, miles @ 4, 0) : t
    t(*), lane(at, dst, m) |> (dst as at, miles + m as miles) : t
    t(*)$$);
SELECT in_order($$_(at, miles @ 4, 0) : t
    t(*), lane(at, dst, m) |> (dst as at, miles + m as miles) : t
    t(*), #<5 (~~danger://dql/termination/unbounded ON~~)$$);

-- Higher-order rules
SELECT dql.define($$from(start, E(a, b))(*) :- _(at @ start)
    from(start, E(a, b))(*) :- from(start, E(*))(*), E(at, b) |> (b as at)$$);
SELECT show($$from(2, lane(|> -(miles)))(*)$$);
SELECT show($$_(n @ 1; 4), from(n, lane(|> -(miles)))(~> count:(*))$$);
SELECT show($$up("a")(*) :- _(n @ 1)
    up("a")(*) :- up("a")(*), n < 3 |> (n + 1 as n)
    up("b")(*) :- _(n @ 9)
    ?- up("a")(*)$$);
SELECT show($$down(n)(*) :- _(k @ n)
    down(n)(*) :- down(n - 1)(*)
    ?- down(3)(*)$$);

-- What a step cannot do
SELECT show($$r(*) :- r(*)$$);
SELECT show($$a(*) :- _(1)  a(*) :- b(*)  b(*) :- c(*)  c(*) :- a(*)$$);
SELECT show($$_(n @ 1) : t  t(*), \+t(, n = 2) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  port(*), t?(*), n = id |> (id as n) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*) |> #(n) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*), #<1 : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*) |> (rank:(<~) as n) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*) |> (n as m) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*) (~~assert~~) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*) |> (true as n) : t  t(*)$$);

-- An outer join's condition bounds no counter, and a volatile source never repeats itself
SELECT show($$_(n @ 1) : t  t(*), port?(*), n < id |> (n + 1 as n) : t  t(*)$$);
SELECT show($$_(n @ 0.5) : t  t(*), _(x @ random:()) |> (x as n) : t  t(*)$$);
SELECT show($$_(n @ 0.5) : t  _(x @ random:()), t(*) |> (x as n) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*), ship(, random:() < 2), tender_of = n |> (id as n) : t  t(*)$$);

-- Every column of a lateral source grows, even one that reads no column; what it reads does not
SELECT show($$_(n @ 1) : t  t(*), generate_series(0, n)(~> count:(*) as c) |> (c as n) : t  t(*)$$);
SELECT show($$_(n @ 1) : t  t(*), port(, id = n |> (n as same)) |> (n) : t  t(*)$$);

ROLLBACK;
