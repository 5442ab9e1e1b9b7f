/*
 * remove.c
 *	  Removing what declarations made, and the text no longer has.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/schema/diff.h"

/* A schema, and a notation whose declarations there the text is the whole of. */
typedef struct Scope
{
	Oid schema;
	DqlHolderKind kind; /* any of the notation's */
} Scope;

static void
mirror_dropped_check(DqlMigration *m, const DqlPresent *parent, const char *name)
{
	ListCell *lc;

	check_stack_depth();
	foreach(lc, dql_present_children(m, parent))
	{
		DqlPresentPart *copy = dql_present_part(lfirst(lc), DQL_PART_CHECK, name);

		if (copy == NULL || copy->parents == 0 || --copy->parents > 0 || copy->local)
			continue;
		dql_remove_present_part(lfirst(lc), copy);
		mirror_dropped_check(m, lfirst(lc), name);
	}
}

/* change may be NULL, for the usual sentence. */
void
dql_drop_part_saying(DqlMigration *m, DqlPresent *present, DqlPresentPart *part, const char *change)
{
	static const char *const changes[] = {[DQL_PART_TRIGGER] = "Drop the trigger.",
										  [DQL_PART_POLICY] = "Drop the policy.",
										  [DQL_PART_FOREIGN_KEY] = "Drop the foreign key.",
										  [DQL_PART_INDEX] = "Drop the index.",
										  [DQL_PART_CHECK] = "Drop the check.",
										  [DQL_PART_KEY] = "Drop the primary key."};
	DqlDdlStep step = {DQL_STEP_DROP, present->object, change ? change : changes[part->kind],
					   .on = present};

	step.object.member = part->name;
	if (part->kind == DQL_PART_INDEX)
		step.object =
			(DqlObject){.type = OBJECT_INDEX, .schema = step.object.schema, .name = part->name};
	else if (part->kind == DQL_PART_TRIGGER)
		step.object.type = OBJECT_TRIGGER;
	else if (part->kind == DQL_PART_POLICY)
		step.object.type = OBJECT_POLICY;
	else
		step.object.type = present->pending.table ? OBJECT_TABCONSTRAINT : OBJECT_DOMCONSTRAINT;
	if (part->foreign_key != NULL)
		step.other = dql_present_table(m, part->foreign_key->target);
	dql_step(m, &step);

	dql_remove_present_part(present, part);
	dql_note_name(m, present->schema, part->name, false);
	if (part->kind == DQL_PART_CHECK && !part->no_inherit)
		mirror_dropped_check(m, present, part->name);
}

void
dql_drop_part(DqlMigration *m, DqlPresent *present, DqlPresentPart *part)
{
	dql_drop_part_saying(m, present, part, NULL);
}

Oid
dql_declaration_schema(const DqlDeclaration *declaration)
{
	Oid subject = declaration->holder.subject;

	return OidIsValid(subject) ? dql_type_home(subject).schema
							   : dql_creation_schema(declaration->holder.schema);
}

/* The table or domain that a part is on; NULL if there is none, or no longer. */
static DqlPresent *
place_of(const DqlDeclaration *declaration, const char *place)
{
	DqlMigration *m = declaration->schema->migration;
	Oid subject = declaration->holder.subject;
	const DqlTable *table;

	if (!OidIsValid(subject))
		return NULL;
	if (get_typtype(subject) == TYPTYPE_DOMAIN)
		return dql_present_domain(m, subject);
	table = dql_table_of_type(subject);

	/* A holder can name any table, but only those with such names can serve its subject. */
	if (table != NULL && place[0] != '\0')
		table = strncmp(place, psprintf("%s__", table->name), strlen(table->name) + 2) == 0
					? dql_table_named(table->schema_oid, place)
					: NULL;
	return table ? dql_present_table(m, table->oid) : NULL;
}

static bool
is_going(const DqlDeclaration *declaration, DqlPartKind kind, const char *place, const char *name)
{
	const DqlPart *part = dql_find_part(declaration->parts, kind, place, name, "");

	return part != NULL && !part->wanted && !part->adopted;
}

