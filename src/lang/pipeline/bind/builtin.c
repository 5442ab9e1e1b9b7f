/*
 * builtin.c
 *	  Calls of PostgreSQL's functions, and of the few that the notation adds.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/step.h"

/* Past this many jsonb arguments, the rest are converted alike. */
#define MAX_TRIED_ARGUMENTS 4

typedef struct Builtin
{
	const char *name;
	DqlExpr *(*lower)(const struct Builtin *builtin, List *args, DqlPos pos);
	int least; /* arguments */
	int most;
	int variant;
	bool predicate;
} Builtin;

static DqlExpr *
choice(const Builtin *builtin, List *args, DqlPos pos)
{
	return dql_choice(builtin->variant, dql_pl_reconcile(args), pos);
}

static DqlExpr *
trim(const Builtin *builtin, List *args, DqlPos pos)
{
	ListCell *lc;

	foreach(lc, args)
		lfirst(lc) = dql_pl_from_json(lfirst(lc), TEXTOID);
	return dql_call_in("pg_catalog", "btrim", args, pos);
}

static void
label_type_error(void *arg)
{
	if (geterrcode() == ERRCODE_QUERY_CANCELED)
		return;
	if (geterrcode() != ERRCODE_INSUFFICIENT_PRIVILEGE)
		dql_errid("build/literal", NULL, NULL);
	errposition(0);
	dql_errpos(*(DqlPos *) arg);
}

static DqlExpr *
cast(const Builtin *builtin, List *args, DqlPos pos)
{
	DqlExpr *name = lsecond(args);
	ErrorContextCallback callback = {error_context_stack, label_type_error, &name->pos};
	int32 typmod;
	Oid type;

	if (name->kind != DQL_EXPR_CONST || name->type != UNKNOWNOID || name->text == NULL)
		dql_error(pos, "validation/type", errmsg("the type of a cast must be a string literal"));

	error_context_stack = &callback;
	dql_try_parse_type(name->text, &type, &typmod);
	error_context_stack = callback.previous;

	if (!OidIsValid(type))
		dql_error(name->pos, "resolution/type_not_found",
				  errmsg("type \"%s\" does not exist", name->text));
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		dql_error(name->pos, "validation/type",
				  errmsg("cannot cast to pseudo-type %s", format_type_be(type)));
	return dql_cast(dql_pl_from_json(linitial(args), type), type, typmod, pos);
}

static DqlExpr *
convert(DqlExpr *value, Oid type, DqlPos pos)
{
	value = dql_pl_from_json(value, type);
	return value->type == type ? value : dql_cast(value, type, -1, pos);
}

/* PostgreSQL rounds to places only a numeric. */
static DqlExpr *
round_number(const Builtin *builtin, List *args, DqlPos pos)
{
	if (list_length(args) == 1)
		return dql_builtin(pos, "round", dql_pl_from_json(linitial(args), NUMERICOID));
	return dql_builtin(pos, "round", convert(linitial(args), NUMERICOID, pos),
					   dql_pl_from_json(lsecond(args), INT4OID));
}

static DqlExpr *
shifted_time(const Builtin *builtin, List *args, DqlPos pos)
{
	DqlExpr *time = linitial(args);
	ListCell *lc;

	if (time->kind == DQL_EXPR_CONST && time->text != NULL && pg_strcasecmp(time->text, "now") == 0)
		time = dql_keyword(DQL_LOCALTIMESTAMP, TIMESTAMPOID);
	time = convert(time, TIMESTAMPOID, pos);
	for_each_from(lc, args, 1)
		time = dql_op("+", time, convert(lfirst(lc), INTERVALOID, pos), pos);
	return convert(time, builtin->variant, pos);
}

static DqlExpr *
like(const Builtin *builtin, List *args, DqlPos pos)
{
	return dql_op(builtin->variant ? "~~*" : "~~", dql_pl_from_json(linitial(args), TEXTOID),
				  dql_pl_from_json(lsecond(args), TEXTOID), pos);
}

static DqlExpr *
between(const Builtin *builtin, List *args, DqlPos pos)
{
	return dql_and(list_make2(dql_pl_compare(">=", linitial(args), lsecond(args), pos),
							  dql_pl_compare("<=", linitial(args), lthird(args), pos)));
}

static const Builtin builtins[] = {
	{"coalesce", choice, 1, PG_INT32_MAX, DQL_COALESCE},
	{"nullif", choice, 2, 2, DQL_NULLIF},
	{"greatest", choice, 1, PG_INT32_MAX, DQL_GREATEST},
	{"least", choice, 1, PG_INT32_MAX, DQL_LEAST},
	{"trim", trim, 1, 2},
	{"cast", cast, 2, 2},
	{"round", round_number, 1, 2},
	{"date", shifted_time, 1, PG_INT32_MAX, DATEOID},
	{"datetime", shifted_time, 1, PG_INT32_MAX, TIMESTAMPOID},
	{"like", like, 2, 2, false, true},
	{"ilike", like, 2, 2, true, true},
	{"between", between, 3, 3, 0, true},
};

bool
dql_pl_is_builtin(const char *name)
{
	for (size_t i = 0; i < lengthof(builtins); i++)
	{
		if (strcmp(name, builtins[i].name) == 0)
			return true;
	}
	return false;
}

