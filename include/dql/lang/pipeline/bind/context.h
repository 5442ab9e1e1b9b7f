/*
 * context.h
 *	  Where a piece of text is being bound: its statement, its definition and its row.
 */
#ifndef DQL_PIPELINE_CONTEXT_H
#define DQL_PIPELINE_CONTEXT_H

#include "utils/hsearch.h"

#include "dql/lang/pipeline/bind/scope.h"
#include "dql/lang/pipeline/holders.h"
#include "dql/runtime/compile.h"
#include "dql/sema/coerce.h"

typedef struct PlEnv PlEnv;
typedef struct PlTable PlTable;

/* What a parameter or a binding stands for. */
typedef struct PlSymbol
{
	const void *declaration;	 /* a PlParam or a PlDefinition */
	const struct PlSymbol *next; /* the one declared before it */
	DqlExpr *value;				 /* of a scalar parameter */
	int depth;					 /* of subqueries, at which that value was bound */
	const DqlAst *syntax;		 /* a path or a mapper */
	const PlEnv *env;			 /* of that mapper, or of a function binding */
	PlTable *table;				 /* of a binding or a table parameter */
} PlSymbol;

/* The state of lowering one statement, or one definition that is being stored. */
typedef struct PlLowering
{
	DqlCompiler *c;
	const PlStatement *statement; /* NULL if no local definition is in scope */
	List *spaces;				  /* PlSpace: those that are local to the text */
	List *enlisted;				  /* the names of those that are enlisted */

	const PlStatement *pending; /* a group to take as stored already, */
	const char *pending_space;	/* in this namespace or, given NULL, the current schema */

	/* The schemas of what is being replaced, which an older rule may have had on its path. */
	List *last_resort;

	bool storing;  /* so a view is named, never inlined */
	List *inlined; /* DqlCte, one for each view that is */

	HTAB *known;	   /* PlKnown */
	List *loaded;	   /* the stored definitions that have been parsed */
	PlTable *building; /* the innermost rule whose clauses are being bound */
	List *forks;	   /* assertions and emits that are not yet actions */
} PlLowering;

/* A definition, and where it was found. */
typedef struct PlFound
{
	const PlDefinition *definition; /* NULL if none was found */
	Oid schema;						/* InvalidOid if it is local */
	const DqlHolder *holder;		/* NULL unless it is stored */
	const DqlTable *table;			/* a table or view, if the name is no definition's */
} PlFound;

/* What one statement has worked out about a definition. */
typedef struct PlKnown
{
	const PlDefinition *definition; /* the hash key */
	PlTable *table;					/* of a local rule */
	bool visiting;					/* the search for what it uses is below it */
	bool visited;					/* that search is done */
	bool stale;						/* it is being replaced, or uses something that is */
} PlKnown;

/* The statement, or one use of a definition. */
typedef struct PlContext
{
	PlLowering *lowering;
	const struct PlContext *caller; /* NULL for the statement */
	const PlDefinition *definition; /* likewise */
	PlTable *table;					/* that the definition is building */
	Oid schema;			  /* of a stored definition, which sees no parameters and nothing local */
	const DqlTable *view; /* that the stored rule being expanded has become, or NULL */
	DqlGates gates;		  /* in force in its body */
	bool quiet;			  /* its assertions have been evaluated already */
	int site;			  /* where the statement uses it, or -1 */
} PlContext;

/* All that an expression or a step is bound in.  Each scope has a copy of its own. */
struct PlEnv
{
	DqlBinder binder; /* first, for its hook */
	PlContext *context;
	const PlSymbol *symbols; /* the parameters and bindings in scope */
	const PlRow *row;		 /* the columns in scope, or NULL */
	const PlRef *under;		 /* the context of links, or NULL */
	PlSymbol placeholder;	 /* what "@" stands for */
	int depth;				 /* how many subqueries are around this point */
	List *joined;			 /* PlJoined: an "=" between two of these is in join position */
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
