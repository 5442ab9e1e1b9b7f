/*
 * ddl_object.c
 *	  DDL for stored definitions, and the statements that suit any object.
 */
#include "postgres.h"

#include "catalog/pg_proc_d.h"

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
		case OBJECT_SEQUENCE:
			return "SEQUENCE";
		case OBJECT_EXTENSION:
			return "EXTENSION";
		case OBJECT_TRIGGER:
			return "TRIGGER";
		case OBJECT_POLICY:
			return "POLICY";
		case OBJECT_RULE:
			return "RULE";
		case OBJECT_ATTRIBUTE:
			return "ATTRIBUTE";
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

StringInfo
dql_ddl_start_alter(const DqlDdlStep *step)
{
	DqlObject owner = {
		.type = OBJECT_TABLE, .schema = step->object.schema, .name = step->object.name};
	StringInfo out;

	if (step->object.type == OBJECT_DOMAIN || step->object.type == OBJECT_DOMCONSTRAINT)
		owner.type = OBJECT_DOMAIN;
	else if (step->object.type == OBJECT_TYPE || step->object.type == OBJECT_ATTRIBUTE)
		owner.type = OBJECT_TYPE;
	if (!step->only || step->object.type != OBJECT_COLUMN)
		return dql_ddl_start("ALTER", owner);
	out = makeStringInfo();
	appendStringInfoString(out, "ALTER TABLE ONLY ");
	write_object_name(out, owner);
	return out;
}

