/*
 * call.c
 *	  P(...): a predicate, a role, a query or an SQL function.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/local.h"
#include "dql/lang/decl/bind/query.h"
#include "dql/lang/decl/bind/step.h"
#include "dql/lang/dispatch.h"
#include "dql/model/holder.h"
#include "dql/runtime/local.h"
#include "dql/sema/builtin.h"
#include "dql/syntax/names.h"

static bool
names_local_predicate(const DeclEnv *env, DeclName name)
{
	ListCell *cell;

	foreach(cell, dql_decl_layers(env, name))
		if (dql_decl_find_rule(env, lfirst_oid(cell), name.name))
			return true;
	return dql_decl_find_binding(env->withs, name) != NULL;
}

/* The last query of this name before the item being lowered, or NULL. */
static const DeclItem *
earlier_query(const DeclEnv *env, DeclName name)
{
	Oid schema = name.schema.text ? dql_decl_standpoint(name.schema) : env->standpoint;
	const DeclItem *found = NULL;
	ListCell *cell;

	foreach(cell, env->context->text->queries)
	{
		const DeclItem *query = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (query->start.offset >= env->item->start.offset)
			break;
		if (dql_name_match(name.name.text, query->name.text) &&
			(query->standpoint ? dql_schema_find(query->standpoint->name) == schema
							   : name.schema.text == NULL))
			found = query;
	}
	return found && !names_local_predicate(env, name) ? found : NULL;
}

static bool
names_own_relation(const DeclEnv *env, DeclName name)
{
	ListCell *cell;

	if (names_local_predicate(env, name))
		return true;
	if (earlier_query(env, name))
		return false;
	foreach(cell, dql_decl_layers(env, name))
		if (dql_table_find(lfirst_oid(cell), name.name) ||
			dql_decl_find_refutations(lfirst_oid(cell), name.name))
			return true;
	return false;
}

/* Has the name tuples, so that a call of it can bind its arguments? */
bool
dql_decl_names_relation(const DeclScope *scope, DeclName name)
{
	if (names_own_relation(scope->env, name))
		return true;
	return !earlier_query(scope->env, name) && !dql_function_exists(&scope->binder, name.name) &&
		   dql_decl_foreign_rule(scope->env, name) != NULL;
}

static List *
argument_values(const DeclScope *scope, const DqlAst *node, const List *patterns)
{
	List *values = NIL;
	ListCell *cell;

	foreach(cell, patterns)
	{
		const DeclPattern *pattern = lfirst(cell);

		if (pattern->value == NULL && pattern->variable &&
			!dql_decl_is_unnamed(pattern->variable->name))
			dql_decl_report_unbound(scope, (DqlName){pattern->variable->name.text, pattern->pos});
		if (pattern->value == NULL)
			dql_error(pattern->pos, "validation/unbound",
					  errmsg("function \"%s\" needs a value where _ stands", node->text));
		values = lappend(values, pattern->value);
	}
	return values;
}

/* An entity is passed as its key or, with as_rows, as its row. */
static List *
pass_arguments(DeclScope *scope, const List *values, bool as_rows, DqlPos pos)
{
	List *args = NIL;
	ListCell *cell;

	foreach(cell, values)
	{
		DeclValue *value = lfirst(cell);

		if (as_rows && value->sort != DECL_SORT_SCALAR)
			args = lappend(args, dql_decl_pack(scope, value, dql_decl_type_of(value, pos), pos));
		else if (value->sort == DECL_SORT_LIST)
			args = lappend(args, linitial(dql_decl_pack_list(scope, value)->arrays));
		else
			args = lappend(args, dql_decl_operand(scope, value, pos));
	}
	return args;
}

/* A built-in takes each value as one operand, and a routine takes keys if it can. */
static List *
fitting_arguments(DeclScope *scope, const DqlBinder *binder, const DqlAst *node, const List *values)
{
	DqlCall call = {0};
	bool all_scalar = true;
	ListCell *cell;

	foreach(cell, values)
	{
		all_scalar &= ((DeclValue *) lfirst(cell))->sort == DECL_SORT_SCALAR;
		call.args = lappend(call.args, dql_decl_operand(scope, lfirst(cell), node->pos));
	}
	for (int as_rows = 0; !all_scalar && as_rows <= 1; as_rows++)
	{
		DqlCall tried = {.args = pass_arguments(scope, values, as_rows, node->pos)};

		if (dql_routine_fits(binder, dql_ast_name(node), tried))
			return tried.args;
	}
	return call.args;
}

