/*
 * expr.c
 *	  Making expression nodes: leaves, logic and subqueries.
 */
#include "postgres.h"

#include <errno.h>

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/model/watch.h"
#include "dql/syntax/lexer.h"

DqlExpr *
dql_make_expr(DqlExpr node)
{
	DqlExpr *expr = palloc(sizeof(DqlExpr));
	int64 size = 1;
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	dql_watch_type(node.type);
	*expr = node;
	expr->holds = expr->own;
	expr->depth = 0;
	foreach(lc, dql_expr_children(expr))
	{
		const DqlExpr *child = lfirst(lc);

		expr->holds |= child->holds;
		expr->depth = Max(expr->depth, child->depth);
		size += child->size;
		if (expr->pos.source == NULL)
			expr->pos = child->pos;
	}
	if (expr->rel != NULL)
	{
		expr->holds |= expr->rel->holds | (expr->rel->outer ? DQL_HAS_COLUMN : 0);
		expr->depth = Max(expr->depth, expr->rel->depth);
		size += expr->rel->size;
	}

	dql_check_tree_depth(++expr->depth, expr->pos);
	dql_check_tree_size(size, expr->pos);
	expr->size = (int) size;
	dql_verify_expr(expr);
	return expr;
}

DqlExpr *
dql_ref(DqlColumn *column, DqlPos pos)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_COLUMN,
								   .type = column->type,
								   .typmod = column->typmod,
								   .pos = pos,
								   .own = DQL_HAS_COLUMN,
								   .column = column});
}

List *
dql_refs(const List *columns)
{
	List *refs = NIL;
	ListCell *lc;

	foreach(lc, columns)
		refs = lappend(refs, dql_ref(lfirst(lc), DQL_NOWHERE));
	return refs;
}

static DqlExpr *
make_const(const char *text, Oid type, DqlConstForm form, DqlPos pos)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CONST,
								   .type = type,
								   .typmod = -1,
								   .pos = pos,
								   .variant = form,
								   .text = text});
}

DqlExpr *
dql_const(const char *value, Oid type, DqlPos pos)
{
	return make_const(value, type, DQL_CONST_TYPED, pos);
}

DqlExpr *
dql_null(Oid type)
{
	return dql_const(NULL, type, DQL_NOWHERE);
}

DqlExpr *
dql_string(const char *value, DqlPos pos)
{
	return dql_const(value, UNKNOWNOID, pos);
}

DqlExpr *
dql_text(const char *value)
{
	return dql_const(value, TEXTOID, DQL_NOWHERE);
}

DqlExpr *
dql_bool(bool value)
{
	return make_const(value ? "true" : "false", BOOLOID, DQL_CONST_BARE, DQL_NOWHERE);
}

DqlExpr *
dql_int(int64 value)
{
	return dql_number(psprintf(INT64_FORMAT, value), DQL_NOWHERE);
}

DqlExpr *
dql_number(const char *digits, DqlPos pos)
{
	Oid type = NUMERICOID;
	char *end;
	int64 value;

	/* The text goes into the SQL unquoted. */
	if (digits[strspn(digits, "0123456789+-.eE")] != '\0' || strstr(digits, "--") != NULL)
		return dql_const(digits, NUMERICOID, pos);

	errno = 0;
	value = strtoi64(digits, &end, 10);
	if (errno == 0 && *end == '\0')
		type = value >= PG_INT32_MIN && value <= PG_INT32_MAX ? INT4OID : INT8OID;
	return make_const(digits, type, DQL_CONST_BARE, pos);
}

DqlExpr *
dql_param_ref(DqlParam *param, Oid type, DqlPos pos)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_PARAM,
								   .type = type,
								   .typmod = -1,
								   .pos = pos,
								   .own = DQL_HAS_PARAM,
								   .param = param});
}

DqlExpr *
dql_placeholder(int number, Oid type)
{
	return dql_make_expr(
		(DqlExpr){.kind = DQL_EXPR_PLACEHOLDER, .type = type, .typmod = -1, .variant = number});
}

