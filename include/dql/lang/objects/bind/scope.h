/*
 * scope.h
 *	  A block that is being bound: its source, its items and its clauses so far.
 *
 * Every expression of a block is first bound over the block's ungrouped rows,
 * which gain a join for each path that needs one.  Only then are the filter, the
 * grouping, the order and the limit put on top.
 */
#ifndef DQL_OBJECTS_SCOPE_H
#define DQL_OBJECTS_SCOPE_H

#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"

/* One operation being bound. */
typedef struct ObjContext
{
	DqlCompiler *compiler;
	ObjCatalog *catalog;
	List *named;	 /* ObjResult: the named blocks so far */
	ObjBatch *batch; /* or NULL */
} ObjContext;

/* A value with a name: a source's column, a definition, a group key or a result's item. */
typedef struct ObjItem
{
	DqlName name;
	DqlExpr *expr;
	const DqlProperty *property; /* if it is just that column of the source's table */
	const ObjField *field;		 /* and the schema has it */
	List *parts;				 /* a join's items */
} ObjItem;

/* The rows that a block or a relation starts from. */
typedef struct ObjSource
{
	const char *name; /* as the text has it, for messages */
	ObjTarget target;
	DqlRel *scan;	 /* of a table, a named block or another notation's rule */
	List *columns;	 /* ObjItem */
	int shown;		 /* how many of them a star gives */
	List *deleted;	 /* DqlProperty: a row exists only while these are null */
	bool hides;		 /* soft bindings hide the rows related to these */
	bool optional;	 /* an outer join may leave it without a row */
	List *relations; /* those found so far */
} ObjSource;

/* A to-one relation that has been joined to a block's rows. */
typedef struct ObjStep
{
	const ObjRelation *relation;
	List *link; /* DqlExpr: the near side of the join */
	ObjSource *to;
} ObjStep;

typedef struct ObjScope
{
	ObjContext *context;
	struct ObjScope *outer; /* of the block around a subquery or a relation */
	const char *alias;		/* or NULL */
	ObjSource *source;		/* NULL in an insert */
	DqlRel *rel;			/* the source's scan, and what has been joined to it */
	bool fixed;				/* rel is being written, so paths become subqueries */

	List *steps;	   /* ObjStep */
	List *joins;	   /* ObjItem */
	List *definitions; /* ObjItem: those so far, joins included */
	List *pending;	   /* ObjClause: while a join is bound, the other definitions before it */
	List *conditions;  /* DqlExpr, or NULL */
	List *having;	   /* DqlExpr: the conditions on aggregates */
	bool read_within;  /* an inner block reads one of the definitions */
	bool grouped;
	List *keys;	  /* ObjItem */
	List *order;  /* DqlSortKey */
	DqlName lock; /* "lock", or the word after it; its text is NULL if there is none */

	/* While an expression is bound: */
	bool strict; /* only a schema's fields may be named */
	bool in_aggregate;
	bool in_call; /* or in an operand of one of PostgreSQL's operators */
} ObjScope;

/* A bound block. */
typedef struct ObjResult
{
	const ObjSource *source;
	DqlRel *rel;
	List *items; /* in step with rel's columns; their exprs mean nothing outside it */
	DqlCte *cte; /* of a named block */
} ObjResult;

/* source.c */
extern ObjItem *dql_obj_item(DqlName name, DqlExpr *expr);
extern ObjItem *dql_obj_mention(const ObjItem *item, DqlPos pos);		 /* a copy, placed there */
extern ObjItem *dql_obj_item_named(const List *items, const char *name); /* exactly; or NULL */
extern ObjItem *dql_obj_find_item(const List *items, DqlName name);		 /* by the name rule */
extern ObjItem *dql_obj_property_item(const ObjSource *source, const DqlProperty *property);

/* A computed, a multi member or a function of the row; NULL if there is none. */
extern ObjItem *dql_obj_find_member(ObjSource *source, DqlName name);
extern List *dql_obj_columns(const List *items);
extern List *dql_obj_result_items(const ObjResult *result, const DqlRel *rel);
extern ObjResult *dql_obj_named_block(const ObjContext *context, const char *name);

extern ObjSource *dql_obj_open_source(ObjContext *context, const ObjBlock *block);
extern DqlExpr *dql_obj_not_deleted(const ObjSource *source); /* NULL if all rows exist */
extern ObjRelation *dql_obj_relation(ObjContext *context, ObjSource *source, DqlName name);
extern List *dql_obj_link(const ObjSource *from, const ObjRelation *relation, DqlPos pos);
extern List *dql_obj_key_order(const ObjSource *source);

/* A scope over the rows related to from's, with the condition that relates them. */
extern ObjScope dql_obj_open_relation(ObjScope *outer, const ObjSource *from,
									  const ObjRelation *relation, DqlPos pos);

#endif
