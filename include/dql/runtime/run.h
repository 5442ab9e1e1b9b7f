/*
 * run.h
 *	  Running a script.
 */
#ifndef DQL_RUN_H
#define DQL_RUN_H

#include "dql/runtime/compile.h"

/* Run one action with no script around it, as dql.load does. */
extern void dql_run_alone(DqlActionFn action, const void *arg);

/*
 * For dql.lint: compile each statement, running only declarations and undoing
 * them at the end.  Returns each statement's ErrorData, or NULL where it has
 * none.  inspect is called with that list before the declarations are undone.
 */
extern List *dql_check_script(DqlScript *script, void (*inspect)(const List *errors, void *arg),
							  void *arg);

#endif
