-- decl's types, rels, structs and facts.
BEGIN;
\i sql/decl/setup.psql

CREATE FUNCTION columns(regclass) RETURNS text LANGUAGE sql RETURN (
    SELECT string_agg(concat_ws(' ', attname, format_type(atttypid, NULL),
                                CASE WHEN attnotnull THEN 'not null' END,
                                '/* ' || col_description(attrelid, attnum) || ' */'), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = $1 AND attnum > 0);
CREATE FUNCTION keys(regclass) RETURNS text LANGUAGE sql RETURN (
    SELECT string_agg(pg_get_constraintdef(oid), ', ' ORDER BY contype DESC, conkey)
    FROM pg_constraint WHERE conrelid = $1 AND contype <> 'n');

-- A type may refer to itself, and to one that is declared later.
\set schema 'use std::core::*;\n/// A beast of burden.\n//// not a doc\n'
\set schema :schema 'pub kind PackMule {\n/// In kilograms.\n mut load: Real?, mother: PackMule?, driver: Driver?,\n'
\set schema :schema 'home: Hut?, gear: [String]?, badge: Badge? }\n'
\set schema :schema 'pub type Driver { id: Nat, born: Date }\nstruct Badge { text: String, by: Driver }\n'
\set schema :schema 'rel Carries(mule: PackMule, to: Hut) { since: DateTime? };;\n'
\set schema :schema 'fact PackMule(bess); fact Driver(7, "1990-01-31"); fact Carries(bess, 2);'
SELECT dql.define(:'schema');
SELECT dql.define(:'schema');
SELECT t, columns(t), keys(t), obj_description(t, 'pg_class')
FROM unnest('{pack_mule,driver,carries,badge}'::regclass[]) t;
SELECT kind, name FROM dql.entities WHERE notation = 'decl' ORDER BY name COLLATE "C";
SELECT found('select { m.id, h.name } from m: PackMule, m.Carries(h)');
SELECT * FROM driver;

-- What is there is adopted, and gains what it lacks.
SELECT dql.define('pub type Hut { name: String, beds: Int?, valley: Valley?, built: Int? }');
SELECT columns('hut');
SELECT refusal(q, define => true) FROM unnest(ARRAY[
    'pub type Hut { beds: String? }',
    'pub type Hut { beds: Int }',
    'rel Trail(from: Hut, to: Hut);',
    'pub type T { a: Int, a: Int }',
    'pub type T { v: Visited }',
    'pub type T { m: Map<Int, Int> }',
    'pub type T { a: Nowhere }',
    'struct S { inner: S }',
    'rel R(a: Hut?);',
    '#[strict] pub type T;',
    '#[world(open)] struct S { a: Int }',
    '#[world(open)] #[world(closed)] pub type T;',
    '#[world] pub query q() -> Int { select 1 }']) q;

-- Facts.
SELECT dql.run('fact visited(2, 5); fact visited(2, 5); fact visited(1, 1);
    not_fact visited(2, 4); fact Valley(-4, "deep");');
SELECT count(*), count(*) FILTER (WHERE walker_id = 2) FROM visited;
SELECT columns('not_visited'), keys('not_visited'), * FROM not_visited;
SELECT * FROM valley WHERE id < 0;
CREATE VIEW big AS SELECT id FROM hut;
SELECT refusal(q) FROM unnest(ARRAY[
    'fact visited(2, 4);',
    'not_fact visited(1, 3);',
    'fact visited(1);',
    'fact visited(1, 99);',
    'fact visited(ines, 1);',
    'fact visited(true, 1);',
    'fact Big(1);',
    'fact Visitted(1, 1);']) q;

-- A fact is not rounded.
SELECT refusal('fact visited(1, 1.5);');
ROLLBACK;
