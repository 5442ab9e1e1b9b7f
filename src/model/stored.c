/*
 * stored.c
 *	  Comparing wanted checks, defaults and indexes with those in place.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type_d.h"
#include "commands/defrem.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parse_relation.h"
#include "parser/parser.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "dql/model/stored.h"
#include "dql/syntax/text_form.h"

/* Where an expression stands: on a table or a domain, and as what type if that is given. */
typedef struct Setting
{
	Oid relid;
	Oid domain;
	Oid type;
	int32 typmod;
} Setting;

/* A dump writes an expression out and a restore reads it in, which may reshape it a little. */
typedef struct Wanted
{
	Node *fresh;
	Node *restored;
} Wanted;

static Node *
domain_value(ParseState *pstate, ColumnRef *ref)
{
	const Setting *setting = pstate->p_ref_hook_state;
	CoerceToDomainValue *value = makeNode(CoerceToDomainValue);

	value->typeId = dql_domain_base(setting->domain, &value->typeMod);
	value->collation = get_typcollation(value->typeId);
	value->location = ref->location;
	return (Node *) value;
}

static Node *
analyze(const Setting *setting, const char *sql)
{
	RawStmt *statement = linitial(raw_parser(sql, RAW_PARSE_PLPGSQL_EXPR));
	ResTarget *target = linitial(castNode(SelectStmt, statement->stmt)->targetList);
	ParseState *pstate = make_parsestate(NULL);
	Node *expr;

	if (OidIsValid(setting->relid))
	{
		Relation relation = relation_open(setting->relid, AccessShareLock);

		addNSItemToQuery(
			pstate,
			addRangeTableEntryForRelation(pstate, relation, AccessShareLock, NULL, false, true),
			true, true, true);
		relation_close(relation, NoLock);
	}
	else
	{
		pstate->p_pre_columnref_hook = domain_value;
		pstate->p_ref_hook_state = unconstify(Setting *, setting);
	}

	expr = transformExpr(pstate, target->val, EXPR_KIND_CHECK_CONSTRAINT);
	if (OidIsValid(setting->type))
		expr = coerce_to_target_type(pstate, expr, exprType(expr), setting->type, setting->typmod,
									 COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
	assign_expr_collations(pstate, expr);
	free_parsestate(pstate);
	return expr;
}

static char *
deparse(const Setting *setting, Node *expr)
{
	List *context = OidIsValid(setting->relid)
						? deparse_context_for(get_rel_name(setting->relid), setting->relid)
						: NIL;
	int level = dql_begin_exact_text();
	char *sql = deparse_expression(expr, context, false, false);

	dql_end_exact_text(level);
	return sql;
}

static Wanted
wanted(const Setting *setting, const char *sql)
{
	Node *fresh = sql ? analyze(setting, sql) : NULL;

	return (Wanted){fresh, fresh ? analyze(setting, deparse(setting, fresh)) : NULL};
}

static bool
is_wanted(Wanted want, const Node *stored)
{
	return equal(want.fresh, stored) || equal(want.restored, stored);
}

static Node *
stored_node(int cache, HeapTuple row, AttrNumber column)
{
	bool isnull;
	Datum value = SysCacheGetAttr(cache, row, column, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(value));
}

/* A table may have many, so each is freed at once. */
static bool
is_wanted_check(Wanted want, HeapTuple row, MemoryContext scratch)
{
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	bool found = is_wanted(want, stored_node(CONSTROID, row, Anum_pg_constraint_conbin));

	MemoryContextSwitchTo(caller);
	MemoryContextReset(scratch);
	return found;
}

static const char *
find_check(const Setting *setting, const char *condition, bool no_inherit)
{
	Wanted want = wanted(setting, condition);
	Relation constraints = table_open(ConstraintRelationId, AccessShareLock);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql stored check", ALLOCSET_DEFAULT_SIZES);
	const char *name = NULL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_constraint_conrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(setting->relid));
	ScanKeyInit(&keys[1], Anum_pg_constraint_contypid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(setting->domain));
	scan = systable_beginscan(constraints, ConstraintRelidTypidNameIndexId, true, NULL, 2, keys);
	while (name == NULL && (row = systable_getnext(scan)) != NULL)
	{
		Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);

		if (form->contype == CONSTRAINT_CHECK && form->convalidated &&
			form->connoinherit == no_inherit && is_wanted_check(want, row, scratch))
			name = pstrdup(NameStr(form->conname));
	}
	systable_endscan(scan);
	table_close(constraints, AccessShareLock);
	MemoryContextDelete(scratch);
	return name;
}

const char *
dql_stored_check(Oid relid, const char *condition, bool no_inherit)
{
	return find_check(&(Setting){relid, InvalidOid, BOOLOID, -1}, condition, no_inherit);
}

const char *
dql_stored_domain_check(Oid domain, const char *condition)
{
	return find_check(&(Setting){InvalidOid, domain, BOOLOID, -1}, condition, false);
}

