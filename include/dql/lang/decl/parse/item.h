/*
 * item.h
 *	  The syntax tree of decl's statements: queries, rules, types, facts and standpoints.
 */
#ifndef DQL_DECL_ITEM_H
#define DQL_DECL_ITEM_H

#include "dql/lang/decl/parse/tree.h"
#include "dql/runtime/script.h"

typedef struct DeclItem DeclItem;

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
	List *args; /* DeclTypeExpr; a list or an option has one */
	List *fields;
} DeclTypeExpr;

typedef struct DeclField
{
	DqlName name;
	DeclTypeExpr *type; /* NULL only in a rule's head */
	const char *doc;
	const char *renamed_from; /* what #[rename_from("old")] says, or NULL */
	int end;				  /* where its text ends */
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

	/* The first form that the notation's origin lacks, or refuses with this code: */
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
	List *attributes;		  /* DeclAttribute */
	const char *renamed_from; /* what #[rename_from("old")] says, or NULL */
	bool pub;
	DqlPos start; /* of its first attribute or keyword */
	int end;
	List *toggles;	   /* DqlToggle: the gates before it */
	const char *gates; /* the toggles as written */

	List *params;		  /* DeclField: of a query, a rule's head or a rel */
	List *fields;		  /* of a type, a struct or a rel */
	DeclTypeExpr *result; /* a query's */
	List *across;		  /* DqlName */
	DeclBody *body;		  /* NULL if a query has none */
	List *atoms;		  /* of a clause; the arguments of a fact */
	List *items;		  /* of a standpoint */
};

/* item.c */
extern bool dql_decl_claims(const DqlSource *source, int offset);
extern int dql_decl_parse(const DqlOpening *opening);
extern List *dql_decl_parse_stored(const char *text); /* its items, blocks opened */

/* Names as a text writes them. */
extern const char *dql_decl_quote(const char *name);
extern const char *dql_decl_written(DeclName name);
extern const char *dql_decl_aggregate_name(DeclAggregate aggregate);

#endif
