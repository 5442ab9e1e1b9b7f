/*
 * key_graph.c
 *	  The database's foreign keys as an undirected graph, kept until any table changes.
 *
 * That a path is the only one depends on tables far from it, so this is worked out once
 * for all of them.  The graph is cut into blocks: the parts that stay connected without
 * any one of their tables.  All paths between two tables cross the same blocks, which are
 * those of the path between them in a depth-first forest.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "dql/model/key_graph.h"
#include "dql/model/watch.h"

/* Past this many tables, a list of them no longer narrows a search. */
#define MAX_BETWEEN 64

typedef struct Block
{
	List *tables;	/* oids */
	bool in_family; /* one of them is */
} Block;

typedef struct Vertex
{
	Oid table; /* the hash key */
	List *neighbors;
	bool in_family; /* it inherits roles, or hands them down to a table with keys */

	/* In the forest: */
	struct Vertex *parent;
	int depth;	  /* from 1; 0 until it is reached */
	int explored; /* how many of its neighbors the search has tried */
	int reach;	  /* the least depth that a key leads to, from it or from below it */
	Block *block; /* of the key to its parent */
} Vertex;

static MemoryContext graph_context;
static HTAB *graph; /* Vertex; NULL unless it is complete */
static DqlWatch graph_watch;

static Vertex *
vertex_of(HTAB *vertices, Oid table)
{
	bool found;
	Vertex *vertex = hash_search(vertices, &table, HASH_ENTER, &found);

	if (!found)
		*vertex = (Vertex){table};
	return vertex;
}

static void
add_edge(Vertex *a, Vertex *b)
{
	a->neighbors = lappend(a->neighbors, b);
	b->neighbors = lappend(b->neighbors, a);
}

static void
add_key(HTAB *vertices, HeapTuple row)
{
	Form_pg_constraint key = (Form_pg_constraint) GETSTRUCT(row);
	Oid type;

	/* A partition's copy of a key says nothing new. */
	if (key->contype != CONSTRAINT_FOREIGN || OidIsValid(key->conparentid))
		return;
	type = dql_key_table_type(key->confrelid);
	add_edge(vertex_of(vertices, key->conrelid),
			 vertex_of(vertices, OidIsValid(type) ? type : key->confrelid));
}

static void
add_family(HTAB *vertices, HeapTuple row)
{
	Oid child = ((Form_pg_inherits) GETSTRUCT(row))->inhrelid;
	Vertex *heir = hash_search(vertices, &child, HASH_FIND, NULL);
	ListCell *lc;

	if (heir == NULL)
		return;
	foreach(lc, dql_lineage(child))
	{
		Vertex *ancestor = vertex_of(vertices, lfirst_oid(lc));

		ancestor->in_family = true;
		add_edge(heir, ancestor);
	}
}

static void
scan_catalog(Oid catalog, void (*add)(HTAB *vertices, HeapTuple row), HTAB *vertices)
{
	Relation relation = table_open(catalog, AccessShareLock);
	SysScanDesc scan = systable_beginscan(relation, InvalidOid, false, NULL, 0, NULL);
	HeapTuple row;

	while ((row = systable_getnext(scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		add(vertices, row);
	}
	systable_endscan(scan);
	table_close(relation, AccessShareLock);
}

/* Nothing below top leads above its parent, so they and the parent make a block. */
static List *
close_block(List *open, const Vertex *top)
{
	Block *block = palloc(sizeof(Block));
	Vertex *member;

	*block = (Block){list_make1_oid(top->parent->table), top->parent->in_family};
	do
	{
		member = llast(open);
		open = list_delete_last(open);
		member->block = block;
		block->tables = lappend_oid(block->tables, member->table);
		block->in_family |= member->in_family;
	} while (member != top);
	return open;
}

/* Hopcroft and Tarjan's search, without recursion, since a chain may be long. */
static void
find_blocks(Vertex *at)
{
	List *open = NIL; /* reached, but in no block yet */

	at->depth = at->reach = 1;
	while (at->parent != NULL || at->explored < list_length(at->neighbors))
	{
		Vertex *next = at->explored < list_length(at->neighbors)
						   ? list_nth(at->neighbors, at->explored++)
						   : NULL;

		CHECK_FOR_INTERRUPTS();
		if (next == NULL)
		{
			if (at->reach >= at->parent->depth)
				open = close_block(open, at);
			at->parent->reach = Min(at->parent->reach, at->reach);
			at = at->parent;
		}
		else if (next->depth > 0)
			at->reach = Min(at->reach, next->depth);
		else
		{
			next->parent = at;
			next->depth = next->reach = at->depth + 1;
			open = lappend(open, next);
			at = next;
		}
	}
}

static void
build_graph(void *arg)
{
	HASHCTL options = {
		.keysize = sizeof(Oid), .entrysize = sizeof(Vertex), .hcxt = CurrentMemoryContext};
	HTAB *vertices =
		hash_create("dql foreign keys", 64, &options, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	HASH_SEQ_STATUS all;
	Vertex *vertex;

	dql_watch_all_relations();
	scan_catalog(ConstraintRelationId, add_key, vertices);
	scan_catalog(InheritsRelationId, add_family, vertices);
	hash_seq_init(&all, vertices);
	while ((vertex = hash_seq_search(&all)) != NULL)
	{
		if (vertex->depth == 0)
			find_blocks(vertex);
	}
	graph = vertices;
}

static void
update_graph(void)
{
	MemoryContext caller;

	if (graph != NULL && dql_watch_holds(&graph_watch))
		return;
	graph = NULL;
	if (graph_context == NULL)
		graph_context =
			AllocSetContextCreate(TopMemoryContext, "dql foreign keys", ALLOCSET_DEFAULT_SIZES);
	MemoryContextReset(graph_context);
	caller = MemoryContextSwitchTo(graph_context);
	dql_with_watch(&graph_watch, build_graph, NULL);
	MemoryContextSwitchTo(caller);
}

List *
dql_tables_between(const DqlTable *start, const DqlTable *goal)
{
	List *tables = list_make2_oid(start->oid, goal->oid);
	const Vertex *a;
	const Vertex *b;

	if (dql_parent_oids(start->oid) != NIL || dql_parent_oids(goal->oid) != NIL)
		return NIL;
	update_graph();
	a = hash_search(graph, &start->oid, HASH_FIND, NULL);
	b = hash_search(graph, &goal->oid, HASH_FIND, NULL);

	/* The deeper end climbs, until they meet or turn out to be in different trees. */
	while (a != NULL && b != NULL && a != b)
	{
		const Vertex **deeper = a->depth >= b->depth ? &a : &b;
		const Block *block = (*deeper)->block;

		if (block == NULL)
			break;
		if (block->in_family || list_length(tables) + list_length(block->tables) > MAX_BETWEEN)
			return NIL;
		tables = list_concat_unique_oid(tables, block->tables);
		*deeper = (*deeper)->parent;
	}
	return tables;
}
