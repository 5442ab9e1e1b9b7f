-- Renaming, retyping and moving members
\i sql/migrations/setup.psql

CALL start($$
    type Grove { required name: str { constraint exclusive; } trees := count(.<grove[is Tree]); }
    type Tree { tag: str { constraint max_len_value(4); } grove: Grove; multi marks: str; index on (.tag); }
$$);
INSERT INTO grove (name) VALUES ('north');
INSERT INTO tree (tag, grove_id) SELECT '12', id FROM grove;
INSERT INTO tree__marks SELECT id, 'x' FROM tree;

-- renames keep rows, constraints and links
\set renamed 'type Grove { required name: str { constraint exclusive; } trees := count(.<plot[is Plant]); } type Plant { renamed_from := ''Tree''; label: str { renamed_from := ''tag''; constraint max_len_value(4); } plot: Grove { renamed_from := ''grove''; } multi scars: str { renamed_from := ''marks''; } index on (.label); }'
SELECT migrate(:'renamed');
SELECT dql.run('plant(*) |> (label, scars)'), dql.run('grove(*) |> (name, trees)');
SELECT attempt($$INSERT INTO plant (label) VALUES ('12345')$$);

CALL start($$ node Bin { code: String @key  kg: I32? @index }  node Van { plate: String @key }  edge Holds: Van -> Bin $$);
INSERT INTO bin VALUES ('b', 3);
SELECT migrate($$ node Crate @rename_from("Bin") { code: String @key  weight: I32? @index @rename_from("kg") }  node Van { plate: String @key }
                  edge Carries: Van -> Crate @rename_from("Holds") $$);
TABLE crate;

CALL start('pub type Bin { kg: Int }');
SELECT migrate('#[rename_from("Bin")] pub type Crate { #[rename_from("kg")] weight: Int }');

CALL start('@schema bin { id: int (auto), kg: int }  db.createTable(bin)');
SELECT migrate('@schema bin { id: int (auto), weight: int (renamedFrom: "kg", min: 1) }  db.createTable(bin)');

-- an old name may go to another member
CALL start('type Tree { a: str; }');
INSERT INTO tree (a) VALUES ('x');
SELECT migrate($$type Tree { a: bool; b: str { renamed_from := 'a'; } }$$);
SELECT a, b FROM tree;
CALL start('@schema bin { id: int (auto), weight: int (min: 1) }  db.createTable(bin)');

-- a name changed in SQL is a rename that the text has to follow
ALTER TABLE bin RENAME weight TO mass;
SELECT migrate('@schema bin { id: int (auto), weight: int (min: 1) }  db.createTable(bin)');
SELECT migrate('@schema bin { id: int (auto), mass: int (min: 1) }  db.createTable(bin)');

-- another type: by a cast, or by fill
CALL start('type Tree { tag: str; age: int32; height: float64; }');
INSERT INTO tree (id, tag, age, height) VALUES ('00000000-0000-0000-0000-000000000001', '12', 70000, 2.6);
SELECT migrate('type Tree { tag: int32; age: int32; height: float64; }');
SELECT migrate('type Tree { tag: str; age: int16; height: float64; }');
SELECT migrate('type Tree { tag: str; age: int32; height: int32; }');
SELECT migrate($$type Tree { tag: int32 { fill := <int32>.tag + 1; } age: int64; required cm: int64 { fill := <int64>(.height * 100); } }$$, true);
SELECT tag, age, cm FROM tree;

-- single to multi, and back
CALL start('type Bee; type Tree { tag: str; bee: Bee; }');
INSERT INTO bee DEFAULT VALUES;
INSERT INTO tree (id, tag, bee_id) SELECT '00000000-0000-0000-0000-000000000001', 'a', id FROM bee;
SELECT migrate('type Bee; type Tree { multi tag: str; multi bee: Bee; }');
INSERT INTO tree__tag SELECT id, 'b' FROM tree;
SELECT migrate('type Bee; type Tree { tag: str; bee: Bee; }');
DELETE FROM tree__tag WHERE target = 'a';
SELECT migrate('type Bee; type Tree { tag: str; bee: Bee; }');
SELECT tag, bee_id IS NOT NULL FROM tree;

-- values that move take their new type first
CALL start('type Tree { height: float64; }');
SELECT migrate('type Tree { multi height: int32; }');

-- a scalar type gains a check though it is in arrays
CALL start('scalar type Age extending int32; type Tree { rings: array<Age>; }');
INSERT INTO tree VALUES ('00000000-0000-0000-0000-000000000001', '{3,8}');
SELECT migrate('scalar type Age extending int32 { constraint max_value(5); } type Tree { rings: array<Age>; }');
SELECT migrate('scalar type Age extending int32 { constraint max_value(9); } type Tree { rings: array<Age>; }');
SELECT attempt($$UPDATE tree SET rings = '{10}'$$);

-- labels
CALL start('scalar type Fruit extending enum<pear, plum>; type Tree { fruit: Fruit; }');
INSERT INTO tree VALUES ('00000000-0000-0000-0000-000000000001', 'plum');
SELECT migrate('scalar type Fruit extending enum<fig, pear, plum>; type Tree { fruit: Fruit { default := Fruit.fig; } }');
SELECT migrate('scalar type Fruit extending enum<fig, pear>; type Tree { fruit: Fruit; }', true);
SELECT migrate('scalar type Fruit extending enum<plum, fig>; type Tree { fruit: Fruit; }', true);
SELECT fruit, enum_range(fruit) FROM tree;

-- parents
CALL start('abstract type Named { name: str { constraint exclusive; } } type Tree { age: int32; }');
INSERT INTO tree (age) VALUES (3);
SELECT migrate('abstract type Named { name: str { constraint exclusive; } } type Tree extending Named { age: int32; }');
SELECT count(*) FROM named;
SELECT migrate('abstract type Named { name: str { constraint exclusive; } } type Tree { age: int32; }', true);
SELECT (SELECT count(*) FROM named), age FROM tree;

-- a parent is gained just as it loses a required member
SELECT count(*) FROM dql.migrate('abstract type Named { required name: str; } type Tree { age: int32; }');
SELECT count(*) FROM dql.migrate('abstract type Named; type Tree extending Named { age: int32; }', true);
SELECT attname FROM pg_attribute WHERE attrelid = 'tree'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY 1;

-- a link follows a subtype out of its family, and no deletion policy takes that for a delete
CALL start('type Plant; type Tree extending Plant; type Nest { home: Plant { on target delete delete source; } }');
INSERT INTO tree DEFAULT VALUES;
INSERT INTO nest (home_id) SELECT id FROM tree;
SELECT count(*) FROM dql.migrate('type Plant; type Tree; type Nest { home: Tree { on target delete delete source; } }');
SELECT count(*) FROM nest;

\i sql/migrations/teardown.psql
