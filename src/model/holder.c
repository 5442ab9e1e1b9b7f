/*
 * holder.c
 *	  Recognizing, finding and reading holders.
 *
 * A holder that declares a role names the two foreign keys on a first line of
 * its body, ahead of the source.  Names, unlike oids and column numbers, are the
 * same after a dump and restore.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/proclang.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

#include "dql/compat.h"
#include "dql/model/holder.h"
#include "dql/model/manifest.h"
#include "dql/model/pending.h"
#include "dql/model/search.h"
#include "dql/model/table.h"
#include "dql/syntax/names.h"

#define ROLE_MARK "-- role "

static List *kinds; /* DqlHolderKind; those with an infix come first */

static const DqlCatalog holder_catalog = {
	.what = "definition",
	.relation = ProcedureRelationId,
	.name_index = ProcedureNameArgsNspIndexId,
	.name_column = Anum_pg_proc_proname,
	.schema_column = Anum_pg_proc_pronamespace,
	.accepts = dql_is_holder,
};

void
dql_register_holder_kinds(const DqlHolderKindData *array)
{
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

	for (DqlHolderKindData *kind = unconstify(DqlHolderKindData *, array); kind->word; kind++)
		kinds = kind->infix ? lcons(kind, kinds) : lappend(kinds, kind);
	MemoryContextSwitchTo(caller);
}

const char *
dql_holder_word(DqlHolderKind kind)
{
	return kind->word;
}

bool
dql_same_notation(DqlHolderKind a, DqlHolderKind b)
{
	return a != DQL_HOLDER_NONE && b != DQL_HOLDER_NONE && strcmp(a->notation, b->notation) == 0;
}

bool
dql_holder_declares(DqlHolderKind kind)
{
	return kind != DQL_HOLDER_NONE && kind->declares;
}

static Oid
our_language(void)
{
	return get_language_oid("dql", true);
}

static DqlHolderKind
kind_of(Form_pg_proc proc)
{
	const char *name = NameStr(proc->proname);
	ListCell *lc;

	if (proc->prorettype != VOIDOID || proc->prokind != PROKIND_FUNCTION || proc->pronargs > 1 ||
		strchr(name, ' ') == NULL || proc->prolang != our_language())
		return DQL_HOLDER_NONE;

	foreach(lc, kinds)
	{
		DqlHolderKind kind = lfirst(lc);
		size_t length = strlen(kind->word);

		if (strncmp(name, kind->word, length) == 0 && name[length] == ' ' &&
			(kind->infix == NULL || strstr(name, kind->infix) != NULL))
			return kind;
	}
	return DQL_HOLDER_NONE;
}

bool
dql_is_holder(HeapTuple proc)
{
	return kind_of((Form_pg_proc) GETSTRUCT(proc)) != DQL_HOLDER_NONE;
}

char *
dql_holder_function_name(DqlHolderKind kind, const char *name)
{
	return psprintf("%s %s", kind->word, name);
}

/* One that is about no table or type may still have made something, as a function does. */
static bool
has_manifest(const DqlHolder *holder)
{
	return dql_holder_declares(holder->kind) &&
		   (OidIsValid(holder->subject) || holder->parts != NIL ||
			strstr(holder->source, "\n# made ") != NULL);
}

char *
dql_holder_function_body(const DqlHolder *holder)
{
	StringInfoData body;

	initStringInfo(&body);
	if (holder->from.constraint != NULL)
		appendStringInfo(
			&body, ROLE_MARK "%s, %s, %s, %s\n", quote_identifier(holder->from.constraint),
			quote_identifier(holder->from.column), quote_identifier(holder->to.constraint),
			quote_identifier(holder->to.column));
	appendStringInfoString(&body, holder->source);
	if (has_manifest(holder) && body.len > 0 && body.data[body.len - 1] == '\n')
		body.data[--body.len] = '\0';
	dql_manifest_write(&body, holder->parts);
	return body.data;
}

