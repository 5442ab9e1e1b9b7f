/*
 * export.c
 *	  dql.export.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "fmgr.h"
#include "utils/builtins.h"

#include "dql/lang/sdl/export/export.h"

PG_FUNCTION_INFO_V1(dql_api_export);

Datum
dql_api_export(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(0))
		dql_error(DQL_NOWHERE, "validation/parameter", errmsg("schema must not be null"));
	PG_RETURN_TEXT_P(cstring_to_text(
		dql_sdl_export(LookupExplicitNamespace(NameStr(*PG_GETARG_NAME(0)), false))));
}
