/*
 * tables.c
 *	  The tables and columns of object types and of their multi members.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/emit/ddl.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/model/family.h"

/* slots.c has compared the types already, by the rules of sdl. */
static bool
already_checked(const DqlColumnSpec *column, const DqlProperty *existing)
{
	return true;
}

static DqlExpr *
lower_default(SdlUnit *unit, const SdlSlot *slot)
{
	const SdlExpr *value = slot->traits.default_value;

	if (value == NULL)
		return NULL;
	return dql_sdl_assign(dql_sdl_lower_scalar(&(SdlScope){unit, SDL_IN_DEFAULT}, value),
						  slot->type, psprintf("the default of \"%s\"", slot->name.text),
						  value->pos);
}

static DqlColumnSpec *
new_column(const char *name, Oid type, bool not_null, DqlPos pos)
{
	DqlColumnSpec *column = palloc(sizeof(DqlColumnSpec));

	*column = (DqlColumnSpec){.name = {name, pos}, .type = type, .not_null = not_null};
	return column;
}

static DqlColumnSpec *
column_for(SdlUnit *unit, SdlSlot *slot, bool created)
{
	DqlColumnSpec *column =
		new_column(slot->column, slot->type, slot->traits.required == SDL_YES, slot->name.pos);

	column->fits = already_checked;
	column->comment = dql_sdl_fresh_comment(slot->notes, created);
	if (slot->form == SDL_FORM_GENERATED && slot->origin == slot && !slot->own->stored)
		column->generated = dql_sdl_generated(unit, slot, &(SdlRow){0});
	return column;
}

/* The slots that are columns of a multi pointer's table or, given NULL, of the type's. */
static List *
columns_of(SdlUnit *unit, const SdlType *type, const SdlSlot *multi)
{
	List *slots = dql_sdl_all_slots(type);
	ListCell *lc;

	foreach(lc, slots)
	{
		SdlSlot *slot = lfirst(lc);

		dql_sdl_settle(unit, slot);
		if (slot == multi || slot->form == SDL_FORM_VIEW || dql_sdl_multi_of(slot) != multi)
			slots = foreach_delete_current(slots, lc);
	}
	return slots;
}

/* Add a slot's column to a table, or bring the one it has up to the declaration. */
static DqlTable *
declare_column(SdlUnit *unit, DqlTable *table, SdlSlot *slot)
{
	const DqlProperty *existing = dql_property_named(table, slot->column);
	DqlColumnSpec *column = column_for(unit, slot, slot->owner->created);
	DqlExpr *value = slot->new_default ? lower_default(unit, slot) : NULL;

	if (existing == NULL && dql_property_find(table, column->name) != NULL)
		dql_error(slot->name.pos, "validation/duplicate",
				  errmsg("member \"%s\" differs only in spelling from the column \"%s\"",
						 slot->name.text, dql_property_find(table, column->name)->name));

	/* Subtypes get theirs one by one, since they may have defaults of their own. */
	if (value != NULL && existing != NULL && (slot->origin != slot || !existing->own_default))
		dql_set_default(table, slot->column, value);
	else
		column->default_value = value;
	column->same_default = true;
	return dql_declare_column(table, column);
}

/* Generated columns come last, since they may read any of the others. */
static DqlTable *
declare_columns(SdlUnit *unit, DqlTable *table, const List *slots, bool inherited_only)
{
	for (int generated = 0; generated <= 1; generated++)
	{
		const ListCell *lc;

		foreach(lc, slots)
		{
			SdlSlot *slot = lfirst(lc);

			/* INHERITS has brought all but a comment. */
			if (inherited_only && slot->own == NULL && slot->notes == NIL && !slot->new_default)
				continue;
			if (slot->fresh && (slot->form == SDL_FORM_GENERATED) == generated &&
				!(inherited_only && slot->origin == slot))
				table = declare_column(unit, table, slot);
		}
	}
	return table;
}

/* The columns to name in CREATE TABLE: the new ones, and any whose parents' defaults may differ. */
static List *
new_columns(SdlUnit *unit, const SdlType *type, const List *slots)
{
	List *columns = NIL;
	const ListCell *lc;

	foreach(lc, slots)
	{
		SdlSlot *slot = lfirst(lc);
		DqlColumnSpec *column;

		if (slot->origin != slot &&
			(list_length(type->parents) == 1 || slot->traits.default_value == NULL))
			continue;
		column = column_for(unit, slot, true);
		column->default_value = lower_default(unit, slot);
		columns = lappend(columns, column);
	}
	return columns;
}

