"""dql.load into empty tables, against COPY with the keys added afterwards."""

from workloads import Side, Workload

ROWS = """SELECT (SELECT count(*) || ' ' || sum(age) FROM walker),
                 (SELECT count(*) || ' ' || sum(hashtext(src || dst || since)) FROM greets)"""


def side(name, before, statement):
    return Side(name, [statement], before=before, answer=ROWS)


WORKLOADS = [
    Workload("bulk_load", "Bulk load of 100,000 nodes and 500,000 edges", "records",
             side("dql", "CALL declare_graph()",
                  "SELECT dql.load(data, bulk => true) FROM records"),
             [side("`COPY`, then the keys", "CALL make_bare_graph()", "CALL copy_graph()")], 2.0),
]
