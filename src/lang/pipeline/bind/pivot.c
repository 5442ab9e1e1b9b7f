/*
 * pivot.c
 *	  A pivot's columns: the values that a filter has listed for its key, and their names.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/bind/step.h"

/* A filter "k in ...", whose right side is looked into only if a pivot asks. */
typedef struct PlChoices
{
	const DqlAst *in;
	PlEnv env;
} PlChoices;

static bool
lists_literals(const DqlAst *in)
{
	ListCell *lc;

	if (in->kind != DQL_AST_IN || dql_ast_arg(in, 1)->kind != DQL_AST_ARRAY)
		return false;
	foreach(lc, dql_ast_arg(in, 1)->args)
	{
		if (!dql_ast_is_literal(lfirst(lc)))
			return false;
	}
	return true;
}

/* The latest list of literals counts or, if there is none, the latest relation. */
void
dql_pl_note_choices(const PlEnv *env, PlRelation *relation, const DqlAst *filter)
{
	const PlField *field;
	PlChoices choices = {filter};
	PlField *listed;
	ListCell *lc;

	if (filter->kind == DQL_AST_AND)
	{
		foreach(lc, filter->args)
			dql_pl_note_choices(env, relation, lfirst(lc));
	}
	if ((filter->kind != PL_IN_SOURCE && !lists_literals(filter)) || filter->negated ||
		!dql_pl_is_column(dql_ast_arg(filter, 0)))
		return;
	field = dql_pl_find_field(relation->fields, dql_ast_arg(filter, 0));
	if (field == NULL || (filter->kind == PL_IN_SOURCE && field->choices != NULL &&
						  field->choices->in->kind != PL_IN_SOURCE))
		return;

	choices.env = *dql_pl_over(env, relation->fields);
	listed = dql_pl_copy_field(field);
	listed->choices = pl_copy(PlChoices, &choices);
	relation->fields = dql_pl_replace_field(relation->fields, field, listed);
}

static bool add_literals(const DqlRel *rel, const DqlExpr *value, List **literals);

static bool
add_literals_at(const DqlRel *rel, int position, List **literals)
{
	return add_literals(rel, dql_ref(list_nth(rel->columns, position), rel->pos), literals);
}

/* Adds what a value is in each of rel's rows; false unless those are all literals. */
static bool
add_literals(const DqlRel *rel, const DqlExpr *value, List **literals)
{
	int position =
		value->kind == DQL_EXPR_COLUMN ? dql_expr_position(dql_refs(rel->columns), value) : -1;
	bool all = true;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (value->kind == DQL_EXPR_CONST)
	{
		if (dql_expr_position(*literals, value) < 0)
			*literals =
				dql_append_bounded(*literals, unconstify(DqlExpr *, value), "values", value->pos);
		return true;
	}
	if (position < 0)
		return false;

	switch (rel->kind)
	{
		case DQL_REL_VALUES:
			foreach(lc, rel->exprs)
				all = all && add_literals(dql_unit(), list_nth(lfirst(lc), position), literals);
			return all;
		case DQL_REL_PROJECT:
			return add_literals(rel->input,
								list_member_ptr(rel->computed, value->column) ? value->column->expr
																			  : value,
								literals);
		case DQL_REL_WITH:
			return rel->cte->steps == NIL && rel->outer == NIL &&
				   add_literals_at(rel->cte->rel, position, literals);
		case DQL_REL_SETOP:
			return rel->variant == DQL_UNION_ALL &&
				   add_literals_at(rel->input, position, literals) &&
				   add_literals_at(rel->right, position, literals);
		default:
			return false;
	}
}

/* NIL unless the source is a relation of literals.  A stored fact's are read from its source. */
static List *
literals_of(const PlEnv *env, const PlSource *source)
{
	PlRelation *relation = dql_pl_source(env, source);
	const PlField *field = linitial(relation->fields);
	const DqlHolder *holder = field->view != NULL ? dql_pl_view_holder(field->view) : NULL;
	List *literals = NIL;

	if (holder != NULL && holder->kind == DQL_HOLDER_FACT)
	{
		PlTable *fact = dql_pl_rule(env, dql_pl_load(env->context->lowering, holder), source->pos);

		relation = dql_pl_read(env, fact, NULL, source->pos);
		field = dql_pl_named_field(relation->fields, field->view_column, source->pos);
	}
	return field != NULL && add_literals(dql_pl_close(relation), field->value, &literals) ? literals
																						  : NIL;
}

List *
dql_pl_pivot_values(const PlField *key, DqlPos pos)
{
	const PlChoices *choices = key->choices;
	List *values = NIL;

	if (choices != NULL && choices->in->kind == PL_IN_SOURCE)
		values = literals_of(&choices->env, choices->in->own);
	else if (choices != NULL)
		values = dql_pl_exprs(&choices->env, dql_ast_arg(choices->in, 1)->args);
	if (values == NIL)
		dql_error(pos, "validation/pivot",
				  errmsg("the values of column \"%s\" are not listed", key->name),
				  errhint("List them in a filter before the grouping, as in %s in (\"a\"; \"b\").",
						  key->name));
	return values;
}

/* A column alone is the template of just that column. */
static List *
parts_of(const DqlAst *of)
{
	return of->kind == PL_TEMPLATE ? of->args : dql_list(of);
}

/* The column that a pivot is over: written alone, or each {k} of a template. */
const PlField *
dql_pl_pivot_key(const PlEnv *env, const DqlAst *of)
{
	const PlField *key = NULL;
	ListCell *lc;

	foreach(lc, parts_of(of))
	{
		const DqlAst *part = lfirst(lc);
		const PlField *field = NULL;

		if (part->kind == DQL_AST_STRING && !part->parenthesized)
			continue;
		if (dql_pl_is_column(part))
			field = dql_pl_get_field(env->row->fields, part);
		if (field == NULL || (key != NULL && field != key))
			dql_error(part->pos, "validation/pivot",
					  errmsg("a pivot's template can hold only the column that it is over"));
		key = field;
	}

	if (key == NULL)
		dql_error(of->pos, "validation/pivot", errmsg("a pivot's template must name a column"));
	return key;
}

char *
dql_pl_pivot_name(const DqlAst *of, const DqlExpr *choice)
{
	const char *value = choice->text != NULL ? choice->text : "null";
	StringInfoData name;
	ListCell *lc;

	initStringInfo(&name);
	foreach(lc, parts_of(of))
	{
		const DqlAst *part = lfirst(lc);

		appendStringInfoString(&name, part->kind == DQL_AST_STRING ? part->text : value);
	}
	if (name.len == 0)
		dql_error(of->pos, "validation/pivot", errmsg("an empty string cannot name a column"),
				  errhint("Name the pivot's columns with a template."));
	return dql_downcase(name.data);
}
