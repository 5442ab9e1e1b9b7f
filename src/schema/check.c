/*
 * check.c
 *	  The diff of the checks of a table or a domain.
 */
#include "postgres.h"

#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "nodes/value.h"
#include "utils/lsyscache.h"

#include "dql/ir/rel.h"
#include "dql/schema/diff.h"

/* The work on one table's or domain's checks. */
typedef struct Checks
{
	DqlMigration *m;
	DqlDeclaration *declaration;
	const DqlTableSpec *table; /* NULL for a domain */
	DqlPresent *present;
	List *known; /* the DqlPresentParts that all rows passed, some since dropped */
} Checks;

/* One that the table lacks. */
typedef struct Missing
{
	const DqlCheckSpec *spec;
	Node *condition;
	const char *name; /* that of the one it replaces, or NULL */
} Missing;

/* The arguments of dql.enforce after its test.  A domain's name its schema and itself. */
static List *
enforced_texts(const DqlCheckSpec *spec, const char *name, const DqlObject *domain)
{
	const char *texts[] = {spec->message, spec->detail, name,
						   domain ? domain->schema : spec->column, domain ? domain->name : NULL};
	List *strings = NIL;

	for (size_t i = 0; spec->message != NULL && i < lengthof(texts); i++)
		strings = lappend(strings, makeString(pstrdup(texts[i] ? texts[i] : "")));
	return strings;
}

static DqlNewCheck *
new_check(DqlMigration *m, const DqlCheckSpec *spec, const char *name, const DqlObject *domain)
{
	DqlNewCheck *check = palloc(sizeof(DqlNewCheck));
	DqlExpr *condition = spec->condition;
	DqlPos pos = condition->pos;

	if (spec->message != NULL)
		condition =
			dql_own(pos, "enforce", condition, dql_text(spec->message), dql_text(spec->detail),
					dql_text(name), dql_text(domain ? domain->schema : spec->column),
					domain ? dql_text(domain->name)
						   : dql_ref(dql_typed_column("tableoid", OIDOID, -1), pos));
	*check = (DqlNewCheck){name, m->write_expr(condition), m->write_expr(spec->condition),
						   spec->no_inherit};
	return check;
}

static List *
parents_of(const DqlTableSpec *table)
{
	List *parents = NIL;
	ListCell *lc;

	foreach(lc, table->parents)
		parents = lappend(parents, ((DqlTableSpec *) lfirst(lc))->present);
	return parents;
}

/* For CREATE TABLE, which adds them in linear time.  dql_diff_checks then finds them there. */
List *
dql_new_table_checks(DqlTableSpec *table, Oid schema, const char *name)
{
	DqlMigration *m = table->declaration->schema->migration;
	List *parents = parents_of(table);
	List *checks = NIL;
	ListCell *lc;

	foreach(lc, table->checks)
	{
		DqlCheckSpec *spec = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (spec->name == NULL)
			spec->name = dql_choose_name(m, schema, name, spec->naming, parents);
		checks = lappend(checks, new_check(m, spec, spec->name, NULL));
	}
	return checks;
}

static const DqlObject *
domain_of(const Checks *checks)
{
	return checks->table ? NULL : &checks->present->object;
}

/* A rename leaves the names in a check behind, and only a migration sees to that. */
static bool
says_the_same(const Checks *checks, const DqlCheckSpec *spec, const DqlPresentPart *check)
{
	List *wanted = enforced_texts(spec, check->name, domain_of(checks));

	if (wanted == NIL || check->enforced == NIL)
		return wanted == check->enforced;
	return checks->declaration->schema->exact ? equal(wanted, check->enforced)
											  : equal(linitial(wanted), linitial(check->enforced));
}

static bool
is_same_check(const Checks *checks, const DqlCheckSpec *spec, DqlAnalyzed *condition,
			  const DqlPresentPart *check)
{
	if (check == NULL || check->kind != DQL_PART_CHECK || !check->valid ||
		check->no_inherit != spec->no_inherit)
		return false;
	if (spec->any_message && checks->declaration->schema->exact &&
		(check->local || (checks->table != NULL && checks->table->adopted)) &&
		dql_made_part(checks->declaration, checks->table, DQL_PART_CHECK, check->name) == NULL)
		return dql_is_equivalent_check(condition, check->condition);
	return (check->local || spec->message == NULL) && says_the_same(checks, spec, check) &&
		   dql_is_same_expr(condition, check->condition);
}

