/*
 * convert.c
 *	  Giving columns new types, or new values.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/ir/expr.h"
#include "dql/schema/diff.h"

/* A numeric's modifier holds the precision above an 11-bit signed scale. */
#define NUMERIC_SCALE(typmod) (((((typmod) -VARHDRSZ) & 0x7ff) ^ 1024) - 1024)

/* Under any domains and arrays. */
static Oid
scalar_of(Oid type, int32 *typmod)
{
	type = getBaseTypeAndTypmod(type, typmod);
	return type_is_array(type) ? getBaseTypeAndTypmod(get_element_type(type), typmod) : type;
}

const char *
dql_fill_sql(DqlMigration *m, const DqlColumnSpec *spec, const DqlTable *old)
{
	DqlExpr *value = spec->fill(spec, old);

	if (value->holds & DQL_HAS_SUBQUERY)
		dql_error(spec->name.pos, "limitation/not_supported",
				  errmsg("the fill of \"%s\" reads more than its own row", spec->name.text),
				  errhint("Add the member first, and give it its values with an update."));
	return m->write_expr(value);
}

DqlConversion *
dql_conversion(DqlMigration *m, const DqlPresent *present, const DqlProperty *column,
			   DqlName declared, Oid type, int32 typmod, const char *fill)
{
	DqlConversion *conversion = palloc(sizeof(DqlConversion));
	int32 ignored;
	Oid from = scalar_of(column->type, &ignored);

	*conversion = (DqlConversion){column->name, type, typmod, fill};
	if (fill != NULL)
		return conversion;

	/* An enum that has been made anew has no cast from its old self. */
	conversion->by_text =
		type_is_enum(from) && dql_successor_type(m, from) == scalar_of(type, &ignored);
	if (!conversion->by_text && !can_coerce_type(1, &column->type, &type, COERCION_ASSIGNMENT))
		dql_conflict(declared.pos,
					 errmsg("cannot convert column \"%s\" of \"%s\" from %s to %s", column->name,
							present->object.name,
							dql_less_retired_names(
								m, format_type_with_typemod(column->type, column->typmod)),
							format_type_with_typemod(type, typmod)),
					 errhint("There is no assignment cast.  In sdl, give the member a fill."));
	return conversion;
}

/* How many significant bits every value of a type keeps. */
static int
exact_bits(Oid type)
{
	switch (type)
	{
		case INT2OID:
			return 15;
		case FLOAT4OID:
			return 24;
		case INT4OID:
			return 31;
		case FLOAT8OID:
			return 53;
		case INT8OID:
			return 63;
		default:
			return INT_MAX;
	}
}

static bool
is_float(Oid type)
{
	return type == FLOAT4OID || type == FLOAT8OID;
}

static bool
rounds_number(Oid from, int32 from_typmod, Oid to, int32 to_typmod)
{
	bool has_scale = from == NUMERICOID && from_typmod >= 0;
	int scale = dql_is_integer(from) ? 0 : has_scale ? NUMERIC_SCALE(from_typmod) : INT_MAX;

	if (is_float(to))
		return exact_bits(from) > exact_bits(to);
	if (dql_is_integer(to))
		return scale > 0;

	/* A float is read as numeric with 6 or 15 digits. */
	return is_float(from) ||
		   (to == NUMERICOID && to_typmod >= 0 && scale > NUMERIC_SCALE(to_typmod));
}

static bool
rounds(Oid from, int32 from_typmod, Oid to, int32 to_typmod)
{
	char category = TypeCategory(to);

	if (category == TYPCATEGORY_NUMERIC && TypeCategory(from) == category)
		return rounds_number(from, from_typmod, to, to_typmod);
	if (category != TYPCATEGORY_DATETIME && category != TYPCATEGORY_TIMESPAN)
		return false;
	if (from != to && (to == DATEOID || to == TIMEOID || (to == TIMETZOID && from != TIMEOID)))
		return true;
	return from != DATEOID && to_typmod >= 0 && (from_typmod < 0 || from_typmod > to_typmod);
}

