"""A recursive rule with one argument bound, against a WITH query that is seeded by hand."""

from workloads import Side, Workload

CALLS = 50

# Each rule moves its second argument up the tree, so going down reverses it.
RULES = {
    "pipeline": ("up(low, high) :- part(low, high, _), high != null\n"
                 "up(low, high) :- up(low, via), part(via, high, _), high != null\n",
                 "?- {rule}({low}, {high}) ~> count:(*) as found", "above", "$n"),
    "derive": ("derive Up(low: Part, high: Part) :- low.parent(high);\n"
               "derive Up(low: Part, high: Part) :- Up(low, via), via.parent(high);\n",
               "select {{ found: count() }} from {rule}({low}, {high})", "Within", "n"),
}
NONLINEAR = ("derive Up(low: Part, high: Part) :- low.parent(high);\n"
             "derive Up(low: Part, high: Part) :- Up(low, via), Up(via, high);\n")


def workload(title, text, down):
    first = 0 if down else 999
    by_hand = (f"SELECT sum(count_{'below' if down else 'above'}(n)) "
               f"FROM generate_series({first}, {first + (CALLS - 1) * 1000}, 1000) n")
    return Workload("rules", f"{title}, {'down to 999 nodes' if down else 'up to 6'}", "forest",
                    Side("dql", [f"SELECT ask_dql($dql${text}$dql$, {first}, {CALLS})"]),
                    [Side("a CTE seeded by hand", [by_hand])], 2 if down else 3, CALLS)


def bound_arguments():
    for down in (True, False):
        for name, (rules, question, stored, parameter) in RULES.items():
            ends = {"low": "x", "high": parameter} if down else {"low": parameter, "high": "x"}
            yield workload(f"Recursive {name} rule",
                           rules + question.format(rule="up", **ends), down)
            yield workload(f"Stored recursive {name} rule",
                           question.format(rule=stored, **ends), down)

        ends = "x, p" if down else "p, x"
        yield workload("Stored rule, bound by a join",
                       f"select {{ found: count() }} from p: Part, p.name == name, Within({ends})",
                       down)
        yield workload("Nonlinear closure",
                       f"{NONLINEAR}select {{ found: count() }} from Up({ends.replace('p', 'n')})",
                       down)


WORKLOADS = list(bound_arguments())
