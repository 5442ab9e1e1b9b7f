/*
 * expr.c
 *	  Binding an expression, and what it may read where it stands.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/runtime/evaluate.h"
#include "dql/syntax/names.h"

const DqlBinder dql_sdl_binder = {.meanings = DQL_STD_LIBRARY, .nulls = DQL_NULLS_SMALLEST};

static DqlExpr *
lower_number(const DqlAst *number, DqlPos pos)
{
	static const Oid types[] = {[SDL_NUMBER_INT64] = INT8OID,
								[SDL_NUMBER_FLOAT64] = FLOAT8OID,
								[SDL_NUMBER_BIGINT] = NUMERICOID,
								[SDL_NUMBER_DECIMAL] = NUMERICOID};

	return dql_std_literal(number->text, types[number->variant], pos);
}

/* Refuses a query where there can be none. */
void
dql_sdl_require_query(const SdlScope *scope, const DqlAst *node)
{
	bool set = node->kind == SDL_AST_SET || node->kind == SDL_AST_SET_OPERATION ||
			   node->kind == SDL_AST_DISTINCT || node->kind == DQL_AST_CALL;

	if (scope->place < SDL_IN_GENERATED)
		dql_error(
			node->pos, set ? "limitation/set_expression" : "limitation/subquery",
			errmsg("%s is not supported in a constraint or an index",
				   node->kind == DQL_AST_CALL ? psprintf("function \"%s\"", node->text)
				   : set					  ? "a set"
											  : "a query"),
			errhint("It sees only the row that is being written; a trigger can assert more."));
}

void
dql_sdl_refuse_name(const SdlScope *scope, const DqlAst *name)
{
	const SdlType *subject = scope->focus ? scope->focus->object : scope->subject.object;
	const List *slots = subject ? subject->slots : NIL;
	List *names = list_make1("__subject__");
	const ListCell *lc;

	foreach(lc, scope->parameters)
	{
		if (((SdlParameter *) lfirst(lc))->name != NULL)
			names = lappend(names, pstrdup(((SdlParameter *) lfirst(lc))->name));
	}
	foreach(lc, slots)
		names = lappend(names, psprintf(".%s", ((SdlSlot *) lfirst(lc))->name.text));
	foreach(lc, scope->unit->types)
		names = lappend(names, pstrdup(((SdlType *) lfirst(lc))->item.name.text));
	dql_error(name->pos, "resolution/name_not_found",
			  errmsg("name \"%s\" does not exist", name->text),
			  dql_errhint_nearest(name->text, names));
}

static SdlValue
lower_name(const SdlScope *scope, const DqlAst *node)
{
	SdlName name = dql_sdl_name_of(node);
	int parameter = name.module ? -1 : dql_sdl_parameter_number(scope->parameters, name.text);
	SdlDefinition *alias;
	SdlType *type;

	if (parameter >= 0)
		return dql_sdl_scalar_value(list_nth(scope->arguments, parameter));
	alias = dql_sdl_definition_of(scope->unit, node);
	if (alias != NULL)
	{
		SdlScope inner = dql_sdl_expansion(scope, node->pos);

		inner.block = NULL;
		return dql_sdl_expand(&inner, alias, ((SdlDecl *) linitial(alias->decls))->test, node->pos);
	}
	type = dql_sdl_find_type(scope->unit, name);
	if (type == NULL || type->scalar)
		dql_sdl_refuse_name(scope, node);
	dql_sdl_require_query(scope, node);
	return dql_sdl_all_objects(scope->unit, type, node->pos);
}

/* The value of a step E.label; NULL if what it starts from is not an enum's name. */
DqlExpr *
dql_sdl_enum_value(SdlUnit *unit, const DqlAst *step)
{
	const DqlAst *from = linitial(step->args);
	const SdlType *type = step->kind == DQL_AST_MEMBER && from->kind == DQL_AST_NAME
							  ? dql_sdl_find_type(unit, dql_sdl_name_of(from))
							  : NULL;

	if (type == NULL || !type->scalar || !type_is_enum(getBaseType(type->oid)))
		return NULL;
	return dql_std_literal(step->text, getBaseType(type->oid), step->pos);
}

