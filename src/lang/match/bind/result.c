/*
 * result.c
 *	  A match query's return, order and limit.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/lang/match/bind/query.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/sema/coerce.h"
#include "dql/settings.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* A read on its way to a relation. */
typedef struct Read
{
	MatchContext *cx;
	List *names; /* of the items, whose values are cx->results */
	List *keys;	 /* a MatchValue for each written order key */
	bool aggregates;
	bool grouped;	/* it aggregates, or is distinct */
	DqlExpr *limit; /* either may be NULL */
	DqlExpr *offset;
} Read;

static bool
is_aggregate(const MatchValue *value)
{
	return value->expr != NULL && (value->expr->holds & DQL_HAS_AGGREGATE);
}

static bool
reads_only_key(const MatchVariable *variable, const DqlAst *node)
{
	const DqlProperty *property;

	if (node->kind != DQL_AST_MEMBER)
		return node->kind == MATCH_AST_FIELD || node->kind == DQL_AST_IS_NULL ||
			   MatchIsCall(node, MATCH_COUNT);
	property = dql_property_find(variable->table, dql_ast_name(node));
	return property != NULL && dql_properties_include(variable->table->key, property);
}

/*
 * Items are bound after the pattern is joined, so first mark the variables of which the
 * node reads more than the key.  parent may be NULL.
 */
static void
note_rows_needed(MatchContext *cx, const DqlAst *node, const DqlAst *parent)
{
	MatchVariable *variable =
		node->kind == DQL_AST_VARIABLE ? dql_match_find_variable(cx, node->text) : NULL;
	ListCell *cell;

	check_stack_depth();
	if (variable != NULL && (parent == NULL || !reads_only_key(variable, parent)))
		variable->needs_row = true;
	if (node->own != NULL)
	{
		foreach(cell, cx->scope->visible)
			((MatchVariable *) lfirst(cell))->needs_row = true;
	}
	foreach(cell, node->args)
		note_rows_needed(cx, lfirst(cell), node);
}

static const char *
default_name(const DqlAst *node)
{
	while (node->kind == DQL_AST_CALL && node->variant >= MATCH_COUNT &&
		   node->variant <= MATCH_MAX && node->args != NIL)
		node = linitial(node->args);
	if (dql_match_is_literal(node))
		return "literal";
	switch (node->kind)
	{
		case DQL_AST_MEMBER:
			return psprintf("%s.%s", dql_ast_arg(node, 0)->text, node->text);
		case MATCH_AST_FIELD:
			return psprintf("%s.@%s", dql_ast_arg(node, 0)->text, node->text);
		case DQL_AST_VARIABLE:
		case DQL_AST_NAME:
		case DQL_AST_CALL:
		case MATCH_AST_EXISTS:
		case MATCH_AST_AGGREGATE:
			return node->text;
		default:
			return "expression";
	}
}

static MatchValue *
lower_value(MatchContext *cx, const DqlAst *expr)
{
	MatchValue *value = palloc(sizeof(MatchValue));

	*value = dql_match_settle(cx, dql_match_expr(cx, expr));
	if (value->expr != NULL)
		value->expr = dql_settle(value->expr);
	else if (value->variable->is_edge)
		dql_match_node(value->variable, value->pos); /* raises */
	return value;
}

static void
lower_items(Read *read)
{
	MatchContext *cx = read->cx;
	ListCell *cell;

	foreach(cell, cx->query->items)
	{
		const MatchItem *item = lfirst(cell);
		MatchValue *value = lower_value(cx, item->expr);
		DqlName name = item->alias;

		if (name.text == NULL)
			name = (DqlName){default_name(item->expr), value->pos};
		dql_check_name_length(name.text, name.pos);
		if (dql_has_string(read->names, name.text))
			dql_error_coded(name.pos, "validation/duplicate", "T25",
							errmsg("column \"%s\" is returned twice", name.text),
							errhint("Give one of them another name with \"as\"."));
		read->names = lappend(read->names, unconstify(char *, name.text));
		read->aggregates |= is_aggregate(value);
		cx->results = lappend(cx->results, value);
	}
	read->grouped = read->aggregates || cx->query->distinct;
}

