/*
 * unique.c
 *	  Proving that a relation has at most one row, or only rows from the text.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/ir/passes.h"

static List *unique_keys(const DqlRel *rel);

static void
add_terms(DqlRegion *region, DqlExpr *condition, const DqlRel *binds, bool narrows)
{
	ListCell *lc;

	foreach(lc, dql_conjuncts(condition))
	{
		DqlJoinTerm *term = palloc(sizeof(DqlJoinTerm));

		*term = (DqlJoinTerm){lfirst(lc), binds, narrows};
		region->terms = lappend(region->terms, term);
	}
}

static void
flatten(DqlRegion *region, const DqlRel *rel, bool is_top)
{
	check_stack_depth();
	if ((rel->kind != DQL_REL_FILTER && rel->kind != DQL_REL_JOIN) ||
		(!is_top && (rel->gates != NULL || rel->literal)))
	{
		region->sources = lappend(region->sources, unconstify(DqlRel *, rel));
		return;
	}

	flatten(region, rel->input, false);
	if (rel->kind == DQL_REL_JOIN)
	{
		flatten(region, rel->right, false);
		region->joins = lappend(region->joins, unconstify(DqlRel *, rel));
	}
	add_terms(region, rel->expr,
			  rel->variant == DQL_JOIN_LEFT	   ? rel->right
			  : rel->variant == DQL_JOIN_RIGHT ? rel->input
											   : NULL,
			  rel->variant != DQL_JOIN_FULL);
}

DqlRegion
dql_region(const DqlRel *rel)
{
	DqlRegion region = {0};

	flatten(&region, rel, true);
	return region;
}

/* Could "=" take two of the column's values, though they differ, for the same other value? */
static bool
compares_coarsely(const DqlExpr *column, const DqlExpr *other)
{
	Oid type = dql_base_type(column->type);
	Oid other_type = dql_base_type(other->type);
	const DqlProperty *property = dql_column_origin(column->column)->property;
	List *read = dql_expr_columns(NIL, other);
	ListCell *lc;

	if ((other_type == FLOAT4OID || other_type == FLOAT8OID) &&
		(type == INT8OID || type == NUMERICOID))
		return true;
	if (type == VARCHAROID && other_type == BPCHAROID)
		return true;

	/* The other side's collation decides where the column has the default one. */
	foreach(lc, read)
	{
		const DqlProperty *its = dql_column_origin(lfirst(lc))->property;

		if (its != NULL && OidIsValid(its->collation) && type_is_collatable(type) &&
			(property == NULL || its->collation != property->collation) &&
			!get_collation_isdeterministic(its->collation))
			return true;
	}
	return false;
}

/* The column that one side of an equality fixes, given that only the open columns vary. */
static DqlColumn *
fixed_column(const DqlJoinTerm *term, int side, const List *open)
{
	const DqlExpr *test = term->condition;
	const DqlExpr *mine;
	const DqlExpr *other;

	if (!term->narrows || !((test->kind == DQL_EXPR_SAME && !test->variant) ||
							(test->kind == DQL_EXPR_OP && strcmp(test->text, "=") == 0)))
		return NULL;

	mine = list_nth(test->args, side);
	other = list_nth(test->args, 1 - side);
	if (mine->kind != DQL_EXPR_COLUMN || (other->holds & DQL_HAS_VOLATILE) ||
		(term->binds != NULL && !list_member_ptr(term->binds->columns, mine->column)) ||
		dql_reads_any(dql_expr_columns(NIL, other), open) || compares_coarsely(mine, other))
		return NULL;

	/* A unique column may hold many nulls. */
	if (test->kind == DQL_EXPR_SAME && !mine->column->not_null && !dql_never_null(other, NIL))
		return NULL;
	return mine->column;
}

static List *
fixed_columns(const DqlRegion *region, const List *open)
{
	List *fixed = NIL;
	ListCell *lc;

	foreach(lc, region->terms)
	{
		CHECK_FOR_INTERRUPTS();
		for (int side = 0; side < 2; side++)
		{
			DqlColumn *column = fixed_column(lfirst(lc), side, open);

			if (column != NULL)
				fixed = lappend(fixed, column);
		}
	}
	return fixed;
}

static List *
strip_keys(const List *keys, const List *fixed)
{
	List *stripped = NIL;
	ListCell *lc;

	foreach(lc, keys)
		stripped = lappend(stripped, list_difference_ptr(lfirst(lc), fixed));
	return stripped;
}

/* No two rows agree on no columns only if there are no two rows. */
static bool
has_empty_key(const List *keys)
{
	return list_member_ptr(keys, NIL);
}

static List *
columns_of(const List *sources, const List *except)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, sources)
	{
		if (!list_member_ptr(except, lfirst(lc)))
			columns = list_concat(columns, ((DqlRel *) lfirst(lc))->columns);
	}
	return columns;
}

