/*
 * expr.c
 *	  Lowering an expression, and checking one whose types are not yet known.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/runtime/upkeep.h"
#include "dql/syntax/names.h"

static DqlExpr *
lower_number(const SdlExpr *number, DqlPos pos)
{
	static const Oid types[] = {[SDL_NUMBER_INT64] = INT8OID,
								[SDL_NUMBER_FLOAT64] = FLOAT8OID,
								[SDL_NUMBER_BIGINT] = NUMERICOID,
								[SDL_NUMBER_DECIMAL] = NUMERICOID};

	return dql_sdl_literal(number->text, types[number->variant], pos);
}

/* From 0, or -1 if the name is no parameter's. */
static int
parameter_number(const SdlScope *scope, const SdlExpr *expr)
{
	return expr->name.module ? -1 : dql_sdl_parameter_number(scope->parameters, expr->name.text);
}

static void
refuse_name(const SdlScope *scope, const SdlExpr *expr)
{
	const SdlType *type = dql_sdl_find_type(scope->unit, expr->name);
	const SdlType *subject = scope->subject.object;
	List *names = list_make1("__subject__");
	ListCell *lc;

	if (type != NULL && !type->scalar)
		dql_sdl_refuse(expr->select.source ? expr->select : expr->pos, "subquery",
					   psprintf("a query of the type \"%s\"", type->item.name.text));
	foreach(lc, scope->parameters)
	{
		if (((SdlParameter *) lfirst(lc))->name != NULL)
			names = lappend(names, pstrdup(((SdlParameter *) lfirst(lc))->name));
	}
	foreach(lc, subject ? subject->slots : NIL)
		names = lappend(names, psprintf(".%s", ((SdlSlot *) lfirst(lc))->name.text));
	foreach(lc, scope->unit->types)
		names = lappend(names, pstrdup(((SdlType *) lfirst(lc))->item.name.text));
	dql_error(expr->pos, "resolution/name_not_found",
			  errmsg("name \"%s\" does not exist", expr->name.text),
			  dql_errhint_nearest(expr->name.text, names));
}

/* The value of a step E.label; NULL if what it starts from is not an enum's name. */
DqlExpr *
dql_sdl_enum_value(SdlUnit *unit, const SdlExpr *step)
{
	const SdlExpr *from = linitial(step->args);
	const SdlType *type = step->kind == SDL_EXPR_MEMBER && from->kind == SDL_EXPR_NAME
							  ? dql_sdl_find_type(unit, from->name)
							  : NULL;

	if (type == NULL || !type->scalar || !type_is_enum(getBaseType(type->oid)))
		return NULL;
	return dql_sdl_literal(step->text, getBaseType(type->oid), step->pos);
}

static SdlValue
lower_subject(const SdlScope *scope, const SdlExpr *expr)
{
	DqlPos pos = dql_sdl_pos(scope, expr);

	if (scope->place == SDL_IN_DEFAULT)
		dql_sdl_refuse(pos, "default_path", "a path in a default");
	if (scope->place == SDL_IN_ARGUMENT)
		dql_error(pos, "validation/path", errmsg("a constraint's argument cannot have a path"),
				  errhint("Compare two members with \"constraint expression on (...)\"."));
	if (expr->kind == SDL_EXPR_SOURCE && scope->place == SDL_IN_RULE)
		dql_error(pos, "resolution/name_not_found",
				  errmsg("name \"__source__\" exists only in a computed"),
				  errhint("Did you mean \"__subject__\"?"));
	return scope->subject;
}

static Oid
cast_type(const SdlScope *scope, const SdlExpr *cast)
{
	SdlTypeRef type = dql_sdl_resolve_type(scope->unit, cast->type);

	if (type.object != NULL)
		dql_error(cast->pos, "validation/type",
				  errmsg("cannot cast to the object type \"%s\"", type.object->item.name.text));
	return type.scalar;
}

static DqlExpr *
lower_cast(const SdlScope *scope, const SdlExpr *cast)
{
	DqlExpr *value = dql_sdl_lower_scalar(scope, linitial(cast->args));
	const char *module = cast->type->name.home.module;

	/* len_value takes the length of an array or of bytes as they are. */
	if (module != NULL && strcmp(module, SDL_MODULE_STD) == 0 &&
		(dql_sdl_is_array(value->type) || getBaseType(value->type) == BYTEAOID))
		return value;
	return dql_sdl_cast(value, cast_type(scope, cast), dql_sdl_pos(scope, cast));
}

static SdlValue
lower_if(const SdlScope *scope, const SdlExpr *expr)
{
	DqlPos pos = dql_sdl_pos(scope, expr);
	DqlExpr *condition = dql_sdl_expect(dql_sdl_lower_scalar(scope, linitial(expr->args)), BOOLOID,
										"the condition of \"if\"", pos);
	SdlValue value = {0};
	List *branches = dql_sdl_unify(dql_sdl_lower_alike(scope, list_copy_tail(expr->args, 1),
													   "branches of \"if\"", pos, &value.object),
								   "branches of \"if\"", pos);

	if (dql_sdl_never_empty(condition))
		value.expr =
			dql_case(list_make1(condition), list_make1(linitial(branches)), lsecond(branches), pos);
	else
		value.expr = dql_case(list_make2(condition, dql_not(condition)), branches, NULL, pos);
	return value;
}

