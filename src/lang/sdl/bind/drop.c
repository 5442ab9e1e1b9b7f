/*
 * drop.c
 *	  Removing constraints, concrete and abstract.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/declare.h"

static SdlSlot *
resolve_path(SdlUnit *unit, SdlType *type, const List *path)
{
	SdlSlot *slot = NULL;
	const ListCell *lc;

	foreach(lc, path)
	{
		DqlName name = *(DqlName *) lfirst(lc);

		if (type->scalar)
			dql_error(name.pos, "resolution/column_not_found",
					  errmsg("scalar type \"%s\" has no members", type->item.name.text));
		slot = slot ? dql_sdl_get_link_property(slot, name) : dql_sdl_get_slot(unit, type, name);
	}
	return slot;
}

/* What the type itself has written on a member, or on itself; NULL if nothing. */
static SdlItem *
own_item(SdlType *type, const char *path)
{
	List *slots = dql_sdl_all_slots(type);
	ListCell *lc;

	foreach(lc, slots)
	{
		if (strcmp(dql_sdl_slot_path(lfirst(lc)), path) == 0)
			return ((SdlSlot *) lfirst(lc))->own;
	}
	return path[0] == '\0' ? &type->item : NULL;
}

/* Does the rule bear on the type?  With own, only if the type is what enforces it. */
static bool
has_rule(const SdlType *type, const char *path, const SdlRule *rule, bool own)
{
	ListCell *lc;

	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *applied = lfirst(lc);

		if (strcmp(applied->rule->identity, rule->identity) == 0 &&
			strcmp(dql_sdl_slot_path(applied->slot), path) == 0 &&
			(own ? applied->enforcer == type : applied->enforcer != NULL))
			return true;
	}
	return false;
}

static void
check_declared_here(SdlType *type, const SdlSlot *slot, const SdlRule *rule)
{
	const char *path = dql_sdl_slot_path(slot);
	const SdlItem *item = own_item(type, path);
	const char *name = rule->constraint->item.name.text;
	List *rules = item ? item->rules : NIL;
	List *others = NIL;
	ListCell *lc;

	if (dql_sdl_find_rule(rules, rule->identity) != NULL)
		return;
	foreach(lc, type->ancestors)
	{
		const SdlItem *inherited = own_item(lfirst(lc), path);

		if (inherited != NULL && dql_sdl_find_rule(inherited->rules, rule->identity) != NULL)
			dql_error(
				rule->pos, "validation/constraint",
				errmsg("constraint \"%s\" on %s is inherited", name, dql_sdl_describe(type, slot)),
				errhint("Drop it from \"%s\".", ((SdlType *) lfirst(lc))->item.name.text));
	}
	foreach(lc, rules)
	{
		if (((SdlRule *) lfirst(lc))->constraint == rule->constraint)
			others = lappend(others, lfirst(lc));
	}
	dql_error(rule->pos, "resolution/constraint_not_found",
			  errmsg("%s has no such constraint \"%s\"", dql_sdl_describe(type, slot), name),
			  others
				  ? errhint("Its arguments, \"on\" and \"except\" must be as they were declared.")
				  : 0);
}

/* The type may still have the rule from another parent. */
static void
drop_parts(SdlUnit *unit, SdlType *type, const char *path, const SdlRule *rule)
{
	const char *key = dql_sdl_rule_key(unit, type, path, rule);
	ListCell *lc;

	foreach(lc, list_copy(type->declaration->parts))
	{
		DqlPart *part = lfirst(lc);
		bool copied = part->kind == DQL_PART_UNIQUE && part->table[0] == '\0';

		if ((part->kind != DQL_PART_CHECK && part->kind != DQL_PART_UNIQUE) ||
			strcmp(part->key, key) != 0 || has_rule(type, path, rule, !copied))
			continue;
		type->lost_index |= part->kind == DQL_PART_UNIQUE && !part->adopted;
		dql_unwant(type->declaration, part);
	}
}

