/*
 * dependents.c
 *	  Dropping what is in the way of a step, for restore.c to make again.
 *
 * PostgreSQL will not retype or drop a column that a view, a trigger or a policy
 * reads.  Each is dropped with whatever depends on it in turn, and made again from
 * its definition once the declarations are done, with its owner, grants and comments.
 * One that a declaration made is left to that declaration, if the text has it.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/comment.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "dql/model/search.h"
#include "dql/model/view_text.h"
#include "dql/schema/aside.h"
#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/text_form.h"

static void set_aside(DqlMigration *m, ObjectAddress address);

/* NULL if the object is gone, or is of a catalog whose objects are never set aside. */
static HeapTuple
catalog_row(ObjectAddress address)
{
	static const struct
	{
		Oid catalog;
		Oid index; /* by oid */
	} indexes[] = {{RewriteRelationId, RewriteOidIndexId},
				   {ProcedureRelationId, ProcedureOidIndexId},
				   {AttrDefaultRelationId, AttrDefaultOidIndexId},
				   {TriggerRelationId, TriggerOidIndexId},
				   {PolicyRelationId, PolicyOidIndexId},
				   {ConstraintRelationId, ConstraintOidIndexId},
				   {RelationRelationId, ClassOidIndexId}};
	size_t i = 0;
	Relation catalog;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	while (indexes[i].catalog != address.classId)
	{
		if (++i == lengthof(indexes))
			return NULL;
	}
	catalog = table_open(address.classId, AccessShareLock);
	ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(address.objectId));
	scan = systable_beginscan(catalog, indexes[i].index, true, NULL, 1, &key);
	row = heap_copytuple(systable_getnext(scan));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return row;
}

/* With no search_path, every name is qualified.  Undo it with AtEOXact_GUC. */
static int
qualify_names(void)
{
	int level = dql_begin_exact_text();

	set_config_option("search_path", "", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
					  false);
	return level;
}

/* Of a constraint, an index, a trigger, a rule or a function, as PostgreSQL writes it. */
const char *
dql_definition_text(ObjectAddress address)
{
	PGFunction writer = pg_get_functiondef;
	int level = NewGUCNestLevel();
	char *sql;

	if (address.classId == ConstraintRelationId)
		writer = pg_get_constraintdef;
	else if (address.classId == RelationRelationId)
		writer = pg_get_indexdef;
	else if (address.classId == TriggerRelationId)
		writer = pg_get_triggerdef;
	else if (address.classId == RewriteRelationId)
		writer = pg_get_ruledef;
	qualify_names();
	PushCopiedSnapshot(GetCatalogSnapshot(RewriteRelationId));
	sql = TextDatumGetCString(DirectFunctionCall1(writer, ObjectIdGetDatum(address.objectId)));
	PopActiveSnapshot();
	AtEOXact_GUC(true, level);
	return sql;
}

/* A column of the object's catalog row that holds an expression on a table; NULL if it is null. */
static const char *
expression_text(ObjectAddress address, AttrNumber column, Oid relid)
{
	Relation catalog = table_open(address.classId, AccessShareLock);
	int level = NewGUCNestLevel();
	char *sql = NULL;
	bool isnull;
	Datum tree = heap_getattr(catalog_row(address), column, RelationGetDescr(catalog), &isnull);

	qualify_names();
	if (!isnull)
		sql = TextDatumGetCString(DirectFunctionCall2(pg_get_expr, tree, ObjectIdGetDatum(relid)));
	AtEOXact_GUC(true, level);
	table_close(catalog, AccessShareLock);
	return sql;
}

/* The part of any declaration that says that it made this object on the table; or NULL. */
const DqlPart *
dql_declared_part(const DqlPresent *present, DqlPartKind kind, const char *name)
{
	ListCell *lc;

	foreach(lc, dql_parts_on(present->pending.table->oid))
	{
		const DqlPart *part = lfirst(lc);

		if ((part->kind == kind || (kind == DQL_PART_INDEX && part->kind == DQL_PART_UNIQUE)) &&
			!part->adopted && strcmp(part->name, name) == 0)
			return part;
	}
	return NULL;
}

