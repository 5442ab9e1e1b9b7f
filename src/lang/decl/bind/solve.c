/*
 * solve.c
 *	  Choosing the order in which atoms are lowered.
 *
 * PostgreSQL will order the joins as it likes.  The order here decides only which
 * atom binds a variable and which merely test it, and the end a search starts from.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/step.h"

/*
 * How soon an atom that binds should be taken.  One that is connected with nothing
 * bound is a start, and adds to that the narrowness of what it binds.
 */
typedef enum Urgency
{
	NOT_READY,
	UNTYPED,
	LAST_RESORT,
	START,
	SEARCH = START + 16,
	CONNECTED,
	DEFINITION
} Urgency;

static List *solve_some(DeclScope *scope, List *atoms);

/* Of two starts that are as narrow, a type atom goes first: it brings its row along. */
static int
start_urgency(DeclNarrowness narrowness, bool type_atom)
{
	return START + 1 + 2 * (int) narrowness + (type_atom ? 1 : 0);
}

static DeclVariable *
first_unbound(const List *variables, const DeclVariable *except)
{
	ListCell *cell;

	foreach(cell, variables)
		if (((DeclVariable *) lfirst(cell))->value == NULL && lfirst(cell) != except)
			return lfirst(cell);
	return NULL;
}

static bool
any_bound(const List *variables)
{
	ListCell *cell;

	foreach(cell, variables)
		if (((DeclVariable *) lfirst(cell))->value)
			return true;
	return false;
}

/* Is a variable before a dot so far only a key, which another atom may make an entity? */
static bool
awaits_type(const DeclAtom *atom)
{
	ListCell *cell;

	foreach(cell, atom->subjects)
	{
		const DeclVariable *variable = lfirst(cell);

		if (variable->value && variable->value->sort == DECL_SORT_SCALAR && !variable->outer)
			return true;
	}
	return false;
}

static bool
is_test(const DeclAtom *atom)
{
	return first_unbound(atom->variables, NULL) == NULL && !awaits_type(atom);
}

/* The variable that is a step's one argument, if that is unbound. */
static DeclVariable *
open_end(DeclScope *scope, const DqlAst *step)
{
	DqlAst *arg =
		list_length(dql_decl_arguments(step)) == 1 ? linitial(dql_decl_arguments(step)) : NULL;
	DeclVariable *end =
		arg ? dql_decl_find_variable(scope, arg->kind == DECL_TYPED ? dql_decl_left(arg) : arg)
			: NULL;

	return end && end->value == NULL ? end : NULL;
}

/* A search can go backward, and can start by reading the type of a far end that has no atom. */
static int
search_urgency(DeclScope *scope, const DeclAtom *atom)
{
	const DqlAst *node = atom->node;
	const DeclVariable *start = dql_decl_find_variable(scope, dql_decl_left(node));
	const DeclVariable *end = open_end(scope, node);
	List *read = NIL;
	ListCell *cell;

	if (first_unbound(atom->needs, NULL) == NULL)
		return SEARCH;
	if (!start || !start->type || first_unbound(atom->needs, start) ||
		dql_decl_arguments(node) == NIL ||
		((DqlAst *) linitial(dql_decl_arguments(node)))->kind == DECL_WILDCARD)
		return NOT_READY;

	/* In m.relay{1, m.reach}(n) the start must be known first. */
	foreach(cell,
			lappend(dql_decl_bounds(dql_decl_repeat(node)), linitial(dql_decl_arguments(node))))
		read = dql_decl_mentions(read, lfirst(cell));
	foreach(cell, read)
		if (dql_decl_find_variable(scope, lfirst(cell)) == start)
			return NOT_READY;
	if (end == NULL)
		return SEARCH;
	if (end->type || end->narrowness <= start->narrowness || list_length(scope->env->layers) > 1)
		return NOT_READY;
	return start_urgency(end->narrowness, false);
}

