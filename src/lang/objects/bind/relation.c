/*
 * relation.c
 *	  Relations: those that a schema declares, then the model's roles.
 */
#include "postgres.h"

#include "dql/lang/objects/bind/schema.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

ObjTarget
dql_obj_bound_target(const ObjCatalog *catalog, const ObjBinding *binding)
{
	return (ObjTarget){binding->table, dql_obj_get_schema(catalog, binding->call->schema), binding};
}

/* The table that a schema's bindings share; the local ones, if there are any. */
static DqlTable *
shared_table(const ObjCatalog *catalog, DqlName schema)
{
	List *bindings = dql_obj_bindings(catalog, NULL, schema.text);
	const ObjBinding *first = bindings ? linitial(bindings) : NULL;
	ListCell *lc;

	foreach(lc, bindings)
	{
		const ObjBinding *other = lfirst(lc);

		if (other->local == first->local && other->table->oid != first->table->oid)
			dql_error(
				schema.pos, "validation/ambiguous",
				errmsg("@schema \"%s\" is bound to both table \"%s\" and table \"%s\"", schema.text,
					   first->table->name, other->table->name),
				errhint("Give the relation one of the bindings as its type: \"%s\" or \"%s\".",
						first->call->name.text, other->call->name.text));
	}
	return first ? first->table : NULL;
}

ObjTarget
dql_obj_find_target(const ObjCatalog *catalog, DqlName name)
{
	const ObjBinding *binding = dql_obj_find_binding(catalog, name.text);
	ObjTarget target = {0};

	if (binding != NULL)
		return dql_obj_bound_target(catalog, binding);
	target.schema = dql_obj_find_schema(catalog, name.text);
	if (target.schema != NULL)
		target.table = shared_table(catalog, name);
	if (target.table == NULL)
		target.table = dql_table_find(InvalidOid, name);
	return target;
}

void
dql_obj_report_target(const ObjCatalog *catalog, const ObjField *field, bool is_schema)
{
	if (is_schema)
		dql_error(field->type.pos, "resolution/type_not_found",
				  errmsg("@schema \"%s\" of relation \"%s\" has no table", field->type.text,
						 field->name.text),
				  errhint("Bind it to one with db.bind."));
	dql_error(
		field->type.pos, "resolution/type_not_found",
		errmsg("type \"%s\" of relation \"%s\" does not exist", field->type.text, field->name.text),
		dql_errhint_nearest(field->type.text, dql_obj_declared_names(catalog, false)));
}

DqlProperty *
dql_obj_own_key(const DqlTable *table, const ObjField *field)
{
	DqlProperty *key = list_length(table->key) == 1
						   ? linitial(table->key)
						   : dql_property_find(table, (DqlName){"id", field->via.pos});

	if (key == NULL)
		dql_error(field->via.pos, "resolution/column_not_found",
				  errmsg("table \"%s\" has no key for relation \"%s\" to refer to", table->name,
						 field->name.text),
				  errhint("It needs a primary key of one column, or a column named \"id\"."));
	return key;
}

/* The column of owner whose values the column via of holder holds. */
static DqlProperty *
referenced_key(const ObjField *field, const DqlTable *holder, const DqlProperty *via,
			   const DqlTable *owner)
{
	const DqlForeignKey *key = dql_foreign_key_on(holder, via);
	DqlProperty *referenced = NULL;

	if (key != NULL && dql_table_is_a(owner, key->target))
		referenced = dql_property_named(owner, ((DqlProperty *) linitial(key->referenced))->name);
	return referenced ? referenced : dql_obj_own_key(owner, field);
}

const DqlRole *
dql_obj_declared_role(const ObjField *field, DqlTable *near, DqlTable *far)
{
	DqlRole *role = palloc0(sizeof(DqlRole));
	DqlProperty *via = field->many ? NULL : dql_property_find(near, field->via);

	/* Of two tables that share a key, the other one is taken to depend on this. */
	if (via != NULL && list_length(near->key) == 1 && dql_properties_include(near->key, via) &&
		dql_property_find(far, field->via) != NULL)
		via = NULL;

	role->name = field->name.text;
	role->to_one = !field->many;
	role->from.table = near;
	role->to.table = far;
	if (via != NULL)
	{
		role->kind = DQL_ROLE_FORWARD;
		role->from.properties = list_make1(via);
		role->to.properties = list_make1(referenced_key(field, near, via, far));
	}
	else
	{
		via = dql_property_get(far, field->via, NULL);
		role->kind = DQL_ROLE_BACKWARD;
		role->from.properties = list_make1(referenced_key(field, far, via, near));
		role->to.properties = list_make1(via);
	}
	return role;
}

static const ObjField *
find_declared(const ObjSchema *schema, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, schema->relations)
		dql_lookup_offer(&lookup, ((ObjField *) lfirst(lc))->name.text, lfirst(lc));
	return dql_lookup_finish(&lookup, "relation");
}

ObjRelation *
dql_obj_find_relation(const ObjCatalog *catalog, const ObjTarget *from, DqlName name)
{
	const ObjField *field = from->schema ? find_declared(from->schema, name) : NULL;
	ObjRelation *relation = palloc0(sizeof(ObjRelation));
	DqlTable *far;

	if (from->table->rows != NULL)
		return NULL;
	if (field == NULL)
	{
		relation->role = dql_role_find(
			&(DqlRoleSearch){.name = name, .from = from->table, .declared_links_only = true});
		if (relation->role == NULL)
			return NULL;
		relation->target.table = relation->role->to.table;
		relation->unique = relation->role->to_one;

		/* A foreign key does not see those rows, and their keys may repeat the parent's. */
		relation->only = relation->role->kind == DQL_ROLE_FORWARD &&
						 relation->target.table->inherited &&
						 !relation->role->to.key->via_key_table;
		return relation;
	}

	relation->target = dql_obj_find_target(catalog, field->type);
	far = relation->target.table;
	if (far == NULL)
		dql_obj_report_target(catalog, field, relation->target.schema != NULL);
	relation->role = dql_obj_declared_role(field, from->table, far);
	relation->unique = !far->inherited && dql_properties_unique(far, relation->role->to.properties);
	return relation;
}

List *
dql_obj_relation_names(const ObjTarget *from)
{
	List *names =
		from->table->rows
			? NIL
			: dql_role_names(&(DqlRoleSearch){.from = from->table, .declared_links_only = true});
	const List *declared = from->schema ? from->schema->relations : NIL;
	ListCell *lc;

	foreach(lc, declared)
		names = lappend(names, unconstify(char *, ((ObjField *) lfirst(lc))->name.text));
	return names;
}

List *
dql_obj_hiding_columns(const ObjCatalog *catalog, const ObjTarget *target)
{
	List *bindings = target->binding ? list_make1(unconstify(ObjBinding *, target->binding))
									 : dql_obj_bindings(catalog, target->table, NULL);
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, bindings)
	{
		DqlProperty *column = dql_obj_deleted_column(lfirst(lc));

		if (column != NULL && !dql_properties_include(columns, column))
			columns = lappend(columns, column);
	}
	return columns;
}
