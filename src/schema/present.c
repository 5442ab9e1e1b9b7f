/*
 * present.c
 *	  Reading a table or a domain, with all that the diff compares.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_trigger.h"
#include "commands/comment.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "dql/model/installed.h"
#include "dql/ir/expr.h"
#include "dql/schema/step.h"
#include "dql/syntax/lists.h"

/* The entries of the migration's table of what has been read. */
typedef struct Entry
{
	Oid oid;
	DqlPresent *present;
} Entry;

Bitmapset *
dql_columns_read(Bitmapset *columns, Node *expr)
{
	ListCell *lc;

	foreach(lc, pull_var_clause(expr, 0))
	{
		if (lfirst_node(Var, lc)->varattno > 0)
			columns = bms_add_member(columns, lfirst_node(Var, lc)->varattno);
	}
	return columns;
}

DqlPresentPart *
dql_add_present_part(DqlPresent *present, DqlPartKind kind, const char *name)
{
	DqlPresentPart *part = palloc(sizeof(DqlPresentPart));

	*part = (DqlPresentPart){kind, pstrdup(name), .valid = true, .local = true};
	present->parts = lappend(present->parts, part);
	return part;
}

static Node *
stored_node(int cache, HeapTuple row, AttrNumber column)
{
	bool isnull;
	Datum value = SysCacheGetAttr(cache, row, column, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(value));
}

/* Takes dql.enforce(test, message, detail, name, column or schema, table or domain) apart. */
static void
read_enforcement(DqlPresentPart *check)
{
	const FuncExpr *call = (FuncExpr *) check->condition;
	ListCell *lc;

	if (!IsA(call, FuncExpr) || list_length(call->args) != 6 ||
		!dql_is_own_function(call->funcid, "enforce"))
		return;
	check->condition = linitial(call->args);
	for_each_from(lc, call->args, 1)
	{
		const Const *value = lfirst(lc);
		bool given = IsA(value, Const) && value->consttype == TEXTOID && !value->constisnull;

		check->enforced = lappend(check->enforced,
								  makeString(given ? TextDatumGetCString(value->constvalue) : ""));
	}
}

static void
read_checks(DqlPresent *present, Oid relid, Oid domain)
{
	Relation constraints = table_open(ConstraintRelationId, AccessShareLock);
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_constraint_conrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	ScanKeyInit(&keys[1], Anum_pg_constraint_contypid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(domain));
	scan = systable_beginscan(constraints, ConstraintRelidTypidNameIndexId, true, NULL, 2, keys);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);
		DqlPresentPart *check;

		CHECK_FOR_INTERRUPTS();
		if (form->contype != CONSTRAINT_CHECK)
			continue;
		check = dql_add_present_part(present, DQL_PART_CHECK, NameStr(form->conname));
		check->comment = GetComment(form->oid, ConstraintRelationId, 0);
		check->valid = form->convalidated;
		check->no_inherit = form->connoinherit;
		check->parents = form->coninhcount;
		check->local = form->conislocal;
		check->condition = stored_node(CONSTROID, row, Anum_pg_constraint_conbin);
		read_enforcement(check);
		check->columns = dql_columns_read(NULL, check->condition);
	}
	systable_endscan(scan);
	table_close(constraints, AccessShareLock);
}

static void
read_opclass(DqlPresentPart *index, Oid opclass)
{
	HeapTuple row = SearchSysCacheCopy1(CLAOID, ObjectIdGetDatum(opclass));
	Form_pg_opclass form;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for operator class %u", opclass);
	form = (Form_pg_opclass) GETSTRUCT(row);
	index->method = form->opcmethod;
	index->opclass = NameStr(form->opcname);
	index->default_opclass = form->opcdefault;
}

