/*
 * export.c
 *	  What a schema holds, in order, with a remark for whatever sdl cannot say.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/lang/sdl/export/export.h"
#include "dql/model/family.h"
#include "dql/model/search.h"
#include "dql/syntax/names.h"

static void
parse_name(void *name)
{
	(void) dql_sdl_parse_text(psprintf("type %s;", dql_sdl_quote_name(name)), (SdlHome){0});
}

bool
dql_sdl_can_name(const char *name)
{
	if (name[0] != '_' && dql_sdl_quote_name(name) == name)
		return true;
	return strchr(name, '`') == NULL &&
		   dql_attempt(parse_name, unconstify(char *, name), true) == NULL;
}

/* A table or view that a declaration made to serve its type. */
static bool
is_side_table(Oid relid)
{
	const char *name = get_rel_name(relid);

	for (const char *end = strstr(name, "__"); end != NULL; end = strstr(end + 1, "__"))
	{
		const DqlTable *table =
			dql_table_named(get_rel_namespace(relid), pnstrdup(name, end - name));
		const DqlHolder *holder = table ? dql_sdl_table_holder(table->row_type) : NULL;

		if (holder != NULL && dql_find_part(holder->parts, DQL_PART_TABLE, name, NULL, NULL))
			return true;
	}
	return false;
}

/* Can it be declared as an object type or a scalar type? */
bool
dql_sdl_is_exportable(Oid type)
{
	Oid relid = get_typ_typrelid(type);
	const char *name = dql_type_home(type).name;

	if (!dql_sdl_can_name(name) ||
		strlen(dql_holder_function_name(
			OidIsValid(relid) ? DQL_HOLDER_OBJECT_TYPE : DQL_HOLDER_SCALAR_TYPE, name)) >=
			NAMEDATALEN)
		return false;
	if (!OidIsValid(relid))
		return get_typtype(type) == TYPTYPE_DOMAIN ||
			   (type_is_enum(type) && dql_enum_labels(type) != NIL);
	return (get_rel_relkind(relid) == RELKIND_RELATION ||
			get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE) &&
		   !get_rel_relispartition(relid) && !is_side_table(relid);
}

static ObjectAddress
address_of(Oid type)
{
	Oid relid = get_typ_typrelid(type);

	return OidIsValid(relid) && get_rel_relkind(relid) != RELKIND_COMPOSITE_TYPE
			   ? (ObjectAddress){RelationRelationId, relid}
			   : (ObjectAddress){TypeRelationId, type};
}

/* Does it come with something else: an extension, another type or a declaration? */
static bool
is_incidental(Oid type)
{
	ObjectAddress address = address_of(type);

	return OidIsValid(getExtensionOfObject(address.classId, address.objectId)) ||
		   dql_sdl_tuple_type_name(type, InvalidOid) != NULL ||
		   dql_holder_of(type, DQL_HOLDER_ALIAS) != NULL ||
		   (address.classId == RelationRelationId && is_side_table(address.objectId));
}

static int
compare_types(const ListCell *a, const ListCell *b)
{
	const FormData_pg_type *first = lfirst(a);
	const FormData_pg_type *second = lfirst(b);

	if (OidIsValid(first->typrelid) != OidIsValid(second->typrelid))
		return OidIsValid(first->typrelid) ? 1 : -1;
	return strcmp(NameStr(first->typname), NameStr(second->typname));
}

/* The pg_type rows of its tables, views and other types; scalar types first, then by name. */
static List *
types_in(Oid schema)
{
	Relation types = table_open(TypeRelationId, AccessShareLock);
	List *found = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_type_typnamespace, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(schema));
	scan = systable_beginscan(types, InvalidOid, false, NULL, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_type form = (Form_pg_type) GETSTRUCT(row);

		CHECK_FOR_INTERRUPTS();
		if (!IsTrueArrayType(form) && form->typtype != TYPTYPE_MULTIRANGE)
			found = lappend(found, GETSTRUCT(heap_copytuple(row)));
	}
	systable_endscan(scan);
	table_close(types, AccessShareLock);
	list_sort(found, compare_types);
	return found;
}

/* PlaylistTrack for playlist_track, if that both finds and would make the same table. */
static const char *
declared_name(const SdlType *type)
{
	StringInfo name = makeStringInfo();

	for (const char *c = type->sql_name; *c != '\0'; c++)
	{
		if (*c != '_')
			appendStringInfoChar(name, c == type->sql_name || c[-1] == '_'
										   ? (char) pg_ascii_toupper((unsigned char) *c)
										   : *c);
	}
	if (strcmp(dql_snake_case(name->data), type->sql_name) == 0 &&
		dql_user_type_find(type->schema, (DqlName){name->data}) == type->oid)
		return name->data;
	return type->sql_name;
}

static void
remark_on_table(SdlExported *e)
{
	const DqlTable *table = e->type->table;
	ListCell *lc;

	if (table->key == NIL)
		dql_sdl_remark(e, "it has no primary key");
	if (table->kind == RELKIND_PARTITIONED_TABLE)
		dql_sdl_remark(e, "it is partitioned");
	if (get_rel_persistence(table->oid) == RELPERSISTENCE_UNLOGGED)
		dql_sdl_remark(e, "it is unlogged");
	if (table->row_security && !dql_sdl_find_part(e->type, DQL_PART_ROW_SECURITY, "", NULL))
		dql_sdl_remark(e, "it has row security");
	if (!e->type->adopted)
		return;
	foreach(lc, e->present->pending.parents)
		dql_sdl_remark(e, "it inherits from %s", get_rel_name(lfirst_oid(lc)));
}

