/*
 * table.c
 *	  Reading tables, views and their columns from the catalogs.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/genam.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "dql/compat.h"
#include "dql/model/family.h"
#include "dql/model/pending.h"
#include "dql/model/search.h"
#include "dql/model/table.h"
#include "dql/model/watch.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

static bool
holds_rows(char kind)
{
	return kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE || kind == RELKIND_VIEW ||
		   kind == RELKIND_MATVIEW || kind == RELKIND_FOREIGN_TABLE;
}

/* Anyone can take such a name, so the type's table must also have a trigger that fills it. */
static Oid
keyed_table(const char *name, Oid schema)
{
	int length = (int) strlen(name) - (int) strlen(DQL_KEY_TABLE_SUFFIX);
	Oid relid;

	if (length <= 0 || strcmp(name + length, DQL_KEY_TABLE_SUFFIX) != 0)
		return InvalidOid;
	relid = get_relname_relid(pnstrdup(name, length), schema);
	return OidIsValid(relid) && dql_has_trigger_from(relid, get_relname_relid(name, schema))
			   ? relid
			   : InvalidOid;
}

static bool
is_type(HeapTuple row)
{
	Form_pg_class form = (Form_pg_class) GETSTRUCT(row);

	return holds_rows(form->relkind) &&
		   !OidIsValid(keyed_table(NameStr(form->relname), form->relnamespace));
}

static bool
is_candidate(HeapTuple row)
{
	Form_pg_class form = (Form_pg_class) GETSTRUCT(row);

	return is_type(row) && !dql_is_passed_over(form->relnamespace, form->relowner);
}

static const DqlCatalog table_catalog = {
	.what = "table",
	.relation = RelationRelationId,
	.name_index = ClassNameNspIndexId,
	.name_column = Anum_pg_class_relname,
	.schema_column = Anum_pg_class_relnamespace,
	.accepts = is_candidate,
};

static bool
type_has_default(Oid type)
{
	HeapTuple row = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	bool found;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for type %u", type);
	found = !heap_attisnull(row, Anum_pg_type_typdefault, NULL);
	ReleaseSysCache(row);
	return found;
}

static List *
read_properties(TupleDesc desc)
{
	List *properties = NIL;

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(desc, i);
		DqlProperty *property;

		if (column->attisdropped)
			continue;
		property = palloc(sizeof(DqlProperty));
		*property = (DqlProperty){
			.name = pstrdup(NameStr(column->attname)),
			.number = column->attnum,
			.type = column->atttypid,
			.typmod = column->atttypmod,
			.collation = column->attcollation,
			.not_null = dql_is_never_null(desc, i),
			.has_default = column->atthasdef || column->attidentity != '\0' ||
						   type_has_default(column->atttypid),
			.own_default = column->atthasdef || column->attidentity != '\0',
			.generated = column->attgenerated != '\0',
			.identity = column->attidentity != '\0',
		};
		properties = lappend(properties, property);
	}
	return properties;
}

/* NIL if the index has an expression among its keys. */
static List *
index_properties(const DqlTable *table, Form_pg_index index)
{
	List *properties = NIL;

	for (int i = 0; i < index->indnkeyatts; i++)
	{
		if (index->indkey.values[i] == InvalidAttrNumber)
			return NIL;
		properties = lappend(properties, dql_property_numbered(table, index->indkey.values[i]));
	}
	return properties;
}

/* How an index compares one of its keys. */
typedef struct IndexKey
{
	Oid collation;
	Oid family;
} IndexKey;

static IndexKey
index_key(HeapTuple row, int position)
{
	bool isnull;
	Datum collations = SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indcollation, &isnull);
	Datum classes = SysCacheGetAttr(INDEXRELID, row, Anum_pg_index_indclass, &isnull);

	return (IndexKey){
		((oidvector *) DatumGetPointer(collations))->values[position],
		get_opclass_family(((oidvector *) DatumGetPointer(classes))->values[position])};
}

/* Under COLLATE "C" or text_ops an index admits 'a' and 'A', which the column may take for one. */
static bool
compares_as_columns_do(HeapTuple row, const List *properties)
{
	ListCell *lc;

	foreach(lc, properties)
	{
		const DqlProperty *property = lfirst(lc);
		IndexKey key = index_key(row, foreach_current_index(lc));
		Oid equality = lookup_type_cache(getBaseType(property->type), TYPECACHE_EQ_OPR)->eq_opr;

		if (OidIsValid(equality) && !op_in_opfamily(equality, key.family))
			return false;
		if (OidIsValid(property->collation) && key.collation != property->collation &&
			!get_collation_isdeterministic(property->collation))
			return false;
	}
	return true;
}

