/*
 * path.c
 *	  Steps from an object or a link.
 *
 * A step within one row reads a column.  Any other, which only a view may take,
 * joins one more table to the value's set: a relation that reads the row from
 * which the path started.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/sdl/bind/lower.h"

DqlExpr *
dql_sdl_read(SdlRow *row, const char *column, Oid type, DqlPos pos)
{
	ListCell *lc;

	if (row->scan != NULL)
		return dql_ref(dql_scan_column(row->scan, dql_property_get(row->scan->table,
																   (DqlName){column, pos}, NULL)),
					   pos);
	foreach(lc, row->columns)
	{
		if (strcmp(((DqlColumn *) lfirst(lc))->name, column) == 0)
			return dql_ref(lfirst(lc), pos);
	}
	row->columns = lappend(row->columns, dql_typed_column(column, type, -1));
	return dql_ref(llast(row->columns), pos);
}

static DqlExpr *
read_key(const SdlType *type, SdlRow *row, DqlPos pos)
{
	const DqlProperty *key = dql_sdl_key(type, pos);

	return dql_sdl_read(row, key->name, key->type, pos);
}

/* The object whose row this is. */
SdlValue
dql_sdl_object(SdlType *type, SdlRow *row, DqlPos pos)
{
	bool has_key = type->table == NULL || list_length(type->table->key) == 1;

	return (SdlValue){
		.expr = has_key ? read_key(type, row, pos) : NULL, .object = type, .row = row};
}

/* A slot's value in the row that holds it. */
SdlValue
dql_sdl_slot_value(SdlSlot *slot, SdlRow *row, DqlPos pos)
{
	SdlValue value = {.expr = dql_sdl_read(row, slot->column, slot->type, pos),
					  .object = slot->target};

	if (slot->link != NULL && slot->link->form != SDL_FORM_TABLE)
		row->guards = list_append_unique_ptr(row->guards, slot->link);
	if (slot->link != NULL || (slot->target != NULL && slot->form != SDL_FORM_VIEW))
	{
		value.link = slot->link ? slot->link : slot;
		value.link_row = row;
	}
	return value;
}

/* Each object once, as in Gel, however many ways lead to it. */
SdlValue
dql_sdl_distinct(SdlValue value)
{
	DqlRel *set;

	if (!value.repeats)
		return value;
	set = dql_distinct(dql_project(value.set, list_make1(dql_column(SDL_TARGET, value.expr))));
	return (SdlValue){.expr = dql_ref(linitial(set->columns), value.expr->pos),
					  .object = value.object,
					  .set = set,
					  .many = true};
}

/* Without the rows in which it is empty. */
SdlValue
dql_sdl_present(SdlValue value)
{
	if (value.expr != NULL)
		value.set = dql_filter(value.set, dql_test(DQL_IS_NOT_NULL, value.expr));
	return value;
}

/* Extend a value's set by the rows of a table that have its key in this column. */
static SdlRow *
join(SdlValue *value, const DqlTable *table, const char *column, DqlPos pos)
{
	SdlRow *row = palloc0(sizeof(SdlRow));
	DqlExpr *condition;

	if (value->expr == NULL)
		dql_sdl_refuse_keyless(value->object, pos);
	*value = dql_sdl_distinct(*value);
	row->scan = dql_scan(table, NULL, pos);
	condition = dql_keys_equal(list_make1(dql_sdl_read(row, column, InvalidOid, pos)),
							   list_make1(value->expr), pos);
	value->set = value->set ? dql_join(DQL_JOIN_INNER, value->set, row->scan, condition, pos)
							: dql_filter(row->scan, condition);
	return row;
}

/* Where a step leads, given where it came from. */
static SdlValue
continued(SdlValue to, SdlValue from, bool fans_out)
{
	to.set = from.set;
	to.many = from.many || fans_out;
	to.repeats = from.many && to.object != NULL;
	return to;
}

static void
refuse_outside_view(const SdlScope *scope, const char *what, DqlPos pos)
{
	if (scope->place != SDL_IN_VIEW)
		dql_error(pos, "validation/path", errmsg("a constraint or an index cannot read %s", what),
				  errhint("It sees only the row that is being written."));
}

static SdlValue
step_to_member(const SdlScope *scope, SdlValue from, DqlName name)
{
	SdlSlot *slot;
	SdlRow *row = from.row;

	if (row == NULL)
		refuse_outside_view(scope, "the members of a link's target", name.pos);
	slot = dql_sdl_get_slot(scope->unit, from.object, name);
	dql_sdl_settle(scope->unit, slot);

	if (slot->form == SDL_FORM_TABLE || slot->form == SDL_FORM_VIEW)
	{
		refuse_outside_view(scope,
							psprintf(slot->form == SDL_FORM_TABLE
										 ? "the multi member \"%s\""
										 : "the computed \"%s\", which is a view",
									 name.text),
							name.pos);
		row = join(&from,
				   slot->form == SDL_FORM_TABLE ? dql_sdl_table_of(from.object, slot)
												: dql_sdl_declare_view(scope->unit, slot),
				   SDL_SOURCE, name.pos);
		return continued(dql_sdl_slot_value(slot, row, name.pos), from,
						 slot->traits.multi == SDL_YES);
	}
	if (slot->form == SDL_FORM_GENERATED && scope->place == SDL_IN_GENERATED)
		return dql_sdl_scalar_value(
			dql_cast(dql_sdl_generated(scope->unit, slot, row), slot->type, -1, name.pos));
	if (row == NULL)
		row = join(&from, from.object->table, dql_sdl_key(from.object, name.pos)->name, name.pos);
	return continued(dql_sdl_slot_value(slot, row, name.pos), from, false);
}

