/*
 * atoms.c
 *	  The variables of a list of atoms: which each can bind, and which it needs.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/passes.h"
#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/match.h"
#include "dql/lang/decl/bind/rules.h"

static List *
add_conjuncts(List *conjuncts, const List *nodes)
{
	ListCell *cell;
	ListCell *arg;

	check_stack_depth();
	foreach(cell, nodes)
	{
		DqlAst *node = lfirst(cell);
		List *arguments = dql_decl_arguments(node);

		conjuncts = node->kind == DQL_AST_AND ? add_conjuncts(conjuncts, node->args)
											  : lappend(conjuncts, node);
		foreach(arg, arguments)
			if (((DqlAst *) lfirst(arg))->kind == DECL_TYPED)
				conjuncts = lappend(conjuncts, lfirst(arg));
		dql_check_count(list_length(conjuncts), "atoms in a body", node->pos);
	}
	return conjuncts;
}

/* The atoms that stand alone or under &&, with those that typed arguments add. */
List *
dql_decl_conjuncts(const List *atoms)
{
	return add_conjuncts(NIL, atoms);
}

static bool
is_bare_name(const DqlAst *node)
{
	return node->kind == DQL_AST_NAME && node->qualifier.text == NULL;
}

/* Append the bare names in an expression, in the order of the text. */
List *
dql_decl_mentions(List *found, const DqlAst *node)
{
	ListCell *cell;

	check_stack_depth();
	if (is_bare_name(node))
		return lappend(found, unconstify(DqlAst *, node));

	foreach(cell, dql_decl_children(node))
	{
		ListCell *name;

		if (node->kind != DECL_COMPREHENSION || lfirst(cell) == dql_decl_right(node))
		{
			found = dql_decl_mentions(found, lfirst(cell));
			continue;
		}
		foreach(name, dql_decl_mentions(NIL, lfirst(cell)))
			if (strcmp(((DqlAst *) lfirst(name))->text, node->text) != 0)
				found = lappend(found, lfirst(name));
	}
	return found;
}

static bool
is_equality(const DqlAst *node)
{
	return node->kind == DECL_SOME ||
		   (node->kind == DQL_AST_OPERATOR && strcmp(node->text, "=") == 0);
}

/* The bare names that stand where an atom can bind them. */
List *
dql_decl_slots(const DqlAst *node)
{
	List *places = NIL;
	List *slots = NIL;
	ListCell *cell;

	if (node->kind == DQL_AST_CALL || node->kind == DQL_AST_MEMBER)
		places = lappend(dql_decl_arguments(node),
						 dql_decl_repeat(node) ? dql_decl_repeat(node)->path : NULL);
	else if (node->kind == DECL_TYPED || node->kind == DQL_AST_IN)
		places = list_make1(dql_decl_left(node));
	else if (is_equality(node))
		places =
			list_make2(node->kind == DECL_SOME ? NULL : dql_decl_left(node), dql_decl_right(node));

	foreach(cell, places)
	{
		DqlAst *place = lfirst(cell);

		if (place && place->kind == DECL_TYPED)
			place = dql_decl_left(place);
		if (place && is_bare_name(place))
			slots = lappend(slots, place);
	}
	return slots;
}

/* The table that a type atom names; NULL for one of the text's rules. */
static DqlTable *
atom_type(const DeclScope *scope, const DqlAst *atom)
{
	return dql_decl_type_rule(scope->env, dql_decl_name(atom))
			   ? NULL
			   : dql_decl_find_type(scope->env, dql_decl_name(atom));
}