static void
lower_keys(Read *read)
{
	const MatchQuery *query = read->cx->query;
	const DqlAst *alias = NULL;
	bool by_distance = false;
	ListCell *cell;

	foreach(cell, query->order)
	{
		const DqlAst *expr = ((const DqlAstSortKey *) lfirst(cell))->expr;
		MatchValue *value = lower_value(read->cx, expr);

		if (query->limit == NULL &&
			(MatchIsCall(value->syntax, MATCH_NEAREST) || MatchIsCall(value->syntax, MATCH_RRF)))
			dql_error_coded(expr->pos, "validation/query",
							value->syntax->variant == MATCH_RRF ? "T21" : "T17",
							errmsg("ordering by %s needs a limit", value->syntax->text));
		if (is_aggregate(value) && !read->aggregates)
			dql_error_coded(expr->pos, "validation/query", "T9",
							errmsg("cannot order by an aggregate unless one is returned"));
		if (expr->kind == DQL_AST_NAME)
			alias = expr;
		by_distance |= MatchIsCall(value->syntax, MATCH_NEAREST);
		read->keys = lappend(read->keys, value);
	}
	if (dql_portable && by_distance && alias != NULL)
		dql_error_coded(alias->pos, "validation/portable", "T18",
						errmsg("ordering by nearest with an alias among the keys is not portable"));
}

/* What a value is sorted by: itself or, for a node, its identity. */
static List *
sorted_by(const MatchValue *value)
{
	return value->expr != NULL ? list_make1(dql_sortable(value->expr))
							   : dql_match_identity(value->variable, value->pos);
}

static List *
add_sort_keys(List *order, const List *exprs, bool descending, DqlNulls nulls)
{
	ListCell *cell;
	ListCell *earlier;

	foreach(cell, exprs)
	{
		DqlExpr *expr = lfirst(cell);
		bool idle = !(expr->holds & (DQL_HAS_COLUMN | DQL_HAS_AGGREGATE));

		foreach(earlier, order)
			idle = idle || dql_expr_equal(((DqlSortKey *) lfirst(earlier))->expr, expr);
		if (!idle)
			order = lappend(order, dql_sort_key(expr, descending, nulls));
	}
	return order;
}

/*
 * A null sorts below any value.  Where there are none, the key is written in
 * PostgreSQL's default way instead, which an ordinary index can supply.  key may be NULL.
 */
static DqlNulls
nulls_of(const MatchValue *value, const DqlAstSortKey *key)
{
	bool never_null = value->expr == NULL ? value->variable->table->key != NIL
					  : value->is_column
						  ? value->property->not_null
						  : list_length(value->key) == 1 &&
								((MatchSlot *) linitial(value->key))->property->not_null;

	if (never_null && dql_match_presence(value->variable, value->pos) == NULL)
		return DQL_NULLS_LARGEST;
	return key != NULL && key->has_nulls ? key->nulls : DQL_NULLS_SMALLEST;
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((const MatchVariable *) lfirst(a))->name.text,
				  ((const MatchVariable *) lfirst(b))->name.text);
}

/* The written keys, then whatever makes the order total. */
static List *
total_order(const Read *read)
{
	const MatchContext *cx = read->cx;
	List *variables = read->grouped ? NIL : list_copy(cx->scope->visible);
	bool by_items = read->grouped;
	List *order = NIL;
	ListCell *cell;
	ListCell *written;

	forboth(cell, read->keys, written, cx->query->order)
	{
		const MatchValue *value = lfirst(cell);
		const DqlAstSortKey *key = lfirst(written);
		bool is_score =
			MatchIsCall(value->syntax, MATCH_BM25) || MatchIsCall(value->syntax, MATCH_RRF);

		order = add_sort_keys(order, sorted_by(value), key->directed ? key->descending : is_score,
							  nulls_of(value, key));
	}

	list_sort(variables, compare_names);
	foreach(cell, variables)
	{
		MatchVariable *variable = lfirst(cell);
		MatchValue whole = {.variable = variable, .pos = variable->name.pos};
		const List *fields = variable->fields;

		by_items |= variable->table->key == NIL;
		order =
			add_sort_keys(order,
						  fields != NIL ? list_make2(list_nth(fields, MATCH_FIELD_TYPE),
													 list_nth(fields, MATCH_FIELD_ID))
										: dql_match_refs(variable, variable->table->key, whole.pos),
						  false, nulls_of(&whole, NULL));
	}

	if (!by_items)
		return order;
	foreach(cell, cx->results)
	{
		const MatchValue *value = lfirst(cell);

		if (!is_aggregate(value) && (value->expr == NULL || dql_is_sortable(value->expr->type)))
			order = add_sort_keys(order, sorted_by(value), false, nulls_of(value, NULL));
	}
	return order;
}

