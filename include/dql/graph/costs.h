/*
 * costs.h
 *	  Adding and comparing the costs of edges, in any type that SQL can sum.
 */
#ifndef DQL_GRAPH_COSTS_H
#define DQL_GRAPH_COSTS_H

#include "fmgr.h"
#include "utils/sortsupport.h"

typedef struct DqlCostType
{
	int16 length; /* as in pg_type */
	bool by_value;
	Datum zero;
	FmgrInfo plus;
	SortSupportData order;
} DqlCostType;

/* Raises an error unless dql_cost_operator accepts the type. */
extern DqlCostType *dql_cost_type(Oid type);

/* The result is in the current memory context. */
static inline Datum
dql_add_costs(DqlCostType *type, Datum a, Datum b)
{
	return FunctionCall2(&type->plus, a, b);
}

static inline int
dql_compare_costs(DqlCostType *type, Datum a, Datum b)
{
	return type->order.comparator(a, b, &type->order);
}

#endif