static bool
calls_role(DeclScope *scope, const DqlAst *node)
{
	const DqlAst *first = linitial(dql_decl_arguments(node));
	const DeclVariable *subject =
		dql_decl_find_variable(scope, first->kind == DECL_TYPED ? dql_decl_left(first) : first);

	if (list_length(dql_decl_arguments(node)) != 2 || node->qualifier.text)
		return false;
	if (subject == NULL)
		return !dql_routine_find(InvalidOid, dql_ast_name(node));
	return subject->value && subject->value->table &&
		   (!dql_routine_find(InvalidOid, dql_ast_name(node)) ||
			dql_role_find(
				&(DqlRoleSearch){.name = dql_ast_name(node), .from = subject->value->table}));
}

static int
urgency(DeclScope *scope, const DeclAtom *atom)
{
	const DqlAst *node = atom->node;
	const DeclVariable *slot = first_unbound(atom->slots, NULL);
	bool keyed = slot && slot->type && dql_decl_key(slot->type);

	if (awaits_type(atom))
		return first_unbound(atom->needs, NULL) ? NOT_READY : LAST_RESORT;
	if (dql_decl_repeat(node))
		return search_urgency(scope, atom);
	if (slot == NULL || first_unbound(atom->needs, NULL))
		return NOT_READY;

	switch (node->kind)
	{
		case DECL_TYPED:
			if (!atom->keyed && (keyed || slot->binders > 0))
				return START;
			return start_urgency(slot->narrowness, true);
		case DQL_AST_MEMBER:
			return CONNECTED;
		case DQL_AST_CALL:
			if (!atom->relation)
				return calls_role(scope, node) ? CONNECTED : NOT_READY;

			/* Which columns tell of P(x) depends on the type of x, which another atom may give. */
			if (list_length(dql_decl_arguments(node)) == 1 && slot->type == NULL)
				return list_length(scope->env->layers) > 1 ? UNTYPED : START;
			if (atom->constant || any_bound(atom->variables))
				return CONNECTED;
			return start_urgency(slot->narrowness, false);
		case DQL_AST_IN:
			if (slot->binders > 1 || (keyed && dql_decl_right(node)->kind != DQL_AST_MEMBER))
				return START;
			return any_bound(atom->needs) ? CONNECTED : start_urgency(DECL_EQUATED, false);
		default:
			/* An equality binds only what no relation does, so that the column's type wins. */
			if (first_unbound(atom->slots, slot) ||
				list_length(atom->slots) < list_length(dql_decl_slots(node)))
				return NOT_READY;
			return slot->binders == 0 || keyed ? DEFINITION : LAST_RESORT;
	}
}

/* Type atoms go first: the row that one joins serves the others. */
static List *
lower_tests(DeclScope *scope, const List *atoms, bool types)
{
	List *rest = NIL;
	ListCell *cell;

	foreach(cell, atoms)
	{
		DeclAtom *atom = lfirst(cell);

		if ((atom->node->kind == DECL_TYPED) == types && is_test(atom))
			dql_decl_lower_atom(scope, atom);
		else
			rest = lappend(rest, atom);
	}
	return rest;
}

static void
scan_type(DeclScope *scope, DeclVariable *variable, DqlTable *table, DqlPos pos)
{
	DqlRel *scan = dql_scan(table, variable->name.text, pos);

	dql_decl_join(scope, scan, NIL, pos);
	dql_decl_bind(scope, variable, dql_decl_scanned(table, scan), pos);
}

/* Could the atom be lowered apart from all that is bound so far, parameters aside? */
static bool
stands_apart(const DeclAtom *atom, const DqlAst *search)
{
	ListCell *cell;

	foreach(cell, atom->variables)
	{
		const DeclVariable *variable = lfirst(cell);

		if ((variable->value && !variable->outer) ||
			(dql_decl_repeat(search)->path &&
			 strcmp(variable->name.text, dql_decl_repeat(search)->path->text) == 0))
			return false;
	}
	return dql_decl_repeat(atom->node) == NULL;
}

