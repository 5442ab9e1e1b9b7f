/*
 * rows.h
 *	  The rows of a body: selecting, grouping, ordering and limiting them.
 */
#ifndef DQL_DECL_ROWS_H
#define DQL_DECL_ROWS_H

#include "dql/lang/decl/bind/scope.h"

/* The rows of a body. */
typedef struct DeclRows
{
	DeclScope *scope;  /* has their relation */
	DeclValue *value;  /* what each row is */
	const char *name;  /* of a result with one column */
	List *order;	   /* DqlSortKey */
	DqlExpr *disputed; /* when a row is both; NULL for never */
	bool distinct;	   /* no two have the same value */
} DeclRows;

/* What a result type asks of a body. */
typedef struct DeclWanted
{
	bool tagged;			 /* rows that are both are kept, with a tag */
	bool as_set;			 /* rows may repeat more often than they would */
	bool set;				 /* repeated rows are dropped */
	bool map;				 /* each row is a key and its value */
	const DeclType *element; /* a projected collection of these is taken as the rows */
} DeclWanted;

/* body.c */
extern DeclRows dql_decl_body(const DeclEnv *env, const DeclBody *body, DeclWanted wanted);

/* setop.c */
extern DqlRel *dql_decl_project_rows(const DeclRows *rows, DeclValue **model, bool tagged);
extern DeclRows dql_decl_set_operation(const DeclEnv *env, const DeclBody *body, DeclWanted wanted);

/* rows.c */
extern DeclValue *dql_decl_key_value(DeclScope *scope, const DqlAst *node);
extern void dql_decl_order(DeclRows *rows, const List *order);
extern void dql_decl_group(DeclRows *rows, const List *keys, DqlExpr *having, DqlPos pos);
extern bool dql_decl_covers(DeclScope *scope, DeclValue *value, const List *values);
extern List *dql_decl_local_values(const DeclScope *scope);
extern DqlExpr *dql_decl_at_most_one(List *partition, const char *what, DqlPos pos);
extern void dql_decl_compute_windows(DeclRows *rows);
extern void dql_decl_distinct(DeclRows *rows);
extern void dql_decl_limit(DeclRows *rows, const DeclBody *body);
extern DqlRel *dql_decl_ordered_rel(const DeclRows *rows);

#endif
