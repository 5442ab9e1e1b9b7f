"""The database of ferries.sql, and the same work on it in each notation."""

from pathlib import Path

from client import Client

# The harbours deeper than the parameter "least".
READS = {
    "pipeline": "harbour(*), depth > $least |> (name)",
    "decl": "select { h.name } from h: Harbour where h.depth > least",
    "match": "match { $h: Harbour  $h.depth > $least } return { $h.name as name }",
    "objects": "@query(harbour | depth > {least} ??-> name)",
}
DEEPER_THAN_10 = ["Alvik", "Caldey", "Eide"]

# The other harbours that ferries lead to from Alvik.
TRAVERSALS = {
    "pipeline": """
        ferry(*), origin = 1 |> (destination as id) : reached
        reached(*) as r, ferry(*) as f, f.origin = r.id |> (f.destination as id) : reached
        reached(*) as r, harbour(*) as h, h.id = r.id, h.id != 1 |> (name)""",
    "decl": "select { b.name } from a: Harbour, a.id == 1, a.ferry+(b: Harbour), b != a",
    "decl paths": """
        select { b.name } from a: Harbour, a.id == 1, a.ferry+(b: Harbour) as p shortest, b != a""",
    "match": "match { $a: Harbour { id: 1 }  $a ferry{1,9} $b } return { $b.name as name }",
}
BEYOND_ALVIK = ["Brevik", "Caldey", "Dunmore", "Eide"]
TRAVERSAL_MODES = ["auto", "indexed", "csr"]

# Sets Brevik's depth to the parameter "metres".
UPDATES = {
    "pipeline": "harbour!!(*), id = 2 |> $$($metres as depth) |> update!(harbour(*))(*)",
    "match": "update Harbour set { depth: $metres } where id = 2",
    "objects": "@update(harbour | id == 2 |< depth: {metres} .)",
}


def create_database(server, name, options=""):
    admin = Client(server)
    admin.sql(f"CREATE DATABASE {name} OWNER owner {options}")
    Client(server, name).sql("CREATE EXTENSION dql")
    return Client(server, name, "owner")


def load(db):
    db.sql(Path(__file__).with_suffix(".sql").read_text())
    return db


def create_reader(db, notation, attributes=""):
    """Makes the function deeper(least) from one of READS."""
    db.sql(f"""CREATE OR REPLACE FUNCTION deeper("least" integer) RETURNS TABLE (name text)
               {attributes} LANGUAGE dql AS %s""", READS[notation])
