/*
 * rewrite.c
 *	  Rewrites, and the defaults that a column cannot have, as triggers.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "miscadmin.h"

#include "dql/lang/sdl/bind/behavior.h"

static bool
is_beyond_default(SdlUnit *unit, const DqlAst *node)
{
	const DqlBuiltin *function = NULL;

	if (node->kind == DQL_AST_CALL)
		function = dql_sdl_std_function(dql_sdl_name_of(node));
	return dql_sdl_is_subject(node) || dql_sdl_names_objects(unit, node) ||
		   node->kind >= SDL_AST_SHAPE || node->kind == SDL_AST_SET_OPERATION ||
		   node->kind == SDL_AST_DISTINCT ||
		   (node->kind == SDL_AST_SET && list_length(node->args) > 1) ||
		   (function != NULL && (function->flags & (DQL_BUILTIN_AGGREGATE | DQL_BUILTIN_SET)));
}

/* Can it be the column's DEFAULT, which reads no row and no table? */
bool
dql_sdl_is_plain_default(SdlUnit *unit, const SdlTraits *traits)
{
	return traits->multi != SDL_YES &&
		   !dql_sdl_has_node(unit, traits->default_value, is_beyond_default);
}

static SdlScope
row_scope(SdlUnit *unit, SdlType *type, DqlBlock *block)
{
	SdlValue row = dql_sdl_trigger_row(type, "new", type->item.name.pos);

	return (SdlScope){unit, SDL_IN_ROUTINE, row, .block = block};
}

static DqlExpr *
field(const SdlSlot *slot)
{
	return dql_variable("new", slot->column, slot->type);
}

static DqlExpr *
lower_value(const SdlScope *scope, const SdlSlot *slot, const DqlAst *node)
{
	return dql_sdl_member_value(scope->unit, slot, dql_sdl_lower_single(scope, node), node->pos);
}

static bool
mentions(const DqlAst *node, const char *member)
{
	List *children = dql_ast_children(node);
	ListCell *lc;

	check_stack_depth();
	foreach(lc, children)
	{
		if (mentions(lfirst(lc), member))
			return true;
	}
	return dql_sdl_is_own_member(node) && strcmp(node->text, member) == 0;
}

/* A default that reads another member comes after that member's. */
static List *
fill_default(const SdlScope *scope, SdlSlot *slot, List *waiting)
{
	const DqlAst *value = slot->traits.default_value;

	waiting = list_delete_ptr(waiting, slot);
	for (int i = 0; i < list_length(waiting); i++)
	{
		SdlSlot *other = list_nth(waiting, i);

		if (mentions(value, other->name.text))
		{
			waiting = fill_default(scope, other, waiting);
			i = -1;
		}
	}
	dql_block_if(scope->block, dql_test(DQL_IS_NULL, field(slot)));
	dql_block_assign(scope->block, field(slot), lower_value(scope, slot, value));
	dql_block_end_if(scope->block);
	return waiting;
}

/* Every value is worked out before any is put in, so that all see the same row. */
static void
apply_rewrites(const SdlScope *scope, const List *slots, bool inserting)
{
	List *values = NIL;
	const ListCell *lc;
	ListCell *value;

	foreach(lc, slots)
	{
		const SdlSlot *slot = lfirst(lc);
		const DqlAst *node = inserting ? slot->traits.on_insert : slot->traits.on_update;
		SdlValue result = dql_sdl_scalar_value(lower_value(scope, slot, node));

		if (lnext(slots, lc) != NULL)
			result = dql_sdl_keep(scope, result, node->pos);
		values = lappend(values, result.expr);
	}
	if (slots != NIL)
		dql_block_assign(scope->block, field(llast(slots)), llast(values));
	forboth(lc, slots, value, values)
	{
		if (lnext(slots, lc) != NULL)
			dql_block_assign(scope->block, field(lfirst(lc)), lfirst(value));
	}
}

/* __specified__ is what an insert was given, before any default of a trigger's is put in. */
static DqlExpr *
specified(const SdlSlot *slot, bool inserting)
{
	DqlPos pos = slot->name.pos;
	DqlExpr *before = dql_variable("old", slot->column, slot->type);
	DqlExpr *after = field(slot);

	if (inserting)
		return dql_test(DQL_IS_NOT_NULL, after);
	if (!dql_is_groupable(slot->type))
	{
		before = dql_cast(before, TEXTOID, -1, pos);
		after = dql_cast(after, TEXTOID, -1, pos);
	}
	return dql_not(dql_same(dql_std_plain(before), dql_std_plain(after), pos));
}

