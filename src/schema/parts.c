/*
 * parts.c
 *	  Keeping a declaration's manifest while the diff works on it.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/schema/diff.h"

/* The holder that the declaration will replace, or NULL. */
static DqlHolder *
stored_holder(const DqlDeclaration *declaration, Oid subject)
{
	const DqlHolderSpec *spec = &declaration->holder;
	DqlHolder *holder = NULL;
	ListCell *lc;

	if (spec->kind == DQL_HOLDER_NONE)
		return NULL;
	if (!OidIsValid(subject))
		return dql_holder_named(dql_creation_schema(spec->schema), spec->kind, spec->name.text);

	foreach(lc, dql_declarations_of(subject))
	{
		if (holder == NULL && dql_same_notation(((DqlHolder *) lfirst(lc))->kind, spec->kind))
			holder = lfirst(lc);
	}
	foreach(lc, declaration->schema->migration->claimed)
	{
		if (holder != NULL && ((DqlHolder *) lfirst(lc))->oid == holder->oid &&
			dql_find_part(holder->parts, DQL_PART_MANIFEST, "", NULL, NULL) == NULL)
			holder->parts = ((DqlHolder *) lfirst(lc))->parts;
	}
	return holder;
}

bool
dql_remakes(const DqlDeclaration *declaration, Oid type)
{
	const DqlHolder *holder = declaration->schema->exact ? stored_holder(declaration, type) : NULL;
	const DqlPart *part = holder ? dql_find_part(holder->parts, DQL_PART_TABLE, "", "", "") : NULL;

	return declaration->schema->migration->claiming || (part != NULL && !part->adopted);
}

/* Start from what the stored holder lists.  subject is InvalidOid if there is none. */
void
dql_recall_parts(DqlDeclaration *declaration, Oid subject)
{
	ListCell *lc;

	declaration->holder.subject = subject;
	if (declaration->recalled)
		return;
	declaration->recalled = true;
	declaration->stored = stored_holder(declaration, subject);
	if (declaration->stored != NULL)
	{
		foreach(lc, dql_live_parts(declaration->stored))
		{
			DqlPart *part = palloc(sizeof(DqlPart));

			*part = *(DqlPart *) lfirst(lc);
			part->wanted = false;
			declaration->parts = lappend(declaration->parts, part);
		}
	}

	/* A holder of version 0.1.0 stays as it is until it is migrated. */
	if (OidIsValid(subject) && (declaration->stored == NULL || declaration->schema->exact))
		dql_note_part(declaration, NULL, DQL_PART_MANIFEST, "", NULL, true);
}

const char *
dql_part_place(const DqlTableSpec *table)
{
	if (table == NULL || table == table->declaration->table)
		return "";
	return table->present ? table->present->object.name : table->name.text;
}

static bool
is_index(DqlPartKind kind)
{
	return kind == DQL_PART_INDEX || kind == DQL_PART_UNIQUE;
}

/* A unique index may serve as a plain one too. */
static bool
stands_for(const DqlPart *part, const char *place, DqlPartKind kind, const char *name)
{
	return (part->kind == kind || (is_index(part->kind) && is_index(kind))) &&
		   strcmp(part->name, name) == 0 && strcmp(part->table, place) == 0;
}

/* The part that says that the declaration made this object, a wanted one if any is; or NULL. */
DqlPart *
dql_made_part(const DqlDeclaration *declaration, const DqlTableSpec *table, DqlPartKind kind,
			  const char *name)
{
	const char *place = dql_part_place(table);
	DqlPart *found = NULL;
	ListCell *lc;

	foreach(lc, declaration->parts)
	{
		DqlPart *part = lfirst(lc);

		if (!part->adopted && stands_for(part, place, kind, name) &&
			(found == NULL || part->wanted))
			found = part;
	}
	return found;
}

/*
 * Record that the declaration wants this object.  One that someone else made is listed
 * only if it has a key, by which the notation will ask for it; otherwise this gives NULL.
 */
DqlPart *
dql_note_part(DqlDeclaration *declaration, const DqlTableSpec *table, DqlPartKind kind,
			  const char *name, const char *key, bool is_new)
{
	const char *place = dql_part_place(table);
	DqlPart *part = dql_find_part(declaration->parts, kind, place, name, key ? key : "");

	if (part == NULL)
	{
		bool made = is_new || dql_made_part(declaration, table, kind, name) != NULL;

		if (!made && (key == NULL || kind == DQL_PART_FOREIGN_KEY))
			return NULL;
		part = palloc(sizeof(DqlPart));
		*part = (DqlPart){kind, place, name, key ? key : "", "", "", .adopted = !made};
		declaration->parts = lappend(declaration->parts, part);
	}
	part->adopted &= !is_new;
	part->wanted = true;
	return part;
}

void
dql_forget_parts(DqlDeclaration *declaration, const char *place, DqlPartKind kind, const char *name)
{
	ListCell *lc;

	foreach(lc, declaration->parts)
	{
		if (stands_for(lfirst(lc), place, kind, name))
			declaration->parts = foreach_delete_current(declaration->parts, lc);
	}
}

/*
 * Version 0.1.0 did not list what most notations made.  An object that such a
 * declaration asks for is taken to be its own if it made the table, or chose the name.
 */
bool
dql_claims(const DqlDeclaration *declaration, const char *name, const char *usual)
{
	if (!declaration->schema->migration->claiming)
		return false;
	if (usual != NULL)
		return strncmp(name, usual, strlen(usual)) == 0;
	return dql_made_part(declaration, NULL, DQL_PART_TABLE, "") != NULL;
}

bool
dql_removes(const DqlDeclaration *declaration)
{
	return declaration->schema->exact && !declaration->partial;
}

void
dql_rename_column_parts(List *parts, const char *place, const char *old, const char *new)
{
	ListCell *lc;

	foreach(lc, parts)
	{
		DqlPart *part = lfirst(lc);
		bool of_column = part->kind == DQL_PART_COLUMN ||
						 (part->kind >= DQL_PART_NOT_NULL && part->kind <= DQL_PART_SETTING);

		if (!of_column || strcmp(part->table, place) != 0)
			continue;
		if (strcmp(part->name, old) == 0)
			part->name = new;
		if (part->kind == DQL_PART_SETTING && strcmp(part->message, old) == 0)
			part->message = new;
	}
}

/* *present is the object's comment now. */
void
dql_diff_comment(DqlDeclaration *declaration, const DqlTableSpec *table, DqlObject object,
				 const char **present, const char *wanted)
{
	bool differs = wanted != NULL && strcmp(wanted, *present ? *present : "") != 0;
	bool of_column = object.type == OBJECT_COLUMN;

	if (wanted == NULL)
		return;
	if (differs)
	{
		dql_step(declaration->schema->migration,
				 &(DqlDdlStep){DQL_STEP_COMMENT, object, "Set its comment.",
							   .on = table ? table->present : NULL, .only = true, .text = wanted});
		*present = pstrdup(wanted);
	}
	if (of_column || (object.member == NULL && object.type != OBJECT_INDEX))
		dql_note_part(declaration, table, DQL_PART_COMMENT, of_column ? object.member : "", NULL,
					  differs || dql_claims(declaration, "", NULL));
}
