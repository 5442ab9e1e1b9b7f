"""Random decl queries give the rows that trying every binding of their variables gives.

Each piece of a query is a text and a function from bindings to its value.  An entity is its key,
None is None, and a truth value is its two bits.  The atoms of each list are shuffled.
"""

import os
from collections import Counter, namedtuple
from random import Random

import psycopg2
import pytest

QUERIES_PER_SEED = 100
SEEDS = range(int(os.environ.get("DIFFERENTIAL_SEEDS", 3)))

IS, NOT, CAN, BOTH = (True, False), (False, True), (False, False), (True, True)
TESTS = {"true": IS, "false": NOT, "unknown": CAN, "both": BOTH}
COMPARISONS = {"==": lambda a, b: a == b, "!=": lambda a, b: a != b,
               "<": lambda a, b: a < b, ">=": lambda a, b: a >= b}
FOLDS = {"count": len, "sum": sum, "min": lambda values: min(values, default=None),
         "max": lambda values: max(values, default=None)}

# Node 5 has no row: only the standpoint knows of it.
DOMAINS = {"Node": range(6), "Zone": range(3), "Int": range(6)}
SCHEMA = """
    CREATE TABLE zone (id int PRIMARY KEY, n int);
    CREATE TABLE node (id int PRIMARY KEY, n int, k int NOT NULL, flag boolean,
                       up_id int REFERENCES node, zone_id int NOT NULL REFERENCES zone);
    CREATE TABLE arc (a int REFERENCES node, b int REFERENCES node);
    CREATE TABLE link (a int REFERENCES node, b int REFERENCES node, PRIMARY KEY (a, b));
    CREATE TABLE mark (node_id int REFERENCES node, v int);
    CREATE TABLE not_link (a int, b int);
    CREATE SCHEMA far;
    CREATE TABLE far.arc (a int, b int);
    CREATE TABLE far.not_arc (a int, b int);
    CREATE TABLE far.flag (id int);
    CREATE TABLE far.not_node (id int);
    SET dql.danger.cartesian = on; SET jit = off"""

Piece = namedtuple("Piece", "text value")


def create_tables(db, random):
    def rows(count, *choices):
        return [tuple(map(random.choice, choices)) for _ in range(count)]

    nodes, small = list(range(5)), [0, 1, 2, None]
    tables = {
        "zone": [(key, *row) for key, row in enumerate(rows(3, small))],
        "node": [(key, *row) for key, row in enumerate(
            rows(5, small, small[:3], [True, False, None], [*nodes, None, None], small[:3]))],
        "arc": rows(9, [*nodes, None], [*nodes, None]), "link": list(set(rows(9, nodes, nodes))),
        "mark": rows(8, [*nodes, None], small), "not_link": rows(6, nodes, nodes),
        "far.arc": rows(4, range(6), range(6)), "far.not_arc": rows(9, range(6), range(6)),
        "far.flag": rows(2, range(6)), "far.not_node": rows(1, nodes)}
    db.sql(SCHEMA)
    for table, values in tables.items():
        db.sql(f"INSERT INTO {table} VALUES {', '.join(['%s'] * len(values))}", *values)
    db.sql("ANALYZE")
    return tables


def truth(boolean):
    return CAN if boolean is None else IS if boolean else NOT


def every(values):
    return all(value[0] for value in values), any(value[1] for value in values)


def some(values):
    return any(value[0] for value in values), all(value[1] for value in values)


def last_if_none(row):
    return [(value is None, value) for value in row]


def strictly(function, *pieces):
    def value(bound):
        operands = [piece.value(bound) for piece in pieces]
        return None if None in operands else function(*operands)
    return value


