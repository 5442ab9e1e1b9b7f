/*
 * wanted.c
 *	  Building the wanted schema.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/schema/diff.h"
#include "dql/syntax/names.h"

#define copy_of(spec) memcpy(palloc(sizeof(*(spec))), (spec), sizeof(*(spec)))

DqlDeclaration *
dql_want(DqlSchema *schema, DqlHolderKind kind, DqlName name)
{
	DqlDeclaration *declaration = palloc(sizeof(DqlDeclaration));

	*declaration = (DqlDeclaration){schema, {.kind = kind, .name = name}};
	schema->declarations = lappend(schema->declarations, declaration);
	return declaration;
}

DqlTableSpec *
dql_want_table(DqlDeclaration *declaration, const DqlTableSpec *spec)
{
	DqlTableSpec *table = copy_of(spec);

	table->declaration = declaration;
	if (declaration->table == NULL)
		declaration->table = table;
	declaration->tables = lappend(declaration->tables, table);
	declaration->schema->tables = lappend(declaration->schema->tables, table);
	return table;
}

DqlTableSpec *
dql_existing_table(DqlSchema *schema, const DqlTable *table)
{
	DqlTableSpec *spec = palloc(sizeof(DqlTableSpec));

	*spec = (DqlTableSpec){.name = {table->name},
						   .present = dql_present_table(schema->migration, table->oid)};
	return spec;
}

static void
note_undone(DqlDeclaration *declaration)
{
	List **undone = &declaration->schema->undone;

	if (*undone == NIL || llast(*undone) != declaration)
		*undone = lappend(*undone, declaration);
}

void
dql_want_type(DqlDeclaration *declaration, const DqlTypeSpec *spec)
{
	declaration->type = copy_of(spec);
	declaration->type_done = false;
	note_undone(declaration);
}

void
dql_want_domain_check(DqlDeclaration *declaration, const DqlCheckSpec *spec)
{
	declaration->checks = lappend(declaration->checks, copy_of(spec));
	note_undone(declaration);
}

void
dql_want_routine(DqlDeclaration *declaration, const DqlRoutineSpec *spec)
{
	declaration->routines = lappend(declaration->routines, copy_of(spec));
	note_undone(declaration);
}

void
dql_want_check(DqlTableSpec *table, const DqlCheckSpec *spec)
{
	table->checks = lappend(table->checks, copy_of(spec));
}

void
dql_want_index(DqlTableSpec *table, const DqlIndexSpec *spec)
{
	table->indexes = lappend(table->indexes, copy_of(spec));
}

void
dql_want_foreign_key(DqlTableSpec *table, const DqlForeignKeySpec *spec)
{
	table->foreign_keys = lappend(table->foreign_keys, copy_of(spec));
}

void
dql_want_trigger(DqlTableSpec *table, const DqlTriggerSpec *spec)
{
	table->triggers = lappend(table->triggers, copy_of(spec));
}

void
dql_want_policy(DqlTableSpec *table, const DqlPolicySpec *spec)
{
	table->policies = lappend(table->policies, copy_of(spec));
}

void
dql_want_setting(DqlDeclaration *declaration, const char *column, const char *key,
				 const char *value)
{
	const DqlPart *old = dql_find_part(declaration->parts, DQL_PART_SETTING, "", column, key);

	if (old == NULL || strcmp(old->message, value) != 0)
		dql_step(declaration->schema->migration,
				 &(DqlDdlStep){
					 DQL_STEP_SQL, declaration->table->present->object,
					 psprintf("Record the %s setting%s%s.", key, column[0] ? " of " : "", column)});
	dql_note_part(declaration, NULL, DQL_PART_SETTING, column, key, true)->message = value;
}

const char *
dql_stored_name(DqlName name, bool verbatim)
{
	const char *stored = verbatim ? name.text : dql_snake_case(name.text);

	dql_check_new_name((DqlName){stored, name.pos});
	return stored;
}

void
dql_check_new_name(DqlName name)
{
	if (name.text[0] == '\0')
		dql_error(name.pos, "validation/name", errmsg("a name cannot be empty"));
	dql_check_name_length(name.text, name.pos);
}

static Oid
plain_type(Oid type)
{
	Oid base = getBaseType(type);

	if (base == VARCHAROID)
		return TEXTOID;
	return base == VARCHARARRAYOID ? TEXTARRAYOID : base;
}

bool
dql_same_base_type(const DqlColumnSpec *column, const DqlProperty *existing)
{
	return plain_type(column->type) == plain_type(existing->type);
}
