/*
 * definition.h
 *	  The holders, views and functions that a text asks to have stored.
 *
 * Zero is always the usual choice, as in wanted.h.  runtime/apply.h stores them.
 */
#ifndef DQL_DEFINITION_H
#define DQL_DEFINITION_H

#include "nodes/parsenodes.h"

#include "dql/model/holder.h"
#include "dql/model/role.h"

struct DqlExpr;
struct DqlRel;

/*
 * It replaces the holder of this kind and name in its schema, and also, unless it
 * is a binding, the one that the same notation has for the same subject.
 */
typedef struct DqlHolderSpec
{
	Oid schema; /* InvalidOid: the subject's if the role may create there, else the current one */
	DqlHolderKind kind;
	DqlName name;
	Oid subject; /* a table's or view's row_type, a domain..., or InvalidOid */
	const char *source;
	const char *comment; /* the holder's own; NULL removes it */

	/* Two foreign keys of the subject, to declare the role between them. */
	const DqlForeignKey *from;
	const DqlForeignKey *to;

	List *parts; /* a declaration's manifest */
} DqlHolderSpec;

/*
 * A security_invoker or materialized view.  It replaces a view of this name that
 * has a holder of the same notation or, without a kind, any view; any other
 * relation is runtime/collision.
 */
typedef struct DqlViewSpec
{
	Oid schema;
	DqlName name; /* exactly */
	struct DqlRel *query;
	bool materialized;
	const char *comment; /* NULL removes it */

	/* Its holder, if it has a kind: */
	DqlHolderKind kind;
	const char *declared_name; /* NULL for name */
	const char *source;
} DqlViewSpec;

typedef struct DqlArgumentSpec
{
	const char *name; /* may be NULL */
	Oid type;
	bool optional; /* DEFAULT NULL, as must be all after it */
} DqlArgumentSpec;

typedef enum DqlAccess
{
	DQL_ACCESS_KEEP,   /* the grants it had, or a new function's */
	DQL_ACCESS_PUBLIC, /* those, and EXECUTE for PUBLIC */
	DQL_ACCESS_PRIVATE /* those, less EXECUTE for PUBLIC */
} DqlAccess;

/*
 * A LANGUAGE dql function.  It replaces all such functions of this name in the
 * schema, whatever their signatures; any other routine is runtime/collision.
 */
typedef struct DqlFunctionSpec
{
	Oid schema;
	DqlName name;	 /* exactly */
	List *arguments; /* DqlArgumentSpec */
	Oid result;		 /* or else */
	List *columns;	 /* DqlArgumentSpec: RETURNS TABLE or, without set, OUT arguments */
	bool set;
	bool writes;	/* VOLATILE rather than STABLE */
	bool unchecked; /* the caller has compiled the body, so the validator need not */
	const char *source;
	const char *comment; /* NULL removes it */
	DqlAccess access;
} DqlFunctionSpec;

/*
 * Definitions that are stored together, and may use each other: store each after
 * those it uses.  A view or function that cannot be replaced in place is set
 * aside, and its successor takes its name, owner and grants.  dql_group_finish
 * then drops what was set aside, and raises validation/in_use if anything still
 * depends on it.  Start with a zeroed group; pass NULL for a definition alone.
 */
typedef struct DqlGroup
{
	List *retired;
} DqlGroup;

#endif
