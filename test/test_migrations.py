"""Migrating a random schema, with rows, to a random edit of it gives what the edit gives in an
empty database, keeps every value that still has a place, and leaves nothing to plan."""

import os
import re
from random import Random

import psycopg2
import pytest

from schemas import HELD_LABEL, NOTATIONS, Editor

SEEDS = range(int(os.environ.get("MIGRATION_SEEDS", 4)))
EDITS_PER_SEED = 5

# Everything in the schema but the names of constraints, indexes and triggers.
SHAPE = r"""
    WITH t AS (SELECT oid, relname, relkind FROM pg_class
               WHERE relnamespace = 'here'::regnamespace AND relkind IN ('r', 'v'))
    SELECT concat_ws(' ', relname, relkind, obj_description(oid, 'pg_class'),
                     (SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = oid)) FROM t
    UNION ALL
    SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull,
                     attidentity, attgenerated, pg_get_expr(adbin, adrelid),
                     col_description(t.oid, attnum))
    FROM t JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped
         LEFT JOIN pg_attrdef ON (adrelid, adnum) = (t.oid, attnum)
    UNION ALL
    SELECT concat_ws(' ', nullif(conrelid, 0)::regclass, nullif(contypid, 0)::regtype,
                     replace(pg_get_constraintdef(oid), conname, ''))
    FROM pg_constraint WHERE connamespace = 'here'::regnamespace AND contype IN ('c', 'f', 'p')
    UNION ALL
    SELECT relname || regexp_replace(pg_get_indexdef(indexrelid), 'INDEX .* USING', '')
    FROM t JOIN pg_index ON indrelid = t.oid
    UNION ALL
    SELECT relname || regexp_replace(pg_get_triggerdef(g.oid), 'TRIGGER .*? (AFTER|BEFORE)', '\1')
    FROM t JOIN pg_trigger g ON tgrelid = t.oid AND NOT tgisinternal
    UNION ALL
    SELECT concat_ws(' ', typname, nullif(typbasetype, 0)::regtype,
                     (SELECT array_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum
                      WHERE enumtypid = y.oid))
    FROM pg_type y WHERE typnamespace = 'here'::regnamespace AND typtype IN ('d', 'e')
    UNION ALL
    SELECT proname FROM pg_proc WHERE pronamespace = 'here'::regnamespace
                                      AND proname NOT LIKE 'schema %'"""


def shape(db):
    """Less what may stay though a new schema does without: key tables, and an index beside a
    unique one."""
    lines = [re.sub(r"(REFERENCES \w+?)__keys__(.*?)( DEFERRABLE)?$", r"\1\2", line)
             for line in db.column(SHAPE)]
    plain = {line.replace("CREATE UNIQUE", "CREATE") for line in lines if "CREATE UNIQUE" in line}
    return sorted(line.removesuffix(" DEFERRABLE") for line in lines
                  if "__keys__" not in line and "copy_keys" not in line and line not in plain)


def migrate(db, text):
    return db.sql("SELECT change, sql FROM dql.migrate(%s, allow_loss => true)", text)


def shape_when_new(db, text):
    db.sql("BEGIN; ALTER SCHEMA here RENAME TO aside; CREATE SCHEMA here")
    migrate(db, text)
    result = shape(db)
    db.sql("ROLLBACK")
    return result


def add_rows(db, notation, schema, counter):
    """Gives each type an object, with every member set; a link leads to an earlier object."""
    made = {}
    for type in schema.types:
        number = next(counter)
        values = {"id": f"00000000-0000-0000-0000-{number:012}" if notation.inherits else number}
        for _, member in type.all_members():
            value = {"label": HELD_LABEL, "link": made.pop(member.target, None)}.get(
                member.type, number)
            if value is not None and notation.column(member):
                values[member] = value
        single = {key if key == "id" else notation.column(key): str(value)
                  for key, value in values.items() if key == "id" or not key.multi}
        db.sql(f"INSERT INTO {type.table} ({', '.join(single)}) VALUES %s", tuple(single.values()))
        for owner, member in type.all_members():
            if member.multi and member in values:
                db.sql(f"INSERT INTO {owner.table}__{member.name} (source, target) VALUES %s",
                       (values["id"], str(values[member])))
        made[type] = values["id"]


