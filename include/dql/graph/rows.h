/*
 * rows.h
 *	  The rows that a graph step returns.
 *
 * A row is the key that was reached.  With paths there follow the length, an
 * array of the nodes for each column of the key, perhaps an array of the edges'
 * labels, and for cheapest paths the cost.
 */
#ifndef DQL_GRAPH_ROWS_H
#define DQL_GRAPH_ROWS_H

#include "dql/graph/search.h"

typedef struct DqlPathRows
{
	int width;				 /* of a key */
	bool paths;				 /* are there more columns than the key's? */
	bool labelled;			 /* is there an array of labels? */
	bool costed;			 /* and a cost? */
	bool backward;			 /* do searches start where paths end? */
	bool traced;			 /* is any array read? */
	const Bitmapset *unread; /* columns, from 0, that may be left null */
	Oid *edge_types;		 /* the columns that the edge queries must have */
	MemoryContext scratch;	 /* holds the last row's arrays */
} DqlPathRows;

/* Raises an error if the columns are not as above. */
extern DqlPathRows *dql_path_rows_create(TupleDesc desc, const Bitmapset *unread,
										 DqlPathChoice choice, bool backward);

/* The row of the search's answer, valid until the next. */
extern void dql_path_row(const DqlPathRows *rows, const DqlSearch *search, Datum *values,
						 bool *nulls);

#endif
