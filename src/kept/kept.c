/*
 * kept.c
 *	  Opening a copy, and building one when the work wasted without it would have paid for it.
 */
#include "postgres.h"

#include "access/table.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "dql/compat.h"
#include "dql/kept/kept.h"
#include "dql/kept/registry.h"
#include "dql/settings.h"

/* In units of cpu_tuple_cost: for a page's LSN, a tuple's visibility, and fetching one by TID. */
#define PAGE_COST 10.0
#define LINE_COST 0.5
#define FETCH_COST 4.0

/* Transaction ids are compared modulo 2^32. */
#define MAX_AGE (UINT64CONST(1) << 30)

/* Of a builder's own memory.  Below this no count can overflow. */
#define MAX_BUILD_BYTES ((Size) 1900 * 1024 * 1024)
#define MAX_ROWS (PG_INT32_MAX / 2)

/* At the start of a copy's memory.  Its signature follows. */
typedef struct Header
{
	Oid file; /* the table's, which TRUNCATE, CLUSTER and other rewrites replace */
	Oid tablespace;
	FullTransactionId horizon;
	BlockNumber pages;
	int rows;
	int held; /* of the rows */
} Header;

/* An attempt to open a copy. */
typedef struct Opening
{
	const DqlKeptRequest *request;
	const char *signature; /* of the query and the variant */
	Relation table;
	DqlClaim *claim;
	DqlKept *kept;
} Opening;

/* DqlPages, while they are being read. */
typedef struct Survey
{
	Header header;
	DQL_VECTOR(int32) first_rows;
	DQL_VECTOR(uint8) held;
	DQL_VECTOR(XLogRecPtr) lsns;
} Survey;

/* Find the parts of a copy in its memory.  Returns the size of all but the shape's. */
static Size
locate(const Header *header, const char *signature, char *memory, DqlKept *kept)
{
	DqlPages *pages = &kept->pages;
	Size used = MAXALIGN(sizeof(Header) + strlen(signature) + 1);

	pages->horizon = header->horizon;
	pages->count = header->pages;
	pages->first_rows = dql_carve(memory, &used, (header->pages + (Size) 1) * sizeof(int32));
	pages->held = dql_carve(memory, &used, header->rows / BITS_PER_BYTE + 1);
	pages->lsns = dql_carve(memory, &used, header->pages * sizeof(XLogRecPtr));
	pages->map_lsns = dql_carve(memory, &used, dql_map_pages(header->pages) * sizeof(XLogRecPtr));
	pages->proven = dql_carve(memory, &used, dql_map_bytes(header->pages));
	kept->memory = dql_carve(memory, &used, 0);
	return used;
}

static void
add_page(const Opening *opening, DqlPageView *view, Survey *survey, DqlKeptBuild *build)
{
	int first = survey->header.rows;

	*dql_push(build->arena, &survey->lsns) = view->settled ? view->lsn : InvalidXLogRecPtr;
	survey->header.rows += view->lines;
	*dql_push(build->arena, &survey->first_rows) = survey->header.rows;
	dql_cover(build->arena, &survey->held, survey->header.rows / BITS_PER_BYTE + 1);
	for (HeapTuple tuple = view->tuples; tuple < view->tuples + view->count; tuple++)
	{
		if (!TransactionIdPrecedes(HeapTupleHeaderGetXmin(tuple->t_data),
								   GetActiveSnapshot()->xmin))
			continue;
		build->row = first + ItemPointerGetOffsetNumber(&tuple->t_self) - FirstOffsetNumber;
		dql_set_bit(survey->held.items, build->row);
		survey->header.held++;
		dql_pass_row(opening->request->query, tuple, opening->request->shape->add, build);
	}
}

