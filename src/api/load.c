/*
 * load.c
 *	  dql.load and dql.load_from
 */
#include "postgres.h"

#include "executor/spi.h"
#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/lang/match/load/load.h"
#include "dql/runtime/run.h"

PG_FUNCTION_INFO_V1(dql_load);
PG_FUNCTION_INFO_V1(dql_load_from);

typedef struct CursorSource
{
	const char *name;
	SPITupleTable *row; /* the last one fetched */
	text *copy;			/* its value, if that had to be detoasted */
} CursorSource;

static const text *
whole_text(void *source)
{
	const text **data = source;
	const text *piece = *data;

	*data = NULL;
	return piece;
}

static Portal
open_cursor(const char *name)
{
	Portal portal = SPI_cursor_find(name);
	Oid type = InvalidOid;

	if (portal == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_CURSOR),
				errmsg("cursor \"%s\" does not exist", name));
	if (portal->tupDesc != NULL && portal->tupDesc->natts == 1)
		type = getBaseType(SPI_gettypeid(portal->tupDesc, 1));
	if (type != TEXTOID && type != VARCHAROID && type != JSONOID)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cursor \"%s\" must have one column, of type text", name));
	return portal;
}

/* A null is an empty line. */
static const text *
next_row(void *arg)
{
	CursorSource *source = arg;
	bool isnull;
	Datum value;
	text *piece;

	if (source->copy != NULL)
		pfree(source->copy);
	SPI_freetuptable(source->row);
	SPI_cursor_fetch(open_cursor(source->name), true, 1);
	source->row = SPI_tuptable;
	if (SPI_processed == 0)
		return NULL;

	value = SPI_getbinval(source->row->vals[0], source->row->tupdesc, 1, &isnull);
	piece = isnull ? cstring_to_text("") : DatumGetTextPP(value);
	source->copy = PointerGetDatum(piece) != value ? piece : NULL;
	return piece;
}

/* 0.1.0's function has no second argument. */
static Datum
load(FunctionCallInfo fcinfo, const text *(*next_piece)(void *source), void *source)
{
	MatchLoad request = {next_piece, source, PG_NARGS() > 1 && PG_GETARG_BOOL(1), makeStringInfo()};

	dql_run_alone(dql_match_load, &request);
	PG_RETURN_TEXT_P(cstring_to_text_with_len(request.report->data, request.report->len));
}

Datum
dql_load(PG_FUNCTION_ARGS)
{
	const text *data = PG_GETARG_TEXT_PP(0);

	return load(fcinfo, whole_text, &data);
}

Datum
dql_load_from(PG_FUNCTION_ARGS)
{
	CursorSource source = {.name = text_to_cstring(PG_GETARG_TEXT_PP(0))};

	return load(fcinfo, next_row, &source);
}
