/*
 * unit.c
 *	  Describing a run of declarations, in the rounds that binding needs.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/acl.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"

static void
declare_module(SdlUnit *unit, const SdlDecl *decl)
{
	const char *module = decl->name.module;
	Oid schema = InvalidOid;

	if (module != NULL && strcmp(module, SDL_MODULE_STD) == 0)
		dql_error(decl->name.pos, "validation/conflict",
				  errmsg("nothing can be declared in module std"));
	if (module != NULL && strcmp(module, SDL_MODULE_DEFAULT) != 0)
		schema = dql_declare_schema((DqlName){module, decl->name.pos}, false, NULL);
	if (decl->kind == SDL_DECL_MODULE && unit->schema->exact)
		dql_declare_scope(unit->schema, DQL_HOLDER_OBJECT_TYPE, dql_creation_schema(schema));
}

static void
register_all(SdlUnit *unit, const List *decls)
{
	const ListCell *lc;

	foreach(lc, decls)
	{
		const SdlDecl *decl = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (decl->kind == SDL_DECL_FUTURE)
		{
			ereport(NOTICE, errmsg("\"using future %s\" has no effect", decl->name.text));
			continue;
		}
		declare_module(unit, decl);
		if (decl->kind != SDL_DECL_MODULE)
			dql_sdl_register(unit, decl);
	}
}

static List *
add_family(SdlUnit *unit, List *family, SdlType *type)
{
	List *subtypes;
	ListCell *lc;

	check_stack_depth();
	dql_sdl_prepare(unit, type);
	if (list_member_ptr(family, type))
		return family;
	family = lappend(family, type);
	subtypes = dql_sdl_subtypes(unit, type);
	foreach(lc, subtypes)
		family = add_family(unit, family, lfirst(lc));
	return family;
}

/* A type and its subtypes at any depth, as far as their tables exist; all prepared. */
List *
dql_sdl_family(SdlUnit *unit, SdlType *type)
{
	List *family = add_family(unit, NIL, type);
	ListCell *lc;

	/* A migration's text, and not the catalogs, says what its own types extend. */
	foreach(lc, unit->touched)
	{
		SdlType *other = lfirst(lc);

		if (other->table != NULL && list_member_ptr(other->ancestors, type))
			family = list_append_unique_ptr(family, other);
	}
	return family;
}

/* Note that the unit may change a type, and so its subtypes. */
void
dql_sdl_touch(SdlUnit *unit, SdlType *type)
{
	List *subtypes;
	ListCell *lc;

	if (type->touched)
		return;
	check_stack_depth();
	type->touched = true;
	dql_sdl_prepare(unit, type);
	unit->touched = lappend(unit->touched, type);
	subtypes = dql_sdl_subtypes(unit, type);
	foreach(lc, subtypes)
		dql_sdl_touch(unit, lfirst(lc));
}

/* The holders of sdl that may name an item: a cheap first sieve. */
List *
dql_sdl_mentions(const char *name)
{
	List *holders = dql_definitions(InvalidOid);
	List *found = NIL;
	ListCell *lc;

	foreach(lc, holders)
	{
		DqlHolder *holder = lfirst(lc);

		if (holder->kind != DQL_HOLDER_NONE && strcmp(holder->kind->notation, "sdl") == 0 &&
			holder->kind != DQL_HOLDER_ANNOTATION && strstr(holder->source, name) != NULL)
			found = lappend(found, holder);
	}
	return found;
}

static void
touch_if_owned(SdlUnit *unit, Oid oid)
{
	if (has_privs_of_role(GetUserId(), dql_type_home(oid).owner) &&
		dql_sdl_type_of(unit, oid)->holder != NULL &&
		!list_member_oid(unit->spoken_for, dql_type_home(oid).schema))
		dql_sdl_touch(unit, dql_sdl_type_of(unit, oid));
}

/* What has changed, by name, reaches all that uses it and is the caller's to alter. */
static void
touch_users(SdlUnit *unit, List *changed)
{
	for (int i = 0; i < list_length(changed); i++)
	{
		List *holders = dql_sdl_mentions(list_nth(changed, i));
		ListCell *lc;

		foreach(lc, holders)
		{
			DqlHolder *holder = lfirst(lc);
			bool follows = false;

			if (dql_sdl_holds_definition(holder->kind))
				follows = dql_sdl_touch_definition(unit, holder);
			else if (OidIsValid(holder->subject))
				touch_if_owned(unit, holder->subject);
			else
			{
				SdlAbstract *abstract = dql_sdl_abstract_of(unit, holder);

				dql_sdl_prepare_abstract(unit, abstract);
				follows = abstract->changed;
			}
			if (follows && !dql_has_string(changed, holder->name))
				changed = lappend(changed, pstrdup(holder->name));
		}
	}
}

/* Returns the names of those that have changed. */
static List *
declare_abstracts(SdlUnit *unit)
{
	List *changed = NIL;
	ListCell *lc;

	foreach(lc, unit->abstracts)
	{
		SdlAbstract *abstract = lfirst(lc);
		DqlDeclaration *wanted;

		dql_sdl_prepare_abstract(unit, abstract);
		dql_sdl_check_abstract(unit, abstract);
		wanted = dql_want(unit->schema, abstract->kind, abstract->item.name);
		wanted->holder.schema = abstract->schema;
		wanted->holder.source = dql_sdl_print_abstract(unit, abstract);
		wanted->holder.comment = dql_sdl_fresh_comment(abstract->item.notes, true);
		if (abstract->changed)
			changed = lappend(changed, pstrdup(abstract->item.name.text));
	}
	return changed;
}

