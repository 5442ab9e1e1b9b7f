/*
 * write.c
 *	  insert!, upsert!, update!, delete! and keep!, and the shapes that can lead to them.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/write.h"
#include "dql/runtime/returned.h"
#include "dql/sema/write.h"

/* Of the first mention of this kind that is not the one allowed, which may be NULL. */
static const PlRef *
stray(const List *mentions, PlMentionKind kind, const PlSource *allowed)
{
	ListCell *lc;

	foreach(lc, mentions)
	{
		const PlMention *mention = lfirst(lc);

		if (mention->kind == kind &&
			(allowed == NULL || mention->ref->name.pos.offset != allowed->ref.name.pos.offset))
			return mention->ref;
	}
	return NULL;
}

static void
refuse_strays(const List *mentions, const PlSource *written, const PlSource *marked)
{
	const PlRef *ref = stray(mentions, PL_MENTION_WRITE, written);

	if (ref != NULL)
		dql_error(
			ref->name.pos, "validation/dml/shape",
			errmsg("cannot write to \"%s\" here", ref->name.text),
			errhint(
				"A statement has at most one write, in its own pipeline. A \";\" directly before a source is a union, and ends no statement."));
	ref = stray(mentions, PL_MENTION_MARKER, marked);
	if (ref != NULL)
		dql_error(
			ref->name.pos, "validation/dml/marker",
			errmsg("\"%s\" cannot be marked with \"!!\" here", ref->name.text),
			errhint("The mark goes once on the table that update!, delete! or keep! changes."));
}

void
dql_pl_refuse_writes(const List *mentions)
{
	refuse_strays(mentions, NULL, NULL);
}

static bool
inserts(const PlStep *write)
{
	return write->kind == PL_STEP_INSERT || write->kind == PL_STEP_UPSERT;
}

static bool
only_picks_rows(const PlStep *step)
{
	return dql_pl_is_join(step) || dql_pl_is_fork(step) || step->kind == PL_STEP_FILTER ||
		   step->kind == PL_STEP_USING || step->kind == PL_STEP_ORDER ||
		   step->kind == PL_STEP_LIMIT || step->kind == PL_STEP_OFFSET;
}

static void
check_shape(const List *steps, const PlStep *write)
{
	bool covers = false;
	ListCell *lc;

	foreach(lc, steps)
	{
		const PlStep *step = lfirst(lc);
		bool is_cover = step->kind == PL_STEP_COVER || step->kind == PL_STEP_MAP_COVER;

		covers |= is_cover;
		if (!only_picks_rows(step) && !(is_cover && write->kind == PL_STEP_UPDATE))
			dql_error(
				step->pos, "validation/dml/shape",
				errmsg("this step cannot stand between \"!!\" and the write"),
				errhint("Only filters, joins, orders and limits can, and covers before update!."));
	}
	if (write->kind == PL_STEP_UPDATE && !covers)
		dql_error(write->pos, "validation/dml/shape", errmsg("update! has no new values"),
				  errhint("Give them with a cover, as in |> $$(qty + 1 as qty)."));
}

void
dql_pl_check_writes(const PlStatement *statement)
{
	const PlPipeline *pipeline = statement->query->pipeline;
	const PlSource *marked = pipeline->source->marked ? pipeline->source : NULL;
	const PlStep *write = NULL;
	List *between = NIL;
	ListCell *lc;

	foreach(lc, pipeline->steps)
	{
		const PlStep *step = lfirst(lc);

		if (dql_pl_is_write(step))
		{
			write = step;
			break;
		}
		if (marked != NULL)
			between = lappend(between, lfirst(lc));
		else if (dql_pl_is_join(step) && step->source->marked)
			marked = step->source;
	}

	if (write == NULL || inserts(write))
		marked = NULL;
	refuse_strays(statement->mentions, write != NULL ? write->source : NULL, marked);
	if (marked != NULL)
		check_shape(list_concat_copy(marked->steps, between), write);
	else if (write != NULL && !inserts(write))
		dql_error(write->pos, "validation/dml/marker", errmsg("no source is marked for this write"),
				  errhint("Mark the table whose rows change, as in %s!!(*).",
						  write->source->ref.name.text));
}

static const DqlTable *
written_table(const PlEnv *env, const PlRef *ref)
{
	PlFound found = dql_pl_find_table(env->context, ref);

	if (found.definition != NULL || ref->binding != NULL ||
		(found.table == NULL && dql_pl_foreign_rule(env->context, ref) != NULL))
		dql_error(ref->name.pos, "validation/dml/shape",
				  errmsg("cannot write to \"%s\", which exists only in this text", ref->name.text));
	if (found.table == NULL)
		dql_pl_no_table(env, ref);
	return found.table;
}

PlRelation *
dql_pl_open_marked(const PlEnv *env, const PlSource *source)
{
	const DqlTable *table = written_table(env, &source->ref);
	PlRelation *relation = dql_pl_relation(dql_write_target(table, source->alias, source->pos));
	PlJoined *joined = linitial(relation->sources);
	ListCell *field;
	ListCell *property;

	relation->target = joined->rel;
	joined->name = table->name;
	joined->table = table;
	relation->fields =
		dql_pl_qualify(list_truncate(relation->fields, list_length(table->properties)),
					   dql_list(source->alias != NULL ? source->alias : table->name));
	forboth(field, relation->fields, property, table->properties)
		((PlField *) lfirst(field))->property = lfirst(property);
	dql_pl_note_origins(relation->fields, table);
	return relation;
}