DqlExpr *
dql_keyword(DqlKeyword keyword, Oid type)
{
	static const char *const words[] = {
		[DQL_DOMAIN_VALUE] = "VALUE",
		[DQL_CURRENT_DATE] = "CURRENT_DATE",
		[DQL_LOCALTIMESTAMP] = "LOCALTIMESTAMP",
	};
	bool reads_clock = keyword == DQL_CURRENT_DATE || keyword == DQL_LOCALTIMESTAMP;

	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_KEYWORD,
								   .type = type,
								   .typmod = -1,
								   .own = reads_clock ? DQL_HAS_MUTABLE : 0,
								   .variant = keyword,
								   .text = words[keyword]});
}

DqlExpr *
dql_variable(const char *record, const char *name, Oid type)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_KEYWORD,
								   .type = type,
								   .typmod = -1,
								   .variant = -1,
								   .text = quote_qualified_identifier(record, name)});
}

static DqlExpr *
make_boolean(DqlExprKind kind, int variant, List *args)
{
	return dql_make_expr(
		(DqlExpr){.kind = kind, .type = BOOLOID, .typmod = -1, .variant = variant, .args = args});
}

static DqlExpr *
make_connective(DqlExprKind kind, const List *terms)
{
	const char *identity = kind == DQL_EXPR_AND ? "true" : "false";
	List *args = NIL;
	ListCell *lc;

	foreach(lc, terms)
	{
		DqlExpr *term = lfirst(lc) ? dql_condition(lfirst(lc)) : NULL;

		if (term == NULL ||
			(term->kind == DQL_EXPR_CONST && term->text && strcmp(term->text, identity) == 0))
			continue;
		args = term->kind == kind ? list_concat(args, term->args) : lappend(args, term);
	}
	if (args == NIL)
		return dql_bool(kind == DQL_EXPR_AND);
	return list_length(args) == 1 ? linitial(args) : make_boolean(kind, 0, args);
}

DqlExpr *
dql_and(const List *terms)
{
	return make_connective(DQL_EXPR_AND, terms);
}

DqlExpr *
dql_or(const List *terms)
{
	return make_connective(DQL_EXPR_OR, terms);
}

DqlExpr *
dql_not(DqlExpr *arg)
{
	arg = dql_condition(arg);
	if (arg->kind == DQL_EXPR_NOT)
		return linitial(arg->args);
	if (arg->kind == DQL_EXPR_SAME)
		return make_boolean(DQL_EXPR_SAME, !arg->variant, arg->args);

	/* Tests come in opposite pairs, but a row with some nulls fails both of its tests. */
	if (arg->kind == DQL_EXPR_TEST && !type_is_rowtype(((DqlExpr *) linitial(arg->args))->type))
		return make_boolean(DQL_EXPR_TEST, arg->variant ^ 1, arg->args);
	return make_boolean(DQL_EXPR_NOT, 0, list_make1(arg));
}

DqlExpr *
dql_test(DqlTest test, DqlExpr *arg)
{
	arg = test == DQL_IS_NULL || test == DQL_IS_NOT_NULL ? dql_settle(arg) : dql_condition(arg);
	return make_boolean(DQL_EXPR_TEST, test, list_make1(arg));
}

DqlExpr *
dql_choice(DqlChoice choice, List *args, DqlPos pos)
{
	static const char *const words[] = {
		[DQL_COALESCE] = "COALESCE",
		[DQL_NULLIF] = "NULLIF",
		[DQL_GREATEST] = "GREATEST",
		[DQL_LEAST] = "LEAST",
	};
	Oid type;

	if (args == NIL || (choice == DQL_NULLIF && list_length(args) != 2))
		dql_error(pos, "validation/arity",
				  errmsg("%s cannot take %d arguments", words[choice], list_length(args)));

	/* NULLIF has the type in which its first argument is compared; so compare in a common one. */
	type = dql_common_type(args, words[choice], pos);
	args = dql_fit_all(args, type);
	if (choice == DQL_NULLIF)
	{
		type = getBaseType(type) == VARCHAROID ? TEXTOID : getBaseType(type);
		linitial(args) = dql_cast(linitial(args), type, -1, pos);
	}
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CHOICE,
								   .type = type,
								   .typmod = dql_common_typmod(args, type),
								   .pos = pos,
								   .variant = choice,
								   .args = args,
								   .text = words[choice]});
}

