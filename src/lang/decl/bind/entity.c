/*
 * entity.c
 *	  Entities: a key, and a row that is joined when a property is first read.
 */
#include "postgres.h"

#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/scope.h"

/* The primary key or, failing that, a unique index on columns that cannot be null. */
List *
dql_decl_key(const DqlTable *table)
{
	ListCell *unique;
	ListCell *cell;

	if (table->key)
		return table->key;
	foreach(unique, table->uniques)
	{
		bool not_null = true;

		foreach(cell, (List *) lfirst(unique))
			not_null &= ((DqlProperty *) lfirst(cell))->not_null;
		if (not_null)
			return lfirst(unique);
	}
	return NIL;
}

/* Of exprs, one for each of all, those for the wanted properties; NIL if one is missing. */
static List *
pick(const List *wanted, const List *all, const List *exprs)
{
	List *picked = NIL;
	ListCell *cell;

	foreach(cell, wanted)
	{
		int position = dql_property_position(all, ((DqlProperty *) lfirst(cell))->name);

		if (position < 0)
			return NIL;
		picked = lappend(picked, list_nth(exprs, position));
	}
	return picked;
}

DeclValue *
dql_decl_entity(DqlTable *table, List *key, DeclScope *home)
{
	return dql_decl_copy(
		&(DeclValue){.sort = DECL_SORT_ENTITY, .table = table, .key = key, .home = home});
}

DeclValue *
dql_decl_row(DqlTable *table, List *properties, DeclScope *home)
{
	DeclValue *entity =
		dql_decl_entity(table, pick(dql_decl_key(table), table->properties, properties), home);

	entity->properties = properties;
	return entity;
}

DeclValue *
dql_decl_scanned(DqlTable *table, const DqlRel *scan)
{
	DeclValue *entity = dql_decl_row(table, dql_refs(scan->columns), NULL);

	entity->never_none = entity->has_row = true;
	return entity;
}

static bool
shares_key_of(const DqlTable *table, const DqlTable *target)
{
	List *key = dql_decl_key(table);
	ListCell *cell;

	if (key == NIL)
		return false;
	if (dql_table_is_a(table, target) && dql_properties_same(key, dql_decl_key(target)))
		return true;
	foreach(cell, dql_foreign_keys(table))
	{
		const DqlForeignKey *foreign = lfirst(cell);

		if (dql_table_is_a(target, foreign->target) &&
			dql_properties_same(foreign->properties, key) &&
			dql_properties_same(foreign->referenced, dql_decl_key(target)))
			return true;
	}
	return false;
}

void
dql_decl_check_comparable(const DqlTable *a, const DqlTable *b, DqlPos pos)
{
	if (a->oid != b->oid && !shares_key_of(a, b) && !shares_key_of(b, a))
		dql_error(pos, "validation/type",
				  errmsg("an entity of type \"%s\" is never one of type \"%s\"", a->name, b->name));
}

/* The entity that a value stands for: itself, its key, or its row. */
DeclValue *
dql_decl_as_entity(DeclScope *scope, DeclValue *value, DqlTable *table, DqlPos pos)
{
	List *key = dql_decl_key(table);
	Oid type = list_length(key) == 1 ? ((DqlProperty *) linitial(key))->type : InvalidOid;
	DeclValue *entity;

	if (value->sort == DECL_SORT_SCALAR && type_is_rowtype(value->expr->type))
		value = dql_decl_unpack(scope, value->expr, dql_decl_sql_type(value->expr->type));
	if (value->sort == DECL_SORT_ENTITY && value->table->oid == table->oid)
		return value;

	if (value->sort == DECL_SORT_ENTITY)
	{
		dql_decl_check_comparable(value->table, table, pos);
		key = value->key;
	}
	else if (value->sort == DECL_SORT_SCALAR && OidIsValid(type) &&
			 TypeCategory(dql_adapt(value->expr, type)->type) == TypeCategory(type))
		key = list_make1(dql_adapt(value->expr, type));
	else
		dql_error(pos, "validation/type",
				  errmsg("%s cannot stand for an entity of type \"%s\"", dql_decl_describe(value),
						 table->name));

	entity = dql_decl_entity(table, key, scope && !scope->aggregates ? scope : NULL);
	entity->never_none = value->never_none;
	return entity;
}

static DqlExpr *
is_row_of(const DeclValue *entity, const DqlRel *scan, DqlPos pos)
{
	return dql_keys_equal(dql_property_refs(scan, dql_decl_key(entity->table), pos), entity->key,
						  pos);
}

static DqlExpr *
read_property(DeclValue *entity, const DqlProperty *property, DqlPos pos)
{
	int position = dql_property_position(entity->table->properties, property->name);
	DqlRel *scan;

	if (entity->properties)
		return list_nth(entity->properties, position);

	scan = dql_scan(entity->table, entity->alias, pos);
	if (entity->home == NULL)
		return dql_scalar(dql_project(dql_filter(scan, is_row_of(entity, scan, pos)),
									  list_make1(list_nth(scan->columns, position))),
						  pos);

	/* A left join: row security may hide the row, and an argument may be a key that none has. */
	dql_decl_left_join(entity->home, scan, is_row_of(entity, scan, pos), pos);
	entity->properties = dql_refs(scan->columns);
	return list_nth(entity->properties, position);
}

/* A foreign key may say "ann" where the row says "Ann"; otherwise the row need not be read. */
static DqlExpr *
read_key(DeclValue *entity, const DqlProperty *property, int position, DqlPos pos)
{
	DqlExpr *given = list_nth(entity->key, position);
	DqlExpr *own =
		dql_has_equal_variants(property->type) ? read_property(entity, property, pos) : given;

	if (entity->has_row || dql_expr_equal(own, given))
		return own;
	return dql_choice(DQL_COALESCE, dql_list(own, given), pos);
}

