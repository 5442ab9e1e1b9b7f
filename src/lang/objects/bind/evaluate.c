/*
 * evaluate.c
 *	  Computing a value from parameters, variables and a batch's element.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/timestamp.h"

#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/diagnostic.h"

/* A few lines that each double a value must meet a limit, not run out of memory. */
#define MAX_BUILT_MEGABYTES 64

ObjValue *
dql_obj_value_node(ObjValueKind kind, const char *text, List *args, DqlPos pos)
{
	ObjValue *value = palloc(sizeof(ObjValue));
	ListCell *lc;

	*value = (ObjValue){.kind = kind, .pos = pos, .text = text, .args = args};
	if (kind == OBJ_VALUE_ELEMENT || kind == OBJ_VALUE_INDEX)
		value->uses = OBJ_USES_BATCH;
	else if (kind == OBJ_VALUE_NOW || kind == OBJ_VALUE_TODAY || kind == OBJ_VALUE_PARAMETER ||
			 kind == OBJ_VALUE_VARIABLE)
		value->uses = OBJ_USES_RUN;
	foreach(lc, args)
		value->uses |= ((ObjValue *) lfirst(lc))->uses;
	return value;
}

ObjValue *
dql_obj_literal(JsonbValue *json, DqlPos pos)
{
	ObjValue *value = dql_obj_value_node(OBJ_VALUE_LITERAL, NULL, NIL, pos);

	value->literal = json;
	return value;
}

/* Adds a part's bytes to those of the value being built. */
static void
count_size(Size *size, const JsonbValue *part, DqlPos pos)
{
	*size += sizeof(JEntry);
	if (part != NULL && part->type == jbvBinary)
		*size += part->val.binary.len;
	else if (part != NULL && part->type == jbvString)
		*size += part->val.string.len;
	if (*size > (Size) MAX_BUILT_MEGABYTES * 1024 * 1024)
		dql_error(pos, "limitation/size",
				  errmsg("computed value is larger than %d MB", MAX_BUILT_MEGABYTES));
}

static JsonbValue *
from_sql(DqlValue value)
{
	return dql_obj_json_root(dql_value_to_jsonb(value));
}

static JsonbValue *
evaluate_clock(const ObjValue *value)
{
	Datum now = TimestampTzGetDatum(GetCurrentTransactionStartTimestamp());

	if (value->kind == OBJ_VALUE_NOW)
		return from_sql(dql_sql_value(now, false, TIMESTAMPTZOID));
	return from_sql(dql_sql_value(DirectFunctionCall1(timestamptz_date, now), false, DATEOID));
}

static JsonbValue *
evaluate_name(ObjEvaluator *e, const ObjValue *name)
{
	DqlValue value;

	if (name->kind == OBJ_VALUE_VARIABLE ? dql_run_get(e->run, name->variable, &value)
										 : dql_run_param(e->run, name->text, &value))
		return from_sql(value);
	e->incomplete = true;
	return NULL;
}

static JsonbValue *
evaluate_container(ObjEvaluator *e, const ObjValue *value)
{
	bool is_array = value->kind == OBJ_VALUE_ARRAY;
	JsonbParseState *state = NULL;
	Size size = 0;
	ListCell *lc;

	pushJsonbValue(&state, is_array ? WJB_BEGIN_ARRAY : WJB_BEGIN_OBJECT, NULL);
	foreach(lc, value->args)
	{
		JsonbValue *part = dql_obj_evaluate(e, lfirst(lc));
		bool is_key = foreach_current_index(lc) % 2 == 0;

		count_size(&size, part, value->pos);
		dql_obj_json_push(&state, is_array ? WJB_ELEM : is_key ? WJB_KEY : WJB_VALUE, part);
	}
	return dql_obj_json_finish(&state, is_array ? WJB_END_ARRAY : WJB_END_OBJECT);
}

static JsonbValue *
element_at(const JsonbValue *array, Numeric number, DqlPos pos)
{
	int length = JsonContainerSize(array->val.binary.data);
	bool overflow = false;
	int index;

	if (DatumGetInt32(DirectFunctionCall1(numeric_min_scale, NumericGetDatum(number))) > 0)
		dql_error(pos, "validation/type", errmsg("index of an array must be a whole number"));
	index = numeric_int4_opt_error(number, &overflow);
	if (overflow || index < -length)
		return NULL;
	return dql_obj_json_element(array, index < 0 ? length + index : index);
}

static JsonbValue *
part_of(const JsonbValue *whole, const JsonbValue *key, DqlPos pos)
{
	JsonbValue *part;

	if (whole == NULL || key == NULL)
		return NULL;
	if (dql_json_is(whole, jbvArray) && key->type == jbvNumeric)
		return element_at(whole, key->val.numeric, pos);
	if (key->type != jbvString)
		dql_error(
			pos, "validation/type",
			errmsg("cannot index %s with %s", dql_obj_json_kind(whole), dql_obj_json_kind(key)));
	if (!dql_json_is(whole, jbvObject))
		dql_error(
			pos, "validation/type",
			errmsg("cannot take key \"%s\" of %s", dql_json_text(key), dql_obj_json_kind(whole)));

	part = getKeyJsonValueFromContainer(whole->val.binary.data, key->val.string.val,
										key->val.string.len, NULL);
	return part == NULL || part->type == jbvNull ? NULL : part;
}

