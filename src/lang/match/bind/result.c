/*
 * result.c
 *	  A match query's return, order and limit.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/lower.h"
#include "dql/settings.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* A read on its way to a relation. */
typedef struct Read
{
	MatchContext *cx;
	List *names; /* of the items, whose values are cx->results */
	List *keys;	 /* a MatchValue for each written order key */
	bool grouped;
} Read;

/* What tells a variable's nodes apart: the key, or else every column that can be sorted. */
List *
dql_match_identity(MatchVariable *variable, DqlPos pos)
{
	List *refs = NIL;
	ListCell *cell;

	if (variable->table->key != NIL)
		return dql_match_refs(variable, variable->table->key, pos);
	foreach(cell, variable->table->properties)
	{
		const DqlProperty *property = lfirst(cell);

		if (dql_is_sortable(property->type))
			refs = lappend(refs, dql_match_ref(variable, property, pos));
	}
	return refs;
}

/* Mark the variables of which the expression reads more than the key. */
static void
note_rows_needed(MatchContext *cx, const MatchExpr *expr)
{
	MatchVariable *variable;
	ListCell *cell;

	check_stack_depth();
	if (expr->kind == MATCH_EXPR_CALL)
	{
		foreach(cell, expr->args)
		{
			const MatchExpr *arg = lfirst(cell);

			if (expr->function != MATCH_COUNT || arg->kind != MATCH_EXPR_VARIABLE)
				note_rows_needed(cx, arg);
		}
	}
	else if ((expr->kind == MATCH_EXPR_VARIABLE || expr->kind == MATCH_EXPR_PROPERTY) &&
			 (variable = dql_match_find_variable(cx, expr->text)) != NULL)
	{
		const DqlProperty *property = expr->kind == MATCH_EXPR_PROPERTY
										  ? dql_property_find(variable->table, expr->property)
										  : NULL;

		if (property == NULL || !dql_properties_include(variable->table->key, property))
			variable->needs_row = true;
	}
}

static const char *
default_name(const MatchExpr *expr)
{
	while (MatchIsAggregate(expr))
		expr = linitial(expr->args);
	if (expr->kind == MATCH_EXPR_PROPERTY)
		return psprintf("%s.%s", expr->text, expr->property.text);
	return MatchIsLiteral(expr) ? "literal" : expr->text;
}

static MatchValue *
lower_value(MatchContext *cx, const MatchExpr *expr)
{
	MatchValue *value = palloc(sizeof(MatchValue));

	*value = dql_match_settle(cx, dql_match_expr(cx, expr));
	if (value->expr != NULL)
		value->expr = dql_settle(value->expr);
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
			name = (DqlName){default_name(item->expr), item->expr->pos};
		dql_check_name_length(name.text, name.pos);
		if (dql_has_string(read->names, name.text))
			dql_error_coded(name.pos, "validation/duplicate", "T25",
							errmsg("column \"%s\" is returned twice", name.text),
							errhint("Give one of them another name with \"as\"."));
		read->names = lappend(read->names, unconstify(char *, name.text));
		read->grouped |= MatchIsAggregate(value->syntax);
		cx->results = lappend(cx->results, value);
	}
}

static void
lower_keys(Read *read)
{
	const MatchQuery *query = read->cx->query;
	const MatchExpr *alias = NULL;
	bool by_distance = false;
	ListCell *cell;

	foreach(cell, query->order)
	{
		const MatchExpr *expr = ((const MatchKey *) lfirst(cell))->expr;
		MatchValue *value = lower_value(read->cx, expr);

		if (query->limit == NULL &&
			(MatchIsCall(value->syntax, MATCH_NEAREST) || MatchIsCall(value->syntax, MATCH_RRF)))
			dql_error_coded(expr->pos, "validation/query",
							value->syntax->function == MATCH_RRF ? "T21" : "T17",
							errmsg("ordering by %s needs a limit", value->syntax->text));
		if (MatchIsAggregate(value->syntax) && !read->grouped)
			dql_error_coded(expr->pos, "validation/query", "T9",
							errmsg("cannot order by an aggregate unless one is returned"));
		if (expr->kind == MATCH_EXPR_ALIAS)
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
	return value->expr != NULL ? list_make1(dql_match_sortable(value->expr))
							   : dql_match_identity(value->variable, value->pos);
}

/*
 * A null sorts below any value.  Where there are none, the key is written in
 * PostgreSQL's default way instead, which an ordinary index can supply.
 */
static List *
add_sort_keys(List *order, const List *exprs, bool descending, bool never_null)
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
			order =
				lappend(order, dql_sort_key(expr, descending,
											never_null ? DQL_NULLS_LARGEST : DQL_NULLS_SMALLEST));
	}
	return order;
}

