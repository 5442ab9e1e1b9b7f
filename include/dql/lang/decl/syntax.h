/*
 * syntax.h
 *	  The syntax tree of the decl notation, and its parser.
 */
#ifndef DQL_DECL_SYNTAX_H
#define DQL_DECL_SYNTAX_H

#include "dql/ir/expand.h"
#include "dql/ir/truth.h"
#include "dql/model/holder.h"
#include "dql/runtime/script.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/lists.h"

typedef struct DeclExpr DeclExpr;
typedef struct DeclBody DeclBody;
typedef struct DeclItem DeclItem;

/* name, or schema::name.  An absent name has no text. */
typedef struct DeclName
{
	DqlName schema;
	DqlName name;
} DeclName;

typedef enum DeclExprKind
{
	DECL_NUMBER, /* text */
	DECL_STRING, /* text */
	DECL_BOOLEAN,
	DECL_NAME,
	DECL_WILDCARD,
	DECL_TYPED, /* left, a variable, has the type name */
	DECL_CALL,	/* name(args) */
	DECL_STEP,	/* left.name(args), and repeat */
	DECL_AND,
	DECL_OR,
	DECL_NOT,
	DECL_COMPARE,	 /* text is the SQL operator */
	DECL_ARITHMETIC, /* likewise; a negation has no left */
	DECL_IN,
	DECL_IS,   /* left has the DqlTruthValue in variant */
	DECL_NONE, /* left is None */
	DECL_SOME, /* left is Some(right) */
	DECL_LIST,
	DECL_STRUCT,		/* args, with labels */
	DECL_AGGREGATE,		/* variant is a DeclFold, as in the next two */
	DECL_COMPREHENSION, /* left for name in right where args */
	DECL_SUBQUERY		/* body; its select is args */
} DeclExprKind;

typedef enum DeclFold
{
	DECL_COUNT,
	DECL_COUNT_DISTINCT,
	DECL_SUM,
	DECL_AVG,
	DECL_MIN,
	DECL_MAX,
	DECL_COLLECT,
	DECL_SET_COLLECT,
	DECL_STRING_JOIN,
	DECL_PERCENTILE,

	/* Only as subqueries: */
	DECL_SET,
	DECL_ONE,
	DECL_EXISTS
} DeclFold;

typedef struct DeclSelector
{
	DqlPathChoice choice; /* DQL_PATHS_ALL if none is written */
	DeclExpr *k;
	DqlPos pos;
} DeclSelector;

/* What makes a step a search for paths. */
typedef struct DeclRepeat
{
	DeclExpr *min;
	DeclExpr *max;	/* NULL for no bound */
	DeclExpr *path; /* the variable after "as", or NULL */
	DqlPathMode mode;
	DeclSelector selector;
} DeclRepeat;

struct DeclExpr
{
	DeclExprKind kind;
	DqlPos pos;
	int depth;
	int variant;
	const char *text;
	DeclName name;
	DeclExpr *left;
	DeclExpr *right;
	List *args;
	List *labels; /* DqlName */
	DeclRepeat *repeat;
	DeclBody *body;
};

typedef struct DeclOrder
{
	DeclExpr *expr;
	bool descending;
} DeclOrder;

typedef struct DeclWith
{
	DqlName name;
	DeclBody *body;
} DeclWith;

/* A select, a set operation on left and right, or left in parentheses. */
struct DeclBody
{
	DqlPos pos;
	List *withs;

	DeclExpr *projection;
	bool projects_path; /* projection is the variable after "path" */
	DeclSelector selector;
	List *from;
	List *optionals; /* a list of atoms for each */
	List *where;
	List *group;
	DeclExpr *having;

	DqlSetOp operation;
	DeclBody *left;
	DeclBody *right;

	List *order;
	DeclExpr *limit;
	DeclExpr *offset;
};

typedef enum DeclTypeForm
{
	DECL_FORM_NAMED, /* name<args> */
	DECL_FORM_LIST,
	DECL_FORM_OPTION,
	DECL_FORM_STRUCT
} DeclTypeForm;

typedef struct DeclTypeExpr
{
	DeclTypeForm form;
	DqlPos pos;
	DeclName name;
	List *args;
	List *fields;
} DeclTypeExpr;

typedef struct DeclField
{
	DqlName name;
	DeclTypeExpr *type; /* NULL only in a rule's head */
	const char *doc;
	int end; /* where its text ends */
} DeclField;

