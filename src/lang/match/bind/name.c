/*
 * name.c
 *	  The match notation's scoping: which variable, parameter, alias or property a name is.
 */
#include "postgres.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/sema/member.h"
#include "dql/syntax/names.h"

/* Those that have a name, from the innermost block outwards. */
static List *
visible_variables(const MatchContext *cx)
{
	List *variables = NIL;
	ListCell *cell;

	for (const MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
	{
		foreach(cell, scope->visible)
			variables = lappend(variables, lfirst(cell));
	}
	return variables;
}

MatchVariable *
dql_match_find_variable(const MatchContext *cx, const char *name)
{
	ListCell *cell;

	for (const MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
	{
		foreach(cell, scope->visible)
		{
			if (strcmp(((MatchVariable *) lfirst(cell))->name.text, name) == 0)
				return lfirst(cell);
		}
	}
	return NULL;
}

void
dql_match_mention(MatchContext *cx, const MatchVariable *variable)
{
	for (MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
		scope->outermost = Min(scope->outermost, variable->depth);
}

static MatchVariable *
get_variable(MatchContext *cx, const DqlAst *node, const char *what)
{
	MatchVariable *variable = dql_match_find_variable(cx, node->text);
	List *names = NIL;
	ListCell *cell;

	if (variable != NULL)
	{
		dql_match_mention(cx, variable);
		return variable;
	}
	if (strcmp(node->text, "_") == 0)
		dql_error_coded(node->pos, "resolution/variable_not_found", "T6",
						errmsg("variable \"$_\" cannot be read"), errhint("Give it a name."));
	foreach(cell, visible_variables(cx))
		names = lappend(names, unconstify(char *, ((MatchVariable *) lfirst(cell))->name.text));
	foreach(cell, cx->params)
		names = lappend(names, unconstify(char *, ((MatchParam *) lfirst(cell))->name.text));
	dql_error_coded(node->pos, "resolution/variable_not_found", cx->query->writes ? "T14" : "T6",
					errmsg("%s \"$%s\" does not exist", what, node->text),
					dql_errhint_nearest(node->text, names));
}

/* A declared parameter hides a variable, but a key of params that happens to be there does not. */
static MatchValue
bind_variable(MatchContext *cx, const DqlAst *node)
{
	MatchValue value = {.syntax = node, .pos = node->pos};

	if (cx->query->name.text != NULL || dql_match_find_variable(cx, node->text) == NULL)
		value.param = dql_match_find_param(cx, dql_ast_name(node));
	if (value.param != NULL)
		value.expr = value.param->expr;
	else
		value.variable = get_variable(cx, node, "variable or parameter");
	return value;
}

static MatchValue
bind_system_field(MatchVariable *variable, const DqlAst *node)
{
	MatchValue value;

	if (variable == NULL)
		dql_error_coded(node->pos, "resolution/column_not_found", "T6",
						errmsg("@%s stands alone only in an update or a delete", node->text),
						errhint("Write it after a variable: $x.@%s.", node->text));
	value = dql_match_system_field(variable, node->variant, node->pos);
	if (value.expr == NULL)
		dql_error_coded(node->pos, "resolution/column_not_found", "T6",
						errmsg("\"%s\" has no @%s", variable->table->name, node->text),
						node->variant == MATCH_FIELD_ID ? errhint("It has no primary key.")
														: errhint("Only an edge has one."));
	return value;
}

/* A bare name is more often a property with no variable, or SQL's null, than a misspelt alias. */
static int
errhint_alias(const MatchContext *cx, const DqlAst *node, const List *aliases)
{
	ListCell *cell;

	if (pg_strcasecmp(node->text, "null") == 0)
		return errhint("No comparison holds for a null, so write \"is null\".");
	if (cx->scope == NULL)
		return errhint("An insert has no row to read.  A string is written in quotes.");
	foreach(cell, visible_variables(cx))
	{
		const MatchVariable *variable = lfirst(cell);

		if (dql_property_named(variable->table, node->text) != NULL)
			return errhint("Did you mean \"$%s.%s\"?", variable->name.text, node->text);
	}
	return dql_errhint_nearest(node->text, aliases);
}

/* The item that an alias names, or else NULL; aliases receives those that there are. */
static const MatchValue *
find_alias(const MatchContext *cx, const char *name, List **aliases)
{
	ListCell *item;
	ListCell *result;

	forboth(item, cx->query->items, result, cx->results)
	{
		const char *alias = ((const MatchItem *) lfirst(item))->alias.text;

		if (alias == NULL)
			continue;
		if (strcmp(alias, name) == 0)
			return lfirst(result);
		*aliases = lappend(*aliases, unconstify(char *, alias));
	}
	return NULL;
}

/* In a write, on an edge table "from" and "to" are the ends. */
static MatchValue
bind_row_member(MatchVariable *row, const DqlAst *node)
{
	if (row->role != NULL && strcmp(node->text, "from") == 0)
		return dql_match_system_field(row, MATCH_FIELD_SRC, node->pos);
	if (row->role != NULL && strcmp(node->text, "to") == 0)
		return dql_match_system_field(row, MATCH_FIELD_DST, node->pos);
	return dql_match_member(row, dql_ast_name(node), "T11");
}

/* null is no reserved word: it is the null value only if nothing has that name. */
static MatchValue
bind_bare_name(const MatchContext *cx, const DqlAst *node)
{
	List *aliases = NIL;
	const MatchValue *item = find_alias(cx, node->text, &aliases);
	bool is_null = strcmp(node->text, "null") == 0;

	if (item != NULL)
		return *item;
	if (cx->row != NULL &&
		(!is_null || dql_property_find(cx->row->table, dql_ast_name(node)) != NULL))
		return bind_row_member(cx->row, node);
	if (!is_null)
		dql_error(
			node->pos, "resolution/column_not_found",
			errmsg("%s \"%s\" does not exist", cx->scope != NULL ? "alias" : "value", node->text),
			errhint_alias(cx, node, aliases));
	return (MatchValue){.expr = dql_const(NULL, UNKNOWNOID, node->pos)};
}

/* In a bare body it may be the field of a parameter, as $new.price is in a trigger function. */
static MatchValue
bind_member(MatchContext *cx, const DqlAst *node)
{
	const DqlAst *subject = dql_ast_arg(node, 0);
	MatchParam *param = NULL;

	if (dql_match_find_variable(cx, subject->text) == NULL && cx->c->purpose != DQL_FOR_LINT)
		param = dql_match_find_param(
			cx, (DqlName){psprintf("%s.%s", subject->text, node->text), subject->pos});
	if (param != NULL)
		return (MatchValue){.expr = param->expr, .param = param};
	return dql_match_member(get_variable(cx, subject, "variable"), dql_ast_name(node), "T6");
}

MatchValue
dql_match_name(MatchContext *cx, const DqlAst *node)
{
	MatchValue value;

	if (node->kind == DQL_AST_VARIABLE)
		value = bind_variable(cx, node);
	else if (node->kind == DQL_AST_MEMBER)
		value = bind_member(cx, node);
	else if (node->kind == MATCH_AST_FIELD)
		value = bind_system_field(
			node->args != NIL ? get_variable(cx, dql_ast_arg(node, 0), "variable") : cx->row, node);
	else
		value = bind_bare_name(cx, node);

	/* An alias keeps its item's syntax. */
	if (node->kind != DQL_AST_NAME || value.syntax == NULL)
		value.syntax = node;
	value.pos = node->args != NIL ? dql_ast_arg(node, 0)->pos : node->pos;

	/* In a filter or a write, a Blob is judged by what it meets. */
	if (!cx->in_pattern && dql_match_value_class(&value) == MATCH_CLASS_BLOB)
		dql_error_coded(value.pos, "validation/type", "T24", errmsg("cannot read a Blob"),
						errhint("Select it in SQL."));
	return value;
}
