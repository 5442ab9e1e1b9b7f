/*
 * call.c
 *	  Calls of functions, aggregates and window functions.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_proc.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "parser/parse_func.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/ir/node.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* What the analyzer makes of a name and some arguments. */
typedef struct Resolution
{
	FuncDetailCode code;
	List *name;
	List *args; /* an ordered-set aggregate's include its order */
	Oid function;
	Oid result;
	bool returns_set;
	Oid actual[FUNC_MAX_ARGS];
	Oid *declared;
	List *defaults;
} Resolution;

int
dql_volatility_flags(Oid function)
{
	switch (func_volatile(function))
	{
		case PROVOLATILE_IMMUTABLE:
			return 0;
		case PROVOLATILE_STABLE:
			return DQL_HAS_MUTABLE;
		default:
			return DQL_HAS_MUTABLE | DQL_HAS_VOLATILE;
	}
}

static bool
look_up(Resolution *r)
{
	int variadics;
	Oid variadic_type;
	ListCell *lc;

	foreach(lc, r->args)
		r->actual[foreach_current_index(lc)] = ((DqlExpr *) lfirst(lc))->type;
	r->code = func_get_detail(r->name, dql_stand_ins(r->args), NIL, list_length(r->args), r->actual,
							  true, true, false, &r->function, &r->result, &r->returns_set,
							  &variadics, &variadic_type, &r->declared, &r->defaults);
	return r->code != FUNCDETAIL_NOTFOUND && r->code != FUNCDETAIL_MULTIPLE;
}

/* Is every argument in a polymorphic place of unknown type? */
static bool
is_undetermined(const Resolution *r)
{
	bool polymorphic = false;

	for (int i = 0; r->code != FUNCDETAIL_COERCION && i < list_length(r->args); i++)
	{
		if (!IsPolymorphicType(r->declared[i]))
			continue;
		if (r->actual[i] != UNKNOWNOID)
			return false;
		polymorphic = true;
	}
	return polymorphic;
}

/* In percentile_disc($fractions, x), a JSON array cannot be the number that SQL would guess. */
static bool
settle_arrays(Resolution *r)
{
	bool settled = false;
	ListCell *lc;

	if (r->code == FUNCDETAIL_COERCION)
		return false;
	foreach(lc, r->args)
	{
		DqlExpr *arg = lfirst(lc);

		if (arg->kind == DQL_EXPR_PARAM && arg->type == UNKNOWNOID &&
			type_is_array(arg->param->fallback) &&
			TypeCategory(r->declared[foreach_current_index(lc)]) == TYPCATEGORY_NUMERIC)
		{
			lfirst(lc) = dql_settle(arg);
			settled = true;
		}
	}
	return settled;
}

static bool
resolve(const DqlCall *call, Resolution *r)
{
	bool found;
	ListCell *lc;

	r->name = list_make1(makeString(unconstify(char *, call->name)));
	if (call->schema != NULL)
		r->name = lcons(makeString(unconstify(char *, call->schema)), r->name);
	r->args = list_copy(call->args);
	if (call->within_group)
	{
		foreach(lc, call->order)
			r->args = lappend(r->args, ((DqlSortKey *) lfirst(lc))->expr);
	}

	r->code = FUNCDETAIL_NOTFOUND;
	if (list_length(r->args) > FUNC_MAX_ARGS)
		return false;
	found = look_up(r);
	if (found && settle_arrays(r))
		found = look_up(r);
	if (found && !is_undetermined(r))
		return true;

	/* Nothing gives the unknown arguments a type, so let them take their own. */
	foreach(lc, r->args)
	{
		if (!found || IsPolymorphicType(r->declared[foreach_current_index(lc)]))
			lfirst(lc) = dql_settle(lfirst(lc));
	}
	return look_up(r);
}

bool
dql_call_fits(const DqlCall *call)
{
	Resolution r;

	return resolve(call, &r) && r.code != FUNCDETAIL_PROCEDURE;
}

