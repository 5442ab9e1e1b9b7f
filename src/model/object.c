/*
 * object.c
 *	  Naming database objects, and reading their comments, grants and dependents.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "catalog/pg_type.h"
#include "commands/comment.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/model/object.h"
#include "dql/model/pending.h"
#include "dql/model/search.h"

static HeapTuple
cached_row(int cache, Oid oid)
{
	HeapTuple row = SearchSysCacheCopy1(cache, ObjectIdGetDatum(oid));

	if (!HeapTupleIsValid(row))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("object with OID %u was dropped concurrently", oid));
	return row;
}

DqlObject
dql_schema_object(Oid schema)
{
	Form_pg_namespace form = (Form_pg_namespace) GETSTRUCT(cached_row(NAMESPACEOID, schema));

	return (DqlObject){.address = {NamespaceRelationId, schema},
					   .type = OBJECT_SCHEMA,
					   .name = NameStr(form->nspname),
					   .owner = form->nspowner};
}

DqlObject
dql_relation_object(Oid relid)
{
	Form_pg_class form = (Form_pg_class) GETSTRUCT(cached_row(RELOID, relid));

	return (DqlObject){.address = {RelationRelationId, relid},
					   .type = get_relkind_objtype(form->relkind),
					   .schema = get_namespace_name_or_temp(form->relnamespace),
					   .name = NameStr(form->relname),
					   .owner = form->relowner};
}

DqlObject
dql_type_object(Oid type)
{
	DqlTypeHome home = dql_type_home(type);

	return (DqlObject){.address = {TypeRelationId, type},
					   .type = get_typtype(type) == TYPTYPE_DOMAIN ? OBJECT_DOMAIN : OBJECT_TYPE,
					   .schema = get_namespace_name_or_temp(home.schema),
					   .name = home.name,
					   .owner = home.owner};
}

DqlObject
dql_function_object(Oid function)
{
	Form_pg_proc form = (Form_pg_proc) GETSTRUCT(cached_row(PROCOID, function));
	DqlObject object = {.address = {ProcedureRelationId, function},
						.type = OBJECT_ROUTINE,
						.schema = get_namespace_name_or_temp(form->pronamespace),
						.name = NameStr(form->proname),
						.owner = form->proowner};

	for (int i = 0; i < form->pronargs; i++)
		object.argument_types = lappend_oid(object.argument_types, form->proargtypes.values[i]);
	return object;
}

DqlObject
dql_member_object(DqlObject parent, ObjectType type, const char *name)
{
	DqlObject object = parent;
	Oid oid = parent.address.objectId;

	object.type = type;
	object.member = name;
	if (type == OBJECT_COLUMN)
		object.address.objectSubId = get_attnum(oid, name);
	else
		ObjectAddressSet(object.address, ConstraintRelationId,
						 type == OBJECT_DOMCONSTRAINT
							 ? get_domain_constraint_oid(oid, name, true)
							 : get_relation_constraint_oid(oid, name, true));
	return object;
}

DqlObject
dql_index_object(const DqlTable *table, const char *name)
{
	Oid index = get_relname_relid(name, table->schema_oid);

	if (!OidIsValid(index) || IndexGetRelation(index, true) != table->oid)
		return (DqlObject){.type = OBJECT_INDEX};
	return dql_relation_object(index);
}

DqlObject *
dql_object_copy(DqlObject object)
{
	DqlObject *copy = palloc(sizeof(DqlObject));

	*copy = object;
	return copy;
}

char *
dql_object_comment(DqlObject object)
{
	return GetComment(object.address.objectId, object.address.classId, object.address.objectSubId);
}

char *
dql_definition_comment(const DqlHolder *definition)
{
	char *comment = NULL;

	if (definition->kind != DQL_HOLDER_NONE && definition->kind->makes_schema)
		comment = GetComment(definition->schema, NamespaceRelationId, 0);
	else if (definition->kind != DQL_HOLDER_NONE && OidIsValid(definition->subject) &&
			 !definition->kind->uses_subject)
	{
		comment = GetComment(get_typ_typrelid(definition->subject), RelationRelationId, 0);
		if (comment == NULL)
			comment = GetComment(definition->subject, TypeRelationId, 0);
	}
	return comment ? comment : GetComment(definition->oid, ProcedureRelationId, 0);
}

static List *
add_grants(List *grants, const Acl *acl, const char *column)
{
	for (int i = 0; i < ACL_NUM(acl); i++)
	{
		const AclItem *item = &ACL_DAT(acl)[i];
		DqlGrant *grant = palloc(sizeof(DqlGrant));

		*grant = (DqlGrant){
			.grantee = item->ai_grantee == ACL_ID_PUBLIC
						   ? NULL
						   : GetUserNameFromId(item->ai_grantee, false),
			.rights = ACLITEM_GET_PRIVS(*item),
			.grantable = ACLITEM_GET_GOPTIONS(*item),
			.column = column,
		};
		grants = lappend(grants, grant);
	}
	return grants;
}

static List *
add_column_grants(List *grants, Oid relid)
{
	List *properties = dql_table_open(relid)->properties;
	ListCell *lc;

	foreach(lc, properties)
	{
		const DqlProperty *property = lfirst(lc);
		HeapTuple row = SearchSysCacheCopyAttNum(relid, property->number);
		bool isnull;
		Datum acl = SysCacheGetAttr(ATTNUM, row, Anum_pg_attribute_attacl, &isnull);

		if (!isnull)
			grants = add_grants(grants, DatumGetAclP(acl), property->name);
	}
	return grants;
}

List *
dql_object_grants(DqlObject object)
{
	bool routine = object.type == OBJECT_ROUTINE;
	int cache = routine ? PROCOID : RELOID;
	bool isnull;
	Datum acl = SysCacheGetAttr(cache, cached_row(cache, object.address.objectId),
								routine ? Anum_pg_proc_proacl : Anum_pg_class_relacl, &isnull);
	List *grants =
		add_grants(NIL,
				   isnull ? acldefault(routine ? OBJECT_FUNCTION : OBJECT_TABLE, object.owner)
						  : DatumGetAclP(acl),
				   NULL);

	return routine ? grants : add_column_grants(grants, object.address.objectId);
}

static bool
same_text(const char *a, const char *b)
{
	return a != NULL && b != NULL ? strcmp(a, b) == 0 : a == b;
}

bool
dql_same_grants(const List *a, const List *b)
{
	const ListCell *lc1;
	const ListCell *lc2;

	forboth(lc1, a, lc2, b)
	{
		const DqlGrant *left = lfirst(lc1);
		const DqlGrant *right = lfirst(lc2);

		if (!same_text(left->grantee, right->grantee) || !same_text(left->column, right->column) ||
			left->rights != right->rights || left->grantable != right->grantable)
			return false;
	}
	return list_length(a) == list_length(b);
}

bool
dql_is_public(DqlObject object)
{
	List *grants = dql_object_grants(object);
	ListCell *lc;

	foreach(lc, grants)
	{
		if (((DqlGrant *) lfirst(lc))->grantee == NULL)
			return true;
	}
	return false;
}

/* InvalidOid if the rule is gone. */
static Oid
relation_of_rule(Oid rule)
{
	Relation rules = table_open(RewriteRelationId, AccessShareLock);
	HeapTuple row = get_catalog_object_by_oid(rules, Anum_pg_rewrite_oid, rule);

	table_close(rules, AccessShareLock);
	return row ? ((Form_pg_rewrite) GETSTRUCT(row))->ev_class : InvalidOid;
}

