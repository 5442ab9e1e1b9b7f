-- Trees of 1,000 nodes, in which each node has three children as far as they last.
CREATE TABLE unit (id integer PRIMARY KEY);
INSERT INTO unit SELECT generate_series(0, 100000 * :scale - 1);
CREATE TABLE includes (whole integer NOT NULL, part integer NOT NULL, PRIMARY KEY (whole, part));
INSERT INTO includes SELECT id - id % 1000 + (id % 1000 - 1) / 3, id FROM unit WHERE id % 1000 > 0;
CREATE INDEX ON includes (part, whole);
ALTER TABLE includes ADD FOREIGN KEY (whole) REFERENCES unit, ADD FOREIGN KEY (part) REFERENCES unit;
VACUUM ANALYZE unit, includes;

SELECT dql.define($$
    pub query below_in_dql(a: Unit) -> [{ nodes: Nat, checksum: Int }] {
        select { nodes: count(b), checksum: sum(b.id) } from a.includes+(b)
    }
$$);

CREATE FUNCTION below_in_sql(root integer) RETURNS TABLE (nodes bigint, checksum bigint)
STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY
    WITH RECURSIVE walk (node) AS (
        SELECT part FROM includes WHERE whole = root
        UNION SELECT part FROM walk JOIN includes ON whole = node)
    SELECT count(*), sum(node) FROM walk;
END $$;
