/*
 * evaluate.c
 *	  Computing a value from parameters, variables and a batch's element.
 *
 * A value is JSON, whose type is known only once it is computed, and that type chooses the
 * statement's plan.  So it cannot be left to SQL.  Its arithmetic is PostgreSQL's numeric.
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
evaluate_clock(const DqlAst *value)
{
	Datum now = TimestampTzGetDatum(GetCurrentTransactionStartTimestamp());

	if (value->kind == OBJ_AST_NOW)
		return from_sql(dql_sql_value(now, false, TIMESTAMPTZOID));
	return from_sql(dql_sql_value(DirectFunctionCall1(timestamptz_date, now), false, DATEOID));
}

static JsonbValue *
evaluate_name(ObjEvaluator *e, const DqlAst *name)
{
	const ObjVariable *variable;
	ObjMeaning meaning = dql_obj_meaning(name, &variable);
	DqlValue value;

	if (meaning == OBJ_MEANS_ELEMENT)
		return e->element;
	if (meaning == OBJ_MEANS_INDEX)
		return dql_json_number(NumericGetDatum(int64_to_numeric(e->index)));
	if (meaning == OBJ_MEANS_VARIABLE ? dql_run_get(e->run, variable, &value)
									  : dql_run_param(e->run, name->text, &value))
		return from_sql(value);
	e->incomplete |= meaning == OBJ_MEANS_VARIABLE || !e->optional;
	return NULL;
}

/* While a text is only checked, all its arguments are null, and that is no failure. */
static JsonbValue *
evaluate_fail(ObjEvaluator *e, const DqlAst *call)
{
	JsonbValue *message = dql_obj_evaluate(e, linitial(call->args));

	e->incomplete |= dql_run_is_dry(e->run);
	if (e->incomplete)
		return NULL;
	if (!dql_json_is(message, jbvString))
		dql_error(
			call->pos, "validation/type",
			errmsg("the message of \"fail\" must be a string, not %s", dql_obj_json_kind(message)));
	dql_error(call->pos, "runtime/fail", errmsg_internal("%s", dql_json_text(message)));
}

static JsonbValue *
has_key(ObjEvaluator *e, const DqlAst *test)
{
	const JsonbValue *whole = dql_obj_evaluate(e, linitial(test->args));

	if (!dql_json_is(whole, jbvObject) && e->incomplete)
		return NULL;
	if (!dql_json_is(whole, jbvObject))
		dql_error(dql_ast_arg(test, 0)->pos, "validation/type",
				  errmsg("\"from\" needs a dictionary, not %s", dql_obj_json_kind(whole)));
	return dql_json_bool(getKeyJsonValueFromContainer(whole->val.binary.data, test->text,
													  (int) strlen(test->text), NULL) != NULL);
}

static JsonbValue *
evaluate_container(ObjEvaluator *e, const DqlAst *value)
{
	bool is_array = value->kind == DQL_AST_ARRAY;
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
evaluate_default(ObjEvaluator *e, const DqlAst *value)
{
	bool optional = e->optional;
	JsonbValue *left;

	e->optional = true;
	left = dql_obj_evaluate(e, linitial(value->args));
	e->optional = optional;

	/* What has no value yet may not be null when it has one. */
	return left != NULL || e->incomplete ? left : dql_obj_evaluate(e, lsecond(value->args));
}

static JsonbValue *
evaluate_operator(ObjEvaluator *e, const DqlAst *value)
{
	JsonbValue *left = dql_obj_evaluate(e, linitial(value->args));

	if (value->kind == DQL_AST_MEMBER)
		return part_of(left, dql_json_string(value->text), value->pos);
	if (value->kind == DQL_AST_SUBSCRIPT)
		return part_of(left, dql_obj_evaluate(e, lsecond(value->args)), value->pos);
	if (list_length(value->args) == 1)
		return negate(left, value->pos);
	return apply_binary(value->text, left, dql_obj_evaluate(e, lsecond(value->args)), value->pos);
}

JsonbValue *
dql_obj_evaluate(ObjEvaluator *e, const DqlAst *value)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (value->kind)
	{
		case DQL_AST_NULL:
			return NULL;
		case DQL_AST_BOOLEAN:
			return dql_json_bool(value->text[0] == 't');
		case DQL_AST_NUMBER:
			return dql_json_number(DirectFunctionCall3(numeric_in, CStringGetDatum(value->text),
													   ObjectIdGetDatum(InvalidOid),
													   Int32GetDatum(-1)));
		case DQL_AST_STRING:
			return dql_json_string(value->text);
		case OBJ_AST_COMPUTED:
			return value->own;
		case OBJ_AST_BRACES:
			return dql_obj_evaluate(e, linitial(value->args));
		case OBJ_AST_NOW:
		case OBJ_AST_TODAY:
			return evaluate_clock(value);
		case DQL_AST_NAME:
		case DQL_AST_VARIABLE:
		case OBJ_AST_RESULT:
			return evaluate_name(e, value);
		case DQL_AST_ARRAY:
		case OBJ_AST_DICTIONARY:
			return evaluate_container(e, value);
		case DQL_AST_CALL:
			return evaluate_fail(e, value);
		case OBJ_AST_HAS_KEY:
			return has_key(e, value);
		default:
			return dql_obj_is_default(value) ? evaluate_default(e, value)
											 : evaluate_operator(e, value);
	}
}

JsonbValue *
dql_obj_compute(DqlRun *run, const DqlAst *value)
{
	ObjEvaluator e = {.run = run};

	return dql_obj_evaluate(&e, value);
}

const DqlAst *
dql_obj_hoist(ObjEvaluator *e, const DqlAst *value)
{
	DqlAst *copy = palloc(sizeof(DqlAst));
	bool optional = e->optional;
	ListCell *lc;

	check_stack_depth();
	*copy = *value;
	copy->args = NIL;
	if (!(dql_obj_uses(value) & (OBJ_USES_BATCH | OBJ_USES_FAIL)))
	{
		copy->kind = OBJ_AST_COMPUTED;
		copy->own = dql_obj_evaluate(e, value);
		return copy;
	}
	foreach(lc, value->args)
	{
		e->optional |= dql_obj_is_default(value) && copy->args == NIL;
		copy->args = lappend(copy->args, unconstify(DqlAst *, dql_obj_hoist(e, lfirst(lc))));
		e->optional = optional;
	}
	return copy;
}