static void
remove_from_column(const DqlDeclaration *declaration, DqlPresent *present, const DqlPart *part)
{
	DqlMigration *m = declaration->schema->migration;
	DqlPresentColumn *column = dql_present_column(present, part->name);
	DqlDdlStep step = dql_column_step(DQL_STEP_COMMENT, present, part->name);

	if (column == NULL)
		return;
	if (part->kind == DQL_PART_COLUMN)
		dql_drop_column(m, present, part->name, DQL_USERS_OF_DROPPED);
	else if (column->parents == 0 &&
			 is_going(declaration, DQL_PART_COLUMN, part->table, part->name))
		return;
	else if (part->kind == DQL_PART_DEFAULT)
		dql_drop_default(m, present, column);
	else if (part->kind == DQL_PART_NOT_NULL)
	{
		if (column->property.not_null && !column->property.identity && column->parents == 0 &&
			!dql_properties_include(present->pending.table->key, &column->property))
			dql_set_not_null(m, present, part->name, false);
	}
	else if (column->comment != NULL)
	{
		step.change = "Remove its comment.";
		step.text = "";
		dql_step(m, &step);
	}
}

/* Returns false if the part has to stay for now, since a parent has it too. */
static bool
remove_part(DqlDeclaration *declaration, const DqlPart *part)
{
	DqlMigration *m = declaration->schema->migration;
	DqlPresent *present = place_of(declaration, part->table);
	Oid subject = declaration->holder.subject;
	bool of_table = present != NULL && present->pending.table != NULL;
	DqlPresentPart *object;
	ListCell *lc;

	if (part->kind == DQL_PART_FUNCTION)
	{
		foreach(lc, dql_part_routines(dql_declaration_schema(declaration), part))
			dql_drop_routine(m, *(DqlObject *) lfirst(lc));
	}
	else if (part->kind == DQL_PART_SETTING && of_table)
		dql_step(m, &(DqlDdlStep){DQL_STEP_SQL, present->object,
								  psprintf("Forget the %s setting%s%s.", part->key,
										   part->name[0] ? " of " : "", part->name)});
	else if (part->kind == DQL_PART_COMMENT && part->name[0] == '\0')
	{
		DqlObject commented = of_table ? present->object : dql_type_object(subject);

		if (of_table ? present->comment != NULL : dql_object_comment(commented) != NULL)
			dql_step(m, &(DqlDdlStep){DQL_STEP_COMMENT, commented, "Remove its comment.",
									  .on = of_table ? present : NULL, .text = ""});
	}
	else if (present == NULL)
	{
		if (part->kind == DQL_PART_COLUMN && part->table[0] == '\0')
			dql_drop_field(m, subject, part->name);
	}
	else if (part->kind <= DQL_PART_KEY && part->kind != DQL_PART_ROW_SECURITY)
	{
		object =
			dql_present_part(present, part->kind, part->kind == DQL_PART_KEY ? NULL : part->name);
		if (object != NULL && object->parents > 0)
			return false;
		if (object != NULL)
			dql_drop_part(m, present, object);
	}
	else if (!of_table || part->kind == DQL_PART_MANIFEST)
		return true;
	else if (part->kind == DQL_PART_ROW_SECURITY)
	{
		if (dql_present_part(present, DQL_PART_POLICY, NULL) == NULL)
			dql_set_row_security(m, present, false);
	}
	else if (part->kind == DQL_PART_TABLE)
		dql_drop_relation(m, present);
	else
	{
		const DqlPresentColumn *column = dql_present_column(present, part->name);

		if (part->kind == DQL_PART_COLUMN && column != NULL && column->parents > 0)
			return !column->local;
		remove_from_column(declaration, present, part);
	}
	return true;
}