DeclValue *
dql_decl_property(DeclValue *entity, const DqlProperty *property, DqlPos pos)
{
	int in_key = dql_property_position(dql_decl_key(entity->table), property->name);
	DqlExpr *expr =
		in_key < 0 ? read_property(entity, property, pos) : read_key(entity, property, in_key, pos);
	DeclValue *value;

	if (expr->kind == DQL_EXPR_COLUMN)
		expr = dql_ref(expr->column, pos);
	if (expr->type != property->type && get_typtype(property->type) != TYPTYPE_DOMAIN)
		expr = dql_cast(expr, property->type, -1, pos);

	value = dql_decl_scalar(expr);
	value->never_none =
		entity->never_none && (in_key >= 0 || (entity->has_row && property->not_null));
	return value;
}

List *
dql_decl_properties(DeclValue *entity, const List *properties, DqlPos pos)
{
	List *exprs = NIL;
	ListCell *cell;

	foreach(cell, properties)
		exprs = lappend(exprs, dql_decl_property(entity, lfirst(cell), pos)->expr);
	return exprs;
}

static DqlExpr *
read_for_member(const DqlProperty *property, void *entity)
{
	return dql_decl_property(entity, property, DQL_NOWHERE)->expr;
}

/* A computed, a multi member or a function of the row.  Many values are a Set. */
DeclValue *
dql_decl_member(DeclScope *scope, DeclValue *entity, const DqlMember *member, DqlPos pos)
{
	DqlRow row = {entity->table, read_for_member, entity,
				  .optional = !entity->never_none || !entity->has_row};
	DqlExpr *expr = dql_member_value(member, &row, pos);
	DeclValue *value = dql_decl_scalar(expr);

	if (member->many)
	{
		value = dql_decl_as_list(scope, value, pos);
		value->set = true;
	}
	else if (dql_table_of_type(expr->type))
		value = dql_decl_unpack(scope, expr, dql_decl_sql_type(expr->type));
	return value;
}

/* Keep only the bindings in which the entity, whose home is scope, has a row. */
void
dql_decl_join_row(DeclScope *scope, DeclValue *entity, const char *alias, DqlPos pos)
{
	if (entity->has_row || entity->key == NIL)
		dql_decl_filter(scope, dql_decl_present(entity));
	else
	{
		DqlRel *scan = dql_scan(entity->table, alias, pos);

		dql_decl_join(scope, scan, list_make1(is_row_of(entity, scan, pos)), pos);
		entity->properties = dql_refs(scan->columns);
	}
	entity->never_none = entity->has_row = true;
}

/* The target of a foreign key as its own row shows it, or None if the role sees no such row. */
static DeclValue *
look_up_target(DeclScope *scope, const DeclValue *entity, const DqlForeignKey *key, List *values,
			   DqlPos pos)
{
	DqlRel *scan = dql_scan(key->target, NULL, pos);
	DqlExpr *refers = dql_keys_equal(dql_property_refs(scan, key->referenced, pos), values, pos);
	DeclValue *target = dql_decl_scanned(key->target, scan);

	if (entity->home)
		scope = entity->home;
	else if (scope->aggregates)
		return dql_decl_single(scope, dql_filter(scan, refers), target, pos);
	target = dql_decl_outer_side(scope, &scan, target, "key");
	dql_decl_left_join(scope, scan, refers, pos);
	return target;
}

/* What a foreign key says, even if row security hides it. */
DeclValue *
dql_decl_referent(DeclScope *scope, DeclValue *entity, const DqlForeignKey *key, DqlPos pos)
{
	List *values = dql_decl_properties(entity, key->properties, pos);
	List *target_key = pick(dql_decl_key(key->target), key->referenced, values);
	DeclValue *target;
	ListCell *cell;

	if (target_key == NIL)
		return look_up_target(scope, entity, key, values, pos);

	/* A view outlives what is known now about the key and about row security. */
	target = dql_decl_entity(key->target, target_key, entity->home);
	target->has_row =
		entity->has_row && !scope->env->context->c->no_parameters && dql_key_guarantees_row(key);
	target->never_none = entity->never_none && entity->has_row;
	foreach(cell, key->properties)
		target->never_none &= ((DqlProperty *) lfirst(cell))->not_null;
	return target;
}

/* Drop the scope's rows in which the value is an entity that row security hides. */
void
dql_decl_require_visible(DeclScope *scope, DeclValue *value, DqlPos pos)
{
	DqlRel *scan;

	if (value->key == NIL || value->has_row || !value->table->row_security)
		return;
	scan = dql_scan(value->table, NULL, pos);
	dql_decl_filter(scope, dql_exists(dql_filter(scan, is_row_of(value, scan, pos)), pos));
	value->never_none = value->has_row = true;
}

/* The entity that a foreign key of this one's type leads to, or None. */
DeclValue *
dql_decl_follow(DeclScope *scope, DeclValue *entity, const DqlForeignKey *key, DqlPos pos)
{
	DeclFollowed *followed;
	DeclValue *target;
	ListCell *cell;

	foreach(cell, entity->followed)
		if (strcmp(((DeclFollowed *) lfirst(cell))->key_name, key->name) == 0)
			return ((DeclFollowed *) lfirst(cell))->target;

	if (key->target->row_security)
		target = look_up_target(scope, entity, key,
								dql_decl_properties(entity, key->properties, pos), pos);
	else
		target = dql_decl_referent(scope, entity, key, pos);

	if (target->home == entity->home)
	{
		followed = palloc(sizeof(DeclFollowed));
		*followed = (DeclFollowed){key->name, target};
		entity->followed = lappend(entity->followed, followed);
	}
	return target;
}
