/*
 * rules.c
 *	  Constraints as checks and unique indexes, and plain indexes.
 */
#include "postgres.h"

#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/model/exclusive.h"

/* Short enough that dql_choose_name never cuts off a number after it. */
#define MAX_NUMBERED_LABEL 32

static const char *
label_of(const SdlDuty *duty)
{
	return duty->rule->constraint ? duty->rule->constraint->item.name.text : "idx";
}

static const char *
choose_name(const SdlType *type, const DqlTable *table, const SdlDuty *duty, const char *label)
{
	return dql_choose_name(type->schema, table ? table->name : type->sql_name,
						   duty->slot ? duty->slot->column : NULL, label);
}

static DqlExpr *
enforcement(const SdlType *type, const SdlDuty *duty, const SdlLowered *lowered, const char *name)
{
	DqlPos pos = duty->rule->pos;
	List *args =
		list_make4(lowered->test, dql_text(duty->message), dql_text(duty->detail), dql_text(name));

	if (type->scalar)
		args = list_concat(
			args, list_make2(dql_text(get_namespace_name(type->schema)), dql_text(type->sql_name)));
	else
		args =
			list_concat(args, list_make2(dql_text(lowered->column),
										 dql_ref(dql_typed_column("tableoid", OIDOID, -1), pos)));
	return dql_call_in("dql", "enforce", args, pos);
}

static bool
is_check(const SdlType *type, const SdlDuty *duty)
{
	return duty->enforcer == type && duty->rule->constraint != NULL &&
		   duty->rule->constraint->test != NULL;
}

/* Checks are inherited, so a name must be free in the whole line, whatever the schemas. */
static bool
is_taken(const SdlType *type, const List *planned, const char *name)
{
	List *relids = type->table ? find_all_inheritors(type->table->oid, NoLock, NULL) : NIL;
	const ListCell *lc;

	foreach(lc, planned)
	{
		if (strcmp(((DqlCheckSpec *) lfirst(lc))->name, name) == 0)
			return true;
	}
	foreach(lc, type->scalar ? NIL : type->parents)
		relids = lappend_oid(relids, ((SdlType *) lfirst(lc))->table->oid);
	foreach(lc, relids)
	{
		if (OidIsValid(get_relation_constraint_oid(lfirst_oid(lc), name, true)))
			return true;
	}
	return false;
}

/* planned lists the DqlCheckSpecs of a table that is yet to be made. */
static const char *
check_name(const SdlType *type, const SdlDuty *duty, const List *planned)
{
	const DqlTable *table = dql_sdl_table_of(type, duty->slot);
	const char *label = label_of(duty);
	const char *name = choose_name(type, table, duty, label);
	int number = 0;
	ListCell *lc;

	if (!is_taken(type, planned, name))
		return name;
	foreach(lc, type->duties)
	{
		const SdlDuty *earlier = lfirst(lc);

		if (earlier == duty)
			break;
		number +=
			earlier->slot == duty->slot && earlier->rule->constraint == duty->rule->constraint;
	}
	label = pnstrdup(label, pg_mbcliplen(label, (int) strlen(label), MAX_NUMBERED_LABEL));
	for (number = Max(number, 1); is_taken(type, planned, name); number++)
		name = choose_name(type, table, duty, psprintf("%s%d", label, number));
	return name;
}

/* The DqlCheckSpecs for a new type's CREATE TABLE: ALTER TABLE reads all checks to add each. */
List *
dql_sdl_plan_checks(SdlUnit *unit, SdlType *type)
{
	List *checks = NIL;
	ListCell *lc;

	foreach(lc, type->duties)
	{
		const SdlDuty *duty = lfirst(lc);
		DqlCheckSpec *spec;
		SdlLowered lowered;

		CHECK_FOR_INTERRUPTS();
		if (!is_check(type, duty) || dql_sdl_multi_of(duty->slot) != NULL)
			continue;
		lowered = dql_sdl_lower_duty(unit, type, duty);
		spec = palloc0(sizeof(DqlCheckSpec));
		spec->name = check_name(type, duty, checks);
		spec->condition = enforcement(type, duty, &lowered, spec->name);
		dql_sdl_add_part(type, DQL_PART_CHECK, "", dql_sdl_duty_key(unit, type, duty), spec->name)
			->message = duty->message;
		checks = lappend(checks, spec);
	}
	return checks;
}

/* A check holds its message, so a new message takes a new check. */
static void
declare_check(SdlUnit *unit, SdlType *type, const SdlDuty *duty, bool fresh)
{
	const char *key = dql_sdl_duty_key(unit, type, duty);
	const char *place = dql_sdl_part_table(duty->slot);
	const DqlTable *table = dql_sdl_table_of(type, duty->slot);
	DqlPart *part = dql_sdl_find_part(type, DQL_PART_CHECK, place, key);
	DqlCheckSpec spec = {.replace = part != NULL,
						 .unlike_others = type->created && type->scalar,
						 .pos = duty->rule->pos};

	if (part == NULL && !fresh)
		return;
	if (part == NULL || strcmp(part->message, duty->message) != 0)
	{
		SdlLowered lowered = dql_sdl_lower_duty(unit, type, duty);

		spec.name = part ? part->name : check_name(type, duty, NIL);
		spec.condition = enforcement(type, duty, &lowered, spec.name);
		spec.comment = dql_sdl_fresh_comment(duty->rule->notes, true);
		if (part == NULL)
			part = dql_sdl_add_part(type, DQL_PART_CHECK, place, key, spec.name);
		part->name =
			table ? dql_declare_check(table, &spec) : dql_declare_domain_check(type->oid, &spec);
		part->message = duty->message;
	}
	dql_apply_comment(
		table ? dql_member_object(dql_relation_object(table->oid), OBJECT_TABCONSTRAINT, part->name)
			  : dql_member_object(dql_type_object(type->oid), OBJECT_DOMCONSTRAINT, part->name),
		dql_sdl_fresh_comment(duty->rule->notes, type->created));
}

