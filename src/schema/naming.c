/*
 * naming.c
 *	  Names for new constraints, indexes and triggers.
 *
 * They are chosen as PostgreSQL would, but here, since the manifest lists them and
 * a plan shows them.
 */
#include "postgres.h"

#include "catalog/pg_constraint.h"
#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/schema/diff.h"
#include "dql/syntax/map.h"

/* Leaves room in a name for some of the table's and column's, and a number. */
#define MAX_LABEL_BYTES 40

/* What the migration knows of a name, beyond the catalogs. */
typedef struct NameUse
{
	bool known;
	bool taken;
	int next; /* the first number that is worth trying after it */
} NameUse;

static NameUse *
name_entry(DqlMigration *m, Oid schema, const char *name)
{
	void **slot = dql_map_slot(&m->names, psprintf("%u %s", schema, name));

	if (*slot == NULL)
		*slot = palloc0(sizeof(NameUse));
	return *slot;
}

void
dql_note_name(DqlMigration *m, Oid schema, const char *name, bool taken)
{
	*name_entry(m, schema, name) = (NameUse){.known = taken || m->planning, .taken = taken};
}

/* The name of a check on a retired domain, which its successor may have too. */
void
dql_release_name(DqlMigration *m, Oid schema, const char *name)
{
	*name_entry(m, schema, name) = (NameUse){.known = true};
}

static const char *
numbered_name(const char *relation, DqlNaming naming, int number)
{
	int length = pg_mbcliplen(naming.label, (int) strlen(naming.label), MAX_LABEL_BYTES);
	const char *label = pnstrdup(naming.label, length);

	return makeObjectName(relation, naming.column,
						  number > 0 ? psprintf("%s%d", label, number) : label);
}

const char *
dql_usual_name(const char *relation, DqlNaming naming)
{
	return numbered_name(relation, naming, 0);
}

static bool
is_taken(DqlMigration *m, Oid schema, const char *name, const List *neighbors)
{
	const NameUse *entry = name_entry(m, schema, name);
	const ListCell *lc;

	if (entry->known
			? entry->taken
			: OidIsValid(get_relname_relid(name, schema)) || ConstraintNameExists(name, schema))
		return true;
	foreach(lc, neighbors)
	{
		if (dql_present_part(lfirst(lc), DQL_PART_CHECK, name) != NULL ||
			dql_present_part(lfirst(lc), DQL_PART_TRIGGER, name) != NULL)
			return true;
	}
	return false;
}

/* It is also free on the neighbors: DqlPresents, in any schema, that a check would reach. */
const char *
dql_choose_name(DqlMigration *m, Oid schema, const char *relation, DqlNaming naming,
				const List *neighbors)
{
	NameUse *usual = name_entry(m, schema, dql_usual_name(relation, naming));
	int number = usual->next;
	const char *name;

	while (is_taken(m, schema, name = numbered_name(relation, naming, number), neighbors))
	{
		CHECK_FOR_INTERRUPTS();
		number++;
	}
	dql_note_name(m, schema, name, true);
	usual->next = number;
	return name;
}

void
dql_check_name_free(Oid schema, const char *name, DqlName declared)
{
	const char *user = dql_name_user(schema, name);

	if (user != NULL)
		dql_conflict(declared.pos,
					 errmsg("cannot declare \"%s\" because %s has its name", declared.text, user));
}
