/*
 * expr.h
 *	  Names, types, and the kinds of expression that only sdl has.
 */
#ifndef DQL_SDL_EXPR_H
#define DQL_SDL_EXPR_H

#include "dql/syntax/ast.h"

#define SDL_MODULE_DEFAULT "default"
#define SDL_MODULE_STD "std"
#define SDL_MODULE_EXT "ext__" /* and then an extension's name */

/* The module in which a name was written.  Neither field is set for the default module. */
typedef struct SdlHome
{
	const char *module;
	Oid schema; /* of a stored declaration */
} SdlHome;

/* A module is known by its schema's name: a::b is "a__b". */
typedef struct SdlName
{
	const char *module; /* NULL if unqualified */
	const char *text;
	DqlPos pos;
	int end;
	SdlHome home;
} SdlName;

typedef struct SdlTypeName
{
	SdlName name;
	struct SdlTypeName *element; /* what stands in angle brackets */
	List *fields;				 /* or a tuple's SdlTypeNames */
	const char *field_name;		 /* if it is a field of a named tuple */
	List *modifiers;			 /* ints, as in pg::numeric(10, 2) and vector<3> */
	bool spelled_out;			 /* pg::"any type": the name is SQL's syntax for a type */
} SdlTypeName;

/* All of a node's expressions are among its args.  One that is left out is NULL. */
typedef enum SdlAstKind
{
	SDL_AST_BYTES = DQL_AST_OWN, /* text is in bytea's input syntax */
	SDL_AST_FOCUS,				 /* what a path that starts with a dot starts from */
	SDL_AST_SUBJECT,
	SDL_AST_SOURCE,
	SDL_AST_GLOBAL,
	SDL_AST_LINK_PROPERTY, /* arg@text */
	SDL_AST_BACKLINK,	   /* arg.<text, perhaps with [is type] */
	SDL_AST_NARROWING,	   /* arg[is type] */
	SDL_AST_IS,			   /* arg is type; may be negated */
	SDL_AST_CAST,
	SDL_AST_SLICE,
	SDL_AST_SET,		   /* {a, b} */
	SDL_AST_SET_OPERATION, /* text is "union", "except" or "intersect" */
	SDL_AST_EXISTS,
	SDL_AST_DISTINCT,
	SDL_AST_DETACHED,
	SDL_AST_NAMED,	  /* text := arg; variant is an SdlElement */
	SDL_AST_SHAPE,	  /* a subject, then NAMED elements */
	SDL_AST_SORT_KEY, /* negated if descending; variant is a DqlNulls */
	SDL_AST_SELECT,	  /* see SdlClause; text is the subject's alias, or NULL */
	SDL_AST_WITH,	  /* the body, then NAMED bindings */
	SDL_AST_FOR,	  /* text ranges over the first arg in the second */
	SDL_AST_INSERT,	  /* a SHAPE; if variant, "unless conflict", with its "on" and its "else" */
	SDL_AST_UPDATE,	  /* a SELECT, and a SHAPE with no subject */
	SDL_AST_DELETE	  /* a SELECT */
} SdlAstKind;

/* The args of a SELECT. */
typedef enum SdlClause
{
	SDL_CLAUSE_SUBJECT,
	SDL_CLAUSE_FILTER,
	SDL_CLAUSE_OFFSET,
	SDL_CLAUSE_LIMIT,
	SDL_CLAUSE_ORDER /* the first of any number of SORT_KEYs */
} SdlClause;

typedef enum SdlElement
{
	SDL_ELEMENT_ASSIGN,
	SDL_ELEMENT_ADD,	/* += */
	SDL_ELEMENT_REMOVE, /* -= */
	SDL_ELEMENT_PICK,	/* a bare name, whose arg is the path to that member */
	SDL_ELEMENT_SPLAT	/* text is "*" or "**", and there is no arg */
} SdlElement;

/* The variant of a number. */
typedef enum SdlNumber
{
	SDL_NUMBER_INT64,
	SDL_NUMBER_FLOAT64,
	SDL_NUMBER_BIGINT,
	SDL_NUMBER_DECIMAL
} SdlNumber;

/* The "own" of a name, a call, a global, a step, and any node that names a type. */
typedef struct SdlNames
{
	SdlName name; /* as it was written */
	SdlTypeName *type;
} SdlNames;

static inline SdlName
dql_sdl_name_of(const DqlAst *node)
{
	return ((const SdlNames *) node->own)->name;
}

static inline SdlTypeName *
dql_sdl_type_in(const DqlAst *node)
{
	return node->own != NULL ? ((const SdlNames *) node->own)->type : NULL;
}

static inline bool
dql_sdl_is_subject(const DqlAst *node)
{
	return node->kind == SDL_AST_FOCUS || node->kind == SDL_AST_SUBJECT ||
		   node->kind == SDL_AST_SOURCE;
}

/* Is it ".p", with or without the object's name before it? */
static inline bool
dql_sdl_is_own_member(const DqlAst *node)
{
	return node->kind == DQL_AST_MEMBER && dql_sdl_is_subject(linitial(node->args));
}

#endif
