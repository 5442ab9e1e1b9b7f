"""What sdl makes of a policy, a rewrite and a constraint, against the same rule in SQL."""

from workloads import Side, Workload, both

CALLS = 5000
INSERTS = 20000


def rewriting(name, table):
    rows = "SELECT 'Name ' || i FROM generate_series(1, 50000 * :scale) i"
    return Side(name, [f"INSERT INTO {table} (name) {rows}"], before=f"TRUNCATE {table}",
                answer=f"SELECT count(*), min(slug) FROM {table}")


def inserting(name, table):
    loop = f"FOR i IN 1..{INSERTS} LOOP INSERT INTO {table} VALUES (i, i); END LOOP;"
    return Side(name, [f"DO $$ BEGIN {loop} END $$"], before=f"TRUNCATE {table}",
                answer=f"SELECT count(*), sum(amount) FROM {table}")


WORKLOADS = [
    Workload("policy", "Query under an access policy on an indexed column", "guarded",
             *both(f"SELECT sum_in_turn('{{}}', {CALLS})", "guarded_in_dql", "guarded_in_sql",
                   "`CREATE POLICY`"), 1.2, CALLS),
    Workload("rewrite", "Insert under a rewrite", "guarded", rewriting("dql", "rewritten_in_dql"),
             [rewriting("a PL/pgSQL trigger", "rewritten_in_sql")], 1.0),
    Workload("check_one", "One-row `INSERT` under `min_value`", "checks",
             inserting("dql", "checked_in_dql"), [inserting("a plain CHECK", "checked_in_sql")],
             1.2, INSERTS),
]
