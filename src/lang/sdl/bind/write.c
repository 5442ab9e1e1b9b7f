/*
 * write.c
 *	  insert, update and delete, in a trigger, a rewrite, a default or a function.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/ir/write.h"
#include "dql/lang/sdl/bind/behavior.h"
#include "dql/sema/write.h"

/* A multi member's new values, which are written after the object. */
typedef struct Change
{
	const SdlSlot *slot;
	const DqlAst *element;
	SdlValue values;
} Change;

/* The expression of a value, or of each of many, as the member's column takes it. */
DqlExpr *
dql_sdl_member_value(SdlUnit *unit, const SdlSlot *slot, SdlValue value, DqlPos pos)
{
	const char *what = psprintf("the value of \"%s\"", slot->name.text);
	const List *elements = value.shape ? value.shape->node->args : NIL;
	const ListCell *lc;

	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);
	if (value.expr->type != UNKNOWNOID &&
		(slot->target != NULL
			 ? value.object == NULL || !dql_sdl_is_a(unit, value.object, slot->target)
			 : value.object != NULL))
		dql_error(pos, "validation/type",
				  errmsg("%s must be %s, not %s", what,
						 dql_sdl_pointer_type(slot->type, slot->target),
						 dql_sdl_pointer_type(value.expr->type, value.object)));
	for_each_from(lc, elements, 1)
	{
		const DqlAst *element = lfirst(lc);

		if (element->text[0] == '@')
			dql_sdl_refuse(element->pos, "link_property", "writing a link property");
	}
	if (value.expr->type == TEXTOID && type_is_enum(getBaseType(slot->type)))
		value.expr = dql_cast(value.expr, getBaseType(slot->type), -1, pos);
	return dql_std_assign(value.expr, slot->type, what, pos);
}

static DqlExpr *
column_ref(DqlRel *scan, const char *name, DqlPos pos)
{
	return dql_scan_ref(scan, dql_property_named(scan->table, name), pos);
}

/* Assigns, adds or removes the values of one object's multi member. */
void
dql_sdl_write_values(const SdlScope *scope, const SdlSlot *multi, DqlExpr *source, SdlValue values,
					 SdlElement how, DqlPos pos)
{
	const DqlTable *table = dql_sdl_table_of(multi->owner, multi);
	DqlWrite write = {dql_write_target(table, NULL, pos)};
	DqlExpr *kept;
	DqlExpr *listed;

	values.expr = dql_sdl_member_value(scope->unit, multi, values, pos);
	values.many = true;
	kept = dql_sdl_keep(scope, values, pos).kept;
	listed = dql_any("=", column_ref(write.target, SDL_TARGET, pos), kept, pos);

	/* A link that stays keeps its properties. */
	if (how != SDL_ELEMENT_ADD)
	{
		DqlExpr *own = dql_op("=", column_ref(write.target, SDL_SOURCE, pos), source, pos);
		DqlExpr *going = how == SDL_ELEMENT_REMOVE ? listed
						 : multi->target		   ? dql_not(listed)
												   : NULL;

		write.rows = dql_filter(write.target, dql_and(list_make2(own, going)));
		dql_block_run(scope->block, dql_build_delete(&write), NULL);
	}
	if (how == SDL_ELEMENT_REMOVE)
		return;
	values = dql_sdl_kept_values(kept, values);
	write = (DqlWrite){dql_write_target(table, NULL, pos), values.set};
	if (multi->target != NULL)
	{
		write.on_clash = DQL_CLASH_SKIP;
		write.clash_on = table->key;
	}
	(void) dql_write_column(&write, dql_property_named(table, SDL_SOURCE), source, pos, NULL);
	(void) dql_write_column(&write, dql_property_named(table, SDL_TARGET), values.expr, pos, NULL);
	dql_block_run(scope->block, dql_build_insert(&write), NULL);
}

static SdlSlot *
written_slot(SdlUnit *unit, SdlType *type, const DqlAst *element, bool inserting)
{
	SdlSlot *slot;

	if (element->variant == SDL_ELEMENT_PICK || element->variant == SDL_ELEMENT_SPLAT)
		dql_error(element->pos, "validation/type", errmsg("\"%s\" needs a value", element->text));
	slot = dql_sdl_get_slot(unit, type, dql_ast_name(element));
	if (slot->traits.computed != NULL)
		dql_error(element->pos, "validation/type",
				  errmsg("cannot write the computed \"%s\"", element->text));
	if (element->variant != SDL_ELEMENT_ASSIGN && (inserting || slot->form != SDL_FORM_TABLE))
		dql_error(element->pos, "validation/type",
				  errmsg("only an update of a multi member can use += or -="));
	return slot;
}

