"""Random schemas, random edits of them, and their texts in each notation that declares.

A type or member keeps its number through an edit, and its name shows how often it was renamed.
"""

import copy
import itertools
from dataclasses import dataclass, field
from typing import Optional

LABELS = ["ash", "elm", "fir", "oak"]
HELD_LABEL = "elm"  # the one that rows hold, which no edit removes
numbers = itertools.count(1)


@dataclass(eq=False)
class Named:
    number: int = field(default_factory=lambda: next(numbers))
    renames: int = 0
    old_name: Optional[str] = None

    @property
    def name(self):
        return f"{self.prefix}{self.number}{'x' * self.renames}"

    def rename(self):
        self.old_name = self.old_name or self.name
        self.renames += 1


@dataclass(eq=False)
class Member(Named):
    prefix = "m"
    type: str = "int"  # int, long, str, label, small (a domain) or link
    target: Optional["Type"] = None
    required: bool = False
    multi: bool = False
    unique: bool = False
    indexed: bool = False
    readonly: bool = False
    doubled: bool = False  # a computed reads it
    bound: Optional[int] = None
    default: Optional[int] = None
    policy: Optional[str] = None
    comment: Optional[str] = None


@dataclass(eq=False)
class Type(Named):
    prefix = "T"
    members: list = field(default_factory=list)
    parent: Optional["Type"] = None
    comment: Optional[str] = None

    @property
    def table(self):
        return self.name.lower()

    def lineage(self):
        return (self.parent.lineage() if self.parent else []) + [self]

    def all_members(self):
        return [(owner, member) for owner in self.lineage() for member in owner.members]


@dataclass(eq=False)
class Schema:
    types: list = field(default_factory=list)
    labels: list = field(default_factory=lambda: ["ash", HELD_LABEL])
    small: tuple = ("int32", 500)


def maybe(condition, text):
    return text if condition else ""


class Notation:
    """What a notation can say.  Its subclasses write the text."""

    traits = ()
    types = ("int", "long", "str")
    inherits = False
    renames_types = True

    def column(self, member):
        return member.name


class Sdl(Notation):
    traits = ("required", "multi", "unique", "indexed", "readonly", "doubled", "bound", "default",
              "policy", "comment")
    types = ("int", "long", "str", "label", "small", "link", "link")
    inherits = True
    NAMES = {"int": "int32", "long": "int64", "str": "str", "label": "Label", "small": "Small"}

    def column(self, member):
        return member.name + maybe(member.type == "link", "_id")

    def value(self, member, number):
        return {"str": f"'{number}'", "label": f"Label.{HELD_LABEL}"}.get(member.type, number)

    def member(self, m):
        plain = m.type != "link" and not m.multi
        counts = m.type in ("int", "long", "small")
        required = m.required and plain and not m.unique
        body = [maybe(m.old_name, f"renamed_from := '{m.old_name}';"),
                maybe(m.unique and m.type != "label", "constraint exclusive;"),
                maybe(m.bound and counts, f"constraint max_value({m.bound});"),
                maybe(m.bound and m.type == "str", f"constraint max_len_value({m.bound});"),
                maybe(m.default and plain and not m.unique,
                      f"default := {self.value(m, m.default)};"),
                maybe(required and m.default, f"fill := {self.value(m, 7)};"),
                maybe(m.readonly and not m.multi, "readonly := true;"),
                maybe(m.policy and m.type == "link", f"on {m.policy};"),
                maybe(m.comment, f"annotation description := '{m.comment}';")]
        return (f"{maybe(required, 'required ')}{maybe(m.multi, 'multi ')}{m.name}: "
                f"{m.target.name if m.type == 'link' else self.NAMES[m.type]} "
                f"{{ {' '.join(filter(None, body))} }}"
                + maybe(m.indexed and plain, f" index on (.{m.name});")
                + maybe(m.doubled and counts and plain, f" twice{m.number} := .{m.name} * 2;")
                + maybe(m.doubled and m.multi, f" count{m.number} := count(.{m.name});"))

    def text(self, schema):
        return "\n".join(
            [f"scalar type Label extending enum<{', '.join(schema.labels)}>;",
             "scalar type Small extending %s { constraint max_value(%d); }" % schema.small]
            + [f"type {t.name}{maybe(t.parent, f' extending {t.parent and t.parent.name}')} {{ "
               + maybe(t.old_name, f"renamed_from := '{t.old_name}'; ")
               + maybe(t.comment, f"annotation description := '{t.comment}'; ")
               + "".join(f"\n  {self.member(m)}" for m in t.members) + " }" for t in schema.types])


class Match(Notation):
    traits = ("required", "unique", "indexed", "bound", "comment")
    types = ("int", "long", "str", "label", "link")
    NAMES = {"int": "I32", "long": "I64", "str": "String"}

    def column(self, member):
        return None if member.type == "link" else member.name

    def notes(self, item):
        return (maybe(item.old_name, f' @rename_from("{item.old_name}")')
                + maybe(item.comment, f' @description("{item.comment}")'))

    def property(self, schema, m):
        return (f"\n  {m.name}: {self.NAMES.get(m.type, 'enum(%s)' % ', '.join(schema.labels))}"
                + maybe(not m.required, "?") + self.notes(m)
                + maybe(m.unique and m.type != "label", " @unique") + maybe(m.indexed, " @index")
                + maybe(m.bound and m.type in ("int", "long"),
                        f"\n  @range({m.name}, ..{m.bound})"))

    def text(self, schema):
        nodes = [f"node {t.name}{self.notes(t)} {{"
                 + "".join(self.property(schema, m) for m in t.members if m.type != "link") + " }"
                 for t in schema.types]
        edges = [f"edge {m.name}: {t.name} -> {m.target.name}{self.notes(m)}"
                 + (" @card(0..1)" if m.unique else maybe(m.bound, f" @card(0..{m.bound})"))
                 for t in schema.types for m in t.members if m.type == "link"]
        return "\n".join(nodes + edges)