static void
export_type(SdlExported *e, const FormData_pg_type *form)
{
	SdlType *type = e->type;
	DqlMigration *m = e->unit->schema->migration;

	dql_sdl_prepare(e->unit, type);
	if (type->holder == NULL ||
		dql_name_match(type->item.name.text, type->sql_name) == DQL_MATCH_NONE)
		type->item.name.text = declared_name(type);
	if (strcmp(dql_snake_case(type->sql_name), type->sql_name) != 0)
		dql_sdl_remark(e, "its name is not in snake_case");
	type->item.notes = dql_sdl_describe_with(
		e->unit, type->item.notes,
		dql_object_comment(type->scalar ? dql_type_object(type->oid)
										: dql_relation_object(type->table->oid)));
	if (form->typtype == TYPTYPE_ENUM)
		return;
	e->present =
		type->scalar ? dql_present_domain(m, type->oid) : dql_present_table(m, type->table->oid);
	if (form->typnotnull)
		dql_sdl_remark(e, "it is NOT NULL");
	if (type->scalar && !type->sequence && get_typdefault(type->oid) != NULL &&
		get_typdefault(form->typbasetype) == NULL)
		dql_sdl_remark(e, "it has the default %s",
					   dql_deparse(e->present, get_typdefault(type->oid)));
	if (!type->scalar)
	{
		remark_on_table(e);
		dql_sdl_export_columns(e);
		dql_sdl_export_values(e);
	}
	dql_sdl_export_parts(e);
}

/* A line break in a name or a literal would end the comment. */
static void
write_remarks(StringInfo out, const char *heading, const List *remarks)
{
	const ListCell *lc;

	if (remarks != NIL)
		appendStringInfo(out, "# %s\n", heading);
	foreach(lc, remarks)
	{
		char *remark = lfirst(lc);

		for (char *c = strpbrk(remark, "\r\n"); c != NULL; c = strpbrk(c, "\r\n"))
			*c = ' ';
		appendStringInfo(out, "#   %s\n", remark);
	}
}

static int
compare_holders(const ListCell *a, const ListCell *b)
{
	const DqlHolder *first = lfirst(a);
	const DqlHolder *second = lfirst(b);

	return first->kind != second->kind ? strcmp(first->kind->word, second->kind->word)
									   : strcmp(first->name, second->name);
}

/* Abstract items, globals, aliases and functions, which only their holders know. */
static void
write_definitions(StringInfo out, Oid schema)
{
	List *holders = dql_definitions(schema);
	ListCell *lc;

	foreach(lc, holders)
	{
		DqlHolderKind kind = ((DqlHolder *) lfirst(lc))->kind;

		if (!dql_same_notation(kind, DQL_HOLDER_OBJECT_TYPE) || kind == DQL_HOLDER_OBJECT_TYPE ||
			kind == DQL_HOLDER_SCALAR_TYPE)
			holders = foreach_delete_current(holders, lc);
	}
	list_sort(holders, compare_holders);
	foreach(lc, holders)
		appendStringInfo(out, "%s\n\n", pchomp(((DqlHolder *) lfirst(lc))->source));
}

char *
dql_sdl_export(Oid schema)
{
	SdlUnit *unit = dql_sdl_unit();
	bool is_current = list_length(fetch_search_path(false)) > 0 &&
					  linitial_oid(fetch_search_path(false)) == schema;
	StringInfo out = makeStringInfo();
	List *exported = NIL;
	List *others = NIL;
	ListCell *lc;

	unit->exporting = true;
	foreach(lc, types_in(schema))
	{
		const FormData_pg_type *form = lfirst(lc);
		ObjectAddress address = address_of(form->oid);
		SdlExported *e;

		CHECK_FOR_INTERRUPTS();
		if (is_incidental(form->oid))
			continue;
		if (!dql_sdl_is_exportable(form->oid))
		{
			others = lappend(others, getObjectDescription(&address, false));
			continue;
		}
		e = palloc(sizeof(SdlExported));
		*e = (SdlExported){unit, dql_sdl_type_of(unit, form->oid)};
		export_type(e, form);
		exported = lappend(exported, e);
	}

	if (!is_current)
		appendStringInfo(out, "module %s {\n\n", dql_sdl_quote_name(get_namespace_name(schema)));
	write_definitions(out, schema);
	foreach(lc, exported)
	{
		const SdlExported *e = lfirst(lc);

		write_remarks(out, "Not said in this declaration:", e->remarks);
		appendStringInfo(out, "%s\n", dql_sdl_print_type(unit, e->type));
	}
	write_remarks(out, "Not declared here:", others);
	if (!is_current)
		appendStringInfoString(out, "}\n");
	else if (others == NIL && out->len > 0)
		out->data[--out->len] = '\0';
	return out->data;
}
