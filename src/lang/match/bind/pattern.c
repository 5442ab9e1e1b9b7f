/*
 * pattern.c
 *	  Resolving a block of clauses: its variables, its steps, its conditions and the
 *	  blocks inside it.  join.c then makes a relation of them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/lang/match/holders.h"
#include "dql/runtime/local.h"

/* Each $_ is a variable that no name finds. */
static MatchVariable *
new_variable(MatchContext *cx, DqlName name)
{
	MatchVariable *variable = palloc0(sizeof(MatchVariable));

	if (++cx->variable_count > MATCH_MAX_VARIABLES)
		dql_error(name.pos, "limitation/size",
				  errmsg("a query cannot have more than %d variables", MATCH_MAX_VARIABLES));
	variable->name = name;
	variable->scope = cx->scope;
	variable->depth = cx->scope->depth;
	cx->scope->variables = lappend(cx->scope->variables, variable);
	if (strcmp(name.text, "_") != 0)
		cx->scope->visible = lappend(cx->scope->visible, variable);
	return variable;
}

static void
report_edge_variable(DqlName name)
{
	dql_error_coded(name.pos, "validation/query", "T23",
					errmsg("edge variable \"$%s\" is used for something else too", name.text));
}

static MatchVariable *
node_variable(MatchContext *cx, DqlName name)
{
	MatchVariable *variable = dql_match_find_variable(cx, name.text);

	if (variable == NULL)
		return new_variable(cx, name);
	if (variable->is_edge)
		report_edge_variable(name);
	dql_match_mention(cx, variable);
	return variable;
}

static DqlTable *
node_type(MatchContext *cx, DqlName name)
{
	DqlTable *table = dql_table_find(InvalidOid, name);

	if (table != NULL && dql_holder_of(table->row_type, DQL_HOLDER_EDGE) != NULL)
		dql_error_coded(
			name.pos, "resolution/table_not_found", "T1",
			errmsg("\"%s\" is an edge, not a node type", name.text),
			errhint("Read its properties through an edge variable: $a $e:%s $b.", name.text));
	if (table == NULL)
		table = dql_local_table(cx->c, &dql_match_notation, name);
	if (table == NULL && dql_holder_find(InvalidOid, DQL_HOLDER_INTERFACE, name) != NULL)
		dql_error_coded(name.pos, "resolution/table_not_found", "T1",
						errmsg("\"%s\" is an interface, not a node type", name.text),
						errhint("Bind a node type that implements it."));
	return table != NULL ? table : dql_table_get(InvalidOid, name, "T1");
}

static MatchVariable *
bind_variable(MatchContext *cx, const MatchBinding *binding)
{
	MatchVariable *variable = node_variable(cx, binding->variable);
	DqlTable *table = node_type(cx, binding->type);

	if (variable->table == NULL)
		dql_match_give_type(variable, table);
	else if (variable->table->oid != table->oid || variable->table->rows != table->rows)
		dql_error_coded(binding->type.pos, "validation/type", "T5",
						errmsg("variable \"$%s\" cannot be both \"%s\" and \"%s\"",
							   variable->name.text, variable->table->name, table->name));
	return variable;
}

static void
check_bounds(const MatchTraversal *traversal)
{
	if (traversal->max_hops != MATCH_UNBOUNDED && traversal->max_hops < traversal->min_hops)
		dql_error_coded(traversal->bounds, "validation/type", "T15",
						errmsg("the most hops of a traversal cannot be fewer than the least"));
	if (traversal->variable.text != NULL && (traversal->min_hops != 1 || traversal->max_hops != 1))
		dql_error_coded(traversal->bounds, "validation/query", "T23",
						errmsg("an edge variable cannot stand for several hops"));
}

