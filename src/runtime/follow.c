/*
 * follow.c
 *	  Following ALTER TABLE on a declared table.
 *
 * A manifest names columns and constraints, the tables that serve a type are found
 * by its name, and a key table copies columns by theirs.  So, as PostgreSQL does for
 * an owned sequence, an event trigger takes them along.  It works with the caller's
 * rights, and leaves a statement that is bound to fail alone.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/emit/ddl.h"
#include "dql/model/family.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/follow.h"
#include "dql/runtime/migration.h"
#include "dql/schema/diff.h"
#include "dql/syntax/names.h"

/* InvalidOid unless it is the caller's to alter. */
static Oid
owned_table(const RangeVar *name)
{
	Oid relid = name && !dql_is_planning() ? RangeVarGetRelid(name, NoLock, true) : InvalidOid;

	return OidIsValid(relid) && dql_owns_relation(relid, GetUserId()) ? relid : InvalidOid;
}

static List *
holders_of(Oid relid)
{
	return dql_declarations_of(get_rel_type_id(relid));
}

/* A declaration that is making the change itself sees to its own objects. */
static bool
is_own_step(const DqlHolder *holder)
{
	return dql_same_notation(holder->kind, dql_running_kind());
}

static void
tell_notations(Oid relid, const DqlAlteration *alteration, DqlNotationOfFn notation_of)
{
	ListCell *lc;

	foreach(lc, holders_of(relid))
	{
		const DqlHolder *holder = lfirst(lc);

		if (notation_of(holder->kind)->follow != NULL && !is_own_step(holder))
			notation_of(holder->kind)->follow(holder->subject, alteration);
	}
}

