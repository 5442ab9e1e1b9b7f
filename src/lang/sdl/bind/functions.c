/*
 * functions.c
 *	  The functions and aggregates of std, and calls of SQL functions.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/builtin/regex.h"
#include "dql/lang/sdl/bind/lower.h"
#include "dql/model/search.h"
#include "dql/runtime/upkeep.h"
#include "dql/syntax/names.h"

#define ANY_COUNT FUNC_MAX_ARGS

typedef struct Function Function;

typedef struct Call
{
	const Function *function;
	List *args; /* of plain types */
	DqlPos pos;
} Call;

struct Function
{
	const char *name;
	int least; /* arguments */
	int most;
	DqlExpr *(*build)(const Call *call); /* NULL for an aggregate */
	const char *sql_name;
};

static DqlExpr *
arg(const Call *call, int number)
{
	return list_nth(call->args, number);
}

static const char *
arguments_of(const Call *call)
{
	return psprintf("arguments of \"%s\"", call->function->name);
}

static DqlExpr *
arg_as(const Call *call, int number, Oid type)
{
	DqlExpr *value = arg(call, number);

	/* citext and its kin are strings too. */
	if (type == TEXTOID && TypeCategory(value->type) == TYPCATEGORY_STRING)
		return dql_cast(value, TEXTOID, -1, call->pos);
	return dql_sdl_expect(value, type,
						  psprintf("argument %d of \"%s\"", number + 1, call->function->name),
						  call->pos);
}

static List *
strings(const Call *call, int first)
{
	List *args = NIL;

	for (int i = first; i < list_length(call->args); i++)
		args = lappend(args, arg_as(call, i, TEXTOID));
	return args;
}

static DqlExpr *
int64_of(DqlExpr *value)
{
	return dql_sdl_convert(value, INT8OID);
}

static DqlExpr *
on_strings(const Call *call)
{
	return dql_call_in("pg_catalog", call->function->sql_name, strings(call, 0), call->pos);
}

static DqlExpr *
mutable_value(const Call *call)
{
	return dql_call_in("pg_catalog", call->function->sql_name, NIL, call->pos);
}

static DqlExpr *
length(const Call *call)
{
	DqlExpr *value = arg(call, 0);

	if (type_is_array(value->type))
		return int64_of(dql_builtin(call->pos, "cardinality", value));
	if (value->type != BYTEAOID)
		value = arg_as(call, 0, TEXTOID);
	return int64_of(dql_builtin(call->pos, "length", value));
}

/* The array and the element sought, brought to one type. */
static List *
array_and_element(const Call *call)
{
	DqlExpr *array = arg(call, 0);
	DqlExpr *sought = dql_sdl_known(arg(call, 1), call->pos);
	List *elements = NIL;
	Oid type;

	if (array->kind == DQL_EXPR_ARRAY)
		elements = list_copy(array->args);
	else if (array->type != UNKNOWNOID)
		elements = list_make1(dql_null(get_element_type(array->type)));
	type = dql_sdl_common_type(lappend(elements, sought), arguments_of(call), call->pos);
	if (type_is_array(type))
		dql_sdl_refuse(call->pos, "type", "an array of arrays");
	return list_make2(dql_sdl_convert(array, get_array_type(type)), dql_sdl_convert(sought, type));
}

static bool
searches_array(const Call *call)
{
	return type_is_array(arg(call, 0)->type) || arg(call, 0)->type == UNKNOWNOID;
}

/* From 1, and 0 if absent. */
static DqlExpr *
place_in_string(const Call *call)
{
	if (arg(call, 0)->type == BYTEAOID)
		return dql_builtin(call->pos, "position", arg(call, 0), arg_as(call, 1, BYTEAOID));
	return dql_call_in("pg_catalog", "strpos", strings(call, 0), call->pos);
}

static DqlExpr *
contains(const Call *call)
{
	List *args;
	DqlExpr *found;

	if (!searches_array(call))
		return dql_op(">", place_in_string(call), dql_int(0), call->pos);
	args = array_and_element(call);
	found = dql_any("=", lsecond(args), linitial(args), call->pos);

	/* ANY is false for an array of no elements, and unknown if SQL has put a null in one. */
	if (((DqlExpr *) linitial(args))->kind == DQL_EXPR_ARRAY)
		return found;
	return dql_sdl_strictly(dql_test(DQL_IS_TRUE, found), args, call->pos);
}