/* The atoms that connect with the variables, to which theirs are added.  NIL if none narrows. */
static List *
atoms_around(List **variables, const List *atoms, const DqlAst *search)
{
	List *taken = NIL;
	bool narrows = false;
	ListCell *cell;

	for (int i = 0; i < list_length(*variables); i++)
	{
		const DeclVariable *variable = list_nth(*variables, i);

		CHECK_FOR_INTERRUPTS();
		narrows |= variable->narrowness > 0;
		if (variable->value)
			continue;
		foreach(cell, atoms)
		{
			const DeclAtom *atom = lfirst(cell);

			if (!list_member_ptr(atom->variables, variable) || !stands_apart(atom, search))
				continue;
			taken = list_append_unique_ptr(taken, unconstify(DqlAst *, atom->node));
			*variables = list_concat_unique_ptr(*variables, atom->variables);
		}
	}
	return narrows ? taken : NIL;
}

/* A standpoint's edges may lead to keys that have no row, but those pass no such comparison. */
static bool
compares_property(const DeclScope *scope, const DeclValue *entity)
{
	ListCell *cell;

	foreach(cell, scope->conditions)
	{
		const DqlExpr *term = lfirst(cell);

		if ((term->kind == DQL_EXPR_OP || term->kind == DQL_EXPR_IN ||
			 term->kind == DQL_EXPR_ANY) &&
			dql_expr_position(entity->properties, linitial(term->args)) >= 0 &&
			dql_expr_position(entity->key, linitial(term->args)) < 0)
			return true;
	}
	return false;
}

/* The keys that other atoms leave for the far end of a search, or NULL. */
static DqlRel *
goals_for(DeclScope *scope, const DqlAst *search, DeclVariable *end, DqlTable *type,
		  const List *atoms)
{
	static const DqlGates open = {.open = {[DQL_GATE_CARTESIAN] = true}};
	List *variables = list_make1(end);
	List *around = atoms_around(&variables, atoms, search);
	DeclScope *inner = dql_decl_scope(scope->env, scope);
	List *columns = NIL;
	DqlRel *goals;
	ListCell *cell;

	if (around == NIL || dql_decl_key(type) == NIL)
		return NULL;

	inner->as_set = true;
	inner->tagged = scope->tagged;
	foreach(cell, variables)
		if (((DeclVariable *) lfirst(cell))->value == NULL)
			dql_decl_add_variable(inner, ((DeclVariable *) lfirst(cell))->name)->type =
				((DeclVariable *) lfirst(cell))->type;
	end = linitial(inner->variables);
	if (end->type == NULL)
		end->type = type;

	around = solve_some(inner, dql_decl_prepare_atoms(inner, around));
	if (end->value == NULL)
	{
		scan_type(inner, end, type, search->pos);
		solve_some(inner, around);
		if (list_length(scope->env->layers) > 1 && !compares_property(inner, end->value))
			return NULL;
	}

	/* Its atoms face the gate where they stand for themselves. */
	dql_decl_to_columns(inner, end->value, end->name.text, &columns);
	goals = dql_project(dql_decl_rel(inner), columns);
	goals->gates = &open;
	return goals->outer || (goals->holds & DQL_HAS_VOLATILE) ? NULL : goals;
}

/* Returns false if it only made a start, and the search is still to come. */
static bool
lower_search(DeclScope *scope, const DeclAtom *atom, const List *atoms)
{
	const DqlAst *node = atom->node;
	DeclVariable *start = dql_decl_find_variable(scope, dql_decl_left(node));
	DeclVariable *end = open_end(scope, node);
	DqlRel *goals = NULL;
	DeclPattern *from;
	List *args;

	if (start && end && start->value == NULL)
	{
		scan_type(scope, end, start->type, node->pos);
		return false;
	}

	if (start && start->value == NULL)
		goals = goals_for(scope, node, start, start->type, atoms);
	else if (start && end && start->value->table)
		goals = goals_for(scope, node, end, start->value->table, atoms);
	if (goals == NULL)
	{
		dql_decl_lower_atom(scope, atom);
		return true;
	}

	from = dql_decl_pattern(start->value, start->value ? NULL : start, dql_decl_left(node)->pos);
	args = dql_decl_repeat(node)->path
			   ? lappend(dql_decl_arguments(node), dql_decl_repeat(node)->path)
			   : dql_decl_arguments(node);
	dql_decl_require(
		scope, dql_decl_search(scope, node, from, dql_decl_patterns(scope, args, true), goals));
	return true;
}

