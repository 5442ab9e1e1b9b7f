/*
 * lookup.c
 *	  What a name means: a local definition, else a stored one, else PostgreSQL's.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_namespace_d.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/lang/pipeline/bind/resolve.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/model/search.h"
#include "dql/sema/builtin.h"

/* One of the three sorts of thing that a name can stand for. */
typedef struct Sort
{
	bool (*fits)(PlDefinitionKind kind);
	PlFound (*find_stored)(PlLowering *lowering, Oid schema, DqlName name);
} Sort;

bool
dql_pl_is_relation(PlDefinitionKind kind)
{
	return kind == PL_RULE || kind == PL_SNAPSHOT || kind == PL_FACT;
}

bool
dql_pl_is_function(PlDefinitionKind kind)
{
	return kind == PL_FUNCTION || kind == PL_CONSTANT || kind == PL_PREDICATE_RULE;
}

static bool
is_higher_order(PlDefinitionKind kind)
{
	return kind == PL_HIGHER_ORDER_RULE;
}

static bool
is_found(PlFound found)
{
	return found.definition != NULL || found.table != NULL;
}

/* Under dql.define, earlier groups have been stored and are found there. */
bool
dql_pl_is_visible(const PlLowering *lowering, const PlDefinition *definition)
{
	const PlStatement *group = definition->group;

	return group == lowering->statement ||
		   (lowering->c->purpose != DQL_FOR_DEFINE && !group->expects_error &&
			group->number < lowering->statement->number);
}

static const PlDefinition *
latest_named(const PlText *text, const char *name)
{
	const PlDefinition *definition = dql_pl_latest_definition(text, name);

	return definition != NULL || text->definitions == NULL
			   ? definition
			   : dql_pl_latest_definition(text, dql_snake_case(name));
}

static PlFound
find_local(const PlLowering *lowering, const Sort *sort, const char *space, DqlName name)
{
	const PlDefinition *definition = latest_named(lowering->statement->text, name.text);

	while (definition != NULL &&
		   !(dql_pl_is_visible(lowering, definition) && dql_pl_in_space(definition, space)))
		definition = definition->earlier;
	return (PlFound){definition != NULL && sort->fits(definition->kind) ? definition : NULL};
}

/* The member of the group being stored that will have this name in the schema. */
const PlDefinition *
dql_pl_find_pending(const PlLowering *lowering, Oid schema, const char *name)
{
	const PlDefinition *definition =
		lowering->pending != NULL ? latest_named(lowering->pending->text, name) : NULL;

	while (definition != NULL &&
		   (definition->group != lowering->pending || dql_pl_home(lowering, definition) != schema))
		definition = definition->earlier;
	return definition;
}

/* A definition that is being stored is not in the catalogs yet, or not as it will be. */
static PlFound
find_in_schema(const PlContext *context, const Sort *sort, Oid schema, DqlName name)
{
	const PlDefinition *definition = dql_pl_find_pending(context->lowering, schema, name.text);

	if (OidIsValid(schema) && schema == context->schema &&
		dql_name_match(name.text, context->definition->name.text) >= DQL_MATCH_CASELESS)
		definition = context->definition;
	if (definition != NULL && sort->fits(definition->kind))
		return (PlFound){definition, schema};
	return sort->find_stored(context->lowering, schema, name);
}

static PlFound
find_in(const PlContext *context, const Sort *sort, PlPlaces places, DqlName name)
{
	PlFound found = {0};
	ListCell *lc;

	foreach(lc, places.spaces)
	{
		if (!is_found(found))
			found = find_local(context->lowering, sort, lfirst(lc), name);
	}
	foreach(lc, places.schemas)
	{
		if (!is_found(found))
			found = find_in_schema(context, sort, lfirst_oid(lc), name);
	}
	return found;
}

static PlFound
stored_table(PlLowering *lowering, Oid schema, DqlName name)
{
	return (PlFound){.table = dql_table_find(schema, name)};
}

