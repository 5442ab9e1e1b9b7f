/*
 * report.h
 *	  Everything that goes to standard error, and the exit status.
 */
#ifndef DQL_CLIENT_REPORT_H
#define DQL_CLIENT_REPORT_H

#include <signal.h>

#include "dql/client/buffer.h"

typedef enum Status
{
	STATUS_OK,
	STATUS_FAILED,	/* an error in a text or its data, a failed assertion, drift, a cancel */
	STATUS_UNUSABLE /* bad usage, or no connection */
} Status;

/* Only severity and message are required. */
typedef struct Diagnostic
{
	const char *severity;
	const char *message;
	const char *detail;
	const char *hint;
	const char *file;
	long line; /* these count from 1; a column is in characters */
	long column;
	long width;			/* of the span, in characters; 0 for one word */
	const char *source; /* where that line starts */
} Diagnostic;

/* Set by Ctrl-C.  Whatever sees it gives up without committing. */
extern volatile sig_atomic_t interrupted;

extern void report(const Diagnostic *diagnostic);

/* The first returns status, and the second STATUS_FAILED.  hint may be NULL. */
extern Status fail(Status status, const char *format, ...) __attribute__((format(printf, 2, 3)));
extern Status fail_at(const char *file, long line, const char *hint, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* A bar, on a terminal only.  total may be 0, if it is not known. */
extern bool progress_is_shown(void);
extern void show_progress(const char *what, double done, double total);
extern void clear_progress(void);

#endif