bool
dql_is_aside(const DqlMigration *m, ObjectAddress address)
{
	ListCell *lc;

	foreach(lc, m->set_aside)
	{
		const DqlAside *aside = lfirst(lc);

		if (aside->address.classId == address.classId &&
			aside->address.objectId == address.objectId)
			return true;
	}
	return false;
}

static void
add_comment(DqlAside *aside, DqlObject object, const char *comment)
{
	DqlDdlStep *step = palloc(sizeof(DqlDdlStep));

	*step = (DqlDdlStep){DQL_STEP_COMMENT, object, .blocks = true, .text = comment};
	if (comment != NULL)
		aside->comments = lappend(aside->comments, step);
}

static DqlAside *
new_aside(ObjectAddress address, DqlObject object)
{
	DqlAside *aside = palloc0(sizeof(DqlAside));

	aside->address = address;
	aside->make = (DqlDdlStep){DQL_STEP_SQL, object, "Make it again.", .blocks = true};
	add_comment(aside, object, GetComment(address.objectId, address.classId, 0));
	return aside;
}

#define SET_ASIDE "Drop it, since it depends on what changes."

static void
drop_whole(DqlMigration *m, DqlAside *aside)
{
	aside->grants = dql_object_grants(aside->make.object);
	dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, aside->make.object, aside->holder ? NULL : SET_ASIDE,
							  .blocks = true});
	m->set_aside = lcons(aside, m->set_aside);
}

/* all takes in what would otherwise go along silently, such as a view's own triggers. */
static void
set_aside_dependents(DqlMigration *m, ObjectAddress object, bool all)
{
	List *rows = dql_dependencies_on(object.classId, object.objectId);
	List *going = NIL;
	ListCell *lc;

	check_stack_depth();
	foreach(lc, rows)
	{
		char type = ((Form_pg_depend) lfirst(lc))->deptype;

		if (type == DEPENDENCY_INTERNAL || (type != DEPENDENCY_NORMAL && !all))
			going = lappend_oid(going, ((Form_pg_depend) lfirst(lc))->objid);
	}
	foreach(lc, rows)
	{
		Form_pg_depend row = lfirst(lc);
		ObjectAddress user = {row->classid, row->objid, row->objsubid};

		CHECK_FOR_INTERRUPTS();
		if (row->deptype == DEPENDENCY_INTERNAL)
		{
			if (user.classId == TypeRelationId)
				set_aside_dependents(m, user, all);
		}
		else if (!list_member_oid(going, user.objectId))
			set_aside(m, user);
	}
}

void
dql_set_aside_dependents(DqlMigration *m, ObjectAddress object)
{
	set_aside_dependents(m, object, false);
}

/* What depends on a retired view or function is to depend on the one that now has its name. */
void
dql_set_aside_for_successor(DqlMigration *m, ObjectAddress retired, const char *name)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);

	dql_note_retired(m, retired.objectId, InvalidOid, name);
	set_aside_dependents(m, retired, false);
	MemoryContextSwitchTo(caller);
}

/* Storage parameters, as SQL. */
List *
dql_relation_options(Oid relid)
{
	HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(relid));
	List *options = NIL;
	bool isnull;
	Datum stored = SysCacheGetAttr(RELOID, row, Anum_pg_class_reloptions, &isnull);
	ListCell *lc;

	foreach(lc, untransformRelOptions(isnull ? (Datum) 0 : stored))
	{
		const DefElem *option = lfirst(lc);

		options = lappend(options,
						  psprintf("%s = %s", quote_identifier(option->defname),
								   quote_literal_cstr(option->arg ? strVal(option->arg) : "true")));
	}
	return options;
}

