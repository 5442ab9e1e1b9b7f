/*
 * write.c
 *	  insert!, update!, delete! and keep!, and the shapes that can lead to them.
 *
 * Where SQL allows, the pipeline's filters and joins go into the statement
 * itself.  Otherwise the pipeline picks rows, and a second scan of the table
 * finds them again by their identity.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class_d.h"
#include "miscadmin.h"

#include "dql/ir/follow.h"
#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/write.h"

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

	if (write == NULL || write->kind == PL_STEP_INSERT)
		marked = NULL;
	refuse_strays(statement->mentions, write != NULL ? write->source : NULL, marked);
	if (marked != NULL)
		check_shape(list_concat_copy(marked->steps, between), write);
	else if (write != NULL && write->kind != PL_STEP_INSERT)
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

static bool
has_usable_key(const DqlTable *table)
{
	return table->key != NIL && !table->inherited;
}

static DqlRel *
scan_target(const DqlTable *table, const char *alias, DqlPos pos)
{
	DqlRel *scan = dql_scan(table, alias, pos);

	if (!has_usable_key(table) &&
		(table->kind == RELKIND_RELATION || table->kind == RELKIND_PARTITIONED_TABLE))
	{
		dql_scan_system_column(scan, TableOidAttributeNumber);
		dql_scan_system_column(scan, SelfItemPointerAttributeNumber);
	}
	return scan;
}

/* The key, or else tableoid and ctid; NIL for a view or a foreign table. */
static List *
identity_of(const DqlRel *scan)
{
	if (has_usable_key(scan->table))
		return dql_property_refs(scan, scan->table->key, scan->pos);
	return dql_refs(list_copy_tail(scan->columns, list_length(scan->table->properties)));
}

PlRelation *
dql_pl_open_marked(const PlEnv *env, const PlSource *source)
{
	const DqlTable *table = written_table(env, &source->ref);
	PlRelation *relation = dql_pl_relation(scan_target(table, source->alias, source->pos));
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
	return relation;
}

static DqlAssignment *
assign(const DqlProperty *property, const PlField *field)
{
	return dql_assignment(property,
						  dql_from_jsonb(dql_pl_value_as(field, property->type), property->type));
}

static DqlRel *
insert(PlRelation *relation, const DqlTable *table, DqlPos pos)
{
	List *properties = NIL;
	List *types = NIL;
	List *assignments = NIL;
	ListCell *lf;
	ListCell *lp;

	foreach(lf, dql_pl_unique(relation->fields))
	{
		const PlField *field = lfirst(lf);
		DqlProperty *property = dql_property_get(table, (DqlName){field->name, field->pos}, NULL);

		properties = lappend(properties, property);
		types = lappend_oid(types, property->type);
	}
	dql_pl_retype(relation, types);
	forboth(lf, relation->fields, lp, properties)
		assignments = lappend(assignments, assign(lfirst(lp), lfirst(lf)));
	return dql_insert(dql_scan(table, NULL, pos), dql_pl_close(relation), assignments, NULL, NIL);
}

/* Is there a limit on the way down to the target? */
static bool
is_limited(const DqlRel *rel, const DqlRel *target)
{
	check_stack_depth();
	if (rel == NULL || !dql_reads_any(target->columns, rel->columns))
		return false;
	return rel->kind == DQL_REL_LIMIT || is_limited(rel->input, target) ||
		   is_limited(rel->right, target);
}

/*
 * Can the way down to the target be one SELECT, which can lock or change its rows?
 * Not with a window, or with a volatile value that a later step, in read, uses again.
 */
static bool
is_flat(const DqlRel *rel, const DqlRel *target, List *read)
{
	ListCell *lc;

	check_stack_depth();
	if (rel == NULL || !dql_reads_any(target->columns, rel->columns))
		return true;
	foreach(lc, rel->computed)
	{
		int holds = ((DqlColumn *) lfirst(lc))->expr->holds;

		if ((holds & (DQL_HAS_WINDOW | DQL_HAS_SET)) ||
			((holds & DQL_HAS_VOLATILE) && list_member_ptr(read, lfirst(lc))))
			return false;
	}
	foreach(lc, dql_rel_exprs(rel))
		read = dql_expr_columns(read, lfirst(lc));
	return is_flat(rel->input, target, list_copy(read)) && is_flat(rel->right, target, read);
}

/* The columns that more than one of the values reads. */
static List *
read_twice(const List *values)
{
	List *once = NIL;
	List *twice = NIL;
	ListCell *lc;

	foreach(lc, values)
	{
		List *read = dql_expr_columns(NIL, lfirst(lc));

		twice = list_concat(twice, list_difference_ptr(read, list_difference_ptr(read, once)));
		once = list_concat(once, read);
	}
	return twice;
}

/* The rows that a pipeline gives, and a second scan in which to find them. */
typedef struct Picked
{
	DqlRel *target;
	DqlRel *rows;
	DqlExpr *condition; /* that a row of each is the same row */
	List *values;		/* the extra columns of rows */
} Picked;

/*
 * Equal rows of a view fare alike unless there is a limit, so there the whole row
 * will do as an identity.  A limit must pick its rows once, however it is joined.
 * New values are computed from locked rows, so that no concurrent change is lost.
 */
