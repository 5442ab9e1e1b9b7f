/*
 * call.c
 *	  Calls of the standard library and of SQL functions.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/builtin/regex.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/model/search.h"
#include "dql/runtime/evaluate.h"
#include "dql/syntax/names.h"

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

/* Those of them that have a routine of this name. */
static List *
schemas_having(SdlName name)
{
	List *schemas = function_schemas(name);
	ListCell *lc;

	foreach(lc, schemas)
	{
		if (dql_routines_named(lfirst_oid(lc), name.text) == NIL &&
			dql_routines_named(lfirst_oid(lc), dql_snake_case(name.text)) == NIL)
			schemas = foreach_delete_current(schemas, lc);
	}
	return schemas;
}

/* NULL if the library has none of that name, or a user's function hides it. */
const DqlBuiltin *
dql_sdl_std_function(SdlName name)
{
	const char *wanted = dql_sdl_std_name(name);
	const DqlBuiltin *row = wanted ? dql_find_builtin(&dql_sdl_binder, wanted) : NULL;

	if (row == NULL || row->meanings != DQL_STD_LIBRARY || strcmp(row->name, wanted) != 0)
		return NULL;
	if ((row->flags & DQL_BUILTIN_YIELDS) &&
		list_delete_oid(schemas_having(name), PG_CATALOG_NAMESPACE) != NIL)
		return NULL;
	return row;
}

/* The one schema that has an SQL function of this name; InvalidOid if that needs no saying. */
Oid
dql_sdl_function_schema(SdlName name)
{
	List *schemas = dql_sdl_std_function(name) ? NIL : schemas_having(name);

	return list_length(schemas) == 1 && linitial_oid(schemas) != PG_CATALOG_NAMESPACE
			   ? linitial_oid(schemas)
			   : InvalidOid;
}

/* The SQL routines that a name may mean, as DqlHolders; NIL for coalesce and its kin. */
static List *
sql_candidates(SdlName name)
{
	const char *written = dql_source_slice(name.pos.source, name.pos.offset, name.end);
	const char *standard = dql_sdl_std_name(name);
	DqlBinder binder = {DQL_STD_LIBRARY, .schemas = function_schemas(name)};
	List *found = NIL;
	ListCell *lc;

	foreach(lc, binder.schemas)
		found = list_concat(found, dql_routines_named(lfirst_oid(lc), name.text));
	if (found != NIL || (name.module == NULL && dql_find_builtin(&(DqlBinder){0}, name.text)))
		return found;
	foreach(lc, binder.schemas)
	{
		const char *spelling = dql_routine_find(lfirst_oid(lc), dql_sdl_plain_name(name));

		if (spelling != NULL)
			return dql_routines_named(lfirst_oid(lc), spelling);
	}
	dql_error(name.pos, "resolution/function_not_found",
			  errmsg("function \"%s\" does not exist", written),
			  dql_errhint_nearest(standard ? standard : name.text, dql_function_names(&binder)));
}

static void
refuse_argument(const DqlAst *call, const DqlAst *argument, const char *problem)
{
	dql_error(argument->pos, "validation/arity",
			  errmsg("function \"%s\" %s \"%s\"", call->text, problem, argument->text));
}

/* The positional arguments, and then one for each that the row names, or NULL. */
static List *
order_arguments(const SdlScope *scope, const DqlAst *call, const DqlBuiltin *function)
{
	List *positional = NIL;
	List *named = NIL;
	int count;
	ListCell *lc;

	if (function->flags & (DQL_BUILTIN_AGGREGATE | DQL_BUILTIN_SET))
		dql_sdl_require_query(scope, call);
	for (int i = 0; i < dql_named_count(function); i++)
		named = lappend(named, NULL);
	foreach(lc, call->args)
	{
		DqlAst *argument = lfirst(lc);
		int place;

		if (argument->kind != SDL_AST_NAMED)
		{
			positional = lappend(positional, argument);
			continue;
		}
		place = dql_named_position(function, argument->text);
		if (place < 0)
			refuse_argument(call, argument, "has no parameter");
		Assert(named != NIL);
		if (list_nth(named, place) != NULL)
			refuse_argument(call, argument, "is given two values for");
		lfirst(list_nth_cell(named, place)) = linitial(argument->args);
	}

	count = list_length(positional);
	if (count < function->least || count > function->most)
		dql_error(call->pos, "validation/arity",
				  errmsg_plural("function \"%s\" cannot take %d argument",
								"function \"%s\" cannot take %d arguments", count, function->name,
								count));
	return list_concat(positional, named);
}

static bool
is_pattern_test(const DqlBuiltin *function)
{
	return strcmp(function->name, "re_test") == 0;
}

