/*
 * computed.c
 *	  Computed members: generated columns where PostgreSQL allows one, else views.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/names.h"

static void
begin(SdlSlot *slot)
{
	if (slot->progress == SDL_UNDER_WAY)
		dql_error(slot->name.pos, "validation/cycle",
				  errmsg("computed \"%s\" depends on itself", slot->name.text));
	check_stack_depth();
	slot->progress = SDL_UNDER_WAY;
}

/* Could it be a generated column?  It is bound for one only if so, as tables may not exist yet. */
static bool
reads_one_row(SdlUnit *unit, SdlType *type, const DqlAst *node)
{
	List *children = dql_ast_children(node);
	ListCell *lc;

	check_stack_depth();
	if (dql_sdl_is_own_member(node))
	{
		SdlSlot *slot = dql_sdl_get_slot(unit, type, dql_ast_name(node));

		dql_sdl_settle(unit, slot);
		return slot->form == SDL_FORM_COLUMN || slot->form == SDL_FORM_GENERATED;
	}
	if (node->kind == DQL_AST_MEMBER)
		return dql_sdl_enum_value(unit, node) != NULL;
	if (node->kind == DQL_AST_NAME || node->kind == SDL_AST_GLOBAL ||
		node->kind == SDL_AST_BACKLINK || node->kind == SDL_AST_NARROWING ||
		node->kind == SDL_AST_IS || node->kind >= SDL_AST_SHAPE)
		return false;
	if (node->kind == SDL_AST_CAST && dql_sdl_resolve_type(unit, dql_sdl_type_in(node)).object)
		return false;
	foreach(lc, children)
	{
		if (!reads_one_row(unit, type, lfirst(lc)))
			return false;
	}
	return true;
}

static SdlValue
lower(SdlUnit *unit, const SdlSlot *slot, SdlRow *row)
{
	SdlScope scope = dql_sdl_object_scope(unit, row->scan ? SDL_IN_VIEW : SDL_IN_GENERATED,
										  dql_sdl_object(slot->owner, row, slot->name.pos));

	return dql_sdl_storable(unit, dql_sdl_lower(&scope, slot->traits.computed), slot->name.pos);
}

/* Its value for one object, worked out in place rather than read from its column or view. */
SdlValue
dql_sdl_inline_computed(const SdlScope *scope, SdlSlot *slot, SdlValue object)
{
	SdlSlot *origin = slot->origin;
	SdlProgress progress = origin->progress;
	SdlScope inner;
	SdlValue value;

	object.object = origin->owner;
	object.shape = NULL;
	inner = dql_sdl_object_scope(scope->unit, scope->place, object);
	inner.expansions = dql_sdl_expansion(scope, slot->name.pos).expansions;
	begin(origin);
	value = dql_sdl_lower(&inner, origin->traits.computed);
	origin->progress = progress;
	value.iterated = NIL;
	return value;
}

/* Check a computed's value against the type it was declared with, or else give it the value's. */
static DqlExpr *
give_type(SdlUnit *unit, SdlSlot *slot, SdlValue value)
{
	SdlItem *member = slot->origin->own;
	const char *what = psprintf("computed \"%s\"", slot->name.text);
	DqlPos pos = slot->traits.computed->pos;
	bool fits = member->kind == SDL_DECL_POINTER ||
				(member->kind == SDL_DECL_LINK) == (value.object != NULL);

	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);

	/* Objects of no one type have only their ids. */
	if (dql_sdl_is_any_object(value.object) && slot->target == NULL)
	{
		slot->type = value.expr->type;
		member->kind = SDL_DECL_LINK;
		return value.expr;
	}
	if (!fits || (slot->target != NULL && !dql_sdl_is_a(unit, value.object, slot->target)))
		dql_error(pos, "validation/type",
				  errmsg("%s must be %s, not %s", what,
						 slot->target					 ? slot->target->item.name.text
						 : member->kind == SDL_DECL_LINK ? "an object"
														 : "a scalar",
						 dql_sdl_pointer_type(value.expr->type, value.object)));

	if (slot->target == NULL)
		slot->target = value.object;
	if (slot->target != NULL || !OidIsValid(slot->type))
		slot->type = dql_std_known(value.expr, pos)->type;
	member->kind = slot->target ? SDL_DECL_LINK : SDL_DECL_PROPERTY;
	member->target = slot->target;
	member->type = slot->target ? InvalidOid : slot->type;
	if (value.expr->type == slot->type)
		return value.expr;
	return dql_std_assign(value.expr, slot->type, what, pos);
}