static PlFound
stored_higher_order(PlLowering *lowering, Oid schema, DqlName name)
{
	return dql_pl_load(lowering, dql_holder_find(schema, DQL_HOLDER_HIGHER_ORDER_RULE, name));
}

/* A function that SQL can call is its own holder. */
static PlFound
stored_function(PlLowering *lowering, Oid schema, DqlName name, bool exactly)
{
	static const DqlHolderKind kinds[] = {DQL_HOLDER_FUNCTION, DQL_HOLDER_CONSTANT,
										  DQL_HOLDER_PREDICATE};
	PlFound found = {0};
	ListCell *lc;

	foreach(lc, dql_routine_schemas(schema))
	{
		Oid place = lfirst_oid(lc);
		const char *spelled = exactly ? name.text : dql_routine_find(place, name);
		List *routines = NIL;
		ListCell *routine;

		if (place == PG_CATALOG_NAMESPACE)
			continue;
		if (spelled != NULL)
			routines = dql_routines_named(place, spelled);
		foreach(routine, routines)
		{
			if (!is_found(found))
				found = dql_pl_load(lowering, lfirst(routine));
		}
		for (size_t i = 0; i < lengthof(kinds) && !is_found(found); i++)
			found = dql_pl_load(lowering, exactly ? dql_holder_named(place, kinds[i], name.text)
												  : dql_holder_find(place, kinds[i], name));
		if (is_found(found))
			break;
	}
	return found;
}

/* Most calls are of PostgreSQL's functions, and should not pay for a search of other spellings. */
static PlFound
stored_function_by_any_spelling(PlLowering *lowering, Oid schema, DqlName name)
{
	PlFound found = stored_function(lowering, schema, name, true);

	if (is_found(found) || dql_find_builtin(&dql_pl_binder, name.text) != NULL ||
		dql_routines_named(InvalidOid, name.text) != NIL)
		return found;
	return stored_function(lowering, schema, name, false);
}

static const Sort tables = {dql_pl_is_relation, stored_table};
static const Sort functions = {dql_pl_is_function, stored_function_by_any_spelling};
static const Sort higher_order_rules = {is_higher_order, stored_higher_order};

PlFound
dql_pl_find_table(const PlContext *context, const PlRef *ref)
{
	if (ref->space != NULL && pg_strcasecmp(ref->space, "sys::entities") == 0 &&
		pg_strcasecmp(ref->name.text, "entities") == 0)
		return (PlFound){.table = dql_table_named(get_namespace_oid("dql", false), "entities")};
	return find_in(context, &tables, dql_pl_places(context, ref), ref->name);
}

PlFound
dql_pl_find_function(const PlContext *context, const PlRef *ref)
{
	return find_in(context, &functions, dql_pl_places(context, ref), ref->name);
}

PlFound
dql_pl_find_higher_order(const PlContext *context, const PlRef *ref)
{
	return find_in(context, &higher_order_rules, dql_pl_places(context, ref), ref->name);
}

PlEnv *
dql_pl_find_routine(const PlEnv *env, const PlRef *ref)
{
	PlEnv *finder = pl_copy(PlEnv, env);
	List *schemas = dql_pl_places(env->context, ref).schemas;

	finder->binder.schemas = schemas;
	if (ref->space == NULL)
		return dql_function_exists(&finder->binder, ref->name) ? finder : NULL;
	return schemas != NIL && dql_routine_find(linitial_oid(schemas), ref->name) ? finder : NULL;
}