/* The type that a stored query declares, if its function has that type's columns; else NULL. */
static DeclType *
declared_result(const DeclScope *scope, Oid function, const DqlRel *scan)
{
	const DqlHolder *routine = dql_holder_read(function);
	List *items = routine && routine->source ? dql_decl_parse_stored(routine->source) : NIL;
	const DeclItem *query = items ? llast(items) : NULL;
	const DeclType *row;
	DeclType *type;
	ListCell *field;
	ListCell *column;

	if (query == NULL || query->kind != DECL_ITEM_QUERY || query->text->clauses)
		return NULL;

	type = dql_decl_result_type(
		dql_decl_env(dql_decl_context(scope->env->context->c, query->text), query));
	row = dql_decl_result_row(type);
	if (row->sort != DECL_SORT_STRUCT || list_length(row->fields) != list_length(scan->columns))
		return NULL;
	forboth(field, row->fields, column, scan->columns)
		if (((DeclType *) lfirst(field))->oid != ((DqlColumn *) lfirst(column))->type)
			return NULL;
	return type;
}

static DeclValue *
routine_value(DeclScope *scope, DqlExpr *call, DqlPos pos)
{
	bool many = call->kind == DQL_EXPR_CALL && get_func_retset(call->call->function);
	DeclType *row = dql_decl_sql_type(call->type);
	DeclType *type;
	DqlRel *scan;

	/* Reading a row's fields from the call itself would make the call once for each. */
	if (!many && (row->table == NULL || scope->aggregates || (call->holds & DQL_HAS_WINDOW) ||
				  call->kind != DQL_EXPR_CALL))
		return row->table ? dql_decl_unpack(scope, call, row) : dql_decl_scalar(call);

	scan = dql_function_scan(call, NIL, false, NULL);
	if (call->type == RECORDOID)
		row = dql_decl_row_type(scan);

	type = many ? declared_result(scope, call->call->function, scan) : row;
	return dql_decl_read_result(scope, scan, type ? type : dql_decl_list_type(row, pos), pos);
}

/* Besides tables and rules, what a call might have meant. */
static List *
callable_names(const DeclEnv *env, const DqlBinder *binder, const List *patterns)
{
	DqlTable *subject = patterns ? linitial(dql_decl_pattern_types(patterns)) : NULL;
	List *names = NIL;
	ListCell *cell;

	if (subject)
		names = list_concat(dql_property_names(subject->properties),
							dql_role_names(&(DqlRoleSearch){.from = subject}));
	foreach(cell, env->withs)
		names = lappend(names, unconstify(char *, ((DeclBinding *) lfirst(cell))->name.text));
	return list_concat(names, dql_function_names(binder));
}

/* A call of a name that is nothing in decl or in the database: another notation's, or an error. */
static DeclValue *
foreign_call(DeclScope *scope, const DqlBinder *binder, const DqlAst *node, List *patterns)
{
	const DeclEnv *env = scope->env;
	DeclName name = dql_decl_name(node);
	bool all_given = true;
	DeclPredicate *predicate;
	DqlRel *rows = NULL;
	ListCell *cell;

	if (patterns == NIL && names_own_relation(env, name))
		dql_error(node->pos, "validation/arity",
				  errmsg("predicate \"%s\" needs arguments", dql_decl_written(name)));

	foreach(cell, patterns)
		all_given &= ((DeclPattern *) lfirst(cell))->value != NULL;
	if (all_given && name.schema.text == NULL)
	{
		List *args =
			pass_arguments(scope, argument_values(scope, node, patterns), false, node->pos);
		DqlExpr *value = dql_local_value(env->context->c, &dql_decl_notation, name.name, args);

		if (value != NULL)
			return routine_value(scope, value, node->pos);
		rows = dql_local_call(env->context->c, &dql_decl_notation, name.name, args);
	}
	if (rows)
	{
		DeclType *row = dql_decl_row_type(rows);

		row = list_length(row->fields) == 1 ? linitial(row->fields) : row;
		return dql_decl_read_result(scope, rows, dql_decl_list_type(row, node->pos), node->pos);
	}

	predicate = dql_decl_foreign_predicate(env, name, dql_decl_pattern_types(patterns));
	if (predicate == NULL)
		dql_decl_report_no_table(env, name, callable_names(env, binder, patterns));
	return dql_decl_truth_value(dql_decl_ask(scope, predicate, patterns));
}

