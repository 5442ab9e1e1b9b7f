/*
 * declare.c
 *	  The tables that nodes and edges want.
 */
#include "postgres.h"

#include "dql/lang/match/bind/schema.h"
#include "dql/lang/match/holders.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/compile.h"
#include "dql/syntax/names.h"

#define conflict(pos, ...) dql_error(pos, "validation/conflict", errmsg(__VA_ARGS__))

/* The ends of an edge; nothing for a node. */
typedef struct Ends
{
	List *from; /* the names of their columns */
	List *to;
	List *columns; /* DqlColumnSpec: those columns, if the table is the declaration's own */
} Ends;

/* Any column of the declared class is adopted. */
static bool
fits_class(const DqlColumnSpec *column, const DqlProperty *existing)
{
	const MatchType *type = column->data;

	if (column->implicit)
		return dql_same_base_type(column, existing);
	if (type->scalar == MATCH_VECTOR)
		return dql_match_is_vector(existing->type);
	return dql_match_class(existing->type) != MATCH_CLASS_VECTOR &&
		   dql_match_same_class(dql_match_target(NULL, column->type, -1),
								dql_match_target(NULL, existing->type, -1));
}

static DqlColumnSpec *
property_column(const MatchProperty *property)
{
	DqlColumnSpec *column = palloc0(sizeof(DqlColumnSpec));

	column->name = property->name;
	column->renamed_from = dql_match_note_text(property->notes, "rename_from");
	column->type = dql_match_sql_type(&property->type, &column->typmod);
	column->not_null = !property->type.optional;
	column->comment = dql_match_note_text(property->notes, "description");
	column->data = &property->type;
	return column;
}

/* A column that a new table gets without its being declared. */
static DqlColumnSpec *
implicit_column(const char *name, Oid type, int32 typmod, DqlPos pos)
{
	DqlColumnSpec *column = palloc0(sizeof(DqlColumnSpec));

	column->name = (DqlName){name, pos};
	column->type = type;
	column->typmod = typmod;
	column->not_null = true;
	column->implicit = true;
	return column;
}

/* A new table with no @key is keyed by id, which is generated unless it is declared. */
static void
key_by_id(const MatchDeclaration *declaration, DqlTableSpec *spec)
{
	DqlPos pos = declaration->name.pos;
	const MatchProperty *id = dql_match_declared_property(declaration, (DqlName){"id", pos});
	DqlColumnSpec *column;

	if (id != NULL)
	{
		int32 typmod;

		if (id->type.optional ||
			dql_match_class(dql_match_sql_type(&id->type, &typmod)) > MATCH_CLASS_DATETIME)
			dql_error(
				id->name.pos, "validation/constraint",
				errmsg(
					"property \"%s\" is the key of \"%s\", so it cannot be optional, a list, a Vector or a Blob",
					id->name.text, declaration->name.text));
		spec->key = list_make1(unconstify(char *, id->name.text));
		return;
	}
	column = implicit_column("id", TEXTOID, -1, pos);
	column->default_value =
		dql_cast(dql_call_in("pg_catalog", "gen_random_uuid", NIL, pos), TEXTOID, -1, pos);
	spec->columns = lcons(column, spec->columns);
	spec->key = list_make1("id");
}

/* The table that the declaration will adopt, under its name or its old one; or NULL. */
static DqlTable *
existing_table(const MatchDeclaration *declaration)
{
	const MatchNote *renamed = dql_match_note(declaration->notes, "rename_from");
	bool is_edge = declaration->kind == MATCH_EDGE;
	DqlTable *table = dql_table_find(InvalidOid, declaration->name);

	if (table == NULL && renamed != NULL)
		table = dql_table_find(InvalidOid, dql_match_note_name(renamed));
	if (table != NULL &&
		dql_holder_of(table->row_type, is_edge ? DQL_HOLDER_NODE : DQL_HOLDER_EDGE) != NULL)
		dql_error(declaration->name.pos, "validation/duplicate",
				  is_edge ? errmsg("\"%s\" is already a node type", table->name)
						  : errmsg("\"%s\" is already an edge", table->name));
	return table;
}

/* The names of the columns that a name in @key stands for. */
static List *
key_columns(const MatchDeclaration *declaration, const DqlTable *existing, const Ends *ends,
			DqlName name)
{
	const MatchProperty *property = dql_match_declared_property(declaration, name);

	if (ends->from != NIL && strcmp(name.text, "src") == 0)
		return ends->from;
	if (ends->to != NIL && strcmp(name.text, "dst") == 0)
		return ends->to;
	if (property == NULL && (existing == NULL || dql_property_find(existing, name) == NULL))
		dql_error(
			name.pos, "resolution/column_not_found",
			errmsg("property \"%s\" of \"%s\" does not exist", name.text, declaration->name.text));
	return list_make1(unconstify(char *, property ? property->name.text : name.text));
}

