/*
 * type.c
 *	  Finding SQL types by the name rule.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/nbtree.h"
#include "access/table.h"
#include "access/transam.h"
#include "catalog/namespace.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "dql/model/pending.h"
#include "dql/model/search.h"
#include "dql/model/table.h"

static bool
is_candidate(HeapTuple row)
{
	Form_pg_type form = (Form_pg_type) GETSTRUCT(row);

	return form->typisdefined && !dql_is_passed_over(form->typnamespace, form->typowner);
}

static const DqlCatalog type_catalog = {
	.what = "type",
	.relation = TypeRelationId,
	.name_index = TypeNameNspIndexId,
	.name_column = Anum_pg_type_typname,
	.schema_column = Anum_pg_type_typnamespace,
	.accepts = is_candidate,
};

static Oid
type_named(Oid schema, const char *name)
{
	HeapTuple row = NULL;

	if (strlen(name) < NAMEDATALEN)
		row = SearchSysCacheCopy2(TYPENAMENSP, CStringGetDatum(name), ObjectIdGetDatum(schema));
	return row != NULL && is_candidate(row) ? ((Form_pg_type) GETSTRUCT(row))->oid : InvalidOid;
}

static Oid
find_type(const List *schemas, DqlName name)
{
	const ListCell *lc;
	DqlEntry *entry;

	foreach(lc, schemas)
	{
		Oid type = type_named(lfirst_oid(lc), name.text);

		if (OidIsValid(type))
			return type;
	}
	entry = dql_search(&type_catalog, schemas, name);
	return entry ? entry->oid : InvalidOid;
}

static List *
user_schemas(Oid schema)
{
	return list_delete_oid(dql_search_schemas(schema), PG_CATALOG_NAMESPACE);
}

Oid
dql_user_type_find(Oid schema, DqlName name)
{
	Oid type = find_type(user_schemas(schema), name);
	const DqlPendingTable *pending;

	if (dql_pending_tables() == NIL ||
		(OidIsValid(type) && dql_pending_table(get_typ_typrelid(type)) == NULL))
		return type;
	pending = dql_pending_named(schema, name, false);
	return pending ? pending->table->row_type : InvalidOid;
}

Oid
dql_type_find(Oid schema, DqlName name)
{
	Oid type = dql_user_type_find(schema, name);

	if (OidIsValid(type) || (OidIsValid(schema) && schema != PG_CATALOG_NAMESPACE))
		return type;
	return find_type(list_make1_oid(PG_CATALOG_NAMESPACE), name);
}

List *
dql_type_names(Oid schema)
{
	return dql_search_names(&type_catalog, user_schemas(schema));
}

static Form_pg_type
type_form(Oid type)
{
	HeapTuple row = SearchSysCacheCopy1(TYPEOID, ObjectIdGetDatum(type));

	if (!HeapTupleIsValid(row))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("type with OID %u does not exist", type));
	return (Form_pg_type) GETSTRUCT(row);
}

DqlTypeHome
dql_type_home(Oid type)
{
	Form_pg_type form = type_form(type);
	const DqlPendingTable *pending = dql_pending_table(form->typrelid);

	return (DqlTypeHome){form->typnamespace, form->typowner,
						 pending ? pending->table->name : NameStr(form->typname)};
}

Oid
dql_domain_base(Oid domain, int32 *typmod)
{
	Form_pg_type form = type_form(domain);

	*typmod = form->typtypmod;
	return form->typbasetype;
}

const char *
dql_equality_schema(Oid left, Oid right)
{
	Oid type = getBaseType(left);
	Oid equality;
	HeapTuple row;
	Oid schema;

	if (type != getBaseType(right))
		return NULL;
	equality = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
	if (equality < FirstNormalObjectId || OperatorIsVisible(equality))
		return NULL;

	row = SearchSysCache1(OPEROID, ObjectIdGetDatum(equality));
	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for operator %u", equality);
	schema = ((Form_pg_operator) GETSTRUCT(row))->oprnamespace;
	ReleaseSysCache(row);
	return get_namespace_name(schema);
}

List *
dql_enum_labels(Oid type)
{
	Relation enums = table_open(EnumRelationId, AccessShareLock);
	Relation index = index_open(EnumTypIdSortOrderIndexId, AccessShareLock);
	List *labels = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_enum_enumtypid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(getBaseType(type)));
	scan = systable_beginscan_ordered(enums, index, NULL, 1, &key);
	while ((row = systable_getnext_ordered(scan, ForwardScanDirection)) != NULL)
		labels = lappend(labels, pstrdup(NameStr(((Form_pg_enum) GETSTRUCT(row))->enumlabel)));
	systable_endscan_ordered(scan);
	index_close(index, AccessShareLock);
	table_close(enums, AccessShareLock);
	return labels;
}

Oid
dql_extension_schema(const char *extension)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	Oid schema = InvalidOid;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(extension));
	scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
	if ((row = systable_getnext(scan)) != NULL)
		schema = ((Form_pg_extension) GETSTRUCT(row))->extnamespace;
	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return schema;
}

Oid
dql_extension_type(const char *extension, const char *name)
{
	Oid schema = dql_extension_schema(extension);

	return OidIsValid(schema) ? type_named(schema, name) : InvalidOid;
}

bool
dql_is_sortable(Oid type)
{
	return OidIsValid(lookup_type_cache(type, TYPECACHE_LT_OPR)->lt_opr);
}

bool
dql_is_groupable(Oid type)
{
	return OidIsValid(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr);
}

bool
dql_has_equal_variants(Oid type)
{
	const TypeCacheEntry *entry = lookup_type_cache(getBaseType(type), TYPECACHE_BTREE_OPFAMILY);

	return !OidIsValid(get_opfamily_proc(entry->btree_opf, entry->btree_opintype,
										 entry->btree_opintype, BTEQUALIMAGE_PROC));
}
