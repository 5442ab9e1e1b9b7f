/*
 * turn.c
 *	  Taking turns with other transactions that change the same part of the schema.
 *
 * A declaration reads a table before it knows whether to alter it.  Were it to
 * wait for its turn with that table's lock in hand, it would block the very ALTER
 * TABLE that it waits for.  So it first rolls back, which gives its locks up.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/inval.h"

#include "dql/runtime/turn.h"
#include "dql/syntax/diagnostic.h"

/* SQL's advisory locks use 1 and 2, so ours never meet an application's. */
#define NAME_LOCK_SPACE 0x6471
#define OBJECT_LOCK_SPACE 0x6472

/* A rollback does not free the locks that the transaction had before, so it may not help. */
#define MAX_RESTARTS 5

typedef struct Turn
{
	void (*body)(void *arg);
	void *arg;
	bool was_refused;
	LOCKTAG refused;
} Turn;

/* The innermost one that can still start over. */
static Turn *current_turn;

static void
take_lock(uint32 high, uint32 low, uint16 space)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, high, low, space);
	if (current_turn == NULL)
		(void) LockAcquire(&tag, ExclusiveLock, false, false);
	else if (LockAcquire(&tag, ExclusiveLock, false, true) == LOCKACQUIRE_NOT_AVAIL)
	{
		current_turn->was_refused = true;
		current_turn->refused = tag;
		ereport(ERROR, errcode(ERRCODE_T_R_DEADLOCK_DETECTED),
				errmsg("another transaction is changing the same definition"));
	}
	AcceptInvalidationMessages();
}

void
dql_lock_name(Oid schema, const char *name)
{
	take_lock(schema, hash_bytes((const unsigned char *) name, (int) strlen(name)),
			  NAME_LOCK_SPACE);
}

void
dql_lock_object(DqlObject object)
{
	take_lock(object.address.classId, object.address.objectId, OBJECT_LOCK_SPACE);
}

static void
wait_and_run(void *arg)
{
	const Turn *turn = arg;

	if (turn->was_refused)
	{
		(void) LockAcquire(&turn->refused, ExclusiveLock, false, false);
		AcceptInvalidationMessages();
	}
	turn->body(turn->arg);
}

void
dql_in_turn(void (*body)(void *arg), void *arg)
{
	Turn *outer = current_turn;
	Turn turn = {body, arg};
	ErrorData *error;

	PG_TRY();
	{
		for (int restarts = 0;; restarts++)
		{
			current_turn = restarts < MAX_RESTARTS ? &turn : NULL;
			error = dql_catch(wait_and_run, &turn, true);
			if (error == NULL)
				break;
			if (error->sqlerrcode != ERRCODE_T_R_DEADLOCK_DETECTED || restarts == MAX_RESTARTS)
				ReThrowError(error);
		}
	}
	PG_FINALLY();
	{
		current_turn = outer;
	}
	PG_END_TRY();
}