static bool
has_address(const List *addresses, const ObjectAddress *address)
{
	const ListCell *lc;

	foreach(lc, addresses)
	{
		const ObjectAddress *other = lfirst(lc);

		if (other->classId == address->classId && other->objectId == address->objectId)
			return true;
	}
	return false;
}

/* Sort an object's dependents into those that would go with it and those that would not. */
static void
sort_dependents(const ObjectAddress *object, List **going, List **staying)
{
	List *rows = dql_dependencies_on(object->classId, object->objectId);
	ListCell *lc;

	foreach(lc, rows)
	{
		Form_pg_depend form = lfirst(lc);
		ObjectAddress *dependent = palloc(sizeof(ObjectAddress));

		ObjectAddressSubSet(*dependent, form->classid, form->objid, form->objsubid);
		if (form->deptype == DEPENDENCY_NORMAL)
			*staying = lappend(*staying, dependent);
		else if (!has_address(*going, dependent))
			*going = lappend(*going, dependent);
	}
}

/* All that goes when the objects are dropped; what merely depends on that is added to staying. */
static List *
dropped_with(const List *objects, List **staying)
{
	List *going = NIL;
	const ListCell *lc;

	foreach(lc, objects)
		going = lappend(going, &((DqlObject *) lfirst(lc))->address);
	for (int i = 0; i < list_length(going); i++)
	{
		CHECK_FOR_INTERRUPTS();
		sort_dependents(list_nth(going, i), &going, staying);
	}
	return going;
}

