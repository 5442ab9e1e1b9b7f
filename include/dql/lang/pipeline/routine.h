/*
 * routine.h
 *	  Telling the functions that are pipeline definitions from those that are queries.
 */
#ifndef DQL_PIPELINE_ROUTINE_H
#define DQL_PIPELINE_ROUTINE_H

/*
 * "function", "constant" or "predicate" if this body of a LANGUAGE dql function
 * is the clauses of a definition of that name; else NULL.  Raises no error of its own.
 */
extern const char *dql_pipeline_routine_kind(const char *name, const char *source);

#endif
