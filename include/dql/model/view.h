/*
 * view.h
 *	  What a view's own query and options say about it.
 */
#ifndef DQL_VIEW_H
#define DQL_VIEW_H

#include "nodes/parsenodes.h"

#include "dql/model/table.h"

/* Would the role get the same rows and errors from the view's query as from the view? */
extern bool dql_view_is_transparent(const DqlTable *view);

/* The schema of the tables and functions of this name that it uses; InvalidOid unless just one. */
extern Oid dql_view_source_schema(const DqlTable *view, const char *name);

/* Is it an aggregate with no keys, or limited to one row?  False means only "not known". */
extern bool dql_view_has_one_row(const DqlTable *view);

/* A copy of its query, as PostgreSQL keeps it. */
extern Query *dql_view_tree(Oid view);

/* These look into the views that it reads too. */
extern bool dql_view_recurses(Oid view);
extern bool
dql_view_is_repeatable(Oid view); /* read twice in a statement, it gives the same rows */

#endif
