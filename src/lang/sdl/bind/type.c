/*
 * type.c
 *	  A type's declaration: what is stored, what is added, and its place in a family.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/schema.h"
#include "dql/model/family.h"

static const char *
type_names(const List *types)
{
	StringInfoData names;
	const ListCell *lc;

	initStringInfo(&names);
	foreach(lc, types)
		appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
						 ((SdlType *) lfirst(lc))->item.name.text);
	return types ? names.data : "none";
}

/* The types with these oids that a declaration made, or at least holds. */
static List *
declared_types(SdlUnit *unit, const List *oids)
{
	List *types = NIL;
	const ListCell *lc;

	foreach(lc, oids)
	{
		SdlType *type = dql_sdl_type_of(unit, lfirst_oid(lc));

		if (type->holder != NULL || type->decl != NULL)
			types = lappend(types, type);
	}
	return types;
}

/* The direct ones that exist, and are to stay. */
static List *
stored_subtypes(SdlUnit *unit, const SdlType *type)
{
	List *subtypes = NIL;
	ListCell *lc;

	if (OidIsValid(type->oid) && (type->scalar || !type->adopted))
		subtypes = declared_types(unit, dql_direct_subtypes(type->oid));
	foreach(lc, subtypes)
	{
		const SdlType *subtype = lfirst(lc);

		if (subtype->decl == NULL && dql_sdl_is_leaving(unit, subtype->holder))
			subtypes = foreach_delete_current(subtypes, lc);
	}
	return subtypes;
}

/* Those that follow the type.  In a migration, one that the text has speaks for itself. */
List *
dql_sdl_subtypes(SdlUnit *unit, const SdlType *type)
{
	List *subtypes = stored_subtypes(unit, type);
	ListCell *lc;

	foreach(lc, subtypes)
	{
		if (list_member_oid(unit->spoken_for, ((SdlType *) lfirst(lc))->schema))
			subtypes = foreach_delete_current(subtypes, lc);
	}
	return subtypes;
}

bool
dql_sdl_is_extended(SdlUnit *unit, const SdlType *type)
{
	ListCell *lc;

	foreach(lc, stored_subtypes(unit, type))
	{
		if (((SdlType *) lfirst(lc))->decl == NULL)
			return true;
	}
	return type->extended;
}

static void
refuse_adopted(const SdlType *type, DqlPos pos)
{
	if (type->adopted)
		dql_error(pos, "limitation/adopted_inheritance",
				  errmsg("adopted table \"%s\" cannot be a parent or a subtype", type->sql_name));
}

static List *
resolve_parents(SdlUnit *unit, SdlType *type)
{
	List *parents = NIL;
	ListCell *lc;

	foreach(lc, type->decl->bases)
	{
		SdlName name = *(SdlName *) lfirst(lc);
		SdlType *parent;

		if (dql_sdl_names_object(unit, name))
			continue;
		parent = OidIsValid(dql_sdl_std_type(name)) ? NULL : dql_sdl_get_type(unit, name);
		if (parent == NULL || parent->scalar)
			dql_error(name.pos, "validation/type",
					  errmsg("an object type cannot extend the scalar type \"%s\"", name.text));
		if (list_member_ptr(parents, parent))
			dql_error(name.pos, "validation/duplicate",
					  errmsg("\"%s\" is extended twice", name.text));
		dql_sdl_read_type(unit, parent);
		refuse_adopted(parent, name.pos);
		refuse_adopted(type, name.pos);
		parents = lappend(parents, parent);
	}
	return parents;
}

static void
add_parents(SdlUnit *unit, SdlType *type)
{
	List *parents = resolve_parents(unit, type);
	bool same = list_length(parents) == list_length(type->parents);
	DqlName name = type->item.name;

	for (int i = 0; same && i < list_length(parents); i++)
		same = list_nth(parents, i) == list_nth(type->parents, i);
	if (type->whole)
		type->parents = parents;
	else if (parents != NIL && !same)
		dql_sdl_conflict(name.pos, name.text, "parents", type_names(type->parents),
						 type_names(parents));
}

