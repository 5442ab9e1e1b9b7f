-- Each rule as sdl declares it, and as a person would write it.
SELECT dql.define($$
global holder: int32;
type GuardedInDql {
    required holder: int32;
    amount: int32;
    index on (.holder);
    access policy own allow all using (.holder ?= global holder);
}
type RewrittenInDql { name: str; slug: str { rewrite insert, update using (str_lower(.name)); } }
$$);
INSERT INTO guarded_in_dql (holder, amount)
SELECT i % (10000 * :scale), i % 1000 FROM generate_series(1, 200000 * :scale) i;

CREATE TABLE guarded_in_sql (LIKE guarded_in_dql INCLUDING ALL);
INSERT INTO guarded_in_sql TABLE guarded_in_dql;
ALTER TABLE guarded_in_sql ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON guarded_in_sql
    USING (holder = nullif(current_setting('dql.global.holder', true), '')::integer);
VACUUM ANALYZE guarded_in_dql, guarded_in_sql;

CREATE FUNCTION sum_in_turn(name regclass, count integer) RETURNS bigint LANGUAGE plpgsql
SET role = pg_read_all_data AS $$
DECLARE
    total bigint := 0;
BEGIN
    FOR i IN 1..count LOOP
        PERFORM set_config('dql.global.holder', i::text, true);
        IF name = 'guarded_in_dql'::regclass THEN
            total := total + (SELECT sum(amount) FROM guarded_in_dql);
        ELSE
            total := total + (SELECT sum(amount) FROM guarded_in_sql);
        END IF;
    END LOOP;
    RETURN total;
END $$;

CREATE TABLE rewritten_in_sql (LIKE rewritten_in_dql INCLUDING ALL);
CREATE FUNCTION set_slug() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN NEW.slug := lower(NEW.name); RETURN NEW; END $$;
CREATE TRIGGER set_slug BEFORE INSERT OR UPDATE ON rewritten_in_sql
    FOR EACH ROW EXECUTE FUNCTION set_slug();
