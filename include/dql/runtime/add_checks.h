/*
 * add_checks.h
 *	  Shortcuts for a step that adds checks.
 */
#ifndef DQL_ADD_CHECKS_H
#define DQL_ADD_CHECKS_H

#include "dql/schema/step.h"

/*
 * Valid checks imply these, which were added NOT VALID under a lock that shuts out
 * writers.  PostgreSQL has no command that validates a check without reading the rows.
 */
extern void dql_mark_checks_valid(const DqlDdlStep *step);

/*
 * ALTER TABLE reads all a table's checks again after adding each.  So a step with many
 * adds and drops their conjunction, which has PostgreSQL test the caller's rights and the
 * rows, and then stores those of its sql at once, as CREATE TABLE does.  The conjunction
 * is NULL for any other step.
 */
extern DqlNewCheck *dql_combined_check(const DqlDdlStep *step);
extern void dql_store_checks(const DqlDdlStep *step, const char *sql);

/*
 * ALTER DOMAIN refuses to validate a check if the domain is inside a column's arrays or
 * rows.  This tests all its stored values against checks that have been added without.
 */
extern void dql_test_stored_values(Oid type);

#endif
