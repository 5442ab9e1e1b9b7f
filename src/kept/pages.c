/*
 * pages.c
 *	  Finding how a snapshot differs from a copy, while reading as few pages as can be.
 *
 * There are three tests, each for the pages that the one before leaves in doubt.
 *
 * 1. Any change to a page clears its all-visible bit, and setting a bit moves the
 *    LSN of the visibility map's page.  So while that LSN stands, a bit that is
 *    still set shows that its page is as it was when last compared with the copy.
 * 2. Any change to a page moves its own LSN.  If all its transactions had ended
 *    before the builder's snapshot and before this one, both see the same on it.
 * 3. Tuples do not move.  One inserted before the copy's horizon is the very tuple
 *    that the builder found at that line pointer, if it found one.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/visibilitymap.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "dql/kept/pages.h"

/* The layout of the visibility map, which visibilitymap.c keeps to itself. */
#define MAP_PAGE_BYTES (BLCKSZ - MAXALIGN(SizeOfPageHeaderData))
#define PAGES_PER_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)
#define ALL_VISIBLE_BITS 0x55
#define all_visible_bit(page) \
	(VISIBILITYMAP_ALL_VISIBLE << ((page) % PAGES_PER_BYTE * BITS_PER_HEAPBLOCK))

Size
dql_map_bytes(BlockNumber pages)
{
	return ((Size) pages + PAGES_PER_BYTE - 1) / PAGES_PER_BYTE;
}

int
dql_map_pages(BlockNumber pages)
{
	return (int) ((dql_map_bytes(pages) + MAP_PAGE_BYTES - 1) / MAP_PAGE_BYTES);
}

FullTransactionId
dql_snapshot_horizon(void)
{
	FullTransactionId next = ReadNextFullTransactionId();
	TransactionId age = XidFromFullTransactionId(next) - GetActiveSnapshot()->xmin;

	return FullTransactionIdFromU64(U64FromFullTransactionId(next) - age);
}

/* Will every later snapshot agree with this one on the tuple?  Row locks make no difference. */
static bool
is_settled(HeapTupleHeader tuple, TransactionId horizon)
{
	if (!TransactionIdPrecedes(HeapTupleHeaderGetXmin(tuple), horizon))
		return false;
	if ((tuple->t_infomask & HEAP_XMAX_INVALID) || HEAP_XMAX_IS_LOCKED_ONLY(tuple->t_infomask))
		return true;
	return TransactionIdPrecedes(HeapTupleHeaderGetUpdateXid(tuple), horizon);
}

/* As a sequential scan would, with the page locked. */
static void
view_tuples(Relation table, BlockNumber block, DqlPageView *view)
{
	Snapshot snapshot = GetActiveSnapshot();
	Page page = BufferGetPage(view->buffer);
	bool serializable = IsolationIsSerializable();

	view->settled = true;
	view->lines = PageGetMaxOffsetNumber(page);
	view->count = 0;
	if (view->lines > MaxHeapTuplesPerPage)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("invalid page %u in table \"%s\"", block, RelationGetRelationName(table)));
	for (int line = FirstOffsetNumber; line <= view->lines; line++)
	{
		ItemId item = PageGetItemId(page, line);
		HeapTuple tuple = &view->tuples[view->count];
		bool visible;

		if (!ItemIdIsNormal(item))
			continue;
		tuple->t_data = (HeapTupleHeader) PageGetItem(page, item);
		tuple->t_len = ItemIdGetLength(item);
		tuple->t_tableOid = RelationGetRelid(table);
		ItemPointerSet(&tuple->t_self, block, line);

		visible = HeapTupleSatisfiesVisibility(tuple, snapshot, view->buffer);
		if (serializable)
			HeapCheckForSerializableConflictOut(visible, table, tuple, view->buffer, snapshot);
		view->settled = view->settled && is_settled(tuple->t_data, snapshot->xmin);
		view->count += visible;
	}
}

static void
lock_page(Relation table, BlockNumber page, BufferAccessStrategy strategy, DqlPageView *view)
{
	CHECK_FOR_INTERRUPTS();
	view->buffer = ReadBufferExtended(table, MAIN_FORKNUM, page, RBM_NORMAL, strategy);
	LockBuffer(view->buffer, BUFFER_LOCK_SHARE);
	view->lsn = BufferGetLSNAtomic(view->buffer);
}

void
dql_view_page(Relation table, BlockNumber page, BufferAccessStrategy strategy, DqlPageView *view)
{
	lock_page(table, page, strategy, view);
	view_tuples(table, page, view);

	/* Setting hint bits may have moved it. */
	view->lsn = BufferGetLSNAtomic(view->buffer);
	LockBuffer(view->buffer, BUFFER_LOCK_UNLOCK);
}

static Size
map_page_bytes(const DqlPages *pages, int map_page)
{
	return Min(MAP_PAGE_BYTES, dql_map_bytes(pages->count) - map_page * MAP_PAGE_BYTES);
}

/*
 * A serializable transaction gets an empty map: only by locking a page does it
 * notice a writer that is past its own check for conflicts.
 */
static void
read_map(Relation table, const DqlPages *pages, DqlChanges *changes)
{
	int count = dql_map_pages(pages->count);

	changes->map_lsns = palloc0(count * sizeof(XLogRecPtr));
	changes->map = palloc0(dql_map_bytes(pages->count));
	for (int i = 0; i < count && !IsolationIsSerializable(); i++)
	{
		Buffer buffer = InvalidBuffer;

		(void) visibilitymap_get_status(table, i * MAP_PAGE_BYTES * PAGES_PER_BYTE, &buffer);
		if (!BufferIsValid(buffer))
			break;
		Assert(BufferGetBlockNumber(buffer) == i);
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		changes->map_lsns[i] = BufferGetLSNAtomic(buffer);
		memcpy(changes->map + i * MAP_PAGE_BYTES, PageGetContents(BufferGetPage(buffer)),
			   map_page_bytes(pages, i));
		UnlockReleaseBuffer(buffer);
	}
}

