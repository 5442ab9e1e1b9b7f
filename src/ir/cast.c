/*
 * cast.c
 *	  Types: asking the analyzer, giving unknown values a type, and casts.
 */
#include "postgres.h"

#include "access/transam.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/text_form.h"

static void
label_analysis_error(void *arg)
{
	const DqlAnalysis *analysis = arg;
	int sqlstate = geterrcode();

	if (ERRCODE_TO_CATEGORY(sqlstate) != ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION)
		return;
	if (sqlstate != ERRCODE_INSUFFICIENT_PRIVILEGE)
	{
		dql_errid("validation/type", NULL, NULL);
		errcode(sqlstate);
	}
	dql_errpos(analysis->pos);
}

void
dql_begin_analysis(DqlAnalysis *analysis, DqlPos pos)
{
	analysis->pos = pos;
	analysis->callback = (ErrorContextCallback){
		.previous = error_context_stack, .callback = label_analysis_error, .arg = analysis};
	error_context_stack = &analysis->callback;
}

void
dql_end_analysis(DqlAnalysis *analysis)
{
	error_context_stack = analysis->callback.previous;
}

Node *
dql_stand_in(const DqlExpr *expr)
{
	return (Node *) makeNullConst(expr->type, expr->typmod, InvalidOid);
}

List *
dql_stand_ins(const List *exprs)
{
	List *nodes = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		nodes = lappend(nodes, dql_stand_in(lfirst(lc)));
	return nodes;
}

static DqlExpr *
make_cast(DqlExpr *arg, Oid type, int32 typmod, int own, DqlPos pos)
{
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CAST,
								   .type = type,
								   .typmod = typmod,
								   .pos = pos,
								   .own = own,
								   .args = list_make1(arg)});
}

/* PostgreSQL reads a literal once, when it parses; a kept plan must not keep the time. */
static bool
reads_clock(const DqlExpr *literal, Oid type)
{
	return literal->text != NULL && dql_literal_reads_clock(literal->text, type);
}

DqlExpr *
dql_adapt(DqlExpr *arg, Oid type)
{
	if (arg->type != UNKNOWNOID || type == UNKNOWNOID)
		return arg;
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		return arg->kind == DQL_EXPR_CONST ? arg : dql_settle(arg);

	/* Meeting a domain's value does not subject a value to the domain's checks. */
	type = getBaseType(type);
	if (arg->kind == DQL_EXPR_PARAM)
		return dql_param_ref(arg->param, type, arg->pos);
	if (arg->kind != DQL_EXPR_CONST)
		return make_cast(arg, type, -1, 0, arg->pos);
	if (reads_clock(arg, type))
		return make_cast(dql_text(arg->text), type, -1, DQL_HAS_MUTABLE, arg->pos);
	return dql_const(arg->text, type, arg->pos);
}

DqlExpr *
dql_fit(DqlExpr *arg, Oid type)
{
	if (arg->type != UNKNOWNOID || (arg->kind == DQL_EXPR_CONST && !reads_clock(arg, type)))
		return arg;
	return dql_adapt(arg, type);
}

List *
dql_fit_all(const List *args, Oid type)
{
	List *fitted = NIL;
	ListCell *lc;

	foreach(lc, args)
		fitted = lappend(fitted, dql_fit(lfirst(lc), type));
	return fitted;
}

DqlExpr *
dql_settle(DqlExpr *arg)
{
	DqlExpr *settled;

	if (arg->type != UNKNOWNOID)
		return arg;
	if (arg->kind == DQL_EXPR_PARAM && OidIsValid(arg->param->fallback))
		return dql_adapt(arg, arg->param->fallback);

	settled = dql_adapt(arg, TEXTOID);
	if (settled->kind == DQL_EXPR_CONST)
		settled->variant = DQL_CONST_SETTLED;
	return settled;
}

DqlExpr *
dql_unsettle(DqlExpr *arg)
{
	if (arg->kind == DQL_EXPR_CONST && arg->variant == DQL_CONST_SETTLED)
		return dql_const(arg->text, UNKNOWNOID, arg->pos);
	if (arg->kind == DQL_EXPR_PARAM && arg->param->is_json && arg->type == TEXTOID)
		return dql_param_ref(arg->param, UNKNOWNOID, arg->pos);
	return arg;
}

/* This is asked of nearly every operand, and no built-in type is a domain. */
Oid
dql_base_type(Oid type)
{
	return type < FirstUnpinnedObjectId ? type : getBaseType(type);
}

