/*
 * syntax.h
 *	  The syntax tree of sdl, and its parser.
 */
#ifndef DQL_SDL_SYNTAX_H
#define DQL_SDL_SYNTAX_H

#include "dql/syntax/lexer.h"

#define SDL_MODULE_DEFAULT "default"
#define SDL_MODULE_STD "std"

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
	List *modifiers;			 /* ints, as in pg::numeric(10, 2) */
	bool spelled_out;			 /* pg::"any type": the name is SQL's syntax for a type */
} SdlTypeName;

typedef enum SdlExprKind
{
	SDL_EXPR_STRING,
	SDL_EXPR_BYTES, /* text is in bytea's input syntax */
	SDL_EXPR_NUMBER,
	SDL_EXPR_BOOL,
	SDL_EXPR_SUBJECT,
	SDL_EXPR_SOURCE,
	SDL_EXPR_NAME,
	SDL_EXPR_MEMBER,		/* arg.text; in each step the arg may be an implied subject */
	SDL_EXPR_LINK_PROPERTY, /* arg@text */
	SDL_EXPR_BACKLINK,		/* arg.<text[is type] */
	SDL_EXPR_CALL,
	SDL_EXPR_OPERATOR,
	SDL_EXPR_CAST,
	SDL_EXPR_IF, /* condition, then, else */
	SDL_EXPR_INDEX,
	SDL_EXPR_SLICE, /* a bound that is left out is NULL */
	SDL_EXPR_ARRAY,
	SDL_EXPR_SET,
	SDL_EXPR_TUPLE
} SdlExprKind;

typedef enum SdlOperator
{
	SDL_OP_IF,
	SDL_OP_OR,
	SDL_OP_AND,
	SDL_OP_NOT,
	SDL_OP_LIKE,
	SDL_OP_NOT_LIKE,
	SDL_OP_ILIKE,
	SDL_OP_NOT_ILIKE,
	SDL_OP_IN,
	SDL_OP_NOT_IN,
	SDL_OP_EQUAL,
	SDL_OP_NOT_EQUAL,
	SDL_OP_SAME,
	SDL_OP_NOT_SAME,
	SDL_OP_ORDER, /* <, <=, > or >= */
	SDL_OP_ADD,
	SDL_OP_SUBTRACT,
	SDL_OP_CONCAT,
	SDL_OP_MULTIPLY,
	SDL_OP_DIVIDE,
	SDL_OP_FLOOR_DIVIDE,
	SDL_OP_MODULO,
	SDL_OP_COALESCE,
	SDL_OP_SIGN,
	SDL_OP_EXISTS,
	SDL_OP_POWER
} SdlOperator;

typedef enum SdlNumber
{
	SDL_NUMBER_INT64,
	SDL_NUMBER_FLOAT64,
	SDL_NUMBER_BIGINT,
	SDL_NUMBER_DECIMAL
} SdlNumber;

typedef struct SdlExpr
{
	SdlExprKind kind;
	DqlPos pos;
	int start; /* of its text, parentheses included */
	int end;
	int depth;
	int variant;		 /* an SdlOperator or an SdlNumber */
	const char *text;	 /* a literal's value, a step's name or an operator's word */
	const char *written; /* a number, less any "n" */
	SdlName name;		 /* of a call, a bare name or a step, as written */
	SdlTypeName *type;
	List *args;
	DqlPos select;	 /* of a "select" before it */
	bool descending; /* a key of an index, with "desc" after it */
} SdlExpr;

/* Is it ".p", with or without the object's name before it? */
static inline bool
dql_sdl_is_own_member(const SdlExpr *expr)
{
	const SdlExpr *from = expr->kind == SDL_EXPR_MEMBER ? linitial(expr->args) : NULL;

	return from != NULL && (from->kind == SDL_EXPR_SUBJECT || from->kind == SDL_EXPR_SOURCE);
}

typedef enum SdlDeclKind
{
	SDL_DECL_MODULE,
	SDL_DECL_FUTURE,
	SDL_DECL_SCALAR,
	SDL_DECL_OBJECT,
	SDL_DECL_CONSTRAINT, /* abstract at the top level, concrete in a block */
	SDL_DECL_INDEX,
	SDL_DECL_POINTER, /* a member with neither of the next two words */
	SDL_DECL_LINK,
	SDL_DECL_PROPERTY,
	SDL_DECL_ANNOTATION
} SdlDeclKind;

/* A word that a declaration may leave out, and so keep as it was. */
typedef enum SdlFlag
{
	SDL_UNSAID,
	SDL_NO,
	SDL_YES
} SdlFlag;

