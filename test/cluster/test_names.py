"""Awkward names, in every position where a notation can write a name or meet one."""

import pytest

from client import fails

NAMES = ["two words", 'say "hi"', "it's", "Größe 日本", "a.b\\c", "$1 %s {x}", "; --", "select",
         "/* $$", "x" * 40]


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


class Names:
    """A schema, two tables, their columns and a role, all named after one awkward name."""

    def __init__(self, db, name):
        self.db = db
        self.name = name
        self.sql("""
            CREATE SCHEMA <s>; SET search_path = <s>;
            CREATE TABLE <t> (<k> integer PRIMARY KEY, <> text, <r> integer REFERENCES <t>);
            INSERT INTO <t> VALUES (1, 'one', NULL), (2, 'two', 1), (3, 'three', 2);
            CREATE TABLE <e> (<a> integer REFERENCES <t>, <b> integer REFERENCES <t>);
            INSERT INTO <e> VALUES (1, 2), (2, 3)""")

    def __getitem__(self, letter):
        return f"{self.name} {letter}" if letter else self.name

    def fill(self, template, quote):
        for letter in ["", *"abcdefknrstuv"]:
            template = template.replace(f"<{letter}>", quote(self[letter]))
        return template

    def sql(self, template):
        return self.db.sql(self.fill(template, quoted))

    def run(self, template):
        return self.db.run(self.fill(template, "`{}`".format))

    def define(self, template):
        self.db.define(self.fill(template, "`{}`".format))


@pytest.fixture(params=NAMES)
def names(request, new_database):
    return Names(new_database(), request.param)


def test_pipeline(names):
    assert names.run("""
        <s>.<t>(*) as <a>, <e>(*) as <b>, <a>.<k> = <b>.<a> |> (<> as <n>, <k>) : <c>
        <c>(*) (~~assert:<a> , <k> > 0 ~~) |> %(<n> ~> max:(<k>) as <>) |> #(<>), #<1
        """) == [{names["n"]: "one", names[""]: 1}]
    assert names.run("<t>(*), <k> = 1 ~> {<>} as <n>") == [{names["n"]: [{names[""]: "one"}]}]
    names.define("""<f>:(<a>) :- <a> + 1
                    <v>(<n>) :- _(<n> @ 1)
                    <v>(<n>) :- <v>(<a>), <e>(<a>, <n>)""")
    assert names.sql("SELECT <f>(<n>) FROM <v> ORDER BY 1") == [(2,), (3,), (4,)]
    names.run("""_(<k>, <> @ 4, "four") |> insert!(<t>(*))(*)
                 <t>!!(*), <k> > 2 |> #(<k>), #<1 |> $$("drei" as <>) |> update!(<t>(*))(*)""")
    assert names.sql("SELECT <> FROM <t> WHERE <k> > 2 ORDER BY <k>") == [("drei",), ("four",)]


def test_decl(names):
    assert names.run("""select { <n>: <b>.<>, up: <b>.<r>.<> } from <a>: <t>, <a>.<k> == 1,
                        <a>.<e>{2}(<b>) as <c> shortest""") == [{names["n"]: "three", "up": "two"}]
    names.define("""
        pub type <u> { <>: String? }
        derive <v>(<a>: <t>) :- <a>.<e>+(_);
        pub query <f>(<n>: Int) -> [{ <>: String }] {
            select { <a>.<> } from <a>: <t>, <v>(<a>), <a>.<k> > <n>
        }""")
    assert names.sql("SELECT <> FROM <f>(<n> => 1)") == [("two",)]


def test_objects(names):
    assert names.run("@query(<t> as <a> | <k> == 2 | <n>: <> ?-> <n>, <r>.<>)") == {
        names["n"]: "two", names["r"]: {names[""]: "one"}}
    names.db.define(names.fill("""
        @schema <u> { id: int, <>: string(min: 2, unique) }
        db.createTable(<u>, "made")
        let <b> = db.bind(<u>, "made")""", "`{}`".format))
    assert names.run('@insert(<b> | update on <> |< <>: "ok" ?-> <>)') == {names[""]: "ok"}
    with fails("23514", names[""]):
        names.run('@insert(<b> |< <>: "x" .)')


def test_sdl(names):
    names.define("""
        abstract constraint <c>(<n>: int32) { using (__subject__ > <n>); }
        scalar type <d> extending int32 { constraint <c>(0); }
        type <t> { <>: str { constraint exclusive; constraint min_len_value(3); } <n>: <d>; }
        module <a> { type <u> { <>: str { readonly := true; } <f> := len(.<>); } }""")
    with fails("23514", f"{names['']} needs a length of at least 3."):
        names.sql("UPDATE <t> SET <> = 'x'")
    with fails("23514"):
        names.sql("UPDATE <t> SET <n> = 0")
    with fails("23505", f"{names['']} must be unique."):
        names.run('@update(<t> | true |< <>: "same" .)')


@pytest.mark.parametrize("mode", ["indexed", "csr"])
def test_match(names, mode):
    """The notation has only plain names, but reaches a schema and keys that it need not spell."""
    names.sql(f"""ALTER TABLE <t> RENAME TO stop; ALTER TABLE <e> RENAME TO leg;
                  SET dql.traversal_mode = {mode}""")
    names.define("edge Leg: Stop -> Stop")
    names.run("insert Leg { from: 3, to: 3 }")
    row, = names.run("match { $a: Stop  $a leg{2,5} $b } return { $b } order { $a }")
    assert row == {"b": {names["k"]: 3, names[""]: "three", names["r"]: 2}}
