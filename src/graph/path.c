/*
 * path.c
 *	  The nodes and edges that a mode keeps a path from repeating.
 */
#include "postgres.h"

#include "dql/graph/path.h"

void
dql_bans_cover(DqlBans *bans, const DqlGraph *graph)
{
	dql_cover(graph->arena, &bans->nodes, dql_keys_count(graph->keys));
	dql_cover(graph->arena, &bans->edges, graph->edge_count);
}

void
dql_ban_prefix(DqlBans *bans, DqlPathMode mode, DqlPath path, int hops, bool banned)
{
	bool may_close = mode == DQL_PATH_SIMPLE && path.hops[0].node == path.hops[path.length].node;

	if (mode == DQL_PATH_WALK)
		return;
	for (int i = mode == DQL_PATH_TRAIL || may_close ? 1 : 0; i <= hops; i++)
		*dql_ban_of(bans, mode, path.hops[i]) = banned ? DQL_BANNED : 0;
}

int
dql_path_fault(DqlBans *bans, DqlPathMode mode, DqlPath path)
{
	DqlNode end = path.hops[path.length].node;
	int hop;

	if (mode == DQL_PATH_WALK)
		return 0;
	dql_ban_prefix(bans, mode, path, 0, true);
	for (hop = 1; hop <= path.length; hop++)
	{
		uint8 *ban = dql_ban_of(bans, mode, path.hops[hop]);

		if (*ban || (mode != DQL_PATH_TRAIL && path.hops[hop].node == end && hop < path.length))
			break;
		*ban = DQL_BANNED;
	}
	dql_ban_prefix(bans, mode, path, hop - 1, false);
	return hop <= path.length ? hop : 0;
}