/* A key that is bound already, here or further out, becomes an entity from here on. */
static void
declare_type(DeclScope *scope, const DqlAst *atom)
{
	DeclVariable *variable = dql_decl_find_variable(scope, dql_decl_left(atom));
	DqlTable *table = atom_type(scope, atom);
	DeclValue *value = variable ? variable->value : NULL;

	if (variable == NULL || table == NULL)
		return;
	if (value == NULL)
	{
		if (variable->type == NULL || dql_decl_key(variable->type) == NIL)
			variable->type = table;
		return;
	}
	if (value->sort != DECL_SORT_SCALAR || dql_decl_key(table) == NIL)
		return;

	if (!list_member_ptr(scope->variables, variable))
	{
		variable = dql_decl_add_variable(scope, variable->name);
		variable->outer = true;
	}
	variable->type = table;
	variable->value = dql_decl_as_entity(scope, value, table, atom->pos);
}

/* Make the scope's variables: the names that its atoms can bind, and nothing else does. */
void
dql_decl_declare(DeclScope *scope, const List *conjuncts)
{
	ListCell *atom;
	ListCell *cell;

	foreach(atom, conjuncts)
	{
		foreach(cell, dql_decl_slots(lfirst(atom)))
		{
			const DqlAst *name = lfirst(cell);
			const DeclVariable *known = dql_decl_find_variable(scope, name);

			if (known && !known->value && !list_member_ptr(scope->variables, known))
				dql_decl_report_unbound(scope, dql_ast_name(name));
			if (!known && !dql_decl_find_binding(scope->env->withs, dql_decl_name(name)))
				dql_decl_add_variable(scope, dql_ast_name(name));
		}
		if (((DqlAst *) lfirst(atom))->kind == DECL_TYPED)
			declare_type(scope, lfirst(atom));
	}
}

List *
dql_decl_locals(const DeclScope *scope)
{
	List *locals = NIL;
	ListCell *cell;

	foreach(cell, scope->variables)
		if (!((DeclVariable *) lfirst(cell))->outer)
			locals = lappend(locals, lfirst(cell));
	return locals;
}

DeclVariable *
dql_decl_component(DeclVariable *variable)
{
	while (variable->link)
		variable = variable->link;
	return variable;
}

/* Two atoms that compare with one number are not connected by it. */
static void
connect_variables(const DeclAtom *atom)
{
	DeclVariable *first = NULL;
	ListCell *cell;

	foreach(cell, atom->variables)
	{
		DeclVariable *variable = lfirst(cell);

		if (variable->outer && variable->value->sort == DECL_SORT_SCALAR &&
			!(atom->relation && list_member_ptr(atom->slots, variable)))
			continue;
		variable = dql_decl_component(variable);
		if (first == NULL)
			first = variable;
		else if (variable != first)
			variable->link = first;
	}
}

static List *
add_subjects(List *found, DeclScope *scope, const DqlAst *node)
{
	DeclVariable *subject =
		node->kind == DQL_AST_MEMBER ? dql_decl_find_variable(scope, dql_decl_left(node)) : NULL;
	ListCell *cell;

	check_stack_depth();
	if (subject)
		found = list_append_unique_ptr(found, subject);
	foreach(cell, dql_decl_children(node))
		found = add_subjects(found, scope, lfirst(cell));
	return found;
}

/* Note what the atom means for the order in which its variables are best bound. */
static void
weigh_variables(const DeclAtom *atom)
{
	const DqlAst *node = atom->node;
	List *unbound = NIL;
	ListCell *cell;

	foreach(cell, atom->variables)
		if (((DeclVariable *) lfirst(cell))->value == NULL)
			unbound = lappend(unbound, lfirst(cell));

	if (list_length(unbound) == 1 && node->kind != DECL_TYPED && !dql_decl_repeat(node))
	{
		DeclVariable *only = linitial(unbound);
		DeclNarrowness narrowness = node->kind == DQL_AST_IN ? DECL_LISTED : DECL_FILTERED;

		if (is_equality(node))
			narrowness = DECL_EQUATED;
		only->narrowness = Max(only->narrowness, narrowness);
	}
	if (node->kind == DQL_AST_IN || (atom->relation && !dql_decl_repeat(node)))
		foreach(cell, atom->slots)
			((DeclVariable *) lfirst(cell))->binders++;
}