static void
write_field(DqlWrite *write, const DqlProperty *property, const PlField *field)
{
	dql_write_column(write, property,
					 dql_from_jsonb(dql_pl_value_as(field, property->type), property->type),
					 field->pos, NULL);
}

static DqlRel *
insert(DqlWrite *write, PlRelation *relation, const PlStep *step)
{
	const DqlTable *table = write->target->table;
	List *properties = NIL;
	List *types = NIL;
	ListCell *lc;
	ListCell *lp;

	foreach(lc, dql_pl_unique(relation->fields))
	{
		const PlField *field = lfirst(lc);
		DqlProperty *property = dql_property_get(table, (DqlName){field->name, field->pos}, NULL);

		properties = lappend(properties, property);
		types = lappend_oid(types, property->type);
	}
	dql_pl_retype(relation, types);
	forboth(lc, relation->fields, lp, properties)
		write_field(write, lfirst(lp), lfirst(lc));

	foreach(lc, step->items)
	{
		DqlName name = dql_ast_name(((PlItem *) lfirst(lc))->expr);

		dql_write_clash_on(write, dql_property_get(table, name, NULL), name.pos);
	}
	if (step->kind == PL_STEP_UPSERT)
		write->on_clash = DQL_CLASH_UPDATE;
	else if (step->items != NIL)
		write->on_clash = DQL_CLASH_SKIP;
	write->rows = dql_pl_close(relation);
	return dql_build_insert(write);
}

static DqlRel *
build_write(PlRelation *relation, const DqlTable *table, const PlStep *step)
{
	DqlWrite write = {inserts(step) ? dql_write_target(table, NULL, step->source->pos)
									: relation->target};
	ListCell *lc;

	if (write.target == NULL)
		elog(ERROR, "a write has no marked source");
	if (step->returning)
		write.returning = list_copy_head(write.target->columns, list_length(table->properties));
	if (inserts(step))
		return insert(&write, relation, step);

	write.rows = dql_pl_close(relation);
	if (step->kind != PL_STEP_UPDATE)
		return step->kind == PL_STEP_KEEP ? dql_build_keep(&write) : dql_build_delete(&write);
	foreach(lc, relation->fields)
	{
		const PlField *field = lfirst(lc);

		if (field->covered)
			write_field(&write, field->property, field);
	}
	return dql_build_update(&write);
}

static bool
only_reshapes(const List *steps, int after)
{
	ListCell *lc;

	foreach(lc, steps)
	{
		const PlStep *step = lfirst(lc);

		if (step->pos.offset > after && step->kind != PL_STEP_FILTER &&
			step->kind != PL_STEP_ORDER && step->kind != PL_STEP_LIMIT &&
			step->kind != PL_STEP_OFFSET &&
			(step->kind < PL_STEP_PROJECT || step->kind > PL_STEP_GROUP))
			return false;
	}
	return true;
}

/*
 * Can the steps after the write be part of its own SQL statement?  Not if they read a table,
 * which must show the write's effect, or if they fork or drop the rows, as ^ does.
 */
static bool
finishes_in_one_statement(const PlStatement *statement, const PlStep *write)
{
	ListCell *lc;

	foreach(lc, statement->mentions)
	{
		const PlMention *mention = lfirst(lc);

		if (mention->ref->name.pos.offset > write->pos.offset &&
			(mention->kind == PL_MENTION_TABLE || mention->kind == PL_MENTION_RULE_CALL ||
			 mention->kind == PL_MENTION_BARE_ARGUMENT))
			return false;
	}
	return only_reshapes(write->source->steps, write->pos.offset) &&
		   only_reshapes(statement->query->pipeline->steps, write->pos.offset);
}

/* What the steps after a write start from. */
static PlRelation *
outcome(const PlEnv *env, DqlRel *write, const DqlTable *table, const PlStep *step)
{
	PlLowering *lowering = env->context->lowering;
	PlRelation *result;

	if (!step->returning)
	{
		result = dql_pl_relation(dql_unit());
		dql_pl_project(
			env, result,
			list_make1(dql_pl_field("affected_rows", dql_act_write(lowering->c, write))));
		return result;
	}

	if (!finishes_in_one_statement(lowering->statement, step))
		write = dql_act_returning(lowering->c, write, table->name);
	result = dql_pl_relation(write);
	result->fields = dql_pl_qualify(result->fields, dql_list(table->name));
	dql_pl_note_origins(result->fields, table);
	return result;
}

void
dql_pl_write(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const DqlTable *table = written_table(env, &step->source->ref);
	DqlRel *write;

	if (relation->target != NULL && relation->target->table->oid != table->oid)
		dql_error(step->source->pos, "validation/dml/marker",
				  errmsg("\"%s\" is marked, but the write is to \"%s\"",
						 relation->target->table->name, table->name));

	write = build_write(relation, table, step);
	dql_pl_act_forks(env->context->lowering);
	*relation = (PlRelation){.keeps_order = true};
	dql_pl_attach(env, relation, outcome(env, write, table, step), step->source);
}
