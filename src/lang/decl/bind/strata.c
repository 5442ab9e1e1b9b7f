/*
 * strata.c
 *	  Which rules use which, and which recursion among them is allowed.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/bitmapset.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/rules.h"

typedef struct Walk
{
	DeclEnv *env;
	List *uses;
} Walk;

static void
note_name(Walk *walk, const DqlAst *atom, const char *barrier)
{
	DeclName name = dql_decl_name(atom);
	List *layers =
		name.schema.text ? list_make1_oid(dql_schema_find(name.schema)) : walk->env->layers;
	DqlName refuted = {psprintf("not_%s", name.name.text), name.name.pos};
	ListCell *cell;

	foreach(cell, layers)
	{
		for (int refutes = 0; refutes <= 1; refutes++)
		{
			DeclUse use = {
				dql_decl_find_rule(walk->env, lfirst_oid(cell), refutes ? refuted : name.name),
				walk->env->item, atom, refutes ? "its own refutation" : barrier};

			if (use.rule)
				walk->uses = lappend(walk->uses, memcpy(palloc(sizeof(use)), &use, sizeof(use)));
		}
	}
}

/* The table that the clause's head or a type atom gives a variable, or NULL. */
static DqlTable *
written_type(const Walk *walk, const DqlAst *variable)
{
	const DeclItem *clause = walk->env->item;
	ListCell *cell;

	if (variable->kind != DQL_AST_NAME)
		return NULL;
	foreach(cell, clause->params)
	{
		const DeclField *head = lfirst(cell);

		if (head->type && head->type->form == DECL_FORM_NAMED &&
			strcmp(head->name.text, variable->text) == 0)
			return dql_decl_find_type(walk->env, head->type->name);
	}
	foreach(cell, dql_decl_conjuncts(clause->atoms))
	{
		const DqlAst *atom = lfirst(cell);

		if (atom->kind == DECL_TYPED && strcmp(dql_decl_left(atom)->text, variable->text) == 0)
			return dql_decl_find_type(walk->env, dql_decl_name(atom));
	}
	return NULL;
}

/* A step goes through a rule only where no property or role has the name. */
static void
note_step(Walk *walk, const DqlAst *step, const char *barrier)
{
	int known = list_length(walk->uses);
	DqlTable *type;
	bool member;

	note_name(walk, step, dql_decl_repeat(step) ? "a repeated step" : barrier);
	if (list_length(walk->uses) == known || list_length(dql_decl_arguments(step)) > 1)
		return;

	type = written_type(walk, dql_decl_left(step));
	if (type)
		member = (dql_decl_arguments(step) == NIL && dql_property_find(type, dql_ast_name(step))) ||
				 dql_role_find(&(DqlRoleSearch){.name = dql_ast_name(step), .from = type});
	else
		member = dql_decl_arguments(step) == NIL && dql_decl_repeat(step) == NULL;

	if (member)
		walk->uses = list_truncate(walk->uses, known);
}

static const char *
barrier_below(const DqlAst *node, const DqlAst *child)
{
	switch (node->kind)
	{
		case DQL_AST_AND:
		case DQL_AST_OR:
			return NULL;
		case DQL_AST_NOT:
			return "\"not\"";
		case DECL_IS:
		case DQL_AST_IS_NULL:
		case DECL_SOME:
			return "\"is\"";
		case DECL_SUBQUERY:
		case DECL_COMPREHENSION:
			return "a subquery";
		case DQL_AST_MEMBER:
			if (child == dql_decl_left(node) && child->kind == DQL_AST_MEMBER)
				return dql_decl_repeat(node) ? "a repeated step" : NULL;
			return child->kind == DECL_TYPED ? NULL : "an expression";
		case DQL_AST_IN:
			return child == dql_decl_right(node) &&
						   (child->kind == DQL_AST_NAME || child->kind == DQL_AST_MEMBER)
					   ? NULL
					   : "an expression";
		default:
			return child->kind == DECL_TYPED ? NULL : "an expression";
	}
}

static void
walk_expr(Walk *walk, const DqlAst *node, const char *barrier)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if ((node->kind == DQL_AST_CALL && node->variant != DECL_FUNCTION_CALL) ||
		node->kind == DECL_TYPED)
		note_name(walk, node, barrier);
	else if (node->kind == DQL_AST_MEMBER)
		note_step(walk, node, barrier);
	else if (node->kind == DQL_AST_IN && dql_decl_right(node)->kind == DQL_AST_NAME)
		note_name(walk, dql_decl_right(node), barrier);
	else if (node->kind == DECL_COMPREHENSION && dql_decl_right(node)->kind == DQL_AST_NAME)
		note_name(walk, dql_decl_right(node), "a subquery");

	foreach(cell, dql_decl_children(node))
		walk_expr(walk, lfirst(cell), barrier ? barrier : barrier_below(node, lfirst(cell)));
}

