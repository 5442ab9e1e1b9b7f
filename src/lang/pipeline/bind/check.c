/*
 * check.c
 *	  What can be told of definitions without lowering them: whether their clauses
 *	  agree, what they use, and whether they reach themselves.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/write.h"

#define definition_error(clause, ...) \
	dql_error((clause)->name.pos, "validation/definition", __VA_ARGS__)

static void
check_count(const PlClause *clause, int first, int own, const char *what)
{
	if (first != own)
		dql_error(clause->name.pos, "validation/arity",
				  errmsg("clauses of \"%s\" differ in their number of %s: %d and %d",
						 clause->name.text, what, first, own));
}

static PlParamKind
param_class(const PlParam *param)
{
	return param->kind == PL_PARAM_LITERAL ? PL_PARAM_VALUE : param->kind;
}

static void
check_params(const PlClause *first, const PlClause *clause)
{
	ListCell *a;
	ListCell *b;

	check_count(clause, list_length(first->params), list_length(clause->params), "parameters");
	forboth(a, first->params, b, clause->params)
	{
		if (param_class(lfirst(a)) != param_class(lfirst(b)))
			definition_error(clause, errmsg("clauses of \"%s\" differ in the kind of parameter %d",
											clause->name.text, foreach_current_index(a) + 1));
	}
}

/* names holds, for each position, the first column that a clause has put there. */
static void
check_columns(const PlClause *clause, const List *columns, List *names)
{
	ListCell *given;
	ListCell *own;

	forboth(given, names, own, columns)
	{
		const DqlAst *name = lfirst(given);
		const DqlAst *column = lfirst(own);

		if (name->kind != DQL_AST_NAME)
			lfirst(given) = lfirst(own);
		else if (column->kind == DQL_AST_NAME &&
				 dql_name_match(column->text, name->text) < DQL_MATCH_CASELESS)
			dql_error(column->pos, "validation/definition",
					  errmsg("column %d of \"%s\" is called both \"%s\" and \"%s\"",
							 foreach_current_index(given) + 1, clause->name.text, name->text,
							 column->text));
	}
}

static void
check_heads(const PlDefinition *definition)
{
	List *names = list_copy(((PlClause *) linitial(definition->clauses))->head);
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		if ((clause->head == NIL) != (names == NIL))
			definition_error(
				clause, errmsg("only some clauses of \"%s\" have the head (*)", clause->name.text));
		check_count(clause, list_length(names), list_length(clause->head), "columns");
		check_columns(clause, clause->head, names);
	}
}

static void
check_rows(const PlDefinition *definition)
{
	const PlSource *first = NULL;
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);
		const PlSource *source = clause->is_rows ? clause->query->pipeline->source : NULL;
		int width;
		ListCell *row;

		if (source == NULL)
			continue;
		if (first == NULL)
			first = source;
		width = list_length(first->header != NIL ? first->header : linitial(first->rows));
		foreach(row, source->rows)
			check_count(clause, width, list_length(lfirst(row)), "cells");
		check_count(clause, list_length(first->header), list_length(source->header), "cells");
		check_columns(clause, source->header, first->header);
	}
}

static bool
reads_any_column(const PlClause *clause)
{
	ListCell *lc;

	foreach(lc, clause->params)
	{
		if (((PlParam *) lfirst(lc))->any_column)
			return true;
	}
	return clause->kind == PL_PREDICATE_RULE;
}

static void
check_free_names(const PlContext *context, const PlClause *clause)
{
	List *params = NIL;
	ListCell *lc;

	foreach(lc, clause->params)
	{
		const PlParam *param = lfirst(lc);

		if (param->name.text != NULL)
			params = lappend(params, unconstify(char *, param->name.text));
	}
	foreach(lc, clause->mentions)
	{
		const PlMention *mention = lfirst(lc);
		DqlName name = mention->ref->name;

		if (mention->kind == PL_MENTION_COLUMN && !mention->in_subquery &&
			mention->node->kind != PL_PARAMETER &&
			(context == NULL || dql_pl_argument_number(context, mention->node) == 0))
			dql_error(
				name.pos, "resolution/column_not_found",
				errmsg("\"%s\" is not a parameter of \"%s\"", name.text, clause->name.text),
				errhint("A function reads its caller's row only if it has the parameter \"..\"."),
				dql_errhint_nearest(name.text, params));
	}
}

static void
check_function(const PlContext *context, const PlDefinition *definition)
{
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		if (clause->kind != PL_PREDICATE_RULE && clause->guards == NIL &&
			clause != llast(definition->clauses))
			definition_error(clause, errmsg("a clause of \"%s\" that has no guard must be its last",
											clause->name.text));
		if (!reads_any_column(clause))
			check_free_names(context, clause);
	}
}

/* Several clauses let function bindings use each other. */
static void
check_bound_calls(PlLowering *lowering, const PlDefinition *binding, DqlPos pos)
{
	PlKnown *known = dql_pl_known(lowering, binding);
	ListCell *lc;

	check_stack_depth();
	if (known->visiting)
		dql_error(pos, "validation/recursion",
				  errmsg("function \"%s\" reaches itself", binding->name.text));
	if (known->visited)
		return;

	known->visiting = true;
	foreach(lc, binding->clauses)
	{
		ListCell *use;

		foreach(use, ((PlClause *) lfirst(lc))->mentions)
		{
			const PlMention *mention = lfirst(use);

			if (mention->kind == PL_MENTION_CALL && mention->ref->binding != NULL)
				check_bound_calls(lowering, mention->ref->binding, mention->ref->name.pos);
		}
	}
	known->visiting = false;
	known->visited = true;
}

