/*
 * lexer.h
 *	  The lexer of all five notations, and the helpers their parsers share.
 *
 * Tokens are read on demand, so a parser may look ahead by copying the lexer,
 * and go back by assigning the copy.  Text that is no token becomes an INVALID
 * one, which is an error only if a parser insists on it: it may be the start of
 * the next statement, in another notation.
 */
#ifndef DQL_LEXER_H
#define DQL_LEXER_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

#include "dql/syntax/diagnostic.h"

typedef enum DqlTokenKind
{
	DQL_TOKEN_END,
	DQL_TOKEN_INVALID,	/* value is the message */
	DQL_TOKEN_NAME,		/* value has no backticks */
	DQL_TOKEN_INTEGER,	/* value is decimal digits */
	DQL_TOKEN_DECIMAL,	/* value has a fraction or an exponent */
	DQL_TOKEN_STRING,	/* value has its escapes read */
	DQL_TOKEN_VARIABLE, /* $name or $1; value has no dollar */
	DQL_TOKEN_SYMBOL,
	DQL_TOKEN_REGEX, /* only from dql_rescan_regex */
	DQL_TOKEN_OWN	 /* a dialect numbers its own kinds from here */
} DqlTokenKind;

typedef struct DqlToken
{
	int kind;
	int start; /* byte offsets of the text it covers */
	int end;
	const char *value;
	bool quoted; /* a name in backticks, which is never a keyword */
} DqlToken;

/* What a dialect's text may hold. */
#define DQL_LEX_SLASH_COMMENT 0x0001  /* two slashes, to the end of the line */
#define DQL_LEX_DASH_COMMENT 0x0002	  /* exactly two dashes, likewise */
#define DQL_LEX_HASH_COMMENT 0x0004	  /* a hash that no "[" follows, likewise */
#define DQL_LEX_BLOCK_COMMENT 0x0008  /* as in C */
#define DQL_LEX_NESTED_COMMENT 0x0010 /* block comments nest */
#define DQL_LEX_PAREN_COMMENT 0x0020  /* a C comment in touching parentheses */
#define DQL_LEX_BACKTICKS 0x0040
#define DQL_LEX_VARIABLES 0x0080
#define DQL_LEX_EXPONENT 0x0100		   /* 1e3 */
#define DQL_LEX_RADIX 0x0200		   /* 0x1F, 0o17 */
#define DQL_LEX_DIGIT_SEPARATOR 0x0400 /* 1_000 */
#define DQL_LEX_SINGLE_QUOTES 0x0800   /* with no escapes, a doubled quote is one */
#define DQL_LEX_TRIPLE_QUOTES 0x1000
#define DQL_LEX_KEYWORDS_IGNORE_CASE 0x2000

typedef struct DqlLexer DqlLexer;

typedef struct DqlDialect
{
	int features;
	const char *const *symbols;	 /* ends with NULL; the longest that fits is taken */
	const char *const *reserved; /* likewise ended, or NULL: words that only backticks make names */
	const char *escapes;	/* what may follow a backslash, of \"'bfnrtxuU; NULL for no escapes */
	const char *parse_code; /* the origin's code for a syntax error, or NULL */

	/*
	 * Optional, and tried first: if one of the dialect's own tokens begins at
	 * token->start, fill in its kind, end and value and return true.
	 */
	bool (*scan)(const DqlLexer *lexer, DqlToken *token);
} DqlDialect;

struct DqlLexer
{
	const DqlSource *source;
	const DqlDialect *dialect;
	DqlToken token;	  /* the next one, not yet consumed */
	int previous_end; /* where the last consumed one ended */
	int depth;		  /* see dql_descend */
};

extern DqlLexer dql_lexer(const DqlSource *source, const DqlDialect *dialect, int offset);

/* Treat everything before offset as consumed, and read on from there. */
extern void dql_seek(DqlLexer *lexer, int offset);

/* The first offset past white space and the comments of any notation. */
extern int dql_skip_trivia(const DqlSource *source, int offset);

/* For a dialect's scan: where the name starting at offset ends (offset, if none does). */
extern int dql_scan_name(const DqlSource *source, int offset);

/* For a dialect's scan: fills in the token, and returns true. */
extern bool dql_set_token(DqlToken *token, int kind, int end, const char *value);

/* For a dialect's scan: the standard token at token->start. */
extern void dql_scan_standard(const DqlLexer *lexer, DqlToken *token);

/* Read the next token, which starts with a slash, again as /regex/. */
extern void dql_rescan_regex(DqlLexer *lexer);

/* Looking.  A "word" is the text of a symbol or of a keyword. */
extern DqlToken dql_peek(const DqlLexer *lexer, int ahead); /* 0 is lexer->token */
extern bool dql_token_is(const DqlLexer *lexer, const DqlToken *token, const char *word);
extern bool dql_at(const DqlLexer *lexer, const char *word);
extern bool dql_peek_is(const DqlLexer *lexer, int ahead, const char *word);
extern bool dql_at_any(const DqlLexer *lexer, const char *const *words); /* ends with NULL */
extern int dql_which(const DqlLexer *lexer, const char *const *words);	 /* its index, or -1 */
extern bool dql_is_identifier(const DqlLexer *lexer,
							  const DqlToken *token); /* a name, not reserved */
extern bool dql_at_identifier(const DqlLexer *lexer);
extern bool dql_at_number(const DqlLexer *lexer);
extern bool dql_at_touching(const DqlLexer *lexer, const char *word);
extern bool dql_touches(const DqlLexer *lexer);		/* no space before the next token */
extern bool dql_starts_line(const DqlLexer *lexer); /* a line break before it */
extern DqlPos dql_here(const DqlLexer *lexer);

/* Consuming.  what names the thing expected, as in "a column name". */
extern DqlToken dql_advance(DqlLexer *lexer);
extern bool dql_accept(DqlLexer *lexer, const char *word);
extern bool dql_accept_touching(DqlLexer *lexer, const char *word);
extern void dql_expect(DqlLexer *lexer, const char *word);
extern DqlToken dql_expect_kind(DqlLexer *lexer, int kind, const char *what);
extern DqlName dql_expect_name(DqlLexer *lexer, const char *what);
extern DqlName dql_expect_identifier(DqlLexer *lexer, const char *what);

/* A count or a position.  One too large for an int is taken as the largest. */
extern int dql_expect_int(DqlLexer *lexer, const char *what);
extern int dql_clamped_int(const char *digits); /* may be signed */

/* The reverse of reading a string, for a dialect that has the escapes \\, \n and \r. */
extern void dql_write_quoted(StringInfo out, const char *string, char quote);

/* Step over the bracket that is next and all it holds; false if it never closes. */
extern bool dql_skip_group(DqlLexer *lexer);

/* Raise a syntax error at the next token.  hint may be NULL. */
extern void dql_syntax_error(const DqlLexer *lexer, const char *expected, const char *hint)
	pg_attribute_noreturn();

/* Every recursive rule of a grammar runs between these two. */
extern void dql_descend(DqlLexer *lexer);
extern void dql_ascend(DqlLexer *lexer);

/* For a loop that makes its tree one level deeper each time round. */
extern void dql_check_tree_depth(int depth, DqlPos pos);
extern void dql_check_tree_size(int64 size, DqlPos pos);

#endif
