-- Both degrees are skewed, the in-degree more.  The multiplier keeps the two kinds of hub apart.
SELECT setseed(0.2), 200000 * :scale AS nodes \gset
CREATE TABLE member (id integer PRIMARY KEY, name text NOT NULL);
INSERT INTO member SELECT i, 'member ' || i FROM generate_series(1, :nodes) i;
CREATE TABLE follows (src integer NOT NULL, dst integer NOT NULL);
INSERT INTO follows
SELECT 1 + (floor(random() ^ 1.5 * :nodes)::bigint * 7919 + 4001) % :nodes,
       1 + floor(random() ^ 3 * :nodes)
FROM generate_series(1, 10 * :nodes);
CREATE INDEX ON follows (src, dst);
CREATE INDEX ON follows (dst, src);
ALTER TABLE follows ADD FOREIGN KEY (src) REFERENCES member, ADD FOREIGN KEY (dst) REFERENCES member;
VACUUM ANALYZE member, follows;

-- A start of average degree, and a goal from the middle of those that are six hops from it.
SELECT src AS start FROM follows WHERE src > :nodes / 2 GROUP BY src HAVING count(*) = 10
ORDER BY src LIMIT 1 \gset
CREATE TABLE journey AS
WITH RECURSIVE walk (node, hops) AS (
    SELECT :start, 0
    UNION SELECT dst, hops + 1 FROM walk JOIN follows ON src = node WHERE hops < 6)
SELECT :start AS start, percentile_disc(0.5) WITHIN GROUP (ORDER BY node) AS goal
FROM (SELECT node FROM walk GROUP BY node HAVING min(hops) = 6) far;

SELECT dql.define($$
    query near_in_dql($start: I32) {
        match { $a: Member { id: $start }  $a follows{1,3} $b }
        return { count($b) as nodes, sum($b.id) as checksum }
    }
    pub query reachable_in_dql(a: Member) -> [{ nodes: Nat, checksum: Int }] {
        select { nodes: count(b), checksum: sum(b.id) } from a.follows+(b)
    }
    pub query hops_in_dql(a: Member, b: Member) -> Nat? {
        select r.length from a.follows+(b) as r shortest
    }
$$);

CREATE FUNCTION near_in_sql(start integer) RETURNS TABLE (nodes bigint, checksum bigint)
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH RECURSIVE walk (node, hops) AS (
        SELECT start, 0
        UNION SELECT dst, hops + 1 FROM walk JOIN follows ON src = node WHERE hops < 3)
    SELECT count(*), sum(node)
    FROM (SELECT DISTINCT node FROM walk WHERE node <> start OR hops = 1) reached;
END $$;

CREATE FUNCTION reachable_in_sql(start integer) RETURNS TABLE (nodes bigint, checksum bigint)
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH RECURSIVE walk (node) AS (
        SELECT dst FROM follows WHERE src = start
        UNION SELECT dst FROM walk JOIN follows ON src = node)
    SELECT count(*), sum(node) FROM walk;
END $$;

-- The recursion goes level by level, and the limit stops it at the goal.
CREATE FUNCTION hops_in_sql(start integer, goal integer) RETURNS integer
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN (
    WITH RECURSIVE walk (node, hops) AS (
        SELECT start, 0
        UNION SELECT dst, hops + 1 FROM walk JOIN follows ON src = node WHERE hops < 10)
    SELECT hops FROM walk WHERE node = goal LIMIT 1);
END $$;
