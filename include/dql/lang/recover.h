/*
 * recover.h
 *	  Parsing what can be parsed of a text that has syntax errors.
 */
#ifndef DQL_RECOVER_H
#define DQL_RECOVER_H

#include "dql/runtime/lint.h"

/*
 * Sets report->script to the statements that parse, and adds a diagnostic for each
 * that does not.  The script's source is a copy with those blanked out, in which
 * everything else has its old offset.
 */
extern void dql_parse_with_recovery(DqlLintReport *report);

#endif
