/*
 * tree.h
 *	  The pipeline notation's syntax tree.
 *
 * Bindings and the parameters of definitions have lexical scope, so the parser
 * ties each use to its declaration.  Every other name is left to lowering.
 */
#ifndef DQL_PIPELINE_TREE_H
#define DQL_PIPELINE_TREE_H

#include "dql/ir/rel.h"
#include "dql/runtime/script.h"
#include "dql/syntax/map.h"

typedef struct PlDefinition PlDefinition;
typedef struct PlExpr PlExpr;
typedef struct PlParam PlParam;
typedef struct PlPipeline PlPipeline;
typedef struct PlSource PlSource;
typedef struct PlStatement PlStatement;

/* The name of a table, a function or a definition, where it is used. */
typedef struct PlRef
{
	const char *space; /* "a::b", or NULL */
	DqlName name;
	const PlDefinition *binding; /* at most one of these two */
	const PlParam *param;
} PlRef;

typedef enum PlMentionKind
{
	PL_MENTION_TABLE,
	PL_MENTION_BARE_ARGUMENT, /* a table, if the parameter it falls on is one */
	PL_MENTION_RULE_CALL,
	PL_MENTION_CALL,
	PL_MENTION_COLUMN, /* outside any subquery */
	PL_MENTION_QUALIFIER,
	PL_MENTION_VARIABLE,
	PL_MENTION_LINK,
	PL_MENTION_MARKER,
	PL_MENTION_WRITE
} PlMentionKind;

/* A piece of text lists what it mentions, so that nothing has to walk its tree. */
typedef struct PlMention
{
	PlMentionKind kind;
	PlRef ref;
} PlMention;

typedef enum PlExprKind
{
	PL_NUMBER,	/* name, perhaps signed */
	PL_STRING,	/* name */
	PL_BOOLEAN, /* first */
	PL_NULL,
	PL_VARIABLE,	/* $name */
	PL_PARAMETER,	/* param */
	PL_COLUMN,		/* qualifier, name */
	PL_ORDINAL,		/* qualifier, first */
	PL_STAR,		/* qualifier */
	PL_RANGE,		/* qualifier, first, last */
	PL_REGEX,		/* name */
	PL_WILDCARD,	/* _ */
	PL_PLACEHOLDER, /* @ */
	PL_POSITION,	/* # in a name template */
	PL_CALLER_ROW,	/* .. */
	PL_PATH,		/* segments */
	PL_TEMPLATE,	/* args */
	PL_AND,
	PL_OR,
	PL_NOT,
	PL_MINUS,
	PL_COMPARE,	   /* name is the operator */
	PL_ARITHMETIC, /* name is the operator, between any number of args */
	PL_IS_NULL,
	PL_IN, /* args are the left side; the right is rows, source or operand */
	PL_TUPLE,
	PL_SAME_ROWS, /* a.* = b.*; args are the two stars */
	PL_CALL,
	PL_PREDICATE, /* +call */
	PL_EXISTS,	  /* +source */
	PL_SCALAR,	  /* source or pipeline */
	PL_CASE,	  /* args are PlArms; operand is what a simple case compares */
	PL_LAMBDA,	  /* operand */
	PL_APPLY,	  /* operand, then the mappers in args */
	PL_RECORD,	  /* args are PlItems, named by their keys unless they are picks */
	PL_ARRAY,
	PL_LEVEL,	/* a member's ~> operand */
	PL_KEYED,	/* a column in args, :~> operand */
	PL_EXTRACT, /* from operand, by the path in args */
	PL_PIVOT	/* operand of the column or template in args */
} PlExprKind;

typedef struct PlBound
{
	int direction;	/* as in DqlFrameBound */
	PlExpr *offset; /* NULL if unbounded */
} PlBound;

typedef struct PlWindow
{
	List *partition;
	List *order; /* PlItem */
	DqlFrameUnit unit;
	PlBound start;
	PlBound end;
} PlWindow;

typedef struct PlCall
{
	PlRef ref;
	List *functions; /* the first of two groups */
	List *args;
	bool star;
	bool distinct;
	bool has_placeholder;
	PlExpr *filter;
	PlWindow *over;
} PlCall;

typedef struct PlArm
{
	List *tests; /* NIL for the default */
	PlExpr *result;
} PlArm;

struct PlExpr
{
	PlExprKind kind;
	bool parenthesized;
	DqlPos pos;
	const char *name;
	const char *qualifier;
	int first;
	int last;
	PlExpr *operand;
	List *args;
	union
	{
		List *segments;
		List *rows;
		const PlParam *param;
		PlCall *call;
		PlPipeline *pipeline;
	};
	PlSource *source;
};

/* An expression in a list, and what was written after it. */
typedef struct PlItem
{
	PlExpr *expr;
	DqlName alias;	  /* text is NULL for none */
	PlExpr *template; /* in place of an alias */
	bool descending;
	int target; /* of a move */
} PlItem;

/* An argument of a higher-order rule.  A bare name is both a value and a source. */
typedef struct PlArgument
{
	char separator; /* before it: one of , ; & */
	PlExpr *value;
	PlSource *source;
} PlArgument;

