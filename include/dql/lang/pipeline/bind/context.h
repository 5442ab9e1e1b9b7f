/*
 * context.h
 *	  Where a piece of text is being bound: its statement, its definition and its row.
 */
#ifndef DQL_PIPELINE_CONTEXT_H
#define DQL_PIPELINE_CONTEXT_H

#include "utils/hsearch.h"

#include "dql/lang/pipeline/bind/scope.h"
#include "dql/model/holder.h"
#include "dql/runtime/compile.h"
#include "dql/sema/coerce.h"

typedef struct PlEnv PlEnv;
typedef struct PlTable PlTable;

/* What a parameter or a binding stands for. */
typedef struct PlSymbol
{
	const void *declaration; /* a PlParam or a PlDefinition */
	const struct PlSymbol *next;
	DqlExpr *value;
	int depth;			  /* at which the value was lowered */
	const DqlAst *syntax; /* a path or a mapper */
	const PlEnv *env;	  /* of that mapper, or of a function binding */
	PlTable *table;
} PlSymbol;

/* The state of lowering one statement, or one definition that is being stored. */
typedef struct PlLowering
{
	DqlCompiler *c;
	const PlStatement *statement; /* NULL if no local definition is in scope */
	List *spaces;				  /* PlSpace */
	List *enlisted;

	const PlStatement *pending; /* a group to take as stored already, */
	const char *pending_space;	/* in this namespace or, given NULL, the current schema */

	/* The schemas of what is being replaced, which an older rule may have had on its path. */
	List *last_resort;

	bool storing;  /* so a view is named, never inlined */
	List *inlined; /* DqlCte */

	HTAB *known;	   /* PlKnown */
	List *loaded;	   /* the stored definitions that have been parsed */
	PlTable *building; /* the innermost */
	List *forks;
} PlLowering;

/* A definition, and where it was found. */
typedef struct PlFound
{
	const PlDefinition *definition;
	Oid schema;				 /* InvalidOid if it is local */
	const DqlHolder *holder; /* NULL unless it is stored */
	const DqlTable *table;
} PlFound;

typedef struct PlKnown
{
	const PlDefinition *definition;
	PlTable *table; /* of a local rule */
	bool visiting;
	bool visited;
	bool stale; /* it is being replaced, or uses something that is */
} PlKnown;

/* The statement, or one use of a definition. */
typedef struct PlContext
{
	PlLowering *lowering;
	const struct PlContext *caller;
	const PlDefinition *definition;
	PlTable *table;		  /* that the definition is building */
	Oid schema;			  /* of a stored definition, which sees no parameters and nothing local */
	const DqlTable *view; /* that the stored rule being expanded has become, or NULL */
	DqlGates gates;
	bool quiet; /* its assertions have been evaluated already */
	int site;	/* where the statement uses it, or -1 */
} PlContext;

struct PlEnv
{
	DqlBinder binder; /* first, for its hook */
	PlContext *context;
	const PlSymbol *symbols;
	const PlRow *row;
	const PlRef *under;
	PlSymbol placeholder;
	int depth;		   /* how many subqueries are around this point */
	List *joined;	   /* PlJoined: an "=" between two of these is in join position */
	bool joining;	   /* this is a filter, or lies under one with only and, or and ! between */
	bool across_union; /* a.* = b.* may stand here */
};

extern PlEnv *dql_pl_begin(DqlCompiler *c, const PlStatement *statement);
extern PlEnv *dql_pl_enter(const PlEnv *env, PlFound found, DqlPos pos);
extern PlEnv *dql_pl_look_from(const PlEnv *env, PlFound found);
extern PlKnown *dql_pl_known(PlLowering *lowering, const PlDefinition *definition);
extern PlEnv *dql_pl_over(const PlEnv *env, List *fields);
extern const PlSymbol *dql_pl_symbol(const PlEnv *env, const void *declaration);
extern void dql_pl_declare(PlEnv *env, const void *declaration, PlSymbol symbol);

#endif
