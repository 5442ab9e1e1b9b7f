/*
 * function.c
 *	  Functions that sdl declares.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"

#include "dql/emit/writer.h"
#include "dql/lang/sdl/bind/behavior.h"
#include "dql/syntax/names.h"

/* A call's arguments, each one element of its set. */
typedef struct Arguments
{
	const DqlAst *call;
	SdlValue *values; /* in step with its args */
} Arguments;

static bool
accepts(SdlUnit *unit, const SdlArgument *parameter, SdlValue value)
{
	SdlTypeRef type = dql_sdl_resolve_type(unit, parameter->type);

	if (value.expr->type == UNKNOWNOID)
		return true;
	if (type.object != NULL || value.object != NULL)
		return type.object != NULL && value.object != NULL &&
			   dql_sdl_is_a(unit, value.object, type.object);
	return dql_std_fits(value.expr, dql_std_plain_type(type.scalar)) ||
		   (value.expr->kind == DQL_EXPR_CONST && dql_is_integer(value.expr->type) &&
			dql_std_is_number(getBaseType(type.scalar)));
}

/* The number of the parameter that the call's nth argument is for; -1 if there is none. */
static int
parameter_for(const SdlDecl *function, const DqlAst *call, int n)
{
	const DqlAst *argument = dql_ast_arg(call, n);
	ListCell *lc;

	foreach(lc, function->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);
		int number = foreach_current_index(lc);

		if (argument->kind == SDL_AST_NAMED
				? strcmp(argument->text, parameter->name.text) == 0
				: !parameter->named_only && (number == n || (parameter->variadic && number < n)))
			return number;
	}
	return -1;
}

/* The numbers of the arguments that are for a parameter. */
static List *
arguments_for(const SdlDecl *function, const DqlAst *call, int number)
{
	List *found = NIL;

	for (int n = 0; n < list_length(call->args); n++)
	{
		if (parameter_for(function, call, n) == number)
			found = lappend_int(found, n);
	}
	return found;
}

/* -1 if the overload cannot take the arguments; else how many have just the type that it wants. */
static int
score(SdlUnit *unit, const SdlDecl *function, const Arguments *given)
{
	int exact = 0;
	ListCell *lc;

	for (int n = 0; n < list_length(given->call->args); n++)
	{
		int number = parameter_for(function, given->call, n);
		const SdlArgument *parameter = number >= 0 ? list_nth(function->arguments, number) : NULL;

		if (parameter == NULL || !accepts(unit, parameter, given->values[n]))
			return -1;
		exact += dql_sdl_resolve_type(unit, parameter->type).scalar == given->values[n].expr->type;
	}
	foreach(lc, function->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);
		int count = list_length(arguments_for(function, given->call, foreach_current_index(lc)));

		if (!parameter->variadic && (count > 1 || (count == 0 && parameter->value == NULL)))
			return -1;
	}
	return exact;
}

static const SdlDecl *
choose_overload(SdlUnit *unit, const SdlDefinition *function, const Arguments *given)
{
	const SdlDecl *best = NULL;
	int best_score = -1;
	ListCell *lc;

	foreach(lc, function->decls)
	{
		int exact = score(unit, lfirst(lc), given);

		if (exact > best_score)
		{
			best = lfirst(lc);
			best_score = exact;
		}
	}
	if (best == NULL)
		dql_error(given->call->pos, "validation/type",
				  errmsg("function \"%s\" cannot take these arguments", function->name.text));
	return best;
}

/* The value, of a parameter or of the result, in its declared type. */
static SdlValue
conform(SdlUnit *unit, SdlValue value, const SdlTypeName *name, const char *what, DqlPos pos)
{
	SdlTypeRef type = dql_sdl_resolve_type(unit, name);
	SdlSlot slot = {.name = {what}, .type = type.scalar, .target = type.object};

	if (type.object != NULL)
		slot.type = getBaseType(dql_sdl_key(type.object, pos)->type);
	value.shape = NULL;
	value.expr = dql_cast(dql_sdl_member_value(unit, &slot, value, pos), slot.type, -1, pos);
	if (value.object != type.object)
		value.row = NULL;
	value.object = type.object;
	value.fields = NIL;
	return value;
}

