/*
 * cursor.c
 *	  The cursors of dql.open and of emit annotations.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* A portal's prepStmtName only labels it in logs, so its address can mark ours. */
static const char opened_by_dql[] = "dql";

void
dql_open_cursor(DqlRun *run, DqlQuery *query, DqlName name)
{
	MemoryContext caller = CurrentMemoryContext;
	ParamListInfo params = dql_bind(run, query);
	Portal portal;

	dql_check_name_length(name.text, name.pos);
	if (name.text[0] == '\0')
		dql_error(name.pos, "validation/option", errmsg("cursor name must not be empty"));

	portal = SPI_cursor_find(name.text);
	if (portal != NULL && portal->prepStmtName != opened_by_dql)
		dql_error(name.pos, "runtime/collision", errcode(ERRCODE_DUPLICATE_CURSOR),
				  errmsg("cursor \"%s\" already exists", name.text),
				  errhint("Close it, or choose another name."));
	if (portal != NULL)
		SPI_cursor_close(portal);

	portal =
		SPI_cursor_open_with_paramlist(name.text, query->plan, params, run->request->read_only);
	portal->prepStmtName = opened_by_dql;

	/* Outside a transaction block it would be gone before the client could fetch from it. */
	if (!IsTransactionBlock() && !InSecurityRestrictedOperation())
		portal->cursorOptions |= CURSOR_OPT_HOLD;
	MemoryContextSwitchTo(caller);
}