def stored_values(db, notation, schema):
    """For each type's and member's number, the pairs of an object and a value, as text."""
    result = {}
    for type in schema.types:
        result[type.number, None] = set(db.sql(f"SELECT id::text FROM ONLY {type.table}"))
        for owner, member in type.all_members():
            if notation.column(member):
                rows = (f"target::text FROM ONLY {type.table} "
                        f"JOIN {owner.table}__{member.name} ON source = id" if member.multi else
                        f"{notation.column(member)}::text FROM ONLY {type.table}")
                result[type.number, member.number] = {
                    row for row in db.sql(f"SELECT id::text, {rows}") if row[1] is not None}
    return result


def is_refused_by_rows(error):
    return error.pgcode in ("23502", "23503", "23505")


def check_edit(db, notation, before, after):
    """Returns whether the rows allowed it."""
    text = notation.text(after)
    old_shape, old_values = shape(db), stored_values(db, notation, before)
    try:
        plan = db.sql("SELECT change, sql FROM dql.plan(%s)", text)
        assert shape(db) == old_shape
        assert migrate(db, text) == plan
    except psycopg2.Error as error:
        assert is_refused_by_rows(error), error
        assert (shape(db), stored_values(db, notation, before)) == (old_shape, old_values)
        return False

    assert db.sql("SELECT change, sql FROM dql.plan(%s)", text) == []
    assert shape(db) == shape_when_new(db, text)
    filled = {member.number for type in after.types for member in type.members
              if (member.required and member.default and notation.inherits)
              or member.type == "link" and member.policy}
    for key, values in stored_values(db, notation, after).items():
        if key in old_values and key[1] not in filled:
            assert values == old_values[key], key
    return True


@pytest.mark.parametrize("name", NOTATIONS)
@pytest.mark.parametrize("seed", SEEDS)
def test_random_edits(new_database, name, seed):
    notation = NOTATIONS[name]
    editor = Editor(Random(seed), notation)
    counter = iter(range(10, 100))
    db = new_database()
    db.sql("CREATE SCHEMA here; SET search_path = here")
    schema = editor.schema()
    migrate(db, notation.text(schema))
    done = 0
    while done < EDITS_PER_SEED:
        if done % 2 == 0:
            add_rows(db, notation, schema, counter)
        while True:
            edited = editor.edited(schema)
            print(f"-- from\n{notation.text(schema)}\n-- to\n{notation.text(edited)}")
            if check_edit(db, notation, schema, edited):
                break
        schema = edited
        done += 1


def columns_and_keys(db):
    return sorted(db.column("""
        SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod),
                         attnotnull)
        FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
        WHERE relnamespace = 'here'::regnamespace AND relkind = 'r' AND attnum > 0
              AND NOT attisdropped
        UNION ALL
        SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace = 'here'::regnamespace AND contype IN ('f', 'p')"""))


@pytest.mark.parametrize("name", NOTATIONS)
@pytest.mark.parametrize("seed", SEEDS)
def test_export_makes_the_schema_again(new_database, name, seed):
    """All of it for sdl; for the others, whatever the export has no remark on."""
    notation = NOTATIONS[name]
    editor = Editor(Random(seed), notation)
    old, new = new_database(), new_database()
    for db in old, new:
        db.sql("CREATE SCHEMA here; SET search_path = here")
    migrate(old, notation.text(editor.edited(editor.schema())))
    [text] = old.column("SELECT dql.export()")
    print(text)
    assert old.sql("SELECT change, sql FROM dql.plan(%s)", text) == []

    migrate(new, text)
    assert new.sql("SELECT change, sql FROM dql.plan(%s)", text) == []
    assert new.column("SELECT dql.export()") == [re.sub(r"(?m)^#.*\n", "", text)]
    if name == "sdl":
        assert shape(new) == shape(old)
    elif "no primary key" not in text:
        assert columns_and_keys(new) == columns_and_keys(old)
