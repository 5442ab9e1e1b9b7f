/*
 * view_text.c
 *	  A view's query, or a stored expression, as PostgreSQL writes it.
 */
#include "postgres.h"

#include "catalog/pg_rewrite_d.h"
#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/snapmgr.h"

#include "dql/model/view_text.h"
#include "dql/syntax/text_form.h"

/* Returns the level for dql_end_exact_text. */
static int
begin_deparsing(void)
{
	int level = dql_begin_exact_text();

	set_config_option("search_path", "", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
					  false);
	return level;
}

char *
dql_expression_text(Node *expression, Oid relid)
{
	int level = begin_deparsing();
	char *sql = deparse_expression(expression, deparse_context_for(get_rel_name(relid), relid),
								   false, true);

	dql_end_exact_text(level);
	return sql;
}

char *
dql_view_text(Oid view)
{
	int level = begin_deparsing();
	char *sql;

	/* pg_get_viewdef runs a query, which must see the view as it is now. */
	PushCopiedSnapshot(GetCatalogSnapshot(RewriteRelationId));
	sql = TextDatumGetCString(DirectFunctionCall1(pg_get_viewdef, ObjectIdGetDatum(view)));
	PopActiveSnapshot();
	dql_end_exact_text(level);

	/* Without its final semicolon. */
	sql[strlen(sql) - 1] = '\0';
	return sql + strspn(sql, " ");
}