/* Adds the single members to the write, and returns the others' Changes. */
static List *
lower_elements(const SdlScope *scope, SdlType *type, const DqlAst *shape, DqlWrite *write,
			   bool inserting)
{
	List *changes = NIL;
	ListCell *lc;

	for_each_from(lc, shape->args, 1)
	{
		const DqlAst *element = lfirst(lc);
		const SdlSlot *slot = written_slot(scope->unit, type, element, inserting);
		SdlValue value = dql_sdl_lower(scope, linitial(element->args));
		DqlPos pos = dql_ast_arg(element, 0)->pos;

		if (slot->form == SDL_FORM_TABLE)
		{
			Change *change = palloc(sizeof(Change));

			*change = (Change){slot, element, dql_sdl_keep(scope, value, pos)};
			changes = lappend(changes, change);
		}
		else
			(void) dql_write_column(
				write, dql_property_named(write->target->table, dql_sdl_column(slot, pos)),
				dql_sdl_member_value(scope->unit, slot, dql_sdl_single(value, pos), pos), pos,
				NULL);
	}
	return changes;
}

static void
apply_changes(const SdlScope *scope, const List *changes, DqlExpr *key)
{
	const ListCell *lc;

	if (changes == NIL)
		return;
	dql_block_if(scope->block, dql_test(DQL_IS_NOT_NULL, key));
	foreach(lc, changes)
	{
		const Change *change = lfirst(lc);

		dql_sdl_write_values(scope, change->slot, key, change->values, change->element->variant,
							 change->element->pos);
	}
	dql_block_end_if(scope->block);
}

static DqlColumn *
key_column(SdlType *type, DqlRel *scan, DqlPos pos)
{
	return dql_scan_column(scan, dql_property_named(scan->table, dql_sdl_key(type, pos)->name));
}

/* The object that an insert clashed with: the one with its values for the members after "on". */
static SdlValue
clashing(const SdlScope *scope, SdlType *type, const DqlWrite *write, DqlPos pos)
{
	SdlValue found = dql_sdl_all_objects(scope->unit, type, pos);
	ListCell *lc;

	foreach(lc, write->clash_on)
	{
		const DqlProperty *property = lfirst(lc);
		const DqlWritten *written = dql_find_written(write, property);

		if (written == NULL)
			dql_error(pos, "validation/type",
					  errmsg("\"unless conflict on\" needs a value for \"%s\"", property->name));
		found = dql_sdl_where(found, dql_op("=", column_ref(found.row->scan, property->name, pos),
											written->value, pos));
	}
	found.many = false;
	return dql_sdl_keep(scope, found, pos);
}

static void
add_clash_columns(SdlUnit *unit, SdlType *type, DqlAst *on, DqlWrite *write)
{
	List *keys = on->kind == DQL_AST_ROW ? on->args : list_make1(on);
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlAst *key = lfirst(lc);
		const SdlSlot *slot = NULL;

		if (dql_sdl_is_own_member(key))
			slot = dql_sdl_get_slot(unit, type, dql_ast_name(key));
		if (slot == NULL || slot->form != SDL_FORM_COLUMN)
			dql_sdl_refuse(key->pos, "subquery", "a conflict on anything but single members");
		dql_write_clash_on(write,
						   dql_property_named(write->target->table, dql_sdl_column(slot, key->pos)),
						   key->pos);
	}
}

/* Nothing is returned unless it is needed, since that takes the right to read the new row. */
static SdlValue
lower_insert(const SdlScope *scope, const DqlAst *node)
{
	const DqlAst *shape = linitial(node->args);
	const DqlAst *otherwise = lthird(node->args);
	SdlType *type = dql_sdl_get_type(scope->unit, dql_sdl_name_of(linitial(shape->args)));
	DqlWrite write = {.on_clash = node->variant ? DQL_CLASH_SKIP : DQL_CLASH_FAIL};
	SdlValue result = {dql_null(UNKNOWNOID)};
	List *changes;

	dql_sdl_prepare(scope->unit, type);
	if (type->scalar || type->abstract)
		dql_error(node->pos, "validation/type",
				  errmsg("cannot insert the %s type \"%s\"", type->scalar ? "scalar" : "abstract",
						 type->item.name.text));
	write.target = dql_write_target(type->table, NULL, node->pos);
	changes = lower_elements(scope, type, shape, &write, true);
	if (lsecond(node->args) != NULL)
		add_clash_columns(scope->unit, type, lsecond(node->args), &write);
	if (scope->unused != node || changes != NIL || otherwise != NULL)
	{
		DqlColumn *key = key_column(type, write.target, node->pos);

		write.returning = list_make1(key);
		result = (SdlValue){dql_block_variable(scope->block, key->type), type};
	}
	dql_block_run(scope->block, dql_build_insert(&write), result.object ? result.expr : NULL);
	apply_changes(scope, changes, result.expr);

	if (otherwise != NULL)
	{
		SdlScope inner;

		dql_block_if(scope->block, dql_test(DQL_IS_NULL, result.expr));
		inner = dql_sdl_bind_type(scope, clashing(scope, type, &write, node->pos));
		dql_block_assign(
			scope->block, result.expr,
			dql_sdl_member_value(
				scope->unit,
				&(SdlSlot){.name = {"else"}, .type = result.expr->type, .target = type},
				dql_sdl_lower_single(&inner, otherwise), otherwise->pos));
		dql_block_end_if(scope->block);
	}
	return result;
}

