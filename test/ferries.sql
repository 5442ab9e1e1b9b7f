-- A ferry network in plain SQL, which the cluster tests and the fuzzer work on.
CREATE TABLE harbour (
	id integer PRIMARY KEY,
	name text NOT NULL,
	depth integer,
	fee numeric(6, 2)
);
INSERT INTO harbour VALUES
	(1, 'Alvik', 12, 40), (2, 'Brevik', 8, 25.5), (3, 'Caldey', 15, NULL),
	(4, 'Dunmore', NULL, 10), (5, 'Eide', 11, 25.5), (6, 'Foula', 4, 5);

-- Alvik, Brevik, Caldey and Dunmore form a ring; Eide is a branch, and Foula has no service.
CREATE TABLE ferry (
	origin integer NOT NULL REFERENCES harbour,
	destination integer NOT NULL REFERENCES harbour,
	minutes integer,
	PRIMARY KEY (origin, destination)
);
CREATE INDEX ON ferry (destination, origin);
INSERT INTO ferry VALUES (1, 2, 30), (2, 3, 45), (3, 4, 20), (4, 1, 90), (1, 5, NULL);

CREATE TABLE boat (
	id integer PRIMARY KEY,
	name text NOT NULL,
	seats integer,
	harbour_id integer REFERENCES harbour,
	launched date,
	notes text,
	tags text[],
	spec jsonb,
	shape real[]
);
INSERT INTO boat VALUES
	(1, 'Tern', 120, 1, '2004-05-01', 'fast ferry with a car deck', '{fast,cars}',
	 '{"hull": "steel", "engines": [{"kw": 900}, {"kw": 900}]}', '{1,0,0}'),
	(2, 'Puffin', 40, 1, '1988-09-12', 'slow mail boat', '{mail}', '{"hull": "wood"}', '{0,1,0}'),
	(3, 'Skua', 200, 3, '2019-03-30', 'night ferry with cabins', '{}', '{"engines": []}', '{1,1,0}'),
	(4, 'Eider', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