struct PlSource
{
	DqlPos pos;
	PlRef ref;
	const char *alias;
	bool optional;
	bool marked;

	List *header; /* of an anonymous table, whose rows are not NIL */
	List *rows;

	bool called;
	List *arguments;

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
	bool aliased;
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
	PL_STEP_PROJECT,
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
	PlSource *source;
	PlExpr *expr; /* a condition, a count, or the value that is taken apart */
	PlExpr *mapper;
	PlExpr *template;
	List *items; /* PlItem; a grouping's keys */
	List *aggregates;
	List *samples;
	PlPattern *pattern;
	List *mentions; /* of a filter */

	DqlName name; /* an assertion's key, or a cursor */
	List *body;	  /* their steps; those of the right side of equals */
	const char *text;
} PlStep;

struct PlPipeline
{
	PlSource *source;
	List *steps;
};

typedef struct PlQuery
{
	PlRef *context; /* after "under" */
	List *bindings; /* PlDefinition, in order of first appearance */
	PlPipeline *pipeline;
} PlQuery;

typedef enum PlParamKind
{
	PL_PARAM_VALUE,
	PL_PARAM_FUNCTION,
	PL_PARAM_CALLER_ROW, /* columns are the names in braces */
	PL_PARAM_TABLE,		 /* columns are NIL for * */
	PL_PARAM_LITERAL
} PlParamKind;

struct PlParam
{
	PlParamKind kind;
	DqlName name;
	List *columns;	 /* PlParam */
	bool any_column; /* .. without braces */
	PlExpr *literal;
	int uses;
};

typedef enum PlDefinitionKind
{
	PL_RULE,
	PL_SNAPSHOT,
	PL_FACT,
	PL_FUNCTION,
	PL_CONSTANT,
	PL_PREDICATE_RULE,
	PL_HIGHER_ORDER_RULE,
	PL_LINK,
	PL_BINDING /* of a table; that of a function is PL_FUNCTION */
} PlDefinitionKind;

typedef struct PlClause
{
	PlDefinitionKind kind;
	DqlName name;
	const char *space; /* of the block around it */
	List *params;
	List *head; /* columns and literals, or NIL for * */
	List *guards;
	PlExpr *expr;
	PlQuery *query;
	bool is_rows;	 /* written as a fact */
	DqlName ends[2]; /* of a link */
	DqlName context;

	List *mentions;
	List *toggles;
	const char *docs;
	const char *text;
} PlClause;

struct PlDefinition
{
	PlDefinitionKind kind;
	DqlName name;
	const char *space;
	List *clauses;
	const PlStatement *group;	 /* NULL for a binding */
	const PlDefinition *earlier; /* in the text, of the same name */
};

typedef enum PlDirectiveKind
{
	PL_CONSULT,
	PL_RECONSULT,
	PL_MOUNT,
	PL_UNMOUNT,
	PL_ENLIST,
	PL_DELIST
} PlDirectiveKind;

typedef struct PlDirective
{
	PlDirectiveKind kind;
	DqlName name;
	PlExpr *space;
	PlExpr *origin; /* a file or a server */
	PlExpr *remote;
} PlDirective;

/* What the statements of one text share. */
typedef struct PlText
{
	DqlMap *definitions; /* the latest PlDefinition of each folded name */
	DqlMap *assertions;
	List *all;	   /* PlDefinition, in order */
	List *changes; /* the statements with named blocks or directives */
	int statements;
} PlText;

/* A query, a chain of directives, or a group of definitions. */
struct PlStatement
{
	const PlText *text;
	int number;
	bool expects_error;

	PlQuery *query;
	List *mentions;

	List *directives;

	List *definitions;
	List *spaces; /* the names of its blocks */
};

extern int dql_pl_parse(const DqlOpening *opening);

/* A text of only definitions and blocks.  Any other is an error or, with missing_ok, NULL. */
extern PlStatement *dql_pl_parse_definitions(const DqlSource *source, bool missing_ok);

/* The latest in the text with this name, ignoring case, or NULL. */
extern const PlDefinition *dql_pl_latest_definition(const PlText *text, const char *name);

extern char *dql_pl_link_name(const char *first, const char *second, const char *context);

/* What to write for a function or keyword of SQL or SQLite that has another form here, or NULL. */
extern const char *dql_pl_function_hint(const char *name);

extern bool dql_pl_is_literal(const PlExpr *expr);
extern bool dql_pl_is_many(const PlExpr *expr);
extern bool dql_pl_is_mapper(const PlExpr *expr);
extern bool dql_pl_is_bare_name(const PlExpr *expr);
extern bool dql_pl_is_join(const PlStep *step);
extern bool dql_pl_is_fork(const PlStep *step);
extern bool dql_pl_is_view(const PlStep *step);
extern bool dql_pl_is_write(const PlStep *step);
extern bool dql_pl_has_step(const List *steps, PlStepKind kind);
extern const PlMention *dql_pl_find_mention(const List *mentions, PlMentionKind kind);

extern PlExpr *dql_pl_new_expr(PlExprKind kind, DqlPos pos);
extern PlExpr *dql_pl_new_column(DqlName name);
extern PlItem *dql_pl_new_item(PlExpr *expr);

#endif