static void
note_component(DeclScope *scope, const DeclAtom *atom)
{
	DeclVariable *bound = first_unbound(atom->variables, NULL);

	if (bound == NULL || atom->node->kind == DQL_AST_OPERATOR || atom->node->kind == DECL_SOME)
		return;
	if (scope->component == NULL)
		scope->component = bound;
	scope->scattered |= dql_decl_component(bound) != dql_decl_component(scope->component);
}

/* Lower as many of the atoms as can be, and return the others. */
static List *
solve_some(DeclScope *scope, List *atoms)
{
	for (;;)
	{
		DeclAtom *best = NULL;
		int highest = NOT_READY;
		ListCell *cell;

		CHECK_FOR_INTERRUPTS();
		atoms = lower_tests(scope, lower_tests(scope, atoms, true), false);
		foreach(cell, atoms)
		{
			int its = urgency(scope, lfirst(cell));

			if (its > highest)
			{
				highest = its;
				best = lfirst(cell);
			}
		}
		if (best == NULL)
			return atoms;

		if (best->relation)
			dql_decl_forget_passed(scope, atoms);
		note_component(scope, best);
		if (dql_decl_repeat(best->node) == NULL)
			dql_decl_lower_atom(scope, best);
		else if (!lower_search(scope, best, atoms))
			continue;
		atoms = list_delete_ptr(atoms, best);
	}
}

/*
 * In R(n, n + 1) an argument needs what the atom itself binds.  It becomes a variable
 * that no text can name, and an equality to be tested afterwards.
 */
static List *
postpone_arguments(DeclScope *scope, const DqlAst *node)
{
	List *arguments = dql_decl_arguments(node);
	List *tests = NIL;
	ListCell *cell;

	foreach(cell, arguments)
	{
		DqlAst *arg = lfirst(cell);

		if (arg->kind == DQL_AST_NAME || arg->kind == DECL_TYPED ||
			dql_decl_mentions(NIL, arg) == NIL)
			continue;
		lfirst(cell) = dql_decl_unnamed_variable(arg->pos);
		dql_decl_add_variable(scope, dql_ast_name(lfirst(cell)));
		tests =
			lappend(tests, dql_ast(DQL_AST_OPERATOR, arg->pos, "=", list_make2(lfirst(cell), arg)));
	}
	if (tests == NIL)
		return NIL;
	return dql_decl_prepare_atoms(scope, lcons(dql_decl_with_arguments(node, arguments), tests));
}

static List *
unblock(DeclScope *scope, List *atoms)
{
	const DeclAtom *culprit = linitial(atoms);
	ListCell *cell;

	foreach(cell, atoms)
	{
		const DeclAtom *atom = lfirst(cell);
		List *simpler = atom->relation && first_unbound(atom->slots, NULL)
							? postpone_arguments(scope, atom->node)
							: NIL;

		if (simpler)
			return list_concat(list_delete_cell(atoms, cell), simpler);
		if (atom->node->kind == DQL_AST_CALL && culprit->node->kind != DQL_AST_CALL)
			culprit = atom;
	}

	/* Lowering it says what is missing, better than could be said here. */
	dql_decl_lower_atom(scope, culprit);
	return list_delete_ptr(atoms, unconstify(DeclAtom *, culprit));
}

void
dql_decl_solve(DeclScope *scope, List *atoms)
{
	while ((atoms = solve_some(scope, atoms)) != NIL)
		atoms = unblock(scope, atoms);
}
