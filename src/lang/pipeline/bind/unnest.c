/*
 * unnest.c
 *	  Taking nested data apart: destructuring, narrowing and drill-down.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/rule.h"

/* The rows and the fields that a pattern has given so far. */
typedef struct Matching
{
	DqlRel *rel;
	List *fields;
} Matching;

static DqlExpr *
is_of_type(DqlExpr *value, const char *type)
{
	DqlPos pos = value->pos;

	return dql_op("=", dql_builtin(pos, "jsonb_typeof", value), dql_string(type, pos), pos);
}

/* Null unless the value is of this JSON type. */
static DqlExpr *
only(DqlExpr *value, const char *type)
{
	return dql_case(list_make1(is_of_type(value, type)), list_make1(value), NULL, value->pos);
}

/* Joins the rows of a function of the value, and returns its columns. */
static List *
join_rows(Matching *matching, DqlJoinKind kind, const char *function, DqlExpr *value, bool numbered)
{
	DqlRel *rows =
		dql_function_scan(dql_builtin(value->pos, function, value), NIL, numbered, "element");

	matching->rel = dql_join(kind, matching->rel, rows, NULL, value->pos);
	matching->rel->connected = true;
	return dql_refs(rows->columns);
}

static void
add_field(Matching *matching, DqlName name, DqlExpr *value)
{
	PlField *field = dql_pl_field(name.text, value);

	field->pos = name.pos;
	matching->fields = lappend(matching->fields, field);
}

/* The pattern matches what lies at the path within value. */
static void
match(Matching *matching, const PlPattern *pattern, DqlExpr *value, List *path)
{
	DqlPos pos = pattern->name.pos;
	List *columns;
	ListCell *lc;

	check_stack_depth();
	path = list_concat_copy(path, pattern->path);
	switch (pattern->kind)
	{
		case PL_PATTERN_FIELD:
			if (pattern->name.text != NULL)
				add_field(matching, pattern->name, dql_jsonb_path(value, path, pos));
			return;
		case PL_PATTERN_PARTS:
			break;
		case PL_PATTERN_EACH:
			value = only(path ? dql_jsonb_path(value, path, pos) : value, "array");
			value =
				linitial(join_rows(matching, DQL_JOIN_LEFT, "jsonb_array_elements", value, false));
			path = NIL;
			break;
		case PL_PATTERN_KEYS:
			value = only(path ? dql_jsonb_path(value, path, pos) : value, "object");
			columns = join_rows(matching, DQL_JOIN_LEFT, "jsonb_each", value, false);
			add_field(matching, pattern->name, linitial(columns));
			value = lsecond(columns);
			path = NIL;
			break;
	}
	foreach(lc, pattern->parts)
		match(matching, lfirst(lc), value, path);
}

static DqlExpr *
subject(const PlEnv *env, const PlRelation *relation, const PlStep *step)
{
	return dql_to_jsonb(dql_pl_expr(dql_pl_over(env, relation->fields), step->expr));
}

void
dql_pl_destructure(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	DqlExpr *value = subject(env, relation, step);
	Matching matching = {dql_pl_close(relation), NIL};

	/* Every part reads the value, which must not be computed anew each time. */
	if (value->holds & (DQL_HAS_SUBQUERY | DQL_HAS_VOLATILE | DQL_HAS_WINDOW | DQL_HAS_SET))
	{
		DqlColumn *column = dql_column("subject", value);

		matching.rel = dql_extend(matching.rel, list_make1(column));
		value = dql_ref(column, step->pos);
	}
	match(&matching, step->pattern, value, NIL);
	dql_pl_restart(relation, dql_extend(matching.rel, dql_pl_compute(matching.fields)));
	relation->fields = list_concat_copy(relation->fields, matching.fields);
}

void
dql_pl_narrow(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	DqlExpr *value = subject(env, relation, step);
	Matching matching = {dql_pl_close(relation), NIL};
	DqlExpr *array = dql_case(
		list_make2(is_of_type(value, "array"), is_of_type(value, "object")),
		list_make2(value, dql_json_array(JSONBOID, list_make1(value), step->pos)), NULL, step->pos);
	List *order = NIL;
	List *columns;
	ListCell *part;
	ListCell *field;

	/* An order lasts through a pipe, though not through the join that this one makes. */
	matching.rel = dql_pl_keep_order(matching.rel, &order);
	columns = join_rows(&matching, DQL_JOIN_INNER, "jsonb_array_elements", array, order != NIL);
	if (order != NIL)
		matching.rel = dql_order(
			matching.rel, lappend(order, dql_sort_key(lsecond(columns), false, DQL_NULLS_LARGEST)));

	match(&matching, step->pattern, linitial(columns), NIL);
	forboth(part, step->pattern->parts, field, matching.fields)
		((PlField *) lfirst(field))->named = ((PlPattern *) lfirst(part))->aliased;
	dql_pl_restart(relation, matching.rel);
	dql_pl_project(env, relation, matching.fields);
}

/* For a column of a stored rule, they are learnt by lowering the rule's source. */
static List *
members_of(const PlEnv *env, const PlField *field, DqlPos pos)
{
	const DqlHolder *holder;
	const PlField *column;
	PlTable *rule;

	check_stack_depth();
	if (field->members != NIL || field->view == NULL || !dql_is_jsonb(field->value))
		return field->members;
	holder = dql_pl_view_holder(field->view);
	if (holder == NULL)
		return NIL;

	/* The rule passed the gates when it was defined. */
	rule = dql_pl_rule(env, dql_pl_load(env->context->lowering, holder), pos);
	rule->env.context->gates.open[DQL_GATE_UNBOUNDED] = true;
	column = dql_pl_named_field(dql_pl_read(env, rule, NULL, pos)->fields, field->view_column, pos);
	return column != NULL ? members_of(env, column, pos) : NIL;
}

/* The members have the types that they had before they were gathered. */
static PlRelation *
rows_of(const PlField *tree, const List *members, DqlPos pos)
{
	List *record = NIL;
	PlRelation *rows;
	ListCell *lm;
	ListCell *lf;

	foreach(lm, members)
	{
		const PlField *member = lfirst(lm);
		const DqlExpr *value = dql_settle(member->value);

		if (member->name[0] == '\0')
			dql_error(pos, "validation/tree", errmsg("an empty key cannot name a column"));
		dql_check_name_length(member->name, pos);
		record = lappend(record, dql_typed_column(member->name, value->type, value->typmod));
	}

	rows = dql_pl_relation(dql_function_scan(dql_builtin(pos, "jsonb_to_recordset", tree->value),
											 record, false, tree->name));
	forboth(lm, members, lf, rows->fields)
	{
		const PlField *member = lfirst(lm);
		PlField *field = lfirst(lf);

		field->qualifiers = dql_list(tree->name);
		field->members = member->members;
		field->view = member->view;
		field->view_column = member->view_column;
	}
	return rows;
}

void
dql_pl_drill(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	PlField *tree = dql_pl_get_field(relation->fields, step->expr);
	List *members = members_of(env, tree, step->expr->pos);

	if (members == NIL)
		dql_error(step->expr->pos, "validation/tree",
				  errmsg("column \"%s\" is not a tree group of records", tree->name),
				  errhint("Take other JSON apart with \"~=\", or with |> .%s{...}.", tree->name));

	dql_pl_close(relation);
	relation->fields = list_delete_ptr(list_copy(relation->fields), tree);
	dql_pl_attach(env, relation, rows_of(tree, members, step->expr->pos), step->source);
	dql_pl_close(relation);
}
