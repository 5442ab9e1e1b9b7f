/*
 * higher_order.c
 *	  Calls of higher-order rules, and of PostgreSQL's functions as tables.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/sema/apply.h"

/* What was written for one parameter. */
typedef struct Given
{
	const PlArgument *argument;
	List *rows;
	PlRelation *piped;
} Given;

typedef struct RuleCall
{
	const PlEnv *env;
	const PlSource *source;
	const PlDefinition *definition;
	const List *params; /* of the first clause */
	PlRelation *piped;	/* until it has been placed */
	List *given;
} RuleCall;

static void
give(RuleCall *call, Given given)
{
	call->given = lappend(call->given, pl_copy(Given, &given));
	if (given.piped != NULL)
		call->piped = NULL;
}

static bool
is_placeholder(const PlArgument *argument)
{
	return argument->value != NULL && argument->value->kind == PL_PLACEHOLDER;
}

static bool
places_piped(const PlSource *source)
{
	ListCell *lc;

	foreach(lc, source->arguments)
	{
		if (is_placeholder(lfirst(lc)))
			return true;
	}
	return false;
}

/* Of an argument that is a bare name, which could be a value or a table. */
static bool
names_value(const PlEnv *env, const DqlAst *bare)
{
	return bare->kind == PL_PARAMETER || dql_pl_argument_number(env->context, bare) > 0 ||
		   dql_pl_find_in_scope(env->row, bare) != NULL;
}

/* A name that is neither is taken for a table, and is then reported as a missing one. */
static bool
is_value(const PlEnv *env, const PlArgument *argument)
{
	return argument->value != NULL &&
		   (argument->source == NULL || (names_value(env, argument->value) &&
										 !dql_pl_names_table(env, &argument->source->ref)));
}

/* Does the run that starts with this argument hold the rows of the next parameter? */
static bool
starts_rows(const RuleCall *call, const PlArgument *first)
{
	const PlParam *param;

	if (list_length(call->given) >= list_length(call->params) ||
		(call->piped != NULL && is_placeholder(first)))
		return false;
	param = list_nth(call->params, list_length(call->given));
	return param->kind == PL_PARAM_TABLE && param->columns != NIL && is_value(call->env, first);
}

static void
add_cell(Given *given, const PlArgument *argument, DqlPos pos)
{
	if (argument->value == NULL)
		dql_error(argument->source->pos, "validation/type",
				  errmsg("a table cannot stand among rows"),
				  errhint("End the rows with \"&\" before the next argument."));
	if (argument->separator != ',')
		given->rows = lappend(given->rows, NIL);
	llast(given->rows) = lappend(llast(given->rows), argument->value);
}

static void
check_argument_count(const PlDefinition *definition, int wanted, int given, DqlPos pos)
{
	if (given != wanted)
		dql_error(pos, "validation/arity",
				  errmsg_plural("\"%s\" takes %d argument, not %d",
								"\"%s\" takes %d arguments, not %d", wanted, definition->name.text,
								wanted, given));
}

static void
match_arguments(RuleCall *call)
{
	bool in_rows = false;
	ListCell *lc;

	if (call->piped != NULL && !places_piped(call->source))
		give(call, (Given){.piped = call->piped});

	foreach(lc, call->source->arguments)
	{
		const PlArgument *argument = lfirst(lc);

		if (argument->separator == '&' && (in_rows = starts_rows(call, argument)))
			give(call, (Given){0});
		if (in_rows)
			add_cell(llast(call->given), argument, call->source->pos);
		else if (call->piped != NULL && is_placeholder(argument))
			give(call, (Given){.piped = call->piped});
		else
			give(call, (Given){.argument = argument});
	}

	check_argument_count(call->definition, list_length(call->params), list_length(call->given),
						 call->source->pos);
}

static void
pg_attribute_noreturn() report_misfit(const RuleCall *call, int index, DqlPos pos, bool wants_table)
{
	dql_error(pos, "validation/type",
			  wants_table ? errmsg("argument %d of \"%s\" must be a table, not a value", index + 1,
								   call->definition->name.text)
						  : errmsg("argument %d of \"%s\" must be a value, not a table", index + 1,
								   call->definition->name.text));
}

