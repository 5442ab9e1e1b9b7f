/*
 * vector.c
 *	  Lowering nearest, on real[] or through pgvector, and embedding a text.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/model/holder.h"
#include "dql/model/shape.h"
#include "dql/settings.h"
#include "dql/syntax/lists.h"

/* A text that an action turns into a vector, once for each run. */
typedef struct Embedding
{
	MatchValue text;
	DqlQuery *query; /* NULL if no function is set */
	DqlExpr *vector;
} Embedding;

/*
 * Any role can change the setting.  Where code runs as another role, as in a
 * SECURITY DEFINER function, the caller must not get its own function run.
 */
static void
check_trusted(Oid function)
{
	const DqlHolder *routine;

	if (!InLocalUserIdChange() && !InSecurityRestrictedOperation())
		return;
	routine = dql_holder_read(function);
	if (routine == NULL || !has_privs_of_role(routine->owner, GetUserId()))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("cannot run function \"%s\" of dql.embed_function on behalf of role \"%s\"",
					   dql_embed_function, GetUserNameFromId(GetUserId(), false)),
				errhint("Its owner must be a superuser or have the privileges of that role."));
}

/* A call of dql.embed_function that gives the type, and null for null. */
DqlExpr *
dql_match_embed(DqlExpr *text, Oid type)
{
	DqlPos pos = text->pos;
	List *names;
	DqlCall named;
	DqlExpr *call;

	if (dql_embed_function[0] == '\0')
		return NULL;
	if (!SplitIdentifierString(pstrdup(dql_embed_function), '.', &names) || names == NIL ||
		list_length(names) > 2)
		dql_error(
			pos, "runtime/embedding",
			errmsg("dql.embed_function is not the name of a function: \"%s\"", dql_embed_function));

	named = (DqlCall){.schema = list_length(names) == 2 ? linitial(names) : NULL,
					  .name = llast(names),
					  .args = list_make1(dql_match_as_text(text))};
	if (!dql_call_fits(&named))
		dql_error(
			pos, "runtime/embedding",
			errmsg("function \"%s\" of dql.embed_function does not exist, or does not take text",
				   dql_embed_function));
	call = dql_call(&named, pos);
	if (call->kind != DQL_EXPR_CALL || !dql_match_is_vector(call->type) ||
		(call->holds & (DQL_HAS_SET | DQL_HAS_AGGREGATE)))
		dql_error(pos, "runtime/embedding",
				  errmsg("function \"%s\" of dql.embed_function does not return real[] or vector",
						 dql_embed_function));
	check_trusted(call->call->function);
	return dql_case(list_make1(dql_test(DQL_IS_NOT_NULL, text)),
					list_make1(dql_cast(call, getBaseType(type), -1, pos)),
					dql_null(getBaseType(type)), pos);
}

typedef struct Keeper
{
	DqlRun *run;
	const Embedding *embedding;
} Keeper;

static void
keep_vector(TupleTableSlot *slot, void *arg)
{
	const Keeper *keeper = arg;
	bool isnull;
	Datum vector = slot_getattr(slot, 1, &isnull);

	dql_run_set(keeper->run, keeper->embedding, dql_sql_value(vector, isnull, FLOAT4ARRAYOID));
}

static void
run_embedding(DqlRun *run, const void *arg)
{
	Keeper keeper = {run, arg};

	if (keeper.embedding->query == NULL)
		dql_error(keeper.embedding->text.pos, "runtime/embedding",
				  errmsg("cannot search by a String while dql.embed_function is not set"),
				  errhint("Set it to a function from text to real[] or vector."));
	dql_execute_rows(run, keeper.embedding->query, keep_vector, &keeper);
}

static DqlExpr *
embedded(MatchContext *cx, const MatchValue *text)
{
	Embedding *embedding;
	ListCell *cell;

	foreach(cell, cx->embeddings)
	{
		embedding = lfirst(cell);
		if (dql_match_same_constant(&embedding->text, text))
			return embedding->vector;
	}

	embedding = palloc0(sizeof(Embedding));
	embedding->text = *text;
	embedding->vector = dql_match_run_value(cx->c, embedding, FLOAT4ARRAYOID);
	cx->embeddings = dql_append_bounded(cx->embeddings, embedding, "texts to embed", text->pos);
	if (cx->runs)
	{
		DqlExpr *call = dql_match_embed(text->expr, FLOAT4ARRAYOID);

		if (call != NULL)
			embedding->query =
				dql_prepare(cx->c, dql_project(dql_unit(), list_make1(dql_column("vector", call))));
		dql_act_call(cx->c, run_embedding, embedding);
	}
	return embedding->vector;
}

