-- Queries and sets in computeds, and the standard library.
\pset format unaligned
\pset footer off
\pset tuples_only on
CREATE SCHEMA sdl_queries;
SET search_path = sdl_queries;

DO LANGUAGE dql $$
type Farm { required name: str { constraint exclusive; } multi crops: str; }
abstract type Beast { required name: str; farm: Farm; weight: int32; }
type Goat extending Beast { horns: int32; }
type Hen extending Beast;
type Cart { farm: Farm; }
$$;
INSERT INTO farm (name) VALUES ('Oak'), ('Elm');
INSERT INTO farm__crops SELECT id, unnest('{rye,oat,rye}'::text[]) FROM farm WHERE name = 'Oak';
INSERT INTO goat (name, weight, horns, farm_id)
SELECT g.*, id FROM farm, (VALUES ('Bo', 40, 2), ('Al', 30, 0), ('Cy', NULL, 1)) g WHERE name = 'Oak';
INSERT INTO hen (name, weight, farm_id) SELECT name || 'ie', 2, id FROM farm;
INSERT INTO cart (farm_id) SELECT id FROM farm WHERE name = 'Oak';

-- The values that an expression has for the farm Oak, or its error.
CREATE FUNCTION value_of(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    PERFORM dql.define(format('type Farm { v := %s; }', expression));
    RAISE SQLSTATE 'P0100' USING MESSAGE =
        (dql.run('@query(farm | name == "Oak" ?-> v)') -> 'v')::jsonb::text;
EXCEPTION
    WHEN SQLSTATE 'P0100' THEN RETURN sqlerrm;
    WHEN assert_failure OR OTHERS THEN
        GET STACKED DIAGNOSTICS detail = pg_exception_detail;
        RETURN concat_ws(' ', substring(detail FROM 'error://(\S+)'), sqlerrm);
END $$;
CREATE TABLE expression (n serial, source text);
COPY expression (source) FROM stdin (FORMAT csv, DELIMITER '~', QUOTE '&');
(select .<farm[is Goat] filter .weight > 35).name
(select .<farm[is Beast] order by .weight desc limit 1).name
(select .<farm[is Beast] order by .weight then .name offset 1 limit 2).name
(select .<farm[is Goat] order by .weight empty last limit 1).name
array_agg((select Goat.name order by Goat.name))
array_agg((select b := .<farm[is Goat] order by b.name desc).name)
(select Beast.name filter Beast.farm = Farm and Beast.weight < 35)
(select detached Farm filter .name = 'Elm').name
(select detached Farm filter .name != __source__.name).name
(with w := .<farm[is Goat].weight, top := max(w) select top - min(w))
(with r := random() select r - r)
(for g in .<farm[is Goat] union g.name ++ <str>g.horns)
(for n in {1, 2} for m in {10, 20} select n * m)
.<farm[is Goat].name ++ <str>.<farm[is Goat].weight
.crops ++ '!'
{1, 2} + {10, 20}
{1, 2.5, <int64>{}}
.crops union 'hay'
.crops except 'rye'
.crops intersect {'rye', 'rye', 'rye', 'hay'}
distinct .crops
'oat' in .crops
{'oat', 'hay'} not in .crops
.crops ?? 'none'
(select .crops filter false) ?? {'a', 'b'}
(select .crops filter false) ?= <str>{}
.crops if exists .crops else 'none'
.<farm[is Beast][is Goat].horns
(for b in .<farm[is Beast] select b.name if b is not Goat else <str>{})
count(.<farm)
.<farm[is Beast] {name, double := .weight * 2}.double
<json>(select .<farm[is Goat] {name, farm: {name}} filter .horns = 2)
(<json>(select .<farm[is Hen] {*}))['weight']
(<Farm>.id).name
(1, 'a').1
(x := 1, y := .name).y
(1, 2) < (1, 3)
any(.crops = 'oat')
all(.crops = 'oat')
math::mean(.<farm[is Beast].weight)
sum(array_unpack([1, 2, 3]))
enumerate(.name).0
count(.name union .name)
assert_single(.<farm[is Hen]).name
assert_single(.crops, message := 'one crop')
assert_exists(.<farm[is Goat].weight)
assert_exists((select .crops filter false))
assert_distinct(.crops)
assert(len(.name) > 5, message := 'too short')
<json>'12'
<json>.name
<str><json>'a"b'
<json>[1, 2]
<array<int64>>to_json('[1, 2]')
to_json('{"a": [1, 2, 3]}')['a'][-1]
to_json('[1, 2, 3]')[1:]
to_json('{}')['a']
<str><datetime>'2031-03-01T23:30:00+02'
<str><cal::local_date>'2031-03-01'
<str><duration>'90 minutes'
to_str(<datetime>'2031-03-01T23:30:00-02', 'DD HH24')
to_str(to_json('"a"'))
to_int32('1,200', '9,999')
str_split('a,b', ',') ++ str_split('cd', '')
str_pad_start(.name, 5, '*') ++ str_pad_end(.name, 2)
re_match('(.)(x)?k', .name)
re_match_all('[a-z]', .name)[0]
re_replace('[ak]', '_', .name, flags := 'g')
enc::base64_encode(to_bytes(.name))
array_get([1, 2], -1) + array_get([1], 5, default := 10)
array_insert([1, 3], 1, 2) ++ array_set([1, 3], -1, 2)
array_set([1], 1, 2)
json_set(to_json('{}'), 'a', value := <json>1)
datetime_get(<datetime>'2031-03-01T23:30:00-02', 'day')
<str>datetime_truncate(<datetime>'2031-05-01T23:30:00-02', 'quarters')
<str>to_datetime(2031, 3, 1, 12, 0, 0, 'Asia/Tokyo')
<str>cal::to_local_date('01/03/2031', 'DD/MM/YYYY')
<str>(cal::to_local_date(2031, 1, 31) + cal::to_date_duration(days := 1))
duration_to_seconds(to_duration(minutes := 1, seconds := 0.5))
contains(range(1, 5, inc_upper := true), 5)
range_unpack(range(1, 4))
bit_xor(5, 1) + bit_count(7)
math::log(8n, base := 2n)
to_duration(weeks := 1)
sys::get_version()
(group Goat by .name)
(select Goat order by .farm.crops)
(select Goat {tail})
Goat union 1
\.
SET DateStyle = 'SQL, DMY';
SELECT source || '  ->  ' || value_of(source) FROM expression ORDER BY n;

-- A function of the user's keeps its name, though the library now has one too.
CREATE FUNCTION str_reverse(text) RETURNS text IMMUTABLE RETURN 'mine';
SELECT value_of('str_reverse(.name) ++ std::str_reverse(.name)');

-- A constraint still reads one row.
\set VERBOSITY terse
DO LANGUAGE dql $$ type Goat { constraint expression on (exists (select Hen)); } $$;
DO LANGUAGE dql $$ type Goat { constraint expression on (.horns = {1, 2}); } $$;

SET client_min_messages = warning;
DROP SCHEMA sdl_queries CASCADE;
