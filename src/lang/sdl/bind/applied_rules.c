/*
 * applied_rules.c
 *	  The constraints and indexes that bear on a type, and which type enforces each.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/schema.h"

/* What a rule's parts are filed under in a type's manifest. */
const char *
dql_sdl_rule_key(SdlUnit *unit, const SdlType *type, const char *path, const SdlRule *rule)
{
	const char *identity = dql_sdl_rule_identity(unit, rule, type->schema);

	return path[0] != '\0' ? psprintf("%s: %s", path, identity) : identity;
}

const char *
dql_sdl_applied_key(SdlUnit *unit, const SdlType *type, const SdlAppliedRule *applied)
{
	return dql_sdl_rule_key(unit, type, dql_sdl_slot_path(applied->slot), applied->rule);
}

static void
check_placement(const SdlType *type, const SdlSlot *slot, const SdlRule *rule)
{
	const SdlAbstract *constraint = rule->constraint;
	const char *problem = NULL;

	if (constraint == NULL)
		return;
	if (rule->delegated && dql_sdl_multi_of(slot) != NULL)
		dql_sdl_refuse(rule->pos, "multi", "a delegated constraint on a multi member");

	if (constraint->is_key)
		problem = type->scalar || slot != NULL ? "can stand only on an object type" : NULL;
	else if (constraint->test == NULL && !constraint->exclusive)
		problem = "has no \"using\", so it can only be extended";
	else if (type->scalar && type_is_enum(getBaseType(type->oid)))
		problem = "cannot stand on an enum";
	else if (type->scalar && constraint->exclusive)
		problem = "cannot stand on a scalar type";
	else if (!type->scalar && slot == NULL && rule->on == NULL && constraint->on == NULL)
		problem = "needs an \"on\" to stand on an object type";
	if (problem != NULL)
		dql_error(rule->pos, "validation/constraint",
				  errmsg("constraint \"%s\" %s", constraint->item.name.text, problem));
}

static void
apply_rule(SdlUnit *unit, SdlType *type, SdlSlot *slot, SdlRule *rule, bool enforced)
{
	SdlAppliedRule *applied = palloc(sizeof(SdlAppliedRule));
	const SdlNote *title = dql_sdl_std_note(slot ? slot->notes : type->item.notes, "title");
	const char *name = slot ? slot->name.text : type->item.name.text;

	CHECK_FOR_INTERRUPTS();
	*applied = (SdlAppliedRule){rule, slot, enforced ? type : NULL, "", ""};
	if (rule->constraint != NULL)
	{
		applied->message = dql_sdl_render(unit, rule, title ? title->value : name, type->schema);
		applied->detail =
			psprintf("Violates %s on %s.", dql_sdl_abstract_name(rule->constraint, type->schema),
					 dql_sdl_describe(type, slot));
	}
	type->applied_rules = lappend(type->applied_rules, applied);
}

static void
add_own(SdlUnit *unit, SdlType *type, SdlSlot *slot, const List *rules)
{
	const ListCell *lc;

	foreach(lc, rules)
	{
		SdlRule *rule = lfirst(lc);

		check_placement(type, slot, rule);
		if (rule->constraint == NULL || !rule->constraint->is_key)
			apply_rule(unit, type, slot, rule, !rule->delegated);
	}
}

/* The type's slot for one of a parent's. */
static SdlSlot *
corresponding(const SdlType *type, const SdlSlot *slot)
{
	if (slot == NULL)
		return NULL;
	return dql_sdl_slot_named(
		slot->link ? corresponding(type, slot->link)->properties : type->slots, slot->name.text);
}

static void
inherit_rule(SdlUnit *unit, SdlType *type, const SdlAppliedRule *inherited)
{
	SdlSlot *slot = corresponding(type, inherited->slot);
	SdlAppliedRule *copy;
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	foreach(lc, type->applied_rules)
	{
		SdlAppliedRule *applied = lfirst(lc);
		bool own = applied->enforcer == type || applied->enforcer == NULL;

		if (applied->slot != slot ||
			strcmp(applied->rule->identity, inherited->rule->identity) != 0)
			continue;
		if (applied->enforcer == NULL && inherited->enforcer != NULL && applied->rule->fresh)
			dql_error(applied->rule->pos, "validation/constraint",
					  errmsg("constraint \"%s\" cannot be delegated, since \"%s\" enforces it",
							 applied->rule->constraint->item.name.text,
							 inherited->enforcer->item.name.text));
		if (inherited->enforcer == NULL ? own : applied->enforcer == inherited->enforcer)
			return;
	}

	if (inherited->enforcer == NULL)
	{
		apply_rule(unit, type, slot, inherited->rule, true);
		return;
	}
	copy = palloc(sizeof(SdlAppliedRule));
	*copy = *inherited;
	copy->slot = slot;
	type->applied_rules = lappend(type->applied_rules, copy);
}

/* A type's own come first.  Those on a multi pointer stay with its one table. */
void
dql_sdl_apply_rules(SdlUnit *unit, SdlType *type)
{
	List *slots = dql_sdl_all_slots(type);
	ListCell *lc;
	ListCell *applied;

	type->applied_rules = NIL;
	foreach(lc, slots)
	{
		SdlSlot *slot = lfirst(lc);

		if (slot->own != NULL)
			add_own(unit, type, slot, slot->own->rules);
	}
	add_own(unit, type, NULL, type->item.rules);

	foreach(lc, type->parents)
	{
		foreach(applied, ((SdlType *) lfirst(lc))->applied_rules)
		{
			if (dql_sdl_multi_of(((SdlAppliedRule *) lfirst(applied))->slot) == NULL)
				inherit_rule(unit, type, lfirst(applied));
		}
	}
}
