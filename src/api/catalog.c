/*
 * catalog.c
 *	  The functions behind the views dql.model and dql.entities.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/pipeline/routine.h"
#include "dql/model/holder.h"
#include "dql/model/object.h"
#include "dql/model/role.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define MAX_COLUMNS 6

PG_FUNCTION_INFO_V1(dql_list_model);
PG_FUNCTION_INFO_V1(dql_list_entities);

static void
put_row(const ReturnSetInfo *result, const char *const *texts)
{
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];

	for (int i = 0; i < result->setDesc->natts; i++)
	{
		nulls[i] = texts[i] == NULL;
		values[i] = nulls[i] ? (Datum) 0 : CStringGetTextDatum(texts[i]);
	}
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

static void
list_each(FunctionCallInfo fcinfo, const List *oids,
		  void (*list)(const ReturnSetInfo *result, Oid oid))
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql catalog", ALLOCSET_DEFAULT_SIZES);
	const ListCell *lc;

	InitMaterializedSRF(fcinfo, 0);
	foreach(lc, oids)
	{
		MemoryContext caller = MemoryContextSwitchTo(scratch);

		CHECK_FOR_INTERRUPTS();
		list((ReturnSetInfo *) fcinfo->resultinfo, lfirst_oid(lc));
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
}

static const char *
type_name(const DqlTable *table)
{
	return RelationIsVisible(table->oid) ? table->name
										 : psprintf("%s.%s", table->schema, table->name);
}

typedef struct Members
{
	const ReturnSetInfo *result;
	Oid relid;
} Members;

static void
put_members(void *arg)
{
	const Members *members = arg;
	DqlTable *table = dql_table_try_open(members->relid);
	const char *type;
	List *roles;
	ListCell *lc;

	if (table == NULL)
		return;
	type = type_name(table);
	foreach(lc, table->properties)
	{
		const DqlProperty *property = lfirst(lc);

		put_row(members->result,
				(const char *[]){type, property->name, "property",
								 format_type_with_typemod(property->type, property->typmod)});
	}

	roles = dql_named_roles_from(table);
	foreach(lc, roles)
	{
		const DqlRole *role = lfirst(lc);

		put_row(members->result,
				(const char *[]){type, role->name, "role", type_name(role->to.table)});
	}
}

/* The subtransaction gives its locks back, or a large database would run out of them. */
static void
list_members(const ReturnSetInfo *result, Oid relid)
{
	ErrorData *error = dql_attempt(put_members, &(Members){result, relid}, false);

	if (error != NULL)
		ReThrowError(error);
}

Datum
dql_list_model(PG_FUNCTION_ARGS)
{
	list_each(fcinfo, dql_user_tables(), list_members);
	return (Datum) 0;
}

typedef struct Body
{
	const char *text;
	const DqlNotation *notation;
} Body;

static void
read_notation(void *arg)
{
	Body *body = arg;
	const DqlSource *source = dql_source(body->text, (int) strlen(body->text));
	List *statements;

	body->notation = dql_notation_at(source, (int) strspn(source->text, " \t\n"));
	statements = dql_parse_script(source)->statements;
	if (statements != NIL)
		body->notation = ((DqlStatement *) llast(statements))->notation;
}

/* That of its last statement.  A body that was never checked may not parse; then its first. */
static const char *
notation_of(const char *text)
{
	Body body = {text};

	(void) dql_attempt(read_notation, &body, false);
	return body.notation ? body.notation->name : NULL;
}

/* As declared, unless SQL has since given its table, view or type another. */
static const char *
name_of(const DqlHolder *entity)
{
	const char *actual;

	if (entity->kind == DQL_HOLDER_NONE || !OidIsValid(entity->subject) ||
		entity->kind->uses_subject)
		return entity->name;
	actual = dql_type_home(entity->subject).name;
	return dql_name_match(entity->name, actual) != DQL_MATCH_NONE ? entity->name : actual;
}

static void
list_entity(const ReturnSetInfo *result, Oid routine)
{
	const DqlHolder *entity = dql_holder_read(routine);
	const char *kind;
	const char *notation;

	if (entity == NULL)
		return;
	if (entity->kind != DQL_HOLDER_NONE)
	{
		kind = dql_holder_word(entity->kind);
		notation = entity->kind->notation;
	}
	else
	{
		kind = dql_pipeline_routine_kind(entity->name, entity->source);
		notation = notation_of(entity->source);
	}
	put_row(result, (const char *[]){name_of(entity), get_namespace_name(entity->schema),
									 kind ? kind : "query", notation,
									 dql_definition_comment(entity), entity->source});
}

Datum
dql_list_entities(PG_FUNCTION_ARGS)
{
	List *definitions = dql_definitions(InvalidOid);
	List *routines = NIL;
	ListCell *lc;

	foreach(lc, definitions)
		routines = lappend_oid(routines, ((DqlHolder *) lfirst(lc))->oid);
	list_each(fcinfo, routines, list_entity);
	return (Datum) 0;
}
