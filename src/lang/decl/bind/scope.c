/*
 * scope.c
 *	  Environments, variables, and the relation that a list of atoms builds up.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/settings.h"
#include "dql/syntax/names.h"

DeclContext *
dql_decl_context(DqlCompiler *c, const DeclText *text)
{
	DeclContext *context = palloc0(sizeof(DeclContext));

	context->c = c;
	context->text = text;
	return context;
}

/* A function that exists goes on running. */
void
dql_decl_refuse_unportable(const DqlCompiler *c, DqlName form, const char *code)
{
	if (dql_portable && (c->purpose != DQL_FOR_FUNCTION || c->validating))
		dql_error_coded(form.pos, "validation/portable", code,
						errmsg("%s is not portable", form.text),
						errhint("Set dql.portable to off to run it."));
}

Oid
dql_decl_standpoint(DqlName name)
{
	Oid schema = dql_schema_find(name);

	if (!OidIsValid(schema))
		dql_error(name.pos, "resolution/standpoint_not_found",
				  errmsg("standpoint \"%s\" does not exist", name.text),
				  errhint("A standpoint is a schema."));
	dql_schema_check_use(schema);
	return schema;
}

DeclEnv *
dql_decl_env(DeclContext *context, const DeclItem *item)
{
	DeclEnv *env = palloc0(sizeof(DeclEnv));
	ListCell *cell;

	env->context = context;
	env->item = item;
	env->across = item->across != NIL;
	env->passes_tags = dql_decl_has_attribute(item, "tagged", NULL);
	env->layers = list_make1_oid(InvalidOid);
	if (item->standpoint)
		env->standpoint = dql_decl_standpoint(item->standpoint->name);
	if (!env->across)
		env->layers = list_append_unique_oid(env->layers, env->standpoint);
	foreach(cell, item->across)
		env->layers =
			list_append_unique_oid(env->layers, dql_decl_standpoint(*(DqlName *) lfirst(cell)));
	return env;
}

/* Those in which a name is sought. */
List *
dql_decl_layers(const DeclEnv *env, DeclName name)
{
	return name.schema.text ? list_make1_oid(dql_decl_standpoint(name.schema)) : env->layers;
}

DeclBinding *
dql_decl_find_binding(const List *bindings, DeclName name)
{
	ListCell *cell;

	if (name.schema.text)
		return NULL;
	foreach(cell, bindings)
		if (strcmp(((DeclBinding *) lfirst(cell))->name.text, name.name.text) == 0)
			return lfirst(cell);
	return NULL;
}

/* Its rows, each as one value. */
DeclTuples *
dql_decl_scan_with(const DeclEnv *env, const DeclBinding *with, DqlPos pos)
{
	DeclTuples *tuples = palloc0(sizeof(DeclTuples));

	tuples->rel = dql_cte_scan(with->cte, NULL, pos);
	tuples->values = list_make1(dql_decl_from_columns(NULL, with->value, tuples->rel->columns));
	if (env->passes_tags)
		tuples->disputed = dql_ref(llast(tuples->rel->columns), pos);
	return tuples;
}

/* To the shared binder every operand is one SQL value. */
static DqlExpr *
bind_operand(const DqlBinder *binder, const DqlAst *node)
{
	DeclScope *scope = (DeclScope *) unconstify(DqlBinder *, binder);

	return dql_decl_operand(scope, dql_decl_value(scope, node), node->pos);
}

DeclScope *
dql_decl_scope(const DeclEnv *env, DeclScope *parent)
{
	DeclScope *scope = palloc0(sizeof(DeclScope));

	check_stack_depth();
	scope->binder.meanings = DQL_PLUS_JOINS | DQL_EMPTY_SUM_IS_ZERO | DQL_BIGINTS_NARROW;
	scope->binder.bind = bind_operand;
	if (OidIsValid(env->standpoint))
		scope->binder.schemas = list_make2_oid(InvalidOid, env->standpoint);
	scope->env = env;
	scope->parent = parent;
	return scope;
}

/* With no scope, it is one that no name finds. */
DeclVariable *
dql_decl_add_variable(DeclScope *scope, DqlName name)
{
	DeclVariable *variable = palloc0(sizeof(DeclVariable));

	variable->name = name;
	if (scope)
	{
		scope->variables =
			dql_append_bounded(scope->variables, variable, "variables in a body", name.pos);
	}
	return variable;
}

