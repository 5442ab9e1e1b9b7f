/*
 * new_row.c
 *	  Telling the rows that this transaction has inserted from those that it has updated.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/tuptable.h"
#include "fmgr.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

PG_FUNCTION_INFO_V1(dql_is_new_row);

/* It needs no rights, since it tells only of what the caller's own transaction did. */
Datum
dql_is_new_row(PG_FUNCTION_ARGS)
{
	Relation table = table_open(PG_GETARG_OID(0), AccessShareLock);
	ItemPointer place = (ItemPointer) PG_GETARG_POINTER(1);
	bool is_new = false;

	if (table->rd_rel->relkind == RELKIND_RELATION &&
		table->rd_tableam == GetHeapamTableAmRoutine() && !RELATION_IS_OTHER_TEMP(table) &&
		ItemPointerIsValid(place) &&
		ItemPointerGetBlockNumber(place) < RelationGetNumberOfBlocks(table))
	{
		TupleTableSlot *slot = table_slot_create(table, NULL);

		if (table_tuple_fetch_row_version(table, place, SnapshotAny, slot))
		{
			HeapTupleHeader row = ExecFetchSlotHeapTuple(slot, false, NULL)->t_data;

			is_new = !(row->t_infomask & HEAP_UPDATED) &&
					 TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(row));
		}
		ExecDropSingleTupleTableSlot(slot);
	}
	table_close(table, AccessShareLock);
	PG_RETURN_BOOL(is_new);
}