/* False if the copy proves too large. */
static bool
read_table(const Opening *opening, Survey *survey, DqlKeptBuild *build)
{
	Size limit = Min((Size) dql_keep_mem * 1024 * 2, MAX_BUILD_BYTES);
	BufferAccessStrategy strategy =
		survey->header.pages > NBuffers / 4 ? GetAccessStrategy(BAS_BULKREAD) : NULL;
	DqlPageView *view = palloc(sizeof(DqlPageView));
	bool fits = true;

	dql_cover(build->arena, &survey->first_rows, 1);
	dql_cover(build->arena, &survey->held, 1);
	dql_begin_rows(opening->request->query, opening->table);
	for (BlockNumber page = 0; fits && page < survey->header.pages; page++)
	{
		dql_view_page(opening->table, page, strategy, view);
		add_page(opening, view, survey, build);
		ReleaseBuffer(view->buffer);
		fits = survey->header.rows < MAX_ROWS &&
			   MemoryContextMemAllocated(build->arena->context, true) <= limit;
	}
	dql_end_rows(opening->request->query);
	build->row = survey->header.rows;
	return fits;
}

static void
write_survey(const Opening *opening, const Survey *survey, char *memory)
{
	DqlPages *pages = &opening->kept->pages;

	memset(memory, 0, locate(&survey->header, opening->signature, memory, opening->kept));
	memcpy(memory, &survey->header, sizeof(Header));
	memcpy(memory + sizeof(Header), opening->signature, strlen(opening->signature) + 1);
	memcpy(pages->first_rows, survey->first_rows.items, survey->first_rows.count * sizeof(int32));
	memcpy(pages->held, survey->held.items, survey->held.count);
	for (int i = 0; i < survey->lsns.count; i++)
		pages->lsns[i] = survey->lsns.items[i];
}

/* A copy that finds no shared memory still serves this statement, if it is within the cap. */
static bool
build_copy(Opening *opening)
{
	const DqlKeptShape *shape = opening->request->shape;
	DqlKeptBuild build = {dql_arena_create_unlimited(CurrentMemoryContext), opening->request->arg};
	Survey survey = {.header = {.file = dql_relation_file(opening->table),
								.tablespace = opening->table->rd_rel->reltablespace,
								.horizon = dql_snapshot_horizon(),
								.pages = RelationGetNumberOfBlocks(opening->table)}};
	char *shared = NULL;
	char *memory = NULL;

	shape->begin(&build);
	if (read_table(opening, &survey, &build))
	{
		Size bytes =
			locate(&survey.header, opening->signature, NULL, opening->kept) + shape->finish(&build);

		shared = dql_reserve_memory(opening->claim, bytes);
		memory = shared ? shared : MemoryContextAllocHuge(CurrentMemoryContext, bytes);
		write_survey(opening, &survey, memory);
		shape->write(&build, opening->kept->memory);
	}
	else
		dql_postpone_building(opening->claim);

	if (shared != NULL)
		dql_publish(opening->claim, survey.header.held);
	else
		opening->claim = NULL;
	dql_arena_destroy(build.arena);
	return memory != NULL;
}

static bool
is_of_this_table(const Opening *opening, const Header *header)
{
	uint64 now = U64FromFullTransactionId(ReadNextFullTransactionId());

	return header != NULL && header->file == dql_relation_file(opening->table) &&
		   header->tablespace == opening->table->rd_rel->reltablespace &&
		   now - U64FromFullTransactionId(header->horizon) < MAX_AGE &&
		   strcmp((const char *) (header + 1), opening->signature) == 0;
}

/* False if that, or then reading the added rows, would take more work than the budget. */
static bool
find_changes(const Opening *opening, double budget)
{
	DqlKept *kept = opening->kept;
	DqlChanges *changes = &kept->changes;

	*changes = (DqlChanges){.arena = dql_arena_create_unlimited(CurrentMemoryContext)};
	dql_find_doubtful(opening->table, &kept->pages, dql_registry_lock(), changes);

	/* After a VACUUM one statement pays for all that follow. */
	if (changes->doubtful.count * PAGE_COST > budget && !changes->map_moved)
		return false;
	dql_find_changes(opening->table, &kept->pages, dql_registry_lock(), changes);
	return changes->added.count * (FETCH_COST + opening->request->shape->row_cost) <= budget;
}

