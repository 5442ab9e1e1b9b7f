/*
 * altered.c
 *	  Following ALTER TABLE on a type's table.
 *
 * The tables that serve a type are found by its name, and a key table copies
 * columns by theirs.  So, as PostgreSQL does for an owned sequence, an event
 * trigger takes them along, and the stored declaration with them.  It works with
 * the caller's rights, and leaves a statement that is bound to fail alone.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/event_trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/emit/ddl.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/model/family.h"
#include "dql/syntax/names.h"

PG_FUNCTION_INFO_V1(dql_before_alter);
PG_FUNCTION_INFO_V1(dql_after_alter);

/* InvalidOid unless it is the table of a declared type, and the caller's to alter. */
static Oid
declared_table(const RangeVar *name)
{
	Oid relid = name ? RangeVarGetRelid(name, NoLock, true) : InvalidOid;
	Oid row_type = OidIsValid(relid) ? get_rel_type_id(relid) : InvalidOid;

	if (!OidIsValid(row_type) || !dql_owns_relation(relid, GetUserId()) ||
		dql_sdl_table_holder(row_type) == NULL)
		return InvalidOid;
	return relid;
}

static SdlType *
read_type(SdlUnit *unit, Oid relid)
{
	SdlType *type = dql_sdl_type_of(unit, get_rel_type_id(relid));

	dql_sdl_prepare(unit, type);
	return type;
}

/* The tables and views that serve a type.  A holder can name any, so check their names. */
static List *
sides_of(const DqlTable *table, const List *parts)
{
	const char *prefix = psprintf("%s__", table->name);
	List *sides = NIL;
	const ListCell *lc;

	foreach(lc, parts)
	{
		const DqlPart *part = lfirst(lc);
		DqlTable *side = NULL;

		if (part->kind == DQL_PART_TABLE && strncmp(part->table, prefix, strlen(prefix)) == 0)
			side = dql_table_named(table->schema_oid, part->table);
		if (side != NULL)
			sides = lappend(sides, side);
	}
	return sides;
}

/* Those that have its owner, read without the declaration, which a restore may not have completed.
 */
static List *
owned_sides(Oid relid)
{
	const DqlTable *table = dql_table_open(relid);
	const DqlHolder *holder = dql_sdl_table_holder(table->row_type);
	List *sides = holder ? sides_of(table, dql_ledger_read(holder->source)) : NIL;
	ListCell *lc;

	foreach(lc, sides)
	{
		if (((DqlTable *) lfirst(lc))->owner != table->owner)
			sides = foreach_delete_current(sides, lc);
	}
	return sides;
}

static void
follow_name(SdlUnit *unit, SdlType *type, const char *name)
{
	List *sides = sides_of(type->table, type->parts);
	ListCell *side;
	ListCell *lc;

	if (sides == NIL || OidIsValid(get_relname_relid(name, type->schema)))
		return;
	foreach(side, sides)
	{
		const DqlTable *table = lfirst(side);
		const char *renamed = psprintf("%s%s", name, table->name + strlen(type->sql_name));

		dql_check_name_length(renamed, DQL_NOWHERE);
		dql_apply_sql(dql_ddl_rename(dql_relation_object(table->oid), renamed));
		foreach(lc, type->parts)
		{
			DqlPart *part = lfirst(lc);

			if (strcmp(part->table, table->name) == 0)
				part->table = renamed;
		}
	}
	dql_sdl_store_type(unit, type);
}

static void
follow_schema(SdlUnit *unit, SdlType *type, const char *name)
{
	Oid schema = get_namespace_oid(name, true);
	List *sides = sides_of(type->table, type->parts);
	List *keys = dql_sdl_part_keys(unit, type);
	ListCell *lc;

	if (!OidIsValid(schema) || schema == type->schema || isAnyTempNamespace(schema) ||
		isAnyTempNamespace(type->schema) || OidIsValid(get_relname_relid(type->sql_name, schema)))
		return;
	foreach(lc, sides)
		dql_apply_sql(
			dql_ddl_set_schema(dql_relation_object(((DqlTable *) lfirst(lc))->oid), name));
	type->schema = type->holder->schema = schema;
	dql_sdl_refile_parts(unit, type, keys);
	dql_sdl_store_type(unit, type);
}

static void
follow_owner(Oid relid, Oid owner)
{
	const DqlHolder *holder = dql_sdl_table_holder(get_rel_type_id(relid));
	const char *name = GetUserNameFromId(owner, false);
	List *sides = owned_sides(relid);
	ListCell *lc;

	foreach(lc, sides)
		dql_apply_sql(dql_ddl_set_owner(dql_relation_object(((DqlTable *) lfirst(lc))->oid), name));
	if (holder != NULL && dql_owns_function(holder->oid, GetUserId()))
		dql_apply_sql(dql_ddl_set_owner(dql_function_object(holder->oid), name));
}

/* A dump does not say that they go with the type, but adds its key once they all exist. */
static void
attach_sides(Oid relid)
{
	List *sides = owned_sides(relid);
	ListCell *lc;

	foreach(lc, sides)
		dql_table_attach(((DqlTable *) lfirst(lc))->oid, relid);
}

