/*
 * restore.c
 *	  Making again what was set aside, with its owner, grants and comments.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/schema/aside.h"
#include "dql/schema/diff.h"

void
dql_cancel_restoring(DqlMigration *m, const DqlDeclaration *declaration)
{
	ListCell *lc;

	foreach(lc, m->set_aside)
	{
		DqlAside *aside = lfirst(lc);

		aside->left_to_text |=
			declaration->stored != NULL && aside->lister == declaration->stored->oid;
	}
}

/* A new object has the default grants, which its predecessor may have been without. */
void
dql_copy_rights(DqlMigration *m, DqlObject object, Oid owner, const List *grants)
{
	const ListCell *lc;
	List *defaults;

	if (m->planning)
		return;
	if (object.owner != owner)
		dql_step(
			m, &(DqlDdlStep){DQL_STEP_SET_OWNER, object, .text = GetUserNameFromId(owner, false)});
	object.owner = owner;

	defaults = dql_object_grants(object);
	if (dql_same_grants(defaults, grants))
		return;
	foreach(lc, defaults)
		dql_step(
			m, &(DqlDdlStep){DQL_STEP_REVOKE, object, .text = ((DqlGrant *) lfirst(lc))->grantee});
	foreach(lc, grants)
	{
		const DqlGrant *grant = lfirst(lc);

		if (grant->column && get_attnum(object.address.objectId, grant->column) <= 0)
			continue;
		dql_step(m, &(DqlDdlStep){DQL_STEP_GRANT, object, .spec = grant});
		if (grant->grantable != 0)
			dql_step(m, &(DqlDdlStep){DQL_STEP_GRANT, object, .spec = grant, .flag = true});
	}
}

static bool
is_relation(DqlObject object)
{
	return object.type == OBJECT_VIEW || object.type == OBJECT_MATVIEW;
}

/* The view or function that has the name of one that was set aside; or NULL. */
static DqlObject *
successor(const DqlMigration *m, const DqlAside *aside)
{
	DqlObject old = aside->make.object;
	Oid schema = get_namespace_oid(old.schema, true);
	Oid relid = get_relname_relid(old.name, schema);
	ListCell *lc;

	if (is_relation(old))
		return OidIsValid(relid) ? dql_object_copy(dql_relation_object(relid)) : NULL;
	if (old.type != OBJECT_ROUTINE || !OidIsValid(schema))
		return NULL;
	foreach(lc, dql_routines_named(schema, old.name))
	{
		DqlObject function = dql_function_object(((DqlHolder *) lfirst(lc))->oid);

		if (aside->holder != NULL || aside->defined != NULL ||
			list_length(function.argument_types) == list_length(old.argument_types))
			return dql_object_copy(function);
	}
	return NULL;
}

typedef struct Restoring
{
	DqlMigration *m;
	DqlAside *aside;
	void (*redefine)(const DqlHolder *holder, void *arg);
	void *arg;
} Restoring;

static void
make_again(void *arg)
{
	const Restoring *restoring = arg;
	DqlDdlStep step = restoring->aside->make;
	DqlPolicySpec policy;

	step.unchecked = true;
	if (step.text != NULL)
		step.text = dql_less_retired_names(restoring->m, step.text);
	if (step.kind == DQL_STEP_CREATE_POLICY)
	{
		policy = *(const DqlPolicySpec *) step.spec;
		if (policy.using_sql != NULL)
			policy.using_sql = dql_less_retired_names(restoring->m, policy.using_sql);
		if (policy.check_sql != NULL)
			policy.check_sql = dql_less_retired_names(restoring->m, policy.check_sql);
		step.spec = &policy;
	}
	dql_step(restoring->m, &step);
}

static void
define_again(void *arg)
{
	const Restoring *restoring = arg;

	restoring->redefine(restoring->aside->defined, restoring->arg);
}

