/*
 * tree.c
 *	  Making and classifying the nodes of the syntax tree.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/tree.h"

DqlAst *
dql_pl_node(int kind, DqlPos pos, void *own)
{
	DqlAst *node = dql_ast(kind, pos, NULL, NIL);

	node->own = own;
	return node;
}

DqlAst *
dql_pl_new_column(DqlName name)
{
	return dql_ast(DQL_AST_NAME, name.pos, name.text, NIL);
}

PlItem *
dql_pl_new_item(DqlAst *expr)
{
	PlItem *item = palloc0(sizeof(PlItem));

	item->expr = expr;
	return item;
}

bool
dql_pl_is_column(const DqlAst *node)
{
	return node->kind == DQL_AST_NAME || node->kind == PL_ORDINAL;
}

bool
dql_pl_is_many(const DqlAst *node)
{
	return node->kind == PL_STAR || node->kind == PL_RANGE || node->kind == PL_REGEX;
}

bool
dql_pl_is_mapper(const DqlAst *node)
{
	return (node->kind == DQL_AST_CALL && ((PlCall *) node->own)->table == NULL) ||
		   node->kind == PL_TEMPLATE || node->kind == PL_CASE || node->kind == PL_LAMBDA;
}

bool
dql_pl_is_bare_name(const DqlAst *node)
{
	return node->kind == DQL_AST_NAME && node->qualifier.text == NULL && !node->parenthesized;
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
	return step->kind == PL_STEP_INSERT || step->kind == PL_STEP_UPSERT ||
		   step->kind == PL_STEP_UPDATE || step->kind == PL_STEP_DELETE ||
		   step->kind == PL_STEP_KEEP;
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
