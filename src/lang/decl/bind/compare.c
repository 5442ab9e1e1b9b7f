/*
 * compare.c
 *	  Comparing two values: scalars, entities, structs and collections.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/scope.h"
#include "dql/sema/apply.h"
#include "dql/sema/coerce.h"

static bool
is_ordering(const char *op)
{
	return strcmp(op, "=") != 0 && strcmp(op, "<>") != 0;
}

static DqlExpr *
compare_rows(const char *op, List *left, List *right, DqlPos pos)
{
	return dql_op(op, dql_row(left, RECORDOID, pos), dql_row(right, RECORDOID, pos), pos);
}

/* = or <>, given when each of their parts is the same; unknown if either is None. */
static DqlExpr *
compare_by_parts(const char *op, DeclValue *left, DeclValue *right, const List *same, DqlPos pos)
{
	DqlExpr *result = strcmp(op, "=") == 0 ? dql_and(same) : dql_not(dql_and(same));
	DqlExpr *known = dql_and(dql_list(dql_decl_present(left), dql_decl_present(right)));

	if (left->never_none && right->never_none)
		return result;
	return dql_case(list_make1(known), list_make1(result), NULL, pos);
}

static DqlExpr *
compare_entities(const char *op, DeclValue *left, DeclValue *right, DqlPos pos)
{
	List *same = NIL;
	ListCell *a;
	ListCell *b;

	dql_decl_check_comparable(left->table, right->table, pos);
	if (left->key && strcmp(op, "=") == 0)
		return dql_keys_equal(left->key, right->key, pos);
	if (list_length(left->key) == 1)
		return dql_op(op, linitial(left->key), linitial(right->key), pos);
	if (is_ordering(op))
		return compare_rows(op, left->key ? left->key : left->properties,
							right->key ? right->key : right->properties, pos);
	if (left->key)
		return dql_not(dql_keys_equal(left->key, right->key, pos));

	/* With no key, rows that are alike in every column are one entity. */
	forboth(a, left->properties, b, right->properties)
		same = lappend(same, dql_same(dql_sortable(lfirst(a)), dql_sortable(lfirst(b)), pos));
	return compare_by_parts(op, left, right, same, pos);
}

/* The struct's fields, in the order of another's labels. */
static List *
fields_like(const DeclValue *record, const DeclValue *model, DqlPos pos)
{
	List *fields = NIL;
	ListCell *wanted;
	ListCell *label;
	ListCell *field;

	foreach(wanted, model->labels)
	{
		CHECK_FOR_INTERRUPTS();
		forboth(label, record->labels, field, record->fields)
			if (strcmp(lfirst(label), lfirst(wanted)) == 0)
				fields = lappend(fields, lfirst(field));
		if (list_length(fields) == foreach_current_index(wanted))
			dql_error(pos, "validation/type",
					  errmsg("only one of the structs that are compared has a field \"%s\"",
							 (char *) lfirst(wanted)),
					  errhint("Fields match by label."));
	}
	return fields;
}

/* Within a struct None is a value like any other, as it is to a Set. */
static DqlExpr *
same_field(DeclScope *scope, DeclValue *left, DeclValue *right, DqlPos pos)
{
	DqlExpr *equal = dql_decl_compare(scope, "=", left, right, pos);
	DqlExpr *either;

	if (left->never_none && right->never_none)
		return equal;
	if (equal->kind == DQL_EXPR_OP && equal->schema == NULL)
		return dql_same(linitial(equal->args), lsecond(equal->args), pos);
	either = dql_or(dql_list(dql_and(list_make1(dql_decl_present(left))),
							 dql_and(list_make1(dql_decl_present(right)))));
	return dql_choice(DQL_COALESCE, dql_list(equal, dql_not(either)), pos);
}

static DqlExpr *
compare_structs(DeclScope *scope, const char *op, DeclValue *left, DeclValue *right, DqlPos pos)
{
	List *fields = fields_like(right, left, pos);
	List *same = NIL;
	ListCell *a;
	ListCell *b;

	fields_like(left, right, pos);
	if (is_ordering(op))
		dql_error(pos, "validation/type", errmsg("structs cannot be compared with %s", op),
				  errhint("Compare their fields."));
	forboth(a, left->fields, b, fields)
		same = lappend(same, same_field(scope, lfirst(a), lfirst(b), pos));
	return compare_by_parts(op, left, right, same, pos);
}

/* The type of a collection's entities, if one column is their key; else NULL. */
static DqlTable *
keyed_elements(const DeclValue *value, DqlPos pos)
{
	DqlTable *table =
		value->sort == DECL_SORT_LIST ? dql_decl_type_of(value, pos)->element->table : NULL;

	return table && list_length(dql_decl_key(table)) == 1 ? table : NULL;
}

/* What a scalar is when it meets another value: an entity's key or row, a struct, or a truth4. */
static DeclValue *
meeting(DeclScope *scope, DeclValue *value, const DeclValue *other, DqlPos pos)
{
	if (value->sort != DECL_SORT_SCALAR)
		return value;
	if (other->sort == DECL_SORT_ENTITY)
		return dql_decl_as_entity(scope, value, other->table, pos);
	if (other->sort == DECL_SORT_STRUCT && type_is_rowtype(value->expr->type))
		return dql_decl_unpack(scope, value->expr, dql_decl_sql_type(value->expr->type));
	if (other->sort == DECL_SORT_SCALAR && value->expr->type == BOOLOID &&
		getBaseType(other->expr->type) != BOOLOID && dql_is_truth_type(other->expr->type))
		return dql_decl_scalar(dql_cast(value->expr, dql_truth_type(), -1, pos));
	return value;
}

DqlExpr *
dql_decl_compare(DeclScope *scope, const char *op, DeclValue *left, DeclValue *right, DqlPos pos)
{
	check_stack_depth();
	left = meeting(scope, left, right, pos);
	right = meeting(scope, right, left, pos);

	if (left->sort == DECL_SORT_ENTITY && right->sort == DECL_SORT_ENTITY)
		return compare_entities(op, left, right, pos);
	if (left->sort == DECL_SORT_STRUCT && right->sort == DECL_SORT_STRUCT)
		return compare_structs(scope, op, left, right, pos);
	if (keyed_elements(left, pos) && keyed_elements(right, pos))
		return dql_op(op, dql_decl_key_array(scope, left, keyed_elements(left, pos), pos),
					  dql_decl_key_array(scope, right, keyed_elements(left, pos), pos), pos);
	if (left->sort != right->sort && left->sort != DECL_SORT_SCALAR &&
		right->sort != DECL_SORT_SCALAR)
		dql_error(
			pos, "validation/type",
			errmsg("cannot compare %s with %s", dql_decl_describe(left), dql_decl_describe(right)));

	/* A collection becomes an array of the type that it is compared with. */
	if (left->sort == DECL_SORT_SCALAR && right->sort == DECL_SORT_LIST &&
		type_is_array_domain(left->expr->type))
		right = dql_decl_scalar(
			dql_decl_pack(scope, right, dql_decl_sql_type(getBaseType(left->expr->type)), pos));
	return dql_apply_operator(&scope->binder, op, dql_decl_operand(scope, left, pos),
							  dql_decl_operand(scope, right, pos), pos);
}