static void
restore_trappings(DqlMigration *m, const DqlAside *aside, bool ours)
{
	DqlObject *object = successor(m, aside);
	ListCell *lc;

	if (object != NULL && object->type == aside->make.object.type)
	{
		dql_copy_rights(m, *object, aside->make.object.owner, aside->grants);
		if (!ours && aside->make.items != NIL)
			dql_step(m, &(DqlDdlStep){DQL_STEP_SET_OPTIONS, *object, .items = aside->make.items});
	}
	foreach(lc, aside->comments)
	{
		DqlDdlStep step = *(DqlDdlStep *) lfirst(lc);

		if (step.object.type == OBJECT_ROUTINE && object != NULL)
			step.object = *object;
		if (ours)
			dql_step(m, &step);
	}
}

static bool
has_lost_its_table(DqlMigration *m, const DqlAside *aside)
{
	const DqlPresent *present;
	ObjectAddress table = {RelationRelationId, aside->relid};

	if (!OidIsValid(aside->relid) || dql_is_aside(m, table) ||
		list_member_oid(m->remade, aside->relid))
		return false;
	if (!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(aside->relid)))
		return true;
	present = dql_present_table(m, aside->relid);
	return present->pending.dropped;
}

/* A declaration's view, such as an alias, has by now been declared anew, or is to go. */
static bool
is_up_to_the_text(const DqlMigration *m, const DqlAside *aside)
{
	const DqlHolder *holder = aside->holder ? aside->holder : aside->defined;

	return aside->left_to_text || (holder != NULL && dql_holder_declares(holder->kind) &&
								   !list_member_oid(m->holders, holder->oid) &&
								   dql_speaks_for(m, holder->kind, holder->schema));
}

/* Returns the error if it cannot be made yet. */
static ErrorData *
restore(Restoring *restoring)
{
	DqlMigration *m = restoring->m;
	const DqlAside *aside = restoring->aside;
	ErrorData *error;

	if (has_lost_its_table(m, aside))
		return NULL;
	if (m->planning)
	{
		if (!is_up_to_the_text(m, aside))
			make_again(restoring);
		return NULL;
	}
	if (is_up_to_the_text(m, aside) || successor(m, aside) != NULL)
	{
		restore_trappings(m, aside, false);
		return NULL;
	}

	error = dql_attempt(make_again, restoring, true);
	if (error == NULL)
		restore_trappings(m, aside, true);

	/* A rule such as "full(*) :- hive(*)" can do without a column that its view had. */
	else if (restoring->redefine != NULL && aside->defined != NULL &&
			 aside->defined->owner == GetUserId() &&
			 dql_attempt(define_again, restoring, true) == NULL)
	{
		restore_trappings(m, aside, false);
		return NULL;
	}
	return error;
}

/*
 * Before the text's rules and queries are stored, redefine is NULL: one that cannot be
 * made again may be among them.  Afterwards that is an error.
 */
void
dql_restore_dependents(DqlMigration *m, void (*redefine)(const DqlHolder *holder, void *arg),
					   void *arg)
{
	ListCell *lc;

	foreach(lc, m->set_aside)
		m->remade = lappend_oid(m->remade, ((DqlAside *) lfirst(lc))->address.objectId);
	foreach(lc, m->set_aside)
	{
		Restoring restoring = {m, lfirst(lc), redefine, arg};
		DqlObject object = restoring.aside->make.object;
		ErrorData *error = restore(&restoring);

		if (error == NULL)
			m->set_aside = foreach_delete_current(m->set_aside, lc);
		else if (error->sqlerrcode == ERRCODE_INSUFFICIENT_PRIVILEGE ||
				 ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION)
			ReThrowError(error);
		else if (redefine != NULL)
			dql_error_detail(DQL_NOWHERE, "validation/in_use", NULL,
							 psprintf("Making it again failed: %s.", error->message),
							 errmsg("cannot migrate because \"%s\" depends on what changes",
									object.member ? object.member : object.name),
							 errhint("Drop it first, or define it anew in the same text."));
	}
}
