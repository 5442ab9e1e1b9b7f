/*
 * rules.c
 *	  Constraints as checks and unique indexes, and plain indexes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"

static DqlNaming
naming_of(const SdlAppliedRule *applied)
{
	return (DqlNaming){applied->slot ? applied->slot->column : NULL,
					   applied->rule->constraint ? applied->rule->constraint->item.name.text
												 : "idx"};
}

/* A stored rule is not bound again unless it has a new message, which its object has to hold. */
static bool
is_wanted(SdlUnit *unit, const SdlType *type, const SdlAppliedRule *applied, DqlPartKind kind)
{
	const DqlPart *part;

	if (applied->rule->fresh || type->whole)
		return true;
	part = dql_sdl_find_part(type, kind, dql_sdl_part_table(applied->slot),
							 dql_sdl_applied_key(unit, type, applied));
	return part != NULL &&
		   (applied->enforcer != type || strcmp(part->message, applied->message) != 0);
}

static void
want_check(SdlUnit *unit, SdlType *type, const SdlAppliedRule *applied)
{
	SdlLowered lowered = dql_sdl_lower_rule(unit, type, applied);
	DqlCheckSpec spec = {naming_of(applied),
						 .key = dql_sdl_applied_key(unit, type, applied),
						 .condition = lowered.test,
						 .message = applied->message,
						 .detail = applied->detail,
						 .column = lowered.column,
						 .any_message = applied->rule->message == NULL &&
										applied->rule->constraint->message == NULL,
						 .comment = dql_sdl_fresh_comment(applied->rule->notes, true)};

	if (type->scalar)
		dql_want_domain_check(dql_sdl_declaration(unit, type), &spec);
	else
		dql_want_check(dql_sdl_wanted_table(unit, type, applied->slot), &spec);
}

/* Subtypes inherit a check.  One that is delegated further is only bound, for its errors. */
void
dql_sdl_want_checks(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *applied = lfirst(lc);
		const SdlAbstract *constraint = applied->rule->constraint;

		CHECK_FOR_INTERRUPTS();
		if (applied->enforcer == NULL && applied->rule->fresh)
			(void) dql_sdl_lower_rule(unit, type, applied);
		else if (applied->enforcer == type && constraint != NULL && constraint->test != NULL &&
				 is_wanted(unit, type, applied, DQL_PART_CHECK))
			want_check(unit, type, applied);
	}
	if (type->abstract && type->whole && !type->scalar)
		dql_want_check(dql_sdl_wanted_table(unit, type, NULL),
					   &(DqlCheckSpec){{NULL, "abstract"},
									   .key = SDL_KEY_ABSTRACT,
									   .condition = dql_bool(false),
									   .no_inherit = true});
}

/* table is the one that has the rule's columns, or the type's key table. */
void
dql_sdl_want_index(SdlUnit *unit, SdlType *type, const SdlAppliedRule *applied,
				   const SdlLowered *lowered, DqlTableSpec *table)
{
	const SdlRule *rule = applied->rule;
	DqlIndexSpec spec = {naming_of(applied),
						 .key = dql_sdl_applied_key(unit, type, applied),
						 .keys = lowered->keys,
						 .descending = lowered->descending,
						 .unique = rule->constraint != NULL,
						 .predicate = lowered->predicate,
						 .message = rule->constraint ? applied->message : NULL,
						 .detail = applied->detail,
						 .comment = dql_sdl_fresh_comment(rule->notes, type->whole),
						 .pos = rule->pos};

	dql_sdl_set_index_kind(rule, &spec);
	dql_want_index(table, &spec);
}

/* Of rules that are the same but for their enforcers, the first has the index. */
static bool
is_repeated(const SdlType *type, const SdlAppliedRule *applied)
{
	ListCell *lc;

	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *earlier = lfirst(lc);

		if (earlier == applied)
			break;
		if (earlier->slot == applied->slot && earlier->enforcer != NULL &&
			strcmp(earlier->rule->identity, applied->rule->identity) == 0)
			return true;
	}
	return false;
}

/* Each subtype needs its own. */
void
dql_sdl_want_indexes(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *applied = lfirst(lc);
		const SdlAbstract *constraint = applied->rule->constraint;
		SdlLowered lowered;

		CHECK_FOR_INTERRUPTS();
		if (applied->enforcer == NULL || (constraint != NULL && !constraint->exclusive) ||
			is_repeated(type, applied))
			continue;
		if (!is_wanted(unit, type, applied, constraint ? DQL_PART_UNIQUE : DQL_PART_INDEX) &&
			!(constraint == NULL && type->lost_index))
			continue;
		lowered = dql_sdl_lower_rule(unit, type, applied);
		dql_sdl_want_index(unit, type, applied, &lowered,
						   dql_sdl_wanted_table(unit, type, applied->slot));
	}
}
