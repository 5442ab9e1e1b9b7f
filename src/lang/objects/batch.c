/*
 * batch.c
 *	  The rows of "* each".
 *
 * Whatever depends on the element is computed for all elements before the
 * insert runs, and is bound as one JSON array, so the SQL is the same for any
 * length:  INSERT ... SELECT v1, v2 FROM jsonb_to_recordset($1) AS (v1 ..., v2 ...).
 */
#include "postgres.h"

#include "dql/lang/objects/value.h"
#include "dql/syntax/diagnostic.h"

/* A value that is computed for each element. */
typedef struct Cell
{
	const ObjBatch *batch;
	const ObjValue *value;
	bool as_list;
	JsonbValue *key;		  /* its column's name */
	const DqlParam *stand_in; /* or this, until it has a type */
} Cell;

struct ObjBatch
{
	DqlCompiler *compiler;
	const ObjValue *elements;
	List *cells;
	List *columns;
	List *untyped;
};

ObjBatch *
dql_obj_batch(DqlCompiler *c, const ObjValue *elements)
{
	ObjBatch *batch = palloc0(sizeof(ObjBatch));

	dql_obj_check_value(c, elements);
	batch->compiler = c;
	batch->elements = elements;
	return batch;
}

static Cell *
make_cell(ObjBatch *batch, const ObjValue *value)
{
	Cell *cell = palloc0(sizeof(Cell));

	dql_obj_check_value(batch->compiler, value);
	cell->batch = batch;
	cell->value = value;
	return cell;
}

DqlExpr *
dql_obj_batch_column(ObjBatch *batch, const ObjValue *value, Oid type, bool as_list)
{
	Cell *cell = make_cell(batch, value);
	DqlColumn *column = dql_typed_column(psprintf("v%d", list_length(batch->cells) + 1), type, -1);

	cell->as_list = as_list;
	cell->key = dql_obj_json_string(column->name);
	batch->cells = lappend(batch->cells, cell);
	batch->columns = lappend(batch->columns, column);
	return dql_ref(column, value->pos);
}

static int
length_of(const JsonbValue *elements)
{
	return dql_obj_json_is(elements, jbvArray) ? JsonContainerSize(elements->val.binary.data) : 0;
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
	ObjEvaluator e = {.run = run};
	JsonbValue *elements = dql_obj_evaluate(&e, cell->batch->elements);
	int count = length_of(elements);
	const ObjValue *value = count > 0 ? dql_obj_hoist(&e, cell->value) : NULL;
	JsonbValue *widest = NULL;
	int width = 0;

	for (e.index = 0; e.index < count; e.index++)
	{
		JsonbValue *json;

		e.element = dql_obj_json_element(elements, e.index);
		json = dql_obj_evaluate(&e, value);
		if (width_of(json) > width)
		{
			widest = json;
			width = width_of(json);
		}
	}
	*result = dql_json_value(widest);
	return !e.incomplete;
}

DqlExpr *
dql_obj_batch_value(ObjBatch *batch, const ObjValue *value)
{
	Cell *cell;
	DqlExpr *sample;

	if (value->kind == OBJ_VALUE_INDEX)
		return dql_obj_batch_column(batch, value, INT4OID, false);

	cell = make_cell(batch, value);
	sample = dql_input(batch->compiler, compute_sample, cell, InvalidOid, value->pos);
	if (sample->type != UNKNOWNOID)
		return dql_obj_batch_column(batch, value, sample->type, false);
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
			return dql_obj_batch_column(batch, cell->value, dql_settle(expr)->type, false);
	}
	return NULL;
}

DqlExpr *
dql_obj_batch_resolve(ObjBatch *batch, DqlExpr *expr)
{
	return batch->untyped ? dql_expr_rewrite(expr, replace_stand_in, batch) : expr;
}

static bool
compute_rows(DqlRun *run, const void *arg, DqlValue *result)
{
	const ObjBatch *batch = arg;
	ObjEvaluator e = {.run = run};
	JsonbValue *elements = dql_obj_evaluate(&e, batch->elements);
	int count = length_of(elements);
	JsonbParseState *rows = NULL;
	List *values = NIL;
	ListCell *cell;
	ListCell *value;

	if (!e.incomplete && !dql_obj_json_is(elements, jbvArray))
		dql_error(batch->elements->pos, "validation/type",
				  errmsg("\"each\" needs an array, not %s", dql_obj_json_kind(elements)));
	if (count > 0)
	{
		foreach(cell, batch->cells)
			values = lappend(values, dql_obj_hoist(&e, ((Cell *) lfirst(cell))->value));
	}

	pushJsonbValue(&rows, WJB_BEGIN_ARRAY, NULL);
	for (e.index = 0; e.index < count; e.index++)
	{
		e.element = dql_obj_json_element(elements, e.index);
		pushJsonbValue(&rows, WJB_BEGIN_OBJECT, NULL);
		forboth(cell, batch->cells, value, values)
		{
			const Cell *each = lfirst(cell);
			JsonbValue *json = dql_obj_evaluate(&e, lfirst(value));

			pushJsonbValue(&rows, WJB_KEY, each->key);
			dql_obj_json_push(&rows, WJB_VALUE, each->as_list ? dql_obj_json_list(json) : json);
		}
		pushJsonbValue(&rows, WJB_END_OBJECT, NULL);
	}
	*result = dql_json_value(pushJsonbValue(&rows, WJB_END_ARRAY, NULL));
	return !e.incomplete;
}

DqlRel *
dql_obj_batch_rows(ObjBatch *batch)
{
	DqlPos pos = batch->elements->pos;
	DqlExpr *rows;

	/* A record needs a column. */
	if (batch->cells == NIL)
		dql_obj_batch_column(batch, dql_obj_value_node(OBJ_VALUE_INDEX, NULL, NIL, pos), INT4OID,
							 false);
	rows = dql_input(batch->compiler, compute_rows, batch, JSONBOID, pos);
	return dql_function_scan(dql_builtin(pos, "jsonb_to_recordset", rows), batch->columns, false,
							 "batch");
}