static void
set_view_aside(DqlMigration *m, Oid relid)
{
	ObjectAddress address = {RelationRelationId, relid};
	const DqlPendingTable *pending = dql_pending_table(relid);
	const DqlPresent *view;
	const DqlPart *part;
	DqlAside *aside;
	ListCell *lc;

	if (dql_is_aside(m, address) || (pending != NULL && pending->dropped) ||
		!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(relid)))
		return;

	/* One that is retired too is about to be dropped for good. */
	if (strcmp(get_rel_name(relid), dql_retired_name(relid)) == 0)
		return;
	view = dql_present_table(m, relid);
	aside = new_aside(address, view->object);
	aside->make.kind = DQL_STEP_CREATE_VIEW;
	aside->make.text = dql_view_text(relid);
	aside->make.items = dql_relation_options(relid);
	if (view->object.type == OBJECT_MATVIEW)
	{
		aside->make.risk = DQL_RISK_REWRITE;
		aside->make.flag = !((Form_pg_class) GETSTRUCT(catalog_row(address)))->relispopulated;
	}
	foreach(lc, view->pending.table->properties)
	{
		const DqlPresentColumn *column = lfirst(lc);

		add_comment(aside, dql_member_object(view->object, OBJECT_COLUMN, column->property.name),
					column->comment);
	}
	part = dql_declared_part(view, DQL_PART_TABLE, "");
	aside->lister = part ? part->holder : InvalidOid;
	aside->defined = dql_holder_of(view->pending.table->row_type, DQL_HOLDER_NONE);
	set_aside_dependents(m, address, true);
	drop_whole(m, aside);
}

static void
set_function_aside(DqlMigration *m, ObjectAddress address)
{
	DqlHolder *routine = dql_holder_read(address.objectId);
	DqlAside *aside = new_aside(address, dql_function_object(address.objectId));

	aside->make.text = dql_definition_text(address);
	if (routine->kind != DQL_HOLDER_NONE)
	{
		aside->holder = routine;
		aside->make.change = NULL;
	}
	else if (routine->source != NULL)
		aside->defined = routine;
	set_aside_dependents(m, address, true);
	drop_whole(m, aside);
}

static const DqlPolicySpec *
read_policy(ObjectAddress address, Form_pg_policy form)
{
	static const char *const commands[] = {
		['*'] = "ALL", ['r'] = "SELECT", ['a'] = "INSERT", ['w'] = "UPDATE", ['d'] = "DELETE"};
	Relation policies = table_open(PolicyRelationId, AccessShareLock);
	DqlPolicySpec *spec = palloc(sizeof(DqlPolicySpec));
	bool isnull;
	ArrayType *roles = DatumGetArrayTypeP(heap_getattr(
		catalog_row(address), Anum_pg_policy_polroles, RelationGetDescr(policies), &isnull));

	*spec = (DqlPolicySpec){NameStr(form->polname),
							commands[(int) form->polcmd],
							!form->polpermissive,
							NIL,
							expression_text(address, Anum_pg_policy_polqual, form->polrelid),
							expression_text(address, Anum_pg_policy_polwithcheck, form->polrelid)};
	for (int i = 0; i < ARR_DIMS(roles)[0]; i++)
	{
		Oid role = ((Oid *) ARR_DATA_PTR(roles))[i];

		if (role != ACL_ID_PUBLIC)
			spec->roles = lappend(spec->roles, GetUserNameFromId(role, false));
	}
	table_close(policies, AccessShareLock);
	return spec;
}

