/*
 * context.c
 *	  Starting to lower a statement, and entering the definitions that it uses.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/settings.h"

static PlEnv *
new_env(PlContext context)
{
	PlEnv *env = palloc0(sizeof(PlEnv));

	env->binder = dql_pl_binder;
	env->context = pl_copy(PlContext, &context);
	return env;
}

/* statement is NULL if no local definition is in scope. */
PlEnv *
dql_pl_begin(DqlCompiler *c, const PlStatement *statement)
{
	PlLowering *lowering = palloc0(sizeof(PlLowering));

	lowering->c = c;
	lowering->statement = statement;
	if (statement != NULL && c->purpose != DQL_FOR_DEFINE)
		dql_pl_survey_spaces(lowering);
	return new_env((PlContext){.lowering = lowering, .gates = c->gates, .site = -1});
}

/* Enough of a definition's environment to look up the names that it mentions. */
PlEnv *
dql_pl_look_from(const PlEnv *env, PlFound found)
{
	bool is_view = found.holder != NULL && OidIsValid(found.holder->subject);

	return new_env((PlContext){.lowering = env->context->lowering,
							   .caller = env->context,
							   .definition = found.definition,
							   .schema = found.schema,
							   .view = is_view ? dql_table_of_type(found.holder->subject)
											   : env->context->view});
}

/*
 * A rule passes the guardrails once, when it is defined; anything else passes its
 * caller's, at each use.  What "=" means depends on the caller only in a predicate
 * or a link, whose conditions are those of the caller's join.
 */
static DqlGates
gates_of(const PlDefinition *definition, DqlGates gates)
{
	ListCell *lc;

	if (definition->kind != PL_PREDICATE_RULE && definition->kind != PL_LINK)
		gates.open[DQL_GATE_NULLJOIN] = false;
	if (dql_pl_is_relation(definition->kind))
	{
		gates.open[DQL_GATE_CARTESIAN] = dql_gate_baseline[DQL_GATE_CARTESIAN] != DQL_BASELINE_OFF;
		gates.open[DQL_GATE_UNBOUNDED] = dql_gate_baseline[DQL_GATE_UNBOUNDED] != DQL_BASELINE_OFF;
	}
	foreach(lc, definition->clauses)
		gates = dql_apply_toggles(gates, ((PlClause *) lfirst(lc))->toggles);
	return gates;
}

/* The environment of a definition's body, which sees nothing of its caller's. */
PlEnv *
dql_pl_enter(const PlEnv *env, PlFound found, DqlPos pos)
{
	const PlContext *caller = env->context;
	const PlDefinition *definition = found.definition;
	PlEnv *body = dql_pl_look_from(env, found);

	check_stack_depth();
	dql_count_expansion(caller->lowering->c, pos);
	if (found.holder != NULL)
		dql_holder_check_use(found.holder);
	for (const PlContext *outer = caller; outer != NULL; outer = outer->caller)
	{
		if (outer->definition == definition)
			dql_error(pos, "validation/recursion",
					  errmsg("%s \"%s\" reaches itself", dql_pl_kind_name(definition->kind),
							 definition->name.text));
	}

	body->depth = env->depth;
	body->context->gates = gates_of(definition, caller->gates);
	body->context->site = caller->site >= 0 ? caller->site : pos.offset;
	body->context->quiet = dql_pl_is_relation(definition->kind)
							   ? definition->group != caller->lowering->statement
							   : caller->quiet;
	return body;
}

PlKnown *
dql_pl_known(PlLowering *lowering, const PlDefinition *definition)
{
	PlKnown *known;
	bool found;

	if (lowering->known == NULL)
	{
		HASHCTL options = {.keysize = sizeof(PlDefinition *),
						   .entrysize = sizeof(PlKnown),
						   .hcxt = CurrentMemoryContext};

		lowering->known = hash_create("dql pipeline definitions", 16, &options,
									  HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	known = hash_search(lowering->known, &definition, HASH_ENTER, &found);
	if (!found)
		*known = (PlKnown){definition};
	return known;
}

/* The environment of an expression that stands on these fields. */
PlEnv *
dql_pl_over(const PlEnv *env, List *fields)
{
	PlEnv *inner = palloc(sizeof(PlEnv));
	PlRow *row = palloc(sizeof(PlRow));

	*row = (PlRow){fields, env->row};
	*inner = *env;
	inner->row = row;
	return inner;
}

const PlSymbol *
dql_pl_symbol(const PlEnv *env, const void *declaration)
{
	for (const PlSymbol *symbol = env->symbols; symbol != NULL; symbol = symbol->next)
	{
		if (symbol->declaration == declaration)
			return symbol;
	}
	elog(ERROR, "a binding or parameter is used outside its scope");
}

void
dql_pl_declare(PlEnv *env, const void *declaration, PlSymbol symbol)
{
	PlSymbol *kept = palloc(sizeof(PlSymbol));

	*kept = symbol;
	kept->declaration = declaration;
	kept->next = env->symbols;
	env->symbols = kept;
}
