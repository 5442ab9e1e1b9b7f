"""Random match patterns give the rows of a search that simply tries every choice of nodes.

The compiler picks a direction for each traversal, skips scans, removes parallel edges in three
ways and moves filters into searches.  None of that may show in the rows.
"""

import operator
import os
from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from random import Random

import psycopg2
import pytest

PATTERNS_PER_SEED = 250
SEEDS = range(int(os.environ.get("DIFFERENTIAL_SEEDS", 4)))
GATE = "(~~danger://dql/cardinality/cartesian ON~~)"

SCHEMA = """
CREATE TABLE zone (id int, part text DEFAULT 'p', n int, PRIMARY KEY (id, part));
CREATE TABLE town (id int PRIMARY KEY, code int UNIQUE, n int, capital_id int REFERENCES town,
                   area_id int, area_part text DEFAULT 'p',
                   FOREIGN KEY (area_id, area_part) REFERENCES zone);
CREATE TABLE road (a int REFERENCES town, b int REFERENCES town, n int);
CREATE TABLE rail (a int REFERENCES town, b int REFERENCES town, n int, PRIMARY KEY (a, b));
CREATE TABLE ferry (a int REFERENCES town, b int REFERENCES town (code), n int);
CREATE TABLE serves (a int REFERENCES town, b int, n int, part text DEFAULT 'p',
                     FOREIGN KEY (b, part) REFERENCES zone);
CREATE TABLE borders (a int, b int, n int, a_part text DEFAULT 'p', b_part text DEFAULT 'p',
                      FOREIGN KEY (a, a_part) REFERENCES zone,
                      FOREIGN KEY (b, b_part) REFERENCES zone);
CREATE INDEX ON road (a);
CREATE INDEX ON road (b);
"""
SIZES = {"town": 6, "zone": 3}
CODE_OFFSET = 10
LINKS = {"road": ("town", "town"), "rail": ("town", "town"), "ferry": ("town", "town"),
         "serves": ("town", "zone"), "borders": ("zone", "zone")}
ROLES = {**LINKS, "capital": ("town", "town"), "area": ("town", "zone")}
BOUNDS = [(1, 1), (1, 1), (1, 1), (1, 2), (2, 3), (1, ""), (2, ""), (0, 1), (0, 2)]
COMPARISONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


class Graph:
    """Nodes are numbered from 0.  An edge is (from, to, n), and either end may be None."""

    def __init__(self, random):
        def below(count):
            return random.choice([*range(count), None])

        self.n = {kind: [below(3) for _ in range(size)] for kind, size in SIZES.items()}
        self.edges = {role: [(below(SIZES[a]), below(SIZES[b]), below(3)) for _ in range(9)]
                      for role, (a, b) in LINKS.items()}
        self.edges["rail"] = list({edge[:2]: edge for edge in self.edges["rail"]
                                   if None not in edge[:2]}.values())
        for role, kind in [("capital", "town"), ("area", "zone")]:
            self.edges[role] = [(town, below(SIZES[kind]), None) for town in range(SIZES["town"])]

    def store(self, db):
        db.sql(SCHEMA)
        for zone in enumerate(self.n["zone"]):
            db.sql("INSERT INTO zone (id, n) VALUES %s", zone)
        for town, n in enumerate(self.n["town"]):
            db.sql("INSERT INTO town (id, code, n) VALUES %s", (town, town + CODE_OFFSET, n))
        for role, edges in self.edges.items():
            for a, b, n in edges:
                if role not in LINKS:
                    db.sql(f"UPDATE town SET {role}_id = %s WHERE id = %s", b, a)
                    continue
                if role == "ferry" and b is not None:
                    b += CODE_OFFSET
                db.sql(f"INSERT INTO {role} (a, b, n) VALUES %s", (a, b, n))
        db.sql(f"ANALYZE town, zone, {', '.join(LINKS)}; SET jit = off")

    def arcs(self, roles, undirected):
        arcs = [edge for role in roles for edge in self.edges[role] if None not in edge[:2]]
        return arcs + [(b, a, n) for a, b, n in arcs if undirected and a != b]

    def pairs(self, roles, undirected, least, most):
        arcs = {arc[:2] for arc in self.arcs(roles, undirected)}
        found = arcs if least <= 1 else set()
        kind, other = ROLES[roles[0]]
        if kind != other:
            return found
        if least == 0:
            found = found | {(node, node) for node in range(SIZES[kind])}
        seen, level = set(arcs), arcs
        for hops in range(2, most + 1):
            level = {(a, c) for a, b in level for start, c in arcs if start == b and a != c} - seen
            seen |= level
            if hops >= least:
                found = found | level
        return found


@dataclass
class Block:
    clauses: list  # texts
    kinds: dict  # of the variables that it introduces
    tests: list  # each tells how many rows a choice of nodes gives
    optionals: list = field(default_factory=list)  # of blocks
    last_tests: list = field(default_factory=list)  # these see their variables too

    def all_kinds(self):
        return {**self.kinds, **{name: kind for optional in self.optionals
                                 for name, kind in optional.all_kinds().items()}}

    def rows(self, outer):
        rows = list(self.required_rows(outer))
        for optional in self.optionals:
            absent = dict.fromkeys(optional.all_kinds())
            rows = [found for row in rows for found in optional.rows(row) or [{**row, **absent}]]
        return [row for row in rows if all(test(row) for test in self.last_tests)]

    def required_rows(self, outer):
        for nodes in product(*(range(SIZES[kind]) for kind in self.kinds.values())):
            choice, count = {**outer, **dict(zip(self.kinds, nodes))}, 1
            for test in self.tests:
                count = count and count * test(choice)
            yield from [choice] * count