static DqlExpr *
sought_vector(MatchContext *cx, const MatchValue *field, const MatchValue *query)
{
	Oid type = getBaseType(field->expr->type);
	int width = dql_match_value_width(field);
	int given = dql_match_value_width(query);

	if (dql_match_value_class(query) == MATCH_CLASS_STRING)
		return dql_cast(embedded(cx, query), type, -1, query->pos);
	if (width > 0 && given > 0 && given != width)
		dql_error_coded(
			query->pos, "validation/type", "T15",
			errmsg("cannot compare a Vector of width %d with one of width %d", width, given));
	if (query->param == NULL || query->param->untyped)
		return dql_match_read_constant(cx, query, dql_match_target("nearest", type, -1));
	if (query->expr->type == type)
		return query->expr;
	return dql_cast(dql_cast(query->expr, FLOAT4ARRAYOID, -1, query->pos), type, -1, query->pos);
}

/* How each distance is asked for: of a real[], and of pgvector. */
static const struct
{
	const char *function;
	const char *operator;
} distances[] = {
	[MATCH_COSINE] = {"cosine_distance", "<=>"},
	[MATCH_L2] = {"l2_distance", "<->"},
	[MATCH_DOT] = {"dot_distance", "<#>"},
};

static MatchDistance
distance_of(const MatchValue *nearest)
{
	const DqlTable *table = nearest->variable->table;

	return OidIsValid(table->oid) ? dql_match_distance(table, nearest->property) : MATCH_COSINE;
}

/* By pgvector's operator, wherever that is installed. */
static DqlExpr *
pgvector_distance(const MatchValue *nearest, DqlExpr *vector)
{
	return dql_op_in(get_namespace_name(dql_type_home(nearest->sought->type).schema),
					 distances[distance_of(nearest)].operator, vector, nearest->sought,
					 vector->pos);
}

void
dql_match_nearest(MatchContext *cx, MatchValue *result, const MatchValue *field, MatchValue query)
{
	DqlPos pos = result->pos;

	result->sought = sought_vector(cx, field, &query);
	if (dql_match_value_class(field) == MATCH_CLASS_LIST)
		result->expr =
			dql_own(pos, distances[distance_of(result)].function, field->expr, result->sought);
	else
	{
		/* To pgvector, the cosine distance from a vector of zeros is NaN. */
		result->expr = dql_choice(
			DQL_NULLIF,
			list_make2(pgvector_distance(result, field->expr), dql_const("NaN", FLOAT8OID, pos)),
			pos);
	}
}

static List *
key_columns(const MatchVariable *variable)
{
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, variable->table->key)
		columns = lappend(columns, dql_scan_column(variable->scan, lfirst(cell)));
	return columns;
}

/* The keys and distances of the nearest rows, asked for in the one way that the index serves. */
static DqlCte *
approximate_rows(const MatchValue *nearest, DqlRel *pattern, DqlExpr *count)
{
	DqlPos pos = nearest->pos;
	DqlExpr *vector = dql_scan_ref(nearest->variable->scan, nearest->property, pos);
	DqlColumn *distance = dql_column("distance", pgvector_distance(nearest, vector));
	DqlRel *rel = dql_extend(pattern, list_make1(distance));
	DqlCte *cte;

	rel = dql_order(rel, dql_ascending(list_make1(dql_ref(distance, pos))));
	rel = dql_limit(rel, count, NULL);
	rel =
		dql_filter(rel, dql_op("<", dql_ref(distance, pos), dql_const("NaN", FLOAT8OID, pos), pos));
	rel = dql_project(rel, lappend(key_columns(nearest->variable), distance));

	cte = dql_cte("approximate", dql_unordered(rel));
	cte->materialized = true;
	return cte;
}

