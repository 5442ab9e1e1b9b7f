/*
 * member.c
 *	  Finding an object's members, and reading them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_proc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/ir/follow.h"
#include "dql/model/search.h"
#include "dql/sema/member.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

static DqlMember *
new_member(DqlMember fields)
{
	DqlMember *member = palloc(sizeof(DqlMember));

	*member = fields;
	return member;
}

/* Holders take the row too, but return void. */
static bool
is_row_function(Form_pg_proc function, Oid row_type)
{
	return function->prokind == PROKIND_FUNCTION && function->pronargs == 1 &&
		   function->proargtypes.values[0] == row_type &&
		   get_typtype(function->prorettype) != TYPTYPE_PSEUDO;
}

/* Those on search_path, and then in the table's schema, which is where PostgREST looks. */
static List *
row_functions(const DqlTable *table)
{
	List *schemas = list_append_unique_oid(dql_routine_schemas(InvalidOid), table->schema_oid);
	List *oids = dql_dependents(TypeRelationId, table->row_type, ProcedureRelationId);
	List *members = NIL;
	ListCell *schema;
	ListCell *lc;

	foreach(schema, schemas)
	{
		foreach(lc, oids)
		{
			HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(lfirst_oid(lc)));
			Form_pg_proc function;

			if (!HeapTupleIsValid(row))
				continue;
			function = (Form_pg_proc) GETSTRUCT(row);
			if (function->pronamespace == lfirst_oid(schema) &&
				is_row_function(function, table->row_type))
				members = lappend(
					members,
					new_member((DqlMember){DQL_MEMBER_FUNCTION, pstrdup(NameStr(function->proname)),
										   table, function->proretset, .function = function->oid}));
			ReleaseSysCache(row);
		}
	}
	return members;
}

/* The table's and then its ancestors'; of several with one name, the first. */
static List *
inherited_row_functions(const DqlTable *table)
{
	List *lineage = OidIsValid(table->oid) ? dql_lineage(table->oid) : NIL;
	List *members = NIL;
	List *names = NIL;
	ListCell *lc;

	foreach(lc, lineage)
	{
		List *own = row_functions(dql_table_open(lfirst_oid(lc)));
		ListCell *cell;

		foreach(cell, own)
		{
			DqlMember *member = lfirst(cell);

			if (dql_has_string(names, member->name))
				continue;
			members = lappend(members, member);
			names = lappend(names, unconstify(char *, member->name));
		}
	}
	return members;
}

DqlMember *
dql_derived_member_find(const DqlTable *table, DqlName name)
{
	DqlSideMember *side = dql_side_member_find(table, name);
	DqlLookup lookup = dql_lookup_start(name);
	List *functions;
	ListCell *lc;

	if (side != NULL && !OidIsValid(side->target))
		return new_member((DqlMember){side->many ? DQL_MEMBER_MULTI : DQL_MEMBER_COMPUTED,
									  side->name, side->owner, side->many, .side = side});
	functions = inherited_row_functions(table);
	foreach(lc, functions)
		dql_lookup_offer(&lookup, ((DqlMember *) lfirst(lc))->name, lfirst(lc));
	return dql_lookup_finish(&lookup, "function");
}

static DqlMember *
find_column(const DqlTable *table, DqlName name)
{
	DqlProperty *property = dql_property_find(table, name);

	if (property == NULL)
		return NULL;
	return new_member((DqlMember){DQL_MEMBER_COLUMN, property->name, table, .property = property});
}

DqlMember *
dql_value_member_find(const DqlTable *table, DqlName name)
{
	DqlMember *column = find_column(table, name);

	return column ? column : dql_derived_member_find(table, name);
}

DqlMember *
dql_member_find(const DqlTable *table, DqlName name)
{
	DqlMember *column = find_column(table, name);
	DqlRole *role;

	if (column != NULL)
		return column;
	role = dql_role_find(&(DqlRoleSearch){.name = name, .from = table});
	if (role != NULL)
		return new_member((DqlMember){DQL_MEMBER_ROLE, role->name, role->from.table, .role = role});
	return dql_derived_member_find(table, name);
}

List *
dql_member_names(const DqlTable *table)
{
	List *names = dql_property_names(table->properties);
	List *sides = dql_side_members(table, NULL);
	List *functions = inherited_row_functions(table);
	ListCell *lc;

	foreach(lc, sides)
	{
		const DqlSideMember *side = lfirst(lc);

		if (!OidIsValid(side->target))
			names = lappend(names, unconstify(char *, side->name));
	}
	foreach(lc, functions)
		names = lappend(names, unconstify(char *, ((DqlMember *) lfirst(lc))->name));
	return names;
}

void
dql_no_such_member(const DqlTable *table, DqlName name, const char *code)
{
	dql_error_coded(name.pos, "resolution/column_not_found", code,
					errmsg("column \"%s\" does not exist in \"%s\"", name.text, table->name),
					dql_errhint_nearest(name.text, dql_member_names(table)));
}

static DqlExpr *
read_scan(const DqlProperty *property, void *scan)
{
	return dql_scan_ref(scan, property, ((DqlRel *) scan)->pos);
}

DqlRow
dql_scan_row(DqlRel *scan)
{
	return (DqlRow){scan->table, read_scan, scan};
}

