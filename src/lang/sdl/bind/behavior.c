/*
 * behavior.c
 *	  A type's triggers, and what they share with its rewrites and policies.
 *
 * Each table of a family has functions of its own, which run as the writer.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "common/hashfn.h"
#include "mb/pg_wchar.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/syntax/lists.h"

/* What is left of a name that is too long, before a hash of the whole. */
#define CLIPPED_NAME_BYTES 45

static List *
append_own(List *found, const SdlType *type, SdlDeclKind kind)
{
	ListCell *lc;

	foreach(lc, type->item.behaviors)
	{
		if (((SdlDecl *) lfirst(lc))->kind == kind)
			found = lappend(found, lfirst(lc));
	}
	return found;
}

/* Its policies or its triggers, as SdlDecls; those that it inherits come first. */
List *
dql_sdl_behaviors(const SdlType *type, SdlDeclKind kind)
{
	List *found = NIL;
	ListCell *lc;

	foreach(lc, type->ancestors)
		found = append_own(found, lfirst(lc), kind);
	return append_own(found, type, kind);
}

/* A repeated declaration may replace one's messages and annotations, but not what it does. */
List *
dql_sdl_merge_behaviors(SdlUnit *unit, const List *had, const List *given)
{
	List *merged = list_copy(had);
	const ListCell *added;

	foreach(added, given)
	{
		SdlDecl *decl = lfirst(added);
		ListCell *lc;

		foreach(lc, merged)
		{
			const SdlDecl *old = lfirst(lc);

			if (old->kind == decl->kind && strcmp(old->name.text, decl->name.text) == 0)
				break;
		}
		if (lc == NULL)
			merged = lappend(merged, decl);
		else if (list_member_ptr(given, lfirst(lc)))
			dql_error(decl->name.pos, "validation/duplicate",
					  errmsg("\"%s\" is declared twice", decl->name.text));
		else
		{
			dql_sdl_check_repeated(unit, lfirst(lc), decl);
			lfirst(lc) = decl;
		}
	}
	return merged;
}

const char *
dql_sdl_routine_name(const SdlType *type, const char *purpose)
{
	const char *name = dql_sdl_side_name(type, purpose);
	int length = (int) strlen(name);

	if (length < NAMEDATALEN)
		return name;
	return psprintf(
		"%.*s_%016llx", pg_mbcliplen(name, length, CLIPPED_NAME_BYTES), name,
		(unsigned long long) hash_bytes_extended((const unsigned char *) name, length, 0));
}

/* The trigger and its function are both named after the type and the purpose.  table may be NULL
 * for its own. */
void
dql_sdl_want_trigger(SdlType *type, DqlTableSpec *table, const char *purpose, const char *body,
					 DqlTriggerSpec trigger)
{
	trigger.function = dql_sdl_routine_name(type, purpose);
	trigger.function_schema = type->schema;
	trigger.naming.label = trigger.key = purpose;
	trigger.plain = true;
	dql_want_routine(
		type->declaration,
		&(DqlRoutineSpec){
			{.name = {trigger.function, type->item.name.pos}, .result = TRIGGEROID, .source = body},
			"plpgsql",
			PROVOLATILE_VOLATILE});
	dql_want_trigger(table ? table : type->declaration->table, &trigger);
}

/* record is "new" or "old". */
SdlValue
dql_sdl_trigger_row(SdlType *type, const char *record, DqlPos pos)
{
	SdlRow *row = palloc0(sizeof(SdlRow));

	row->record = record;
	return dql_sdl_object(type, row, pos);
}

/* Has this transaction inserted the scanned object? */
DqlExpr *
dql_sdl_is_new(SdlValue object)
{
	DqlRel *scan = object.row->scan;

	return dql_own(
		scan->pos, "is_new_row",
		dql_ref(dql_scan_system_column(scan, TableOidAttributeNumber), scan->pos),
		dql_ref(dql_scan_system_column(scan, SelfItemPointerAttributeNumber), scan->pos));
}

/* __new__ or __old__: the row or, for all, those of the statement. */
static SdlScope
bind_rows(const SdlScope *scope, SdlType *type, const SdlDecl *trigger, const char *record)
{
	const char *name = psprintf("__%s__", record);
	DqlTable *rows;

	if (!trigger->for_all)
		return dql_sdl_bind(scope, name, dql_sdl_trigger_row(type, record, trigger->pos));
	rows = palloc(sizeof(DqlTable));
	*rows = (DqlTable){.name = psprintf("%s_rows", record),
					   .kind = type->table->kind,
					   .properties = type->table->properties};
	return dql_sdl_bind_rows(scope, name, type, rows);
}

