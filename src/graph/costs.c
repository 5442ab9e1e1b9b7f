/*
 * costs.c
 *	  Adding and comparing the costs of edges, in any type that SQL can sum.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/graph/costs.h"
#include "dql/ir/expand.h"

DqlCostType *
dql_cost_type(Oid type)
{
	DqlCostType *costs = palloc0(sizeof(DqlCostType));
	Oid plus = dql_cost_operator(type);
	Oid input;
	Oid parameter;

	if (!OidIsValid(plus))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cannot add up costs of type %s", format_type_be(type)));

	get_typlenbyval(type, &costs->length, &costs->by_value);
	getTypeInputInfo(type, &input, &parameter);
	costs->zero = OidInputFunctionCall(input, "0", parameter, -1);
	fmgr_info(get_opcode(plus), &costs->plus);
	costs->order.ssup_cxt = CurrentMemoryContext;
	PrepareSortSupportFromOrderingOp(lookup_type_cache(type, TYPECACHE_LT_OPR)->lt_opr,
									 &costs->order);
	return costs;
}
