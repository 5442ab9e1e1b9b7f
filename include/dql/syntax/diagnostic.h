/*
 * diagnostic.h
 *	  Errors with a stable identifier and a caret into the user's text.
 */
#ifndef DQL_DIAGNOSTIC_H
#define DQL_DIAGNOSTIC_H

#include "dql/syntax/source.h"

/*
 * Raise the error "error://id".  The remaining arguments are ereport's: an
 * errmsg, perhaps an errhint, and an errcode to override the identifier's own.
 * DETAIL is the identifier, then the origin's code, then more; either of the
 * last two may be NULL.
 */
#define dql_error_detail(pos, id, code, more, ...) \
	ereport(ERROR, dql_errid(id, code, more), dql_errpos(pos), __VA_ARGS__)
#define dql_error_coded(pos, id, code, ...) dql_error_detail(pos, id, code, NULL, __VA_ARGS__)
#define dql_error(pos, id, ...) dql_error_detail(pos, id, NULL, NULL, __VA_ARGS__)

extern int dql_errid(const char *id, const char *code, const char *more);
extern int dql_errpos(DqlPos pos);

/* Between these two, an error that has no caret gets one at pos: an input function's, for one. */
typedef struct DqlPlace
{
	ErrorContextCallback callback;
	DqlPos pos;
} DqlPlace;

extern void dql_begin_place(DqlPlace *place, DqlPos pos);
extern void dql_end_place(const DqlPlace *place);

/* Is id the given identifier, or one below it by whole segments? */
extern bool dql_id_is_under(const char *id, const char *family);

/* Does a caught error have an identifier? */
extern bool dql_error_is_ours(const ErrorData *error);

/* The identifier of a caught error; "runtime/database" if it is PostgreSQL's own. */
extern char *dql_error_id(const ErrorData *error);

/* The origin's code of a caught error, or NULL. */
extern char *dql_error_code(const ErrorData *error);

/*
 * Run body in a subtransaction, which is rolled back if it fails or keep is
 * false.  Returns the error, or NULL.  A cancel, a timeout, a deadlock, a
 * serialization failure or a lack of memory is never caught.
 */
extern ErrorData *dql_attempt(void (*body)(void *arg), void *arg, bool keep);

/* The same, but it catches those too. */
extern ErrorData *dql_catch(void (*body)(void *arg), void *arg, bool keep);

#endif
