/*
 * path.h
 *	  Paths, and the nodes and edges that a mode keeps them from repeating.
 */
#ifndef DQL_PATH_H
#define DQL_PATH_H

#include "dql/graph/graph.h"
#include "dql/ir/expand.h"

/* A path is its start, then each node with the edge that leads to it. */
typedef struct DqlHop
{
	DqlEdge edge;
	DqlNode node;
} DqlHop;

typedef struct DqlPath
{
	DqlHop *hops; /* length + 1 */
	int length;
} DqlPath;

#define DQL_BANNED 0x01
#define DQL_BANNED_FIRST 0x02 /* an edge, as the first hop of a search */

/* Whoever sets flags clears them again. */
typedef struct DqlBans
{
	DQL_VECTOR(uint8) nodes;
	DQL_VECTOR(uint8) edges;
} DqlBans;

/* Make room for all that the graph has read. */
extern void dql_bans_cover(DqlBans *bans, const DqlGraph *graph);

/* The flags of what a mode forbids a path to repeat after this hop; NULL for a walk. */
static inline uint8 *
dql_ban_of(const DqlBans *bans, DqlPathMode mode, DqlHop hop)
{
	if (mode == DQL_PATH_WALK)
		return NULL;
	return mode == DQL_PATH_TRAIL ? &bans->edges.items[hop.edge] : &bans->nodes.items[hop.node];
}

/*
 * Set or clear the bans that the first hops of a path put on the rest.  The
 * start stays free if the mode lets the path end there.
 */
extern void dql_ban_prefix(DqlBans *bans, DqlPathMode mode, DqlPath path, int hops, bool banned);

/*
 * The first hop after which the mode keeps a path from going on to its end, or
 * 0 if the mode allows the path.  No bans may be set.
 */
extern int dql_path_fault(DqlBans *bans, DqlPathMode mode, DqlPath path);

#endif