static void
drop_constraint(SdlUnit *unit, SdlType *type, const SdlDrop *drop)
{
	const SdlSlot *slot = resolve_path(unit, type, drop->path);
	const SdlRule *rule = dql_sdl_resolve_rule(unit, drop->constraint, true);
	const char *path = dql_sdl_slot_path(slot);
	ListCell *lc;

	if (rule->constraint->is_key)
		dql_error(rule->pos, "validation/constraint",
				  errmsg("a type cannot be left without its key"),
				  errhint("Give it another with dql.migrate."));
	check_declared_here(type, slot, rule);
	foreach(lc, unit->touched)
	{
		SdlType *member = lfirst(lc);
		SdlItem *item = own_item(member, path);

		if (item != NULL)
			item->rules =
				list_delete_ptr(item->rules, dql_sdl_find_rule(item->rules, rule->identity));
		dql_sdl_apply_rules(unit, member);
		drop_parts(unit, member, path, rule);
	}
}

void
dql_sdl_alter(const SdlStatement *statement)
{
	SdlUnit *unit = dql_sdl_unit();
	SdlType *type = dql_sdl_get_type(unit, statement->name);
	ListCell *lc;

	if (type->scalar != (statement->kind == SDL_STATEMENT_ALTER_SCALAR))
		dql_error(statement->name.pos, "validation/type",
				  errmsg("\"%s\" is %s type", statement->name.text,
						 type->scalar ? "a scalar" : "an object"),
				  errhint("Write \"alter %s\".", type->scalar ? "scalar type" : "type"));
	if (unit->schema->exact)
		dql_sdl_refuse(statement->name.pos, "ddl", "\"alter\" in a migration");
	if (statement->drops == NIL)
		return;
	dql_sdl_touch(unit, type);
	dql_sdl_sort_touched(unit);
	foreach(lc, unit->touched)
		dql_recall_parts(dql_sdl_declaration(unit, lfirst(lc)), ((SdlType *) lfirst(lc))->oid);
	foreach(lc, statement->drops)
		drop_constraint(unit, type, lfirst(lc));
	dql_sdl_complete(unit);
}

static bool
names_constraint(const SdlItem *item, const SdlAbstract *constraint)
{
	ListCell *lc;

	foreach(lc, item->rules)
	{
		if (((SdlRule *) lfirst(lc))->constraint == constraint)
			return true;
	}
	foreach(lc, item->members)
	{
		if (names_constraint(lfirst(lc), constraint))
			return true;
	}
	return list_member_ptr(item->bases, constraint);
}

static const SdlItem *
held_item(SdlUnit *unit, DqlHolder *holder)
{
	SdlAbstract *abstract;

	if (OidIsValid(holder->subject))
	{
		SdlType *type = dql_sdl_type_of(unit, holder->subject);

		dql_sdl_prepare(unit, type);
		return &type->item;
	}
	abstract = dql_sdl_abstract_of(unit, holder);
	dql_sdl_prepare_abstract(unit, abstract);
	return &abstract->item;
}

void
dql_sdl_drop_abstract(SdlName name)
{
	SdlUnit *unit = dql_sdl_unit();
	const SdlAbstract *constraint = dql_sdl_get_abstract(unit, DQL_HOLDER_CONSTRAINT, name);
	List *holders;
	ListCell *lc;

	if (constraint->holder == NULL)
		dql_error(name.pos, "validation/constraint",
				  errmsg("standard constraint \"%s\" cannot be dropped", name.text));
	holders = dql_sdl_mentions(constraint->item.name.text);
	foreach(lc, holders)
	{
		DqlHolder *holder = lfirst(lc);

		if (!dql_sdl_holds_definition(holder->kind) &&
			names_constraint(held_item(unit, holder), constraint))
			dql_error(name.pos, "validation/in_use",
					  errmsg("cannot drop constraint \"%s\" because %s \"%s\" uses it", name.text,
							 dql_holder_word(holder->kind), holder->name));
	}
	dql_drop_holder(constraint->holder);
}
