/*
 * types.h
 *	  The match notation's classes of types, and how it reads values.
 *
 * Literals, parameters and loaded data are all read by one set of rules, which
 * are stated on JSON values.
 */
#ifndef DQL_MATCH_TYPES_H
#define DQL_MATCH_TYPES_H

#include "dql/lang/match/parse/expr.h"
#include "dql/lang/match/parse/type.h"
#include "dql/model/table.h"
#include "dql/runtime/value.h"

#define MATCH_U32_MAX "4294967295"
#define MATCH_U64_MAX "18446744073709551615"

typedef enum MatchClass
{
	MATCH_CLASS_ANY, /* a parameter whose value is null or not known */
	MATCH_CLASS_STRING,
	MATCH_CLASS_BOOL,
	MATCH_CLASS_NUMBER,
	MATCH_CLASS_DATE,
	MATCH_CLASS_DATETIME, /* the last that can be compared */
	MATCH_CLASS_BLOB,
	MATCH_CLASS_LIST,	/* real[] too, which also serves as a Vector */
	MATCH_CLASS_VECTOR, /* pgvector's */
	MATCH_CLASS_NODE
} MatchClass;

typedef struct MatchInput
{
	FmgrInfo function;
	Oid io_param;
} MatchInput;

/* What a value is read as. */
typedef struct MatchTarget
{
	const char *what; /* for messages: property "age" */
	Oid type;
	int32 typmod;
	Oid base; /* under any domains */
	MatchClass class;
	struct MatchTarget *element; /* of a list or a Vector */
	int width;					 /* of a Vector, or 0 if it is not known */
	bool whole;					 /* a number with no fraction */

	MatchInput *input; /* the type's input function, looked up when first needed */

	/* An id or an edge's end may be given as a String, which for a composite key is a JSON array.
	 */
	int key_parts; /* 0 unless it is one of those */
	int key_part;
} MatchTarget;

/* A column that a field of a write sets or tests.  An end with a composite key has several. */
typedef struct MatchSlot
{
	const DqlProperty *property;
	MatchTarget *target;
} MatchSlot;

/* types.c */
extern MatchClass dql_match_class(Oid type);
extern const char *dql_match_class_name(MatchClass class);
extern bool dql_match_is_vector(Oid type);
extern bool dql_match_is_text(Oid type);
extern void dql_match_check_type(const MatchType *type);
extern Oid dql_match_sql_type(const MatchType *type, int32 *typmod);
extern MatchTarget *dql_match_target(const char *what, Oid type, int32 typmod);
extern MatchTarget *dql_match_property_target(const DqlTable *table, const DqlProperty *property);
extern MatchSlot *dql_match_slot(const DqlTable *table, const DqlProperty *property);
extern List *dql_match_key_slots(const DqlTable *table, const List *properties, const char *what);
extern bool dql_match_same_class(const MatchTarget *a, const MatchTarget *b);

/* read.c */
extern JsonbValue *dql_match_value_json(DqlValue value);
extern JsonbValue *dql_match_literal_json(const DqlAst *literal);
extern const JsonbValue *dql_match_key_part(const JsonbValue *json, const MatchTarget *target,
											DqlPos pos);
extern char *dql_match_read_text(const JsonbValue *json, const MatchTarget *target, DqlPos pos);
extern DqlValue dql_match_read(const JsonbValue *json, const MatchTarget *target, DqlPos pos);

#endif