void
dql_find_doubtful(Relation table, const DqlPages *pages, LWLock *lock, DqlChanges *changes)
{
	BlockNumber present = RelationGetNumberOfBlocks(table);
	BlockNumber shared = Min(present, pages->count);
	uint8 *proven = palloc0(dql_map_bytes(pages->count));

	read_map(table, pages, changes);
	LWLockAcquire(lock, LW_SHARED);
	for (int i = 0; i < dql_map_pages(pages->count); i++)
	{
		if (XLogRecPtrIsInvalid(changes->map_lsns[i]))
			continue;
		if (changes->map_lsns[i] == pages->map_lsns[i])
			memcpy(proven + i * MAP_PAGE_BYTES, pages->proven + i * MAP_PAGE_BYTES,
				   map_page_bytes(pages, i));
		else
			changes->map_moved = true;
	}
	LWLockRelease(lock);

	for (BlockNumber first = 0; first < shared; first += PAGES_PER_BYTE)
	{
		uint8 bits = proven[first / PAGES_PER_BYTE] & changes->map[first / PAGES_PER_BYTE];

		if ((bits & ALL_VISIBLE_BITS) == ALL_VISIBLE_BITS)
			continue;
		for (BlockNumber page = first; page < Min(first + PAGES_PER_BYTE, shared); page++)
			if (!(bits & all_visible_bit(page)))
				*dql_push(changes->arena, &changes->doubtful) = page;
	}
	for (BlockNumber page = shared; page < Max(present, pages->count); page++)
		*dql_push(changes->arena, &changes->doubtful) = page;
	changes->present = present;
}

/* Those of the rows from first up to end that the copy holds are gone. */
static void
note_gone(const DqlPages *pages, int first, int end, DqlChanges *changes)
{
	for (int row = first; row < end; row++)
	{
		if (!dql_test_bit(pages->held, row))
			continue;
		if (changes->gone_bits == NULL)
			changes->gone_bits = palloc0(pages->first_rows[pages->count] / BITS_PER_BYTE + 1);
		dql_set_bit(changes->gone_bits, row);
		*dql_push(changes->arena, &changes->gone) = row;
	}
}

/* Freezing would make a new tuple look old, so its xmin is read raw. */
static void
compare_tuples(const DqlPages *pages, BlockNumber page, const DqlPageView *view,
			   DqlChanges *changes)
{
	TransactionId horizon = XidFromFullTransactionId(pages->horizon);
	int first = pages->first_rows[Min(page, pages->count)];
	int end = page < pages->count ? pages->first_rows[page + 1] : first;
	int unmatched = first;

	for (const HeapTupleData *tuple = view->tuples; tuple < view->tuples + view->count; tuple++)
	{
		int row = first + ItemPointerGetOffsetNumber(&tuple->t_self) - FirstOffsetNumber;

		if (row < end && dql_test_bit(pages->held, row) &&
			TransactionIdPrecedes(HeapTupleHeaderGetRawXmin(tuple->t_data), horizon))
		{
			note_gone(pages, unmatched, row, changes);
			unmatched = row + 1;
			continue;
		}
		*dql_push(changes->arena, &changes->added) = tuple->t_self;
		changes->needless_added +=
			TransactionIdPrecedes(HeapTupleHeaderGetXmin(tuple->t_data), GetActiveSnapshot()->xmin);
	}
	note_gone(pages, unmatched, end, changes);
}

static void
check_page(Relation table, const DqlPages *pages, BlockNumber page, bool by_lsn,
		   DqlChanges *changes)
{
	DqlPageView view;

	if (page >= changes->present)
	{
		note_gone(pages, pages->first_rows[page], pages->first_rows[page + 1], changes);
		changes->needless_lines += pages->first_rows[page + 1] - pages->first_rows[page];
		return;
	}
	lock_page(table, page, NULL, &view);
	if (!by_lsn || page >= pages->count || XLogRecPtrIsInvalid(view.lsn) ||
		view.lsn != pages->lsns[page])
	{
		view_tuples(table, page, &view);
		compare_tuples(pages, page, &view, changes);
		changes->needless_lines += by_lsn && view.settled ? view.lines : 0;
	}
	UnlockReleaseBuffer(view.buffer);
}

void
dql_find_changes(Relation table, DqlPages *pages, LWLock *lock, DqlChanges *changes)
{
	bool by_lsn = FullTransactionIdFollowsOrEquals(dql_snapshot_horizon(), pages->horizon);

	for (int i = 0; i < changes->doubtful.count; i++)
	{
		BlockNumber page = changes->doubtful.items[i];
		int64 before = (int64) changes->gone.count + changes->added.count;

		check_page(table, pages, page, by_lsn, changes);
		if (page < pages->count && (int64) changes->gone.count + changes->added.count > before)
			changes->map[page / PAGES_PER_BYTE] &= ~all_visible_bit(page);
	}

	/*
	 * The map was read before the pages.  A bit that a later reader finds still set,
	 * under the same LSN, was therefore set all the while that its page was compared.
	 */
	if (changes->map_moved)
	{
		LWLockAcquire(lock, LW_EXCLUSIVE);
		memcpy(pages->map_lsns, changes->map_lsns,
			   dql_map_pages(pages->count) * sizeof(XLogRecPtr));
		memcpy(pages->proven, changes->map, dql_map_bytes(pages->count));
		LWLockRelease(lock);
	}
}
