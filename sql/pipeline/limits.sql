-- Large texts run, and those past a limit are refused at once.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE FUNCTION list(template text, count int, separator text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(format(template, n, n - 1), separator ORDER BY n) FROM generate_series(1, count) AS n
$$;
CREATE FUNCTION nested(opening text, middle text, closing text, depth int) RETURNS text
    LANGUAGE sql RETURN repeat(opening, depth) || middle || repeat(closing, depth);

SELECT show('ship(*), id in (' || list('%s', 20000, '; ') || ') ~> count:(*)');
SELECT show('ship(*), (id, name) in (' || list('%s, "auk"', 20000, '; ') || ') ~> count:(*)');
SELECT show('_(n @ ' || list('%s', 20000, '; ') || ') ~> sum:(n)');
SELECT show(list('mile(%s)', 20000, E'\n') || ' ?- mile(n) ~> sum:(n)');
SELECT show('ship(*), ' || list('id = %s', 5000, ' or ') || ' ~> count:(*)');
SELECT show(list('_(n @ %s) : t', 200, ' ') || ' t(*) ~> sum:(n)');
SELECT show(list('_(n @ %s)', 2000, E'\n'));
SELECT show('_(n @ 0)' || repeat(' |> (n + 1 as n)', 300));
SELECT show('_(n @ ' || nested('(', '1', ')', 150) || ')');

-- Nesting
SELECT show('_(' || nested('(', '1', ')', 5000) || ')');
SELECT show('_(' || repeat('- ', 5000) || '1)');
SELECT show(nested('port(, ', 'port(*)', ')', 5000));
SELECT show('port(*), ' || nested('+port(, ', 'true', ')', 5000));
SELECT show('port(*)' || nested(' |> f(*', '', ')', 5000));
SELECT show('port(*)' || nested(' .t(*', '', ')', 5000));
SELECT show('_(' || nested('{"k": ', '1', '}', 5000) || ')');
SELECT show('port(*) ~> ' || nested('id:~> ', '{id}', '', 5000));
SELECT show('buoy(*), state ~= ' || nested('{"k": ', 'x', '}', 5000));
SELECT show('_(' || nested(':"{', '1', '}"', 5000) || ')');
SELECT show(nested('(~~ddl ', '', ' ~~)', 5000));

-- Chains and widths
SELECT show('_(n @ 1)' || repeat(', n = 1', 5000));
SELECT show('_(' || list('%s', 5000, ' + ') || ')');
SELECT show('_(1' || repeat(' /-> abs:()', 5000) || ')');
SELECT show('port(*) |> (' || repeat('*, ', 1000) || '*)');
SELECT show('f:(' || list('p%s', 200, ', ') || ') :- 1');

-- Expansions that double at each level
SELECT show('f0:(x) :- x + 1 ' || list('f%1$s:(x) :- f%2$s:(x) + f%2$s:(x)', 40, ' ') || ' ?- _(f40:(1))');
SELECT show('f0:(x) : x + x ' || list('f%1$s:(x) : f%2$s:(f%2$s:(x))', 40, ' ') || ' _(f40:(1))');
SELECT show('h0(T(*))(*) :- T(*) ' || list('h%1$s(T(*))(*) :- h%2$s(T)(*) || h%2$s(T)(*)', 40, ' ')
    || ' ?- h40(port)(*)');
SELECT show('_(1' || repeat(' /-> :(@ + @)', 40) || ')');
SELECT show('port(*) as a0' || list(' ; port(*) as a%1$s, a%1$s.id = a%2$s.id', 40, ''));
\set VERBOSITY sqlstate
SELECT dql.define('f0:(x) :- x + 1 ' || list('f%1$s:(x) :- f%2$s:(x) + f%2$s:(x)', 40, E'\n'));
\set VERBOSITY default
SELECT count(*) FROM dql.entities WHERE schema = 'harbor';

-- A rule is expanded once, however often it is read
SELECT show('r0(*) :- _(n @ 1) ' || list('r%1$s(*) :- r%2$s(*) || r%2$s(*) |> %%(n)', 40, ' ') || ' ?- r40(*)');

ROLLBACK;
