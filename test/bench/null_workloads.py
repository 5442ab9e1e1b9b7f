"""Null-safe equality on a nullable, indexed column, against SQL's plain =."""

from workloads import Side, Workload


def counting(key, title, text, sql, rival, repeats):
    """Each side is sent as a client would send it, several times if it is quick."""
    in_dql = f"SELECT * FROM dql.query($dql${text} ~> count:(*) as n$dql$) AS result (n bigint)"
    return Workload(key, title, "purchases", Side("dql", ["; ".join([in_dql] * repeats)]),
                    [Side(rival, ["; ".join([sql] * repeats)])], 2, repeats)


def with_purchases(outer):
    return f"""SELECT count(*) FROM account a
               WHERE id <= {outer} AND EXISTS (SELECT FROM purchase WHERE buyer = a.buyer)"""


WORKLOADS = [
    counting("null_few", "Null-safe `EXISTS`, 20 outer rows",
             "account(*) as a, id <= 20, +purchase(, buyer = a.buyer)", with_purchases(20),
             "`EXISTS`", 50),
    counting("null_many", "Null-safe `EXISTS`, 100,000 outer rows",
             "account(*) as a, id <= 100000, +purchase(, buyer = a.buyer)", with_purchases(100000),
             "`EXISTS`", 1),
    counting("null_scalar", "A nullable column `=` a scalar subquery",
             "purchase(*), buyer = account:(, id = 7 |> (buyer))",
             "SELECT count(*) FROM purchase WHERE buyer = (SELECT buyer FROM account WHERE id = 7)",
             "`=`", 50),
]
