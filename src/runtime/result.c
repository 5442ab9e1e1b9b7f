/*
 * result.c
 *	  Fitting a statement's result to what the caller wants, as it is compiled.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/passes.h"
#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"

void
dql_check_no_result(const DqlRun *run, DqlPos pos)
{
	const DqlTarget *target = &run->request->target;

	if (target->kind != DQL_TARGET_NOTHING && target->kind != DQL_TARGET_JSON && !target->optional)
		dql_error(pos, "validation/result", errmsg("text has no result to return"),
				  errhint("End it with a query."));
}

static List *
live_attributes(TupleDesc desc)
{
	List *attributes = NIL;

	for (int i = 0; i < desc->natts; i++)
	{
		if (!TupleDescAttr(desc, i)->attisdropped)
			attributes = lappend(attributes, TupleDescAttr(desc, i));
	}
	return attributes;
}

/* One column of the target's own row type stands for its fields. */
static List *
offered_values(const DqlRel *rel, const DqlTarget *target, const List *attributes)
{
	List *values = dql_refs(rel->columns);
	List *fields = NIL;
	ListCell *lc;

	if (!target->composite || target->type == RECORDOID || list_length(values) != 1 ||
		((DqlExpr *) linitial(values))->type != target->type)
		return values;
	foreach(lc, attributes)
		fields =
			lappend(fields, dql_field(linitial(values),
									  pstrdup(NameStr(((Form_pg_attribute) lfirst(lc))->attname)),
									  rel->pos));
	return fields;
}

static DqlColumn *
fit_column(DqlExpr *value, int position, Oid type, int32 typmod, DqlPos pos)
{
	const char *name = value->column ? value->column->name : value->text;
	DqlExpr *cast = dql_assign(value, type, typmod);

	/* A bare string or null is text only for want of a type, which it now has. */
	if (cast == NULL && value->column != NULL && dql_is_untyped(value->column))
		cast = dql_cast(value, type, typmod, pos);
	if (cast == NULL)
		dql_error(pos, "validation/result",
				  errmsg("result column %d, \"%s\", is of type %s, where %s is expected",
						 position + 1, name, format_type_be(value->type), format_type_be(type)));
	return cast == value && value->column ? value->column : dql_column(name, cast);
}

static DqlRel *
fit_to_target(DqlRel *rel, const DqlTarget *target, DqlAction *action, DqlPos pos)
{
	List *attributes = live_attributes(target->desc);
	List *values = offered_values(rel, target, attributes);
	List *columns = NIL;
	bool changed = false;
	ListCell *lc;

	if (list_length(values) != list_length(attributes))
		dql_error(pos, "validation/result",
				  errmsg_plural("result has %d column, but must have %d",
								"result has %d columns, but must have %d", list_length(values),
								list_length(values), list_length(attributes)));

	foreach(lc, values)
	{
		DqlExpr *value = lfirst(lc);
		Form_pg_attribute attribute = list_nth(attributes, foreach_current_index(lc));
		Oid element = get_element_type(attribute->atttypid);

		action->gathers = target->kind == DQL_TARGET_SCALAR && OidIsValid(element) &&
						  !OidIsValid(get_base_element_type(value->type));
		columns = lappend(columns, fit_column(value, foreach_current_index(lc),
											  action->gathers ? element : attribute->atttypid,
											  attribute->atttypmod, pos));
		changed |= llast(columns) != value->column;
	}
	return changed ? dql_project(rel, columns) : rel;
}