static void
check_not_parted(const PlContext *context, const Sort *sort, const PlRef *ref)
{
	ListCell *lc;

	if (ref->space != NULL)
	{
		dql_pl_check_space(ref->space, ref->name.pos);
		return;
	}
	foreach(lc, context->lowering->spaces)
	{
		const PlSpace *space = lfirst(lc);

		if (space->parted && !OidIsValid(context->schema) &&
			is_found(find_local(context->lowering, sort, space->name, ref->name)))
			dql_pl_use_after_part(space->name, ref->name.pos);
	}
	foreach(lc, dql_pl_parted())
	{
		Oid schema = get_namespace_oid(lfirst(lc), true);

		if (OidIsValid(schema) && dql_schema_usable(schema) &&
			is_found(sort->find_stored(context->lowering, schema, ref->name)))
			dql_pl_use_after_part(lfirst(lc), ref->name.pos);
	}
}

/* The names of the text's definitions of one sort, for a hint. */
static List *
local_names(const PlContext *context, const Sort *sort)
{
	const PlStatement *statement = context->lowering->statement;
	List *names = NIL;
	ListCell *lc;

	if (statement == NULL)
		return NIL;
	foreach(lc, statement->text->all)
	{
		const PlDefinition *definition = lfirst(lc);

		if (sort->fits(definition->kind) && dql_pl_is_visible(context->lowering, definition))
			names = lappend(names, unconstify(char *, definition->name.text));
	}
	return names;
}

static char *
as_written(const PlRef *ref)
{
	return psprintf("%s%s%s", ref->space ? ref->space : "", ref->space ? "." : "", ref->name.text);
}

/* NULL unless the name is that of something of another sort. */
static char *
other_sort_hint(const PlContext *context, const PlRef *ref)
{
	const char *name = as_written(ref);

	if (dql_pl_find_higher_order(context, ref).definition != NULL)
		return psprintf("It is a higher-order rule, which is read as %s(arguments)(*).", name);
	if (dql_pl_find_function(context, ref).definition != NULL)
		return psprintf("It is a function, which is called as %s:(arguments).", name);
	if (is_found(dql_pl_find_table(context, ref)))
		return psprintf("It is a table, which is read as %s(*).", name);
	return NULL;
}

void
dql_pl_no_table(const PlEnv *env, const PlRef *ref)
{
	List *names = local_names(env->context, &tables);
	const char *hint = other_sort_hint(env->context, ref);
	ListCell *lc;

	check_not_parted(env->context, &tables, ref);
	for (const PlSymbol *symbol = env->symbols; symbol != NULL; symbol = symbol->next)
	{
		/* One of this very name comes later in the text. */
		if (symbol->table != NULL && strcmp(symbol->table->name, ref->name.text) != 0)
			names = lappend(names, unconstify(char *, symbol->table->name));
	}
	foreach(lc, dql_pl_places(env->context, ref).schemas)
		names = list_concat(names, dql_table_names(lfirst_oid(lc)));

	dql_error(ref->name.pos, "resolution/table_not_found",
			  errmsg("table \"%s\" does not exist", as_written(ref)),
			  hint ? errhint("%s", hint) : dql_errhint_nearest(ref->name.text, names));
}

void
dql_pl_no_function(const PlContext *context, const PlRef *ref)
{
	List *names =
		list_concat(local_names(context, &functions), local_names(context, &higher_order_rules));
	const char *hint = other_sort_hint(context, ref);
	DqlBinder binder = dql_pl_binder;
	ListCell *lc;

	if (hint == NULL)
		hint = dql_pl_function_hint(ref->name.text);

	check_not_parted(context, &functions, ref);
	check_not_parted(context, &higher_order_rules, ref);
	binder.schemas = dql_pl_places(context, ref).schemas;
	foreach(lc, binder.schemas)
	{
		ListCell *holder;

		foreach(holder, dql_holders(lfirst_oid(lc), DQL_HOLDER_NONE))
			names = lappend(names, unconstify(char *, ((DqlHolder *) lfirst(holder))->name));
	}
	names = list_concat(names, dql_function_names(&binder));

	dql_error(ref->name.pos, "resolution/function_not_found",
			  errmsg("function \"%s\" does not exist", as_written(ref)),
			  hint ? errhint("%s", hint) : dql_errhint_nearest(ref->name.text, names));
}
