/*
 * listing.c
 *	  A query with no body: the rows of a type, a rel or a rule.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/match.h"
#include "dql/lang/decl/bind/predicate.h"
#include "dql/lang/decl/bind/query.h"

/* Its arguments are a table's key, or the ends of its role, or else all its columns. */
static DeclPredicate *
predicate_of(const DeclEnv *env, DeclName name, const DeclType *row)
{
	DqlTable *table = row->table;
	List *key = table ? dql_decl_key(table) : NIL;
	int count = list_length(key ? key : row->fields);

	/* A key that refers to another type makes the table a predicate about that type. */
	if (list_length(key) == 1 && dql_foreign_key_on(table, linitial(key)) == NULL)
		return dql_decl_type_predicate(env, name, table);
	if (list_length(key) > 1 && name.schema.text == NULL)
		return dql_decl_key_predicate(env, table, name.name.pos);

	if (table && key == NIL)
		count = dql_role_through(table) ? 2 : list_length(table->properties);
	return dql_decl_find_predicate(env, name, dql_list_repeat(NULL, count));
}

/* A table with no key, of which no other layer tells, has no keys to merge its rows by. */
static bool
is_only_source(const DeclPredicate *predicate, const DqlTable *table)
{
	const DeclSource *source = linitial(predicate->sources);

	return table && dql_decl_key(table) == NIL && list_length(predicate->sources) == 1 &&
		   source->table && source->table->oid == table->oid && !dql_role_through(source->table);
}

/* The columns of the type's own row for each tuple, or only its arguments if there is none. */
static List *
join_own_rows(DeclScope *scope, const DeclPredicate *predicate, const DeclType *row,
			  const List *values, DqlPos pos)
{
	const DeclSource *first = linitial(predicate->sources);
	DeclTuples *own;
	List *matches = NIL;
	List *keys = NIL;
	List *exprs;
	ListCell *cell;

	if (row->table == NULL)
	{
		foreach(cell, values)
			keys = list_concat(keys, dql_decl_identity(scope, lfirst(cell)));
		return keys;
	}

	own = dql_decl_source_tuples(
		scope->env, predicate,
		first->table && first->table->oid == row->table->oid
			? first
			: dql_decl_table_source(row->table, predicate->name, predicate->types));
	exprs = list_copy(own->row->properties);
	for (int i = 0; i < list_length(values); i++)
	{
		DeclValue *argument = list_nth(own->values, i);
		List *told = dql_decl_identity(scope, list_nth(values, i));
		ListCell *key;

		matches =
			lappend(matches, dql_decl_compare(scope, "=", argument, list_nth(values, i), pos));
		keys = list_concat(keys, told);
		foreach(key, dql_decl_identity(scope, argument))
			foreach(cell, exprs)
				if (dql_expr_equal(lfirst(cell), lfirst(key)))
					lfirst(cell) = list_nth(told, foreach_current_index(key));
	}

	dql_decl_left_join(scope, own->rel, dql_and(matches), pos);
	if (!own->distinct)
		scope->rel = dql_first(scope->rel, keys);
	return exprs;
}

/* One row for each key that some layer tells of. */
static DqlRel *
list_across(const DeclEnv *env, const DeclPredicate *predicate, DqlName name, const DeclType *type)
{
	const DeclType *row = type->element;
	DeclScope *scope = dql_decl_scope(env, NULL);
	DeclTuples *told = dql_decl_told(env, predicate, true, true);
	List *labels = row->table ? dql_property_names(row->table->properties) : row->labels;
	DqlPos pos = name.pos;
	List *patterns = NIL;
	List *values = NIL;
	List *columns = NIL;
	DqlTruth truth;
	ListCell *cell;

	while (list_length(patterns) < list_length(told->values))
		patterns =
			lappend(patterns, dql_decl_pattern(NULL, dql_decl_add_variable(NULL, name), pos));
	dql_decl_match(scope, told, patterns, true);
	foreach(cell, patterns)
	{
		DeclPattern *pattern = lfirst(cell);

		pattern->value = pattern->variable->value;
		values = lappend(values, pattern->value);
	}

	truth = dql_truth_judge(dql_decl_evidence(scope, predicate, patterns), DQL_FDE, NULL);
	foreach(cell, join_own_rows(scope, predicate, row, values, pos))
	{
		int position = list_length(columns);
		Oid wanted = row->table ? ((DqlProperty *) list_nth(row->table->properties, position))->type
								: ((DeclType *) list_nth(row->fields, position))->oid;
		DqlExpr *expr = lfirst(cell);

		columns = lappend(
			columns, dql_column(list_nth(labels, position), dql_decl_convert(expr, wanted, pos)));
	}

	if (type->tagged)
		columns = lappend(columns, dql_column("truth", dql_truth_value(truth)));
	if (dql_decl_has_attribute(env->item, "strict", NULL))
		dql_decl_require(scope, truth);
	return dql_project(dql_decl_rel(scope), columns);
}

DqlRel *
dql_decl_listing(const DeclEnv *env, const DeclType *type)
{
	DeclName name = dql_decl_innermost_name(env->item->result);
	DeclRule *rule = name.name.text ? dql_decl_type_rule(env, name) : NULL;
	DqlRel *rel;

	if (type->element->table == NULL &&
		(rule == NULL || type->map || type->element->sort != DECL_SORT_STRUCT))
		dql_error(env->item->result->pos, "validation/type",
				  errmsg("query \"%s\" has no body, so it must return a type, a rel or a rule",
						 env->item->name.text));
	if (env->across)
	{
		DeclPredicate *predicate = predicate_of(env, name, type->element);

		if (predicate == NULL)
			dql_decl_report_no_table(env, name, NIL);
		if (!is_only_source(predicate, type->element->table))
			return list_across(env, predicate, name.name, type);
	}

	rel = rule ? dql_decl_scan_rule(env->context, rule, name.name.pos)
			   : dql_scan(type->element->table, NULL, name.name.pos);
	if (type->tagged)
		rel = dql_extend(rel, list_make1(dql_column("truth", dql_truth_const(DQL_TRUTH_IS))));
	return rel;
}