static void
note_leading_column(DqlProperty *property, IndexKey key)
{
	const TypeCacheEntry *type =
		lookup_type_cache(getBaseType(property->type), TYPECACHE_BTREE_OPFAMILY);

	property->indexed |= key.family == type->btree_opf && key.collation == property->collation;
}

static void
read_index(DqlTable *table, Oid index)
{
	HeapTuple row = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));
	Form_pg_index form;

	/* DROP INDEX CONCURRENTLY does not wait for our lock at every stage. */
	if (!HeapTupleIsValid(row))
		return;
	form = (Form_pg_index) GETSTRUCT(row);
	if (form->indisvalid && heap_attisnull(row, Anum_pg_index_indpred, NULL))
	{
		List *properties = form->indisunique ? index_properties(table, form) : NIL;

		if (form->indkey.values[0] > 0)
			note_leading_column(dql_property_numbered(table, form->indkey.values[0]),
								index_key(row, 0));
		if (form->indisprimary)
			table->key = properties;
		if (form->indimmediate && properties != NIL && compares_as_columns_do(row, properties))
			table->uniques = lappend(table->uniques, properties);
	}
	ReleaseSysCache(row);
}

static DqlTable *
read_table(Relation relation)
{
	Form_pg_class form = relation->rd_rel;
	DqlTable *table = palloc0(sizeof(DqlTable));
	List *indexes;
	ListCell *lc;

	table->oid = RelationGetRelid(relation);
	dql_watch_relation(table->oid);
	table->schema_oid = form->relnamespace;
	table->row_type = form->reltype;
	table->owner = form->relowner;
	table->schema = get_namespace_name_or_temp(form->relnamespace);
	table->name = pstrdup(NameStr(form->relname));
	table->kind = form->relkind;
	table->row_security = form->relrowsecurity;
	table->inherited = form->relhassubclass && form->relkind != RELKIND_PARTITIONED_TABLE &&
					   find_inheritance_children(table->oid, NoLock) != NIL;
	table->properties = read_properties(RelationGetDescr(relation));

	indexes = RelationGetIndexList(relation);
	foreach(lc, indexes)
		read_index(table, lfirst_oid(lc));
	return table;
}

/* NULL if it was dropped while we waited for the lock. */
DqlTable *
dql_table_try_open(Oid relid)
{
	const DqlPendingTable *pending = dql_pending_table(relid);
	Relation relation;
	DqlTable *table;

	if (pending != NULL)
		return dql_table_copy(pending->table);
	relation = try_relation_open(relid, AccessShareLock);
	if (relation == NULL)
		return NULL;
	table = read_table(relation);
	relation_close(relation, NoLock);
	return table;
}

DqlTable *
dql_table_open(Oid relid)
{
	DqlTable *table = dql_table_try_open(relid);

	if (table == NULL)
		dql_error(DQL_NOWHERE, "resolution/table_not_found",
				  errmsg("table with OID %u does not exist", relid));
	return table;
}

DqlTable *
dql_table_of_type(Oid type)
{
	Oid relid = get_typ_typrelid(type);

	return OidIsValid(relid) && holds_rows(get_rel_relkind(relid)) ? dql_table_open(relid) : NULL;
}

DqlTable *
dql_table_named(Oid schema, const char *name)
{
	const DqlPendingTable *pending = dql_pending_named(schema, (DqlName){name}, true);
	RangeVar *qualified;
	DqlTable *table;
	Oid relid;

	if (strlen(name) >= NAMEDATALEN)
		return NULL;

	dql_watch_name(schema, name);
	if (pending != NULL)
		return dql_table_copy(pending->table);

	/* This checks the schema's rights, and looks again if the name moves while we wait. */
	qualified = makeRangeVar(OidIsValid(schema) ? get_namespace_name(schema) : NULL,
							 unconstify(char *, name), -1);
	relid = RangeVarGetRelid(qualified, AccessShareLock, true);
	if (!OidIsValid(relid) || !holds_rows(get_rel_relkind(relid)) ||
		dql_pending_has_left(relid, name))
		return NULL;
	table = dql_table_open(relid);
	return OidIsValid(schema) || !dql_is_passed_over(table->schema_oid, table->owner) ? table
																					  : NULL;
}