List *
dql_decl_rule_uses(DeclContext *context, DeclRule *rule)
{
	ListCell *clause;
	ListCell *atom;

	if (rule->uses_known)
		return rule->uses;
	foreach(clause, rule->clauses)
	{
		Walk walk = {dql_decl_env(context, lfirst(clause)), rule->uses};

		foreach(atom, walk.env->item->atoms)
			walk_expr(&walk, lfirst(atom), NULL);
		rule->uses = walk.uses;
	}
	rule->uses_known = true;
	return rule->uses;
}

/* The rule and those that it uses and that use it, however indirectly; NIL if it has no cycle. */
List *
dql_decl_cycle_of(DeclContext *context, DeclRule *rule)
{
	List *reached = list_make1(rule);
	Bitmapset *seen = bms_make_singleton(rule->number);
	Bitmapset *returning = NULL;
	List *cycle = NIL;
	ListCell *cell;

	for (int i = 0; i < list_length(reached); i++)
		foreach(cell, dql_decl_rule_uses(context, list_nth(reached, i)))
		{
			DeclRule *used = ((DeclUse *) lfirst(cell))->rule;

			if (used->cte == NULL && !bms_is_member(used->number, seen))
				reached = lappend(reached, used);
			seen = bms_add_member(seen, used->number);
		}

	for (int known = -1; known < list_length(cycle);)
	{
		known = list_length(cycle);
		CHECK_FOR_INTERRUPTS();
		for (int i = list_length(reached) - 1; i >= 0; i--)
		{
			DeclRule *user = list_nth(reached, i);

			foreach(cell, user->uses)
			{
				const DeclRule *used = ((DeclUse *) lfirst(cell))->rule;

				if (bms_is_member(user->number, returning) ||
					(used != rule && !bms_is_member(used->number, returning)))
					continue;
				returning = bms_add_member(returning, user->number);
				cycle = lcons(user, cycle);
			}
		}
	}
	return cycle;
}

/* R(a, x), R(x, b) is left to the check of the recursion, which can tell if it is a closure. */
static bool
may_compose(const DeclItem *clause, const List *uses, const List *cycle)
{
	List *atoms = dql_decl_conjuncts(clause->atoms);

	return list_length(cycle) == 1 && list_length(uses) == 2 &&
		   list_member_ptr(atoms, ((DeclUse *) linitial(uses))->atom) &&
		   list_member_ptr(atoms, ((DeclUse *) lsecond(uses))->atom);
}

/* The first use that a clause makes of a rule in its cycle, or NULL. */
const DeclUse *
dql_decl_recursive_use(const DeclRule *rule, const DeclItem *clause, const List *cycle)
{
	List *found = NIL;
	ListCell *cell;

	foreach(cell, rule->uses)
	{
		DeclUse *use = lfirst(cell);

		if (use->clause != clause || !list_member_ptr(cycle, use->rule))
			continue;
		if (use->barrier)
			dql_error(
				use->atom->pos, "validation/unstratified",
				errmsg("rule \"%s\" depends on itself through %s", clause->name.text, use->barrier),
				errhint("\"%s\" must be complete before it can be used in this way.",
						use->atom->text));
		found = lappend(found, use);
	}

	if (list_length(found) > 1 && !may_compose(clause, found, cycle))
		dql_error(
			((DeclUse *) lsecond(found))->atom->pos, "limitation/nonlinear_recursion",
			errmsg("a clause of rule \"%s\" has more than one recursive atom", clause->name.text),
			errhint("Extend the rule by one step at a time."));
	return found ? linitial(found) : NULL;
}

static bool
holds_atom(const DqlAst *node, const DqlAst *atom)
{
	ListCell *cell;

	check_stack_depth();
	if (node == atom)
		return true;
	foreach(cell, dql_decl_children(node))
		if (holds_atom(lfirst(cell), atom))
			return true;
	return false;
}

/*
 * A recursive atom under || could only be tested, which SQL does not allow.  So
 * a || b becomes two clauses.  Returns the atoms of the one that is recursive, and
 * appends those of each of the others.
 */
List *
dql_decl_split_clause(const DeclItem *clause, const DqlAst *atom, List **others)
{
	List *atoms = NIL;
	DqlAst *node = NULL;
	ListCell *cell;

	foreach(cell, clause->atoms)
	{
		if (holds_atom(lfirst(cell), atom))
			node = lfirst(cell);
		else
			atoms = lappend(atoms, lfirst(cell));
	}

	while (node && (node->kind == DQL_AST_AND || node->kind == DQL_AST_OR))
	{
		const DqlAst *connective = node;

		foreach(cell, connective->args)
		{
			if (holds_atom(lfirst(cell), atom))
				node = lfirst(cell);
			else if (connective->kind == DQL_AST_AND)
				atoms = lappend(atoms, lfirst(cell));
			else
				*others = lappend(*others, lappend(list_copy(atoms), lfirst(cell)));
		}
	}
	return lappend(atoms, node);
}
