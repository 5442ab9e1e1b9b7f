-- sdl for tables that exist: other keys, column names and PostgreSQL's types
\i sql/migrations/setup.psql
CREATE FUNCTION regress_migrations.shape(t regclass) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT string_agg(concat_ws(' ', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'required' END,
                                CASE WHEN attidentity <> '' THEN 'identity' END), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = t AND attnum > 0 AND NOT attisdropped
    UNION ALL (SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = t AND contype IN ('p', 'f') ORDER BY 1)
$$;
CREATE FUNCTION regress_migrations.define(source text) RETURNS text LANGUAGE sql
    RETURN attempt(format('SELECT dql.define(%L)', source));

-- an id of another type, which links take, though they come first
\set text 'type Crate { tree: Tree; multi pickers: Picker; } type Tree { required id: int32 { default := identity; } } type Picker { id: pg::varchar(3); }'
SELECT define(:'text'), define(:'text');
SELECT plan(:'text');
SELECT shape(t) FROM unnest('{tree,picker,crate,crate__pickers}'::regclass[]) t;
INSERT INTO tree DEFAULT VALUES RETURNING id;
INSERT INTO crate (tree_id) VALUES (1);
SELECT define('type Tree { age: int32; } type Graft { tree: Tree; }');
SELECT shape('graft');
SELECT define('type Tree { id: str; }');
SELECT define('type Picker { id: pg::varchar(4); }');
SELECT define('type Crate { id: int64; }');
-- a wider id takes its links along
SELECT migrate(replace(:'text', 'int32', 'int64'), true);
SELECT tree_id, pg_typeof(tree_id) FROM crate;

-- a key of other columns, and links to it
\set text 'type Spot { row: str; place: int32; constraint key on ((.row, .place)); } type Tree { required spot: Spot { constraint exclusive; on target delete delete source; } spare: Spot; } type Graft { tree: Tree; year: int16; constraint key on ((.tree, .year)); }'
CALL start(:'text');
SELECT shape(t) FROM unnest('{spot,tree,graft}'::regclass[]) t;
SELECT define(:'text'), define('type Tree { age: int32; }');
SELECT plan(:'text');
INSERT INTO spot VALUES ('a', 1);
INSERT INTO tree (spot_row, spot_place) VALUES ('a', 1);
SELECT attempt($$INSERT INTO tree (spot_row, spot_place) VALUES ('a', 1)$$);
-- the link's columns follow its name, and those of the key
SELECT migrate($$type Spot { line: str { renamed_from := 'row'; } place: int32; constraint key on ((.line, .place)); }
  type Tree { required site: Spot { renamed_from := 'spot'; constraint exclusive; on target delete delete source; } }$$, true);
SELECT site_line, site_place FROM tree;
DELETE FROM spot;
SELECT count(*) FROM tree;

-- from the usual key to another, and back
CALL start('type Tree { required tag: str; }');
INSERT INTO tree (tag) VALUES ('a');
SELECT define('type Tree { constraint key on (.tag); }');
SELECT migrate('type Tree { required tag: str; constraint key on (.tag); }', true);
SELECT shape('tree');
SELECT migrate('type Tree { required tag: str; }');
SELECT shape('tree');

-- subtypes have their parent's key
CALL start('scalar type Tag extending sequence; abstract type Plant { id: Tag; } type Tree extending Plant; type Bush extending Plant; type Stake { plant: Plant; }');
INSERT INTO tree DEFAULT VALUES RETURNING id;
INSERT INTO bush DEFAULT VALUES RETURNING id;
SELECT attempt('INSERT INTO stake (plant_id) VALUES (2)'), attempt('INSERT INTO stake (plant_id) VALUES (3)');

-- a column under another name
CALL start($$type Picker { boss: Picker { column := 'reports_to'; } name: str { column := 'Full Name'; } chief := .boss.name; }$$);
SELECT shape('picker');
SELECT define('type Picker { boss: Picker; age: int32; }');
SELECT define($$type Picker { boss: Picker { column := 'other'; } }$$);
SELECT migrate($$type Picker { boss: Picker; name: str { column := 'name'; } age: int32; chief := .boss.name; }$$);

-- PostgreSQL's types
CALL start($$scalar type Cost extending pg::numeric(6, 2);
  type Scale { at: pg::timestamp(0); addr: pg::inet; drift: pg::"double precision"; tags: array<pg::varchar(3)>; cost: Cost;
               rounded := <pg::numeric(4, 1)>.drift; }$$);
SELECT shape('scale');
SELECT define('type Scale { at: pg::timestamp(0); note: str; }');
SELECT define('type Scale { at: pg::timestamp(3); }');
SELECT define('type Other { x: pg::nothing; }');
SELECT define('type Other { x: pg::"int); DROP TABLE scale; --"; }');
SELECT define('type Other { x: pg::void; }');

-- the user's own names win
SELECT define('abstract constraint key { using (__subject__ > 0); } type Lock { n: int32 { constraint key; } }');
SELECT attempt('INSERT INTO lock (n) VALUES (0)');
SELECT define('module pg { scalar type inet extending int16; } type Host { addr: pg::inet; }');
SELECT shape('host');
DROP SCHEMA pg CASCADE;

-- what is refused
CALL start('type Spot { row: str; place: int32; constraint key on ((.row, .place)); }');
SELECT define(source) FROM unnest(ARRAY[
    'type T { id: uuid; }',
    'type T { optional id: int32; }',
    'type T { multi id: int32; }',
    'type T { n: str { default := identity; } }',
    'type T { id: int32 { default := identity; } } type U extending T;',
    'type T { id: int32; } type U { id: str; } type V extending T, U;',
    'type T { n: int32; } type U extending T { constraint key on (.n); }',
    'type T { n: int32; constraint key on (.n + 1); }',
    'type T { n: int32; constraint key on ((.n, .n)); }',
    'type T { n: int32 { constraint key; } }',
    'type T { n: int32; m: int32; constraint key on (.n); constraint key on (.m); }',
    'type T { t: T; constraint key on (.t); }',
    'type T { multi spots: Spot; }',
    'type T { spot: Spot; row := .spot.row; }',
    'type T { spot: Spot; spot_row: str; }',
    $$type T { spot: Spot { column := 'x'; } }$$,
    'alter type Spot { drop constraint key on ((.row, .place)); }']) AS source;
\i sql/migrations/teardown.psql
