"""A random question has the same values and types in pipeline, decl, match, objects and SQL.

The only allowances are the differences that docs/expressions.md lists, each under its name there.
"""

import json
import os
from dataclasses import dataclass, field
from random import Random

import psycopg2
import pytest

from throwaway import ROOT

QUESTIONS_PER_SEED = 120
SEEDS = range(int(os.environ.get("DIFFERENTIAL_SEEDS", 3)))
NOTATIONS = ("pipeline", "decl", "match", "objects")

# Floats are halves and quarters, so that no sum depends on the order of its terms.
VALUES = {
    "smallint": [0, 1, 2, 7], "integer": [-3, 0, 1, 2, 10], "bigint": [0, 2, 5_000_000_000],
    "numeric": [0.5, 1.25, 2, 10], "real": [0.5, 1.5, 2], "double precision": [-0.25, 1, 2.5],
    "text": ["", "ash", "Ash", "elm", "o'ak"], "varchar": ["ash", "fir", "yew"],
    "boolean": [True, False], "date": ["2030-01-31", "2031-06-01"],
    "timestamptz": ["2030-01-31T10:00:00Z", "2031-06-01T00:00:00Z"],
    "interval": ["1 day", "90 minutes"], "shade": ["dark", "light"], "score": [1, 5],
    "uuid": [f"{digit * 8}-0000-4000-8000-000000000000" for digit in "1af"],
    "text[]": ["{}", "{ash}", "{ash,elm}"], "jsonb": ['{"k": "ash"}', '{"k": 2}', "{}"],
}
COLUMNS = {kind: "c_" + kind.split()[0].replace("[]", "s") for kind in VALUES}
NUMBERS = ["smallint", "integer", "bigint", "numeric", "real", "double precision"]
STRINGS = ["text", "varchar"]
ORDERED = [kind for kind in VALUES if kind not in ("text[]", "jsonb")]

# Members that are not columns, by their types: a function of the row, and two computeds.
MEMBERS = {"text": ("label", "label(t)"),
           "bigint": ("notes", "(SELECT count(*) FROM note WHERE item_id = t.id)"),
           "numeric": ("dues", "(SELECT c_numeric FROM owner WHERE id = t.owner_id)")}

DIFFERENCES = {"Equality", "Null order", "A sum of nothing", "Aggregates' types",
               "Writing a fraction"}


@dataclass
class Term:
    """An expression as each notation writes it.  "for decl" and the like hold SQL that differs."""
    texts: dict

    def sql(self, notation):
        return self.texts.get("for " + notation, self.texts["sql"])


def form(sql, *terms, **own):
    """The template that is given for a notation, or else SQL's, around the terms."""
    texts = {name: own.get(name, sql).format(*(term.texts[name] for term in terms))
             for name in (*NOTATIONS, "sql")}
    for name in NOTATIONS:
        template = own.get("for_" + name, sql)
        texts["for " + name] = template.format(*(term.sql(name) for term in terms))
    return Term(texts)


def call(name, *terms, **own):
    slots = ", ".join(["{}"] * len(terms))
    common = f"{name}({slots})"
    return form(own.pop("sql", common), *terms, **{
        "pipeline": f"{name}:({slots})", "decl": common, "match": common, "objects": common, **own})


def infix(operator, left, right, **own):
    return form(f"({{}} {operator} {{}})", left, right,
                **{name: f"({{}} {word} {{}})" for name, word in own.items()})


def literal(value):
    text = json.dumps(value)
    sql = "'" + value.replace("'", "''") + "'" if isinstance(value, str) else text
    return Term({"sql": sql if sql[0] != "-" else f"({sql})",
                 **{name: text if text[0] != "-" else f"({text})" for name in NOTATIONS}})


def cast(term, kind):
    return call("cast", term, literal(kind), sql=f"CAST({{0}} AS {kind})")


