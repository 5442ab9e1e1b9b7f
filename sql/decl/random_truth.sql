-- Seeded formulas over seeded evidence, against the truth tables.
BEGIN;
CREATE SCHEMA regress_random_truth;
CREATE SCHEMA regress_listing;
CREATE SCHEMA regress_ticking;
SET LOCAL search_path = regress_random_truth;
SET LOCAL jit = off;
CREATE FUNCTION dice(sides int, VARIADIC seed text[]) RETURNS int LANGUAGE sql
RETURN ('x' || left(md5(seed::text), 7))::bit(28)::int % sides;

-- The connectives, written out.  A row of the table is its left operand.
CREATE TABLE connective AS
SELECT op, l, r, grid[i][j] AS value
FROM (VALUES ('&&', '{{is,not,can,both},{not,not,not,not},{can,not,can,not},{both,not,not,both}}'::text[]),
             ('||', '{{is,is,is,is},{is,not,can,both},{is,can,can,is},{is,both,is,both}}')) t (op, grid),
     unnest('{is,not,can,both}'::text[]) WITH ORDINALITY l (l, i),
     unnest('{is,not,can,both}'::text[]) WITH ORDINALITY r (r, j);
CREATE TABLE unary AS
SELECT form, l, grid[i] AS value
FROM (VALUES ('not (%s)', '{not,is,can,both}'::text[]), ('!(%s)', '{not,is,can,both}'),
             ('(%s) is true', '{is,not,not,not}'), ('(%s) is not false', '{is,not,is,is}'),
             ('(%s) is unknown', '{not,not,is,not}'), ('(%s) is both', '{not,not,not,is}')) t (form, grid),
     unnest('{is,not,can,both}'::text[]) WITH ORDINALITY l (l, i);

-- Who tells what.  The default layer and one standpoint keep lists; the other has columns.
CREATE TABLE item (id int PRIMARY KEY);
INSERT INTO item SELECT generate_series(1, 40);
CREATE TABLE told AS
SELECT layer, pred, id, dice(4, layer, pred, id::text, 't') = 0 AS yes,
       dice(4, layer, pred, id::text, 'f') = 0 AS no
FROM unnest('{regress_random_truth,regress_listing,regress_ticking}'::text[]) layer,
     unnest('{p,q,r}'::text[]) pred, item;
UPDATE told SET no = no AND NOT yes WHERE layer = 'regress_ticking' AND pred = 'p';
DELETE FROM told WHERE layer = 'regress_ticking' AND pred = 'r';

CREATE FUNCTION value_of(yes boolean, no boolean) RETURNS text LANGUAGE sql
RETURN CASE WHEN yes AND no THEN 'both' WHEN yes THEN 'is' WHEN no THEN 'not' ELSE 'can' END;
DO $$
DECLARE
    t record;