static bool
is_never_null(const MatchValue *value)
{
	if (value->expr == NULL)
		return value->variable->table->key != NIL;
	return value->syntax->kind == MATCH_EXPR_PROPERTY && value->property->not_null;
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
	List *variables = read->grouped ? NIL : list_copy(cx->scope->variables);
	bool by_items = read->grouped;
	List *order = NIL;
	ListCell *cell;
	ListCell *written;

	forboth(cell, read->keys, written, cx->query->order)
	{
		const MatchValue *value = lfirst(cell);
		const MatchKey *key = lfirst(written);
		bool is_score =
			MatchIsCall(value->syntax, MATCH_BM25) || MatchIsCall(value->syntax, MATCH_RRF);

		order = add_sort_keys(order, sorted_by(value), key->directed ? key->descending : is_score,
							  is_never_null(value));
	}

	list_sort(variables, compare_names);
	foreach(cell, variables)
	{
		MatchVariable *variable = lfirst(cell);

		if (strcmp(variable->name.text, "_") == 0)
			continue;
		by_items |= variable->table->key == NIL;
		order = add_sort_keys(
			order, dql_match_refs(variable, variable->table->key, variable->name.pos), false, true);
	}

	foreach(cell, by_items ? cx->results : NIL)
	{
		const MatchValue *value = lfirst(cell);

		if (!MatchIsAggregate(value->syntax) &&
			(value->expr == NULL || dql_is_sortable(value->expr->type)))
			order = add_sort_keys(order, sorted_by(value), false, is_never_null(value));
	}
	return order;
}

static List *
all_properties(const MatchValue *node)
{
	return dql_match_refs(node->variable, node->variable->table->properties, node->pos);
}

static DqlExpr *
returned(const MatchValue *value)
{
	if (value->expr != NULL)
		return value->expr;
	return dql_row(all_properties(value), value->variable->table->row_type, value->pos);
}

/* Add a GROUP BY key, and return its value in the expression's own type. */
static DqlExpr *
group_by(List **keys, DqlExpr *expr)
{
	DqlExpr *key = dql_match_sortable(expr);

	*keys = lappend(*keys, key);
	return key != expr ? dql_cast(key, expr->type, expr->typmod, expr->pos) : key;
}

static DqlExpr *
group_item(List **keys, const MatchValue *value)
{
	List *fields = NIL;
	ListCell *cell;

	if (MatchIsAggregate(value->syntax))
		return value->expr;
	if (value->syntax->kind == MATCH_EXPR_PROPERTY)
		return group_by(keys, value->expr);
	if (value->expr != NULL)
		dql_error_coded(value->pos, "validation/query", "T9",
						errmsg("only a property or a node can be returned beside an aggregate"));
	foreach(cell, all_properties(value))
		fields = lappend(fields, group_by(keys, lfirst(cell)));
	return dql_row(fields, value->variable->table->row_type, value->pos);
}

