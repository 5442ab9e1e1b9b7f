/*
 * verdict.h
 *	  The latest verdict of each assertion that this connection has evaluated.
 */
#ifndef DQL_VERDICT_H
#define DQL_VERDICT_H

#include "datatype/timestamp.h"

#include "dql/runtime/run.h"

/* The current role's, oldest first. */
extern void dql_each_verdict(void (*visit)(const DqlVerdict *verdict, const char *query,
										   TimestampTz at, void *arg),
							 void *arg);

#endif
