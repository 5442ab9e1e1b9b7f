/*
 * stored.c
 *	  Reading stored definitions: their sources, and the views that rules become.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/resolve.h"
#include "dql/lang/pipeline/routine.h"
#include "dql/model/view.h"

static const DqlHolderKind holder_kinds[] = {
	[PL_RULE] = DQL_HOLDER_RULE,
	[PL_SNAPSHOT] = DQL_HOLDER_TABLE,
	[PL_FACT] = DQL_HOLDER_FACT,
	[PL_FUNCTION] = DQL_HOLDER_FUNCTION,
	[PL_CONSTANT] = DQL_HOLDER_CONSTANT,
	[PL_PREDICATE_RULE] = DQL_HOLDER_PREDICATE,
	[PL_HIGHER_ORDER_RULE] = DQL_HOLDER_HIGHER_ORDER_RULE,
	[PL_LINK] = DQL_HOLDER_LINK,
	[PL_BINDING] = DQL_HOLDER_NONE,
};

typedef struct Routine
{
	const char *name;
	const char *body;
	const PlDefinition *definition;
} Routine;

DqlHolderKind
dql_pl_holder_kind(PlDefinitionKind kind)
{
	return holder_kinds[kind];
}

const char *
dql_pl_kind_name(PlDefinitionKind kind)
{
	if (kind == PL_BINDING)
		return "binding";
	return kind == PL_SNAPSHOT ? "snapshot" : dql_holder_word(holder_kinds[kind]);
}

/* NULL unless the group is just one definition. */
const PlDefinition *
dql_pl_sole_definition(const PlStatement *group)
{
	return list_length(group->definitions) == 1 && group->spaces == NIL
			   ? linitial(group->definitions)
			   : NULL;
}

/* A function's body may as well be a query, in any notation. */
static const PlDefinition *
routine_definition(const char *name, const char *body)
{
	const PlStatement *group = dql_pl_read_definitions(body, true);
	const PlDefinition *definition = group != NULL ? dql_pl_sole_definition(group) : NULL;

	if (definition == NULL || !dql_pl_is_function(definition->kind) ||
		dql_name_match(definition->name.text, name) == DQL_MATCH_NONE)
		return NULL;
	return definition;
}

static void
read_routine(void *arg)
{
	Routine *routine = arg;

	routine->definition = routine_definition(routine->name, routine->body);
}

/* A body that was never checked need not parse. */
const char *
dql_pipeline_routine_kind(const char *name, const char *source)
{
	Routine routine = {name, source};

	if (strstr(source, ":-") != NULL)
		dql_attempt(read_routine, &routine, true);
	return routine.definition != NULL ? dql_pl_kind_name(routine.definition->kind) : NULL;
}

static const PlDefinition *
held_definition(const DqlHolder *holder)
{
	const PlDefinition *definition =
		dql_pl_sole_definition(dql_pl_read_definitions(holder->source, false));

	if (definition == NULL || holder_kinds[definition->kind] != holder->kind)
		dql_error(((DqlPos){dql_source(holder->source, (int) strlen(holder->source)), 0}),
				  "validation/definition",
				  errmsg("function \"%s\" does not hold the clauses of one %s",
						 dql_holder_function_name(holder->kind, holder->name),
						 dql_holder_word(holder->kind)));
	return definition;
}

/* Has no definition if holder is NULL, or is a routine that is none. */
PlFound
dql_pl_load(PlLowering *lowering, const DqlHolder *holder)
{
	PlFound *found;
	ListCell *lc;

	if (holder == NULL || holder->source == NULL)
		return (PlFound){0};
	foreach(lc, lowering->loaded)
	{
		found = lfirst(lc);
		if (found->holder->oid == holder->oid)
			return *found;
	}

	found = palloc(sizeof(PlFound));
	*found = (PlFound){holder->kind != DQL_HOLDER_NONE
						   ? held_definition(holder)
						   : routine_definition(holder->name, holder->source),
					   holder->schema, holder};

	/* Anyone can write a holder by hand. */
	if (found->definition != NULL)
		dql_pl_check_definition(NULL, found->definition);
	lowering->loaded = lappend(lowering->loaded, found);
	return *found;
}

/* NULL unless the view is a rule, a snapshot or a fact. */
DqlHolder *
dql_pl_view_holder(const DqlTable *view)
{
	ListCell *lc;

	foreach(lc, dql_holders_of(view->row_type, DQL_HOLDER_NONE))
	{
		DqlHolder *holder = lfirst(lc);

		if (holder->kind == DQL_HOLDER_RULE || holder->kind == DQL_HOLDER_TABLE ||
			holder->kind == DQL_HOLDER_FACT)
			return holder;
	}
	return NULL;
}

static DqlCte *
inlined(PlLowering *lowering, const DqlTable *view)
{
	ListCell *lc;

	foreach(lc, lowering->inlined)
	{
		DqlCte *cte = lfirst(lc);

		if (cte->view->oid == view->oid)
			return cte;
	}
	lowering->inlined = lappend(lowering->inlined, dql_view_cte(view));
	return llast(lowering->inlined);
}

/* Whatever would make the two routes differ leaves the view named, for PostgreSQL to judge. */
DqlRel *
dql_pl_scan_view(const PlEnv *env, const DqlTable *view, const char *alias, DqlPos pos)
{
	const PlContext *context = env->context;
	const DqlHolder *holder = dql_pl_view_holder(view);
	bool is_fact = holder != NULL && holder->kind == DQL_HOLDER_FACT;
	DqlRel *rel;

	if (holder != NULL && !context->lowering->storing &&
		context->gates.open[is_fact ? DQL_GATE_INLINE_FACT : DQL_GATE_INLINE_VIEW] &&
		dql_view_is_transparent(view))
		rel = dql_cte_scan(inlined(context->lowering, view), alias, pos);
	else
		rel = dql_scan(view, alias, pos);
	rel->literal = is_fact || dql_view_has_one_row(view);
	return rel;
}
