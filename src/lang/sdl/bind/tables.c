/*
 * tables.c
 *	  The tables and columns of object types and of their multi members.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"

/* What a column's callbacks need. */
typedef struct Member
{
	SdlUnit *unit;
	SdlSlot *slot;
} Member;

/* slots.c has compared the types by the rules of sdl, and taken the column's if it will do. */
static bool
column_fits(const DqlColumnSpec *column, const DqlProperty *existing)
{
	return !((const Member *) column->data)->unit->schema->exact;
}

DqlExpr *
dql_sdl_lower_default(SdlUnit *unit, const SdlSlot *slot)
{
	const DqlAst *value = slot->traits.default_value;

	return dql_std_assign(dql_sdl_lower_scalar(&(SdlScope){unit, SDL_IN_DEFAULT}, value),
						  slot->type, psprintf("the default of \"%s\"", slot->name.text),
						  value->pos);
}

/* The name that a member had, if it is marked as renamed; else its own. */
static const char *
former_name(const SdlSlot *slot)
{
	const SdlItem *item = slot->origin->own;

	return item && item->decl && item->decl->renamed_from.text ? item->decl->renamed_from.text
															   : slot->name.text;
}

/* What the stored declaration gives as a member's column, or NULL. */
static const char *
stored_column_name(const SdlType *type, const char *member)
{
	ListCell *lc;

	/* Most have none, and need not be parsed. */
	if (type->holder == NULL || strstr(type->holder->source, "column :=") == NULL)
		return NULL;
	foreach(lc, dql_sdl_stored_decl(type->holder, type->schema)->members)
	{
		const SdlDecl *decl = lfirst(lc);

		if (strcmp(decl->name.text, member) == 0)
			return decl->traits.column;
	}
	return NULL;
}

/* The column that a single member would have had under its former name; NULL if there is none. */
static const DqlProperty *
former_column(const SdlSlot *slot, const DqlTable *table, bool in_multi)
{
	const char *named =
		slot->link ? NULL : stored_column_name(slot->origin->owner, former_name(slot));

	if (named != NULL)
		return dql_property_named(table, named);
	if (slot->link != NULL && !in_multi)
		return dql_sdl_member_column(
			table, psprintf("%s__%s", former_name(slot->link), former_name(slot)), NIL);
	if (slot->targets != NIL)
		return dql_sdl_link_column(table, former_name(slot), NIL);
	return dql_sdl_member_column(table, former_name(slot), NIL);
}

/* A fill reads the old row: its columns, and the members that are renamed under either name. */
static DqlExpr *
lower_fill(const DqlColumnSpec *column, const DqlTable *old)
{
	const Member *member = column->data;
	const DqlAst *fill = member->slot->own->traits.fill;
	SdlType type = {.item.name = member->slot->owner->item.name,
					.table = unconstify(DqlTable *, old),
					.oid = old->row_type,
					.schema = old->schema_oid,
					.sql_name = old->name,
					.reading = SDL_DONE,
					.prepared = true};
	SdlRow row = {0};
	SdlScope scope;
	ListCell *lc;

	foreach(lc, member->slot->owner->slots)
	{
		const SdlSlot *slot = lfirst(lc);
		const DqlProperty *held =
			slot->form == SDL_FORM_COLUMN && former_name(slot) != slot->name.text
				? dql_property_named(old, slot->column)
				: NULL;
		SdlSlot *former = palloc(sizeof(SdlSlot));

		if (held == NULL)
			continue;
		*former = (SdlSlot){
			{former_name(slot)},   &type, former, .column = held->name, .type = held->type,
			.target = slot->target};
		type.slots = lappend(type.slots, former);
	}
	scope = dql_sdl_object_scope(member->unit, SDL_IN_GENERATED,
								 dql_sdl_object(&type, &row, fill->pos));
	return dql_std_assign(dql_sdl_lower_single(&scope, fill).expr, member->slot->type,
						  psprintf("the fill of \"%s\"", member->slot->name.text), fill->pos);
}

