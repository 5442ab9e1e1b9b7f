/*
 * view_text.h
 *	  A view's query as PostgreSQL writes it.
 */
#ifndef DQL_VIEW_TEXT_H
#define DQL_VIEW_TEXT_H

/* Every name in it is qualified, so no WITH query around it can capture one. */
extern char *dql_view_text(Oid view);

#endif
