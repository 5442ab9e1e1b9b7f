/*
 * pattern.c
 *	  Resolving a block of clauses: its variables' types, its roles and its
 *	  conditions.  join.c then makes a relation of them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/lower.h"
#include "dql/model/holder.h"
#include "dql/settings.h"
#include "dql/syntax/names.h"

static void report_no_role(const MatchStep *step, const DqlRoleSearch *search)
	pg_attribute_noreturn();

static MatchVariable *
new_variable(MatchContext *cx, DqlName name)
{
	MatchVariable *variable = palloc0(sizeof(MatchVariable));

	if (++cx->variable_count > MATCH_MAX_VARIABLES)
		dql_error(name.pos, "limitation/size",
				  errmsg("a query cannot have more than %d variables", MATCH_MAX_VARIABLES));
	variable->name = name;
	variable->depth = cx->scope->depth;
	cx->scope->variables = lappend(cx->scope->variables, variable);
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

static const char *
alias_of(const MatchVariable *variable)
{
	return strcmp(variable->name.text, "_") == 0 ? NULL : variable->name.text;
}

static void
give_type(MatchVariable *variable, DqlTable *table)
{
	variable->table = table;
	variable->scan = dql_scan(table, alias_of(variable), variable->name.pos);
	variable->columns = variable->scan->columns;
}

static MatchVariable *
bind_variable(MatchContext *cx, const MatchBinding *binding)
{
	MatchVariable *variable = node_variable(cx, binding->variable);
	DqlTable *table = dql_table_find(InvalidOid, binding->type);

	if (table == NULL && dql_holder_find(InvalidOid, DQL_HOLDER_INTERFACE, binding->type) != NULL)
		dql_error_coded(binding->type.pos, "resolution/table_not_found", "T1",
						errmsg("\"%s\" is an interface, not a node type", binding->type.text),
						errhint("Bind a node type that implements it."));
	if (table == NULL)
		table = dql_table_get(InvalidOid, binding->type, "T1");
	if (dql_holder_of(table->row_type, DQL_HOLDER_EDGE) != NULL)
		dql_error_coded(binding->type.pos, "resolution/table_not_found", "T1",
						errmsg("\"%s\" is an edge, not a node type", binding->type.text),
						errhint("Read its properties through an edge variable: $a $e:%s $b.",
								binding->type.text));
	if (variable->table == NULL)
		give_type(variable, table);
	else if (variable->table->oid != table->oid)
		dql_error_coded(binding->type.pos, "validation/type", "T5",
						errmsg("variable \"$%s\" cannot be both \"%s\" and \"%s\"",
							   variable->name.text, variable->table->name, table->name));
	return variable;
}

static void
check_bounds(const MatchTraversal *traversal)
{
	if (traversal->min_hops < 1)
		dql_error_coded(traversal->bounds, "validation/type", "T15",
						errmsg("a traversal must take at least one hop"));
	if (traversal->max_hops != MATCH_UNBOUNDED && traversal->max_hops < traversal->min_hops)
		dql_error_coded(traversal->bounds, "validation/type", "T15",
						errmsg("the most hops of a traversal cannot be fewer than the least"));
	if (traversal->max_hops == MATCH_UNBOUNDED && dql_portable)
		dql_error_coded(traversal->bounds, "validation/portable", "T15",
						errmsg("a traversal with no upper bound is not portable"));
	if (traversal->variable.text != NULL && traversal->max_hops != 1)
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
			return dql_role_anywhere(traversal->edge) == NULL;
	}
	return dql_match_find_param(cx, traversal->from) != NULL;
}

static const char *
type_of(const MatchVariable *variable)
{
	return variable->table != NULL ? psprintf("\"%s\"", variable->table->name) : "any type";
}

static void
report_no_role(const MatchStep *step, const DqlRoleSearch *search)
{
	DqlName name = search->name;
	const DqlRole *other = dql_role_anywhere(name);

	if (other == NULL)
		dql_error_coded(name.pos, "resolution/role_not_found", "T4",
						errmsg("edge \"%s\" does not exist", name.text),
						dql_errhint_nearest(name.text, dql_role_names(search)));
	dql_error_coded(name.pos, "validation/type", "T5",
					errmsg("edge \"%s\" does not lead from %s to %s", name.text,
						   type_of(step->from), type_of(step->to)),
					errhint("An edge of that name leads from \"%s\" to \"%s\".",
							other->from.table->name, other->to.table->name));
}

/* A role's far end may be bound to a supertype, but is sought only from a known start. */
static DqlRole *
find_for_supertype(DqlRoleSearch search)
{
	const DqlTable *supertype = search.to;
	const DqlRole *role;

	search.to = NULL;
	role = dql_role_find(&search);
	if (role == NULL)
		return NULL;
	search.from = role->from.table;
	search.to = supertype;
	return dql_role_find(&search);
}

