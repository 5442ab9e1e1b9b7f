/*
 * stamp.h
 *	  Everything outside a text that compiling it may depend on.
 */
#ifndef DQL_STAMP_H
#define DQL_STAMP_H

#include "pgtime.h"

#include "dql/compat.h"
#include "dql/syntax/gates.h"

typedef struct DqlStamp
{
	uint64 generation;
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
} DqlStamp;

extern DqlStamp dql_stamp(void);
extern bool dql_stamp_is_current(const DqlStamp *stamp);

#endif
