/*
 * unit.c
 *	  Applying a run of declarations, in the order that PostgreSQL needs.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/acl.h"

#include "dql/lang/sdl/bind/declare.h"

static void
declare_module(const char *module, DqlPos pos)
{
	if (module == NULL || strcmp(module, SDL_MODULE_DEFAULT) == 0)
		return;
	if (strcmp(module, SDL_MODULE_STD) == 0)
		dql_error(pos, "validation/conflict", errmsg("nothing can be declared in module std"));
	(void) dql_declare_schema((DqlName){module, pos}, false, NULL);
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
		declare_module(decl->name.module, decl->name.pos);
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
	return add_family(unit, NIL, type);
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
	dql_sdl_prepare(unit, type);
	type->touched = true;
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

		if (holder->kind != DQL_HOLDER_NONE &&
			strcmp(dql_holder_notation(holder->kind), "sdl") == 0 &&
			holder->kind != DQL_HOLDER_ANNOTATION && strstr(holder->source, name) != NULL)
			found = lappend(found, holder);
	}
	return found;
}

static void
touch_if_owned(SdlUnit *unit, Oid oid)
{
	if (has_privs_of_role(GetUserId(), dql_type_home(oid).owner) &&
		dql_sdl_type_of(unit, oid)->holder != NULL)
		dql_sdl_touch(unit, dql_sdl_type_of(unit, oid));
}

/* A new message or item reaches the types that use it, if they are the caller's to alter. */
static void
touch_users(SdlUnit *unit, List *changed)
{
	for (int i = 0; i < list_length(changed); i++)
	{
		List *holders = dql_sdl_mentions(((SdlAbstract *) list_nth(changed, i))->item.name.text);
		ListCell *lc;

		foreach(lc, holders)
		{
			DqlHolder *holder = lfirst(lc);
			SdlAbstract *abstract;

			if (OidIsValid(holder->subject))
			{
				touch_if_owned(unit, holder->subject);
				continue;
			}
			abstract = dql_sdl_abstract_of(unit, holder);
			dql_sdl_prepare_abstract(unit, abstract);
			if (abstract->changed)
				changed = list_append_unique_ptr(changed, abstract);
		}
	}
}

/* Returns those that have changed. */
static List *
declare_abstracts(SdlUnit *unit)
{
	List *changed = NIL;
	ListCell *lc;

	foreach(lc, unit->abstracts)
	{
		SdlAbstract *abstract = lfirst(lc);

		dql_sdl_prepare_abstract(unit, abstract);
		dql_sdl_check_abstract(unit, abstract);
		(void) dql_store_holder(
			&(DqlHolderSpec){.schema = abstract->schema,
							 .kind = abstract->kind,
							 .name = abstract->item.name,
							 .source = dql_sdl_print_abstract(unit, abstract),
							 .comment = dql_sdl_fresh_comment(abstract->item.notes, true)});
		if (abstract->changed)
			changed = lappend(changed, abstract);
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

/* Before any foreign key, which would otherwise have to be pointed at a key table later. */
static void
declare_key_tables(SdlUnit *unit, const List *objects)
{
	const ListCell *lc;
	ListCell *inner;
	ListCell *target;

	foreach(lc, objects)
	{
		foreach(inner, ((SdlType *) lfirst(lc))->slots)
		{
			const SdlSlot *slot = lfirst(inner);

			foreach(target, slot->fresh ? slot->targets : NIL)
				dql_sdl_declare_keys(unit, lfirst(target), true);
		}
	}
	foreach(lc, objects)
	{
		SdlType *type = lfirst(lc);

		dql_sdl_declare_keys(unit, type, false);
		foreach(inner, type->ancestors)
			dql_sdl_declare_keys(unit, lfirst(inner), false);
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
			dql_apply_comment(dql_relation_object(dql_sdl_declare_view(unit, slot)->oid),
							  dql_sdl_fresh_comment(slot->notes, false));
		if (slot->form == SDL_FORM_VIEW && slot->traits.required == SDL_YES && slot->own != NULL &&
			slot->own->fresh)
			dql_sdl_check_required(unit, slot);
	}
}

void
dql_sdl_store_type(SdlUnit *unit, const SdlType *type)
{
	(void) dql_store_holder(
		&(DqlHolderSpec){.schema = type->holder ? type->holder->schema : InvalidOid,
						 .kind = type->scalar ? DQL_HOLDER_SCALAR_TYPE : DQL_HOLDER_OBJECT_TYPE,
						 .name = type->item.name,
						 .subject = type->oid,
						 .source = dql_sdl_print_type(unit, type)});
}

/* Make all that the touched types lack, and store them. */
void
dql_sdl_complete(SdlUnit *unit)
{
	List *objects = NIL;
	ListCell *lc;

	dql_sdl_sort_touched(unit);
	foreach(lc, unit->touched)
	{
		SdlType *type = lfirst(lc);

		if (type->scalar)
			dql_sdl_declare_rules(unit, type);
		else
		{
			dql_sdl_declare_table(unit, type);
			objects = lappend(objects, type);
		}
	}
	foreach(lc, objects)
	{
		dql_sdl_declare_multi_tables(unit, lfirst(lc));
		dql_sdl_declare_rules(unit, lfirst(lc));
	}
	declare_key_tables(unit, objects);
	foreach(lc, objects)
	{
		dql_sdl_declare_links(lfirst(lc));
		dql_sdl_declare_triggers(lfirst(lc));
		declare_views(unit, lfirst(lc));
	}
	foreach(lc, unit->touched)
		dql_sdl_store_type(unit, lfirst(lc));
}

void
dql_sdl_declare(const List *decls)
{
	SdlUnit *unit = dql_sdl_unit();
	List *changed;
	ListCell *lc;

	register_all(unit, decls);
	foreach(lc, unit->types)
	{
		if (((SdlType *) lfirst(lc))->scalar)
			dql_sdl_declare_scalar(unit, lfirst(lc));
	}
	changed = declare_abstracts(unit);
	foreach(lc, unit->types)
		dql_sdl_touch(unit, lfirst(lc));
	touch_users(unit, changed);
	dql_sdl_complete(unit);
}