/* Is the row at the limit nearer than the last?  If not, ties with that one may be missing. */
static DqlExpr *
has_all_ties(DqlCte *found, DqlExpr *limit, DqlPos pos)
{
	DqlRel *rows = dql_cte_scan(found, NULL, pos);
	List *distance = list_make1(dql_ref(llast(rows->columns), pos));
	DqlCall sorted = {.schema = "pg_catalog",
					  .name = "array_agg",
					  .args = distance,
					  .order = dql_ascending(distance)};
	DqlExpr *nearer = dql_op("<", dql_element(dql_call(&sorted, pos), limit),
							 dql_call_in("pg_catalog", "max", distance, pos), pos);

	return dql_scalar(dql_group(rows, NIL,
								list_make1(dql_column("complete", dql_test(DQL_IS_TRUE, nearer))),
								pos),
					  pos);
}

static DqlCte *
exact_rows(const MatchValue *nearest, DqlRel *pattern, const List *order, DqlExpr *limit)
{
	List *keys =
		lcons(dql_sort_key(nearest->expr, false, DQL_NULLS_LAST), list_copy_tail(order, 1));
	DqlRel *rel = dql_limit(dql_order(pattern, keys), limit, NULL);
	DqlCte *cte = dql_cte("exact", dql_unordered(dql_project(rel, key_columns(nearest->variable))));

	cte->materialized = true;
	return cte;
}

/* Add the keys of some rows, on conditions that PostgreSQL tests before it reads any of them. */
static DqlRel *
offer_keys(DqlRel *keys, const MatchValue *nearest, DqlCte *rows, const List *conditions)
{
	DqlRel *scan = dql_cte_scan(rows, NULL, nearest->pos);
	DqlRel *offered =
		dql_project(dql_filter(scan, dql_and(conditions)),
					list_copy_head(scan->columns, list_length(nearest->variable->table->key)));

	return keys ? dql_setop(DQL_UNION_ALL, keys, offered, nearest->pos) : offered;
}

/* Is the pattern one binding, with no conditions unless the user has accepted their recall? */
static bool
may_approximate(const MatchValue *nearest, const DqlRel *pattern)
{
	const MatchVariable *variable = nearest->variable;

	if (variable->table->key == NIL || variable->table->inherited || variable->pinned ||
		(pattern->holds & DQL_HAS_VOLATILE))
		return false;
	while (dql_approximate_with_filter && pattern->kind == DQL_REL_FILTER)
		pattern = pattern->input;
	return pattern == variable->scan;
}

/*
 * The rows of a pattern among which its first limit by order are, found through
 * a pgvector index; NULL if none serves.  The index is asked for one row too many
 * and, if that is a tie, for many more.  It gives up after so many candidates
 * (hnsw.ef_search), and then the search is exact.
 */
DqlRel *
dql_match_nearest_by_index(const MatchValue *nearest, DqlRel *pattern, const List *order,
						   DqlExpr *limit)
{
	static const int surpluses[] = {1, 1000};
	MatchVariable *variable = nearest->variable;
	DqlPos pos = nearest->pos;
	List *failed = NIL;
	DqlRel *keys = NULL;
	DqlExpr *bounded;

	if (!may_approximate(nearest, pattern) ||
		!dql_is_indexed(variable->table, nearest->property,
						dql_match_distance_opclass(distance_of(nearest))))
		return NULL;

	bounded = dql_choice(DQL_LEAST, list_make2(limit, dql_int(PG_INT32_MAX / 2)), pos);
	for (int i = 0; i < lengthof(surpluses); i++)
	{
		DqlCte *found =
			approximate_rows(nearest, pattern, dql_op("+", bounded, dql_int(surpluses[i]), pos));
		DqlExpr *suffices = has_all_ties(found, bounded, pos);

		keys = offer_keys(keys, nearest, found, lappend(list_copy(failed), suffices));
		failed = lappend(failed, dql_not(suffices));
	}
	keys = offer_keys(keys, nearest, exact_rows(nearest, pattern, order, limit), failed);

	return dql_join(DQL_JOIN_INNER, keys, variable->scan,
					dql_keys_equal(dql_match_refs(variable, variable->table->key, pos),
								   dql_refs(keys->columns), pos),
					pos);
}
