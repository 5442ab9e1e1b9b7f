\echo Use "CREATE EXTENSION dql" to load this file. \quit

GRANT USAGE ON SCHEMA dql TO PUBLIC;