static DqlExpr *
find(const Call *call)
{
	DqlPos pos = call->pos;
	DqlExpr *place;

	if (searches_array(call))
	{
		List *args = array_and_element(call);
		DqlExpr *from_one =
			dql_own(pos, "slice", linitial(args), dql_int(0), dql_int(PG_INT32_MAX));

		place = dql_builtin(pos, "array_position", from_one, lsecond(args));
		place = dql_sdl_strictly(dql_choice(DQL_COALESCE, list_make2(place, dql_int(0)), pos), args,
								 pos);
	}
	else
		place = place_in_string(call);
	return int64_of(dql_op("-", place, dql_int(1), pos));
}

static DqlExpr *
array_join(const Call *call)
{
	return dql_own(call->pos, "array_join", arg_as(call, 0, TEXTARRAYOID),
				   arg_as(call, 1, TEXTOID));
}

static bool
is_constant(const DqlExpr *expr)
{
	List *children = dql_expr_children(expr);
	ListCell *lc;

	check_stack_depth();
	foreach(lc, children)
	{
		if (!is_constant(lfirst(lc)))
			return false;
	}
	return expr->kind != DQL_EXPR_KEYWORD && !(expr->holds & (DQL_HAS_COLUMN | DQL_HAS_MUTABLE));
}

static DqlExpr *
re_test(const Call *call)
{
	List *args = strings(call, 0);
	DqlExpr *pattern = linitial(args);

	if (pattern->kind != DQL_EXPR_CONST && is_constant(pattern))
		pattern = dql_evaluate(pattern);
	if (pattern->kind == DQL_EXPR_CONST && pattern->text != NULL)
		dql_regex_check(pattern->text, pattern->pos);
	return dql_call_in("dql", "re_test", args, call->pos);
}

static DqlExpr *
on_number(const Call *call)
{
	DqlExpr *value = arg(call, 0);
	const char *name = call->function->sql_name;

	if (!dql_sdl_is_number(value->type))
		value = arg_as(call, 0, FLOAT8OID);
	if (list_length(call->args) == 2)
		return dql_sdl_convert(dql_builtin(call->pos, name, dql_sdl_convert(value, NUMERICOID),
										   dql_sdl_convert(arg_as(call, 1, INT8OID), INT4OID)),
							   value->type);
	if (dql_is_integer(value->type) && strcmp(name, "abs") != 0)
		return value;
	return dql_builtin(call->pos, name, value);
}

static DqlExpr *
to_json(const Call *call)
{
	return dql_sdl_cast(arg_as(call, 0, TEXTOID), JSONBOID, call->pos);
}

static DqlExpr *
json_typeof(const Call *call)
{
	return dql_builtin(call->pos, "jsonb_typeof", arg_as(call, 0, JSONBOID));
}

static DqlExpr *
json_get(const Call *call)
{
	return dql_op("#>", arg_as(call, 0, JSONBOID), dql_array(strings(call, 1), TEXTOID, call->pos),
				  call->pos);
}

static const Function functions[] = {
	{"len", 1, 1, length},
	{"contains", 2, 2, contains},
	{"find", 2, 2, find},
	{"str_lower", 1, 1, on_strings, "lower"},
	{"str_upper", 1, 1, on_strings, "upper"},
	{"str_title", 1, 1, on_strings, "initcap"},
	{"str_trim", 1, 2, on_strings, "btrim"},
	{"str_trim_start", 1, 2, on_strings, "ltrim"},
	{"str_trim_end", 1, 2, on_strings, "rtrim"},
	{"str_replace", 3, 3, on_strings, "replace"},
	{"array_join", 2, 2, array_join},
	{"re_test", 2, 2, re_test},
	{"round", 1, 2, on_number, "round"},
	{"math::abs", 1, 1, on_number, "abs"},
	{"math::ceil", 1, 1, on_number, "ceil"},
	{"math::floor", 1, 1, on_number, "floor"},
	{"to_json", 1, 1, to_json},
	{"json_typeof", 1, 1, json_typeof},
	{"json_get", 1, ANY_COUNT, json_get},
	{"datetime_current", 0, 0, mutable_value, "clock_timestamp"},
	{"datetime_of_statement", 0, 0, mutable_value, "statement_timestamp"},
	{"datetime_of_transaction", 0, 0, mutable_value, "now"},
	{"random", 0, 0, mutable_value, "random"},
	{"uuid_generate_v4", 0, 0, mutable_value, "gen_random_uuid"},
	{"uuid_generate_v1mc", 0, 0, mutable_value, "gen_random_uuid"},
	{"count", 1, 1},
	{"sum", 1, 1},
	{"min", 1, 1},
	{"max", 1, 1},
};

