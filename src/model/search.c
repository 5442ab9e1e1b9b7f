/*
 * search.c
 *	  Searching the catalogs by the name rule, and finding schemas and routines.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "common/string.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "dql/compat.h"
#include "dql/model/holder.h"
#include "dql/model/search.h"
#include "dql/model/table.h"
#include "dql/model/watch.h"
#include "dql/syntax/names.h"

static bool
is_callable(HeapTuple row)
{
	return !dql_is_holder(row);
}

static const DqlCatalog schema_catalog = {
	.what = "schema",
	.relation = NamespaceRelationId,
	.name_index = NamespaceNameIndexId,
	.name_column = Anum_pg_namespace_nspname,
};

static const DqlCatalog routine_catalog = {
	.what = "function",
	.relation = ProcedureRelationId,
	.name_index = ProcedureNameArgsNspIndexId,
	.name_column = Anum_pg_proc_proname,
	.schema_column = Anum_pg_proc_pronamespace,
	.accepts = is_callable,
};

bool
dql_schema_usable(Oid schema)
{
	return dql_schema_aclcheck(schema, GetUserId(), ACL_USAGE) == ACLCHECK_OK;
}

void
dql_schema_check_use(Oid schema)
{
	if (OidIsValid(schema) && !dql_schema_usable(schema))
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_SCHEMA, get_namespace_name(schema));
}

Oid
dql_creation_schema(Oid schema)
{
	return OidIsValid(schema) ? schema : RangeVarGetCreationNamespace(makeRangeVar(NULL, "", -1));
}

List *
dql_search_schemas(Oid schema)
{
	dql_schema_check_use(schema);
	return OidIsValid(schema) ? list_make1_oid(schema) : fetch_search_path(true);
}

bool
dql_is_demoted_temp(Oid schema)
{
	return isTempNamespace(schema) && llast_oid(fetch_search_path(true)) == schema;
}

bool
dql_is_passed_over(Oid schema, Oid owner)
{
	return owner != GetUserId() && dql_is_demoted_temp(schema);
}

/* From 0, or -1 if it is not among them. */
static int
schema_position(const List *schemas, Oid schema)
{
	for (int i = 0; i < list_length(schemas); i++)
	{
		if (list_nth_oid(schemas, i) == schema)
			return i;
	}
	return -1;
}

/* Entries arrive in name order, so the one that this may hide is the last. */
static List *
add_entry(List *entries, const List *schemas, DqlEntry found)
{
	DqlEntry *entry = entries ? llast(entries) : NULL;

	if (entry == NULL || strcmp(entry->name, found.name) != 0)
	{
		entry = palloc(sizeof(DqlEntry));
		entries = lappend(entries, entry);
	}
	else if (schema_position(schemas, entry->schema) <= schema_position(schemas, found.schema))
		return entries;

	*entry = found;
	entry->name = pstrdup(found.name);
	return entries;
}

static bool
has_prefix(const char *name, const char *prefix)
{
	return strncmp(name, prefix, strlen(prefix)) == 0;
}

static bool
is_same(const char *name, const char *other)
{
	return strcmp(name, other) == 0;
}

/*
 * The entries from the name start on, for as long as their names fit it.  Unless it is
 * NULL, *next is set to the first name that does not, or to NULL at the catalog's end.
 */
static List *
scan_from(const DqlCatalog *catalog, const List *schemas, const char *start,
		  bool (*fits)(const char *name, const char *start), const char **next)
{
	Relation relation = table_open(catalog->relation, AccessShareLock);
	Relation index = index_open(catalog->name_index, AccessShareLock);
	TupleDesc desc = RelationGetDescr(relation);
	List *entries = NIL;
	NameData first;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	if (next != NULL)
		*next = NULL;
	namestrcpy(&first, start);
	ScanKeyInit(&key, (AttrNumber) catalog->name_column, BTGreaterEqualStrategyNumber, F_NAMEGE,
				NameGetDatum(&first));
	scan = systable_beginscan_ordered(relation, index, NULL, 1, &key);
	while ((row = systable_getnext_ordered(scan, ForwardScanDirection)) != NULL)
	{
		DqlEntry found = {0};
		bool isnull;

		CHECK_FOR_INTERRUPTS();
		found.name = NameStr(*DatumGetName(heap_getattr(row, catalog->name_column, desc, &isnull)));
		if (!fits(found.name, start))
		{
			if (next != NULL)
				*next = pstrdup(found.name);
			break;
		}
		if (catalog->schema_column != 0)
		{
			found.schema =
				DatumGetObjectId(heap_getattr(row, catalog->schema_column, desc, &isnull));
			if (!list_member_oid(schemas, found.schema))
				continue;
		}
		found.oid = DatumGetObjectId(heap_getattr(row, 1, desc, &isnull));
		if (catalog->accepts == NULL || catalog->accepts(row))
			entries = add_entry(entries, schemas, found);
	}
	systable_endscan_ordered(scan);
	index_close(index, AccessShareLock);
	table_close(relation, AccessShareLock);
	return entries;
}

List *
dql_search_prefix(const DqlCatalog *catalog, const List *schemas, const char *prefix)
{
	return scan_from(catalog, schemas, prefix, has_prefix, NULL);
}

List *
dql_search_names(const DqlCatalog *catalog, const List *schemas)
{
	List *names = NIL;
	List *entries = dql_search_prefix(catalog, schemas, "");
	ListCell *lc;

	dql_watch_all_relations();
	foreach(lc, entries)
		names = lappend(names, unconstify(char *, ((DqlEntry *) lfirst(lc))->name));
	return names;
}