/* What json.c would write for the row, as an expression. */
static DqlExpr *
row_as_json(const DqlRel *rel, DqlShape shape, DqlPos pos)
{
	List *values = dql_refs(rel->columns);
	List *names = NIL;
	DqlExpr *object;
	ListCell *lc;

	if (shape != DQL_SHAPE_ROWS && shape != DQL_SHAPE_NULLABLE_ROWS && shape != DQL_SHAPE_ROW)
		return dql_builtin(
			pos, "json_object_field",
			dql_json_object(JSONOID, list_make1("v"), list_make1(linitial(values)), pos),
			dql_string("v", pos));

	foreach(lc, rel->columns)
		names = lappend(names, unconstify(char *, ((DqlColumn *) lfirst(lc))->name));
	object = dql_json_object(JSONOID, names, values, pos);
	if (shape != DQL_SHAPE_NULLABLE_ROWS)
		return object;
	return dql_case(list_make1(dql_not(dql_test(DQL_IS_NULL, dql_row(values, RECORDOID, pos)))),
					list_make1(object), NULL, pos);
}

/* A cursor runs when it is fetched from, which is too late for a write or a check. */
static DqlQuery *
prepare_replay(DqlCompiler *c, const DqlAction *action)
{
	TupleDesc desc = BlessTupleDesc(action->query->desc);
	List *columns = NIL;

	for (int i = 0; i < desc->natts; i++)
		columns = lappend(columns, dql_typed_column(NameStr(TupleDescAttr(desc, i)->attname),
													TupleDescAttr(desc, i)->atttypid,
													TupleDescAttr(desc, i)->atttypmod));
	return dql_prepare_query(
		c, dql_input_rows(c, dql_run_get, action, columns, "written", DQL_NOWHERE), true);
}

/* The IR's types are the analyzer's, but a difference would be read as garbage. */
static void
check_result_types(const DqlQuery *query)
{
	ListCell *lc;

	foreach(lc, query->columns)
	{
		const DqlColumn *column = lfirst(lc);
		Oid actual = TupleDescAttr(query->desc, foreach_current_index(lc))->atttypid;

		if (actual != column->type)
			elog(ERROR, "column \"%s\" is of type %s, not %s", column->name, format_type_be(actual),
				 format_type_be(column->type));
	}
}

static void
prepare_result(DqlCompiler *c, DqlAction *action, DqlRel *rel, DqlShape shape, bool single)
{
	const DqlTarget *target = &c->program->target;
	DqlPos pos = c->program->statement ? c->program->statement->pos : rel->pos;
	bool writes = dql_find_write(rel) != NULL;
	bool streams = target->kind == DQL_TARGET_CURSOR && !writes && !single && action->call == NULL;

	action->shape = shape;
	action->single = single;
	if (rel->columns == NIL && dql_is_write(rel))
		elog(ERROR, "a write that is a result must return a column");
	if (target->desc != NULL && shape != DQL_SHAPE_DOCUMENT)
		rel = fit_to_target(rel, target, action, pos);

	/* A limit in the SQL, unlike stopping early, lets the planner choose for it. */
	if ((shape == DQL_SHAPE_ROW || shape == DQL_SHAPE_VALUE || target->kind == DQL_TARGET_ROW ||
		 (target->kind == DQL_TARGET_SCALAR && !action->gathers)) &&
		!writes && !dql_at_most_one_row(rel))
		rel = dql_limit(rel, dql_int(single ? 2 : 1), NULL);

	if (target->as_json)
		rel = dql_project(rel, list_make1(dql_column("json", row_as_json(rel, shape, pos))));
	action->query = dql_prepare_query(c, rel, streams);
	if (target->desc != NULL)
		check_result_types(action->query);
	if (target->kind == DQL_TARGET_CURSOR && !streams)
		action->replay = prepare_replay(c, action);
}

void
dql_act_result(DqlCompiler *c, DqlRel *rel, DqlShape shape, bool single)
{
	prepare_result(c, dql_add_action(c, DQL_ACTION_RESULT, NULL), rel, shape, single);
}

void
dql_act_row(DqlCompiler *c, DqlRel *rel, bool single, DqlActionFn if_none, const void *arg)
{
	DqlAction *action = dql_add_action(c, DQL_ACTION_RESULT, NULL);

	action->call = if_none;
	action->arg = arg;
	prepare_result(c, action, rel, DQL_SHAPE_ROW, single);
}