/* Scalar types first, since a domain cannot gain a check once an array column uses it. */
static int
compare_types(const ListCell *a, const ListCell *b)
{
	const SdlType *first = lfirst(a);
	const SdlType *second = lfirst(b);

	if (first->scalar != second->scalar)
		return first->scalar ? -1 : 1;
	if (list_length(first->ancestors) != list_length(second->ancestors))
		return list_length(first->ancestors) - list_length(second->ancestors);
	return strcmp(first->sql_name, second->sql_name);
}

/* Parents first. */
void
dql_sdl_sort_touched(SdlUnit *unit)
{
	list_sort(unit->touched, compare_types);
}

static void
want_key_tables(SdlUnit *unit, const List *objects)
{
	const ListCell *lc;
	ListCell *inner;
	ListCell *target;

	foreach(lc, objects)
	{
		foreach(inner, ((SdlType *) lfirst(lc))->slots)
		{
			const SdlSlot *slot = lfirst(inner);

			if (!slot->fresh)
				continue;
			foreach(target, slot->targets)
				dql_sdl_want_keys(unit, lfirst(target), true);
		}
	}
	foreach(lc, objects)
	{
		SdlType *type = lfirst(lc);

		dql_sdl_want_keys(unit, type, false);
		foreach(inner, type->ancestors)
			dql_sdl_want_keys(unit, lfirst(inner), false);
	}
}

static void
declare_views(SdlUnit *unit, const SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->slots)
	{
		SdlSlot *slot = lfirst(lc);

		if (slot->form == SDL_FORM_VIEW && slot->origin == slot)
		{
			const DqlTable *view = dql_sdl_declare_view(unit, slot);

			if (slot->progress != SDL_DONE)
				dql_apply_comment(dql_relation_object(view->oid),
								  dql_sdl_fresh_comment(slot->notes, false));
		}
		if (slot->form == SDL_FORM_VIEW && slot->traits.required == SDL_YES && slot->own != NULL &&
			slot->own->fresh)
			dql_sdl_check_required(unit, slot);
	}
}

/* A type that the text does not declare is only kept in step with those that it does. */
DqlDeclaration *
dql_sdl_declaration(SdlUnit *unit, SdlType *type)
{
	DqlDeclaration *wanted = type->declaration;

	if (wanted != NULL)
		return wanted;
	wanted = dql_want(unit->schema, type->scalar ? DQL_HOLDER_SCALAR_TYPE : DQL_HOLDER_OBJECT_TYPE,
					  type->item.name);
	wanted->holder.schema = type->holder ? type->holder->schema : InvalidOid;
	wanted->holder.subject = type->oid;
	wanted->bystander = type->decl == NULL;
	wanted->partial = wanted->bystander && (type->scalar || !type->whole);
	unit->described = lappend(unit->described, type);
	return type->declaration = wanted;
}

/* Tables and their checks; returns the object types. */
static List *
declare_tables(SdlUnit *unit)
{
	List *objects = NIL;
	ListCell *lc;

	dql_sdl_sort_touched(unit);
	foreach(lc, unit->touched)
	{
		SdlType *type = lfirst(lc);

		if (type->scalar)
			dql_sdl_want_scalar_comment(unit, type);
		else
		{
			dql_sdl_want_tables(unit, type);
			objects = lappend(objects, type);
		}
		dql_sdl_want_checks(unit, type);
	}
	dql_declare(unit->schema);
	foreach(lc, objects)
		dql_sdl_type_made(unit, lfirst(lc), ((SdlType *) lfirst(lc))->declaration->holder.subject);
	return objects;
}

/* Make all that the touched types lack, and store them. */
void
dql_sdl_complete(SdlUnit *unit)
{
	List *objects;
	ListCell *lc;

	dql_sdl_touch_guarded(unit);
	objects = declare_tables(unit);
	want_key_tables(unit, objects);
	foreach(lc, objects)
	{
		dql_sdl_want_indexes(unit, lfirst(lc));
		dql_sdl_want_links(unit, lfirst(lc));
		dql_sdl_want_triggers(unit, lfirst(lc));
	}
	dql_declare(unit->schema);
	foreach(lc, objects)
	{
		dql_sdl_follow_links(unit, lfirst(lc));
		declare_views(unit, lfirst(lc));
	}
	foreach(lc, objects)
		dql_sdl_want_behaviors(unit, lfirst(lc));
	dql_sdl_want_definitions(unit);
	foreach(lc, unit->described)
	{
		const SdlType *type = lfirst(lc);

		type->declaration->holder.source = dql_sdl_print_type(unit, type);
	}
	dql_schema_end(unit->schema);
}

void
dql_sdl_declare(const List *decls, const List *text)
{
	SdlUnit *unit = dql_sdl_unit();
	List *changed;
	ListCell *lc;

	dql_sdl_create_extensions(decls);
	dql_sdl_survey(unit, dql_sdl_with_extensions(text));
	register_all(unit, dql_sdl_with_extensions(decls));
	foreach(lc, unit->types)
	{
		if (((SdlType *) lfirst(lc))->scalar)
			dql_sdl_declare_scalar(unit, lfirst(lc));
	}
	changed = dql_sdl_merge_definitions(unit);
	changed = list_concat(changed, declare_abstracts(unit));
	foreach(lc, unit->types)
		dql_sdl_touch(unit, lfirst(lc));
	touch_users(unit, changed);
	dql_sdl_complete(unit);
}
