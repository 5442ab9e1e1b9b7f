-- What expressions mean, shown through computed columns.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_expressions;
SET search_path = sdl_expressions;

CREATE FUNCTION pick(n integer, otherwise text) RETURNS text LANGUAGE sql IMMUTABLE RETURN otherwise;
CREATE FUNCTION today() RETURNS date LANGUAGE sql STABLE RETURN date '2001-01-01';
DO LANGUAGE dql $$
scalar type Tide extending enum<ebb, slack, flood>;
scalar type KnownTide extending Tide;
scalar type Depth extending int16 { constraint min_value(0); }
type Sample {
    small: int16; whole: int64; real: float32; exact: decimal; word: str; words: array<str>;
    depths: array<Depth>; raw: bytes; doc: json; tide: Tide; known: KnownTide; at: datetime;
    day: cal::local_date; yes: bool; no: bool; none: bool; nothing: str;
}
$$;
INSERT INTO sample (small, whole, "real", exact, word, words, depths, raw, doc, tide, known, at, day, yes, no)
VALUES (7, -7, 2.5, -7.5, 'Żagle', '[0:2]={a,b,c}', '{3,4}', '\x010203', '{"a": [1, null]}', 'slack', 'flood',
        '2024-03-30 23:30+00', '2024-02-28', true, false);
SET timezone = 'Europe/Warsaw';
SET datestyle = 'ISO';
SET intervalstyle = 'postgres';

-- The value and type of one expression, or its error.
CREATE FUNCTION value_of(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
BEGIN
    PERFORM dql.define(format('type Sample { v := %s; }', expression));
    IF to_regclass('sample__v') IS NULL THEN
        SELECT coalesce(v::text, '{}') || ' :: ' || pg_typeof(v) INTO result FROM sample;
    ELSE
        result := 'a view';
    END IF;
    RAISE sqlstate 'ZZ000';
EXCEPTION
    WHEN sqlstate 'ZZ000' THEN RETURN result;
    WHEN OTHERS THEN
        GET STACKED DIAGNOSTICS detail = pg_exception_detail;
        RETURN concat_ws(' ', sqlstate, substring(detail FROM 'error://(\S+)'), sqlerrm);
END $$;
CREATE TABLE expression (n serial, source text);
COPY expression (source) FROM stdin (FORMAT csv, DELIMITER '~', QUOTE '&');
1 + 2 * 3 - 4
-2 ^ 2
2 ^ -1
2 ^ 3 ^ 2
-9223372036854775808
9223372036854775808
12n + 1_000
1.5n * 2
1e3
.small + .small
.small + 1
.small * .real
.whole * .real
.exact + 0.1
.whole / 2
.whole // 2
.whole % 2
.small // -2
.small % -2
.small // .small
.exact // 2
.exact % 2
.exact // -2.5n
-7.5 // 2
-7.5 % 2
.whole // 0
-9223372036854775808 // -1
.whole + '1'
.word + .word
-.word
.no and .none
.yes or .none
not .none
not .yes = .no
.yes or .no and .no
exists .none or exists .yes
.none ?? .no ?? .yes
.nothing ?= <str>{}
.nothing ?!= .word
.nothing = {}
{}
[]
1 if .none else 2
1 if .no else 2.5 if .yes else 3
if .yes then .nothing else 'x'
1 if .yes else 'x'
1 if 1 else 2
1 < 2 < 3
.small in {1, 7}
.small in {1, <int64>{}}
.nothing in {}
.small not in {}
.small in 7
.word like 'Ż%' and .word not ilike '%X'
.small like '7'
'a' < 'B'
.word > 'z'
.word ++ .nothing
.words ++ <array<str>>{}
.words ++ ['d'] ++ []
.raw ++ b'\xff\n'
[.word, .nothing]
[1, 2.5]
[[1]]
.word[0] ++ .word[-1]
.word[1:-1]
.word[-99:99]
.word[3:1]
.word[:2]
.word[5]
.word[-6]
.word[0.5]
.words[0]
.words[1:]
.words[2:1]
.words[3]
.depths[-1] + 1
.raw[1:]
.small[0]
.tide < Tide.flood
.tide = 'slack'
.known > .tide
.tide in {'ebb', Tide.slack}
.tide = .word
Tide.flod
<str>.tide
<Tide>.word
<str>.day
<int64>'12' + 1
<int64>'x'
<Depth>.whole
<array<str>>[1, 2]
<uuid>1
<cal::local_date>.at
<datetime>.day
.at + <duration>'1 day'
<duration>'1 day' + .at - .at
.day + <cal::date_duration>'2 days'
.day + <duration>'2 hours' > .day
<cal::local_date>'2024-03-01' - .day
.day < '2024-03-01'
.at + 1
len(.word) + len(.raw) + len(.words)
len(1)
len()
contains(.word, 'gl')
contains(.words, 'z')
contains(.depths, 4)
contains(<array<str>>[], .nothing)
find(.word, 'a')
find(.words, 'a')
find(.words, 'z')
find(.raw, b'\x03')
str_title(str_upper('ab cd'))
str_trim('xxaxx', 'x') ++ str_trim_end(' a ') ++ str_trim_start('xa', 'x')
array_join(.words, '-')
std::re_test('^.a', .word)
re_test('(', .word)
round(2.5)
round(.exact)
round(1.256n, 2)
math::abs(.whole)
std::math::ceil(.small)
math::floor(.real)
json_typeof(to_json('[1]'))
json_get(.doc, 'a', '1')
json_get(.doc, 'b')
left('sail', 2)
pick(1, 'x')
pick(<int32>{}, 'x')
today()
random()
generate_series(1, 2)
str_lowr(.word)
.wrod
word
$word
.word.size
@size
\.
SELECT source, value_of(source) FROM expression ORDER BY n;

SET client_min_messages = warning;
DROP SCHEMA sdl_expressions CASCADE;