/* The tables and views that serve a type.  A holder can name any, so check their names. */
static List *
sides_of(const DqlHolder *holder)
{
	const DqlTable *table = dql_table_of_type(holder->subject);
	const char *prefix = psprintf("%s__", table->name);
	List *sides = NIL;
	ListCell *lc;

	foreach(lc, holder->parts)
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

static void
follow_name(const DqlHolder *holder, const char *name)
{
	DqlTypeHome home = dql_type_home(holder->subject);
	List *sides = sides_of(holder);
	ListCell *side;
	ListCell *lc;

	if (sides == NIL || OidIsValid(get_relname_relid(name, home.schema)))
		return;
	foreach(side, sides)
	{
		const DqlTable *table = lfirst(side);
		const char *renamed = psprintf("%s%s", name, table->name + strlen(home.name));

		dql_check_name_length(renamed, DQL_NOWHERE);
		if (!is_own_step(holder))
			dql_apply(
				&(DqlDdlStep){DQL_STEP_RENAME, dql_relation_object(table->oid), .text = renamed});
		foreach(lc, holder->parts)
		{
			DqlPart *part = lfirst(lc);

			if (strcmp(part->table, table->name) == 0)
				part->table = renamed;
		}
	}
	dql_rewrite_holder(holder, holder->schema);
}

/* The key tables of a table and its subtypes that have a copy of a column. */
static List *
copies_of(Oid relid, const char *column)
{
	List *copies = NIL;
	ListCell *lc;

	foreach(lc, find_all_inheritors(relid, NoLock, NULL))
	{
		Oid keys = dql_key_table_oid(lfirst_oid(lc));

		if (OidIsValid(keys) && get_attnum(keys, column) > 0)
			copies = lappend(copies, dql_table_open(keys));
	}
	return copies;
}

static DqlObject
column_of(const DqlTable *table, const char *name)
{
	return dql_member_object(dql_relation_object(table->oid), OBJECT_COLUMN, name);
}

/* Rewrites the manifests that list something of the table's under the old name. */
static void
rename_parts(Oid relid, const RenameStmt *statement)
{
	ListCell *lc;
	ListCell *part;

	foreach(lc, holders_of(relid))
	{
		const DqlHolder *holder = lfirst(lc);
		const char *before = dql_holder_function_body(holder);

		if (statement->renameType != OBJECT_TABCONSTRAINT)
			dql_rename_column_parts(holder->parts, "", statement->subname, statement->newname);
		foreach(part, holder->parts)
		{
			DqlPart *constraint = lfirst(part);

			if (statement->renameType == OBJECT_TABCONSTRAINT && constraint->table[0] == '\0' &&
				(constraint->kind == DQL_PART_CHECK || constraint->kind == DQL_PART_FOREIGN_KEY) &&
				strcmp(constraint->name, statement->subname) == 0)
				constraint->name = statement->newname;
		}
		if (strcmp(before, dql_holder_function_body(holder)) != 0)
			dql_rewrite_holder(holder, holder->schema);
	}
}

static bool
is_declared_by_others(Oid relid)
{
	ListCell *lc;

	foreach(lc, holders_of(relid))
	{
		if (!is_own_step(lfirst(lc)))
			return true;
	}
	return false;
}

static void
follow_column(Oid relid, const RenameStmt *statement, DqlNotationOfFn notation_of)
{
	ListCell *lc;

	if (get_attnum(relid, statement->subname) <= 0 ||
		get_attnum(relid, statement->newname) != InvalidAttrNumber)
		return;
	tell_notations(relid, &(DqlAlteration){statement->subname, statement->newname}, notation_of);
	foreach(lc, find_all_inheritors(relid, NoLock, NULL))
		rename_parts(lfirst_oid(lc), statement);

	/* The diff renames the copies of the columns that it renames. */
	if (dql_running_kind() != DQL_HOLDER_NONE || !is_declared_by_others(relid))
		return;
	foreach(lc, copies_of(relid, statement->subname))
		dql_apply(&(DqlDdlStep){DQL_STEP_RENAME, column_of(lfirst(lc), statement->subname),
								.text = statement->newname});
}

/* PostgreSQL also renames a table through ALTER INDEX, and its column through ALTER VIEW or TYPE.
 */
static void
before_rename(const RenameStmt *statement, DqlNotationOfFn notation_of)
{
	Oid relid = owned_table(statement->relation);
	ObjectType kind = statement->renameType;
	ListCell *lc;

	if (!OidIsValid(relid))
		return;
	if (kind == OBJECT_COLUMN || kind == OBJECT_ATTRIBUTE)
		follow_column(relid, statement, notation_of);
	else if (kind == OBJECT_TABCONSTRAINT)
		rename_parts(relid, statement);
	else if ((kind == OBJECT_TABLE || kind == OBJECT_INDEX) &&
			 get_rel_relkind(relid) != RELKIND_COMPOSITE_TYPE)
	{
		foreach(lc, holders_of(relid))
			follow_name(lfirst(lc), statement->newname);
	}
}

static void
before_move(const AlterObjectSchemaStmt *statement, DqlNotationOfFn notation_of)
{
	Oid relid = owned_table(statement->relation);
	Oid schema = get_namespace_oid(statement->newschema, true);
	List *sides = NIL;
	ListCell *lc;

	if (!OidIsValid(relid) || !OidIsValid(schema) || schema == get_rel_namespace(relid) ||
		get_rel_relkind(relid) == RELKIND_COMPOSITE_TYPE || isAnyTempNamespace(schema) ||
		isAnyTempNamespace(get_rel_namespace(relid)) ||
		OidIsValid(get_relname_relid(get_rel_name(relid), schema)))
		return;
	foreach(lc, holders_of(relid))
		sides = list_concat(sides, sides_of(lfirst(lc)));
	tell_notations(relid, &(DqlAlteration){.new_schema = schema}, notation_of);
	foreach(lc, sides)
		dql_apply(&(DqlDdlStep){
			DQL_STEP_SQL,
			.text = dql_ddl_set_schema(dql_relation_object(((DqlTable *) lfirst(lc))->oid),
									   statement->newschema)});
}

/* As DqlObjects. */
static List *
routines_of(const DqlHolder *holder, Oid schema)
{
	List *routines = NIL;
	ListCell *lc;

	foreach(lc, holder->parts)
	{
		if (((DqlPart *) lfirst(lc))->kind == DQL_PART_FUNCTION)
			routines = list_concat(routines, dql_part_routines(schema, lfirst(lc)));
	}
	return routines;
}

/* What has the table's owner and serves it goes to a new one, or else is tied to the table. */
static void
follow_owner_or_key(const DqlHolder *holder, const RoleSpec *owner)
{
	const DqlTable *table = dql_table_of_type(holder->subject);
	DqlDdlStep step = {DQL_STEP_SET_OWNER};
	ListCell *lc;

	if (table == NULL)
		return;
	if (owner != NULL)
		step.text = GetUserNameFromId(get_rolespec_oid(owner, false), false);
	foreach(lc, sides_of(holder))
	{
		const DqlTable *side = lfirst(lc);

		step.object = dql_relation_object(side->oid);
		if (side->owner == table->owner && owner != NULL)
			dql_apply(&step);
		else if (side->owner == table->owner)
			dql_table_attach(RelationRelationId, side->oid, table->oid);
	}
	foreach(lc, routines_of(holder, table->schema_oid))
	{
		step.object = *(DqlObject *) lfirst(lc);
		if (step.object.owner == table->owner && owner != NULL)
			dql_apply(&step);
		else if (step.object.owner == table->owner)
			dql_table_attach(step.object.address.classId, step.object.address.objectId, table->oid);
	}
	step.object = dql_function_object(holder->oid);
	if (owner != NULL && dql_owns_function(holder->oid, GetUserId()))
		dql_apply(&step);
}

/* A dump does not say that side tables go with their type, but adds its key once they all exist. */
static bool
adds_key(const AlterTableCmd *command)
{
	return command->subtype == AT_AddConstraint && IsA(command->def, Constraint) &&
		   ((Constraint *) command->def)->contype == CONSTR_PRIMARY;
}

static void
before_commands(const AlterTableStmt *statement)
{
	ListCell *lc;
	ListCell *holder;

	foreach(lc, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(lc);
		bool owned = command->subtype == AT_ChangeOwner;
		Oid relid = owned || adds_key(command) ? owned_table(statement->relation) : InvalidOid;

		foreach(holder, holders_of(relid))
			follow_owner_or_key(lfirst(holder), owned ? command->newowner : NULL);
	}
}

void
dql_follow_before(const Node *statement, DqlNotationOfFn notation_of)
{
	if (IsA(statement, RenameStmt))
		before_rename((const RenameStmt *) statement, notation_of);
	else if (IsA(statement, AlterObjectSchemaStmt))
		before_move((const AlterObjectSchemaStmt *) statement, notation_of);
	else if (IsA(statement, AlterTableStmt))
		before_commands((const AlterTableStmt *) statement);
}

/* A column that SQL adds later under the same name is not the declaration's to remove. */
static void
forget_dropped_parts(Oid relid)
{
	ListCell *lc;

	foreach(lc, holders_of(relid))
	{
		DqlHolder *holder = lfirst(lc);
		List *live = dql_live_parts(holder);

		if (is_own_step(holder) || list_length(live) == list_length(holder->parts))
			continue;
		holder->parts = live;
		dql_rewrite_holder(holder, holder->schema);
	}
}

/* A new type may come with new values, so its copy is dropped too, and then made again. */
static bool
drop_copies(Oid relid, const char *column)
{
	bool dropped = false;
	ListCell *lc;

	foreach(lc, copies_of(relid, column))
	{
		const DqlTable *keys = lfirst(lc);

		if (!dql_properties_include(keys->key, dql_property_named(keys, column)))
			dropped |= dql_apply(&(DqlDdlStep){DQL_STEP_DROP, column_of(keys, column)});
	}
	return dropped;
}

/* PostgreSQL does not look into the bodies of functions. */
static bool
has_routines(Oid relid)
{
	ListCell *lc;

	foreach(lc, holders_of(relid))
	{
		if (dql_find_part(((DqlHolder *) lfirst(lc))->parts, DQL_PART_FUNCTION, "", NULL, NULL))
			return dql_running_kind() == DQL_HOLDER_NONE;
	}
	return false;
}

static void
after_rename(const RenameStmt *statement, DqlNotationOfFn notation_of)
{
	Oid relid =
		statement->renameType == OBJECT_COLUMN ? owned_table(statement->relation) : InvalidOid;
	ListCell *lc;

	if (!OidIsValid(relid))
		return;
	foreach(lc, find_all_inheritors(relid, NoLock, NULL))
	{
		if (has_routines(lfirst_oid(lc)))
			tell_notations(lfirst_oid(lc), &(DqlAlteration){.outdated = true}, notation_of);
	}
}

void
dql_follow_after(const Node *node, DqlNotationOfFn notation_of)
{
	const AlterTableStmt *statement = (const AlterTableStmt *) node;
	Oid relid = InvalidOid;
	bool lost_copies = false;
	bool dropped = false;
	ListCell *lc;

	if (IsA(node, RenameStmt))
		after_rename((const RenameStmt *) node, notation_of);
	if (!IsA(node, AlterTableStmt))
		return;
	foreach(lc, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(lc);

		if (command->subtype != AT_DropColumn && command->subtype != AT_AlterColumnType)
			continue;
		relid = owned_table(statement->relation);
		if (!is_declared_by_others(relid))
			return;
		dropped |= command->subtype == AT_DropColumn;
		if (dql_running_kind() == DQL_HOLDER_NONE)
			lost_copies |= drop_copies(relid, command->name);
	}
	if (lost_copies || (OidIsValid(relid) && has_routines(relid)))
		tell_notations(relid, &(DqlAlteration){.outdated = true}, notation_of);
	if (dropped)
		forget_dropped_parts(relid);
}
