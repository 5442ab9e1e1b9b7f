/*
 * variable.c
 *	  What the names in a value mean, and so what the value depends on.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/value.h"

ObjMeaning
dql_obj_meaning(const DqlAst *node, const ObjVariable **variable)
{
	const ObjSurroundings *around = node->own;
	const ObjVariable *found = node->own;

	if (node->kind == DQL_AST_VARIABLE)
		return OBJ_MEANS_PARAMETER;
	if (node->kind == DQL_AST_NAME)
	{
		if (around->element != NULL && strcmp(node->text, around->element) == 0)
			return OBJ_MEANS_ELEMENT;
		if (around->index != NULL && strcmp(node->text, around->index) == 0)
			return OBJ_MEANS_INDEX;
		found = dql_obj_find_variable(around->text, node->text, node->pos.offset);
	}
	else if (node->kind != OBJ_AST_RESULT)
		return OBJ_MEANS_NOTHING;

	if (variable != NULL)
		*variable = found;
	return found ? OBJ_MEANS_VARIABLE : OBJ_MEANS_PARAMETER;
}

int
dql_obj_uses(const DqlAst *value)
{
	ObjMeaning meaning = dql_obj_meaning(value, NULL);
	int uses = value->kind == DQL_AST_CALL ? OBJ_USES_RUN | OBJ_USES_FAIL : 0;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (meaning == OBJ_MEANS_ELEMENT || meaning == OBJ_MEANS_INDEX)
		return OBJ_USES_BATCH;
	if (meaning != OBJ_MEANS_NOTHING || value->kind == OBJ_AST_NOW || value->kind == OBJ_AST_TODAY)
		return OBJ_USES_RUN;
	foreach(lc, value->args)
		uses |= dql_obj_uses(lfirst(lc));
	return uses;
}

const DqlAst *
dql_obj_as_value(const DqlAst *expr)
{
	ListCell *lc;

	check_stack_depth();
	if (expr->kind == OBJ_AST_BRACES)
		return linitial(expr->args);
	if (dql_ast_is_literal(expr) || expr->kind == OBJ_AST_NOW || expr->kind == OBJ_AST_TODAY ||
		expr->kind == OBJ_AST_DICTIONARY)
		return expr;
	if (expr->kind != DQL_AST_ARRAY)
		return NULL;
	foreach(lc, expr->args)
	{
		if (dql_obj_as_value(lfirst(lc)) == NULL)
			return NULL;
	}
	return expr;
}

const DqlAst *
dql_obj_as_written(const DqlAst *value)
{
	const ObjVariable *variable;

	while (dql_obj_meaning(value, &variable) == OBJ_MEANS_VARIABLE && variable->value != NULL)
		value = variable->value;
	return value;
}