/* Move the role's line, if there is one, out of the source. */
static void
read_role(DqlHolder *holder)
{
	const char *start;
	const char *end;
	bool quoted = false;
	List *names;

	if (strncmp(holder->source, ROLE_MARK, strlen(ROLE_MARK)) != 0)
		return;
	start = holder->source + strlen(ROLE_MARK);
	for (end = start; *end != '\0' && (quoted || *end != '\n'); end++)
		quoted ^= *end == '"';
	if (*end == '\0' || !SplitIdentifierString(pnstrdup(start, end - start), ',', &names) ||
		list_length(names) != 4)
		return;

	holder->from = (DqlHeldEnd){linitial(names), lsecond(names)};
	holder->to = (DqlHeldEnd){lthird(names), lfourth(names)};
	holder->source = end + 1;
}

static DqlHolder *
read_routine(HeapTuple row)
{
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(row);
	DqlHolder *holder = palloc0(sizeof(DqlHolder));
	bool isnull;
	ListCell *lc;

	holder->oid = proc->oid;
	holder->schema = proc->pronamespace;
	holder->owner = proc->proowner;
	holder->kind = kind_of(proc);
	holder->name = pstrdup(NameStr(proc->proname));
	if (proc->prolang == our_language())
		holder->source =
			TextDatumGetCString(SysCacheGetAttr(PROCOID, row, Anum_pg_proc_prosrc, &isnull));

	if (holder->kind != DQL_HOLDER_NONE)
	{
		holder->name += strlen(holder->kind->word) + 1;
		holder->subject = proc->pronargs == 1 ? proc->proargtypes.values[0] : InvalidOid;
		if (dql_pending_body(holder->oid) != NULL)
			holder->source = pstrdup(dql_pending_body(holder->oid));
		if (has_manifest(holder))
			holder->parts = dql_manifest_read(unconstify(char *, holder->source));
		read_role(holder);
	}
	foreach(lc, holder->parts)
		((DqlPart *) lfirst(lc))->holder = holder->oid;
	return holder;
}

DqlHolder *
dql_holder_read(Oid function)
{
	HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	DqlHolder *holder;

	if (!HeapTupleIsValid(row))
		return NULL;
	holder = read_routine(row);
	ReleaseSysCache(row);
	return holder;
}

static bool
has_kind(const DqlHolder *holder, DqlHolderKind kind)
{
	return holder != NULL && holder->kind != DQL_HOLDER_NONE &&
		   (kind == DQL_HOLDER_NONE || holder->kind == kind);
}

List *
dql_routines_named(Oid schema, const char *name)
{
	List *schemas = dql_routine_schemas(schema);
	List *routines = NIL;
	CatCList *rows;
	ListCell *lc;

	if (strlen(name) >= NAMEDATALEN)
		return NIL;
	rows = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	foreach(lc, schemas)
	{
		for (int i = 0; i < rows->n_members; i++)
		{
			HeapTuple row = &rows->members[i]->tuple;

			if (((Form_pg_proc) GETSTRUCT(row))->pronamespace == lfirst_oid(lc))
				routines = lappend(routines, read_routine(row));
		}
		if (routines != NIL)
			break;
	}
	ReleaseSysCacheList(rows);
	return routines;
}

DqlHolder *
dql_holder_named(Oid schema, DqlHolderKind kind, const char *name)
{
	List *routines = dql_routines_named(schema, dql_holder_function_name(kind, name));
	ListCell *lc;

	foreach(lc, routines)
	{
		if (has_kind(lfirst(lc), kind))
			return lfirst(lc);
	}
	return NULL;
}

static List *
entries_of_kind(Oid schema, DqlHolderKind kind)
{
	return dql_search_prefix(&holder_catalog, dql_routine_schemas(schema),
							 kind == DQL_HOLDER_NONE ? "" : dql_holder_function_name(kind, ""));
}

DqlHolder *
dql_holder_find(Oid schema, DqlHolderKind kind, DqlName name)
{
	DqlHolder *holder = dql_holder_named(schema, kind, name.text);
	DqlLookup lookup = dql_lookup_start(name);
	List *entries;
	DqlEntry *entry;
	ListCell *lc;

	if (holder != NULL)
		return holder;
	entries = entries_of_kind(schema, kind);
	foreach(lc, entries)
	{
		entry = lfirst(lc);
		dql_lookup_offer(&lookup, entry->name + strlen(kind->word) + 1, entry);
	}
	entry = dql_lookup_finish(&lookup, kind->word);
	holder = entry ? dql_holder_read(entry->oid) : NULL;
	return has_kind(holder, kind) ? holder : NULL;
}

