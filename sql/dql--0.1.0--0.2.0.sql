-- Updates dql from 0.1.0 to 0.2.0.  CREATE EXTENSION runs this after the script of 0.1.0.
\echo Use "ALTER EXTENSION dql UPDATE" to load this file. \quit
