/*
 * grouping.c
 *	  ROLLUP, CUBE and GROUPING.
 *
 * A row of subtotals has null for the keys that it sums over.  So such a group proves
 * nothing of its columns: neither that they are unique, nor that they are not null.
 */
#include "postgres.h"

#include "dql/ir/node.h"
#include "dql/syntax/diagnostic.h"

DqlExpr *
dql_grouping(DqlGrouping kind, const List *keys, DqlPos pos)
{
	static const char *const words[] = {
		[DQL_ROLLUP] = "ROLLUP", [DQL_CUBE] = "CUBE", [DQL_GROUPING_MASK] = "GROUPING"};
	bool mask = kind == DQL_GROUPING_MASK;
	ListCell *lc;

	if (keys == NIL)
		dql_error(pos, "validation/arity", errmsg("%s needs at least one key", words[kind]));
	foreach(lc, keys)
	{
		const DqlExpr *key = lfirst(lc);

		if (!(key->holds & DQL_HAS_COLUMN) ||
			(key->holds & (DQL_HAS_SUBQUERY | DQL_HAS_VOLATILE | DQL_HAS_WINDOW | DQL_HAS_SET)))
			dql_error(key->pos, "validation/grouping",
					  errmsg("a key of %s must be a column, or a plain expression of columns",
							 words[kind]),
					  errhint("Compute it in an earlier step."));
	}
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_GROUPING,
								   .type = mask ? INT4OID : RECORDOID,
								   .typmod = -1,
								   .pos = pos,
								   .own = mask ? DQL_HAS_AGGREGATE : 0,
								   .variant = kind,
								   .args = list_copy(keys),
								   .text = words[kind]});
}

bool
dql_has_subtotals(const DqlRel *rel)
{
	ListCell *lc;

	if (rel->kind != DQL_REL_GROUP)
		return false;
	foreach(lc, rel->exprs)
	{
		if (((DqlExpr *) lfirst(lc))->kind == DQL_EXPR_GROUPING)
			return true;
	}
	return false;
}
