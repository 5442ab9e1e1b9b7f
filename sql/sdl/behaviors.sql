-- Rewrites, triggers, defaults that read, globals, aliases, functions, tuples and extensions.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE SCHEMA sdl_behaviors;
SET search_path = sdl_behaviors;
SELECT $$
required global shift: str { default := 'day'; }
global bonus: int32;
global doubled := global bonus * 2;

abstract type Counted {
    edits: int32 { rewrite insert using (0); rewrite update using (__old__.edits + 1); }
}
type Loaf extending Counted {
    required name: str { rewrite insert, update using (str_trim(.name)); }
    label: str { default := .code ++ '/' ++ global shift; }
    code: str { default := str_upper(.name); }
    top: str { rewrite update using (.base); }
    base: str { rewrite update using (.top); }
    renamed: bool { rewrite update using (__specified__.name); }
    price: int32;
    oven: Oven { default := (select Oven order by .heat desc limit 1); }
    multi seeds: str { default := {'poppy', 'flax'}; }
    size: tuple<width: int32, unit: str>;
    width := .size.width;

    trigger born after insert for each do (insert Entry { text := 'baked ' ++ __new__.name });
    trigger dearer after update for each when (__new__.price > __old__.price)
        do (update Oven filter Oven = __new__.oven set { heat := .heat + 1, notes += __new__.name });
    trigger gone after delete for all do (insert Entry { text := <str>count(__old__) ++ ' gone' });
    trigger few after insert for all do (assert(count(Loaf) <= 3, message := 'The shelf is full.'));
}
type Oven { required heat: int32 { constraint exclusive; } multi notes: str; multi makers: str { readonly := true; } }
type Entry { text: str; }

