"""Random pipelines give the rows of SQL that is built beside them, in the most naive way.

Each step wraps the SQL so far in another subquery, and spells out null-safe comparisons.  So the
compiler's folding of steps, and its reasoning about which columns can be null, are both on trial.
"""

import os
from collections import Counter
from dataclasses import dataclass, replace
from random import Random

import psycopg2
import pytest

PIPELINES_PER_SEED = 300
SEEDS = range(int(os.environ.get("DIFFERENTIAL_SEEDS", 4)))

# Small integers, so that there are many matches and duplicates.
TABLES = {"loose": "a integer, b integer, c integer",
          "firm": "a integer NOT NULL, b integer NOT NULL, c integer",
          "keyed": "a integer PRIMARY KEY, b integer UNIQUE, c integer NOT NULL",
          "vacant": "a integer NOT NULL, b integer, c integer"}
COMPARISONS = {"=": "IS NOT DISTINCT FROM", "!=": "IS DISTINCT FROM", "==": "=", "!==": "<>",
               "<": "<", ">=": ">="}


@dataclass
class Query:
    dql: str
    sql: str
    columns: list
    order: str = ""  # if the rows are ordered, the column of the SQL that numbers them

    def select(self, items):
        return f"SELECT {', '.join([*items, self.order] if self.order else items)} " \
               f"FROM ({self.sql}) q"

    def unordered(self):
        return f"SELECT {', '.join(self.columns)} FROM ({self.sql}) q"