static SdlScope
bind_specified(const SdlScope *scope, SdlType *type, const List *filled, bool inserting)
{
	SdlValue tuple = {0};
	List *flags = NIL;
	ListCell *lc;

	foreach(lc, type->slots)
	{
		SdlSlot *slot = lfirst(lc);
		SdlValue flag = dql_sdl_scalar_value(dql_bool(false));

		if (slot->traits.computed != NULL)
			continue;
		if (slot->form == SDL_FORM_COLUMN)
			flag.expr = specified(slot, inserting);
		if (list_member_ptr(filled, slot))
			flag = dql_sdl_keep(scope, flag, slot->name.pos);
		tuple.fields = lappend(tuple.fields, unconstify(char *, slot->name.text));
		flags = lappend(flags, dql_test(DQL_IS_TRUE, flag.expr));
	}
	tuple.expr = dql_row(flags, RECORDOID, type->item.name.pos);
	return dql_sdl_bind(scope, "__specified__", tuple);
}

static void
want_before(SdlUnit *unit, SdlType *type, bool inserting)
{
	const char *purpose = inserting ? "rewrite_insert" : "rewrite_update";
	List *slots = dql_sdl_all_slots(type);
	DqlBlock block = {0};
	SdlScope scope = row_scope(unit, type, &block);
	SdlScope rewriting = scope;
	List *filled = NIL;
	List *rewritten = NIL;
	const char *body;
	ListCell *lc;

	foreach(lc, slots)
	{
		SdlSlot *slot = lfirst(lc);
		const DqlAst *rewrite = inserting ? slot->traits.on_insert : slot->traits.on_update;
		bool fills = inserting && slot->traits.default_value != NULL &&
					 slot->form != SDL_FORM_TABLE && !dql_sdl_is_plain_default(unit, &slot->traits);

		if (rewrite != NULL && (slot->traits.computed != NULL || dql_sdl_multi_of(slot) != NULL))
			dql_sdl_refuse(rewrite->pos, "rewrite", "a rewrite of a computed or a multi member");
		if (fills && slot->link != NULL)
			dql_sdl_refuse(slot->traits.default_value->pos, "default_path",
						   "a path or a query in a link property's default");
		if (rewrite != NULL)
			rewritten = lappend(rewritten, slot);
		if (fills)
			filled = lappend(filled, slot);
	}
	if (filled == NIL && rewritten == NIL)
	{
		/* SQL may have dropped the last column that it was for. */
		DqlPart *stale =
			dql_find_part(type->declaration->parts, DQL_PART_TRIGGER, "", NULL, purpose);

		if (stale != NULL && !unit->schema->exact)
			dql_unwant(type->declaration, stale);
		return;
	}

	if (rewritten != NIL)
		rewriting = bind_specified(&scope, type, filled, inserting);
	if (!inserting)
		rewriting = dql_sdl_bind(&rewriting, "__old__",
								 dql_sdl_trigger_row(type, "old", type->item.name.pos));
	while (filled != NIL)
		filled = fill_default(&scope, linitial(filled), filled);
	apply_rewrites(&rewriting, rewritten, inserting);
	body = dql_block_return(&block, dql_variable(NULL, "new", RECORDOID));
	if (!type->abstract)
		dql_sdl_want_trigger(
			type, NULL, purpose, body,
			(DqlTriggerSpec){.events = TRIGGER_TYPE_BEFORE |
									   (inserting ? TRIGGER_TYPE_INSERT : TRIGGER_TYPE_UPDATE)});
}

/* A multi member gets its default if the statement that inserts the object gives it no value. */
static void
want_multi_defaults(SdlUnit *unit, SdlType *type)
{
	DqlBlock block = {0};
	SdlScope scope = row_scope(unit, type, &block);
	ListCell *lc;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);
		const DqlAst *value = slot->traits.default_value;
		SdlValue present;

		if (value == NULL || slot->form != SDL_FORM_TABLE)
			continue;
		present = dql_sdl_member(&scope, scope.subject, slot->name);
		dql_block_if(&block, dql_not(dql_exists(present.set, value->pos)));
		dql_sdl_write_values(&scope, slot, scope.subject.expr, dql_sdl_lower(&scope, value),
							 SDL_ELEMENT_ADD, value->pos);
		dql_block_end_if(&block);
	}
	if (block.lines != NIL && !type->abstract)
		dql_sdl_want_trigger(type, NULL, "defaults", dql_block_return(&block, NULL),
							 (DqlTriggerSpec){.events = TRIGGER_TYPE_INSERT});
}

void
dql_sdl_want_rewrites(SdlUnit *unit, SdlType *type)
{
	want_before(unit, type, true);
	want_before(unit, type, false);
	want_multi_defaults(unit, type);
}
