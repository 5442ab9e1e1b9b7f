/*
 * operators.c
 *	  The standard library's operators, in terms of SQL's.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/sema/std_rows.h"

/* An operator at work; a prefix one has no left. */
typedef struct Operation
{
	const char *name; /* the row's, which is SQL's where they mean the same */
	const char *word; /* as it is written */
	DqlPos pos;
	DqlExpr *left;
	DqlExpr *right;
} Operation;

static Operation
operation(const DqlUse *use)
{
	const DqlBuiltin *row = use->builtin;

	return (Operation){row->name, row->sql_name ? row->sql_name : row->name, use->pos,
					   list_length(use->call.args) == 2 ? dql_use_arg(use, 0) : NULL,
					   llast(use->call.args)};
}

static const char *
operands_of(const Operation *op)
{
	return psprintf("operands of \"%s\"", op->word);
}

static void wrong_operands(const Operation *op) pg_attribute_noreturn();

static void
wrong_operands(const Operation *op)
{
	dql_error(op->pos, "validation/type",
			  errmsg("operator \"%s\" cannot be applied to %s%s%s", op->word,
					 op->left ? dql_std_type_label(op->left->type) : "", op->left ? " and " : "",
					 dql_std_type_label(op->right->type)));
}

static Oid
unify(Operation *op)
{
	List *operands = dql_std_unify(list_make2(op->left, op->right), operands_of(op), op->pos);

	op->left = linitial(operands);
	op->right = lsecond(operands);
	return op->left->type;
}

/* Integers compare as they are, which saves a cast for each row. */
static Operation
compared(const DqlUse *use)
{
	Operation op = operation(use);

	if (!dql_is_integer(op.left->type) || !dql_is_integer(op.right->type))
		(void) unify(&op);

	/* SQL compares (1, null) with (2, 3), but a tuple with an empty field is empty. */
	if (op.left->type == RECORDOID)
	{
		op.left = dql_std_strictly(op.left, list_make1(op.left), op.pos);
		op.right = dql_std_strictly(op.right, list_make1(op.right), op.pos);
	}
	return op;
}

static DqlExpr *
logic(const DqlUse *use)
{
	Operation op = operation(use);
	DqlExpr *right = dql_std_expect(op.right, BOOLOID, operands_of(&op), op.pos);
	bool both = use->builtin->variant == DQL_EXPR_AND;
	DqlExpr *left;

	if (op.left == NULL)
		return dql_not(right);
	left = dql_std_expect(op.left, BOOLOID, operands_of(&op), op.pos);

	/* SQL's own are right only if neither side is ever null. */
	if (!dql_std_never_empty(left) || !dql_std_never_empty(right))
		return dql_own(op.pos, both ? "strict_and" : "strict_or", left, right);
	return both ? dql_and(list_make2(left, right)) : dql_or(list_make2(left, right));
}

static DqlExpr *
like(const DqlUse *use)
{
	Operation op = operation(use);

	if (TypeCategory(unify(&op)) != TYPCATEGORY_STRING)
		wrong_operands(&op);
	return dql_op(op.name, op.left, op.right, op.pos);
}

static DqlExpr *
equality(const DqlUse *use)
{
	Operation op = compared(use);

	return dql_op(op.name, op.left, op.right, op.pos);
}

static DqlExpr *
sameness(const DqlUse *use)
{
	Operation op = compared(use);
	DqlExpr *same = dql_same(op.left, op.right, op.pos);

	return use->builtin->variant == DQL_EXPR_NOT ? dql_not(same) : same;
}

/* A form of the value that sorts by code point, if it has strings. */
DqlExpr *
dql_std_sortable(DqlExpr *expr, DqlPos pos)
{
	int encoding = GetDatabaseEncoding();

	if (expr->type == TEXTOID && encoding != PG_UTF8 && encoding != PG_LATIN1 &&
		encoding != PG_SQL_ASCII)
		return dql_own(pos, "code_points", expr);
	return type_is_collatable(expr->type) ? dql_collate(expr, "C") : expr;
}

static DqlExpr *
order(const DqlUse *use)
{
	Operation op = compared(use);

	return dql_op(op.name, dql_std_sortable(op.left, op.pos), dql_std_sortable(op.right, op.pos),
				  op.pos);
}

static bool
is_moment(Oid type)
{
	return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID || type == TIMEOID;
}

