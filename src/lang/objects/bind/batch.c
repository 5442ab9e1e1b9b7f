/*
 * batch.c
 *	  The rows of "* each".
 *
 * Whatever depends on the element is computed for all elements before the
 * write runs, and is bound as one array of records, so the SQL is the same for
 * any length:  INSERT ... SELECT v1, v2 FROM unnest($1) AS (v1 ..., v2 ...).
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/memutils.h"

#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"

/* A value that is computed for each element. */
typedef struct Cell
{
	const ObjBatch *batch;
	const DqlAst *value;
	bool as_list;
	DqlColumn *column;
	const DqlParam *stand_in; /* or this, until it has a type */
	ObjDestination to;		  /* has a name if the value is all that is written to a column */
} Cell;

/* A pass over the elements, which tells an error where it had got to. */
typedef struct Pass
{
	ObjEvaluator evaluator;
	JsonbValue *elements;
	int count;
	MemoryContext caller;
	MemoryContext scratch; /* is current, and is emptied, for each element */
	DqlPlace place;
	ErrorContextCallback callback;
} Pass;

struct ObjBatch
{
	DqlCompiler *compiler;
	const DqlAst *elements;
	List *cells;
	List *columns;
	List *untyped;
};

ObjBatch *
dql_obj_batch(DqlCompiler *c, const DqlAst *elements)
{
	ObjBatch *batch = palloc0(sizeof(ObjBatch));

	dql_obj_check_value(c, elements);
	batch->compiler = c;
	batch->elements = elements;
	return batch;
}

static Cell *
make_cell(ObjBatch *batch, const DqlAst *value)
{
	Cell *cell = palloc0(sizeof(Cell));

	dql_obj_check_value(batch->compiler, value);
	cell->batch = batch;
	cell->value = value;
	return cell;
}

static DqlExpr *
add_column(ObjBatch *batch, Cell *cell, Oid type)
{
	DqlPos pos = cell->value->pos;

	cell->column = dql_typed_column(psprintf("v%d", list_length(batch->cells) + 1), type, -1);
	batch->cells = dql_append_bounded(batch->cells, cell, "values in a batch's row", pos);
	batch->columns = lappend(batch->columns, cell->column);
	return dql_ref(cell->column, pos);
}

DqlExpr *
dql_obj_batch_written(ObjBatch *batch, const DqlAst *value, Oid type, const char *name)
{
	Cell *cell = make_cell(batch, value);

	cell->to = dql_obj_destination(name, type);
	return add_column(batch, cell, type);
}

DqlExpr *
dql_obj_batch_list(ObjBatch *batch, const DqlAst *value, Oid array_type)
{
	Cell *cell = make_cell(batch, value);

	cell->as_list = true;
	return add_column(batch, cell, array_type);
}

static void
name_element(void *evaluator)
{
	errcontext("element %d of the batch", ((ObjEvaluator *) evaluator)->index);
}

static Pass
prepare_pass(DqlRun *run, const ObjBatch *batch)
{
	Pass pass = {.evaluator = {.run = run, .index = -1}, .caller = CurrentMemoryContext};

	pass.elements = dql_obj_evaluate(&pass.evaluator, batch->elements);
	if (dql_json_is(pass.elements, jbvArray))
		pass.count = JsonContainerSize(pass.elements->val.binary.data);
	else if (!pass.evaluator.incomplete)
		dql_error(batch->elements->pos, "validation/type",
				  errmsg("\"each\" needs an array, not %s", dql_obj_json_kind(pass.elements)));
	return pass;
}

/* Call this until it returns false. */
static bool
next_element(Pass *pass)
{
	ObjEvaluator *e = &pass->evaluator;

	if (++e->index == 0)
	{
		pass->scratch = AllocSetContextCreate(pass->caller, "dql batch", ALLOCSET_DEFAULT_SIZES);
		MemoryContextSwitchTo(pass->scratch);
		dql_begin_place(&pass->place, DQL_NOWHERE);
		pass->callback = (ErrorContextCallback){error_context_stack, name_element, e};
		error_context_stack = &pass->callback;
	}
	if (e->index == pass->count)
	{
		dql_end_place(&pass->place);
		MemoryContextSwitchTo(pass->caller);
		MemoryContextDelete(pass->scratch);
		return false;
	}
	MemoryContextReset(pass->scratch);
	e->element = dql_obj_json_element(pass->elements, e->index);
	return true;
}

/* How wide a type a value needs.  Strings and arrays take their place's, whatever that is. */
static int
width_of(JsonbValue *json)
{
	Oid fallback;

	if (json == NULL)
		return 0;
	switch (dql_json_type(JsonbValueToJsonb(json), &fallback))
	{
		case INT8OID:
			return 2;
		case NUMERICOID:
			return 3;
		case UNKNOWNOID:
			return 4;
		default:
			return 1;
	}
}