static void
report_unresolved(const DqlCall *call, const Resolution *r, DqlPos pos)
{
	Oid schema = call->schema ? LookupExplicitNamespace(call->schema, false) : InvalidOid;
	const char *signature;

	if (list_length(r->args) > FUNC_MAX_ARGS)
		dql_error(pos, "limitation/size", errcode(ERRCODE_TOO_MANY_ARGUMENTS),
				  errmsg("cannot pass more than %d arguments to a function", FUNC_MAX_ARGS));
	if (dql_routine_find(schema, (DqlName){call->name, pos}) == NULL)
		dql_error(pos, "resolution/function_not_found",
				  errmsg("function \"%s\" does not exist", call->name),
				  call->schema != NULL && strcmp(call->schema, "dql") == 0
					  ? errhint("This text may need ALTER EXTENSION dql UPDATE.")
					  : dql_errhint_nearest(call->name, dql_routine_names(schema)));

	signature = funcname_signature_string(call->name, list_length(r->args), NIL, r->actual);
	if (r->code == FUNCDETAIL_PROCEDURE)
		dql_error(pos, "validation/type", errcode(ERRCODE_WRONG_OBJECT_TYPE),
				  errmsg("%s is a procedure", signature));
	if (r->code == FUNCDETAIL_MULTIPLE)
		dql_error(pos, "validation/type", errcode(ERRCODE_AMBIGUOUS_FUNCTION),
				  errmsg("function %s is not unique", signature),
				  errhint("Cast an argument to choose among the functions of that name."));
	dql_error(pos, "validation/type", errcode(ERRCODE_UNDEFINED_FUNCTION),
			  errmsg("function %s does not exist", signature),
			  errhint("No function of that name takes these argument types."));
}

/* Resolves polymorphic types in r->declared, and returns the result's. */
static Oid
resolve_result_type(Resolution *r, DqlPos pos)
{
	int count = list_length(r->args);
	DqlAnalysis analysis;
	ListCell *lc;
	Oid type;

	foreach(lc, r->defaults)
		r->actual[count++] = exprType(lfirst(lc));
	dql_begin_analysis(&analysis, pos);
	type = enforce_generic_type_consistency(r->actual, r->declared, count, r->result, false);
	dql_end_analysis(&analysis);
	return type;
}

/* Could the bare name of one of pg_catalog's functions find another schema's? */
static bool
is_overloaded_on_path(const char *name)
{
	CatCList *routines = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	bool found = false;

	for (int i = 0; i < routines->n_members && !found; i++)
	{
		Oid schema = ((Form_pg_proc) GETSTRUCT(&routines->members[i]->tuple))->pronamespace;

		found = schema != PG_CATALOG_NAMESPACE && list_member_oid(fetch_search_path(false), schema);
	}
	ReleaseSysCacheList(routines);
	return found;
}

static const char *
qualifier(const DqlCall *call)
{
	Oid schema = get_func_namespace(call->function);

	if (schema == PG_CATALOG_NAMESPACE && !is_overloaded_on_path(call->name))
		return NULL;
	return get_namespace_name_or_temp(schema);
}

void
dql_report_not_aggregate(const char *name, DqlPos pos)
{
	dql_error(pos, "validation/grouping", errcode(ERRCODE_WRONG_OBJECT_TYPE),
			  errmsg("\"%s\" is neither an aggregate nor a window function", name));
}

/* percentile_cont(0.5, x) is percentile_cont(0.5) WITHIN GROUP (ORDER BY x). */
static void
split_ordered_set(DqlCall *call, DqlPos pos)
{
	HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->function));
	Form_pg_aggregate aggregate;
	char kind;
	int direct;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for aggregate %u", call->function);
	aggregate = (Form_pg_aggregate) GETSTRUCT(row);
	kind = aggregate->aggkind;
	direct =
		kind == AGGKIND_HYPOTHETICAL ? list_length(call->args) / 2 : aggregate->aggnumdirectargs;
	ReleaseSysCache(row);
	if (kind == AGGKIND_NORMAL)
		return;

	if (call->distinct || call->over != NULL)
		dql_error(pos, "validation/grouping", errcode(ERRCODE_WRONG_OBJECT_TYPE),
				  errmsg("ordered-set aggregate \"%s\" cannot take %s", call->name,
						 call->distinct ? "distinct values" : "a window"));
	call->within_group = true;
	call->order = dql_ascending(list_copy_tail(call->args, direct));
	call->args = list_truncate(call->args, direct);
}