/* Without the arguments' types, an SQL function is refused only if no form of it is immutable. */
void
dql_sdl_check_call(const SdlScope *scope, const DqlAst *call)
{
	const DqlBuiltin *function = dql_sdl_std_function(dql_sdl_name_of(call));
	List *candidates = function ? NIL : sql_candidates(dql_sdl_name_of(call));
	bool immutable = function ? !(function->flags & DQL_BUILTIN_MUTABLE) : candidates == NIL;
	ListCell *lc;

	if (function != NULL)
	{
		List *args = order_arguments(scope, call, function);

		if (is_pattern_test(function) && ((DqlAst *) linitial(args))->kind == DQL_AST_STRING)
			dql_regex_check(((DqlAst *) linitial(args))->text, ((DqlAst *) linitial(args))->pos);
	}
	foreach(lc, candidates)
		immutable |= func_volatile(((DqlHolder *) lfirst(lc))->oid) == PROVOLATILE_IMMUTABLE;
	if (!immutable && scope->place <= SDL_IN_ARGUMENT)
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

static SdlValue
call_sql(const SdlScope *scope, const DqlAst *node)
{
	SdlName written = dql_sdl_name_of(node);
	DqlName name = {node->text, dql_sdl_pos(scope, node)};
	bool routine = sql_candidates(written) != NIL;
	bool missing;
	DqlBinder binder = {.schemas = list_make1_oid(dql_sdl_own_schema(written, &missing))};
	SdlOperands operands = {*scope};
	List *values = NIL;
	DqlCall call = {0};
	DqlExpr *result;
	ListCell *lc;

	if (written.module == NULL)
		binder.schemas = list_append_unique_oid(binder.schemas, InvalidOid);
	foreach(lc, node->args)
	{
		if (((DqlAst *) lfirst(lc))->kind == SDL_AST_NAMED)
			refuse_argument(node, lfirst(lc), "is SQL's, and cannot be given the named argument");
		values = lappend(values, dql_sdl_operand(&operands, lfirst(lc)).expr);
		call.args = lappend(call.args, sql_argument(llast(values)));
	}
	result =
		routine ? dql_apply_routine(&binder, name, call) : dql_apply_function(&binder, name, call);
	if (result->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW | DQL_HAS_SET))
		dql_sdl_refuse(name.pos, "set_expression",
					   psprintf("the aggregate or set-returning function \"%s\"", name.text));
	if (get_typtype(result->type) == TYPTYPE_PSEUDO)
		dql_error(name.pos, "validation/type", errmsg("function \"%s\" gives no value", name.text));
	if (routine && result->call != NULL && !func_strict(result->call->function))
		result = dql_std_strictly(result, values, name.pos);
	return dql_sdl_within(operands.each, dql_sdl_scalar_value(result));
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
	return expr->kind != DQL_EXPR_KEYWORD && expr->kind != DQL_EXPR_PLACEHOLDER &&
		   !(expr->holds & (DQL_HAS_COLUMN | DQL_HAS_MUTABLE));
}

static void
check_pattern(DqlExpr *pattern)
{
	if (pattern->kind != DQL_EXPR_CONST && is_constant(pattern))
		pattern = dql_evaluate(pattern);
	if (pattern->kind == DQL_EXPR_CONST && pattern->text != NULL)
		dql_regex_check(pattern->text, pattern->pos);
}

static SdlValue
call_standard(const SdlScope *scope, const DqlAst *node, const DqlBuiltin *function, List *args)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlOperands operands = {*scope};
	SdlValue result = {0};
	ListCell *lc;

	foreach(lc, args)
	{
		if (lfirst(lc) != NULL)
			lfirst(lc) = dql_sdl_scalar_operand(&operands, lfirst(lc));
	}
	result.expr = dql_apply_builtin(&dql_sdl_binder, function, (DqlCall){.args = args}, pos);
	if (is_pattern_test(function))
		check_pattern(linitial(result.expr->args));
	if (function->flags & DQL_BUILTIN_SET)
		result =
			dql_sdl_from_rows(dql_project(dql_unit(), list_make1(dql_column("value", result.expr))),
							  (SdlValue){.many = true});
	return dql_sdl_within(operands.each, result);
}

SdlValue
dql_sdl_lower_call(const SdlScope *scope, const DqlAst *call)
{
	const DqlBuiltin *function = dql_sdl_std_function(dql_sdl_name_of(call));
	SdlDefinition *declared = dql_sdl_definition_of(scope->unit, call);
	DqlExpr *message = NULL;
	List *args;

	if (declared != NULL)
		return dql_sdl_call_declared(scope, call, declared);
	if (function == NULL)
		return call_sql(scope, call);
	args = order_arguments(scope, call, function);
	if (!(function->flags & DQL_BUILTIN_AGGREGATE))
		return call_standard(scope, call, function, args);
	if (list_length(args) == 2 && lsecond(args) != NULL)
		message = dql_sdl_lower_scalar(scope, lsecond(args));
	return dql_sdl_aggregate(scope, function, dql_sdl_lower(scope, linitial(args)), message,
							 call->pos);
}
