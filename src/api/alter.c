/*
 * alter.c
 *	  The event triggers that follow ALTER TABLE on a declared table.
 */
#include "postgres.h"

#include "commands/event_trigger.h"
#include "executor/spi.h"

#include "dql/lang/dispatch.h"
#include "dql/runtime/follow.h"

PG_FUNCTION_INFO_V1(dql_before_alter);
PG_FUNCTION_INFO_V1(dql_after_alter);

static const DqlNotation *
notation_of(DqlHolderKind kind)
{
	return dql_notation_named(kind->notation);
}

/* SPI's memory holds all the work. */
static Datum
follow(FunctionCallInfo fcinfo, void (*handle)(const Node *statement, DqlNotationOfFn notation_of))
{
	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function can only be called as an event trigger"));
	if (SPI_connect() != SPI_OK_CONNECT)
		elog(ERROR, "SPI_connect failed");
	handle(((EventTriggerData *) fcinfo->context)->parsetree, notation_of);
	SPI_finish();
	PG_RETURN_VOID();
}

Datum
dql_before_alter(PG_FUNCTION_ARGS)
{
	return follow(fcinfo, dql_follow_before);
}

Datum
dql_after_alter(PG_FUNCTION_ARGS)
{
	return follow(fcinfo, dql_follow_after);
}
