/*
 * index.c
 *	  The diff of a table's indexes.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"

#include "dql/ir/expr.h"
#include "dql/schema/diff.h"

/* A spec, in the form in which it is compared. */
typedef struct Wanted
{
	const DqlIndexSpec *spec;
	List *columns; /* exact names, if the spec has no keys */
	List *keys;	   /* DqlAnalyzed */
	DqlAnalyzed predicate;
	Oid method;
} Wanted;

static void
add_key(Wanted *wanted, DqlAnalyzed key)
{
	DqlAnalyzed *copy = palloc(sizeof(DqlAnalyzed));

	*copy = key;
	copy->expr = dql_less_collate(key.expr);
	wanted->keys = lappend(wanted->keys, copy);
}

static Wanted *
analyze_index(const DqlTableSpec *table, const DqlIndexSpec *spec)
{
	DqlMigration *m = table->declaration->schema->migration;
	const DqlPresent *present = table->present;
	Wanted *wanted = palloc0(sizeof(Wanted));
	ListCell *lc;

	wanted->spec = spec;
	wanted->method = get_index_am_oid(spec->method ? spec->method : "btree", true);
	wanted->predicate =
		dql_analyze(present, spec->predicate ? m->write_expr(spec->predicate) : NULL, BOOLOID, -1);
	foreach(lc, spec->keys)
		add_key(wanted, dql_analyze(present, m->write_expr(lfirst(lc)), InvalidOid, -1));
	foreach(lc, dql_named_properties(present->pending.table, spec->columns, spec->pos))
	{
		const DqlProperty *column = lfirst(lc);

		wanted->columns = lappend(wanted->columns, unconstify(char *, column->name));
		add_key(wanted, (DqlAnalyzed){.expr = (Node *) makeVar(1, column->number, column->type,
															   column->typmod, InvalidOid, 0)});
	}
	return wanted;
}

static bool
has_keys(const DqlPresentPart *index, const Wanted *wanted, bool any_order)
{
	ListCell *lc;

	foreach(lc, wanted->keys)
	{
		int position = foreach_current_index(lc);
		bool found = dql_is_same_key(lfirst(lc), list_nth(index->keys, position)) &&
					 bms_is_member(position, index->descending) ==
						 bms_is_member(position, wanted->spec->descending);

		for (int i = 0; any_order && !found && i < list_length(index->keys); i++)
			found = dql_is_same_key(lfirst(lc), list_nth(index->keys, i));
		if (!found)
			return false;
	}
	return true;
}

/* Does the index do the wanted one's work; or, with exactly, that and no more? */
static bool
serves(const DqlPresentPart *index, Wanted *wanted, bool exactly)
{
	const DqlIndexSpec *spec = wanted->spec;
	int spare = list_length(index->keys) - list_length(wanted->keys);

	if (!index->valid || spare < 0 || index->method != wanted->method ||
		(spec->opclass ? strcmp(spec->opclass, index->opclass) != 0
					   : !index->default_opclass && !spec->unique))
		return false;
	if ((spec->unique || exactly) && (index->unique != spec->unique || spare > 0))
		return false;
	return has_keys(index, wanted, spec->unique && !exactly) &&
		   dql_is_equivalent_value(&wanted->predicate, index->condition);
}

static DqlPresentPart *
find_index(const DqlTableSpec *table, Wanted *wanted, bool exactly)
{
	ListCell *lc;

	foreach(lc, table->present->parts)
	{
		if (((DqlPresentPart *) lfirst(lc))->keys != NIL && serves(lfirst(lc), wanted, exactly))
			return lfirst(lc);
	}
	return NULL;
}

/* Outside a migration, the one that has the spec's key serves, however its keys are worded. */
static DqlPresentPart *
listed_index(const DqlTableSpec *table, const DqlIndexSpec *spec)
{
	const DqlPart *part;

	if (spec->key == NULL || table->declaration->schema->exact)
		return NULL;
	part = dql_find_part(table->declaration->parts, spec->unique ? DQL_PART_UNIQUE : DQL_PART_INDEX,
						 dql_part_place(table), NULL, spec->key);
	return part ? dql_present_part(table->present, DQL_PART_INDEX, part->name) : NULL;
}

