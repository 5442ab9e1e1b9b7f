CREATE TABLE checked_in_sql (id integer, amount integer CHECK (amount >= 0));
CREATE TABLE checked_in_dql (id integer, amount integer);
SELECT dql.define('type CheckedInDql { amount: int32 { constraint min_value(0); } }');
