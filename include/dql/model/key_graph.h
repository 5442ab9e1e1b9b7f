/*
 * key_graph.h
 *	  Which tables a path of foreign keys between two others can lead through.
 */
#ifndef DQL_KEY_GRAPH_H
#define DQL_KEY_GRAPH_H

#include "dql/model/table.h"

/*
 * The oids of the two ends, and of every table on a path between them that repeats none.
 * It locks nothing.  NIL if those are many, or if inheritance could add others.
 */
extern List *dql_tables_between(const DqlTable *start, const DqlTable *goal);

#endif