/* Is the first variable of "$a contains $b" a parameter? */
static bool
is_filter(MatchContext *cx, const MatchBlock *block, const MatchTraversal *traversal)
{
	const char *name = traversal->from.text;
	ListCell *cell;

	if (traversal->or_filter == NULL)
		return false;
	if (cx->query->name.text == NULL)
	{
		if (dql_match_find_variable(cx, name) != NULL)
			return false;
		foreach(cell, block->traversals)
		{
			const MatchTraversal *other = lfirst(cell);

			if (other->or_filter == NULL &&
				(strcmp(other->from.text, name) == 0 || strcmp(other->to.text, name) == 0))
				return false;
		}

		/* To lint, any name may be a parameter, so the catalogs have to tell. */
		if (cx->c->purpose == DQL_FOR_LINT)
			return dql_role_anywhere(*(DqlName *) linitial(traversal->edges)) == NULL;
	}
	return dql_match_find_param(cx, traversal->from) != NULL;
}

static MatchStep *
new_step(MatchContext *cx, const MatchTraversal *traversal)
{
	MatchStep *step = palloc0(sizeof(MatchStep));

	check_bounds(traversal);
	step->syntax = traversal;
	step->from.variable = node_variable(cx, traversal->from);
	step->to.variable = node_variable(cx, traversal->to);
	if (traversal->variable.text == NULL)
		return step;
	if (dql_match_find_variable(cx, traversal->variable.text) != NULL)
		report_edge_variable(traversal->variable);
	step->edge = new_variable(cx, traversal->variable);
	step->edge->is_edge = true;
	return step;
}

/* Returns the block's filters, with those that looked like traversals. */
static List *
add_steps(MatchContext *cx, const MatchBlock *block)
{
	List *filters = list_copy(block->filters);
	MatchScope *scope = cx->scope;
	ListCell *cell;

	foreach(cell, block->traversals)
	{
		const MatchTraversal *traversal = lfirst(cell);

		if (is_filter(cx, block, traversal))
			filters = lappend(filters, traversal->or_filter);
		else
			scope->steps = lappend(scope->steps, new_step(cx, traversal));
	}
	dql_match_find_roles(scope->steps);
	foreach(cell, scope->steps)
	{
		MatchStep *step = lfirst(cell);

		dql_match_read_edges(step);

		/* An edge between unrelated types has only distance 1. */
		if (!step->multi_hop && (step->syntax->min_hops > 1 || step->syntax->max_hops == 0))
			scope->conditions = lappend(scope->conditions, dql_bool(false));
	}
	return filters;
}

/* A condition on one node of this block alone goes with that node's scan. */
static void
add_condition(MatchScope *scope, DqlExpr *condition)
{
	List *read = dql_expr_columns(NIL, condition);
	ListCell *cell;

	foreach(cell, scope->variables)
	{
		MatchVariable *variable = lfirst(cell);

		if (read != NIL && !variable->is_edge && !(condition->holds & DQL_HAS_VOLATILE) &&
			list_difference_ptr(read, variable->columns) == NIL)
		{
			variable->conditions = lappend(variable->conditions, condition);
			return;
		}
	}
	scope->conditions = lappend(scope->conditions, condition);
}

static void
add_fields(MatchContext *cx, MatchVariable *variable, const List *fields)
{
	ListCell *cell;

	foreach(cell, fields)
	{
		const MatchField *field = lfirst(cell);
		MatchValue member = dql_match_member(variable, field->name, "T2");

		member.syntax = dql_ast(DQL_AST_NAME, field->name.pos, field->name.text, NIL);
		add_condition(cx->scope, dql_match_field(cx, member, field->value));
	}
}

static bool
has_block(const DqlAst *node)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, node->args)
	{
		if (has_block(lfirst(cell)))
			return true;
	}
	return node->own != NULL;
}

/* Those with an inner block come last, since how that is joined depends on this one's weights. */
static void
add_filters(MatchContext *cx, List *filters)
{
	MatchScope *scope = cx->scope;
	List *later = NIL;
	ListCell *cell;

	/* The list grows as "a and b" is taken apart. */
	for (int i = 0; i < list_length(filters); i++)
	{
		DqlAst *filter = list_nth(filters, i);

		if (filter->kind == DQL_AST_AND)
			filters = list_concat(filters, filter->args);
		else if (has_block(filter))
			later = lappend(later, filter);
		else
			add_condition(scope, dql_match_condition(cx, filter));
	}
	dql_match_weigh(scope);
	foreach(cell, later)
	{
		DqlExpr *condition = dql_match_condition(cx, lfirst(cell));

		scope->conditions = lappend(scope->conditions, condition);
	}
}

