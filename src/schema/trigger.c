/*
 * trigger.c
 *	  The diff of triggers, policies, and the functions that a declaration has for them.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "common/hashfn.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/schema/diff.h"

static const char *
signature_of(const DqlPresent *present, const DqlTriggerSpec *spec, int *tested)
{
	const DqlProperty *column = spec->present ? spec->present : spec->changed;
	bool for_rows = spec->events != TRIGGER_TYPE_TRUNCATE && !spec->for_statement;

	*tested = column ? dql_present_column(present, column->name)->property.number : 0;
	return dql_trigger_signature(
		spec->events | (for_rows ? TRIGGER_TYPE_ROW : 0), spec->function, spec->arguments,
		spec->from ? spec->from->oid : InvalidOid, spec->deferred,
		spec->updated ? dql_present_column(present, spec->updated)->property.number : 0, *tested);
}

/* Under this name, or numbered if the table has that.  Returns the name. */
const char *
dql_add_trigger(DqlMigration *m, DqlPresent *present, const DqlTriggerSpec *spec, const char *name)
{
	const char *chosen = name;
	DqlPresentPart *trigger;
	int tested;

	for (int number = 1; dql_present_part(present, DQL_PART_TRIGGER, chosen) != NULL ||
						 dql_present_part(present, DQL_PART_CHECK, chosen) != NULL;
		 number++)
		chosen = dql_usual_name(name, (DqlNaming){NULL, psprintf("%d", number)});
	dql_step(m, &(DqlDdlStep){DQL_STEP_CREATE_TRIGGER, present->object,
							  psprintf("Create trigger \"%s\".", chosen),
							  spec->validate ? DQL_RISK_SCAN : DQL_RISK_SAFE, present,
							  spec->from ? dql_present_table(m, spec->from->oid) : NULL,
							  .only = true, .spec = spec, .text = chosen});
	trigger = dql_add_present_part(present, DQL_PART_TRIGGER, chosen);
	trigger->signature = signature_of(present, spec, &tested);
	trigger->columns = tested ? bms_make_singleton(tested) : NULL;
	trigger->from = spec->from ? spec->from->oid : InvalidOid;
	return trigger->name;
}

static void
replace_part(DqlTableSpec *table, DqlPresentPart *old)
{
	dql_drop_part(table->declaration->schema->migration, table->present, old);
	dql_forget_parts(table->declaration, dql_part_place(table), old->kind, old->name);
}

/* One that is the same, whatever its key; else the one that it replaces; else NULL. */
static DqlPresentPart *
find_trigger(const DqlTableSpec *table, const DqlTriggerSpec *spec, const char *signature)
{
	const DqlPart *part = spec->key ? dql_find_part(table->declaration->parts, DQL_PART_TRIGGER,
													dql_part_place(table), NULL, spec->key)
									: NULL;
	ListCell *lc;

	if (part != NULL || spec->name != NULL)
		return dql_present_part(table->present, DQL_PART_TRIGGER, part ? part->name : spec->name);
	foreach(lc, table->present->parts)
	{
		DqlPresentPart *trigger = lfirst(lc);

		if (trigger->kind == DQL_PART_TRIGGER && strcmp(trigger->signature, signature) == 0)
			return trigger;
	}
	return NULL;
}

static void
diff_trigger(DqlTableSpec *table, const DqlTriggerSpec *spec)
{
	DqlDeclaration *declaration = table->declaration;
	DqlMigration *m = declaration->schema->migration;
	const DqlPresent *subject = declaration->table->present;
	int tested;
	const char *signature = signature_of(table->present, spec, &tested);
	DqlPresentPart *old = find_trigger(table, spec, signature);
	const char *name = old ? old->name : spec->name;

	if (old != NULL && (spec->key == NULL || strcmp(old->signature, signature) == 0))
	{
		dql_note_part(declaration, table, DQL_PART_TRIGGER, name, spec->key,
					  dql_claims(declaration, name, name));
		return;
	}
	if (old != NULL)
		replace_part(table, old);
	if (name == NULL)
		name = dql_choose_name(m, subject->schema, subject->object.name, spec->naming, NIL);
	name = dql_add_trigger(m, table->present, spec, name);
	dql_note_part(declaration, table, DQL_PART_TRIGGER, name, spec->key, true);
	if (spec->validate != NULL && !m->planning && !(subject->created && table->created))
		spec->validate(spec, table->present->pending.table);
}

void
dql_diff_triggers(DqlTableSpec *table)
{
	ListCell *lc;

	foreach(lc, table->triggers)
		diff_trigger(table, lfirst(lc));
}

/* A policy is compared with the digest that the manifest has of it. */
static const char *
digest(const char *text)
{
	return psprintf(UINT64_FORMAT,
					hash_bytes_extended((const unsigned char *) text, (int) strlen(text), 0));
}

static void
diff_policy(DqlTableSpec *table, const DqlPolicySpec *spec)
{
	DqlDeclaration *declaration = table->declaration;
	DqlPresent *present = table->present;
	DqlPresentPart *old = dql_present_part(present, DQL_PART_POLICY, spec->name);
	const DqlPart *part = dql_made_part(declaration, table, DQL_PART_POLICY, spec->name);
	const char *wanted = digest(
		psprintf("%s %d %s\n%s\n%s", spec->command, spec->restrictive, dql_name_list(spec->roles),
				 spec->using_sql ? spec->using_sql : "", spec->check_sql ? spec->check_sql : ""));

	dql_check_new_name((DqlName){spec->name, declaration->holder.name.pos});
	if (old != NULL && part == NULL)
		dql_conflict(declaration->holder.name.pos,
					 errmsg("table \"%s\" already has another policy \"%s\"", present->object.name,
							spec->name));
	if (old == NULL || strcmp(part->message, wanted) != 0)
	{
		if (old != NULL)
			replace_part(table, old);
		dql_step(declaration->schema->migration,
				 &(DqlDdlStep){DQL_STEP_CREATE_POLICY, present->object,
							   psprintf("Create policy \"%s\".", spec->name), .on = present,
							   .only = true, .spec = spec});
		dql_add_present_part(present, DQL_PART_POLICY, spec->name);
	}
	dql_note_part(declaration, table, DQL_PART_POLICY, spec->name, NULL, true)->message = wanted;
}

void
dql_set_row_security(DqlMigration *m, DqlPresent *present, bool on)
{
	dql_step(m, &(DqlDdlStep){DQL_STEP_ROW_SECURITY, present->object,
							  on ? "Enable row security." : "Disable row security.", .on = present,
							  .only = true, .flag = on});
	present->pending.table->row_security = on;
}

void
dql_diff_policies(DqlTableSpec *table)
{
	bool is_new = !table->present->pending.table->row_security;
	ListCell *lc;

	if (table->policies == NIL)
		return;
	foreach(lc, table->policies)
		diff_policy(table, lfirst(lc));
	if (is_new)
		dql_set_row_security(table->declaration->schema->migration, table->present, true);
	dql_note_part(table->declaration, table, DQL_PART_ROW_SECURITY, "", NULL, is_new);
}
