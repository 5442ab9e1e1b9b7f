-- After a syntax error, dql.lint goes on at the next statement; and hints suit what was written
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE SCHEMA recovery;
SET LOCAL search_path = recovery;
CREATE TABLE kite (id integer PRIMARY KEY, name text);

CREATE FUNCTION span(j jsonb) RETURNS text LANGUAGE sql
RETURN format('%s:%s-%s:%s', j #>> '{start,line}', j #>> '{start,column}', j #>> '{end,line}', j #>> '{end,column}');
CREATE FUNCTION lint(source text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT line FROM dql.lint(source, spans => true) r, LATERAL (
        SELECT concat_ws(' ', span(d), d ->> 'severity', d ->> 'id', d ->> 'message')
        FROM jsonb_array_elements(r -> 'diagnostics') d
        UNION ALL
        SELECT concat_ws(' ', span(s), s ->> 'notation', s ->> 'kind', s ->> 'name')
        FROM jsonb_array_elements(r -> 'statements') s) t (line)
$$;

-- One mistake in each notation, between statements that are sound or only fail to bind
SELECT lint($$kite(*), name = "é" |> (id,, name)
kite(*) |> (nmae)
query a() { match { $k: Kite } return { $k.id, , } }
query b() { match { $k: Kite } return { $k.id } }
select { k.id k.name } from k: Kite;
@query(kite | id == ??-> *)
type Reel { metres int32; }
kite(*) |> #(id), #<2$$);

-- Among declarations that are read together, only the faulty one is lost
SELECT lint($$node Spool { name: String @key }
node Line { name String @key }
node Tail { name: String @key }
match { $s: Spool } return { $s.name }
match { $t: Tail } return { $t.name }$$);

-- Brackets that never close or close too often, a string that never ends, and a missing end
SELECT lint($$query a() {
    match { $k: Kite
    return { $k.id }
}
query b() {
    match { $k: Kite } return { $k.size }
}$$);
SELECT lint(E'kite(*) |> (id))\nkite(*), name = "x\nkite(*) |> (size)');
SELECT lint(E'kite(*) |>\nquery b() { match { $k: Kite } return { $k.size } }\nkite(*),');
SELECT lint(E'derive A(k: Kite) :- k.id > 1\nderive B(k: Kite) :- k.id > 2;\n(~~danger://x MAYBE~~) kite(*)\nkite(*)');
SELECT lint(E'query a() {\nmatch { $k Kite: }\nreturn { $k.id }\n}\nkite(*)');

-- A statement's SQL, the hint, and the limit on errors
SELECT dql.lint('query b($n: String) { match { $k: Kite { name: $n } } return { $k.id } }', true) #>> '{statements,0,sql}';
SELECT dql.lint('kite(*) |> (nmae)', true) #>> '{diagnostics,0,hint}';
SELECT r -> 'errors', r -> 'infos', r #>> '{diagnostics,100,message}' FROM dql.lint(repeat(E'kite(*) |> (,)\n', 150), true) r;

CREATE FUNCTION hint(source text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    RETURN dql.run(source);
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN hint;
END $$;
SELECT source, left(hint(source), 19) FROM unnest(ARRAY[
    'SELECT * FROM kite', 'select * from kite', 'select id, name from kite where id = 1', 'select id from kite',
    'select count(*) from kite k;', 'INSERT INTO kite VALUES (1)', 'update kite set id = 2', 'delete from kite',
    'CREATE TABLE t (n int)', 'with k as (select 1) select * from k']) source;
SELECT source, hint(source) FROM unnest(ARRAY[
    'qeury f() { match { $k: Kite } return { $k.id } }', 'tpye Reel { }', 'scaler type Rod', 'node { }', '@qeury(kite ??-> *)',
    'match { $k: Kite } return { $k.id } limt 3', 'kite |> (id)', 'nodes |> (id)', 'select(*) |> ',
    'select k.id from k: Kite where']) source;

-- Lines may end in CR, and joined files bring their byte-order marks
SELECT dql.run(E'// first\rkite(*) -- second\r_(a @ "x\ry") // third\r|> (a as b)\r');
SELECT dql.run(E'// first\r_(a @ 1)\n');
SELECT lint(E'// it''s\rkite(*)\rkite(*) |> (size)\r');
SELECT dql.run(chr(65279) || E'node Peg { name: String @key }\n' || chr(65279) || E'type Pole;\n' || chr(65279) || 'peg(*)');
ROLLBACK;
