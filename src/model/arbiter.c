/*
 * arbiter.c
 *	  The unique index by which an insert finds that a row clashes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/sysattr.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "dql/model/arbiter.h"
#include "dql/model/view_text.h"
#include "dql/syntax/diagnostic.h"

/* What pg_index says of an index. */
typedef struct IndexKeys
{
	Oid oid;
	Oid table;
	bool arbitrates; /* it is unique, valid and immediate */
	bool computed;	 /* a key is an expression */
	List *keys;		 /* Node */
	Node *predicate;
} IndexKeys;

static Node *
stored_node(HeapTuple row, AttrNumber column)
{
	bool isnull;
	Datum stored = SysCacheGetAttr(INDEXRELID, row, column, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(stored));
}

/* An index that has just been dropped has no keys. */
static IndexKeys *
read_index(Oid oid)
{
	HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(oid));
	IndexKeys *index = palloc0(sizeof(IndexKeys));
	Form_pg_index form;
	List *expressions;
	int used = 0;

	if (!HeapTupleIsValid(row))
		return index;
	form = (Form_pg_index) GETSTRUCT(row);
	expressions = (List *) stored_node(row, Anum_pg_index_indexprs);
	*index = (IndexKeys){.oid = oid,
						 .table = form->indrelid,
						 .arbitrates = form->indisunique && form->indisvalid && form->indimmediate,
						 .computed = expressions != NIL,
						 .predicate = stored_node(row, Anum_pg_index_indpred)};
	for (int i = 0; i < form->indnkeyatts; i++)
	{
		AttrNumber number = form->indkey.values[i];

		if (number != 0)
			index->keys = lappend(index->keys, makeVar(1, number, InvalidOid, -1, InvalidOid, 0));
		else if (used < list_length(expressions))
			index->keys = lappend(index->keys, list_nth(expressions, used++));
	}
	ReleaseSysCache(row);
	return index;
}

static Bitmapset *
columns_read(const IndexKeys *index)
{
	Bitmapset *columns = NULL;

	pull_varattnos((Node *) index->keys, 1, &columns);
	return columns;
}

char *
dql_index_column(Oid oid)
{
	const IndexKeys *index = read_index(oid);
	int member;

	if (!bms_get_singleton_member(columns_read(index), &member))
		return NULL;
	return get_attname(index->table, (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber),
					   true);
}

/* The unique indexes on just these properties, or on expressions of them. */
static List *
candidates(const DqlTable *table, const List *properties)
{
	Relation relation = relation_open(table->oid, NoLock);
	List *oids = RelationGetIndexList(relation);
	Bitmapset *wanted = NULL;
	List *found = NIL;
	ListCell *lc;

	relation_close(relation, NoLock);
	foreach(lc, properties)
		wanted = bms_add_member(wanted, ((DqlProperty *) lfirst(lc))->number -
											FirstLowInvalidHeapAttributeNumber);
	foreach(lc, oids)
	{
		IndexKeys *index = read_index(lfirst_oid(lc));

		if (index->arbitrates && bms_equal(columns_read(index), wanted))
			found = lappend(found, index);
	}
	return found;
}

static DqlArbiter *
describe(const DqlTable *table, const IndexKeys *index)
{
	DqlArbiter *arbiter = palloc0(sizeof(DqlArbiter));
	ListCell *lc;

	foreach(lc, index->keys)
		arbiter->keys = lappend(arbiter->keys, dql_expression_text(lfirst(lc), table->oid));
	if (index->predicate != NULL)
		arbiter->predicate = dql_expression_text(index->predicate, table->oid);
	return arbiter;
}

/* An index on all rows comes before a partial one. */
DqlArbiter *
dql_find_arbiter(const DqlTable *table, const List *properties, bool has_predicate)
{
	List *indexes = candidates(table, properties);
	const IndexKeys *best = NULL;
	const IndexKeys *rival = NULL;
	ListCell *lc;

	foreach(lc, indexes)
	{
		const IndexKeys *index = lfirst(lc);

		if (!index->computed && (index->predicate == NULL || has_predicate))
			return NULL;
		if (best == NULL || (best->predicate != NULL && index->predicate == NULL))
		{
			best = index;
			rival = NULL;
		}
		else if ((best->predicate == NULL) == (index->predicate == NULL) &&
				 !(equal(best->keys, index->keys) && equal(best->predicate, index->predicate)))
			rival = index;
	}
	if (rival != NULL)
		dql_error(DQL_NOWHERE, "validation/ambiguous",
				  errmsg("unique indexes \"%s\" and \"%s\" are both on %s", get_rel_name(best->oid),
						 get_rel_name(rival->oid), dql_name_list(dql_property_names(properties))));
	return best ? describe(table, best) : NULL;
}
