/*
 * value.c
 *	  Making and copying values, and passing them through columns.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/passes.h"
#include "dql/lang/decl/bind/scope.h"
#include "dql/sema/coerce.h"

DeclValue *
dql_decl_scalar(DqlExpr *expr)
{
	DeclValue value = {.sort = DECL_SORT_SCALAR, .expr = expr};

	value.never_none = !(expr->holds & DQL_HAS_COLUMN) && dql_never_null(expr, NIL);
	return dql_decl_copy(&value);
}

DeclValue *
dql_decl_struct(List *labels, List *fields)
{
	return dql_decl_copy(&(DeclValue){
		.sort = DECL_SORT_STRUCT, .never_none = true, .labels = labels, .fields = fields});
}

DeclValue *
dql_decl_copy(const DeclValue *value)
{
	DeclValue *copy = palloc(sizeof(DeclValue));

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	*copy = *value;
	copy->truth = NULL;
	copy->followed = NIL;
	return copy;
}

const char *
dql_decl_describe(const DeclValue *value)
{
	if (value->sort == DECL_SORT_ENTITY)
		return psprintf("an entity of type \"%s\"", value->table->name);
	if (value->sort == DECL_SORT_SCALAR)
		return psprintf("a value of type %s", format_type_be(dql_settle(value->expr)->type));
	return value->sort == DECL_SORT_STRUCT ? "a struct" : "a collection";
}

/* SQL's own test would look into a composite's fields. */
static DqlExpr *
is_not_null(DqlExpr *expr)
{
	if (type_is_rowtype(expr->type))
		return dql_op("=", dql_builtin(expr->pos, "num_nulls", expr), dql_int(0), expr->pos);
	return dql_test(DQL_IS_NOT_NULL, expr);
}

DqlExpr *
dql_decl_present(DeclValue *value)
{
	List *tests = NIL;
	ListCell *cell;

	if (value->never_none)
		return NULL;
	if (value->arrays)
		return is_not_null(linitial(value->arrays));
	if (value->key == NIL)
		return value->expr ? is_not_null(value->expr) : NULL;

	foreach(cell, value->key)
		tests = lappend(tests, is_not_null(lfirst(cell)));
	return dql_and(tests);
}

/* A copy whose entities have their rows joined in home. */
DeclValue *
dql_decl_in_scope(const DeclValue *value, DeclScope *home, bool may_be_none)
{
	DeclValue *copy = dql_decl_copy(value);
	ListCell *cell;

	copy->home = home;
	copy->never_none &= !may_be_none;
	copy->fields = list_copy(value->fields);
	foreach(cell, copy->fields)
		lfirst(cell) = dql_decl_in_scope(lfirst(cell), home, may_be_none);
	return copy;
}

/* The value with its collections packed, so that it can be used any number of times. */
DeclValue *
dql_decl_with_packed_lists(DeclScope *scope, DeclValue *value)
{
	ListCell *cell;

	if (value->sort == DECL_SORT_LIST)
		return dql_decl_pack_list(scope, value);
	if (value->sort != DECL_SORT_STRUCT)
		return value;

	value = dql_decl_copy(value);
	value->fields = list_copy(value->fields);
	foreach(cell, value->fields)
		lfirst(cell) = dql_decl_with_packed_lists(scope, lfirst(cell));
	return value;
}

static List *
map_exprs(const List *exprs, const List *properties, const char *name, DeclMapFn map, void *arg)
{
	List *mapped = NIL;
	ListCell *cell;

	foreach(cell, exprs)
	{
		const DqlProperty *property =
			list_length(exprs) > 1 && properties ? list_nth(properties, list_length(mapped)) : NULL;

		mapped = lappend(mapped, map(lfirst(cell), property ? property->name : name, arg));
	}
	return mapped;
}

/*
 * A copy in which map has replaced each of the expressions that tell the value
 * from others.  An entity with a key leaves its row behind, to be joined in scope.
 */
DeclValue *
dql_decl_map(DeclScope *scope, DeclValue *value, const char *name, DeclMapFn map, void *arg)
{
	DeclValue *copy =
		dql_decl_copy(value->sort == DECL_SORT_LIST ? dql_decl_pack_list(scope, value) : value);
	ListCell *field;
	ListCell *label;

	copy->home = scope;
	if (copy->expr)
		copy->expr = map(copy->expr, value->sort == DECL_SORT_SCALAR ? name : "present", arg);
	copy->arrays = map_exprs(copy->arrays, NIL, name, map, arg);

	if (copy->key)
	{
		copy->key = map_exprs(copy->key, dql_decl_key(copy->table), name, map, arg);
		copy->properties = NIL;
	}
	else if (copy->properties)
		copy->properties = map_exprs(copy->properties, copy->table->properties, name, map, arg);

	copy->fields = list_copy(copy->fields);
	forboth(field, copy->fields, label, copy->labels)
		lfirst(field) = dql_decl_map(scope, lfirst(field), lfirst(label), map, arg);
	return copy;
}

