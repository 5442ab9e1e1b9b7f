/*
 * gates.h
 *	  Danger gates and options, which are written alike in every notation.
 */
#ifndef DQL_GATES_H
#define DQL_GATES_H

#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

typedef enum DqlGate
{
	DQL_GATE_NULLJOIN,
	DQL_GATE_CARTESIAN,
	DQL_GATE_UNBOUNDED,
	DQL_GATE_INLINE_VIEW,
	DQL_GATE_INLINE_FACT,
	DQL_GATE_COUNT
} DqlGate;

typedef struct DqlGates
{
	bool open[DQL_GATE_COUNT];
} DqlGates;

/* One annotation as written.  Its URI is looked up when it is applied. */
typedef struct DqlToggle
{
	const char *kind; /* "danger" or "option" */
	DqlName uri;
	bool open;
} DqlToggle;

extern const char *dql_gate_uri(DqlGate gate);
extern const char *dql_gate_kind(DqlGate gate);

extern bool dql_toggle_starts(const DqlSource *source, int offset);

/* Parse the annotation at *offset, and move *offset past it. */
extern DqlToggle *dql_parse_toggle(const DqlSource *source, int *offset);

/* Where the URI that starts at offset ends. */
extern int dql_scan_uri(const DqlSource *source, int offset);

extern DqlGates dql_apply_toggles(DqlGates gates, const List *toggles);

/* An argument for dql_error: hints at the annotation that opens the gate. */
extern int dql_errhint_gate(DqlGate gate);

#endif
