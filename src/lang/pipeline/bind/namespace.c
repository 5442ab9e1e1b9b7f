/*
 * namespace.c
 *	  Namespaces: the schemas they name, those local to a text, and which are enlisted.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "dql/emit/writer.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/model/view.h"
#include "dql/settings.h"

static bool
has_prefix(const char *space, const char *prefix)
{
	return pg_strncasecmp(space, prefix, strlen(prefix)) == 0;
}

const char *
dql_pl_short_space(const char *space)
{
	if (space == NULL || pg_strcasecmp(space, "main") == 0)
		return NULL;
	return has_prefix(space, "main::") ? space + strlen("main::") : space;
}

static bool
same_space(const char *written, const char *actual)
{
	written = dql_pl_short_space(written);
	actual = dql_pl_short_space(actual);
	if (written == NULL || actual == NULL)
		return written == actual;
	return dql_name_match(written, actual) != DQL_MATCH_NONE;
}

bool
dql_pl_in_space(const PlDefinition *definition, const char *space)
{
	return same_space(space, definition->space);
}

/* Either may be NULL. */
const char *
dql_pl_inner_space(const char *outer, const char *space)
{
	if (outer == NULL || space == NULL)
		return outer != NULL ? outer : space;
	return psprintf("%s::%s", outer, space);
}

Oid
dql_pl_schema(const char *space, DqlPos pos)
{
	const char *shorter = dql_pl_short_space(space);
	Oid schema = dql_schema_find((DqlName){space, pos});
	List *path;

	if (OidIsValid(schema) || shorter == space)
		return schema;
	if (shorter != NULL)
		return dql_schema_find((DqlName){shorter, pos});
	path = fetch_search_path(false);
	return path != NIL ? linitial_oid(path) : InvalidOid;
}

/* The schema that a member of the group being stored goes in. */
Oid
dql_pl_home(const PlLowering *lowering, const PlDefinition *definition)
{
	const char *space = dql_pl_inner_space(lowering->pending_space, definition->space);

	return dql_creation_schema(space != NULL ? dql_pl_schema(space, definition->name.pos)
											 : InvalidOid);
}

/* A rule that is compiled again reads what it has been reading, whatever search_path is now. */
static List *
add_former_schema(List *schemas, const DqlTable *view, const PlRef *ref)
{
	Oid schema = dql_view_source_schema(view, ref->name.text);

	return OidIsValid(schema) && dql_schema_usable(schema) ? lappend_oid(schemas, schema) : schemas;
}

PlPlaces
dql_pl_places(const PlContext *context, const PlRef *ref)
{
	const PlLowering *lowering = context->lowering;
	bool local = lowering->statement != NULL && !OidIsValid(context->schema);
	PlPlaces places = {NIL, NIL};

	if (ref->space != NULL)
	{
		Oid schema = dql_pl_schema(ref->space, ref->name.pos);

		places.spaces = local ? dql_list(ref->space) : NIL;
		places.schemas = OidIsValid(schema) ? list_make1_oid(schema) : NIL;
		return places;
	}

	if (local && context->definition != NULL && context->definition->space != NULL)
		places.spaces = dql_list(context->definition->space);
	if (local)
		places.spaces = list_concat(lappend(places.spaces, NULL), lowering->enlisted);
	if (OidIsValid(context->schema))
		places.schemas = list_make1_oid(context->schema);
	if (context->view != NULL)
		places.schemas = add_former_schema(places.schemas, context->view, ref);

	/* What is about to be stored takes its place among the schemas on the path. */
	places.schemas = lowering->pending != NULL
						 ? list_concat(places.schemas, fetch_search_path(true))
						 : lappend_oid(places.schemas, InvalidOid);
	if (context->definition != NULL && context->definition->group != lowering->pending)
		places.schemas = list_concat(places.schemas, lowering->last_resort);
	return places;
}

static PlSpace *
find_space(const PlLowering *lowering, const char *name)
{
	ListCell *lc;

	foreach(lc, lowering->spaces)
	{
		if (same_space(name, ((PlSpace *) lfirst(lc))->name))
			return lfirst(lc);
	}
	return NULL;
}

/* NULL unless the directive's argument is a string that names a local namespace. */
PlSpace *
dql_pl_local_space(const PlLowering *lowering, const DqlAst *name)
{
	return name->kind == DQL_AST_STRING ? find_space(lowering, name->text) : NULL;
}

