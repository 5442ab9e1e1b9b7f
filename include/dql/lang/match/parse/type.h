/*
 * type.h
 *	  The types that the match notation gives properties and parameters.
 */
#ifndef DQL_MATCH_PARSE_TYPE_H
#define DQL_MATCH_PARSE_TYPE_H

#include "dql/syntax/lexer.h"

typedef enum MatchScalar
{
	MATCH_STRING,
	MATCH_BOOL,
	MATCH_BLOB,
	MATCH_I32,
	MATCH_I64,
	MATCH_U32,
	MATCH_U64,
	MATCH_F32,
	MATCH_F64,
	MATCH_DATE,
	MATCH_DATETIME,
	MATCH_VECTOR,
	MATCH_ENUM
} MatchScalar;

/* What nearest measures between two Vectors. */
typedef enum MatchDistance
{
	MATCH_COSINE,
	MATCH_L2,
	MATCH_DOT
} MatchDistance;

typedef struct MatchType
{
	MatchScalar scalar;
	bool list;
	bool optional;
	int width; /* of a Vector */
	MatchDistance distance;
	List *labels; /* of an enum, as strings */
	DqlPos pos;
} MatchType;

extern MatchType dql_match_parse_type(DqlLexer *lexer);

#endif