static SdlValue
default_value(const SdlScope *inner, const SdlArgument *parameter, DqlPos pos)
{
	return conform(inner->unit, dql_sdl_lower_single(inner, parameter->value), parameter->type,
				   parameter->name.text, pos);
}

/* values has one for each parameter.  The result is empty if one that is not optional is. */
static SdlValue
apply(const SdlScope *scope, SdlDefinition *function, const SdlDecl *decl, SdlValue *values,
	  DqlPos pos)
{
	SdlScope inner = dql_sdl_expansion(scope, pos);
	bool writes = dql_sdl_writes(scope, decl->test);
	SdlValue once = {0};
	List *present = NIL;
	SdlValue result;
	ListCell *lc;

	foreach(lc, decl->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);
		SdlValue value = values[foreach_current_index(lc)];

		value = writes ? dql_sdl_keep(scope, value, pos) : dql_sdl_once(&once, value);
		if (!parameter->optional && !dql_std_never_empty(value.expr))
			present = lappend(present, dql_test(DQL_IS_NOT_NULL, value.expr));
		inner = dql_sdl_bind(&inner, parameter->name.text, value);
	}
	if (writes)
		dql_block_if(scope->block, dql_and(present));
	result = conform(scope->unit, dql_sdl_expand(&inner, function, decl->test, pos), decl->type,
					 decl->name.text, decl->test->pos);
	if (result.many && decl->traits.multi != SDL_YES)
		dql_error(decl->test->pos, "validation/type",
				  errmsg("function \"%s\" can give many values", decl->name.text),
				  errhint("Declare its result as \"set of\"."));
	if (writes)
	{
		result = dql_sdl_keep(scope, result, pos);
		dql_block_end_if(scope->block);
	}
	if (present != NIL && result.set != NULL)
		result = dql_sdl_where(result, dql_and(present));
	else if (present != NIL)
		result =
			(SdlValue){dql_case(list_make1(dql_and(present)), list_make1(result.expr), NULL, pos),
					   result.object};
	return dql_sdl_within(once, result);
}

static SdlValue
gather(SdlUnit *unit, const SdlArgument *parameter, const Arguments *given, const List *numbers)
{
	DqlPos pos = given->call->pos;
	Oid type = dql_sdl_resolve_type(unit, parameter->type).scalar;
	List *elements = NIL;
	const ListCell *lc;

	foreach(lc, numbers)
		elements = lappend(elements, conform(unit, given->values[lfirst_int(lc)], parameter->type,
											 parameter->name.text, pos)
										 .expr);
	return dql_sdl_scalar_value(dql_std_strictly(dql_array(elements, type, pos), elements, pos));
}

SdlValue
dql_sdl_call_declared(const SdlScope *scope, const DqlAst *call, SdlDefinition *function)
{
	SdlOperands operands = {*scope};
	Arguments given = {call, palloc((list_length(call->args) + 1) * sizeof(SdlValue))};
	SdlScope inner = dql_sdl_expansion(scope, call->pos);
	const SdlDecl *decl;
	SdlValue *values;
	ListCell *lc;

	foreach(lc, call->args)
	{
		const DqlAst *argument = lfirst(lc);

		given.values[foreach_current_index(lc)] = dql_sdl_operand(
			&operands, argument->kind == SDL_AST_NAMED ? linitial(argument->args) : argument);
	}
	decl = choose_overload(scope->unit, function, &given);
	values = palloc((list_length(decl->arguments) + 1) * sizeof(SdlValue));
	foreach(lc, decl->arguments)
	{
		const SdlArgument *parameter = lfirst(lc);
		int number = foreach_current_index(lc);
		List *numbers = arguments_for(decl, call, number);

		if (parameter->variadic)
			values[number] = gather(scope->unit, parameter, &given, numbers);
		else if (numbers == NIL)
			values[number] = default_value(&inner, parameter, call->pos);
		else
			values[number] = conform(scope->unit, given.values[linitial_int(numbers)],
									 parameter->type, parameter->name.text, call->pos);
	}
	return dql_sdl_within(operands.each, apply(scope, function, decl, values, call->pos));
}

