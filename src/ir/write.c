/*
 * write.c
 *	  The relational nodes that change rows.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/ir/write.h"
#include "dql/model/default.h"
#include "dql/syntax/diagnostic.h"

DqlAssignment *
dql_assignment(const DqlProperty *property, DqlExpr *value)
{
	DqlAssignment *assignment = palloc(sizeof(DqlAssignment));

	assignment->property = property;
	assignment->value = dql_assignable(value, property->type);
	if (assignment->value == NULL)
		dql_error(value->pos, "validation/type",
				  errmsg("column \"%s\" is of type %s, but the value is of type %s", property->name,
						 format_type_be(property->type), format_type_be(value->type)));
	return assignment;
}

DqlExpr *
dql_column_default(const DqlTable *table, const DqlProperty *property)
{
	const char *text = dql_default_text(table, property);

	if (text == NULL)
		return dql_null(getBaseType(property->type));
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_KEYWORD,
								   .type = getBaseType(property->type),
								   .typmod = -1,
								   .own = DQL_HAS_MUTABLE,
								   .variant = DQL_DEFAULT,
								   .text = text});
}

/* The column's length and domain are left to the assignment, which refuses what a cast cuts. */
DqlExpr *
dql_value_or(const DqlProperty *property, DqlExpr *condition, DqlExpr *value, DqlExpr *otherwise)
{
	Oid type = getBaseType(property->type);

	return dql_case(list_make1(condition), list_make1(dql_assign(value, type, -1)),
					otherwise ? dql_assign(otherwise, type, -1) : NULL, value->pos);
}

DqlExpr *
dql_begin_row(const DqlTable *table, DqlColumn *element, const List *carried)
{
	DqlCall call = {.schema = "dql", .name = "begin_row"};

	call.args =
		lcons(element ? dql_ref(element, DQL_NOWHERE) : dql_null(INT8OID), list_copy(carried));

	/* A foreign table may send its rows in groups, and version 0.1.0 lacks the function. */
	if (carried == NIL &&
		(element == NULL || table->kind == RELKIND_FOREIGN_TABLE || !dql_call_fits(&call)))
		return NULL;
	return dql_call(&call, DQL_NOWHERE);
}

static DqlRel
write_node(DqlRelKind kind, DqlRel *target, DqlRel *input, List *returning)
{
	return (DqlRel){.kind = kind,
					.pos = target->pos,
					.columns = list_copy(returning),
					.input = input,
					.computed = dql_computed_columns(target, returning),
					.target = target};
}

/* The values become the input's columns, one for each assignment. */
DqlRel *
dql_insert(DqlRel *target, DqlRel *input, List *assignments, DqlConflict *conflict, List *returning)
{
	DqlRel node = write_node(DQL_REL_INSERT, target, NULL, returning);
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, assignments)
	{
		const DqlAssignment *given = lfirst(lc);
		DqlColumn *column = dql_column(given->property->name, given->value);

		columns = lappend(columns, column);
		node.assignments = lappend(
			node.assignments, dql_assignment(given->property, dql_ref(column, given->value->pos)));
	}
	node.input = dql_project(input, columns);
	if (conflict != NULL)
	{
		node.conflict = palloc(sizeof(DqlConflict));
		*node.conflict = *conflict;
	}
	return dql_make_rel(node);
}

static DqlRel *
change_rows(DqlRelKind kind, DqlRel *target, DqlRel *input, List *assignments, List *returning)
{
	DqlRel node = write_node(kind, target, input, returning);

	if (!dql_is_writable(input, target))
		dql_error(target->pos, "limitation/not_supported",
				  errmsg("cannot change rows of \"%s\" through this query", target->table->name));
	node.assignments = list_copy(assignments);
	return dql_make_rel(node);
}

DqlRel *
dql_update(DqlRel *target, DqlRel *input, List *assignments, List *returning)
{
	return change_rows(DQL_REL_UPDATE, target, input, assignments, returning);
}

DqlRel *
dql_delete(DqlRel *target, DqlRel *input, List *returning)
{
	return change_rows(DQL_REL_DELETE, target, input, NIL, returning);
}

bool
dql_is_write(const DqlRel *rel)
{
	return rel->kind == DQL_REL_INSERT || rel->kind == DQL_REL_UPDATE ||
		   rel->kind == DQL_REL_DELETE;
}

const DqlRel *
dql_find_write(const DqlRel *rel)
{
	while (rel != NULL && !dql_is_write(rel))
		rel = rel->cte ? rel->cte->rel : rel->input;
	return rel;
}

static bool
computes_rows(const DqlRel *rel)
{
	ListCell *lc;

	foreach(lc, rel->computed)
	{
		if (((DqlColumn *) lfirst(lc))->expr->holds & (DQL_HAS_SET | DQL_HAS_WINDOW))
			return true;
	}
	return false;
}

bool
dql_is_writable(const DqlRel *input, const DqlRel *target)
{
	check_stack_depth();
	switch (input->kind)
	{
		case DQL_REL_FILTER:
		case DQL_REL_PROJECT:
		case DQL_REL_ORDER:
			return !computes_rows(input) && dql_is_writable(input->input, target);
		case DQL_REL_JOIN:
			return input->variant == DQL_JOIN_INNER &&
				   !dql_reads_any(input->right->outer, input->input->columns) &&
				   (dql_is_writable(input->input, target) || dql_is_writable(input->right, target));
		default:
			return input == target;
	}
}
