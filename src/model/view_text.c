/*
 * view_text.c
 *	  A view's query as PostgreSQL writes it.
 */
#include "postgres.h"

#include "catalog/pg_rewrite_d.h"
#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"

#include "dql/model/view_text.h"

char *
dql_view_text(Oid view)
{
	int level = NewGUCNestLevel();
	char *sql;

	set_config_option("search_path", "", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
					  false);

	/* pg_get_viewdef runs a query, which must see the view as it is now. */
	PushCopiedSnapshot(GetCatalogSnapshot(RewriteRelationId));
	sql = TextDatumGetCString(DirectFunctionCall1(pg_get_viewdef, ObjectIdGetDatum(view)));
	PopActiveSnapshot();
	AtEOXact_GUC(true, level);

	/* Without its final semicolon. */
	sql[strlen(sql) - 1] = '\0';
	return sql + strspn(sql, " ");
}
