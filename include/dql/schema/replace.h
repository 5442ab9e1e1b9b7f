/*
 * replace.h
 *	  What a new definition takes the place of.
 *
 * These raise runtime/collision where its name belongs to something else.
 */
#ifndef DQL_REPLACE_H
#define DQL_REPLACE_H

#include "dql/model/object.h"
#include "dql/schema/wanted.h"

/* The holder that a spec asks for, with no oid or owner. */
extern DqlHolder *dql_wanted_holder(const DqlHolderSpec *spec);
extern List *dql_replaced_holders(const DqlHolder *wanted, DqlPos pos);

/* The same kind, name and subject? */
extern bool dql_is_same_holder(const DqlHolder *a, const DqlHolder *b);

extern DqlTable *dql_replaced_view(Oid schema, const DqlViewSpec *spec); /* or NULL */

/* As DqlObjects; first the one with the same argument types, if there is one. */
extern List *dql_replaced_functions(Oid schema, const DqlFunctionSpec *spec);
extern bool dql_takes_arguments(DqlObject function, const DqlFunctionSpec *spec);

/* What must be dropped to remove a definition: a rule's view, or else the routine itself. */
extern DqlObject dql_definition_object(const DqlHolder *definition);

#endif
