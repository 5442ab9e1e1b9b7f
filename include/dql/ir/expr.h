/*
 * expr.h
 *	  The IR's expressions.
 *
 * Every constructor asks PostgreSQL's analyzer for the type of what it builds,
 * and reports a refusal at the given place, as validation/type.  Nodes never
 * change once built, so they may be shared freely.
 *
 * A string, a null or a parameter may have the type UNKNOWNOID: it takes the
 * type of whatever it meets, as a quoted literal does in SQL.
 */
#ifndef DQL_EXPR_H
#define DQL_EXPR_H

#include "catalog/pg_type_d.h"
#include "nodes/pg_list.h"

#include "dql/ir/column.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/ast.h"

typedef struct DqlRel DqlRel;

typedef enum DqlExprKind
{
	DQL_EXPR_COLUMN,
	DQL_EXPR_CONST, /* text, or NULL for null; variant is a DqlConstForm */
	DQL_EXPR_PARAM,
	DQL_EXPR_PLACEHOLDER, /* $variant of a nested query */
	DQL_EXPR_KEYWORD,	  /* text */
	DQL_EXPR_OP,		  /* the operator text, on one or two args */
	DQL_EXPR_AND,
	DQL_EXPR_OR,
	DQL_EXPR_NOT,
	DQL_EXPR_TEST,	 /* variant is a DqlTest */
	DQL_EXPR_SAME,	 /* null-safe equality; variant is true if negated */
	DQL_EXPR_IN,	 /* the first arg, among the others */
	DQL_EXPR_ANY,	 /* the operator text, between an arg and any element of the other */
	DQL_EXPR_CALL,	 /* variant is true for an aggregate, windowed or not */
	DQL_EXPR_CHOICE, /* variant is a DqlChoice */
	DQL_EXPR_CASE,	 /* with variant, a subject; then test, result, ..., and last the default */
	DQL_EXPR_CAST,
	DQL_EXPR_COLLATE, /* text */
	DQL_EXPR_ARRAY,
	DQL_EXPR_ROW,
	DQL_EXPR_FIELD,	   /* text */
	DQL_EXPR_ELEMENT,  /* an array and an index, or two for a slice */
	DQL_EXPR_GROUPING, /* variant is a DqlGrouping, and text its keyword */
	DQL_EXPR_SUBQUERY, /* variant is a DqlSubquery; args are the left side of IN */
	DQL_EXPR_NESTED	   /* rel as SQL text; variant counts its placeholders */
} DqlExprKind;

/* What an expression holds, at any depth short of a subquery. */
#define DQL_HAS_COLUMN 0x01 /* a subquery's outer references included */
#define DQL_HAS_PARAM 0x02
#define DQL_HAS_AGGREGATE 0x04
#define DQL_HAS_WINDOW 0x08
#define DQL_HAS_SUBQUERY 0x10
#define DQL_HAS_SET 0x20		/* a set-returning call */
#define DQL_HAS_MUTABLE 0x40	/* anything that is not immutable */
#define DQL_HAS_VOLATILE 0x80	/* inside subqueries too */
#define DQL_HAS_RECURSION 0x100 /* likewise: one that is computed whole, in a view or not */

typedef enum DqlConstForm
{
	DQL_CONST_TYPED,
	DQL_CONST_BARE,	  /* a number or a boolean, which shows its own type */
	DQL_CONST_SETTLED /* text only because it met no other type */
} DqlConstForm;

typedef enum DqlTest
{
	DQL_IS_NULL,
	DQL_IS_NOT_NULL,
	DQL_IS_TRUE,
	DQL_IS_NOT_TRUE,
	DQL_IS_FALSE,
	DQL_IS_NOT_FALSE
} DqlTest;

typedef enum DqlChoice
{
	DQL_COALESCE,
	DQL_NULLIF,
	DQL_GREATEST,
	DQL_LEAST
} DqlChoice;

/* The first two stand only among a group's keys, and the last among its aggregates. */
typedef enum DqlGrouping
{
	DQL_ROLLUP,
	DQL_CUBE,
	DQL_GROUPING_MASK
} DqlGrouping;

typedef enum DqlSubquery
{
	DQL_SUBQUERY_SCALAR,
	DQL_SUBQUERY_EXISTS,
	DQL_SUBQUERY_IN,
	DQL_SUBQUERY_ARRAY
} DqlSubquery;

typedef enum DqlKeyword
{
	DQL_DEFAULT,	  /* a column's default expression; only from dql_column_default */
	DQL_DOMAIN_VALUE, /* the subject of a domain's check */
	DQL_CURRENT_DATE,
	DQL_LOCALTIMESTAMP
} DqlKeyword;

