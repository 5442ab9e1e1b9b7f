-- Definitions of every kind in every notation, on top of ferries.sql, with rows under them.
SELECT dql.define($$
	deep(*) :- (~~docs Harbours for big ships. ~~) harbour(*), depth > 10
	fleet(*) := boat(*) |> (name, seats)
	flag(code, country @ "NO", "Norway"; "IE", "Ireland")
	fathoms:(metres) :- metres / 2
	roomy(n) :- n > 100
	largest(T(*), n)(*) :- T(*), seats != null |> #(seats desc), #<n
	harbour&boat(*) within mooring :- harbour(*), boat(*), harbour.id = boat.harbour_id
	route(a, b) :- ferry(a, b, _)
	route(a, b) :- route(a, via), ferry(via, b, _)
$$);

SELECT dql.define($$
	abstract constraint even { errmessage := '{__subject__} must be even.'; using (__subject__ % 2 = 0); }
	scalar type CallSign extending str { constraint regexp(r'^[A-Z]{4}$'); }
	scalar type Watch extending enum<Day, Night>;
	abstract type Sailor { required name: str { constraint exclusive; } }
	type Pilot extending Sailor { sign: CallSign; shout := str_upper(.name); }
	type Cook extending Sailor { pans: int32 { constraint min_value(0); constraint even; } }
	type Crew { required title: str { readonly := true; } watch: Watch; multi members: Sailor; }
	module customs { type Duty { required rate: int32 { constraint max_value(100); } } }
$$);
INSERT INTO pilot (name, sign) VALUES ('Ingrid', 'LAXQ');
INSERT INTO cook (name, pans) VALUES ('Oisin', 4);
INSERT INTO crew (title, watch) VALUES ('First', 'Day');
INSERT INTO crew__members SELECT crew.id, sailor.id FROM crew, sailor;
INSERT INTO customs.duty (rate) VALUES (12);

SELECT dql.define($$
	interface Charted { chart: String? }
	node Buoy implements Charted {
		code: String @key  remark: String @index  range: I32?  echo: Vector(2)?
		@range(range, 0..30)  @check(code, "^[a-z]+$")
	}
	edge Sees: Buoy -> Buoy @card(0..2) { bearing: I32? }
	query seen_from($code: String) {
		match { $a: Buoy { code: $code }  $a sees{1,5} $b } return { $b.code as code }
	}
$$);
SELECT dql.load($$
	{"type": "Buoy", "data": {"code": "north", "remark": "red flashing light", "echo": [1, 0]}}
	{"type": "Buoy", "data": {"code": "mid", "remark": "green light", "echo": [1, 1]}}
	{"type": "Buoy", "data": {"code": "south", "remark": "bell", "range": 3}}
	{"edge": "Sees", "from": "north", "to": "mid"}
	{"edge": "Sees", "from": "mid", "to": "south"}
$$);

SELECT dql.define($$
	@schema Ticket { id: int, holder: email, price: int(min: 1) = 5, voided: datetime?, boat: Boat via boat_id }
	db.createTable(Ticket)
	let Valid = db.bind(Ticket, "ticket", {soft_delete: "voided"})
$$);
SELECT dql.run($$
	@insert(Valid * each {["a@example.org", "b@example.org"]} -> who |< holder: {who} |< boat_id: 1 .)
	@delete(Valid | id == 2 .)
$$);

SELECT dql.define($$
	pub type Yard { name: String? }
	pub rel Serves(yard: Yard, port: Harbour);
	pub rel Closed(port: Harbour);
	fact Yard(east);
	fact Serves(east, 3);
	derive Served(h: Harbour) :- y: Yard, Serves(y, h);
	standpoint Coastguard { fact Closed(2); fact Closed(6); }
	standpoint Pilots { not_fact Closed(2); }
	pub query closures() -> [{ name: String }] across [Coastguard, Pilots] {
		select { h.name } from h: Harbour, Closed(h) order by h.name
	}
$$);

-- A restore creates a function before its tables, and fills this view with no search_path.
CREATE FUNCTION boat_names() RETURNS SETOF text STABLE SET search_path = public
LANGUAGE dql AS $$ boat(*) |> (name) $$;
CREATE MATERIALIZED VIEW named_boats AS SELECT * FROM boat_names();
