/*
 * names.c
 *	  Finding types and abstract items: in the unit, in the catalogs and in std.
 *
 * An unqualified name is sought in its own module, then in std, then on
 * search_path.  The default module is search_path itself.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/model/search.h"
#include "dql/sema/coerce.h"
#include "dql/syntax/names.h"

/* Types of both sorts share their names. */
#define ANY_TYPE DQL_HOLDER_OBJECT_TYPE

/* The unit's index finds what it declares by schema and name, and what exists by oid alone. */
typedef struct IndexKey
{
	DqlHolderKind kind;
	Oid oid;
	NameData name; /* in snake_case */
} IndexKey;

typedef struct IndexEntry
{
	IndexKey key;
	void *item;
} IndexEntry;

static void **
index_entry(SdlUnit *unit, DqlHolderKind kind, Oid oid, const char *name)
{
	IndexKey key = {kind, oid};
	IndexEntry *entry;
	bool found;

	namestrcpy(&key.name, name ? dql_snake_case(name) : "");
	entry = hash_search(unit->index, &key, HASH_ENTER, &found);
	if (!found)
		entry->item = NULL;
	return &entry->item;
}

DqlHolderKind
dql_sdl_holder_kind(const SdlDecl *decl)
{
	switch (decl->kind)
	{
		case SDL_DECL_SCALAR:
			return DQL_HOLDER_SCALAR_TYPE;
		case SDL_DECL_OBJECT:
			return DQL_HOLDER_OBJECT_TYPE;
		case SDL_DECL_CONSTRAINT:
			return DQL_HOLDER_CONSTRAINT;
		case SDL_DECL_LINK:
			return DQL_HOLDER_ABSTRACT_LINK;
		case SDL_DECL_PROPERTY:
			return DQL_HOLDER_PROPERTY;
		case SDL_DECL_GLOBAL:
			return DQL_HOLDER_GLOBAL;
		case SDL_DECL_ALIAS:
			return DQL_HOLDER_ALIAS;
		case SDL_DECL_FUNCTION:
			return DQL_HOLDER_OVERLOADS;
		default:
			return DQL_HOLDER_ANNOTATION;
	}
}

static SdlAbstract *
new_abstract(DqlHolderKind kind, Oid schema, DqlName name)
{
	SdlAbstract *abstract = palloc0(sizeof(SdlAbstract));

	abstract->kind = kind;
	abstract->schema = schema;
	abstract->item.name = name;
	return abstract;
}

