-- What the checks and triggers of sdl call.

CREATE FUNCTION dql.enforce_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'dql_enforce_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION dql.enforce_support IS 'planner support for dql.enforce';

-- STABLE, so that the planner never calls it for a test that is constantly false.
CREATE FUNCTION dql.enforce(test boolean, message text, detail text, constraint_name text,
    column_name text, tableoid oid) RETURNS boolean
AS 'MODULE_PATHNAME', 'dql_enforce_table' LANGUAGE c STABLE PARALLEL SAFE
SUPPORT dql.enforce_support;
COMMENT ON FUNCTION dql.enforce(boolean, text, text, text, text, oid)
IS 'the check of a table: raises the message if the test is false';

CREATE FUNCTION dql.enforce(test boolean, message text, detail text, constraint_name text,
    schema_name text, domain_name text) RETURNS boolean
AS 'MODULE_PATHNAME', 'dql_enforce_domain' LANGUAGE c STABLE PARALLEL SAFE
SUPPORT dql.enforce_support;
COMMENT ON FUNCTION dql.enforce(boolean, text, text, text, text, text)
IS 'the check of a domain: raises the message if the test is false';

CREATE FUNCTION dql.refuse_change() RETURNS trigger
AS 'MODULE_PATHNAME', 'dql_refuse_change' LANGUAGE c;
COMMENT ON FUNCTION dql.refuse_change IS 'trigger for a readonly member';

CREATE FUNCTION dql.copy_keys() RETURNS trigger
AS 'MODULE_PATHNAME', 'dql_copy_keys' LANGUAGE c;
COMMENT ON FUNCTION dql.copy_keys IS 'trigger that keeps a key table up to date';

CREATE FUNCTION dql.require_value() RETURNS trigger
AS 'MODULE_PATHNAME', 'dql_require_value' LANGUAGE c;
COMMENT ON FUNCTION dql.require_value IS 'trigger for a required multi member';

CREATE FUNCTION dql.delete_linked() RETURNS trigger
AS 'MODULE_PATHNAME', 'dql_delete_linked' LANGUAGE c;
COMMENT ON FUNCTION dql.delete_linked IS 'trigger that deletes the object at one end of a link';

CREATE FUNCTION dql.before_alter() RETURNS event_trigger
AS 'MODULE_PATHNAME', 'dql_before_alter' LANGUAGE c;
COMMENT ON FUNCTION dql.before_alter IS 'renames, moves and gives away what serves a type along with its table';

CREATE FUNCTION dql.after_alter() RETURNS event_trigger
AS 'MODULE_PATHNAME', 'dql_after_alter' LANGUAGE c;
COMMENT ON FUNCTION dql.after_alter IS 'brings key tables into line with a dropped or retyped column';

CREATE EVENT TRIGGER dql_before_alter ON ddl_command_start WHEN TAG IN ('ALTER TABLE')
    EXECUTE FUNCTION dql.before_alter();
ALTER EVENT TRIGGER dql_before_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_before_alter IS 'follows a declared type''s table through ALTER TABLE';

CREATE EVENT TRIGGER dql_after_alter ON ddl_command_end WHEN TAG IN ('ALTER TABLE')
    EXECUTE FUNCTION dql.after_alter();
ALTER EVENT TRIGGER dql_after_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_after_alter IS 'follows a declared type''s columns through ALTER TABLE';