/* The row's values of properties that may be an ancestor's; NIL unless all are at hand. */
static List *
read_all(const DqlRow *row, const List *properties)
{
	List *values = NIL;
	const ListCell *lc;

	foreach(lc, properties)
	{
		const DqlProperty *own = dql_property_named(row->table, ((DqlProperty *) lfirst(lc))->name);
		DqlExpr *value = own ? row->read(own, row->arg) : NULL;

		if (value == NULL)
			return NIL;
		values = lappend(values, value);
	}
	return values;
}

/* The values of a relation of one column, in ascending order if they have one. */
static DqlExpr *
gather(DqlRel *values, DqlPos pos)
{
	DqlColumn *column = linitial(values->columns);

	if (dql_is_sortable(column->type))
		values = dql_order(values, dql_ascending(list_make1(dql_ref(column, pos))));

	/* An array of arrays would have to be a rectangle. */
	if (type_is_array_domain(column->type))
		return dql_scalar(
			dql_group(values, NIL,
					  list_make1(dql_column("value", dql_json_gather(JSONBOID, dql_ref(column, pos),
																	 values->order, NULL))),
					  pos),
			pos);
	return dql_array_query(values, pos);
}

static DqlExpr *
read_side(const DqlMember *member, const DqlRow *row, DqlPos pos)
{
	const DqlTable *table = member->side->side;
	List *key = read_all(row, member->table->key);
	DqlRel *rel;
	DqlExpr *source;
	DqlColumn *target;

	if (key == NIL)
		return NULL;
	rel = dql_scan(table, NULL, pos);
	source = dql_scan_ref(rel, dql_property_named(table, DQL_SIDE_SOURCE), pos);
	target = dql_scan_column(rel, dql_property_named(table, DQL_SIDE_TARGET));
	rel = dql_filter(rel, dql_keys_equal(list_make1(source), key, pos));
	rel = dql_project(rel, list_make1(target));
	return member->many ? gather(rel, pos) : dql_scalar(rel, pos);
}

static DqlExpr *
call_on_row(const DqlMember *member, const DqlRow *row, DqlPos pos)
{
	List *fields = read_all(row, member->table->properties);
	DqlExpr *call;

	if (fields == NIL)
		return NULL;
	call =
		dql_call_in(get_namespace_name_or_temp(get_func_namespace(member->function)), member->name,
					list_make1(dql_row(fields, member->table->row_type, pos)), pos);
	if (!member->many)
		return call;
	return gather(dql_project(dql_unit(), list_make1(dql_column("value", call))), pos);
}

static DqlExpr *
read_at_hand(const DqlMember *member, const DqlRow *row, DqlPos pos)
{
	List *values;

	switch (member->kind)
	{
		case DQL_MEMBER_COLUMN:
			values = read_all(row, list_make1(member->property));
			return values ? linitial(values) : NULL;
		case DQL_MEMBER_COMPUTED:
		case DQL_MEMBER_MULTI:
			return read_side(member, row, pos);
		case DQL_MEMBER_FUNCTION:
			return call_on_row(member, row, pos);
		case DQL_MEMBER_ROLE:
			break;
	}
	elog(ERROR, "role \"%s\" has no value", member->name);
}

static DqlExpr *
read_by_key(const DqlMember *member, const DqlRow *row, DqlPos pos)
{
	List *key = read_all(row, row->table->key);
	DqlRel *scan;
	DqlRow whole;
	DqlExpr *found;

	if (key == NIL)
		return NULL;
	scan = dql_scan(row->table, NULL, pos);
	whole = dql_scan_row(scan);
	found = dql_keys_equal(dql_property_refs(scan, row->table->key, pos), key, pos);
	return dql_scalar(
		dql_project(dql_filter(scan, found),
					list_make1(dql_column(member->name, read_at_hand(member, &whole, pos)))),
		pos);
}

/* Is there an object?  One with no key counts as absent if all that is at hand is null. */
static DqlExpr *
is_present(const DqlRow *row)
{
	List *values = read_all(row, row->table->key);
	ListCell *lc;

	if (values != NIL)
		return dql_test(DQL_IS_NOT_NULL, linitial(values));
	values = read_all(row, row->table->properties);
	foreach(lc, values)
		lfirst(lc) = dql_test(DQL_IS_NOT_NULL, lfirst(lc));
	return dql_or(values);
}

DqlExpr *
dql_member_value(const DqlMember *member, const DqlRow *row, DqlPos pos)
{
	DqlExpr *value = read_at_hand(member, row, pos);

	if (value == NULL)
		return read_by_key(member, row, pos);
	if (row->optional && (member->many || member->kind == DQL_MEMBER_FUNCTION))
		return dql_case(list_make1(is_present(row)), list_make1(value), NULL, pos);
	return value;
}

DqlExpr *
dql_scan_member(DqlRel *scan, DqlName name, bool optional, const char *code)
{
	const DqlMember *member = dql_value_member_find(scan->table, name);
	DqlRow row = dql_scan_row(scan);

	if (member == NULL)
		dql_no_such_member(scan->table, name, code);
	if (member->kind == DQL_MEMBER_COLUMN)
		return dql_scan_ref(scan, member->property, name.pos);
	row.optional = optional;
	return dql_member_value(member, &row, name.pos);
}