/* The one that has the spec's name or key, whatever its condition; or NULL. */
static DqlPresentPart *
predecessor(const Checks *checks, const DqlCheckSpec *spec)
{
	const char *name = spec->name;

	if (name == NULL && spec->key != NULL)
	{
		const DqlPart *part = dql_find_part(checks->declaration->parts, DQL_PART_CHECK,
											dql_part_place(checks->table), NULL, spec->key);

		name = part && !part->adopted ? part->name : NULL;
	}
	return name ? dql_present_part(checks->present, DQL_PART_CHECK, name) : NULL;
}

static DqlPresentPart *
find_check(const Checks *checks, const DqlCheckSpec *spec, DqlAnalyzed *condition)
{
	DqlPresentPart *likely = predecessor(checks, spec);
	Bitmapset *columns = dql_columns_read(NULL, condition->expr);
	ListCell *lc;

	if (is_same_check(checks, spec, condition, likely))
		return likely;
	foreach(lc, checks->present->parts)
	{
		DqlPresentPart *check = lfirst(lc);

		if (bms_equal(columns, check->columns) && is_same_check(checks, spec, condition, check))
			return check;
	}
	return NULL;
}

static void
note_check(const Checks *checks, const DqlCheckSpec *spec, DqlPresentPart *check, bool is_new)
{
	DqlObject object = checks->present->object;
	DqlPart *part = dql_note_part(checks->declaration, checks->table, DQL_PART_CHECK, check->name,
								  spec->key, is_new);

	if (part != NULL && spec->message != NULL)
		part->message = spec->message;
	object.type = checks->table ? OBJECT_TABCONSTRAINT : OBJECT_DOMCONSTRAINT;
	object.member = check->name;
	dql_diff_comment(checks->declaration, checks->table, object, &check->comment, spec->comment);
}

/* Returns the Missing. */
static List *
adopt_checks(const Checks *checks, const List *specs)
{
	bool created = checks->table != NULL && checks->table->created;
	List *missing = NIL;
	const ListCell *lc;

	foreach(lc, specs)
	{
		const DqlCheckSpec *spec = lfirst(lc);
		DqlPresentPart *check = created ? predecessor(checks, spec) : NULL;
		DqlPresentPart *old = predecessor(checks, spec);
		DqlAnalyzed condition = {0};
		Missing *entry;

		CHECK_FOR_INTERRUPTS();

		/* What an earlier version made under this key may well be worded otherwise. */
		if (old != NULL &&
			(spec->as_it_is || (!checks->declaration->schema->exact && spec->key != NULL &&
								says_the_same(checks, spec, old))))
			check = old;
		if (check == NULL)
		{
			condition =
				dql_analyze(checks->present, checks->m->write_expr(spec->condition), BOOLOID, -1);
			check = find_check(checks, spec, &condition);
		}
		if (check != NULL)
			note_check(
				checks, spec, check,
				(created && check->local) ||
					dql_claims(checks->declaration, check->name,
							   spec->naming.label == NULL
								   ? spec->name
								   : dql_usual_name(checks->present->object.name, spec->naming)));
		if (old != NULL && old != check && old->parents == 0)
		{
			dql_drop_part(checks->m, checks->present, old);
			dql_forget_parts(checks->declaration, dql_part_place(checks->table), DQL_PART_CHECK,
							 old->name);
		}
		if (check != NULL)
			continue;
		entry = palloc(sizeof(Missing));
		*entry = (Missing){spec, condition.expr, old && old->parents == 0 ? old->name : spec->name};
		missing = lappend(missing, entry);
	}
	return missing;
}

/* Widening max_value(10) to max_value(20) need read no row. */
static bool
is_implied(const Checks *checks, const Missing *missing)
{
	Bitmapset *columns = dql_columns_read(NULL, missing->condition);
	ListCell *lc;

	foreach(lc, checks->known)
	{
		const DqlPresentPart *check = lfirst(lc);

		if ((!check->no_inherit || missing->spec->no_inherit) &&
			bms_is_subset(check->columns, columns) &&
			dql_check_implies(check->condition, missing->condition))
			return true;
	}
	return false;
}

static void
mirror_check(DqlMigration *m, DqlPresent *present, const DqlPresentPart *check)
{
	ListCell *lc;

	check_stack_depth();
	foreach(lc, dql_present_children(m, present))
	{
		DqlPresentPart *copy = dql_present_part(lfirst(lc), DQL_PART_CHECK, check->name);

		if (copy == NULL)
		{
			/* Its columns may have other numbers there, so it is compared with nothing. */
			copy = dql_add_present_part(lfirst(lc), DQL_PART_CHECK, check->name);
			copy->local = copy->valid = false;
			copy->definition = check->definition;
			mirror_check(m, lfirst(lc), check);
		}
		copy->parents++;
	}
}