static const PlParam *
param_at(const ListCell *clause, int index)
{
	return list_nth(((PlClause *) lfirst(clause))->params, index);
}

static bool
is_plain(const PlSource *source)
{
	return source->rows == NIL && !source->called && source->steps == NIL && source->terms == NIL;
}

static PlTable *
table_argument(const RuleCall *call, const Given *given, int index)
{
	const PlSource *source = given->argument != NULL ? given->argument->source : NULL;
	PlTable *table = palloc0(sizeof(PlTable));
	int uses = 0;
	ListCell *lc;

	foreach(lc, call->definition->clauses)
		uses += param_at(lc, index)->uses;
	table->name = param_at(list_head(call->definition->clauses), index)->name.text;
	table->env = *call->env;
	table->read_once = uses <= 1;

	if (given->piped != NULL)
		table->relation = given->piped;
	else if (given->rows != NIL)
		table->relation =
			dql_pl_literals(call->env, NIL, given->rows, table->name, call->source->pos);
	else if (is_value(call->env, given->argument))
		report_misfit(call, index, given->argument->value->pos, true);
	else if (source->ref.param != NULL && is_plain(source))
	{
		/* One that is handed on stays itself, so that a recursive call can be told. */
		PlTable *own = dql_pl_symbol(call->env, source->ref.param)->table;

		own->read_once &= table->read_once;
		return own;
	}
	else
	{
		table->relation = palloc0(sizeof(PlRelation));
		table->relation->keeps_order = true;
		dql_pl_join(call->env, table->relation, source);
		if (is_plain(source))
			table->scanned = ((PlJoined *) linitial(table->relation->sources))->table;
	}
	dql_pl_finish(call->env, table->relation);
	return table;
}

static bool
all_literals(const PlDefinition *definition, int index)
{
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		if (param_at(lc, index)->kind != PL_PARAM_LITERAL)
			return false;
	}
	return true;
}

/* An argument that is left free has no value, and the name or "_" as its syntax. */
static PlSymbol
scalar_argument(const RuleCall *call, const Given *given, int index)
{
	const PlEnv *env = call->env;
	const DqlAst *expr = given->argument != NULL ? given->argument->value : NULL;
	bool unbound;

	if (expr == NULL)
		report_misfit(call, index,
					  given->argument ? given->argument->source->pos : call->source->pos, false);
	unbound = given->argument->source != NULL && !names_value(env, expr);
	if (all_literals(call->definition, index) &&
		(expr->kind == PL_WILDCARD || (unbound && dql_pl_is_bare_name(expr))))
		return (PlSymbol){.syntax = expr};
	if (unbound && dql_pl_names_table(env, &given->argument->source->ref))
		report_misfit(call, index, expr->pos, false);

	/* The body is a subquery of the call. */
	return (PlSymbol){.value = dql_pl_expr(env, expr), .depth = env->depth - 1};
}

static List *
lower_arguments(RuleCall *call)
{
	List *symbols = NIL;
	ListCell *lc;

	match_arguments(call);
	foreach(lc, call->given)
	{
		int index = foreach_current_index(lc);
		PlSymbol *symbol = palloc0(sizeof(PlSymbol));

		if (((PlParam *) list_nth(call->params, index))->kind == PL_PARAM_TABLE)
			symbol->table = table_argument(call, lfirst(lc), index);
		else
			*symbol = scalar_argument(call, lfirst(lc), index);
		symbols = lappend(symbols, symbol);
	}
	return symbols;
}