static SdlValue
step_to_link_property(const SdlScope *scope, SdlValue from, DqlName name)
{
	SdlSlot *link = from.link;
	SdlValue to;

	if (link == NULL)
		dql_error(name.pos, "validation/path",
				  errmsg("\"@%s\" can only follow a link that is not computed", name.text));
	if (strcmp(name.text, SDL_TARGET) == 0)
		to = dql_sdl_slot_value(link, from.link_row, name.pos);
	else if (strcmp(name.text, SDL_SOURCE) != 0)
		to = dql_sdl_slot_value(dql_sdl_get_link_property(link, name), from.link_row, name.pos);
	else if (link->form == SDL_FORM_TABLE)
		to = (SdlValue){dql_sdl_read(from.link_row, SDL_SOURCE,
									 getBaseType(dql_sdl_key(link->owner, name.pos)->type),
									 name.pos),
						link->owner};
	else
		to = (SdlValue){read_key(link->owner, from.link_row, name.pos), link->owner};

	/* An absent link has no properties, whatever SQL has left in their columns. */
	if (scope->place != SDL_IN_RULE && link->form != SDL_FORM_TABLE)
		to.expr = dql_sdl_strictly(
			to.expr, list_make1(dql_sdl_slot_value(link, from.link_row, name.pos).expr), name.pos);
	return continued(to, from, false);
}

/* Is there an exclusive on just this link, so that at most one object has each target? */
static bool
is_exclusive(const SdlType *type, const SdlSlot *link)
{
	ListCell *lc;

	foreach(lc, type->duties)
	{
		const SdlDuty *duty = lfirst(lc);
		const SdlRule *rule = duty->rule;

		if (duty->slot == link && duty->enforcer != NULL && rule->constraint != NULL &&
			rule->constraint->exclusive && rule->on == NULL && rule->constraint->on == NULL)
			return true;
	}
	return false;
}

static SdlValue
step_back(const SdlScope *scope, SdlValue from, const SdlExpr *step, DqlPos pos)
{
	SdlType *type = dql_sdl_resolve_type(scope->unit, step->type).object;
	SdlSlot *link = type ? dql_sdl_get_slot(scope->unit, type, (DqlName){step->text, pos}) : NULL;
	bool from_many = from.many;
	const DqlTable *table;
	SdlRow *row;
	SdlValue to;

	if (link == NULL)
		dql_error(step->type->name.pos, "validation/type",
				  errmsg("a backlink needs an object type"));
	dql_sdl_settle(scope->unit, link);
	table = link->form == SDL_FORM_VIEW ? dql_sdl_declare_view(scope->unit, link)
										: dql_sdl_table_of(type, link);
	if (link->target == NULL || (!dql_sdl_is_a(scope->unit, from.object, link->target) &&
								 !dql_sdl_is_a(scope->unit, link->target, from.object)))
		dql_error(pos, "validation/type",
				  errmsg("%s does not lead to \"%s\"", dql_sdl_describe(type, link),
						 from.object->item.name.text));

	row = join(&from, table, link->column, pos);
	if (link->form == SDL_FORM_COLUMN)
		to = dql_sdl_object(type, row, pos);
	else
	{
		/* The link's table serves the whole family, of which only this type is wanted. */
		from.expr = dql_sdl_read(row, SDL_SOURCE, InvalidOid, pos);
		to = dql_sdl_object(type, join(&from, type->table, dql_sdl_key(type, pos)->name, pos), pos);
	}
	to = continued(to, from, !is_exclusive(type, link));
	to.repeats = from_many && link->form != SDL_FORM_COLUMN;
	to.link = link->form == SDL_FORM_VIEW ? NULL : link;
	to.link_row = row;
	return to;
}

SdlValue
dql_sdl_lower_step(const SdlScope *scope, const SdlExpr *step)
{
	DqlName name = {step->text, dql_sdl_pos(scope, step)};
	DqlExpr *label = dql_sdl_enum_value(scope->unit, step);
	SdlValue from;

	if (label != NULL)
		return dql_sdl_scalar_value(label);
	from = dql_sdl_lower(scope, linitial(step->args));
	if (step->kind == SDL_EXPR_LINK_PROPERTY)
		return step_to_link_property(scope, from, name);
	if (step->kind == SDL_EXPR_BACKLINK)
		refuse_outside_view(scope, "a backlink", name.pos);
	if (from.object == NULL)
		dql_error(name.pos, "validation/path",
				  errmsg("cannot take \"%s\" of %s, which is not an object type", name.text,
						 dql_sdl_type_label(from.expr->type)));
	if (step->kind == SDL_EXPR_BACKLINK)
		return step_back(scope, from, step, name.pos);

	/* The row at hand would be lost with the repeats, and is joined again. */
	return step_to_member(scope, dql_sdl_distinct(from), name);
}

/* "exists" on a multi member is an aggregate, and is refused as one rather than as a path. */
void
dql_sdl_refuse_multi_test(const SdlScope *scope, const SdlExpr *path, DqlPos pos)
{
	const SdlExpr *from = path->kind == SDL_EXPR_MEMBER ? linitial(path->args) : NULL;

	if (scope->place == SDL_IN_RULE && from != NULL && from->kind == SDL_EXPR_SUBJECT &&
		scope->subject.row != NULL &&
		dql_sdl_get_slot(scope->unit, scope->subject.object, (DqlName){path->text, path->pos})
				->form == SDL_FORM_TABLE)
		dql_error(pos, "limitation/set_expression",
				  errmsg("a constraint cannot test whether a multi member exists"),
				  errhint("Declare the member as required."));
}
