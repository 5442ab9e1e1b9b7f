/*
 * statement.c
 *	  Expressions that write, as the statements of a PL/pgSQL block.
 *
 * Binding a write adds a statement to the scope's block, and gives a value that reads
 * a variable.  So whatever decides whether a write happens, or how often, must be
 * a statement around it too.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/behavior.h"

static bool
is_write(SdlUnit *unit, const DqlAst *node)
{
	return node->kind >= SDL_AST_INSERT;
}

bool
dql_sdl_writes(const SdlScope *scope, const DqlAst *node)
{
	return scope->block != NULL && dql_sdl_has_node(scope->unit, node, is_write);
}

/* The elements of an array, which may be null, as a set. */
SdlValue
dql_sdl_kept_values(DqlExpr *array, SdlValue like)
{
	DqlColumn *element = dql_column("value", dql_builtin(array->pos, "unnest", array));
	SdlValue value = dql_sdl_from_rows(dql_project(dql_unit(), list_make1(element)), like);

	value.many = true;
	value.kept = array;
	return value;
}

static DqlExpr *
gather(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	value = dql_sdl_storable(unit, value, pos);
	if (type_is_array_domain(value.expr->type))
		dql_sdl_refuse(pos, "type", "a set of arrays beside a write");
	return dql_array_query(dql_sdl_rows(unit, value, pos), pos);
}

static DqlExpr *
store(DqlBlock *block, DqlExpr *value)
{
	DqlExpr *variable = dql_block_variable(block, value->type);

	dql_block_assign(block, variable, value);
	return variable;
}

/* The value as it is now, whatever is written later.  Objects are kept as their keys. */
SdlValue
dql_sdl_keep(const SdlScope *scope, SdlValue value, DqlPos pos)
{
	if (value.many)
		return dql_sdl_kept_values(store(scope->block, gather(scope->unit, value, pos)), value);
	value = dql_sdl_single(dql_sdl_storable(scope->unit, value, pos), pos);
	if (value.expr->kind == DQL_EXPR_CONST || (value.row != NULL && value.row->record != NULL))
		return value;
	return (SdlValue){store(scope->block, value.expr), value.object, .shape = value.shape};
}

/* The value may be read only where the condition is true. */
SdlValue
dql_sdl_lower_guarded(const SdlScope *scope, DqlExpr *condition, const DqlAst *node)
{
	SdlValue value;

	dql_block_if(scope->block, condition);
	value = dql_sdl_keep(scope, dql_sdl_lower(scope, node), node->pos);
	dql_block_end_if(scope->block);
	return value;
}

/* A "for" whose body writes. */
SdlValue
dql_sdl_lower_loop(const SdlScope *scope, const DqlAst *node)
{
	DqlBlock *block = scope->block;
	SdlValue range = dql_sdl_lower(scope, linitial(node->args));
	DqlRel *rows = dql_sdl_rows(scope->unit, range, node->pos);
	DqlExpr *element = dql_block_variable(block, ((DqlColumn *) linitial(rows->columns))->type);
	SdlScope inner = dql_sdl_bind(scope, node->text, (SdlValue){element, range.object});
	int start = list_length(block->lines);
	SdlValue result;
	DqlExpr *values;
	DqlExpr *all;

	if (type_is_array_domain(element->type))
		dql_sdl_refuse(node->pos, "type", "a set of arrays beside a write");
	dql_block_loop(block, element, rows);
	if (scope->unused == node)
	{
		dql_sdl_perform(&inner, lsecond(node->args));
		dql_block_end_loop(block);
		return dql_sdl_scalar_value(dql_null(UNKNOWNOID));
	}
	result = dql_sdl_lower(&inner, lsecond(node->args));
	values = gather(scope->unit, result, node->pos);
	all = dql_block_variable(block, values->type);
	dql_block_assign(block, all, dql_builtin(node->pos, "array_cat", all, values));
	dql_block_end_loop(block);
	dql_block_reset(block, start, all);
	return dql_sdl_kept_values(all, (SdlValue){.object = result.object});
}

/* For its writes and assertions alone. */
void
dql_sdl_perform(const SdlScope *scope, const DqlAst *node)
{
	SdlScope inner = *scope;
	SdlValue value;

	if (node->kind == DQL_AST_IF && dql_sdl_writes(scope, node))
	{
		DqlExpr *test = dql_std_expect(dql_sdl_lower_scalar(scope, linitial(node->args)), BOOLOID,
									   "the condition of \"if\"", node->pos);

		test = store(scope->block, test);
		for (int branch = 1; branch <= 2; branch++)
		{
			dql_block_if(scope->block, branch == 1 ? test : dql_not(test));
			dql_sdl_perform(scope, dql_ast_arg(node, branch));
			dql_block_end_if(scope->block);
		}
		return;
	}
	inner.unused = node;
	value = dql_sdl_lower(&inner, node);
	if (value.set != NULL || (value.expr != NULL && value.expr->kind != DQL_EXPR_CONST &&
							  value.expr->kind != DQL_EXPR_KEYWORD))
		dql_block_run(scope->block,
					  dql_project(value.set ? value.set : dql_unit(),
								  list_make1(dql_column("value", dql_settle(value.expr)))),
					  NULL);
}