class Generator:
    """A scope maps the variables in sight to their types."""

    def __init__(self, random, tables):
        self.random, self.pick, self.tables = random, random.choice, dict(tables)
        self.roles = ["arc", "link"]
        self.across = False
        self.names = 0

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def told(self, table):
        return self.tables.get(table, []) + self.tables.get(f"far.{table}", []) * self.across

    def judge(self, table, *arguments):
        """An argument may be "_"."""
        def refuted(row):
            return row in self.told(f"not_{table}")

        rows = [row[:len(arguments)] for row in self.told(table)]
        fitting = [row for row in rows if None not in row
                   and all(given in ("_", value) for given, value in zip(arguments, row))]
        bits = some([(True, refuted(row)) for row in fitting]) if fitting \
            else (False, refuted(arguments))
        if self.across or None in arguments:
            return bits
        return CAN if bits == BOTH else bits if bits[0] else NOT

    def read(self, entity, table, column):
        position = ["id", "n", "k", "flag", "up", "zone"].index(column)
        return Piece(f"{entity.text}.{column}", lambda bound: next(
            (row[position] for row in self.tables[table] if row[0] == entity.value(bound)), None))

    def reach(self, role, starts, low, high):
        reached = set()
        for length in range(high + 1):
            reached |= starts if length >= low else set()
            starts = {end for end in DOMAINS["Node"]
                      if any(self.judge(role, start, end) == IS for start in starts)}
        return reached

    def quantifier(self):
        return self.pick([("+", 1, 6), ("*", 0, 6), ("{2}", 2, 2), ("{0, 1}", 0, 1)])

    def variable(self, scope, kind):
        name = self.pick([name for name in scope if scope[name] == kind] or [None])
        return name and Piece(name, lambda bound: bound[name])

    def term(self, scope, kind, depth):
        variable = self.variable(scope, kind)
        if variable and self.random.random() < 0.65:
            return variable
        if depth and self.random.random() < 0.15:
            return self.subquery(scope, kind, "one", depth - 1)
        if kind == "Int":
            return self.number(scope, depth)
        role = "up" if kind == "Node" else "zone"
        return self.read(self.term(scope, "Node", depth), "node", role)

    def number(self, scope, depth):
        form = self.random.randrange(9 if depth else 5)
        if form == 0:
            digit = self.random.randrange(3)
            return Piece(str(digit), lambda bound: digit)
        if form < 4:
            return self.read(self.term(scope, "Node", depth), "node", self.pick("nk"))
        if form == 4:
            return self.read(self.term(scope, "Zone", depth), "zone", "n")
        if form == 5:
            a, b = self.number(scope, depth - 1), self.number(scope, 0)
            return Piece(f"({a.text} + {b.text})", strictly(lambda x, y: x + y, a, b))
        fold = self.pick(list(FOLDS))
        if form < 8:
            return self.subquery(scope, "Int", fold, depth - 1)
        name, nodes = self.name(), self.nodes(scope, depth - 1)
        each = self.number({**scope, name: "Node"}, 0)
        return Piece(f"{fold}({each.text} for {name} in {nodes.text})", lambda bound: FOLDS[fold](
            [value for node in nodes.value(bound)
             if (value := each.value({**bound, name: node})) is not None]))

    def nodes(self, scope, depth):
        form, role = self.random.randrange(6 if depth else 3), self.pick(self.roles)
        if form == 0:
            zone = self.term(scope, "Zone", 0)
            return Piece(f"{zone.text}.node", lambda bound: [
                row[0] for row in self.tables["node"] if row[5] == zone.value(bound)])
        if form == 3:
            return self.subquery(scope, "Node", self.pick(["set", "collect"]), depth - 1)
        text, low, high = self.quantifier() if form == 1 else ("", 1, 1)
        start = self.nodes(scope, depth - 1) if form > 3 else self.term(scope, "Node", 0)
        return Piece(f"({start.text}.{role}{text})", lambda bound: self.reach(
            role, {*start.value(bound)} if form > 3 else {start.value(bound)} - {None}, low, high))

    def subquery(self, scope, kind, fold, depth):
        inner, atoms, extend = self.atoms(scope, depth)
        if fold in ("count", "exists"):
            result = len if fold == "count" else lambda found: truth(bool(found))
            return Piece(f"{fold} {{ {', '.join(atoms)} }}", lambda bound: result(extend(bound)))

        selected, key = self.term(inner, kind, depth), self.number(inner, 0)
        ordered, limit = self.random.random() < 0.3, self.pick([None, None, 2])

        def value(bound):
            pairs = [(key.value(found) if ordered else 0, selected.value(found))
                     for found in extend(bound)]
            values = [each for _, each in sorted(pairs, key=last_if_none) if each is not None]
            values = (list(dict.fromkeys(values)) if fold == "set" else values)[:limit]
            return next(iter(values), None) if fold == "one" else FOLDS.get(fold, list)(values)

        keys = [piece.text for piece in (key, selected) if not piece.text.isdigit()]
        shape = f" order by {', '.join(keys)}" * bool(ordered and keys) + " limit 2" * bool(limit)
        return Piece(f"{fold} {{ {', '.join(atoms)} select {selected.text}{shape} }}", value)

    def relation(self, start, end):
        """An atom that leads from one node to another, which may be "_"."""
        form, role = self.random.randrange(5), self.pick(self.roles)
        if form < 4:
            text = f"{start.text}.{role}({end.text})" if form \
                else f"{role}({start.text}, {end.text})"
            return Piece(text, lambda bound: self.judge(role, start.value(bound), end.value(bound)))
        text, low, high = self.quantifier()

        def value(bound):
            ends = start.value(bound), end.value(bound)
            reached = self.reach(role, {ends[0]} - {None}, low, high)
            if reached and ends[1] in ("_", *reached):
                return IS
            return CAN if self.across or None in ends else NOT

        return Piece(f"{start.text}.{role}{text}({end.text})", value)

    def flag(self, node):
        column = self.read(node, "node", "flag")

        def value(bound):
            yes, no = truth(column.value(bound))
            return yes or (node.value(bound),) in self.told("flag"), no

        return Piece(self.pick([column.text, f"flag({node.text})"]), value)

    def formula(self, scope, depth):
        form, kind = self.random.randrange(12 if depth else 6), self.pick(["Node", "Int", "Int"])
        a, b = self.term(scope, kind, depth), self.term(scope, kind, 0)
        node = self.term(scope, "Node", 0)
        if form < 2:
            operator = self.pick(list(COMPARISONS))
            compare = strictly(COMPARISONS[operator], a, b)
            return Piece(f"{a.text} {operator} {b.text}", lambda bound: truth(compare(bound)))
        if form == 2:
            return self.flag(node)
        if form == 3:
            return Piece(f"{a.text} is not None", lambda bound: truth(a.value(bound) is not None))
        if form < 6:
            return self.relation(
                node, self.term(scope, "Node", 0) if form == 4 else Piece("_", lambda bound: "_"))
        if form == 6:
            return self.subquery(scope, None, "exists", depth - 1)
        if form == 7:
            return self.membership(node, self.nodes(scope, depth - 1))
        return self.connective(form - 8, *(self.formula(scope, depth - 1) for _ in range(2)))

    def connective(self, form, p, q):
        if form < 2:
            return Piece(f"not ({p.text})", lambda bound: p.value(bound)[::-1])
        if form == 2:
            word, combine = self.pick([("||", some), ("||", some), ("&&", every)])
            return Piece(f"({p.text}) {word} ({q.text})",
                         lambda bound: combine([p.value(bound), q.value(bound)]))
        test = self.pick(list(TESTS))
        return Piece(f"({p.text}) is {test}", lambda bound: truth(p.value(bound) == TESTS[test]))

    def membership(self, node, nodes):
        return Piece(f"{node.text} in {nodes.text}", lambda bound: some(
            [CAN if node.value(bound) is None else truth(node.value(bound) == each)
             for each in nodes.value(bound)]))

    def binder(self, scope, name, depth):
        """The type of a new variable, an atom that binds it, and what it could be."""
        new, form = Piece(name, lambda bound: bound[name]), self.random.randrange(9) * bool(scope)
        if form == 0:
            atom = Piece(f"{name}: Node", lambda bound: self.judge("node", bound[name]))
            return "Node", atom, None
        if form == 1:
            kind = self.pick(list(DOMAINS))
            term = self.term(scope, kind, depth)
            return kind, Piece(f"{name} == {term.text}", lambda bound: truth(
                bound[name] is not None)), lambda bound: [term.value(bound)]
        if form == 2:
            return "Node", self.membership(new, self.nodes(scope, depth)), None
        node = self.term(scope, "Node", 0)
        if form == 3:
            return "Int", Piece(f"mark({node.text}, {name})", lambda bound: self.judge(
                "mark", node.value(bound), bound[name])), None
        if form == 4:
            up = self.read(node, "node", "up")
            return "Node", Piece(f"{up.text}({name})",
                                 lambda bound: truth(up.value(bound) == bound[name])), None
        if form > 5:
            return "Node", self.relation(node, new), None
        back = self.relation(new, node)
        return "Node", Piece(f"{name}: Node, {back.text}", lambda bound: every(
            [self.judge("node", bound[name]), back.value(bound)])), None

    def atoms(self, scope, depth, most=2):
        """A wider scope, the atoms, and a function that gives the bindings that extend one."""
        scope, steps = dict(scope), []
        for _ in range(self.random.randint(1, most)):
            name = self.name()
            kind, atom, candidates = self.binder(scope, name, depth)
            scope[name] = kind
            steps.append((name, candidates or (lambda bound, kind=kind: DOMAINS[kind]), atom))
        steps += [(None, lambda bound: [None], self.formula(scope, depth))
                  for _ in range(self.pick([0, 0, 1, 1, 2]))]

        def extend(bound, kept=(IS,)):
            found = [{**bound, "tag": IS}]
            for name, candidates, atom in steps:
                tried = [{**each, name: value} for each in found for value in candidates(each)]
                found = [{**each, "tag": tag} for each in tried
                         if (tag := every([each["tag"], atom.value(each)])) in kept]
            return found

        return scope, self.random.sample([atom.text for *_, atom in steps], len(steps)), extend

    def clauses(self, kept):
        """A scope, the clauses up to where, and their bindings."""
        scope, atoms, extend = self.atoms({}, *self.pick([(2, 2), (1, 3), (0, 6)]))
        text, found = f"from {', '.join(atoms)}", extend({}, kept)
        for _ in range(self.pick([0, 0, 1, 2])):
            scope, atoms, extend = self.atoms(scope, 1)
            text += f" optional from {', '.join(atoms)}"
            found = [{**dict.fromkeys(scope), **match, "tag": each["tag"]}
                     for each in found for match in extend(each) or [each]]
        if self.random.random() < 0.3:
            where = self.formula(scope, 1)
            text += f" where {where.text}"
            found = [{**each, "tag": tag} for each in found
                     if (tag := every([each["tag"], where.value(each)])) in kept]
        return scope, text, found

    def select(self, kept):
        """A select of two numbers, and its rows with their tags."""
        grouped = self.random.random() < 0.25
        scope, clauses, found = self.clauses((IS,) if grouped else kept)
        a, b = self.term(scope, "Int", 2 * (not grouped)), self.term(scope, "Int", 1)
        if not grouped:
            return f"select {{ a: {a.text}, b: {b.text} }} {clauses}", \
                [(a.value(each), b.value(each), each["tag"]) for each in found]

        key, fold, groups = self.variable(scope, "Node"), self.pick(list(FOLDS)), {}
        a = self.number({key.text: "Node"}, 1)
        for each in found:
            groups.setdefault(key.value(each), []).append(b.value(each))
        return f"select {{ a: {a.text}, b: {fold}({b.text}) }} {clauses} group by {key.text}", \
            [(a.value({key.text: node}), FOLDS[fold]([v for v in values if v is not None]), IS)
             for node, values in groups.items()]

    def rule(self):
        """A role made of two clauses, of which the second may be recursive."""
        scope, atoms, extend = self.atoms({}, 1, 3)
        a, b = self.variable(scope, "Node"), self.term(scope, "Node", 0)
        text = f"derive made(x, y) :- {', '.join(atoms)}, x == {a.text}, y == {b.text}; "
        pairs = {(a.value(each), b.value(each)) for each in extend({})}
        pairs = {pair for pair in pairs if None not in pair}

        if self.random.random() < 0.6:
            scope, atoms, extend = self.atoms({"x": "Node", "m": "Node"}, 1)
            b = self.term(scope, "Node", 0)
            text += f"derive made(x, y) :- {', '.join(atoms)}, made(x, m), y == {b.text}; "
            new = pairs
            while new:
                new = {(x, y) for x, m in new for each in extend({"x": x, "m": m})
                       if (y := b.value(each)) is not None} - pairs
                pairs |= new
        self.tables["made"] = list(pairs)
        self.roles.append("made")
        return text

    def with_name(self):
        scope, clauses, found = self.clauses((IS,))
        a, b = self.term(scope, "Node", 0), self.term(scope, "Node", 0)
        self.tables["named"] = [(a.value(each), b.value(each)) for each in found]
        self.roles.append("named")
        return f"with named = select {{ x: {a.text}, y: {b.text} }} {clauses}; "

    def query(self):
        """A text, and its rows."""
        rule = self.rule() if self.random.random() < 0.2 else ""
        self.across = self.random.random() < 0.35
        named = self.with_name() if self.random.random() < 0.15 else ""
        operation = self.pick([None] * 9 + ["union", "union all", "except"])
        body, rows = self.select((IS,) if operation else (IS, BOTH))
        if operation:
            other, more = self.select((IS,))
            body = f"{body} {operation} {other}"
            rows = rows + more if operation == "union all" else list(
                set(rows) - set(more) if operation == "except" else {*rows, *more})

        kind = self.pick(["List", "Set"])
        if kind == "Set":
            rows = [(*row, some([tag for *same, tag in rows if tuple(same) == row]))
                    for row in {row[:2] for row in rows}]
        across = "across [Far]" * self.across
        result = f"{kind}<{{ a: Int?, b: Int? }}> {across}"
        return f"{rule}query q() -> {result} {{ {named}{body} }}", rows


@pytest.mark.parametrize("seed", SEEDS)
def test_queries_agree_with_enumeration(new_database, seed):
    db, random = new_database(), Random(seed)
    tables = create_tables(db, random)
    differences, with_rows = [], 0
    for _ in range(QUERIES_PER_SEED):
        text, expected = Generator(random, tables).query()
        with_rows += bool(expected)
        try:
            actual = Counter((row["a"], row["b"], BOTH if row.get("truth") == "both" else IS)
                             for row in db.run(text))
        except psycopg2.Error as error:
            actual = error.diag.message_primary
        if actual != Counter(expected):
            differences.append(f"{text}\ngave {actual}\nnot  {Counter(expected)}")
    assert not differences, f"{len(differences)} differ, such as\n{min(differences, key=len)}"
    assert with_rows > QUERIES_PER_SEED / 3
