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

/* A value whose type depends on what it comes to for all elements. */
typedef struct Sample
{
	const ObjBatch *batch;
	const DqlAst *value;
	const DqlParam *stand_in; /* stands for it until it meets a type */
} Sample;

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
	List *inputs;  /* ObjInput: what is computed for each element */
	List *columns; /* DqlColumn, in step with those */
	List *untyped; /* Sample */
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

DqlExpr *
dql_obj_batch_column(ObjBatch *batch, ObjInput *input)
{
	DqlPos pos = input->value->pos;

	batch->inputs = dql_append_bounded(batch->inputs, input, "values in a batch's row", pos);
	batch->columns =
		lappend(batch->columns,
				dql_typed_column(psprintf("v%d", list_length(batch->inputs)), input->type, -1));
	return dql_ref(llast(batch->columns), pos);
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
	else if (pass.elements == NULL && dql_run_is_dry(run))
		pass.evaluator.incomplete = true; /* an argument, while a function's body is checked */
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

/* The widest of the values, whose type serves for all. */
static bool
compute_sample(DqlRun *run, const void *arg, DqlValue *result)
{
	const Sample *sample = arg;
	Pass pass = prepare_pass(run, sample->batch);
	ObjEvaluator *e = &pass.evaluator;
	const DqlAst *value = pass.count > 0 ? dql_obj_hoist(e, sample->value) : NULL;
	int most = 0;

	*result = dql_json_value(NULL);
	while (next_element(&pass))
	{
		JsonbValue *json;
		int width;

		pass.place.pos = sample->value->pos;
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
	DqlCompiler *c = batch->compiler;
	Sample *sample = palloc(sizeof(Sample));
	DqlExpr *widest;

	if (dql_obj_meaning(value, NULL) == OBJ_MEANS_INDEX)
		return dql_obj_input(c, batch, (ObjInput){value, INT4OID});

	dql_obj_check_value(c, value);
	*sample = (Sample){batch, value};
	widest = dql_input(c, compute_sample, sample, InvalidOid, value->pos);
	if (widest->type != UNKNOWNOID)
		return dql_obj_input(c, batch, (ObjInput){value, widest->type});
	sample->stand_in = widest->param;
	batch->untyped = lappend(batch->untyped, sample);
	return widest;
}

static DqlExpr *
replace_stand_in(DqlExpr *expr, void *arg)
{
	ObjBatch *batch = arg;
	ListCell *lc;

	foreach(lc, batch->untyped)
	{
		const Sample *sample = lfirst(lc);

		if (sample->stand_in == expr->param)
			return dql_obj_input(batch->compiler, batch,
								 (ObjInput){sample->value, dql_settle(expr)->type});
	}
	return NULL;
}

DqlExpr *
dql_obj_batch_resolve(ObjBatch *batch, DqlExpr *expr)
{
	return batch->untyped ? dql_expr_rewrite(expr, replace_stand_in, batch) : expr;
}

static Datum
compute_row(Pass *pass, const ObjInput *inputs, TupleDesc desc)
{
	Datum *datums = palloc(desc->natts * sizeof(Datum));
	bool *nulls = palloc(desc->natts * sizeof(bool));

	for (int i = 0; i < desc->natts; i++)
	{
		DqlValue value;

		pass->place.pos = inputs[i].value->pos;
		value =
			dql_json_as(dql_obj_evaluate_input(&pass->evaluator, &inputs[i]), inputs[i].type, -1);
		datums[i] = value.datum;
		nulls[i] = value.isnull;
	}
	return HeapTupleGetDatum(heap_form_tuple(desc, datums, nulls));
}

static bool
compute_rows(DqlRun *run, const void *arg, DqlValue *result)
{
	const ObjBatch *batch = arg;
	Pass pass = prepare_pass(run, batch);
	ArrayBuildState *rows = initArrayResult(RECORDOID, pass.caller, true);
	TupleDesc desc = CreateTemplateTupleDesc(list_length(batch->inputs));
	ObjInput *inputs = palloc(desc->natts * sizeof(ObjInput));

	for (int i = 0; i < desc->natts; i++)
	{
		inputs[i] = *(ObjInput *) list_nth(batch->inputs, i);
		if (pass.count > 0)
			inputs[i].value = dql_obj_hoist(&pass.evaluator, inputs[i].value);
		TupleDescInitEntry(desc, (AttrNumber) (i + 1), NULL, inputs[i].type, -1, 0);
	}
	BlessTupleDesc(desc);
	while (next_element(&pass))
		accumArrayResult(rows, compute_row(&pass, inputs, desc), false, RECORDOID, pass.caller);
	*result = dql_sql_value(makeArrayResult(rows, pass.caller), false, RECORDARRAYOID);
	return !pass.evaluator.incomplete;
}

DqlRel *
dql_obj_batch_rows(ObjBatch *batch)
{
	DqlPos pos = batch->elements->pos;
	DqlExpr *rows;

	/* A record needs a column. */
	if (batch->inputs == NIL)
	{
		ObjInput *nothing = palloc(sizeof(ObjInput));

		*nothing = (ObjInput){dql_ast(DQL_AST_NULL, pos, NULL, NIL), INT4OID};
		dql_obj_batch_column(batch, nothing);
	}
	rows = dql_input(batch->compiler, compute_rows, batch, RECORDARRAYOID, pos);
	return dql_function_scan(dql_builtin(pos, "unnest", rows), batch->columns, true, "batch");
}