/* Returns NULL if it is gone already, or is only inherited. */
static DqlAside *
set_part_aside(DqlMigration *m, ObjectAddress address, Oid relid, DqlPartKind kind,
			   const char *name)
{
	static const ObjectType types[] = {[DQL_PART_TRIGGER] = OBJECT_TRIGGER,
									   [DQL_PART_POLICY] = OBJECT_POLICY,
									   [DQL_PART_FOREIGN_KEY] = OBJECT_TABCONSTRAINT,
									   [DQL_PART_INDEX] = OBJECT_INDEX,
									   [DQL_PART_CHECK] = OBJECT_TABCONSTRAINT};
	DqlPresent *present = dql_present_table(m, relid);
	DqlPresentPart *part = dql_present_part(present, kind, name);
	DqlObject object = present->object;
	const DqlPart *listed;
	DqlAside *aside;

	if (part == NULL || part->parents > 0 || present->pending.dropped ||
		get_rel_relispartition(kind == DQL_PART_INDEX ? address.objectId : relid))
		return NULL;
	object.type = types[kind];
	*(kind == DQL_PART_INDEX ? &object.name : &object.member) = part->name;
	aside = new_aside(address, object);
	aside->relid = relid;
	if (kind == DQL_PART_POLICY)
	{
		aside->make.kind = DQL_STEP_CREATE_POLICY;
		aside->make.spec = read_policy(address, (Form_pg_policy) GETSTRUCT(catalog_row(address)));
	}
	else
	{
		aside->make.text = dql_definition_text(address);
		aside->make.kind =
			object.type == OBJECT_TABCONSTRAINT ? DQL_STEP_ADD_CONSTRAINT : DQL_STEP_SQL;
		aside->make.risk = kind == DQL_PART_TRIGGER ? DQL_RISK_SAFE : DQL_RISK_SCAN;
	}
	listed = dql_declared_part(present, kind, name);
	aside->lister = listed ? listed->holder : InvalidOid;
	dql_drop_part_saying(m, present, part, SET_ASIDE);
	m->set_aside = lcons(aside, m->set_aside);
	return aside;
}

/* A computed column is simply dropped, for its declaration to add again. */
static void
set_default_aside(DqlMigration *m, ObjectAddress address, Form_pg_attrdef form)
{
	DqlPresent *present = dql_present_table(m, form->adrelid);
	DqlPresentColumn *column =
		(DqlPresentColumn *) dql_property_numbered(present->pending.table, form->adnum);
	const DqlPart *listed;
	DqlAside *aside;

	if (column == NULL || column->expr == NULL || present->pending.dropped)
		return;
	if (column->property.generated)
	{
		if (column->parents == 0 &&
			dql_declared_part(present, DQL_PART_COLUMN,
							  get_attname(form->adrelid, form->adnum, false)))
			dql_drop_column(m, present, column->property.name, DQL_USERS_OF_REPLACED);
		return;
	}
	aside = new_aside(address,
					  dql_column_step(DQL_STEP_SET_DEFAULT, present, column->property.name).object);
	aside->make.kind = DQL_STEP_SET_DEFAULT;
	aside->make.text = expression_text(address, Anum_pg_attrdef_adbin, form->adrelid);
	aside->make.only = present->pending.table->inherited;
	aside->relid = form->adrelid;
	listed = dql_declared_part(present, DQL_PART_DEFAULT, column->property.name);
	aside->lister = listed ? listed->holder : InvalidOid;
	dql_drop_default(m, present, column);
	m->set_aside = lcons(aside, m->set_aside);
}

static void
set_rule_aside(DqlMigration *m, ObjectAddress address, Form_pg_rewrite form)
{
	DqlObject object = dql_relation_object(form->ev_class);
	DqlAside *aside;

	if (form->ev_type - '0' == CMD_SELECT)
	{
		set_view_aside(m, form->ev_class);
		return;
	}
	object.type = OBJECT_RULE;
	object.member = NameStr(form->rulename);
	aside = new_aside(address, object);
	aside->make.text = dql_definition_text(address);
	dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, object, SET_ASIDE, .blocks = true});
	m->set_aside = lcons(aside, m->set_aside);
}

