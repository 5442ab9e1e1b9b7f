/*
 * tree.h
 *	  The syntax of a statement: queries, definitions and directives.
 */
#ifndef DQL_PIPELINE_TREE_H
#define DQL_PIPELINE_TREE_H

#include "dql/lang/pipeline/parse/pipeline.h"
#include "dql/runtime/script.h"
#include "dql/syntax/map.h"

typedef struct PlStatement PlStatement;

typedef enum PlMentionKind
{
	PL_MENTION_TABLE,
	PL_MENTION_BARE_ARGUMENT, /* may be a table: a rule's argument, or the name in +name(x) */
	PL_MENTION_RULE_CALL,
	PL_MENTION_CALL,
	PL_MENTION_COLUMN, /* a bare name that stands as a value */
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
	PlRef *ref;
	DqlAst *node;	  /* of PL_MENTION_COLUMN */
	bool in_fork;	  /* it is inside an annotation */
	bool in_subquery; /* it is inside a test or a scalar subquery */
} PlMention;

typedef struct PlQuery
{
	PlRef *context; /* after "under" */
	List *clauses;	/* PlClause, of its bindings */
	List *bindings; /* PlDefinition: those clauses gathered by name, once resolved */
	PlPipeline *pipeline;
	List *mentions; /* of that pipeline, if there are bindings */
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
	DqlAst *literal; /* of PL_PARAM_LITERAL */
	int uses;		 /* outside annotations, once resolved */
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

/* One head and its body. */
typedef struct PlClause
{
	PlDefinitionKind kind;
	DqlName name;
	const char *space; /* of the block around it */
	List *params;	   /* PlParam */
	List *head;		   /* columns and literals, or NIL for * */
	List *guards;	   /* the conditions after "|" in a function's head */
	DqlAst *expr;	   /* the body of a function or a predicate */
	PlQuery *query;	   /* the body of any other */
	bool is_rows;	   /* written as a fact */
	DqlName ends[2];   /* of a link */
	DqlName context;   /* of a link */

	List *mentions;	  /* PlMention */
	List *toggles;	  /* DqlToggle: its gates */
	const char *docs; /* or NULL */
	const char *text; /* as written, gates included */
} PlClause;

/* The clauses of one name, in one group or one statement. */
struct PlDefinition
{
	PlDefinitionKind kind;
	DqlName name;
	const char *space;			 /* of the block around it, or NULL */
	List *clauses;				 /* PlClause, in order */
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
	DqlAst *space;	/* the namespace that it acts on */
	DqlAst *origin; /* a file or a server */
	DqlAst *remote; /* the server's schema, or NULL */
} PlDirective;

/* What the statements of one text share. */
typedef struct PlText
{
	DqlMap *definitions; /* the latest PlDefinition of each name, in lower case */
	DqlMap *assertions;	 /* the names that they have taken */
	List *all;			 /* PlDefinition, in order */
	List *changes;		 /* the statements with named blocks or directives */
	int statements;		 /* how many there are so far */
} PlText;

/* A query, a chain of directives, or a group of definitions. */
struct PlStatement
{
	PlText *text;
	int number; /* from 0, among the text's pipeline statements */
	bool expects_error;

	PlQuery *query; /* NULL unless it is one */
	List *mentions; /* PlMention, of that query */

	List *directives; /* PlDirective */

	List *clauses;	   /* of a group */
	List *definitions; /* those clauses gathered by name, once resolved */
	List *spaces;	   /* the names of its blocks */
};

/*
 * Adds the next statement to the script, with its names not yet resolved.  If it expects
 * the syntax error that it has, it is kept with whatever was read of it.
 */
extern DqlStatement *dql_pl_parse_statement(const DqlOpening *opening);

/* A text of only definitions and blocks.  Any other is an error or, with missing_ok, NULL. */
extern PlStatement *dql_pl_parse_definitions(const DqlSource *source, bool missing_ok);

/* Runs a step of parsing, and returns its error or NULL. */
extern ErrorData *dql_pl_try(void (*body)(void *arg), void *arg);

extern const PlMention *dql_pl_find_mention(const List *mentions, PlMentionKind kind);

extern char *dql_pl_link_name(const char *first, const char *second, const char *context);

/* What to write for a function or keyword of SQL or SQLite that has another form here, or NULL. */
extern const char *dql_pl_function_hint(const char *name);

#endif
