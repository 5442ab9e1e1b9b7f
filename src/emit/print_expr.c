/*
 * print_expr.c
 *	  Expressions as SQL text.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/emit/print.h"

/* Past this many parameters, their numbers are kept in a hash table. */
#define MAX_LISTED_PARAMS 16

/* How tightly SQL's forms bind. */
typedef enum Binding
{
	BINDS_OR,
	BINDS_AND,
	BINDS_NOT,
	BINDS_IS,
	BINDS_COMPARISON,
	BINDS_MEMBERSHIP,
	BINDS_OTHER,
	BINDS_SUM,
	BINDS_PRODUCT,
	BINDS_SIGN,
	BINDS_ATOM
} Binding;

static const struct
{
	const char *name;
	const char *written;
	Binding binds;
} operators[] = {
	{"=", "=", BINDS_COMPARISON},
	{"<>", "<>", BINDS_COMPARISON},
	{"<", "<", BINDS_COMPARISON},
	{"<=", "<=", BINDS_COMPARISON},
	{">", ">", BINDS_COMPARISON},
	{">=", ">=", BINDS_COMPARISON},
	{"~~", "LIKE", BINDS_MEMBERSHIP},
	{"!~~", "NOT LIKE", BINDS_MEMBERSHIP},
	{"~~*", "ILIKE", BINDS_MEMBERSHIP},
	{"!~~*", "NOT ILIKE", BINDS_MEMBERSHIP},
	{"+", "+", BINDS_SUM},
	{"-", "-", BINDS_SUM},
	{"*", "*", BINDS_PRODUCT},
	{"/", "/", BINDS_PRODUCT},
	{"%", "%", BINDS_PRODUCT},
};

typedef struct ParamNumber
{
	struct
	{
		uintptr_t param;
		uintptr_t type;
	} key;
	int number;
} ParamNumber;

static void
put(SqlPrinter *printer, const char *text)
{
	appendStringInfoString(&printer->out, text);
}

static int
known_operator(const DqlExpr *node)
{
	for (int i = 0; node->schema == NULL && i < (int) lengthof(operators); i++)
	{
		if (strcmp(operators[i].name, node->text) == 0)
			return i;
	}
	return -1;
}

static Binding
binding_of(const SqlExpr *expr)
{
	const DqlExpr *node = expr->node;

	if (node == NULL)
		return BINDS_ATOM;
	switch (node->kind)
	{
		case DQL_EXPR_OR:
			return BINDS_OR;
		case DQL_EXPR_AND:
			return BINDS_AND;
		case DQL_EXPR_NOT:
			return BINDS_NOT;
		case DQL_EXPR_TEST:
		case DQL_EXPR_SAME:
			return BINDS_IS;
		case DQL_EXPR_IN:
		case DQL_EXPR_ANY:
			return BINDS_COMPARISON;
		case DQL_EXPR_SUBQUERY:
			return node->variant == DQL_SUBQUERY_IN ? BINDS_COMPARISON : BINDS_ATOM;
		case DQL_EXPR_COLLATE:
			return BINDS_SIGN;
		case DQL_EXPR_CONST:
			return node->variant == DQL_CONST_BARE && node->text[0] == '-' ? BINDS_SIGN
																		   : BINDS_ATOM;
		case DQL_EXPR_OP:
			if (list_length(node->args) == 1)
				return BINDS_MEMBERSHIP;
			return known_operator(node) < 0 ? BINDS_OTHER : operators[known_operator(node)].binds;
		default:
			return BINDS_ATOM;
	}
}

static void
print_parenthesized(SqlPrinter *printer, const SqlExpr *expr)
{
	put(printer, "(");
	dql_sql_print_expr(printer, expr);
	put(printer, ")");
}

static void
print_operand(SqlPrinter *printer, const SqlExpr *expr, Binding least)
{
	if (binding_of(expr) < least)
		print_parenthesized(printer, expr);
	else
		dql_sql_print_expr(printer, expr);
}

static void
print_separated(SqlPrinter *printer, const List *exprs, const char *separator, Binding least)
{
	ListCell *lc;

	foreach(lc, exprs)
	{
		if (foreach_current_index(lc) > 0)
			put(printer, separator);
		print_operand(printer, lfirst(lc), least);
	}
}

void
dql_sql_print_list(SqlPrinter *printer, const List *exprs)
{
	print_separated(printer, exprs, ", ", BINDS_OR);
}

static void
print_enclosed(SqlPrinter *printer, const char *open, const List *exprs, const char *close)
{
	put(printer, open);
	dql_sql_print_list(printer, exprs);
	put(printer, close);
}

void
dql_sql_print_conditions(SqlPrinter *printer, const List *conditions)
{
	ListCell *lc;

	foreach(lc, conditions)
	{
		if (foreach_current_index(lc) > 0)
			dql_sql_print_line(printer, "  AND ");
		print_operand(printer, lfirst(lc), list_length(conditions) > 1 ? BINDS_NOT : BINDS_OR);
	}
}