static DeclAtom *
prepare_atom(DeclScope *scope, const DqlAst *node)
{
	DeclAtom *atom = palloc0(sizeof(DeclAtom));
	List *slots = dql_decl_slots(node);
	ListCell *cell;

	atom->node = node;
	foreach(cell, dql_decl_mentions(NIL, node))
	{
		DeclVariable *variable = dql_decl_find_variable(scope, lfirst(cell));

		if (variable == NULL)
			continue;
		atom->variables = list_append_unique_ptr(atom->variables, variable);
		if (list_member_ptr(slots, lfirst(cell)))
			atom->slots = list_append_unique_ptr(atom->slots, variable);
		else
			atom->needs = list_append_unique_ptr(atom->needs, variable);
	}
	foreach(cell, dql_decl_arguments(node))
		atom->constant |= ((DqlAst *) lfirst(cell))->kind != DECL_WILDCARD &&
						  dql_decl_mentions(NIL, lfirst(cell)) == NIL;

	atom->subjects = add_subjects(NIL, scope, node);
	atom->keyed =
		node->kind == DECL_TYPED && atom_type(scope, node) && dql_decl_key(atom_type(scope, node));
	atom->relation =
		node->kind == DQL_AST_MEMBER || (node->kind == DQL_AST_CALL && atom->slots &&
										 dql_decl_names_relation(scope, dql_decl_name(node)));
	connect_variables(atom);
	weigh_variables(atom);
	return atom;
}

List *
dql_decl_prepare_atoms(DeclScope *scope, const List *conjuncts)
{
	List *atoms = NIL;
	ListCell *cell;

	foreach(cell, conjuncts)
		atoms = lappend(atoms, prepare_atom(scope, lfirst(cell)));
	return atoms;
}

/* A subquery or a volatile call is made once for each binding, however often it is read. */
static DeclValue *
computed_once(DeclScope *scope, DeclValue *value, const DqlAst *written, const DqlAst *name)
{
	const DqlExpr *expr = value->sort == DECL_SORT_SCALAR ? value->expr : NULL;

	if (expr && (written->kind == DECL_SUBQUERY || written->kind == DECL_COMPREHENSION) &&
		expr->kind == DQL_EXPR_SUBQUERY && expr->variant == DQL_SUBQUERY_SCALAR && scope->rel &&
		dql_reads_any(expr->rel->outer, scope->rel->columns) && dql_at_most_one_row(expr->rel))
	{
		dql_decl_left_join(scope, expr->rel, NULL, name->pos);
		value = dql_decl_copy(value);
		value->expr = dql_ref(linitial(expr->rel->columns), name->pos);
	}
	else if (expr && (expr->holds & DQL_HAS_VOLATILE))
		value = dql_decl_compute(scope, value, name->text);
	return value;
}

static DqlTruth
equality_atom(DeclScope *scope, const DeclAtom *atom)
{
	const DqlAst *node = atom->node;
	ListCell *cell;

	foreach(cell, dql_decl_slots(node))
	{
		const DqlAst *name = lfirst(cell);
		DeclVariable *variable = dql_decl_find_variable(scope, name);
		const DqlAst *other;
		DeclValue *value;

		if (variable == NULL || variable->value)
			continue;
		other = name == dql_decl_left(node) ? dql_decl_right(node) : dql_decl_left(node);
		value = dql_decl_value(scope, other);
		return dql_decl_unify(scope, NULL, computed_once(scope, value, other, name),
							  dql_decl_pattern(NULL, variable, name->pos));
	}
	return dql_decl_formula(scope, node, false);
}

void
dql_decl_lower_atom(DeclScope *scope, const DeclAtom *atom)
{
	CHECK_FOR_INTERRUPTS();
	dql_decl_require(scope, is_equality(atom->node) ? equality_atom(scope, atom)
													: dql_decl_formula(scope, atom->node, true));
}
