/*
 * pipeline.h
 *	  The syntax of a pipeline: sources and steps.
 */
#ifndef DQL_PIPELINE_PIPELINE_H
#define DQL_PIPELINE_PIPELINE_H

#include "dql/lang/pipeline/parse/node.h"

typedef struct PlSource PlSource;

/* An argument of a higher-order rule.  A bare name is both a value and a source. */
typedef struct PlArgument
{
	char separator; /* before it: one of , ; & */
	DqlAst *value;
	PlSource *source;
} PlArgument;

struct PlSource
{
	DqlPos pos;
	PlRef ref;		   /* unless it is an anonymous table */
	const char *alias; /* or NULL */
	bool optional;	   /* t?(...) */
	bool marked;	   /* t!!(...) */

	List *header; /* of an anonymous table, whose rows are not NIL */
	List *rows;	  /* each a list of DqlAst */

	bool called;	 /* f(arguments)(...) */
	List *arguments; /* PlArgument */

	List *steps; /* an interior, */
	List *terms; /* or a pattern */
};

typedef enum PlPatternKind
{
	PL_PATTERN_FIELD, /* a column called name, or nothing if it has none */
	PL_PATTERN_PARTS,
	PL_PATTERN_EACH, /* one part, for each element */
	PL_PATTERN_KEYS	 /* one part, for each key; name is the keys' column */
} PlPatternKind;

typedef struct PlPattern
{
	PlPatternKind kind;
	List *path; /* from the value that the pattern around it matches */
	DqlName name;
	bool aliased; /* name was given with "as" */
	List *parts;
} PlPattern;

typedef enum PlStepKind
{
	PL_STEP_JOIN,
	PL_STEP_LINK,
	PL_STEP_LINK_PATH,
	PL_STEP_FILTER,
	PL_STEP_USING, /* items, or NIL for every shared name */
	PL_STEP_ORDER,
	PL_STEP_LIMIT,
	PL_STEP_OFFSET,
	PL_STEP_UNION_BY_POSITION,
	PL_STEP_UNION_BY_NAME,
	PL_STEP_UNION_PADDED,
	PL_STEP_EXCEPT,
	PL_STEP_META,
	PL_STEP_BRIEF_META,
	PL_STEP_PROJECT, /* from here to the grouping, the pipes that only choose and compute */
	PL_STEP_EMBED,
	PL_STEP_DROP,
	PL_STEP_RENAME,
	PL_STEP_MOVE,
	PL_STEP_COVER,
	PL_STEP_MAP_COVER,
	PL_STEP_MAP_EMBED,
	PL_STEP_GROUP,
	PL_STEP_CALL, /* a higher-order rule */
	PL_STEP_DESTRUCTURE,
	PL_STEP_NARROW,
	PL_STEP_DRILL,
	PL_STEP_EXISTS,
	PL_STEP_NOT_EXISTS,
	PL_STEP_FORALL,
	PL_STEP_EQUALS,
	PL_STEP_INSERT,
	PL_STEP_UPSERT,
	PL_STEP_UPDATE,
	PL_STEP_DELETE,
	PL_STEP_KEEP,
	PL_STEP_ASSERT,
	PL_STEP_EMIT
} PlStepKind;

typedef struct PlStep
{
	PlStepKind kind;
	DqlPos pos;
	bool piped;			/* after |> or ~> */
	bool names_verdict; /* it follows equals, and has the name "bool" in it */
	PlSource *source;	/* what it joins, unites, calls, compares with or writes to */
	DqlAst *expr;		/* a condition, a count, or the value that is taken apart */
	DqlAst *mapper;		/* of $( ) and +$( ) */
	DqlAst *template;	/* that names the columns of +$( ) */
	List *items;		/* PlItem; a grouping's keys, or the columns in a write's on( ) */
	bool returning;		/* a write gives its rows, not their count */
	List *keys;			/* DqlAstSortKey, of an order */
	List *aggregates;	/* PlItem, after ~> */
	List *samples;		/* PlItem, after ~? */
	PlPattern *pattern; /* of a destructuring or a narrowing */
	List *mentions;		/* of a filter */

	DqlName name;	  /* an assertion's key, or a cursor */
	List *body;		  /* their steps */
	const char *text; /* an assertion's body, as written */
} PlStep;

typedef struct PlPipeline
{
	PlSource *source;
	List *steps;
} PlPipeline;

extern bool dql_pl_is_join(const PlStep *step);
extern bool dql_pl_is_fork(const PlStep *step);
extern bool dql_pl_is_view(const PlStep *step);
extern bool dql_pl_is_write(const PlStep *step);
extern bool dql_pl_has_step(const List *steps, PlStepKind kind);

#endif
