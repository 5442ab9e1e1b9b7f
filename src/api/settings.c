/*
 * settings.c
 *	  The dql.* settings, and the view dql.gates that shows the baselines.
 */
#include "postgres.h"

#include "catalog/objectaccess.h"
#include "catalog/pg_parameter_acl.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "dql/model/watch.h"
#include "dql/settings.h"

int dql_gate_baseline[DQL_GATE_COUNT];
bool dql_portable;
bool dql_approximate_with_filter;
char *dql_embed_function;
char *dql_parted_namespaces;
int dql_on_assert;
int dql_traversal_mode;
int dql_expand_indexed_max_frontier;
int dql_expand_indexed_max_hops;
int dql_traversal_mem;
bool dql_enable_kept;
int dql_keep_mem;
int dql_keep_min_size;

static const struct config_enum_entry baselines[] = {
	{"off", DQL_BASELINE_OFF, false},
	{"on", DQL_BASELINE_ON, false},
	{"1", 1, false},
	{"2", 2, false},
	{"3", 3, false},
	{"4", 4, false},
	{"5", 5, false},
	{"6", 6, false},
	{"7", 7, false},
	{"8", 8, false},
	{"9", 9, false},
	{"false", DQL_BASELINE_OFF, true},
	{"true", DQL_BASELINE_ON, true},
	{NULL, 0, false},
};

static const struct config_enum_entry assert_policies[] = {
	{"error", DQL_ON_ASSERT_ERROR, false},
	{"warn", DQL_ON_ASSERT_WARN, false},
	{"off", DQL_ON_ASSERT_OFF, false},
	{NULL, 0, false},
};

static const struct config_enum_entry traversal_modes[] = {
	{"auto", DQL_TRAVERSAL_AUTO, false},
	{"indexed", DQL_TRAVERSAL_INDEXED, false},
	{"csr", DQL_TRAVERSAL_CSR, false},
	{NULL, 0, false},
};

static bool
check_nulljoin(int *value, void **extra, GucSource source)
{
	if (*value == DQL_BASELINE_OFF)
		return true;
	GUC_check_errdetail("This gate changes what a query means, so no setting opens it.");
	GUC_check_errhint("Write (~~danger://%s ON~~) in the statement.",
					  dql_gate_uri(DQL_GATE_NULLJOIN));
	return false;
}

static void
assign_baseline(int value, void *extra)
{
	dql_invalidate_inlined_plans();
}

static void
assign_flag(bool value, void *extra)
{
	dql_invalidate_inlined_plans();
}

static void
assign_name(const char *value, void *extra)
{
	dql_invalidate_inlined_plans();
}

static void
define_baseline(DqlGate gate, const char *name, const char *description)
{
	DefineCustomEnumVariable(
		name, description, NULL, &dql_gate_baseline[gate], DQL_BASELINE_OFF, baselines, PGC_USERSET,
		0, gate == DQL_GATE_NULLJOIN ? check_nulljoin : NULL, assign_baseline, NULL);
}

