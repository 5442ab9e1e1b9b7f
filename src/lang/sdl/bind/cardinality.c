/*
 * cardinality.c
 *	  Proving from exclusive constraints that there is at most one object.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/syntax/lists.h"

static bool
all_named(const DqlAst *on, const List *names)
{
	List *keys = on->kind == DQL_AST_ROW ? on->args : list_make1(unconstify(DqlAst *, on));
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlAst *key = lfirst(lc);

		if (!dql_sdl_is_own_member(key) || !dql_has_string(names, key->text))
			return false;
	}
	return true;
}

/* Has at most one object any given values for the members of these names? */
bool
dql_sdl_is_exclusive(SdlUnit *unit, SdlType *type, const List *names)
{
	ListCell *lc;

	dql_sdl_prepare(unit, type);
	foreach(lc, type->applied_rules)
	{
		const SdlAppliedRule *applied = lfirst(lc);
		const SdlRule *rule = applied->rule;

		if (applied->enforcer == NULL || rule->constraint == NULL || !rule->constraint->exclusive ||
			rule->constraint->on != NULL || rule->except != NULL)
			continue;
		if (applied->slot == NULL ? all_named(rule->on, names)
								  : rule->on == NULL && applied->slot->link == NULL &&
										dql_has_string(names, applied->slot->name.text))
			return true;
	}
	return false;
}

/* Could it depend on the object in focus?  A query's clauses have a focus of their own. */
static bool
reads_focus(const SdlScope *scope, const DqlAst *node)
{
	List *children = dql_ast_children(node);
	SdlValue bound;
	ListCell *lc;

	check_stack_depth();
	if (node->kind == SDL_AST_FOCUS ||
		(node->kind == DQL_AST_NAME && dql_sdl_find_bound(scope, node, &bound) &&
		 bound.expr == scope->focus->expr))
		return true;
	if (node->kind == SDL_AST_SELECT)
		return reads_focus(scope, linitial(children));
	foreach(lc, children)
	{
		if (reads_focus(scope, lfirst(lc)))
			return true;
	}
	return false;
}

/* The m of ".m" or ".m.id" on the object in focus; else NULL. */
static const char *
own_member(const SdlScope *scope, const DqlAst *node)
{
	const DqlAst *from = node->kind == DQL_AST_MEMBER ? linitial(node->args) : NULL;

	if (from == NULL)
		return NULL;
	if (from->kind == DQL_AST_MEMBER && strcmp(node->text, SDL_ID) == 0)
		return own_member(scope, from);
	return from->args == NIL && reads_focus(scope, from) ? node->text : NULL;
}

static bool
is_operator(const DqlAst *node, const char *name)
{
	return node->kind == DQL_AST_OPERATOR && strcmp(node->text, name) == 0;
}

/* Appends the members that the condition gives one value each. */
static List *
fixed_members(const SdlScope *scope, const DqlAst *condition, List *names)
{
	check_stack_depth();
	if (is_operator(condition, "and"))
		return fixed_members(scope, lsecond(condition->args),
							 fixed_members(scope, linitial(condition->args), names));
	if (!is_operator(condition, "=") && !is_operator(condition, "same"))
		return names;
	for (int side = 0; side < 2; side++)
	{
		const char *name = own_member(scope, dql_ast_arg(condition, side));
		const DqlAst *other = dql_ast_arg(condition, 1 - side);

		/* ?= {} finds every object that has no value. */
		if (name != NULL && is_operator(condition, "same") && strcmp(name, SDL_ID) != 0 &&
			dql_sdl_get_slot(scope->unit, scope->focus->object, (DqlName){name, condition->pos})
					->traits.required != SDL_YES)
			continue;
		if (name != NULL && !reads_focus(scope, other) && !dql_sdl_lower(scope, other).many)
			names = lappend(names, unconstify(char *, name));
	}
	return names;
}

/* Does the filter let at most one of the objects in focus through? */
bool
dql_sdl_picks_one(const SdlScope *scope, const DqlAst *filter)
{
	SdlType *type = scope->focus->object;
	SdlScope probe = *scope;
	List *names;
	ListCell *lc;

	probe.expansions = dql_sdl_expansion(scope, filter->pos).expansions;
	names = fixed_members(&probe, filter, NIL);
	if (type->table == NULL)
		return dql_has_string(names, SDL_ID);
	foreach(lc, names)
	{
		DqlProperty *column = dql_property_named(type->table, lfirst(lc));

		if (column != NULL &&
			(type->adopted ? dql_properties_unique(type->table, list_make1(column))
						   : strcmp(column->name, SDL_ID) == 0))
			return true;
	}
	return dql_sdl_is_exclusive(scope->unit, type, names);
}