BEGIN
    FOR t IN SELECT DISTINCT layer, pred FROM told WHERE layer <> 'regress_ticking' LOOP
        EXECUTE format('CREATE TABLE %1$I.%2$I AS SELECT id FROM told
                        WHERE (layer, pred) = (%1$L, %2$L) AND yes', t.layer, t.pred);
        EXECUTE format('CREATE TABLE %1$I.not_%2$s AS SELECT id FROM told
                        WHERE (layer, pred) = (%1$L, %2$L) AND no', t.layer, t.pred);
    END LOOP;
END $$;
CREATE TABLE regress_ticking.item AS
SELECT id, CASE WHEN p.yes THEN true WHEN p.no THEN false END AS p,
       value_of(q.yes, q.no)::dql.truth4 AS q
FROM told p JOIN told q USING (layer, id)
WHERE layer = 'regress_ticking' AND p.pred = 'p' AND q.pred = 'q';

-- FDE joins all three layers.  K3, in the first standpoint's block, joins two and is closed.
CREATE TABLE formula (n int PRIMARY KEY, source text);
CREATE TABLE expected (logic text, n int, id int, value text, PRIMARY KEY (logic, n, id));
INSERT INTO formula VALUES (0, 'p(x)'), (1, 'q(x)'), (2, 'r(x)');
INSERT INTO expected
SELECT 'fde', n, id, value_of(bool_or(yes), bool_or(no))
FROM formula JOIN told ON pred = left(source, 1) GROUP BY n, id
UNION ALL
SELECT 'k3', n, id, CASE WHEN NOT bool_or(yes) THEN 'not' WHEN bool_or(no) THEN 'can' ELSE 'is' END
FROM formula JOIN told ON pred = left(source, 1) WHERE layer <> 'regress_ticking' GROUP BY n, id;

-- Each formula is made of earlier ones that are still short.
DO $$
DECLARE
    short int[];
    a int;
    b int;
    chosen text;
BEGIN
    FOR i IN 3 .. 59 LOOP
        short := ARRAY(SELECT n FROM formula WHERE length(source) < 40 ORDER BY n);
        a := short[1 + dice(cardinality(short), i::text, 'a')];
        b := short[1 + dice(cardinality(short), i::text, 'b')];
        chosen := (ARRAY['&&', '&&', '&&', '&&', '||', '||', '||', '||', 'not (%s)', 'not (%s)', '!(%s)',
                         '(%s) is true', '(%s) is not false', '(%s) is unknown',
                         '(%s) is both'])[1 + dice(15, i::text)];
        INSERT INTO formula
        SELECT i, CASE WHEN length(chosen) = 2 THEN format('(%s) %s (%s)', l.source, chosen, r.source)
                       ELSE format(chosen, l.source) END
        FROM formula l, formula r WHERE l.n = a AND r.n = b;
        INSERT INTO expected
        SELECT x.logic, i, x.id, coalesce(c.value, u.value)
        FROM expected x JOIN expected y ON (y.logic, y.n, y.id) = (x.logic, b, x.id)
        LEFT JOIN connective c ON (c.op, c.l, c.r) = (chosen, x.value, y.value)
        LEFT JOIN unary u ON (u.form, u.l) = (chosen, x.value)
        WHERE x.n = a;
    END LOOP;
END $$;
SELECT logic, value, count(*) FROM expected GROUP BY 1, 2 ORDER BY 1, 2;

-- A formula as a value, as a tagged filter and as a strict one; kept lists what each may show.
CREATE TABLE use (name text, logic text, kept text[], query text);
\set across 'across [RegressListing, RegressTicking]'
INSERT INTO use VALUES
    ('value', 'fde', '{is,not,can,both}', '#[strict] query f() -> [{ id: Int, truth: Truth4 }] ' ||
     :'across' || '{ select { x.id, truth: %s } from x: Item }'),
    ('tagged', 'fde', '{is,both}', 'query f() -> [{ id: Int }] ' ||
     :'across' || '{ select { x.id } from x: Item, %s }'),
    ('strict', 'fde', '{is}', '#[strict] query f() -> [{ id: Int, truth: Truth4 }] ' ||
     :'across' || '{ select { x.id, truth: true } from x: Item, %s }'),
    ('value', 'k3', '{is,not,can}', 'standpoint RegressListing {
     query f() -> [{ id: Int, truth: Truth4 }] { select { x.id, truth: %s } from x: Item } }'),
    ('filter', 'k3', '{is}', 'standpoint RegressListing {
     query f() -> [{ id: Int, truth: Truth4 }] { select { x.id, truth: true } from x: Item, %s } }');

SELECT use.logic, use.name, count(*) AS formulas, sum(found) AS found, sum(wrong) AS wrong,
       min(source) FILTER (WHERE wrong > 0) AS example
FROM use, formula f, LATERAL (
    SELECT count(got.id) AS found, count(*) FILTER (WHERE got.truth IS DISTINCT FROM e.value) AS wrong
    FROM json_to_recordset(dql.run(format(query, source))) AS got (id int, truth text)
    FULL JOIN (SELECT id, value FROM expected
               WHERE logic = use.logic AND n = f.n AND value = ANY (kept)) e USING (id)) checked
GROUP BY 1, 2 ORDER BY 1, 2;
ROLLBACK;