static void
create_table(SdlUnit *unit, SdlType *type, const List *slots)
{
	DqlPos pos = type->item.name.pos;
	DqlTableSpec spec = {.schema = type->schema,
						 .name = {type->sql_name, pos},
						 .verbatim = true,
						 .columns = new_columns(unit, type, slots),
						 .key = list_make1(SDL_ID)};
	DqlTable *table;
	bool created;
	ListCell *lc;

	if (type->parents == NIL)
	{
		DqlColumnSpec *id = new_column(SDL_ID, UUIDOID, true, pos);

		id->default_value = dql_call_in("pg_catalog", "gen_random_uuid", NIL, pos);
		spec.columns = lcons(id, spec.columns);
	}
	else
		spec.key = list_make1(pstrdup(dql_sdl_key(linitial(type->parents), pos)->name));
	foreach(lc, type->parents)
		spec.parents = lappend(spec.parents, ((SdlType *) lfirst(lc))->table);
	(void) dql_sdl_add_part(type, DQL_PART_TABLE, "", "", "");
	spec.checks = dql_sdl_plan_checks(unit, type);
	table = dql_declare_table(&spec, &created);
	if (!created)
		dql_sdl_conflict(pos, type->item.name.text, "kind", "another table", "an object type");
	dql_sdl_type_made(unit, type, table->row_type);

	if (type->abstract)
	{
		DqlCheckSpec check = {.name = dql_choose_name(type->schema, table->name, NULL, "abstract"),
							  .condition = dql_bool(false),
							  .no_inherit = true};

		(void) dql_sdl_add_part(type, DQL_PART_CHECK, "", SDL_KEY_ABSTRACT,
								dql_declare_check(table, &check));
	}
}

void
dql_sdl_declare_table(SdlUnit *unit, SdlType *type)
{
	List *slots = columns_of(unit, type, NULL);

	if (type->created)
		create_table(unit, type, slots);
	type->table = declare_columns(unit, dql_table_open(type->table->oid), slots, type->created);
	dql_apply_comment(dql_relation_object(type->table->oid),
					  dql_sdl_fresh_comment(type->item.notes, false));
}

/* A table or view that serves the caller's type has the type's owner, and is dropped with it. */
DqlTable *
dql_sdl_bind_side(SdlType *type, DqlTable *side, bool created)
{
	if (dql_sdl_find_part(type, DQL_PART_TABLE, side->name, "") == NULL)
		(void) dql_sdl_add_part(type, DQL_PART_TABLE, side->name, "", "");
	if (!has_privs_of_role(GetUserId(), type->table->owner))
		return side;
	if (created && side->owner != type->table->owner)
	{
		dql_apply_sql(dql_ddl_set_owner(dql_relation_object(side->oid),
										GetUserNameFromId(type->table->owner, false)));
		side = dql_table_open(side->oid);
	}
	if (side->owner == type->table->owner)
		dql_table_attach(side->oid, type->table->oid);
	return side;
}

DqlTable *
dql_sdl_declare_side_table(SdlType *type, DqlTableSpec *spec)
{
	DqlTable *table;
	bool created;

	spec->schema = type->schema;
	spec->verbatim = true;
	table = dql_declare_table(spec, &created);
	if (strcmp(table->name, spec->name.text) != 0)
		dql_error(spec->name.pos, "validation/conflict",
				  errmsg("table \"%s\" differs only in spelling from the table \"%s\"",
						 spec->name.text, table->name));
	if (created && !has_privs_of_role(GetUserId(), type->table->owner))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, type->table->name);
	return dql_sdl_bind_side(type, table, created);
}

/* A table that has the name already must be the type's owner's, and made for the purpose. */
static void
check_adoptable(const SdlType *type, const DqlTable *table, DqlPos pos)
{
	if (!has_privs_of_role(table->owner, type->table->owner))
		dql_sdl_conflict(pos, table->name, "kind", "another role's table", "a multi member's");
	if (dql_property_named(table, SDL_SOURCE) == NULL ||
		dql_property_named(table, SDL_TARGET) == NULL)
		dql_sdl_conflict(pos, table->name, "kind", "another table", "a multi member's");
}

static void
declare_multi_table(SdlUnit *unit, SdlType *type, const SdlSlot *multi)
{
	DqlPos pos = multi->name.pos;
	DqlTable *table = dql_sdl_table_of(type, multi);

	if (!multi->own->stored)
	{
		DqlTableSpec spec = {.name = {dql_sdl_part_table(multi), pos}};

		if (table != NULL)
			check_adoptable(type, table, pos);
		spec.columns =
			list_make2(new_column(SDL_SOURCE, getBaseType(dql_sdl_key(type, pos)->type), true, pos),
					   new_column(SDL_TARGET, multi->type, true, pos));
		if (multi->target != NULL)
			spec.key = list_make2(SDL_SOURCE, SDL_TARGET);
		table = dql_sdl_declare_side_table(type, &spec);
	}
	(void) declare_columns(unit, table, columns_of(unit, type, multi), false);
	dql_apply_comment(dql_relation_object(table->oid), dql_sdl_fresh_comment(multi->notes, false));
}

void
dql_sdl_declare_multi_tables(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (slot->form == SDL_FORM_TABLE && slot->origin == slot && slot->fresh)
			declare_multi_table(unit, type, slot);
	}
}
