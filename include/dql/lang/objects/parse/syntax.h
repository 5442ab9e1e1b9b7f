/*
 * syntax.h
 *	  The syntax tree of the objects notation.
 *
 * There are two kinds of expression.  A value stands in braces or after "let",
 * and is computed outside SQL.  An expr stands in a clause, and becomes SQL.
 */
#ifndef DQL_OBJECTS_SYNTAX_H
#define DQL_OBJECTS_SYNTAX_H

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

#include "dql/syntax/source.h"

typedef struct ObjBlock ObjBlock;

/* One "let".  Its address is the key under which a run keeps its value. */
typedef struct ObjVariable
{
	const char *name;
	struct ObjVariable *hides;
	const struct ObjValue *value; /* NULL if an operation gives it one */
} ObjVariable;

typedef enum ObjValueKind
{
	OBJ_VALUE_LITERAL,
	OBJ_VALUE_NOW,
	OBJ_VALUE_TODAY,
	OBJ_VALUE_PARAMETER, /* text is its name or its position */
	OBJ_VALUE_VARIABLE,
	OBJ_VALUE_ELEMENT, /* of a batch */
	OBJ_VALUE_INDEX,   /* of that element */
	OBJ_VALUE_ARRAY,
	OBJ_VALUE_DICTIONARY, /* args are a key, its value, and so on */
	OBJ_VALUE_PART,		  /* a container and a key or an index */
	OBJ_VALUE_DEFAULT,	  /* ?? */
	OBJ_VALUE_OPERATOR	  /* text, on one or two args */
} ObjValueKind;

/* What a value depends on.  With neither, the text alone decides it. */
#define OBJ_USES_RUN 0x01 /* parameters, variables or the clock */
#define OBJ_USES_BATCH 0x02

typedef struct ObjValue
{
	ObjValueKind kind;
	DqlPos pos;
	int uses;
	const char *text;
	JsonbValue *literal; /* NULL for null */
	const ObjVariable *variable;
	List *args;
} ObjValue;

typedef enum ObjExprKind
{
	OBJ_EXPR_NULL,
	OBJ_EXPR_BOOLEAN, /* text */
	OBJ_EXPR_NUMBER,  /* text */
	OBJ_EXPR_VALUE,
	OBJ_EXPR_LIST,
	OBJ_EXPR_PATH,
	OBJ_EXPR_AGGREGATE, /* text, of one arg or none */
	OBJ_EXPR_SUBQUERY,
	OBJ_EXPR_AND,
	OBJ_EXPR_OR,
	OBJ_EXPR_NOT,
	OBJ_EXPR_COMPARE,	 /* text is SQL's operator */
	OBJ_EXPR_ARITHMETIC, /* likewise, on one or two args */
	OBJ_EXPR_IS_NULL,
	OBJ_EXPR_IN,
	OBJ_EXPR_BETWEEN
} ObjExprKind;

typedef struct ObjExpr
{
	ObjExprKind kind;
	DqlPos pos;
	const char *text;
	List *args;
	bool negated;	  /* is not null, not in, not between */
	bool distinct;	  /* count(distinct ...) */
	ObjValue *value;  /* what it comes to, if it is a literal, a value or a list of those */
	List *path;		  /* DqlName */
	bool is_variable; /* a bare name that would mean something in braces */
	ObjBlock *block;
} ObjExpr;

/* A name and an expr: a definition or a write.  A condition has no name. */
typedef struct ObjClause
{
	DqlName name;
	ObjExpr *expr;
	bool joins; /* expr is a subquery, whose rows are joined to the block's */
} ObjClause;

typedef struct ObjOrder
{
	ObjExpr *term;
	bool descending;
} ObjOrder;

/* One step of a "with" path. */
typedef struct ObjLoad
{
	DqlName name;
	ObjBlock *clauses; /* those in its parentheses, or NULL */
	struct ObjLoad *next;
} ObjLoad;

typedef enum ObjTerminalKind
{
	OBJ_RETURN_NOTHING,
	OBJ_RETURN_COUNT,
	OBJ_RETURN_EXISTS,
	OBJ_RETURN_ROW,
	OBJ_RETURN_ROWS
} ObjTerminalKind;

typedef struct ObjTerminal
{
	ObjTerminalKind kind;
	DqlPos pos;
	bool strict; /* only the schema's fields may be named */
	List *items; /* ObjExpr; a star is a path of no names */
} ObjTerminal;

struct ObjBlock
{
	DqlName namespace; /* a name's text is NULL if it was left out */
	DqlName source;
	DqlName alias;
	List *clauses;	   /* ObjClause: conditions and definitions */
	List *definitions; /* just those */
	List *keys;		   /* ObjExpr */
	bool grouped;
	List *order; /* ObjOrder */
	ObjExpr *limit;
	ObjExpr *offset;
	List *loads;
	ObjTerminal terminal;
};

typedef enum ObjVerb
{
	OBJ_QUERY,
	OBJ_INSERT,
	OBJ_UPDATE,
	OBJ_DELETE
} ObjVerb;

typedef struct ObjOperation
{
	ObjVerb verb;
	DqlPos pos;
	List *named; /* the blocks before the last */
	ObjBlock *block;
	ObjValue *batch;
	List *conflict; /* DqlName */
	List *writes;	/* ObjClause */
} ObjOperation;

typedef enum ObjOptionKind
{
	OBJ_OPTION_MIN,
	OBJ_OPTION_MAX,
	OBJ_OPTION_PATTERN,
	OBJ_OPTION_UNIQUE,
	OBJ_OPTION_REQUIRED,
	OBJ_OPTION_AUTO,
	OBJ_OPTION_READ_ONLY,
	OBJ_OPTION_DEFAULT,
	OBJ_OPTION_UNKNOWN
} ObjOptionKind;

typedef struct ObjOption
{
	ObjOptionKind kind;
	DqlName name;
	ObjValue *value; /* true, if none was written */
	int start;		 /* where the value was written */
	int end;
} ObjOption;

typedef struct ObjField
{
	DqlName name;
	DqlName type;
	bool many; /* the type is in brackets */
	bool optional;
	List *labels; /* an enum's strings */
	List *options;
	DqlName via;			  /* makes it a relation */
	const char *renamed_from; /* its column's name before a migration, or NULL */
} ObjField;

typedef struct ObjSchema
{
	DqlName name;
	List *fields;
	List *relations; /* the ObjFields that have a via */
} ObjSchema;

/* The arguments of db.bind or db.createTable. */
typedef struct ObjTableCall
{
	DqlName name; /* of a binding */
	DqlName schema;
	DqlName table;
	ObjValue *options;
} ObjTableCall;

typedef enum ObjStatementKind
{
	OBJ_STATEMENT_SCHEMA,
	OBJ_STATEMENT_BIND,
	OBJ_STATEMENT_CREATE,
	OBJ_STATEMENT_OPERATION,
	OBJ_STATEMENT_VALUE
} ObjStatementKind;

/* A transaction leaves no node of its own, only the statements in it. */
typedef struct ObjStatement
{
	ObjStatementKind kind;
	DqlPos pos;
	int end;
	List *toggles;		   /* those before it, inside a transaction */
	ObjVariable *variable; /* takes its value, which then is not the text's result */
	ObjSchema *schema;
	ObjTableCall *call;
	ObjOperation *operation;
	ObjValue *value;

	/* The text's schemas, bindings and createTables, of which this many come before it. */
	List *const *declarations;
	int declared;
} ObjStatement;

#endif
