/*
 * operator.c
 *	  Operators on sets.  What they do with single values is in sema.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/behavior.h"

static const char *
operands_of(const DqlAst *node)
{
	return psprintf("operands of \"%s\"", node->written);
}

static DqlExpr *
apply(const SdlScope *scope, const DqlAst *node, DqlExpr *left, DqlExpr *right)
{
	return dql_apply_operator(&dql_sdl_binder, node->text, left, right, dql_sdl_pos(scope, node));
}

/* All three kinds of duration are intervals, so only its text shows that one is in whole days. */
static bool
is_date_duration(const DqlAst *node)
{
	const char *name = NULL;

	if (node->kind == SDL_AST_CAST)
		name = dql_sdl_std_name(dql_sdl_type_in(node)->name);
	else if (node->kind == DQL_AST_CALL)
		name = dql_sdl_std_name(dql_sdl_name_of(node));
	return name != NULL &&
		   (strcmp(name, "cal::date_duration") == 0 || strcmp(name, "cal::to_date_duration") == 0);
}

static SdlValue
on_scalars(const SdlScope *scope, const DqlAst *node)
{
	SdlOperands operands = {*scope};
	DqlExpr *left = NULL;
	DqlExpr *right;
	DqlExpr *result;

	if (list_length(node->args) == 2)
		left = dql_sdl_scalar_operand(&operands, linitial(node->args));
	right = dql_sdl_scalar_operand(&operands, llast(node->args));
	result = apply(scope, node, left, right);
	if (left != NULL && result->type == TIMESTAMPOID &&
		((left->type == DATEOID && is_date_duration(lsecond(node->args))) ||
		 (right->type == DATEOID && is_date_duration(linitial(node->args)))))
		result = dql_cast(result, DATEOID, -1, dql_sdl_pos(scope, node));
	return dql_sdl_within(operands.each, dql_sdl_scalar_value(result));
}

static SdlValue
optional_operand(SdlOperands *operands, const DqlAst *node)
{
	SdlValue value = dql_sdl_lower(&operands->scope, node);

	return dql_sdl_add_operand(operands, node,
							   dql_sdl_optional(operands->scope.unit, value, node->pos));
}

/* Objects compare by key. */
static SdlValue
compare(const SdlScope *scope, const DqlAst *node, bool takes_empty)
{
	SdlOperands operands = {*scope};
	SdlValue sides[2];

	for (int i = 0; i < 2; i++)
		sides[i] = takes_empty ? optional_operand(&operands, dql_ast_arg(node, i))
							   : dql_sdl_operand(&operands, dql_ast_arg(node, i));
	(void) dql_sdl_unify(scope->unit, sides, 2, operands_of(node), false, dql_sdl_pos(scope, node));
	return dql_sdl_within(operands.each,
						  dql_sdl_scalar_value(apply(scope, node, sides[0].expr, sides[1].expr)));
}

/* (select X filter ...) ?? (insert X) */
static SdlValue
coalesce_with_write(const SdlScope *scope, const DqlAst *node)
{
	SdlValue sides[2] = {
		dql_sdl_keep(scope, dql_sdl_lower(scope, linitial(node->args)), node->pos)};
	DqlExpr *empty = sides[0].many
						 ? dql_op("=", dql_builtin(node->pos, "cardinality", sides[0].kept),
								  dql_int(0), node->pos)
						 : dql_test(DQL_IS_NULL, sides[0].expr);
	SdlValue result = {0};

	sides[1] = dql_sdl_lower_guarded(scope, empty, lsecond(node->args));
	if (sides[0].many || sides[1].many)
	{
		sides[1] = dql_sdl_where(sides[1], empty);
		return dql_sdl_combine(scope->unit, DQL_UNION_ALL, sides, 2, operands_of(node), node->pos);
	}
	result.object = dql_sdl_unify(scope->unit, sides, 2, operands_of(node), false, node->pos);
	result.expr = apply(scope, node, sides[0].expr, sides[1].expr);
	return result;
}

static SdlValue
coalesce(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlOperands operands = {*scope};
	SdlValue sides[2];
	SdlValue result = {0};

	sides[0] =
		dql_sdl_storable(scope->unit, optional_operand(&operands, linitial(node->args)), pos);
	sides[1] = dql_sdl_lower(scope, lsecond(node->args));
	if (sides[1].many)
		sides[1] = dql_sdl_where(sides[1], dql_test(DQL_IS_NULL, sides[0].expr));
	sides[1] = dql_sdl_add_operand(&operands, node, dql_sdl_optional(scope->unit, sides[1], pos));
	result.object = dql_sdl_unify(scope->unit, sides, 2, operands_of(node), false, pos);
	result.expr = apply(scope, node, sides[0].expr, sides[1].expr);
	operands.each.iterated = NIL;
	return dql_sdl_within(operands.each, result);
}

