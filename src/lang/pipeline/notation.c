/*
 * notation.c
 *	  The pipeline notation's entry point: lowering each kind of statement.
 */
#include "postgres.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/lang/pipeline/bind/resolve.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/bind/write.h"

static void
resolve(void *syntax)
{
	dql_pl_resolve(syntax);
}

/* An error in its names is one that the statement may expect, as it may a syntax error. */
static int
parse(const DqlOpening *opening)
{
	DqlStatement *statement = dql_pl_parse_statement(opening);
	DqlExpectation *expectation = statement->expectation;

	if (expectation == NULL)
		dql_pl_resolve(statement->syntax);
	else if (expectation->parse_error == NULL)
		expectation->parse_error = dql_pl_try(resolve, statement->syntax);
	return statement->end;
}

static void
give_result(const PlEnv *env, PlRelation *relation)
{
	PlLowering *lowering = env->context->lowering;
	DqlRel *result = dql_pl_result(env, relation);

	dql_pl_act_forks(lowering);
	dql_act_result(lowering->c, result, DQL_SHAPE_ROWS, false);
}

/* Local definitions create nothing, but are bound, and have their assertions evaluated. */
static void
bind_group(const PlEnv *env, const PlStatement *group)
{
	PlLowering *lowering = env->context->lowering;
	List *ordered = NIL;
	ListCell *lc;

	foreach(lc, group->definitions)
		dql_pl_check_definition(lowering->c->purpose != DQL_FOR_DEFINE ? env->context : NULL,
								lfirst(lc));
	foreach(lc, group->definitions)
		dql_pl_order_definitions(env, (PlFound){lfirst(lc)}, &ordered);

	foreach(lc, ordered)
	{
		PlFound found = *(PlFound *) lfirst(lc);
		DqlPos pos = found.definition->name.pos;

		if (found.definition->group != group)
			continue;
		if (found.definition->kind == PL_LINK)
			dql_pl_bind_link(env, found);
		if (dql_pl_is_relation(found.definition->kind))
			dql_prepare(
				lowering->c,
				dql_pl_result(env, dql_pl_read(env, dql_pl_rule(env, found, pos), NULL, pos)));
	}
}

static void
store_group(DqlRun *run, const void *group)
{
	dql_pl_store(run, group, NULL);
}

/* SQL has called a function whose body is its own clauses. */
static void
call_own_definition(DqlCompiler *c, const PlDefinition *definition)
{
	const PlEnv *env = dql_pl_begin(c, NULL);
	PlRelation *relation = dql_pl_relation(dql_unit());
	DqlPos pos = definition->name.pos;
	List *arguments = NIL;
	DqlExpr *value;

	dql_pl_check_definition(NULL, definition);
	for (int i = 1; i <= c->function->nargs; i++)
		arguments = lappend(arguments, dql_param_at(c, i, pos));
	value = dql_pl_expand(env, (PlFound){definition, c->function->schema}, arguments, pos);

	relation->fields = list_make1(dql_pl_field(definition->name.text, value));
	dql_pl_act_forks(env->context->lowering);
	dql_act_result(c, dql_pl_result(env, relation), DQL_SHAPE_VALUE, false);
}

static void
lower_group(DqlCompiler *c, const DqlStatement *statement)
{
	const PlStatement *group = statement->syntax;
	const PlDefinition *sole = dql_pl_sole_definition(group);
	const PlEnv *env = dql_pl_begin(c, group);

	if (c->function != NULL && c->gives_result && statement->previous == NULL && sole != NULL &&
		dql_pl_is_function(sole->kind))
	{
		call_own_definition(c, sole);
		return;
	}

	/* One that expects an error may never be run, so it is bound now. */
	if (c->purpose != DQL_FOR_DEFINE || group->expects_error)
		bind_group(env, group);
	if (c->purpose == DQL_FOR_DEFINE)
		dql_act_call(c, store_group, group);
	else
		dql_pl_act_forks(env->context->lowering);
}

static void
lower(DqlCompiler *c, const DqlStatement *statement)
{
	const PlStatement *syntax = statement->syntax;
	const PlEnv *env;

	if (statement->kind == DQL_STATEMENT_DEFINITION)
	{
		lower_group(c, statement);
		return;
	}

	env = dql_pl_begin(c, syntax);
	if (syntax->directives != NIL)
		dql_pl_directives(env, syntax->directives);
	else
	{
		dql_pl_check_writes(syntax);
		give_result(env, dql_pl_query(env, syntax->query));
	}
}

/* Sees the text's definitions up to this group of them. */
static const PlEnv *
begin_after(DqlCompiler *c, const DqlStatement *last)
{
	const PlStatement *group = last->syntax;
	PlStatement after = {.text = group->text, .number = group->number + 1};

	return dql_pl_begin(c, pl_copy(PlStatement, &after));
}

/* To the other notations, a higher-order rule that takes only values is a query. */
static DqlRel *
offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args)
{
	const PlEnv *env = begin_after(c, last);
	PlRef ref = {.name = name};
	PlFound found = args == NIL ? dql_pl_find_table(env->context, &ref)
								: dql_pl_find_higher_order(env->context, &ref);

	if (found.definition == NULL || found.holder != NULL)
		return NULL;
	if (args != NIL)
		return dql_pl_result(env, dql_pl_call_with_values(env, found, args, name.pos));
	return dql_pl_result(env, dql_pl_read(env, dql_pl_rule(env, found, name.pos), NULL, name.pos));
}

static DqlExpr *
offer_value(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args)
{
	const PlEnv *env = begin_after(c, last);
	PlFound found = dql_pl_find_function(env->context, &(PlRef){.name = name});

	if (found.definition == NULL || found.holder != NULL)
		return NULL;
	return dql_pl_expand(env, found, args, name.pos);
}

const DqlNotation dql_pipeline_notation = {
	.name = "pipeline", .parse = parse, .lower = lower, .offer = offer, .offer_value = offer_value};
