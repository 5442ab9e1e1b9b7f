-- Tokens, literals, names, and where a statement ends.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

-- Comments
SELECT show($$port(*) // all
    (/* but
        one */), id = 1 -- that one
    |> (town, "--" ++ "//" as marks)$$);
SELECT show($$port(*) (/* never closed$$);

-- Literals
SELECT show($$_(a, b, c, d, e, f @ 0xff, 0o10, 1e2, -2147483648, 9999999999, +1.50) ^$$);
SELECT show($$_(a, b, c, d @ 'it''s', """a "b" c""", b64:"c2FpbA==", "\n")$$);
SELECT show($$_(a @ b64:"/w==")$$);
SELECT show($$_(t, f, n @ TRUE, False, NULL)$$);
SELECT show($$port(*), id = 1 |> (:"{town}\t\q{id + 1}\Q\\" as a, :"""say "{upper:(town)}"""" as b, :"" as c)$$);
SELECT show($$port(*), id = 3 |> (:"{coalesce:(coast, "}none{")}" as a, :"<{:"{id}"}>" as b, :"{id}" as c)$$);
SELECT show($$port(*) |> (:"\z")$$);
SELECT show($$port(*) |> (:"{town")$$);
SELECT show($$port(*) |> (:"{#}")$$);

-- Names
CREATE TABLE "TideTable" ("HighWater" int, "low water" int, "select" int, "höhe" int);
INSERT INTO "TideTable" VALUES (5, 1, 0, 2);
CREATE TABLE dry_dock (bay_number int);
INSERT INTO dry_dock VALUES (7);
SELECT show($$tidetable(*), HIGHWATER > 1 AND select IS NOT NULL |> (highwater, `low water` AS `"x"; --`, höhe)$$);
SELECT show($$DryDock(*) |> (BayNumber)$$);
SELECT show($$port(*) |> (town as null)$$);
SELECT show($$port(*), id = 1 |> (town as `null`, id as as, id as in, id as desc) |> #(desc desc) |> (`null`, as, in)$$);
SELECT show($$port(*) |> (id as a_name_that_is_longer_than_the_sixty_three_bytes_postgresql_keeps)$$);
CREATE TABLE under (n int);
INSERT INTO under VALUES (1);
SELECT show($$under(*)$$);
SELECT show($$port (*)$$);
SELECT show($$port(*) |> (upper(town))$$);

-- No precedence
SELECT show($$trip(*), days + 1 * 2 > 3$$);
SELECT show($$trip(*), days * 2 > 3$$);
SELECT show($$trip(*), 3 < days * 2$$);
SELECT show($$trip(*), days + 1 in (3; 5)$$);
SELECT show($$trip(*), cargo /-> upper:() = "OAK"$$);
SELECT show($$trip(*), trip_id = 10 |> (100 - days - 6 as a, 64 / days / 2 as b, days - -1 as c, -(-days) as d)$$);
SELECT show($$trip(*), (days, fee) > 3$$);

-- Statements
SELECT show($$port(*), id = 1 ship(*), id = 2 |> (name)$$);
SELECT show($$port(*) |> (id); ship(*) |> (id)$$);
SELECT show($$port(*);; _(last @ 1);$$);
SELECT show($$port(*), id = 1
    /* a comment of another notation */ _(last @ 2)$$);
SELECT show($$port(*) |> (town) junk$$);
SELECT show($$_(n @ 1) : one$$);
SELECT show($$port(*), id > 1 : late(*)$$);
SELECT show($$$$);

-- Text saved on Windows, and text from a word processor
SELECT show(U&'\FEFF' || E'port(*), -- first\r\n  id = 1\r\n  |> (town, """a\r\nb""" as s)\r\n')
    = show(E'port(*), id = 1 |> (town, """a\nb""" as s)');
SELECT show($$port(*), town = “kiel”$$);
SELECT show($$port(*), town = ‘kiel’$$);

-- What is left out
SELECT show($$port(*) ^^$$);
SELECT show($$port(*) |*> (id)$$);
SELECT show($$port(*) qua p$$);
SELECT show($$ns/port(*)$$);
SELECT show($$a^b(*)$$);
SELECT show($$ns::(*)$$);
SELECT show($$p(*) -: port(*)$$);
SELECT show($$std::string.words(*)$$);
SELECT show($$sys::other.things(*)$$);

-- The caret points into the user's text
SELECT dql.run($$port(*), town = "kiel"
    |> (town, caost)$$);
SELECT dql.run($$port(*) |> (:"é {twon}")$$);
SELECT dql.run($$port(*), town > id$$);
SELECT dql.run($$port(*) |> %(coast ~> town)$$);

-- Habits from SQL get the form that takes their place
SELECT show(source) FROM unnest(ARRAY[
    'port(*), id<>1', 'port(*), town like "b%"', 'port(*), not id = 1', 'port(*) where id = 1',
    'port(*), limit 2', 'port(*), #(id) desc', 'port(*) |> (id::text)', 'port(*) |> (town || coast)',
    'port(*) ~> count:(distinct coast)', 'port(*) |> (ifnull:(coast, "none"))', 'port(*), id in town',
    'port(*) ~> count:(*), sum:(id)', 'ship(*), ship(*), id = 1', 'port(*) : like  like(*) ~> count:(*)'
]) AS source;

ROLLBACK;
