-- What decl takes from the shared expressions: operators, if, rows, subscripts and windows.
BEGIN;
\i sql/decl/setup.psql

-- PostgreSQL's operators bind looser than + and tighter than a comparison.
SELECT found($$select h.name from h: Hut, h.name ~* "^" + "A" || h.name operator(||) "!" == "dock!"$$);
SELECT found($$select w.name from w: Walker, w.speaks @> ["de"], w.speaks operator(&&) ["it", "fr",]$$);
SELECT found($$select { r.id, soup: r.notes ->> "soup", raw: r.notes -> "soup" } from r: Review, r.id == 1$$);
SELECT found($$select cast("{\"a\": 1}", "jsonb") ? "a"$$);
SELECT found($$select h.id from h: Hut, h.id - 3 <-1 || h.id == 5 &&!h.staffed$$);

SELECT found($$select { h.id, size: if h.beds > 20 then "big" else if h.beds > 10 then "fair" else "small" }
    from h: Hut$$);
SELECT found($$select { h.id, base: (if h.depot is None then h else h.depot).name } from h: Hut, h.id < 3$$);
SELECT found($$select (if h.trail(_) then { n: h.id } else { n: 0 }).n from h: Hut, h.id > 2$$);
SELECT found($$select coalesce(h.depot, h).name from h: Hut, h.id in [1, 4]$$);
SELECT found($$select { c: cast(h.beds, "numeric(6,1)"), m: max(h.id, 3), d: date("2024-01-31", "1 month") }
    from h: Hut, h.id == 2$$);

SELECT found($$select h.name from h: Hut, (h.beds, h.name) > (beds, name)$$, '{"beds": 12, "name": "burnet"}');
SELECT found($$select h.name from h: Hut, (h.beds, h.id) in [(12, 3), (6, 5)]$$);
SELECT listed($$select h.id from h: Hut order by h.beds desc nulls last, h.depot nulls first, h.id desc$$);
SELECT listed($$select collect { h: Hut select h.id order by h.beds nulls first, h.id }$$);

-- Every collection counts from 1.
SELECT found($$select { w.id, a: w.speaks[1], b: w.speaks[w.id + 1] } from w: Walker$$);
SELECT found($$select { via: r.nodes[2].name, took: r.edges[2].minutes, past: r.nodes[9] is None }
    from a: Hut, a.id == 2, a.trail+(4) as r shortest$$);
SELECT found($$select { h.id, first: h.trail[1].name } from h: Hut, h.id > 2$$);
SELECT found($$select { i, n: [{ n: 7 }, { n: 8 }][i].n } from i in [0, 1, 2, 3]$$);

-- Any aggregate.
SELECT found($$select { s: sum(distinct h.beds), v: string_agg(distinct cast(h.beds, "text"), "+"),
    p: percentile_disc(0.5, h.beds), m: mode(h.beds), least: min(h.staffed) } from h: Hut$$);
SELECT found($$select one { h: Hut select count distinct h.beds }$$);

-- A window sees each binding once, after having and before a Set or a limit drops any.
SELECT listed($$select { h.id, r: rank() over (partition by h.valley order by h.beds desc nulls last),
    all: count() over () } from h: Hut order by h.id limit 3$$);
SELECT found($$query q() -> Set<Int> { select count() over () from h: Hut, h.trail(x) }$$);
SELECT listed($$select { h.id, n: count(x), place: rank() over (order by count(x) desc), of: sum(count(x)) over () }
    from h: Hut, h.trail(x) group by h having h.id > 1 order by place$$);
SELECT listed($$select h.name from h: Hut order by row_number() over (order by h.id desc) limit 2$$);
SELECT found($$with ranked = select { h, n: row_number() over (partition by h.valley order by h.id) } from h: Hut;
    select h.name from ranked(h, 1)$$);
SELECT found($$select collect { h: Hut, h.id < 4 select lag(h.name) over (order by h.id) }$$);

SELECT refusal(q) FROM unnest(ARRAY[
    'select h from h: Hut, rank() over (order by h.id) == 1',
    'select h.valley from h: Hut group by h.valley having rank() over () == 1',
    'select collect(h.id) over () from h: Hut',
    'select lower(h.name) over () from h: Hut',
    'select sum(rank() over ()) from h: Hut',
    'select rank() from h: Hut',
    'select h.name @> 1 from h: Hut',
    'select h.name[1] from h: Hut',
    'select lowr(h.name) from h: Hut',
    'select if h.beds then 1 else 0 from h: Hut',
    'select if true then h else h.valley from h: Hut',
    'select cast(1, "nope")',
    'select (1, 2) < (1, 2, 3)']) q;

-- Each is the operator or the call itself, so the index that serves SQL serves it.
CREATE EXTENSION pg_trgm;
CREATE TABLE note (id int PRIMARY KEY, day date, title text, tags text[], meta jsonb);
CREATE INDEX note_tags ON note USING gin (tags);
CREATE INDEX note_words ON note USING gin (to_tsvector('english', title));
CREATE INDEX note_trigrams ON note USING gin (title gin_trgm_ops);
CREATE INDEX note_lower ON note (lower(title));
CREATE INDEX note_kind ON note ((meta ->> 'kind'));
CREATE INDEX note_keyset ON note (day, id);
SET LOCAL enable_seqscan = off;
SELECT atom, (SELECT substring(line FROM 'note_[a-z]+')
              FROM dql.explain('select n.meta from n: Note, ' || atom, '{"q": "hut", "after": 7}') line
              WHERE line ~ 'note_[a-z]+' LIMIT 1)
FROM unnest(ARRAY[
    'n.tags @> ["a"]',
    'to_tsvector("english", n.title) @@ plainto_tsquery("english", q)',
    'n.title ~* q',
    'n.title operator(%) q',
    'lower(n.title) == q',
    'n.meta ->> "kind" == q',
    '(n.day, n.id) > ("2024-01-01", after)']) atom;

SET LOCAL dql.portable = on;
SELECT refusal('select ' || e || ' from w: Walker') FROM unnest(ARRAY[
    'if true then 1 else 0', 'w.name ~ "a"', '(1, 2) < (3, 4)', 'w.speaks[1]', 'rank() over ()',
    'cast(1, "text")', 'sum(distinct w.id)', 'lower(w.name)']) e;
ROLLBACK;