/* Anything else is left for PostgreSQL to follow, or to refuse. */
static void
set_aside(DqlMigration *m, ObjectAddress address)
{
	HeapTuple row = dql_is_aside(m, address) ? NULL : catalog_row(address);
	void *form = row ? GETSTRUCT(row) : NULL;

	check_stack_depth();
	if (row == NULL)
		return;
	switch (address.classId)
	{
		case RewriteRelationId:
			set_rule_aside(m, address, form);
			break;
		case ProcedureRelationId:
			set_function_aside(m, address);
			break;
		case AttrDefaultRelationId:
			set_default_aside(m, address, form);
			break;
		case TriggerRelationId:
			set_part_aside(m, address, ((Form_pg_trigger) form)->tgrelid, DQL_PART_TRIGGER,
						   NameStr(((Form_pg_trigger) form)->tgname));
			break;
		case PolicyRelationId:
			set_part_aside(m, address, ((Form_pg_policy) form)->polrelid, DQL_PART_POLICY,
						   NameStr(((Form_pg_policy) form)->polname));
			break;
		case ConstraintRelationId:
			if (OidIsValid(((Form_pg_constraint) form)->conrelid))
				set_part_aside(m, address, ((Form_pg_constraint) form)->conrelid, DQL_PART_CHECK,
							   NameStr(((Form_pg_constraint) form)->conname));
			break;
		case RelationRelationId:
			if (((Form_pg_class) form)->relkind == RELKIND_VIEW ||
				((Form_pg_class) form)->relkind == RELKIND_MATVIEW)
				set_view_aside(m, address.objectId);
			else if (OidIsValid(IndexGetRelation(address.objectId, true)))
				set_part_aside(m, address, IndexGetRelation(address.objectId, false),
							   DQL_PART_INDEX, NameStr(((Form_pg_class) form)->relname));
			break;
		default:
			break;
	}
}

/* Is it a check or an index that PostgreSQL will itself drop or build again? */
static bool
looks_after_itself(const DqlPresent *present, ObjectAddress user, DqlUsers which)
{
	bool check = user.classId == ConstraintRelationId;
	const char *name;

	if (!check && user.classId != RelationRelationId)
		return false;
	name = check ? get_constraint_name(user.objectId) : get_rel_name(user.objectId);
	return name == NULL || which == DQL_USERS_OF_DROPPED ||
		   (which == DQL_USERS_OF_RETYPED &&
			dql_declared_part(present, check ? DQL_PART_CHECK : DQL_PART_INDEX, name) == NULL);
}

void
dql_set_aside_users(DqlMigration *m, DqlPresent *present, const DqlPresentColumn *column,
					DqlUsers which)
{
	Oid relid = present->pending.table->oid;
	Oid own_default = GetAttrDefaultOid(relid, column->property.number);
	ListCell *lc;

	foreach(lc, dql_dependencies_on(RelationRelationId, relid))
	{
		Form_pg_depend row = lfirst(lc);
		ObjectAddress user = {row->classid, row->objid, row->objsubid};

		CHECK_FOR_INTERRUPTS();
		if (row->refobjsubid != column->property.number ||
			looks_after_itself(present, user, which) ||
			(user.objectId == own_default &&
			 (which != DQL_USERS_OF_REPLACED || column->property.generated)))
			continue;
		set_aside(m, user);
	}
}

static void
set_key_aside(DqlMigration *m, DqlPresent *present, const DqlKeyNames *key)
{
	Oid relid = present->pending.table->oid;
	ObjectAddress address = {ConstraintRelationId,
							 get_relation_constraint_oid(relid, key->name, true)};

	if (OidIsValid(address.objectId) && dql_declared_part(present, DQL_PART_FOREIGN_KEY, key->name))
		set_part_aside(m, address, relid, DQL_PART_FOREIGN_KEY, key->name);
}

/* Those that declarations made from a column or to it; or, given NULL, to the table. */
void
dql_set_aside_foreign_keys(DqlMigration *m, DqlPresent *present, const DqlPresentColumn *column)
{
	const DqlTable *table = present->pending.table;
	ListCell *other;
	ListCell *lc;

	foreach(lc, list_copy(present->pending.keys))
	{
		if (column != NULL &&
			dql_has_string(((DqlKeyNames *) lfirst(lc))->columns, column->property.name))
			set_key_aside(m, present, lfirst(lc));
	}
	if (column != NULL && !dql_properties_include(table->key, &column->property))
		return;
	foreach(other, dql_referring_tables(m, present))
	{
		foreach(lc, list_copy(((DqlPresent *) lfirst(other))->pending.keys))
		{
			if (((DqlKeyNames *) lfirst(lc))->target == table->oid)
				set_key_aside(m, lfirst(other), lfirst(lc));
		}
	}
}
