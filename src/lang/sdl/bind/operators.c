/*
 * operators.c
 *	  The operators of sdl, in terms of SQL's.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"

/* An operator at work; a prefix one has no left. */
typedef struct Operation
{
	SdlOperator code;
	const char *word;
	const char *what; /* its operands, for a message */
	DqlPos pos;
	DqlExpr *left;
	DqlExpr *right;
} Operation;

static void
pg_attribute_noreturn() wrong_operands(const Operation *op)
{
	dql_error(op->pos, "validation/type",
			  errmsg("operator \"%s\" cannot be applied to %s%s%s", op->word,
					 op->left ? dql_sdl_type_label(op->left->type) : "", op->left ? " and " : "",
					 dql_sdl_type_label(op->right->type)));
}

static Oid
unify(Operation *op)
{
	List *operands = dql_sdl_unify(list_make2(op->left, op->right), op->what, op->pos);

	op->left = linitial(operands);
	op->right = lsecond(operands);
	return op->left->type;
}

/* Integers compare as they are, which saves a cast for each row. */
static Oid
unify_to_compare(Operation *op)
{
	if (dql_is_integer(op->left->type) && dql_is_integer(op->right->type))
		return op->left->type;
	return unify(op);
}

static DqlExpr *
logic(const Operation *op)
{
	DqlExpr *right = dql_sdl_expect(op->right, BOOLOID, op->what, op->pos);
	DqlExpr *left;

	if (op->code == SDL_OP_NOT)
		return dql_not(right);
	left = dql_sdl_expect(op->left, BOOLOID, op->what, op->pos);

	/* SQL's own are right only if neither side is ever null. */
	if (!dql_sdl_never_empty(left) || !dql_sdl_never_empty(right))
		return dql_own(op->pos, op->code == SDL_OP_AND ? "strict_and" : "strict_or", left, right);
	return op->code == SDL_OP_AND ? dql_and(list_make2(left, right))
								  : dql_or(list_make2(left, right));
}

static DqlExpr *
like(Operation *op)
{
	static const char *const names[] = {[SDL_OP_LIKE] = "~~",
										[SDL_OP_NOT_LIKE] = "!~~",
										[SDL_OP_ILIKE] = "~~*",
										[SDL_OP_NOT_ILIKE] = "!~~*"};

	if (TypeCategory(unify(op)) != TYPCATEGORY_STRING)
		wrong_operands(op);
	return dql_op(names[op->code], op->left, op->right, op->pos);
}

static DqlExpr *
equality(Operation *op)
{
	DqlExpr *result;

	(void) unify_to_compare(op);
	if (op->code == SDL_OP_NOT_EQUAL)
		return dql_op("<>", op->left, op->right, op->pos);
	if (op->code == SDL_OP_EQUAL)
		return dql_op("=", op->left, op->right, op->pos);
	result = dql_same(op->left, op->right, op->pos);
	return op->code == SDL_OP_SAME ? result : dql_not(result);
}

/* A form of the value that sorts by code point, if it has strings. */
static DqlExpr *
sortable(DqlExpr *expr, DqlPos pos)
{
	int encoding = GetDatabaseEncoding();

	if (expr->type == TEXTOID && encoding != PG_UTF8 && encoding != PG_LATIN1 &&
		encoding != PG_SQL_ASCII)
		return dql_own(pos, "code_points", expr);
	return type_is_collatable(expr->type) ? dql_collate(expr, "C") : expr;
}

static DqlExpr *
order(Operation *op)
{
	(void) unify_to_compare(op);
	return dql_op(op->word, sortable(op->left, op->pos), sortable(op->right, op->pos), op->pos);
}

static bool
is_moment(Oid type)
{
	return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID || type == TIMEOID;
}

