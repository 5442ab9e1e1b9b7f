/*
 * mistake.h
 *	  Hints for a statement that went to the wrong parser, or is no dql at all.
 */
#ifndef DQL_MISTAKE_H
#define DQL_MISTAKE_H

#include "dql/runtime/script.h"

/* What to say in place of the parser's own hint about a syntax error; NULL to keep that. */
extern const char *dql_mistake_hint(const DqlOpening *opening);

/* For a statement that parses, yet is more likely SQL, as "select a from t" is; else NULL. */
extern const char *dql_sql_hint(const DqlStatement *statement);

#endif
