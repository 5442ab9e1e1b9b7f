"""What is measured: for each piece of work, dql's statements and a rival's."""

from dataclasses import dataclass
from typing import Optional

from analytics import QUERIES, TEN_STEPS, TEN_STEPS_IN_SQL


@dataclass
class Side:
    name: str
    timed: list  # statements, whose medians add up
    answer: Optional[str] = None  # if the timed ones do not print it
    before: Optional[str] = None  # run before each timed statement
    extension: Optional[str] = None  # needed by this side alone
    yardstick: bool = False  # it answers another question, so only its time is compared
    peer: Optional[type] = None  # from peers.py, if it runs outside PostgreSQL
    target: Optional[float] = None  # of a rival other than the first


@dataclass
class Workload:
    key: str
    title: str
    data: str  # a script in data/
    dql: Side
    rivals: list  # the target is against the first
    target: float
    calls: int = 1  # in each timed statement
    self_timed: bool = False  # the statements print their own seconds


def both(template, dql, rival, name):
    """The same statement around two functions."""
    return Side("dql", [template.format(dql)]), [Side(name, [template.format(rival)])]


def calls():
    count = 20000
    yield Workload(
        "call", "Call of a key look-up function", "shop",
        *both(f"SELECT sum(hashtext({{}}(i))) FROM generate_series(1, {count}) i",
              "name_in_dql", "name_in_plpgsql", "PL/pgSQL"), 1.0, count)
    yield Workload(
        "run", "`dql.run` of a repeated text with new parameters", "shop",
        *both(f"SELECT {{}}({count})", "repeat_run", "repeat_execute", "PL/pgSQL `EXECUTE`"),
        0.5, count)
    yield Workload(
        "inline", "Key filter on a function that gives every row", "shop",
        *both("SELECT * FROM {}(0) WHERE id = 77", "older_in_dql", "older_in_plpgsql", "PL/pgSQL"),
        0.02)


def analytics():
    in_dql = [f"SELECT * FROM dql.query($dql${text}$dql$) AS result ({columns})"
              for columns, text, _ in QUERIES.values()]
    in_sql = [sql for _, _, sql in QUERIES.values()]
    yield Workload("analytics", "Ten analytic queries", "shop", Side("dql", in_dql),
                   [Side("hand-written SQL", in_sql)], 1.05)


def nesting():
    def side(name, document):
        return Side(name, [f"SELECT pg_column_size(({document})) > 0"],
                    answer=f"""SELECT md5(string_agg(parent::jsonb::text, ''))
                               FROM json_array_elements(({document})) parent""")

    in_dql = "SELECT dql.run('@query(author | order id ??-> id, name, post.title, post.stars)')"
    in_sql = """
        SELECT json_agg(parent ORDER BY id)
        FROM (SELECT id, name,
                     (SELECT coalesce(json_agg(json_build_object('title', title, 'stars', stars)
                                               ORDER BY p.id), '[]')
                      FROM post p WHERE author_id = a.id) AS post
              FROM author a) parent"""
    yield Workload("json", "Parents with 10 children each, as JSON", "families",
                   side("dql", in_dql), [side("hand-written `json_agg`", in_sql)], 1.1)


def constraints():
    def side(name, table):
        rows = "SELECT i, i % 1000 FROM generate_series(1, 500000 * :scale) i"
        return Side(name, [f"INSERT INTO {table} {rows}"], before=f"TRUNCATE {table}", answer=f"""
            DO $$ BEGIN INSERT INTO {table} VALUES (0, -1);
                  EXCEPTION WHEN check_violation THEN END $$;
            SELECT count(*), min(amount), sum(amount) FROM {table}""")

    yield Workload("check", "Insert under `min_value`", "checks", side("dql", "checked_in_dql"),
                   [side("a plain CHECK", "checked_in_sql")], 1.1)


def vectors():
    yield Workload("vectors", "10 nearest vectors of 128, no index", "vectors",
                   *both("SELECT found.* FROM probe, {}(wanted) found", "nearest_in_dql",
                         "nearest_in_sql", "SQL over `real[]`"), 0.05)


def compiling():
    count = 200
    text = f"$dql${TEN_STEPS}$dql$"
    columns = "city text, category integer, revenue bigint"
    yield Workload(
        "compile", "Compiling a ten-step pipeline", "shop",
        Side("dql", [f"SELECT time_compiling({text}, {count})"],
             answer=f"SELECT * FROM dql.query({text}) AS result ({columns})"),
        [Side("analysis and planning of the result",
              [f"SELECT time_planning(dql.sql({text}), {count})"], answer=TEN_STEPS_IN_SQL)],
        1.0, count, self_timed=True)


WORKLOADS = [*calls(), *analytics(), *nesting(), *constraints(), *vectors(),
             *compiling()]
