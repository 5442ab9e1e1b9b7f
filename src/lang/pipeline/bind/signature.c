/*
 * signature.c
 *	  Giving a function, which has no types, a signature by which SQL can call it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "dql/emit/writer.h"
#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/schema/wanted.h"

typedef struct Inference
{
	DqlRun *run;
	PlFound found;
	int count;
	Oid types[FUNC_MAX_ARGS];
	Oid result; /* InvalidOid if the body is no plain value */
} Inference;

static DqlRel *
call_with(DqlCompiler *c, const Inference *inference, DqlRel *input, const List *arguments)
{
	PlEnv *env = dql_pl_begin(c, NULL);
	DqlExpr *body;

	env->context->quiet = true;
	body = dql_pl_expand(env, inference->found, arguments, inference->found.definition->name.pos);
	return dql_project(input, list_make1(dql_column("result", body)));
}

/* Each parameter takes the type that it first meets; text, which may be a default, comes last. */
static void
infer_types(void *arg)
{
	Inference *inference = arg;
	DqlParam *params = palloc0(inference->count * sizeof(DqlParam));
	List *arguments = NIL;
	DqlRel *call;
	ListCell *lc;

	for (int i = 0; i < inference->count; i++)
		arguments = lappend(arguments, dql_param_ref(&params[i], UNKNOWNOID, DQL_NOWHERE));
	call = call_with(dql_scratch_compiler(inference->run), inference, dql_unit(), arguments);

	foreach(lc, dql_write_query(call)->params)
	{
		const DqlExpr *use = lfirst(lc);
		Oid *type = &inference->types[use->param - params];

		if (use->type != UNKNOWNOID && (!OidIsValid(*type) || *type == TEXTOID))
			*type = use->type;
	}
}

static void
try_types(void *arg)
{
	Inference *inference = arg;
	DqlCompiler *c = dql_scratch_compiler(inference->run);
	List *columns = NIL;
	const DqlColumn *result;
	DqlRel *call;

	for (int i = 0; i < inference->count; i++)
		columns = lappend(columns, dql_column("argument", dql_null(inference->types[i])));
	call = call_with(c, inference, dql_project(dql_unit(), columns), dql_refs(columns));
	dql_prepare(c, call);

	result = linitial(call->columns);
	if (!(result->expr->holds & (DQL_HAS_WINDOW | DQL_HAS_SET)) &&
		get_typtype(result->type) != TYPTYPE_PSEUDO)
		inference->result = result->type;
}

/* An error that other arguments or another caller might avoid is no fault of the definition. */
static bool
attempt(Inference *inference, void (*body)(void *arg))
{
	ErrorData *error = dql_attempt(body, inference, false);
	const char *id = error != NULL ? dql_error_id(error) : NULL;

	if (error == NULL)
		return true;
	if (dql_id_is_under(id, "validation/grouping") || dql_id_is_under(id, "validation/danger"))
		return false;
	if (inference->found.definition->kind == PL_PREDICATE_RULE &&
		dql_id_is_under(id, "resolution/column_not_found"))
		return false;
	if (inference->count > 0 && (dql_id_is_under(id, "validation/type") ||
								 ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_DATA_EXCEPTION))
		return false;
	ReThrowError(error);
}

static bool
all_typed(const Inference *inference)
{
	for (int i = 0; i < inference->count; i++)
	{
		if (!OidIsValid(inference->types[i]))
			return false;
	}
	return true;
}

/* As PREPARE would infer them, else all numeric.  False if SQL cannot call the function. */
bool
dql_pl_infer_signature(DqlRun *run, PlFound found, List **arguments, Oid *result)
{
	const List *params = ((PlClause *) linitial(found.definition->clauses))->params;
	Inference inference = {run, found, list_length(params)};
	ListCell *lc;

	foreach(lc, params)
	{
		if (((PlParam *) lfirst(lc))->kind != PL_PARAM_VALUE)
			return false;
	}

	if (!attempt(&inference, infer_types) || !all_typed(&inference) ||
		!attempt(&inference, try_types))
	{
		for (int i = 0; i < inference.count; i++)
			inference.types[i] = NUMERICOID;
		attempt(&inference, try_types);
	}

	foreach(lc, params)
	{
		DqlArgumentSpec *argument = palloc0(sizeof(DqlArgumentSpec));

		argument->name = ((PlParam *) lfirst(lc))->name.text;
		argument->type = inference.types[foreach_current_index(lc)];
		*arguments = lappend(*arguments, argument);
	}
	*result = inference.result;
	return OidIsValid(inference.result);
}
