/*
 * simplify.c
 *	  What a clause's conditions and its tables' keys imply.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/ir/clause.h"
#include "dql/ir/node.h"
#include "dql/ir/passes.h"
#include "dql/model/key.h"

/* Clauses are compared under every pairing of their sources. */
#define MAX_COMPARED_SOURCES 5

/* The columns of some of one clause's sources, and those of the other's that stand for them. */
typedef struct Pairing
{
	List *from;
	List *to; /* references to them */
} Pairing;

DqlExpr *
dql_unwidened(DqlExpr *expr)
{
	while (expr->kind == DQL_EXPR_CAST)
	{
		DqlExpr *arg = linitial(expr->args);

		if (arg->type == expr->type ? expr->typmod >= 0
									: !dql_is_integer(arg->type) || !dql_is_integer(expr->type) ||
										  get_typlen(arg->type) > get_typlen(expr->type))
			break;
		expr = arg;
	}
	return expr;
}

bool
dql_is_equality(const DqlExpr *term)
{
	if (term->kind == DQL_EXPR_SAME)
		return !term->variant;
	return term->kind == DQL_EXPR_OP && list_length(term->args) == 2 &&
		   strcmp(term->text, "=") == 0;
}

DqlExpr *
dql_equated_with(const DqlExpr *term, const DqlColumn *column)
{
	for (int side = 0; dql_is_equality(term) && side < 2; side++)
	{
		if (dql_unwidened(list_nth(term->args, side))->column == column)
			return dql_unwidened(list_nth(term->args, 1 - side));
	}
	return NULL;
}

static bool
is_among(DqlExpr *value, const List *columns)
{
	return list_member_ptr(columns, dql_unwidened(value)->column);
}

bool
dql_rejects_null(const DqlExpr *term, const List *columns)
{
	switch (term->kind)
	{
		case DQL_EXPR_COLUMN:
			return list_member_ptr(columns, term->column);
		case DQL_EXPR_TEST:
			return (term->variant == DQL_IS_NOT_NULL || term->variant == DQL_IS_TRUE) &&
				   is_among(linitial(term->args), columns);
		case DQL_EXPR_IN:
		case DQL_EXPR_ANY:
			return is_among(linitial(term->args), columns);
		case DQL_EXPR_OP:
			return term->text[strspn(term->text, "<=>~")] == '\0' &&
				   (is_among(linitial(term->args), columns) ||
					is_among(llast(term->args), columns));
		case DQL_EXPR_SAME:
			return !term->variant && ((is_among(linitial(term->args), columns) &&
									   dql_never_null(llast(term->args), NIL)) ||
									  (is_among(llast(term->args), columns) &&
									   dql_never_null(linitial(term->args), NIL)));
		default:
			return false;
	}
}

bool
dql_clause_never_null(const DqlClause *clause, DqlExpr *value)
{
	DqlColumn *column = dql_unwidened(value)->column;
	ListCell *lc;

	if (column == NULL)
		return dql_never_null(value, clause->sources);
	foreach(lc, clause->terms)
	{
		const DqlExpr *equal = dql_equated_with(lfirst(lc), column);

		if (dql_rejects_null(lfirst(lc), list_make1(column)) ||
			(equal != NULL && dql_never_null(equal, clause->sources)))
			return true;
	}
	return dql_never_null(dql_unwidened(value), clause->sources);
}

/* The column of a scan that is its table's whole primary key, if its equality is exact. */
static DqlColumn *
sole_key(const DqlRel *source)
{
	const DqlTable *table = source->table;

	if (source->kind != DQL_REL_SCAN || source->only || table->inherited ||
		list_length(table->key) != 1 ||
		dql_has_equal_variants(((DqlProperty *) linitial(table->key))->type))
		return NULL;
	return dql_scan_column(source, linitial(table->key));
}

const DqlTable *
dql_clause_key_of(const DqlClause *clause, DqlExpr *value)
{
	const DqlColumn *column = dql_unwidened(value)->column;
	ListCell *lc;

	foreach(lc, clause->sources)
	{
		const DqlRel *source = lfirst(lc);
		const DqlForeignKey *key;

		if (source->kind != DQL_REL_SCAN || !list_member_ptr(source->columns, column))
			continue;
		if (sole_key(source) == column)
			return source->table;
		key = dql_foreign_key_on(source->table, column->property);
		if (key != NULL && dql_key_guarantees_row(key) &&
			dql_properties_same(key->referenced, key->target->key))
			return key->target;
	}
	return NULL;
}

static bool
is_key_of(const DqlClause *clause, DqlExpr *value, const DqlTable *table, const List *keys,
		  const List *tables)
{
	const DqlTable *known = dql_clause_key_of(clause, value);
	ListCell *key;
	ListCell *lc;

	forboth(key, keys, lc, tables)
	{
		if (lfirst(key) == value->column)
			known = lfirst(lc);
	}
	return known != NULL && known->oid == table->oid;
}