static void
define_traversal_settings(void)
{
	DefineCustomEnumVariable("dql.traversal_mode", "How a graph step finds a node's neighbours.",
							 NULL, &dql_traversal_mode, DQL_TRAVERSAL_AUTO, traversal_modes,
							 PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("dql.expand_indexed_max_frontier",
							"The most starting nodes for which a graph step probes an index.",
							"-1 leaves it to the costs.", &dql_expand_indexed_max_frontier, -1, -1,
							PG_INT32_MAX, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("dql.expand_indexed_max_hops",
							"The most hops for which a graph step probes an index.",
							"-1 leaves it to the costs.", &dql_expand_indexed_max_hops, -1, -1,
							PG_INT32_MAX, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("dql.traversal_mem", "The most memory that one graph step may use.",
							NULL, &dql_traversal_mem, 1024 * 1024, 64, MAX_KILOBYTES, PGC_USERSET,
							GUC_UNIT_KB, NULL, NULL, NULL);
}

static void
define_kept_settings(void)
{
	DefineCustomBoolVariable("dql.enable_kept", "Uses kept graphs and word lists.", NULL,
							 &dql_enable_kept, true, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("dql.keep_mem", "The most shared memory that all kept copies may use.",
							NULL, &dql_keep_mem, 512 * 1024, 0, MAX_KILOBYTES, PGC_SIGHUP,
							GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomIntVariable("dql.keep_min_size", "The smallest table of which a copy is kept.",
							NULL, &dql_keep_min_size, 256 * 1024 / BLCKSZ, 0, PG_INT32_MAX,
							PGC_USERSET, GUC_UNIT_BLOCKS, NULL, NULL, NULL);
}

static object_access_hook_type_str next_access_hook;

/* The prefix cannot be reserved, since that would rule out dql.global.name as well. */
static void
refuse_unknown_setting(ObjectAccessType access, Oid catalog, const char *name, int rights,
					   void *arg)
{
	if (next_access_hook != NULL)
		next_access_hook(access, catalog, name, rights, arg);
	if (access == OAT_POST_ALTER && catalog == ParameterAclRelationId && name != NULL &&
		pg_strncasecmp(name, "dql.", strlen("dql.")) == 0 &&
		pg_strncasecmp(name, DQL_GLOBAL_PREFIX, strlen(DQL_GLOBAL_PREFIX)) != 0 &&
		(GetConfigOptionFlags(name, true) & GUC_CUSTOM_PLACEHOLDER))
		ereport(ERROR, errcode(ERRCODE_INVALID_NAME),
				errmsg("invalid configuration parameter name \"%s\"", name),
				errdetail("\"dql\" is a reserved prefix."));
}

void
dql_define_settings(void)
{
	define_baseline(DQL_GATE_NULLJOIN, "dql.danger.nulljoin",
					"Always off: only a statement can let joins match nulls.");
	define_baseline(DQL_GATE_CARTESIAN, "dql.danger.cartesian",
					"Allows joins with no connecting condition.");
	define_baseline(DQL_GATE_UNBOUNDED, "dql.danger.unbounded",
					"Allows recursion that is not known to end.");
	define_baseline(DQL_GATE_INLINE_VIEW, "dql.option.inline_view",
					"Writes a rule's query into the SQL instead of naming its view.");
	define_baseline(DQL_GATE_INLINE_FACT, "dql.option.inline_fact",
					"Writes a fact's rows into the SQL instead of naming its view.");

	DefineCustomEnumVariable("dql.on_assert", "What a failed assertion does.", NULL, &dql_on_assert,
							 DQL_ON_ASSERT_ERROR, assert_policies, PGC_USERSET, 0, NULL, NULL,
							 NULL);
	DefineCustomBoolVariable("dql.portable", "Refuses what a notation's origin would refuse.", NULL,
							 &dql_portable, false, PGC_USERSET, 0, NULL, assign_flag, NULL);
	DefineCustomBoolVariable(
		"dql.approximate_with_filter", "Lets nearest use an approximate index under a filter.",
		NULL, &dql_approximate_with_filter, false, PGC_USERSET, 0, NULL, assign_flag, NULL);
	DefineCustomStringVariable("dql.embed_function", "The function that turns text into a vector.",
							   NULL, &dql_embed_function, "", PGC_USERSET, 0, NULL, assign_name,
							   NULL);
	DefineCustomStringVariable("dql.parted_namespaces", "Namespaces that a directive took away.",
							   NULL, &dql_parted_namespaces, "", PGC_USERSET,
							   GUC_NO_SHOW_ALL | GUC_NOT_IN_SAMPLE | GUC_DISALLOW_IN_FILE, NULL,
							   assign_name, NULL);
	define_traversal_settings();
	define_kept_settings();
	next_access_hook = object_access_hook_str;
	object_access_hook_str = refuse_unknown_setting;
}

PG_FUNCTION_INFO_V1(dql_list_gates);

Datum
dql_list_gates(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;

	InitMaterializedSRF(fcinfo, 0);
	for (int gate = 0; gate < DQL_GATE_COUNT; gate++)
	{
		int baseline = dql_gate_baseline[gate];
		const char *state = baseline == DQL_BASELINE_OFF  ? "OFF"
							: baseline == DQL_BASELINE_ON ? "ON"
														  : psprintf("%d", baseline);
		Datum values[] = {CStringGetTextDatum(dql_gate_uri(gate)),
						  CStringGetTextDatum(dql_gate_kind(gate)), CStringGetTextDatum(state)};
		bool nulls[lengthof(values)] = {0};

		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}
