/*
 * block.h
 *	  Binding a block's expressions, clauses, groups and projection, and a write.
 */
#ifndef DQL_OBJECTS_BLOCK_H
#define DQL_OBJECTS_BLOCK_H

#include "dql/lang/objects/bind/names.h"
#include "dql/sema/binder.h"

/* expr.c: type is for an expression that has none of its own, and may be InvalidOid. */
extern const DqlBinder dql_obj_meanings; /* for what needs no scope */
extern DqlExpr *dql_obj_bind_expr(ObjScope *scope, const DqlAst *expr, Oid type);
extern DqlExpr *dql_obj_bind_value(const ObjScope *scope, const DqlAst *value);
extern bool dql_obj_aggregates(const DqlAst *expr); /* short of its subqueries */

/* arithmetic.c: operands are expr's, bound. */
extern bool dql_obj_is_arithmetic(const DqlAst *expr);
extern DqlExpr *dql_obj_arithmetic(const ObjScope *scope, const DqlAst *expr, const List *operands);

/* block.c */
extern ObjScope dql_obj_open_block(ObjContext *context, ObjScope *outer, const ObjBlock *block);
extern void dql_obj_bind_clauses(ObjScope *scope, const ObjBlock *block);
extern DqlRel *dql_obj_filtered(const ObjScope *scope); /* and locked */
extern DqlRel *dql_obj_limited(ObjScope *scope, const ObjBlock *block, DqlRel *rel);
extern DqlRel *dql_obj_first_row(DqlRel *rel);
extern DqlRel *dql_obj_count(DqlRel *rel, DqlPos pos);
extern DqlExpr *dql_obj_bind_scalar(ObjScope *outer, const ObjBlock *block);
extern DqlRel *dql_obj_bind_query(ObjContext *context, const ObjOperation *query);

/* The rows of the subquery or named block after "in"; NULL for any other expression. */
extern DqlRel *dql_obj_bind_set(ObjScope *outer, const DqlAst *set, int width);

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
extern DqlRel *dql_obj_bind_write(ObjContext *context, const ObjOperation *write);

#endif
