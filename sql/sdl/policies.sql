-- Access policies bind an ordinary role, however it reaches the rows.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE SCHEMA sdl_policies;
SET search_path = sdl_policies;
CREATE ROLE regress_dql_sdl_keeper;
CREATE ROLE regress_dql_sdl_guest;
GRANT USAGE, CREATE ON SCHEMA sdl_policies TO regress_dql_sdl_keeper, regress_dql_sdl_guest;
CREATE FUNCTION k(n integer) RETURNS uuid LANGUAGE sql IMMUTABLE RETURN lpad(n::text, 32, '0')::uuid;
SET ROLE regress_dql_sdl_keeper;
SELECT $$
global me: uuid;
global myself := (select Member filter .id = global me);
type Member {
    required name: str { constraint exclusive; }
    warden: bool;
    club: Club;
    letters := count(.<writer[is Letter]);
    access policy own allow all using (.id ?= global me);
    access policy fellows allow select using (global me in .club.<club[is Member].id);
}
type Club {
    name: str;
    access policy members allow select using (global myself in .<club[is Member]);
}
type Letter {
    required title: str { constraint exclusive; }
    required writer: Member;
    sealed: bool;
    answers: Letter;
    multi tags: str;
    multi readers: Member;
    access policy writer allow all using (.writer.id ?= global me) { errmessage := 'Not your letter.'; }
    access policy readers allow select using (global me in .readers.id);
    access policy sealed when (.sealed ?? false) deny update read, delete;
    access policy polite deny insert, update write using (.title like '%!') { errmessage := 'No shouting.'; }
}
type Secret extending Letter {
    level: int32;
    access policy wardens deny all using (.level > 1 and not (global myself.warden ?? false));
}
type Note { text: str; }
type Diary extending Note { owner: Member; access policy own allow all using (.owner ?= global myself); }
$$ AS source \gset
SELECT count(*) > 0 FROM dql.define(:'source');
SELECT count(*) AS steps FROM dql.plan(:'source');
GRANT ALL ON ALL TABLES IN SCHEMA sdl_policies TO regress_dql_sdl_guest;

-- The owner is exempt.
INSERT INTO club VALUES (k(1), 'Chess'), (k(2), 'Darts');
INSERT INTO member (id, name, club_id) VALUES (k(1), 'Ada', k(1)), (k(2), 'Bob', k(1)), (k(3), 'Cyd', k(2));
INSERT INTO letter (id, title, writer_id, sealed, answers_id) VALUES
    (k(1), 'a1', k(1), NULL, NULL), (k(2), 'b1', k(2), NULL, k(1)), (k(3), 'a2', k(1), true, k(2)),
    (k(4), 'c1', k(3), NULL, k(1)), (k(5), 'a3', k(1), NULL, k(4));
INSERT INTO secret (id, title, writer_id, level) VALUES (k(6), 'low', k(1), 1), (k(7), 'high', k(1), 2);
INSERT INTO letter__readers VALUES (k(2), k(1));
INSERT INTO letter__tags SELECT id, 'of ' || title FROM letter;
INSERT INTO note (text) VALUES ('open');
INSERT INTO diary (text, owner_id) VALUES ('mine', k(1)), ('his', k(2));

SET ROLE regress_dql_sdl_guest;
SELECT count(*) FROM letter;
SET dql.global.me = '00000000000000000000000000000001';
SELECT string_agg(title, ' ' ORDER BY title) FROM letter;
SELECT string_agg(title, ' ' ORDER BY title) FROM secret;
SELECT string_agg(text, ' ' ORDER BY text) FROM note;
SELECT string_agg(target, ', ' ORDER BY target) FROM letter__tags;
COPY letter (title) TO STDOUT;
SELECT count(*) FROM letter__keys__;

-- Policies that read each other's types, and a computed, which counts only what is visible.
SELECT name, target FROM member JOIN member__letters ON source = id ORDER BY name;
SELECT name FROM club;

-- Each notation.
SELECT * FROM dql.run('letter(*) |> (title) |> #(title)');
SELECT * FROM dql.run('query q() { match { $l: Letter } return { $l.title } order { $l.title } }');
SELECT * FROM dql.run('select l.title from l: Letter order by l.title');
SELECT * FROM dql.run('@query(letter | order title ??-> title)');

