/*
 * apply.c
 *	  Schemas, comments and drops.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/emit/ddl.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/migration.h"
#include "dql/schema/replace.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

void
dql_apply_comment(DqlObject object, const char *comment)
{
	const char *existing = comment ? dql_object_comment(object) : NULL;

	if (comment != NULL && strcmp(comment, existing ? existing : "") != 0)
		dql_apply(&(DqlDdlStep){DQL_STEP_COMMENT, object, "Set its comment.", .text = comment});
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
			dql_apply(&(DqlDdlStep){DQL_STEP_SQL,
									{.type = OBJECT_SCHEMA, .name = stored},
									"Create the schema.",
									.text = dql_ddl_create_schema(stored)});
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
	dql_apply(&(DqlDdlStep){DQL_STEP_SQL, dql_schema_object(schema), "Import foreign tables.",
							.text = dql_ddl_import(get_namespace_name(schema), server, remote)});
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
		dql_apply(&(DqlDdlStep){DQL_STEP_DROP, *(DqlObject *) list_nth(left, next), "Drop it.",
								.blocks = true});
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
