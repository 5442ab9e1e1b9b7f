/*
 * text_form.c
 *	  Values as text, whatever the session's settings.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/syntax/text_form.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static void
set_until_end(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
							 false);
}

int
dql_begin_exact_text(void)
{
	int level = NewGUCNestLevel();

	if (DateStyle != USE_ISO_DATES)
		set_until_end("DateStyle", "ISO");

	/* Only here does a leading sign cover all fields; every session reads the other styles. */
	if (IntervalStyle == INTSTYLE_SQL_STANDARD)
		set_until_end("IntervalStyle", "postgres");
	if (extra_float_digits < 1)
		set_until_end("extra_float_digits", "1");
	if (quote_all_identifiers)
		set_until_end("quote_all_identifiers", "off");
	if (!Array_nulls)
		set_until_end("array_nulls", "on");
	return level;
}

void
dql_end_exact_text(int level)
{
	AtEOXact_GUC(true, level);
}

char *
dql_exact_text(Datum value, Oid type)
{
	int level = dql_begin_exact_text();
	Oid output;
	bool is_varlena;
	char *text;

	getTypeOutputInfo(type, &output, &is_varlena);
	text = OidOutputFunctionCall(output, value);
	dql_end_exact_text(level);
	return text;
}

bool
dql_type_holds(Oid type, bool (*test)(Oid type))
{
	TupleDesc row;
	bool found = false;

	check_stack_depth();
	type = getBaseType(type);
	if (OidIsValid(get_element_type(type)))
		return dql_type_holds(get_element_type(type), test);
	if (type_is_range(type))
		return dql_type_holds(get_range_subtype(type), test);
	if (type_is_multirange(type))
		return dql_type_holds(get_multirange_range(type), test);
	if (get_typtype(type) != TYPTYPE_COMPOSITE)
		return test(type);

	row = lookup_rowtype_tupdesc_copy(type, -1);
	for (int i = 0; !found && i < row->natts; i++)
		found = !TupleDescAttr(row, i)->attisdropped &&
				dql_type_holds(TupleDescAttr(row, i)->atttypid, test);
	FreeTupleDesc(row);
	return found;
}

static bool
is_time(Oid type)
{
	return type == DATEOID || type == TIMEOID || type == TIMETZOID || type == TIMESTAMPOID ||
		   type == TIMESTAMPTZOID;
}

static bool
has_word(const char *text, const char *word)
{
	while (*(text += strcspn(text, LETTERS)) != '\0')
	{
		size_t length = strspn(text, LETTERS);

		if (length == strlen(word) && pg_strncasecmp(text, word, length) == 0)
			return true;
		text += length;
	}
	return false;
}

bool
dql_literal_reads_clock(const char *text, Oid type)
{
	return (has_word(text, "now") || has_word(text, "today") || has_word(text, "tomorrow") ||
			has_word(text, "yesterday")) &&
		   dql_type_holds(type, is_time);
}

static bool
follows_settings(Oid type)
{
	return is_time(type) || type == INTERVALOID || type == MONEYOID;
}

/* The rest of a text that starts as 2020-01-31 does; else NULL. */
static const char *
after_iso_date(const char *text)
{
	for (const char *form = "9999-99-99"; *form; form++, text++)
	{
		if (*form == '9' ? !isdigit((unsigned char) *text) : *text != *form)
			return NULL;
	}
	return text;
}

bool
dql_literal_reads_settings(const char *text, Oid type)
{
	const char *time = after_iso_date(text);

	switch (getBaseType(type))
	{
		case TIMEOID:
			return false;
		case DATEOID:
		case TIMESTAMPOID:
			return time == NULL;
		case TIMESTAMPTZOID:
			return time == NULL || strchr(time, ':') == NULL ||
				   strspn(time + strspn(time, "T 0123456789:."), "+-Z") == 0;
		case INTERVALOID:
			return strchr(text, '-') != NULL;
		default:
			return dql_type_holds(type, follows_settings) ||
				   (OidIsValid(get_base_element_type(type)) && has_word(text, "null"));
	}
}