static DqlExpr *
make_case(DqlExpr *subject, const List *tests, const List *results, DqlExpr *otherwise, DqlPos pos)
{
	List *outcomes = lcons(otherwise ? otherwise : dql_null(UNKNOWNOID), list_copy(results));
	Oid type = dql_common_type(outcomes, "CASE", pos);
	List *args = subject ? list_make1(subject) : NIL;
	ListCell *test;
	ListCell *result;

	if (tests == NIL)
		return linitial(outcomes);

	forboth(test, tests, result, results)
	{
		args = lappend(args, subject ? lsecond(dql_op("=", subject, lfirst(test), pos)->args)
									 : dql_condition(lfirst(test)));
		args = lappend(args, dql_fit(lfirst(result), type));
	}
	args = lappend(args, dql_fit(linitial(outcomes), type));
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CASE,
								   .type = type,
								   .typmod = dql_common_typmod(outcomes, type),
								   .pos = pos,
								   .variant = subject != NULL,
								   .args = args});
}

DqlExpr *
dql_case(List *conditions, List *results, DqlExpr *otherwise, DqlPos pos)
{
	return make_case(NULL, conditions, results, otherwise, pos);
}

DqlExpr *
dql_simple_case(DqlExpr *subject, List *values, List *results, DqlExpr *otherwise, DqlPos pos)
{
	/* SQL would take an unknown subject for text, whatever the values are. */
	if (values != NIL && subject->type == UNKNOWNOID)
		subject = dql_adapt(subject, dql_common_type(values, "CASE", pos));
	return make_case(subject, values, results, otherwise, pos);
}

static DqlExpr *
make_subquery(DqlSubquery variant, DqlRel *rel, List *left, Oid type, int32 typmod, DqlPos pos)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_SUBQUERY,
								   .type = type,
								   .typmod = typmod,
								   .pos = pos,
								   .own = DQL_HAS_SUBQUERY | DQL_HAS_MUTABLE,
								   .variant = variant,
								   .args = left,
								   .rel = rel});
}

static void
check_width(const DqlRel *rel, int width, DqlPos pos)
{
	if (list_length(rel->columns) != width)
		dql_error(pos, "validation/arity",
				  errmsg_plural("subquery must have %d column, not %d",
								"subquery must have %d columns, not %d", width, width,
								list_length(rel->columns)));
}

DqlExpr *
dql_scalar(DqlRel *rel, DqlPos pos)
{
	const DqlColumn *column;

	check_width(rel, 1, pos);
	column = linitial(rel->columns);
	return make_subquery(DQL_SUBQUERY_SCALAR, rel, NIL, column->type, column->typmod, pos);
}

DqlExpr *
dql_exists(DqlRel *rel, DqlPos pos)
{
	return make_subquery(DQL_SUBQUERY_EXISTS, rel, NIL, BOOLOID, -1, pos);
}

DqlExpr *
dql_in_query(List *left, DqlRel *rel, DqlPos pos)
{
	List *fitted = NIL;
	ListCell *value;
	ListCell *column;

	check_width(rel, list_length(left), pos);
	forboth(value, left, column, rel->columns)
	{
		DqlExpr *equal = dql_op("=", lfirst(value), dql_ref(lfirst(column), pos), pos);

		fitted = lappend(fitted, linitial(equal->args));
	}
	return make_subquery(DQL_SUBQUERY_IN, rel, fitted, BOOLOID, -1, pos);
}

DqlExpr *
dql_array_query(DqlRel *rel, DqlPos pos)
{
	const DqlColumn *column;

	check_width(rel, 1, pos);
	column = linitial(rel->columns);
	return make_subquery(DQL_SUBQUERY_ARRAY, rel, NIL, dql_array_type(column->type, pos),
						 column->typmod, pos);
}

DqlExpr *
dql_nested_query(DqlRel *rel, int placeholders)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_NESTED,
								   .type = TEXTOID,
								   .typmod = -1,
								   .pos = rel->pos,
								   .own = DQL_HAS_MUTABLE,
								   .variant = placeholders,
								   .rel = rel});
}