SdlValue
dql_sdl_lower_operator(const SdlScope *scope, const DqlAst *node)
{
	if (strcmp(node->text, "??") == 0)
		return dql_sdl_writes(scope, lsecond(node->args)) ? coalesce_with_write(scope, node)
														  : coalesce(scope, node);
	if (node->written[0] == '?' || strcmp(node->text, "=") == 0 || strcmp(node->text, "<>") == 0)
		return compare(scope, node, node->written[0] == '?');
	return on_scalars(scope, node);
}

static SdlValue *
lower_each(const SdlScope *scope, const List *nodes, bool *many)
{
	SdlValue *values = palloc((list_length(nodes) + 1) * sizeof(SdlValue));
	const ListCell *lc;

	*many = false;
	foreach(lc, nodes)
	{
		values[foreach_current_index(lc)] = dql_sdl_lower(scope, lfirst(lc));
		*many |= values[foreach_current_index(lc)].many;
	}
	return values;
}

/* The expressions of single values, in one type. */
static List *
unify_singles(SdlUnit *unit, SdlValue *values, int count, const char *what, SdlType **object,
			  DqlPos pos)
{
	List *exprs = NIL;

	for (int i = 0; i < count; i++)
	{
		values[i] = dql_sdl_single(values[i], pos);
		exprs = lappend(exprs, values[i].expr);
	}
	*object = dql_sdl_unify(unit, values, count, what, false, pos);
	return dql_std_unify(exprs, what, pos);
}

static DqlExpr *
in_set(const SdlScope *scope, const DqlAst *node, SdlValue sought, SdlValue set)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlValue sides[2] = {set, sought};
	DqlExpr *equal;

	(void) dql_sdl_unify(scope->unit, sides, 2, operands_of(node), false, pos);
	equal = dql_apply_operator(&dql_sdl_binder, "=", set.expr, sought.expr, pos);
	return dql_std_strictly(dql_exists(dql_filter(set.set, equal), pos), list_make1(sought.expr),
							pos);
}

/* "x in array_unpack(a)" without a query, so that a constraint can say it; else NULL. */
static DqlExpr *
in_array(const SdlScope *scope, SdlValue sought, const DqlAst *set, DqlPos pos)
{
	const char *name = set->kind == DQL_AST_CALL ? dql_sdl_std_name(dql_sdl_name_of(set)) : NULL;
	SdlValue array;

	if (name == NULL || strcmp(name, "array_unpack") != 0 || list_length(set->args) != 1 ||
		sought.object != NULL || dql_ast_arg(set, 0)->kind == SDL_AST_NAMED ||
		dql_sdl_writes(scope, set))
		return NULL;
	array = dql_sdl_lower(scope, linitial(set->args));
	if (array.set != NULL || array.object != NULL ||
		!type_is_array(dql_std_plain_type(array.expr->type)) ||
		!dql_std_fits(sought.expr, get_element_type(dql_std_plain_type(array.expr->type))))
		return NULL;
	return dql_std_strictly(dql_test(DQL_IS_TRUE, dql_any("=", dql_std_plain(sought.expr),
														  dql_std_plain(array.expr), pos)),
							list_make1(sought.expr), pos);
}

SdlValue
dql_sdl_lower_in(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	DqlAst *right = lsecond(node->args);
	List *nodes = right->kind == SDL_AST_SET ? right->args : list_make1(right);
	int count = list_length(nodes);
	SdlOperands operands = {*scope};
	SdlValue sought = dql_sdl_operand(&operands, linitial(node->args));
	DqlExpr *found = in_array(&operands.scope, sought, right, pos);
	bool many = false;
	SdlValue *values = found ? NULL : lower_each(&operands.scope, nodes, &many);

	if (many)
		found = in_set(scope, node, sought,
					   count == 1 ? values[0]
								  : dql_sdl_combine(scope->unit, DQL_UNION_ALL, values, count,
													operands_of(node), pos));
	else if (found == NULL)
	{
		SdlType *object;
		List *exprs;

		memmove(values + 1, values, count * sizeof(SdlValue));
		values[0] = sought;
		exprs = unify_singles(scope->unit, values, count + 1, operands_of(node), &object, pos);
		found = right->kind == SDL_AST_SET
					? dql_std_in(linitial(exprs), list_copy_tail(exprs, 1), pos)
					: dql_op("=", linitial(exprs), lsecond(exprs), pos);
	}
	return dql_sdl_within(operands.each,
						  dql_sdl_scalar_value(node->negated ? dql_not(found) : found));
}

