/*
 * shape.c
 *	  What a table's checks and indexes say about one of its columns.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_index.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_operator_d.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "dql/model/shape.h"

typedef struct Check
{
	const char *name;
	Node *condition;
} Check;

static List *
table_checks(const DqlTable *table)
{
	Relation relation = relation_open(table->oid, AccessShareLock);
	const TupleConstr *constraints = RelationGetDescr(relation)->constr;
	List *checks = NIL;

	for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
	{
		Check *check = palloc(sizeof(Check));

		check->name = pstrdup(constraints->check[i].ccname);
		check->condition = stringToNode(constraints->check[i].ccbin);
		checks = lappend(checks, check);
	}
	relation_close(relation, NoLock);
	return checks;
}

/* Look through the casts between text, varchar and their domains and arrays. */
static const Node *
uncast(const Node *node)
{
	for (;;)
	{
		if (IsA(node, RelabelType))
			node = (const Node *) ((const RelabelType *) node)->arg;
		else if (IsA(node, ArrayCoerceExpr))
			node = (const Node *) ((const ArrayCoerceExpr *) node)->arg;
		else
			return node;
	}
}

static bool
is_column(const Node *node, const DqlProperty *property)
{
	node = uncast(node);
	return IsA(node, Var) && ((const Var *) node)->varattno == property->number;
}

/* The analyzer stores IN as "= ANY (ARRAY[...])", or as "=" if there is one value. */
static List *
compared_values(Node *condition, const DqlProperty *property)
{
	if (IsA(condition, ScalarArrayOpExpr))
	{
		const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) condition;
		const Node *array = uncast(lsecond(any->args));

		if (any->opno == TextEqualOperator && any->useOr &&
			is_column(linitial(any->args), property) && IsA(array, ArrayExpr))
			return ((const ArrayExpr *) array)->elements;
	}
	else if (IsA(condition, OpExpr))
	{
		const OpExpr *op = (OpExpr *) condition;

		if (op->opno == TextEqualOperator && is_column(linitial(op->args), property))
			return list_make1(lsecond(op->args));
	}
	return NIL;
}

/* NIL unless all are string constants. */
static List *
constant_strings(const List *values)
{
	List *strings = NIL;
	ListCell *cell;

	foreach(cell, values)
	{
		const Const *value = (const Const *) uncast(lfirst(cell));

		if (!IsA(value, Const) || value->constisnull)
			return NIL;
		strings = lappend(strings, TextDatumGetCString(value->constvalue));
	}
	return strings;
}

List *
dql_checked_labels(const DqlTable *table, const DqlProperty *property, const char **constraint)
{
	ListCell *cell;

	foreach(cell, table_checks(table))
	{
		const Check *check = lfirst(cell);
		List *labels = constant_strings(compared_values(check->condition, property));

		if (labels == NIL)
			continue;
		if (constraint != NULL)
			*constraint = check->name;
		return labels;
	}
	return NIL;
}

int
dql_checked_length(const DqlTable *table, const DqlProperty *property)
{
	ListCell *cell;

	foreach(cell, table_checks(table))
	{
		const OpExpr *op = (OpExpr *) ((Check *) lfirst(cell))->condition;
		const FuncExpr *call;
		const Const *length;

		if (!IsA(op, OpExpr) || op->opno != Int4EqualOperator)
			continue;
		call = linitial(op->args);
		length = lsecond(op->args);
		if (IsA(call, FuncExpr) && call->funcid == F_CARDINALITY &&
			is_column(linitial(call->args), property) && IsA(length, Const) && !length->constisnull)
			return Max(DatumGetInt32(length->constvalue), 0);
	}
	return 0;
}

static bool
opclass_fits(Oid opclass, const char *name)
{
	HeapTuple row = SearchSysCache1(CLAOID, ObjectIdGetDatum(opclass));
	Form_pg_opclass form;
	bool fits;

	if (!HeapTupleIsValid(row))
		return false;
	form = (Form_pg_opclass) GETSTRUCT(row);
	if (name != NULL)
		fits = strcmp(NameStr(form->opcname), name) == 0;
	else
		fits = form->opcmethod == BTREE_AM_OID || form->opcmethod == HASH_AM_OID;
	ReleaseSysCache(row);
	return fits;
}

static bool
index_starts_with(Oid index, const DqlProperty *property)
{
	HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));
	Form_pg_index form;
	bool starts;

	if (!HeapTupleIsValid(row))
		return false;
	form = (Form_pg_index) GETSTRUCT(row);
	starts = form->indisvalid && form->indkey.values[0] == property->number &&
			 heap_attisnull(row, Anum_pg_index_indpred, NULL);
	ReleaseSysCache(row);
	return starts;
}

bool
dql_is_indexed(const DqlTable *table, const DqlProperty *property, const char *opclass)
{
	Relation relation = relation_open(table->oid, AccessShareLock);
	List *indexes = RelationGetIndexList(relation);
	ListCell *cell;

	relation_close(relation, NoLock);
	foreach(cell, indexes)
	{
		if (index_starts_with(lfirst_oid(cell), property) &&
			opclass_fits(get_index_column_opclass(lfirst_oid(cell), 1), opclass))
			return true;
	}
	return false;
}

Oid
dql_text_config(const char *name)
{
	return get_ts_config_oid(list_make2(makeString("pg_catalog"), makeString(pstrdup(name))),
							 false);
}

static bool
is_english_tsvector(const FuncExpr *call, AttrNumber column)
{
	const Const *config;

	if (!IsA(call, FuncExpr) || call->funcid != F_TO_TSVECTOR_REGCONFIG_TEXT)
		return false;
	config = linitial(call->args);
	return IsA(config, Const) && !config->constisnull &&
		   DatumGetObjectId(config->constvalue) == dql_text_config("english") &&
		   is_column(lsecond(call->args), &(DqlProperty){.number = column});
}

bool
dql_has_tsvector_index(Oid table, AttrNumber column)
{
	Relation relation = relation_open(table, AccessShareLock);
	List *indexes = RelationGetIndexList(relation);
	bool found = false;
	ListCell *cell;
	ListCell *key;

	relation_close(relation, NoLock);
	foreach(cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);

		foreach(key, RelationGetIndexExpressions(index))
			found |= index->rd_index->indisvalid && is_english_tsvector(lfirst(key), column);
		index_close(index, AccessShareLock);
	}
	return found;
}