static const Function *
find_standard(SdlName name)
{
	const char *wanted = dql_sdl_std_name(name);

	for (size_t i = 0; wanted != NULL && i < lengthof(functions); i++)
	{
		if (strcmp(functions[i].name, wanted) == 0)
			return &functions[i];
	}
	return NULL;
}

SdlYield
dql_sdl_call_yield(const SdlExpr *call)
{
	const Function *function = find_standard(call->name);

	if (function == NULL || function->build == json_get)
		return SDL_YIELDS_PERHAPS;
	return strcmp(function->name, "count") == 0 || strcmp(function->name, "sum") == 0
			   ? SDL_YIELDS_ALWAYS
			   : SDL_YIELDS_IF_GIVEN;
}

/* The schemas in which an SQL function is sought, in order. */
static List *
function_schemas(SdlName name)
{
	bool missing;
	Oid own = dql_sdl_own_schema(name, &missing);
	List *schemas = missing ? NIL : dql_routine_schemas(own);

	if (name.module == NULL && OidIsValid(own))
		schemas = list_concat_unique_oid(schemas, dql_routine_schemas(InvalidOid));
	return schemas;
}

/* The one schema that has an SQL function of this name; InvalidOid if that needs no saying. */
Oid
dql_sdl_function_schema(SdlName name)
{
	List *schemas = find_standard(name) ? NIL : function_schemas(name);
	ListCell *lc;

	foreach(lc, schemas)
	{
		if (dql_routines_named(lfirst_oid(lc), name.text) == NIL &&
			dql_routines_named(lfirst_oid(lc), dql_snake_case(name.text)) == NIL)
			schemas = foreach_delete_current(schemas, lc);
	}
	return list_length(schemas) == 1 && linitial_oid(schemas) != PG_CATALOG_NAMESPACE
			   ? linitial_oid(schemas)
			   : InvalidOid;
}

/* The SQL routines that a name may mean, all spelled alike, as DqlHolders. */
static List *
sql_candidates(SdlName name)
{
	List *schemas = function_schemas(name);
	const char *spelling = NULL;
	List *found = NIL;
	ListCell *lc;

	foreach(lc, schemas)
		found = list_concat(found, dql_routines_named(lfirst_oid(lc), name.text));
	if (found != NIL)
		return found;
	foreach(lc, schemas)
	{
		if (spelling == NULL)
			spelling = dql_routine_find(lfirst_oid(lc), dql_sdl_plain_name(name));
		if (spelling != NULL)
			found = list_concat(found, dql_routines_named(lfirst_oid(lc), spelling));
	}
	if (found != NIL)
		return found;

	for (size_t i = 0; i < lengthof(functions); i++)
		found = lappend(found, pstrdup(functions[i].name));
	foreach(lc, schemas)
		found = list_concat(found, dql_routine_names(lfirst_oid(lc)));
	dql_error(
		name.pos, "resolution/function_not_found",
		errmsg("function \"%s\" does not exist",
			   dql_source_slice(name.pos.source, name.pos.offset, name.end)),
		dql_errhint_nearest(dql_sdl_std_name(name) ? dql_sdl_std_name(name) : name.text, found));
}

static void
check_standard(const SdlScope *scope, const SdlExpr *call, const Function *function)
{
	int count = list_length(call->args);

	if (function->build == NULL && scope->place != SDL_IN_VIEW && scope->place != SDL_IN_GENERATED)
		dql_sdl_refuse(dql_sdl_pos(scope, call), "set_expression",
					   psprintf("aggregate \"%s\" outside a computed", function->name));
	if (count < function->least || count > function->most)
		dql_error(call->pos, "validation/arity",
				  errmsg_plural("function \"%s\" cannot take %d argument",
								"function \"%s\" cannot take %d arguments", count, function->name,
								count));
}

/* Without the arguments' types, an SQL function is refused only if no form of it is immutable. */
void
dql_sdl_check_call(const SdlScope *scope, const SdlExpr *call)
{
	const Function *function = find_standard(call->name);
	List *candidates = function ? NIL : sql_candidates(call->name);
	bool immutable = function != NULL && function->build != mutable_value;
	ListCell *lc;

	if (function != NULL)
		check_standard(scope, call, function);
	if (function != NULL && function->build == re_test &&
		((SdlExpr *) linitial(call->args))->kind == SDL_EXPR_STRING)
		dql_regex_check(((SdlExpr *) linitial(call->args))->text,
						((SdlExpr *) linitial(call->args))->pos);
	foreach(lc, candidates)
		immutable |= func_volatile(((DqlHolder *) lfirst(lc))->oid) == PROVOLATILE_IMMUTABLE;
	if (!immutable && (scope->place == SDL_IN_RULE || scope->place == SDL_IN_ARGUMENT))
		dql_sdl_refuse_mutable(call, call->pos);
}