void
dql_ddl_write_list(StringInfo out, const List *items,
				   void (*write)(StringInfo out, const char *item))
{
	const ListCell *lc;

	foreach(lc, items)
	{
		if (foreach_current_index(lc) > 0)
			appendStringInfoString(out, ", ");
		write(out, lfirst(lc));
	}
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
dql_ddl_set_schema(DqlObject object, const char *schema)
{
	StringInfo out = dql_ddl_start("ALTER", object);

	appendStringInfoString(out, " SET SCHEMA ");
	dql_write_name(out, schema);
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

static char *
grant_rights(DqlObject object, const DqlGrant *grant, bool grantable)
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

static char *
revoke_all(DqlObject object, const char *grantee)
{
	StringInfo out = makeStringInfo();

	appendStringInfoString(out, "REVOKE ALL");
	write_grantee(out, object, "FROM", grantee);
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

static StringInfo
start_function(const char *schema, const DqlFunctionSpec *spec)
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
	return out;
}

char *
dql_ddl_create_function(const char *schema, const DqlFunctionSpec *spec)
{
	StringInfo out = start_function(schema, spec);

	appendStringInfo(out, " LANGUAGE dql %s AS ", spec->writes ? "VOLATILE" : "STABLE");
	dql_write_string(out, spec->source);
	return out->data;
}

static char *
create_routine(const char *schema, const DqlRoutineSpec *spec)
{
	StringInfo out = start_function(schema, &spec->function);

	appendStringInfoString(out, " LANGUAGE ");
	dql_write_name(out, spec->language);
	if (spec->volatility != PROVOLATILE_VOLATILE)
		appendStringInfoString(out,
							   spec->volatility == PROVOLATILE_STABLE ? " STABLE" : " IMMUTABLE");
	appendStringInfo(out, "%s%s AS ", spec->strict ? " STRICT" : "",
					 spec->definer ? " SECURITY DEFINER SET search_path = pg_catalog, pg_temp"
								   : "");
	dql_write_string(out, spec->function.source);
	return out->data;
}

static void
write_options(StringInfo out, const char *verb, const List *options)
{
	if (options == NIL)
		return;
	appendStringInfo(out, " %s (", verb);
	dql_ddl_write_list(out, options, appendStringInfoString);
	appendStringInfoChar(out, ')');
}

static char *
create_view(const DqlDdlStep *step)
{
	bool materialized = step->object.type == OBJECT_MATVIEW;
	StringInfo out = dql_ddl_start(materialized ? "CREATE" : "CREATE OR REPLACE", step->object);

	write_options(out, "WITH", step->items);
	appendStringInfo(out, " AS\n%s%s", step->text, step->flag ? "\nWITH NO DATA" : "");
	return out->data;
}

char *
dql_sql_no_rows(const List *columns)
{
	StringInfo out = makeStringInfo();
	const ListCell *lc;

	appendStringInfoString(out, "SELECT");
	foreach(lc, columns)
	{
		const DqlColumn *column = lfirst(lc);

		appendStringInfoString(out, foreach_current_index(lc) > 0 ? ", NULL::" : " NULL::");
		dql_write_type(out, column->type == UNKNOWNOID ? TEXTOID : column->type, column->typmod);
		if (column->name != NULL && column->name[0] != '\0')
		{
			appendStringInfoString(out, " AS ");
			dql_write_name(out, column->name);
		}
	}
	appendStringInfoString(out, " WHERE false");
	return out->data;
}

static char *
create_policy(const DqlDdlStep *step)
{
	const DqlPolicySpec *spec = step->spec;
	DqlObject policy = step->object;
	StringInfo out;

	policy.type = OBJECT_POLICY;
	policy.member = spec->name;
	out = dql_ddl_start("CREATE", policy);
	appendStringInfo(out, "%s FOR %s%s", spec->restrictive ? " AS RESTRICTIVE" : "", spec->command,
					 spec->roles ? " TO " : "");
	dql_ddl_write_list(out, spec->roles, dql_write_name);
	if (spec->using_sql != NULL)
		appendStringInfo(out, " USING (%s)", spec->using_sql);
	if (spec->check_sql != NULL)
		appendStringInfo(out, " WITH CHECK (%s)", spec->check_sql);
	return out->data;
}

/* Columns, fields and constraints are dropped and renamed by altering what has them. */
static StringInfo
start_on(const DqlDdlStep *step, const char *verb)
{
	ObjectType type = step->object.type;
	StringInfo out;

	if (type != OBJECT_COLUMN && type != OBJECT_ATTRIBUTE && type != OBJECT_TABCONSTRAINT &&
		type != OBJECT_DOMCONSTRAINT)
	{
		out = dql_ddl_start(step->kind == DQL_STEP_DROP ? verb : "ALTER", step->object);
		if (step->kind != DQL_STEP_DROP)
			appendStringInfo(out, " %s", verb);
		return out;
	}
	out = dql_ddl_start_alter(step);
	appendStringInfo(out, " %s %s ", verb, object_word(type));
	dql_write_name(out, step->object.member);
	return out;
}

const char *
dql_ddl_step(const DqlDdlStep *step)
{
	StringInfo out;

	switch (step->kind)
	{
		case DQL_STEP_SQL:
			return step->text;
		case DQL_STEP_DROP:
			return start_on(step, "DROP")->data;
		case DQL_STEP_RENAME:
		case DQL_STEP_SET_OWNER:
			out = start_on(step, step->kind == DQL_STEP_RENAME ? "RENAME" : "OWNER");
			appendStringInfoString(out, " TO ");
			dql_write_name(out, step->text);
			return out->data;
		case DQL_STEP_COMMENT:
			out = dql_ddl_start("COMMENT ON", step->object);
			appendStringInfoString(out, " IS ");
			dql_write_string(out, step->text);
			return out->data;
		case DQL_STEP_GRANT:
			return grant_rights(step->object, step->spec, step->flag);
		case DQL_STEP_REVOKE:
			return revoke_all(step->object, step->text);
		case DQL_STEP_SET_OPTIONS:
			out = dql_ddl_start("ALTER", step->object);
			write_options(out, "SET", step->items);
			return out->data;
		case DQL_STEP_CREATE_ROUTINE:
			return create_routine(step->object.schema, step->spec);
		case DQL_STEP_CREATE_VIEW:
			return create_view(step);
		case DQL_STEP_CREATE_POLICY:
			return create_policy(step);
		case DQL_STEP_CREATE_TRIGGER:
			return dql_ddl_create_trigger(step);
		default:
			return step->kind >= DQL_STEP_COPY_VALUES ? dql_sql_row_step(step)
													  : dql_ddl_table_step(step);
	}
}
