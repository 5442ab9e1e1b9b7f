-- What the expressions of sdl call, where SQL has nothing that means the same.

CREATE DOMAIN dql.bigint AS numeric CONSTRAINT bigint_is_whole CHECK (VALUE % 1 = 0);
COMMENT ON DOMAIN dql.bigint IS 'a whole number of any size';

CREATE FUNCTION dql.strict_and(boolean, boolean) RETURNS boolean
AS 'MODULE_PATHNAME', 'dql_strict_and' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.strict_and(boolean, boolean) IS 'AND, but null if either side is';

CREATE FUNCTION dql.strict_or(boolean, boolean) RETURNS boolean
AS 'MODULE_PATHNAME', 'dql_strict_or' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.strict_or(boolean, boolean) IS 'OR, but null if either side is';

CREATE FUNCTION dql.floor_div(bigint, bigint) RETURNS bigint
AS 'MODULE_PATHNAME', 'dql_floor_div' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.floor_div(bigint, bigint) IS 'division that rounds down';

CREATE FUNCTION dql.floor_div(a numeric, b numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN div(a, b) - CASE WHEN sign(a % b) = -sign(b) THEN 1 ELSE 0 END;
COMMENT ON FUNCTION dql.floor_div(numeric, numeric) IS 'division that rounds down';

CREATE FUNCTION dql.floor_div(a double precision, b double precision) RETURNS double precision
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN floor(a / b);
COMMENT ON FUNCTION dql.floor_div(double precision, double precision) IS 'division that rounds down';

CREATE FUNCTION dql.floor_mod(bigint, bigint) RETURNS bigint
AS 'MODULE_PATHNAME', 'dql_floor_mod' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.floor_mod(bigint, bigint) IS 'remainder with the sign of the divisor';

CREATE FUNCTION dql.floor_mod(a numeric, b numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (a % b + b) % b;
COMMENT ON FUNCTION dql.floor_mod(numeric, numeric) IS 'remainder with the sign of the divisor';

CREATE FUNCTION dql.floor_mod(a double precision, b double precision) RETURNS double precision
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN a - floor(a / b) * b;
COMMENT ON FUNCTION dql.floor_mod(double precision, double precision) IS 'remainder with the sign of the divisor';

CREATE FUNCTION dql.item(text, bigint) RETURNS text
AS 'MODULE_PATHNAME', 'dql_text_item' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.item(text, bigint) IS 'one character, counted from 0, or from the end';

CREATE FUNCTION dql.item(bytea, bigint) RETURNS bytea
AS 'MODULE_PATHNAME', 'dql_bytea_item' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.item(bytea, bigint) IS 'one byte, counted from 0, or from the end';

CREATE FUNCTION dql.item(anyarray, bigint) RETURNS anyelement
AS 'MODULE_PATHNAME', 'dql_array_item' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.item(anyarray, bigint) IS 'one element, counted from 0, or from the end';

CREATE FUNCTION dql.slice(text, bigint, bigint) RETURNS text
AS 'MODULE_PATHNAME', 'dql_text_slice' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.slice(text, bigint, bigint) IS 'characters from one place up to another';

CREATE FUNCTION dql.slice(bytea, bigint, bigint) RETURNS bytea
AS 'MODULE_PATHNAME', 'dql_bytea_slice' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.slice(bytea, bigint, bigint) IS 'bytes from one place up to another';

CREATE FUNCTION dql.slice(anyarray, bigint, bigint) RETURNS anyarray
AS 'MODULE_PATHNAME', 'dql_array_slice' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.slice(anyarray, bigint, bigint) IS 'elements from one place up to another';

CREATE FUNCTION dql.enum_label(anyenum) RETURNS text
AS 'MODULE_PATHNAME', 'dql_enum_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.enum_label(anyenum) IS 'the cast to text, in immutable form';

CREATE FUNCTION dql.code_points(text) RETURNS bytea
AS 'MODULE_PATHNAME', 'dql_code_points' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.code_points(text) IS 'bytes that sort by code point';

CREATE FUNCTION dql.array_join(text[], text) RETURNS text
AS 'array_to_text' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.array_join(text[], text) IS 'array_to_string, in immutable form';