class Generator:
    """Expressions are pairs of dql and SQL.  No column name is used twice."""

    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        self.names = 0

    def name(self):
        self.names += 1
        return f"c{self.names}"

    def some(self, columns):
        return self.random.sample(columns, self.random.randint(1, min(3, len(columns))))

    def number(self, columns, depth=2):
        form = self.random.randrange(12 if depth else 6)
        if form < 6:
            return (self.pick(columns) if form < 5 else self.pick("0123"),) * 2
        (a, sql_a), (b, sql_b) = (self.number(columns, depth - 1) for _ in range(2))
        if form < 8:
            op = self.pick("+-")
            return f"({a} {op} {b})", f"({sql_a} {op} {sql_b})"
        if form < 10:
            function = self.pick(["coalesce", "nullif", "greatest"])
            return f"{function}:({a}, {b})", f"{function}({sql_a}, {sql_b})"
        if form == 10:
            test, sql_test = self.test(columns, depth - 1)
            if self.pick([True, False]):
                return f"_:({test} -> {a})", f"CASE WHEN {sql_test} THEN {sql_a} END"
            return (f"_:({test} -> {a}; _ -> {b})",
                    f"CASE WHEN {sql_test} THEN {sql_a} ELSE {sql_b} END")
        table, inner = self.correlated(columns)
        total, sql_total = self.aggregate(inner.columns)
        return f"{table}:({inner.dql} ~> {total})", f"(SELECT {sql_total} FROM ({inner.sql}) q)"

    def test(self, columns, depth=2):
        form = self.random.randrange(12 if depth else 6)
        (a, sql_a), (b, sql_b) = (self.number(columns, max(depth - 1, 0)) for _ in range(2))
        negated = self.pick(["", "not "])
        if form < 4:
            op = self.pick(["=", "=", *COMPARISONS])
            return f"{a} {op} {b}", f"({sql_a} {COMPARISONS[op]} {sql_b})"
        if form == 4:
            return f"{a} {'!=' if negated else '='} null", f"({sql_a} IS {negated}NULL)"
        if form == 5:
            other = self.pick(["1", "null"])
            return f"{a} {negated}in ({b}; {other})", f"({sql_a} {negated}IN ({sql_b}, {other}))"
        (p, sql_p), (q, sql_q) = (self.test(columns, depth - 1) for _ in range(2))
        if form < 8:
            op = self.pick(["and", "or"])
            return f"({p} {op} {q})", f"({sql_p} {op} {sql_q})"
        if form < 10:
            return f"!({p})", f"(NOT {sql_p})"
        table, inner = self.correlated(columns)
        if form == 10:
            sign = "\\+" if negated else "+"
            return f"{sign}{table}({inner.dql})", f"({negated}EXISTS ({inner.sql}))"
        column = self.pick(inner.columns)
        return (f"{a} {negated}in {table}({inner.dql} |> ({column}))",
                f"({sql_a} {negated}IN (SELECT {column} FROM ({inner.sql}) q))")

    def aggregate(self, columns):
        value = self.pick(columns)
        test, sql_test = self.test(columns, 0)
        return self.pick([
            ("count:(*)", "count(*)"), (f"count:(%{value})", f"count(DISTINCT {value})"),
            (f"sum:({value})", f"sum({value})"), (f"min:({value})", f"min({value})"),
            (f"max:({value} | {test})", f"max({value}) FILTER (WHERE {sql_test})")])

    def interior(self, steps):
        """A table's name, and steps to go inside its brackets."""
        table = self.pick([*TABLES, "loose", "firm", "keyed"])
        columns = [self.name() for _ in "abc"]
        items = ", ".join(f"{old} as {new}" for old, new in zip("abc", columns))
        query = Query(f"|> ({items})", f"SELECT {items} FROM {table}", columns)
        for _ in range(steps):
            query = self.pick([self.filter, self.filter, self.project, self.extend, self.distinct,
                               self.group, self.window, self.sort, self.limit, self.join, self.join,
                               self.using, self.lateral, self.set_operation])(query)
        return table, query

    def source(self):
        table, query = self.interior(self.pick([0, 0, 0, 1, 2]))
        return table, replace(query, sql=query.unordered(), order="")

    def correlated(self, columns):
        table, query = self.interior(0)
        op, inner, outer = self.pick(["=", "=", "==", "<"]), self.pick(query.columns), \
            self.pick(columns)
        return table, Query(f"{query.dql}, {inner} {op} {outer}",
                            f"{query.select('*')} WHERE {inner} {COMPARISONS[op]} {outer}",
                            query.columns)

    def filter(self, query):
        test, sql = self.test(query.columns)
        return replace(query, dql=f"{query.dql}, {test}",
                       sql=f"{query.select(query.columns)} WHERE {sql}")

    def compute(self, query, pipe, kept, expressions):
        names = [self.name() for _ in expressions]
        dql, sql = ([f"{pair[side]} as {name}" for pair, name in zip(expressions, names)]
                    for side in (0, 1))
        return replace(query, dql=f"{query.dql} |> {pipe}({', '.join(dql)})",
                       sql=query.select(kept + sql), columns=kept + names)

    def project(self, query):
        return self.compute(query, "", [], [self.number(query.columns) for _ in range(2)])

    def extend(self, query):
        return self.compute(query, "+", query.columns, [self.number(query.columns)])

    def window(self, query):
        value, part, key = (self.pick(query.columns) for _ in range(3))
        call = self.pick([f"sum:({value}", "rank:(", f"count:({value}"])
        return self.compute(query, "+", query.columns, [(
            f"{call} <~ %({part}), #({key}))",
            f"{call.replace(':', '')}) OVER (PARTITION BY {part} ORDER BY {key})")])

    def distinct(self, query):
        keys = self.some(query.columns)
        return Query(f"{query.dql} |> %({', '.join(keys)})",
                     f"SELECT DISTINCT {', '.join(keys)} FROM ({query.sql}) q", keys)

    def group(self, query):
        keys, name = self.some(query.columns)[1:], self.name()
        total, sql = self.aggregate(query.columns)
        return Query(f"{query.dql} |> %({', '.join(keys)} ~> {total} as {name})",
                     f"SELECT {', '.join([*keys, sql])} AS {name} FROM ({query.sql}) q "
                     f"GROUP BY ({', '.join(keys)})", [*keys, name])

    def sort(self, query):
        """By every column, so that only equal rows tie."""
        keys = ", ".join(column + self.pick(["", " desc"])
                         for column in self.random.sample(query.columns, len(query.columns)))
        return Query(f"{query.dql} |> #({keys})",
                     f"SELECT *, row_number() OVER (ORDER BY {keys}) AS place "
                     f"FROM ({query.unordered()}) q", query.columns, "place")

    def limit(self, query):
        query = query if query.order else self.sort(query)
        sign, clause = self.pick([("<", "LIMIT"), (">", "OFFSET")])
        count = self.random.randint(1, 6)
        return replace(query, dql=f"{query.dql}, #{sign}{count}",
                       sql=f"{query.select(query.columns)} ORDER BY place {clause} {count}")

    def join(self, query):
        """A pipe closes the join, so that the next filter is not one of its conditions."""
        table, right = self.source()
        a, b = self.pick(query.columns), self.pick(right.columns)
        op, mark = self.pick(["=", "=", "==", "<"]), self.pick(["", "?"])
        condition, on = f"{a} {op} {b}", f"{a} {op.replace('==', '=')} {b}"
        kept = self.some(query.columns) + self.some(right.columns)
        test, where = self.pick([("true", "true"), (f"{b} = null", f"{b} IS NULL"),
                                 (f"{a} != 1", f"{a} IS DISTINCT FROM 1")])
        return Query(f"{query.dql}, {table}{mark}({right.dql}) as {self.name()}, {condition}, "
                     f"{test} |> ({', '.join(kept)})",
                     f"SELECT {', '.join(kept)} FROM ({query.sql}) l {'LEFT' * len(mark)} "
                     f"JOIN ({right.sql}) r ON {on} WHERE {where}", kept)

    def using(self, query):
        table, right = self.source()
        key, mark = self.pick(query.columns), self.pick(["", "?"])
        old, *others = right.columns
        kept = query.columns + others
        return Query(f"{query.dql}, {table}{mark}({right.dql} |> *({old} as {key})) "
                     f"as {self.name()} .({key}) |> ({', '.join(kept)})",
                     f"SELECT {', '.join(kept)} FROM ({query.sql}) l {'LEFT' * len(mark)} JOIN "
                     f"(SELECT {', '.join([f'{old} AS {key}', *others])} FROM ({right.sql}) r) r "
                     f"USING ({key})", kept)

    def lateral(self, query):
        """An interior whose first step ties it to the left."""
        table, inner = self.interior(0)
        key, mark = self.pick(query.columns), self.pick(["", "?"])
        tied = self.pick(["a", "b", "c"])
        inner.sql += f" WHERE {tied} = {key}"
        inner.dql = f", {tied} = {key} {inner.dql}"
        for _ in range(self.random.randint(0, 2)):
            inner = self.pick([self.filter, self.extend, self.distinct, self.group, self.window,
                               self.limit, self.join, self.set_operation])(inner)
        kept = self.some(query.columns) + self.some(inner.columns)
        return Query(f"{query.dql}, {table}{mark}({inner.dql}) |> ({', '.join(kept)})",
                     f"SELECT {', '.join(kept)} FROM ({query.sql}) l {'LEFT' * len(mark)} "
                     f"JOIN LATERAL ({inner.sql}) r ON true", kept)

    def set_operation(self, query):
        table, right = self.source()
        op = self.pick(["||", "|;|", ";", "-"])
        values = {column: self.pick(right.columns) for column in query.columns}
        given = self.some(query.columns) if op == ";" else query.columns
        items = [f"{values[column]} as {column}" for column in given]
        if op != "||":
            self.random.shuffle(items)
        padded = [values[column] if column in given else "NULL::integer" for column in values]
        return Query(f"{query.dql} {op} {table}({right.dql} |> ({', '.join(items)})) |> (*)",
                     f"({query.unordered()}) {'EXCEPT' if op == '-' else 'UNION ALL'} "
                     f"SELECT {', '.join(padded)} FROM ({right.sql}) r", query.columns)

    def pipeline(self):
        """Only a pipeline's first source can be optional, which makes a right or full join."""
        table, query = self.interior(self.random.randint(0, 5))
        if self.random.random() < 0.75:
            return replace(query, dql=f"{table}(*) {query.dql}")
        other, right = self.source()
        mark, kind = self.pick([("", "RIGHT"), ("?", "FULL")])
        on = f"{self.pick(query.columns)} = {self.pick(right.columns)}"
        columns = query.columns + right.columns
        joined = self.pick([f"{other}{mark}({right.dql}) as r, {on}",
                            f"{other}{mark}({right.dql} |> (*), {on}) as r"])
        return self.filter(Query(
            f"{table}?({query.dql}) as l, {joined} |> (*)",
            f"SELECT * FROM ({query.unordered()}) l {kind} JOIN ({right.sql}) r ON {on}", columns))

    def question(self, query):
        """An assertion's body for the query, and SQL that gives its verdict."""
        body = replace(query, dql="")
        for _ in range(self.random.randint(0, 2)):
            body = self.pick([self.filter, self.project, self.group, self.limit, self.join])(body)
        steps, sql = self.pick([self.existence, self.universal, self.equality])(body)
        after, template = self.pick([
            ("", "{}"), ("", "{}"), (" |> (bool)", "{}"), (" |> (!(bool) as bool)", "NOT {}"),
            (" |> +(bool as again), #<1", "{}"), (" |> #(bool), #>1", "false AND {}")])
        return steps + after, "SELECT " + template.format(sql)

    def existence(self, body):
        view, negated = self.pick([("exists", ""), ("notexists", "NOT ")])
        return f"{body.dql} |> {view}(*)", f"{negated}EXISTS ({body.sql})"

    def universal(self, body):
        test, sql = self.test(body.columns, 1)
        between = self.pick([lambda query: query, self.project, self.sort, self.limit, self.group])
        return (between(replace(body, dql=f"{body.dql} |> (*), {test}")).dql + " |> forall(*)",
                f"NOT EXISTS ({body.select(body.columns)} WHERE {sql} IS NOT TRUE)")

    def equality(self, body):
        table, right = self.interior(self.random.randint(0, 2))
        a, b = self.pick(body.columns), self.pick(right.columns)
        sides = f"(SELECT DISTINCT {a} FROM ({body.sql}) q)", \
            f"(SELECT DISTINCT {b} FROM ({right.sql}) q)"
        return (f"{body.dql} |> %({a}) |> equals(*) <| {table}(*) {right.dql} |> %({b} as {a})",
                "NOT EXISTS (({0} EXCEPT {1}) UNION ({1} EXCEPT {0}))".format(*sides))


