/*
 * rows.c
 *	  The rows that a graph step returns.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "dql/graph/rows.h"

/* lists counts the columns up to the last array. */
static bool
has_path_columns(const DqlPathRows *rows, TupleDesc desc, int lists)
{
	if (TupleDescAttr(desc, rows->width)->atttypid != INT4OID)
		return false;
	for (int i = rows->width; i < lists - 1; i++)
		if (TupleDescAttr(desc, i + 1)->atttypid != get_array_type(rows->edge_types[i]))
			return false;
	return true;
}

DqlPathRows *
dql_path_rows_create(TupleDesc desc, const Bitmapset *unread, DqlPathChoice choice, bool backward)
{
	DqlPathRows *rows = palloc(sizeof(DqlPathRows));
	bool paths = dql_lists_paths(choice);
	int lists = desc->natts - (choice == DQL_PATHS_CHEAPEST ? 1 : 0);
	int width = paths ? (lists - 1) / 2 : lists;

	*rows = (DqlPathRows){.width = width,
						  .paths = paths,
						  .labelled = paths && lists == 2 * width + 2,
						  .costed = lists < desc->natts,
						  .backward = backward,
						  .unread = unread,
						  .edge_types = palloc((2 * width + DQL_MAX_EXTRAS) * sizeof(Oid))};
	for (int i = 0; i < 2 * width; i++)
		rows->edge_types[i] = TupleDescAttr(desc, i % width)->atttypid;
	if (rows->labelled)
		rows->edge_types[lists - 2] = get_element_type(TupleDescAttr(desc, lists - 1)->atttypid);
	if (width < 1 || (paths && !has_path_columns(rows, desc, lists)))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("invalid column list for a graph step"),
				errhint("List the key's columns.  For paths, add an integer, an array for each of "
						"them, optionally an array for the edges, and any cost."));
	if (rows->costed)
		rows->edge_types[lists - 1] = TupleDescAttr(desc, lists)->atttypid;

	for (int i = width + 1; i < lists; i++)
		rows->traced |= !bms_is_member(i, unread);
	rows->scratch = AllocSetContextCreate(CurrentMemoryContext, "dql path", ALLOCSET_DEFAULT_SIZES);
	return rows;
}

/* The values that a column of the edge queries has along the answer: a far key's, or the label. */
static Datum
list_column(const DqlPathRows *rows, const DqlSearch *search, int column)
{
	const DqlGraph *graph = search->graph;
	Form_pg_attribute type = TupleDescAttr(graph->source.scan->row, column);
	DqlPath path = search->answer.path;
	bool of_edges = column == 2 * rows->width;
	int count = of_edges ? path.length : path.length + 1;
	Datum *elements = palloc_extended(count * sizeof(Datum), MCXT_ALLOC_HUGE);
	bool *nulls = palloc_extended(count, MCXT_ALLOC_HUGE);
	int lower_bound = 1;

	for (int i = 0; i < count; i++)
	{
		int place = rows->backward ? count - 1 - i : i;
		NullableDatum element = {0};

		if (of_edges)
			element = dql_edge_label(graph, path.hops[i + 1].edge);
		else
			element.value = dql_keys_get(graph->keys, path.hops[i].node)[column - rows->width];
		elements[place] = element.value;
		nulls[place] = element.isnull;
	}
	return PointerGetDatum(construct_md_array(elements, nulls, 1, &count, &lower_bound,
											  type->atttypid, type->attlen, type->attbyval,
											  type->attalign));
}

static void
fill_path_columns(const DqlPathRows *rows, const DqlSearch *search, Datum *values, bool *nulls)
{
	MemoryContext caller = MemoryContextSwitchTo(rows->scratch);
	int lists = 2 * rows->width + (rows->labelled ? 2 : 1);

	MemoryContextReset(rows->scratch);
	values[rows->width] = Int32GetDatum(search->answer.path.length);
	nulls[rows->width] = false;
	for (int i = rows->width + 1; i < lists; i++)
	{
		nulls[i] = bms_is_member(i, rows->unread);
		values[i] = nulls[i] ? (Datum) 0 : list_column(rows, search, i - 1);
	}
	if (rows->costed)
	{
		values[lists] = search->answer.cost;
		nulls[lists] = false;
	}
	MemoryContextSwitchTo(caller);
}

void
dql_path_row(const DqlPathRows *rows, const DqlSearch *search, Datum *values, bool *nulls)
{
	const Datum *key = dql_keys_get(search->graph->keys, search->answer.end);

	for (int i = 0; i < rows->width; i++)
	{
		values[i] = key[i];
		nulls[i] = false;
	}
	if (rows->paths)
		fill_path_columns(rows, search, values, nulls);
}
