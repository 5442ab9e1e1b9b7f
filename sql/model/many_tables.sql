-- Among many tables, a name is found in any case, and a path of links locks only its own tables.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

-- Every way to case a name, among neighbors that share its prefixes
SELECT format('CREATE TABLE %I ()', name) FROM unnest('{A,a,a_,A_b,a_B,a_b1,A_C,aB_,a_bb,B,Z,_a}'::text[]) name \gexec
CREATE FUNCTION found(name text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN substring(dql.sql(name || '(*)') FROM 'harbor\.(\S+)');
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;
SELECT name, found(name) FROM unnest('{A_,a_b,A_B1,a_c,AB_,A_bB,aBb,b,z,_A,a_d,zz}'::text[]) name;

CREATE SCHEMA far;
DO $$
BEGIN
    CREATE TABLE t1 (id int PRIMARY KEY);
    FOR n IN 2 .. 9 LOOP
        EXECUTE format('CREATE TABLE t%s (id int PRIMARY KEY, up int REFERENCES t%s, side int)', n, n / 2);
    END LOOP;
END $$;
CREATE FUNCTION route(source text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT string_agg(t[1], ' ') FROM regexp_matches(dql.sql(source), '(?:FROM|JOIN) \w+\.(\w+)', 'g') t);
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END $$;
SELECT route('t8(*) && t7(*)'), route('t8(*) && t9(*)'), route('t8(*) && ship(*)');

-- A key far from the path gives a second one, but only while its table is on search_path.
CREATE TABLE far.bridge (a int REFERENCES t5, b int REFERENCES t6);
SELECT route('t8(*) && t7(*)');
SET LOCAL search_path = harbor, far;
SELECT route('t8(*) && t7(*)'), route('t8(*) && t5(*)');
DROP TABLE bridge;
SELECT route('t8(*) && t7(*)');

-- A subtype has its parent's links.
CREATE TABLE heir (port_id int REFERENCES port) INHERITS (t9);
SELECT route('port(*) && t2(*)'), route('heir(*) && t2(*)');
ROLLBACK;

BEGIN;
CREATE TABLE hub (id int PRIMARY KEY);
SELECT format('CREATE TABLE spoke%s (hub_id int REFERENCES hub)', n) FROM generate_series(1, 4) n \gexec
COMMIT;
BEGIN;
SELECT dql.run('spoke1(*) && spoke3(*)');
SELECT relname FROM pg_locks JOIN pg_class ON oid = relation WHERE pid = pg_backend_pid() AND relname ~ '^spoke' ORDER BY 1;
DROP TABLE hub, spoke1, spoke2, spoke3, spoke4;
COMMIT;