alias CheapLoaf := (select Loaf { half := .price // 2 } filter .price < 5);
function taxed(price: int32, named only rate: int32 = 10) -> int32 using (price + price * rate // 100);
function taxed(loaf: Loaf) -> optional int32 using (taxed(loaf.price) + (global doubled ?? 0));
function greet(name: optional str) -> str { volatility := 'Immutable'; using ('hello ' ++ (name ?? 'you')); }
function names() -> set of str using (select Loaf.name order by Loaf.name);
function oven_at(heat: int32) -> Oven using (insert Oven { heat := heat } unless conflict on .heat else (select Oven));
$$ AS source \gset
SELECT count(*) > 0 FROM dql.define(:'source');
SELECT count(*) AS steps FROM dql.plan(:'source');

-- Defaults and rewrites, for INSERT and COPY.
INSERT INTO oven (heat) VALUES (200), (240);
INSERT INTO loaf (name, top, base, price, size) VALUES (' rye ', 'a', 'b', 4, (12, 'cm'));
SET dql.global.shift = 'night';
COPY loaf (name, code, price) FROM STDIN;
spelt	S	9
\.
SELECT name, label, edits, (SELECT target FROM loaf__width WHERE source = loaf.id),
       (SELECT heat FROM oven WHERE id = oven_id),
       (SELECT string_agg(target, ' ' ORDER BY target) FROM loaf__seeds WHERE source = loaf.id)
FROM loaf ORDER BY name;
UPDATE counted SET edits = 50;
UPDATE loaf SET name = 'dark rye ' WHERE name = 'rye' RETURNING name, top, base, renamed, edits;
UPDATE loaf SET price = 10 WHERE name = 'spelt' RETURNING renamed;

-- Triggers.
SELECT heat, target FROM oven JOIN oven__notes ON source = id;
INSERT INTO loaf (name) VALUES ('c'), ('d');

-- Aliases and functions.
SELECT name, half FROM cheap_loaf;
SELECT taxed(50), taxed(50, rate => 50), taxed(NULL::integer) IS NULL, greet(NULL), array(SELECT names());
SET dql.global.bonus = 3;
SELECT taxed(id) FROM loaf WHERE name = 'spelt';
SELECT * FROM dql.run('loaf(*) |> (taxed:(price) as gross) |> #(gross)');
SELECT proname, provolatile FROM pg_proc
WHERE pronamespace = current_schema()::regnamespace AND proname IN ('greet', 'names', 'oven_at') ORDER BY 1;
SELECT oven_at(90) = oven_at(90);
DELETE FROM loaf;
SELECT text FROM entry ORDER BY text;

-- The values of a readonly multi member come and go with their object.
WITH new AS (INSERT INTO oven (heat) VALUES (1) RETURNING id) INSERT INTO oven__makers SELECT id, 'Ann' FROM new;
INSERT INTO oven__makers SELECT id, 'Ben' FROM oven WHERE heat = 1;
DELETE FROM oven__makers;
DELETE FROM oven WHERE heat = 1;

-- One statement deletes both ends of a multi link, in either order.
DO LANGUAGE dql $$ type Pal { multi pals: Pal; multi pets: Pet; } type Pet { kind := .__type__.name; } type Cat extending Pet; $$;
INSERT INTO pal SELECT FROM generate_series(1, 3);
INSERT INTO cat DEFAULT VALUES;
SELECT target FROM pet__kind;
INSERT INTO pal__pals SELECT a.id, b.id FROM pal a, pal b;
INSERT INTO pal__pets SELECT pal.id, cat.id FROM pal, cat;
DELETE FROM pal WHERE id = (SELECT id FROM pal LIMIT 1);
DELETE FROM cat;
BEGIN;
WITH pals AS (DELETE FROM pal) DELETE FROM cat;
ROLLBACK;
WITH cats AS (DELETE FROM cat) DELETE FROM pal;
SELECT count(*) FROM pal__pals;

-- A type's own follow a column that SQL renames.
ALTER TABLE loaf RENAME COLUMN name TO title;
INSERT INTO loaf (title) VALUES (' bap ') RETURNING title, code;
SELECT text FROM entry WHERE text LIKE '%bap';
ALTER TABLE loaf RENAME COLUMN title TO name;

DO LANGUAGE dql $$ type Tin { a: str { rewrite insert using ('x'); } b: str; } $$;
ALTER TABLE tin DROP COLUMN a;
INSERT INTO tin (b) VALUES ('still writable') RETURNING b;
DROP TABLE tin;

-- Only a migration changes or removes one.
DO LANGUAGE dql $$ global bonus: str; $$;
DO LANGUAGE dql $$ type Loaf { name { rewrite insert using ('x'); } } $$;
SELECT count(*) > 0 FROM dql.migrate(replace(replace(:'source', 'rate // 100', 'rate'), '''baked ''', '''made '''), true);
SELECT taxed(2);
INSERT INTO loaf (name) VALUES ('cob');
SELECT text FROM entry WHERE text LIKE '%cob';
SELECT count(*) > 0 FROM dql.migrate('type Oven { required heat: int32; }', allow_loss => true);
SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace ORDER BY 1;

-- Refusals.
DO LANGUAGE dql $$ global a := global b; global b := global a; $$;
DO LANGUAGE dql $$ function f(x: int32) -> int32 using (f(x)); $$;
DO LANGUAGE dql $$ function f() -> int32 using (Oven.heat); $$;
DO LANGUAGE dql $$ function f() -> str using sql 'select 1'; $$;
DO LANGUAGE dql $$ global g: str; type T { a: str; constraint expression on (.a = global g); } $$;
DO LANGUAGE dql $$ type T { a := (insert Oven { heat := 1 }); } $$;
DO LANGUAGE dql $$ type T { access policy p allow all using (random() < 0.5); } $$;
DO LANGUAGE dql $$ type T { trigger t after insert for each do (select __old__.id); } $$;
DO LANGUAGE dql $$ using extension postgis; $$;

-- Extensions, text indexes and word boundaries.
DO LANGUAGE dql $$
using extension auth;
using extension graphql;
type Baker {
    identity: ext::auth::Identity;
    kinds: array<str>;
    constraint expression on ('stale' not in array_unpack(.kinds));
    story: str { constraint regexp(r'\mbread\M'); }
    mine := .identity ?= global ext::auth::ClientTokenIdentity;
    index fts::index on (fts::with_options(.story, language := fts::Language.eng));
}
$$;
INSERT INTO ext__auth.local_identity (issuer) VALUES ('local') RETURNING id, subject = id::text AS same \gset
INSERT INTO baker (identity_id, story) VALUES (:'id', 'my bread');
INSERT INTO baker (story) VALUES ('my breadth');
INSERT INTO baker (kinds) VALUES ('{fresh,stale}');
SELECT :'same', target FROM baker__mine;
SET dql.global.ext.auth.identity = :'id';
SELECT target FROM baker__mine;
SELECT substring(indexdef FROM 'USING.*') FROM pg_indexes WHERE tablename = 'baker' AND indexdef LIKE '%gin%';

SET client_min_messages = warning;
DROP SCHEMA sdl_behaviors, ext__auth CASCADE;
