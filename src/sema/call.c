/*
 * call.c
 *	  Which built-in or routine a name means.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_proc.h"
#include "nodes/value.h"
#include "utils/lsyscache.h"

#include "dql/sema/builtin.h"
#include "dql/sema/coerce.h"
#include "dql/syntax/names.h"

/* The parts of the table that calls are looked up in. */
static const DqlBuiltin *const callable[] = {
	dql_std_strings, dql_std_numbers,	 dql_std_times,			dql_std_containers,
	dql_std_sets,	 dql_std_extensions, dql_builtin_functions, dql_builtin_aggregates};

static bool
offered(const DqlBinder *binder, const DqlBuiltin *row)
{
	return (row->meanings & binder->meanings) == row->meanings;
}

static const DqlBuiltin *
find_row(const DqlBinder *binder, const DqlBuiltin *part, const char *name)
{
	for (const DqlBuiltin *row = part; row->name != NULL; row++)
	{
		if (offered(binder, row) && pg_strcasecmp(row->name, name) == 0)
			return row;
	}
	return NULL;
}

const DqlBuiltin *
dql_find_builtin(const DqlBinder *binder, const char *name)
{
	const DqlBuiltin *row = NULL;

	for (size_t i = 0; row == NULL && i < lengthof(callable); i++)
		row = find_row(binder, callable[i], name);
	return row;
}

const DqlBuiltin *
dql_find_operator(const DqlBinder *binder, const char *name)
{
	const DqlBuiltin *row = find_row(binder, dql_std_operators, name);

	return row != NULL ? row : find_row(binder, dql_builtin_operators, name);
}

/* Given no name, their count. */
static int
scan_named(const DqlBuiltin *builtin, const char *name)
{
	const char *word = builtin->named != NULL ? builtin->named : "";
	int position = 0;

	for (; *word != '\0'; position++)
	{
		size_t length = strcspn(word, " ");

		if (name != NULL && strlen(name) == length && strncmp(word, name, length) == 0)
			return position;
		word += length + (word[length] == ' ');
	}
	return name != NULL ? -1 : position;
}

int
dql_named_count(const DqlBuiltin *builtin)
{
	return scan_named(builtin, NULL);
}

int
dql_named_position(const DqlBuiltin *builtin, const char *name)
{
	return scan_named(builtin, name);
}

static List *
schemas_of(const DqlBinder *binder)
{
	return binder->schemas != NIL ? binder->schemas : list_make1_oid(InvalidOid);
}

/* Fills in the call's schema and name; false if the schema has no routine of that name. */
static bool
name_call(DqlCall *call, Oid schema, DqlName name)
{
	call->name = dql_routine_find(schema, name);
	call->schema = OidIsValid(schema) ? get_namespace_name(schema) : NULL;
	return call->name != NULL;
}

/*
 * An earlier schema hides no routine that fits better.  If none fits, the call
 * names the first of that name, or has no name.
 */
static bool
resolve_routine(const DqlBinder *binder, DqlName name, DqlCall *call)
{
	List *schemas = schemas_of(binder);
	DqlCall first = {0};
	ListCell *lc;

	foreach(lc, schemas)
	{
		if (!name_call(call, lfirst_oid(lc), name))
			continue;
		if (dql_fit_arguments(binder, call))
			return true;
		if (first.name == NULL)
			first = *call;
	}
	*call = first;
	return false;
}

bool
dql_routine_fits(const DqlBinder *binder, DqlName name, DqlCall call)
{
	return resolve_routine(binder, name, &call);
}

bool
dql_function_exists(const DqlBinder *binder, DqlName name)
{
	List *schemas = schemas_of(binder);
	bool found = dql_find_builtin(binder, name.text) != NULL;
	ListCell *lc;

	foreach(lc, schemas)
		found = found || dql_routine_find(lfirst_oid(lc), name) != NULL;
	return found;
}

List *
dql_function_names(const DqlBinder *binder)
{
	List *schemas = schemas_of(binder);
	List *names = NIL;
	ListCell *lc;

	for (size_t i = 0; i < lengthof(callable); i++)
	{
		for (const DqlBuiltin *row = callable[i]; row->name != NULL; row++)
		{
			if (offered(binder, row))
				names = lappend(names, unconstify(char *, row->name));
		}
	}
	foreach(lc, schemas)
		names = list_concat(names, dql_routine_names(lfirst_oid(lc)));
	return names;
}

DqlExpr *
dql_apply_routine(const DqlBinder *binder, DqlName name, DqlCall call)
{
	if (!resolve_routine(binder, name, &call) && call.name == NULL)
		dql_error(name.pos, "resolution/function_not_found",
				  errmsg("function \"%s\" does not exist", name.text),
				  dql_errhint_nearest(name.text, dql_function_names(binder)));
	return dql_call(&call, name.pos);
}

