-- Both degrees are skewed, the in-degree more.  The multiplier keeps the two kinds of hub apart.
SELECT setseed(0.2), 200000 * :scale AS nodes \gset
CREATE TABLE member (id integer PRIMARY KEY, name text NOT NULL);
INSERT INTO member SELECT i, 'member ' || i FROM generate_series(1, :nodes) i;
CREATE TABLE follows (src integer NOT NULL, dst integer NOT NULL, minutes integer NOT NULL);
INSERT INTO follows
SELECT 1 + (floor(random() ^ 1.5 * :nodes)::bigint * 7919 + 4001) % :nodes,
       1 + floor(random() ^ 3 * :nodes), 1 + abs(hashint4(i) % 100)
FROM generate_series(1, 10 * :nodes) i;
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
    pub query cheapest_in_dql(a: Member, b: Member) -> Int? {
        select r.cost from a.follows+(b) as r cheapest(minutes)
    }
    query around_in_dql($after: I32, $last: I32) {
        match { $a: Member  $a.id > $after  $a.id <= $last  $a follows{1,2} $b }
        return { count($b) as nodes, sum($b.id) as checksum }
    }
    query ten_nodes_in_dql($start: I32) {
        match { $a: Member { id: $start }  $a follows{1,} $b } return { $b.id } limit 10
    }
    pub query ten_walks_in_dql(a: Member) -> [{ via: [Int] }] {
        select { via: r.nodes.id } from a.follows{1, 6}(b) as r limit 10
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

CREATE FUNCTION ten_nodes_in_sql(start integer) RETURNS SETOF integer
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH RECURSIVE walk (node) AS (
        SELECT dst FROM follows WHERE src = start
        UNION SELECT dst FROM walk JOIN follows ON src = node)
    SELECT node FROM walk WHERE node <> start LIMIT 10;
END $$;

CREATE FUNCTION ten_walks_in_sql(start integer) RETURNS SETOF integer[]
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH RECURSIVE walk (node, via) AS (
        SELECT dst, ARRAY[src, dst] FROM follows WHERE src = start
        UNION ALL SELECT dst, via || dst FROM walk JOIN follows ON src = node WHERE cardinality(via) <= 6)
    SELECT via FROM walk LIMIT 10;
END $$;
