/*
 * relation.c
 *	  The relation so far: where its conditions go, closing its join, and projecting.
 *
 * A filter may belong in the ON of an earlier source, so a run of sources and
 * filters becomes IR only when another kind of step closes it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/relation.h"

/* With a field for each column. */
PlRelation *
dql_pl_relation(DqlRel *rel)
{
	PlRelation *relation = palloc0(sizeof(PlRelation));
	ListCell *lc;

	foreach(lc, rel->columns)
	{
		DqlColumn *column = lfirst(lc);

		relation->fields =
			lappend(relation->fields, dql_pl_field(column->name, dql_ref(column, rel->pos)));
	}
	dql_pl_restart(relation, rel);
	return relation;
}

/* Makes rel the one source.  It must have the columns that the fields read. */
void
dql_pl_restart(PlRelation *relation, DqlRel *rel)
{
	PlJoined *source = palloc0(sizeof(PlJoined));

	source->rel = rel;
	source->pos = rel->pos;
	relation->sources = list_make1(source);
	relation->filters = NIL;
	relation->left_width = 0;
}

static DqlJoinKind
join_kind(const List *sources, int index)
{
	bool optional = ((PlJoined *) list_nth(sources, index))->optional;

	for (int i = 0; i < index; i++)
	{
		if (!((PlJoined *) list_nth(sources, i))->optional)
			return optional ? DQL_JOIN_LEFT : DQL_JOIN_INNER;
	}
	return optional ? DQL_JOIN_FULL : DQL_JOIN_RIGHT;
}

/* Is the last source joined by a right or a full join? */
bool
dql_pl_pads_left(const PlRelation *relation)
{
	int last = list_length(relation->sources) - 1;
	DqlJoinKind kind = join_kind(relation->sources, last);

	return last > 0 && (kind == DQL_JOIN_RIGHT || kind == DQL_JOIN_FULL);
}

static DqlExpr *
all_of(const List *conditions)
{
	return conditions != NIL ? dql_and(conditions) : NULL;
}

/* What is closed is one source to the cartesian gate, which looks through joins and filters. */
static DqlRel *
sealed(DqlRel *rel)
{
	const DqlRel *inner = rel;

	while (inner->kind == DQL_REL_FILTER)
		inner = inner->input;
	return inner->kind == DQL_REL_JOIN ? dql_project(rel, rel->columns) : rel;
}

DqlRel *
dql_pl_close(PlRelation *relation)
{
	DqlRel *rel = ((PlJoined *) linitial(relation->sources))->rel;
	ListCell *lc;

	if (list_length(relation->sources) > 1)
		rel = sealed(rel);
	for_each_from(lc, relation->sources, 1)
	{
		const PlJoined *source = lfirst(lc);

		rel = dql_join(join_kind(relation->sources, foreach_current_index(lc)), rel,
					   sealed(source->rel), all_of(source->conditions), source->pos);
	}
	rel = dql_filter(rel, all_of(relation->filters));
	dql_pl_restart(relation, rel);
	return rel;
}

/* Closes it so that no later filter passes for one of the join's conditions. */
void
dql_pl_seal(PlRelation *relation)
{
	dql_pl_restart(relation, sealed(dql_pl_close(relation)));
}

/* A merged column is read only through the left one's field, so it counts for nothing. */
int
dql_pl_count_sources(const List *sources, const List *columns)
{
	int count = 0;
	ListCell *lc;

	foreach(lc, sources)
	{
		const PlJoined *source = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		count +=
			dql_reads_any(source->merged ? list_difference_ptr(columns, source->merged) : columns,
						  source->rel->columns);
	}
	return count;
}

/* In the ON of the last source it mentions if it mentions two, and else in WHERE. */
void
dql_pl_add_condition(PlRelation *relation, DqlExpr *condition)
{
	List *columns;

	/* A window sees the rows that reach it, whatever follows. */
	if (condition->holds & DQL_HAS_WINDOW)
	{
		dql_pl_restart(relation, dql_filter(dql_pl_close(relation), condition));
		return;
	}

	columns = list_length(relation->sources) > 1 ? dql_expr_columns(NIL, condition) : NIL;
	if (dql_pl_count_sources(relation->sources, columns) < 2)
	{
		relation->filters = lappend(relation->filters, condition);
		return;
	}
	for (int i = list_length(relation->sources) - 1;; i--)
	{
		PlJoined *source = list_nth(relation->sources, i);

		if (dql_reads_any(columns, source->rel->columns))
		{
			source->conditions = lappend(source->conditions, condition);
			return;
		}
	}
}

/* Returns a new column for each field, which is replaced by one that reads it. */
List *
dql_pl_compute(List *fields)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(lc));
		DqlColumn *column = dql_column(field->name, field->value);

		field->untyped |= field->value->type == UNKNOWNOID && column->type == TEXTOID;
		field->named = false;
		field->value = dql_ref(column, field->pos);
		lfirst(lc) = field;
		columns = lappend(columns, column);
	}
	return columns;
}