/* NULL unless it is a sum or a difference of dates, times or durations. */
static DqlExpr *
date_arithmetic(Operation *op)
{
	Oid left = op->left->type;
	Oid right = op->right->type;
	bool between = op->name[0] == '-' && is_moment(left) && is_moment(right);

	if (op->name[0] == '+' && left == INTERVALOID && is_moment(right))
		return date_arithmetic(&(Operation){op->name, op->word, op->pos, op->right, op->left});
	if (left == TIMESTAMPTZOID && right == INTERVALOID)
		return dql_std_in_utc(
			dql_op(op->name, dql_std_in_utc(op->left, op->pos), op->right, op->pos), op->pos);
	if (between && unify(op) == DATEOID)
		return dql_op("-", dql_std_convert(op->left, TIMESTAMPOID),
					  dql_std_convert(op->right, TIMESTAMPOID), op->pos);
	if (between || (right == INTERVALOID && (is_moment(left) || left == INTERVALOID)))
		return dql_op(op->name, op->left, op->right, op->pos);
	return NULL;
}

/* Ranges have a union, a difference and an intersection. */
static DqlExpr *
arithmetic(const DqlUse *use)
{
	Operation op = operation(use);
	Oid type = unify(&op);
	bool fractional = use->builtin->variant == FLOAT8OID;

	if (!dql_std_is_number(type) && (fractional || TypeCategory(type) != TYPCATEGORY_RANGE))
		wrong_operands(&op);
	if (fractional && dql_is_integer(type))
		type = FLOAT8OID;
	return dql_op(op.name, dql_std_convert(op.left, type), dql_std_convert(op.right, type), op.pos);
}

static DqlExpr *
additive(const DqlUse *use)
{
	Operation op = operation(use);
	DqlExpr *result;

	if (op.left != NULL)
	{
		result = date_arithmetic(&op);
		return result != NULL ? result : arithmetic(use);
	}
	if (!dql_std_is_number(op.right->type) && op.right->type != INTERVALOID)
		wrong_operands(&op);
	return op.name[0] == '-' ? dql_op("-", NULL, op.right, op.pos) : op.right;
}

static DqlExpr *
rounding_down(const DqlUse *use)
{
	Operation op = operation(use);
	Oid type = unify(&op);
	Oid worked = dql_is_integer(type) ? INT8OID : type == FLOAT4OID ? FLOAT8OID : type;

	if (!dql_std_is_number(type))
		wrong_operands(&op);
	return dql_std_convert(dql_own(op.pos, op.name[0] == '%' ? "floor_mod" : "floor_div",
								   dql_std_convert(op.left, worked),
								   dql_std_convert(op.right, worked)),
						   type);
}

static DqlExpr *
concatenation(const DqlUse *use)
{
	Operation op = operation(use);
	Oid type = unify(&op);
	DqlExpr *result;

	if (TypeCategory(type) != TYPCATEGORY_STRING && type != BYTEAOID && type != JSONBOID &&
		!type_is_array(type))
		wrong_operands(&op);
	result = dql_op("||", op.left, op.right, op.pos);
	return type_is_array(type) ? dql_std_strictly(result, list_make2(op.left, op.right), op.pos)
							   : result;
}

static DqlExpr *
coalesce(const DqlUse *use)
{
	Operation op = operation(use);

	(void) unify(&op);
	return dql_choice(DQL_COALESCE, list_make2(op.left, op.right), op.pos);
}

/* An index, or with two more operands a slice. */
static DqlExpr *
subscript(const DqlUse *use)
{
	DqlExpr *whole = dql_use_arg(use, 0);
	bool slice = list_length(use->call.args) == 3;
	List *args = list_make1(whole);
	ListCell *lc;

	if (whole->type != TEXTOID && whole->type != BYTEAOID && whole->type != JSONBOID &&
		!type_is_array(whole->type))
		dql_error(use->pos, "validation/type",
				  errmsg("cannot index or slice %s", dql_std_type_label(whole->type)));
	for_each_from(lc, use->call.args, 1)
	{
		DqlExpr *index = lfirst(lc);
		bool key = !slice && whole->type == JSONBOID && index->type == TEXTOID;

		args = lappend(args, key ? index : dql_std_expect(index, INT8OID, "an index", use->pos));
	}
	return dql_call_in("dql", slice ? "slice" : "item", args, use->pos);
}