static void
print_cast_to(SqlPrinter *printer, const DqlExpr *node)
{
	put(printer, "::");
	dql_write_type(&printer->out, node->type, node->typmod);
}

/* In GROUP BY and ORDER BY, a bare number would be a position. */
void
dql_sql_print_key(SqlPrinter *printer, const SqlExpr *expr)
{
	const DqlExpr *node = expr->node;

	if (node == NULL || node->kind != DQL_EXPR_CONST || node->variant != DQL_CONST_BARE)
		dql_sql_print_expr(printer, expr);
	else
	{
		print_operand(printer, expr, BINDS_ATOM);
		print_cast_to(printer, node);
	}
}

void
dql_sql_print_sort(SqlPrinter *printer, const SqlExpr *expr, const DqlSortKey *key)
{
	dql_sql_print_key(printer, expr);
	if (key->descending)
		put(printer, key->nulls == DQL_NULLS_LARGEST ? " DESC" : " DESC NULLS LAST");
	else if (key->nulls == DQL_NULLS_SMALLEST)
		put(printer, " NULLS FIRST");
}

static void
print_const(SqlPrinter *printer, const DqlExpr *node)
{
	if (node->variant == DQL_CONST_BARE)
	{
		put(printer, node->text);
		return;
	}
	if (node->text == NULL)
		put(printer, "NULL");
	else
		dql_write_string(&printer->out, node->text);
	if (node->type != UNKNOWNOID)
		print_cast_to(printer, node);
}