class Decl(Notation):
    traits = ("required", "comment")
    types = ("long", "str", "link")
    NAMES = {"long": "Int", "str": "String"}

    def marks(self, item):
        return (maybe(item.comment, f"\n/// {item.comment}\n")
                + maybe(item.old_name, f'#[rename_from("{item.old_name}")] '))

    def text(self, schema):
        return "\n".join(
            f"{self.marks(t)}pub type {t.name} {{ " + ", ".join(
                f"{self.marks(m)}{m.name}: " + (f"{m.target.name}?" if m.type == "link" else
                                                self.NAMES[m.type] + maybe(not m.required, "?"))
                for m in t.members) + " }" for t in schema.types)


class Objects(Notation):
    traits = ("required", "unique", "bound", "default")
    types = ("int", "long", "str", "label")
    renames_types = False
    NAMES = {"int": "int", "long": "bigint", "str": "string"}

    def field(self, schema, m):
        labels = ", ".join(f'"{label}"' for label in schema.labels)
        rules = [maybe(m.old_name, f'renamedFrom: "{m.old_name}"'),
                 maybe(m.unique and m.type != "label", "unique"),
                 maybe(m.bound and m.type != "label", f"max: {m.bound}"),
                 maybe(m.default and m.type in ("int", "long") and not m.unique,
                       f"default: {m.default}")]
        return (f"{m.name}: {self.NAMES.get(m.type, f'enum[{labels}]')}"
                + maybe(any(rules), f" ({', '.join(filter(None, rules))})")
                + maybe(not m.required, "?"))

    def text(self, schema):
        return "\n".join(
            f"@schema {t.table} {{ "
            + ", ".join(["id: int (auto)"] + [self.field(schema, m) for m in t.members])
            + f" }}\ndb.createTable({t.table})" for t in schema.types)


NOTATIONS = {"sdl": Sdl(), "match": Match(), "decl": Decl(), "objects": Objects()}
CHOICES = {"bound": [None, 100, 200, 300], "default": [None, 1, 2], "comment": [None, "a", "b"],
           "policy": [None, "target delete allow", "target delete delete source",
                      "target delete deferred restrict", "source delete delete target"]}


class Editor:
    """Makes and edits the schemas that one notation can say."""

    def __init__(self, random, notation):
        self.random = random
        self.notation = notation

    def schema(self):
        schema = Schema()
        for _ in range(self.random.randint(1, 4)):
            self.add_type(schema)
        return schema

    def edited(self, schema):
        schema = copy.deepcopy(schema)
        for type in schema.types:
            for item in [type] + type.members:
                item.old_name = None
        for _ in range(self.random.randint(1, 8)):
            self.random.choice([self.add_type, self.edit_scalars] + [self.edit_type] * 4
                               + [self.edit_member] * 8)(schema)
        return schema

    def add_type(self, schema):
        type = Type()
        schema.types.append(type)
        self.set_parent(schema, type)
        for _ in range(self.random.randint(1, 4)):
            self.add_member(schema, type)

    def set_parent(self, schema, type):
        others = [other for other in schema.types if type not in other.lineage()]
        if self.notation.inherits:
            type.parent = self.random.choice([None] * len(schema.types) + others)

    def add_member(self, schema, type):
        member = Member(type=self.random.choice(self.notation.types),
                        target=self.random.choice(schema.types))
        for _ in range(self.random.randint(0, 4)):
            self.set_trait(member)
        type.members.append(member)

    def set_trait(self, member):
        trait = self.random.choice(self.notation.traits)
        setattr(member, trait, self.random.choice(CHOICES.get(trait, [not getattr(member, trait)])))

    def edit_scalars(self, schema):
        labels = {HELD_LABEL, *self.random.sample(LABELS, 2)}
        schema.labels = self.random.sample(sorted(labels), len(labels))
        schema.small = self.random.choice(["int32", "int64"]), self.random.choice([400, 500])

    def edit_type(self, schema):
        type = self.random.choice(schema.types)
        edit = self.random.choice(["rename", "drop", "parent", "member", "member", "comment"])
        if edit == "rename" and self.notation.renames_types:
            type.rename()
        elif edit == "drop" and len(schema.types) > 1:
            schema.types.remove(type)
            for other in schema.types:
                other.parent = None if other.parent is type else other.parent
                for member in other.members:
                    member.target = other if member.target is type else member.target
        elif edit == "parent":
            self.set_parent(schema, type)
        elif edit == "comment":
            type.comment = self.random.choice(CHOICES["comment"])
        else:
            self.add_member(schema, type)

    def edit_member(self, schema):
        type = self.random.choice(schema.types)
        member = self.random.choice(type.members)
        edit = self.random.choice(["rename", "drop", "retype", "trait", "trait", "trait"])
        wider = {"int": ["long", "str", "small"], "long": ["int", "str"], "small": ["long"],
                 "label": ["str"]}.get(member.type, [])
        wider = [name for name in wider if name in self.notation.types]
        if edit == "rename":
            member.rename()
        elif edit == "drop" and len(type.members) > 1:
            type.members.remove(member)
        elif edit == "retype" and wider:
            member.unique &= member.type != "label"
            member.type = self.random.choice(wider)
        else:
            self.set_trait(member)
