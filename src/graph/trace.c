/*
 * trace.c
 *	  Reading walks back from the links that sweeps have left.
 *
 * The ties of a sweep are counted through like an odometer, fastest near the
 * seed.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/sweep.h"

/* Take the first way back to the seed from a visit. */
static void
follow_links(DqlSweep *sweep, int visit)
{
	for (int64 i = sweep->visits.items[visit].depth - 1; i >= 0; i--)
	{
		sweep->traced.items[i] = sweep->visits.items[visit].link;
		visit = sweep->traced.items[i].visit;
	}
}

static void
first_walk(DqlSweep *sweep, int visit)
{
	int64 depth = visit ? sweep->visits.items[visit].depth : 0;

	dql_reserve(sweep->graph->arena, &sweep->traced, depth);
	sweep->traced.count = (int) depth;
	if (visit)
		follow_links(sweep, visit);
}

static bool
next_walk(DqlSweep *sweep)
{
	for (int i = 0; i < sweep->traced.count; i++)
	{
		DqlLink *link = &sweep->traced.items[i];

		if (link->tie)
		{
			*link = sweep->ties.items[link->tie];
			follow_links(sweep, link->visit);
			return true;
		}
	}
	return false;
}

static void
write_path(DqlTrace *trace)
{
	const DqlSweep *ahead = &trace->sweeps[DQL_AHEAD];
	const DqlSweep *behind = &trace->sweeps[DQL_BEHIND];
	int64 length = (int64) ahead->traced.count + behind->traced.count;
	DqlHop *hops;

	CHECK_FOR_INTERRUPTS();
	dql_reserve(ahead->graph->arena, &trace->hops, length + 1);
	hops = trace->hops.items;
	hops[0].edge = 0;
	for (int i = 0; i < ahead->traced.count; i++)
	{
		hops[i].node = ahead->visits.items[ahead->traced.items[i].visit].node;
		hops[i + 1].edge = ahead->traced.items[i].edge;
	}
	hops[ahead->traced.count].node = ahead->visits.items[trace->visits[DQL_AHEAD]].node;
	for (int i = 0; i < behind->traced.count; i++)
	{
		DqlLink link = behind->traced.items[i];

		hops[length - i] = (DqlHop){link.edge, behind->visits.items[link.visit].node};
	}
	trace->path = (DqlPath){hops, (int) length};
}

static void
start_trace(DqlTrace *trace, int ahead, int behind)
{
	trace->visits[DQL_AHEAD] = ahead;
	trace->visits[DQL_BEHIND] = behind;
	first_walk(&trace->sweeps[DQL_AHEAD], ahead);
	first_walk(&trace->sweeps[DQL_BEHIND], behind);
	write_path(trace);
}

void
dql_trace_to(DqlTrace *trace, int visit)
{
	start_trace(trace, visit, 0);
}

bool
dql_trace_through(DqlTrace *trace, DqlNode node)
{
	int ahead = dql_sweep_visit(&trace->sweeps[DQL_AHEAD], node);
	int behind = dql_sweep_visit(&trace->sweeps[DQL_BEHIND], node);

	if (ahead == 0 || behind == 0)
		return false;
	start_trace(trace, ahead, behind);
	return true;
}

bool
dql_trace_next(DqlTrace *trace)
{
	if (!next_walk(&trace->sweeps[DQL_AHEAD]))
	{
		if (!next_walk(&trace->sweeps[DQL_BEHIND]))
			return false;
		first_walk(&trace->sweeps[DQL_AHEAD], trace->visits[DQL_AHEAD]);
	}
	write_path(trace);
	return true;
}