static bool
is_projection_of(const DqlRel *rel, const List *fields)
{
	ListCell *lf;
	ListCell *lc;

	forboth(lf, fields, lc, rel->columns)
	{
		const PlField *field = lfirst(lf);
		const DqlColumn *column = lfirst(lc);

		if (field->value->kind != DQL_EXPR_COLUMN || field->value->column != column ||
			field->named || strcmp(field->name, column->name) != 0)
			return false;
	}
	return list_length(fields) == list_length(rel->columns);
}

/* Before a write every column stays, so that the rows can still be found. */
static DqlRel *
extend_marked(DqlRel *rel, List *fields)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, fields)
	{
		List *one = list_make1(lfirst(lc));

		if (((PlField *) lfirst(lc))->value->kind == DQL_EXPR_COLUMN)
			continue;
		columns = list_concat(columns, dql_pl_compute(one));
		lfirst(lc) = linitial(one);
	}
	return columns != NIL ? dql_extend(rel, columns) : rel;
}

/* Closes the relation and gives it these fields, with unique names, as its columns. */
DqlRel *
dql_pl_project(const PlEnv *env, PlRelation *relation, List *fields)
{
	DqlRel *rel = dql_pl_close(relation);

	fields = dql_pl_unique(fields);
	if (relation->target != NULL)
		rel = extend_marked(rel, fields);
	else if ((rel->gates == NULL && rel->kind != DQL_REL_SETOP) || !is_projection_of(rel, fields))
	{
		rel = dql_project(rel, dql_pl_compute(fields));
		rel->gates = &env->context->gates;
	}
	relation->fields = fields;
	dql_pl_restart(relation, rel);
	return rel;
}

/* The relation as IR whose columns are just its fields. */
DqlRel *
dql_pl_finish(const PlEnv *env, PlRelation *relation)
{
	return dql_pl_project(env, relation, relation->fields);
}

/* The same, for a relation whose columns' names users will see. */
DqlRel *
dql_pl_result(const PlEnv *env, PlRelation *relation)
{
	DqlRel *rel = dql_pl_finish(env, relation);
	ListCell *lc;

	foreach(lc, relation->fields)
		dql_check_name_length(((PlField *) lfirst(lc))->name, ((PlField *) lfirst(lc))->pos);
	return rel;
}

/* Strings and nulls that have met no type yet take this one. */
DqlExpr *
dql_pl_value_as(const PlField *field, Oid type)
{
	if (!field->untyped || type == TEXTOID || type == UNKNOWNOID)
		return field->value;
	return dql_cast(field->value, getBaseType(type), -1, field->pos);
}

/* The fields, where each that has no type yet takes that of the other in its position. */
List *
dql_pl_typed_like(const List *fields, const List *others)
{
	List *typed = NIL;
	ListCell *own;
	ListCell *other;

	forboth(own, fields, other, others)
	{
		PlField *field = dql_pl_copy_field(lfirst(own));

		field->value = dql_pl_value_as(field, ((PlField *) lfirst(other))->value->type);
		field->untyped &= field->value->type == TEXTOID;
		typed = lappend(typed, field);
	}
	return typed;
}

/*
 * If the relation is still an anonymous table, builds it again with these types,
 * one for each field, for the columns of only strings, nulls and parameters.
 */
void
dql_pl_retype(PlRelation *relation, const List *types)
{
	const DqlRel *old = ((PlJoined *) linitial(relation->sources))->rel;
	List *names = NIL;
	List *rows = NIL;
	DqlRel *rel;
	ListCell *lc;

	if (relation->cells == NIL)
		return;

	foreach(lc, relation->cells)
	{
		List *row = list_copy(lfirst(lc));
		ListCell *cell;
		ListCell *type;

		CHECK_FOR_INTERRUPTS();
		forboth(cell, row, type, types)
		{
			if (((PlField *) list_nth(relation->fields, foreach_current_index(cell)))->untyped)
				lfirst(cell) = dql_adapt(lfirst(cell), lfirst_oid(type));
		}
		rows = lappend(rows, row);
	}
	foreach(lc, old->columns)
		names = lappend(names, unconstify(char *, ((DqlColumn *) lfirst(lc))->name));
	rel = dql_values(names, rows, old->alias, old->pos);

	relation->fields = list_copy(relation->fields);
	foreach(lc, relation->fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(lc));

		field->value = dql_ref(list_nth(rel->columns, foreach_current_index(lc)), field->pos);
		field->untyped = false;
		lfirst(lc) = field;
	}
	relation->cells = rows;
	dql_pl_restart(relation, rel);
}

/* Adds a column for each key of rel's order, and sets *keys to the order over those. */
DqlRel *
dql_pl_keep_order(DqlRel *rel, List **keys)
{
	List *columns = NIL;
	ListCell *lc;

	*keys = NIL;
	foreach(lc, rel->order)
	{
		const DqlSortKey *key = lfirst(lc);
		DqlColumn *column = dql_column("sort_key", key->expr);

		columns = lappend(columns, column);
		*keys =
			lappend(*keys, dql_sort_key(dql_ref(column, rel->pos), key->descending, key->nulls));
	}
	return columns != NIL ? dql_extend(rel, columns) : rel;
}
