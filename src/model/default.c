/*
 * default.c
 *	  What a column gets when an insert leaves it out.
 */
#include "postgres.h"

#include "access/relation.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "dql/model/default.h"
#include "dql/model/view_text.h"

static Node *default_expression(const DqlTable *table, const DqlProperty *property);

/* An insert into a simple view goes to the table under it, which has defaults of its own. */
static Node *
default_under_view(Relation view, AttrNumber number)
{
	Query *query = get_view_query(view);
	const Var *column = (Var *) get_tle_by_resno(query->targetList, number)->expr;
	const DqlTable *base;

	if ((view->trigdesc != NULL && view->trigdesc->trig_insert_instead_row) ||
		view_query_is_auto_updatable(query, false) != NULL || !IsA(column, Var) ||
		column->varattno <= 0)
		return NULL;
	number = column->varattno;
	base = dql_table_open(rt_fetch(column->varno, query->rtable)->relid);
	return default_expression(base, dql_property_numbered(base, number));
}

static Node *
default_expression(const DqlTable *table, const DqlProperty *property)
{
	Relation relation;
	Node *expression;

	check_stack_depth();
	if (property->generated)
		return NULL;
	relation = relation_open(table->oid, NoLock);
	expression = build_column_default(relation, property->number);
	if (expression == NULL && table->kind == RELKIND_VIEW)
		expression = default_under_view(relation, property->number);
	relation_close(relation, NoLock);
	return expression;
}

char *
dql_default_text(const DqlTable *table, const DqlProperty *property)
{
	Node *expression = default_expression(table, property);

	/* Left bare, ROW(1, 2) would be of no named type. */
	if (expression == NULL)
		return NULL;
	return psprintf("(%s)::%s", dql_expression_text(expression, table->oid),
					format_type_extended(getBaseType(property->type), -1,
										 FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY));
}

bool
dql_is_serial(const DqlTable *table, const DqlProperty *property)
{
	Node *expression = default_expression(table, property);

	return property->identity || (contain_volatile_functions(expression) &&
								  !contain_volatile_functions_not_nextval(expression));
}