static bool
is_shared(const DqlDeclaration *declaration, const DqlPart *part)
{
	bool index = part->kind == DQL_PART_INDEX || part->kind == DQL_PART_UNIQUE;
	ListCell *lc;

	foreach(lc, declaration->parts)
	{
		const DqlPart *other = lfirst(lc);

		if (other != part && (other->wanted || !dql_removes(declaration)) &&
			(other->kind == part->kind ||
			 (index && (other->kind == DQL_PART_UNIQUE ||
						(other->kind == DQL_PART_INDEX && dql_removes(declaration))))) &&
			strcmp(other->name, part->name) == 0 && strcmp(other->table, part->table) == 0)
			return part->kind != DQL_PART_FUNCTION && part->kind != DQL_PART_SETTING;
	}
	return false;
}

/* What is on a side table that goes will go with it. */
void
dql_unwant(DqlDeclaration *declaration, DqlPart *part)
{
	bool goes_anyway =
		dql_removes(declaration) && part->kind != DQL_PART_TABLE && part->table[0] != '\0' &&
		(is_going(declaration, DQL_PART_TABLE, part->table, "") ||
		 dql_find_part(declaration->parts, DQL_PART_TABLE, part->table, "", "") == NULL);
	MemoryContext caller = MemoryContextSwitchTo(declaration->schema->migration->context);

	if (part->adopted || goes_anyway || is_shared(declaration, part) ||
		remove_part(declaration, part))
		declaration->parts = list_delete_ptr(declaration->parts, part);
	MemoryContextSwitchTo(caller);
}

/* place is NULL for all.  Later parts tend to depend on earlier ones. */
static void
remove_kind(DqlDeclaration *declaration, const char *place, DqlPartKind kind)
{
	List *parts = list_copy(declaration->parts);

	for (int i = list_length(parts) - 1; i >= 0; i--)
	{
		DqlPart *part = list_nth(parts, i);

		CHECK_FOR_INTERRUPTS();
		if (part->kind == kind && !part->wanted &&
			(place == NULL || strcmp(part->table, place) == 0) &&
			!(kind == DQL_PART_TABLE && part->table[0] == '\0'))
			dql_unwant(declaration, part);
	}
}

void
dql_remove_unwanted(DqlDeclaration *declaration, const DqlTableSpec *table, DqlPartKind kind)
{
	if (dql_removes(declaration))
		remove_kind(declaration, dql_part_place(table), kind);
}

void
dql_remove_all_unwanted(DqlDeclaration *declaration)
{
	for (DqlPartKind kind = 0; kind < DQL_PART_MANIFEST; kind++)
		remove_kind(declaration, NULL, kind);
}

bool
dql_speaks_for(const DqlMigration *m, DqlHolderKind kind, Oid schema)
{
	ListCell *lc;

	foreach(lc, m->scopes)
	{
		const Scope *scope = lfirst(lc);

		if (scope->schema == schema && dql_same_notation(scope->kind, kind))
			return true;
	}
	return false;
}

void
dql_speak_for(DqlMigration *m, DqlHolderKind kind, Oid schema)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);

	if (!dql_speaks_for(m, kind, schema))
	{
		Scope *scope = palloc(sizeof(Scope));

		*scope = (Scope){schema, kind};
		m->scopes = lappend(m->scopes, scope);
	}
	MemoryContextSwitchTo(caller);
}

/* The stored declarations that the text speaks for and lacks, with nothing of theirs wanted. */
static List *
undeclared(DqlSchema *schema)
{
	DqlMigration *m = schema->migration;
	List *declarations = NIL;
	ListCell *lc;

	foreach(lc, dql_definitions(InvalidOid))
	{
		const DqlHolder *holder = lfirst(lc);
		DqlDeclaration *declaration;

		CHECK_FOR_INTERRUPTS();
		if (!dql_holder_declares(holder->kind) || list_member_oid(m->holders, holder->oid) ||
			!dql_speaks_for(m, holder->kind,
							OidIsValid(holder->subject) ? dql_type_home(holder->subject).schema
														: holder->schema) ||
			!dql_is_trusted_declaration(holder) ||
			OidIsValid(dql_successor_type(m, holder->subject)))
			continue;
		declaration = dql_want(schema, holder->kind, (DqlName){holder->name});
		declaration->holder.schema = holder->schema;
		dql_recall_parts(declaration, holder->subject);
		declaration->stored = lfirst(lc);
		declarations = lappend(declarations, declaration);
	}
	return declarations;
}