static Picked
pick(DqlRel *rel, DqlRel *scan, const List *values, DqlPos pos)
{
	Picked picked = {scan_target(scan->table, NULL, pos)};
	bool limited = is_limited(rel, scan);
	bool whole = identity_of(scan) == NIL;
	bool locked = (limited || values != NIL) && !whole && is_flat(rel, scan, read_twice(values));
	List *ours = whole ? dql_refs(picked.target->columns) : identity_of(picked.target);
	List *columns = NIL;
	List *terms = NIL;
	ListCell *a;
	ListCell *b;

	if (whole && limited)
		dql_error(pos, "limitation/not_supported",
				  errmsg("cannot pick rows of \"%s\" by a limit", scan->table->name),
				  errhint("The rows of a view or a foreign table have no identity."));

	foreach(a, list_concat(whole ? dql_refs(scan->columns) : identity_of(scan), values))
	{
		DqlExpr *value = lfirst(a);

		columns =
			lappend(columns, dql_column(value->column ? value->column->name : "value", value));
	}
	picked.rows = dql_unordered(dql_project(locked ? dql_lock(rel, scan, !limited) : rel, columns));
	if (limited || locked)
	{
		DqlCte *cte = dql_cte("picked", picked.rows);

		cte->materialized = true;
		picked.rows = dql_cte_scan(cte, NULL, pos);
	}

	picked.values = dql_refs(picked.rows->columns);
	forboth(a, ours, b, picked.values)
		terms = lappend(terms,
						whole ? dql_same(lfirst(a), lfirst(b), pos)
							  : dql_keys_equal(list_make1(lfirst(a)), list_make1(lfirst(b)), pos));
	picked.condition = dql_and(terms);
	picked.values = list_copy_tail(picked.values, list_length(ours));
	return picked;
}

static DqlRel *
update(PlRelation *relation, DqlPos pos)
{
	DqlRel *rel = dql_pl_close(relation);
	List *assignments = NIL;
	List *values = NIL;
	Picked picked;
	ListCell *la;
	ListCell *lv;

	foreach(lv, relation->fields)
	{
		const PlField *field = lfirst(lv);

		if (!field->covered)
			continue;
		assignments = lappend(assignments, assign(field->property, field));
		values = lappend(values, ((DqlAssignment *) llast(assignments))->value);
	}
	if (dql_is_writable(rel, relation->target) &&
		is_flat(rel, relation->target, read_twice(values)))
		return dql_update(relation->target, rel, assignments, NIL);

	picked = pick(rel, relation->target, values, pos);
	forboth(la, assignments, lv, picked.values)
		lfirst(la) = dql_assignment(((DqlAssignment *) lfirst(la))->property, lfirst(lv));
	return dql_update(picked.target,
					  dql_join(DQL_JOIN_INNER, picked.target, picked.rows, picked.condition, pos),
					  assignments, NIL);
}

/* The pipeline's condition on its target, or NULL if it does more than filter it. */
static DqlExpr *
sole_condition(const DqlRel *rel, const DqlRel *target)
{
	List *conditions = NIL;

	for (; rel != target; rel = rel->input)
	{
		if (rel->kind == DQL_REL_FILTER)
			conditions = lcons(rel->expr, conditions);
		else if (rel->kind != DQL_REL_ORDER &&
				 (rel->kind != DQL_REL_PROJECT || rel->computed != NIL))
			return NULL;
	}
	return dql_and(conditions);
}

static DqlRel *
delete_rows(PlRelation *relation, bool keep, DqlPos pos)
{
	DqlRel *rel = dql_pl_close(relation);
	DqlRel *target = relation->target;
	DqlExpr *kept = keep ? sole_condition(rel, target) : NULL;
	Picked picked;

	if (kept != NULL)
		return dql_delete(target, dql_filter(target, dql_test(DQL_IS_NOT_TRUE, kept)), NIL);
	if (!keep && dql_is_writable(rel, target))
		return dql_delete(target, rel, NIL);

	picked = pick(rel, target, NIL, pos);
	return dql_delete(picked.target,
					  dql_join(keep ? DQL_JOIN_ANTI : DQL_JOIN_SEMI, picked.target, picked.rows,
							   picked.condition, pos),
					  NIL);
}

void
dql_pl_write(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	PlLowering *lowering = env->context->lowering;
	const DqlTable *table = written_table(env, &step->source->ref);
	PlRelation *result = dql_pl_relation(dql_unit());
	PlField *count;
	DqlRel *write;

	if (relation->target != NULL && relation->target->table->oid != table->oid)
		dql_error(step->source->pos, "validation/dml/marker",
				  errmsg("\"%s\" is marked, but the write is to \"%s\"",
						 relation->target->table->name, table->name));

	if (step->kind == PL_STEP_INSERT)
		write = insert(relation, table, step->source->pos);
	else if (step->kind == PL_STEP_UPDATE)
		write = update(relation, step->pos);
	else
		write = delete_rows(relation, step->kind == PL_STEP_KEEP, step->pos);

	dql_pl_act_forks(lowering);
	count = dql_pl_field("affected_rows", dql_act_write(lowering->c, write));
	dql_pl_project(env, result, list_make1(count));
	*relation = (PlRelation){.keeps_order = true};
	dql_pl_attach(env, relation, result, step->source);
}