static DqlExpr *
lower_subscript(const SdlScope *scope, const SdlExpr *expr)
{
	DqlPos pos = dql_sdl_pos(scope, expr);
	DqlExpr *whole = dql_sdl_plain(dql_sdl_lower_scalar(scope, linitial(expr->args)));
	List *args = list_make1(whole);
	ListCell *lc;

	if (whole->type != TEXTOID && whole->type != BYTEAOID && !type_is_array(whole->type))
		dql_error(pos, "validation/type",
				  errmsg("cannot index or slice %s", dql_sdl_type_label(whole->type)));
	for_each_from(lc, expr->args, 1)
	{
		DqlExpr *bound = lfirst(lc) ? dql_sdl_lower_scalar(scope, lfirst(lc))
									: dql_int(foreach_current_index(lc) == 1 ? 0 : PG_INT32_MAX);

		args = lappend(args, dql_sdl_expect(bound, INT8OID, "an index", pos));
	}
	return dql_call_in("dql", expr->kind == SDL_EXPR_INDEX ? "item" : "slice", args, pos);
}

static DqlExpr *
lower_array(const SdlScope *scope, const SdlExpr *array)
{
	List *elements = NIL;
	ListCell *lc;

	foreach(lc, array->args)
		elements = lappend(elements, dql_sdl_lower_scalar(scope, lfirst(lc)));
	return dql_sdl_array(elements, dql_sdl_pos(scope, array));
}

static void
refuse_misplaced(const SdlExpr *expr)
{
	if (expr->kind == SDL_EXPR_TUPLE)
		dql_sdl_refuse(expr->pos, "tuple", "a tuple outside the subject of an exclusive or index");
	if (expr->kind == SDL_EXPR_SET && expr->args != NIL)
		dql_sdl_refuse(expr->pos, "set_expression", "a set anywhere but after \"in\"");
}

static DqlExpr *
lower_plain_node(const SdlScope *scope, const SdlExpr *expr)
{
	DqlPos pos = dql_sdl_pos(scope, expr);

	switch (expr->kind)
	{
		case SDL_EXPR_STRING:
			return dql_const(expr->text, TEXTOID, pos);
		case SDL_EXPR_BYTES:
			return dql_const(expr->text, BYTEAOID, pos);
		case SDL_EXPR_BOOL:
			return dql_bool(strcmp(expr->text, "true") == 0);
		case SDL_EXPR_NUMBER:
			return lower_number(expr, pos);
		case SDL_EXPR_NAME:
			if (parameter_number(scope, expr) < 0)
				refuse_name(scope, expr);
			return list_nth(scope->arguments, parameter_number(scope, expr));
		case SDL_EXPR_CALL:
			return dql_sdl_lower_call(scope, expr);
		case SDL_EXPR_CAST:
			return lower_cast(scope, expr);
		case SDL_EXPR_INDEX:
		case SDL_EXPR_SLICE:
			return lower_subscript(scope, expr);
		case SDL_EXPR_ARRAY:
			return lower_array(scope, expr);
		default:
			refuse_misplaced(expr);
			return dql_null(UNKNOWNOID);
	}
}

static SdlValue
lower_node(const SdlScope *scope, const SdlExpr *expr)
{
	switch (expr->kind)
	{
		case SDL_EXPR_SUBJECT:
		case SDL_EXPR_SOURCE:
			return lower_subject(scope, expr);
		case SDL_EXPR_MEMBER:
		case SDL_EXPR_LINK_PROPERTY:
		case SDL_EXPR_BACKLINK:
			return dql_sdl_lower_step(scope, expr);
		case SDL_EXPR_OPERATOR:
			return dql_sdl_lower_operator(scope, expr);
		case SDL_EXPR_IF:
			return lower_if(scope, expr);
		default:
			return dql_sdl_scalar_value(lower_plain_node(scope, expr));
	}
}

void
dql_sdl_refuse_mutable(const SdlExpr *expr, DqlPos pos)
{
	dql_error(pos, "validation/immutable",
			  errmsg("%s is not immutable", expr->kind == SDL_EXPR_CALL
												? psprintf("function \"%s\"", expr->name.text)
												: "this cast or operator"),
			  errhint("A constraint or an index must always give the same result for a row."));
}

static bool
has_string(const DqlExpr *expr)
{
	List *children = dql_expr_children(expr);
	ListCell *lc;

	check_stack_depth();
	foreach(lc, children)
	{
		if (has_string(lfirst(lc)))
			return true;
	}
	return type_is_collatable(expr->type);
}

/*
 * PostgreSQL folds the constants of a generated column before it assigns
 * collations, and so fails on upper('a').  Leave it none of that kind.
 */