/* One statement reads the rows once for all of them.  A domain takes one at a time. */
static void
add_checks(const Checks *checks, const List *missing, bool implied)
{
	DqlPresent *present = checks->present;
	DqlDdlStep step = {DQL_STEP_ADD_CHECKS, present->object, .on = present, .flag = implied,
					   .risk = implied ? DQL_RISK_SAFE : DQL_RISK_SCAN};
	List *neighbors = dql_present_family(checks->m, present);
	List *names = NIL;
	const ListCell *lc;
	const ListCell *item;

	if (checks->table != NULL)
		neighbors = list_concat(neighbors, parents_of(checks->table));
	foreach(lc, missing)
	{
		Missing *entry = lfirst(lc);

		if (entry->name == NULL)
			entry->name = dql_choose_name(checks->m, present->schema, present->object.name,
										  entry->spec->naming, neighbors);
		names = lappend(names,
						psprintf("\"%s\"%s%s", entry->name, entry->spec->loses ? " without " : "",
								 entry->spec->loses ? entry->spec->loses : ""));
		if (entry->spec->loses != NULL)
			step.risk = DQL_RISK_LOSS;
		step.items =
			lappend(step.items, new_check(checks->m, entry->spec, entry->name, domain_of(checks)));
	}
	step.change =
		psprintf(list_length(names) == 1 ? "Add check %s%s." : "Add checks %s%s.",
				 dql_name_list(names), implied ? ", which all rows are known to pass" : "");
	dql_step(checks->m, &step);

	forboth(lc, missing, item, step.items)
	{
		const Missing *entry = lfirst(lc);
		DqlPresentPart *check = dql_add_present_part(present, DQL_PART_CHECK, entry->name);

		check->condition = entry->condition;
		check->columns = dql_columns_read(NULL, entry->condition);
		check->enforced = enforced_texts(entry->spec, entry->name, domain_of(checks));
		check->no_inherit = entry->spec->no_inherit;
		check->definition = psprintf("CHECK (%s)", ((DqlNewCheck *) lfirst(item))->sql);
		if (!check->no_inherit)
			mirror_check(checks->m, present, check);
		note_check(checks, entry->spec, check, true);
	}
}

void
dql_diff_checks(DqlDeclaration *declaration, const DqlTableSpec *table, DqlPresent *present,
				const List *specs)
{
	Checks checks = {declaration->schema->migration, declaration, table, present};
	List *missing[2] = {NIL, NIL}; /* those that need a scan, and the rest */
	List *all;
	ListCell *lc;

	foreach(lc, present->parts)
	{
		DqlPresentPart *check = lfirst(lc);

		if (check->kind == DQL_PART_CHECK && check->valid && !present->created)
			checks.known = lappend(checks.known, check);
	}
	all = adopt_checks(&checks, specs);
	dql_remove_unwanted(declaration, table, DQL_PART_CHECK);

	foreach(lc, all)
	{
		bool implied = is_implied(&checks, lfirst(lc));

		CHECK_FOR_INTERRUPTS();
		if (table == NULL)
			add_checks(&checks, list_make1(lfirst(lc)), implied);
		else
			missing[implied] = lappend(missing[implied], lfirst(lc));
	}
	for (int implied = 1; implied >= 0; implied--)
	{
		if (missing[implied] != NIL)
			add_checks(&checks, missing[implied], implied);
	}
}

/*
 * Give a table that is about to gain a parent one of that's checks.  The copy is listed
 * as made but not wanted, so it goes when the parent's does.
 */
void
dql_inherit_check(DqlTableSpec *child, const DqlPresent *parent, const DqlPresentPart *check)
{
	DqlMigration *m = child->declaration->schema->migration;
	DqlPresentPart *copy = dql_present_part(child->present, DQL_PART_CHECK, check->name);

	if (copy != NULL && copy->parents == 0)
	{
		dql_drop_part(m, child->present, copy);
		copy = NULL;
	}
	if (copy == NULL)
	{
		DqlDdlStep step = {DQL_STEP_ADD_CONSTRAINT,
						   child->present->object,
						   psprintf("Add the check of \"%s\".", parent->object.name),
						   DQL_RISK_SCAN,
						   child->present,
						   .text = check->definition};
		Oid oid = get_relation_constraint_oid(parent->pending.table->oid, check->name, true);

		step.object.type = OBJECT_TABCONSTRAINT;
		step.object.member = check->name;
		if (step.text == NULL)
			step.text = dql_definition_text((ObjectAddress){ConstraintRelationId, oid});
		dql_step(m, &step);
		copy = dql_add_present_part(child->present, DQL_PART_CHECK, check->name);
		copy->valid = false;
		copy->definition = step.text;
		mirror_check(m, child->present, copy);
		dql_note_part(child->declaration, child, DQL_PART_CHECK, copy->name, NULL, true)->wanted =
			false;
	}
	copy->parents++;
}