/* A value that is read as two types is bound twice. */
static int
param_number(SqlPrinter *printer, const DqlExpr *node)
{
	ParamNumber wanted = {.key = {(uintptr_t) node->param, node->type}};
	ParamNumber *entry = &wanted;
	bool found = false;

	for (int i = 0; i < Min(list_length(printer->params), MAX_LISTED_PARAMS); i++)
	{
		if (dql_expr_equal(list_nth(printer->params, i), node))
			return i + 1;
	}
	if (list_length(printer->params) >= MAX_LISTED_PARAMS)
	{
		HASHCTL control = {.keysize = sizeof(wanted.key),
						   .entrysize = sizeof(wanted),
						   .hcxt = CurrentMemoryContext};

		if (printer->numbers == NULL)
			printer->numbers =
				hash_create("dql parameters", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
		entry = hash_search(printer->numbers, &wanted.key, HASH_ENTER, &found);
	}
	if (!found)
	{
		printer->params = lappend(printer->params, unconstify(DqlExpr *, node));
		entry->number = list_length(printer->params);
	}
	return entry->number;
}

static void
print_operator_name(SqlPrinter *printer, const DqlExpr *node)
{
	int known = known_operator(node);

	if (node->schema == NULL)
	{
		put(printer, known < 0 ? node->text : operators[known].written);
		return;
	}
	put(printer, "OPERATOR(");
	dql_write_name(&printer->out, node->schema);
	appendStringInfo(&printer->out, ".%s)", node->text);
}

static void
print_operator(SqlPrinter *printer, const SqlExpr *expr)
{
	Binding binds = binding_of(expr);
	const SqlExpr *left = linitial(expr->children);

	/* Where SQL's precedence is surprising or little known, parentheses say it. */
	Binding least = binds == BINDS_OTHER || list_length(expr->children) == 1 ? BINDS_ATOM
					: binds <= BINDS_MEMBERSHIP								 ? BINDS_OTHER
																			 : binds + 1;

	if (list_length(expr->children) == 2)
	{
		bool chains = binds >= BINDS_OTHER && binding_of(left) == binds &&
					  (binds != BINDS_OTHER || strcmp(left->node->text, expr->node->text) == 0);

		print_operand(printer, left, chains ? binds : least);
		put(printer, " ");
	}
	print_operator_name(printer, expr->node);
	put(printer, " ");
	print_operand(printer, llast(expr->children), least);
}

/* Prints keys, whose expressions are the children from *next on. */
static void
print_order(SqlPrinter *printer, const List *keys, const List *children, int *next)
{
	ListCell *lc;

	foreach(lc, keys)
	{
		put(printer, foreach_current_index(lc) == 0 ? "ORDER BY " : ", ");
		dql_sql_print_sort(printer, list_nth(children, (*next)++), lfirst(lc));
	}
}

static void
print_bound(SqlPrinter *printer, const DqlFrameBound *bound, const List *children, int *next)
{
	if (bound->offset != NULL)
		print_operand(printer, list_nth(children, (*next)++), BINDS_ATOM);
	else if (bound->direction != 0)
		put(printer, "UNBOUNDED");
	put(printer, bound->direction == 0	? "CURRENT ROW"
				 : bound->direction < 0 ? " PRECEDING"
										: " FOLLOWING");
}

static void
print_window(SqlPrinter *printer, const DqlWindow *window, const List *children, int next)
{
	static const char *const units[] = {
		[DQL_FRAME_ROWS] = "ROWS", [DQL_FRAME_RANGE] = "RANGE", [DQL_FRAME_GROUPS] = "GROUPS"};

	put(printer, " OVER (");
	for (int i = 0; i < list_length(window->partition); i++)
	{
		put(printer, i == 0 ? "PARTITION BY " : ", ");
		dql_sql_print_key(printer, list_nth(children, next++));
	}
	put(printer, window->partition && window->order ? " " : "");
	print_order(printer, window->order, children, &next);
	if (window->unit != DQL_FRAME_NONE)
	{
		appendStringInfo(&printer->out, "%s%s BETWEEN ",
						 window->partition || window->order ? " " : "", units[window->unit]);
		print_bound(printer, &window->start, children, &next);
		put(printer, " AND ");
		print_bound(printer, &window->end, children, &next);
	}
	put(printer, ")");
}

static void
print_call(SqlPrinter *printer, const SqlExpr *expr)
{
	const DqlCall *call = expr->node->call;
	bool plain = call->order == NIL && call->filter == NULL && call->over == NULL;

	/* A plain call may have gained arguments, for its nested queries. */
	int next = list_length(plain ? expr->children : call->args);

	dql_write_qualified(&printer->out, call->schema, call->name);
	put(printer, call->distinct ? "(DISTINCT " : "(");
	dql_sql_print_list(printer, list_truncate(list_copy(expr->children), next));
	if (next == 0 && expr->node->variant && !call->within_group)
		put(printer, "*");
	if (call->order != NIL)
		put(printer, call->within_group ? ") WITHIN GROUP (" : " ");
	print_order(printer, call->order, expr->children, &next);
	put(printer, ")");

	if (call->filter != NULL)
	{
		put(printer, " FILTER (WHERE ");
		dql_sql_print_expr(printer, list_nth(expr->children, next++));
		put(printer, ")");
	}
	if (call->over != NULL)
		print_window(printer, call->over, expr->children, next);
}

/* A key that an earlier step has made a constant must not be taken for a position. */
static void
print_grouping_keys(SqlPrinter *printer, const List *keys)
{
	ListCell *lc;

	foreach(lc, keys)
	{
		put(printer, foreach_current_index(lc) == 0 ? "(" : ", ");
		dql_sql_print_key(printer, lfirst(lc));
	}
	put(printer, ")");
}

static void
print_case(SqlPrinter *printer, const List *children, bool has_subject)
{
	const SqlExpr *otherwise = llast(children);

	put(printer, "CASE");
	for (int i = 0; i < list_length(children) - 1; i++)
	{
		put(printer, has_subject && i == 0 ? " " : i % 2 == has_subject ? " WHEN " : " THEN ");
		dql_sql_print_expr(printer, list_nth(children, i));
	}
	if (otherwise->node == NULL || otherwise->node->kind != DQL_EXPR_CONST ||
		otherwise->node->text != NULL || otherwise->node->type != UNKNOWNOID)
	{
		put(printer, " ELSE ");
		dql_sql_print_expr(printer, otherwise);
	}
	put(printer, " END");
}

static void
print_subquery(SqlPrinter *printer, const SqlExpr *expr)
{
	static const char *const leads[] = {[DQL_SUBQUERY_SCALAR] = "",
										[DQL_SUBQUERY_EXISTS] = "EXISTS ",
										[DQL_SUBQUERY_IN] = " IN ",
										[DQL_SUBQUERY_ARRAY] = "ARRAY"};

	if (list_length(expr->children) == 1)
		print_operand(printer, linitial(expr->children), BINDS_OTHER);
	else if (expr->children != NIL)
		print_enclosed(printer, "(", expr->children, ")");
	put(printer, leads[expr->node->variant]);
	dql_sql_print_subquery(printer, expr->select);
}

static void
print_nested(SqlPrinter *printer, const SqlStatement *statement)
{
	SqlPrinter inner = {.level = printer->level + 1,
						.host = printer->stored ? &printer->out : NULL};

	initStringInfo(&inner.out);
	dql_sql_print_statement(&inner, statement);
	dql_write_string(&printer->out, inner.out.data);
}

/* A subscript or a field follows only a column or parentheses. */
static void
print_selection(SqlPrinter *printer, const SqlExpr *expr)
{
	const SqlExpr *container = linitial(expr->children);

	if (container->node == NULL && expr->node->kind == DQL_EXPR_ELEMENT)
		dql_sql_print_expr(printer, container);
	else
		print_parenthesized(printer, container);

	if (expr->node->kind == DQL_EXPR_FIELD)
	{
		put(printer, ".");
		dql_write_name(&printer->out, expr->node->text);
		return;
	}
	put(printer, "[");
	print_separated(printer, list_copy_tail(expr->children, 1), " : ", BINDS_OR);
	put(printer, "]");
}

/* The forms that begin with their first operand. */
static void
print_postfix(SqlPrinter *printer, const SqlExpr *expr)
{
	static const char *const tests[] = {
		[DQL_IS_NULL] = " IS NULL",	  [DQL_IS_NOT_NULL] = " IS NOT NULL",
		[DQL_IS_TRUE] = " IS TRUE",	  [DQL_IS_NOT_TRUE] = " IS NOT TRUE",
		[DQL_IS_FALSE] = " IS FALSE", [DQL_IS_NOT_FALSE] = " IS NOT FALSE"};
	const DqlExpr *node = expr->node;

	print_operand(printer, linitial(expr->children), BINDS_ATOM);
	switch (node->kind)
	{
		case DQL_EXPR_TEST:
			put(printer, tests[node->variant]);
			break;
		case DQL_EXPR_SAME:
			put(printer, node->variant ? " IS DISTINCT FROM " : " IS NOT DISTINCT FROM ");
			print_operand(printer, lsecond(expr->children), BINDS_ATOM);
			break;
		case DQL_EXPR_IN:
			print_enclosed(printer, " IN (", list_copy_tail(expr->children, 1), ")");
			break;
		case DQL_EXPR_ANY:
			put(printer, " ");
			print_operator_name(printer, node);
			put(printer, " ANY (");
			dql_sql_print_expr(printer, lsecond(expr->children));

			/* Without a cast, ANY would read a subquery's rows, not its array. */
			if (((SqlExpr *) lsecond(expr->children))->select != NULL)
				print_cast_to(printer, lsecond(node->args));
			put(printer, ")");
			break;
		case DQL_EXPR_COLLATE:
			put(printer, " COLLATE ");
			dql_write_qualified(&printer->out, "pg_catalog", node->text);
			break;
		default:
			Assert(node->kind == DQL_EXPR_CAST);
			print_cast_to(printer, node);
			break;
	}
}

static void
print_node(SqlPrinter *printer, const SqlExpr *expr)
{
	const DqlExpr *node = expr->node;

	switch (node->kind)
	{
		case DQL_EXPR_CONST:
			print_const(printer, node);
			break;
		case DQL_EXPR_PARAM:
		case DQL_EXPR_PLACEHOLDER:
			appendStringInfo(&printer->out, "$%d",
							 node->param ? param_number(printer, node) : node->variant);
			break;
		case DQL_EXPR_KEYWORD:
			put(printer, node->text);
			break;
		case DQL_EXPR_OP:
			print_operator(printer, expr);
			break;
		case DQL_EXPR_AND:
		case DQL_EXPR_OR:
			print_separated(printer, expr->children, node->kind == DQL_EXPR_AND ? " AND " : " OR ",
							BINDS_NOT);
			break;
		case DQL_EXPR_NOT:
			put(printer, "NOT ");
			print_operand(printer, linitial(expr->children), BINDS_ATOM);
			break;
		case DQL_EXPR_CALL:
			print_call(printer, expr);
			break;
		case DQL_EXPR_CHOICE:
			put(printer, node->text);
			print_enclosed(printer, "(", expr->children, ")");
			break;
		case DQL_EXPR_GROUPING:
			put(printer, node->text);
			print_grouping_keys(printer, expr->children);
			break;
		case DQL_EXPR_CASE:
			print_case(printer, expr->children, node->variant);
			break;
		case DQL_EXPR_ARRAY:
		case DQL_EXPR_ROW:
			print_enclosed(printer, node->kind == DQL_EXPR_ROW ? "ROW(" : "ARRAY[", expr->children,
						   node->kind == DQL_EXPR_ROW ? ")" : "]");
			if (node->kind == DQL_EXPR_ROW ? node->type != RECORDOID : expr->children == NIL)
				print_cast_to(printer, node);
			break;
		case DQL_EXPR_FIELD:
		case DQL_EXPR_ELEMENT:
			print_selection(printer, expr);
			break;
		case DQL_EXPR_SUBQUERY:
			print_subquery(printer, expr);
			break;
		case DQL_EXPR_NESTED:
			print_nested(printer, expr->nested);
			break;
		default:
			print_postfix(printer, expr);
			break;
	}
}

void
dql_sql_print_expr(SqlPrinter *printer, const SqlExpr *expr)
{
	check_stack_depth();
	dql_sql_print_mark(printer, expr->pos);
	if (expr->node == NULL)
		dql_write_qualified(&printer->out, expr->qualifier, expr->name);
	else
		print_node(printer, expr);
}
