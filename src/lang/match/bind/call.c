/*
 * call.c
 *	  OmniGraph's rules for where an aggregate may stand and what it may take.
 *
 * What a call means is sema's to say.
 */
#include "postgres.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/runtime/local.h"
#include "dql/sema/apply.h"
#include "dql/settings.h"
#include "dql/syntax/names.h"

/* count($x) counts the rows in which $x is there, and with distinct its nodes or edges. */
static DqlExpr *
count_variable(MatchContext *cx, const DqlAst *call, MatchVariable *variable)
{
	DqlCall count = {.distinct = call->call->distinct};
	DqlExpr *presence = dql_match_presence(variable, call->pos);

	if (count.distinct)
	{
		count.args = dql_match_identity(variable, call->pos);
		count.filter = presence;
	}
	else if (presence != NULL)
		count.args = list_make1(presence);
	return dql_apply_function(&cx->binder, dql_ast_name(call), count);
}

static void
check_class(MatchContext *cx, const DqlAst *call, const MatchValue *arg)
{
	MatchClass class = dql_match_value_class(arg);
	bool fits = class <= MATCH_CLASS_DATETIME;

	/* SQL adds intervals and money too, which are Strings here. */
	if (fits && (call->variant == MATCH_SUM || call->variant == MATCH_AVG))
		fits = class == MATCH_CLASS_NUMBER || class == MATCH_CLASS_ANY ||
			   dql_routine_fits(&cx->binder, dql_ast_name(call),
								(DqlCall){.args = list_make1(arg->expr)});
	if (!fits)
		dql_error_coded(
			call->pos, "validation/type", "T8",
			errmsg("cannot take the %s of %s", call->text, dql_match_class_name(class)));
	if (dql_portable && (class == MATCH_CLASS_DATE || class == MATCH_CLASS_DATETIME))
		dql_error_coded(
			call->pos, "validation/portable", "T8",
			errmsg("the %s of %s is not portable", call->text, dql_match_class_name(class)));
}

static void
refuse_nesting(const List *args)
{
	ListCell *cell;

	foreach(cell, args)
	{
		const DqlExpr *arg = lfirst(cell);

		if (arg->holds & DQL_HAS_AGGREGATE)
			dql_error_coded(arg->pos, "validation/type", "T8", errmsg("cannot nest aggregates"));
	}
}

/* count, sum, avg, min or max of one argument. */
static DqlExpr *
bind_own_aggregate(MatchContext *cx, const DqlAst *call)
{
	MatchValue arg = dql_match_settle(cx, dql_match_expr(cx, linitial(call->args)));

	if (call->variant == MATCH_COUNT && arg.expr == NULL)
		return count_variable(cx, call, arg.variable);
	if (arg.expr != NULL)
		refuse_nesting(list_make1(arg.expr));
	if (call->variant != MATCH_COUNT)
		check_class(cx, call, &arg);
	return dql_bind_call(&cx->binder, call, list_make1(arg.expr));
}

static DqlExpr *
call_local(MatchContext *cx, const DqlAst *call, List *args)
{
	DqlExpr *value = dql_local_apply(cx->c, &dql_match_notation, call, args);

	if (value == NULL)
		dql_error(
			call->pos, "resolution/function_not_found",
			errmsg("function \"%s\" does not exist", call->text),
			strcmp(call->text, "if") == 0
				? errhint("Write: if c then a else b.")
				: dql_errhint_nearest(call->text, list_concat(dql_match_function_names(),
															  dql_function_names(&cx->binder))));
	return value;
}

DqlExpr *
dql_match_call(MatchContext *cx, const DqlAst *call, bool over_block)
{
	bool aggregate = dql_calls_aggregate(&cx->binder, call);
	List *args;

	if (aggregate && cx->in_pattern && !over_block)
		dql_error_coded(
			call->pos, "validation/type", "T7",
			errmsg("cannot use aggregate %s in a %s", call->text,
				   cx->scope != NULL ? "filter" : "write"),
			cx->scope != NULL
				? errhint("Follow it with the pattern that it is over: %s(...) { ... }.",
						  call->text)
				: 0);
	if (!aggregate && over_block)
		dql_report_not_aggregate(call->text, call->pos);
	if (call->variant == MATCH_NOW)
		return dql_call_in("pg_catalog", "now", NIL, call->pos);
	if (call->variant != MATCH_OTHER_FUNCTION && call->args != NIL)
		return bind_own_aggregate(cx, call);

	args = dql_bind_arguments(&cx->binder, call);
	if (aggregate)
		refuse_nesting(args);
	else if (!dql_function_exists(&cx->binder, dql_ast_name(call)))
		return call_local(cx, call, args);
	return dql_bind_call(&cx->binder, call, args);
}
