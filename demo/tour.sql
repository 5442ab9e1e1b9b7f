-- A tour of dql, on three ordinary tables: hut, trail (from hut to hut) and booking.
--
-- 1. pipeline reads from left to right, and can assert things on the way.
CREATE FUNCTION busiest(n integer) RETURNS TABLE (hut text, guests bigint) LANGUAGE dql AS $$
    booking(*) (~~assert:positive , guests > 0 |> forall(*) ~~)
    & hut(*)
    |> %(name ~> sum:(guests) as total)
    |> #(total desc), #<n
$$;
SELECT * FROM busiest(3);
-- It all becomes SQL.
SELECT dql.sql($$ booking(*) & hut(*), altitude > 1900 |> %(name ~> count:(*) as n) $$);
-- 2. objects gives nested JSON in one statement, following the foreign keys.
SELECT dql.run($$
    @query(hut | altitude > {above} | order altitude ??-> name, booking.night)
$$, '{"above": 2000}');
-- 3. match finds graph patterns, and ranks by text search: a lake within three stages.
SELECT dql.define($$
    query find_hut($words: String) {
        match { $start: Hut { name: "Valley Gate" }  $start trail{1,3} $h }
        return { $h.name as hut, $h.about as about }
        order { bm25($h.about, $words) }
    }
$$) \gset
SELECT * FROM find_hut('swim in a lake');
-- 4. decl has typed queries and paths: every way to the top, the quickest first.
SELECT dql.define($$
    pub query ways(a: Hut, b: Hut) -> [{ stages: Nat, hours: Decimal }] {
        select { stages: r.length, hours: sum(t.hours for t in r.edges) }
        from a.trail+(b) as r mode acyclic
        order by hours
    }
$$) \gset
SELECT * FROM ways(1, 6);
-- 5. sdl declares constraints that bind every writer, so this plain INSERT is refused.
SELECT dql.define($$
    type Booking {
        guests: int32 {
            constraint max_value(20) { errmessage := 'A party has at most {max} guests.'; }
        }
    }
$$) \gset
\set ON_ERROR_STOP off
INSERT INTO booking (hut_id, night, guests) VALUES (1, '2030-07-05', 25);
