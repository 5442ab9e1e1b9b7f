/*
 * follow.c
 *	  Join conditions and edge relations for foreign keys and roles.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"

DqlExpr *
dql_scan_ref(const DqlRel *scan, const DqlProperty *property, DqlPos pos)
{
	return dql_ref(dql_scan_column(scan, property), pos);
}

List *
dql_property_refs(const DqlRel *scan, const List *properties, DqlPos pos)
{
	List *refs = NIL;
	const ListCell *lc;

	foreach(lc, properties)
	{
		DqlName name = {((DqlProperty *) lfirst(lc))->name, pos};
		DqlProperty *property = dql_property_get(scan->table, name, NULL);

		refs = lappend(refs, dql_scan_ref(scan, property, pos));
	}
	return refs;
}

/* Off search_path, a bare = would compare citext as text, and miss what its foreign key allows. */
DqlExpr *
dql_keys_equal(const List *left, const List *right, DqlPos pos)
{
	List *terms = NIL;
	const ListCell *lc1;
	const ListCell *lc2;

	Assert(list_length(left) == list_length(right));
	forboth(lc1, left, lc2, right)
	{
		DqlExpr *a = lfirst(lc1);
		DqlExpr *b = lfirst(lc2);
		const char *schema = dql_equality_schema(a->type, b->type);

		terms = lappend(terms, schema ? dql_op_in(schema, "=", a, b, pos) : dql_op("=", a, b, pos));
	}
	return dql_and(terms);
}

DqlExpr *
dql_key_condition(const DqlForeignKey *key, const DqlRel *scan, const DqlRel *target, DqlPos pos)
{
	return dql_keys_equal(dql_property_refs(scan, key->properties, pos),
						  dql_property_refs(target, key->referenced, pos), pos);
}

DqlExpr *
dql_role_holds(const DqlRole *role, const List *from, const List *to, DqlPos pos)
{
	DqlRel *links;
	DqlExpr *leaves;
	DqlExpr *arrives;

	if (role->through == NULL)
		return dql_keys_equal(from, to, pos);

	links = dql_scan(role->through, NULL, pos);
	leaves = dql_keys_equal(dql_property_refs(links, role->from.link, pos), from, pos);
	arrives = dql_keys_equal(dql_property_refs(links, role->to.link, pos), to, pos);
	return dql_exists(dql_filter(links, dql_and(dql_list(leaves, arrives))), pos);
}

/* Is this the end whose own rows are the edges? */
static bool
holds_key(const DqlRole *role, const DqlRoleEnd *end)
{
	return role->kind == (end == &role->from ? DQL_ROLE_FORWARD : DQL_ROLE_BACKWARD);
}

/* In a table with no key, rows with the same foreign key are alike as far as the role goes. */
static List *
end_key(const DqlRole *role, const DqlRoleEnd *end)
{
	return holds_key(role, end) && end->table->key != NIL ? end->table->key : end->properties;
}

/* One key for both ends, so that a path can go on from where it arrives. */
static List *
shared_key(const DqlRole *role, const DqlTable *type)
{
	if (role->through != NULL && dql_properties_same(role->from.properties, role->to.properties))
		return role->from.properties;
	return type->key != NIL ? type->key : role->from.key->referenced;
}

/* IS NOT NULL is false for a composite that has a null field, which is a key like any other. */
static DqlExpr *
has_value(DqlExpr *key)
{
	if (!type_is_rowtype(key->type))
		return dql_test(DQL_IS_NOT_NULL, key);
	return dql_op("=", dql_builtin(key->pos, "num_nonnulls", key), dql_int(1), key->pos);
}

/* The values of key for the row at one end of each edge. */
static List *
end_values(DqlEdges *edges, const DqlRole *role, const DqlRoleEnd *end, const List *key, DqlPos pos)
{
	const List *link = end->key->properties;
	List *values;
	DqlRel *rows;
	DqlExpr *refers;
	ListCell *lc1;
	const ListCell *lc2;

	if (holds_key(role, end) && !dql_properties_same(link, key))
		return dql_property_refs(edges->scan, key, pos);

	values = dql_property_refs(edges->scan, link, pos);
	if (dql_properties_same(end->properties, key))
	{
		forboth(lc1, values, lc2, link)
		{
			if (!((DqlProperty *) lfirst(lc2))->not_null)
				edges->rel = dql_filter(edges->rel, has_value(lfirst(lc1)));
		}
		return values;
	}

	/* The foreign key refers to some other unique columns. */
	rows = dql_scan(end->table, NULL, pos);
	refers = dql_keys_equal(values, dql_property_refs(rows, end->properties, pos), pos);
	edges->rel = dql_join(DQL_JOIN_INNER, edges->rel, rows, refers, pos);
	return dql_property_refs(rows, key, pos);
}

DqlEdges
dql_role_edges(const DqlRole *role, const char *alias, DqlPos pos)
{
	DqlEdges edges = {0};

	if (dql_table_is_a(role->from.table, role->to.table))
		edges.from_key = edges.to_key = shared_key(role, role->to.table);
	else if (dql_table_is_a(role->to.table, role->from.table))
		edges.from_key = edges.to_key = shared_key(role, role->from.table);
	else
	{
		edges.from_key = end_key(role, &role->from);
		edges.to_key = end_key(role, &role->to);
	}

	edges.rel = edges.scan = dql_scan(role->from.key->table, alias, pos);
	edges.from = end_values(&edges, role, &role->from, edges.from_key, pos);
	edges.to = end_values(&edges, role, &role->to, edges.to_key, pos);
	return edges;
}