static DqlExpr *
collect_expr(DqlExpr *expr, const char *name, void *arg)
{
	List **exprs = arg;

	*exprs = lappend(*exprs, expr);
	return expr;
}

List *
dql_decl_identity(DeclScope *scope, DeclValue *value)
{
	List *exprs = NIL;

	dql_decl_map(scope, value, "value", collect_expr, &exprs);
	return exprs;
}

/* The same as the identity, in a form to sort or group by. */
List *
dql_decl_sortable_identity(DeclScope *scope, DeclValue *value)
{
	List *exprs = dql_decl_identity(scope, value);
	ListCell *cell;

	foreach(cell, exprs)
		lfirst(cell) = dql_sortable(lfirst(cell));
	return exprs;
}

static DqlExpr *
new_column(DqlExpr *expr, const char *name, void *arg)
{
	List **columns = arg;

	*columns = lappend(*columns, dql_column(name, expr));
	return dql_ref(llast(*columns), expr->pos);
}

/* Append columns that compute the value, and return it as it is read from them. */
DeclValue *
dql_decl_to_columns(DeclScope *scope, DeclValue *value, const char *name, List **columns)
{
	return dql_decl_map(scope, value, name, new_column, columns);
}

static DqlExpr *
next_column(DqlExpr *expr, const char *name, void *arg)
{
	ForEachState *columns = arg;

	return dql_ref(list_nth(columns->l, columns->i++), expr->pos);
}

/* A value like model, read from columns that are laid out as its own would be. */
DeclValue *
dql_decl_from_columns(DeclScope *scope, DeclValue *model, const List *columns)
{
	ForEachState position = {columns, 0};

	return dql_decl_map(scope, model, "value", next_column, &position);
}

/* As one SQL value, where an entity is its key if that is one column. */
DqlExpr *
dql_decl_operand(DeclScope *scope, DeclValue *value, DqlPos pos)
{
	if (value->sort == DECL_SORT_SCALAR)
		return value->expr;
	if (list_length(value->key) == 1)
		return linitial(value->key);
	return dql_decl_pack(scope, value, dql_decl_type_of(value, pos), pos);
}

static DeclValue *
unkeyed_array(DeclScope *scope, DeclValue *list, DqlPos pos)
{
	DeclType *type = dql_decl_type_of(list, pos);

	return dql_decl_packed_list(type, list_make1(dql_decl_pack(scope, list, type, pos)), false);
}

/*
 * Give the operands of a set operation the same layout in columns, and make the
 * left one a model of the result.  Each has a scope of its own, which it keeps.
 */
void
dql_decl_align(DeclScope *scope, DeclValue **left, DeclValue **right, DqlPos pos)
{
	DeclValue *a = *left;
	DeclValue *b = *right;
	ListCell *first;
	ListCell *second;

	if (a->sort == DECL_SORT_LIST)
		a = unkeyed_array(scope, a, pos);
	if (b->sort == DECL_SORT_LIST)
		b = unkeyed_array(scope, b, pos);
	if (a->sort == DECL_SORT_LIST && b->sort == DECL_SORT_SCALAR)
		a = dql_decl_scalar(linitial(a->arrays));
	if (b->sort == DECL_SORT_LIST && a->sort == DECL_SORT_SCALAR)
		b = dql_decl_scalar(linitial(b->arrays));

	if (a->sort != b->sort || list_length(a->fields) != list_length(b->fields) ||
		(a->table && a->table->oid != b->table->oid) ||
		(a->arrays && a->type->element->sort != b->type->element->sort))
		dql_error(pos, "validation/type",
				  errmsg("the operands of a set operation have different shapes"),
				  errhint("One has %s where the other has %s.", dql_decl_describe(a),
						  a->sort == b->sort && !a->table ? "another" : dql_decl_describe(b)));

	*left = a = dql_decl_copy(a);
	*right = b = dql_decl_copy(b);
	a->never_none &= b->never_none;
	a->has_row &= b->has_row;
	if (a->expr && !b->expr)
		b->expr = dql_bool(true);
	if (b->expr && !a->expr)
		a->expr = dql_bool(true);

	a->fields = list_copy(a->fields);
	b->fields = list_copy(b->fields);
	forboth(first, a->fields, second, b->fields)
		dql_decl_align(scope, (DeclValue **) &lfirst(first), (DeclValue **) &lfirst(second), pos);
}