/* Add a GROUP BY key, and return its value in the expression's own type. */
static DqlExpr *
group_by(List **keys, DqlExpr *expr)
{
	DqlExpr *key = dql_sortable(expr);

	*keys = lappend(*keys, key);
	return key != expr ? dql_cast(key, expr->type, expr->typmod, expr->pos) : key;
}

static DqlExpr *
group_item(const Read *read, List **keys, const MatchValue *value)
{
	MatchVariable *variable = value->variable;
	DqlExpr *presence;
	List *fields = NIL;
	ListCell *cell;

	if (is_aggregate(value))
		return value->expr;
	if (read->aggregates && value->expr != NULL &&
		(MatchIsConstant(value) || MatchIsCall(value->syntax, MATCH_NOW) ||
		 (value->syntax->kind == DQL_AST_CALL && value->syntax->variant >= MATCH_BM25)))
		dql_error_coded(value->pos, "validation/query", "T9",
						errmsg("a constant or a ranking cannot be returned beside an aggregate"));
	if (value->expr != NULL)
		return group_by(keys, value->expr);

	foreach(cell, dql_match_refs(variable, variable->table->properties, value->pos))
		fields = lappend(fields, group_by(keys, lfirst(cell)));
	presence = dql_match_presence(variable, value->pos);
	return dql_match_row(variable, fields, presence != NULL ? group_by(keys, presence) : NULL,
						 value->pos);
}

/* Stands a null for each returned item, to see whether a key reads anything else. */
static DqlExpr *
blank_item(DqlExpr *expr, void *results)
{
	ListCell *cell;

	foreach(cell, (List *) results)
	{
		const MatchValue *item = lfirst(cell);

		if (item->expr != NULL && dql_expr_equal(item->expr, expr))
			return dql_null(expr->type);
	}
	return NULL;
}

static void
check_group_key(const Read *read, const MatchValue *key)
{
	List *results = read->cx->results;
	bool fits = is_aggregate(key) ||
				(key->expr != NULL &&
				 !(dql_expr_rewrite(key->expr, blank_item, results)->holds & DQL_HAS_COLUMN));
	ListCell *cell;

	foreach(cell, results)
	{
		const MatchValue *item = lfirst(cell);

		fits |= key->expr == NULL && item->expr == NULL && item->variable == key->variable;
	}
	if (!fits)
		dql_error_coded(
			key->pos, "validation/query", "T9",
			errmsg("a grouped query can be ordered only by aggregates and returned items"));
}

/* Group the rows, and make the order's keys read the groups' columns. */
static DqlRel *
group_rows(const Read *read, DqlRel *rel, const List *order, List **returning)
{
	List *keys = NIL;
	List *columns;
	ListCell *cell;
	ListCell *name;

	forboth(cell, read->cx->results, name, read->names)
		*returning =
			lappend(*returning, dql_column(lfirst(name), group_item(read, &keys, lfirst(cell))));
	foreach(cell, read->keys)
		check_group_key(read, lfirst(cell));

	columns = list_copy(*returning);
	foreach(cell, order)
	{
		DqlSortKey *key = lfirst(cell);

		columns = lappend(columns, dql_column("key", key->expr));
		key->expr = dql_ref(llast(columns), key->expr->pos);
	}
	return dql_group(rel, keys, columns, read->cx->scope->pos);
}

static DqlExpr *
rows_read(const Read *read)
{
	DqlPos pos = read->limit->pos;
	DqlExpr *most = dql_int(PG_UINT32_MAX);
	DqlExpr *skipped;

	if (read->offset == NULL)
		return read->limit;
	skipped = dql_choice(DQL_COALESCE, list_make2(read->offset, dql_int(0)), pos);
	return dql_op("+", dql_choice(DQL_LEAST, list_make2(read->limit, most), pos),
				  dql_choice(DQL_LEAST, list_make2(skipped, most), pos), pos);
}

static DqlRel *
try_vector_index(const Read *read, DqlRel *pattern, const List *order)
{
	const MatchContext *cx = read->cx;
	const MatchValue *first = linitial(read->keys);
	DqlRel *rel;

	if (!MatchIsCall(first->syntax, MATCH_NEAREST) || read->grouped || cx->ranks != NIL ||
		((const DqlAstSortKey *) linitial(cx->query->order))->descending)
		return pattern;
	rel = dql_match_nearest_by_index(first, pattern, order, rows_read(read));
	return rel != NULL ? rel : pattern;
}

