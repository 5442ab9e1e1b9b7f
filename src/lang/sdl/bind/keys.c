/*
 * keys.c
 *	  Which types need a key table, so that foreign keys and unique indexes span their subtypes.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/names.h"

/* Those that have an index on the type's own table, and so must hold across its subtypes. */
static List *
exclusives_of(SdlUnit *unit, const SdlType *type)
{
	List *exclusives = NIL;
	ListCell *lc;

	foreach(lc, type->applied_rules)
	{
		SdlAppliedRule *applied = lfirst(lc);

		if (applied->enforcer == type && applied->rule->constraint != NULL &&
			applied->rule->constraint->exclusive && dql_sdl_multi_of(applied->slot) == NULL &&
			(applied->rule->fresh || type->whole ||
			 dql_sdl_find_part(type, DQL_PART_UNIQUE, "",
							   dql_sdl_applied_key(unit, type, applied))))
			exclusives = lappend(exclusives, applied);
	}
	return exclusives;
}

/* Has any declaration made a foreign key to the type's own table? */
static bool
has_direct_link(const SdlType *type)
{
	ListCell *lc;

	foreach(lc, dql_referencing_keys(type->table))
	{
		const DqlForeignKey *key = lfirst(lc);
		ListCell *part;

		if (key->target->oid != type->table->oid || key->via_key_table)
			continue;
		foreach(part, dql_parts_on(key->table->oid))
		{
			if (((DqlPart *) lfirst(part))->kind == DQL_PART_FOREIGN_KEY &&
				strcmp(((DqlPart *) lfirst(part))->name, key->name) == 0)
				return true;
		}
	}
	return false;
}

static bool
needs_keys(SdlUnit *unit, const SdlType *type, bool linked)
{
	ListCell *lc;

	if (type->adopted || (!type->abstract && !dql_sdl_is_extended(unit, type)))
		return false;
	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		linked |= slot->form == SDL_FORM_TABLE && slot->origin == slot;
	}
	return linked || exclusives_of(unit, type) != NIL || has_direct_link(type);
}

static List *
add_copy(List *columns, const DqlProperty *property, DqlPos pos)
{
	DqlColumnSpec *column;
	ListCell *lc;

	foreach(lc, columns)
	{
		if (strcmp(((DqlColumnSpec *) lfirst(lc))->name.text, property->name) == 0)
			return columns;
	}
	column = palloc(sizeof(DqlColumnSpec));
	*column = (DqlColumnSpec){.name = {property->name, pos}, .type = getBaseType(property->type)};
	return lappend(columns, column);
}

/* It has the type's key, and a copy of each column that its exclusives read. */
static void
want_key_table(SdlUnit *unit, SdlType *type, DqlName name)
{
	const DqlProperty *key = dql_sdl_key(type, name.pos);
	DqlTableSpec *table = dql_want_table(dql_sdl_wanted_table(unit, type, NULL)->declaration,
										 &(DqlTableSpec){type->schema, name, .verbatim = true,
														 .columns = add_copy(NIL, key, name.pos),
														 .key = list_make1(pstrdup(key->name)),
														 .is_key_table = true});
	ListCell *applied;
	ListCell *lc;

	foreach(applied, exclusives_of(unit, type))
	{
		SdlLowered lowered = dql_sdl_lower_rule(unit, type, lfirst(applied));

		foreach(lc, lowered.columns)
			table->columns = add_copy(
				table->columns,
				dql_property_get(type->table, (DqlName){((DqlColumn *) lfirst(lc))->name}, NULL),
				name.pos);
		dql_sdl_want_index(unit, type, lfirst(applied), &lowered, table);
	}
}

/* linked says that a new link leads to the type.  Once it has a key table, it keeps that. */
void
dql_sdl_want_keys(SdlUnit *unit, SdlType *type, bool linked)
{
	DqlName name = {psprintf("%s" DQL_KEY_TABLE_SUFFIX, type->sql_name), type->item.name.pos};

	if (type->keys_settled || (type->keys_unneeded && !linked) ||
		(linked && !type->touched && OidIsValid(dql_key_table_oid(type->table->oid))))
		return;
	dql_sdl_prepare(unit, type);
	if (dql_sdl_find_part(type, DQL_PART_TABLE, name.text, "") == NULL)
	{
		type->keys_unneeded = !needs_keys(unit, type, linked);
		if (type->keys_unneeded)
			return;
		dql_check_name_length(name.text, name.pos);
	}
	type->keys_settled = true;
	want_key_table(unit, type, name);
}