/* A source with one row fixes, in turn, those whose keys are equated with its columns. */
static List *
find_single_sources(const DqlRegion *region, const List *keys)
{
	List *single = NIL;
	int known;

	do
	{
		List *open = columns_of(region->sources, single);
		List *fixed = fixed_columns(region, open);
		ListCell *source;
		ListCell *its_keys;

		known = list_length(single);
		forboth(source, region->sources, its_keys, keys)
		{
			if (has_empty_key(strip_keys(lfirst(its_keys), fixed)))
				single = list_append_unique_ptr(single, lfirst(source));
		}
	} while (list_length(single) > known && list_length(single) < list_length(region->sources));
	return single;
}

static List *
keys_of_sources(const DqlRegion *region)
{
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, region->sources)
		keys = lappend(keys, unique_keys(lfirst(lc)));
	return keys;
}

List *
dql_single_sources(const DqlRegion *region)
{
	return find_single_sources(region, keys_of_sources(region));
}

static List *
region_keys(const DqlRel *rel)
{
	DqlRegion region = dql_region(rel);
	List *keys = keys_of_sources(&region);

	if (region.joins == NIL)
		return strip_keys(linitial(keys), fixed_columns(&region, rel->columns));
	if (list_length(find_single_sources(&region, keys)) == list_length(region.sources))
		return list_make1(NIL);
	return NIL;
}

static List *
scan_keys(const DqlRel *scan)
{
	List *keys = NIL;
	ListCell *unique;

	foreach(unique, scan->table->uniques)
	{
		List *key = NIL;
		ListCell *lc;

		foreach(lc, (List *) lfirst(unique))
			key = lappend(key, dql_scan_column(scan, lfirst(lc)));
		keys = lappend(keys, key);
	}
	return keys;
}

/* The column of rel that holds expr, or NULL. */
static DqlColumn *
output_of(const DqlRel *rel, const DqlExpr *expr)
{
	ListCell *lc;

	if (expr->kind == DQL_EXPR_COLUMN && list_member_ptr(rel->columns, expr->column))
		return expr->column;
	foreach(lc, rel->computed)
	{
		if (dql_expr_equal(((DqlColumn *) lfirst(lc))->expr, expr))
			return lfirst(lc);
	}
	return NULL;
}

/* Adds a key that is given as expressions over rel's input, if rel shows all of it. */
static List *
add_shown_key(List *keys, const DqlRel *rel, const List *exprs)
{
	List *key = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		key = lappend(key, output_of(rel, lfirst(lc)));
	return list_member_ptr(key, NULL) ? keys : lappend(keys, key);
}

static List *
passed_keys(const DqlRel *rel)
{
	List *keys = NIL;
	ListCell *lc;

	if (dql_has_subtotals(rel))
		return NIL;
	foreach(lc, rel->computed)
	{
		if (((DqlColumn *) lfirst(lc))->expr->holds & DQL_HAS_SET)
			return NIL;
	}
	if (rel->kind == DQL_REL_GROUP || rel->kind == DQL_REL_FIRST)
		keys = add_shown_key(keys, rel, rel->exprs);
	if (has_empty_key(keys))
		return keys;
	foreach(lc, unique_keys(rel->input))
		keys = add_shown_key(keys, rel, dql_refs(lfirst(lc)));
	return keys;
}

static bool
keeps_one_row(const DqlExpr *limit)
{
	return limit != NULL && limit->kind == DQL_EXPR_CONST && limit->text != NULL &&
		   (strcmp(limit->text, "1") == 0 || strcmp(limit->text, "0") == 0);
}

/* The sets of columns on which no two rows agree. */
static List *
unique_keys(const DqlRel *rel)
{
	bool one_row = false;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (rel->kind)
	{
		case DQL_REL_SCAN:
			return scan_keys(rel);
		case DQL_REL_FILTER:
		case DQL_REL_JOIN:
			return region_keys(rel);
		case DQL_REL_LIMIT:
			return keeps_one_row(rel->expr) ? list_make1(NIL) : unique_keys(rel->input);
		case DQL_REL_ORDER:
		case DQL_REL_LOCK:
			return unique_keys(rel->input);
		case DQL_REL_PROJECT:
		case DQL_REL_WINDOW:
		case DQL_REL_GROUP:
		case DQL_REL_FIRST:
			return passed_keys(rel);
		case DQL_REL_UNIT:
			one_row = true;
			break;
		case DQL_REL_VALUES:
			one_row = list_length(rel->exprs) == 1;
			break;
		case DQL_REL_FUNCTION:
			one_row = !(rel->expr->own & DQL_HAS_SET);
			break;
		case DQL_REL_WITH:
			one_row = rel->cte->one_row;
			break;
		default:
			break;
	}
	return one_row ? list_make1(NIL) : NIL;
}

bool
dql_at_most_one_row(const DqlRel *rel)
{
	return has_empty_key(unique_keys(rel));
}

bool
dql_is_literal_table(const DqlRel *rel)
{
	check_stack_depth();
	if (rel->literal || rel->kind == DQL_REL_VALUES || rel->kind == DQL_REL_UNIT)
		return true;
	if (rel->kind == DQL_REL_WITH)
		return rel->cte->literal;
	return rel->input != NULL && !dql_is_write(rel) && dql_is_literal_table(rel->input) &&
		   (rel->right == NULL || dql_is_literal_table(rel->right));
}
