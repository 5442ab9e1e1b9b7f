"""Every notation in databases that are not UTF-8."""

import psycopg2
import pytest

import declarations
from client import fails


@pytest.fixture
def latin1(new_database):
    db = new_database("TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'")
    db.sql("""CREATE TABLE "sjö" (id integer PRIMARY KEY, "längd" integer, namn text);
              INSERT INTO "sjö" VALUES (1, 150, 'Vänern'), (2, 135, 'Vättern'), (3, 3, 'Å')""")
    return db


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII", "EUC_JP"])
def test_every_kind_of_definition(new_database, encoding):
    db = declarations.load(new_database(f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"))
    declarations.check_reads(db)
    declarations.check_constraints(db)


@pytest.mark.parametrize("text", [
    'sjö(*), namn = "Vänern", namn = $wanted |> (längd)',
    'select { s.`längd` } from s: `sjö` where s.namn == "Vänern", s.namn == wanted',
    '@query(sjö | namn == "Vänern" | namn == {wanted} ??-> längd)',
])
def test_names_strings_and_parameters(latin1, text):
    assert latin1.run(text, wanted="Vänern") == [{"längd": 150}]


def test_escapes_are_converted(latin1):
    assert latin1.names('_(s @ b64:"w6U=")') == ["å"]
    latin1.define(r"scalar type Vowel extending str { constraint one_of('\u00e5'); }")
    assert latin1.value("SELECT 'å'::vowel") == "å"
    for euro_sign in ['_(s @ b64:"4oKs")',
                      r"scalar type Coin extending str { constraint one_of('\u20ac'); }"]:
        with pytest.raises(psycopg2.Error, match="LATIN1"):
            latin1.run(euro_sign)


def test_patterns_match_characters(latin1):
    latin1.define("""type Sjö { namn: str {
        constraint regexp('^(V.[a-z]+|.)$') { errmessage := 'Ogiltigt namn på {__subject__}.'; }
        constraint max_len_value(7); } }""")
    latin1.sql("""INSERT INTO "sjö" VALUES (4, 1, 'Ö')""")
    with fails("23514", "Ogiltigt namn på namn."):
        latin1.sql("""INSERT INTO "sjö" VALUES (5, 1, 'Öö')""")
    assert latin1.run("sjö(*), id = 3 |> (/^l.ngd$/)") == [{"längd": 3}]


def test_load(latin1):
    latin1.define("node Lake { name: String @key }")
    latin1.sql("SELECT dql.load(%s)", r"""{"type": "Lake", "data": {"name": "Mälaren"}}
                                          {"type": "Lake", "data": {"name": "Hj\u00e4lmaren"}}""")
    assert latin1.names('match { $l: Lake  $l.name contains "äl" } return { $l.name }') == [
        "Hjälmaren", "Mälaren"]


def test_caret_counts_characters(latin1):
    text = 'sjö(*), namn = "åäö" |> (längdd)'
    with pytest.raises(psycopg2.Error) as error:
        latin1.run(text)
    assert int(error.value.diag.internal_position) == text.index("längdd") + 1
    assert "längd" in error.value.diag.message_hint
