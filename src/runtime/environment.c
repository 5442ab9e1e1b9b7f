/*
 * environment.c
 *	  Noticing that the session's state is not what a statement was compiled in.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/pg_locale.h"

#include "dql/runtime/environment.h"
#include "dql/settings.h"

DqlEnvironment
dql_environment(void)
{
	DqlEnvironment environment = {.role = GetUserId(),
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

	memcpy(environment.baselines, dql_gate_baseline, sizeof(environment.baselines));
	return environment;
}

bool
dql_environment_is_current(const DqlEnvironment *environment)
{
	return environment->role == GetUserId() && environment->portable == dql_portable &&
		   environment->approximate_with_filter == dql_approximate_with_filter &&
		   environment->timezone == session_timezone && environment->date_order == DateOrder &&
		   environment->interval_style == IntervalStyle &&
		   environment->array_nulls == Array_nulls &&
		   strcmp(environment->monetary_locale, locale_monetary) == 0 &&
		   memcmp(environment->baselines, dql_gate_baseline, sizeof(environment->baselines)) == 0 &&
		   strcmp(environment->embed_function, dql_embed_function) == 0 &&
		   strcmp(environment->parted_namespaces, dql_parted_namespaces) == 0 &&
		   SearchPathMatchesCurrentEnvironment(environment->path);
}