static void
want_trigger(SdlUnit *unit, SdlType *type, const SdlDecl *trigger, int actions, const char *suffix)
{
	DqlBlock block = {0};
	SdlScope scope = {unit, SDL_IN_ROUTINE, .block = &block};
	DqlTriggerSpec spec = {.for_statement = trigger->for_all, .transitions = trigger->for_all};
	const char *body;

	if (!(trigger->actions & SDL_ON_DELETE))
		scope = bind_rows(&scope, type, trigger, "new");
	if (!(trigger->actions & SDL_ON_INSERT))
		scope = bind_rows(&scope, type, trigger, "old");
	if (trigger->on != NULL)
		dql_block_if(&block, dql_sdl_lower_condition(&scope, trigger->on, "\"when\""));
	dql_sdl_perform(&scope, trigger->test);
	if (trigger->on != NULL)
		dql_block_end_if(&block);
	body = dql_block_return(&block, NULL);

	spec.events = (actions & SDL_ON_INSERT ? TRIGGER_TYPE_INSERT : 0) |
				  (actions & SDL_ON_UPDATE ? TRIGGER_TYPE_UPDATE : 0) |
				  (actions & SDL_ON_DELETE ? TRIGGER_TYPE_DELETE : 0);
	if (!type->abstract || trigger->for_all)
		dql_sdl_want_trigger(type, NULL, psprintf("trigger_%s%s", trigger->name.text, suffix), body,
							 spec);
}

/* PostgreSQL gives a statement's rows only to a trigger of one event. */
static void
want_statement_triggers(SdlUnit *unit, SdlType *type, const SdlDecl *trigger)
{
	if (trigger->actions & SDL_ON_INSERT)
		want_trigger(unit, type, trigger, SDL_ON_INSERT, "_insert");
	if (trigger->actions & SDL_ON_UPDATE)
		want_trigger(unit, type, trigger, SDL_ON_UPDATE, "_update");
	if (trigger->actions & SDL_ON_DELETE)
		want_trigger(unit, type, trigger, SDL_ON_DELETE, "_delete");
}

static DqlExpr *
finds(SdlUnit *unit, SdlType *type, DqlExpr *key, bool only_old)
{
	SdlValue found = dql_sdl_all_objects(unit, type, key->pos);
	DqlExpr *same = dql_op("=", found.expr, key, key->pos);

	return dql_exists(
		dql_filter(found.set,
				   dql_and(list_make2(same, only_old ? dql_not(dql_sdl_is_new(found)) : NULL))),
		key->pos);
}

/* The values of a readonly multi member come with their object, and go with it or their target. */
static void
want_readonly_values(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->slots)
	{
		const SdlSlot *multi = lfirst(lc);

		if (multi->form != SDL_FORM_TABLE || multi->origin != multi ||
			multi->traits.readonly != SDL_YES)
			continue;
		for (int adding = 0; adding < 2; adding++)
		{
			const char *record = adding ? "new" : "old";
			Oid key = dql_property_named(dql_sdl_table_of(type, multi), SDL_SOURCE)->type;
			DqlExpr *refused = finds(unit, type, dql_variable(record, SDL_SOURCE, key), true);
			const char *message =
				psprintf("cannot change readonly %s", dql_sdl_describe(type, multi));
			DqlBlock block = {0};

			if (!adding && multi->target != NULL)
				refused = dql_and(list_make2(
					refused, finds(unit, multi->target,
								   dql_variable(record, SDL_TARGET, multi->type), false)));
			refused = dql_std_assert(dql_not(refused), "runtime/readonly", NULL, message,
									 multi->name.pos);
			dql_block_run(&block, dql_project(dql_unit(), list_make1(dql_column("value", refused))),
						  NULL);
			dql_sdl_want_trigger(
				type, dql_sdl_wanted_table(unit, type, multi),
				psprintf("%s_readonly_%s", multi->name.text, record),
				dql_block_return(&block, NULL),
				(DqlTriggerSpec){.events = adding ? TRIGGER_TYPE_INSERT : TRIGGER_TYPE_DELETE});
		}
	}
}

static void
check_names_differ(const List *decls)
{
	List *names = NIL;
	const ListCell *lc;

	foreach(lc, decls)
		names = lappend(names, dql_copy_name(dql_sdl_plain_name(((SdlDecl *) lfirst(lc))->name)));
	dql_check_distinct(names, "trigger");
}

/* A table answers for its subtypes' rows, so their policies reach all its ancestors. */
void
dql_sdl_touch_guarded(SdlUnit *unit)
{
	for (int i = 0; i < list_length(unit->touched); i++)
	{
		const SdlType *type = list_nth(unit->touched, i);
		bool guarded = dql_sdl_behaviors(type, SDL_DECL_POLICY) != NIL;
		ListCell *lc;

		foreach(lc, type->ancestors)
			guarded |= dql_find_part(((SdlType *) lfirst(lc))->parts, DQL_PART_POLICY, "", NULL,
									 NULL) != NULL;
		if (!guarded)
			continue;
		unit->has_policies = true;
		foreach(lc, type->ancestors)
			dql_sdl_touch(unit, lfirst(lc));
	}
}

/* All tables and views must exist. */
void
dql_sdl_want_behaviors(SdlUnit *unit, SdlType *type)
{
	List *triggers = dql_sdl_behaviors(type, SDL_DECL_TRIGGER);
	ListCell *lc;

	check_names_differ(triggers);
	foreach(lc, triggers)
	{
		const SdlDecl *trigger = lfirst(lc);

		if (trigger->for_all)
			want_statement_triggers(unit, type, trigger);
		else
			want_trigger(unit, type, trigger, trigger->actions, "");
	}
	dql_sdl_want_rewrites(unit, type);
	want_readonly_values(unit, type);
	dql_sdl_want_policies(unit, type);
}
