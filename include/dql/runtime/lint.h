/*
 * lint.h
 *	  What a notation's lint function adds to the report of dql.lint.
 */
#ifndef DQL_LINT_H
#define DQL_LINT_H

#include "dql/runtime/script.h"

/* In the order in which findings are listed. */
typedef enum DqlSeverity
{
	DQL_SEVERITY_ERROR,
	DQL_SEVERITY_WARNING,
	DQL_SEVERITY_INFO
} DqlSeverity;

/* About the text as a whole, or one declaration. */
typedef struct DqlFinding
{
	DqlSeverity severity;
	const char *code;
	const char *message;
	const char *type_name; /* either may be NULL */
	const char *property;
	List *query_names; /* strings, sorted */
} DqlFinding;

/* About one query. */
typedef struct DqlWarning
{
	const DqlStatement *statement;
	const char *message;
} DqlWarning;

/* A notation appends to these lists, in the memory context it is called in. */
struct DqlLintReport
{
	List *findings;
	List *warnings;
};

#endif
