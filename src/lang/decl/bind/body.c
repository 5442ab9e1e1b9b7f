/*
 * body.c
 *	  A body: its with names, its selects and their set operations, and its shape.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/rows.h"

/* { dept: avg(p.age) } maps the variable dept to the value; two fields are key and value. */
static const DqlAst *
map_entry(const DqlAst *projection)
{
	const DqlName *label = projection->kind == DECL_STRUCT ? linitial(projection->own) : NULL;
	DqlAst *entry;

	if (label == NULL || label->text == NULL || list_length(projection->args) != 1)
		return projection;
	entry = dql_ast(DECL_STRUCT, projection->pos, NULL,
					list_make2(dql_decl_variable_node(*label), linitial(projection->args)));
	entry->own = list_make2(dql_copy_name((DqlName){"key", label->pos}),
							dql_copy_name((DqlName){"value", label->pos}));
	return entry;
}

/* A key that holds a subquery becomes a column, which other subqueries can then read. */
static DeclValue *
lower_key(DeclScope *scope, const DqlAst *node)
{
	DeclValue *value = dql_decl_with_packed_lists(scope, dql_decl_key_value(scope, node));
	ListCell *cell;

	foreach(cell, dql_decl_identity(scope, value))
		if (((DqlExpr *) lfirst(cell))->holds & DQL_HAS_SUBQUERY)
			return dql_decl_compute(scope, value, "key");

	/* A copy has no formula, whose parts SQL would not know for the key. */
	return value->truth ? dql_decl_copy(value) : value;
}

/* For a set, *keyed tells that the rows differ in their first field. */
static DeclRows
lower_select(const DeclEnv *env, const DeclBody *select, DeclWanted wanted, bool *keyed)
{
	const DqlAst *projection = wanted.map ? map_entry(select->projection) : select->projection;
	DeclScope *scope = dql_decl_scope(env, NULL);
	DeclRows rows = {.scope = scope, .name = dql_decl_label(projection)};
	List *computed = dql_decl_result_nodes(select, dql_list(projection));
	bool windows = dql_decl_has_window(computed);
	List *keys = NIL;
	DqlExpr *having;
	ListCell *cell;

	scope->select = select;
	scope->outputs = dql_list(projection);
	scope->aggregates = select->group || dql_decl_aggregates(scope, computed);
	scope->tagged = wanted.tagged && !scope->aggregates;
	scope->as_set = !scope->aggregates && !windows && !wanted.map &&
					(wanted.set || (wanted.as_set && select->limit == NULL));
	scope->uncounted = scope->aggregates && !dql_decl_counts_repeats(scope, computed);
	dql_decl_solve_select(scope, select);
	rows.disputed = scope->disputes ? dql_or(scope->disputes) : NULL;
	scope->tagged = false;

	foreach(cell, select->group)
		keys = lappend(keys, lower_key(scope, lfirst(cell)));
	scope->key_values = keys;
	if (!scope->aggregates)
		keys = dql_decl_local_values(scope);
	scope->may_aggregate = scope->aggregates;
	scope->may_window = true;
	rows.value = dql_decl_value(scope, projection);
	if (select->projects_path && (rows.value->sort != DECL_SORT_STRUCT ||
								  strcmp(linitial(rows.value->labels), "nodes") != 0))
		dql_error(projection->pos, "validation/type",
				  errmsg("variable \"%s\" is not a path", projection->text),
				  errhint("Name a step's path with \"as\"."));

	if (wanted.set && !scope->as_set)
	{
		rows.distinct = dql_decl_covers(scope, rows.value, keys);
		*keyed = rows.value->fields && dql_decl_covers(scope, linitial(rows.value->fields), keys);
	}

	dql_decl_order(&rows, select->order);
	scope->may_window = false;
	having = select->having
				 ? dql_truth_is(dql_decl_formula(scope, select->having, false), DQL_TRUTH_IS)
				 : NULL;
	if (scope->aggregates)
		dql_decl_group(&rows, keys, having, select->pos);
	else if (windows)
		dql_decl_compute_windows(&rows);
	return rows;
}

/* Outside parentheses only the result's columns have names. */
static DeclRows
lower_parenthesized(const DeclEnv *env, const DeclBody *body, DeclWanted wanted)
{
	DeclRows rows =
		dql_decl_body(env, body->left, (DeclWanted){.tagged = wanted.tagged, .map = wanted.map});
	DeclScope *scope = dql_decl_scope(env, NULL);

	scope->rel = dql_unordered(dql_decl_rel(rows.scope));
	rows.value = dql_decl_in_scope(rows.value, scope, false);
	rows.scope = scope;
	return rows;
}

