/*
 * null_split.c
 *	  Looking up a value that may be null in an index.
 *
 * Under "x = v OR (x IS NULL AND v IS NULL)" PostgreSQL gathers every null of x from
 * the index, whatever v is.  As two queries, the second does not start unless v is null.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/ir/nulls.h"
#include "dql/ir/passes.h"

/* Filters on one table, of whose conditions one is "column is the same as value". */
typedef struct Lookup
{
	DqlRel *scan;
	DqlExpr *column;
	DqlExpr *value;
	List *others; /* conditions, which are written twice */
} Lookup;

/* For both sides of the union. */
static DqlExpr *
computed_once(DqlExpr *value)
{
	DqlCte *cte;

	if (!(value->holds & DQL_HAS_SUBQUERY))
		return value;
	cte = dql_cte("sought", dql_project(dql_unit(), list_make1(dql_column("value", value))));
	cte->materialized = true;
	return dql_scalar(dql_cte_scan(cte, NULL, value->pos), value->pos);
}

static bool
is_lookup(Lookup *lookup, const DqlExpr *same, int side, const List *around)
{
	DqlExpr *column = list_nth(same->args, side);
	DqlExpr *value = list_nth(same->args, 1 - side);

	if (column->kind != DQL_EXPR_COLUMN || column->column->not_null ||
		!list_member_ptr(lookup->scan->columns, column->column) ||
		!column->column->property->indexed || type_is_rowtype(column->type))
		return false;
	if ((value->holds & DQL_HAS_VOLATILE) || dql_never_null(value, around) ||
		dql_reads_any(dql_expr_columns(NIL, value), lookup->scan->columns))
		return false;

	/* A correlated subquery would be run twice for each row. */
	if ((value->holds & DQL_HAS_SUBQUERY) && (value->holds & DQL_HAS_COLUMN))
		return false;
	lookup->column = column;
	lookup->value = value;
	return true;
}

static bool
find_lookup(Lookup *lookup, const DqlRel *rel, const List *around)
{
	List *terms = NIL;
	ListCell *lc;

	for (; rel->kind == DQL_REL_FILTER; rel = rel->input)
		terms = list_concat(dql_conjuncts(rel->expr), terms);
	if (rel->kind != DQL_REL_SCAN)
		return false;

	*lookup = (Lookup){.scan = unconstify(DqlRel *, rel)};
	foreach(lc, terms)
	{
		DqlExpr *term = lfirst(lc);

		if (lookup->column == NULL && term->kind == DQL_EXPR_SAME && !term->variant &&
			(is_lookup(lookup, term, 0, around) || is_lookup(lookup, term, 1, around)))
			continue;

		/* Subqueries within subqueries would double at each level. */
		if (term->holds & (DQL_HAS_SUBQUERY | DQL_HAS_VOLATILE))
			return false;
		lookup->others = lappend(lookup->others, term);
	}
	return lookup->column != NULL;
}

static DqlRel *
rows_where(const Lookup *lookup, DqlExpr *first, DqlExpr *second)
{
	return dql_filter(lookup->scan, dql_and(list_concat(dql_list(first, second), lookup->others)));
}

const DqlRel *
dql_split_null_safe_filter(const DqlRel *rel, const List *around)
{
	Lookup lookup;
	DqlExpr *value;

	/* A parameter is known when the query is planned, or else its null is not worth a plan. */
	if (!find_lookup(&lookup, rel, around) ||
		!(lookup.value->holds & (DQL_HAS_COLUMN | DQL_HAS_SUBQUERY)))
		return rel;

	value = computed_once(lookup.value);
	return dql_make_rel(
		(DqlRel){.kind = DQL_REL_SETOP,
				 .pos = rel->pos,
				 .columns = rel->columns,
				 .alias = lookup.scan->alias,
				 .variant = DQL_UNION_ALL,
				 .input = rows_where(&lookup, dql_op("=", lookup.column, value, rel->pos), NULL),
				 .right = rows_where(&lookup, dql_test(DQL_IS_NULL, lookup.column),
									 dql_test(DQL_IS_NULL, value))});
}

static bool
keeps_rows(const DqlRel *rel)
{
	ListCell *lc;

	foreach(lc, rel->computed)
	{
		if (((DqlColumn *) lfirst(lc))->expr->holds & DQL_HAS_SET)
			return false;
	}
	return rel->kind == DQL_REL_PROJECT || rel->kind == DQL_REL_ORDER;
}

DqlExpr *
dql_split_null_safe_exists(const DqlExpr *exists, const List *visible)
{
	const DqlRel *rel = exists->rel;
	DqlPos pos = exists->pos;
	Lookup lookup;
	DqlRel *equal;
	DqlRel *nulls;

	if (exists->kind != DQL_EXPR_SUBQUERY || exists->variant != DQL_SUBQUERY_EXISTS)
		return NULL;
	while (keeps_rows(rel))
		rel = rel->input;
	if (!find_lookup(&lookup, rel, visible) || !(lookup.value->holds & DQL_HAS_COLUMN))
		return NULL;

	equal = rows_where(&lookup, dql_op("=", lookup.column, lookup.value, pos), NULL);
	nulls = rows_where(&lookup, dql_test(DQL_IS_NULL, lookup.column), NULL);
	return dql_or(
		dql_list(dql_exists(equal, pos),
				 dql_and(dql_list(dql_test(DQL_IS_NULL, lookup.value), dql_exists(nulls, pos)))));
}
