/*
 * turn.h
 *	  Taking turns with other transactions that change the same part of the schema.
 *
 * Applications that start together and declare the same things all find them
 * missing.  So whoever is about to make a change locks it, and then looks again.
 * The locks last until the transaction ends.
 */
#ifndef DQL_TURN_H
#define DQL_TURN_H

#include "dql/model/object.h"

extern void dql_lock_name(Oid schema, const char *name); /* before creating or replacing it */
extern void dql_lock_object(DqlObject object);			 /* before altering it */

/*
 * Run statements that may change the schema.  If they meet another transaction's
 * lock or a deadlock, they are undone, and run again when it is their turn.
 */
extern void dql_in_turn(void (*body)(void *arg), void *arg);

#endif
