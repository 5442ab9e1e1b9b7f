/*
 * write.c
 *	  Binding @insert, @update and @delete, each to one statement.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/objects/bind/block.h"
#include "dql/sema/write.h"
#include "dql/syntax/diagnostic.h"

typedef struct Writer
{
	const ObjOperation *operation;
	DqlCompiler *compiler;
	ObjScope target;
	ObjScope *values; /* where the written expressions stand */
	DqlWrite write;
	List *unproven; /* ObjItem: required fields that only the finished row can vouch for */
} Writer;

static const ObjItem *
get_column(const Writer *w, DqlName name)
{
	const ObjItem *column = dql_obj_find_item(w->target.source->columns, name);

	if (column == NULL)
		dql_obj_report_name(&w->target, w->target.source, name, NULL);
	return column;
}

/* An enum's own refusal of a label would not be the field's, so the label stays text at first. */
static bool
checks_labels(const ObjItem *column)
{
	return column->field != NULL && column->field->labels != NIL &&
		   type_is_enum(getBaseType(column->property->type));
}

static Oid
bound_type(const ObjItem *column)
{
	return checks_labels(column) ? TEXTOID : getBaseType(column->property->type);
}

/* A value whose type, and so whose plan, does not depend on what it comes to. */
static DqlExpr *
bind_typed(const Writer *w, const ObjItem *column, const DqlAst *value, Oid type)
{
	return dql_obj_input(w->compiler, w->target.context->batch,
						 (ObjInput){value, type, .column = column->name.text});
}

static DqlExpr *
bind_value(const Writer *w, const ObjItem *column, const DqlAst *value)
{
	Oid type = bound_type(column);
	DqlExpr *bound;

	if (dql_obj_uses(value) & OBJ_USES_BATCH)
		return bind_typed(w, column, value, type);

	/* An argument of type json keeps its text, and one of either JSON type keeps JSON's null. */
	if (dql_is_json(type) &&
		!(dql_obj_meaning(value, NULL) == OBJ_MEANS_PARAMETER && w->compiler->function != NULL))
		return dql_obj_parameter(w->compiler, value, type);
	bound = dql_obj_parameter(w->compiler, value, InvalidOid);
	if (dql_is_json(type) && !dql_is_json(getBaseType(bound->type)))
		return dql_obj_parameter(w->compiler, value, type);

	/* A dictionary fills a row by key. */
	if (bound->type == JSONBOID && type_is_rowtype(type))
		return dql_obj_parameter(w->compiler, value, type);
	return bound;
}

static DqlExpr *
bind_written(const Writer *w, const ObjItem *column, const DqlAst *expr)
{
	Oid type = getBaseType(column->property->type);
	DqlExpr *value;

	check_stack_depth();
	if (dql_obj_as_value(expr) != NULL &&
		(!dql_ast_is_literal(expr) || expr->kind == DQL_AST_STRING))
		return bind_value(w, column, dql_obj_as_value(expr));

	/* Each branch is a value for the column, where SQL would make two strings text. */
	if (expr->kind == DQL_AST_IF)
	{
		DqlExpr *test = dql_obj_bind_expr(w->values, linitial(expr->args), BOOLOID);
		DqlExpr *yes = dql_adapt(bind_written(w, column, lsecond(expr->args)), bound_type(column));
		DqlExpr *no = dql_adapt(bind_written(w, column, lthird(expr->args)), bound_type(column));

		return dql_case(list_make1(test), list_make1(yes), no, expr->pos);
	}
	if (expr->kind == DQL_AST_ARRAY && dql_is_json(type))
	{
		List *elements = NIL;
		ListCell *lc;

		foreach(lc, expr->args)
			elements = lappend(elements, bind_written(w, column, lfirst(lc)));
		return dql_json_array(JSONBOID, elements, expr->pos);
	}

	value = dql_obj_bind_expr(w->values, expr, bound_type(column));
	if (dql_is_json(type) && !dql_is_json(getBaseType(value->type)))
		return dql_builtin(expr->pos, "to_jsonb", value);
	return value;
}

/*
 * Rules see a number as the column will hold it, but a text before the column's
 * length can object to it.
 */
static DqlExpr *
guarded(const Writer *w, const ObjItem *column, DqlExpr *value, DqlPos pos)
{
	int32 typmod = column->property->typmod;
	Oid type = getBaseTypeAndTypmod(column->property->type, &typmod);
	DqlExpr *typed;
	DqlExpr *checked;

	if (checks_labels(column) && (value->type == UNKNOWNOID || value->type == TEXTOID))
		return dql_cast(dql_obj_guard(w->compiler, column->field, dql_adapt(value, TEXTOID)), type,
						-1, pos);

	typed = dql_assign(value, type, TypeCategory(type) == TYPCATEGORY_STRING ? -1 : typmod);
	if (typed == NULL)
		dql_obj_report_misfit(column->name.text, column->property->type, value->type, pos);
	if (column->field == NULL)
		return value;
	checked = dql_obj_guard(w->compiler, column->field, typed);
	return checked == typed ? value : checked;
}