void
dql_pl_enlist_local(PlLowering *lowering, PlSpace *space, bool enlisted)
{
	char *name = unconstify(char *, space->name);

	space->parted = !enlisted;
	lowering->enlisted = enlisted ? list_append_unique_ptr(lowering->enlisted, name)
								  : list_delete_ptr(lowering->enlisted, name);
}

static void
replay(PlLowering *lowering, const PlStatement *statement)
{
	ListCell *lc;

	foreach(lc, statement->spaces)
	{
		PlSpace *space = find_space(lowering, lfirst(lc));

		if (space == NULL && dql_pl_short_space(lfirst(lc)) != NULL)
		{
			space = palloc0(sizeof(PlSpace));
			space->name = lfirst(lc);
			lowering->spaces = lappend(lowering->spaces, space);
		}
	}
	foreach(lc, statement->directives)
	{
		const PlDirective *directive = lfirst(lc);
		PlSpace *space = dql_pl_local_space(lowering, directive->space);

		if (space != NULL)
			dql_pl_enlist_local(lowering, space, directive->kind == PL_ENLIST);
	}
}

/* Works out the local namespaces from the statements before this one. */
void
dql_pl_survey_spaces(PlLowering *lowering)
{
	ListCell *lc;

	foreach(lc, lowering->statement->text->changes)
	{
		const PlStatement *earlier = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (earlier->number >= lowering->statement->number)
			break;
		replay(lowering, earlier);
	}
}

/* The user may have set either list to anything. */
static List *
split_names(const char *setting)
{
	List *names;

	return SplitIdentifierString(pstrdup(setting), ',', &names) ? names : NIL;
}

/* As SET would, so that a rollback undoes it. */
static void
set_names(const char *setting, const List *names)
{
	StringInfoData value;
	ListCell *lc;

	initStringInfo(&value);
	foreach(lc, names)
	{
		if (value.len > 0)
			appendStringInfoString(&value, ", ");
		dql_write_name(&value, lfirst(lc));
	}
	SetConfigOption(setting, value.data, PGC_USERSET, PGC_S_SESSION);
}

static List *
without(const List *names, const char *name)
{
	List *others = NIL;
	ListCell *lc;

	foreach(lc, names)
	{
		if (strcmp(lfirst(lc), name) != 0)
			others = lappend(others, lfirst(lc));
	}
	return others;
}

List *
dql_pl_parted(void)
{
	return split_names(dql_parted_namespaces);
}

void
dql_pl_set_parted(const char *schema, bool parted)
{
	List *old = dql_pl_parted();
	List *others = without(old, schema);

	if (parted != (list_length(others) < list_length(old)))
		set_names("dql.parted_namespaces", parted ? lappend(others, pstrdup(schema)) : others);
}

/* Puts the schema on search_path or takes it off.  Returns whether it was there. */
bool
dql_pl_set_enlisted(const char *schema, bool enlisted)
{
	List *old = split_names(namespace_search_path);
	List *others = without(old, schema);
	bool was_there;

	if (strcmp(schema, GetUserNameFromId(GetUserId(), false)) == 0)
		others = without(others, "$user");
	was_there = list_length(others) < list_length(old);
	if (enlisted != was_there)
		set_names("search_path", enlisted ? lappend(others, pstrdup(schema)) : others);
	return was_there;
}

void
dql_pl_use_after_part(const char *space, DqlPos pos)
{
	dql_error(pos, "runtime/useafterfree", errmsg("namespace \"%s\" has been parted", space),
			  errhint("Enlist it, or create it again."));
}

/* Of a namespace in which something was not found: is the namespace itself at fault? */
void
dql_pl_check_space(const char *space, DqlPos pos)
{
	ListCell *lc;

	if (OidIsValid(dql_pl_schema(space, pos)))
		return;
	if (has_prefix(space, "sys::") || has_prefix(space, "std::"))
		dql_error(pos, "limitation/not_supported",
				  errmsg("namespace \"%s\" is not supported", space),
				  errhint("Of the system namespaces there is only sys::entities.entities."));
	foreach(lc, dql_pl_parted())
	{
		if (same_space(space, lfirst(lc)))
			dql_pl_use_after_part(space, pos);
	}
}