static int
call_flags(const DqlCall *call, const Resolution *r, DqlPos pos)
{
	int flags = dql_volatility_flags(r->function) | (r->returns_set ? DQL_HAS_SET : 0);

	if (r->code == FUNCDETAIL_NORMAL &&
		(call->distinct || call->filter || call->order || call->over))
		dql_report_not_aggregate(call->name, pos);
	if (r->code == FUNCDETAIL_WINDOWFUNC && call->over == NULL)
		dql_error(pos, "validation/grouping", errcode(ERRCODE_WRONG_OBJECT_TYPE),
				  errmsg("window function \"%s\" needs a window", call->name));

	if (call->over != NULL)
		return flags | DQL_HAS_WINDOW;
	return r->code == FUNCDETAIL_AGGREGATE ? flags | DQL_HAS_AGGREGATE : flags;
}

static DqlWindow *
settle_window(const DqlWindow *given)
{
	DqlWindow *window = palloc(sizeof(DqlWindow));
	DqlFrameBound *bounds[] = {&window->start, &window->end};
	ListCell *lc;

	*window = *given;
	window->partition = list_copy(given->partition);
	foreach(lc, window->partition)
		lfirst(lc) = dql_settle(lfirst(lc));

	for (size_t i = 0; i < lengthof(bounds); i++)
	{
		bool of_times = window->unit == DQL_FRAME_RANGE && window->order != NIL &&
						TypeCategory(((DqlSortKey *) linitial(window->order))->expr->type) !=
							TYPCATEGORY_NUMERIC;

		if (bounds[i]->offset != NULL)
			bounds[i]->offset = dql_fit(bounds[i]->offset, of_times ? INTERVALOID : INT8OID);
	}
	return window;
}

DqlExpr *
dql_call(const DqlCall *given, DqlPos pos)
{
	DqlCall *call = palloc(sizeof(DqlCall));
	Resolution r;
	ListCell *lc;
	Oid type;

	if (!resolve(given, &r) || r.code == FUNCDETAIL_PROCEDURE)
		report_unresolved(given, &r, pos);
	if (r.code == FUNCDETAIL_COERCION)
		return dql_cast(linitial(r.args), r.result, -1, pos);
	type = resolve_result_type(&r, pos);

	*call = *given;
	call->function = r.function;
	call->schema = qualifier(call);
	call->filter = given->filter ? dql_condition(given->filter) : NULL;
	call->over = given->over ? settle_window(given->over) : NULL;
	call->args = list_truncate(r.args, list_length(given->args));
	foreach(lc, call->args)
	{
		Oid declared = r.declared[foreach_current_index(lc)];

		/* Only PostgreSQL's own functions of "any" are known to take a bare literal. */
		lfirst(lc) = declared == ANYOID && call->schema != NULL ? dql_settle(lfirst(lc))
																: dql_fit(lfirst(lc), declared);
	}

	if (r.code == FUNCDETAIL_AGGREGATE && !call->within_group)
		split_ordered_set(call, pos);

	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CALL,
								   .type = type,
								   .typmod = -1,
								   .pos = pos,
								   .own = call_flags(call, &r, pos),
								   .variant = r.code == FUNCDETAIL_AGGREGATE,
								   .args = call->args,
								   .call = call});
}

DqlExpr *
dql_call_in(const char *schema, const char *name, List *args, DqlPos pos)
{
	return dql_call(&(DqlCall){.schema = schema, .name = name, .args = args}, pos);
}

/* Of a stable function that is yet to be made. */
DqlExpr *
dql_future_call(const char *schema, const char *name, List *args, Oid type)
{
	DqlCall *call = palloc(sizeof(DqlCall));

	*call = (DqlCall){.schema = schema, .name = name, .args = args};
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_CALL,
								   .type = type,
								   .typmod = -1,
								   .own = DQL_HAS_MUTABLE,
								   .args = args,
								   .call = call});
}

DqlExpr *
dql_count_rows(void)
{
	return dql_call_in("pg_catalog", "count", NIL, DQL_NOWHERE);
}

DqlSortKey *
dql_sort_key(DqlExpr *expr, bool descending, DqlNulls nulls)
{
	DqlSortKey *key = palloc(sizeof(DqlSortKey));

	if (nulls == DQL_NULLS_FIRST)
		nulls = descending ? DQL_NULLS_LARGEST : DQL_NULLS_SMALLEST;
	*key = (DqlSortKey){dql_settle(expr), descending, nulls};
	return key;
}

List *
dql_ascending(const List *exprs)
{
	List *keys = NIL;
	const ListCell *lc;

	foreach(lc, exprs)
		keys = lappend(keys, dql_sort_key(lfirst(lc), false, DQL_NULLS_LARGEST));
	return keys;
}