def compare(operator, left, right):
    """Equality: pipeline's = matches nulls, so SQL's is == there."""
    spellings = {"=": {"pipeline": "==", "decl": "==", "objects": "=="},
                 "<>": {"pipeline": "!==", "decl": "!=", "match": "!=", "objects": "!="}}
    return infix(operator, left, right, **spellings.get(operator, {}))


@dataclass
class Generator:
    random: Random
    joined: bool
    params: dict = field(default_factory=dict)
    writes: bool = False  # match then names properties bare

    def column(self, kind):
        name = COLUMNS[kind]
        if self.joined and self.random.random() < 0.4:
            return Term({"sql": f"o.{name}", "pipeline": f"o.{name}", "decl": f"o.{name}",
                         "match": f"$o.{name}", "objects": f"owner.{name}"})
        sql = f"t.{name}"
        if kind in MEMBERS and self.random.random() < 0.2:
            name, sql = MEMBERS[kind]
        return Term({"sql": sql, "pipeline": f"t.{name}", "decl": f"t.{name}",
                     "match": name if self.writes else f"$t.{name}", "objects": name})

    def constant(self, kind):
        """A value to compare a column with: a literal or a parameter."""
        value = self.random.choice(VALUES[kind])
        if self.random.random() < 0.3:
            name = f"p{len(self.params)}"
            self.params[name] = value
            return Term({"sql": literal(value).texts["sql"], "pipeline": f"${name}", "decl": name,
                         "match": f"${name}", "objects": f"{{{name}}}"})
        if kind in ("date", "timestamptz"):
            return cast(literal(value), kind)
        return literal(value)

    def value(self, kind, depth):
        """An expression of the type, or for numbers and strings of a kindred one."""
        if depth == 0 or self.random.random() < 0.3:
            return self.column(kind)
        return self.random.choice(self.forms(kind))(kind, depth - 1)

    def forms(self, kind):
        forms = [self.choice, self.conditional]
        if kind in NUMBERS:
            forms += [self.arithmetic, self.arithmetic, self.number_call]
        if kind in STRINGS:
            forms += [self.string_call, self.string_call]
        if kind == "boolean":
            forms += [lambda kind, depth: self.condition(depth)] * 2
        return forms

    def choice(self, kind, depth):
        name = self.random.choice(["coalesce", "greatest", "least"])
        other = self.value(kind, depth)
        if kind in STRINGS + ["integer"] and self.random.random() < 0.4:
            other = literal(self.random.choice(VALUES[kind]))
        return call(name, self.value(kind, depth), other)

    def conditional(self, kind, depth):
        written = "(if {} then {} else {})"
        return form("CASE WHEN {} THEN {} ELSE {} END", self.condition(depth),
                    self.value(kind, depth), self.value(kind, depth),
                    pipeline="_:({} -> {}; _ -> {})", decl=written, match=written, objects=written)

    def arithmetic(self, kind, depth):
        left = self.value(kind, depth)
        if self.random.random() < 0.3:
            return infix(self.random.choice("/*"), left, literal(self.random.choice([2, 4])))
        return infix(self.random.choice("+-"), left, self.value(self.random.choice(NUMBERS), depth))

    def number_call(self, kind, depth):
        return self.random.choice([
            lambda: call("abs", self.value(kind, depth)),
            lambda: call("length", self.value("text", depth)),
            lambda: call("cardinality", self.column("text[]")),
            lambda: call("round", cast(self.value(kind, depth), "numeric"), literal(1)),
            lambda: cast(self.value(kind, depth), "numeric(14,2)"),
            lambda: infix("-", self.column("date"), self.column("date")),
        ])()

    def string_call(self, kind, depth):
        return self.random.choice([
            lambda: call(self.random.choice(["lower", "upper"]), self.value(kind, depth)),
            lambda: call("left", self.value(kind, depth), literal(2)),
            lambda: call("replace", self.value(kind, depth), literal("a"), self.column("text")),
            lambda: cast(self.column(self.random.choice(["integer", "uuid", "shade"])), "text"),
            lambda: infix("->>", self.column("jsonb"), literal("k")),
            lambda: infix("||", self.value(kind, depth), self.value("text", depth),
                          **dict.fromkeys(NOTATIONS, "operator(||)")),
        ])()

    def condition(self, depth):
        if depth > 0 and self.random.random() < 0.4:
            first, second = self.condition(depth - 1), self.condition(depth - 1)
            return self.random.choice([
                infix("and", first, second, decl="&&"), infix("or", first, second, decl="||"),
                form("(not {})", first, pipeline="!({})")])
        kind = self.random.choice(ORDERED)
        operator = self.random.choice(["=", "<>", "<", "<=", ">", ">="])
        return self.random.choice([
            lambda: compare(operator, self.column(kind), self.constant(kind)),
            lambda: compare(operator, self.value(kind, depth), self.value(kind, depth)),
            lambda: form("({} is null)", self.value(kind, depth), decl="({} is None)"),
            lambda: self.membership(self.random.choice(["integer", "text", "varchar", "shade"])),
            lambda: infix("~*", self.value("text", depth), literal("^a")),
            lambda: infix("@>", self.column("text[]"), self.column("text[]")),
            lambda: self.rows(self.random.choice(["<", "<=", ">", ">="]), kind),
        ])()

    def membership(self, kind):
        listed = "({} in [{}, {}])"
        return form("({} in ({}, {}))", self.column(kind),
                    *map(literal, self.random.sample(VALUES[kind], 2)),
                    pipeline="({} in ({}; {}))", decl=listed, match=listed, objects=listed)

    def rows(self, operator, kind):
        return form(f"(({{}}, {{}}) {operator} ({{}}, {{}}))", self.column(kind),
                    self.column("integer"), self.constant(kind), self.constant("integer"))

    def aggregate(self):
        number = self.random.choice(NUMBERS)
        kind = self.random.choice(ORDERED)
        name = self.random.choice(["min", "max"])
        distinct = "count(distinct {})"
        return self.random.choice([
            lambda: call("count", self.value(kind, 1)),
            lambda: form(distinct, self.column(kind), pipeline="count:(%{})"),
            lambda: self.sum(number),
            lambda: self.average(number),
            lambda: self.extreme(name, kind),
            lambda: self.extreme(name, kind),
            lambda: call("var_pop", self.column(self.random.choice(["integer", "numeric"]))),
            lambda: call("bool_or", self.condition(0)),
            lambda: call("mode", self.column(kind if kind != "score" else "text"),
                         sql="mode() WITHIN GROUP (ORDER BY {})"),
            lambda: call("percentile_cont", literal(0.5), self.column(number),
                         sql="percentile_cont({}) WITHIN GROUP (ORDER BY {})"),
        ])()

    def sum(self, kind):
        """A sum of nothing: 0 in decl.  Aggregates' types: match adds reals as doubles."""
        return call("sum", self.column(kind), for_decl="coalesce(sum({}), '0')",
                    for_match="sum({}::float8)" if kind == "real" else "sum({})")

    def average(self, kind):
        """Aggregates' types: match's avg is a double."""
        return call("avg", self.column(kind), for_match="avg({})::float8")

    def extreme(self, name, kind):
        """Aggregates' types: where SQL has no min or max, match's is text."""
        if kind == "boolean":
            word = "and" if name == "min" else "or"
            return call(name, self.column(kind), sql=f"bool_{word}({{}})")
        if kind == "uuid":
            return call(name, self.column(kind), sql=f"{name}({{}}::text)::uuid",
                        for_match=f"{name}({{}}::text)")
        return call(name, self.column(kind))