/* For a type that the method cannot index, or a form of index that PostgreSQL lacks. */
static void
label_index_error(void *pos)
{
	int sqlstate = geterrcode();

	if (sqlstate != ERRCODE_UNDEFINED_OBJECT && sqlstate != ERRCODE_FEATURE_NOT_SUPPORTED)
		return;
	dql_errid(sqlstate == ERRCODE_UNDEFINED_OBJECT ? "validation/type" : "limitation/index_kind",
			  NULL, NULL);
	errcode(sqlstate);
	dql_errpos(*(DqlPos *) pos);
}

/* Rows that clash get the message that a write would. */
static const char *
build_index(const SdlType *type, const SdlDuty *duty, const DqlTable *table,
			const DqlIndexSpec *spec)
{
	MemoryContext context = CurrentMemoryContext;
	ErrorContextCallback callback = {error_context_stack, label_index_error, &duty->rule->pos};
	const char *name;

	PG_TRY();
	{
		error_context_stack = &callback;
		name = dql_declare_index(table, spec);
		error_context_stack = callback.previous;
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		if (error->sqlerrcode == ERRCODE_UNIQUE_VIOLATION)
			dql_raise_exclusive(&(DqlExclusive){table->schema, spec->name, type->sql_name,
												duty->message, duty->detail});
		ReThrowError(error);
	}
	PG_END_TRY();
	return name;
}

/* Did the type make this index, for some other rule? */
static bool
is_own_index(const SdlType *type, const char *name)
{
	ListCell *lc;

	foreach(lc, type->parts)
	{
		const DqlPart *part = lfirst(lc);

		if ((part->kind == DQL_PART_UNIQUE || part->kind == DQL_PART_INDEX) && !part->adopted &&
			strcmp(part->name, name) == 0)
			return true;
	}
	return false;
}

/* table is the one that has the duty's columns, or the type's key table. */
void
dql_sdl_declare_index(SdlUnit *unit, SdlType *type, const SdlDuty *duty, const DqlTable *table,
					  bool fresh)
{
	const SdlRule *rule = duty->rule;
	DqlPartKind kind = rule->constraint ? DQL_PART_UNIQUE : DQL_PART_INDEX;
	const char *key = dql_sdl_duty_key(unit, type, duty);
	const char *place = table->oid == type->table->oid ? "" : table->name;
	DqlPart *part = dql_sdl_find_part(type, kind, place, key);
	bool is_new = part == NULL;

	if (is_new && !fresh)
		return;
	if (is_new)
	{
		SdlLowered lowered = dql_sdl_lower_duty(unit, type, duty);
		DqlIndexSpec spec = {.name = choose_name(type, table, duty, label_of(duty)),
							 .keys = lowered.keys,
							 .unique = kind == DQL_PART_UNIQUE,
							 .method = rule->method,
							 .predicate = lowered.predicate,
							 .pos = rule->pos};
		const char *name = build_index(type, duty, table, &spec);
		bool adopted = strcmp(name, spec.name) != 0 && !is_own_index(type, name);

		part = dql_sdl_add_part(type, kind, place, key, name);
		part->adopted = adopted;
	}
	part->message = duty->message;
	part->detail = duty->detail;
	if (!part->adopted)
		dql_apply_comment(dql_index_object(table, part->name),
						  dql_sdl_fresh_comment(rule->notes, is_new));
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

/* Subtypes inherit a check, but each needs its own index. */
void
dql_sdl_declare_rules(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	if (type->scalar)
		dql_apply_comment(dql_type_object(type->oid),
						  dql_sdl_fresh_comment(type->item.notes, false));
	foreach(lc, type->duties)
	{
		const SdlDuty *duty = lfirst(lc);
		const SdlAbstract *constraint = duty->rule->constraint;
		bool fresh = duty->rule->fresh || type->created;

		CHECK_FOR_INTERRUPTS();
		if (duty->enforcer == NULL)
		{
			if (duty->rule->fresh)
				(void) dql_sdl_lower_duty(unit, type, duty);
			continue;
		}
		if (is_check(type, duty))
			declare_check(unit, type, duty, fresh);
		if ((constraint == NULL || constraint->exclusive) && !is_repeated(type, duty))
			dql_sdl_declare_index(unit, type, duty, dql_sdl_table_of(type, duty->slot),
								  fresh || (constraint == NULL && type->lost_index));
	}
}
