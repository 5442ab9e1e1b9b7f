/*
 * result.c
 *	  A body's rows as the columns of its declared type, and those as a value again.
 */
#include "postgres.h"

#include "dql/ir/passes.h"
#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/query.h"
#include "dql/syntax/names.h"

/* As declared, but a query with no body gives a Set, and a List or Set under across is tagged. */
DeclType *
dql_decl_result_type(const DeclEnv *env)
{
	DeclType *type = dql_decl_resolve_result(env, env->item->result);

	if (env->item->body == NULL && type->sort != DECL_SORT_LIST)
	{
		DeclType *element = type;

		type = dql_decl_list_type(element, env->item->result->pos);
		type->tagged = element->tagged;
		type->set = true;
	}
	if (env->across && type->sort == DECL_SORT_LIST && !type->map &&
		!dql_decl_has_attribute(env->item, "strict", NULL))
		type->tagged = true;
	return type;
}

static const DeclType *
element_of(const DeclType *type)
{
	return type->sort == DECL_SORT_LIST ? type->element : type;
}

/* A struct with a field for each column that a type spreads into. */
static DeclType *
columns_of(const DeclType *type)
{
	List *fields = NIL;
	ListCell *cell;

	if (type->sort == DECL_SORT_STRUCT)
		return dql_decl_struct_type(list_copy(type->labels), list_copy(type->fields));
	if (type->sort != DECL_SORT_ENTITY)
		return dql_decl_struct_type(list_make1("value"), dql_list(type));
	foreach(cell, type->table->properties)
		fields = lappend(fields, dql_decl_sql_type(((DqlProperty *) lfirst(cell))->type));
	return dql_decl_struct_type(dql_property_names(type->table->properties), fields);
}

/* What one row of a result is. */
DeclType *
dql_decl_result_row(const DeclType *type)
{
	DeclType *row;

	if (!type->tagged)
		return unconstify(DeclType *, element_of(type));
	row = columns_of(element_of(type));
	row->labels = lappend(row->labels, "truth");
	row->fields = lappend(row->fields, dql_decl_sql_type(dql_truth_type()));
	return row;
}

static List *
named_columns(const List *labels, const List *exprs, DqlPos pos)
{
	List *columns = NIL;
	ListCell *label;
	ListCell *cell;

	forboth(label, labels, cell, exprs)
	{
		dql_check_name_length(lfirst(label), pos);
		columns = lappend(columns, dql_column(lfirst(label), lfirst(cell)));
	}
	return columns;
}

static bool
has_exactly_one_row(const DqlRel *rel)
{
	if (!dql_at_most_one_row(rel))
		return false;
	while (rel->kind == DQL_REL_PROJECT || rel->kind == DQL_REL_ORDER ||
		   (rel->kind == DQL_REL_JOIN && rel->variant == DQL_JOIN_LEFT))
		rel = rel->input;
	return rel->kind == DQL_REL_UNIT || (rel->kind == DQL_REL_GROUP && rel->exprs == NIL);
}

/* With no row, a Bool is false and a Truth4 is can. */
static DqlRel *
default_truth(DqlRel *rel, const DeclType *type, DqlPos pos)
{
	DqlExpr *nothing = type->oid == BOOLOID ? dql_bool(false) : dql_truth_const(DQL_TRUTH_CAN);
	DqlExpr *value =
		dql_choice(DQL_COALESCE, dql_list(dql_ref(linitial(rel->columns), pos), nothing), pos);

	return dql_project(dql_join(DQL_JOIN_LEFT, dql_unit(), rel, NULL, pos),
					   list_make1(dql_column("value", value)));
}

/* A single entity or struct that is None is no row, though it still counts as one of two. */
static void
drop_none(DeclRows *rows, const char *query, DqlPos pos)
{
	DqlExpr *present = dql_decl_present(rows->value);
	DqlRel *rel = dql_decl_rel(rows->scope);

	if (present == NULL)
		return;
	if (!dql_at_most_one_row(rel))
		rel = dql_filter(rel, dql_decl_at_most_one(NIL, query, pos));
	rows->scope->rel = dql_filter(rel, present);
	rows->scope->conditions = NIL;
}

