/*
 * segment.c
 *	  Dynamic shared memory that a connection keeps mapped between statements.
 *
 * Mapping a segment and faulting its pages in takes longer than a small search.
 * But a segment outlives its destruction for as long as anyone maps it, so an idle
 * connection could hold memory beyond the cap.  Mappings therefore stay only where
 * the system can take a segment's pages away from under them.
 */
#include "postgres.h"

#include <sys/mman.h>
#include <unistd.h>

#include "common/pg_prng.h"
#include "lib/ilist.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "dql/kept/segment.h"

/* The server allows five segments for each connection. */
#ifdef MADV_REMOVE
#define IDLE_MAPPINGS 4
#define remove_pages(start, bytes) ((void) madvise(start, bytes, MADV_REMOVE))
#else
#define IDLE_MAPPINGS 0
#define remove_pages(start, bytes) ((void) 0)
#endif

typedef struct Header
{
	uint64 token; /* 0 unless the segment is pinned */
	char memory[FLEXIBLE_ARRAY_MEMBER];
} Header;

struct DqlSegment
{
	dlist_node node; /* in mappings */
	dsm_segment *dsm;
	int opened; /* times, by this connection */
};

/* The latest used comes first. */
static dlist_head mappings = DLIST_STATIC_INIT(mappings);

static Header *
header_of(const DqlSegment *segment)
{
	return dsm_segment_address(segment->dsm);
}

char *
dql_segment_memory(const DqlSegment *segment)
{
	return header_of(segment)->memory;
}

static DqlSegment *
keep_mapping(dsm_segment *dsm)
{
	DqlSegment *segment;

	if (dsm == NULL)
		return NULL;
	segment = MemoryContextAlloc(TopMemoryContext, sizeof(DqlSegment));
	*segment = (DqlSegment){.dsm = dsm, .opened = 1};
	dsm_pin_mapping(dsm);
	dlist_push_head(&mappings, &segment->node);
	return segment;
}

DqlSegment *
dql_create_segment(Size bytes)
{
	DqlSegment *segment =
		keep_mapping(dsm_create(sizeof(Header) + bytes, DSM_CREATE_NULL_IF_MAXSEGMENTS));

	if (segment != NULL)
		header_of(segment)->token = 0;
	return segment;
}

DqlSegmentId
dql_pin_segment(DqlSegment *segment)
{
	dsm_pin_segment(segment->dsm);
	header_of(segment)->token = pg_prng_uint64(&pg_global_prng_state) | 1;
	return (DqlSegmentId){dsm_segment_handle(segment->dsm), header_of(segment)->token};
}

DqlSegment *
dql_open_segment(DqlSegmentId id)
{
	dlist_iter iter;

	dlist_foreach(iter, &mappings)
	{
		DqlSegment *segment = dlist_container(DqlSegment, node, iter.cur);

		if (dsm_segment_handle(segment->dsm) == id.handle)
		{
			segment->opened++;
			dlist_move_head(&mappings, &segment->node);
			return segment;
		}
	}

	/* Only a segment that is being destroyed can be gone, or be another's under its handle. */
	return dsm_find_mapping(id.handle) ? NULL : keep_mapping(dsm_attach(id.handle));
}

void
dql_close_segment(DqlSegment *segment)
{
	dlist_mutable_iter iter;
	int idle = 0;

	segment->opened--;
	dlist_foreach_modify(iter, &mappings)
	{
		DqlSegment *mapping = dlist_container(DqlSegment, node, iter.cur);

		if (mapping->opened == 0 && (header_of(mapping)->token == 0 || ++idle > IDLE_MAPPINGS))
		{
			dlist_delete(&mapping->node);
			dsm_detach(mapping->dsm);
			pfree(mapping);
		}
	}
}

void
dql_destroy_segment(DqlSegmentId id)
{
	uintptr_t page = (uintptr_t) sysconf(_SC_PAGESIZE);
	ResourceOwner owner = CurrentResourceOwner;
	DqlSegment *segment;
	char *memory;
	Size skipped;
	Size bytes;

	/* This may run while a transaction's resources are being released. */
	dsm_unpin_segment(id.handle);
	CurrentResourceOwner = NULL;
	segment = dql_open_segment(id);
	CurrentResourceOwner = owner;
	if (segment == NULL)
		return;
	if (header_of(segment)->token != id.token)
	{
		dlist_delete(&segment->node);
		dsm_detach(segment->dsm);
		pfree(segment);
		return;
	}

	header_of(segment)->token = 0;
	memory = dql_segment_memory(segment);
	skipped = TYPEALIGN(page, memory) - (uintptr_t) memory;
	bytes = dsm_segment_map_length(segment->dsm) - sizeof(Header);
	if (bytes > skipped)
		remove_pages(memory + skipped, TYPEALIGN_DOWN(page, bytes - skipped));
	dql_close_segment(segment);
}