const DqlBuiltin dql_std_operators[] = {
	{"and", STD, 2, 2, logic, .variant = DQL_EXPR_AND},
	{"or", STD, 2, 2, logic, .variant = DQL_EXPR_OR},
	{"not", STD, 1, 1, logic},
	{"~~", STD, 2, 2, like, "like"},
	{"~~*", STD, 2, 2, like, "ilike"},
	{"!~~", STD, 2, 2, like, "not like"},
	{"!~~*", STD, 2, 2, like, "not ilike"},
	{"=", STD, 2, 2, equality},
	{"<>", STD, 2, 2, equality, "!="},
	{"same", STD, 2, 2, sameness, "?="},
	{"not same", STD, 2, 2, sameness, "?!=", DQL_EXPR_NOT},
	{"<", STD, 2, 2, order},
	{"<=", STD, 2, 2, order},
	{">", STD, 2, 2, order},
	{">=", STD, 2, 2, order},
	{"+", STD, 1, 2, additive},
	{"-", STD, 1, 2, additive},
	{"*", STD, 2, 2, arithmetic},
	{"/", STD, 2, 2, arithmetic, .variant = FLOAT8OID},
	{"^", STD, 2, 2, arithmetic, .variant = FLOAT8OID},
	{"//", STD, 2, 2, rounding_down},
	{"%", STD, 2, 2, rounding_down},
	{"++", STD, 2, 2, concatenation},
	{"??", STD, 2, 2, coalesce},
	{"[]", STD, 2, 3, subscript},
	{NULL},
};

/* An empty element is not in the set at all, where SQL would leave the answer unknown. */
DqlExpr *
dql_std_in(DqlExpr *value, List *elements, DqlPos pos)
{
	DqlExpr *found = elements != NIL ? dql_in(value, elements, pos) : dql_bool(false);
	bool certain = elements != NIL;
	ListCell *lc;

	foreach(lc, elements)
		certain &= dql_std_never_empty(lfirst(lc));
	return certain ? found : dql_std_strictly(dql_test(DQL_IS_TRUE, found), list_make1(value), pos);
}

static bool
calls(const DqlExpr *expr, const char *name)
{
	return expr->kind == DQL_EXPR_CALL && expr->call->schema != NULL &&
		   strcmp(expr->call->schema, "dql") == 0 && strcmp(expr->call->name, name) == 0;
}

static bool
is_constant(const DqlExpr *expr, const char *text)
{
	return expr->kind == DQL_EXPR_CONST &&
		   (text != NULL ? expr->text != NULL && strcmp(expr->text, text) == 0
						 : expr->text == NULL);
}

static bool
is_required_column(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_COLUMN && expr->column->not_null;
}

/* .owner ?= global me */
static DqlExpr *
truth_of_sameness(DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	DqlExpr *equal = dql_op("=", left, right, pos);

	if (dql_std_never_empty(left) || dql_std_never_empty(right) || is_required_column(left) ||
		is_required_column(right))
		return equal;
	return dql_or(list_make2(
		equal, dql_and(list_make2(dql_test(DQL_IS_NULL, left), dql_test(DQL_IS_NULL, right)))));
}

DqlExpr *
dql_std_truth(DqlExpr *condition)
{
	List *args = condition->args;
	List *terms = NIL;
	ListCell *lc;

	check_stack_depth();
	if (condition->kind == DQL_EXPR_SAME && !condition->variant &&
		!(condition->holds & DQL_HAS_VOLATILE))
		return truth_of_sameness(linitial(args), lsecond(args), condition->pos);
	if ((condition->kind == DQL_EXPR_TEST && condition->variant == DQL_IS_TRUE) ||
		(condition->kind == DQL_EXPR_CHOICE && condition->variant == DQL_COALESCE &&
		 list_length(args) == 2 && is_constant(lsecond(args), "false")))
		return dql_std_truth(linitial(args));

	/* What dql_std_strictly makes. */
	if (condition->kind == DQL_EXPR_CASE && !condition->variant && list_length(args) == 3 &&
		(lthird(args) == NULL || is_constant(lthird(args), NULL)))
		return dql_and(list_make2(linitial(args), dql_std_truth(lsecond(args))));
	if (condition->kind != DQL_EXPR_AND && condition->kind != DQL_EXPR_OR &&
		!calls(condition, "strict_and") && !calls(condition, "strict_or"))
		return condition;

	foreach(lc, args)
		terms = lappend(terms, dql_std_truth(lfirst(lc)));
	if (condition->kind == DQL_EXPR_AND || calls(condition, "strict_and"))
		return dql_and(terms);
	if (condition->kind == DQL_EXPR_OR)
		return dql_or(terms);

	/* SQL's "or" finds the rows, and then "true or {}" must be left out. */
	return condition->holds & (DQL_HAS_VOLATILE | DQL_HAS_SUBQUERY)
			   ? condition
			   : dql_and(list_make2(dql_or(terms), condition));
}
