/*
 * ddl_object.c
 *	  DDL for stored definitions, and the statements that suit any object.
 */
#include "postgres.h"

#include "dql/emit/ddl.h"
#include "dql/emit/writer.h"

static const struct
{
	AclMode right;
	const char *word;
} rights[] = {
	{ACL_SELECT, "SELECT"},	  {ACL_INSERT, "INSERT"},	  {ACL_UPDATE, "UPDATE"},
	{ACL_DELETE, "DELETE"},	  {ACL_TRUNCATE, "TRUNCATE"}, {ACL_REFERENCES, "REFERENCES"},
	{ACL_TRIGGER, "TRIGGER"}, {ACL_EXECUTE, "EXECUTE"},
};

static const char *
object_word(ObjectType type)
{
	switch (type)
	{
		case OBJECT_SCHEMA:
			return "SCHEMA";
		case OBJECT_TABLE:
			return "TABLE";
		case OBJECT_FOREIGN_TABLE:
			return "FOREIGN TABLE";
		case OBJECT_VIEW:
			return "VIEW";
		case OBJECT_MATVIEW:
			return "MATERIALIZED VIEW";
		case OBJECT_INDEX:
			return "INDEX";
		case OBJECT_TYPE:
			return "TYPE";
		case OBJECT_DOMAIN:
			return "DOMAIN";
		case OBJECT_ROUTINE:
			return "ROUTINE";
		case OBJECT_COLUMN:
			return "COLUMN";
		case OBJECT_TABCONSTRAINT:
		case OBJECT_DOMCONSTRAINT:
			return "CONSTRAINT";
		default:
			elog(ERROR, "unexpected object type %d", (int) type);
	}
}

static void
write_object_name(StringInfo out, DqlObject object)
{
	ListCell *lc;

	if (object.member != NULL && object.type != OBJECT_COLUMN)
	{
		dql_write_name(out, object.member);
		appendStringInfoString(out, object.type == OBJECT_DOMCONSTRAINT ? " ON DOMAIN " : " ON ");
	}

	if (object.schema != NULL)
		dql_write_qualified(out, object.schema, object.name);
	else
		dql_write_name(out, object.name);

	if (object.type == OBJECT_COLUMN)
	{
		appendStringInfoChar(out, '.');
		dql_write_name(out, object.member);
	}
	else if (object.type == OBJECT_ROUTINE)
	{
		appendStringInfoChar(out, '(');
		foreach(lc, object.argument_types)
		{
			appendStringInfoString(out, foreach_current_index(lc) > 0 ? ", " : "");
			dql_write_type(out, lfirst_oid(lc), -1);
		}
		appendStringInfoChar(out, ')');
	}
}

StringInfo
dql_ddl_start(const char *verb, DqlObject object)
{
	StringInfo out = makeStringInfo();

	appendStringInfo(out, "%s %s ", verb, object_word(object.type));
	write_object_name(out, object);
	return out;
}

char *
dql_ddl_create_schema(const char *name)
{
	return dql_ddl_start("CREATE", (DqlObject){.type = OBJECT_SCHEMA, .name = name})->data;
}

char *
dql_ddl_import(const char *schema, const char *server, const char *remote)
{
	StringInfo out =
		dql_ddl_start("IMPORT FOREIGN", (DqlObject){.type = OBJECT_SCHEMA, .name = remote});

	appendStringInfoString(out, " FROM SERVER ");
	dql_write_name(out, server);
	appendStringInfoString(out, " INTO ");
	dql_write_name(out, schema);
	return out->data;
}

char *
dql_ddl_comment(DqlObject object, const char *comment)
{
	StringInfo out = dql_ddl_start("COMMENT ON", object);

	appendStringInfoString(out, " IS ");
	dql_write_string(out, comment);
	return out->data;
}

char *
dql_ddl_rename(DqlObject object, const char *name)
{
	StringInfo out = dql_ddl_start("ALTER", object);

	appendStringInfoString(out, " RENAME TO ");
	dql_write_name(out, name);
	return out->data;
}

char *
dql_ddl_set_schema(DqlObject object, const char *schema)
{
	StringInfo out = dql_ddl_start("ALTER", object);

	appendStringInfoString(out, " SET SCHEMA ");
	dql_write_name(out, schema);
	return out->data;
}

char *
dql_ddl_set_owner(DqlObject object, const char *owner)
{
	StringInfo out = dql_ddl_start("ALTER", object);

	appendStringInfoString(out, " OWNER TO ");
	dql_write_name(out, owner);
	return out->data;
}

