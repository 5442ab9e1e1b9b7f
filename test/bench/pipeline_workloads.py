"""TPC-H's questions as pipelines, a rule that is read twice, and compiling among many tables."""

from wholesale import QUERIES
from workloads import Side, Workload


def in_wholesale(statements):
    return [f"BEGIN; SET LOCAL search_path = wholesale; {statement}; COMMIT"
            for statement in statements]


def as_rows(columns, text):
    return f"SELECT * FROM dql.query($dql${text}$dql$) AS result ({columns})"


def tpch():
    in_dql = [as_rows(columns, text) for columns, text, _ in QUERIES]
    return Workload("tpch", "The 22 queries of TPC-H", "wholesale",
                    Side("dql", in_wholesale(in_dql)),
                    [Side("hand-written SQL", in_wholesale(sql for _, _, sql in QUERIES))], 1.05)


def rule_read_twice():
    repeats = 50
    in_dql = as_rows("first numeric, next numeric", """
        placed(*) :- orders(*), o_totalprice > 0 |> (o_orderkey as id, o_totalprice as total)
        placed(*) as a, a.id = 77, placed(*) as b, b.id = (a.id + 1)
          |> (a.total as first, b.total as next)""")
    in_sql = """
        WITH placed AS NOT MATERIALIZED (
            SELECT o_orderkey AS id, o_totalprice AS total FROM orders WHERE o_totalprice > 0)
        SELECT a.total, b.total FROM placed a JOIN placed b ON b.id = a.id + 1 WHERE a.id = 77"""
    return Workload("twice", "A local rule read twice, by key", "wholesale",
                    Side("dql", in_wholesale(["; ".join([in_dql] * repeats)])),
                    [Side("`NOT MATERIALIZED`", in_wholesale(["; ".join([in_sql] * repeats)]))],
                    2, repeats)


def compiling(key, title, text):
    """In the text, {t} and {T} stand for the letter that the tables' names start with."""
    count = 200

    def side(name, schema, letter):
        source = text.format(t=letter, T=letter.upper())
        return Side(name, [f"SELECT public.time_compiling_in('{schema}', '{source}', {count})"],
                    answer=f"""SET search_path = {schema};
                               SELECT count(*) FROM dql.describe('{source}')""")

    return Workload(key, title, "catalog", side("dql", "many", "t"),
                    [side("the same among 10", "few", "f")], 2, count, self_timed=True)


WORKLOADS = [
    tpch(),
    rule_read_twice(),
    compiling("link_path", "Compiling `a(*) && b(*)` among 2,000 linked tables",
              "{t}4(*) && {t}7(*)"),
    compiling("other_case", "Compiling `T2` for `t2` among 2,000 tables", "{T}2(*)"),
]