/* The objects of an update or a delete, as rows of a scan that can be written. */
static SdlValue
lower_targets(const SdlScope *scope, const DqlAst *select)
{
	SdlValue chosen = dql_sdl_lower(scope, select);
	SdlValue all;

	if (chosen.object == NULL || dql_sdl_is_any_object(chosen.object))
		dql_error(select->pos, "validation/type",
				  errmsg("only objects of one type can be written"));
	if (chosen.row != NULL && chosen.row->scan != NULL &&
		OidIsValid(chosen.row->scan->table->oid) && dql_is_writable(chosen.set, chosen.row->scan))
		return chosen;
	all = dql_sdl_all_objects(scope->unit, chosen.object, select->pos);
	all.many = chosen.many;
	return dql_sdl_where(all,
						 dql_in_query(list_make1(all.expr),
									  dql_sdl_rows(scope->unit, chosen, select->pos), select->pos));
}

static SdlValue
run_write(const SdlScope *scope, const DqlAst *node, SdlValue targets, DqlWrite *write)
{
	DqlPos pos = node->pos;
	DqlRel *rel;
	DqlExpr *keys;
	DqlExpr *variable;

	if (scope->unused != node)
		write->returning = list_make1(key_column(targets.object, write->target, pos));
	rel = node->kind == SDL_AST_UPDATE ? dql_build_update(write) : dql_build_delete(write);
	if (scope->unused == node)
	{
		dql_block_run(scope->block, rel, NULL);
		return dql_sdl_scalar_value(dql_null(UNKNOWNOID));
	}
	keys = dql_builtin(pos, "array_agg", dql_ref(linitial(rel->columns), pos));
	variable = dql_block_variable(scope->block, keys->type);
	dql_block_run(scope->block, dql_group(rel, NIL, list_make1(dql_column("keys", keys)), pos),
				  variable);
	if (!targets.many)
		return (SdlValue){dql_element(variable, dql_int(1)), targets.object};
	return dql_sdl_kept_values(variable, (SdlValue){.object = targets.object});
}

/* Where the subject's path, and a leading dot, mean one of the objects being updated. */
static SdlScope
scope_of_target(const SdlScope *scope, const DqlAst *update, SdlValue object)
{
	object.many = true;
	return dql_sdl_focus_on(scope,
							dql_sdl_iterate(scope, linitial(dql_ast_arg(update, 0)->args), object));
}

static bool
needs_loop(const SdlScope *scope, SdlType *type, const DqlAst *shape)
{
	ListCell *lc;

	for_each_from(lc, shape->args, 1)
	{
		if (written_slot(scope->unit, type, lfirst(lc), false)->form == SDL_FORM_TABLE)
			return true;
	}
	return list_length(shape->args) == 1 || dql_sdl_writes(scope, shape);
}

/* An update of multi members, or one that writes other objects, takes statements for each object.
 */
static SdlValue
update_each(const SdlScope *scope, const DqlAst *node, SdlValue targets)
{
	DqlPos pos = node->pos;
	SdlType *type = targets.object;
	SdlValue kept = dql_sdl_keep(scope, targets, pos);
	DqlExpr *key = dql_block_variable(scope->block, targets.expr->type);
	SdlScope inner = scope_of_target(scope, node, (SdlValue){key, type});
	DqlWrite write = {dql_write_target(type->table, NULL, pos)};
	List *changes;

	dql_block_loop(scope->block, key, dql_sdl_rows(scope->unit, kept, pos));
	inner.block = scope->block;
	changes = lower_elements(&inner, type, lsecond(node->args), &write, false);
	apply_changes(scope, changes, key);
	if (write.written != NIL)
	{
		DqlExpr *own = dql_ref(key_column(type, write.target, pos), pos);

		write.rows = dql_filter(write.target, dql_op("=", own, key, pos));
		dql_block_run(scope->block, dql_build_update(&write), NULL);
	}
	dql_block_end_loop(scope->block);
	return kept.kept != NULL ? dql_sdl_kept_values(kept.kept, kept) : kept;
}

SdlValue
dql_sdl_lower_write(const SdlScope *scope, const DqlAst *node)
{
	SdlValue targets;
	DqlWrite write;

	if (scope->block == NULL)
		dql_error(node->pos, "limitation/subquery", errmsg("a write is not supported here"),
				  errhint("A trigger, a rewrite, a default or a function can write, outside "
						  "filters and shapes."));
	if (node->kind == SDL_AST_INSERT)
		return lower_insert(scope, node);

	targets = lower_targets(scope, linitial(node->args));
	write = (DqlWrite){targets.row->scan, targets.set};
	if (node->kind == SDL_AST_UPDATE)
	{
		SdlScope inner;

		if (needs_loop(scope, targets.object, lsecond(node->args)))
			return update_each(scope, node, targets);
		inner = scope_of_target(scope, node, targets);
		(void) lower_elements(&inner, targets.object, lsecond(node->args), &write, false);
	}
	return run_write(scope, node, targets, &write);
}