static DqlNaming
naming_of(const Wanted *wanted)
{
	StringInfoData words;
	ListCell *lc;

	if (wanted->spec->naming.label != NULL)
		return wanted->spec->naming;
	initStringInfo(&words);
	foreach(lc, wanted->columns)
		appendStringInfo(&words, "_%s", (char *) lfirst(lc));
	foreach(lc, wanted->spec->keys)
	{
		const DqlExpr *key = lfirst(lc);

		appendStringInfo(&words, "_%s",
						 key->kind == DQL_EXPR_CALL		? key->call->name
						 : key->kind == DQL_EXPR_COLUMN ? key->column->name
														: "expr");
	}
	return (DqlNaming){words.data + 1, "idx"};
}

static DqlPresentPart *
create_index(const DqlTableSpec *table, const Wanted *wanted)
{
	DqlMigration *m = table->declaration->schema->migration;
	DqlPresent *present = table->present;
	const DqlIndexSpec *spec = wanted->spec;
	const char *name =
		dql_choose_name(m, present->schema, present->object.name, naming_of(wanted), NIL);
	DqlPresentPart *index;
	ListCell *lc;

	dql_step(m,
			 &(DqlDdlStep){DQL_STEP_CREATE_INDEX, present->object,
						   psprintf("Create %sindex \"%s\".", spec->unique ? "unique " : "", name),
						   DQL_RISK_SCAN, present, .only = true, .spec = spec, .text = name,
						   .items = wanted->columns,
						   .subject = table->declaration->table->present->object.name});
	index = dql_add_present_part(present, DQL_PART_INDEX, name);
	foreach(lc, wanted->keys)
		index->keys = lappend(index->keys, ((DqlAnalyzed *) lfirst(lc))->expr);
	index->condition = wanted->predicate.expr;
	index->columns =
		dql_columns_read(dql_columns_read(NULL, (Node *) index->keys), index->condition);
	index->descending = bms_copy(spec->descending);
	index->unique = spec->unique;
	index->method = wanted->method;
	index->opclass = pstrdup(spec->opclass ? spec->opclass : "");
	index->default_opclass = spec->opclass == NULL;
	dql_refresh_present_keys(present);
	return index;
}

static void
note_index(DqlTableSpec *table, const Wanted *wanted, DqlPresentPart *index, bool is_new)
{
	const DqlIndexSpec *spec = wanted->spec;
	DqlObject object = {
		.type = OBJECT_INDEX, .schema = table->present->object.schema, .name = index->name};
	DqlPart *part = dql_note_part(
		table->declaration, table, spec->unique ? DQL_PART_UNIQUE : DQL_PART_INDEX, index->name,
		spec->key,
		is_new || dql_claims(table->declaration, index->name,
							 dql_usual_name(table->present->object.name, naming_of(wanted))));

	if (part == NULL)
		return;
	part->message = spec->message ? spec->message : "";
	part->detail = spec->detail ? spec->detail : "";
	if (!part->adopted)
		dql_diff_comment(table->declaration, table, object, &index->comment, spec->comment);
}

/* An index that is about to go must not be counted on, so those that are wanted as such go first.
 */
void
dql_diff_indexes(DqlTableSpec *table)
{
	List *rest = NIL;
	ListCell *lc;

	if (table->indexes == NIL)
		return;
	foreach(lc, table->indexes)
	{
		Wanted *wanted = analyze_index(table, lfirst(lc));
		DqlPresentPart *index = listed_index(table, wanted->spec);

		CHECK_FOR_INTERRUPTS();
		if (index == NULL)
			index = find_index(table, wanted, true);
		if (index != NULL)
			note_index(table, wanted, index, false);
		else
			rest = lappend(rest, wanted);
	}
	dql_remove_unwanted(table->declaration, table, DQL_PART_UNIQUE);
	dql_remove_unwanted(table->declaration, table, DQL_PART_INDEX);
	foreach(lc, rest)
	{
		DqlPresentPart *index = find_index(table, lfirst(lc), false);

		CHECK_FOR_INTERRUPTS();
		if (index == NULL && ((Wanted *) lfirst(lc))->spec->optional)
			continue;
		note_index(table, lfirst(lc), index ? index : create_index(table, lfirst(lc)),
				   index == NULL);
	}
}