static const DeclEnv *
bind_withs(const DeclEnv *env, const List *withs)
{
	List *own = NIL;
	ListCell *cell;

	foreach(cell, withs)
	{
		const DeclWith *with = lfirst(cell);
		DeclBinding *binding = palloc(sizeof(DeclBinding));
		DeclEnv *wider = palloc(sizeof(DeclEnv));
		DeclName name = {.name = with->name};
		DeclRows rows;

		if (dql_decl_find_binding(own, name) || dql_decl_find_binding(env->params, name))
			dql_error(with->name.pos, "validation/duplicate",
					  errmsg("name \"%s\" is given twice", with->name.text));
		rows = dql_decl_body(env, with->body, (DeclWanted){.tagged = env->passes_tags});
		*binding = (DeclBinding){with->name, rows.value};
		binding->cte = dql_cte(with->name.text,
							   dql_decl_project_rows(&rows, &binding->value, env->passes_tags));

		own = lappend(own, binding);
		*wider = *env;
		wider->withs = lcons(binding, list_copy(env->withs));
		env = wider;
	}
	return env;
}

/* A projected collection of what the rows should be is taken as the rows. */
static void
take_elements(DeclRows *rows, const DeclType *element, DqlPos pos)
{
	DeclScope *scope = rows->scope;

	if (dql_decl_list_depth(dql_decl_type_of(rows->value, pos)) <= dql_decl_list_depth(element))
		return;

	scope->as_set = false;
	scope->component = NULL;
	rows->value =
		dql_decl_open(scope, dql_decl_as_list(scope, rows->value, pos), &rows->order, pos);
	rows->distinct = false;
}

/* 1.2 and 1.4 are one Int, and unknown and false one Bool: convert before dropping repeats. */
static DeclValue *
convert_lossy(DeclScope *scope, DeclValue *value, const DeclType *type, bool *changed, DqlPos pos)
{
	Oid from = value->sort == DECL_SORT_SCALAR ? value->expr->type : InvalidOid;
	ListCell *field;
	ListCell *label;
	ListCell *cell;

	if (type->sort == DECL_SORT_SCALAR && OidIsValid(from) &&
		(dql_is_truth_type(type->oid) || (from != type->oid && from != INT2OID && from != INT4OID &&
										  TypeCategory(from) != TYPCATEGORY_STRING)))
	{
		*changed = true;
		return dql_decl_scalar(dql_decl_pack(scope, value, type, pos));
	}
	if (value->sort != DECL_SORT_STRUCT)
		return value;

	value = dql_decl_copy(value);
	value->fields = list_copy(value->fields);
	forboth(field, value->fields, label, value->labels)
		foreach(cell, type->labels)
			if (strcmp(lfirst(cell), lfirst(label)) == 0)
				lfirst(field) = convert_lossy(scope, lfirst(field),
											  list_nth(type->fields, foreach_current_index(cell)),
											  changed, pos);
	return value;
}

static void
name_entry(DeclRows *rows, DqlPos pos)
{
	if (list_length(rows->value->fields) != 2)
		dql_error(pos, "validation/type",
				  errmsg("%s is not an entry of a Map", dql_decl_describe(rows->value)),
				  errhint("Select { variable: value }, or a struct of a key and a value."));
	rows->value = dql_decl_copy(rows->value);
	rows->value->labels = dql_list("key", "value");
}

static void
drop_repeats(DeclRows *rows, DeclWanted wanted, bool keyed, DqlPos pos)
{
	bool changed = false;

	if (wanted.map)
		name_entry(rows, pos);
	if (wanted.map && keyed)
	{
		convert_lossy(rows->scope, linitial(rows->value->fields), linitial(wanted.element->fields),
					  &changed, pos);
		if (!changed)
			return;
	}

	rows->value = convert_lossy(rows->scope, rows->value, wanted.element, &changed, pos);
	rows->distinct &= !changed;
	dql_decl_distinct(rows);
	if (wanted.map)
	{
		List *key = dql_decl_identity(rows->scope, linitial(rows->value->fields));

		rows->scope->rel = dql_filter(dql_unordered(dql_decl_rel(rows->scope)),
									  dql_decl_at_most_one(key, "a key of the Map", pos));
		rows->scope->conditions = NIL;
	}
}

DeclRows
dql_decl_body(const DeclEnv *env, const DeclBody *body, DeclWanted wanted)
{
	bool keyed = false;
	DeclRows rows;

	check_stack_depth();
	env = bind_withs(env, body->withs);
	if (body->projection)
		rows = lower_select(env, body, wanted, &keyed);
	else
	{
		rows = body->right ? dql_decl_set_operation(env, body, wanted)
						   : lower_parenthesized(env, body, wanted);
		rows.scope->may_window = true;
		dql_decl_order(&rows, body->order);
		if (dql_decl_has_window(dql_decl_result_nodes(body, NIL)))
			dql_decl_compute_windows(&rows);
	}

	if (wanted.element && !wanted.map)
		take_elements(&rows, wanted.element, body->pos);
	if (wanted.set)
		drop_repeats(&rows, wanted, keyed, body->pos);
	dql_decl_limit(&rows, body);
	return rows;
}
