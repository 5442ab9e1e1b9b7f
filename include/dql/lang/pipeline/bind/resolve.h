/*
 * resolve.h
 *	  Tying the names in a statement to the bindings and parameters that declare them.
 */
#ifndef DQL_PIPELINE_RESOLVE_H
#define DQL_PIPELINE_RESOLVE_H

#include "dql/lang/pipeline/parse/tree.h"

/* Done once, before the statement is kept: it depends on the text alone. */
extern void dql_pl_resolve(PlStatement *statement);

/* dql_pl_parse_definitions, and then that. */
extern PlStatement *dql_pl_read_definitions(const char *text, bool missing_ok);

/* The latest in the text with this name, ignoring case, or NULL. */
extern const PlDefinition *dql_pl_latest_definition(const PlText *text, const char *name);

#endif
