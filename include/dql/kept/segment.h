/*
 * segment.h
 *	  Dynamic shared memory that a connection keeps mapped between statements.
 */
#ifndef DQL_KEPT_SEGMENT_H
#define DQL_KEPT_SEGMENT_H

#include "storage/dsm.h"

typedef struct DqlSegment DqlSegment;

typedef struct DqlSegmentId
{
	dsm_handle handle;
	uint64 token; /* random, since a handle may be used again */
} DqlSegmentId;

/* NULL if the server has too many segments.  It is gone once closed, unless it was pinned. */
extern DqlSegment *dql_create_segment(Size bytes);
extern DqlSegmentId dql_pin_segment(DqlSegment *segment);

/* The caller sees to it that nobody destroys a segment that is open. */
extern DqlSegment *dql_open_segment(DqlSegmentId id);
extern char *dql_segment_memory(const DqlSegment *segment);
extern void dql_close_segment(DqlSegment *segment);
extern void dql_destroy_segment(DqlSegmentId id);

#endif