List *
dql_holders(Oid schema, DqlHolderKind kind)
{
	List *entries = entries_of_kind(schema, kind);
	List *holders = NIL;
	ListCell *lc;

	foreach(lc, entries)
	{
		DqlHolder *holder = dql_holder_read(((DqlEntry *) lfirst(lc))->oid);

		if (has_kind(holder, kind))
			holders = lappend(holders, holder);
	}
	return holders;
}

/* The owner's come first, so that no one else's can stand in for them. */
List *
dql_holders_of(Oid subject, DqlHolderKind kind)
{
	List *functions = dql_dependents(TypeRelationId, subject, ProcedureRelationId);
	List *owners = NIL;
	List *others = NIL;
	DqlTypeHome home;
	ListCell *lc;

	if (functions == NIL)
		return NIL;
	home = dql_type_home(subject);
	foreach(lc, functions)
	{
		DqlHolder *holder = dql_holder_read(lfirst_oid(lc));

		if (!has_kind(holder, kind) || holder->subject != subject)
			continue;
		if (has_privs_of_role(holder->owner, home.owner))
			owners = lappend(owners, holder);
		else if (holder->schema == home.schema ||
				 list_member_oid(dql_routine_schemas(InvalidOid), holder->schema))
			others = lappend(others, holder);
	}
	return list_concat(owners, others);
}

DqlHolder *
dql_holder_of(Oid subject, DqlHolderKind kind)
{
	List *holders = dql_holders_of(subject, kind);

	return holders ? linitial(holders) : NULL;
}

List *
dql_definitions(Oid schema)
{
	List *functions = dql_dependents(LanguageRelationId, our_language(), ProcedureRelationId);
	Oid extension = getExtensionOfObject(LanguageRelationId, our_language());
	List *definitions = NIL;
	ListCell *lc;

	foreach(lc, functions)
	{
		DqlHolder *routine = dql_holder_read(lfirst_oid(lc));

		CHECK_FOR_INTERRUPTS();
		if (routine == NULL || getExtensionOfObject(ProcedureRelationId, routine->oid) == extension)
			continue;
		if (OidIsValid(schema) ? routine->schema == schema : dql_schema_usable(routine->schema))
			definitions = lappend(definitions, routine);
	}
	return definitions;
}

void
dql_holder_check_use(const DqlHolder *holder)
{
	if (dql_function_aclcheck(holder->oid, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(holder->oid));
}

static bool
is_attached(const DqlHolder *holder)
{
	Relation depend = table_open(DependRelationId, AccessShareLock);
	bool found = false;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(ProcedureRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(holder->oid));
	scan = systable_beginscan(depend, DependDependerIndexId, true, NULL, 2, keys);
	while (!found && (row = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend form = (Form_pg_depend) GETSTRUCT(row);

		found = form->refclassid == TypeRelationId && form->deptype == DEPENDENCY_AUTO;
	}
	systable_endscan(scan);
	table_close(depend, AccessShareLock);
	return found;
}

/*
 * The argument already gives a normal dependency, which alone would block DROP.
 * An automatic one beside it lets the holder go quietly.  pg_dump does not carry
 * that over, but it does cause the validator to be called.
 */
void
dql_holder_attach(Oid function)
{
	DqlHolder *holder = dql_holder_read(function);
	ObjectAddress self;
	ObjectAddress subject;

	if (holder == NULL || !OidIsValid(holder->subject) || XactReadOnly || is_attached(holder))
		return;
	ObjectAddressSet(self, ProcedureRelationId, function);
	ObjectAddressSet(subject, TypeRelationId, holder->subject);
	recordDependencyOn(&self, &subject, DEPENDENCY_AUTO);
	CommandCounterIncrement();
}