static DqlColumnSpec *
implicit_column(const char *name, Oid type, DqlPos pos)
{
	DqlColumnSpec *column = palloc(sizeof(DqlColumnSpec));

	*column =
		(DqlColumnSpec){.name = {name, pos}, .type = type, .not_null = true, .implicit = true};
	return column;
}

/* A repeated member that leaves out "required" stays so, but is looser as written. */
static bool
asks_required(const SdlSlot *slot)
{
	const SdlItem *own = slot->own;

	if (own != NULL && own->decl != NULL && own->stored &&
		dql_property_position(dql_sdl_key_columns(slot->owner), slot->column) < 0 &&
		own->bases == NIL && slot->origin == slot)
		return own->decl->traits.required == SDL_YES;
	return slot->traits.required == SDL_YES;
}

static DqlColumnSpec *
column_for(SdlUnit *unit, SdlSlot *slot, const DqlTable *table)
{
	DqlColumnSpec *column = palloc(sizeof(DqlColumnSpec));
	Member *member = palloc(sizeof(Member));
	const SdlDecl *decl = slot->own ? slot->own->decl : NULL;
	bool whole = slot->owner->whole;

	*member = (Member){unit, slot};
	*column = (DqlColumnSpec){.name = {slot->column, slot->name.pos},
							  .type = slot->type,
							  .typmod = Max(slot->typmod, 0),
							  .not_null = asks_required(slot),
							  .identity = slot->traits.identity,
							  .same_default = true,
							  .overrides = slot->origin != slot && (slot->new_default || whole),
							  .comment = dql_sdl_fresh_comment(slot->notes, whole),
							  .inherited = slot->origin != slot,
							  .unspoken = decl == NULL || decl->type == NULL,
							  .fits = column_fits,
							  .data = member};
	if (table != NULL && dql_property_named(table, slot->column) == NULL)
	{
		const DqlProperty *alike = dql_property_find(table, column->name);
		const DqlProperty *former = former_column(slot, table, dql_sdl_multi_of(slot) != NULL);

		if (alike != NULL && slot->origin == slot)
			dql_error(slot->name.pos, "validation/duplicate",
					  errmsg("member \"%s\" differs only in spelling from the column \"%s\"",
							 slot->name.text, alike->name));
		column->renamed_from = former && unit->schema->exact ? former->name : NULL;
	}
	if (slot->traits.default_value != NULL && dql_sdl_is_plain_default(unit, &slot->traits) &&
		(whole || slot->new_default || (decl != NULL && decl->traits.default_value != NULL)))
		column->default_value = dql_sdl_lower_default(unit, slot);
	if (slot->form == SDL_FORM_GENERATED &&
		(unit->schema->exact || (slot->origin == slot && slot->own != NULL && !slot->own->stored)))
		column->generated = dql_sdl_generated(unit, slot, &(SdlRow){0});
	if (decl != NULL && slot->own->traits.fill != NULL && slot->form == SDL_FORM_COLUMN)
		column->fill = lower_fill;
	return column;
}

/* Those of a link to a key of several follow the link's name, and those of the key's members. */
static List *
columns_for_link(SdlUnit *unit, SdlSlot *link)
{
	const List *key = dql_sdl_key_columns(link->target);
	List *columns = NIL;
	const ListCell *lc;
	const ListCell *part;

	forboth(lc, link->columns, part, key)
	{
		const DqlProperty *held = lfirst(lc);
		const char *name = ((DqlProperty *) lfirst(part))->name;
		const SdlItem *member = dql_sdl_find_member(link->target->item.members, name);
		DqlColumnSpec *column = column_for(unit, link, NULL);

		if (member != NULL && member->decl != NULL && member->decl->renamed_from.text != NULL)
			name = member->decl->renamed_from.text;
		column->name.text = held->name;
		column->type = held->type;
		column->typmod = dql_wanted_typmod(held->typmod);
		column->renamed_from =
			unit->schema->exact ? psprintf("%s_%s", former_name(link), name) : NULL;
		columns = lappend(columns, column);
	}
	return columns;
}

