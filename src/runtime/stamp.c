/*
 * stamp.c
 *	  Noticing when a compiled statement is out of date.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/pg_locale.h"

#include "dql/model/watch.h"
#include "dql/runtime/stamp.h"
#include "dql/settings.h"

DqlStamp
dql_stamp(void)
{
	DqlStamp stamp = {.generation = dql_catalog_generation(),
					  .role = GetUserId(),
					  .path = GetSearchPathMatcher(CurrentMemoryContext),
					  .portable = dql_portable,
					  .approximate_with_filter = dql_approximate_with_filter,
					  .embed_function = pstrdup(dql_embed_function),
					  .parted_namespaces = pstrdup(dql_parted_namespaces),
					  .timezone = session_timezone,
					  .date_order = DateOrder,
					  .interval_style = IntervalStyle,
					  .array_nulls = Array_nulls,
					  .monetary_locale = pstrdup(locale_monetary)};

	memcpy(stamp.baselines, dql_gate_baseline, sizeof(stamp.baselines));
	return stamp;
}

bool
dql_stamp_is_current(const DqlStamp *stamp)
{
	return stamp->generation == dql_catalog_generation() && stamp->role == GetUserId() &&
		   stamp->portable == dql_portable &&
		   stamp->approximate_with_filter == dql_approximate_with_filter &&
		   stamp->timezone == session_timezone && stamp->date_order == DateOrder &&
		   stamp->interval_style == IntervalStyle && stamp->array_nulls == Array_nulls &&
		   strcmp(stamp->monetary_locale, locale_monetary) == 0 &&
		   memcmp(stamp->baselines, dql_gate_baseline, sizeof(stamp->baselines)) == 0 &&
		   strcmp(stamp->embed_function, dql_embed_function) == 0 &&
		   strcmp(stamp->parted_namespaces, dql_parted_namespaces) == 0 &&
		   SearchPathMatchesCurrentEnvironment(stamp->path);
}