/* Is the table to be just as a new one would, implicit columns and all? */
static bool
is_own_table(const DqlDeclaration *wanted, const DqlTable *existing)
{
	return existing == NULL || dql_remakes(wanted, existing->row_type);
}

static DqlTableSpec *
declare_table(DqlDeclaration *wanted, const MatchDeclaration *declaration, const DqlTable *existing,
			  const Ends *ends)
{
	const MatchConstraint *key = dql_match_declared_key(declaration);
	DqlTableSpec spec = {
		.name = declaration->name,
		.renamed_from = dql_match_note_text(declaration->notes, "rename_from"),
		.columns = ends->columns,
		.comment = dql_match_comment(dql_match_note_text(declaration->notes, "description"),
									 dql_match_note_text(declaration->notes, "instruction")),
		.fits = fits_class,
	};
	ListCell *cell;

	foreach(cell, declaration->properties)
		spec.columns = lappend(spec.columns, property_column(lfirst(cell)));
	spec.implicit_key = key == NULL;
	if (key == NULL && is_own_table(wanted, existing))
		key_by_id(declaration, &spec);
	if (key != NULL)
	{
		foreach(cell, key->names)
			spec.key = list_concat(
				spec.key, key_columns(declaration, existing, ends, *(DqlName *) lfirst(cell)));
	}
	dql_want_table(wanted, &spec);
	dql_declare(wanted->schema);
	return wanted->table;
}

static void
declare_node(DqlDeclaration *wanted, const MatchDeclaration *written)
{
	const MatchDeclaration *node = dql_match_with_interfaces(written, InvalidOid, true);

	dql_match_check_declaration(node);
	dql_match_constrain(node, declare_table(wanted, node, existing_table(node), &(Ends){0}), NULL,
						NULL);
}

static DqlTable *
end_type(DqlName name)
{
	DqlTable *table = dql_table_get(InvalidOid, name, NULL);

	if (dql_holder_of(table->row_type, DQL_HOLDER_EDGE) != NULL)
		dql_error(name.pos, "resolution/table_not_found",
				  errmsg("\"%s\" is an edge, not a node type", name.text));
	return table;
}

/*
 * Add the columns of one end of an edge's own table, and describe its foreign key.  had
 * lists the properties that the end has now, whose names stay if SQL has changed them.
 */
static DqlForeignKeySpec
new_end(const MatchDeclaration *edge, List **columns, const char *stem, DqlName type,
		const List *had)
{
	DqlForeignKeySpec key = {
		.target = end_type(type), .on_delete = FKCONSTR_ACTION_CASCADE, .pos = type.pos};
	ListCell *cell;

	if (key.target->key == NIL)
		conflict(type.pos, "an edge cannot lead to \"%s\", which has no primary key", type.text);
	foreach(cell, key.target->key)
	{
		const DqlProperty *part = lfirst(cell);
		char *name =
			list_length(key.target->key) == 1 ? pstrdup(stem) : psprintf("%s_%s", stem, part->name);
		const MatchProperty *taken = dql_match_declared_property(edge, (DqlName){name, type.pos});

		if (list_length(had) == list_length(key.target->key))
			name = pstrdup(((DqlProperty *) list_nth(had, foreach_current_index(cell)))->name);
		dql_check_name_length(name, type.pos);
		if (taken != NULL)
			dql_error(taken->name.pos, "validation/duplicate",
					  errmsg("property \"%s\" is an end of edge \"%s\"", name, edge->name.text));
		*columns = lappend(*columns, implicit_column(name, part->type, part->typmod, type.pos));
		key.columns = lappend(key.columns, name);
	}
	return key;
}

static void
index_ends(DqlTableSpec *table, const DqlForeignKeySpec *first, const DqlForeignKeySpec *second)
{
	dql_want_index(table,
				   &(DqlIndexSpec){.columns = list_concat_copy(first->columns, second->columns),
								   .pos = first->pos});
}

static DqlForeignKey *
made_end(const DqlTable *table, const DqlForeignKeySpec *spec)
{
	ListCell *cell;

	foreach(cell, dql_foreign_keys(table))
	{
		DqlForeignKey *key = lfirst(cell);

		if (key->target->oid == spec->target->oid &&
			dql_property_position(key->properties, linitial(spec->columns)) == 0)
			return key;
	}
	conflict(spec->pos, "table \"%s\" has no foreign key to \"%s\" for this end of the edge",
			 table->name, spec->target->name);
}