/* For the slots that are columns of a multi pointer's table or, given NULL, of the type's. */
static List *
columns_of(SdlUnit *unit, const SdlType *type, const SdlSlot *multi, const DqlTable *table)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, dql_sdl_all_slots(type))
	{
		SdlSlot *slot = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		dql_sdl_settle(unit, slot);
		if (slot->fresh && slot != multi && slot->form != SDL_FORM_VIEW &&
			dql_sdl_multi_of(slot) == multi)
			columns =
				list_concat(columns, slot->columns ? columns_for_link(unit, slot)
												   : list_make1(column_for(unit, slot, table)));
	}
	return columns;
}

/* The table that the type made for a multi member of this name; or NULL. */
static const DqlTable *
multi_table_named(const SdlType *type, const char *member)
{
	const DqlTable *table =
		type->table == NULL
			? NULL
			: dql_table_find(type->schema, (DqlName){dql_sdl_side_name(type, member)});

	return table && table->kind == RELKIND_RELATION &&
				   dql_sdl_find_part(type, DQL_PART_TABLE, table->name, "")
			   ? table
			   : NULL;
}

static void
add_moved_column(DqlMove *move, const DqlProperty *from, const char *to)
{
	if (from == NULL)
		return;
	move->from_columns = lappend(move->from_columns, unconstify(char *, from->name));
	move->to_columns = lappend(move->to_columns, unconstify(char *, to));
}

/* The values of a member that was multi and is single, or the reverse; NIL if none move. */
static List *
moves_of(SdlUnit *unit, const SdlSlot *slot)
{
	const SdlType *type = slot->owner;
	bool to_multi = slot->form == SDL_FORM_TABLE;
	const DqlTable *multi;
	const DqlProperty *column;
	const DqlProperty *key;
	DqlMove *move;
	ListCell *lc;

	if (!unit->schema->exact || type->table == NULL || slot->origin != slot ||
		slot->traits.computed != NULL)
		return NIL;
	multi = multi_table_named(type, former_name(slot));
	column = former_column(slot, type->table, false);
	if (to_multi ? multi != NULL || column == NULL || column->generated ||
					   multi_table_named(type, slot->name.text) != NULL
				 : multi == NULL || column != NULL)
		return NIL;

	key = dql_sdl_key(type, slot->name.pos);
	move = palloc0(sizeof(DqlMove));
	move->from = to_multi ? type->table : multi;
	add_moved_column(move, to_multi ? key : dql_property_named(multi, SDL_SOURCE),
					 to_multi ? SDL_SOURCE : key->name);
	add_moved_column(move, to_multi ? column : dql_property_named(multi, SDL_TARGET), slot->column);
	foreach(lc, slot->properties)
		add_moved_column(move, former_column(lfirst(lc), move->from, !to_multi),
						 ((SdlSlot *) lfirst(lc))->column);
	return list_make1(move);
}

/* A type that does not declare its key is given a uuid. */
static void
want_key(DqlTableSpec *spec, const SdlType *type)
{
	const SdlRule *rule = dql_sdl_key_rule(type);
	const List *key = rule && type->key ? type->key : dql_sdl_key_columns(type);
	DqlPos pos = spec->name.pos;
	DqlColumnSpec *id;
	ListCell *lc;

	spec->implicit_key = rule == NULL || !rule->fresh;
	if (key == NIL || (type->adopted && spec->implicit_key))
		return;
	spec->key = dql_property_names(key);
	foreach(lc, type->slots)
	{
		if (dql_has_string(dql_sdl_column_names(lfirst(lc)), linitial(spec->key)))
			return;
	}
	id = implicit_column(linitial(spec->key), ((DqlProperty *) linitial(key))->type, pos);
	id->default_value =
		id->type == UUIDOID ? dql_call_in("pg_catalog", "gen_random_uuid", NIL, pos) : NULL;
	id->inherited = type->parents != NIL;
	spec->columns = lcons(id, spec->columns);
}