static void
write_grantee(StringInfo out, DqlObject object, const char *preposition, const char *grantee)
{
	appendStringInfoString(out, object.type == OBJECT_ROUTINE ? " ON ROUTINE " : " ON ");
	write_object_name(out, object);
	appendStringInfo(out, " %s ", preposition);
	if (grantee != NULL)
		dql_write_name(out, grantee);
	else
		appendStringInfoString(out, "PUBLIC");
}

char *
dql_ddl_grant(DqlObject object, const DqlGrant *grant, bool grantable)
{
	StringInfo out = makeStringInfo();

	for (size_t i = 0; i < lengthof(rights); i++)
	{
		if (((grantable ? grant->grantable : grant->rights) & rights[i].right) == 0)
			continue;
		appendStringInfo(out, "%s %s", out->len == 0 ? "GRANT" : ",", rights[i].word);
		if (grant->column != NULL)
		{
			appendStringInfoString(out, " (");
			dql_write_name(out, grant->column);
			appendStringInfoChar(out, ')');
		}
	}
	write_grantee(out, object, "TO", grant->grantee);
	if (grantable)
		appendStringInfoString(out, " WITH GRANT OPTION");
	return out->data;
}

char *
dql_ddl_revoke_all(DqlObject object, const char *grantee)
{
	StringInfo out = makeStringInfo();

	appendStringInfoString(out, "REVOKE ALL");
	write_grantee(out, object, "FROM", grantee);
	return out->data;
}

char *
dql_ddl_drop(DqlObject object)
{
	DqlObject parent = {.schema = object.schema, .name = object.name};
	StringInfo out;

	if (object.type != OBJECT_TABCONSTRAINT && object.type != OBJECT_DOMCONSTRAINT)
		return dql_ddl_start("DROP", object)->data;

	parent.type = object.type == OBJECT_TABCONSTRAINT ? OBJECT_TABLE : OBJECT_DOMAIN;
	out = dql_ddl_start("ALTER", parent);
	appendStringInfoString(out, " DROP CONSTRAINT ");
	dql_write_name(out, object.member);
	return out->data;
}

char *
dql_ddl_create_view(const char *schema, const char *name, const DqlViewSpec *spec)
{
	DqlObject view = {
		.type = spec->materialized ? OBJECT_MATVIEW : OBJECT_VIEW, .schema = schema, .name = name};
	StringInfo out = dql_ddl_start(spec->materialized ? "CREATE" : "CREATE OR REPLACE", view);

	if (!spec->materialized)
		appendStringInfoString(out, " WITH (security_invoker = true)");
	appendStringInfo(out, " AS\n%s", dql_write_view_query(spec->query));
	return out->data;
}

char *
dql_ddl_refresh(DqlObject view)
{
	return dql_ddl_start("REFRESH", view)->data;
}

static void
write_arguments(StringInfo out, const List *arguments, const char *mode)
{
	const ListCell *lc;

	foreach(lc, arguments)
	{
		const DqlArgumentSpec *argument = lfirst(lc);

		appendStringInfo(out, "%s%s", out->data[out->len - 1] == '(' ? "" : ", ", mode);
		if (argument->name != NULL)
		{
			dql_write_name(out, argument->name);
			appendStringInfoChar(out, ' ');
		}
		dql_write_type(out, argument->type, -1);
		if (argument->optional)
			appendStringInfoString(out, " DEFAULT NULL");
	}
}

char *
dql_ddl_create_function(const char *schema, const DqlFunctionSpec *spec)
{
	StringInfo out = makeStringInfo();

	appendStringInfoString(out, "CREATE OR REPLACE FUNCTION ");
	dql_write_qualified(out, schema, spec->name.text);
	appendStringInfoChar(out, '(');
	write_arguments(out, spec->arguments, "");
	if (!spec->set)
		write_arguments(out, spec->columns, "OUT ");
	appendStringInfoChar(out, ')');

	if (spec->columns == NIL)
	{
		appendStringInfoString(out, spec->set ? " RETURNS SETOF " : " RETURNS ");
		dql_write_type(out, spec->result, -1);
	}
	else if (spec->set)
	{
		appendStringInfoString(out, " RETURNS TABLE (");
		write_arguments(out, spec->columns, "");
		appendStringInfoChar(out, ')');
	}

	appendStringInfo(out, " LANGUAGE dql %s AS ", spec->writes ? "VOLATILE" : "STABLE");
	dql_write_string(out, spec->source);
	return out->data;
}