static void
find_role(MatchStep *step)
{
	const MatchTraversal *traversal = step->syntax;
	DqlRoleSearch search = {.name = traversal->edge,
							.from = step->from->table,
							.to = step->to->table,
							.reversible = true,
							.guard_edge_tables = true};
	DqlRole *role = dql_role_find(&search);

	if (role == NULL && search.from == NULL && search.to != NULL && search.to->inherited)
		role = find_for_supertype(search);
	if (role == NULL)
		report_no_role(step, &search);
	if (role->reversed)
	{
		MatchVariable *from = step->to;

		step->to = step->from;
		step->from = from;
	}
	if (step->from->table == NULL)
		give_type(step->from, role->from.table);
	if (step->to->table == NULL)
		give_type(step->to, role->to.table);

	/* In "$a e $a", the type that one end has just given may not suit the other. */
	if (search.to == NULL && step->from == step->to &&
		!dql_table_is_a(step->to->table, role->to.table))
		report_no_role(step, &search);

	if (traversal->undirected && role->from.table->oid != role->to.table->oid)
		dql_error_coded(traversal->edge.pos, "validation/type", "T22",
						errmsg("cannot follow edge \"%s\" both ways, since its ends differ in type",
							   traversal->edge.text));
	step->role = role;

	/* A path can go on from a type to its subtype or supertype. */
	step->multi_hop =
		traversal->max_hops != 1 && (dql_table_is_a(role->from.table, role->to.table) ||
									 dql_table_is_a(role->to.table, role->from.table));
}

/* Take the first traversal that has a typed variable, else the first left, and repeat. */
static void
find_roles(const List *steps)
{
	List *left = list_copy(steps);

	while (left != NIL)
	{
		int next = 0;
		ListCell *cell;

		CHECK_FOR_INTERRUPTS();
		foreach(cell, left)
		{
			const MatchStep *step = lfirst(cell);

			if (step->from->table != NULL || step->to->table != NULL)
			{
				next = foreach_current_index(cell);
				break;
			}
		}
		find_role(list_nth(left, next));
		left = list_delete_nth_cell(left, next);
	}
}

static void
add_edges(MatchContext *cx, MatchStep *step)
{
	const MatchTraversal *traversal = step->syntax;
	DqlPos pos = traversal->edge.pos;
	const char *alias = NULL;

	if (traversal->variable.text != NULL)
	{
		if (step->role->through == NULL)
			dql_error_coded(traversal->variable.pos, "validation/query", "T23",
							errmsg("edge \"%s\" is a foreign key, which has no row for a variable",
								   traversal->edge.text));
		if (dql_match_find_variable(cx, traversal->variable.text) != NULL)
			report_edge_variable(traversal->variable);
		step->edge = new_variable(cx, traversal->variable);
		step->edge->is_edge = true;
		step->edge->table = step->role->through;
		alias = alias_of(step->edge);
	}

	if (traversal->undirected && !step->multi_hop)
		step->edges = dql_match_both_ways(step->role, alias, pos);
	else if (step->multi_hop || step->role->through != NULL)
		step->edges = dql_role_edges(step->role, alias, pos);
	if (step->edge != NULL)
		step->edge->columns = step->edges.scan->columns;

	/* An edge between unrelated types has only distance 1. */
	if (!step->multi_hop && traversal->min_hops > 1)
		cx->scope->conditions = lappend(cx->scope->conditions, dql_bool(false));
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
		MatchStep *step;

		if (is_filter(cx, block, traversal))
		{
			filters = lappend(filters, traversal->or_filter);
			continue;
		}
		check_bounds(traversal);
		step = palloc0(sizeof(MatchStep));
		step->syntax = traversal;
		step->from = node_variable(cx, traversal->from);
		step->to = node_variable(cx, traversal->to);
		scope->steps = lappend(scope->steps, step);
	}
	find_roles(scope->steps);
	foreach(cell, scope->steps)
		add_edges(cx, lfirst(cell));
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

		if (read != NIL && !variable->is_edge &&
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
		const DqlProperty *property = dql_property_get(variable->table, field->name, "T2");

		add_condition(cx->scope,
					  dql_match_field(cx, dql_match_property(variable, property, field->name.pos),
									  field->value));
	}
}

static DqlExpr *
negation(MatchContext *cx, const MatchBlock *block)
{
	MatchScope *scope = dql_match_open_block(cx, block);
	DqlRel *rel;

	if (scope->outermost == scope->depth)
		dql_error_coded(block->pos, "validation/query", "T9",
						errmsg("not must mention a variable of a block around it"));
	rel = dql_match_join(scope, &cx->c->gates);
	cx->scope = scope->parent;
	if (rel == NULL)
		return dql_test(DQL_IS_NOT_TRUE, dql_and(scope->conditions));
	return dql_not(dql_exists(rel, block->pos));
}

/* Resolve a block, and leave it as the current scope. */
MatchScope *
dql_match_open_block(MatchContext *cx, const MatchBlock *block)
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
	scope->pos = block->pos;
	cx->scope = scope;

	foreach(cell, block->bindings)
		bound = lappend(bound, bind_variable(cx, lfirst(cell)));
	filters = add_steps(cx, block);

	forboth(cell, block->bindings, variable, bound)
		add_fields(cx, lfirst(variable), ((const MatchBinding *) lfirst(cell))->fields);
	foreach(cell, filters)
		add_condition(scope, dql_match_filter(cx, lfirst(cell)));
	dql_match_weigh(scope);

	foreach(cell, block->negations)
	{
		DqlExpr *condition = negation(cx, lfirst(cell));

		scope->conditions = lappend(scope->conditions, condition);
	}
	return scope;
}