List *
dql_pl_builtin_names(void)
{
	List *names = NIL;

	for (size_t i = 0; i < lengthof(builtins); i++)
		names = lappend(names, unconstify(char *, builtins[i].name));
	return names;
}

static const Builtin *
find_builtin(const PlExpr *expr)
{
	const PlRef *ref = &expr->call->ref;

	for (size_t i = 0; ref->space == NULL && i < lengthof(builtins); i++)
	{
		if (pg_strcasecmp(ref->name.text, builtins[i].name) == 0 &&
			builtins[i].predicate == (expr->kind == PL_PREDICATE))
			return &builtins[i];
	}
	return NULL;
}

/* What a jsonb argument may become, the best first. */
static const Oid json_targets[] = {JSONBOID, NUMERICOID, TEXTOID, INT4OID, BOOLOID};

/* choices is a number in this base, whose digits pick a target for each jsonb. */
static List *
converted(const List *args, int choices, int base, int tried)
{
	List *result = list_copy(args);
	ListCell *lc;

	foreach(lc, result)
	{
		if (!dql_pl_is_jsonb(lfirst(lc)))
			continue;
		lfirst(lc) = dql_pl_from_json(lfirst(lc), json_targets[choices % base]);
		if (--tried > 0)
			choices /= base;
	}
	return result;
}

/* Tries the first base targets for each jsonb argument, until the call fits some function. */
static bool
fit_with_targets(DqlCall *call, const List *given, int base, int tried)
{
	int combinations = 1;

	for (int i = 0; i < tried; i++)
		combinations *= base;
	for (int choices = 0; choices < combinations; choices++)
	{
		call->args = converted(given, choices, base, tried);
		if (dql_call_fits(call))
			return true;
	}
	return false;
}

/* Integers and booleans come last, since fewer values convert to them. */
static void
fit_json_arguments(DqlCall *call)
{
	List *given = call->args;
	int tried = 0;
	ListCell *lc;

	foreach(lc, given)
		tried += dql_pl_is_jsonb(lfirst(lc)) && tried < MAX_TRIED_ARGUMENTS;
	if (tried == 0)
		return;

	if (call->schema == NULL && list_length(given) == 1 &&
		(strcmp(call->name, "min") == 0 || strcmp(call->name, "max") == 0))
		call->schema = "dql";
	if (!fit_with_targets(call, given, 3, tried) &&
		!fit_with_targets(call, given, lengthof(json_targets), tried))
		call->args = given;
}

/* The call's name and schema are filled in from ref. */
DqlExpr *
dql_pl_sql_call(const PlEnv *env, const PlRef *ref, DqlCall call)
{
	Oid schema;

	call.name = dql_pl_find_routine(env->context, ref, &schema);
	if (call.name == NULL)
		dql_pl_no_function(env->context, ref);
	call.schema = OidIsValid(schema) ? get_namespace_name(schema) : NULL;
	fit_json_arguments(&call);

	/* A stored body's own schema comes first, but hides no function that fits better. */
	if (ref->space == NULL && OidIsValid(schema) && !dql_call_fits(&call))
		call.schema = NULL;
	return dql_call(&call, ref->name.pos);
}

static DqlWindow *
window(const PlEnv *env, const PlWindow *over)
{
	DqlWindow *result = palloc(sizeof(DqlWindow));

	*result = (DqlWindow){.partition = dql_pl_exprs(env, over->partition),
						  .order = dql_pl_sort_keys(env, over->order),
						  .unit = over->unit,
						  .start = dql_pl_frame_bound(env, over->start, over->unit),
						  .end = dql_pl_frame_bound(env, over->end, over->unit)};
	return result;
}

/* A call of anything but a definition.  piped, if given, is its first argument. */
DqlExpr *
dql_pl_builtin(const PlEnv *env, const PlExpr *expr, DqlExpr *piped)
{
	const PlCall *written = expr->call;
	const char *name = written->ref.name.text;
	const Builtin *builtin = find_builtin(expr);
	DqlCall call = {.distinct = written->distinct};
	DqlExpr *result;
	Oid schema;

	if (builtin == NULL && dql_pl_find_routine(env->context, &written->ref, &schema) == NULL)
		dql_pl_no_function(env->context, &written->ref);
	if (written->functions != NIL)
		dql_error(expr->pos, "validation/arity",
				  errmsg("function \"%s\" takes only one group of arguments", name));

	call.args = dql_pl_exprs(env, written->args);
	if (piped != NULL)
		call.args = lcons(piped, call.args);
	if (builtin != NULL)
	{
		dql_pl_refuse_aggregation(expr);
		if (list_length(call.args) < builtin->least || list_length(call.args) > builtin->most)
			dql_error(expr->pos, "validation/arity",
					  errmsg_plural("%s cannot take %d argument", "%s cannot take %d arguments",
									list_length(call.args), builtin->name, list_length(call.args)));
		return builtin->lower(builtin, call.args, expr->pos);
	}

	call.filter = written->filter != NULL ? dql_pl_condition(env, written->filter, false) : NULL;
	call.over = written->over != NULL ? window(env, written->over) : NULL;
	result = dql_pl_sql_call(env, &written->ref, call);
	if (written->star && !(result->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW)))
		dql_pl_refuse_aggregation(expr);
	return result;
}
