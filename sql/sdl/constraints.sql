-- Concrete and abstract constraints bind INSERT, UPDATE and COPY.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_constraints;
SET search_path = sdl_constraints;

DO LANGUAGE dql $$
scalar type Percent extending int16 {
    annotation title := 'A share';
    constraint min_value(0);
    constraint max_value(100);
}
scalar type Stamp extending str { constraint expression on (exists __subject__); }
type Batch {
    required code: str { constraint regexp(r'^[A-Z]\d+$'); constraint exclusive; }
    malt: str { constraint one_of('pale', 'crystal'); }
    litres: float64 { constraint min_ex_value(0); constraint max_ex_value(1_000.5); }
    label: str { constraint min_len_value(2); constraint max_len_value(4); }
    seal: bytes { constraint max_len_value(2); }
    yields: array<Percent> { constraint max_len_value(2); }
    stamp: Stamp;
    trial: bool;
    constraint min_value(20) on (.litres) except (.trial);
}
$$;
SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
WHERE conname IN ('batch_malt_one_of', 'batch_min_value', 'percent_max_value')
  AND connamespace = 'sdl_constraints'::regnamespace ORDER BY conname;

INSERT INTO batch (code, malt, litres, label, seal, yields) VALUES ('A1', 'pale', 20, 'żółć', '\x0102', '{0,100}');
INSERT INTO batch (code, litres, trial) VALUES ('A2', 5, true), ('A3', NULL, NULL);
INSERT INTO batch (code) VALUES (E'A4\n');
INSERT INTO batch (code) VALUES ('A1');
UPDATE batch SET malt = 'rye';
UPDATE batch SET litres = 0 WHERE trial;
UPDATE batch SET litres = 1000.5;
UPDATE batch SET label = 'é';
UPDATE batch SET seal = '\x010203';
UPDATE batch SET yields = '{1,2,3}';
UPDATE batch SET yields = '{101}';
UPDATE batch SET trial = NULL;
COPY batch (code, litres) FROM stdin;
B1	30
B2	19
\.
COPY batch (code) FROM stdin;
B1
B1
\.
COPY batch (code, yields) FROM stdin;
B1	{-1}
\.
COPY batch (code, litres) FROM stdin;
B1	30
\.
SELECT code FROM batch ORDER BY code;

-- The error's fields.
CREATE FUNCTION fields(statement text, OUT state text, OUT sch text, OUT tab text, OUT col text,
                       OUT con text, OUT typ text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS state = returned_sqlstate, sch = schema_name, tab = table_name,
        col = column_name, con = constraint_name, typ = pg_datatype_name;
END $$;
SELECT f.* FROM (VALUES ('UPDATE batch SET malt = ''rye'''), ('UPDATE batch SET litres = 1'),
    ('SELECT 101::percent')) v (s), fields(s) f;

-- Abstract constraints: parameters, inheritance and hiding.
DO LANGUAGE dql $$
abstract constraint between(low: anyscalar, high: anyscalar) {
    using (__subject__ >= low and __subject__ <= high);
    errmessage := '{__subject__} lies outside {low}..{$high}';
}
abstract constraint by_words on (len(__subject__) - len(str_replace(__subject__, ' ', '')) + 1);
abstract constraint most_words(int16) extending std::max_value, by_words;
abstract constraint avoids(variadic words: str) { using (not contains(words, __subject__)); }
abstract constraint slug on (str_lower(str_trim(__subject__))) extending exclusive;
abstract constraint max_value(max: anytype) { using (__subject__ <= max + 1); }
$$;
DO LANGUAGE dql $$
type Recipe {
    name: str { constraint most_words(2); constraint avoids('x', 'y'); constraint slug; }
    brewed: cal::local_date {
        constraint between(high := <cal::local_date>'2030-01-01', low := <cal::local_date>'2020-01-01');
    }
    hops: int32 { constraint max_value(3); }
}
$$;
INSERT INTO recipe (name, brewed, hops) VALUES ('Red Ale', '2024-02-02', 4);
INSERT INTO recipe (name) VALUES ('Very Red Ale');
INSERT INTO recipe (name) VALUES ('y');
INSERT INTO recipe (name) VALUES ('red ALE');
INSERT INTO recipe (brewed) VALUES ('2019-12-31');
INSERT INTO recipe (hops) VALUES (5);

-- A test that is constantly false fails a row, but not a statement that writes none.
DO LANGUAGE dql $$ type Closed { constraint expression on (false); } $$;
INSERT INTO closed SELECT WHERE false;
INSERT INTO closed DEFAULT VALUES;

-- A passing row never reaches dql.enforce.
EXPLAIN (VERBOSE, COSTS OFF) SELECT dql.enforce(hops > 0, 'm', NULL, NULL, NULL, tableoid) FROM recipe;
SELECT dql.enforce(false, NULL, NULL, NULL, NULL, NULL::oid);

-- Messages.
DO LANGUAGE dql $$
type Tap {
    a: int32 { constraint min_value(-1_0) { errmessage := '{{min}} {min} { min } $min {{ {MIN} 5% \(min)'; } }
    b: decimal { annotation title := '{min}'; constraint min_value(1.50n); }
    c: int32 { constraint min_value(2 *  3) { errmessage := r'\(min) ' ++ "{min}\t\"{\"a\": 1}\""; } }
    d: str { constraint one_of("it's", $x$a\b$x$); }
    e: array<int64> { constraint min_value([1,2]); }
}
$$;
INSERT INTO tap (a) VALUES (-11);
INSERT INTO tap (b) VALUES (1);
INSERT INTO tap (c) VALUES (1);
INSERT INTO tap (d) VALUES ('');
INSERT INTO tap (e) VALUES ('{1,1}');

-- Names are cut and numbered.
DO LANGUAGE dql $$
abstract constraint a_constraint_with_a_name_of_the_greatest_length_okay { using (true); }
type ATypeWhoseNameIsRatherLong {
    and_a_property_whose_name_is_long_too: str {
        constraint regexp('a'); constraint regexp('b');
        constraint a_constraint_with_a_name_of_the_greatest_length_okay;
    }
}
$$;
SELECT conname FROM pg_constraint WHERE conrelid = 'a_type_whose_name_is_rather_long'::regclass
  AND contype = 'c' ORDER BY oid;

-- A subtype in another module may have its parent's name.
DO LANGUAGE dql $$
type Gauge { bar: int32 { constraint min_value(0); } }
module SdlConstraintsDeep {
    type Gauge extending sdl_constraints::Gauge { overloaded bar { constraint min_value(5); constraint max_value(9); } }
}
$$;
DO LANGUAGE dql $$ type Gauge { bar { constraint max_value(99); } } $$;
SELECT conname, conislocal FROM pg_constraint WHERE conrelid = 'sdl_constraints_deep.gauge'::regclass
  AND contype = 'c' ORDER BY conname;

SET client_min_messages = warning;
DROP SCHEMA sdl_constraints, sdl_constraints_deep CASCADE;
