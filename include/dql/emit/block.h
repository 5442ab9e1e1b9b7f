/*
 * block.h
 *	  Writing the body of a PL/pgSQL function, a statement at a time.
 */
#ifndef DQL_BLOCK_H
#define DQL_BLOCK_H

#include "dql/ir/rel.h"

/* Start with a zeroed one. */
typedef struct DqlBlock
{
	List *variables; /* DqlExpr */
	List *lines;
	int depth; /* of the IFs and loops that are open */
} DqlBlock;

extern DqlExpr *dql_block_variable(DqlBlock *block, Oid type);

/* target is a variable, or a field of NEW. */
extern void dql_block_assign(DqlBlock *block, const DqlExpr *target, DqlExpr *value);

/* Makes the variable null at an earlier place, which list_length(block->lines) then gave. */
extern void dql_block_reset(DqlBlock *block, int place, const DqlExpr *variable);

/* A write, or a query for its effects.  into is NULL, or gets the one column of its one row. */
extern void dql_block_run(DqlBlock *block, DqlRel *rel, const DqlExpr *into);

/* Each of these two lasts until dql_block_end_if or dql_block_end_loop. */
extern void dql_block_if(DqlBlock *block, DqlExpr *condition);
extern void dql_block_loop(DqlBlock *block, const DqlExpr *variable, DqlRel *rows);
extern void dql_block_end_if(DqlBlock *block);
extern void dql_block_end_loop(DqlBlock *block);

/* These return the whole body.  result may be NULL, as an AFTER trigger's is. */
extern char *dql_block_return(DqlBlock *block, DqlExpr *result);
extern char *dql_block_return_rows(DqlBlock *block, DqlRel *rows);

#endif