static JsonbValue *
join_arrays(const JsonbValue *left, const JsonbValue *right)
{
	Jsonb *a = JsonbValueToJsonb(unconstify(JsonbValue *, left));
	Jsonb *b = JsonbValueToJsonb(unconstify(JsonbValue *, right));

	return dql_obj_json_root(
		DatumGetJsonbP(DirectFunctionCall2(jsonb_concat, JsonbPGetDatum(a), JsonbPGetDatum(b))));
}

static JsonbValue *
calculate(char op, Numeric left, Numeric right)
{
	PGFunction function = op == '+'	  ? numeric_add
						  : op == '-' ? numeric_sub
						  : op == '*' ? numeric_mul
						  : op == '/' ? numeric_div
									  : numeric_mod;
	Datum result = DirectFunctionCall2(function, NumericGetDatum(left), NumericGetDatum(right));

	/* With no trailing zeros, a whole number is bound as an integer. */
	return dql_json_number(DirectFunctionCall1(numeric_trim_scale, result));
}

static bool
is_printable(const JsonbValue *json)
{
	return json->type == jbvString || json->type == jbvNumeric;
}

static JsonbValue *
apply_binary(const char *op, const JsonbValue *left, const JsonbValue *right, DqlPos pos)
{
	bool joins = strcmp(op, "++") == 0;
	Size size = 0;

	if (left == NULL || right == NULL)
		return NULL;
	if (!joins && left->type == jbvNumeric && right->type == jbvNumeric)
		return calculate(op[0], left->val.numeric, right->val.numeric);

	count_size(&size, left, pos);
	count_size(&size, right, pos);
	if (joins && dql_json_is(left, jbvArray) && dql_json_is(right, jbvArray))
		return join_arrays(left, right);
	if (strcmp(op, "+") == 0 && is_printable(left) && is_printable(right))
		return dql_json_string(psprintf("%s%s", dql_json_text(left), dql_json_text(right)));
	dql_error(pos, "validation/type",
			  errmsg("cannot apply \"%s\" to %s and %s", op, dql_obj_json_kind(left),
					 dql_obj_json_kind(right)));
}

static JsonbValue *
negate(const JsonbValue *operand, DqlPos pos)
{
	if (operand == NULL)
		return NULL;
	if (operand->type != jbvNumeric)
		dql_error(pos, "validation/type",
				  errmsg("cannot apply \"-\" to %s", dql_obj_json_kind(operand)));
	return dql_json_number(
		DirectFunctionCall1(numeric_uminus, NumericGetDatum(operand->val.numeric)));
}

static JsonbValue *
evaluate_operator(ObjEvaluator *e, const ObjValue *value)
{
	JsonbValue *left = dql_obj_evaluate(e, linitial(value->args));
	JsonbValue *right;

	if (list_length(value->args) == 1)
		return negate(left, value->pos);

	/* What has no value yet may not be null when it has one. */
	if (value->kind == OBJ_VALUE_DEFAULT && (left != NULL || e->incomplete))
		return left;

	right = dql_obj_evaluate(e, lsecond(value->args));
	if (value->kind == OBJ_VALUE_DEFAULT)
		return right;
	if (value->kind == OBJ_VALUE_PART)
		return part_of(left, right, value->pos);
	return apply_binary(value->text, left, right, value->pos);
}

JsonbValue *
dql_obj_evaluate(ObjEvaluator *e, const ObjValue *value)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (value->kind)
	{
		case OBJ_VALUE_LITERAL:
			return value->literal;
		case OBJ_VALUE_NOW:
		case OBJ_VALUE_TODAY:
			return evaluate_clock(value);
		case OBJ_VALUE_PARAMETER:
		case OBJ_VALUE_VARIABLE:
			return evaluate_name(e, value);
		case OBJ_VALUE_ELEMENT:
			return e->element;
		case OBJ_VALUE_INDEX:
			return dql_json_number(NumericGetDatum(int64_to_numeric(e->index)));
		case OBJ_VALUE_ARRAY:
		case OBJ_VALUE_DICTIONARY:
			return evaluate_container(e, value);
		case OBJ_VALUE_PART:
		case OBJ_VALUE_DEFAULT:
		case OBJ_VALUE_OPERATOR:
			return evaluate_operator(e, value);
	}
	pg_unreachable();
}

JsonbValue *
dql_obj_compute(DqlRun *run, const ObjValue *value)
{
	ObjEvaluator e = {.run = run};

	return dql_obj_evaluate(&e, value);
}

ObjValue *
dql_obj_hoist(ObjEvaluator *e, const ObjValue *value)
{
	List *args = NIL;
	ListCell *lc;

	check_stack_depth();
	if (!(value->uses & OBJ_USES_BATCH))
		return dql_obj_literal(dql_obj_evaluate(e, value), value->pos);
	foreach(lc, value->args)
		args = lappend(args, dql_obj_hoist(e, lfirst(lc)));
	return dql_obj_value_node(value->kind, value->text, args, value->pos);
}