static DeclValue *
find_parameter(const DeclEnv *env, DeclName name)
{
	DeclBinding *declared = dql_decl_find_binding(env->params, name);
	DqlExpr *given;
	DqlTable *table;

	if (env->item->kind != DECL_ITEM_BODY)
		return declared ? declared->value : NULL;

	given = dql_param_find(env->context->c, name.name);
	if (given == NULL)
		return NULL;
	table = dql_table_of_type(given->type);
	return table ? dql_decl_unpack(NULL, given, dql_decl_entity_type(table))
				 : dql_decl_scalar(given);
}

/* NULL unless node is a bare name, and names a variable or a parameter. */
DeclVariable *
dql_decl_find_variable(DeclScope *scope, const DqlAst *node)
{
	DeclVariable *variable;
	DeclValue *parameter;
	ListCell *cell;

	if (node->kind != DQL_AST_NAME || node->qualifier.text)
		return NULL;

	CHECK_FOR_INTERRUPTS();
	for (;; scope = scope->parent)
	{
		foreach(cell, scope->variables)
			if (strcmp(((DeclVariable *) lfirst(cell))->name.text, node->text) == 0)
				return lfirst(cell);
		if (scope->parent == NULL)
			break;
	}

	parameter = find_parameter(scope->env, dql_decl_name(node));
	if (parameter == NULL)
		return NULL;

	/* A parameter's properties are constants, which a joined row would not be to GROUP BY. */
	variable = dql_decl_add_variable(scope, dql_ast_name(node));
	variable->value = dql_decl_in_scope(parameter, scope->aggregates ? NULL : scope, false);
	variable->value->alias = variable->name.text;
	variable->outer = true;
	return variable;
}

void
dql_decl_bind(DeclScope *scope, DeclVariable *variable, DeclValue *value, DqlPos pos)
{
	value = dql_decl_with_packed_lists(scope, value);
	if (variable->type && dql_decl_key(variable->type))
		value = dql_decl_as_entity(scope, value, variable->type, pos);
	if (value->sort != DECL_SORT_ENTITY || value->home != scope)
		value = dql_decl_in_scope(value, scope, false);
	value->alias = dql_decl_is_unnamed(variable->name) ? NULL : variable->name.text;
	variable->value = value;
}

void
dql_decl_report_unbound(const DeclScope *scope, DqlName name)
{
	List *names = NIL;
	ListCell *cell;

	for (; scope; scope = scope->parent)
		foreach(cell, scope->variables)
			if (((DeclVariable *) lfirst(cell))->value)
				names =
					lappend(names, unconstify(char *, ((DeclVariable *) lfirst(cell))->name.text));

	dql_error(name.pos, "validation/unbound", errmsg("nothing binds variable \"%s\"", name.text),
			  errhint("Bind it with an atom that is not under not, || or is, such as %s: Type.",
					  name.text),
			  dql_errhint_nearest(name.text, strlen(name.text) > 2 ? names : NIL));
}

DqlRel *
dql_decl_rel(const DeclScope *scope)
{
	return dql_filter(scope->rel ? scope->rel : dql_unit(),
					  scope->conditions ? dql_and(scope->conditions) : NULL);
}

static bool
ties_to_constants(const DqlExpr *term)
{
	if (term->kind != DQL_EXPR_IN && term->kind != DQL_EXPR_ANY &&
		(term->kind != DQL_EXPR_OP || strcmp(term->text, "=") != 0))
		return false;
	return (((DqlExpr *) linitial(term->args))->holds & DQL_HAS_COLUMN) == 0 ||
		   (((DqlExpr *) llast(term->args))->holds & DQL_HAS_COLUMN) == 0;
}

void
dql_decl_filter(DeclScope *scope, DqlExpr *condition)
{
	ListCell *cell;

	foreach(cell, dql_conjuncts(condition))
	{
		DqlExpr *term = lfirst(cell);

		if (term->holds & DQL_HAS_AGGREGATE)
			dql_error(term->pos, "validation/grouping",
					  errmsg("an aggregate cannot stand in an atom"),
					  errhint("Use having, or a subquery such as count { ... }."));
		scope->narrow |= ties_to_constants(term);
		if (term->kind != DQL_EXPR_CONST || term->text == NULL || strcmp(term->text, "true") != 0)
			scope->conditions = lappend(scope->conditions, term);
	}
}

/* Keep the bindings for which an atom holds. */
void
dql_decl_require(DeclScope *scope, DqlTruth truth)
{
	if (!scope->tagged || !truth.four_valued || truth.boolean)
	{
		dql_decl_filter(scope, dql_truth_is(truth, DQL_TRUTH_IS));
		return;
	}
	dql_decl_filter(scope, dql_truth_affirmed(truth));
	if (truth.told_false)
		scope->disputes = lappend(scope->disputes, truth.told_false);
}