DqlTable *
dql_table_find(Oid schema, DqlName name)
{
	DqlTable *table = dql_table_named(schema, name.text);
	const DqlPendingTable *pending;
	DqlEntry *entry;

	if (table != NULL && !OidIsValid(keyed_table(table->name, table->schema_oid)))
		return table;
	entry = dql_search(&table_catalog, dql_search_schemas(schema), name);
	table = entry ? dql_table_named(entry->schema, entry->name) : NULL;
	pending = table ? NULL : dql_pending_named(schema, name, false);
	return pending ? dql_table_copy(pending->table) : table;
}

List *
dql_table_names(Oid schema)
{
	return dql_search_names(&table_catalog, dql_search_schemas(schema));
}

List *
dql_user_tables(void)
{
	Relation classes = table_open(RelationRelationId, AccessShareLock);
	SysScanDesc scan = systable_beginscan(classes, ClassNameNspIndexId, true, NULL, 0, NULL);
	Oid ours = get_namespace_oid("dql", true);
	Oid standard = get_namespace_oid("information_schema", true);
	List *relids = NIL;
	HeapTuple row;

	dql_watch_all_relations();
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_class form = (Form_pg_class) GETSTRUCT(row);
		Oid schema = form->relnamespace;

		if (is_type(row) && schema != PG_CATALOG_NAMESPACE && schema != ours &&
			schema != standard && !isOtherTempNamespace(schema) && dql_schema_usable(schema))
			relids = lappend_oid(relids, form->oid);
	}
	systable_endscan(scan);
	table_close(classes, AccessShareLock);
	return relids;
}

DqlTable *
dql_table_get(Oid schema, DqlName name, const char *code)
{
	DqlTable *table = dql_table_find(schema, name);
	List *names;

	if (table != NULL)
		return table;
	names = dql_table_names(schema);
	dql_error_coded(name.pos, "resolution/table_not_found", code,
					OidIsValid(schema) ? errmsg("table \"%s\" does not exist in schema \"%s\"",
												name.text, get_namespace_name(schema))
									   : errmsg("table \"%s\" does not exist", name.text),
					dql_errhint_nearest(name.text, names));
}