static void
declare_own_edge(DqlDeclaration *wanted, const MatchDeclaration *edge, const DqlTable *existing)
{
	const DqlRole *role = existing ? dql_role_through(existing) : NULL;
	List *columns = NIL;
	DqlForeignKeySpec from =
		new_end(edge, &columns, "src", edge->from, role ? role->from.link : NIL);
	DqlForeignKeySpec to = new_end(edge, &columns, "dst", edge->to, role ? role->to.link : NIL);
	DqlTableSpec *table =
		declare_table(wanted, edge, existing, &(Ends){from.columns, to.columns, columns});

	dql_want_foreign_key(table, &from);
	dql_want_foreign_key(table, &to);
	dql_declare(wanted->schema);
	wanted->holder.from = made_end(table->table, &from);
	wanted->holder.to = made_end(table->table, &to);
	index_ends(table, &from, &to);
	index_ends(table, &to, &from);
}

static bool
same_key(const DqlForeignKey *a, const DqlForeignKey *b)
{
	return b != NULL && strcmp(a->name, b->name) == 0;
}

/* The foreign key that a note names, else the first to the type, other than the one taken. */
static DqlForeignKey *
adopted_end(const DqlTable *table, DqlName type, const MatchNote *note, const DqlForeignKey *taken)
{
	const DqlTable *target = end_type(type);
	const DqlProperty *column =
		note != NULL ? dql_property_get(table, dql_match_note_name(note), NULL) : NULL;
	ListCell *cell;

	foreach(cell, dql_foreign_keys(table))
	{
		DqlForeignKey *key = lfirst(cell);

		if (key->target->oid == target->oid && !same_key(key, taken) &&
			(column == NULL || dql_properties_include(key->properties, column)))
			return key;
	}
	if (column != NULL)
		conflict(note->value->pos,
				 "column \"%s\" of table \"%s\" is not a free foreign key to \"%s\"", column->name,
				 table->name, type.text);
	conflict(type.pos, "table \"%s\" has no foreign key to \"%s\" for this end of the edge",
			 table->name, type.text);
}

static void
adopt_edge(DqlDeclaration *wanted, const MatchDeclaration *edge, const DqlTable *table)
{
	DqlHolderSpec *holder = &wanted->holder;
	const MatchNote *to = dql_match_note(edge->notes, "to");
	const DqlRole *role = dql_role_through(table);

	holder->to = to != NULL ? adopted_end(table, edge->to, to, NULL) : NULL;
	holder->from = adopted_end(table, edge->from, dql_match_note(edge->notes, "from"), holder->to);
	if (holder->to == NULL)
		holder->to = adopted_end(table, edge->to, NULL, holder->from);

	if (role != NULL && role->declared && !wanted->schema->exact &&
		!(same_key(holder->from, role->from.key) && same_key(holder->to, role->to.key)))
		conflict(edge->name.pos, "edge \"%s\" already leads from column \"%s\" to column \"%s\"",
				 edge->name.text, ((DqlProperty *) linitial(role->from.link))->name,
				 ((DqlProperty *) linitial(role->to.link))->name);
	declare_table(wanted, edge, table,
				  &(Ends){dql_property_names(holder->from->properties),
						  dql_property_names(holder->to->properties)});
}

static void
declare_edge(DqlDeclaration *wanted, const MatchDeclaration *edge)
{
	const DqlTable *table = existing_table(edge);
	bool names_ends =
		dql_match_note(edge->notes, "from") != NULL || dql_match_note(edge->notes, "to") != NULL;

	if (table == NULL && names_ends)
		conflict(edge->name.pos, "edge \"%s\" has @from or @to, but there is no table to adopt",
				 edge->name.text);
	if (is_own_table(wanted, table) && !names_ends)
		declare_own_edge(wanted, edge, table);
	else
		adopt_edge(wanted, edge, table);
	dql_match_constrain(edge, wanted->table, wanted->holder.from, wanted->holder.to);
}

static void
declare(DqlRun *run, const void *arg)
{
	static const DqlHolderKind kinds[] = {[MATCH_INTERFACE] = DQL_HOLDER_INTERFACE,
										  [MATCH_NODE] = DQL_HOLDER_NODE,
										  [MATCH_EDGE] = DQL_HOLDER_EDGE};
	const MatchDeclaration *declaration = arg;
	DqlDeclaration *wanted =
		dql_want(dql_schema_begin(), kinds[declaration->kind], declaration->name);

	wanted->holder.source = declaration->source;
	if (declaration->kind == MATCH_NODE)
		declare_node(wanted, declaration);
	else if (declaration->kind == MATCH_EDGE)
		declare_edge(wanted, declaration);
	dql_schema_end(wanted->schema);
}

void
dql_match_lower_declaration(DqlCompiler *c, const MatchDeclaration *declaration)
{
	dql_match_check_declaration(declaration);
	dql_act_call(c, declare, declaration);
}
