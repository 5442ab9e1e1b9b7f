-- Declarations create what is missing and adopt what is there, in any notation.
CREATE SCHEMA declaring;
SET search_path = declaring;
CREATE VIEW shape AS
SELECT line COLLATE "C" FROM (
	SELECT conname || ': ' || pg_get_constraintdef(oid) FROM pg_constraint
	WHERE connamespace = 'declaring'::regnamespace AND conname LIKE 'hive%' AND contype <> 'n'
	UNION ALL
	SELECT indexdef FROM pg_indexes WHERE schemaname = 'declaring' AND tablename = 'hive') AS s (line)
ORDER BY 1;

-- Every notation's tables, which the others then use.
\set schema 'node Meadow { name: String @key @index  acres: U32? @unique  soil: enum(clay, loam)? }\n'
\set schema :schema 'edge Borders: Meadow -> Meadow\n'
\set schema :schema 'scalar type Grade extending enum<light, dark>;\n'
\set schema :schema 'type Honey { required jar: str { constraint exclusive; } grade: Grade; multi from: Meadow; }\n'
\set schema :schema 'pub type Keeper { name: String?, plot: Meadow? }\n'
\set schema :schema 'pub rel Likes(who: Keeper, what: Honey);\n'
\set schema :schema '@schema Sale { id: int, price: int(min: 1) = 5, code: string(unique)? }\n'
\set schema :schema 'db.createTable(Sale)'
SELECT dql.define(:'schema');
SELECT dql.run($$
	insert Meadow { name: "top" }
	@insert(Keeper |< id: "k" |< plot: "top" .)
	_(jar @ "j1") |> insert!(honey(*))(*);
	match { $k: Keeper  $k plot $m } return { $k.id, $m.name }
$$);

-- Repeating them runs no DDL, so it works even in a transaction that may not write.
BEGIN READ ONLY;
SELECT dql.define(:'schema');
COMMIT;

-- What SQL made is adopted under any name, and only what is missing is added.
CREATE TABLE hive (number int PRIMARY KEY, queen_name varchar(20), frames smallint, site text,
	CONSTRAINT hive_mine UNIQUE (site, queen_name));
CREATE INDEX hive_wide ON hive (frames, number);
INSERT INTO hive VALUES (7, 'Ada', 10, 'top'), (9, 'Bea', 0, 'top');
SELECT dql.define($$
	node Hive { queenName: String  frames: I32? @index  site: String?  swarmed: Date?
		@unique(queenName, site) }
$$);
SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute
WHERE attrelid = 'hive'::regclass AND attnum > 0 ORDER BY attnum;
TABLE shape;

-- What is added checks the rows, and a failure leaves nothing behind.
\set VERBOSITY terse
SELECT dql.define('node Hive { colour: String?  frames: I32?  @range(frames, 1..) }');
SELECT dql.define('node Hive { colour: String?  site: String? @unique }');
SELECT dql.define('node Hive { colour: String }');
\set VERBOSITY default
SELECT count(*) FROM dql.model WHERE type = 'hive' AND member = 'colour';

-- Conflicts name the difference.
SELECT dql.define('node Hive { frames: Date? }');
SELECT dql.define('node Hive { site: String @key }');
SELECT dql.define('pub type Keeper { plot: Keeper? }');
SELECT dql.define('node Shape { line: String? }');
SELECT dql.define('node Grade { name: String? }');
SELECT dql.define('struct Hive { number: Int }');
SELECT dql.define('scalar type Grade extending enum<dark, light>;');
SELECT dql.define('@schema Sale { price: int = 6 }  db.createTable(Sale)');

-- A new identity starts after the rows that are there.
CREATE TABLE frame (id int PRIMARY KEY);
INSERT INTO frame VALUES (3), (41);
SELECT dql.run('@schema Frame { id: int }  db.createTable(Frame)  @insert(Frame ?-> id)');

-- Enums and structs gain members.
SELECT dql.define('scalar type Grade extending enum<clear, light, amber, dark>;');
SELECT enum_range(NULL::grade);
SELECT dql.define('struct Label { text: String }');
SELECT dql.define('struct Label { text: String, size: Int }');
SELECT ROW('big', 3)::label;

-- Renaming keeps the rows, and can be repeated.
\set renamed 'node Skep @rename_from("Hive") { queen: String @rename_from("queenName") }'
SELECT dql.define(:'renamed');
SELECT dql.define(:'renamed');
SELECT number, queen FROM skep ORDER BY 1;

-- Names are data.
SELECT dql.define($$
	/// It's a \ comment.
	pub type `a"; b` { `select`: String, `c d`: Int? }
$$);
SELECT member, obj_description('"a""; b"'::regclass) FROM dql.model WHERE type = 'a"; b';

SET client_min_messages = warning;
DROP SCHEMA declaring CASCADE;