static List *
less_addresses(List *addresses, const List *unwanted)
{
	ListCell *lc;

	foreach(lc, addresses)
	{
		if (has_address(unwanted, lfirst(lc)))
			addresses = foreach_delete_current(addresses, lc);
	}
	return addresses;
}

char *
dql_outside_dependent(const List *objects, const List *others)
{
	List *staying = NIL;
	List *ignored = NIL;
	List *going = dropped_with(objects, &staying);
	ObjectAddress *dependent;

	staying = less_addresses(staying, going);
	if (staying != NIL)
		staying = less_addresses(staying, dropped_with(others, &ignored));
	if (staying == NIL)
		return NULL;

	dependent = linitial(staying);
	if (dependent->classId == RewriteRelationId)
		ObjectAddressSet(*dependent, RelationRelationId, relation_of_rule(dependent->objectId));
	return getObjectDescription(dependent, false);
}

bool
dql_view_is_cyclic(Oid view)
{
	List *readers = list_make1_oid(view);

	for (int i = 0; i < list_length(readers); i++)
	{
		Oid read = list_nth_oid(readers, i);
		List *rules = dql_dependents(RelationRelationId, read, RewriteRelationId);
		ListCell *lc;

		CHECK_FOR_INTERRUPTS();
		foreach(lc, rules)
		{
			Oid reader = relation_of_rule(lfirst_oid(lc));

			/* A view's own rule always depends on it. */
			if (reader == read || get_rel_relkind(reader) != RELKIND_VIEW)
				continue;
			if (reader == view)
				return true;
			readers = list_append_unique_oid(readers, reader);
		}
	}
	return false;
}

List *
dql_foreign_tables(Oid schema)
{
	List *relations = dql_dependents(NamespaceRelationId, schema, RelationRelationId);
	List *tables = NIL;
	ListCell *lc;

	foreach(lc, relations)
	{
		if (get_rel_relkind(lfirst_oid(lc)) == RELKIND_FOREIGN_TABLE)
			tables = lappend_oid(tables, lfirst_oid(lc));
	}
	return tables;
}

char *
dql_name_user(Oid schema, const char *name)
{
	ObjectAddress user = {RelationRelationId, get_relname_relid(name, schema)};

	if (dql_pending_has_left(user.objectId, name))
		return NULL;
	if (!OidIsValid(user.objectId))
	{
		ObjectAddressSet(user, TypeRelationId,
						 GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
										 ObjectIdGetDatum(schema)));

		/* PostgreSQL renames an array type that is in the way. */
		if (!OidIsValid(user.objectId) ||
			get_array_type(get_element_type(user.objectId)) == user.objectId)
			return NULL;
	}
	return getObjectDescription(&user, true);
}
