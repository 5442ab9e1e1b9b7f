/*
 * replace.c
 *	  Finding the stored definitions that a new one replaces or collides with.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_proc_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/schema/replace.h"
#include "dql/syntax/diagnostic.h"

static void
report_collision(DqlName name, const char *user, int sqlstate)
{
	dql_error(name.pos, "runtime/collision", errcode(sqlstate),
			  errmsg("cannot define \"%s\" because %s already exists", name.text, user));
}

static void
report_routine_collision(DqlName name, Oid routine)
{
	ObjectAddress address = {ProcedureRelationId, routine};

	report_collision(name, getObjectDescription(&address, false), ERRCODE_DUPLICATE_FUNCTION);
}

/* A binding is found by its name, so it goes where search_path will look. */
static Oid
holder_schema(const DqlHolderSpec *spec)
{
	Oid home;

	if (OidIsValid(spec->schema) || !OidIsValid(spec->subject) || spec->kind->uses_subject)
		return dql_creation_schema(spec->schema);

	/* If it can go nowhere, there may still be one in place that needs no change. */
	home = dql_type_home(spec->subject).schema;
	if (dql_schema_aclcheck(home, GetUserId(), ACL_CREATE) == ACLCHECK_OK ||
		fetch_search_path(false) == NIL)
		return home;
	return dql_creation_schema(InvalidOid);
}

static DqlHeldEnd
held_end(const DqlForeignKey *key)
{
	return (DqlHeldEnd){key->name, ((DqlProperty *) llast(key->properties))->name};
}

DqlHolder *
dql_wanted_holder(const DqlHolderSpec *spec)
{
	DqlHolder *holder = palloc0(sizeof(DqlHolder));

	holder->schema = holder_schema(spec);
	holder->kind = spec->kind;
	holder->name = spec->name.text;
	holder->subject = spec->subject;
	holder->source = spec->source;
	holder->parts = spec->parts;
	if (spec->from != NULL && spec->to != NULL)
	{
		holder->from = held_end(spec->from);
		holder->to = held_end(spec->to);
	}
	return holder;
}

bool
dql_is_same_holder(const DqlHolder *a, const DqlHolder *b)
{
	return a->kind == b->kind && a->subject == b->subject && strcmp(a->name, b->name) == 0;
}

/* A table has one declaration in each notation, but any number of bindings. */
static bool
declares_same_subject(const DqlHolder *old, const DqlHolder *wanted)
{
	return old->subject == wanted->subject && dql_same_notation(old->kind, wanted->kind) &&
		   !old->kind->uses_subject && !wanted->kind->uses_subject;
}

List *
dql_replaced_holders(const DqlHolder *wanted, DqlPos pos)
{
	DqlName name = {dql_holder_function_name(wanted->kind, wanted->name), pos};
	List *namesakes = dql_routines_named(wanted->schema, name.text);
	List *neighbors =
		OidIsValid(wanted->subject) ? dql_holders_of(wanted->subject, DQL_HOLDER_NONE) : NIL;
	List *replaced = NIL;
	ListCell *lc;

	foreach(lc, namesakes)
	{
		DqlHolder *old = lfirst(lc);

		if (old->kind == DQL_HOLDER_NONE)
			report_routine_collision(name, old->oid);

		/* One schema may be made into several tables. */
		if (!old->kind->many_subjects || old->subject == wanted->subject)
			replaced = lappend(replaced, old);
	}
	foreach(lc, neighbors)
	{
		DqlHolder *old = lfirst(lc);

		if (declares_same_subject(old, wanted) &&
			!(old->schema == wanted->schema && dql_is_same_holder(old, wanted)))
			replaced = lappend(replaced, old);
	}
	return replaced;
}

static bool
is_view(const DqlTable *table)
{
	return table != NULL && (table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW);
}

DqlTable *
dql_replaced_view(Oid schema, const DqlViewSpec *spec)
{
	DqlTable *table = dql_table_named(schema, spec->name.text);
	const char *user;

	if (is_view(table))
	{
		List *holders = dql_holders_of(table->row_type, DQL_HOLDER_NONE);
		ListCell *lc;

		if (spec->kind == DQL_HOLDER_NONE)
			return table;
		foreach(lc, holders)
		{
			if (dql_same_notation(((DqlHolder *) lfirst(lc))->kind, spec->kind))
				return table;
		}
	}

	user = dql_name_user(schema, spec->name.text);
	if (user != NULL)
		report_collision(spec->name, user, ERRCODE_DUPLICATE_TABLE);
	return NULL;
}

bool
dql_takes_arguments(DqlObject function, const DqlFunctionSpec *spec)
{
	List *types = NIL;
	ListCell *lc;

	foreach(lc, spec->arguments)
		types = lappend_oid(types, ((DqlArgumentSpec *) lfirst(lc))->type);
	return equal(types, function.argument_types);
}

List *
dql_replaced_functions(Oid schema, const DqlFunctionSpec *spec)
{
	List *routines = dql_routines_named(schema, spec->name.text);
	List *replaced = NIL;
	ListCell *lc;

	foreach(lc, routines)
	{
		const DqlHolder *old = lfirst(lc);
		DqlObject *function;

		if (old->source == NULL || old->kind != DQL_HOLDER_NONE ||
			get_func_prokind(old->oid) != PROKIND_FUNCTION)
			report_routine_collision(spec->name, old->oid);
		function = dql_object_copy(dql_function_object(old->oid));
		replaced = dql_takes_arguments(*function, spec) ? lcons(function, replaced)
														: lappend(replaced, function);
	}
	return replaced;
}

DqlObject
dql_definition_object(const DqlHolder *definition)
{
	bool makes_view = definition->kind != DQL_HOLDER_NONE && definition->kind->makes_view;
	DqlTable *view = makes_view ? dql_table_of_type(definition->subject) : NULL;

	/* A view that SQL has moved elsewhere is not this schema's to drop. */
	if (is_view(view) && view->schema_oid == definition->schema)
		return dql_relation_object(view->oid);
	return dql_function_object(definition->oid);
}