static void
read_index(DqlPresent *present, Oid oid)
{
	HeapTuple row = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(oid));
	const char *name = get_rel_name(oid);
	Form_pg_index form;
	DqlPresentPart *index;
	const int2vector *options;
	List *exprs;
	int next = 0;
	bool isnull;

	/* DROP INDEX CONCURRENTLY does not wait for our lock at every stage. */
	if (!HeapTupleIsValid(row) || name == NULL)
		return;
	form = (Form_pg_index) GETSTRUCT(row);
	exprs = (List *) stored_node(INDEXRELID, row, Anum_pg_index_indexprs);
	options = (int2vector *) DatumGetPointer(
		SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indoption, &isnull));

	index = dql_add_present_part(present, form->indisprimary ? DQL_PART_KEY : DQL_PART_INDEX, name);
	index->comment = GetComment(oid, RelationRelationId, 0);
	index->valid = form->indisvalid;
	index->unique = form->indisunique && form->indimmediate;
	index->condition = stored_node(INDEXRELID, row, Anum_pg_index_indpred);
	for (int i = 0; i < form->indnkeyatts; i++)
	{
		AttrNumber column = form->indkey.values[i];

		index->keys = lappend(index->keys, column == InvalidAttrNumber
											   ? list_nth(exprs, next++)
											   : makeVar(1, column, InvalidOid, -1, InvalidOid, 0));
		if (options->values[i] & INDOPTION_DESC)
			index->descending = bms_add_member(index->descending, i);
	}
	index->columns =
		dql_columns_read(dql_columns_read(NULL, (Node *) index->keys), index->condition);
	read_opclass(index, ((oidvector *) DatumGetPointer(
							 SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indclass, &isnull)))
							->values[0]);
}

const char *
dql_trigger_signature(int type, const char *function, const List *arguments, Oid from,
					  bool deferred, int updated, int tested)
{
	StringInfoData out;
	const ListCell *lc;

	initStringInfo(&out);
	appendStringInfo(&out, "%d %u %d %d %d %s", type, from, deferred, updated, tested, function);
	foreach(lc, arguments)
		appendStringInfo(&out, " %s", quote_literal_cstr(lfirst(lc)));
	return out.data;
}

static void
read_trigger(DqlPresent *present, const Trigger *trigger)
{
	DqlPresentPart *part = dql_add_present_part(present, DQL_PART_TRIGGER, trigger->tgname);
	List *arguments = NIL;

	if (trigger->tgqual != NULL)
		part->columns = dql_columns_read(NULL, stringToNode(trigger->tgqual));
	for (int i = 0; i < trigger->tgnargs; i++)
		arguments = lappend(arguments, trigger->tgargs[i]);
	part->from = trigger->tgconstrrelid;
	part->signature = dql_trigger_signature(
		trigger->tgtype, get_func_name(trigger->tgfoid), arguments, trigger->tgconstrrelid,
		trigger->tginitdeferred, trigger->tgnattr > 0 ? trigger->tgattr[0] : 0,
		Max(bms_next_member(part->columns, -1), 0));
}