const char *
dql_other_default(const DqlTable *table, const DqlProperty *property, const char *value)
{
	Setting setting = {table->oid, InvalidOid, property->type, property->typmod};
	Relation relation = relation_open(table->oid, AccessShareLock);
	Node *stored = NULL;

	if (TupleDescAttr(RelationGetDescr(relation), property->number - 1)->atthasdef)
		stored = build_column_default(relation, property->number);
	relation_close(relation, NoLock);

	if (stored == NULL)
		return "";
	return is_wanted(wanted(&setting, value), stored) ? NULL : deparse(&setting, stored);
}

/* An index as its catalog rows have it. */
typedef struct StoredIndex
{
	Form_pg_index form;
	List *keys; /* an expression for each, or NULL where it is a plain column */
	Node *predicate;
	oidvector *opclasses;
} StoredIndex;

static StoredIndex
read_index(HeapTuple row)
{
	List *exprs = (List *) stored_node(INDEXRELID, row, Anum_pg_index_indexprs);
	StoredIndex index = {.form = (Form_pg_index) GETSTRUCT(row)};
	int next = 0;
	bool isnull;

	for (int i = 0; i < index.form->indnkeyatts; i++)
		index.keys = lappend(index.keys, index.form->indkey.values[i] == InvalidAttrNumber
											 ? list_nth(exprs, next++)
											 : NULL);
	index.predicate = stored_node(INDEXRELID, row, Anum_pg_index_indpred);
	index.opclasses = (oidvector *) DatumGetPointer(
		SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indclass, &isnull));
	return index;
}

/* An index keeps a key's outermost COLLATE apart from the key. */
static Node *
less_collate(Node *expr)
{
	while (IsA(expr, CollateExpr))
		expr = (Node *) ((CollateExpr *) expr)->arg;
	return expr;
}

static bool
is_key_at(const StoredIndex *index, int position, const Wanted *key)
{
	Wanted bare = {less_collate(key->fresh), less_collate(key->restored)};

	if (IsA(bare.fresh, Var))
		return ((Var *) bare.fresh)->varattno == index->form->indkey.values[position];
	return is_wanted(bare, list_nth(index->keys, position));
}

static bool
has_keys(const StoredIndex *index, const List *keys, bool any_order)
{
	const ListCell *lc;

	foreach(lc, keys)
	{
		bool found = is_key_at(index, foreach_current_index(lc), lfirst(lc));

		for (int i = 0; any_order && !found && i < list_length(index->keys); i++)
			found = is_key_at(index, i, lfirst(lc));
		if (!found)
			return false;
	}
	return true;
}

static bool
has_method(const StoredIndex *index, const DqlIndexSpec *spec)
{
	HeapTuple row = SearchSysCache1(CLAOID, ObjectIdGetDatum(index->opclasses->values[0]));
	Form_pg_opclass opclass;
	bool found;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for operator class %u", index->opclasses->values[0]);
	opclass = (Form_pg_opclass) GETSTRUCT(row);
	found = opclass->opcmethod == get_index_am_oid(spec->method ? spec->method : "btree", true) &&
			(spec->opclass ? strcmp(spec->opclass, NameStr(opclass->opcname)) == 0
						   : opclass->opcdefault || spec->unique);
	ReleaseSysCache(row);
	return found;
}

static bool
index_serves(const StoredIndex *index, const DqlIndexSpec *spec, const List *keys, Wanted predicate)
{
	int spare = list_length(index->keys) - list_length(keys);

	if (!index->form->indisvalid || spare < 0 || !has_method(index, spec) ||
		!is_wanted(predicate, index->predicate))
		return false;
	if (spec->unique && !(index->form->indisunique && index->form->indimmediate && spare == 0))
		return false;
	return has_keys(index, keys, spec->unique);
}

const char *
dql_stored_index(const DqlTable *table, const DqlIndexSpec *spec, const List *keys,
				 const char *predicate)
{
	Wanted want_predicate = wanted(&(Setting){table->oid, InvalidOid, BOOLOID, -1}, predicate);
	Relation relation = relation_open(table->oid, AccessShareLock);
	List *indexes = RelationGetIndexList(relation);
	List *want_keys = NIL;
	const ListCell *lc;

	relation_close(relation, NoLock);
	foreach(lc, keys)
	{
		Wanted *key = palloc(sizeof(Wanted));

		*key = wanted(&(Setting){.relid = table->oid}, lfirst(lc));
		want_keys = lappend(want_keys, key);
	}

	foreach(lc, indexes)
	{
		HeapTuple row = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(lfirst_oid(lc)));
		StoredIndex index;

		if (!HeapTupleIsValid(row))
			continue;
		index = read_index(row);
		if (index_serves(&index, spec, want_keys, want_predicate))
			return get_rel_name(lfirst_oid(lc));
	}
	return NULL;
}
