/*
 * query.c
 *	  Running, checking or storing a match query.
 */
#include "postgres.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/query.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/runtime/apply.h"
#include "dql/settings.h"
#include "dql/syntax/names.h"

static void
store_function(DqlRun *run, const void *spec)
{
	dql_store_function(NULL, spec);
}

static DqlArgumentSpec *
argument(const char *name, Oid type, bool optional)
{
	DqlArgumentSpec *spec = palloc(sizeof(DqlArgumentSpec));

	*spec = (DqlArgumentSpec){.name = name, .type = type, .optional = optional};
	return spec;
}

static void
check_storable(const MatchQuery *query)
{
	ListCell *cell;

	dql_check_name_length(query->name.text, query->name.pos);
	foreach(cell, query->parameters)
	{
		DqlName name = ((const MatchParameter *) lfirst(cell))->name;

		dql_check_name_length(name.text, name.pos);
	}
}

static DqlFunctionSpec *
function_spec(const MatchContext *cx, const DqlRel *result)
{
	const MatchQuery *query = cx->query;
	DqlFunctionSpec *spec = palloc0(sizeof(DqlFunctionSpec));
	bool optional = false;
	ListCell *cell;

	spec->name = query->name;
	spec->source = query->source;
	spec->comment = dql_match_comment(query->description, query->instruction);
	spec->writes = query->writes != NIL;
	spec->set = !spec->writes;
	spec->unchecked = true;

	foreach(cell, cx->params)
	{
		const MatchParam *param = lfirst(cell);

		optional |= param->declared->optional;
		spec->arguments =
			lappend(spec->arguments, argument(param->name.text, param->expr->type, optional));
	}
	foreach(cell, result->columns)
	{
		const DqlColumn *column = lfirst(cell);

		spec->columns = lappend(spec->columns, argument(column->name, column->type, false));
	}
	return spec;
}

void
dql_match_lower_query(DqlCompiler *c, const MatchQuery *query)
{
	bool named = query->name.text != NULL;
	bool stores = named && c->purpose == DQL_FOR_DEFINE;
	MatchContext *cx = dql_match_context(c, query);
	DqlRel *result;

	if (stores || (named && c->purpose == DQL_FOR_LINT))
		check_storable(query);
	if (dql_portable)
		dql_match_check_portable(query);
	cx->runs = !named || (c->gives_result && !stores);
	dql_match_declare_params(cx);
	result = query->writes != NIL ? dql_match_lower_mutation(cx) : dql_match_lower_read(cx);

	if (cx->runs)
		dql_act_result(c, result, DQL_SHAPE_ROWS, false);
	else
		dql_prepare(c, result);
	if (stores)
		dql_act_call(c, store_function, function_spec(cx, result));
}

/* The latest read of that name, as the function that dql.define would make of it. */
DqlRel *
dql_match_offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args)
{
	MatchContext *cx;

	while (last != NULL && (last->kind != DQL_STATEMENT_NAMED ||
							dql_name_match(name.text, last->name) == DQL_MATCH_NONE))
		last = last->previous_definition;
	if (last == NULL)
		return NULL;
	if (last->writes)
		dql_error(
			name.pos, "limitation/not_supported",
			errmsg("cannot read mutation \"%s\" as a relation before it is stored", last->name),
			errhint("Store it with dql.define."));

	cx = dql_match_context(c, last->syntax);
	cx->runs = true;
	dql_match_pass_params(cx, args, name.pos);
	return dql_match_lower_read(cx);
}
