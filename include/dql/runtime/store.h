/*
 * store.h
 *	  What the storing of definitions shares with the making of declarations.
 */
#ifndef DQL_STORE_H
#define DQL_STORE_H

#include "dql/schema/definition.h"

/* dql_store_holder.  Returns it, or NULL if a plan that may not write has left it out. */
extern DqlHolder *dql_put_holder(const DqlHolderSpec *spec);

/* Is the spec's query the one that the view has? */
extern bool dql_view_has_query(const DqlTable *view, const DqlViewSpec *spec);

#endif
