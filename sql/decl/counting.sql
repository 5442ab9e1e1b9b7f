-- What count { } counts, and hop bounds that read variables.
BEGIN;
\i sql/decl/setup.psql

-- Directly inside count { }, each _ is a variable; repeated rows still count once.
SELECT found('select { h.name, next: count { h.trail(_) }, bare: count { h.trail },
    named: count { h.trail(x) }, reviews: count { h.review(_) }, reach: count { h.trail+(_) } } from h: Hut');
SELECT found('select count { trail(_, _) }');
SELECT found('query q(h: Hut) -> [Nat] { select count { h.trail(_), h.review(_) } }', '{"h": 1}');
SELECT found('select count { h: Hut, not h.trail(_) }');
SELECT found('select count { h: Hut, exists { h.trail(_) } }');
SELECT found('select count { h: Hut, h.staffed }');
SELECT found('select count() from h: Hut, h.trail(_)');
SELECT refusal('select count { h: Hut, starts_with(h.name, _) }');

SELECT found('select { a: a.id, b: b.id } from a: Hut, a.trail{1, a.id}(b)');
SELECT found('select a.id from a: Hut, a.trail{a.id}(b), b.id == 1');
SELECT found('select a.id from a: Hut, a.trail{1, a.id}(4)');
SELECT found('select { n, b.id } from n in [0, 2], a: Hut, a.id == 2, a.trail{n}(b)');
SELECT found('select { a.id, far: a.trail{a.valley_id}.id } from a: Hut');
SELECT found('select a.id from a: Hut, b: Hut, b.id == 2, a.trail{b.id}(b)');
SELECT refusal('select b from a: Hut, a.trail{1, nope}(b)');
SELECT refusal('select b from a: Hut, a.trail{1, a.name}(b)');
ROLLBACK;