/* The widest of a cell's values, whose type serves for all. */
static bool
compute_sample(DqlRun *run, const void *arg, DqlValue *result)
{
	const Cell *cell = arg;
	Pass pass = prepare_pass(run, cell->batch);
	ObjEvaluator *e = &pass.evaluator;
	const DqlAst *value = pass.count > 0 ? dql_obj_hoist(e, cell->value) : NULL;
	int most = 0;

	*result = dql_json_value(NULL);
	while (next_element(&pass))
	{
		JsonbValue *json;
		int width;

		pass.place.pos = cell->value->pos;
		json = dql_obj_evaluate(e, value);
		width = width_of(json);
		if (width <= most)
			continue;
		most = width;
		MemoryContextSwitchTo(pass.caller);
		*result = dql_json_value(json);
		MemoryContextSwitchTo(pass.scratch);
	}
	return !e->incomplete;
}

DqlExpr *
dql_obj_batch_value(ObjBatch *batch, const DqlAst *value)
{
	Cell *cell = make_cell(batch, value);
	DqlExpr *sample;

	if (dql_obj_meaning(value, NULL) == OBJ_MEANS_INDEX)
		return add_column(batch, cell, INT4OID);

	sample = dql_input(batch->compiler, compute_sample, cell, InvalidOid, value->pos);
	if (sample->type != UNKNOWNOID)
		return add_column(batch, cell, sample->type);
	cell->stand_in = sample->param;
	batch->untyped = lappend(batch->untyped, cell);
	return sample;
}

static DqlExpr *
replace_stand_in(DqlExpr *expr, void *arg)
{
	ObjBatch *batch = arg;
	ListCell *lc;

	if (expr->kind != DQL_EXPR_PARAM)
		return NULL;
	foreach(lc, batch->untyped)
	{
		const Cell *cell = lfirst(lc);

		if (cell->stand_in == expr->param)
			return add_column(batch, make_cell(batch, cell->value), dql_settle(expr)->type);
	}
	return NULL;
}

DqlExpr *
dql_obj_batch_resolve(ObjBatch *batch, DqlExpr *expr)
{
	return batch->untyped ? dql_expr_rewrite(expr, replace_stand_in, batch) : expr;
}

static DqlValue
compute_cell(Pass *pass, const Cell *cell, const DqlAst *value)
{
	JsonbValue *json;

	pass->place.pos = cell->value->pos;
	json = dql_obj_evaluate(&pass->evaluator, value);
	if (cell->as_list)
		json = dql_obj_json_list(json);
	else if (cell->to.name != NULL)
		json = dql_obj_assigned(&cell->to, json, cell->value->pos);
	return dql_json_as(json, cell->column->type, -1);
}

/* values are the cells' own, hoisted. */
static Datum
compute_row(Pass *pass, const List *cells, const List *values, TupleDesc desc)
{
	Datum *datums = palloc(desc->natts * sizeof(Datum));
	bool *nulls = palloc(desc->natts * sizeof(bool));

	for (int i = 0; i < desc->natts; i++)
	{
		DqlValue value = compute_cell(pass, list_nth(cells, i), list_nth(values, i));

		datums[i] = value.datum;
		nulls[i] = value.isnull;
	}
	return HeapTupleGetDatum(heap_form_tuple(desc, datums, nulls));
}

static TupleDesc
describe_row(const List *cells)
{
	TupleDesc desc = CreateTemplateTupleDesc(list_length(cells));

	for (int i = 0; i < desc->natts; i++)
	{
		const DqlColumn *column = ((Cell *) list_nth(cells, i))->column;

		TupleDescInitEntry(desc, i + 1, column->name, column->type, -1, 0);
	}
	return BlessTupleDesc(desc);
}

static bool
compute_rows(DqlRun *run, const void *arg, DqlValue *result)
{
	const ObjBatch *batch = arg;
	Pass pass = prepare_pass(run, batch);
	ArrayBuildState *rows = initArrayResult(RECORDOID, pass.caller, true);
	TupleDesc desc = describe_row(batch->cells);
	List *values = NIL;

	for (int i = 0; pass.count > 0 && i < desc->natts; i++)
		values =
			lappend(values, unconstify(DqlAst *,
									   dql_obj_hoist(&pass.evaluator,
													 ((Cell *) list_nth(batch->cells, i))->value)));
	while (next_element(&pass))
		accumArrayResult(rows, compute_row(&pass, batch->cells, values, desc), false, RECORDOID,
						 pass.caller);
	*result = dql_sql_value(makeArrayResult(rows, pass.caller), false, RECORDARRAYOID);
	return !pass.evaluator.incomplete;
}

DqlRel *
dql_obj_batch_rows(ObjBatch *batch)
{
	DqlPos pos = batch->elements->pos;
	DqlExpr *rows;

	/* A record needs a column. */
	if (batch->cells == NIL)
		add_column(batch, make_cell(batch, dql_ast(DQL_AST_NULL, pos, NULL, NIL)), INT4OID);
	rows = dql_input(batch->compiler, compute_rows, batch, RECORDARRAYOID, pos);
	return dql_function_scan(dql_builtin(pos, "unnest", rows), batch->columns, true, "batch");
}