SdlUnit *
dql_sdl_unit(void)
{
	SdlUnit *unit = palloc0(sizeof(SdlUnit));
	HASHCTL control = {
		.keysize = sizeof(IndexKey), .entrysize = sizeof(IndexEntry), .hcxt = CurrentMemoryContext};
	List *library = dql_sdl_library();
	ListCell *lc;

	unit->schema = dql_schema_begin();
	unit->index = hash_create("sdl unit", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	foreach(lc, library)
	{
		const SdlDecl *decl = lfirst(lc);
		SdlAbstract *abstract =
			new_abstract(dql_sdl_holder_kind(decl), InvalidOid, dql_sdl_plain_name(decl->name));

		abstract->decl = decl;
		abstract->is_key = strcmp(decl->name.text, "key") == 0;
		unit->library = lappend(unit->library, abstract);
	}
	return unit;
}

/*
 * The schema of the module that a name gives or, failing that, stands in;
 * InvalidOid for the default module.  *missing says that there is none, as for std.
 */
Oid
dql_sdl_own_schema(SdlName name, bool *missing)
{
	const char *module = name.module ? name.module : name.home.module;
	Oid schema;

	*missing = false;
	if (module == NULL)
		return name.home.schema;
	if (strcmp(module, SDL_MODULE_DEFAULT) == 0)
		return InvalidOid;
	schema = strcmp(module, SDL_MODULE_STD) == 0 ? InvalidOid
												 : dql_schema_find((DqlName){module, name.pos});
	*missing = !OidIsValid(schema);
	return schema;
}

/*
 * A statement may rewrite the holder of any item that it reads, so two that meet
 * at one take turns rather than lose an update.
 */
static void
lock_item(Oid schema, const char *name)
{
	dql_lock_name(schema, psprintf("sdl %s", dql_snake_case(name)));
}

static char *
text_key(Oid schema, DqlHolderKind kind, const char *name)
{
	return psprintf("%u %s:%s", schema, (kind == DQL_HOLDER_SCALAR_TYPE ? ANY_TYPE : kind)->word,
					dql_snake_case(name));
}

/* Note what a text that is being migrated to declares, and where. */
void
dql_sdl_survey(SdlUnit *unit, const List *text)
{
	const ListCell *lc;

	foreach(lc, text)
	{
		SdlDecl *decl = lfirst(lc);
		bool missing;
		Oid schema = dql_sdl_own_schema(decl->name, &missing);

		if (missing || decl->kind == SDL_DECL_FUTURE)
			continue;
		if (decl->kind == SDL_DECL_MODULE || decl->kind == SDL_DECL_OBJECT ||
			decl->kind == SDL_DECL_SCALAR)
			unit->spoken_for =
				list_append_unique_oid(unit->spoken_for, dql_creation_schema(schema));
		if (decl->kind == SDL_DECL_MODULE)
			continue;
		*dql_map_slot(&unit->text, text_key(schema, dql_sdl_holder_kind(decl), decl->name.text)) =
			decl;
		if (decl->renamed_from.text != NULL)
			*dql_map_slot(&unit->text, text_key(schema, dql_sdl_holder_kind(decl),
												decl->renamed_from.text)) = decl;
	}
}

/* Is the migration going to remove this stored declaration?  Then the text cannot use it. */
bool
dql_sdl_is_leaving(SdlUnit *unit, const DqlHolder *holder)
{
	DqlTypeHome home = {holder->schema, .name = holder->name};

	if (unit->spoken_for == NIL)
		return false;
	if (OidIsValid(holder->subject))
		home = dql_type_home(holder->subject);
	return list_member_oid(unit->spoken_for, home.schema) &&
		   dql_map_get(unit->text, text_key(home.schema, holder->kind, home.name)) == NULL &&
		   dql_map_get(unit->text, text_key(InvalidOid, holder->kind, home.name)) == NULL;
}

/* Its holder may change while we wait, so that is read again. */
static SdlAbstract *
find_stored(SdlUnit *unit, DqlHolderKind kind, Oid schema, DqlName name)
{
	DqlHolder *holder = dql_holder_find(schema, kind, name);

	if (holder != NULL && *index_entry(unit, kind, holder->oid, NULL) == NULL)
	{
		lock_item(holder->schema, holder->name);
		holder = dql_holder_find(schema, kind, name);
	}
	return holder && !dql_sdl_is_leaving(unit, holder) ? dql_sdl_abstract_of(unit, holder) : NULL;
}

/* What the unit declares under a name, in one schema or on search_path. */
static void *
find_declared(SdlUnit *unit, DqlHolderKind kind, Oid schema, const char *name)
{
	List *schemas = dql_search_schemas(schema);
	ListCell *lc;

	foreach(lc, schemas)
	{
		void *item = *index_entry(unit, kind, lfirst_oid(lc), name);

		if (item != NULL)
			return item;
	}
	return NULL;
}

/* Any table, view or type of a user's, as the oid of its type. */
static Oid
find_existing_type(Oid schema, DqlName name)
{
	return schema == PG_CATALOG_NAMESPACE ? InvalidOid : dql_user_type_find(schema, name);
}

static void
bind_type(SdlType *type, Oid oid)
{
	DqlTypeHome home = dql_type_home(oid);
	Oid relid = get_typ_typrelid(oid);

	type->oid = oid;
	type->schema = home.schema;
	type->sql_name = home.name;
	type->scalar = !OidIsValid(relid) || get_rel_relkind(relid) == RELKIND_COMPOSITE_TYPE;
	type->table = type->scalar ? NULL : dql_table_open(relid);
}

/* A stranger can write one for any table, and would choose what its next declaration runs. */
DqlHolder *
dql_sdl_table_holder(Oid row_type)
{
	List *holders = dql_holders_of(row_type, DQL_HOLDER_OBJECT_TYPE);
	ListCell *lc;

	foreach(lc, holders)
	{
		DqlHolder *holder = lfirst(lc);

		if (has_privs_of_role(holder->owner, dql_type_home(row_type).owner) ||
			has_privs_of_role(holder->owner, GetUserId()))
			return holder;
	}
	return NULL;
}

/* The unit's one SdlType for a row type or any other.  dql_sdl_prepare reads the rest of it. */
SdlType *
dql_sdl_type_of(SdlUnit *unit, Oid oid)
{
	void **entry = index_entry(unit, ANY_TYPE, oid, NULL);
	SdlType *type = *entry;
	DqlTypeHome home;

	if (type != NULL)
		return type;

	/* Before any lock on the table, which the statement that we wait for may need. */
	home = dql_type_home(oid);
	if (home.schema != PG_CATALOG_NAMESPACE && dql_std_type_name(oid) == NULL)
		lock_item(home.schema, home.name);
	type = palloc0(sizeof(SdlType));
	bind_type(type, oid);
	if (!type->scalar)
		type->holder = dql_sdl_table_holder(oid);
	else if (get_typtype(oid) == TYPTYPE_DOMAIN || type_is_enum(oid))
		type->holder = dql_holder_of(oid, DQL_HOLDER_SCALAR_TYPE);
	type->item.name.text = type->holder ? type->holder->name : type->sql_name;
	return *entry = type;
}

void
dql_sdl_type_made(SdlUnit *unit, SdlType *type, Oid oid)
{
	bind_type(type, oid);
	type->key = NIL;
	*index_entry(unit, ANY_TYPE, oid, NULL) = type;
}

static void
check_unique(const SdlDecl *earlier, const SdlDecl *decl)
{
	if (earlier != NULL)
		dql_error(decl->name.pos, "validation/duplicate",
				  errmsg("%s \"%s\" is declared twice", dql_holder_word(dql_sdl_holder_kind(decl)),
						 decl->name.text));
}

static const char *
describe_existing(const SdlType *type)
{
	if (type->scalar)
		return "a scalar type";
	if (type->table->kind == RELKIND_VIEW || type->table->kind == RELKIND_MATVIEW)
		return "a view";
	return "a table";
}

/* The type that a declaration is marked as having been, if its new name is free; or InvalidOid. */
static Oid
follow_mark(const SdlDecl *decl, Oid schema)
{
	Oid old = decl->renamed_from.text ? find_existing_type(schema, decl->renamed_from) : InvalidOid;

	if (OidIsValid(old) && decl->kind == SDL_DECL_OBJECT && dql_table_of_type(old) != NULL)
		dql_sdl_rename_table(decl, schema, old);
	return old;
}

static void
register_type(SdlUnit *unit, const SdlDecl *decl, Oid schema)
{
	DqlName name = dql_sdl_plain_name(decl->name);
	const char *wanted = decl->kind == SDL_DECL_SCALAR ? "a scalar type" : "a table";
	Oid existing = find_existing_type(schema, name);
	bool renamed = !OidIsValid(existing);
	SdlType *type;

	if (renamed)
		existing = follow_mark(decl, schema);
	if (OidIsValid(existing))
	{
		type = dql_sdl_type_of(unit, existing);
		check_unique(type->decl, decl);
		if (strcmp(describe_existing(type), wanted) != 0)
			dql_sdl_conflict(name.pos, name.text, "kind", describe_existing(type), wanted);
		if (renamed)
			*index_entry(unit, ANY_TYPE, type->schema, name.text) = type;
		else if (type->holder != NULL &&
				 (!unit->schema->exact ||
				  dql_name_match(name.text, type->holder->name) != DQL_MATCH_NONE))
			name.text = type->holder->name;
	}
	else
	{
		void **entry;

		type = palloc0(sizeof(SdlType));
		type->scalar = decl->kind == SDL_DECL_SCALAR;
		type->schema = dql_creation_schema(schema);
		type->sql_name = dql_snake_case(name.text);
		type->created = type->whole = true;
		dql_check_name_length(type->sql_name, name.pos);
		if (dql_name_user(type->schema, type->sql_name) != NULL)
			dql_sdl_conflict(name.pos, name.text, "kind", "another kind of relation", wanted);

		entry = index_entry(unit, ANY_TYPE, type->schema, name.text);
		check_unique(*entry ? ((SdlType *) *entry)->decl : NULL, decl);
		*entry = type;
	}
	type->decl = decl;
	type->item.name = name;
	unit->types = lappend(unit->types, type);
}

SdlAbstract *
dql_sdl_abstract_of(SdlUnit *unit, DqlHolder *holder)
{
	void **entry = index_entry(unit, holder->kind, holder->oid, NULL);

	if (*entry == NULL)
	{
		SdlAbstract *abstract = new_abstract(holder->kind, holder->schema, (DqlName){holder->name});

		abstract->holder = holder;
		*entry = abstract;
	}
	return *entry;
}

static void
register_abstract(SdlUnit *unit, const SdlDecl *decl, Oid schema)
{
	DqlHolderKind kind = dql_sdl_holder_kind(decl);
	DqlName name = dql_sdl_plain_name(decl->name);
	SdlAbstract *abstract = find_stored(unit, kind, schema, name);

	if (abstract == NULL)
	{
		Oid home = dql_creation_schema(schema);
		void **entry = index_entry(unit, kind, home, name.text);

		if (*entry == NULL)
			*entry = new_abstract(kind, home, name);
		abstract = *entry;
	}
	check_unique(abstract->decl, decl);
	abstract->decl = decl;
	abstract->item.name.pos = name.pos;
	unit->abstracts = lappend(unit->abstracts, abstract);
}

/* Enter a declaration in the unit.  Its module's schema must exist. */
void
dql_sdl_register(SdlUnit *unit, const SdlDecl *decl)
{
	bool missing;
	Oid schema = dql_sdl_own_schema(decl->name, &missing);

	dql_check_name_length(dql_holder_function_name(dql_sdl_holder_kind(decl), decl->name.text),
						  decl->name.pos);
	lock_item(dql_creation_schema(schema), decl->name.text);
	if (decl->kind == SDL_DECL_SCALAR || decl->kind == SDL_DECL_OBJECT)
		register_type(unit, decl, schema);
	else if (dql_sdl_is_definition(decl))
		dql_sdl_register_definition(unit, decl);
	else
		register_abstract(unit, decl, schema);
}

static SdlType *
find_type_in(SdlUnit *unit, Oid schema, DqlName name)
{
	SdlType *type = find_declared(unit, ANY_TYPE, schema, name.text);
	Oid oid = type ? InvalidOid : find_existing_type(schema, name);

	if (!OidIsValid(oid))
		return type;
	type = dql_sdl_type_of(unit, oid);

	/* An adopted table will still be there. */
	return type->decl == NULL && type->holder != NULL && dql_sdl_is_leaving(unit, type->holder) &&
				   dql_find_part(type->holder->parts, DQL_PART_TABLE, "", "", "") != NULL
			   ? NULL
			   : type;
}

/* A user's type, or NULL. */
SdlType *
dql_sdl_find_type(SdlUnit *unit, SdlName name)
{
	bool missing;
	Oid schema = dql_sdl_own_schema(name, &missing);
	SdlType *type = missing ? NULL : find_type_in(unit, schema, dql_sdl_plain_name(name));

	if (type == NULL && name.module == NULL && OidIsValid(schema))
		type = find_type_in(unit, InvalidOid, dql_sdl_plain_name(name));
	return type;
}

static const char *
written(SdlName name)
{
	return dql_source_slice(name.pos.source, name.pos.offset, name.end);
}

SdlType *
dql_sdl_get_type(SdlUnit *unit, SdlName name)
{
	SdlType *type = dql_sdl_find_type(unit, name);
	List *names = dql_std_type_names();
	bool missing;
	ListCell *lc;

	if (type != NULL)
		return type;
	foreach(lc, unit->types)
		names = lappend(names, pstrdup(((SdlType *) lfirst(lc))->item.name.text));
	names = list_concat(names, dql_type_names(dql_sdl_own_schema(name, &missing)));
	dql_error(
		name.pos, "resolution/type_not_found", errmsg("type \"%s\" does not exist", written(name)),
		dql_errhint_nearest(
			name.module && dql_sdl_std_name(name) ? dql_sdl_std_name(name) : name.text, names));
}

static Oid
resolve_collection(SdlUnit *unit, const SdlTypeName *name, int32 *typmod)
{
	const char *word = dql_sdl_std_name(name->name) ? name->name.text : "";
	bool array = pg_strcasecmp(word, "array") == 0;
	bool multirange = pg_strcasecmp(word, "multirange") == 0;
	SdlTypeRef element;
	Oid type = InvalidOid;

	if (!array && !multirange && pg_strcasecmp(word, "range") != 0)
		dql_error(name->name.pos, "validation/type",
				  errmsg("type \"%s\" takes no element type", written(name->name)),
				  errhint("Only array, range and multirange do; an enum needs a scalar type."));

	element = dql_sdl_resolve_type(unit, name->element);
	if (element.object == NULL && !array)
		type = dql_std_range_type(element.scalar, multirange);
	else if (element.object == NULL && !type_is_array_domain(element.scalar))
		type = get_array_type(element.scalar);
	*typmod = array ? element.typmod : 0;
	if (!OidIsValid(type))
		dql_sdl_refuse(
			name->name.pos, "type",
			psprintf("type %s<%s>", word, dql_sdl_pointer_type(element.scalar, element.object)));
	return type;
}

/* pg::inet, unless the user has a module of that name. */
bool
dql_sdl_is_sql_type(SdlUnit *unit, const SdlTypeName *name)
{
	return name->spelled_out ||
		   (name->element == NULL && name->name.module != NULL &&
			strcmp(name->name.module, "pg") == 0 && dql_sdl_find_type(unit, name->name) == NULL);
}

static SdlTypeRef
resolve_sql_type(const SdlTypeName *name)
{
	StringInfo sql = makeStringInfo();
	SdlTypeRef type = {0};
	ListCell *lc;

	appendStringInfoString(sql, name->name.text);
	foreach(lc, name->modifiers)
		appendStringInfo(sql, "%c%d", foreach_current_index(lc) == 0 ? '(' : ',', lfirst_int(lc));
	if (name->modifiers != NIL)
		appendStringInfoChar(sql, ')');
	type.scalar = dql_named_type((DqlName){sql->data, name->name.pos}, &type.typmod);
	type.typmod = dql_wanted_typmod(type.typmod);
	return type;
}

/* A scalar type that the unit declares is made now, if it has not been. */
SdlTypeRef
dql_sdl_resolve_type(SdlUnit *unit, const SdlTypeName *name)
{
	int32 typmod = 0;
	Oid standard =
		name->element ? resolve_collection(unit, name, &typmod) : dql_sdl_std_type(name->name);
	SdlTypeRef vector;
	SdlType *type;

	check_stack_depth();
	if (name->fields != NIL)
		standard = dql_sdl_resolve_tuple(unit, name);
	if (dql_sdl_vector_type(name, &vector))
		return vector;
	if (dql_sdl_is_sql_type(unit, name))
		return resolve_sql_type(name);
	if (name->modifiers != NIL)
		dql_error(name->name.pos, "validation/type",
				  errmsg("type \"%s\" takes no modifiers", written(name->name)));
	if (OidIsValid(standard))
		return (SdlTypeRef){.scalar = standard, .typmod = typmod};
	if (dql_sdl_names_object(unit, name->name))
		dql_sdl_refuse(name->name.pos, "type", "a link to any object");

	type = dql_sdl_get_type(unit, name->name);
	if (!type->scalar)
		return (SdlTypeRef){.object = type};
	if (type->decl != NULL)
		dql_sdl_declare_scalar(unit, type);
	return (SdlTypeRef){.scalar = type->oid};
}

/* Is it this name of std's, with no user's type to hide it? */
bool
dql_sdl_names_std(SdlUnit *unit, SdlName name, const char *wanted)
{
	const char *standard = dql_sdl_std_name(name);

	return standard != NULL && strcmp(standard, wanted) == 0 &&
		   dql_sdl_find_type(unit, name) == NULL;
}

bool
dql_sdl_names_object(SdlUnit *unit, SdlName name)
{
	return dql_sdl_names_std(unit, name, "Object") || dql_sdl_names_std(unit, name, "BaseObject");
}

static SdlAbstract *
find_abstract_in(SdlUnit *unit, DqlHolderKind kind, Oid schema, DqlName name)
{
	SdlAbstract *abstract = find_declared(unit, kind, schema, name.text);

	return abstract ? abstract : find_stored(unit, kind, schema, name);
}

static SdlAbstract *
find_in_library(SdlUnit *unit, DqlHolderKind kind, SdlName name)
{
	const char *wanted = dql_sdl_std_name(name);
	ListCell *lc;

	foreach(lc, unit->library)
	{
		SdlAbstract *abstract = lfirst(lc);

		if (wanted != NULL && abstract->kind == kind &&
			dql_name_match(wanted, abstract->item.name.text) != DQL_MATCH_NONE)
			return abstract;
	}
	return NULL;
}

/* Prepared; NULL if there is none. */
SdlAbstract *
dql_sdl_find_abstract(SdlUnit *unit, DqlHolderKind kind, SdlName name)
{
	bool missing;
	Oid schema = dql_sdl_own_schema(name, &missing);
	DqlName plain = dql_sdl_plain_name(name);
	SdlAbstract *abstract = missing ? NULL : find_abstract_in(unit, kind, schema, plain);

	if (abstract == NULL)
		abstract = find_in_library(unit, kind, name);
	/* Unlike the rest of std, "key" is hidden by a user's on search_path too. */
	if ((abstract == NULL || abstract->is_key) && name.module == NULL && OidIsValid(schema))
	{
		SdlAbstract *users = find_abstract_in(unit, kind, InvalidOid, plain);

		abstract = users ? users : abstract;
	}

	/* An annotation has nothing to inherit, and may well annotate itself. */
	if (abstract != NULL && kind != DQL_HOLDER_ANNOTATION)
		dql_sdl_prepare_abstract(unit, abstract);
	return abstract;
}

SdlAbstract *
dql_sdl_get_abstract(SdlUnit *unit, DqlHolderKind kind, SdlName name)
{
	SdlAbstract *abstract = dql_sdl_find_abstract(unit, kind, name);
	const char *word = dql_holder_word(kind);
	List *names = NIL;
	List *others;
	bool missing;
	ListCell *lc;

	if (abstract != NULL)
		return abstract;
	others = list_concat_copy(unit->abstracts, unit->library);
	foreach(lc, others)
	{
		abstract = lfirst(lc);
		if (abstract->kind == kind)
			names = lappend(names, pstrdup(abstract->item.name.text));
	}
	others = dql_holders(dql_sdl_own_schema(name, &missing), kind);
	foreach(lc, others)
		names = lappend(names, pstrdup(((DqlHolder *) lfirst(lc))->name));

	dql_error(name.pos,
			  kind == DQL_HOLDER_CONSTRAINT || kind == DQL_HOLDER_ANNOTATION
				  ? psprintf("resolution/%s_not_found", word)
				  : "resolution/type_not_found",
			  errmsg("abstract %s \"%s\" does not exist", word, written(name)),
			  dql_errhint_nearest(name.text, names));
}
