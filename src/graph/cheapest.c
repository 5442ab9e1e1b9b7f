/*
 * cheapest.c
 *	  The cheapest path to each end, by a search from the start or from both ends.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "dql/graph/dijkstra.h"
#include "dql/graph/search.h"

/* A search from both ends ignores the upper bound, and so would waste work under a low one. */
#define FEW_HOPS 4

typedef struct DqlCheapest
{
	DqlDijkstra sides[DQL_SIDES];
	DqlGoals answered;		 /* the ends given so far */
	int unextended;			 /* the route that was taken last */
	DQL_VECTOR(DqlHop) hops; /* of the answer */
} DqlCheapest;

/* The best pair so far of routes to one node from both ends. */
typedef struct Meeting
{
	int routes[DQL_SIDES];
	DqlQueued total;
} Meeting;

/* Answer with a route from the start, and leave room for more hops. */
static void
answer_route(DqlSearch *search, int route, bool traced, int more)
{
	DqlCheapest *state = search->cheapest;
	const DqlRoute *routes = state->sides[DQL_AHEAD].routes.items;

	search->answer =
		(DqlAnswer){routes[route].hop.node, {NULL, routes[route].length}, routes[route].cost};
	if (!traced)
		return;
	dql_reserve(search->graph->arena, &state->hops, (int64) routes[route].length + more + 1);
	for (; route != 0; route = routes[route].parent)
		state->hops.items[routes[route].length] = routes[route].hop;
	search->answer.path.hops = state->hops.items;
}

static bool
next_cheapest(DqlSearch *search)
{
	DqlCheapest *state = search->cheapest;
	DqlDijkstra *ahead = &state->sides[DQL_AHEAD];

	while (search->goals == NULL || state->answered.nodes.count < search->goals->nodes.count)
	{
		const DqlRoute *route;

		if (state->unextended != 0)
			dql_dijkstra_extend(ahead, state->unextended);
		if (ahead->negative)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the cost of an edge cannot be negative"));
		state->unextended = dql_dijkstra_take(ahead);
		if (state->unextended == 0)
			break;

		route = &ahead->routes.items[state->unextended];
		if (route->length >= search->min_hops && dql_is_goal(search->goals, route->hop.node) &&
			!dql_is_goal(&state->answered, route->hop.node))
		{
			dql_goals_add(search->graph->arena, &state->answered, route->hop.node);
			answer_route(search, state->unextended, search->traced, 0);
			return true;
		}
	}
	return false;
}

static bool
improves(DqlDijkstra *side, const Meeting *meeting, DqlQueued a, DqlQueued b, DqlQueued *total)
{
	MemoryContext caller = MemoryContextSwitchTo(side->scratch);
	int order;

	*total = (DqlQueued){dql_add_costs(side->costs, a.cost, b.cost), a.length + b.length};
	MemoryContextSwitchTo(caller);
	if (meeting->routes[DQL_AHEAD] == 0)
		return true;
	order = dql_compare_costs(side->costs, total->cost, meeting->total.cost);
	return order != 0 ? order < 0 : total->length < meeting->total.length;
}

/* Pair each of a side's routes, from first on, with the other side's best to the same node. */
static void
look_for_meetings(DqlDijkstra *side, const DqlDijkstra *other, int first, Meeting *meeting)
{
	for (int i = first; i < side->routes.count; i++)
	{
		const DqlRoute *own = &side->routes.items[i];
		DqlNode node = own->hop.node;
		int partner = node < other->rivals.count ? other->rivals.items[node].cheapest : 0;
		const DqlRoute *rest = &other->routes.items[partner];
		DqlQueued total;

		if (partner == 0 || !improves(side, meeting, (DqlQueued){own->cost, own->length},
									  (DqlQueued){rest->cost, rest->length}, &total))
			continue;
		total.cost =
			dql_arena_copy(side->sums, total.cost, side->costs->by_value, side->costs->length);
		meeting->total = total;
		meeting->routes[side->side] = i;
		meeting->routes[other->side] = partner;
	}
}