static void
read_policies(DqlPresent *present, Oid relid)
{
	Relation policies = table_open(PolicyRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_policy_polrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(policies, PolicyPolrelidPolnameIndexId, true, NULL, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
		dql_add_present_part(present, DQL_PART_POLICY,
							 NameStr(((Form_pg_policy) GETSTRUCT(row))->polname));
	systable_endscan(scan);
	table_close(policies, AccessShareLock);
}

static void
read_columns(DqlPresent *present, Relation relation)
{
	ListCell *lc;

	foreach(lc, present->pending.table->properties)
	{
		const DqlProperty *property = lfirst(lc);
		Form_pg_attribute form = TupleDescAttr(RelationGetDescr(relation), property->number - 1);
		DqlPresentColumn *column = palloc(sizeof(DqlPresentColumn));

		*column = (DqlPresentColumn){
			*property,
			.comment = GetComment(RelationGetRelid(relation), RelationRelationId, property->number),
			.parents = form->attinhcount, .local = form->attislocal};
		if (form->atthasdef)
			column->expr = build_column_default(relation, property->number);
		lfirst(lc) = column;
	}
	present->last_column = RelationGetNumberOfAttributes(relation);
}

/* Enough to notice whatever another declaration could have added. */
static uint32
fingerprint(Relation relation)
{
	TupleDesc desc = RelationGetDescr(relation);
	uint32 hash = list_length(RelationGetIndexList(relation));

	hash = hash_combine(hash, desc->constr ? desc->constr->num_check : 0);
	hash = hash_combine(hash, relation->trigdesc ? relation->trigdesc->numtriggers : 0);
	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(desc, i);

		hash = hash_combine(hash, column->atttypid * 8 + column->attnotnull * 4 +
									  column->atthasdef * 2 + (column->attidentity != '\0'));
	}
	return hash;
}

bool
dql_present_is_stale(const DqlPresent *present)
{
	Relation relation;
	bool stale;

	if (present->pending.table == NULL)
		return false;
	relation = relation_open(present->pending.table->oid, AccessShareLock);
	stale = fingerprint(relation) != present->fingerprint;
	relation_close(relation, NoLock);
	return stale;
}

static void
read_table(DqlMigration *m, DqlPresent *present, Oid relid)
{
	DqlTable *table = dql_table_open(relid);
	Relation relation = relation_open(relid, AccessShareLock);
	Oid keys = dql_key_table_oid(relid);
	ListCell *lc;

	present->object = dql_relation_object(relid);
	present->schema = table->schema_oid;
	present->comment = dql_object_comment(present->object);
	present->fingerprint = fingerprint(relation);
	present->pending =
		(DqlPendingTable){table, dql_stored_key_names(relid), dql_parent_oids(relid)};
	present->is_key_table = OidIsValid(dql_key_table_type(relid));
	read_columns(present, relation);
	if (RelationGetDescr(relation)->constr != NULL)
		read_checks(present, relid, InvalidOid);
	foreach(lc, RelationGetIndexList(relation))
		read_index(present, lfirst_oid(lc));
	dql_refresh_present_keys(present);
	foreach(lc, present->pending.keys)
	{
		DqlKeyNames *key = lfirst(lc);

		dql_add_present_part(present, DQL_PART_FOREIGN_KEY, key->name)->foreign_key = key;
	}
	for (int i = 0; relation->trigdesc != NULL && i < relation->trigdesc->numtriggers; i++)
	{
		if (!relation->trigdesc->triggers[i].tgisinternal)
			read_trigger(present, &relation->trigdesc->triggers[i]);
	}
	read_policies(present, relid);
	relation_close(relation, NoLock);
	if (OidIsValid(keys))
		present->key_table = dql_present_table(m, keys);
}

static void
read_domain(DqlMigration *m, DqlPresent *present, Oid domain)
{
	present->object = dql_type_object(domain);
	present->schema = dql_type_home(domain).schema;
	present->comment = dql_object_comment(present->object);
	read_checks(present, InvalidOid, domain);
}

static DqlPresent *
look_up(DqlMigration *m, Oid oid, void (*read)(DqlMigration *m, DqlPresent *present, Oid oid))
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);
	DqlPresent *present;
	Entry *entry;
	bool found;

	if (m->presents == NULL)
		m->presents = hash_create(
			"dql present schema", 32,
			&(HASHCTL){.keysize = sizeof(Oid), .entrysize = sizeof(Entry), .hcxt = m->context},
			HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	entry = hash_search(m->presents, &oid, HASH_ENTER, &found);
	if (!found)
		entry->present = palloc0(sizeof(DqlPresent));
	present = entry->present;

	if (present->epoch != m->epoch && !present->diverged)
	{
		*present = (DqlPresent){.created = present->created, .locked = present->locked};
		read(m, present, oid);
		present->epoch = m->epoch;
	}
	MemoryContextSwitchTo(caller);
	return present;
}

DqlPresent *
dql_present_table(DqlMigration *m, Oid relid)
{
	return look_up(m, relid, read_table);
}

DqlPresent *
dql_present_domain(DqlMigration *m, Oid domain)
{
	return look_up(m, domain, read_domain);
}

void
dql_present_diverges(DqlMigration *m, DqlPresent *present, bool reshaped)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);

	if (!present->diverged && present->pending.table != NULL)
		m->pending.tables = lappend(m->pending.tables, &present->pending);
	present->diverged = true;
	present->pending.reshaped |= reshaped;
	MemoryContextSwitchTo(caller);
}