static void
refuse_variables(const PlClause *clause)
{
	const PlMention *variable = dql_pl_find_mention(clause->mentions, PL_MENTION_VARIABLE);

	if (variable != NULL)
		dql_error(variable->ref->name.pos, "resolution/parameter_not_found",
				  errmsg("parameter \"%s\" does not exist", variable->ref->name.text),
				  errhint("A stored definition has no parameters but those in its head."));
}

/* context is NULL for a stored definition. */
void
dql_pl_check_definition(const PlContext *context, const PlDefinition *definition)
{
	const PlClause *first = linitial(definition->clauses);
	ListCell *lc;

	if (definition->kind == PL_BINDING)
		return;
	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (clause->kind != first->kind &&
			!(clause->kind == PL_FUNCTION && first->kind == PL_CONSTANT) &&
			!(clause->kind == PL_CONSTANT && first->kind == PL_FUNCTION))
			definition_error(clause,
							 errmsg("\"%s\" is defined both as a %s and as a %s", clause->name.text,
									dql_pl_kind_name(first->kind), dql_pl_kind_name(clause->kind)));
		check_params(first, clause);
		dql_pl_refuse_writes(clause->mentions);
		if (context == NULL)
			refuse_variables(clause);
		dql_apply_toggles((DqlGates){0}, clause->toggles);
	}

	check_heads(definition);
	check_rows(definition);
	if (dql_pl_is_function(definition->kind))
		check_function(context, definition);
	if (definition->kind == PL_LINK)
		dql_pl_check_link(first);
	if (definition->group == NULL && context != NULL)
		check_bound_calls(context->lowering, definition, definition->name.pos);
}

/* The definitions behind one mention in a clause. */
static List *
mentioned(const PlContext *context, const PlClause *clause, const PlMention *mention)
{
	const PlRef *ref = mention->ref;
	PlFound found = {0};

	if (ref->binding != NULL || ref->param != NULL)
		return NIL;
	if (mention->kind == PL_MENTION_LINK && clause->query != NULL && clause->query->context != NULL)
		return dql_pl_links(context, clause->query->context);

	if (mention->kind == PL_MENTION_CALL)
		found = dql_pl_find_function(context, ref);
	else if (mention->kind == PL_MENTION_RULE_CALL)
		found = dql_pl_find_higher_order(context, ref);
	else if (mention->kind == PL_MENTION_TABLE || mention->kind == PL_MENTION_BARE_ARGUMENT)
		found = dql_pl_find_table(context, ref);

	if (found.table != NULL && found.table->kind == RELKIND_VIEW && OidIsValid(context->schema))
		found = dql_pl_load(context->lowering, dql_pl_view_holder(found.table));
	if (found.definition == NULL)
		return NIL;
	return list_make1(pl_copy(PlFound, &found));
}

static void
follow(const PlEnv *env, PlFound user, PlFound used, const PlMention *mention, List **ordered)
{
	PlLowering *lowering = env->context->lowering;
	const PlKnown *known = dql_pl_known(lowering, used.definition);

	/* What is stored sees nothing local, so it cannot lead back. */
	if (OidIsValid(user.schema) != OidIsValid(used.schema))
		return;
	if (used.definition == user.definition && dql_pl_is_function(user.definition->kind))
		dql_error(mention->ref->name.pos, "validation/recursion",
				  errmsg("%s \"%s\" reaches itself", dql_pl_kind_name(user.definition->kind),
						 user.definition->name.text));

	/* A bare argument may be no table, and a link of the context may go unused. */
	if (used.definition == user.definition ||
		(known->visiting && (mention->kind == PL_MENTION_BARE_ARGUMENT ||
							 mention->kind == PL_MENTION_LINK || user.definition->kind == PL_LINK)))
		return;
	if (known->visiting)
		dql_error(mention->ref->name.pos, "validation/recursion",
				  errmsg("\"%s\" and \"%s\" use each other", used.definition->name.text,
						 user.definition->name.text));

	dql_pl_order_definitions(env, used, ordered);
	dql_pl_known(lowering, user.definition)->stale |= known->stale;
}

/* Appends the definition, after all those that it uses, unless it has been seen. */
void
dql_pl_order_definitions(const PlEnv *env, PlFound found, List **ordered)
{
	PlKnown *known = dql_pl_known(env->context->lowering, found.definition);
	const PlContext *context = dql_pl_look_from(env, found)->context;
	ListCell *lc;

	check_stack_depth();
	if (known->visited)
		return;

	known->visiting = true;
	foreach(lc, found.definition->clauses)
	{
		const PlClause *clause = lfirst(lc);
		ListCell *mention;
		ListCell *used;

		foreach(mention, clause->mentions)
		{
			CHECK_FOR_INTERRUPTS();
			foreach(used, mentioned(context, clause, lfirst(mention)))
				follow(env, found, *(PlFound *) lfirst(used), lfirst(mention), ordered);
		}
	}
	known->visiting = false;
	known->visited = true;
	*ordered = lappend(*ordered, pl_copy(PlFound, &found));
}
