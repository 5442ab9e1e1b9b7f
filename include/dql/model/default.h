/*
 * default.h
 *	  What a column gets when an insert leaves it out.
 */
#ifndef DQL_DEFAULT_H
#define DQL_DEFAULT_H

#include "dql/model/table.h"

/* As SQL, of the column's base type; NULL if it gets null. */
extern char *dql_default_text(const DqlTable *table, const DqlProperty *property);

/* Is it the next value of a sequence, an identity's included? */
extern bool dql_is_serial(const DqlTable *table, const DqlProperty *property);

#endif