/* Its variables are seen from then on by the block around it. */
static void
add_optional(MatchContext *cx, const MatchBlock *block)
{
	MatchScope *scope = cx->scope;
	MatchScope *inner = dql_match_open_block(cx, block, false);
	ListCell *cell;

	if (inner->variables == NIL)
		dql_error_coded(block->pos, "validation/query", "T9",
						errmsg("optional must introduce a variable"));
	inner->found = dql_column("found", dql_bool(true));
	foreach(cell, inner->visible)
		((MatchVariable *) lfirst(cell))->depth = scope->depth;
	scope->visible = list_concat(scope->visible, inner->visible);
	scope->optionals = lappend(scope->optionals, inner);
	cx->scope = scope;
}

MatchScope *
dql_match_open_block(MatchContext *cx, const MatchBlock *block, bool only_tests)
{
	MatchScope *scope = palloc0(sizeof(MatchScope));
	List *bound = NIL;
	List *filters;
	ListCell *cell;
	ListCell *variable;

	check_stack_depth();
	scope->parent = cx->scope;
	scope->depth = scope->parent == NULL ? 0 : scope->parent->depth + 1;
	scope->outermost = scope->depth;
	scope->only_tests = only_tests;
	scope->pos = block->pos;
	cx->scope = scope;

	foreach(cell, block->bindings)
		bound = lappend(bound, bind_variable(cx, lfirst(cell)));
	filters = add_steps(cx, block);
	foreach(cell, block->optionals)
		add_optional(cx, lfirst(cell));
	forboth(cell, block->bindings, variable, bound)
		add_fields(cx, lfirst(variable), ((const MatchBinding *) lfirst(cell))->fields);
	add_filters(cx, filters);
	return scope;
}

static DqlExpr *
test_block(const MatchContext *cx, const DqlAst *node)
{
	MatchScope *scope = cx->scope;
	DqlRel *rel = dql_match_join(scope, &cx->c->gates);

	if (rel == NULL)
		return dql_test(node->negated ? DQL_IS_NOT_TRUE : DQL_IS_TRUE, dql_and(scope->conditions));
	return node->negated ? dql_not(dql_exists(rel, scope->pos)) : dql_exists(rel, scope->pos);
}

static DqlExpr *
aggregate_block(MatchContext *cx, const DqlAst *node)
{
	DqlColumn *value = dql_column(node->text, dql_match_call(cx, dql_ast_arg(node, 0), true));
	DqlRel *rel = dql_match_rows(cx->scope, &cx->c->gates);
	List *read = dql_expr_columns(NIL, value->expr);

	/* To SQL, an aggregate of nothing but outer columns belongs to the outer query. */
	if (read != NIL && !dql_reads_any(read, rel->columns))
		dql_error_coded(node->pos, "validation/query", "T9",
						errmsg("%s must read a variable of its own block", node->text));
	return dql_scalar(dql_group(rel, NIL, list_make1(value), node->pos), node->pos);
}

DqlExpr *
dql_match_inner_block(MatchContext *cx, const DqlAst *node)
{
	bool in_pattern = cx->in_pattern;
	const MatchScope *scope;
	DqlExpr *value;

	if (cx->scope == NULL)
		dql_error_coded(node->pos, "validation/query", "T9",
						errmsg("a write has no variable for a block to mention"));
	cx->in_pattern = true;
	scope = dql_match_open_block(cx, node->own, node->kind == MATCH_AST_EXISTS);
	if (scope->outermost == scope->depth)
		dql_error_coded(scope->pos, "validation/query", "T9",
						errmsg("%s must mention a variable of a block around it", node->text));
	value = node->kind == MATCH_AST_EXISTS ? test_block(cx, node) : aggregate_block(cx, node);
	cx->scope = scope->parent;
	cx->in_pattern = in_pattern;
	return value;
}
