/*
 * view_text.h
 *	  A view's query, or a stored expression, as PostgreSQL writes it.
 */
#ifndef DQL_VIEW_TEXT_H
#define DQL_VIEW_TEXT_H

#include "nodes/nodes.h"

/* Every name in it is qualified, so no WITH query around it can capture one. */
extern char *dql_view_text(Oid view);

/* Likewise a table's default or index expression, in which its columns are bare. */
extern char *dql_expression_text(Node *expression, Oid relid);

#endif