static SdlValue
lower_subject(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);

	if (node->kind == SDL_AST_FOCUS && scope->focus != NULL)
		return *scope->focus;
	if (scope->place == SDL_IN_ARGUMENT)
		dql_error(pos, "validation/path", errmsg("a constraint's argument cannot have a path"),
				  errhint("Compare two members with \"constraint expression on (...)\"."));
	if (node->kind == SDL_AST_SOURCE && scope->place == SDL_IN_RULE)
		dql_error(pos, "resolution/name_not_found",
				  errmsg("name \"__source__\" exists only in a computed"),
				  errhint("Did you mean \"__subject__\"?"));
	if (scope->subject.expr == NULL && scope->subject.object == NULL)
		dql_error(pos, "validation/path",
				  errmsg("there is no object here for a path to start from"));
	return scope->subject;
}

/* <User>id, which must exist. */
static SdlValue
cast_to_object(const SdlScope *scope, const DqlAst *cast, SdlValue key, SdlType *type)
{
	Oid key_type = getBaseType(dql_sdl_key(type, cast->pos)->type);
	SdlValue found;

	if (key.expr->type == UNKNOWNOID && key.expr->text == NULL)
		return (SdlValue){dql_null(key_type), type};
	if (key.object != NULL || !dql_sdl_may_query(scope) || !dql_std_fits(key.expr, key_type))
		dql_error(cast->pos, "validation/type",
				  errmsg("cannot cast to the object type \"%s\"", type->item.name.text));
	found = dql_sdl_with_row((SdlValue){key.expr, type}, cast->pos);
	found = dql_sdl_assert_exists(
		scope->unit, found, dql_text(psprintf("there is no %s with that id", type->item.name.text)),
		cast->pos);
	found.expr = dql_std_strictly(found.expr, list_make1(key.expr), cast->pos);
	return found;
}

static SdlValue
lower_cast(const SdlScope *scope, const DqlAst *cast)
{
	const SdlTypeName *name = dql_sdl_type_in(cast);
	const char *module = name->name.home.module;
	SdlTypeRef type = dql_sdl_resolve_type(scope->unit, name);
	DqlPos pos = dql_sdl_pos(scope, cast);
	SdlOperands operands = {*scope};
	SdlValue value = dql_sdl_lower(scope, linitial(cast->args));
	DqlExpr *expr;

	if (value.object != NULL && type.scalar == JSONBOID && dql_sdl_may_query(scope))
	{
		value = dql_sdl_with_row(dql_sdl_distinct(value), pos);
		return dql_sdl_within(
			value, dql_sdl_scalar_value(dql_sdl_object_json(scope, dql_sdl_element(value), pos)));
	}
	value = dql_sdl_add_operand(&operands, linitial(cast->args), value);
	if (type.object != NULL)
		return dql_sdl_within(operands.each, cast_to_object(scope, cast, value, type.object));
	if (type.scalar == JSONBOID && value.fields != NIL)
		value = dql_sdl_storable(scope->unit, value, pos);
	expr = dql_sdl_expect_scalar(value, dql_sdl_pos(scope, linitial(cast->args)));

	/* len_value takes the length of an array or of bytes as they are. */
	if (module == NULL || strcmp(module, SDL_MODULE_STD) != 0 ||
		!(type_is_array_domain(expr->type) || getBaseType(expr->type) == BYTEAOID))
		expr = dql_std_cast(expr, type.scalar, pos);
	if (type.typmod > 0)
		expr = dql_cast(expr, type.scalar, dql_real_typmod(type.typmod), pos);
	return dql_sdl_within(operands.each, dql_sdl_scalar_value(expr));
}

