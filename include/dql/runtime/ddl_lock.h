/*
 * ddl_lock.h
 *	  Locks between transactions that change the same part of the schema.
 *
 * Applications that start together and declare the same things all find them
 * missing.  So whoever is about to make a change locks it, and then looks again.
 * The locks last until the transaction ends.  dql.plan and dql.lint take none.
 */
#ifndef DQL_DDL_LOCK_H
#define DQL_DDL_LOCK_H

#include "dql/model/object.h"

extern void dql_lock_name(Oid schema, const char *name); /* before creating or replacing it */
extern void dql_lock_object(DqlObject object);			 /* before altering it */

/*
 * Before storing definitions in a schema; exclusive if others there may have to be
 * compiled again with them, and so must not change meanwhile.
 */
extern void dql_lock_definitions(Oid schema, bool exclusive);

/*
 * Run statements that may change the schema.  If one of the locks above is taken,
 * or they meet a deadlock, they are undone, and run again once it is free.
 */
extern void dql_retry_on_conflict(void (*body)(void *arg), void *arg);

/* From such a body: what it read before it had a lock has changed since. */
extern void dql_start_over(void) pg_attribute_noreturn();

#endif