/* An object is passed as its key, a variadic parameter as an array, and null for a default. */
static SdlValue
sql_parameter(const SdlScope *scope, const SdlArgument *parameter, DqlFunctionSpec *spec)
{
	DqlPos pos = parameter->name.pos;
	SdlTypeRef type = dql_sdl_resolve_type(scope->unit, parameter->type);
	DqlArgumentSpec *argument = palloc(sizeof(DqlArgumentSpec));
	SdlValue value = {.object = type.object};
	ListCell *lc;

	if (type.object != NULL && parameter->variadic)
		dql_sdl_refuse(pos, "function", "a variadic parameter of an object type");
	if (type.object != NULL)
		type.scalar = getBaseType(dql_sdl_key(type.object, pos)->type);
	*argument = (DqlArgumentSpec){
		parameter->name.text, parameter->variadic ? dql_array_type(type.scalar, pos) : type.scalar,
		parameter->value != NULL};
	foreach(lc, spec->arguments)
		((DqlArgumentSpec *) lfirst(lc))->optional &= argument->optional;
	spec->arguments = lappend(spec->arguments, argument);

	value.expr = dql_placeholder(list_length(spec->arguments), argument->type);
	if (parameter->value != NULL)
		value.expr = dql_choice(
			DQL_COALESCE, list_make2(value.expr, default_value(scope, parameter, pos).expr), pos);
	return value;
}

static char
volatility_of(SdlUnit *unit, const SdlDecl *decl, const DqlBlock *block, SdlValue result)
{
	int holds = result.expr->holds | (result.set ? result.set->holds | DQL_HAS_MUTABLE : 0);
	SdlVolatility least = SDL_IMMUTABLE;

	if (block->lines != NIL || (holds & DQL_HAS_VOLATILE))
		least = SDL_VOLATILE;
	else if (holds & DQL_HAS_MUTABLE)
		least = SDL_STABLE;

	if (least == SDL_VOLATILE && decl->volatility != SDL_VOLATILITY_UNSAID &&
		decl->volatility < least)
		dql_error(decl->name.pos, "validation/immutable",
				  errmsg("function \"%s\" is volatile", decl->name.text));

	/* PostgreSQL counts as stable much that Gel does not, such as to_char and any subquery. */
	if (decl->volatility > least || (decl->volatility == SDL_IMMUTABLE &&
									 !dql_sdl_has_node(unit, decl->test, dql_sdl_names_objects)))
		least = decl->volatility;
	if (least == SDL_IMMUTABLE)
		return PROVOLATILE_IMMUTABLE;
	return least == SDL_STABLE ? PROVOLATILE_STABLE : PROVOLATILE_VOLATILE;
}

static void
want_overload(SdlUnit *unit, SdlDefinition *function, const SdlDecl *decl,
			  DqlDeclaration *declaration)
{
	DqlPos pos = decl->name.pos;
	DqlBlock block = {0};
	SdlScope scope = {unit, SDL_IN_ROUTINE, .block = &block};
	DqlRoutineSpec spec = {{.name = {dql_snake_case(function->name.text), pos},
							.set = decl->traits.multi == SDL_YES,
							.comment = dql_sdl_decl_comment(unit, decl)}};
	SdlValue *values = palloc((list_length(decl->arguments) + 1) * sizeof(SdlValue));
	SdlValue result;
	DqlRel *rows;
	ListCell *lc;

	foreach(lc, decl->arguments)
		values[foreach_current_index(lc)] = sql_parameter(&scope, lfirst(lc), &spec.function);
	result = apply(&scope, function, decl, values, pos);
	spec.function.result = result.expr->type;
	spec.volatility = volatility_of(unit, decl, &block, result);
	spec.language = block.lines != NIL ? "plpgsql" : "sql";
	if (spec.function.set)
		rows = dql_sdl_rows(unit, result, pos);
	else
	{
		result = dql_sdl_single(result, pos);
		rows = dql_project(dql_unit(), list_make1(dql_column("value", result.expr)));
	}

	if (block.lines == NIL)
		spec.function.source = dql_write_query(rows)->text;
	else
		spec.function.source = spec.function.set ? dql_block_return_rows(&block, rows)
												 : dql_block_return(&block, result.expr);
	dql_want_routine(declaration, &spec);
}

void
dql_sdl_want_function(SdlUnit *unit, SdlDefinition *function, DqlDeclaration *declaration)
{
	ListCell *lc;

	foreach(lc, function->decls)
		want_overload(unit, function, lfirst(lc), declaration);
}
