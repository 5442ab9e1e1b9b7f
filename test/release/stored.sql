-- With declarations.sql, everything that 0.1.0 could store.  That version runs this file.
SELECT dql.define($$
	shallow :- 5
	open_to(T(*))(*) :- T(*), depth > :shallow
	twice:(x) :- x * 2
	named(n) :- +like(n, "%e%")
	labelled(*) :- harbour(*), +named(name) |> (id, twice:(depth) as fathoms, {id, name} as card)
	early(*) :- boat(*), launched < "2005-01-01" |> (name)
$$);

SELECT dql.define($$
	abstract annotation unit;
	abstract property measured { annotation unit := 'kg'; }
	abstract link dated { since: cal::local_date; }
	abstract constraint caseless on (str_lower(__subject__)) extending exclusive;
	abstract constraint within(low: int64, high: int64) {
		using (__subject__ >= low and __subject__ <= high);
		errmessage := '{__subject__} lies from {low} to {high}.';
	}
	scalar type Serial extending sequence;
	scalar type Codes extending str { constraint one_of('x', 'y'); }
	abstract type Hold {
		required label: str { constraint caseless; }
		bay: int32 { delegated constraint exclusive; }
		multi marks: str { constraint max_len_value(5); }
	}
	type Tank extending Hold { overloaded required bay: int32 { default := 1; } }
	type Locker extending Hold;
	type Seal { required code: str; multi on_cargo := .<seal[is Cargo]; }
	type Cargo {
		no: Serial;
		weight extending measured: float64 { constraint min_ex_value(0); }
		pieces: int64 { constraint within(1, 9); default := 2; }
		big: bigint;
		codes: array<Codes>;
		span: range<int32>;
		packed: datetime { default := <datetime>'2020-01-01T12:00:00Z'; }
		hold extending dated: Hold { on target delete delete source; }
		seal: Seal { on source delete delete target if orphan; }
		spare: Seal { on target delete allow; }
		multi checks: Seal { rank: int32 { constraint min_value(1); } on target delete deferred restrict; }
		required multi owners: str;
		each := .pieces // 2 + .pieces % 2;
		first_code := .codes[0] ?? 'none';
		checked := count(.checks);
		held_in := .hold.label;
		constraint expression on (.weight < 100 or .pieces > 1) except (.pieces = 9);
		constraint exclusive on ((.no, .pieces));
		index on (.weight);
		index pg::gin on (.codes);
	}
$$);
BEGIN;
INSERT INTO tank (label) VALUES ('Fore');
INSERT INTO locker (label, bay) VALUES ('Aft', 1);
INSERT INTO hold__marks SELECT id, 'dry' FROM locker;
INSERT INTO seal (code) VALUES ('s1'), ('s2');
INSERT INTO cargo (weight, codes, hold_id, hold__since, seal_id)
SELECT 0.1::float8 + 0.2, ARRAY['y'], tank.id, '2021-03-04', seal.id FROM tank, seal WHERE code = 's1';
INSERT INTO cargo__owners SELECT id, 'Mo' FROM cargo;
INSERT INTO cargo__checks SELECT cargo.id, seal.id, 1 FROM cargo, seal WHERE code = 's2';
COMMIT;

SELECT dql.define($$
	node Light {
		name: String @key  colour: enum(red, green)?  lit: DateTime?  tags: [String]?  seen: Date? @index
		power: F64?  no: U32? @unique  blob: Blob?
		@unique(colour, seen)
	}
	edge Marks: Light -> Buoy @card(1..1)
	edge Pairs: Light -> Light { note: String? @index  @unique(src, dst) }
	query relight($name: String, $power: F64?) { update Light set { power: $power } where name = $name }
$$);
SELECT dql.load($$
	{"type": "Light", "data": {"name": "head", "colour": "red", "lit": "2020-01-01T12:00:00Z", "tags": ["a"], "power": 0.30000000000000004}}
	{"edge": "Marks", "from": "head", "to": "north"}
$$);

SELECT dql.define($$
	@schema Permit { id: ulid, kind: enum["day", "year"] = "day", from: datetime = "2020-01-01T12:00:00Z",
	                 slug: slug?, ratio: float = 0.30000000000000004 }
	db.createTable(Permit)
$$);

SELECT dql.define($$
	pub kind Depot { size: Int? }
	struct Berth { no: Int, side: String? }
	pub type Quay { berth: Berth? }
	fact Depot(west);
	derive Reach(a: Harbour, b: Harbour) :- a.ferry(b);
	derive Reach(a: Harbour, c: Harbour) :- Reach(a, b), b.ferry(c);
	pub query beyond(start: Harbour) -> [String] {
		select b.name from start.ferry+(b: Harbour) as p shortest order by b.name
	}
	standpoint Coastguard {
		pub query shut() -> [String] { select h.name from h: Harbour, Closed(h) order by h.name }
	}
$$);

CREATE FUNCTION depth_of(wanted integer) RETURNS integer STABLE LANGUAGE dql
AS $$ @query(harbour | id == {wanted} ?-> depth) $$;
CREATE FUNCTION harbours() RETURNS SETOF harbour STABLE SET dql.on_assert = error LANGUAGE dql
AS $$ harbour(*) (~~assert:some , id = 1 ~~) $$;
CREATE PROCEDURE dredge(metres integer) LANGUAGE dql AS $$ update Harbour set { depth: $metres } where id = 6 $$;
CREATE TABLE opinion (said dql.truth4 DEFAULT 'both', word text CHECK (dql.re_test('^[a-z]+$', word)));
