/*
 * ddl_lock.c
 *	  Locks between transactions that change the same part of the schema.
 *
 * A declaration reads a table before it knows whether to alter it.  Were it to
 * wait for our lock with that table's in hand, it would block the very ALTER TABLE
 * that it waits for.  So it asks as NOWAIT does, and fails as that does.  The error
 * is needed: only aborting a subtransaction gives back the locks that it took.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/inval.h"

#include "dql/runtime/ddl_lock.h"
#include "dql/runtime/migration.h"
#include "dql/syntax/diagnostic.h"

/* SQL's advisory locks use 1 and 2, so ours never meet an application's. */
#define NAME_LOCK_SPACE 0x6471
#define OBJECT_LOCK_SPACE 0x6472

/* A rollback does not free the locks that the transaction had before, so it may not help. */
#define MAX_RESTARTS 5

typedef struct Retry
{
	void (*body)(void *arg);
	void *arg;
	bool outdated; /* this attempt has read what has since changed */
	LOCKTAG refused;
	LOCKMODE refused_mode; /* NoLock unless this attempt was refused that lock */
} Retry;

/* The innermost one that can still start over. */
static Retry *current_retry;

static void
take_lock(uint32 high, uint32 low, uint16 space, LOCKMODE mode)
{
	LOCKTAG tag;

	if (dql_is_planning())
		return;
	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, high, low, space);
	if (current_retry == NULL)
		(void) LockAcquire(&tag, mode, false, false);
	else if (LockAcquire(&tag, mode, false, true) == LOCKACQUIRE_NOT_AVAIL)
	{
		current_retry->refused = tag;
		current_retry->refused_mode = mode;
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
				errmsg("could not lock a definition that another transaction is changing"));
	}
	AcceptInvalidationMessages();
}

void
dql_lock_name(Oid schema, const char *name)
{
	take_lock(schema, hash_bytes((const unsigned char *) name, (int) strlen(name)), NAME_LOCK_SPACE,
			  ExclusiveLock);
}

void
dql_lock_object(DqlObject object)
{
	take_lock(object.address.classId, object.address.objectId, OBJECT_LOCK_SPACE, ExclusiveLock);
}

void
dql_lock_definitions(Oid schema, bool exclusive)
{
	take_lock(schema, 0, NAME_LOCK_SPACE, exclusive ? ExclusiveLock : ShareLock);
}

void
dql_start_over(void)
{
	if (current_retry != NULL)
		current_retry->outdated = true;
	ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			errmsg("could not alter a table that another transaction has just changed"));
}

static void
wait_and_run(void *arg)
{
	Retry *retry = arg;
	LOCKMODE mode = retry->refused_mode;

	retry->refused_mode = NoLock;
	retry->outdated = false;
	if (mode != NoLock)
	{
		(void) LockAcquire(&retry->refused, mode, false, false);
		AcceptInvalidationMessages();
	}
	retry->body(retry->arg);
}

/* lock_timeout has the refusal's SQLSTATE too, and has to reach the caller. */
static bool
is_conflict(const Retry *retry, const ErrorData *error)
{
	return retry->refused_mode != NoLock || retry->outdated ||
		   error->sqlerrcode == ERRCODE_T_R_DEADLOCK_DETECTED;
}

void
dql_retry_on_conflict(void (*body)(void *arg), void *arg)
{
	Retry *outer = current_retry;
	Retry retry = {body, arg};

	PG_TRY();
	{
		for (int restarts = 0;; restarts++)
		{
			ErrorData *error;

			current_retry = restarts < MAX_RESTARTS ? &retry : NULL;
			error = dql_catch(wait_and_run, &retry, true);
			if (error == NULL)
				break;
			if (!is_conflict(&retry, error) || restarts == MAX_RESTARTS)
				ReThrowError(error);
		}
	}
	PG_FINALLY();
	{
		current_retry = outer;
	}
	PG_END_TRY();
}
