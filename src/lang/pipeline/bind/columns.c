/*
 * columns.c
 *	  The pipes that choose, add, drop, rename, move and cover columns.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "lib/stringinfo.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/step.h"
#include "dql/sema/apply.h"

/* field is the item's own, and has no name unless the item is a column. */
PlField *
dql_pl_name_item(PlField *field, const PlItem *item, int position)
{
	const DqlAst *expr = item->expr;

	field->pos = item->alias.text != NULL ? item->alias.pos : expr->pos;
	field->named = item->alias.text != NULL;
	if (field->named)
		field->name = item->alias.text;
	else if (field->name == NULL)
		field->name = psprintf(
			"%s_%d", expr->kind == DQL_AST_CALL ? dql_downcase(expr->text) : "expr", position);
	return field;
}

/* Appends the fields that an item gives. */
List *
dql_pl_add_item(const PlEnv *env, List *fields, const PlItem *item)
{
	const DqlAst *expr = item->expr;
	PlField *field;

	if (list_length(fields) > MaxTupleAttributeNumber)
		dql_error(expr->pos, "limitation/size",
				  errmsg("relation has more than %d columns", MaxTupleAttributeNumber));
	if (dql_pl_is_many(expr))
		return list_concat(fields, dql_pl_pick(env->row ? env->row->fields : NIL, expr, false));

	if (dql_pl_is_column(expr))
		field = dql_pl_column(env, expr);
	else
		field =
			dql_pl_field(expr->kind == PL_PARAMETER ? expr->text : NULL, dql_pl_expr(env, expr));
	return lappend(fields, dql_pl_name_item(field, item, list_length(fields) + 1));
}

void
dql_pl_select(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlEnv *row = dql_pl_over(env, relation->fields);
	List *fields = NIL;
	int holds = 0;
	ListCell *lc;

	foreach(lc, step->items)
		fields = dql_pl_add_item(row, fields, lfirst(lc));
	foreach(lc, fields)
		holds |= ((PlField *) lfirst(lc))->value->holds;

	if (holds & DQL_HAS_AGGREGATE)
		dql_pl_aggregate(env, relation, step, fields);
	else
		dql_pl_project(env, relation, fields);
}

void
dql_pl_embed(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlEnv *row = dql_pl_over(env, relation->fields);
	List *fields = list_copy(relation->fields);
	ListCell *lc;

	foreach(lc, step->items)
		fields = dql_pl_add_item(row, fields, lfirst(lc));
	dql_pl_project(env, relation, fields);
}

/* Each field once, in the order picked. */
static List *
picked_fields(const PlRelation *relation, const List *items, bool may_be_empty)
{
	List *picked = NIL;
	ListCell *lc;

	foreach(lc, items)
		picked = list_concat_unique_ptr(
			picked, dql_pl_pick(relation->fields, ((PlItem *) lfirst(lc))->expr, may_be_empty));
	return picked;
}

void
dql_pl_drop(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	List *fields =
		list_difference_ptr(relation->fields, picked_fields(relation, step->items, true));

	if (fields == NIL)
		dql_error(step->pos, "validation/arity", errmsg("cannot drop every column"));
	dql_pl_project(env, relation, fields);
}

static int
index_of(const List *fields, const PlField *field)
{
	int index = 0;

	while (list_nth(fields, index) != field)
		index++;
	return index;
}

static char *
name_from_template(const DqlAst *template, const List *fields, const PlField *field)
{
	StringInfoData name;
	ListCell *lc;

	initStringInfo(&name);
	foreach(lc, template->args)
	{
		const DqlAst *part = lfirst(lc);

		if (part->kind == PL_POSITION)
			appendStringInfo(&name, "%d", index_of(fields, field) + 1);
		else
			appendStringInfoString(&name, part->kind == DQL_AST_STRING ? part->text : field->name);
	}
	if (name.len == 0)
		dql_error(template->pos, "build/literal", errmsg("a column's name cannot be empty"));
	dql_check_name_length(name.data, template->pos);
	return name.data;
}

/* Puts new in the place of the relation's field old, which must still be there. */
static void
replace_once(List *fields, const PlRelation *relation, const PlField *old, PlField *new,
			 const char *verb)
{
	ListCell *place = list_nth_cell(fields, index_of(relation->fields, old));

	if (lfirst(place) != old)
		dql_error(new->pos, "validation/duplicate",
				  errmsg("column \"%s\" is %s more than once", old->name, verb));
	lfirst(place) = new;
}

void
dql_pl_rename(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	List *fields = list_copy(relation->fields);
	ListCell *lc;

	foreach(lc, step->items)
	{
		const PlItem *item = lfirst(lc);
		ListCell *picked;

		foreach(picked, dql_pl_pick(relation->fields, item->expr, false))
		{
			PlField *field = dql_pl_copy_field(lfirst(picked));

			field->name = item->template != NULL
							  ? name_from_template(item->template, relation->fields, lfirst(picked))
							  : item->alias.text;
			field->pos = item->expr->pos;
			field->named = true;
			replace_once(fields, relation, lfirst(picked), field, "renamed");
		}
	}
	dql_pl_project(env, relation, fields);
}