typedef struct DqlSortKey
{
	DqlExpr *expr;
	bool descending;
	DqlNulls nulls;
} DqlSortKey;

typedef struct DqlFrameBound
{
	int direction;	 /* -1 preceding, 0 the current row, 1 following */
	DqlExpr *offset; /* NULL if unbounded */
} DqlFrameBound;

typedef struct DqlWindow
{
	List *partition; /* DqlExpr */
	List *order;	 /* DqlSortKey */
	DqlFrameUnit unit;
	DqlFrameBound start;
	DqlFrameBound end;
} DqlWindow;

/* A call of a function, an aggregate or a window function.  Names are exact. */
typedef struct DqlCall
{
	const char *schema; /* NULL for search_path */
	const char *name;
	List *args; /* NIL in an aggregate means (*) */
	bool distinct;
	DqlExpr *filter;
	List *order;	   /* DqlSortKey, for an aggregate */
	bool within_group; /* order is an ordered-set aggregate's; else its last args become that */
	DqlWindow *over;
	Oid function; /* filled in by dql_call */
} DqlCall;

/* A value bound in execution.  The runtime embeds this in its own record. */
typedef struct DqlParam
{
	bool not_null; /* known for every execution */
	bool is_json;  /* a JSON value, which can be read as any type */
	Oid fallback;  /* its type if it meets none; for a JSON number, the narrowest that holds it */
} DqlParam;

struct DqlExpr
{
	DqlExprKind kind;
	Oid type;
	int32 typmod;
	DqlPos pos;
	int holds; /* DQL_HAS_ flags */
	int own;   /* those that are due to this node itself */
	int size;  /* nodes, counting shared ones each time */
	int depth;
	int variant;
	List *args;
	const char *text;
	const char *schema; /* of an operator that search_path may not find */
	DqlColumn *column;
	DqlParam *param;
	DqlCall *call;
	DqlRel *rel;
};

/* Leaves */
extern DqlExpr *dql_ref(DqlColumn *column, DqlPos pos);
extern List *dql_refs(const List *columns);
extern DqlExpr *dql_null(Oid type);
extern DqlExpr *dql_bool(bool value);
extern DqlExpr *dql_int(int64 value);
extern DqlExpr *dql_number(const char *digits, DqlPos pos); /* may be signed; typed as in SQL */
extern DqlExpr *dql_string(const char *value, DqlPos pos);	/* of unknown type */
extern DqlExpr *dql_const(const char *value, Oid type, DqlPos pos); /* in type's input syntax */
extern DqlExpr *dql_text(const char *value);
extern DqlExpr *dql_param_ref(DqlParam *param, Oid type, DqlPos pos);
extern DqlExpr *dql_keyword(DqlKeyword keyword, Oid type);

/* What the text around the statement names: a PL/pgSQL variable, or a field of record. */
extern DqlExpr *dql_variable(const char *record, const char *name, Oid type);

/* Operators, by their SQL names: "=", "<>", "||", "~~" for LIKE.  left is NULL for a prefix. */
extern DqlExpr *dql_op(const char *name, DqlExpr *left, DqlExpr *right, DqlPos pos);
extern DqlExpr *dql_op_in(const char *schema, const char *name, DqlExpr *left, DqlExpr *right,
						  DqlPos pos);
extern DqlExpr *dql_any(const char *name, DqlExpr *left, DqlExpr *array, DqlPos pos);
extern DqlExpr *dql_any_in(const char *schema, const char *name, DqlExpr *left, DqlExpr *array,
						   DqlPos pos);
extern DqlExpr *dql_in(DqlExpr *left, List *values, DqlPos pos); /* tuples are dql_row()s */
extern DqlExpr *dql_all_equal(const List *left, const List *right, DqlPos pos);

/* IS NOT DISTINCT FROM, written in a form that can use indexes and hashing where one exists. */
extern DqlExpr *dql_same(DqlExpr *left, DqlExpr *right, DqlPos pos);

/* Logic.  NULL pointers in a list are skipped; no terms give true and false. */
extern DqlExpr *dql_and(const List *terms);
extern DqlExpr *dql_or(const List *terms);
extern DqlExpr *dql_not(DqlExpr *arg);
extern DqlExpr *dql_test(DqlTest test, DqlExpr *arg);
extern DqlExpr *dql_choice(DqlChoice choice, List *args, DqlPos pos);
extern DqlExpr *dql_case(List *conditions, List *results, DqlExpr *otherwise, DqlPos pos);
extern DqlExpr *dql_simple_case(DqlExpr *subject, List *values, List *results, DqlExpr *otherwise,
								DqlPos pos);

