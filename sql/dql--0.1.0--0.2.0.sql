-- Updates dql from 0.1.0 to 0.2.0.  CREATE EXTENSION runs this after the script of 0.1.0.
\echo Use "ALTER EXTENSION dql UPDATE" to load this file. \quit

-- PostgreSQL renames a table through ALTER INDEX too, and its columns through the other four.
DROP EVENT TRIGGER dql_before_alter;
CREATE EVENT TRIGGER dql_before_alter ON ddl_command_start
    WHEN TAG IN ('ALTER TABLE', 'ALTER INDEX', 'ALTER VIEW', 'ALTER MATERIALIZED VIEW',
                 'ALTER FOREIGN TABLE', 'ALTER TYPE')
    EXECUTE FUNCTION dql.before_alter();
ALTER EVENT TRIGGER dql_before_alter ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER dql_before_alter IS 'follows a declared type''s table through ALTER TABLE';