DqlExpr *
dql_condition(DqlExpr *arg)
{
	arg = dql_adapt(arg, BOOLOID);
	if (arg->type != BOOLOID && getBaseType(arg->type) != BOOLOID)
		dql_error(arg->pos, "validation/type",
				  errmsg("condition must be of type boolean, not %s", format_type_be(arg->type)));
	return arg;
}

/* Of values that are all of unknown type: text, unless a parameter's value says otherwise. */
static Oid
default_type(const List *exprs)
{
	ListCell *lc;

	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		if (expr->kind == DQL_EXPR_PARAM && OidIsValid(expr->param->fallback))
			return expr->param->fallback;
	}
	return TEXTOID;
}

Oid
dql_common_type(const List *exprs, const char *context, DqlPos pos)
{
	DqlAnalysis analysis;
	const DqlExpr *first = linitial(exprs);
	bool alike = true;
	ListCell *lc;
	Oid type;

	foreach(lc, exprs)
		alike &= ((DqlExpr *) lfirst(lc))->type == first->type;
	if (alike)
		return first->type == UNKNOWNOID ? default_type(exprs) : first->type;

	dql_begin_analysis(&analysis, pos);
	type = select_common_type(NULL, dql_stand_ins(exprs), context, NULL);
	dql_end_analysis(&analysis);
	return type;
}

int32
dql_common_typmod(const List *exprs, Oid type)
{
	int32 typmod = ((DqlExpr *) linitial(exprs))->typmod;
	ListCell *lc;

	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		if (expr->type != type || expr->typmod != typmod)
			return -1;
	}
	return typmod;
}

/* A JSON parameter goes to json or jsonb whole, whatever type its value suggests. */
static DqlExpr *
adapt_for_target(DqlExpr *arg, Oid type)
{
	if (arg->kind == DQL_EXPR_PARAM && arg->param->is_json && dql_is_json(getBaseType(type)))
		return dql_param_ref(arg->param, getBaseType(type), arg->pos);
	return dql_adapt(arg, type);
}

DqlExpr *
dql_cast(DqlExpr *arg, Oid type, int32 typmod, DqlPos pos)
{
	Node *coerced;

	arg = adapt_for_target(arg, type);
	if (arg->type == type && arg->typmod == typmod)
		return arg;

	/* A row of no named type is cast field by field, which its stand-in cannot show. */
	if (arg->type == RECORDOID && type_is_rowtype(type))
		return make_cast(arg, type, typmod, 0, pos);

	coerced = coerce_to_target_type(NULL, dql_stand_in(arg), arg->type, type, typmod,
									COERCION_EXPLICIT, COERCE_EXPLICIT_CAST, -1);
	if (coerced == NULL)
		dql_error(
			pos.source ? pos : arg->pos, "validation/type", errcode(ERRCODE_CANNOT_COERCE),
			errmsg("cannot cast type %s to %s", format_type_be(arg->type), format_type_be(type)));
	return make_cast(arg, type, typmod, contain_mutable_functions(coerced) ? DQL_HAS_MUTABLE : 0,
					 pos);
}

DqlExpr *
dql_assignable(DqlExpr *arg, Oid type)
{
	arg = adapt_for_target(arg, type);
	return can_coerce_type(1, &arg->type, &type, COERCION_ASSIGNMENT) ? arg : NULL;
}

DqlExpr *
dql_assign(DqlExpr *arg, Oid type, int32 typmod)
{
	int32 base_typmod = typmod;
	Oid base = getBaseTypeAndTypmod(type, &base_typmod);
	Oid limiter;

	arg = dql_assignable(arg, type);
	if (arg == NULL || (arg->type == type && (typmod < 0 || arg->typmod == typmod)))
		return arg;

	/* SQL's explicit cast would cut a long string short, where assignment refuses it. */
	if (base_typmod >= 0 && find_typmod_coercion_function(base, &limiter) == COERCION_PATH_FUNC &&
		get_func_nargs(limiter) == 3)
		arg = dql_call_in(
			get_namespace_name(get_func_namespace(limiter)), get_func_name(limiter),
			dql_list(dql_cast(arg, base, -1, arg->pos), dql_int(base_typmod), dql_bool(false)),
			arg->pos);
	return dql_cast(arg, type, typmod, arg->pos);
}

DqlExpr *
dql_collate(DqlExpr *arg, const char *collation)
{
	arg = dql_settle(arg);
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_COLLATE,
								   .type = arg->type,
								   .typmod = arg->typmod,
								   .args = list_make1(arg),
								   .text = collation});
}
