/*
 * variable.c
 *	  Reading a node or an edge variable: its members, its system fields and its whole row.
 */
#include "postgres.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/lang/match/holders.h"
#include "dql/sema/member.h"

static int
position_of(const List *properties, const char *name)
{
	int position = dql_property_position(properties, name);

	if (position < 0)
		elog(ERROR, "variable has no column \"%s\"", name);
	return position;
}

DqlExpr *
dql_match_ref(MatchVariable *variable, const DqlProperty *property, DqlPos pos)
{
	const DqlTable *table = variable->table;

	if (variable->key != NIL)
		return list_nth(variable->key, position_of(table->key, property->name));
	variable->needs_row = true;
	return dql_ref(list_nth(variable->columns, position_of(table->properties, property->name)),
				   pos);
}

List *
dql_match_refs(MatchVariable *variable, const List *properties, DqlPos pos)
{
	List *refs = NIL;
	ListCell *cell;

	foreach(cell, properties)
		refs = lappend(refs, dql_match_ref(variable, lfirst(cell), pos));
	return refs;
}

static DqlExpr *
read_property(const DqlProperty *property, void *arg)
{
	MatchVariable *variable = arg;

	return dql_match_ref(variable, property, variable->name.pos);
}

MatchValue
dql_match_member(MatchVariable *variable, DqlName name, const char *code)
{
	const DqlTable *table = variable->table;
	MatchValue value = {.pos = name.pos, .variable = variable};
	DqlRow row = {table, read_property, variable, dql_match_presence(variable, name.pos) != NULL};
	const DqlMember *member;

	/* The rows of a local rule, or of several edge types, have nothing but columns. */
	value.property = OidIsValid(table->oid) ? dql_property_find(table, name)
											: dql_property_get(table, name, code);
	value.is_column = value.property != NULL;
	if (value.is_column)
		value.expr = dql_match_ref(variable, value.property, name.pos);
	else if ((member = dql_derived_member_find(table, name)) != NULL)
		value.expr = dql_member_value(member, &row, name.pos);
	else
		dql_no_such_member(table, name, code);
	return value;
}

/* ["a","7"], with dates and times in ISO's form whatever DateStyle is. */
static DqlExpr *
spell_key(const List *parts, DqlPos pos)
{
	List *texts = NIL;
	ListCell *cell;

	foreach(cell, parts)
	{
		DqlExpr *part = lfirst(cell);
		MatchClass class = dql_match_class(part->type);

		if (class == MATCH_CLASS_DATE || class == MATCH_CLASS_DATETIME)
			part = dql_op_in("pg_catalog", "#>>", dql_builtin(pos, "to_json", part),
							 dql_string("{}", pos), pos);
		texts = lappend(texts, dql_match_as_text(part));
	}
	return dql_match_as_text(dql_builtin(pos, "to_json", dql_array(texts, TEXTOID, pos)));
}

static MatchValue
key_value(MatchVariable *variable, const List *properties, const char *what, DqlPos pos)
{
	MatchValue value = {.pos = pos, .variable = variable};
	List *parts = dql_match_refs(variable, properties, pos);

	value.key = dql_match_key_slots(variable->table, properties, what);
	if (parts != NIL)
		value.expr = list_length(parts) == 1 ? linitial(parts) : spell_key(parts, pos);
	return value;
}

static const char *
edge_type_name(const DqlRole *role)
{
	const DqlHolder *holder = dql_holder_of(role->through->row_type, DQL_HOLDER_EDGE);

	return holder != NULL ? holder->name : role->name;
}

MatchValue
dql_match_system_field(MatchVariable *variable, MatchSystemField field, DqlPos pos)
{
	const DqlRole *role = variable->role;
	DqlExpr *presence = dql_match_presence(variable, pos);
	MatchValue value = {.pos = pos, .variable = variable};

	if (variable->fields != NIL)
	{
		value.expr = list_nth(variable->fields, field);
		return value;
	}
	if (field == MATCH_FIELD_ID)
		value = key_value(variable, variable->table->key, "@id", pos);
	else if (role != NULL && field == MATCH_FIELD_SRC)
		value = key_value(variable, role->from.link, "\"from\"", pos);
	else if (role != NULL && field == MATCH_FIELD_DST)
		value = key_value(variable, role->to.link, "\"to\"", pos);
	else if (role != NULL)
		value.expr = dql_text(edge_type_name(role));

	/* Neither a constant nor an array is null by itself where the variable is absent. */
	if (value.expr != NULL && presence != NULL && list_length(value.key) != 1)
		value.expr = dql_case(list_make1(presence), list_make1(value.expr), dql_null(TEXTOID), pos);
	return value;
}

List *
dql_match_identity(MatchVariable *variable, DqlPos pos)
{
	List *refs = NIL;
	ListCell *cell;

	if (variable->table->key != NIL)
		return dql_match_refs(variable, variable->table->key, pos);
	if (variable->fields != NIL)
		refs = list_copy(variable->fields);
	foreach(cell, variable->table->properties)
	{
		const DqlProperty *property = lfirst(cell);

		if (dql_is_sortable(property->type))
			refs = lappend(refs, dql_match_ref(variable, property, pos));
	}
	return refs;
}

DqlExpr *
dql_match_presence(const MatchVariable *variable, DqlPos pos)
{
	/* Inside its own block it is always there. */
	if (variable->scope == NULL || variable->depth == variable->scope->depth)
		return NULL;
	return dql_ref(variable->scope->found, pos);
}

DqlExpr *
dql_match_row(const MatchVariable *variable, List *values, DqlExpr *presence, DqlPos pos)
{
	const DqlTable *table = variable->table;
	DqlExpr *row;

	if (variable->is_edge)
		dql_error_coded(pos, "validation/query", "T23",
						errmsg("edge variable \"$%s\" cannot stand alone", variable->name.text),
						errhint("Read one of its properties."));

	/* The rows of a local rule have no type that could name their fields. */
	row = OidIsValid(table->row_type)
			  ? dql_row(values, table->row_type, pos)
			  : dql_json_object(JSONOID, dql_property_names(table->properties), values, pos);
	if (presence == NULL)
		return row;
	return dql_case(list_make1(presence), list_make1(row), dql_null(row->type), pos);
}

DqlExpr *
dql_match_node(MatchVariable *variable, DqlPos pos)
{
	return dql_match_row(variable, dql_match_refs(variable, variable->table->properties, pos),
						 dql_match_presence(variable, pos), pos);
}