static void
check_group_key(const Read *read, const MatchValue *key)
{
	ListCell *cell;

	if (MatchIsAggregate(key->syntax))
		return;
	foreach(cell, read->cx->results)
	{
		const MatchValue *item = lfirst(cell);

		if (key->expr == NULL ? item->expr == NULL && item->variable == key->variable
							  : item->expr != NULL && dql_expr_equal(item->expr, key->expr))
			return;
	}
	dql_error_coded(key->pos, "validation/query", "T9",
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
		*returning = lappend(*returning, dql_column(lfirst(name), group_item(&keys, lfirst(cell))));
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

static DqlRel *
try_vector_index(const Read *read, DqlRel *pattern, const List *order, DqlExpr *limit)
{
	const MatchContext *cx = read->cx;
	const MatchValue *first = linitial(read->keys);
	DqlRel *rel;

	if (!MatchIsCall(first->syntax, MATCH_NEAREST) || read->grouped || cx->ranks != NIL ||
		((const MatchKey *) linitial(cx->query->order))->descending)
		return pattern;
	rel = dql_match_nearest_by_index(first, pattern, order, limit);
	return rel != NULL ? rel : pattern;
}

/*
 * Rows with no distance sort last, and so can be dropped after the limit.  Before
 * it, PostgreSQL would work out every distance twice.
 */
static DqlRel *
nearest_rows(DqlRel *rel, List *order, DqlExpr *limit)
{
	const DqlSortKey *first = linitial(order);
	DqlColumn *column = dql_column("distance", first->expr);
	DqlExpr *distance = dql_ref(column, first->expr->pos);

	order =
		lcons(dql_sort_key(distance, first->descending, DQL_NULLS_LAST), list_copy_tail(order, 1));
	rel = dql_limit(dql_order(dql_extend(rel, list_make1(column)), order), limit, NULL);
	return dql_filter(rel, dql_test(DQL_IS_NOT_NULL, distance));
}

static DqlRel *
lower_pattern(MatchContext *cx)
{
	const MatchQuery *query = cx->query;
	MatchScope *scope;
	DqlRel *rel;
	ListCell *cell;

	cx->in_pattern = true;
	scope = dql_match_open_block(cx, query->pattern);
	cx->in_pattern = false;

	foreach(cell, query->items)
		note_rows_needed(cx, ((const MatchItem *) lfirst(cell))->expr);
	foreach(cell, query->order)
		note_rows_needed(cx, ((const MatchKey *) lfirst(cell))->expr);
	rel = dql_match_join(scope, &cx->c->gates);
	return rel != NULL ? rel : dql_filter(dql_unit(), dql_and(scope->conditions));
}

static DqlExpr *
lower_limit(const MatchExpr *limit)
{
	/* A count that saturates keeps every row, as the written one would. */
	return limit == NULL ? NULL : dql_int(strtoi64(limit->text, NULL, 10));
}

DqlRel *
dql_match_lower_read(MatchContext *cx)
{
	Read read = {.cx = cx};
	DqlRel *rel = lower_pattern(cx);
	DqlExpr *limit = lower_limit(cx->query->limit);
	List *returning = NIL;
	List *order = NIL;
	ListCell *cell;
	ListCell *name;

	lower_items(&read);
	lower_keys(&read);
	if (read.keys != NIL)
	{
		order = total_order(&read);
		rel = try_vector_index(&read, rel, order, limit);
	}
	if (cx->ranks != NIL)
		rel = dql_extend(dql_extend(rel, cx->scores), cx->ranks);
	if (read.keys != NIL)
		rel = dql_filter(rel, ((const MatchValue *) linitial(read.keys))->ranked);

	if (read.grouped)
		rel = group_rows(&read, rel, order, &returning);
	else
	{
		forboth(cell, cx->results, name, read.names)
			returning = lappend(returning, dql_column(lfirst(name), returned(lfirst(cell))));
	}
	if (read.keys != NIL &&
		MatchIsCall(((MatchValue *) linitial(read.keys))->syntax, MATCH_NEAREST))
		return dql_project(nearest_rows(rel, order, limit), returning);
	if (order != NIL)
		rel = dql_order(rel, order);
	if (limit != NULL)
		rel = dql_limit(rel, limit, NULL);
	return dql_project(rel, returning);
}
