/*
 * lint.h
 *	  decl's warnings.
 */
#ifndef DQL_DECL_LINT_H
#define DQL_DECL_LINT_H

#include "dql/runtime/lint.h"

extern void dql_decl_lint(const List *statements, const List *errors, DqlLintReport *report);

#endif
