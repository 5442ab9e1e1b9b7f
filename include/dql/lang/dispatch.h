/*
 * dispatch.h
 *	  Telling a text's statements apart, by their first tokens.
 */
#ifndef DQL_DISPATCH_H
#define DQL_DISPATCH_H

#include "dql/runtime/script.h"

extern const DqlNotation dql_pipeline_notation;
extern const DqlNotation dql_decl_notation;
extern const DqlNotation dql_match_notation;
extern const DqlNotation dql_objects_notation;
extern const DqlNotation dql_sdl_notation;

/* The notation of the statement whose first token is at offset. */
extern const DqlNotation *dql_notation_at(const DqlSource *source, int offset);

extern const DqlNotation *dql_notation_named(const char *name);

/* Raises the first syntax error; recover.h goes on after one. */
extern DqlScript *dql_parse_script(const DqlSource *source);

/* The same, into opening->script.  After an error, opening tells where its statement began. */
extern void dql_parse_statements(const DqlSource *source, DqlOpening *opening);

#endif