/* The rows that the first key ranks.  Of a bare binding only the best can be within the limit. */
static DqlExpr *
ranked_rows(const Read *read, const DqlRel *pattern)
{
	const MatchValue *first = linitial(read->keys);
	const DqlAstSortKey *key = linitial(read->cx->query->order);

	if (first->scores == NULL || pattern != first->variable->scan || read->grouped ||
		read->limit == NULL || (key->directed && !key->descending))
		return first->ranked;
	return dql_match_is_among_best(first, rows_read(read));
}

/*
 * Rows with no distance sort last, and so can be dropped after the limit.  Before
 * it, PostgreSQL would work out every distance twice.
 */
static DqlRel *
nearest_rows(const Read *read, DqlRel *rel, List *order)
{
	const DqlSortKey *first = linitial(order);
	DqlColumn *column = dql_column("distance", first->expr);
	DqlExpr *distance = dql_ref(column, first->expr->pos);

	order =
		lcons(dql_sort_key(distance, first->descending, DQL_NULLS_LAST), list_copy_tail(order, 1));
	rel =
		dql_limit(dql_order(dql_extend(rel, list_make1(column)), order), read->limit, read->offset);
	return dql_filter(rel, dql_test(DQL_IS_NOT_NULL, distance));
}

static DqlRel *
lower_pattern(MatchContext *cx)
{
	const MatchQuery *query = cx->query;
	MatchScope *scope = dql_match_open_block(cx, query->pattern, false);
	ListCell *cell;

	cx->in_pattern = false;
	foreach(cell, query->items)
		note_rows_needed(cx, ((const MatchItem *) lfirst(cell))->expr, NULL);
	foreach(cell, query->order)
		note_rows_needed(cx, ((const DqlAstSortKey *) lfirst(cell))->expr, NULL);
	return dql_match_rows(scope, &cx->c->gates);
}

/* A null parameter sets no bound, as in SQL. */
static DqlExpr *
lower_count(MatchContext *cx, const DqlAst *node, const char *what)
{
	MatchTarget *target = dql_match_target(what, INT8OID, -1);
	MatchValue value;

	if (node == NULL)
		return NULL;

	/* A count that saturates keeps every row, as the written one would. */
	if (node->kind == DQL_AST_NUMBER)
		return dql_int(strtoi64(node->text, NULL, 10));
	value = dql_match_field_value(cx, node);
	dql_match_check_fit(&value, target, NIL);
	if (MatchIsUntyped(&value) || !dql_is_integer(value.expr->type))
		return dql_match_read_constant(cx, &value, target);
	return value.expr;
}

DqlRel *
dql_match_lower_read(MatchContext *cx)
{
	Read read = {.cx = cx};
	DqlRel *rel = lower_pattern(cx);
	List *returning = NIL;
	List *order = NIL;
	ListCell *cell;
	ListCell *name;

	read.limit = lower_count(cx, cx->query->limit, "limit");
	read.offset = lower_count(cx, cx->query->offset, "offset");
	lower_items(&read);
	lower_keys(&read);
	if (read.keys != NIL)
	{
		order = total_order(&read);
		rel = try_vector_index(&read, rel, order);
	}
	if (cx->ranks != NIL)
		rel = dql_extend(dql_extend(rel, cx->scores), cx->ranks);
	if (read.keys != NIL)
		rel = dql_filter(rel, ranked_rows(&read, rel));

	if (read.grouped)
		rel = group_rows(&read, rel, order, &returning);
	else
	{
		forboth(cell, cx->results, name, read.names)
		{
			const MatchValue *value = lfirst(cell);

			returning =
				lappend(returning, dql_column(lfirst(name),
											  value->expr != NULL
												  ? value->expr
												  : dql_match_node(value->variable, value->pos)));
		}
	}
	if (read.keys != NIL &&
		MatchIsCall(((MatchValue *) linitial(read.keys))->syntax, MATCH_NEAREST))
		return dql_project(nearest_rows(&read, rel, order), returning);
	if (order != NIL)
		rel = dql_order(rel, order);
	return dql_project(dql_limit(rel, read.limit, read.offset), returning);
}