static DqlWritten *
assign(Writer *w, const ObjItem *column, DqlExpr *value, DqlPos name_pos, DqlPos pos)
{
	return dql_write_column(&w->write, column->property, guarded(w, column, value, pos), name_pos,
							NULL);
}

/* What the schema gives a field that an insert leaves out, or NULL. */
static DqlExpr *
omitted_value(Writer *w, const ObjItem *column)
{
	const DqlProperty *property = column->property;
	const DqlAst *given;

	if (column->field == NULL || property->generated)
		return NULL;
	given = dql_obj_option(column->field, OBJ_OPTION_DEFAULT);
	if (given != NULL)
		return bind_value(w, column, given);
	if (!property->has_default &&
		dql_obj_compiled_flag(w->compiler, column->field, OBJ_OPTION_AUTO))
		return dql_obj_auto_value(column->field);
	if (!dql_obj_compiled_flag(w->compiler, column->field, OBJ_OPTION_REQUIRED))
		return NULL;

	/* A default, or the row that an upsert meets, may yet supply it. */
	if (!property->not_null && (property->has_default || w->operation->conflict != NIL))
		w->unproven = lappend(w->unproven, unconstify(ObjItem *, column));
	else if (!property->has_default)
		return dql_null(UNKNOWNOID);
	return NULL;
}

/* One column of "a, b from {patch}".  Its key is spelled as in the text. */
static void
bind_patch(Writer *w, const ObjItem *column, const ObjClause *write)
{
	DqlPos pos = write->name.pos;
	List *patch = list_make1(write->expr);
	DqlExpr *given =
		bind_typed(w, column, dql_ast(OBJ_AST_HAS_KEY, pos, write->name.text, patch), BOOLOID);
	DqlExpr *value = bind_typed(w, column, dql_ast(DQL_AST_MEMBER, pos, write->name.text, patch),
								bound_type(column));
	DqlWritten *written = assign(w, column, value, pos, pos);

	written->given = given;
	value = w->operation->verb == OBJ_INSERT ? omitted_value(w, column) : NULL;
	if (value != NULL)
		written->otherwise = guarded(w, column, value, pos);
}

static void
bind_writes(Writer *w)
{
	ListCell *lc;

	foreach(lc, w->operation->writes)
	{
		const ObjClause *write = lfirst(lc);
		const ObjItem *column = get_column(w, write->name);

		if (dql_obj_compiled_flag(w->compiler, column->field, OBJ_OPTION_READ_ONLY))
			dql_error(write->name.pos, "runtime/readonly",
					  errmsg("field \"%s\" is read-only", column->name.text));
		if (write->patches)
			bind_patch(w, column, write);
		else
			assign(w, column, bind_written(w, column, write->expr), write->name.pos,
				   write->expr->pos);
	}
}

static void
bind_omitted(Writer *w)
{
	DqlPos pos = w->operation->pos;
	ListCell *lc;

	foreach(lc, w->target.source->columns)
	{
		const ObjItem *column = lfirst(lc);
		DqlExpr *value =
			dql_find_written(&w->write, column->property) ? NULL : omitted_value(w, column);

		if (value != NULL)
			assign(w, column, value, pos, pos)->only_new = true;
	}
}

/* Call this when nothing more will read the element. */
static DqlRel *
batch_rows(Writer *w)
{
	DqlRel *rows = dql_obj_batch_rows(w->target.context->batch);

	w->write.element = llast(rows->columns);
	return rows;
}

/* An upsert that meets a deleted row revives it. */
static void
bind_conflict(Writer *w)
{
	const ObjSource *source = w->target.source;
	ListCell *lc;

	w->write.on_clash = w->operation->keeps ? DQL_CLASH_SKIP : DQL_CLASH_UPDATE;
	foreach(lc, w->operation->conflict)
	{
		DqlName name = *(DqlName *) lfirst(lc);

		dql_write_clash_on(&w->write, get_column(w, name)->property, name.pos);
	}
	w->write.clash_where = dql_obj_not_deleted(source);
	foreach(lc, source->deleted)
	{
		if (dql_find_written(&w->write, lfirst(lc)) == NULL)
			w->write.clash_also =
				lappend(w->write.clash_also, dql_assignment(lfirst(lc), dql_null(UNKNOWNOID)));
	}
}

