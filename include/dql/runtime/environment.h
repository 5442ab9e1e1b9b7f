/*
 * environment.h
 *	  The session's state that compiling a text may depend on; model/watch.h has the catalogs.
 */
#ifndef DQL_ENVIRONMENT_H
#define DQL_ENVIRONMENT_H

#include "pgtime.h"

#include "dql/compat.h"
#include "dql/syntax/gates.h"

typedef struct DqlEnvironment
{
	Oid role;
	SearchPathMatcher *path;
	int baselines[DQL_GATE_COUNT];
	bool portable;
	bool approximate_with_filter;
	const char *embed_function;
	const char *parted_namespaces;

	/* These decide how a literal is read: */
	const pg_tz *timezone;
	int date_order;
	int interval_style;
	bool array_nulls;
	const char *monetary_locale;
} DqlEnvironment;

extern DqlEnvironment dql_environment(void);
extern bool dql_environment_is_current(const DqlEnvironment *environment);

#endif
