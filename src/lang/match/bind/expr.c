/*
 * expr.c
 *	  Lowering the match notation's literals, variables, properties and aliases.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/match/bind/lower.h"
#include "dql/syntax/names.h"

static void report_unknown_variable(const MatchContext *cx, const MatchExpr *expr)
	pg_attribute_noreturn();

/* NULL if no block around introduces it.  Each $_ is a variable that has no name. */
MatchVariable *
dql_match_find_variable(const MatchContext *cx, const char *name)
{
	ListCell *cell;

	if (strcmp(name, "_") == 0)
		return NULL;
	for (const MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
	{
		foreach(cell, scope->variables)
		{
			MatchVariable *variable = lfirst(cell);

			if (strcmp(variable->name.text, name) == 0)
				return variable;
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

static int
position_of(const List *properties, const char *name)
{
	int position = dql_property_position(properties, name);

	if (position < 0)
		elog(ERROR, "variable has no column \"%s\"", name);
	return position;
}

/* By name, since a role's properties may be those of the type's parent. */
DqlExpr *
dql_match_ref(MatchVariable *variable, const DqlProperty *property, DqlPos pos)
{
	const DqlTable *table = variable->table;

	if (variable->key != NIL)
		return list_nth(variable->key, position_of(table->key, property->name));
	variable->needs_row = true;
	return dql_ref(list_nth(variable->columns, position_of(table->properties, property->name)),
				   pos);
}

List *
dql_match_refs(MatchVariable *variable, const List *properties, DqlPos pos)
{
	List *refs = NIL;
	ListCell *cell;

	foreach(cell, properties)
		refs = lappend(refs, dql_match_ref(variable, lfirst(cell), pos));
	return refs;
}

MatchValue
dql_match_property(MatchVariable *variable, const DqlProperty *property, DqlPos pos)
{
	static const MatchExpr syntax = {.kind = MATCH_EXPR_PROPERTY};

	return (MatchValue){.syntax = &syntax,
						.pos = pos,
						.expr = dql_match_ref(variable, property, pos),
						.variable = variable,
						.property = property};
}

MatchClass
dql_match_value_class(const MatchValue *value)
{
	return value->expr == NULL ? MATCH_CLASS_NODE : dql_match_class(value->expr->type);
}

/* Of a Vector or a list, or 0 if only execution will tell. */
int
dql_match_value_width(const MatchValue *value)
{
	if (value->syntax->kind == MATCH_EXPR_PROPERTY)
		return dql_match_property_target(value->variable->table, value->property)->width;
	if (value->param != NULL)
		return value->param->declared != NULL ? value->param->declared->width : 0;
	return value->syntax->kind == MATCH_EXPR_LIST ? list_length(value->syntax->args) : 0;
}

DqlExpr *
dql_match_as_text(DqlExpr *expr)
{
	return dql_match_is_text(expr->type) ? expr : dql_cast(expr, TEXTOID, -1, expr->pos);
}

/* A type with no order of its own, such as json, is compared, sorted and grouped as text. */
DqlExpr *
dql_match_sortable(DqlExpr *expr)
{
	if (expr->type == UNKNOWNOID || dql_is_sortable(expr->type))
		return expr;
	return dql_match_as_text(expr);
}

static DqlExpr *
lower_time(const MatchExpr *literal, const char *what, Oid type)
{
	JsonbValue *json = dql_match_literal_json(literal);

	return dql_const(dql_match_read_text(json, dql_match_target(what, type, -1), literal->pos),
					 type, literal->pos);
}

static DqlExpr *
lower_scalar(const MatchExpr *literal)
{
	switch (literal->kind)
	{
		case MATCH_EXPR_NUMBER:
			return dql_number(literal->text, literal->pos);
		case MATCH_EXPR_BOOL:
			return dql_bool(strcmp(literal->text, "true") == 0);
		case MATCH_EXPR_DATE:
			return lower_time(literal, "date()", DATEOID);
		case MATCH_EXPR_DATETIME:
			return lower_time(literal, "datetime()", TIMESTAMPTZOID);
		default:
			return dql_const(literal->text, TEXTOID, literal->pos);
	}
}

static DqlExpr *
lower_list(const MatchExpr *list)
{
	const char *code = "T7";
	List *elements = NIL;
	ListCell *cell;

	foreach(cell, list->args)
	{
		const MatchExpr *item = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (item->kind == MATCH_EXPR_LIST)
			dql_error_coded(item->pos, "validation/type", code, errmsg("a list cannot hold lists"));
		if (item->kind != ((const MatchExpr *) linitial(list->args))->kind)
			dql_error_coded(item->pos, "validation/type", code,
							errmsg("the items of a list must be of one class"));
		elements = lappend(elements, lower_scalar(item));
	}
	return dql_array(elements, elements == NIL ? TEXTOID : InvalidOid, list->pos);
}

static void
report_unknown_variable(const MatchContext *cx, const MatchExpr *expr)
{
	List *names = NIL;
	ListCell *cell;

	if (strcmp(expr->text, "_") == 0)
		dql_error_coded(expr->pos, "resolution/variable_not_found", "T6",
						errmsg("variable \"$_\" cannot be read"), errhint("Give it a name."));
	for (const MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
	{
		foreach(cell, scope->variables)
			names = lappend(names, unconstify(char *, ((MatchVariable *) lfirst(cell))->name.text));
	}
	foreach(cell, cx->params)
		names = lappend(names, unconstify(char *, ((MatchParam *) lfirst(cell))->name.text));
	dql_error_coded(expr->pos, "resolution/variable_not_found", cx->query->writes ? "T14" : "T6",
					expr->kind == MATCH_EXPR_PROPERTY
						? errmsg("variable \"$%s\" does not exist", expr->text)
						: errmsg("variable or parameter \"$%s\" does not exist", expr->text),
					dql_errhint_nearest(expr->text, names));
}

static MatchVariable *
get_variable(MatchContext *cx, const MatchExpr *expr)
{
	MatchVariable *variable = dql_match_find_variable(cx, expr->text);

	if (variable == NULL)
		report_unknown_variable(cx, expr);
	dql_match_mention(cx, variable);
	return variable;
}

/* A declared parameter hides a variable, but a key of params that happens to be there does not. */
static MatchValue
lower_variable(MatchContext *cx, const MatchExpr *expr)
{
	MatchValue value = {.syntax = expr, .pos = expr->pos};

	if (cx->query->name.text != NULL || dql_match_find_variable(cx, expr->text) == NULL)
		value.param = dql_match_find_param(cx, (DqlName){expr->text, expr->pos});
	if (value.param != NULL)
	{
		value.expr = value.param->expr;
		return value;
	}

	value.variable = get_variable(cx, expr);
	if (value.variable->is_edge)
		dql_error_coded(expr->pos, "validation/query", "T23",
						errmsg("edge variable \"$%s\" cannot stand alone", expr->text),
						errhint("Read one of its properties."));
	return value;
}

static MatchValue
lower_property(MatchContext *cx, const MatchExpr *expr)
{
	MatchVariable *variable = get_variable(cx, expr);
	MatchValue value = dql_match_property(
		variable, dql_property_get(variable->table, expr->property, "T6"), expr->pos);

	value.syntax = expr;
	return value;
}

/* A bare name is more often a property with no variable, or SQL's null, than a misspelt alias. */
static int
errhint_alias(const MatchContext *cx, const MatchExpr *expr, const List *aliases)
{
	ListCell *cell;

	if (pg_strcasecmp(expr->text, "null") == 0)
		return errhint("No comparison holds for a null, so find one with not { $x.p = $x.p }.");
	for (const MatchScope *scope = cx->scope; scope != NULL; scope = scope->parent)
	{
		foreach(cell, scope->variables)
		{
			const MatchVariable *variable = lfirst(cell);

			if (strcmp(variable->name.text, "_") != 0 &&
				dql_property_named(variable->table, expr->text) != NULL)
				return errhint("Did you mean \"$%s.%s\"?", variable->name.text, expr->text);
		}
	}
	return dql_errhint_nearest(expr->text, aliases);
}

static MatchValue
lower_alias(const MatchContext *cx, const MatchExpr *expr)
{
	List *aliases = NIL;
	ListCell *item;
	ListCell *result;

	forboth(item, cx->query->items, result, cx->results)
	{
		const char *alias = ((const MatchItem *) lfirst(item))->alias.text;

		if (alias == NULL)
			continue;
		if (strcmp(alias, expr->text) == 0)
		{
			MatchValue value = *(MatchValue *) lfirst(result);

			value.pos = expr->pos;
			return value;
		}
		aliases = lappend(aliases, unconstify(char *, alias));
	}
	dql_error(expr->pos, "resolution/column_not_found",
			  errmsg("alias \"%s\" does not exist", expr->text), errhint_alias(cx, expr, aliases));
}

/* In a filter or a write, a Blob is judged by what it meets. */
static MatchValue
refuse_blob(const MatchContext *cx, MatchValue value)
{
	if (cx->scope != NULL && !cx->in_pattern && dql_match_value_class(&value) == MATCH_CLASS_BLOB)
		dql_error_coded(value.pos, "validation/type", "T24", errmsg("cannot read a Blob"),
						errhint("Select it in SQL."));
	return value;
}

MatchValue
dql_match_expr(MatchContext *cx, const MatchExpr *expr)
{
	MatchValue value = {.syntax = expr, .pos = expr->pos};

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (expr->kind)
	{
		case MATCH_EXPR_VARIABLE:
			return refuse_blob(cx, lower_variable(cx, expr));
		case MATCH_EXPR_PROPERTY:
			return refuse_blob(cx, lower_property(cx, expr));
		case MATCH_EXPR_ALIAS:
			return lower_alias(cx, expr);
		case MATCH_EXPR_CALL:
			return MatchIsAggregate(expr) ? dql_match_aggregate(cx, expr)
										  : dql_match_search(cx, expr);
		case MATCH_EXPR_NOW:
			value.expr = dql_call_in("pg_catalog", "now", NIL, expr->pos);
			return value;
		case MATCH_EXPR_LIST:
			value.expr = lower_list(expr);
			return value;
		default:
			value.expr = lower_scalar(expr);
			return value;
	}
}

/* A value in fields or where, where $x can only be a parameter. */
MatchValue
dql_match_constant(MatchContext *cx, const MatchExpr *expr)
{
	MatchValue value = {.syntax = expr, .pos = expr->pos};

	if (expr->kind != MATCH_EXPR_VARIABLE)
		return dql_match_expr(cx, expr);
	value.param = dql_match_find_param(cx, (DqlName){expr->text, expr->pos});
	if (value.param == NULL)
		return dql_match_expr(cx, expr);
	value.expr = value.param->expr;
	return value;
}
