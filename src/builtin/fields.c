/*
 * fields.c
 *	  The SQL functions behind a @schema's fields: refusing a value, and making a ULID.
 */
#include "postgres.h"

#include "fmgr.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define SHOWN_BYTES 64

#define ULID_LENGTH 26
#define ULID_TIME_LENGTH 10

PG_FUNCTION_INFO_V1(dql_check_field);
PG_FUNCTION_INFO_V1(dql_gen_ulid);

static const char *
text_argument(FunctionCallInfo fcinfo, int number)
{
	return PG_ARGISNULL(number) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(number));
}

/* Among the many rows of a batch, the value is how its writer finds the one. */
static char *
describe_value(FunctionCallInfo fcinfo)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, 0);
	Oid output;
	bool is_varlena;
	char *value;
	int shown;

	if (PG_ARGISNULL(0) || !OidIsValid(type))
		return NULL;
	getTypeOutputInfo(type, &output, &is_varlena);
	value = OidOutputFunctionCall(output, PG_GETARG_DATUM(0));
	shown = pg_mbcliplen(value, (int) strlen(value), SHOWN_BYTES);
	return psprintf("The value is \"%.*s%s\".", shown, value, value[shown] ? "..." : "");
}

static int
errmsg_rule(const char *field, const char *rule, const char *bound)
{
	if (strcmp(rule, "MIN_VALUE") == 0)
		return errmsg("field \"%s\" must be at least %s", field, bound);
	if (strcmp(rule, "MAX_VALUE") == 0)
		return errmsg("field \"%s\" must be at most %s", field, bound);
	if (strcmp(rule, "MIN_LENGTH") == 0)
		return errmsg("field \"%s\" must have a length of at least %s", field, bound);
	if (strcmp(rule, "MAX_LENGTH") == 0)
		return errmsg("field \"%s\" must have a length of at most %s", field, bound);
	if (strcmp(rule, "ENUM") == 0)
		return errmsg("field \"%s\" must be one of %s", field, bound);
	if (strcmp(rule, "FORMAT") == 0)
		return errmsg("field \"%s\" must be a valid %s", field, bound);
	return errmsg("field \"%s\" must match /%s/", field, bound);
}

/* The constraint has the name that a table's own check of the rule would have. */
static int
errfields(const char *field, const char *rule)
{
	err_generic_string(PG_DIAG_COLUMN_NAME, field);
	return err_generic_string(PG_DIAG_CONSTRAINT_NAME,
							  psprintf("%s_%s_rule", field, dql_downcase(rule)));
}

/* check_field(value, passes, field, rule, bound) returns value, unless passes is false. */
Datum
dql_check_field(PG_FUNCTION_ARGS)
{
	const char *field;
	const char *rule;
	const char *value;

	if (PG_ARGISNULL(1) || PG_GETARG_BOOL(1))
	{
		fcinfo->isnull = PG_ARGISNULL(0);
		return PG_GETARG_DATUM(0);
	}

	field = text_argument(fcinfo, 2);
	rule = text_argument(fcinfo, 3);
	if (strcmp(rule, "REQUIRED") == 0)
		dql_error(DQL_NOWHERE, "runtime/required", errmsg("field \"%s\" is required", field),
				  errfields(field, rule));
	value = describe_value(fcinfo);
	dql_error_detail(DQL_NOWHERE, "validation/field", rule, value,
					 errmsg_rule(field, rule, text_argument(fcinfo, 4)), errfields(field, rule));
}

/* Milliseconds since 1970, then 80 random bits, in Crockford's base 32. */
Datum
dql_gen_ulid(PG_FUNCTION_ARGS)
{
	static const char digits[] = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
	uint64 milliseconds = GetCurrentTimestamp() / 1000 +
						  (int64) (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY * 1000;
	unsigned char random[ULID_LENGTH - ULID_TIME_LENGTH];
	char ulid[ULID_LENGTH];

	if (!pg_strong_random(random, sizeof(random)))
		ereport(ERROR, errcode(ERRCODE_SYSTEM_ERROR), errmsg("could not generate random values"));
	for (int i = ULID_TIME_LENGTH - 1; i >= 0; i--, milliseconds /= 32)
		ulid[i] = digits[milliseconds % 32];
	for (size_t i = 0; i < sizeof(random); i++)
		ulid[ULID_TIME_LENGTH + i] = digits[random[i] % 32];
	PG_RETURN_TEXT_P(cstring_to_text_with_len(ulid, ULID_LENGTH));
}
