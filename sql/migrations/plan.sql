-- dql.plan and dql.migrate
\i sql/migrations/setup.psql

\set v1 'type Grove { required name: str { constraint exclusive; } } type Tree { required tag: str { constraint max_len_value(4); } age: int32 { default := 0; constraint min_value(0); } grove: Grove; }'
SELECT plan(:'v1');
SELECT count(*) FROM pg_class WHERE relnamespace = 'regress_orchard'::regnamespace;
SELECT count(*) FROM dql.migrate(:'v1');
INSERT INTO tree (id, tag, age) VALUES ('00000000-0000-0000-0000-000000000001', 'a1', 7);

-- a plan of changes to what exists needs no writable transaction, and locks against nobody
\set v2 'type Grove { name: str; } type Tree { required tag: str { constraint max_len_value(9); } age: int64 { default := 1; constraint min_value(0); } grove: Grove { on target delete allow; } girth: float64; index on (.girth); }'
BEGIN READ ONLY;
SELECT plan(:'v2');
SELECT DISTINCT mode FROM pg_locks JOIN pg_class c ON c.oid = relation
WHERE pid = pg_backend_pid() AND relnamespace = 'regress_orchard'::regnamespace AND mode <> 'AccessShareLock';
ROLLBACK;
SELECT sql FROM dql.plan(:'v2') WHERE change LIKE '%column%';
SELECT array_agg(p) = (SELECT array_agg(m) FROM dql.migrate(:'v2') m) FROM dql.plan(:'v2') p;
SELECT plan(:'v2');
INSERT INTO tree (tag) VALUES ('long tag') RETURNING tag, age;

-- drift is put back, and what SQL added stays
ALTER TABLE tree ALTER age SET DEFAULT 5, ALTER tag DROP NOT NULL, ADD note text, ADD CONSTRAINT own CHECK (age < 900);
DROP INDEX tree_idx;
CREATE INDEX by_note ON tree (note, age);
SELECT migrate(:'v2');

-- losses are refused before anything is done
\set v3 'type Tree { required tag: str; age: int64; width: float64; }'
SELECT migrate(:'v3');
SELECT migrate(:'v3', true);
SELECT tag, age, note FROM tree ORDER BY tag;
SELECT to_regclass('by_note'), to_regclass('grove'), count(*) FROM pg_constraint WHERE conname = 'own';

-- a step that fails names its row, and undoes the steps before it
SELECT migrate('type Tree { required tag: str; age: int64 { constraint max_value(5); } width: float64; crop: int32; }');
DELETE FROM tree WHERE age = 1;
SELECT migrate('type Tree { required tag: str; age: int64; required width: float64; crop: int32; }');
SELECT plan(:'v3');

-- a wider bound reads no row
CALL start('type Tree { age: int32 { constraint min_value(3); constraint max_value(5); } tag: str { constraint max_len_value(2); } }');
INSERT INTO tree (age) VALUES (4);
BEGIN;
SELECT seq_scan AS before FROM pg_stat_xact_user_tables WHERE relid = 'tree'::regclass \gset
SELECT migrate('type Tree { age: int32 { constraint min_value(1); constraint max_value(50); } tag: str { constraint max_len_value(20); } }');
SELECT seq_scan - :before FROM pg_stat_xact_user_tables WHERE relid = 'tree'::regclass;
COMMIT;
SELECT bool_and(convalidated) FROM pg_constraint WHERE conrelid = 'tree'::regclass;

-- many checks are added at once, and each holds as if it had been added alone
SELECT string_agg(format('constraint expression on (.age != %s);', n), ' ') AS checks FROM generate_series(101, 140) AS n \gset
INSERT INTO tree (age) VALUES (50);
SELECT attempt(format('SELECT dql.define(%L)', 'type Tree { constraint expression on (.age != 50); ' || :'checks' || ' }'));
SELECT attempt(format('SELECT dql.migrate(%L)', 'type Tree { age: int32; tag: str; ' || :'checks' || ' }'));
SELECT count(*), bool_and(convalidated) FROM pg_constraint WHERE conrelid = 'tree'::regclass AND contype = 'c';
SELECT attempt('INSERT INTO tree (age) VALUES (140)');

-- a text speaks only for its own notations; an adopted table stays, less what was added to it
CREATE TABLE shed (no int PRIMARY KEY, size int);
SELECT dql.define('type Shed { size { constraint min_value(1); } colour: str; }  node Crate { code: String @key }  old(*) :- shed(*)');
SELECT migrate('module regress_orchard { }', true);
SELECT relname FROM pg_class WHERE relnamespace = 'regress_orchard'::regnamespace AND relkind IN ('r', 'v') ORDER BY 1;
INSERT INTO shed VALUES (1, 0) RETURNING *;

-- only declarations and definitions
SELECT migrate('type Tree; tree(*)');
SELECT migrate('type Tree { age: int32; } alter type Tree alter property age drop constraint min_value(1);');
SELECT count(*) FROM dql.plan('');

-- dql.define keeps the stricter rule, and says so
CALL start('type Tree { required tag: str { constraint max_len_value(2); } }  node Crate { code: String @key  kg: I32  @range(kg, 0..9) }');
SELECT dql.define('type Tree { tag: str { constraint max_len_value(20); } }');
SELECT dql.define('node Crate { code: String @key  kg: I32?  @range(kg, 0..99) }');

-- lint sees what a text declares, and changes and locks nothing
BEGIN READ ONLY;
SELECT r ->> 'status', r ->> 'error'
FROM jsonb_array_elements(dql.lint('type Tree { height: int32; } tree(*) |> (height)  tree(*) |> (depth)') -> 'results') AS r;
ROLLBACK;

\i sql/migrations/teardown.psql