/* An array, an index or a slice, in which a bound may be left out. */
static SdlValue
lower_brackets(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlOperands operands = {*scope};
	List *args = NIL;
	DqlExpr *result;
	ListCell *lc;

	foreach(lc, node->args)
	{
		SdlValue value;

		if (lfirst(lc) == NULL)
			value.expr = dql_int(foreach_current_index(lc) == 1 ? 0 : PG_INT32_MAX);
		else
		{
			value = dql_sdl_storable(scope->unit, dql_sdl_operand(&operands, lfirst(lc)), pos);
			value.expr = dql_sdl_expect_scalar(value, dql_sdl_pos(scope, lfirst(lc)));
		}
		args = lappend(args, args == NIL && node->kind != DQL_AST_ARRAY ? dql_std_plain(value.expr)
																		: value.expr);
	}
	result = node->kind == DQL_AST_ARRAY
				 ? dql_std_array(args, pos)
				 : dql_apply_builtin(&dql_sdl_binder, dql_find_operator(&dql_sdl_binder, "[]"),
									 (DqlCall){.args = args}, pos);
	return dql_sdl_within(operands.each, dql_sdl_scalar_value(result));
}

static SdlValue
lower_type_test(const SdlScope *scope, const DqlAst *node)
{
	SdlTypeRef type = dql_sdl_resolve_type(scope->unit, dql_sdl_type_in(node));
	SdlOperands operands = {*scope};
	SdlValue value = dql_sdl_operand(&operands, linitial(node->args));
	DqlExpr *test;

	if (value.object == NULL || type.object == NULL)
		test =
			dql_bool(value.object == type.object && (value.expr->type == type.scalar ||
													 getBaseType(value.expr->type) == type.scalar));
	else if (dql_sdl_is_a(scope->unit, value.object, type.object))
		test = dql_bool(true);
	else
	{
		dql_sdl_require_query(scope, node);
		test =
			dql_exists(dql_sdl_narrow(scope->unit, value, type.object, node->pos).set, node->pos);
	}
	test =
		dql_std_strictly(node->negated ? dql_not(test) : test, list_make1(value.expr), node->pos);
	return dql_sdl_within(operands.each, dql_sdl_scalar_value(test));
}

static SdlValue
lower_distinct(const SdlScope *scope, const DqlAst *node)
{
	SdlValue value = dql_sdl_lower(scope, linitial(node->args));

	dql_sdl_require_query(scope, node);
	value.bag = false;
	if (!value.many)
		return value;
	return dql_sdl_from_rows(dql_distinct(dql_sdl_rows(scope->unit, value, node->pos)), value);
}

static SdlValue
lower_detached(const SdlScope *scope, const DqlAst *node)
{
	SdlScope inner = dql_sdl_detach(scope);
	SdlValue value = dql_sdl_lower(&inner, linitial(node->args));

	value.iterated = NIL;
	return value;
}

static SdlValue
lower_node(const SdlScope *scope, const DqlAst *node)
{
	DqlPos pos = dql_sdl_pos(scope, node);

	switch (node->kind)
	{
		case DQL_AST_STRING:
			return dql_sdl_scalar_value(dql_const(node->text, TEXTOID, pos));
		case SDL_AST_BYTES:
			return dql_sdl_scalar_value(dql_const(node->text, BYTEAOID, pos));
		case DQL_AST_BOOLEAN:
			return dql_sdl_scalar_value(dql_bind_shared(&dql_sdl_binder, node));
		case DQL_AST_NUMBER:
			return dql_sdl_scalar_value(lower_number(node, pos));
		case DQL_AST_NAME:
			return lower_name(scope, node);
		case SDL_AST_FOCUS:
		case SDL_AST_SUBJECT:
		case SDL_AST_SOURCE:
			return lower_subject(scope, node);
		case DQL_AST_MEMBER:
		case SDL_AST_LINK_PROPERTY:
		case SDL_AST_BACKLINK:
		case SDL_AST_NARROWING:
			return dql_sdl_lower_step(scope, node);
		case DQL_AST_OPERATOR:
			return dql_sdl_lower_operator(scope, node);
		case DQL_AST_IN:
			return dql_sdl_lower_in(scope, node);
		case DQL_AST_IF:
			return dql_sdl_lower_if(scope, node);
		case SDL_AST_EXISTS:
			return dql_sdl_scalar_value(dql_sdl_lower_exists(scope, node));
		case SDL_AST_IS:
			return lower_type_test(scope, node);
		case DQL_AST_CALL:
			return dql_sdl_lower_call(scope, node);
		case SDL_AST_CAST:
			return lower_cast(scope, node);
		case DQL_AST_ARRAY:
		case DQL_AST_SUBSCRIPT:
		case SDL_AST_SLICE:
			return lower_brackets(scope, node);
		case DQL_AST_ROW:
			return dql_sdl_lower_tuple(scope, node);
		case SDL_AST_SET:
		case SDL_AST_SET_OPERATION:
			return dql_sdl_lower_set(scope, node);
		case SDL_AST_DISTINCT:
			return lower_distinct(scope, node);
		case SDL_AST_DETACHED:
			return lower_detached(scope, node);
		case SDL_AST_SHAPE:
			return dql_sdl_lower_shape(scope, node);
		case SDL_AST_SELECT:
			return dql_sdl_lower_select(scope, node);
		case SDL_AST_WITH:
			return dql_sdl_lower_with(scope, node);
		case SDL_AST_FOR:
			return dql_sdl_lower_for(scope, node);
		case SDL_AST_GLOBAL:
			return dql_sdl_lower_global(scope, node);
		case SDL_AST_INSERT:
		case SDL_AST_UPDATE:
		case SDL_AST_DELETE:
			return dql_sdl_lower_write(scope, node);
		default:
			dql_error(node->pos, "parse", errmsg("only a key of an index can be descending"));
	}
}

