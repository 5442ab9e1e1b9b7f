/*
 * spec.h
 *	  What a notation wants to exist.  runtime/apply.h makes it so.
 *
 * Write a spec with designated initializers: zero is always the usual choice.
 * A schema of InvalidOid means search_path for finding and the current schema
 * for creating.  A typmod of 0 means none.  A NULL comment leaves the object's
 * comment alone, except where it says otherwise.
 *
 * Expressions hold no parameters.  They read the columns of one dql_scan of the
 * table, or dql_typed_columns with the right names if it does not exist yet.
 */
#ifndef DQL_SPEC_H
#define DQL_SPEC_H

#include "nodes/parsenodes.h"

#include "dql/model/holder.h"
#include "dql/model/role.h"

struct DqlExpr;
struct DqlRel;

typedef struct DqlColumnSpec DqlColumnSpec;

/* May the declared column adopt this one?  If not, that is validation/conflict. */
typedef bool (*DqlFitsFn)(const DqlColumnSpec *column, const DqlProperty *existing);

/*
 * An adopted column gains NOT NULL, and a default or identity if it has none.  It
 * loses nothing, and its type never changes.
 */
struct DqlColumnSpec
{
	DqlName name;			  /* found by the name rule, created as spelled */
	const char *renamed_from; /* renamed if that exists and name does not */
	Oid type;
	int32 typmod;
	bool not_null;
	bool identity; /* BY DEFAULT */
	struct DqlExpr *default_value;
	bool same_default;		   /* another default is a conflict, rather than kept */
	struct DqlExpr *generated; /* STORED; another expression, or none, is a conflict */
	const char *comment;
	bool implicit;	  /* made with a new table, but never added to an adopted one */
	DqlFitsFn fits;	  /* NULL for the table's, else for dql_same_base_type */
	const void *data; /* the notation's, for fits */
};

#define dql_spec_typmod(column) ((column)->typmod > 0 ? (column)->typmod : -1)

/* The same type under any domains, where varchar counts as text. */
extern bool dql_same_base_type(const DqlColumnSpec *column, const DqlProperty *existing);

typedef struct DqlTableSpec
{
	Oid schema;
	DqlName name;  /* found by the name rule, created in snake_case */
	bool verbatim; /* created as spelled instead */
	const char *renamed_from;
	List *columns;	   /* DqlColumnSpec */
	List *key;		   /* column names; added if it has none, and another is a conflict */
	bool implicit_key; /* key is only for a new table */
	List *checks;	   /* DqlCheckSpec, with names; only for a new table */
	List *parents;	   /* DqlTable; an adopted table must have these already */
	const char *comment;
	DqlFitsFn fits;
} DqlTableSpec;

/* One on these columns to this target is adopted, whatever its actions. */
typedef struct DqlForeignKeySpec
{
	List *columns;			/* names */
	const DqlTable *target; /* if that has a key table, it refers to that and is DEFERRABLE */
	List *referenced;		/* names; NIL for the target's primary key */
	char on_delete;			/* FKCONSTR_ACTION_CASCADE and so on */
	bool deferred;			/* INITIALLY DEFERRED */
	bool additional;		/* one on these columns to another table is no conflict */
	DqlPos pos;
} DqlForeignKeySpec;

/* A check with the same condition is adopted, whatever its name. */
typedef struct DqlCheckSpec
{
	const char *name; /* from dql_choose_name; NULL lets PostgreSQL choose */
	struct DqlExpr *condition;
	bool replace;		/* it takes the place of a different check of this name */
	bool unlike_others; /* the caller knows that there is none to adopt */
	bool no_inherit;
	const char *comment;
	DqlPos pos;
} DqlCheckSpec;

/*
 * An index that does the same work is adopted, whatever its name: a unique one on
 * the same keys in any order, or any other whose keys start with these.
 */
typedef struct DqlIndexSpec
{
	const char *name; /* from dql_choose_name; NULL lets PostgreSQL choose */
	List *columns;	  /* names; or else */
	List *keys;		  /* DqlExpr */
	bool unique;
	const char *method; /* NULL for btree */
	Oid opclass_schema; /* with opclass, for every key */
	const char *opclass;
	struct DqlExpr *predicate;
	const char *comment;
	DqlPos pos;
} DqlIndexSpec;

typedef enum DqlTypeKind
{
	DQL_TYPE_DOMAIN,
	DQL_TYPE_ENUM,
	DQL_TYPE_COMPOSITE
} DqlTypeKind;

/* Found by the name rule among users' types, and created in snake_case. */
typedef struct DqlTypeSpec
{
	Oid schema;
	DqlName name;
	DqlTypeKind kind;
	Oid base;					   /* a domain's; another is a conflict */
	struct DqlExpr *default_value; /* a domain's, if it has none */
	bool sequence;				   /* a new domain's default is its own sequence, "name__seq" */
	List *labels;				   /* an enum's; it may gain some, if the old keep their order */
	List *fields;				   /* a composite's DqlColumnSpecs; it may gain some */
	const char *comment;
} DqlTypeSpec;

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
 * A name for a new constraint or index, "table_column_label", cut to fit and
 * numbered if the schema has it already.  column may be NULL.
 */
extern char *dql_choose_name(Oid schema, const char *table, const char *column, const char *label);

#endif