/* As SQL would type it, so that left(.name, 2) finds a function of an integer. */
static DqlExpr *
sql_argument(DqlExpr *value)
{
	if (value->kind != DQL_EXPR_CONST || value->text == NULL)
		return value;
	if (value->type == INT8OID || value->type == FLOAT8OID)
		return dql_number(value->text, value->pos);
	return value->type == TEXTOID ? dql_string(value->text, value->pos) : value;
}

static DqlExpr *
call_sql(const SdlScope *scope, const SdlExpr *expr)
{
	List *candidates = sql_candidates(expr->name);
	const DqlHolder *first = linitial(candidates);
	DqlCall call = {get_namespace_name(first->schema), get_func_name(first->oid)};
	DqlPos pos = dql_sdl_pos(scope, expr);
	List *operands = NIL;
	DqlExpr *result;
	ListCell *lc;

	foreach(lc, expr->args)
	{
		operands = lappend(operands, dql_sdl_lower_single(scope, lfirst(lc)).expr);
		call.args = lappend(call.args, sql_argument(llast(operands)));
	}
	if (first->schema != ((DqlHolder *) llast(candidates))->schema &&
		(list_member_oid(dql_routine_schemas(InvalidOid), first->schema) || !dql_call_fits(&call)))
		call.schema = NULL;

	result = dql_call(&call, pos);
	if (result->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW | DQL_HAS_SET))
		dql_sdl_refuse(pos, "set_expression",
					   psprintf("the aggregate or set-returning function \"%s\"", call.name));
	if (get_typtype(result->type) == TYPTYPE_PSEUDO)
		dql_error(pos, "validation/type", errmsg("function \"%s\" gives no value", call.name));
	return func_strict(result->call->function) ? result : dql_sdl_strictly(result, operands, pos);
}

static DqlExpr *
aggregate_value(const char *name, DqlExpr *value, bool many, DqlPos pos)
{
	Oid type = value->type;

	if (strcmp(name, "count") == 0)
		return many ? dql_builtin(pos, "count", value)
					: int64_of(dql_cast(dql_test(DQL_IS_NOT_NULL, value), INT4OID, -1, pos));
	if (strcmp(name, "sum") != 0)
		return many ? dql_builtin(pos, name, type == TEXTOID ? dql_collate(value, "C") : value)
					: value;

	if (!dql_sdl_is_number(type) && type != INTERVALOID)
		dql_error(pos, "validation/type", errmsg("cannot sum %s", dql_sdl_type_label(type)));
	if (dql_is_integer(type))
		type = INT8OID;
	value = dql_sdl_convert(many ? dql_builtin(pos, "sum", value) : value, type);
	return dql_choice(DQL_COALESCE, list_make2(value, dql_const("0", type, pos)), pos);
}

static DqlExpr *
lower_aggregate(const SdlScope *scope, const SdlExpr *call, const char *name)
{
	SdlValue value = dql_sdl_distinct(dql_sdl_lower(scope, linitial(call->args)));
	DqlExpr *result;

	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, call->pos);
	if (value.object != NULL && strcmp(name, "count") != 0)
		dql_error(call->pos, "validation/type", errmsg("cannot take the %s of objects", name));
	result = aggregate_value(name, dql_sdl_plain(dql_sdl_known(value.expr, call->pos)),
							 value.set != NULL, call->pos);
	if (value.set == NULL)
		return result;
	return dql_scalar(dql_group(value.set, NIL, list_make1(dql_column(name, result)), call->pos),
					  call->pos);
}

DqlExpr *
dql_sdl_lower_call(const SdlScope *scope, const SdlExpr *expr)
{
	Call call = {find_standard(expr->name), NIL, dql_sdl_pos(scope, expr)};
	ListCell *lc;

	if (call.function == NULL)
		return call_sql(scope, expr);
	check_standard(scope, expr, call.function);
	if (call.function->build == NULL)
		return lower_aggregate(scope, expr, call.function->name);
	foreach(lc, expr->args)
		call.args = lappend(call.args, dql_sdl_plain(dql_sdl_lower_scalar(scope, lfirst(lc))));
	return call.function->build(&call);
}