/* NULL unless it is arithmetic on dates, times or durations. */
static DqlExpr *
date_arithmetic(Operation *op)
{
	Oid left = op->left->type;
	Oid right = op->right->type;
	bool additive = op->code == SDL_OP_ADD || op->code == SDL_OP_SUBTRACT;

	if (op->code == SDL_OP_ADD && left == INTERVALOID && is_moment(right))
		return date_arithmetic(
			&(Operation){op->code, op->word, op->what, op->pos, op->right, op->left});
	if (additive && left == TIMESTAMPTZOID && right == INTERVALOID)
		return dql_sdl_in_utc(
			dql_op(op->word, dql_sdl_in_utc(op->left, op->pos), op->right, op->pos), op->pos);
	if (op->code == SDL_OP_SUBTRACT && is_moment(left) && is_moment(right) && unify(op) == DATEOID)
		return dql_op("-", dql_sdl_convert(op->left, TIMESTAMPOID),
					  dql_sdl_convert(op->right, TIMESTAMPOID), op->pos);
	if ((additive && right == INTERVALOID && (is_moment(left) || left == INTERVALOID)) ||
		(op->code == SDL_OP_SUBTRACT && is_moment(left) && is_moment(right)))
		return dql_op(op->word, op->left, op->right, op->pos);
	return NULL;
}

static DqlExpr *
rounding_down(const Operation *op, Oid type)
{
	Oid worked = dql_is_integer(type) ? INT8OID : type == FLOAT4OID ? FLOAT8OID : type;

	return dql_sdl_convert(dql_own(op->pos, op->code == SDL_OP_MODULO ? "floor_mod" : "floor_div",
								   dql_sdl_convert(op->left, worked),
								   dql_sdl_convert(op->right, worked)),
						   type);
}

static DqlExpr *
arithmetic(Operation *op)
{
	DqlExpr *result = date_arithmetic(op);
	Oid type;

	if (result != NULL)
		return result;
	type = unify(op);
	if (!dql_sdl_is_number(type))
		wrong_operands(op);
	if (op->code == SDL_OP_FLOOR_DIVIDE || op->code == SDL_OP_MODULO)
		return rounding_down(op, type);
	if ((op->code == SDL_OP_DIVIDE || op->code == SDL_OP_POWER) && dql_is_integer(type))
		type = FLOAT8OID;
	return dql_op(op->word, dql_sdl_convert(op->left, type), dql_sdl_convert(op->right, type),
				  op->pos);
}

static DqlExpr *
concatenation(Operation *op)
{
	Oid type = unify(op);
	DqlExpr *result;

	if (TypeCategory(type) != TYPCATEGORY_STRING && type != BYTEAOID && type != JSONBOID &&
		!type_is_array(type))
		wrong_operands(op);
	result = dql_op("||", op->left, op->right, op->pos);
	return type_is_array(type) ? dql_sdl_strictly(result, list_make2(op->left, op->right), op->pos)
							   : result;
}

static DqlExpr *
sign(const Operation *op)
{
	if (!dql_sdl_is_number(op->right->type) && op->right->type != INTERVALOID)
		wrong_operands(op);
	return op->word[0] == '-' ? dql_op("-", NULL, op->right, op->pos) : op->right;
}

/* An empty element is not in the set at all, where SQL would leave the answer unknown. */
static DqlExpr *
membership(const SdlScope *scope, const SdlExpr *expr, const Operation *op)
{
	SdlExpr *right = lsecond(expr->args);
	List *operands = right->kind == SDL_EXPR_SET ? list_copy(right->args) : list_make1(right);
	bool certain = true;
	SdlType *object;
	DqlExpr *value;
	DqlExpr *found;
	ListCell *lc;

	operands = lcons(linitial(expr->args), operands);
	operands = dql_sdl_unify(dql_sdl_lower_alike(scope, operands, op->what, op->pos, &object),
							 op->what, op->pos);
	value = linitial(operands);
	operands = list_delete_first(operands);
	if (right->kind != SDL_EXPR_SET)
		return dql_op("=", value, linitial(operands), op->pos);

	foreach(lc, operands)
		certain &= dql_sdl_never_empty(lfirst(lc));
	found = operands ? dql_in(value, operands, op->pos) : dql_bool(false);
	if (certain && operands != NIL)
		return found;
	return dql_sdl_strictly(dql_test(DQL_IS_TRUE, found), list_make1(value), op->pos);
}

