/*
 * apply.c
 *	  Running DDL; schemas, comments and drops.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "dql/emit/ddl.h"
#include "dql/model/replace.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

static void
execute_quietly(const char *sql)
{
	int level = NewGUCNestLevel();
	int status;

	if (client_min_messages < WARNING)
		(void) set_config_option("client_min_messages", "warning", PGC_USERSET, PGC_S_SESSION,
								 GUC_ACTION_SAVE, true, 0, false);
	status = SPI_execute(sql, false, 0);
	if (status < 0)
		elog(ERROR, "could not execute \"%s\": %s", sql, SPI_result_code_string(status));
	SPI_freetuptable(SPI_tuptable);
	AtEOXact_GUC(true, level);
}

void
dql_apply_sql(const char *sql)
{
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		execute_quietly(sql);
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (error->internalquery != NULL && strcmp(error->internalquery, sql) == 0)
		{
			error->internalquery = NULL;
			error->internalpos = 0;
		}
		ReThrowError(error);
	}
	PG_END_TRY();

	/* SPI returns in its own context. */
	MemoryContextSwitchTo(context);
}

void
dql_apply_comment(DqlObject object, const char *comment)
{
	const char *existing = comment ? dql_object_comment(object) : NULL;

	if (comment != NULL && strcmp(comment, existing ? existing : "") != 0)
		dql_apply_sql(dql_ddl_comment(object, comment));
}

static Oid
find_schema(DqlName name, bool verbatim)
{
	if (!verbatim)
		return dql_schema_find(name);
	dql_check_new_name(name);
	return get_namespace_oid(name.text, true);
}

Oid
dql_declare_schema(DqlName name, bool verbatim, const char *comment)
{
	Oid schema = find_schema(name, verbatim);

	if (!OidIsValid(schema))
	{
		const char *stored = dql_stored_name(name, verbatim);

		dql_lock_name(InvalidOid, stored);
		if (!OidIsValid(get_namespace_oid(stored, true)))
			dql_apply_sql(dql_ddl_create_schema(stored));
		schema = get_namespace_oid(stored, false);
	}
	dql_apply_comment(dql_schema_object(schema), comment);
	return schema;
}

void
dql_import_foreign_schema(Oid schema, const char *server, const char *remote)
{
	dql_check_new_name((DqlName){server});
	dql_check_new_name((DqlName){remote});
	dql_apply_sql(dql_ddl_import(get_namespace_name(schema), server, remote));
}

static void
drop_member(DqlObject parent, ObjectType type, const char *name)
{
	DqlObject member = dql_member_object(parent, type, name);

	if (dql_object_exists(member))
		dql_apply_sql(dql_ddl_drop(member));
}

void
dql_drop_constraint(const DqlTable *table, const char *name)
{
	drop_member(dql_relation_object(table->oid), OBJECT_TABCONSTRAINT, name);
}

void
dql_drop_domain_constraint(Oid domain, const char *name)
{
	drop_member(dql_type_object(domain), OBJECT_DOMCONSTRAINT, name);
}

void
dql_drop_index(const DqlTable *table, const char *name)
{
	DqlObject index = dql_index_object(table, name);

	if (dql_object_exists(index))
		dql_apply_sql(dql_ddl_drop(index));
}

/* Never with CASCADE, which could take along something that came to depend on them meanwhile. */
void
dql_drop_objects(const List *objects)
{
	List *left = list_copy(objects);

	while (left != NIL)
	{
		/* Later objects tend to depend on earlier ones. */
		int next = list_length(left) - 1;

		while (next > 0 && dql_outside_dependent(list_make1(list_nth(left, next)), NIL) != NULL)
			next--;
		dql_apply_sql(dql_ddl_drop(*(DqlObject *) list_nth(left, next)));
		left = list_delete_nth_cell(left, next);
	}
}

void
dql_drop_schema(Oid schema, DqlPos pos)
{
	List *definitions = dql_definitions(schema);
	List *tables = dql_foreign_tables(schema);
	List *objects = list_make1(dql_object_copy(dql_schema_object(schema)));
	const char *dependent;
	ListCell *lc;

	foreach(lc, tables)
		objects = lappend(objects, dql_object_copy(dql_relation_object(lfirst_oid(lc))));
	foreach(lc, definitions)
		objects = lappend(objects, dql_object_copy(dql_definition_object(lfirst(lc))));

	dependent = dql_outside_dependent(objects, NIL);
	if (dependent != NULL)
		dql_error(pos, "validation/in_use",
				  errmsg("cannot drop namespace \"%s\" because %s depends on it",
						 get_namespace_name(schema), dependent));
	dql_drop_objects(objects);
}
