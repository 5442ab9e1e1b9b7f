/*
 * pages.h
 *	  Which tuples of a table a copy was made from, and how a snapshot differs from that.
 *
 * docs/kept.md has the argument for why no difference can be missed.
 */
#ifndef DQL_KEPT_PAGES_H
#define DQL_KEPT_PAGES_H

#include "access/htup_details.h"
#include "access/transam.h"
#include "storage/bufmgr.h"
#include "storage/lwlock.h"

#include "dql/graph/arena.h"

/*
 * A copy numbers the line pointers of the table's pages from 0, as its rows.  It
 * holds those whose tuples its builder saw, if they were inserted before horizon.
 */
typedef struct DqlPages
{
	FullTransactionId horizon; /* the xmin of the builder's snapshot */
	BlockNumber count;
	int32 *first_rows; /* by page, and one past the last */
	uint8 *held;	   /* a bit for each row */
	XLogRecPtr *lsns;  /* by page; invalid if any of its transactions was not before horizon */

	/* These change, under a lock: */
	XLogRecPtr *map_lsns; /* by page of the visibility map */
	uint8 *proven;		  /* as the map then was, less the pages that differ from the copy */
} DqlPages;

extern int dql_map_pages(BlockNumber pages);
extern Size dql_map_bytes(BlockNumber pages);

static inline bool
dql_test_bit(const uint8 *bits, int bit)
{
	return (bits[bit / BITS_PER_BYTE] >> (bit % BITS_PER_BYTE)) & 1;
}

static inline void
dql_set_bit(uint8 *bits, int bit)
{
	bits[bit / BITS_PER_BYTE] |= 1 << (bit % BITS_PER_BYTE);
}

/* The tuples of one page that the active snapshot sees. */
typedef struct DqlPageView
{
	Buffer buffer; /* pinned but not locked */
	XLogRecPtr lsn;
	bool settled; /* did all its transactions end before the snapshot's xmin? */
	int lines;	  /* line pointers */
	int count;
	HeapTupleData tuples[MaxHeapTuplesPerPage];
} DqlPageView;

/* The caller releases the buffer. */
extern void dql_view_page(Relation table, BlockNumber page, BufferAccessStrategy strategy,
						  DqlPageView *view);

/* The xmin of the active snapshot. */
extern FullTransactionId dql_snapshot_horizon(void);

/* How the active snapshot differs from a copy. */
typedef struct DqlChanges
{
	DqlArena *arena;
	BlockNumber present;			  /* the pages that the table has now */
	DQL_VECTOR(BlockNumber) doubtful; /* pages that the visibility map does not vouch for */
	XLogRecPtr *map_lsns;			  /* the visibility map as it was read; see DqlPages */
	uint8 *map;
	bool map_moved; /* since the copy's record of it */

	DQL_VECTOR(int32) gone;			   /* rows of the copy that it does not see */
	uint8 *gone_bits;				   /* the same as a bit for each row; NULL if there are none */
	DQL_VECTOR(ItemPointerData) added; /* tuples that it sees and the copy lacks, in order */

	/* The work that a new copy would spare: */
	int64 needless_lines;
	int64 needless_added;
} DqlChanges;

/* The first reads only the visibility map, and fills doubtful.  The second reads those pages. */
extern void dql_find_doubtful(Relation table, const DqlPages *pages, LWLock *lock,
							  DqlChanges *changes);
extern void dql_find_changes(Relation table, DqlPages *pages, LWLock *lock, DqlChanges *changes);

#endif