/* T(a, b) sees its argument under those names. */
static PlTable *
renamed(const PlEnv *env, PlTable *argument, const PlParam *param, DqlPos pos)
{
	PlTable *table = palloc0(sizeof(PlTable));
	List *fields = NIL;
	ListCell *name;
	ListCell *lc;

	table->name = param->name.text;
	table->env = *env;
	table->read_once = param->uses <= 1;
	table->relation = dql_pl_read(env, argument, NULL, pos);
	table->original = argument;
	if (list_length(table->relation->fields) != list_length(param->columns))
		dql_error(pos, "validation/arity",
				  errmsg_plural("parameter \"%s\" takes a table of %d column, not %d",
								"parameter \"%s\" takes a table of %d columns, not %d",
								list_length(param->columns), param->name.text,
								list_length(param->columns), list_length(table->relation->fields)));

	forboth(name, param->columns, lc, table->relation->fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(lc));

		field->name = ((PlParam *) lfirst(name))->name.text;
		fields = lappend(fields, field);
	}
	dql_pl_project(env, table->relation, fields);
	return table;
}

void
dql_pl_bind_arguments(PlEnv *env, const PlTable *table, const PlClause *clause)
{
	ListCell *lp;
	ListCell *la;

	forboth(lp, clause->params, la, table->arguments)
	{
		const PlParam *param = lfirst(lp);
		PlSymbol symbol = *(PlSymbol *) lfirst(la);

		if (param->kind == PL_PARAM_TABLE && param->columns != NIL)
			symbol.table = renamed(env, symbol.table, param, table->called_at);
		dql_pl_declare(env, param, symbol);
	}
}

/*
 * A literal parameter keeps the clause's rows only if the argument equals it or,
 * if the argument is a free name, becomes a first column of that name.
 */
void
dql_pl_select_clause(const PlEnv *env, const PlTable *table, const PlClause *clause,
					 PlRelation *relation, bool is_step)
{
	int added = 0;
	ListCell *lp;
	ListCell *la;

	forboth(lp, clause->params, la, table->arguments)
	{
		const PlParam *param = lfirst(lp);
		const PlSymbol *argument = lfirst(la);
		DqlExpr *literal = param->literal != NULL ? dql_pl_expr(env, param->literal) : NULL;

		if (literal == NULL)
			continue;
		if (argument->value != NULL)
		{
			dql_pl_close(relation);
			dql_pl_add_condition(
				relation, dql_pl_equal(env, NIL, argument->value, literal, table->called_at));
		}
		else if (is_step)
			dql_error(table->called_at, "validation/recursion",
					  errmsg("recursive rule \"%s\" needs a value for each argument", table->name));
		else if (argument->syntax->kind != PL_WILDCARD)
			relation->fields = list_insert_nth(list_copy(relation->fields), added++,
											   dql_pl_field(argument->syntax->text, literal));
	}
}

/* A literal is the same as the argument that selected its clause. */
static bool
is_unchanged(const PlSymbol *given, const PlSymbol *own, const PlEnv *env, int index)
{
	if (own->table != NULL)
		return given->table == own->table || given->table->original == own->table;
	if (dql_expr_equal(given->value, own->value))
		return true;

	for (const PlSymbol *symbol = env->symbols; symbol != NULL; symbol = symbol->next)
	{
		ListCell *lc;

		foreach(lc, env->context->definition->clauses)
		{
			const PlParam *param = param_at(lc, index);

			if (symbol->declaration == param && param->literal != NULL)
				return dql_expr_equal(given->value, dql_pl_expr(env, param->literal));
		}
	}
	return false;
}

static PlTable *
own_table(const RuleCall *call, const List *arguments)
{
	PlTable *table = call->env->context->table;
	ListCell *given;
	ListCell *own;

	forboth(given, arguments, own, table->arguments)
	{
		if (!is_unchanged(lfirst(given), lfirst(own), call->env, foreach_current_index(given)))
			dql_error(call->source->pos, "validation/recursion",
					  errmsg("\"%s\" can call itself only with its own parameters, unchanged",
							 table->name));
	}
	return table;
}

static List *
value_arguments(const PlEnv *env, const PlSource *source)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, source->arguments)
	{
		const PlArgument *argument = lfirst(lc);

		if (argument->value == NULL)
			dql_error(argument->source->pos, "validation/type",
					  errmsg("function \"%s\" cannot take a table", source->ref.name.text));
		values = lappend(values, dql_pl_expr(env, argument->value));
	}
	return values;
}