static List *
returned_items(Writer *w)
{
	const ObjBlock *block = w->operation->block;
	List *items = dql_obj_project(&w->target, block, false);
	ListCell *lc;

	foreach(lc, items)
	{
		const ObjItem *item = lfirst(lc);

		if (item->property == NULL)
			dql_error(
				item->name.pos, "resolution/column_not_found",
				errmsg("a write returns columns only, and \"%s\" is not one", item->name.text),
				errhint("Read the related rows with a @query in the same @transaction."));
	}
	return items;
}

/* Checks the required fields in what the insert returns. */
static DqlRel *
prove_required(const Writer *w, DqlRel *insert, int shown)
{
	DqlExpr *proof = dql_bool(true);
	ListCell *lc;

	foreach(lc, w->unproven)
	{
		DqlColumn *column = list_nth(insert->columns, shown + foreach_current_index(lc));

		proof = dql_obj_guard_required(((ObjItem *) lfirst(lc))->field,
									   dql_ref(column, w->operation->pos), proof);
	}
	return dql_project(dql_filter(insert, proof), list_truncate(list_copy(insert->columns), shown));
}

static DqlRel *
bind_insert(Writer *w)
{
	ObjContext *context = w->target.context;
	ObjScope nothing = {.context = context};
	List *returned;
	DqlRel *insert;

	w->values = w->operation->conflict != NIL && !w->operation->keeps ? &w->target : &nothing;
	bind_writes(w);
	w->values = NULL;
	if (w->operation->conflict != NIL)
		bind_conflict(w);
	bind_omitted(w);

	returned = returned_items(w);
	if (context->batch != NULL)
		w->write.rows = batch_rows(w);
	w->write.returning = dql_obj_columns(list_concat_copy(returned, w->unproven));
	insert = dql_build_insert(&w->write);
	return w->unproven ? prove_required(w, insert, list_length(returned)) : insert;
}

static DqlRel *
bind_change(Writer *w)
{
	const ObjOperation *operation = w->operation;
	const ObjSource *source = w->target.source;
	List *terms;
	ListCell *lc;

	if (operation->block->clauses == NIL)
		dql_error(operation->pos, "validation/unconditional_write",
				  errmsg("%s of \"%s\" has no condition",
						 operation->verb == OBJ_UPDATE ? "update" : "delete", source->name),
				  errhint("To mean every row, write \"| true\"."));
	dql_obj_bind_clauses(&w->target, operation->block);
	w->values = &w->target;
	bind_writes(w);
	if (operation->verb == OBJ_DELETE && source->deleted != NIL)
		dql_write_column(&w->write, linitial(source->deleted),
						 dql_call_in("pg_catalog", "now", NIL, operation->pos), operation->pos,
						 NULL);

	/* The target cannot be outer-joined, so its paths have become subqueries. */
	terms = dql_conjuncts(dql_and(w->target.conditions));
	foreach(lc, terms)
		lfirst(lc) = dql_obj_as_semijoin(lfirst(lc));
	w->write.rows = source->scan;
	if (operation->batch != NULL)
		w->write.rows = dql_join(DQL_JOIN_INNER, source->scan, batch_rows(w), NULL, operation->pos);
	w->write.rows = dql_filter(w->write.rows, dql_and(terms));
	w->write.may_repeat = operation->verb == OBJ_DELETE;
	w->write.returning = dql_obj_columns(returned_items(w));
	return w->write.written ? dql_build_update(&w->write) : dql_build_delete(&w->write);
}

DqlRel *
dql_obj_bind_write(ObjContext *context, const ObjOperation *write)
{
	Writer w = {write, context->compiler, dql_obj_open_block(context, NULL, write->block)};
	const ObjTerminal *terminal = &write->block->terminal;
	DqlRel *rel;
	DqlExpr *some;

	if (write->batch != NULL)
		context->batch = dql_obj_batch(w.compiler, write->batch);
	w.target.fixed = true;
	w.write.target = w.target.source->scan;
	if (w.write.target->kind != DQL_REL_SCAN)
		dql_error(write->block->source.pos, "validation/dml/shape",
				  errmsg("cannot write to \"%s\", which exists only in this text",
						 write->block->source.text));
	rel = write->verb == OBJ_INSERT ? bind_insert(&w) : bind_change(&w);

	/* A schema with no fields gives rows all the same, as empty objects. */
	if (terminal->items != NIL && rel->columns == NIL)
		return dql_project(rel, NIL);
	if (terminal->kind != OBJ_RETURN_COUNT && terminal->kind != OBJ_RETURN_EXISTS)
		return rel;

	rel = dql_obj_count(rel, terminal->pos);
	if (terminal->kind == OBJ_RETURN_COUNT)
		return rel;
	some = dql_op(">", dql_ref(linitial(rel->columns), terminal->pos), dql_int(0), terminal->pos);
	return dql_project(rel, list_make1(dql_column("exists", some)));
}