/*
 * A condition that reads an outer row stays out of the join: PostgreSQL turns
 * EXISTS into a semi-join only if all of those are in WHERE.
 */
void
dql_decl_join(DeclScope *scope, DqlRel *rel, const List *conditions, DqlPos pos)
{
	List *on = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		List *read;

		if (lfirst(cell) == NULL)
			continue;
		read = list_difference_ptr(dql_expr_columns(NIL, lfirst(cell)), rel->columns);
		if (scope->rel && read && list_difference_ptr(read, scope->rel->columns) == NIL)
			on = lappend(on, lfirst(cell));
		else
			dql_decl_filter(scope, lfirst(cell));
	}

	if (scope->rel == NULL)
	{
		scope->rel = dql_unordered(rel);
		return;
	}
	scope->rel = dql_join(DQL_JOIN_INNER, scope->rel, rel, on ? dql_and(on) : NULL, pos);

	/* The IR cannot see that p.knows(f) and p.lease(l) are connected when p is a parameter. */
	scope->rel->connected = scope->component && !scope->scattered;
}

void
dql_decl_left_join(DeclScope *scope, DqlRel *rel, DqlExpr *condition, DqlPos pos)
{
	scope->rel = dql_join(DQL_JOIN_LEFT, scope->rel ? scope->rel : dql_unit(), rel, condition, pos);
}

/* The same value, read from columns that are added to the scope's relation. */
DeclValue *
dql_decl_compute(DeclScope *scope, DeclValue *value, const char *name)
{
	List *columns = NIL;

	value = dql_decl_to_columns(scope, value, name, &columns);
	scope->rel = dql_extend(dql_decl_rel(scope), columns);
	scope->conditions = NIL;
	return value;
}

typedef struct Padding
{
	const DqlRel *rel;
	List *added;
} Padding;

static DqlExpr *
own_column(DqlExpr *expr, const char *name, void *arg)
{
	Padding *padding = arg;

	if (expr->kind == DQL_EXPR_COLUMN && list_member_ptr(padding->rel->columns, expr->column))
		return expr;
	padding->added = lappend(padding->added, dql_column(name, expr));
	return dql_ref(llast(padding->added), expr->pos);
}

/* Give it something that is null where it is None, if it has no key to tell by. */
static DeclValue *
marked(DeclValue *value)
{
	ListCell *cell;

	if (value->sort != DECL_SORT_STRUCT && (value->sort != DECL_SORT_ENTITY || value->key))
		return value;

	value = dql_decl_copy(value);
	if (value->expr == NULL)
		value->expr = dql_bool(true);
	value->fields = list_copy(value->fields);
	foreach(cell, value->fields)
		lfirst(cell) = marked(lfirst(cell));
	return value;
}

/* A value of *rel, as it is once that is the right side of a left join in scope. */
DeclValue *
dql_decl_outer_side(DeclScope *scope, DqlRel **rel, DeclValue *value, const char *name)
{
	Padding padding = {*rel, NIL};
	DeclValue *padded = dql_decl_map(scope, marked(value), name, own_column, &padding);
	DqlExpr *first = value->properties ? linitial(value->properties) : NULL;

	if (padding.added)
		*rel = dql_extend(*rel, padding.added);
	else if (first && first->kind == DQL_EXPR_COLUMN &&
			 list_member_ptr((*rel)->columns, first->column))
		padded->properties = value->properties;
	return dql_decl_in_scope(padded, scope, true);
}

static DqlExpr *
scalar_subquery(DqlExpr *expr, const char *name, void *rel)
{
	return dql_scalar(dql_project(rel, list_make1(dql_column(name, expr))), expr->pos);
}

/* The value in the one row of rel, or None. */
DeclValue *
dql_decl_single(DeclScope *scope, DqlRel *rel, DeclValue *value, DqlPos pos)
{
	value = dql_decl_with_packed_lists(scope, value);
	if (scope->aggregates || value->sort == DECL_SORT_SCALAR || value->sort == DECL_SORT_LIST)
		return dql_decl_in_scope(dql_decl_map(scope, marked(value), "value", scalar_subquery, rel),
								 NULL, true);

	value = dql_decl_outer_side(scope, &rel, value, "value");
	dql_decl_left_join(scope, rel, NULL, pos);
	return value;
}
