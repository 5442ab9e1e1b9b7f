/*
 * functions.c
 *	  The built-in functions: what SQL has a keyword for, and a few conveniences.
 */
#include "postgres.h"

#include "dql/sema/builtin.h"
#include "dql/sema/coerce.h"

static DqlExpr *
choice(const DqlUse *use)
{
	return dql_choice(use->builtin->variant, dql_reconcile(use->binder, use->call.args), use->pos);
}

static DqlExpr *
cast(const DqlUse *use)
{
	const DqlExpr *name = dql_use_arg(use, 1);
	int32 typmod;
	Oid type;

	if (name->kind != DQL_EXPR_CONST || name->type != UNKNOWNOID || name->text == NULL)
		dql_error(use->pos, "validation/type",
				  errmsg("the type of a cast must be a string literal"));
	type = dql_named_type((DqlName){name->text, name->pos}, &typmod);
	return dql_cast(dql_coerce(use->binder, dql_use_arg(use, 0), type), type, typmod, use->pos);
}

static DqlExpr *
on_strings(const DqlUse *use)
{
	List *args = NIL;
	ListCell *lc;

	foreach(lc, use->call.args)
		args = lappend(args, dql_coerce(use->binder, lfirst(lc), TEXTOID));
	return dql_call_in("pg_catalog", use->builtin->sql_name, args, use->pos);
}

/* PostgreSQL rounds to places only a numeric. */
static DqlExpr *
round_number(const DqlUse *use)
{
	DqlExpr *number = dql_use_arg(use, 0);
	DqlCall call = {.schema = "pg_catalog", .name = "round"};

	if (list_length(use->call.args) == 1)
		call.args = list_make1(dql_coerce(use->binder, number, NUMERICOID));
	else
		call.args = list_make2(dql_convert(use->binder, number, NUMERICOID),
							   dql_coerce(use->binder, dql_use_arg(use, 1), INT4OID));
	(void) dql_fit_arguments(use->binder, &call);
	return dql_call(&call, use->pos);
}

/* date("now", "-1 month") */
static DqlExpr *
shifted_time(const DqlUse *use)
{
	DqlExpr *time = dql_use_arg(use, 0);
	ListCell *lc;

	if (time->kind == DQL_EXPR_CONST && time->text != NULL && pg_strcasecmp(time->text, "now") == 0)
		time = dql_keyword(DQL_LOCALTIMESTAMP, TIMESTAMPOID);
	time = dql_convert(use->binder, time, TIMESTAMPOID);
	for_each_from(lc, use->call.args, 1)
		time = dql_op("+", time, dql_convert(use->binder, lfirst(lc), INTERVALOID), use->pos);
	return dql_convert(use->binder, time, use->builtin->variant);
}

static DqlExpr *
today(const DqlUse *use)
{
	return dql_keyword(DQL_CURRENT_DATE, DATEOID);
}

static DqlExpr *
as_operator(const DqlUse *use)
{
	return dql_apply_operator(use->binder, use->builtin->sql_name, dql_use_arg(use, 0),
							  dql_use_arg(use, 1), use->pos);
}

static DqlExpr *
between(const DqlUse *use)
{
	return dql_apply_between(use->binder, dql_use_arg(use, 0), dql_use_arg(use, 1),
							 dql_use_arg(use, 2), use->pos);
}

/* GREATEST and LEAST skip nulls, so they alone would turn a null value into a bound. */
static DqlExpr *
clamp(const DqlUse *use)
{
	List *args = dql_reconcile(use->binder, use->call.args);
	Oid type = dql_common_type(args, "clamp", use->pos);
	DqlExpr *value = dql_adapt(linitial(args), type);
	DqlExpr *high = dql_adapt(lthird(args), type);
	DqlExpr *capped = dql_choice(DQL_LEAST, list_make2(value, high), use->pos);
	DqlExpr *within = dql_choice(DQL_GREATEST, list_make2(lsecond(args), capped), use->pos);

	return dql_case(list_make1(dql_test(DQL_IS_NULL, value)), list_make1(dql_null(within->type)),
					within, use->pos);
}

const DqlBuiltin dql_builtin_functions[] = {
	{"coalesce", 0, 1, DQL_ANY_COUNT, choice, .variant = DQL_COALESCE},
	{"nullif", 0, 2, 2, choice, .variant = DQL_NULLIF},
	{"greatest", 0, 1, DQL_ANY_COUNT, choice, .variant = DQL_GREATEST},
	{"least", 0, 1, DQL_ANY_COUNT, choice, .variant = DQL_LEAST},
	{"cast", 0, 2, 2, cast, .flags = DQL_BUILTIN_TYPE_NAME},
	{"trim", 0, 1, 2, on_strings, "btrim"},
	{"round", 0, 1, 2, round_number},
	{"date", 0, 1, DQL_ANY_COUNT, shifted_time, .variant = DATEOID},
	{"datetime", 0, 1, DQL_ANY_COUNT, shifted_time, .variant = TIMESTAMPOID},
	{"today", 0, 0, 0, today, .flags = DQL_BUILTIN_YIELDS},
	{"like", 0, 2, 2, as_operator, "~~", .flags = DQL_BUILTIN_YIELDS},
	{"ilike", 0, 2, 2, as_operator, "~~*", .flags = DQL_BUILTIN_YIELDS},
	{"between", 0, 3, 3, between, .flags = DQL_BUILTIN_YIELDS},
	{"clamp", 0, 3, 3, clamp, .flags = DQL_BUILTIN_YIELDS},
	{NULL},
};
