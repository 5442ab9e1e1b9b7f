/*
 * scope.h
 *	  What the parts of the objects lowering share.
 *
 * Every expression of a block is first lowered over the block's ungrouped rows,
 * which gain a join for each path that needs one.  Only then are the filter, the
 * grouping, the order and the limit put on top.
 */
#ifndef DQL_OBJECTS_SCOPE_H
#define DQL_OBJECTS_SCOPE_H

#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/sema/binder.h"

/* One operation being lowered. */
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
	const char *name;
	ObjTarget target;
	DqlRel *scan;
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
	struct ObjScope *outer;
	const char *alias;
	ObjSource *source; /* NULL in an insert */
	DqlRel *rel;
	bool fixed; /* rel is being written, so paths become subqueries */

	List *steps;
	List *joins;	   /* ObjItem */
	List *definitions; /* ObjItem: those so far, joins included */
	List *pending;	   /* ObjClause: while a join is lowered, the other definitions before it */
	List *conditions;  /* DqlExpr, or NULL */
	List *having;
	bool lends; /* an inner block reads one of the definitions */
	bool grouped;
	List *keys;	  /* ObjItem */
	List *order;  /* DqlSortKey */
	DqlName lock; /* "lock", or the word after it; its text is NULL if there is none */

	/* While an expression is lowered: */
	bool strict;
	bool in_aggregate;
	bool in_call; /* or in an operand of one of PostgreSQL's operators */
} ObjScope;

/* A lowered block. */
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

/* names.c */

/* The scope whose rows the first name of a dotted path stands for, or NULL. */
extern ObjScope *dql_obj_find_scope(ObjScope *scope, const char *name);

/* NULL if there is none.  A qualified name prefers a column to a definition. */
extern ObjItem *dql_obj_find_name(ObjScope *scope, DqlName name, bool qualified);
extern ObjItem *dql_obj_get_part(const ObjItem *join, const List *path, int step);
extern ObjRelation *dql_obj_get_relation(const ObjScope *scope, ObjSource *source, DqlName name,
										 const DqlAst *path);
extern ObjStep *dql_obj_find_step(const ObjScope *scope, const ObjRelation *relation);
extern const ObjItem *dql_obj_find_outer_join(const ObjScope *scope, DqlName name);
extern List *dql_obj_path_names(const DqlAst *path); /* DqlName; NIL if it is no path */
extern ObjItem *dql_obj_lower_path(ObjScope *scope, const DqlAst *path);
extern void dql_obj_report_name(const ObjScope *scope, const ObjSource *source, DqlName name,
								const DqlAst *path) pg_attribute_noreturn();

/* expr.c: type is for an expression that has none of its own, and may be InvalidOid. */
extern const DqlBinder dql_obj_meanings; /* for what needs no scope */
extern DqlExpr *dql_obj_lower_expr(ObjScope *scope, const DqlAst *expr, Oid type);
extern DqlExpr *dql_obj_lower_value(const ObjScope *scope, const DqlAst *value);
extern bool dql_obj_aggregates(const DqlAst *expr); /* short of its subqueries */

/* arithmetic.c: operands are expr's, lowered. */
extern bool dql_obj_is_arithmetic(const DqlAst *expr);
extern DqlExpr *dql_obj_arithmetic(const ObjScope *scope, const DqlAst *expr, const List *operands);

/* block.c */
extern ObjScope dql_obj_open_block(ObjContext *context, ObjScope *outer, const ObjBlock *block);
extern void dql_obj_lower_clauses(ObjScope *scope, const ObjBlock *block);
extern DqlRel *dql_obj_filtered(const ObjScope *scope); /* and locked */
extern DqlRel *dql_obj_limited(ObjScope *scope, const ObjBlock *block, DqlRel *rel);
extern DqlRel *dql_obj_first_row(DqlRel *rel);
extern DqlRel *dql_obj_count(DqlRel *rel, DqlPos pos);
extern DqlExpr *dql_obj_lower_scalar(ObjScope *outer, const ObjBlock *block);
extern DqlRel *dql_obj_lower_query(ObjContext *context, const ObjOperation *query);

/* The rows of the subquery or named block after "in"; NULL for any other expression. */
extern DqlRel *dql_obj_lower_set(ObjScope *outer, const DqlAst *set);

/* scalar.c */

/* A term of a WHERE, as an EXISTS if it compares one related row's value. */
extern DqlExpr *dql_obj_as_semijoin(DqlExpr *term);

/* Joins the subqueries that the block would otherwise run more than once for a row. */
extern void dql_obj_share_scalars(ObjScope *scope, const List *items);

/* group.c */

/* Afterwards the items and the scope's order read the groups instead of the rows. */
extern DqlRel *dql_obj_group(ObjScope *scope, DqlRel *rows, List *items);
extern bool dql_obj_are_grouped(const ObjScope *scope, const List *columns);

/* project.c: with bare, a path through to-one relations is its value rather than an object. */
extern List *dql_obj_project(ObjScope *scope, const ObjBlock *block, bool bare);
extern DqlExpr *dql_obj_object(const List *items, DqlPos pos);

/* write.c */
extern DqlRel *dql_obj_lower_write(ObjContext *context, const ObjOperation *write);

#endif
