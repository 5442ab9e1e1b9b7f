-- dql.lint
\i sql/match/setup.psql

CREATE FUNCTION lint(source text) RETURNS SETOF jsonb LANGUAGE sql AS $$
    SELECT part FROM dql.lint(source) AS r,
        LATERAL (SELECT r - '{results, findings, query_path, schema_source}'::text[]
                 UNION ALL SELECT jsonb_array_elements((r -> 'results') || (r -> 'findings'))) AS t (part)
$$;

SELECT dql.lint('');
SELECT lint($$query a() { match { $r: Region } return { $r.name } }
query b( {$$);
SELECT lint(repeat('[', 1000));

-- every query has its own verdict, and none runs
SELECT lint($$
query a($n: I32) { match { $r: Region { id: $n } } return { $r.name } }
query b() { match { $r: Region  $r.name = "é" } return { $r.size } }
query c() { delete Track where km > 0 }
match { $r: Region  $l: Line } return { $r.id }
match { $s: Station { name: $any }  $list contains $s.code  nearest($s.height, $v) < 1 } return { $any }
match { $s: Station { name: $any }  $list contains $s.code  search($s.name, $q) } return { $any, sum($n) as s }
match { $s: Station { name: $any }  $list contains $s.code  fuzzy($s.name, $q, $k) } return { $any }
insert Region { id: $id, name: $name }
$$);
SELECT count(*) FROM track;

-- L201
SELECT lint($$
query second($k: I32) { update track set { km: $k } where id = 1  update Track set { km: $k } where id = 2 }
query first($k: I32) { update Track set { km: $k } where id = 1  update StopsAt set { minute: $k } where minute = 0 }
query faulty($k: I32) { update Track set { end_id: $k } where id = 1 }
update Track set { km: 0 } where id = 3
$$);

-- declarations count for the queries after them, each fault is a finding, and nothing stays
SELECT lint($$
edge Covers: Map -> Atlas
node Map { name: String @key  scale: I32?  text: String?  vec: Vector(2)? @embed(text) }
node Region { name: I32 }
query edit($t: String) { update Map set { text: $t } where name = $t }
$$);
SELECT to_regclass('map') IS NULL;

-- a mutation with no parameters is warned of even if it has an error
SELECT lint($$ query purge() { delete Nowhere where id = 1 } $$);

-- a name that dql.define could not store
SELECT dql.lint(format('query f($%s: I32) { match { $r: Region } return { $r.id } }', repeat('p', 64))) #>> '{results,0,error}';

-- the other notations
SELECT lint($$
region(*) |> (name);
region(*) |> (nmae);
query names() -> [String] { select r.name from r: Region }
@delete(track | km > 0 .)
type Depot { size: Acres; }
$$);

DROP SCHEMA regress_match CASCADE;
