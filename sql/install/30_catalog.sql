CREATE FUNCTION dql.list_model(OUT type pg_catalog.text, OUT member pg_catalog.text,
	OUT kind pg_catalog.text, OUT target pg_catalog.text)
RETURNS SETOF pg_catalog.record
AS 'MODULE_PATHNAME', 'dql_list_model' LANGUAGE c STABLE;
COMMENT ON FUNCTION dql.list_model IS 'the rows of the view dql.model';

CREATE VIEW dql.model AS SELECT * FROM dql.list_model();
COMMENT ON VIEW dql.model IS 'the properties and roles of each table and view';
GRANT SELECT ON dql.model TO PUBLIC;

CREATE FUNCTION dql.list_entities(OUT name pg_catalog.text, OUT schema pg_catalog.text,
	OUT kind pg_catalog.text, OUT notation pg_catalog.text, OUT doc pg_catalog.text,
	OUT source pg_catalog.text)
RETURNS SETOF pg_catalog.record
AS 'MODULE_PATHNAME', 'dql_list_entities' LANGUAGE c STABLE ROWS 100;
COMMENT ON FUNCTION dql.list_entities IS 'the rows of the view dql.entities';

CREATE VIEW dql.entities AS SELECT * FROM dql.list_entities();
COMMENT ON VIEW dql.entities IS 'the stored definitions, with their docs and source';
GRANT SELECT ON dql.entities TO PUBLIC;

