/*
 * manifest.c
 *	  Reading and writing the list of a declaration's parts.
 *
 * A line is a mark, a kind, and up to five strings in double quotes.  The list is
 * the run of such lines with which a holder ends.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_constraint.h"
#include "commands/policy.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/model/manifest.h"
#include "dql/model/pending.h"

#define MADE_MARK "# made "
#define ADOPTED_MARK "# adopted "

static const char *const kind_words[] = {
	[DQL_PART_TRIGGER] = "trigger",
	[DQL_PART_POLICY] = "policy",
	[DQL_PART_ROW_SECURITY] = "row security",
	[DQL_PART_FOREIGN_KEY] = "link",
	[DQL_PART_UNIQUE] = "unique",
	[DQL_PART_INDEX] = "index",
	[DQL_PART_CHECK] = "check",
	[DQL_PART_KEY] = "key",
	[DQL_PART_NOT_NULL] = "not null",
	[DQL_PART_DEFAULT] = "default",
	[DQL_PART_COMMENT] = "comment",
	[DQL_PART_SETTING] = "setting",
	[DQL_PART_FUNCTION] = "function",
	[DQL_PART_TABLE] = "table",
	[DQL_PART_COLUMN] = "column",
	[DQL_PART_MANIFEST] = "manifest",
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
dql_manifest_write(StringInfo out, const List *parts)
{
	const ListCell *lc;

	foreach(lc, parts)
	{
		const DqlPart *part = lfirst(lc);
		const char *fields[] = {part->table, part->name, part->key, part->message, part->detail};
		int count = lengthof(fields);

		while (count > 0 && fields[count - 1][0] == '\0')
			count--;
		appendStringInfo(out, "\n%s%s", part->adopted ? ADOPTED_MARK : MADE_MARK,
						 kind_words[part->kind]);
		for (int i = 0; i < count; i++)
			write_field(out, fields[i]);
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

/* Unquotes in place.  One that is left out is empty. */
static bool
read_field(char **text, const char **value)
{
	char *in;
	char *out;

	*value = "";
	if (!skip(text, " \""))
		return **text == '\0';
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

/* NULL if the line is anything else. */
static DqlPart *
read_part(char *line)
{
	DqlPart *part = palloc0(sizeof(DqlPart));
	size_t kind = 0;

	part->adopted = skip(&line, ADOPTED_MARK);
	if (!part->adopted && !skip(&line, MADE_MARK))
		return NULL;
	while (kind < lengthof(kind_words) && !skip(&line, kind_words[kind]))
		kind++;
	part->kind = (DqlPartKind) kind;
	if (kind < lengthof(kind_words) && read_field(&line, &part->table) &&
		read_field(&line, &part->name) && read_field(&line, &part->key) &&
		read_field(&line, &part->message) && read_field(&line, &part->detail) && *line == '\0')
		return part;
	return NULL;
}

List *
dql_manifest_read(char *body)
{
	List *parts = NIL;
	char *end = body + strlen(body);

	/* Version 0.1.0 ended the last line too. */
	if (end > body && end[-1] == '\n')
		*--end = '\0';
	for (;;)
	{
		char *line = end;
		DqlPart *part;

		CHECK_FOR_INTERRUPTS();
		while (line > body && line[-1] != '\n')
			line--;
		part = line > body && *line == '#' ? read_part(pstrdup(line)) : NULL;
		if (part == NULL)
			return parts;
		parts = lcons(part, parts);
		end = line - 1;
		*end = '\0';
	}
}

static bool
exists_on(Oid relid, const DqlPart *part)
{
	Oid index;

	switch (part->kind)
	{
		case DQL_PART_CHECK:
		case DQL_PART_FOREIGN_KEY:
			return OidIsValid(get_relation_constraint_oid(relid, part->name, true));
		case DQL_PART_UNIQUE:
		case DQL_PART_INDEX:
			index = get_relname_relid(part->name, get_rel_namespace(relid));
			return OidIsValid(index) && IndexGetRelation(index, true) == relid;
		case DQL_PART_TRIGGER:
			return OidIsValid(get_trigger_oid(relid, part->name, true));
		case DQL_PART_POLICY:
			return OidIsValid(get_relation_policy_oid(relid, part->name, true));
		case DQL_PART_FUNCTION:
			return true;
		default:
			return part->name[0] == '\0' || get_attnum(relid, part->name) > 0;
	}
}

static bool
part_exists(Oid subject, const DqlPart *part)
{
	Oid relid = OidIsValid(subject) ? get_typ_typrelid(subject) : InvalidOid;
	const DqlPendingTable *pending;

	if (strlen(part->name) >= NAMEDATALEN || strlen(part->table) >= NAMEDATALEN)
		return false;
	if (!OidIsValid(relid))
		return part->kind != DQL_PART_CHECK || !OidIsValid(subject) ||
			   dql_pending_body(part->holder) != NULL ||
			   OidIsValid(get_domain_constraint_oid(subject, part->name, true));

	pending = dql_pending_table(relid);
	if (part->table[0] != '\0')
	{
		Oid schema = get_rel_namespace(relid);

		pending = dql_pending_named(schema, (DqlName){part->table}, true);
		relid = get_relname_relid(part->table, schema);
	}

	/* The catalogs know nothing of the steps that a plan has left undone. */
	return pending != NULL || (OidIsValid(relid) && exists_on(relid, part));
}

List *
dql_live_parts(const DqlHolder *holder)
{
	List *live = NIL;
	ListCell *lc;

	foreach(lc, holder->parts)
	{
		CHECK_FOR_INTERRUPTS();
		if (part_exists(holder->subject, lfirst(lc)))
			live = lappend(live, lfirst(lc));
	}
	return live;
}

DqlPart *
dql_find_part(const List *parts, DqlPartKind kind, const char *table, const char *name,
			  const char *key)
{
	const ListCell *lc;

	foreach(lc, parts)
	{
		DqlPart *part = lfirst(lc);

		if (part->kind == kind && (name == NULL || strcmp(part->name, name) == 0) &&
			(key == NULL || strcmp(part->key, key) == 0) && strcmp(part->table, table) == 0)
			return part;
	}
	return NULL;
}

bool
dql_is_trusted_declaration(const DqlHolder *holder)
{
	return dql_holder_declares(holder->kind) &&
		   (!OidIsValid(holder->subject) || has_privs_of_role(holder->owner, GetUserId()) ||
			has_privs_of_role(holder->owner, dql_type_home(holder->subject).owner));
}

List *
dql_declarations_of(Oid subject)
{
	List *holders = OidIsValid(subject) ? dql_holders_of(subject, DQL_HOLDER_NONE) : NIL;
	ListCell *lc;

	foreach(lc, holders)
	{
		if (!dql_is_trusted_declaration(lfirst(lc)))
			holders = foreach_delete_current(holders, lc);
	}
	return holders;
}

/* Appends the parts that one type has on the table of this name. */
static List *
append_parts(List *found, Oid owner, const char *table)
{
	ListCell *holder;
	ListCell *lc;

	foreach(holder, dql_declarations_of(get_rel_type_id(owner)))
	{
		foreach(lc, ((DqlHolder *) lfirst(holder))->parts)
		{
			if (strcmp(((DqlPart *) lfirst(lc))->table, table) == 0)
				found = lappend(found, lfirst(lc));
		}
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
