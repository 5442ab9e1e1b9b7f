-- Uses of what stored.sql holds, one to a line.  Each is rolled back, and its rows or error compared.
SELECT dql.run('harbour(*) |> open_to(*) |> #(id) |> (name)')
SELECT dql.run('labelled(*) |> #(id)')
SELECT dql.run('early(*) |> #(name)')
SELECT dql.run('early(*) |> #(name) (~~option://generation/rule/inlining/view ON~~)')
SELECT twice(4), named('e')
SELECT dql.define('twice:(x) :- x * 3'); SELECT dql.run('labelled(*) |> #(id) |> (fathoms)')
SELECT no, weight = 0.1::float8 + 0.2, pieces, each, packed = '2020-01-01 12:00+00' FROM cargo
SELECT (SELECT target FROM cargo__checked), (SELECT target FROM cargo__held_in), (SELECT count(*) FROM seal__on_cargo)
SELECT dql.run('@query(cargo ??-> no, hold.label, seal.code)')
SELECT dql.run('match { $c: Cargo  $c checks $s } return { $s.code }')
INSERT INTO locker (label) VALUES ('FORE')
INSERT INTO tank (label) VALUES ('Second')
INSERT INTO hold (label) VALUES ('Abstract')
INSERT INTO hold__marks SELECT id, 'too long' FROM tank
SELECT dql.run('insert Locker { label: "fore" }')
UPDATE cargo SET pieces = 10
UPDATE cargo SET weight = 0
UPDATE cargo SET weight = 200, pieces = 1
UPDATE cargo SET codes = ARRAY['z']
UPDATE cargo SET big = 1.5
DELETE FROM cargo__owners
DELETE FROM seal WHERE code = 's2'
DELETE FROM tank; SELECT (SELECT count(*) FROM cargo), (SELECT string_agg(code, ',') FROM seal)
WITH c AS (INSERT INTO cargo DEFAULT VALUES RETURNING id) INSERT INTO cargo__owners SELECT id, 'Jo' FROM c RETURNING target
SELECT dql.define('type Bin extending Hold;'); INSERT INTO bin (label) VALUES ('aft')
SELECT dql.define('type Cargo { note: str { constraint min_len_value(2); } }'); UPDATE cargo SET note = 'x'
SELECT dql.define('alter type Cargo alter property pieces drop constraint within(1, 9);'); UPDATE cargo SET pieces = 10 RETURNING pieces
ALTER TABLE cargo RENAME TO freight; SELECT count(*) FROM freight__owners
ALTER TABLE cargo RENAME COLUMN weight TO mass; UPDATE cargo SET mass = 0
DROP TABLE locker; SELECT count(*) FROM hold
SELECT dql.run('match { $l: Light  $l marks $b  $l.lit = datetime("2020-01-01T12:00:00Z") } return { $l.colour, $l.tags, $b.code }')
SELECT power = 0.1::float8 + 0.2 FROM light
SELECT relight('head', 2); SELECT power = 2 FROM light
SELECT dql.run('insert Light { name: "point" }')
SELECT dql.run('insert Marks { from: "head", to: "mid" }')
SELECT dql.run('insert Light { name: "head", colour: "blue" }')
SELECT dql.load('{"type": "Light", "data": {"name": "head", "tags": ["b", "c"]}}'); SELECT tags[2] FROM light
SELECT dql.run('match { $b: Buoy  fuzzy($b.remark, "gren") } return { $b.code }')
SELECT dql.define('node Light { name: String @key  height: I32? }'); SELECT height FROM light
INSERT INTO permit DEFAULT VALUES RETURNING length(id), kind, "from" = '2020-01-01 12:00+00', ratio = 0.1::float8 + 0.2
INSERT INTO permit (slug) VALUES ('Not A Slug')
SELECT dql.run('@insert(Valid |< holder: "nobody" .)')
SELECT dql.run('select d from d: Depot')
SELECT dql.run('select count(b) from a: Harbour, a.id == 1, Reach(a, b)')
SELECT * FROM beyond(1)
SELECT * FROM coastguard.shut()
SELECT dql.define('standpoint Pilots { fact Closed(2); }')
SELECT dql.define('fact Quay(north);'); SELECT count(*) FROM quay
SELECT depth_of(1), (SELECT count(*) FROM harbours())
CALL dredge(7); SELECT depth FROM harbour WHERE id = 6
INSERT INTO opinion (word) VALUES ('aye') RETURNING said::text
INSERT INTO opinion (word) VALUES ('No')
SELECT dql.lint('harbour(*) |> (nmae)') -> 'errors'