/* The key tables of a table and its subtypes that have a copy of a column. */
static List *
copies_of(Oid relid, const char *column)
{
	List *relids = find_all_inheritors(relid, NoLock, NULL);
	List *copies = NIL;
	ListCell *lc;

	foreach(lc, relids)
	{
		Oid keys = dql_key_table_oid(lfirst_oid(lc));

		if (OidIsValid(keys) && get_attnum(keys, column) > 0)
			copies = lappend(copies, dql_table_open(keys));
	}
	return copies;
}

static void
follow_column(SdlUnit *unit, SdlType *type, const char *old, const char *new)
{
	DqlColumnSpec renamed = {.name = {new}};
	DqlChange change = {DQL_CHANGE_RENAME_COLUMN, old, &renamed};
	List *copies = copies_of(type->table->oid, old);
	ListCell *lc;

	if (dql_property_named(type->table, old) == NULL ||
		get_attnum(type->table->oid, new) != InvalidAttrNumber)
		return;
	dql_sdl_rename_member(unit, type, old, new);
	foreach(lc, copies)
		dql_apply_sql(dql_ddl_change(dql_relation_object(((DqlTable *) lfirst(lc))->oid), &change));
}

static bool
replaces_column(const AlterTableCmd *command)
{
	return command->subtype == AT_DropColumn || command->subtype == AT_AlterColumnType;
}

/* PostgreSQL also renames a table through ALTER INDEX, and its column through ALTER VIEW or TYPE.
 */
static void
before_rename(const RenameStmt *statement)
{
	Oid relid = declared_table(statement->relation);
	SdlUnit *unit = OidIsValid(relid) ? dql_sdl_unit() : NULL;
	ObjectType kind = statement->renameType;

	if (unit != NULL && (kind == OBJECT_TABLE || kind == OBJECT_INDEX))
		follow_name(unit, read_type(unit, relid), statement->newname);
	else if (unit != NULL && (kind == OBJECT_COLUMN || kind == OBJECT_ATTRIBUTE))
		follow_column(unit, read_type(unit, relid), statement->subname, statement->newname);
}

static void
before_move(const AlterObjectSchemaStmt *statement)
{
	Oid relid = declared_table(statement->relation);
	SdlUnit *unit = OidIsValid(relid) ? dql_sdl_unit() : NULL;

	if (unit != NULL)
		follow_schema(unit, read_type(unit, relid), statement->newschema);
}

static bool
adds_key(const AlterTableCmd *command)
{
	return command->subtype == AT_AddConstraint && IsA(command->def, Constraint) &&
		   ((Constraint *) command->def)->contype == CONSTR_PRIMARY;
}

static void
before_commands(const AlterTableStmt *statement)
{
	const RoleSpec *owner = NULL;
	bool keyed = false;
	Oid relid;
	ListCell *lc;

	foreach(lc, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(lc);

		if (command->subtype == AT_ChangeOwner)
			owner = command->newowner;
		keyed |= adds_key(command);
	}
	relid = owner != NULL || keyed ? declared_table(statement->relation) : InvalidOid;
	if (OidIsValid(relid) && keyed)
		attach_sides(relid);
	if (OidIsValid(relid) && owner != NULL)
		follow_owner(relid, get_rolespec_oid(owner, false));
}

/* A new type may come with new values, so its copy is dropped too, and then made again. */
static void
after_commands(const AlterTableStmt *statement)
{
	Oid stale = InvalidOid;
	ListCell *lc;
	ListCell *copy;

	foreach(lc, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(lc);
		Oid relid = replaces_column(command) ? declared_table(statement->relation) : InvalidOid;
		List *copies = OidIsValid(relid) ? copies_of(relid, command->name) : NIL;

		foreach(copy, copies)
		{
			const DqlTable *keys = lfirst(copy);

			if (dql_properties_include(keys->key, dql_property_named(keys, command->name)))
				continue;
			dql_apply_sql(dql_ddl_drop_column(keys, command->name));
			stale = relid;
		}
	}
	if (OidIsValid(stale))
	{
		SdlUnit *unit = dql_sdl_unit();

		dql_sdl_touch(unit, read_type(unit, stale));
		dql_sdl_complete(unit);
	}
}

/* Connects to SPI, whose memory then holds all the work. */
static const Node *
begin(FunctionCallInfo fcinfo)
{
	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function can only be called as an event trigger"));
	if (SPI_connect() != SPI_OK_CONNECT)
		elog(ERROR, "SPI_connect failed");
	return ((EventTriggerData *) fcinfo->context)->parsetree;
}

Datum
dql_before_alter(PG_FUNCTION_ARGS)
{
	const Node *statement = begin(fcinfo);

	if (IsA(statement, RenameStmt))
		before_rename((const RenameStmt *) statement);
	else if (IsA(statement, AlterObjectSchemaStmt))
		before_move((const AlterObjectSchemaStmt *) statement);
	else if (IsA(statement, AlterTableStmt))
		before_commands((const AlterTableStmt *) statement);
	SPI_finish();
	PG_RETURN_VOID();
}

Datum
dql_after_alter(PG_FUNCTION_ARGS)
{
	const Node *statement = begin(fcinfo);

	if (IsA(statement, AlterTableStmt))
		after_commands((const AlterTableStmt *) statement);
	SPI_finish();
	PG_RETURN_VOID();
}