typedef enum SdlPolicy
{
	SDL_POLICY_UNSAID,
	SDL_POLICY_RESTRICT,
	SDL_POLICY_DEFERRED_RESTRICT,
	SDL_POLICY_ALLOW,
	SDL_POLICY_DELETE_SOURCE,
	SDL_POLICY_DELETE_TARGET,
	SDL_POLICY_DELETE_ORPHAN
} SdlPolicy;

/* What a link or property says of itself, apart from its type and its blocks. */
typedef struct SdlTraits
{
	SdlFlag required;
	SdlFlag multi;
	SdlFlag readonly;
	SdlPolicy on_target_delete;
	SdlPolicy on_source_delete;
	SdlExpr *default_value;
	SdlExpr *computed;
	SdlExpr *fill;		/* each old row's value, when a migration needs one */
	bool identity;		/* default := identity */
	const char *column; /* a link's, if it is not the usual one */
} SdlTraits;

/* A parameter of an abstract constraint, or an argument of a concrete one. */
typedef struct SdlArgument
{
	DqlName name; /* the text may be NULL */
	bool variadic;
	SdlTypeName *type;
	SdlExpr *value;
} SdlArgument;

/* Any declaration, at the top level or in a block. */
typedef struct SdlDecl
{
	SdlDeclKind kind;
	DqlPos pos;
	SdlName name;		  /* an index's method, if it has one */
	DqlName renamed_from; /* the text is NULL if there is no such mark */
	bool abstract;
	bool delegated;
	bool overloaded;
	bool inheritable;
	SdlTypeName *type; /* a pointer's, or a scalar type's base */
	List *labels;	   /* DqlName, for an enum */
	List *bases;	   /* SdlName */
	SdlTraits traits;

	List *arguments; /* SdlArgument */
	SdlExpr *on;
	SdlExpr *except;
	SdlExpr *test;
	const char *message; /* or an annotation's value */

	/* Lists of SdlDecl: */
	List *members;
	List *rules; /* constraints and indexes */
	List *notes;
} SdlDecl;

/* One "drop constraint" in an alter statement. */
typedef struct SdlDrop
{
	List *path; /* DqlName: no member, a member, or a link and its property */
	SdlDecl *constraint;
} SdlDrop;

typedef enum SdlStatementKind
{
	SDL_STATEMENT_UNIT,
	SDL_STATEMENT_ALTER_OBJECT,
	SDL_STATEMENT_ALTER_SCALAR,
	SDL_STATEMENT_DROP_ABSTRACT
} SdlStatementKind;

typedef struct SdlStatement
{
	SdlStatementKind kind;
	List *decls; /* of a unit, with its modules flattened */
	SdlName name;
	List *drops;
} SdlStatement;

typedef struct SdlParser
{
	DqlLexer lexer;
	SdlHome home;
	bool in_index; /* where a key may be descending */
} SdlParser;

/* The dialect's own tokens.  A number with an "n" is an SDL_TOKEN_EXACT. */
#define SDL_TOKEN_BYTES DQL_TOKEN_OWN
#define SDL_TOKEN_EXACT (DQL_TOKEN_OWN + 1)

/* lex.c */
extern SdlParser dql_sdl_parser(const DqlSource *source, int offset, SdlHome home);
extern SdlName dql_sdl_parse_name(SdlParser *p, const char *what);
extern const char *dql_sdl_join_module(const char *outer, const char *inner);
extern SdlTypeName *dql_sdl_parse_type(SdlParser *p);
extern const char *dql_sdl_parse_message(SdlParser *p);
extern bool dql_sdl_next_element(SdlParser *p, const char *close, bool first);
extern void dql_sdl_refuse(DqlPos pos, const char *limitation, const char *what)
	pg_attribute_noreturn();

/* expr.c */
extern SdlExpr *dql_sdl_parse_expr(SdlParser *p);

/* item.c */
extern SdlDecl *dql_sdl_new_decl(const SdlParser *p, SdlDeclKind kind);
extern void dql_sdl_parse_bases(SdlParser *p, SdlDecl *decl);
extern void dql_sdl_parse_use(SdlParser *p, SdlDecl *constraint);
extern void dql_sdl_parse_block(SdlParser *p, SdlDecl *decl);
extern void dql_sdl_end_item(SdlParser *p);
extern const char *dql_sdl_policy_words(SdlPolicy policy);

/* statement.c */
extern bool dql_sdl_claims(const DqlSource *source, int offset);
extern SdlStatement *dql_sdl_parse_statement(SdlParser *p);
extern List *dql_sdl_parse_text(const char *text, SdlHome home); /* declarations only */

#endif
