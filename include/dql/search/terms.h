/*
 * terms.h
 *	  The lexemes of a text, for the search functions.
 */
#ifndef DQL_TERMS_H
#define DQL_TERMS_H

#include "fmgr.h"
#include "tsearch/ts_utils.h"

/* The distinct lexemes of a query, sorted. */
typedef struct DqlTerms
{
	Oid config; /* the text search configuration that made them */
	int count;
	ParsedWord *words;
} DqlTerms;

/* Every occurrence of a lexeme, in order.  Unlike a tsvector, this drops none from a long text. */
extern ParsedText dql_lexemes(Oid config, const text *document);

extern DqlTerms *dql_read_terms(Oid config, const text *query);

/*
 * The terms of a function's argument under one of pg_catalog's text search
 * configurations.  They are kept in fn_extra until the argument changes.
 */
extern const DqlTerms *dql_query_terms(FunctionCallInfo fcinfo, int argument, const char *config);

/* The word's place among the terms, or -1. */
extern int dql_term_index(const DqlTerms *terms, const ParsedWord *word);

#endif
