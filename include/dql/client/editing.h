/*
 * editing.h
 *	  Reading the prompt's lines, with history and completion on a terminal.
 */
#ifndef DQL_CLIENT_EDITING_H
#define DQL_CLIENT_EDITING_H

#include "dql/client/session.h"

/* pending is the lines so far of the text that is being typed, which completion looks at. */
extern void editing_begin(Session *session, const Buffer *pending);
extern void editing_end(void);

/* The caller frees it.  NULL at the end of the input, or after Ctrl-C. */
extern char *editing_read_line(const char *prompt);
extern void editing_remember(const char *text);

#endif