static DeclValue *
routine_call(DeclScope *scope, const DqlAst *node, List *patterns)
{
	const DeclEnv *env = scope->env;
	DqlBinder binder = scope->binder;
	const DqlBuiltin *builtin = dql_find_builtin(&binder, node->text);
	List *values;
	DqlExpr *call;

	if (node->qualifier.text)
		binder.schemas = list_make1_oid(dql_decl_standpoint(node->qualifier));
	if (!dql_function_exists(&binder, dql_ast_name(node)))
		return foreign_call(scope, &binder, node, patterns);
	if (node->call->over && !scope->may_window)
		dql_error(node->pos, "validation/grouping",
				  errmsg("window function %s cannot stand here", node->text),
				  errhint("Select it in a with name, and then test that."));
	if (builtin && (builtin->flags & DQL_BUILTIN_TYPE_NAME))
		dql_decl_refuse_unportable(env->context->c, dql_ast_name(node), NULL);

	values = argument_values(scope, node, patterns);
	call = dql_bind_call(&scope->binder, node, fitting_arguments(scope, &binder, node, values));
	if (builtin && call->kind == DQL_EXPR_CHOICE && !(builtin->flags & DQL_BUILTIN_AGGREGATE))
		return dql_decl_chosen(scope, call, values);
	return routine_value(scope, call, node->pos);
}

/* R(x, y) is x.R(y), and R(x) is x.R(_). */
static DeclValue *
role_call(DeclScope *scope, const DqlAst *node, List *patterns)
{
	List *types = dql_decl_pattern_types(patterns);
	DeclValue *subject = ((DeclPattern *) linitial(patterns))->value;
	DqlRoleSearch search = {.name = dql_ast_name(node), .from = linitial(types)};
	DqlRole *role;
	DeclStep step;

	if (node->qualifier.text || !subject || !subject->table || list_length(patterns) > 2)
		return NULL;
	search.to = list_length(types) == 2 ? lsecond(types) : NULL;
	role = dql_role_find(&search);
	if (role == NULL)
		return NULL;

	step = dql_decl_role_step(scope->env, role, node->pos);
	patterns = list_make1(list_length(patterns) == 2 ? lsecond(patterns)
													 : dql_decl_pattern(NULL, NULL, node->pos));
	return dql_decl_truth_value(dql_decl_take_step(scope, subject, &step, patterns, node->pos));
}

/* P(x) is x.P for a computed, as it is for a boolean column.  A function of that name wins. */
static DeclValue *
member_call(DeclScope *scope, const DqlAst *node, const List *patterns)
{
	DeclValue *subject = ((DeclPattern *) linitial(patterns))->value;
	DqlMember *member;

	if (node->qualifier.text || list_length(patterns) > 1 || !subject || !subject->table ||
		dql_function_exists(&scope->binder, dql_ast_name(node)))
		return NULL;
	member = dql_derived_member_find(subject->table, dql_ast_name(node));
	return member ? dql_decl_member(scope, subject, member, node->pos) : NULL;
}

DeclValue *
dql_decl_call(DeclScope *scope, const DqlAst *node, bool binding)
{
	const DeclItem *query = earlier_query(scope->env, dql_decl_name(node));
	List *patterns = dql_decl_patterns(scope, node->args, binding);
	DeclPredicate *predicate;
	DeclValue *value;

	if (node->variant == DECL_FUNCTION_CALL)
		return routine_call(scope, node, patterns);
	if (query)
	{
		DeclResult result =
			dql_decl_expand_query(scope, query, argument_values(scope, node, patterns), node->pos);

		return dql_decl_read_result(scope, result.rel, result.type, node->pos);
	}
	if (patterns == NIL)
		return routine_call(scope, node, NIL);

	predicate =
		dql_decl_find_predicate(scope->env, dql_decl_name(node), dql_decl_pattern_types(patterns));
	if (predicate)
		return dql_decl_truth_value(dql_decl_ask(scope, predicate, patterns));
	value = role_call(scope, node, patterns);
	if (value == NULL)
		value = member_call(scope, node, patterns);
	return value ? value : routine_call(scope, node, patterns);
}
