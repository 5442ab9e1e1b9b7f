/*
 * migration.h
 *	  Taking steps: running them or, for dql.plan and dql.lint, leaving them undone.
 */
#ifndef DQL_MIGRATION_H
#define DQL_MIGRATION_H

#include "dql/runtime/script.h"
#include "dql/schema/step.h"

/* The one that is under way, or else a new one that only adds. */
extern DqlMigration *dql_migration(void);

/* Is dql.plan or dql.lint under way? */
extern bool dql_is_planning(void);

/* The kind of declaration whose step is running, for the event triggers that it fires. */
extern DqlHolderKind dql_running_kind(void);

/* Runs body with a migration in force, whose fields the caller has chosen. */
extern void dql_with_migration(DqlMigration *m, void (*body)(void *arg), void *arg);

/* dql_attempt, which also forgets what a failed body has left undone. */
extern ErrorData *dql_attempt_planned(void (*body)(void *arg), void *arg);

/* Take one step, outside any diff.  Returns false if it is left undone. */
extern bool dql_apply(const DqlDdlStep *step);

/* step.c: run a step that is to be run. */
extern void dql_run_step(const DqlMigration *m, const DqlDdlStep *step, const char *sql);

/* migrate.c.  Each returns the DqlPlanRows; parse reads a stored definition. */
typedef DqlScript *(*DqlParseFn)(const DqlSource *source);
extern List *dql_plan_script(DqlScript *script, DqlParseFn parse);
extern List *dql_migrate_script(DqlScript *script, DqlParseFn parse, bool allow_loss,
								void (*check)(void *arg, bool done), void *arg);

#endif