class Generator:
    def __init__(self, random, graph):
        self.random, self.graph, self.names = random, graph, 0

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def variable(self, block, visible, kind):
        known = [name for name in visible if visible[name] == kind]
        if known and (len(block.kinds) >= 3 or self.random.random() < 0.5):
            return self.random.choice(known)
        name = self.name()
        block.kinds[name] = visible[name] = kind
        block.clauses.append(f"${name}: {kind}")
        return name

    def alternatives(self, role):
        """The role, perhaps with others between the same types, and how to write them."""
        alike = [other for other in ROLES if ROLES[other] == ROLES[role]]
        chance = self.random.random()
        if chance < 0.1 and set(alike) - set(LINKS):
            return alike, "*"
        roles = self.random.sample(alike, min(2, len(alike))) if chance < 0.35 else [role]
        return roles, " | ".join(roles)

    def traversal(self, block, visible):
        role = self.random.choice(list(ROLES))
        a, b = (self.variable(block, visible, kind) for kind in ROLES[role])
        one_type = visible[a] == visible[b]
        undirected = one_type and self.random.random() < 0.3
        roles, names = self.alternatives(role)
        edge = f"<{names}>" if undirected else f"({names})" if "|" in names else names
        left, right = (b, a) if not one_type and self.random.random() < 0.5 else (a, b)
        if set(roles) <= set(LINKS) and self.random.random() < 0.25:
            name, least = self.name(), self.random.choice([None, 1])
            counts = Counter(arc[:2] for arc in self.graph.arcs(roles, undirected)
                             if least is None or (arc[2] or 0) >= least)
            block.clauses.append(f"${left} ${name}:{edge} ${right}")
            block.clauses += [f"${name}.n >= {least}"] if least else []
        else:
            least, most = self.random.choice(BOUNDS)
            counts = Counter(self.graph.pairs(roles, undirected, least, most or SIZES["town"]))
            block.clauses.append(f"${left} {edge}{{{least},{most}}} ${right}")
        block.tests.append(lambda choice: counts[choice[a], choice[b]])

    def operand(self, visible):
        name = self.random.choice(list(visible))
        values = self.graph.n[visible[name]]
        if self.random.random() < 0.5:
            return f"${name}.id", lambda choice: choice[name]
        return f"${name}.n", lambda choice: dict(enumerate(values)).get(choice[name])

    def filter(self, visible):
        """Its text, and whether it holds for a choice."""
        number, op = self.random.randrange(3), self.random.choice([*COMPARISONS, "=", "="])
        left, a = self.operand(visible)
        right, b = number, lambda _: number
        chance = self.random.random()
        if chance < 0.15:
            text, other = self.filter(visible)
            return f"{left} is null or {text}", lambda choice: a(choice) is None or other(choice)
        if chance < 0.35:
            right, b = self.operand(visible)
        return f"{left} {op} {right}", lambda choice: (
            None not in (a(choice), b(choice)) and COMPARISONS[op](a(choice), b(choice)))

    def inner(self, visible, depth):
        block = self.block(visible, depth + 1)
        form, holds = self.random.choice([
            ("not {}", lambda n: n == 0), ("not {}", lambda n: n == 0),
            ("exists {}", lambda n: n > 0), ("count {} > 1", lambda n: n > 1),
            ("count {} < 3", lambda n: n < 3)])
        return (form.format(f"{{ {'  '.join(block.clauses)} }}"),
                lambda choice: holds(len(block.rows(choice))))

    def block(self, outer, depth):
        block, visible = Block([], {}, []), dict(outer)
        if outer:
            name = self.random.choice(list(outer))
            block.clauses.append(f"${name}: {outer[name]}")
        for _ in range(self.random.randint(0 if outer else 1, 2)):
            self.traversal(block, visible)
        optionals = []
        while depth < 2 and self.random.random() < 0.25:
            optional = self.block(visible, depth + 1)
            if optional.kinds:
                block.optionals.append(optional)
                optionals.append(f"optional {{ {'  '.join(optional.clauses)} }}")
                visible.update(optional.all_kinds())
        tests = [self.filter(visible) for _ in range(self.random.randint(0, 2))]
        if depth < 2 and self.random.random() < 0.4:
            tests.append(self.inner(visible, depth))
        block.clauses += [text for text, _ in tests]
        block.last_tests += [test for _, test in tests]
        self.random.shuffle(block.clauses)
        block.clauses += optionals
        return block


@pytest.mark.parametrize("seed", SEEDS)
def test_patterns_agree_with_trying_every_choice(new_database, seed):
    db, random = new_database(), Random(seed)
    graph = Graph(random)
    graph.store(db)
    differences, with_rows = [], 0
    for _ in range(PATTERNS_PER_SEED):
        block = Generator(random, graph).block({}, 0)
        shown = random.sample(list(block.all_kinds()), random.randint(1, len(block.kinds)))
        text = f"{GATE} match {{ {'  '.join(block.clauses)} }} " \
               f"return {{ {', '.join(f'${name}.id' for name in shown)} }}"
        expected = Counter(tuple(choice[name] for name in shown) for choice in block.rows({}))
        with_rows += bool(expected)
        db.sql("SET dql.traversal_mode = %s", random.choice(["auto", "indexed", "csr"]))
        try:
            actual = Counter(tuple(row.values()) for row in db.run(text))
        except psycopg2.Error as error:
            actual = error.diag.message_primary
        if actual != expected:
            differences.append(f"{text}\ngave {actual}\nnot  {expected}")
    assert not differences, f"{len(differences)} differ, such as\n{min(differences, key=len)}"
    assert with_rows > PATTERNS_PER_SEED / 4
