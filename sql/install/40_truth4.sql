-- Belnap's four truth values.

CREATE TYPE dql.truth4 AS ENUM ('not', 'can', 'both', 'is');
COMMENT ON TYPE dql.truth4 IS 'a truth value: told false, told nothing, told both, or told true';

CREATE FUNCTION dql.truth_and(dql.truth4, dql.truth4) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_and' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_and(dql.truth4, dql.truth4) IS
    'told true if both are, and false if either is';
CREATE OPERATOR dql.& (
    FUNCTION = dql.truth_and, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.&));
COMMENT ON OPERATOR dql.& (dql.truth4, dql.truth4) IS 'truth_and';
CREATE AGGREGATE dql.and_agg(dql.truth4) (
    SFUNC = dql.truth_and, STYPE = dql.truth4, COMBINEFUNC = dql.truth_and, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.and_agg(dql.truth4) IS 'truth_and over the values that are not null';

CREATE FUNCTION dql.truth_or(dql.truth4, dql.truth4) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_or' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_or(dql.truth4, dql.truth4) IS
    'told true if either is, and false if both are';
CREATE OPERATOR dql.| (
    FUNCTION = dql.truth_or, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.|));
COMMENT ON OPERATOR dql.| (dql.truth4, dql.truth4) IS 'truth_or';
CREATE AGGREGATE dql.or_agg(dql.truth4) (
    SFUNC = dql.truth_or, STYPE = dql.truth4, COMBINEFUNC = dql.truth_or, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.or_agg(dql.truth4) IS 'truth_or over the values that are not null';

CREATE FUNCTION dql.truth_join(dql.truth4, dql.truth4) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_join' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_join(dql.truth4, dql.truth4) IS
    'what either tells';
CREATE OPERATOR dql.+ (
    FUNCTION = dql.truth_join, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.+));
COMMENT ON OPERATOR dql.+ (dql.truth4, dql.truth4) IS 'truth_join';
CREATE AGGREGATE dql.join_agg(dql.truth4) (
    SFUNC = dql.truth_join, STYPE = dql.truth4, COMBINEFUNC = dql.truth_join, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.join_agg(dql.truth4) IS 'truth_join over the values that are not null';

CREATE FUNCTION dql.truth_meet(dql.truth4, dql.truth4) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_meet' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_meet(dql.truth4, dql.truth4) IS
    'what both tell';
CREATE OPERATOR dql.* (
    FUNCTION = dql.truth_meet, LEFTARG = dql.truth4, RIGHTARG = dql.truth4,
    COMMUTATOR = OPERATOR(dql.*));
COMMENT ON OPERATOR dql.* (dql.truth4, dql.truth4) IS 'truth_meet';
CREATE AGGREGATE dql.meet_agg(dql.truth4) (
    SFUNC = dql.truth_meet, STYPE = dql.truth4, COMBINEFUNC = dql.truth_meet, PARALLEL = SAFE);
COMMENT ON AGGREGATE dql.meet_agg(dql.truth4) IS 'truth_meet over the values that are not null';

CREATE FUNCTION dql.truth_not(dql.truth4) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_not' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_not(dql.truth4) IS
    'swaps told true and told false';
CREATE OPERATOR dql.~ (FUNCTION = dql.truth_not, RIGHTARG = dql.truth4);
COMMENT ON OPERATOR dql.~ (NONE, dql.truth4) IS 'truth_not';

CREATE FUNCTION dql.truth_of(told_true boolean, told_false boolean) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_of' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_of(told_true boolean, told_false boolean) IS
    'the truth value with these two bits; null tells nothing';

CREATE FUNCTION dql.truth_from_boolean(boolean) RETURNS dql.truth4
    AS 'MODULE_PATHNAME', 'dql_truth4_from_boolean' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_from_boolean(boolean) IS
    'is for true, not for false, and can for null';
CREATE CAST (boolean AS dql.truth4) WITH FUNCTION dql.truth_from_boolean(boolean) AS ASSIGNMENT;
COMMENT ON CAST (boolean AS dql.truth4) IS 'null becomes can';

CREATE FUNCTION dql.truth_to_boolean(dql.truth4) RETURNS boolean
    AS 'MODULE_PATHNAME', 'dql_truth4_to_boolean' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.truth_to_boolean(dql.truth4) IS
    'true for is, false for not, and otherwise null';
CREATE CAST (dql.truth4 AS boolean) WITH FUNCTION dql.truth_to_boolean(dql.truth4) AS ASSIGNMENT;
COMMENT ON CAST (dql.truth4 AS boolean) IS 'can and both become null';