/* The routines of this spelling that take so many arguments. */
static FuncCandidateList
candidates(const DqlCall *call, int count)
{
	List *names = list_make1(makeString(unconstify(char *, call->name)));

	if (call->schema != NULL)
		names = lcons(makeString(unconstify(char *, call->schema)), names);
	return FuncnameGetCandidates(names, count, NIL, true, true, false, true);
}

/* Has a user made a function of the built-in's name that takes these arguments? */
static bool
is_hidden(const DqlBinder *binder, const DqlBuiltin *builtin, DqlName name, DqlCall call)
{
	bool reserved =
		(binder->meanings & DQL_BUILTINS_FIRST) && !(builtin->flags & DQL_BUILTIN_YIELDS);
	List *schemas = schemas_of(binder);
	bool users = false;
	DqlExpr *result;
	ListCell *lc;

	if (reserved || builtin->meanings != 0 || (builtin->flags & DQL_BUILTIN_AGGREGATE) ||
		list_length(call.args) > FUNC_MAX_ARGS)
		return false;

	/* Only exactly: the name rule would search all routines at every use of coalesce. */
	foreach(lc, schemas)
	{
		DqlCall exact = {OidIsValid(lfirst_oid(lc)) ? get_namespace_name(lfirst_oid(lc)) : NULL,
						 name.text};

		users |= candidates(&exact, list_length(call.args)) != NULL;
	}
	if (!users || !resolve_routine(binder, name, &call))
		return false;
	result = dql_call(&call, name.pos);
	return result->kind == DQL_EXPR_CALL &&
		   get_func_namespace(result->call->function) != PG_CATALOG_NAMESPACE;
}

DqlExpr *
dql_apply_builtin(const DqlBinder *binder, const DqlBuiltin *builtin, DqlCall call, DqlPos pos)
{
	int count = list_length(call.args) - dql_named_count(builtin);

	if (!(builtin->flags & DQL_BUILTIN_AGGREGATE) && (call.distinct || call.filter || call.over))
		dql_report_not_aggregate(builtin->name, pos);
	if (count < builtin->least || count > builtin->most)
		dql_error(pos, "validation/arity",
				  errmsg_plural("%s cannot take %d argument", "%s cannot take %d arguments", count,
								builtin->name, count));
	call.args = list_copy(call.args);
	return builtin->build(&(DqlUse){builtin, binder, call, pos});
}

DqlExpr *
dql_apply_function(const DqlBinder *binder, DqlName name, DqlCall call)
{
	const DqlBuiltin *builtin = dql_find_builtin(binder, name.text);

	if (builtin == NULL || is_hidden(binder, builtin, name, call))
		return dql_apply_routine(binder, name, call);
	return dql_apply_builtin(binder, builtin, call, name.pos);
}

DqlExpr *
dql_apply_operator(const DqlBinder *binder, const char *name, DqlExpr *left, DqlExpr *right,
				   DqlPos pos)
{
	const DqlBuiltin *builtin = dql_find_operator(binder, name);
	DqlCall call = {.args = left != NULL ? list_make2(left, right) : list_make1(right)};

	return builtin != NULL ? dql_apply_builtin(binder, builtin, call, pos)
						   : dql_op(name, left, right, pos);
}

Oid
dql_qualifier_schema(DqlName qualifier)
{
	Oid schema = dql_schema_find(qualifier);

	if (!OidIsValid(schema))
		dql_error(qualifier.pos, "resolution/namespace_not_found",
				  errmsg("schema \"%s\" does not exist", qualifier.text));
	dql_schema_check_use(schema);
	return schema;
}

bool
dql_calls_aggregate(const DqlBinder *binder, const DqlAst *node)
{
	const DqlBuiltin *builtin = NULL;
	List *schemas = schemas_of(binder);
	int count = list_length(node->args);
	DqlCall call;
	ListCell *lc;

	if (node->kind != DQL_AST_CALL || node->call->over != NULL || count > FUNC_MAX_ARGS)
		return false;
	if (node->qualifier.text != NULL)
		schemas = list_make1_oid(dql_schema_find(node->qualifier));
	else
		builtin = dql_find_builtin(binder, node->text);
	if (builtin != NULL)
		return (builtin->flags & DQL_BUILTIN_AGGREGATE) &&
			   (count == 1 || !(builtin->flags & DQL_BUILTIN_UNARY_GROUPS));

	foreach(lc, schemas)
	{
		FuncCandidateList found =
			name_call(&call, lfirst_oid(lc), dql_ast_name(node)) ? candidates(&call, count) : NULL;

		for (FuncCandidateList each = found; each != NULL; each = each->next)
		{
			if (!OidIsValid(each->oid) || get_func_prokind(each->oid) != PROKIND_AGGREGATE)
				return false;
		}
		if (found != NULL)
			return true;
	}
	return false;
}