@dataclass
class Question:
    condition: Term
    items: dict  # by name
    key: Term = None  # the one item that it is grouped by
    order: tuple = None  # an item's name, and its direction and nulls as written

    def text(self, notation, joined):
        items = {name: term.texts[notation] for name, term in self.items.items()}
        return getattr(self, notation)(items, self.condition.texts[notation], joined)

    def sorted_by(self, pattern):
        return pattern.format(" ".join(filter(None, self.order))) if self.order else ""

    def pipeline(self, items, condition, joined):
        source = "item(*) as t" + ", owner(*) as o, t.owner_id = o.id" * joined
        listed = [f"{text} as {name}" for name, text in items.items()]
        step = f"({', '.join(listed)})"
        if self.key:
            step = f"%({listed[0]} ~> {', '.join(listed[1:])})"
        return f"{source}, {condition} |> {step}" + self.sorted_by(" |> #({}, id)")

    def decl(self, items, condition, joined):
        listed = ", ".join(f"{name}: {text}" for name, text in items.items())
        return (f"select {{ {listed} }} from t: Item{', o: Owner, t.owner == o' * joined} "
                f"where {condition}" + (f" group by {items['k']}" if self.key else "")
                + self.sorted_by(" order by {}, id"))

    def match(self, items, condition, joined):
        listed = ", ".join(f"{text} as {name}" for name, text in items.items())
        return (f"match {{ $t: Item {'$t owner $o' * joined} {condition} }} return {{ {listed} }}"
                + self.sorted_by(" order {{ {}, id }}"))

    def objects(self, items, condition, joined):
        defined = [f"{name}: {text}" for name, text in items.items() if name != "id"]
        if self.key:
            defined[0] += " + by k"
        clauses = ["item", *["owner_id is not null"] * joined, condition, *defined]
        return (f"@query({' | '.join(clauses)}{self.sorted_by(' | order {}, id')} "
                f"??-> {', '.join(items)})")

    def sql(self, notation, joined):
        listed = ", ".join(f"{term.sql(notation)} AS {name}" for name, term in self.items.items())
        query = (f"SELECT {listed} FROM item t {'JOIN owner o ON o.id = t.owner_id' * joined} "
                 f"WHERE {self.condition.sql(notation)}" + " GROUP BY 1" * bool(self.key))
        if not self.order:
            return query
        name, direction, nulls = self.order
        if notation == "match" and not nulls:  # Null order
            nulls = "nulls last" if direction == "desc" else "nulls first"
        return f"{query} ORDER BY {name} {direction} {nulls}, id"


