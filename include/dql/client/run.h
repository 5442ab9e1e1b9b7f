/*
 * run.h
 *	  What can be done with session->text, from the command line and from the prompt alike.
 */
#ifndef DQL_CLIENT_RUN_H
#define DQL_CLIENT_RUN_H

#include "dql/client/session.h"

/* params is JSON. */
typedef Status (*TextAction)(Session *session, const char *params);

extern Status run_text(Session *session, const char *params);
extern Status show_sql(Session *session, const char *params);
extern Status show_plan(Session *session, const char *params);
extern Status define_text(Session *session, const char *params);

/* Does it to the command line's text, with the command line's parameters. */
extern Status with_text(Session *session, TextAction action);

#endif