/* The first way to case an ASCII name that does not sort before bound, or NULL. */
static char *
spelling_from(const char *name, const char *bound)
{
	char *spelling = asc_toupper(name, strlen(name));
	int lowerable = -1; /* the last letter that could still be made to sort later */
	int i;

	for (i = 0; name[i] != '\0'; i++)
	{
		unsigned char wanted = (unsigned char) bound[i];
		unsigned char upper = (unsigned char) spelling[i];
		unsigned char lower = pg_ascii_tolower(upper);

		if (lower < wanted)
			break;
		spelling[i] = (char) (upper < wanted ? lower : upper);
		if ((unsigned char) spelling[i] > wanted)
			return spelling;
		if (upper == wanted && lower != upper)
			lowerable = i;
	}
	if (name[i] == '\0' && bound[i] == '\0')
		return spelling;
	if (lowerable < 0)
		return NULL;

	spelling[lowerable] = (char) pg_ascii_tolower((unsigned char) name[lowerable]);
	for (i = lowerable + 1; name[i] != '\0'; i++)
		spelling[i] = (char) pg_ascii_toupper((unsigned char) name[i]);
	return spelling;
}

/*
 * Those that the name rule could accept.  The index is in byte order, so the search leaps
 * from each name that it meets to the next spelling, however many names lie between.
 */
static List *
entries_like(const DqlCatalog *catalog, const List *schemas, const char *name)
{
	const char *snake = dql_snake_case(name);
	const char *next = "";
	List *entries = NIL;

	if (!pg_is_ascii(name))
		return dql_search_prefix(catalog, schemas, "");
	if (strlen(name) >= NAMEDATALEN)
		return NIL;

	while (next != NULL && (next = spelling_from(name, next)) != NULL)
		entries = list_concat(entries, scan_from(catalog, schemas, next, is_same, &next));
	if (strlen(snake) > strlen(name) && strlen(snake) < NAMEDATALEN)
		entries = list_concat(entries, scan_from(catalog, schemas, snake, is_same, NULL));
	return entries;
}

DqlEntry *
dql_search(const DqlCatalog *catalog, const List *schemas, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	List *entries = entries_like(catalog, schemas, name.text);
	ListCell *lc;

	dql_watch_name(list_length(schemas) == 1 ? linitial_oid(schemas) : InvalidOid, name.text);
	foreach(lc, entries)
		dql_lookup_offer(&lookup, ((DqlEntry *) lfirst(lc))->name, lfirst(lc));
	return dql_lookup_finish(&lookup, catalog->what);
}

/* The rows of pg_depend or, given a class of dependents, only their oids. */
static List *
scan_dependencies(Oid class, Oid object, Oid dependent_class)
{
	Relation depend = table_open(DependRelationId, AccessShareLock);
	List *found = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(class));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(object));
	scan = systable_beginscan(depend, DependReferenceIndexId, true, NULL, 2, keys);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend form = (Form_pg_depend) GETSTRUCT(row);

		if (!OidIsValid(dependent_class))
			found = lappend(found, GETSTRUCT(heap_copytuple(row)));
		else if (form->classid == dependent_class)
			found = lappend_oid(found, form->objid);
	}
	systable_endscan(scan);
	table_close(depend, AccessShareLock);
	return found;
}

List *
dql_dependencies_on(Oid class, Oid object)
{
	return scan_dependencies(class, object, InvalidOid);
}

List *
dql_dependents(Oid class, Oid object, Oid dependent_class)
{
	List *found = scan_dependencies(class, object, dependent_class);

	list_sort(found, list_oid_cmp);
	list_deduplicate_oid(found);
	return found;
}

Oid
dql_schema_find(DqlName name)
{
	Oid schema = InvalidOid;
	DqlEntry *entry;

	if (strcmp(name.text, "pg_temp") == 0)
		return LookupExplicitNamespace(name.text, true);
	if (strlen(name.text) < NAMEDATALEN)
		schema = get_namespace_oid(name.text, true);
	if (OidIsValid(schema))
		return schema;
	entry = dql_search(&schema_catalog, NIL, name);
	return entry ? entry->oid : InvalidOid;
}

/* As in SQL, a routine in the temporary schema is found only by naming the schema. */
List *
dql_routine_schemas(Oid schema)
{
	List *schemas = dql_search_schemas(schema);
	Oid temporary;
	Oid toast;

	GetTempNamespaceState(&temporary, &toast);
	return OidIsValid(schema) ? schemas : list_delete_oid(schemas, temporary);
}

static bool
routine_exists(const List *schemas, const char *name)
{
	CatCList *routines = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	bool found = false;

	for (int i = 0; i < routines->n_members && !found; i++)
	{
		Form_pg_proc form = (Form_pg_proc) GETSTRUCT(&routines->members[i]->tuple);

		found = list_member_oid(schemas, form->pronamespace);
	}
	ReleaseSysCacheList(routines);
	return found;
}

const char *
dql_routine_find(Oid schema, DqlName name)
{
	List *schemas = dql_routine_schemas(schema);
	DqlEntry *entry;

	if (strlen(name.text) < NAMEDATALEN && routine_exists(schemas, name.text))
		return name.text;
	entry = dql_search(&routine_catalog, schemas, name);
	return entry ? entry->name : NULL;
}

List *
dql_routine_names(Oid schema)
{
	return dql_search_names(&routine_catalog, dql_routine_schemas(schema));
}