/* If an argument may be a table, the name is more likely that of a missing rule. */
static bool
takes_only_values(const PlEnv *env, const PlSource *source)
{
	ListCell *lc;

	foreach(lc, source->arguments)
	{
		const PlArgument *argument = lfirst(lc);

		if (argument->source != NULL && !is_value(env, argument))
			return false;
	}
	return true;
}

static PlRelation *
call_function(const PlEnv *env, const PlSource *source, bool piped)
{
	const PlEnv *finder = dql_pl_find_routine(env, &source->ref);
	DqlExpr *call;
	DqlRel *rows;

	if (finder == NULL && (piped || !takes_only_values(env, source)))
		dql_pl_no_function(env->context, &source->ref);
	if (finder == NULL)
		return dql_pl_relation(
			dql_pl_foreign_query(env->context, &source->ref, value_arguments(env, source)));
	if (piped)
		dql_error(
			source->pos, "resolution/function_not_found",
			errmsg("higher-order rule \"%s\" does not exist", source->ref.name.text),
			errhint("A function of that name exists, but a relation cannot be piped into it."));

	call = dql_apply_routine(&finder->binder, source->ref.name,
							 (DqlCall){.args = value_arguments(env, source)});
	rows = dql_function_scan(call, NIL, false, source->alias);

	/* One term more than it has columns takes the ordinality. */
	if (list_length(source->terms) == list_length(rows->columns) + 1)
		rows = dql_function_scan(call, NIL, true, source->alias);
	return dql_pl_relation(rows);
}

static PlTable *
instance(const PlEnv *env, PlFound found, List *arguments, DqlPos pos)
{
	PlTable *table = palloc0(sizeof(PlTable));

	table->name = found.definition->name.text;
	table->definition = found.definition;
	table->arguments = arguments;
	table->called_at = pos;
	table->read_once = true;
	table->env = *dql_pl_enter(env, found, pos);
	table->env.joined = env->joined;
	table->env.context->table = table;
	return table;
}

/* A call from another notation, which can pass no tables. */
PlRelation *
dql_pl_call_with_values(const PlEnv *env, PlFound found, const List *values, DqlPos pos)
{
	const List *params = ((PlClause *) linitial(found.definition->clauses))->params;
	RuleCall call = {.definition = found.definition};
	List *arguments = NIL;
	ListCell *param;
	ListCell *value;

	check_argument_count(found.definition, list_length(params), list_length(values), pos);
	forboth(param, params, value, values)
	{
		if (((PlParam *) lfirst(param))->kind == PL_PARAM_TABLE)
			report_misfit(&call, foreach_current_index(param), pos, true);
		arguments = lappend(arguments, pl_copy(PlSymbol, &(PlSymbol){.value = lfirst(value)}));
	}
	return dql_pl_read(env, instance(env, found, arguments, pos), NULL, pos);
}

PlRelation *
dql_pl_call_rule(const PlEnv *env, const PlSource *source, PlRelation *piped)
{
	PlFound found = dql_pl_find_higher_order(env->context, &source->ref);
	RuleCall call = {env, source, found.definition, .piped = piped};
	List *arguments;
	PlTable *table;

	if (found.definition == NULL)
		return call_function(env, source, piped != NULL);

	call.params = ((PlClause *) linitial(found.definition->clauses))->params;
	arguments = lower_arguments(&call);
	if (env->context->definition == found.definition)
		table = own_table(&call, arguments);
	else
		table = instance(env, found, arguments, source->pos);
	return dql_pl_read(env, table, source->alias, source->pos);
}

void
dql_pl_pipe_call(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlSource *source = step->source;
	const char *name = source->alias != NULL ? source->alias : source->ref.name.text;
	PlRelation *piped = pl_copy(PlRelation, relation);
	PlRelation *result = dql_pl_call_rule(env, source, piped);

	result->fields = dql_pl_qualify(result->fields, dql_list(name, PL_PIPED));
	*relation = (PlRelation){.keeps_order = true};
	dql_pl_attach(env, relation, result, source);
}
