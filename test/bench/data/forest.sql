-- A forest of 100 trees of 1,000 nodes at the usual size, each node with up to three children.
CREATE TABLE part (id int PRIMARY KEY, parent_id int REFERENCES part, name text NOT NULL);
INSERT INTO part
SELECT tree * 1000 + n, CASE WHEN n > 0 THEN tree * 1000 + (n - 1) / 3 END, 'part ' || tree * 1000 + n
FROM generate_series(0, 100 * :scale - 1) tree, generate_series(0, 999) n;
CREATE INDEX ON part (parent_id);
CREATE INDEX ON part (name);
VACUUM ANALYZE part;

SELECT dql.define($$
    above(low, high) :- part(low, high, _), high != null
    above(low, high) :- above(low, via), part(via, high, _), high != null;
    derive Within(low: Part, high: Part) :- low.parent(high);
    derive Within(low: Part, high: Part) :- Within(low, via), via.parent(high);
$$);

-- Runs a text, or SQL that a kept plan serves, for many nodes.  Each gives a count.
CREATE FUNCTION ask_dql(source text, first int, calls int) RETURNS bigint LANGUAGE sql AS $$
    SELECT sum((dql.run(source, jsonb_build_object('n', n, 'name', 'part ' || n)) -> 0 ->> 'found')::int)
    FROM generate_series(first, first + (calls - 1) * 1000, 1000) n
$$;

CREATE FUNCTION count_below(n int) RETURNS bigint STABLE LANGUAGE plpgsql AS $$
BEGIN
    RETURN (WITH RECURSIVE below (id) AS (
                SELECT id FROM part WHERE parent_id = n
                UNION SELECT part.id FROM below JOIN part ON parent_id = below.id)
            SELECT count(*) FROM below);
END $$;

CREATE FUNCTION count_above(n int) RETURNS bigint STABLE LANGUAGE plpgsql AS $$
BEGIN
    RETURN (WITH RECURSIVE above (id) AS (
                SELECT parent_id FROM part WHERE id = n AND parent_id IS NOT NULL
                UNION SELECT parent_id FROM above JOIN part USING (id) WHERE parent_id IS NOT NULL)
            SELECT count(*) FROM above);
END $$;
