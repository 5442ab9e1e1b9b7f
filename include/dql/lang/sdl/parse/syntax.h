/*
 * syntax.h
 *	  The syntax tree of sdl's declarations, and its parser.
 */
#ifndef DQL_SDL_SYNTAX_H
#define DQL_SDL_SYNTAX_H

#include "dql/lang/sdl/parse/expr.h"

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
	SDL_DECL_ANNOTATION,
	SDL_DECL_POLICY,
	SDL_DECL_TRIGGER,
	SDL_DECL_REWRITE,
	SDL_DECL_EXTENSION,
	SDL_DECL_GLOBAL,
	SDL_DECL_ALIAS,
	SDL_DECL_FUNCTION
} SdlDeclKind;

/* What a policy, a trigger or a rewrite is for. */
#define SDL_ON_SELECT 0x01
#define SDL_ON_INSERT 0x02
#define SDL_ON_DELETE 0x04
#define SDL_ON_UPDATE_READ 0x08
#define SDL_ON_UPDATE_WRITE 0x10
#define SDL_ON_UPDATE (SDL_ON_UPDATE_READ | SDL_ON_UPDATE_WRITE)

typedef enum SdlVolatility
{
	SDL_VOLATILITY_UNSAID,
	SDL_IMMUTABLE,
	SDL_STABLE,
	SDL_VOLATILE,
	SDL_MODIFYING
} SdlVolatility;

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
	DqlAst *default_value;
	DqlAst *computed;
	DqlAst *on_insert; /* its rewrites */
	DqlAst *on_update;
	DqlAst *fill;		/* each old row's value, when a migration needs one */
	bool identity;		/* default := identity */
	const char *column; /* a link's, if it is not the usual one */
} SdlTraits;

/* A parameter of an abstract constraint or a function, or an argument of a rule. */
typedef struct SdlArgument
{
	DqlName name; /* the text may be NULL */
	bool variadic;
	bool named_only;
	bool optional; /* the function is called even if it is empty */
	SdlTypeName *type;
	DqlAst *value; /* or a parameter's default */
} SdlArgument;

/* Any declaration, at the top level or in a block. */
typedef struct SdlDecl
{
	SdlDeclKind kind;
	DqlPos pos;
	int end;			  /* of the text of a policy, a trigger or a definition */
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
	DqlAst *on;		 /* or "when" */
	DqlAst *except;
	DqlAst *test;		 /* what follows "using" or "do"; a global's or an alias's value */
	const char *message; /* or an annotation's value */

	int actions;  /* SDL_ON_ flags */
	bool denies;  /* of a policy */
	bool for_all; /* of a trigger */
	SdlVolatility volatility;

	/* Lists of SdlDecl: */
	List *behaviors; /* policies and triggers */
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
extern DqlAst *dql_sdl_parse_expr(SdlParser *p);
extern DqlAst *dql_sdl_parse_operand(SdlParser *p);
extern DqlAst *dql_sdl_parse_named(SdlParser *p);
extern DqlAst *dql_sdl_parse_reference(SdlParser *p, int kind);
extern DqlAst *dql_sdl_parse_step(SdlParser *p, int kind, DqlAst *from);
extern DqlAst *dql_sdl_accept_narrowing(SdlParser *p, DqlAst *from);
extern DqlAst *dql_sdl_node(const SdlParser *p, int kind, DqlPos pos, const char *text, List *args);
extern bool dql_sdl_at_prefix(const DqlLexer *lexer, const char *word);

/* query.c */
extern DqlAst *dql_sdl_accept_query(SdlParser *p);
extern DqlAst *dql_sdl_parse_shape(SdlParser *p, DqlAst *subject);
extern DqlAst *dql_sdl_parse_sort_key(SdlParser *p, DqlAst *value);

/* item.c */
extern SdlDecl *dql_sdl_new_decl(const SdlParser *p, SdlDeclKind kind);
extern void dql_sdl_parse_bases(SdlParser *p, SdlDecl *decl);
extern void dql_sdl_parse_use(SdlParser *p, SdlDecl *constraint);
extern void dql_sdl_parse_block(SdlParser *p, SdlDecl *decl);
extern void dql_sdl_end_item(SdlParser *p);
extern const char *dql_sdl_policy_words(SdlPolicy policy);
extern bool dql_sdl_accept_modifier(DqlLexer *lexer, const char *word);
extern SdlFlag dql_sdl_parse_flag(DqlLexer *lexer, const char *yes, const char *no);
extern DqlAst *dql_sdl_parse_clause(SdlParser *p, const char *word);
extern void dql_sdl_parse_using(SdlParser *p, DqlAst **expr);

/* behavior.c */
extern SdlDecl *dql_sdl_parse_policy(SdlParser *p);
extern SdlDecl *dql_sdl_parse_trigger(SdlParser *p);
extern void dql_sdl_parse_rewrite(SdlParser *p, SdlTraits *traits);

/* definition.c */
extern bool dql_sdl_at_definition(const DqlLexer *lexer);
extern SdlDecl *dql_sdl_parse_definition(SdlParser *p);
extern bool dql_sdl_parse_definition_item(SdlParser *p, SdlDecl *decl);

/* statement.c */
extern bool dql_sdl_claims(const DqlSource *source, int offset);
extern SdlStatement *dql_sdl_parse_statement(SdlParser *p);
extern List *dql_sdl_parse_text(const char *text, SdlHome home); /* declarations only */

#endif
