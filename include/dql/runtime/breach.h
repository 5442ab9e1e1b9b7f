/*
 * breach.h
 *	  Saying where a write broke a constraint.
 */
#ifndef DQL_BREACH_H
#define DQL_BREACH_H

#include "dql/ir/rel.h"

/* What is needed for that, read beforehand: no catalog can be read after an error. */
typedef struct DqlBreaches DqlBreaches;

extern DqlBreaches *dql_breaches_for(const DqlRel *write);

/* Calls execute.  An error that a row causes gets its declared message, fields and element. */
extern void dql_execute_write(const DqlBreaches *breaches, void (*execute)(void *arg), void *arg);

#endif