SdlValue
dql_sdl_lower_if(const SdlScope *scope, const DqlAst *node)
{
	const char *what = "branches of \"if\"";
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlOperands operands = {*scope};
	DqlExpr *condition =
		dql_std_expect(dql_sdl_expect_scalar(dql_sdl_operand(&operands, linitial(node->args)), pos),
					   BOOLOID, "the condition of \"if\"", pos);
	bool writes = dql_sdl_writes(scope, node);
	SdlValue branches[2];
	SdlValue value = {0};
	List *exprs;

	if (writes)
		condition = dql_sdl_keep(scope, dql_sdl_scalar_value(condition), pos).expr;
	for (int i = 0; i < 2; i++)
		branches[i] = writes ? dql_sdl_lower_guarded(scope, i == 0 ? condition : dql_not(condition),
													 dql_ast_arg(node, i + 1))
							 : dql_sdl_lower(&operands.scope, dql_ast_arg(node, i + 1));
	if (branches[0].many || branches[1].many)
	{
		branches[0] = dql_sdl_where(branches[0], condition);
		branches[1] = dql_sdl_where(branches[1], dql_not(condition));
		return dql_sdl_within(operands.each,
							  dql_sdl_combine(scope->unit, DQL_UNION_ALL, branches, 2, what, pos));
	}
	branches[0] = dql_sdl_storable(scope->unit, branches[0], pos);
	exprs = unify_singles(scope->unit, branches, 2, what, &value.object, pos);
	if (dql_std_never_empty(condition))
		value.expr =
			dql_case(list_make1(condition), list_make1(linitial(exprs)), lsecond(exprs), pos);
	else
		value.expr = dql_case(list_make2(condition, dql_not(condition)), exprs, NULL, pos);
	return dql_sdl_within(operands.each, value);
}

/* Both keep repeated values, as often as they are left over or shared. */
static SdlValue
intersect(const SdlScope *scope, const DqlAst *node, SdlValue *sides)
{
	SdlScope reading = *scope;
	SdlValue unshared =
		dql_sdl_combine(scope->unit, DQL_EXCEPT_ALL, sides, 2, operands_of(node), node->pos);
	SdlValue left;

	reading.block = NULL;
	left = dql_sdl_lower(&reading, linitial(node->args));
	unshared.object = left.object;
	return dql_sdl_combine(scope->unit, DQL_EXCEPT_ALL, (SdlValue[]){left, unshared}, 2,
						   operands_of(node), node->pos);
}

/* A literal set, or a set operation. */
SdlValue
dql_sdl_lower_set(const SdlScope *scope, const DqlAst *node)
{
	int count = list_length(node->args);
	bool literal = node->kind == SDL_AST_SET;
	SdlValue *values;
	SdlValue result;
	bool many;

	if (count == 0)
		return dql_sdl_scalar_value(dql_null(UNKNOWNOID));
	if (count > 1)
		dql_sdl_require_query(scope, node);
	values = lower_each(scope, node->args, &many);
	values[0].iterated = NIL;
	if (count == 1)
		return values[0];
	if (literal || strcmp(node->text, "union") == 0)
		return dql_sdl_combine(scope->unit, DQL_UNION_ALL, values, count,
							   literal ? "elements of a set" : operands_of(node), node->pos);

	many = values[0].many;
	result =
		strcmp(node->text, "intersect") == 0
			? intersect(scope, node, values)
			: dql_sdl_combine(scope->unit, DQL_EXCEPT_ALL, values, 2, operands_of(node), node->pos);
	result.object = values[0].object;
	result.many = many;
	return result;
}

DqlExpr *
dql_sdl_lower_exists(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlValue value;

	dql_sdl_refuse_multi_test(scope, linitial(node->args), pos);
	value = dql_sdl_lower(scope, linitial(node->args));
	if (value.set != NULL)
		return dql_exists(dql_sdl_present(value).set, pos);
	return value.expr ? dql_test(DQL_IS_NOT_NULL, value.expr) : dql_bool(true);
}