/* Whether PostgreSQL can leave the rows alone. */
static bool
is_relabeling(Oid from, int32 from_typmod, Oid to, int32 to_typmod)
{
	bool wider = from == to && from_typmod >= 0 && to_typmod >= from_typmod &&
				 (to == VARCHAROID ||
				  (to == NUMERICOID && NUMERIC_SCALE(to_typmod) == NUMERIC_SCALE(from_typmod)));

	return IsBinaryCoercible(from, to) && (to_typmod < 0 || wider);
}

DqlRisk
dql_conversion_risk(const DqlProperty *column, const DqlConversion *conversion)
{
	int32 from_typmod = column->typmod;
	int32 to_typmod = conversion->typmod;
	Oid from = scalar_of(column->type, &from_typmod);
	Oid to = scalar_of(conversion->type, &to_typmod);

	if (conversion->value != NULL || conversion->by_text)
		return DQL_RISK_REWRITE;
	if (rounds(from, from_typmod, to, to_typmod))
		return DQL_RISK_LOSS;
	if (type_is_array_domain(column->type) || DomainHasConstraints(conversion->type) ||
		!is_relabeling(from, from_typmod, to, to_typmod))
		return DQL_RISK_REWRITE;
	return DQL_RISK_SAFE;
}

static void
clear_the_way(DqlMigration *m, DqlPresent *present, const DqlConversion *conversion)
{
	ListCell *lc;

	foreach(lc, dql_present_family(m, present))
	{
		const DqlPresentColumn *column = dql_present_column(lfirst(lc), conversion->column);

		if (getBaseType(column->property.type) != getBaseType(conversion->type))
			dql_set_aside_foreign_keys(m, lfirst(lc), column);
		dql_set_aside_users(m, lfirst(lc), column,
							conversion->by_text ? DQL_USERS_OF_REPLACED : DQL_USERS_OF_RETYPED);
	}
}

static void
describe(DqlDdlStep *step, const DqlProperty *column, const DqlConversion *conversion)
{
	DqlRisk risk = dql_conversion_risk(column, conversion);
	const char *type = format_type_with_typemod(conversion->type, conversion->typmod);
	const char *sentence;

	if (column->type == conversion->type && column->typmod == conversion->typmod)
		sentence = psprintf("Fill column \"%s\".", column->name);
	else if (conversion->by_text)
		sentence = psprintf("Convert column \"%s\" to the new %s.", column->name, type);
	else
		sentence = psprintf("Convert column \"%s\" to %s%s.", column->name, type,
							risk == DQL_RISK_LOSS ? ", rounding its values" : "");
	step->change = step->change ? psprintf("%s %s", step->change, sentence) : sentence;
	step->risk = Max(step->risk, risk);
	step->items = lappend(step->items, unconstify(DqlConversion *, conversion));
}

/*
 * In one rewrite, which fires no trigger.  Only a column's first table can have that
 * done, and only a migration makes again what is in its way; otherwise it is an UPDATE.
 */
void
dql_convert_columns(DqlMigration *m, DqlPresent *present, List *conversions)
{
	DqlDdlStep convert = {DQL_STEP_CONVERT, present->object, .on = present};
	DqlDdlStep update = {DQL_STEP_UPDATE, present->object, .on = present};
	ListCell *member;
	ListCell *lc;

	if (conversions == NIL)
		return;
	foreach(lc, conversions)
	{
		const DqlConversion *conversion = lfirst(lc);
		const DqlPresentColumn *column = dql_present_column(present, conversion->column);
		bool in_place = conversion->value != NULL && (column->parents > 0 || !m->exact);

		describe(in_place ? &update : &convert, &column->property, conversion);
		if (!in_place)
			clear_the_way(m, present, conversion);
	}
	if (update.items != NIL)
		dql_step(m, &update);
	if (convert.items != NIL)
		dql_step(m, &convert);

	foreach(member, dql_present_family(m, present))
	{
		((DqlPresent *) lfirst(member))->changed = true;
		foreach(lc, convert.items)
		{
			const DqlConversion *conversion = lfirst(lc);
			DqlPresentColumn *column = dql_present_column(lfirst(member), conversion->column);

			column->altered |= column->property.type != conversion->type;
			column->property.type = conversion->type;
			column->property.typmod = conversion->typmod;
			column->property.collation = get_typcollation(conversion->type);
		}
	}
}