/* The clause without the source, or NULL if that is needed. */
static DqlClause *
without_join(const DqlClause *clause, DqlRel *source, const List *keys, const List *tables)
{
	DqlColumn *key = sole_key(source);
	DqlClause *rest;
	ListCell *lc;

	if (key == NULL || dql_clause_reads(clause, list_delete_ptr(list_copy(source->columns), key)))
		return NULL;
	rest = dql_copy_clause(clause);
	rest->sources = list_delete_ptr(rest->sources, source);
	foreach(lc, rest->terms)
	{
		DqlExpr *value = dql_equated_with(lfirst(lc), key);

		if (value == NULL || !is_key_of(rest, value, source->table, keys, tables))
			continue;

		/* The statement would no longer ask for the right to read the table. */
		dql_table_check_read(source->table, source->table->key);
		lfirst(lc) = dql_test(DQL_IS_NOT_NULL, value);
		dql_clause_define(rest, key,
						  value->type == key->type ? value
												   : dql_cast(value, key->type, -1, value->pos));
		return rest;
	}
	return NULL;
}

void
dql_drop_needless_joins(DqlClause *clause, const List *keys, const List *tables)
{
	for (int i = list_length(clause->sources) - 1; i >= 0; i--)
	{
		DqlClause *rest = without_join(clause, list_nth(clause->sources, i), keys, tables);

		if (rest != NULL)
			*clause = *rest;
	}
}

static bool
implies(const DqlClause *clause, const DqlExpr *term, int but_null)
{
	ListCell *lc;

	if (term->kind == DQL_EXPR_TEST && term->variant == DQL_IS_NOT_NULL)
	{
		DqlExpr *value = dql_unwidened(linitial(term->args));

		if (dql_clause_never_null(clause, value) ||
			(but_null >= 0 &&
			 dql_expr_equal(value, dql_unwidened(list_nth(clause->outputs, but_null)))))
			return true;
	}
	foreach(lc, clause->terms)
	{
		const DqlExpr *own = lfirst(lc);

		if (dql_expr_equal(own, term) ||
			(dql_is_equality(term) && dql_is_equality(own) && own->kind == term->kind &&
			 dql_expr_equal(linitial(own->args), lsecond(term->args)) &&
			 dql_expr_equal(lsecond(own->args), linitial(term->args))))
			return true;
	}
	return false;
}

static bool
agree_as_paired(const DqlClause *a, const DqlClause *b, Pairing *pairing, int but_null)
{
	DqlClause *renamed = dql_copy_clause(&(DqlClause){b->sources, a->terms});
	ListCell *other;
	ListCell *lc;

	forboth(lc, a->outputs, other, b->outputs)
	{
		if (!dql_expr_equal(
				dql_unwidened(dql_expr_substitute(lfirst(lc), pairing->from, pairing->to)),
				dql_unwidened(lfirst(other))))
			return false;
	}
	renamed->outputs = b->outputs;
	foreach(lc, renamed->terms)
	{
		lfirst(lc) = dql_expr_substitute(lfirst(lc), pairing->from, pairing->to);
		if (!implies(b, lfirst(lc), but_null))
			return false;
	}
	foreach(lc, b->terms)
	{
		if (!implies(renamed, lfirst(lc), but_null))
			return false;
	}
	return true;
}

static bool
same_source(const DqlRel *a, const DqlRel *b)
{
	if (a == b || a->kind != b->kind || list_length(a->columns) != list_length(b->columns))
		return a == b && a->outer == NIL;
	if (a->kind == DQL_REL_SCAN)
		return a->table->oid == b->table->oid && a->only == b->only;
	return a->kind == DQL_REL_WITH && a->cte == b->cte && a->outer == NIL;
}

/* unpaired are those of b's sources that stand for none of a's first ones. */
static bool
find_pairing(const DqlClause *a, const DqlClause *b, Pairing pairing, const List *unpaired,
			 int but_null)
{
	const DqlRel *next;
	ListCell *lc;

	if (unpaired == NIL)
		return agree_as_paired(a, b, &pairing, but_null);
	next = list_nth(a->sources, list_length(a->sources) - list_length(unpaired));
	foreach(lc, unpaired)
	{
		const DqlRel *other = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (same_source(next, other) &&
			find_pairing(a, b,
						 (Pairing){list_concat_copy(pairing.from, next->columns),
								   list_concat(list_copy(pairing.to), dql_refs(other->columns))},
						 list_delete_nth_cell(list_copy(unpaired), foreach_current_index(lc)),
						 but_null))
			return true;
	}
	return false;
}

bool
dql_clauses_agree(const DqlClause *a, const DqlClause *b, int but_null)
{
	return list_length(a->sources) == list_length(b->sources) &&
		   list_length(a->sources) <= MAX_COMPARED_SOURCES &&
		   find_pairing(a, b, (Pairing){0}, b->sources, but_null);
}