void
dql_reshape_present(DqlMigration *m, DqlPresent *view, const List *columns)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);
	DqlTable *table = view->pending.table;
	const ListCell *lc;

	table->properties = NIL;
	foreach(lc, columns)
	{
		const DqlColumn *given = lfirst(lc);
		DqlPresentColumn *column = palloc0(sizeof(DqlPresentColumn));

		column->property =
			(DqlProperty){pstrdup(given->name), (AttrNumber) (foreach_current_index(lc) + 1),
						  given->type, given->typmod, get_typcollation(given->type)};
		table->properties = lappend(table->properties, column);
	}
	view->parts = table->uniques = NIL;
	dql_present_diverges(m, view, true);
	MemoryContextSwitchTo(caller);
}

List *
dql_present_children(DqlMigration *m, const DqlPresent *present)
{
	const DqlTable *table = present->pending.table;
	List *children = NIL;
	List *relids;
	ListCell *lc;

	if (table == NULL || !table->inherited)
		return NIL;
	relids = find_inheritance_children(table->oid, AccessShareLock);
	foreach(lc, m->pending.tables)
	{
		const DqlPendingTable *pending = lfirst(lc);

		if (list_member_oid(pending->parents, table->oid))
			relids = list_append_unique_oid(relids, pending->table->oid);
	}
	foreach(lc, relids)
	{
		DqlPresent *child = dql_present_table(m, lfirst_oid(lc));

		if (!child->pending.dropped && list_member_oid(child->pending.parents, table->oid))
			children = lappend(children, child);
	}
	return children;
}

List *
dql_present_family(DqlMigration *m, DqlPresent *present)
{
	List *family = list_make1(present);

	for (int i = 0; i < list_length(family); i++)
		family = list_concat_unique_ptr(family, dql_present_children(m, list_nth(family, i)));
	return family;
}

DqlPresentColumn *
dql_present_column(const DqlPresent *present, const char *name)
{
	return (DqlPresentColumn *) dql_property_named(present->pending.table, name);
}

DqlPresentPart *
dql_present_part(const DqlPresent *present, DqlPartKind kind, const char *name)
{
	ListCell *lc;

	foreach(lc, present->parts)
	{
		DqlPresentPart *part = lfirst(lc);

		if (part->kind == (kind == DQL_PART_UNIQUE ? DQL_PART_INDEX : kind) &&
			(name == NULL || strcmp(part->name, name) == 0))
			return part;
	}
	return NULL;
}

/* NIL if the index has an expression among its keys. */
static List *
key_properties(const DqlTable *table, const DqlPresentPart *index)
{
	List *properties = NIL;
	ListCell *lc;

	foreach(lc, index->keys)
	{
		if (!IsA(lfirst(lc), Var))
			return NIL;
		properties =
			lappend(properties, dql_property_numbered(table, lfirst_node(Var, lc)->varattno));
	}
	return properties;
}

void
dql_refresh_present_keys(DqlPresent *present)
{
	DqlTable *table = present->pending.table;
	ListCell *lc;

	table->key = table->uniques = NIL;
	foreach(lc, present->parts)
	{
		const DqlPresentPart *index = lfirst(lc);

		if (index->kind == DQL_PART_KEY && index->valid)
			table->key = key_properties(table, index);
		if (index->unique && index->valid && index->condition == NULL &&
			key_properties(table, index) != NIL)
			table->uniques = lappend(table->uniques, key_properties(table, index));
	}
}

void
dql_remove_present_part(DqlPresent *present, DqlPresentPart *part)
{
	present->parts = list_delete_ptr(present->parts, part);
	present->pending.keys = list_delete_ptr(present->pending.keys, part->foreign_key);
	if (part->keys != NIL)
		dql_refresh_present_keys(present);
}

/* With the parts that PostgreSQL drops along with it. */
void
dql_remove_present_column(DqlPresent *present, DqlPresentColumn *column)
{
	DqlTable *table = present->pending.table;
	ListCell *lc;

	foreach(lc, list_copy(present->parts))
	{
		DqlPresentPart *part = lfirst(lc);

		if (bms_is_member(column->property.number, part->columns) ||
			(part->foreign_key &&
			 dql_has_string(part->foreign_key->columns, column->property.name)))
			dql_remove_present_part(present, part);
	}
	table->properties = list_delete_ptr(table->properties, column);
}