def create_tables(db, random):
    def cell(nullable):
        return random.choice([0, 1, 2, 3, *[None] * 2 * nullable])

    rows = {"loose": [(cell(True), cell(True), cell(True)) for _ in range(6)] * 2,
            "firm": [(cell(False), cell(False), cell(True)) for _ in range(8)],
            "keyed": [(a, b, cell(False)) for a, b in enumerate([2, None, 0, None, 3])]}
    for table, columns in TABLES.items():
        db.sql(f"CREATE TABLE {table} ({columns})")
        for row in rows.get(table, []):
            db.sql(f"INSERT INTO {table} VALUES %s", row)
    db.sql("ANALYZE loose, firm, keyed, vacant; SET jit = off")


@pytest.mark.parametrize("seed", SEEDS)
def test_pipelines_agree_with_sql(new_database, seed):
    db, random = new_database(), Random(seed)
    create_tables(db, random)
    differences, with_rows = [], 0
    for _ in range(PIPELINES_PER_SEED):
        query = Generator(random).pipeline()
        arrange = list if query.order else Counter
        expected = db.sql(query.unordered() + " ORDER BY place" * bool(query.order))
        with_rows += bool(expected)
        try:
            actual = arrange(tuple(row[column] for column in query.columns)
                             for row in db.run(query.dql))
        except psycopg2.Error as error:
            actual = error.diag.message_primary
        if actual != arrange(expected):
            differences.append(f"{query.dql}\ngave {actual}\nnot  {arrange(expected)}")
    assert not differences, f"{len(differences)} differ, such as\n{min(differences, key=len)}"
    assert with_rows > PIPELINES_PER_SEED / 3


@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_agree_with_queries_and_sql(new_database, seed):
    db, random = new_database(), Random(seed)
    create_tables(db, random)
    verdicts = Counter()
    for _ in range(PIPELINES_PER_SEED // 3):
        generator = Generator(random)
        table, query = generator.interior(random.randint(0, 2))
        body, sql = generator.question(query)
        pipeline = f"{table}(*) {query.dql} |> (*)"
        asserted = db.value("SELECT passed FROM dql.test(%s)", f"{pipeline} (~~assert {body} ~~)")
        asked = [row["bool"] for row in db.run(f"{pipeline} {body}")] == [True]
        assert asserted == asked == db.value(sql), f"{pipeline} (~~assert {body} ~~)"
        verdicts[asserted] += 1
    assert min(verdicts[True], verdicts[False]) > PIPELINES_PER_SEED / 30
