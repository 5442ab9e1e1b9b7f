/*
 * tree.c
 *	  Making and classifying the nodes of the syntax tree.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/tree.h"
#include "dql/syntax/names.h"

PlExpr *
dql_pl_new_expr(PlExprKind kind, DqlPos pos)
{
	PlExpr *expr = palloc0(sizeof(PlExpr));

	expr->kind = kind;
	expr->pos = pos;
	return expr;
}

PlExpr *
dql_pl_new_column(DqlName name)
{
	PlExpr *column = dql_pl_new_expr(PL_COLUMN, name.pos);

	column->name = name.text;
	return column;
}

PlItem *
dql_pl_new_item(PlExpr *expr)
{
	PlItem *item = palloc0(sizeof(PlItem));

	item->expr = expr;
	return item;
}

bool
dql_pl_is_literal(const PlExpr *expr)
{
	return expr->kind == PL_NUMBER || expr->kind == PL_STRING || expr->kind == PL_BOOLEAN ||
		   expr->kind == PL_NULL;
}

bool
dql_pl_is_many(const PlExpr *expr)
{
	return expr->kind == PL_STAR || expr->kind == PL_RANGE || expr->kind == PL_REGEX;
}

bool
dql_pl_is_mapper(const PlExpr *expr)
{
	return expr->kind == PL_CALL || expr->kind == PL_TEMPLATE || expr->kind == PL_CASE ||
		   expr->kind == PL_LAMBDA;
}

bool
dql_pl_is_bare_name(const PlExpr *expr)
{
	return expr->kind == PL_COLUMN && expr->qualifier == NULL && !expr->parenthesized;
}

bool
dql_pl_is_join(const PlStep *step)
{
	return step->kind == PL_STEP_JOIN || step->kind == PL_STEP_LINK ||
		   step->kind == PL_STEP_LINK_PATH;
}

bool
dql_pl_is_fork(const PlStep *step)
{
	return step->kind == PL_STEP_ASSERT || step->kind == PL_STEP_EMIT;
}

bool
dql_pl_is_view(const PlStep *step)
{
	return step->kind == PL_STEP_EXISTS || step->kind == PL_STEP_NOT_EXISTS ||
		   step->kind == PL_STEP_FORALL || step->kind == PL_STEP_EQUALS;
}

bool
dql_pl_is_write(const PlStep *step)
{
	return step->kind == PL_STEP_INSERT || step->kind == PL_STEP_UPDATE ||
		   step->kind == PL_STEP_DELETE || step->kind == PL_STEP_KEEP;
}

bool
dql_pl_has_step(const List *steps, PlStepKind kind)
{
	ListCell *lc;

	foreach(lc, steps)
	{
		if (((PlStep *) lfirst(lc))->kind == kind)
			return true;
	}
	return false;
}

const PlMention *
dql_pl_find_mention(const List *mentions, PlMentionKind kind)
{
	ListCell *lc;

	foreach(lc, mentions)
	{
		const PlMention *mention = lfirst(lc);

		if (mention->kind == kind)
			return mention;
	}
	return NULL;
}

char *
dql_pl_link_name(const char *first, const char *second, const char *context)
{
	return psprintf("%s&%s within %s", first, second, context);
}

const PlDefinition *
dql_pl_latest_definition(const PlText *text, const char *name)
{
	return text->definitions ? dql_map_get(text->definitions, dql_fold_case(name)) : NULL;
}
