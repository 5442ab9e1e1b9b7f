/*
 * rows.c
 *	  The rows that a graph step returns.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "dql/graph/rows.h"

static bool
has_path_columns(const DqlPathRows *rows, TupleDesc desc)
{
	if (TupleDescAttr(desc, rows->width)->atttypid != INT4OID)
		return false;
	for (int i = rows->width; i < desc->natts - 1; i++)
		if (TupleDescAttr(desc, i + 1)->atttypid != get_array_type(rows->edge_types[i]))
			return false;
	return true;
}

DqlPathRows *
dql_path_rows_create(TupleDesc desc, bool paths, bool backward)
{
	DqlPathRows *rows = palloc0(sizeof(DqlPathRows));
	int width = paths ? (desc->natts - 1) / 2 : desc->natts;

	rows->width = width;
	rows->paths = paths;
	rows->labelled = paths && desc->natts == 2 * width + 2;
	rows->backward = backward;
	rows->edge_types = palloc((2 * width + 1) * sizeof(Oid));
	for (int i = 0; i < 2 * width; i++)
		rows->edge_types[i] = TupleDescAttr(desc, i % width)->atttypid;
	if (rows->labelled)
		rows->edge_types[desc->natts - 2] =
			get_element_type(TupleDescAttr(desc, desc->natts - 1)->atttypid);
	if (width < 1 || (paths && !has_path_columns(rows, desc)))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("invalid column list for a graph step"),
				errhint("List the key's columns.  For paths, add an integer, an array for each of "
						"them, and optionally an array for the edges."));

	rows->values = palloc(desc->natts * sizeof(Datum));
	rows->nulls = palloc0(desc->natts * sizeof(bool));
	rows->scratch = AllocSetContextCreate(CurrentMemoryContext, "dql path", ALLOCSET_DEFAULT_SIZES);
	return rows;
}

/* An array of the values that a column of the edge queries has along a path. */
static Datum
make_array(const DqlPathRows *rows, int column, Datum *elements, bool *nulls, int count)
{
	Form_pg_attribute type = TupleDescAttr(rows->graph->source.scan->row, column);
	int lower_bound = 1;

	return PointerGetDatum(construct_md_array(elements, nulls, 1, &count, &lower_bound,
											  type->atttypid, type->attlen, type->attbyval,
											  type->attalign));
}

static void
fill_path_columns(DqlPathRows *rows, DqlPath path)
{
	Datum *elements = palloc_extended((path.length + (Size) 1) * sizeof(Datum), MCXT_ALLOC_HUGE);
	bool *nulls = palloc_extended(path.length + (Size) 1, MCXT_ALLOC_HUGE);
	Datum *out = rows->values + rows->width;

	*out++ = Int32GetDatum(path.length);
	for (int column = 0; column < rows->width; column++)
	{
		for (int i = 0; i <= path.length; i++)
			elements[rows->backward ? path.length - i : i] =
				dql_keys_get(rows->graph->keys, path.hops[i].node)[column];
		*out++ = make_array(rows, column, elements, NULL, path.length + 1);
	}
	if (!rows->labelled)
		return;
	for (int i = 1; i <= path.length; i++)
	{
		NullableDatum label = rows->graph->labels.items[path.hops[i].edge];
		int place = rows->backward ? path.length - i : i - 1;

		elements[place] = label.value;
		nulls[place] = label.isnull;
	}
	*out = make_array(rows, 2 * rows->width, elements, nulls, path.length);
}

void
dql_path_rows_put(DqlNode end, DqlPath path, void *arg)
{
	DqlPathRows *rows = arg;

	memcpy(rows->values, dql_keys_get(rows->graph->keys, end), rows->width * sizeof(Datum));
	if (rows->paths)
	{
		MemoryContext caller = MemoryContextSwitchTo(rows->scratch);

		MemoryContextReset(rows->scratch);
		fill_path_columns(rows, path);
		MemoryContextSwitchTo(caller);
	}
	tuplestore_putvalues(rows->store, rows->desc, rows->values, rows->nulls);
}