/* Calls.  What dql introduces goes through dql_builtin (pg_catalog) or dql_own (schema dql). */
extern DqlExpr *dql_call(const DqlCall *given, DqlPos pos);
extern DqlExpr *dql_call_in(const char *schema, const char *name, List *args, DqlPos pos);
extern DqlExpr *dql_future_call(const char *schema, const char *name, List *args, Oid type);
extern bool dql_call_fits(const DqlCall *call); /* would exactly one routine take these args? */
#define dql_builtin(pos, name, ...) dql_call_in("pg_catalog", name, dql_list(__VA_ARGS__), pos)
#define dql_own(pos, name, ...) dql_call_in("dql", name, dql_list(__VA_ARGS__), pos)
extern DqlExpr *dql_count_rows(void);
extern DqlExpr *dql_grouping(DqlGrouping kind, const List *keys, DqlPos pos);
extern void dql_report_not_aggregate(const char *name, DqlPos pos) pg_attribute_noreturn();
extern DqlSortKey *dql_sort_key(DqlExpr *expr, bool descending, DqlNulls nulls);
extern List *dql_ascending(const List *exprs); /* a plain DqlSortKey for each */

/* Types */
extern DqlExpr *dql_cast(DqlExpr *arg, Oid type, int32 typmod, DqlPos pos); /* explicit */
extern DqlExpr *dql_assign(DqlExpr *arg, Oid type, int32 typmod); /* NULL if no assignment cast */
extern DqlExpr *dql_adapt(DqlExpr *arg, Oid type); /* gives an unknown arg the type; else arg */
extern DqlExpr *dql_settle(DqlExpr *arg);		   /* gives an unknown arg its default type */
extern DqlExpr *dql_unsettle(DqlExpr *arg);		   /* undoes that, for a string or a parameter */
extern Oid dql_base_type(Oid type);				   /* under any domains */
extern Oid dql_common_type(const List *exprs, const char *context, DqlPos pos);
extern DqlExpr *dql_collate(DqlExpr *arg, const char *collation); /* one of pg_catalog's */

/* Containers */
extern DqlExpr *dql_array(List *elements, Oid element_type, DqlPos pos); /* InvalidOid: infer */
extern Oid dql_array_type(Oid element, DqlPos pos);
extern DqlExpr *dql_element(DqlExpr *array, DqlExpr *index); /* from 1 */
extern DqlExpr *dql_slice(DqlExpr *array, DqlExpr *first, DqlExpr *last);
extern DqlExpr *dql_row(List *fields, Oid type, DqlPos pos); /* a composite type or RECORDOID */
extern DqlExpr *dql_field(DqlExpr *row, const char *name, DqlPos pos); /* of a named composite */

/* JSON, of any width.  type is JSONOID, which keeps the keys' order, or JSONBOID.  keys are C
 * strings. */
extern DqlExpr *dql_json_object(Oid type, const List *keys, const List *values, DqlPos pos);
extern DqlExpr *dql_json_array(Oid type, const List *values, DqlPos pos);

/* The aggregate of a group's values as an array, [] if none; order and filter are optional. */
extern DqlExpr *dql_json_gather(Oid type, DqlExpr *value, List *order, DqlExpr *filter);

/* Subqueries, which may read the columns of any relation around them. */
extern DqlExpr *dql_scalar(DqlRel *rel, DqlPos pos); /* of one column, else validation/arity */
extern DqlExpr *dql_exists(DqlRel *rel, DqlPos pos);
extern DqlExpr *dql_in_query(List *left, DqlRel *rel, DqlPos pos);
extern DqlExpr *dql_array_query(DqlRel *rel, DqlPos pos); /* in rel's order */

/*
 * A query handed to a function as SQL text.  It stands only as an argument of
 * the call in dql_function_scan, whose function must end in VARIADIC "any".
 * $1 to $placeholders are for that function to supply.  The parameters and
 * outer columns that the call's nested queries read are appended to the call's
 * arguments, and are numbered in all of those queries from placeholders + 1.
 */
extern DqlExpr *dql_nested_query(DqlRel *rel, int placeholders);
extern DqlExpr *dql_placeholder(int number, Oid type);

/* Reading expressions */
extern List *dql_expr_children(const DqlExpr *expr); /* args, and a call's other expressions */
extern List *dql_expr_columns(List *found, const DqlExpr *expr); /* adds those it reads, once */
extern List *dql_conjuncts(DqlExpr *expr);						 /* NIL for NULL */
extern bool dql_expr_equal(const DqlExpr *a, const DqlExpr *b);
extern int dql_expr_position(const List *exprs, const DqlExpr *expr); /* of its equal, or -1 */

/* A copy in which every subexpression for which replace returns non-NULL is replaced. */
extern DqlExpr *dql_expr_rewrite(DqlExpr *expr, DqlExpr *(*replace)(DqlExpr *expr, void *arg),
								 void *arg);

#endif
