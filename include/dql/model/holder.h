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

typedef struct DqlHolderKindData
{
	const char *word;	  /* that starts its function's name: "rule", "object type" */
	const char *notation; /* that stores it */
	const char *infix;	  /* or NULL; in its names, and in none of another kind with its word */
	bool declares;		  /* it has a manifest, and a migration removes it if the text lacks it */
	bool makes_view;	  /* its subject is the view that it defines */
	bool makes_schema;	  /* it defines the schema that it is in */
	bool uses_subject;	  /* it does not define its subject, which may have any number of them */
	bool many_subjects;	  /* several may have one name, each with its own subject */
} DqlHolderKindData;

typedef const DqlHolderKindData *DqlHolderKind;

/* Of a routine that is no holder; in a search, any kind. */
#define DQL_HOLDER_NONE ((DqlHolderKind) NULL)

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

/* Each notation's, when the library is loaded.  The array ends in one with no word. */
extern void dql_register_holder_kinds(const DqlHolderKindData *array);

extern const char *dql_holder_word(DqlHolderKind kind);

/* These two take DQL_HOLDER_NONE, for which they are false. */
extern bool dql_same_notation(DqlHolderKind a, DqlHolderKind b);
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