-- A path does not lead through a hidden letter: a3 answers c1, which answers a1.
\set walk 'query q() { match { $a: Letter  $a answers{1,3} $b } return { $a.title as reply, $b.title as first } order { $a.title, $b.title } }'
SET dql.traversal_mode = indexed;
SELECT * FROM dql.run(:'walk');
SET dql.traversal_mode = csr;
SELECT * FROM dql.run(:'walk');
RESET dql.traversal_mode;

-- Writes.
INSERT INTO letter (title, writer_id) VALUES ('forged', k(2));
\echo :SQLSTATE
INSERT INTO letter (title, writer_id) VALUES ('hey!', k(1));
INSERT INTO member (name) VALUES ('Eve');
UPDATE letter SET writer_id = k(2) WHERE title = 'a1';
WITH changed AS (UPDATE letter SET answers_id = answers_id RETURNING title)
SELECT string_agg(title, ' ' ORDER BY title) FROM changed;
DELETE FROM letter WHERE title IN ('b1', 'a2', 'c1', 'high');
\echo :ROW_COUNT
UPDATE note SET text = 'blank';
\echo :ROW_COUNT
UPDATE secret SET level = 2;
UPDATE letter SET title = 'low!' WHERE title = 'low';
\copy letter (title) FROM '/dev/null'
INSERT INTO letter (title, writer_id) VALUES ('c1', k(1)) ON CONFLICT (title) DO UPDATE SET writer_id = k(1);
INSERT INTO letter (title, writer_id) VALUES ('b1', k(1)) ON CONFLICT (title) DO UPDATE SET writer_id = k(1);
INSERT INTO letter (title, writer_id) VALUES ('a1', k(1)) ON CONFLICT (title) DO UPDATE SET sealed = false
RETURNING title;

-- A multi member changes only with the right to update its object, or to insert it.
INSERT INTO letter__readers VALUES (k(4), k(1));
INSERT INTO letter__tags VALUES (k(2), 'read');
INSERT INTO letter__tags VALUES (k(3), 'sealed');
DELETE FROM letter__tags WHERE source <> k(1) RETURNING target;
WITH new AS (INSERT INTO letter (title, writer_id, sealed) VALUES ('a4', k(1), true) RETURNING id)
INSERT INTO letter__tags SELECT id, 'new' FROM new;

-- A policy on an indexed column uses the index.
RESET ROLE;
DO LANGUAGE dql $$
type Parcel { required sender: Member; access policy own allow all using (.sender.id ?= global me); }
$$;
GRANT SELECT ON parcel TO regress_dql_sdl_guest;
CREATE FUNCTION plan_of(query text) RETURNS SETOF text LANGUAGE plpgsql SET enable_seqscan = off
AS $$ BEGIN RETURN QUERY EXECUTE 'EXPLAIN ' || query; END $$;
SET ROLE regress_dql_sdl_guest;
SELECT count(*) FROM plan_of('SELECT * FROM parcel') line WHERE line ~ 'Index Cond: .*sender_id';

-- What runs with the owner's rights follows the table to a new owner.
RESET ROLE;
DROP TABLE parcel;
ALTER TABLE club OWNER TO regress_dql_sdl_guest;
SELECT DISTINCT proowner::regrole FROM pg_proc WHERE proname LIKE 'club\_\_policy%';
ALTER TABLE club OWNER TO regress_dql_sdl_keeper;

-- A migration binds again what uses a global, and removes a policy that the text lacks.
SET ROLE regress_dql_sdl_keeper;
SELECT count(*) > 0 FROM dql.migrate(replace(:'source', 'filter .id = global me', 'filter .name = "Bob"'));
SET ROLE regress_dql_sdl_guest;
SELECT text FROM note ORDER BY text;
SET ROLE regress_dql_sdl_keeper;
SELECT count(*) > 0 FROM dql.migrate(replace(:'source', 'access policy own allow all using (.owner ?= global myself);', ''));
SELECT relname, relrowsecurity FROM pg_class WHERE oid IN ('note'::regclass, 'diary'::regclass) ORDER BY relname;

RESET ROLE;
SET client_min_messages = warning;
DROP SCHEMA sdl_policies CASCADE;
DROP ROLE regress_dql_sdl_keeper, regress_dql_sdl_guest;
