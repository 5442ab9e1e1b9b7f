/*
 * rules.c
 *	  Constraints as checks and unique indexes, and plain indexes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"

static DqlNaming
naming_of(const SdlDuty *duty)
{
	return (DqlNaming){duty->slot ? duty->slot->column : NULL,
					   duty->rule->constraint ? duty->rule->constraint->item.name.text : "idx"};
}

/* A stored rule is not bound again unless it has a new message, which its object has to hold. */
static bool
is_wanted(SdlUnit *unit, const SdlType *type, const SdlDuty *duty, DqlPartKind kind)
{
	const DqlPart *part;

	if (duty->rule->fresh || type->whole)
		return true;
	part = dql_sdl_find_part(type, kind, dql_sdl_part_table(duty->slot),
							 dql_sdl_duty_key(unit, type, duty));
	return part != NULL && (duty->enforcer != type || strcmp(part->message, duty->message) != 0);
}

static void
want_check(SdlUnit *unit, SdlType *type, const SdlDuty *duty)
{
	SdlLowered lowered = dql_sdl_lower_duty(unit, type, duty);
	DqlCheckSpec spec = {naming_of(duty),
						 .key = dql_sdl_duty_key(unit, type, duty),
						 .condition = lowered.test,
						 .message = duty->message,
						 .detail = duty->detail,
						 .column = lowered.column,
						 .any_message =
							 duty->rule->message == NULL && duty->rule->constraint->message == NULL,
						 .comment = dql_sdl_fresh_comment(duty->rule->notes, true)};

	if (type->scalar)
		dql_want_domain_check(dql_sdl_declaration(unit, type), &spec);
	else
		dql_want_check(dql_sdl_wanted_table(unit, type, duty->slot), &spec);
}

/* Subtypes inherit a check.  One that is delegated further is only bound, for its errors. */
void
dql_sdl_want_checks(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->duties)
	{
		const SdlDuty *duty = lfirst(lc);
		const SdlAbstract *constraint = duty->rule->constraint;

		CHECK_FOR_INTERRUPTS();
		if (duty->enforcer == NULL && duty->rule->fresh)
			(void) dql_sdl_lower_duty(unit, type, duty);
		else if (duty->enforcer == type && constraint != NULL && constraint->test != NULL &&
				 is_wanted(unit, type, duty, DQL_PART_CHECK))
			want_check(unit, type, duty);
	}
	if (type->abstract && type->whole && !type->scalar)
		dql_want_check(dql_sdl_wanted_table(unit, type, NULL),
					   &(DqlCheckSpec){{NULL, "abstract"},
									   .key = SDL_KEY_ABSTRACT,
									   .condition = dql_bool(false),
									   .no_inherit = true});
}

/* table is the one that has the duty's columns, or the type's key table. */
void
dql_sdl_want_index(SdlUnit *unit, SdlType *type, const SdlDuty *duty, const SdlLowered *lowered,
				   DqlTableSpec *table)
{
	const SdlRule *rule = duty->rule;
	DqlIndexSpec spec = {naming_of(duty),
						 .key = dql_sdl_duty_key(unit, type, duty),
						 .keys = lowered->keys,
						 .descending = lowered->descending,
						 .unique = rule->constraint != NULL,
						 .predicate = lowered->predicate,
						 .message = rule->constraint ? duty->message : NULL,
						 .detail = duty->detail,
						 .comment = dql_sdl_fresh_comment(rule->notes, type->whole),
						 .pos = rule->pos};

	dql_sdl_set_index_kind(rule, &spec);
	dql_want_index(table, &spec);
}

/* Of duties that are the same but for their enforcers, the first has the index. */
static bool
is_repeated(const SdlType *type, const SdlDuty *duty)
{
	ListCell *lc;

	foreach(lc, type->duties)
	{
		const SdlDuty *earlier = lfirst(lc);

		if (earlier == duty)
			break;
		if (earlier->slot == duty->slot && earlier->enforcer != NULL &&
			strcmp(earlier->rule->identity, duty->rule->identity) == 0)
			return true;
	}
	return false;
}

/* Each subtype needs its own. */
void
dql_sdl_want_indexes(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->duties)
	{
		const SdlDuty *duty = lfirst(lc);
		const SdlAbstract *constraint = duty->rule->constraint;
		SdlLowered lowered;

		CHECK_FOR_INTERRUPTS();
		if (duty->enforcer == NULL || (constraint != NULL && !constraint->exclusive) ||
			is_repeated(type, duty))
			continue;
		if (!is_wanted(unit, type, duty, constraint ? DQL_PART_UNIQUE : DQL_PART_INDEX) &&
			!(constraint == NULL && type->lost_index))
			continue;
		lowered = dql_sdl_lower_duty(unit, type, duty);
		dql_sdl_want_index(unit, type, duty, &lowered,
						   dql_sdl_wanted_table(unit, type, duty->slot));
	}
}
