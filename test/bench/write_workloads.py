"""Batches and patches in the objects notation, against the SQL that a person would write."""

from workloads import Side, Workload

ROWS = "request, jsonb_to_recordset(params -> 'rows') AS r (id integer, n integer)"
TOTALS = "SELECT count(*), sum(hits) FROM counter"


def batch(key, title, existing, text, sql):
    def side(name, statement):
        before = f"CALL refill({existing} * :scale)"
        return Side(name, [statement], before=before, answer=f"{before}; {statement}; {TOTALS}")

    in_dql = f"DO $$ BEGIN PERFORM dql.run('{text}', params) FROM request; END $$"
    return Workload(key, title, "counters", side("dql", in_dql), [side("hand-written SQL", sql)],
                    1.5)


def patches():
    def side(name, function):
        return Side(name, [f"""SELECT sum({function}(i, jsonb_build_object('hits', i)))
                               FROM generate_series(1, 10000) i"""], before="CALL refill(10000)")

    return Workload("patch", "Call of a function that patches one row", "counters",
                    side("dql", "patch_in_dql"), [side("PL/pgSQL", "patch_in_plpgsql")], 1.1, 10000)


WORKLOADS = [
    batch("batch_insert", "Insert of a batch of 20,000", 0,
          "@insert(counter * each {rows} -> r |< id: {r.id} |< hits: {r.n} .)",
          f"INSERT INTO counter SELECT id, n FROM {ROWS}"),
    batch("batch_upsert", "Counter upsert of a batch of 20,000", 20000,
          """@insert(counter * each {rows} -> r | update on id
                     |< id: {r.id} |< hits: (hits ?? 0) + {r.n} .)""",
          f"""INSERT INTO counter SELECT id, n FROM {ROWS}
              ON CONFLICT (id) DO UPDATE SET hits = counter.hits + excluded.hits"""),
    batch("batch_update", "Update by a batch of 20,000", 40000,
          "@update(counter * each {rows} -> r | id == {r.id} |< hits: hits + {r.n} .)",
          f"UPDATE counter SET hits = hits + r.n FROM {ROWS} WHERE counter.id = r.id"),
    patches(),
]
