/*
 * inline.c
 *	  Telling whether a function's body amounts to one query.
 */
#include "postgres.h"

#include "dql/runtime/program.h"

#define FEW_ROWS 1000

/*
 * No outer condition can pass a limit, and an outer limit spares little of a low
 * one.  Inlining would only give up the kept plan, which may take longer to make
 * than such a query takes to run.
 */
static bool
ends_in_low_limit(const DqlRel *rel)
{
	while (rel->kind == DQL_REL_PROJECT || rel->kind == DQL_REL_FILTER)
		rel = rel->input;
	return rel->kind == DQL_REL_LIMIT && rel->expr != NULL && rel->expr->kind == DQL_EXPR_CONST &&
		   rel->expr->text != NULL && strtod(rel->expr->text, NULL) <= FEW_ROWS;
}

static bool
note_query(DqlInlining *inlining, const DqlAction *action)
{
	const DqlQuery *query = action->query;
	ListCell *lc;

	if (query->writes || action->single || action->call || action->shape == DQL_SHAPE_DOCUMENT ||
		ends_in_low_limit(query->rel))
		return false;
	foreach(lc, query->sql->params)
	{
		const DqlInput *input = (const DqlInput *) ((DqlExpr *) lfirst(lc))->param;

		if (input->argument < 0)
			return false;
		inlining->arguments = lappend_int(inlining->arguments, input->argument);
	}
	inlining->sql = pstrdup(query->sql->text);
	return true;
}

/* Called for each statement of the body. */
void
dql_note_inlining(DqlRun *run, const DqlProgram *program)
{
	DqlInlining *inlining = run->request->inlining;
	MemoryContext context = MemoryContextSwitchTo(run->caller);
	ListCell *lc;

	foreach(lc, program->actions)
	{
		const DqlAction *action = lfirst(lc);

		if (action->kind == DQL_ACTION_REQUIRE && action->required->argument >= 0)
			inlining->required = lappend_int(inlining->required, action->required->argument);
		else if (action->kind != DQL_ACTION_RESULT || !run->gives_result ||
				 !note_query(inlining, action))
			inlining->refused = true;
	}
	if (!inlining->refused)
		inlining->relations = list_concat(inlining->relations, dql_watch_for_plan(&program->watch));
	MemoryContextSwitchTo(context);
}