static void
follow_origin(SdlSlot *slot)
{
	const SdlSlot *origin = slot->origin;

	slot->form = origin->form;
	slot->column = origin->column;
	slot->type = origin->type;
	slot->target = origin->target;
	slot->traits.multi = origin->traits.multi;
}

/* Decide a computed's form and, if that is a column, its type.  Other slots are left alone. */
void
dql_sdl_settle(SdlUnit *unit, SdlSlot *slot)
{
	SdlSlot *origin = slot->origin;

	if (origin->form == SDL_FORM_COMPUTED)
	{
		SdlRow row = {0};
		SdlValue value = {0};

		begin(origin);
		if (reads_one_row(unit, origin->owner, origin->traits.computed))
			value = lower(unit, origin, &row);
		origin->form = SDL_FORM_VIEW;
		if (value.expr != NULL && value.object == NULL && value.set == NULL &&
			!(value.expr->holds & DQL_HAS_MUTABLE))
		{
			(void) give_type(unit, origin, value);
			origin->form = SDL_FORM_GENERATED;
		}
		origin->progress = SDL_WAITING;
	}
	if (origin->form == SDL_FORM_VIEW)
		origin->column = SDL_TARGET;
	if (slot->traits.computed != NULL)
		follow_origin(slot);
}

/* The expression of a generated column, over a row that is being written. */
DqlExpr *
dql_sdl_generated(SdlUnit *unit, SdlSlot *slot, SdlRow *row)
{
	DqlExpr *expr;

	if (++row->inlined > DQL_MAX_EXPANSIONS)
		dql_error(slot->name.pos, "limitation/size",
				  errmsg("computed uses other computeds more than %d times", DQL_MAX_EXPANSIONS));
	begin(slot->origin);
	expr = give_type(unit, slot->origin, lower(unit, slot->origin, row));
	slot->origin->progress = SDL_WAITING;
	return expr;
}

static void
give_cardinality(SdlSlot *slot, bool many)
{
	if (many && slot->traits.multi == SDL_NO)
		dql_error(slot->name.pos, "validation/type",
				  errmsg("single computed \"%s\" can give many values", slot->name.text));
	if (many)
		slot->traits.multi = slot->own->traits.multi = SDL_YES;
}

static DqlRel *
view_query(SdlUnit *unit, SdlSlot *slot)
{
	DqlPos pos = slot->name.pos;
	SdlRow row = {.scan = dql_scan(slot->owner->table, NULL, pos)};
	DqlExpr *source = dql_sdl_read(&row, dql_sdl_key(slot->owner, pos)->name, InvalidOid, pos);
	SdlValue value = lower(unit, slot, &row);
	DqlExpr *target;
	DqlColumn *column;
	DqlRel *rel;

	value.repeats |= value.bag && value.many;
	value = dql_sdl_distinct(value);
	target = give_type(unit, slot, value);
	column = dql_column(SDL_TARGET, dql_cast(target, slot->type, -1, pos));
	rel = value.set ? dql_join(DQL_JOIN_INNER, row.scan, value.set, NULL, pos) : row.scan;
	give_cardinality(slot, value.many);
	rel = dql_project(rel, list_make2(dql_column(SDL_SOURCE, source), column));
	return dql_filter(rel, dql_test(DQL_IS_NOT_NULL, dql_ref(column, pos)));
}

/* The view of a computed, which is made first if the unit has to.  All tables must exist. */
DqlTable *
dql_sdl_declare_view(SdlUnit *unit, SdlSlot *slot)
{
	SdlSlot *origin = slot->origin;
	SdlType *type = origin->owner;
	DqlName name = {dql_sdl_side_name(type, origin->name.text), origin->name.pos};

	if ((!origin->own->stored || origin->own->new_computed || type->whole) &&
		origin->progress != SDL_DONE)
	{
		DqlViewSpec spec = {.schema = type->schema,
							.name = name,
							.comment = dql_sdl_fresh_comment(origin->notes, type->whole)};

		dql_check_name_length(name.text, name.pos);
		begin(origin);
		spec.query = view_query(unit, origin);
		(void) dql_declare_view(type->declaration, &spec);
		origin->progress = SDL_DONE;
	}
	dql_sdl_settle(unit, slot);
	return dql_table_get(type->schema, name, NULL);
}
