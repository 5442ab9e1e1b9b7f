-- A bad declaration is refused by name, and leaves nothing behind.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_refusals;
SET search_path = sdl_refusals;

CREATE TABLE plain (n integer PRIMARY KEY, made text NOT NULL DEFAULT 'x');
CREATE TABLE heap (n integer);
CREATE VIEW seen AS SELECT 1 AS n;
CREATE SEQUENCE counter;
DO LANGUAGE dql $$
abstract type Hull { required name: str { constraint min_len_value(1); } multi flags: str; dock: Hull; }
abstract scalar type Vague extending str;
abstract link moored { since: int32; }
abstract constraint capped(most: int64) { using (__subject__ <= most); }
$$;

CREATE FUNCTION refusal(source text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    PERFORM dql.define(source);
    RETURN 'accepted';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = pg_exception_detail;
    RETURN concat_ws(' ', sqlstate, substring(detail FROM 'error://(\S+)'), sqlerrm);
END $$;
CREATE TABLE declaration (n serial, source text);
COPY declaration (source) FROM stdin (FORMAT csv, DELIMITER '~', QUOTE '&');
type T { xmin: int32; }
type Plain { tableoid: str; }
type T { a: str; index pg::gin on (.a); }
type T { a: str; b: str; index pg::hash on ((.a, .b)); }
type T { a := 9223372036854775808; }
type T { a: str b: str }
type T { a: str;
type T { a: str { default := 'a\q'; } }
type T { a: bytes { default := b'é'; } }
type T { a: str { default := $x$open; } }
type T { a: str; b: str; constraint exclusive on (.a, .b); }
scalar type S extending enum<>;
scalar type S extending enum<a, b, a>;
type T; scalar type T extending str;
type FooBar; type Foo_bar;
type T { a: T; a_id: uuid; }
type T { multi a: T { target: str; } }
type T { a: str { default := 'x'; default := 'y'; } }
type T { a: str; index on (.a); index pg::btree on (__subject__.a); }
type T extending Hull, Hull;
scalar type A extending B; scalar type B extending A;
abstract link a extending b; abstract link b extending a;
type T { a := .b; b := .a; }
type T { n: T; a := .n.b; b := .n.a; }
type T { a; }
type T { a: Vague; }
type T { a: array<Vague>; }
type T { a: text; }
type T { a: nowhere::Thing; }
type T { a: str<int64>; }
type T extending str;
scalar type S extending Hull;
type T { a: str { default := 1; } }
type T { a: int16 { default := 70000; } }
type T { a extending moored: str; }
type T { link a := 1; }
type T { a := .<dock[is Hull]; }
type T extending Hull { single a := .<dock[is Hull]; }
type T { a: str { using (1); } }
type T { a: Seen; }
type T { a: Heap; }
type Heap { multi a: str; }
type T { a: str { b: str; } }
type T { a: T { b: T; } }
type T { a: T { multi b: str; } }
type T { required a: T { on target delete deferred restrict; } }
abstract property p { on source delete allow; }
type T extending Hull { overloaded dock: Plain; }
type T extending Hull { overloaded dock: T { on target delete allow; } }
type T extending Hull { overloaded name: str { delegated constraint min_len_value(1); } }
type T { a: int64 { constraint capped(1.5); } }
type T { a: int64 { constraint capped(most: 1, 2); } }
type T { a: int64 { constraint one_of(); } }
type T { a: int64 { constraint one_of(1, 'a'); } }
type T { a: int64 { constraint capped(.a); } }
type T { a: datetime { constraint max_value(datetime_current()); } }
type T { a: int64 { delegated constraint regexp('a'); } }
type T { a: int64; constraint exclusive on (.a) except (.a); }
type T { a: datetime { constraint min_len_value(1); } }
type T { a: str; index on (<datetime>.a); }
type T { a := random(); index on (.a); }
type T { a := random(); constraint expression on (.a > 0); }
type T { a: T; constraint exclusive on (.a.id); }
type T { a: T; constraint expression on (exists .<a[is T]); }
type T { a: T; constraint expression on (.a = .id); }
type T { a: str; constraint exclusive on (__source__.a); }
abstract constraint c(variadic a: str, b: str);
abstract constraint c(a: str, a: str);
abstract constraint c(a: Hull);
abstract constraint c(most: float64) extending capped;
abstract constraint c { using (no_such(__subject__)); }
abstract constraint c { using (<Nothing>__subject__); }
abstract constraint c { using (now() > __subject__); }
abstract constraint c { using (re_test('(', __subject__)); }
type T { a: str { constraint regexp('(' ++ 'a'); } }
type T { a: cal::local_time; index on (<str>.a); }
abstract delegated constraint c;
abstract constraint capped(most: int32);
abstract constraint capped on (1);
abstract type Plain;
type Plain { optional made: str; }
type Plain { made: str { default := 'y'; } }
type Plain { multi made: str; }
type Plain { made := 'x'; }
type Hull { dock: Hull { on source delete delete target; } }
type Hull { single flags: str; }
type Counter;
module std { type T; }
drop abstract constraint min_value;
alter scalar type Hull drop constraint exclusive;
alter type Hull alter property nme drop constraint exclusive;
type T extending Plain;
type Plain extending Hull;
type AVeryLongNameThatOnlyOverflowsOnceItIsInSnakeCaseAB;
type T { multi a_member_whose_table_would_have_a_name_of_more_than_63_bytes_: str; }
type T { a: Object; }
type T { a: range<str>; }
type T { a: array<array<str>>; }
type T { a: tuple<T, str>; }
type T { a := global me; }
type T { multi a: str; constraint expression on (count(.a) < 3); }
type T { multi a: str; constraint expression on (exists .a); }
type T { a: str; deferred index on (.a); }
type T { a: str; index pg::bloom on (.a); }
type T { a: str { secret := true; } }
type T { a: str { constraint exclusive { secret := true; } } }
type T { multi a: str { delegated constraint exclusive; } }
type T extending Hull { overloaded multi flags: str; }
type U { multi flags: str; } type T extending Hull, U;
type T extending Hull { overloaded name: int64; }
type T { a: T { b := 1; } }
type T { a: T { required b: str; } }
required global me: str;
permission launch;
alter type Hull { create property a: str; }
alter type Hull rename to Keel;
drop type Hull;
module m { drop abstract constraint capped; }
\.
SELECT source, refusal(source) FROM declaration ORDER BY n;
SELECT relname FROM pg_class WHERE relnamespace = 'sdl_refusals'::regnamespace AND relkind IN ('r', 'v')
ORDER BY relname COLLATE "C";

-- Carets and hints point into the user's text, even when the fault shows in another's.
DO LANGUAGE dql $$ type T { a: strr; } $$;
DO LANGUAGE dql $$ type T { a: str { constraint capped(3); } } $$;
DO LANGUAGE dql $$ type T { a: str { constraint regexp('a{2,1}'); } } $$;
DO LANGUAGE dql $$ type T { annotation titel := 'x'; } $$;
DO LANGUAGE dql $$ type T { multi a: str { rewrite insert using (1); } } $$;

-- Limits.
SELECT refusal('type T { a := ' || repeat('(', 300) || '1' || repeat(')', 300) || ' }');
SELECT refusal('type T { a := 1' || repeat(' + 1', 3000) || ' }');
SELECT refusal(repeat('module m {', 300));
SELECT refusal('type T {' || string_agg(format('a%s: str;', n), ' ') || '}') FROM generate_series(1, 2000) n;
SELECT refusal('type T { a0: int64; ' || string_agg(format('a%s := .a%s + .a%2$s;', n, n - 1), ' ') || '}')
FROM generate_series(1, 40) n;
SELECT refusal('type Wide { a: int32 { constraint one_of(' || string_agg(n::text, ', ') || ') { errmessage := "no" } } }')
FROM generate_series(1, 20000) n;
INSERT INTO wide (a) VALUES (20000), (20001);

SET client_min_messages = warning;
DROP SCHEMA sdl_refusals CASCADE;