static bool
open_copy(Opening *opening)
{
	const DqlKeptRequest *request = opening->request;
	char *memory = dql_claimed_memory(opening->claim);
	const Header *header = (const Header *) memory;
	double row_cost = request->shape->row_cost;
	double price = request->price;
	double wasted = request->wasted;
	bool usable = false;

	if (is_of_this_table(opening, header))
	{
		const DqlChanges *changes = &opening->kept->changes;

		locate(header, opening->signature, memory, opening->kept);
		usable = find_changes(opening, request->budget);
		price = ((double) header->held - changes->gone.count + changes->added.count) * row_cost +
				header->pages * PAGE_COST;
		wasted = (double) changes->needless_lines * LINE_COST +
				 (double) changes->needless_added * (FETCH_COST + row_cost);
		if (wasted == 0)
			return usable;
	}
	if (!dql_should_build(opening->claim, wasted, price))
		return usable;

	opening->kept->built = true;
	return build_copy(opening) && find_changes(opening, Max(request->budget, price));
}

DqlKept *
dql_open_kept(const DqlKeptRequest *request)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dql kept copy", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Opening opening = {.request = request,
					   .signature = psprintf("%s %s", request->variant, request->query->signature),
					   .table = table_open(request->query->table, AccessShareLock),
					   .kept = palloc0(sizeof(DqlKept))};
	DqlKeptName name = {.database = MyDatabaseId,
						.table = request->query->table,
						.hash = hash_bytes_extended((const unsigned char *) opening.signature,
													(int) strlen(opening.signature), 0)};
	bool opened;

	strlcpy(name.kind, request->shape->name, sizeof(name.kind));
	PredicateLockRelation(opening.table, GetActiveSnapshot());
	opening.kept->query = request->query;
	opening.claim = dql_claim(&name);
	opened = opening.claim != NULL && open_copy(&opening);
	if (opened && opening.claim != NULL)
		dql_count_use(opening.claim);

	table_close(opening.table, NoLock);
	MemoryContextSwitchTo(caller);
	if (!opened)
		MemoryContextDelete(context);
	return opened ? opening.kept : NULL;
}

/* A tuple that the snapshot sees stays at its line pointer, and a pin keeps it in place. */
void
dql_read_added(const DqlKept *kept, DqlRowReceiver receive, void *arg)
{
	Buffer buffer = InvalidBuffer;
	Relation table;

	if (kept->changes.added.count == 0)
		return;
	table = table_open(kept->query->table, NoLock);
	dql_begin_rows(kept->query, table);
	for (int i = 0; i < kept->changes.added.count; i++)
	{
		HeapTupleData tuple = {.t_self = kept->changes.added.items[i],
							   .t_tableOid = kept->query->table};
		ItemId item;

		CHECK_FOR_INTERRUPTS();
		buffer = ReleaseAndReadBuffer(buffer, table, ItemPointerGetBlockNumber(&tuple.t_self));
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		item = PageGetItemId(BufferGetPage(buffer), ItemPointerGetOffsetNumber(&tuple.t_self));
		tuple.t_data = (HeapTupleHeader) PageGetItem(BufferGetPage(buffer), item);
		tuple.t_len = ItemIdGetLength(item);
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		dql_pass_row(kept->query, &tuple, receive, arg);
	}
	ReleaseBuffer(buffer);
	dql_end_rows(kept->query);
	table_close(table, NoLock);
}

ItemPointerData
dql_row_tid(const DqlKept *kept, int row, BlockNumber *page)
{
	const int32 *first_rows = kept->pages.first_rows;
	ItemPointerData tid;

	if (row < first_rows[*page] || row >= first_rows[*page + 1])
	{
		BlockNumber end = kept->pages.count;

		*page = row < first_rows[*page] ? 0 : *page + 1;
		while (row >= first_rows[*page + 1])
		{
			BlockNumber middle = *page + (end - *page) / 2;

			if (row < first_rows[middle])
				end = middle;
			else
				*page = middle;
		}
	}
	ItemPointerSet(&tid, *page, row - first_rows[*page] + FirstOffsetNumber);
	return tid;
}