static bool
may_read_columns(const DqlTable *table, const List *properties)
{
	const ListCell *lc;

	foreach(lc, properties)
	{
		if (pg_attribute_aclcheck(table->oid, ((DqlProperty *) lfirst(lc))->number, GetUserId(),
								  ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return pg_attribute_aclcheck_all(table->oid, GetUserId(), ACL_SELECT, ACLMASK_ANY) ==
		   ACLCHECK_OK;
}

void
dql_table_check_read(const DqlTable *table, const List *properties)
{
	if (pg_class_aclcheck(table->oid, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
		dql_pending_table(table->oid) == NULL && !may_read_columns(table, properties))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(table->kind), table->name);
}

List *
dql_parent_oids(Oid relid)
{
	const DqlPendingTable *pending = dql_pending_table(relid);
	Relation inherits;
	List *parents = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	if (pending != NULL)
		return list_copy(pending->parents);
	inherits = table_open(InheritsRelationId, AccessShareLock);
	ScanKeyInit(&key, Anum_pg_inherits_inhrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(inherits, InheritsRelidSeqnoIndexId, true, NULL, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
		parents = lappend_oid(parents, ((Form_pg_inherits) GETSTRUCT(row))->inhparent);
	systable_endscan(scan);
	table_close(inherits, AccessShareLock);
	return parents;
}

List *
dql_lineage(Oid relid)
{
	List *lineage = list_make1_oid(relid);

	for (int i = 0; i < list_length(lineage); i++)
		lineage = list_concat_unique_oid(lineage, dql_parent_oids(list_nth_oid(lineage, i)));
	return lineage;
}

bool
dql_table_is_a(const DqlTable *table, const DqlTable *other)
{
	if (table->oid == other->oid)
		return true;
	return (other->inherited || other->kind == RELKIND_PARTITIONED_TABLE) &&
		   list_member_oid(dql_lineage(table->oid), other->oid);
}

List *
dql_table_parents(const DqlTable *table)
{
	List *relids = dql_parent_oids(table->oid);
	List *parents = NIL;
	ListCell *lc;

	foreach(lc, relids)
		parents = lappend(parents, dql_table_open(lfirst_oid(lc)));
	return parents;
}

Oid
dql_key_table_oid(Oid relid)
{
	const char *name = get_rel_name(relid);
	Oid keys;

	if (name == NULL || strlen(name) + strlen(DQL_KEY_TABLE_SUFFIX) >= NAMEDATALEN)
		return InvalidOid;
	keys = get_relname_relid(psprintf("%s" DQL_KEY_TABLE_SUFFIX, name), get_rel_namespace(relid));
	return OidIsValid(keys) && dql_has_trigger_from(relid, keys) ? keys : InvalidOid;
}

Oid
dql_key_table_type(Oid relid)
{
	const char *name = get_rel_name(relid);

	return name ? keyed_table(name, get_rel_namespace(relid)) : InvalidOid;
}

List *
dql_type_fields(Oid type)
{
	TupleDesc desc = lookup_rowtype_tupdesc(getBaseType(type), -1);
	List *fields = read_properties(desc);

	ReleaseTupleDesc(desc);
	return fields;
}

int
dql_property_position(const List *properties, const char *name)
{
	const ListCell *lc;

	foreach(lc, properties)
	{
		if (strcmp(((DqlProperty *) lfirst(lc))->name, name) == 0)
			return foreach_current_index(lc);
	}
	return -1;
}

bool
dql_properties_include(const List *properties, const DqlProperty *property)
{
	const ListCell *lc;

	foreach(lc, properties)
	{
		if (((DqlProperty *) lfirst(lc))->number == property->number)
			return true;
	}
	return false;
}

bool
dql_properties_cover(const List *properties, const List *others)
{
	const ListCell *lc;

	foreach(lc, others)
	{
		if (!dql_properties_include(properties, lfirst(lc)))
			return false;
	}
	return true;
}

bool
dql_properties_unique(const DqlTable *table, const List *properties)
{
	ListCell *lc;

	foreach(lc, table->uniques)
	{
		if (dql_properties_cover(properties, lfirst(lc)))
			return true;
	}
	return false;
}

List *
dql_property_names(const List *properties)
{
	List *names = NIL;
	const ListCell *lc;

	foreach(lc, properties)
		names = lappend(names, unconstify(char *, ((DqlProperty *) lfirst(lc))->name));
	return names;
}

char *
dql_name_list(const List *names)
{
	StringInfoData out;
	const ListCell *lc;

	initStringInfo(&out);
	foreach(lc, names)
		appendStringInfo(&out, "%s%s", out.len > 0 ? ", " : "", (char *) lfirst(lc));
	return out.data;
}

bool
dql_properties_same(const List *a, const List *b)
{
	const ListCell *lc1;
	const ListCell *lc2;

	forboth(lc1, a, lc2, b)
	{
		if (strcmp(((DqlProperty *) lfirst(lc1))->name, ((DqlProperty *) lfirst(lc2))->name) != 0)
			return false;
	}
	return list_length(a) == list_length(b);
}

DqlProperty *
dql_property_numbered(const DqlTable *table, AttrNumber number)
{
	ListCell *lc;

	foreach(lc, table->properties)
	{
		if (((DqlProperty *) lfirst(lc))->number == number)
			return lfirst(lc);
	}
	return NULL;
}

DqlProperty *
dql_property_named(const DqlTable *table, const char *name)
{
	ListCell *lc;

	foreach(lc, table->properties)
	{
		if (strcmp(((DqlProperty *) lfirst(lc))->name, name) == 0)
			return lfirst(lc);
	}
	return NULL;
}

DqlProperty *
dql_property_find(const DqlTable *table, DqlName name)
{
	DqlProperty *exact = dql_property_named(table, name.text);
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	if (exact != NULL)
		return exact;
	foreach(lc, table->properties)
		dql_lookup_offer(&lookup, ((DqlProperty *) lfirst(lc))->name, lfirst(lc));
	return dql_lookup_finish(&lookup, "column");
}

DqlProperty *
dql_property_get(const DqlTable *table, DqlName name, const char *code)
{
	DqlProperty *property = dql_property_find(table, name);

	if (property == NULL)
		dql_error_coded(name.pos, "resolution/column_not_found", code,
						errmsg("column \"%s\" does not exist in \"%s\"", name.text, table->name),
						dql_errhint_nearest(name.text, dql_property_names(table->properties)));
	return property;
}
