SELECT setseed(0.1);
CREATE TABLE customer (id integer PRIMARY KEY, name text NOT NULL, city text, age integer NOT NULL);
INSERT INTO customer
SELECT i, 'customer ' || i, CASE WHEN i % 50 > 0 THEN 'city ' || (random() * 499)::int END,
       18 + random() * 60
FROM generate_series(1, 200000 * :scale) i;

CREATE TABLE city (name text UNIQUE, region integer NOT NULL);
INSERT INTO city SELECT 'city ' || i, i % 12 FROM generate_series(0, 499) i UNION ALL SELECT NULL, 12;

CREATE TABLE product (id integer PRIMARY KEY, category integer NOT NULL, price integer NOT NULL);
INSERT INTO product SELECT i, i % 40, 1 + random() * 200 FROM generate_series(1, 5000) i;

CREATE TABLE sale (id integer PRIMARY KEY, customer_id integer NOT NULL,
                   product_id integer NOT NULL, day date NOT NULL, quantity integer NOT NULL);
INSERT INTO sale
SELECT i, 1 + floor(random() ^ 2 * 200000 * :scale), 1 + floor(random() * 5000),
       date '2024-01-01' + (random() * 365)::int, 1 + random() * 9
FROM generate_series(1, 500000 * :scale) i;
ALTER TABLE sale ADD FOREIGN KEY (customer_id) REFERENCES customer,
                 ADD FOREIGN KEY (product_id) REFERENCES product;
CREATE INDEX ON sale (customer_id);
VACUUM ANALYZE customer, city, product, sale;

CREATE FUNCTION name_in_dql(wanted integer) RETURNS text STABLE LANGUAGE dql
    AS $$ customer(*), id = $wanted |> (name) $$;
CREATE FUNCTION name_in_plpgsql(wanted integer) RETURNS text STABLE LANGUAGE plpgsql
    AS $$ BEGIN RETURN (SELECT name FROM customer WHERE id = wanted); END $$;

CREATE FUNCTION older_in_dql(least_age integer) RETURNS TABLE (id integer, name text)
    STABLE LANGUAGE dql AS $$ customer(*), age > $least_age |> (id, name) $$;
CREATE FUNCTION older_in_plpgsql(least_age integer) RETURNS TABLE (id integer, name text)
    STABLE LANGUAGE plpgsql
    AS $$ BEGIN RETURN QUERY SELECT c.id, c.name FROM customer c WHERE age > least_age; END $$;

-- Both loops return the last name that they fetch.
CREATE FUNCTION repeat_run(calls integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    found_rows json;
BEGIN
    FOR i IN 1 .. calls LOOP
        found_rows := dql.run('customer(*), id = $id |> (name)', jsonb_build_object('id', i));
    END LOOP;
    RETURN found_rows -> 0 ->> 'name';
END $$;
CREATE FUNCTION repeat_execute(calls integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    found_name text;
BEGIN
    FOR i IN 1 .. calls LOOP
        EXECUTE 'SELECT name FROM customer WHERE id = $1' INTO found_name USING i;
    END LOOP;
    RETURN found_name;
END $$;

-- The next two return the seconds that they measured.  A comment makes each text a new one.
CREATE FUNCTION time_compiling(source text, times integer) RETURNS double precision
LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
    compiled text;
BEGIN
    FOR i IN 1 .. times LOOP
        compiled := dql.sql(source || ' // ' || random());
    END LOOP;
    RETURN extract(epoch FROM clock_timestamp() - started);
END $$;

-- PREPARE parses and analyzes; EXPLAIN reports the planning without its own printing.
CREATE FUNCTION time_planning(query text, times integer) RETURNS double precision
LANGUAGE plpgsql AS $$
DECLARE
    seconds double precision := 0;
    started timestamptz;
    plan json;
BEGIN
    FOR i IN 1 .. times LOOP
        started := clock_timestamp();
        EXECUTE 'PREPARE timed AS ' || query;
        seconds := seconds + extract(epoch FROM clock_timestamp() - started);
        DEALLOCATE timed;
        EXECUTE 'EXPLAIN (SUMMARY, FORMAT JSON) ' || query INTO plan;
        seconds := seconds + (plan -> 0 ->> 'Planning Time')::double precision / 1000;
    END LOOP;
    RETURN seconds;
END $$;