def ask(generator):
    random = generator.random
    condition = generator.condition(2)
    if random.random() < 0.4:
        key = generator.value(random.choice(ORDERED), 1) if random.random() < 0.7 else None
        items = {f"a{i}": generator.aggregate() for i in range(random.randint(1, 3))}
        return Question(condition, {"k": key, **items} if key else items, key)

    identity = Term({"sql": "t.id", "pipeline": "t.id", "decl": "t.id", "match": "$t.id",
                     "objects": "id"})
    items = {f"v{i}": generator.value(random.choice(ORDERED), 2)
             for i in range(random.randint(1, 3))}
    order = ("v0", random.choice(["", "desc"]), random.choice(["", "nulls first", "nulls last"]))
    return Question(condition, {"id": identity, **items},
                    order=order if random.random() < 0.4 else None)


def create_tables(db, random):
    columns = ", ".join(f"{name} {kind}" for kind, name in COLUMNS.items())
    db.sql(f"""CREATE TYPE shade AS ENUM ('light', 'dark');
               CREATE DOMAIN score AS integer CHECK (VALUE > 0);
               CREATE TABLE owner (id integer PRIMARY KEY, {columns});
               CREATE TABLE item (id integer PRIMARY KEY, owner_id integer REFERENCES owner,
                                  {columns});
               CREATE TABLE note (id integer PRIMARY KEY, item_id integer REFERENCES item);
               CREATE FUNCTION label(i item) RETURNS text RETURN i.c_text || i.id;
               SET jit = off""")
    db.define("""type Owner { c_numeric: decimal; }
                 type Note { item: Item; }
                 type Item { owner: Owner; notes := count(.<item[is Note]);
                             dues := .owner.c_numeric; }""")

    def cells():
        return [None if random.random() < 0.25 else str(random.choice(values))
                for values in VALUES.values()]

    for number in range(4):
        db.sql("INSERT INTO owner VALUES %s", (number, *cells()))
    for number in range(14):
        db.sql("INSERT INTO item VALUES %s", (number, random.choice([0, 1, 2, 3, None]), *cells()))
    db.sql("INSERT INTO note SELECT n, n * n % 7 FROM generate_series(1, 9) n")