static void
check_tag_label(const List *labels, DqlPos pos)
{
	for (int i = 0; i < list_length(labels) - 1; i++)
		if (strcmp(list_nth(labels, i), "truth") == 0)
			dql_error(pos, "validation/duplicate",
					  errmsg("a tagged row cannot have a column \"truth\" of its own"),
					  errhint("Give it another label, or drop the tag with #[strict]."));
}

DeclResult
dql_decl_result(const DeclEnv *env)
{
	const DeclItem *item = env->item;
	DeclResult result = {.type = dql_decl_result_type(env)};
	const DeclType *type = result.type;
	const DeclType *element = element_of(type);
	List *labels = columns_of(type->tagged ? dql_decl_result_row(type) : element)->labels;
	bool many = type->sort == DECL_SORT_LIST;
	DeclWanted wanted = {.tagged = type->tagged && !dql_decl_has_attribute(item, "strict", NULL),
						 .set = type->set,
						 .map = type->map,
						 .element = many ? element : NULL};
	DeclRows rows;
	DqlPos pos;
	List *exprs;

	if (type->tagged)
		check_tag_label(labels, item->result->pos);
	if (item->body == NULL)
		return (DeclResult){dql_decl_listing(env, type), type};

	pos = item->body->projection ? item->body->projection->pos : item->body->pos;
	rows = dql_decl_body(env, item->body, wanted);
	exprs = dql_decl_spread(rows.scope, rows.value, element, pos);
	if (type->tagged && rows.disputed)
		exprs = lappend(exprs, dql_truth_value(dql_evidence(dql_bool(true), rows.disputed)));
	else if (type->tagged)
		exprs = lappend(exprs, dql_truth_const(DQL_TRUTH_IS));
	if (!many && element->sort != DECL_SORT_SCALAR)
		drop_none(&rows, psprintf("query \"%s\"", item->name.text), pos);

	result.may_be_none = !type->tagged && dql_decl_present(rows.value) != NULL;
	result.rel = dql_project(dql_decl_ordered_rel(&rows), named_columns(labels, exprs, pos));
	if (!many && !type->tagged && !type->optional && !has_exactly_one_row(result.rel) &&
		(type->oid == BOOLOID || type->oid == dql_truth_type()))
		result.rel = default_truth(result.rel, type, pos);
	return result;
}

/* An entity's columns, a struct's fields, or one column. */
DqlRel *
dql_decl_bare_result(DeclRows rows, DqlPos pos)
{
	DeclType *type = dql_decl_type_of(rows.value, pos);
	List *labels = dql_list(rows.name);
	List *exprs;

	if (rows.value->sort == DECL_SORT_SCALAR)
		exprs = list_make1(rows.value->expr);
	else
		exprs = dql_decl_spread(rows.scope, rows.value, type, pos);
	if (rows.value->sort == DECL_SORT_ENTITY || rows.value->sort == DECL_SORT_STRUCT)
		labels = columns_of(type)->labels;
	return dql_project(dql_decl_ordered_rel(&rows), named_columns(labels, exprs, pos));
}

/* What a query or a function gives, as a value of the body that calls it. */
DeclValue *
dql_decl_read_result(DeclScope *scope, DqlRel *rel, const DeclType *type, DqlPos pos)
{
	DeclValue *value = dql_decl_gather(NULL, dql_refs(rel->columns), dql_decl_result_row(type));
	List *order = NIL;
	List *keys = NIL;
	ListCell *cell;

	if (type->sort != DECL_SORT_LIST)
	{
		if (!dql_at_most_one_row(rel))
			rel = dql_limit(
				dql_filter(rel, dql_decl_at_most_one(NIL, "the query that is called", pos)),
				dql_int(1), NULL);
		return dql_decl_single(scope, rel, value, pos);
	}

	foreach(cell, rel->order)
	{
		const DqlSortKey *key = lfirst(cell);

		keys = lappend(keys, dql_column("sort_key", key->expr));
		order =
			lappend(order, dql_sort_key(dql_ref(llast(keys), pos), key->descending, key->nulls));
	}
	value = dql_decl_query_list(keys ? dql_extend(rel, keys) : rel, value, order);
	value->tuples->distinct = type->set;
	return value;
}