static void
add_declaration(SdlUnit *unit, SdlType *type)
{
	const SdlDecl *decl = type->decl;
	SdlItem given = dql_sdl_resolve_item(unit, decl, true);

	if (!type->scalar)
		add_parents(unit, type);
	if (type->whole)
		type->abstract = decl->abstract;
	else if (decl->abstract && !type->abstract)
		dql_sdl_conflict(decl->pos, type->item.name.text, "kind", "concrete", "abstract");
	type->item.kind = decl->kind;
	dql_sdl_merge(unit, &type->item, &given);
}

static bool
has_changed_base(const SdlItem *pointer)
{
	ListCell *lc;

	foreach(lc, pointer->bases)
	{
		if (((SdlAbstract *) lfirst(lc))->changed)
			return true;
	}
	foreach(lc, pointer->members)
	{
		if (has_changed_base(lfirst(lc)))
			return true;
	}
	return false;
}

void
dql_sdl_read_type(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	if (type->reading == SDL_DONE)
		return;
	if (type->reading == SDL_UNDER_WAY)
		dql_error(type->item.name.pos, "validation/cycle",
				  errmsg("type \"%s\" extends itself", type->item.name.text));
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	type->reading = SDL_UNDER_WAY;

	type->whole |= unit->schema->exact && type->decl != NULL;
	if (!type->created)
		dql_sdl_recall_parts(type);
	if (!type->whole)
		dql_sdl_recall(unit, type);
	if (type->scalar || (!type->whole && !type->adopted))
		type->parents = declared_types(unit, dql_direct_supertypes(type->oid));
	if (type->decl != NULL)
		add_declaration(unit, type);

	foreach(lc, type->item.members)
	{
		SdlItem *member = lfirst(lc);

		if (member->fresh || has_changed_base(member))
			dql_sdl_copy_bases(member, true);
	}
	foreach(lc, type->parents)
	{
		SdlType *parent = lfirst(lc);

		dql_sdl_read_type(unit, parent);
		parent->extended = true;
		type->ancestors = type->ancestors
							  ? list_concat_unique_ptr(type->ancestors, parent->ancestors)
							  : list_copy(parent->ancestors);
		type->ancestors = list_append_unique_ptr(type->ancestors, parent);
	}
	type->reading = SDL_DONE;
}

/* Work out all that a type has, its own and inherited.  This changes nothing in the database. */
void
dql_sdl_prepare(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	if (type->prepared)
		return;
	check_stack_depth();
	dql_sdl_read_type(unit, type);
	foreach(lc, type->parents)
		dql_sdl_prepare(unit, lfirst(lc));

	/* A stored subtype follows a type that is being migrated in all things. */
	type->whole |= unit->schema->exact && type->touched;
	dql_sdl_settle_key(unit, type);
	dql_sdl_build_slots(unit, type);
	dql_sdl_apply_rules(unit, type);
	type->prepared = true;
}

bool
dql_sdl_is_a(SdlUnit *unit, SdlType *type, const SdlType *ancestor)
{
	if (type == ancestor)
		return true;
	dql_sdl_read_type(unit, type);
	return list_member_ptr(type->ancestors, ancestor);
}

/* The name of the table or view that holds a member's values. */
const char *
dql_sdl_side_name(const SdlType *type, const char *member)
{
	return psprintf("%s__%s", type->sql_name, member);
}

DqlPart *
dql_sdl_find_part(const SdlType *type, DqlPartKind kind, const char *table, const char *key)
{
	bool current = type->declaration != NULL && type->declaration->recalled;

	return dql_find_part(current ? type->declaration->parts : type->parts, kind, table, NULL, key);
}

/* Version 0.1.0 did not list columns, but then all those of its own tables count. */
bool
dql_sdl_made_column(const SdlType *type, const char *table, const char *column)
{
	return dql_find_part(type->parts, DQL_PART_COLUMN, table, column, NULL) != NULL ||
		   (!type->adopted &&
			dql_find_part(type->parts, DQL_PART_MANIFEST, "", NULL, NULL) == NULL);
}