void
dql_pl_move(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	int width = list_length(relation->fields);
	PlField **places = palloc0(width * sizeof(PlField *));
	List *others = list_copy(relation->fields);
	ListCell *lc;

	foreach(lc, step->items)
	{
		const PlItem *item = lfirst(lc);
		PlField *field = dql_pl_get_field(relation->fields, item->expr);
		int place = item->target < 0 ? width + item->target : item->target - 1;

		if (place < 0 || place >= width)
			dql_error(item->alias.pos, "validation/arity",
					  errmsg("cannot move column \"%s\" to position %d of %d", field->name,
							 item->target, width));
		if (!list_member_ptr(others, field))
			dql_error(item->expr->pos, "validation/duplicate",
					  errmsg("column \"%s\" is moved more than once", field->name));
		if (places[place] != NULL)
			dql_error(item->alias.pos, "validation/duplicate",
					  errmsg("columns \"%s\" and \"%s\" are both moved to position %d",
							 places[place]->name, field->name, place + 1));
		places[place] = field;
		others = list_delete_ptr(others, field);
	}

	for (int place = 0; place < width; place++)
	{
		if (places[place] != NULL)
			others = list_insert_nth(others, place, places[place]);
	}
	dql_pl_project(env, relation, others);
}

static PlField *
covered(const PlRelation *relation, const PlField *old, DqlExpr *value, DqlExpr *condition,
		DqlPos pos)
{
	PlField *field;

	if (relation->target != NULL && old->property == NULL)
		dql_error(pos, "validation/dml/shape",
				  errmsg("column \"%s\" is not in the table that is updated", old->name));

	/* A null keeps the column's type, and so does any literal on its way into a table. */
	if (relation->target != NULL || (value->kind == DQL_EXPR_CONST && value->text == NULL))
		value = dql_adapt(value, old->value->type);
	if (condition != NULL)
		value = dql_apply_case(&dql_pl_binder, NULL, list_make1(condition), list_make1(value),
							   old->value, pos);

	field = dql_pl_field(old->name, value);
	field->pos = pos;
	field->property = old->property;
	field->covered = true;
	return field;
}

static DqlExpr *
cover_condition(const PlEnv *row, const PlStep *step)
{
	return step->expr != NULL ? dql_pl_condition(row, step->expr, false) : NULL;
}

void
dql_pl_cover(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlEnv *row = dql_pl_over(env, relation->fields);
	DqlExpr *condition = cover_condition(row, step);
	List *fields = list_copy(relation->fields);
	List *own = NIL;
	ListCell *lc;

	/* As in SQL's SET, a name means the updated table's column, whatever is joined to it. */
	foreach(lc, relation->fields)
	{
		if (((PlField *) lfirst(lc))->property != NULL)
			own = lappend(own, lfirst(lc));
	}

	foreach(lc, step->items)
	{
		const PlItem *item = lfirst(lc);
		const DqlAst *column = item->alias.text ? dql_pl_new_column(item->alias) : item->expr;
		const PlField *old = relation->target != NULL ? dql_pl_find_field(own, column) : NULL;

		if (old == NULL)
			old = dql_pl_get_field(relation->fields, column);
		replace_once(fields, relation, old,
					 covered(relation, old, dql_pl_expr(row, item->expr), condition, column->pos),
					 "covered");
	}
	dql_pl_project(env, relation, fields);
}

void
dql_pl_map_cover(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlEnv *row = dql_pl_over(env, relation->fields);
	DqlExpr *condition = cover_condition(row, step);
	List *fields = list_copy(relation->fields);
	ListCell *lc;

	foreach(lc, picked_fields(relation, step->items, false))
	{
		const PlField *old = lfirst(lc);
		DqlExpr *value = dql_pl_apply(row, step->mapper, old->value);

		replace_once(fields, relation, old, covered(relation, old, value, condition, step->pos),
					 "covered");
	}
	dql_pl_project(env, relation, fields);
}

void
dql_pl_map_embed(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlEnv *row = dql_pl_over(env, relation->fields);
	List *fields = list_copy(relation->fields);
	ListCell *lc;

	foreach(lc, picked_fields(relation, step->items, false))
	{
		const PlField *old = lfirst(lc);
		PlField *field = dql_pl_field(NULL, dql_pl_apply(row, step->mapper, old->value));

		field->named = step->template != NULL;
		field->name = field->named ? name_from_template(step->template, relation->fields, old)
								   : psprintf("%s_transformed", old->name);
		field->pos = step->pos;
		fields = lappend(fields, field);
	}
	dql_pl_project(env, relation, fields);
}