static DqlExpr *
existence(const SdlScope *scope, const SdlExpr *operand, DqlPos pos)
{
	SdlValue value;

	dql_sdl_refuse_multi_test(scope, operand, pos);
	value = dql_sdl_lower(scope, operand);
	if (value.set != NULL)
		return dql_exists(dql_sdl_present(value).set, pos);
	return value.expr ? dql_test(DQL_IS_NOT_NULL, value.expr) : dql_bool(true);
}

static DqlExpr *
apply(Operation *op)
{
	switch (op->code)
	{
		case SDL_OP_OR:
		case SDL_OP_AND:
		case SDL_OP_NOT:
			return logic(op);
		case SDL_OP_LIKE:
		case SDL_OP_NOT_LIKE:
		case SDL_OP_ILIKE:
		case SDL_OP_NOT_ILIKE:
			return like(op);
		case SDL_OP_EQUAL:
		case SDL_OP_NOT_EQUAL:
		case SDL_OP_SAME:
		case SDL_OP_NOT_SAME:
			return equality(op);
		case SDL_OP_ORDER:
			return order(op);
		case SDL_OP_CONCAT:
			return concatenation(op);
		case SDL_OP_COALESCE:
			(void) unify(op);
			return dql_choice(DQL_COALESCE, list_make2(op->left, op->right), op->pos);
		case SDL_OP_SIGN:
			return sign(op);
		default:
			return arithmetic(op);
	}
}

/* All three kinds of duration are intervals, so only a cast shows that one is in whole days. */
static bool
is_date_duration(const SdlExpr *expr)
{
	const char *name = expr->kind == SDL_EXPR_CAST ? dql_sdl_std_name(expr->type->name) : NULL;

	return name != NULL && strcmp(name, "cal::date_duration") == 0;
}

static DqlExpr *
apply_to_scalars(const SdlScope *scope, const SdlExpr *expr, Operation *op)
{
	bool shifts_date;
	DqlExpr *result;

	if (list_length(expr->args) == 2)
		op->left = dql_sdl_plain(dql_sdl_lower_scalar(scope, linitial(expr->args)));
	op->right = dql_sdl_plain(dql_sdl_lower_scalar(scope, llast(expr->args)));
	shifts_date = op->left != NULL &&
				  ((op->left->type == DATEOID && is_date_duration(lsecond(expr->args))) ||
				   (op->right->type == DATEOID && is_date_duration(linitial(expr->args))));
	result = apply(op);
	return shifts_date ? dql_cast(result, DATEOID, -1, op->pos) : result;
}

static SdlValue
apply_to_alike(const SdlScope *scope, const SdlExpr *expr, Operation *op)
{
	SdlType *object;
	List *operands = dql_sdl_lower_alike(scope, expr->args, op->what, op->pos, &object);

	op->left = linitial(operands);
	op->right = lsecond(operands);
	return (SdlValue){apply(op), op->code == SDL_OP_COALESCE ? object : NULL};
}

SdlValue
dql_sdl_lower_operator(const SdlScope *scope, const SdlExpr *expr)
{
	Operation op = {expr->variant, expr->text, psprintf("operands of \"%s\"", expr->text),
					dql_sdl_pos(scope, expr)};

	switch (op.code)
	{
		case SDL_OP_EXISTS:
			return dql_sdl_scalar_value(existence(scope, linitial(expr->args), op.pos));
		case SDL_OP_IN:
			return dql_sdl_scalar_value(membership(scope, expr, &op));
		case SDL_OP_NOT_IN:
			return dql_sdl_scalar_value(dql_not(membership(scope, expr, &op)));
		case SDL_OP_EQUAL:
		case SDL_OP_NOT_EQUAL:
		case SDL_OP_SAME:
		case SDL_OP_NOT_SAME:
		case SDL_OP_COALESCE:
			return apply_to_alike(scope, expr, &op);
		default:
			return dql_sdl_scalar_value(apply_to_scalars(scope, expr, &op));
	}
}
