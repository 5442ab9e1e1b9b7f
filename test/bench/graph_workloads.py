"""Graph steps, against recursive CTEs, Kùzu and pgRouting."""

from peers import Kuzu
from workloads import Side, Workload, both

FROM_START = "SELECT found.* FROM journey, {}(start) found"
REACHABLE = FROM_START.format("reachable_in_dql")


def in_kuzu(statement, target):
    return Side("Kùzu", [statement], peer=Kuzu, target=target)


def in_pgrouting(cost, target=None):
    edges = (f"SELECT row_number() OVER () AS id, src AS source, dst AS target, {cost} AS cost "
             "FROM follows")
    search = f"SELECT agg_cost FROM journey, pgr_bdDijkstraCost('{edges}', start, goal)"
    return Side("pgRouting", [search], extension="pgrouting", target=target)


def local_searches():
    yield Workload("near", "Nodes within 3 hops of one node", "graph",
                   *both(FROM_START, "near_in_dql", "near_in_sql", "recursive CTE"), 1.0)

    dql, rivals = both("SELECT {}(start, goal) FROM journey", "hops_in_dql", "hops_in_sql",
                       "recursive CTE")
    yield Workload("shortest", "Shortest path, 6 hops", "graph", dql, rivals + [in_pgrouting(1)],
                   0.1)

    # Each call has its own start, or the planner would remember the result.
    count = 50
    yield Workload(
        "subtree", "999 nodes in 7 levels below one node", "subtrees",
        *both(f"""SELECT sum(nodes), sum(checksum)
                  FROM (SELECT 1000 * i AS root FROM generate_series(1, {count}) i OFFSET 0) roots,
                       {{}}(root)""", "below_in_dql", "below_in_sql", "recursive CTE"), 2, count)


def limits():
    """Which ten rows come first is left open, so only their number is compared."""
    count = 1000
    calls = f"""SELECT count(*)
                FROM (SELECT start + i AS start FROM journey, generate_series(1, {count}) i
                      OFFSET 0) starts, {{}}(start)"""
    yield Workload("ten-nodes", "Ten of the nodes reachable from one", "graph",
                   *both(calls, "ten_nodes_in_dql", "ten_nodes_in_sql", "CTE with `LIMIT`"),
                   3, count)
    yield Workload("ten-walks", "Ten walks of up to 6 hops", "graph",
                   *both(calls, "ten_walks_in_dql", "ten_walks_in_sql", "CTE with `LIMIT`"),
                   3, count)


def wide_searches():
    # Kùzu's search never comes back to its start, which lies on a cycle.
    reachable = in_kuzu("""MATCH (a:Member)-[:Follows* SHORTEST 1..30]->(b) WHERE a.id = {start}
                           RETURN count(*) + 1, sum(b.id) + {start}""", 0.5)
    one_scan = Side("one scan of the edges", ["""
        BEGIN; SET LOCAL max_parallel_workers_per_gather = 0;
        SELECT sum(src + dst) FROM follows; COMMIT"""], yardstick=True)
    dql, rivals = both(FROM_START, "reachable_in_dql", "reachable_in_sql", "recursive CTE")
    yield Workload("reachable", "All nodes reachable from one node", "graph", dql,
                   rivals + [reachable, one_scan], 0.2)

    # Listing pairs and dropping the repeats takes Kùzu less time than its SHORTEST does.
    around = in_kuzu("""
        MATCH (a:Member)-[:Follows*1..2]->(b) WHERE a.id > 100000 AND a.id <= 102000 AND a <> b
        WITH DISTINCT a.id AS a, b.id AS b RETURN count(*), sum(b)""", 0.5)
    yield Workload("around", "Within 2 hops of each of 2,000 nodes", "graph",
                   Side("dql", ["SELECT * FROM around_in_dql(100000, 102000)"], answer="""
                       SELECT nodes - loops, checksum - looped FROM around_in_dql(100000, 102000),
                           (SELECT count(DISTINCT src), coalesce(sum(DISTINCT src), 0) FROM follows
                            WHERE src = dst AND src BETWEEN 100001 AND 102000) l (loops, looped)
                       """), [around], 0.5)

    cheapest = in_kuzu("""MATCH (a:Member)-[e:Follows* WSHORTEST(minutes) 1..30]->(b:Member)
                          WHERE a.id = {start} AND b.id = {goal} RETURN cost(e)""", 0.5)
    yield Workload("cheapest", "Cheapest path between two nodes", "graph",
                   Side("dql", ["SELECT cheapest_in_dql(start, goal) FROM journey"]),
                   [cheapest, in_pgrouting("minutes", 0.1)], 0.5)


WORKLOADS = [*local_searches(), *limits(), *wide_searches()]
