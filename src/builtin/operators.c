/*
 * operators.c
 *	  The operators of sdl that mean something other than their SQL namesakes.
 */
#include "postgres.h"

#include "fmgr.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"

/* Part of a string or an array, counted from 0. */
typedef struct Span
{
	int first;
	int count;
} Span;

typedef struct Elements
{
	Oid type;
	int16 length;
	bool by_value;
	char align;
	Datum *values;
	bool *nulls;
	int count;
} Elements;

PG_FUNCTION_INFO_V1(dql_strict_and);
PG_FUNCTION_INFO_V1(dql_strict_or);
PG_FUNCTION_INFO_V1(dql_floor_div);
PG_FUNCTION_INFO_V1(dql_floor_mod);
PG_FUNCTION_INFO_V1(dql_text_item);
PG_FUNCTION_INFO_V1(dql_bytea_item);
PG_FUNCTION_INFO_V1(dql_array_item);
PG_FUNCTION_INFO_V1(dql_text_slice);
PG_FUNCTION_INFO_V1(dql_bytea_slice);
PG_FUNCTION_INFO_V1(dql_array_slice);
PG_FUNCTION_INFO_V1(dql_enum_label);
PG_FUNCTION_INFO_V1(dql_code_points);

Datum
dql_strict_and(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(PG_GETARG_BOOL(0) && PG_GETARG_BOOL(1));
}

Datum
dql_strict_or(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(PG_GETARG_BOOL(0) || PG_GETARG_BOOL(1));
}

/* The remainder of a division that rounds toward zero, if rounding down would differ; else 0. */
static int64
wrong_signed_remainder(Datum dividend, Datum divisor)
{
	int64 remainder = DatumGetInt64(DirectFunctionCall2(int8mod, dividend, divisor));

	return (remainder < 0) != (DatumGetInt64(divisor) < 0) ? remainder : 0;
}

Datum
dql_floor_div(PG_FUNCTION_ARGS)
{
	int64 quotient = DatumGetInt64(int8div(fcinfo));

	PG_RETURN_INT64(quotient -
					(wrong_signed_remainder(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1)) != 0));
}

Datum
dql_floor_mod(PG_FUNCTION_ARGS)
{
	int64 remainder = wrong_signed_remainder(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1));

	if (remainder != 0)
		PG_RETURN_INT64(remainder + PG_GETARG_INT64(1));
	return int8mod(fcinfo);
}

static Span
item_span(FunctionCallInfo fcinfo, int length)
{
	int64 index = PG_GETARG_INT64(1);

	if (index < -length || index >= length)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("index %lld is out of range for a length of %d", (long long) index, length));
	return (Span){(int) (index < 0 ? index + length : index), 1};
}

static int
clamp(int64 bound, int length)
{
	return (int) (bound < 0 ? Max(bound + length, 0) : Min(bound, length));
}

static Span
slice_span(FunctionCallInfo fcinfo, int length)
{
	int first = clamp(PG_GETARG_INT64(1), length);
	int end = clamp(PG_GETARG_INT64(2), length);

	return (Span){first, Max(end - first, 0)};
}

static int
length_by(PGFunction function, FunctionCallInfo fcinfo)
{
	return DatumGetInt32(DirectFunctionCall1(function, PG_GETARG_DATUM(0)));
}

static Datum
substring_by(PGFunction function, FunctionCallInfo fcinfo, Span span)
{
	return DirectFunctionCall3(function, PG_GETARG_DATUM(0), Int32GetDatum(span.first + 1),
							   Int32GetDatum(span.count));
}

Datum
dql_text_item(PG_FUNCTION_ARGS)
{
	return substring_by(text_substr, fcinfo, item_span(fcinfo, length_by(textlen, fcinfo)));
}

Datum
dql_text_slice(PG_FUNCTION_ARGS)
{
	return substring_by(text_substr, fcinfo, slice_span(fcinfo, length_by(textlen, fcinfo)));
}

Datum
dql_bytea_item(PG_FUNCTION_ARGS)
{
	return substring_by(bytea_substr, fcinfo, item_span(fcinfo, length_by(byteaoctetlen, fcinfo)));
}

Datum
dql_bytea_slice(PG_FUNCTION_ARGS)
{
	return substring_by(bytea_substr, fcinfo, slice_span(fcinfo, length_by(byteaoctetlen, fcinfo)));
}

/* SQL can store any bounds and dimensions in an array column; sdl sees a plain list. */
static Elements
elements_of(ArrayType *array)
{
	Elements e = {.type = ARR_ELEMTYPE(array)};

	get_typlenbyvalalign(e.type, &e.length, &e.by_value, &e.align);
	deconstruct_array(array, e.type, e.length, e.by_value, e.align, &e.values, &e.nulls, &e.count);
	return e;
}

Datum
dql_array_item(PG_FUNCTION_ARGS)
{
	Elements e = elements_of(PG_GETARG_ARRAYTYPE_P(0));
	Span span = item_span(fcinfo, e.count);

	fcinfo->isnull = e.nulls[span.first];
	return e.values[span.first];
}

Datum
dql_array_slice(PG_FUNCTION_ARGS)
{
	Elements e = elements_of(PG_GETARG_ARRAYTYPE_P(0));
	Span span = slice_span(fcinfo, e.count);
	int lower_bound = 1;

	PG_RETURN_ARRAYTYPE_P(construct_md_array(e.values + span.first, e.nulls + span.first, 1,
											 &span.count, &lower_bound, e.type, e.length,
											 e.by_value, e.align));
}

Datum
dql_enum_label(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(cstring_to_text(DatumGetCString(enum_out(fcinfo))));
}

/* UTF-8 sorts by code point, which the bytes of most other encodings do not. */
Datum
dql_code_points(PG_FUNCTION_ARGS)
{
	const char *value = text_to_cstring(PG_GETARG_TEXT_PP(0));

	PG_RETURN_BYTEA_P(cstring_to_text(pg_server_to_any(value, (int) strlen(value), PG_UTF8)));
}