typedef struct DeclAttribute
{
	DqlName name;
	DqlName argument;
} DeclAttribute;

typedef enum DeclItemKind
{
	DECL_ITEM_BODY,
	DECL_ITEM_USE,
	DECL_ITEM_QUERY,
	DECL_ITEM_DERIVE,
	DECL_ITEM_TYPE,
	DECL_ITEM_KIND,
	DECL_ITEM_STRUCT,
	DECL_ITEM_REL,
	DECL_ITEM_FACT,
	DECL_ITEM_NOT_FACT,
	DECL_ITEM_STANDPOINT
} DeclItemKind;

/* What the decl statements of one text share. */
typedef struct DeclText
{
	List *clauses;			   /* every derive item */
	List *queries;			   /* every query item */
	List *types;			   /* every type, kind and struct item */
	DeclItem *last_definition; /* where rules are defined: the last type, fact or clause */

	/* The first form that the notation's origin does not evaluate: */
	const char *unportable_code;
	DqlName unportable;
} DeclText;

struct DeclItem
{
	DeclItemKind kind;
	DeclText *text;
	DeclItem *standpoint; /* whose block it stands in, or NULL */
	DqlName name;
	const char *doc;
	List *attributes;
	bool pub;
	DqlPos start; /* of its first attribute or keyword */
	int end;
	List *toggles;
	const char *gates; /* the toggles as written */

	List *params; /* DeclField: of a query, a rule's head or a rel */
	List *fields; /* of a type, a struct or a rel */
	DeclTypeExpr *result;
	List *across; /* DqlName */
	DeclBody *body;
	List *atoms; /* of a clause; the arguments of a fact */
	List *items; /* of a standpoint */
};

typedef struct DeclParser
{
	DqlLexer lexer;
	DeclText *text;
} DeclParser;

/* tree.c */
extern DeclExpr *dql_decl_node(DeclExprKind kind, DqlPos pos, DeclExpr *left, DeclExpr *right);
extern DeclExpr *dql_decl_variable_node(DqlName name);
extern void dql_decl_add_argument(DeclExpr *node, DeclExpr *argument);
extern List *dql_decl_children(const DeclExpr *expr); /* in the order of the text */
extern bool dql_decl_same_node(const DeclExpr *a, const DeclExpr *b);
extern List *dql_decl_result_nodes(const DeclBody *select, const List *outputs);

/* parse_expr.c */
extern DeclExpr *dql_decl_parse_expr(DeclParser *p);
extern DeclExpr *dql_decl_parse_sum(DeclParser *p);
extern DeclExpr *dql_decl_parse_literal(DeclParser *p); /* NULL if none is next */
extern List *dql_decl_parse_atoms(DeclParser *p);
extern List *dql_decl_parse_arguments(DeclParser *p);

/* parse_step.c */
extern DeclExpr *dql_decl_parse_step(DeclParser *p, DeclExpr *subject);
extern bool dql_decl_parse_selector(DeclParser *p, DeclSelector *selector);
extern DeclExpr *dql_decl_parse_nat(DeclParser *p);

/* parse_body.c */
extern DeclBody *dql_decl_parse_body(DeclParser *p);
extern DeclExpr *dql_decl_parse_fold(DeclParser *p); /* NULL if none is next */
extern const char *dql_decl_fold_name(DeclFold fold);

/* parse_item.c */
extern bool dql_decl_claims(const DqlSource *source, int offset);
extern int dql_decl_parse(const DqlOpening *opening);
extern List *dql_decl_parse_stored(const char *text); /* its items, blocks opened */

/* tokens.c */
extern DeclParser dql_decl_parser(const DqlSource *source, int offset, DeclText *text);
extern bool dql_decl_is_name(const DeclParser *p, int ahead); /* and not reserved */
extern bool dql_decl_starts_operand(const DeclParser *p, int ahead);
extern DeclName dql_decl_parse_name(DeclParser *p, const char *what);
extern bool dql_decl_more(DeclParser *p); /* after an element of a list with commas */
extern const char *dql_decl_doc(const DqlSource *source, int start, int end, const char *earlier);
extern void dql_decl_note_unportable(DeclParser *p, const char *form, const char *code);
extern const char *dql_decl_quote(const char *name);
extern const char *dql_decl_written(DeclName name);

#endif