void
dql_sdl_refuse_mutable(const DqlAst *node, DqlPos pos)
{
	dql_error(pos, "validation/immutable",
			  errmsg("%s is not immutable",
					 node->kind == DQL_AST_CALL		? psprintf("function \"%s\"", node->text)
					 : node->kind == SDL_AST_GLOBAL ? psprintf("global \"%s\"", node->text)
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
needs_evaluating(const SdlScope *scope, const DqlAst *node, SdlValue value)
{
	return scope->place == SDL_IN_GENERATED && value.set == NULL &&
		   (node->kind == DQL_AST_CALL || node->kind == DQL_AST_OPERATOR ||
			node->kind == DQL_AST_IN || node->kind == SDL_AST_EXISTS) &&
		   !(value.expr->holds & (DQL_HAS_COLUMN | DQL_HAS_MUTABLE)) &&
		   value.expr->type != RECORDOID && has_string(value.expr);
}

/* The value may be many. */
SdlValue
dql_sdl_lower(const SdlScope *scope, const DqlAst *node)
{
	SdlValue value;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (dql_sdl_find_bound(scope, node, &value))
		return value;
	value = lower_node(scope, node);
	value.kept = NULL;
	if (value.set != NULL)
		dql_sdl_require_query(scope, node);
	if (scope->place <= SDL_IN_ARGUMENT && value.expr != NULL &&
		(value.expr->holds & DQL_HAS_MUTABLE))
		dql_sdl_refuse_mutable(node, dql_sdl_pos(scope, node));
	if (needs_evaluating(scope, node, value))
		value.expr = dql_evaluate(value.expr);
	return value;
}

/* One value, perhaps an object, as an expression on the row that the scope started from. */
SdlValue
dql_sdl_lower_single(const SdlScope *scope, const DqlAst *node)
{
	return dql_sdl_single(dql_sdl_lower(scope, node), dql_sdl_pos(scope, node));
}

DqlExpr *
dql_sdl_expect_scalar(SdlValue value, DqlPos pos)
{
	if (value.object != NULL)
		dql_error(
			pos, "validation/type",
			errmsg("an object of type \"%s\" cannot be used here", value.object->item.name.text),
			errhint("Objects can only be compared with each other and tested by exists."));
	return value.expr;
}

DqlExpr *
dql_sdl_lower_scalar(const SdlScope *scope, const DqlAst *node)
{
	return dql_sdl_expect_scalar(dql_sdl_lower_single(scope, node), dql_sdl_pos(scope, node));
}

/* For a filter, which one true among many values satisfies.  It may be null for false. */
DqlExpr *
dql_sdl_lower_condition(const SdlScope *scope, const DqlAst *node, const char *what)
{
	DqlPos pos = dql_sdl_pos(scope, node);
	SdlValue value = dql_sdl_lower(scope, node);
	DqlExpr *test =
		dql_std_truth(dql_std_expect(dql_sdl_expect_scalar(value, pos), BOOLOID, what, pos));

	return value.set != NULL ? dql_exists(dql_filter(value.set, test), pos) : test;
}
