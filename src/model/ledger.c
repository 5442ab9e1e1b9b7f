/*
 * ledger.c
 *	  Reading and writing the list of a type's parts.
 *
 * A line is a mark, a kind, and five strings in double quotes.  Anyone who may
 * replace a holder can write anything there, so a line that is not in this form
 * is passed over.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_constraint.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/model/holder.h"
#include "dql/model/ledger.h"

#define MADE_MARK "# made "
#define ADOPTED_MARK "# adopted "

static const char *const kind_words[] = {
	[DQL_PART_TABLE] = "table", [DQL_PART_CHECK] = "check",		 [DQL_PART_UNIQUE] = "unique",
	[DQL_PART_INDEX] = "index", [DQL_PART_FOREIGN_KEY] = "link", [DQL_PART_TRIGGER] = "trigger",
};

static void
write_field(StringInfo out, const char *value)
{
	appendStringInfoString(out, " \"");
	for (const char *c = value; *c; c++)
	{
		if (strchr("\"\\\n", *c) != NULL)
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, *c == '\n' ? 'n' : *c);
	}
	appendStringInfoChar(out, '"');
}

void
dql_ledger_write(StringInfo out, const List *parts)
{
	const ListCell *lc;

	foreach(lc, parts)
	{
		const DqlPart *part = lfirst(lc);

		appendStringInfo(out, "%s%s", part->adopted ? ADOPTED_MARK : MADE_MARK,
						 kind_words[part->kind]);
		write_field(out, part->table);
		write_field(out, part->name);
		write_field(out, part->key);
		write_field(out, part->message);
		write_field(out, part->detail);
		appendStringInfoChar(out, '\n');
	}
}

static bool
skip(char **text, const char *prefix)
{
	if (strncmp(*text, prefix, strlen(prefix)) != 0)
		return false;
	*text += strlen(prefix);
	return true;
}

/* Unquotes in place. */
static bool
read_field(char **text, const char **value)
{
	char *in;
	char *out;

	if (!skip(text, " \""))
		return false;
	*value = in = out = *text;
	for (; *in != '"'; in++)
	{
		bool escaped = *in == '\\';

		in += escaped;
		if (*in == '\0')
			return false;
		*out++ = escaped && *in == 'n' ? '\n' : *in;
	}
	*out = '\0';
	*text = in + 1;
	return true;
}

static DqlPart *
read_part(char *line)
{
	DqlPart *part = palloc(sizeof(DqlPart));
	size_t kind = 0;

	part->adopted = skip(&line, ADOPTED_MARK);
	if (!part->adopted && !skip(&line, MADE_MARK))
		return NULL;
	while (kind < lengthof(kind_words) && !skip(&line, kind_words[kind]))
		kind++;
	part->kind = (DqlPartKind) kind;
	if (kind < lengthof(kind_words) && read_field(&line, &part->table) &&
		read_field(&line, &part->name) && read_field(&line, &part->key) &&
		read_field(&line, &part->message) && read_field(&line, &part->detail))
		return part;
	return NULL;
}

List *
dql_ledger_read(const char *source)
{
	List *parts = NIL;

	for (const char *line = source; *line != '\0';)
	{
		size_t length = strcspn(line, "\n");

		CHECK_FOR_INTERRUPTS();

		/* What looked like a part before the last line of the declaration was in a string. */
		if (*line == '}')
			parts = NIL;
		else if (*line == '#')
		{
			DqlPart *part = read_part(pnstrdup(line, length));

			if (part != NULL)
				parts = lappend(parts, part);
		}
		line += length + (line[length] == '\n');
	}
	return parts;
}

static bool
exists_on(Oid relid, const DqlPart *part)
{
	Oid index;

	switch (part->kind)
	{
		case DQL_PART_TABLE:
			return true;
		case DQL_PART_CHECK:
		case DQL_PART_FOREIGN_KEY:
			return OidIsValid(get_relation_constraint_oid(relid, part->name, true));
		case DQL_PART_UNIQUE:
		case DQL_PART_INDEX:
			index = get_relname_relid(part->name, get_rel_namespace(relid));
			return OidIsValid(index) && IndexGetRelation(index, true) == relid;
		case DQL_PART_TRIGGER:
			return OidIsValid(get_trigger_oid(relid, part->name, true));
	}
	return false;
}

static bool
part_exists(Oid type, const DqlPart *part)
{
	Oid relid = get_typ_typrelid(type);

	if (strlen(part->name) >= NAMEDATALEN || strlen(part->table) >= NAMEDATALEN)
		return false;
	if (!OidIsValid(relid))
		return OidIsValid(get_domain_constraint_oid(type, part->name, true));
	if (part->table[0] != '\0')
		relid = get_relname_relid(part->table, get_rel_namespace(relid));
	return OidIsValid(relid) && exists_on(relid, part);
}

List *
dql_ledger_live(Oid type, const List *parts)
{
	List *live = NIL;
	const ListCell *lc;

	foreach(lc, parts)
	{
		CHECK_FOR_INTERRUPTS();
		if (part_exists(type, lfirst(lc)))
			live = lappend(live, lfirst(lc));
	}
	return live;
}

/* Appends the parts that one type has on the table of this name. */
static List *
append_parts(List *found, Oid owner, const char *table)
{
	Oid row_type = get_rel_type_id(owner);
	DqlHolder *holder =
		OidIsValid(row_type) ? dql_holder_of(row_type, DQL_HOLDER_OBJECT_TYPE) : NULL;
	List *parts = holder ? dql_ledger_read(holder->source) : NIL;
	ListCell *lc;

	foreach(lc, parts)
	{
		DqlPart *part = lfirst(lc);

		if (strcmp(part->table, table) == 0 && part_exists(row_type, part))
			found = lappend(found, part);
	}
	return found;
}

/* A table that serves the type t has a name that starts with "t__". */
List *
dql_parts_on(Oid relid)
{
	const char *name = get_rel_name(relid);
	List *parts;

	if (name == NULL)
		return NIL;
	parts = append_parts(NIL, relid, "");
	for (const char *cut = strstr(name, "__"); cut != NULL; cut = strstr(cut + 1, "__"))
	{
		Oid owner = get_relname_relid(pnstrdup(name, cut - name), get_rel_namespace(relid));

		if (OidIsValid(owner))
			parts = append_parts(parts, owner, name);
	}
	return parts;
}
