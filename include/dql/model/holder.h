/*
 * holder.h
 *	  Reading stored definitions: holders, and LANGUAGE dql functions.
 *
 * A holder is a LANGUAGE dql function named "<kind> <name>" that returns void
 * and cannot be called.  Its body is the source of a definition that is not
 * itself a function.  If that belongs to a table, view or domain, its subject,
 * the holder takes the subject's type as its argument and is dropped with it.
 * runtime/apply.h stores and drops holders.
 */
#ifndef DQL_HOLDER_H
#define DQL_HOLDER_H

#include "access/htup.h"
#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

typedef enum DqlHolderKind
{
	DQL_HOLDER_NONE, /* in a search, any kind */

	/* pipeline */
	DQL_HOLDER_RULE,
	DQL_HOLDER_TABLE,
	DQL_HOLDER_FACT,
	DQL_HOLDER_FUNCTION,
	DQL_HOLDER_CONSTANT,
	DQL_HOLDER_PREDICATE,
	DQL_HOLDER_HIGHER_ORDER_RULE,
	DQL_HOLDER_LINK, /* named "a&b within c" */

	/* decl */
	DQL_HOLDER_TYPE,
	DQL_HOLDER_KIND,
	DQL_HOLDER_STRUCT,
	DQL_HOLDER_REL,
	DQL_HOLDER_DERIVE,
	DQL_HOLDER_STANDPOINT,

	/* match */
	DQL_HOLDER_INTERFACE,
	DQL_HOLDER_NODE,
	DQL_HOLDER_EDGE,

	/* objects */
	DQL_HOLDER_SCHEMA,
	DQL_HOLDER_BINDING,
	DQL_HOLDER_CREATE_TABLE,

	/* sdl */
	DQL_HOLDER_OBJECT_TYPE,
	DQL_HOLDER_SCALAR_TYPE,
	DQL_HOLDER_CONSTRAINT,
	DQL_HOLDER_ABSTRACT_LINK,
	DQL_HOLDER_PROPERTY,
	DQL_HOLDER_ANNOTATION,
	DQL_HOLDER_GLOBAL,
	DQL_HOLDER_ALIAS,
	DQL_HOLDER_OVERLOADS /* the functions of one name */
} DqlHolderKind;

/* An end of a declared role.  The column finds the key again if SQL renames the constraint. */
typedef struct DqlHeldEnd
{
	const char *constraint;
	const char *column; /* the key's last */
} DqlHeldEnd;

/* A holder or, with the kind DQL_HOLDER_NONE, any other routine. */
typedef struct DqlHolder
{
	Oid oid;
	Oid schema;
	Oid owner;
	DqlHolderKind kind;
	const char *name;	/* as declared, without the kind */
	Oid subject;		/* a type, or InvalidOid */
	const char *source; /* NULL if the routine is not LANGUAGE dql */
	DqlHeldEnd from;	/* all NULL unless it declares a role */
	DqlHeldEnd to;
	List *parts; /* of a declaration: see manifest.h */
} DqlHolder;

extern const char *dql_holder_word(DqlHolderKind kind);		/* "rule", "object type" */
extern const char *dql_holder_notation(DqlHolderKind kind); /* "pipeline", "sdl" */
extern bool dql_same_notation(DqlHolderKind a, DqlHolderKind b);

/* Is it the kind of a declaration, which a migration removes if the text lacks it? */
extern bool dql_holder_declares(DqlHolderKind kind);

/* Any routine by oid; NULL if it has been dropped. */
extern DqlHolder *dql_holder_read(Oid function);

/* By the name rule, in one schema or, given InvalidOid, on search_path.  NULL if absent. */
extern DqlHolder *dql_holder_find(Oid schema, DqlHolderKind kind, DqlName name);

/* The same, for exactly this name; it costs one cache lookup. */
extern DqlHolder *dql_holder_named(Oid schema, DqlHolderKind kind, const char *name);

/* All of a kind in one schema or on search_path, where an earlier schema hides a name. */
extern List *dql_holders(Oid schema, DqlHolderKind kind);

/*
 * The holders of a subject, such as a table's row_type, wherever SQL has moved or
 * renamed it since.  Anyone may write a function that takes the type, so these
 * count only if they are its owner's, in its schema, or on search_path.
 */
extern List *dql_holders_of(Oid subject, DqlHolderKind kind);
extern DqlHolder *dql_holder_of(Oid subject, DqlHolderKind kind); /* the first, or NULL */

/*
 * The routines of exactly this name, of any language and signature, in one schema
 * or, given InvalidOid, in the first on search_path that has any.
 */
extern List *dql_routines_named(Oid schema, const char *name);

/*
 * Every holder and LANGUAGE dql function in a schema or, given InvalidOid, in all
 * that the role may use.  The extension's own are left out.
 */
extern List *dql_definitions(Oid schema);

/* Raises 42501 unless the role has EXECUTE on it. */
extern void dql_holder_check_use(const DqlHolder *holder);

/* The name and the body of the function that is this holder. */
extern char *dql_holder_function_name(DqlHolderKind kind, const char *name);
extern char *dql_holder_function_body(const DqlHolder *holder);

extern bool dql_is_holder(HeapTuple proc);

/* Make a holder depend automatically on its subject.  Any other function is left alone. */
extern void dql_holder_attach(Oid function);

#endif
