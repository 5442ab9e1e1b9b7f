/*
 * arcs.c
 *	  Adjacency arrays, in compressed sparse rows.
 *
 * Arcs are added by a counting sort: count them for each node, lay the nodes'
 * spans out after those already there, and place them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/arcs.h"

void
dql_arcs_cover(DqlArcs *arcs, int nodes)
{
	dql_cover(arcs->arena, &arcs->spans, nodes);
}

static inline void
count_arc(DqlArcs *arcs, DqlNode from)
{
	if (arcs->spans.items[from].count++ == 0)
		*dql_push(arcs->arena, &arcs->owners) = from;
}

/* Leaves the spans of the owners from first on empty, with room for what was counted. */
static void
lay_out(DqlArcs *arcs, int first)
{
	int64 total = arcs->ends.count;

	for (int i = first; i < arcs->owners.count; i++)
	{
		DqlSpan *span = &arcs->spans.items[arcs->owners.items[i]];

		span->first = (int) total;
		total += span->count;
		span->count = 0;
	}
	dql_reserve(arcs->arena, &arcs->ends, total);
	if (arcs->numbered)
		dql_reserve(arcs->arena, &arcs->edges, total);
	arcs->ends.count = (int) total;
}

static inline void
place_arc(DqlArcs *arcs, DqlNode from, DqlNode to, DqlEdge edge)
{
	DqlSpan *span = &arcs->spans.items[from];
	int arc = span->first + span->count++;

	arcs->ends.items[arc] = to;
	if (arcs->numbered)
		arcs->edges.items[arc] = edge;
}

void
dql_arcs_add(DqlArcs *arcs, const DqlPair *pairs, int count, DqlEdge first, bool both_ways)
{
	int old_owners = arcs->owners.count;

	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		count_arc(arcs, pairs[i].from);
		if (both_ways && pairs[i].from != pairs[i].to)
			count_arc(arcs, pairs[i].to);
	}
	lay_out(arcs, old_owners);
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		place_arc(arcs, pairs[i].from, pairs[i].to, first + i);
		if (both_ways && pairs[i].from != pairs[i].to)
			place_arc(arcs, pairs[i].to, pairs[i].from, first + i);
	}
}

void
dql_arcs_reverse(DqlArcs *arcs, const DqlArcs *source, const DqlNodes *nodes)
{
	dql_arcs_clear(arcs);
	for (int i = 0; i < nodes->count; i++)
	{
		DqlSpan span = source->spans.items[nodes->items[i]];

		CHECK_FOR_INTERRUPTS();
		for (int arc = span.first; arc < span.first + span.count; arc++)
			count_arc(arcs, source->ends.items[arc]);
	}
	lay_out(arcs, 0);
	for (int i = 0; i < nodes->count; i++)
	{
		DqlSpan span = source->spans.items[nodes->items[i]];

		CHECK_FOR_INTERRUPTS();
		for (int arc = span.first; arc < span.first + span.count; arc++)
			place_arc(arcs, source->ends.items[arc], nodes->items[i], dql_arc_edge(source, arc));
	}
}

void
dql_arcs_clear(DqlArcs *arcs)
{
	for (int i = 0; i < arcs->owners.count; i++)
		arcs->spans.items[arcs->owners.items[i]] = (DqlSpan){0};
	arcs->owners.count = 0;
	arcs->ends.count = 0;
}