static DqlTableSpec *
want_own_table(SdlUnit *unit, SdlType *type)
{
	DqlPos pos = type->item.name.pos;
	DqlTableSpec spec = {.schema = type->schema,
						 .name = {type->sql_name, pos},
						 .verbatim = true,
						 .implicit_key = true,
						 .adopted = type->adopted,
						 .comment = dql_sdl_fresh_comment(type->item.notes, type->whole)};
	ListCell *lc;

	/* One that the unit does not change is here only for the sake of its key table. */
	if (!type->touched)
		return dql_want_table(dql_sdl_declaration(unit, type), &spec);

	spec.columns = columns_of(unit, type, NULL, type->table);
	want_key(&spec, type);
	foreach(lc, type->parents)
	{
		SdlType *parent = lfirst(lc);

		spec.parents = lappend(spec.parents, parent->touched
												 ? dql_sdl_wanted_table(unit, parent, NULL)
												 : dql_existing_table(unit->schema, parent->table));
	}
	foreach(lc, type->slots)
	{
		if (((SdlSlot *) lfirst(lc))->form == SDL_FORM_COLUMN)
			spec.moves = list_concat(spec.moves, moves_of(unit, lfirst(lc)));
	}
	return dql_want_table(dql_sdl_declaration(unit, type), &spec);
}

static DqlTableSpec *
want_multi_table(SdlUnit *unit, SdlSlot *multi)
{
	SdlType *type = multi->owner;
	DqlPos pos = multi->name.pos;
	const DqlTable *table = multi_table_named(type, multi->name.text);
	const DqlTable *former =
		unit->schema->exact ? multi_table_named(type, former_name(multi)) : NULL;
	DqlColumnSpec *target = implicit_column(SDL_TARGET, multi->type, pos);
	DqlTableSpec spec = {.schema = type->schema,
						 .name = {dql_sdl_part_table(multi), pos},
						 .verbatim = true,
						 .renamed_from = former ? former->name : NULL,
						 .key = multi->target ? list_make2(SDL_SOURCE, SDL_TARGET) : NIL,
						 .implicit_key = multi->own->stored,
						 .moves = moves_of(unit, multi),
						 .comment = dql_sdl_fresh_comment(multi->notes, type->whole)};

	if (multi->own->traits.fill != NULL && type->table != NULL && table == NULL && former == NULL)
		dql_sdl_refuse(multi->own->traits.fill->pos, "multi", "a fill on a multi member");
	target->typmod = Max(multi->typmod, 0);
	spec.columns = list_concat(
		list_make2(implicit_column(SDL_SOURCE, getBaseType(dql_sdl_key(type, pos)->type), pos),
				   target),
		columns_of(unit, type, multi, table ? table : former));
	return dql_want_table(dql_sdl_wanted_table(unit, type, NULL)->declaration, &spec);
}

DqlTableSpec *
dql_sdl_wanted_table(SdlUnit *unit, SdlType *type, const SdlSlot *slot)
{
	const SdlSlot *multi = dql_sdl_multi_of(slot);

	check_stack_depth();
	if (multi != NULL && multi->origin->wanted == NULL)
		multi->origin->wanted = want_multi_table(unit, multi->origin);
	if (multi != NULL)
		return multi->origin->wanted;
	if (type->declaration == NULL || type->declaration->table == NULL)
		return want_own_table(unit, type);
	return type->declaration->table;
}

void
dql_sdl_want_tables(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	(void) dql_sdl_wanted_table(unit, type, NULL);
	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (slot->form == SDL_FORM_TABLE && slot->origin == slot && slot->fresh)
			(void) dql_sdl_wanted_table(unit, type, slot);
	}
}

/* Ahead of all else, so that the unit finds the table and those that serve it by their new names.
 */
void
dql_sdl_rename_table(const SdlDecl *decl, Oid schema, Oid row_type)
{
	const DqlHolder *holder = dql_sdl_table_holder(row_type);
	DqlName name = dql_sdl_plain_name(decl->name);
	DqlDeclaration *wanted =
		dql_want(dql_schema_begin(), holder ? DQL_HOLDER_OBJECT_TYPE : DQL_HOLDER_NONE, name);

	wanted->partial = true;
	wanted->holder.source = holder ? holder->source : NULL;
	dql_want_table(wanted, &(DqlTableSpec){schema, name, .renamed_from = decl->renamed_from.text});
	dql_schema_end(wanted->schema);
}