def answer(rows, types, ordered):
    lines = [json.dumps({name: float(value) if type(value) is int else value
                         for name, value in row.items()}) for row in rows]
    return types, lines if ordered else sorted(lines)


def answer_in_sql(db, query, ordered):
    db.sql(f"CREATE TEMP VIEW asked AS {query}")
    types = db.column("""SELECT format_type(atttypid, atttypmod) FROM pg_attribute
                         WHERE attrelid = 'asked'::regclass ORDER BY attnum""")
    rows = db.column("SELECT to_json(asked) FROM asked")
    db.sql("DROP VIEW asked")
    return answer(rows, types, ordered)


def answer_in_dql(db, text, params, ordered):
    try:
        types = db.column("SELECT type FROM dql.describe(%s, %s)", text, json.dumps(params))
        return answer(db.run(text, **params), types, ordered)
    except psycopg2.Error as error:
        return error.diag.message_primary


@pytest.mark.parametrize("seed", SEEDS)
def test_notations_agree(new_database, seed):
    db, random = new_database(), Random(seed)
    create_tables(db, random)
    differences, with_rows = [], 0
    for _ in range(QUESTIONS_PER_SEED):
        generator = Generator(random, joined=random.random() < 0.3)
        question = ask(generator)
        answers = {}
        for notation in NOTATIONS:
            query = question.sql(notation, generator.joined)
            if query not in answers:
                answers[query] = answer_in_sql(db, query, question.order)
            text = question.text(notation, generator.joined)
            actual = answer_in_dql(db, text, generator.params, question.order)
            if actual != answers[query]:
                differences.append(f"{text} {generator.params}\ngave {actual}\n"
                                   f"not  {answers[query]}")
        with_rows += bool(answers[query][1])
    assert not differences, f"{len(differences)} differ, such as\n" + "\n".join(
        sorted(differences, key=len)[:8])
    assert with_rows > QUESTIONS_PER_SEED / 2


def table_after(db, write):
    db.sql("BEGIN")
    try:
        write()
        return db.sql("SELECT item::text FROM item ORDER BY id")
    except psycopg2.Error as error:
        return error.pgcode
    finally:
        db.sql("ROLLBACK")


@pytest.mark.parametrize("seed", SEEDS)
def test_updates_agree(new_database, seed):
    db, random = new_database(), Random(seed)
    create_tables(db, random)
    before, changed = table_after(db, lambda: None), 0
    for _ in range(QUESTIONS_PER_SEED // 2):
        generator = Generator(random, joined=False, writes=True)
        kind = random.choice(ORDERED)
        column, condition, value = COLUMNS[kind], generator.condition(1), generator.value(kind, 2)
        if kind in ("smallint", "integer", "bigint"):  # Writing a fraction
            value = cast(value, "bigint")
        update = form(
            f"UPDATE item t SET {column} = {{1}} WHERE {{0}}", condition, value,
            pipeline=f"item!!(*) as t, {{0}} |> $$({{1}} as {column}) |> update!(item(*))(*)",
            match=f"update Item set {{{{ {column}: {{1}} }}}} where {{0}}",
            objects=f"@update(item | {{0}} |< {column}: {{1}} .)")
        expected = table_after(db, lambda: db.sql(update.texts["sql"]))
        changed += expected != before
        for notation in ("pipeline", "match", "objects"):
            text = update.texts[notation]
            assert table_after(db, lambda: db.run(text, **generator.params)) == expected, text
    assert changed > QUESTIONS_PER_SEED / 12


def test_the_manual_lists_each_allowance():
    page = (ROOT / "docs/expressions.md").read_text()
    assert [name for name in DIFFERENCES if f"| {name} |" not in page] == []
