/*
 * view.h
 *	  What a view's own query and options say about it.
 */
#ifndef DQL_VIEW_H
#define DQL_VIEW_H

#include "dql/model/table.h"

/* Would the role get the same rows and errors from the view's query as from the view? */
extern bool dql_view_is_transparent(const DqlTable *view);

/* The schema of the tables and functions of this name that it uses; InvalidOid unless just one. */
extern Oid dql_view_source_schema(const DqlTable *view, const char *name);

/* Is it an aggregate with no keys, or limited to one row?  False means only "not known". */
extern bool dql_view_has_one_row(const DqlTable *view);

#endif