/* False if a negative cost is met, which the goal's side may do where no path leads. */
static bool
meet(DqlSearch *search, DqlNode goal, Meeting *meeting)
{
	DqlDijkstra *ahead = &search->cheapest->sides[DQL_AHEAD];
	DqlDijkstra *behind = &search->cheapest->sides[DQL_BEHIND];
	DqlDijkstraRules rules = {.max_hops = DQL_UNBOUNDED};
	DqlQueued least;

	dql_dijkstra_start(ahead, rules, search->start);
	dql_dijkstra_start(behind, rules, goal);
	while (ahead->queue.count > 0 && behind->queue.count > 0 &&
		   improves(ahead, meeting, ahead->queue.items[0], behind->queue.items[0], &least))
	{
		DqlDijkstra *side =
			dql_behind_is_cheaper(search->graph, ahead->queue.count, behind->queue.count) ? behind
																						  : ahead;
		int first = side->routes.count;
		int route = dql_dijkstra_take(side);

		if (route != 0)
			dql_dijkstra_extend(side, route);
		if (side->negative)
			return false;
		look_for_meetings(side, side == ahead ? behind : ahead, first, meeting);
	}
	return true;
}

/* Costs are added in the order of travel, as a search from the start would round them. */
static void
answer_meeting(DqlSearch *search, const Meeting *meeting)
{
	DqlDijkstra *behind = &search->cheapest->sides[DQL_BEHIND];
	const DqlRoute *rest = &behind->routes.items[meeting->routes[DQL_BEHIND]];
	DqlAnswer *answer = &search->answer;
	MemoryContext caller;

	answer_route(search, meeting->routes[DQL_AHEAD], true, rest->length);
	caller = MemoryContextSwitchTo(behind->scratch);
	while (rest->parent != 0)
	{
		DqlEdge edge = rest->hop.edge;

		rest = &behind->routes.items[rest->parent];
		answer->end = rest->hop.node;
		answer->path.hops[++answer->path.length] = (DqlHop){edge, answer->end};
		answer->cost =
			dql_add_costs(behind->costs, answer->cost, dql_edge_cost(search->graph, edge).value);
	}
	MemoryContextSwitchTo(caller);
}

static void
search_from_start(DqlSearch *search)
{
	DqlCheapest *state = search->cheapest;

	dql_goals_clear(&state->answered);
	state->unextended = 0;
	dql_dijkstra_start(&state->sides[DQL_AHEAD],
					   (DqlDijkstraRules){search->min_hops, search->max_hops, search->mode},
					   search->start);
	search->next = next_cheapest;
}

/* The cheapest of all paths repeats nothing, so it is the answer if it is within the bounds. */
static bool
cheapest_to_goal(DqlSearch *search)
{
	Meeting meeting = {0};

	search->next = dql_no_answer;
	if (meet(search, search->goals->nodes.items[0], &meeting))
	{
		if (meeting.routes[DQL_AHEAD] == 0)
			return false;
		if (meeting.total.length >= search->min_hops && meeting.total.length <= search->max_hops)
		{
			answer_meeting(search, &meeting);
			return true;
		}
	}
	search_from_start(search);
	return next_cheapest(search);
}

static DqlCheapest *
create_state(DqlGraph *graph)
{
	MemoryContext caller = MemoryContextSwitchTo(graph->arena->context);
	DqlCheapest *state = palloc0(sizeof(DqlCheapest));
	const DqlFeed *scan = graph->source.scan;
	DqlCostType *costs = dql_cost_type(scan->types[scan->ncolumns - 1]);

	for (DqlSide side = 0; side < DQL_SIDES; side++)
		state->sides[side] = (DqlDijkstra){.graph = graph, .side = side, .costs = costs};
	MemoryContextSwitchTo(caller);
	return state;
}

void
dql_start_cheapest(DqlSearch *search)
{
	const DqlGoals *goals = search->goals;

	if (search->cheapest == NULL)
		search->cheapest = create_state(search->graph);
	if (goals != NULL && goals->nodes.count == 1 && !dql_is_goal(goals, search->start) &&
		search->max_hops > FEW_HOPS)
		search->next = cheapest_to_goal;
	else
		search_from_start(search);
}
