/*
 * syntax.h
 *	  The syntax tree of the objects notation.
 *
 * Expressions are the shared tree, in two uses.  One in a clause becomes SQL.  A value,
 * which stands in braces or after "let", is JSON that is computed before SQL runs.
 */
#ifndef DQL_OBJECTS_SYNTAX_H
#define DQL_OBJECTS_SYNTAX_H

#include "dql/syntax/ast.h"

typedef struct ObjBlock ObjBlock;
typedef struct ObjText ObjText;

/* The notation's own kinds of DqlAst. */
enum
{
	OBJ_AST_NOW = DQL_AST_OWN,
	OBJ_AST_TODAY,
	OBJ_AST_DICTIONARY, /* args are a key, its value, and so on */
	OBJ_AST_BRACES,		/* a value within a clause */
	OBJ_AST_SUBQUERY,	/* own is its ObjBlock */
	OBJ_AST_STAR,
	OBJ_AST_RESULT,	 /* of the operation before "??"; own is the ObjVariable that keeps it */
	OBJ_AST_HAS_KEY, /* does the dictionary that is its arg have the key text? */
	OBJ_AST_COMPUTED /* own is the JsonbValue that it came to, or NULL for null */
};

static inline bool
dql_obj_is_default(const DqlAst *node)
{
	return node->kind == DQL_AST_OPERATOR && strcmp(node->text, "??") == 0;
}

/* One "let".  Its address is the key under which a run keeps its value. */
typedef struct ObjVariable
{
	const char *name; /* NULL if only an OBJ_AST_RESULT reads it */
	int start;		  /* the offsets between which it is in scope */
	int end;
	const struct ObjVariable *hides; /* the one of its name that was in scope before, or NULL */
	const DqlAst *value;			 /* NULL if an operation gives it one */
} ObjVariable;

/* What is declared around a DQL_AST_NAME, whose "own" this is. */
typedef struct ObjSurroundings
{
	const ObjText *text;
	const char *element; /* the names after "each", or NULL */
	const char *index;
} ObjSurroundings;

/* The nearest "let" of that name that is in scope at the offset, or NULL. */
extern const ObjVariable *dql_obj_find_variable(const ObjText *text, const char *name, int offset);

/* A name and an expression: a definition or a write.  A condition has no name. */
typedef struct ObjClause
{
	DqlName name;
	DqlAst *expr;
	bool joins;	  /* expr is a subquery, whose rows are joined to the block's */
	bool patches; /* expr is the dictionary after "from" */
} ObjClause;

/* One step of a "with" path. */
typedef struct ObjLoad
{
	DqlName name;
	DqlName alias;	   /* its text is NULL if there is none */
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
	List *items; /* DqlAst */
} ObjTerminal;

struct ObjBlock
{
	DqlName namespace; /* a name's text is NULL if it was left out */
	DqlName source;
	DqlName alias;
	List *clauses;	   /* ObjClause: conditions and definitions */
	List *definitions; /* just those */
	List *keys;		   /* DqlAst */
	List *order;	   /* DqlAstSortKey */
	DqlAst *limit;
	DqlAst *offset;
	DqlName lock; /* the word after "lock"; a bare one may be a column, so it is a clause */
	List *loads;  /* ObjLoad */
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
	DqlAst *batch;	/* the array after "each", or NULL */
	List *conflict; /* DqlName: the columns after "on" */
	bool keeps;		/* a row that clashes on them is skipped, not updated */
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
	DqlAst *value; /* true, if none was written */
	int start;	   /* where the value was written */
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
	DqlAst *options;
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
	DqlAst *failure; /* the call in "operation ?? fail(...)", or NULL */
	DqlAst *value;

	/* The text's schemas, bindings and createTables, of which this many come before it. */
	List *const *declarations;
	int declared;
} ObjStatement;

#endif
