/*
 * clauses.c
 *	  from, optional from and where.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/match.h"

static bool
has_name(const List *nodes, const DqlAst *name)
{
	ListCell *cell;

	foreach(cell, nodes)
		if (strcmp(((DqlAst *) lfirst(cell))->text, name->text) == 0)
			return true;
	return false;
}

/* The names that the optional clauses bind, and from does not. */
static List *
optional_names(DeclScope *scope, const DeclBody *select, const List *from)
{
	List *subjects = NIL;
	List *names = NIL;
	ListCell *clause;
	ListCell *atom;
	ListCell *cell;

	if (select->optionals == NIL)
		return NIL;
	foreach(atom, from)
		if (((DqlAst *) lfirst(atom))->kind == DQL_AST_MEMBER)
			subjects = dql_decl_mentions(subjects, dql_decl_left(lfirst(atom)));

	foreach(clause, select->optionals)
		foreach(atom, dql_decl_conjuncts(lfirst(clause)))
			foreach(cell, dql_decl_slots(lfirst(atom)))
				if (!dql_decl_find_variable(scope, lfirst(cell)) &&
					!has_name(subjects, lfirst(cell)) && !has_name(names, lfirst(cell)))
				{
					names =
						dql_append_bounded(names, lfirst(cell), "variables in a body", select->pos);
				}
	return names;
}

static bool
mentions_any(const DqlAst *atom, const List *names)
{
	ListCell *cell;

	foreach(cell, dql_decl_mentions(NIL, atom))
		if (has_name(names, lfirst(cell)))
			return true;
	return false;
}

static void
join_optional(DeclScope *scope, const List *atoms)
{
	DeclScope *inner = dql_decl_scope(scope->env, scope);
	DqlPos pos = ((DqlAst *) linitial(atoms))->pos;
	List *conjuncts = dql_decl_conjuncts(atoms);
	DqlRel *rel;
	ListCell *cell;

	inner->optional = true;
	inner->as_set = scope->as_set;
	inner->select = scope->select;
	inner->outputs = scope->outputs;
	dql_decl_declare(inner, conjuncts);
	dql_decl_solve(inner, dql_decl_prepare_atoms(inner, conjuncts));

	rel = inner->rel ? inner->rel : dql_unit();
	foreach(cell, dql_decl_locals(inner))
	{
		DeclVariable *variable = lfirst(cell);

		variable->value = dql_decl_outer_side(scope, &rel, variable->value, variable->name.text);
		variable->type = NULL;
		scope->variables = lappend(scope->variables, variable);
	}
	dql_decl_left_join(scope, rel, dql_and(inner->conditions), pos);

	scope->scattered |=
		inner->component && scope->component &&
		dql_decl_component(inner->component) != dql_decl_component(scope->component);
	scope->rel->connected = scope->component && !scope->scattered;
	if (scope->component == NULL)
		scope->component = inner->component;
}

static bool
projects_only_variable(DeclScope *scope, const DeclBody *select)
{
	List *locals = dql_decl_locals(scope);

	return list_length(locals) == 1 && select->optionals == NIL &&
		   dql_decl_find_variable(scope, linitial(scope->outputs)) == linitial(locals);
}

/* Those of where's atoms that need no optional variable might as well be from's. */
void
dql_decl_solve_select(DeclScope *scope, const DeclBody *select)
{
	List *early = dql_decl_conjuncts(select->from);
	List *late = NIL;
	List *optional;
	ListCell *cell;

	dql_decl_declare(scope, early);
	optional = optional_names(scope, select, early);
	foreach(cell, dql_decl_conjuncts(select->where))
	{
		if (mentions_any(lfirst(cell), optional))
			late = lappend(late, lfirst(cell));
		else
			early = lappend(early, lfirst(cell));
	}
	dql_decl_declare(scope, early);

	/* Its bindings are then the result's rows, so repeats are best dropped where they arise. */
	if (projects_only_variable(scope, select))
		scope->as_set = false;
	dql_decl_solve(scope, dql_decl_prepare_atoms(scope, early));

	foreach(cell, select->optionals)
		join_optional(scope, lfirst(cell));
	dql_decl_declare(scope, late);
	dql_decl_solve(scope, dql_decl_prepare_atoms(scope, late));
}

/* The variables that the atoms, or the clauses after them, will read. */
static List *
variables_ahead(DeclScope *scope, const List *atoms)
{
	const DeclBody *select = scope->select;
	List *nodes = select ? dql_decl_result_nodes(select, scope->outputs) : scope->outputs;
	List *variables = NIL;
	ListCell *cell;
	ListCell *name;

	if (select && select->optionals)
	{
		foreach(cell, select->optionals)
			nodes = list_concat(nodes, lfirst(cell));
		nodes = list_concat(nodes, select->where);
	}

	foreach(cell, nodes)
		foreach(name, dql_decl_mentions(NIL, lfirst(cell)))
			variables =
				list_append_unique_ptr(variables, dql_decl_find_variable(scope, lfirst(name)));
	foreach(cell, atoms)
		variables = list_concat_unique_ptr(variables, ((DeclAtom *) lfirst(cell))->variables);
	return variables;
}

/*
 * It hides the joins so far from the planner.  So leave alone a chain of two, one
 * that is better read from its far end, and a subquery that may become a semi-join.
 */
static bool
forgetting_pays(const DeclScope *scope)
{
	ListCell *cell;

	if (scope->multiplying_joins < 2 || scope->optional || scope->scattered ||
		(scope->parent && !scope->narrow))
		return false;
	foreach(cell, scope->variables)
	{
		const DeclVariable *variable = lfirst(cell);

		if (!variable->value && variable->narrowness > (scope->narrow ? DECL_FILTERED : DECL_FREE))
			return false;
	}
	return true;
}

/*
 * Each step of a chain multiplies the ways to its end.  Where nothing counts them,
 * keep one binding for each value of the variables that are still to be read.
 */
void
dql_decl_forget_passed(DeclScope *scope, const List *atoms)
{
	bool forgets = false;
	List *keys = NIL;
	List *ahead;
	ListCell *cell;

	if (!(scope->as_set || scope->uncounted) || !(scope->select || scope->outputs) ||
		scope->disputes || !forgetting_pays(scope) || dql_decl_is_recursive(scope->rel))
		return;

	ahead = variables_ahead(scope, atoms);
	foreach(cell, dql_decl_locals(scope))
	{
		const DeclVariable *variable = lfirst(cell);

		if (variable->value && list_member_ptr(ahead, variable))
			keys = list_concat(keys, dql_decl_sortable_identity(scope, variable->value));
		else
			forgets |= variable->value != NULL;
	}
	if (!forgets)
		return;
	scope->rel = dql_first(dql_decl_rel(scope), keys);
	scope->conditions = NIL;
	scope->multiplying_joins = 1;
}