static bool
needs_folding(const SdlScope *scope, const SdlExpr *expr, const DqlExpr *value)
{
	return scope->place == SDL_IN_GENERATED &&
		   (expr->kind == SDL_EXPR_CALL || expr->kind == SDL_EXPR_OPERATOR) &&
		   !(value->holds & (DQL_HAS_COLUMN | DQL_HAS_MUTABLE)) && has_string(value);
}

/* The value may be many. */
SdlValue
dql_sdl_lower(const SdlScope *scope, const SdlExpr *expr)
{
	SdlValue value;

	check_stack_depth();
	value = lower_node(scope, expr);
	if ((scope->place == SDL_IN_RULE || scope->place == SDL_IN_ARGUMENT) && value.expr != NULL &&
		(value.expr->holds & DQL_HAS_MUTABLE))
		dql_sdl_refuse_mutable(expr, dql_sdl_pos(scope, expr));
	if (needs_folding(scope, expr, value.expr))
		value.expr = dql_evaluate(value.expr);
	return value;
}

/* One value, perhaps an object, as an expression on the row that the scope started from. */
SdlValue
dql_sdl_lower_single(const SdlScope *scope, const SdlExpr *expr)
{
	SdlValue value = dql_sdl_lower(scope, expr);
	DqlPos pos = dql_sdl_pos(scope, expr);

	if (value.many)
		dql_error(pos, "limitation/set_expression", errmsg("this path can give many values"),
				  errhint("It must be the whole computed, or the argument of exists, count, sum, "
						  "min or max."));
	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);
	if (value.set == NULL)
		return value;
	return (SdlValue){.expr = dql_scalar(
						  dql_project(value.set, list_make1(dql_column("value", value.expr))), pos),
					  .object = value.object};
}

DqlExpr *
dql_sdl_lower_scalar(const SdlScope *scope, const SdlExpr *expr)
{
	SdlValue value = dql_sdl_lower_single(scope, expr);

	if (value.object != NULL)
		dql_error(
			dql_sdl_pos(scope, expr), "validation/type",
			errmsg("an object of type \"%s\" cannot be used here", value.object->item.name.text),
			errhint("Objects can only be compared with each other and tested by exists."));
	return value.expr;
}

/* The nearest type that both are, or NULL. */
static SdlType *
common_object(SdlUnit *unit, SdlType *a, SdlType *b)
{
	if (dql_sdl_is_a(unit, a, b))
		return b;
	if (dql_sdl_is_a(unit, b, a))
		return a;
	for (int i = list_length(a->ancestors) - 1; i >= 0; i--)
	{
		if (dql_sdl_is_a(unit, b, list_nth(a->ancestors, i)))
			return list_nth(a->ancestors, i);
	}
	return NULL;
}

/* Values that are all scalars, or all objects of one family, whose type *object gets. */
List *
dql_sdl_lower_alike(const SdlScope *scope, const List *exprs, const char *what, DqlPos pos,
					SdlType **object)
{
	List *lowered = NIL;
	SdlValue last = {0};
	const ListCell *lc;

	foreach(lc, exprs)
	{
		SdlValue value = dql_sdl_lower_single(scope, lfirst(lc));
		SdlType *common = value.object;

		lowered = lappend(lowered, value.expr);
		if (value.expr->type == UNKNOWNOID)
			continue;
		if (last.expr != NULL && (last.object != NULL || value.object != NULL))
		{
			common = last.object && value.object
						 ? common_object(scope->unit, last.object, value.object)
						 : NULL;
			if (common == NULL)
				dql_error(pos, "validation/type",
						  errmsg("%s have different types, %s and %s", what,
								 dql_sdl_pointer_type(last.expr->type, last.object),
								 dql_sdl_pointer_type(value.expr->type, value.object)));
		}
		last = (SdlValue){value.expr, common};
	}
	*object = last.object;
	return lowered;
}

/* All that can be checked of an abstract item's expression: its names, and its immutability. */
void
dql_sdl_check_names(const SdlScope *scope, const SdlExpr *expr)
{
	bool membership = expr->kind == SDL_EXPR_OPERATOR &&
					  (expr->variant == SDL_OP_IN || expr->variant == SDL_OP_NOT_IN);
	List *args = expr->args;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	refuse_misplaced(expr);
	if (expr->kind == SDL_EXPR_MEMBER && dql_sdl_enum_value(scope->unit, expr) != NULL)
		return;
	if (expr->kind == SDL_EXPR_NAME && parameter_number(scope, expr) < 0)
		refuse_name(scope, expr);
	if (expr->kind == SDL_EXPR_SUBJECT || expr->kind == SDL_EXPR_SOURCE)
		(void) lower_subject(scope, expr);
	if (expr->kind == SDL_EXPR_CAST)
		(void) cast_type(scope, expr);
	if (expr->kind == SDL_EXPR_CALL)
		dql_sdl_check_call(scope, expr);

	if (membership && ((SdlExpr *) lsecond(args))->kind == SDL_EXPR_SET)
		args = lcons(linitial(args), list_copy(((SdlExpr *) lsecond(args))->args));
	foreach(lc, args)
	{
		if (lfirst(lc) != NULL)
			dql_sdl_check_names(scope, lfirst(lc));
	}
}
