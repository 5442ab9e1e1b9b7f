CREATE VIEW numbers AS SELECT generate_series(1, 10000000) AS n;

-- Being volatile, it is not inlined, and has to hand over all its rows at once.
CREATE FUNCTION numbers_in_dql(wanted integer) RETURNS SETOF integer VOLATILE LANGUAGE dql
    AS $$ numbers(*), #<$wanted $$;
