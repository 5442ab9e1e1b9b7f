/*
 * cardinality.h
 *	  Bounds on how many edges leave each source.
 */
#ifndef DQL_BUILTIN_CARDINALITY_H
#define DQL_BUILTIN_CARDINALITY_H

#include "utils/reltrigger.h"

#include "dql/model/table.h"

/* Does it call dql.check_card?  Its arguments are then the bounds. */
extern bool dql_is_card_trigger(const Trigger *trigger);

/* Raises runtime/constraint if the edge table's rows break the bounds.  most is -1 for none. */
extern void dql_validate_card(const DqlTable *edges, int least, int most);

/* The same error, for a bound that is broken.  source says which and how, or is NULL. */
extern void dql_report_card(const DqlTable *edges, bool too_few, int bound, const char *source)
	pg_attribute_noreturn();

#endif
