-- Members that are no columns, and the definitions of a text's other notations.
BEGIN;
\i sql/decl/setup.psql

SELECT dql.define($$
    type Guide { required name: str; age: int64; multi skills: str; mentor: Guide;
        senior := .age > 40; shout := str_upper(.name); multi pupils := .<mentor[is Guide];
        elder := .mentor.mentor; }$$);
INSERT INTO guide (name, age) VALUES ('ada', 60), ('ben', 45), ('cy', NULL);
UPDATE guide g SET mentor_id = m.id FROM guide m WHERE (g.name, m.name) IN (('ben', 'ada'), ('cy', 'ben'));
INSERT INTO guide__skills SELECT id, s FROM guide, unnest(ARRAY['ski', 'ice']) s WHERE name <> 'cy';
CREATE FUNCTION sign(h hut) RETURNS text LANGUAGE sql AS $$ SELECT h.name || '/' || h.beds $$;

SELECT found('select { g.shout, g.senior, g.skills, pupils: g.pupils.name, elder: g.elder.name } from g: Guide');
SELECT found('select g.name from g: Guide, g.senior, senior(g.mentor)');
SELECT found('select { g.name, s } from g: Guide, g.skills(s), g.age < 50');
SELECT found('select { g.name, n: count { g.skills }, can: "ski" in g.skills } from g: Guide');
SELECT found('select { g.name, of: g.mentor.shout, taught: g.pupils.shout, by: g.mentor.skills } from g: Guide');
SELECT found('select { g.senior, n: count() } from g: Guide group by g.senior');
SELECT found('select { g.shout, n: count(p) } from g: Guide, g.pupils(p) group by g');
SELECT found('select { h.sign, depot: h.depot.sign } from h: Hut, h.id < 3');
SELECT refusal(q) FROM unnest(ARRAY[
    'select g.shuot from g: Guide', 'select s from g: Guide, g.skills+(s)']) q;

\set roomy 'roomy(*) :- hut(*), beds > 10 |> (id, beds, valley_id);\n'
\set ids 'ids(*) :- visited(*) |> (hut_id);\n'
SELECT found(:'roomy' || 'select r.beds from r: Roomy');
SELECT found(:'roomy' || 'select { h.name, n } from roomy(h, n, 2), h: Hut');
SELECT found(:'roomy' || 'select h.name from h: Hut, not h.roomy(_, _)');
SELECT found(:'ids' || 'select x from ids(x)');
SELECT found(:'ids' || 'select h.name from h: Hut, h.id in ids');
SELECT found(:'roomy' || 'derive Twin(a, b) :- roomy(a, n, _), roomy(b, n, _), a < b; twin(*)');
SELECT found('query near(h: Hut, n: Nat) -> Set<String> { select x.name from h.trail{1, n}(x) }
    hut(*), id = 2, near(id, 2)(*) |> (value)');
SELECT refusal(:'roomy' || 'select x from roomy(x)');
ROLLBACK;