static int
depth_of(DqlMigration *m, const DqlPresent *present)
{
	int depth = 0;
	ListCell *lc;

	check_stack_depth();
	foreach(lc, present->pending.parents)
	{
		int above = depth_of(m, dql_present_table(m, lfirst_oid(lc)));

		depth = Max(depth, above + 1);
	}
	return depth;
}

/* Views, then children before parents, then what has no subject, then types, the newest first. */
static int
removal_rank(const DqlDeclaration *declaration)
{
	const DqlPresent *present = place_of(declaration, "");

	if (present != NULL && present->pending.table != NULL &&
		present->pending.table->kind == RELKIND_VIEW)
		return PG_INT16_MIN;
	if (present != NULL && present->pending.table != NULL)
		return -depth_of(declaration->schema->migration, present);
	return OidIsValid(declaration->holder.subject) ? 2 : 1;
}

static int
compare_removals(const ListCell *a, const ListCell *b)
{
	const DqlDeclaration *left = lfirst(a);
	const DqlDeclaration *right = lfirst(b);
	int order = removal_rank(left) - removal_rank(right);

	if (order != 0 || left->holder.subject == right->holder.subject)
		return order;
	return left->holder.subject > right->holder.subject ? -1 : 1;
}

/* Tables that go may refer to each other, so their foreign keys go first. */
static void
remove_references(DqlDeclaration *declaration)
{
	ListCell *lc;

	foreach(lc, list_copy(declaration->parts))
	{
		if (((DqlPart *) lfirst(lc))->kind == DQL_PART_FOREIGN_KEY &&
			!((DqlPart *) lfirst(lc))->adopted)
			remove_part(declaration, lfirst(lc));
	}
}

static void
remove_declaration(DqlDeclaration *declaration)
{
	DqlMigration *m = declaration->schema->migration;
	DqlPresent *present = place_of(declaration, "");
	ListCell *lc;

	dql_cancel_restoring(m, declaration);
	if (dql_made_part(declaration, NULL, DQL_PART_TABLE, "") == NULL)
	{
		dql_remove_all_unwanted(declaration);
		return;
	}
	remove_kind(declaration, NULL, DQL_PART_TABLE);
	if (present == NULL || present->pending.table == NULL)
	{
		dql_drop_type(m, declaration->holder.subject, "Drop the type.");
		return;
	}

	/* Its functions may take its rows, and its triggers and policies may call them. */
	if (dql_find_part(declaration->parts, DQL_PART_FUNCTION, "", NULL, NULL) != NULL)
	{
		remove_kind(declaration, "", DQL_PART_TRIGGER);
		remove_kind(declaration, "", DQL_PART_POLICY);
		remove_kind(declaration, "", DQL_PART_FUNCTION);
	}
	dql_drop_relation(m, present);
	foreach(lc, present->pending.parents)
		dql_note_shrunken(m, dql_present_table(m, lfirst_oid(lc)));
}

/* Returns the holders of what was removed; those whose subjects were dropped are gone already. */
List *
dql_remove_undeclared(DqlMigration *m)
{
	DqlSchema schema = {m, .exact = true};
	List *declarations = undeclared(&schema);
	List *holders = NIL;
	bool retired = false;
	ListCell *lc;

	list_sort(declarations, compare_removals);
	foreach(lc, declarations)
		remove_references(lfirst(lc));
	foreach(lc, declarations)
	{
		DqlDeclaration *declaration = lfirst(lc);

		/* A retired domain may be over a type that goes. */
		if (!retired && removal_rank(declaration) == 2)
		{
			dql_drop_retired_types(m);
			retired = true;
		}
		holders = lappend(holders, declaration->stored);
		remove_declaration(declaration);
	}
	if (!retired)
		dql_drop_retired_types(m);
	dql_purge_key_tables(m);
	return holders;
}
