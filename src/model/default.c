/*
 * default.c
 *	  What a column gets when an insert leaves it out.
 */
#include "postgres.h"

#include "access/relation.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/model/default.h"
#include "dql/model/view_text.h"

static Node *
default_expression(const DqlTable *table, const DqlProperty *property)
{
	Relation relation;
	Node *expression;

	if (!property->has_default || property->generated)
		return NULL;
	relation = relation_open(table->oid, NoLock);
	expression = build_column_default(relation, property->number);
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
