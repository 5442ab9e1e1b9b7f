/*
 * wanted.h
 *	  The schema that a text asks for, as a value.
 *
 * A notation begins a DqlSchema, adds a DqlDeclaration for each thing that gets a
 * holder, and gives each its tables or its type.  It decides no DDL.  dql_declare,
 * in runtime/apply.h, has the diff make what has been described so far.  Since an
 * expression can be bound only to what exists, a schema is described in rounds:
 * types, then tables, then what refers to tables.  The checks of one table must all
 * come in one round; so must its indexes, and its foreign keys.
 *
 * Write a spec with designated initializers: zero is always the usual choice.  A
 * schema of InvalidOid means search_path for finding and the current schema for
 * creating.  A typmod of 0 means none.  Expressions hold no parameters, and read
 * columns by name.  A key is any text that tells a part from the declaration's others:
 * a part that is wanted again under its key, but differs, is replaced.
 *
 * dql.define only adds: the rest of a difference is validation/conflict, or stays.
 * dql.migrate also alters, and removes what the declaration made and no longer wants.
 */
#ifndef DQL_WANTED_H
#define DQL_WANTED_H

#include "dql/model/manifest.h"
#include "dql/schema/definition.h"

#define DQL_MIGRATE_HINT "A declaration only adds to what exists; dql.migrate makes other changes."

typedef struct DqlColumnSpec DqlColumnSpec;
typedef struct DqlDeclaration DqlDeclaration;

/* May the declared column adopt this one as it is? */
typedef bool (*DqlFitsFn)(const DqlColumnSpec *column, const DqlProperty *existing);

/* Where a member's values are now, if it is changing between single and multi. */
typedef struct DqlMove
{
	const DqlTable *from; /* NULL if nothing moves */
	List *from_columns;	  /* names: the object's key, the value, and the value's properties */
	List *to_columns;	  /* in step with those */
} DqlMove;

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
	bool overrides;			   /* or else it replaces that, as a subtype's does */
	struct DqlExpr *generated; /* STORED */
	const char *comment;
	bool implicit;	/* it comes with a new table, and is never added to an adopted one */
	bool inherited; /* a parent has it */
	bool unspoken;	/* the text does not restate it, so what it lacks was not loosened */
	DqlFitsFn fits; /* NULL for the table's, else for dql_same_base_type */

	/* Optional: every row's value, from the old row, if it is new, retyped or newly required. */
	struct DqlExpr *(*fill)(const DqlColumnSpec *column, const DqlTable *old);
	const void *data; /* the notation's, for fits and fill */
};

/* Since 0 means none, the real 0 of timestamp(0) goes by another number.  These convert. */
#define DQL_ZERO_TYPMOD PG_INT32_MAX
#define dql_wanted_typmod(real) ((real) == 0 ? DQL_ZERO_TYPMOD : Max(real, 0))
#define dql_real_typmod(wanted) ((wanted) == DQL_ZERO_TYPMOD ? 0 : (wanted) > 0 ? (wanted) : -1)
#define dql_spec_typmod(column) dql_real_typmod((column)->typmod)

/* The same type under any domains, where varchar counts as text. */
extern bool dql_same_base_type(const DqlColumnSpec *column, const DqlProperty *existing);

/* A name is "table_column_label", cut to fit and numbered if it is taken.  column may be NULL. */
typedef struct DqlNaming
{
	const char *column;
	const char *label;
} DqlNaming;

/* A check with the same condition is adopted, whatever its name. */
typedef struct DqlCheckSpec
{
	DqlNaming naming;
	const char *name;  /* instead: exactly this one, in place of any other check that has it */
	bool as_it_is;	   /* with name: one that has it says the same, in whatever words */
	const char *loses; /* the labels that it no longer allows, for a person; or NULL */
	const char *key;
	struct DqlExpr *condition;
	const char *message; /* optional: what a breach raises, through dql.enforce */
	const char *detail;	 /* with message */
	const char *column;	 /* with message: the one that the error names, or NULL */
	bool any_message;	 /* in a migration, another's check with the same effect serves */
	bool no_inherit;
	const char *comment;
} DqlCheckSpec;

/*
 * An index that does the same work is adopted, whatever its name: a unique one on
 * the same keys in any order, or any other whose keys start with these.
 */
typedef struct DqlIndexSpec
{
	DqlNaming naming; /* with no label, it is named as PostgreSQL would */
	const char *key;
	List *columns;		   /* names; or else */
	List *keys;			   /* DqlExpr */
	Bitmapset *descending; /* positions, from 0 */
	bool unique;
	bool optional;		/* kept if it is there, and never made */
	const char *method; /* NULL for btree */
	Oid opclass_schema; /* with opclass, for every key */
	const char *opclass;
	const char *options; /* storage parameters, as SQL; or NULL */
	struct DqlExpr *predicate;
	const char *message; /* optional: what a breach by dql's own write raises */
	const char *detail;
	const char *comment;
	DqlPos pos;
} DqlIndexSpec;

/* One on these columns to this target is adopted. */
typedef struct DqlForeignKeySpec
{
	const char *key;
	List *columns;			/* names */
	const DqlTable *target; /* if that has a key table, it refers to that and is DEFERRABLE */
	List *referenced;		/* names; NIL for the target's primary key */
	char on_delete;			/* FKCONSTR_ACTION_CASCADE and so on */
	bool deferred;			/* INITIALLY DEFERRED */
	bool same_action;		/* one that acts otherwise is a conflict, rather than adopted */
	bool additional;		/* one on these columns to another table is no conflict */
	DqlPos pos;
} DqlForeignKeySpec;

/*
 * Tables and columns are given as from, changed and present rather than as arguments,
 * so that PostgreSQL follows them through RENAME and DROP.
 */
typedef struct DqlTriggerSpec
{
	DqlNaming naming;
	const char *name; /* instead; with no key, any trigger that has it is adopted */
	const char *key;
	int events;			  /* TRIGGER_TYPE_INSERT and so on, and perhaps TRIGGER_TYPE_BEFORE */
	bool for_statement;	  /* as one for TRUNCATE always is */
	bool transitions;	  /* with for_statement: it has the tables "old_rows" and "new_rows" */
	bool plain;			  /* one that fires after a row is otherwise a constraint trigger */
	const char *updated;  /* the column of UPDATE OF, or NULL */
	const DqlTable *from; /* the other table that it works on, or NULL */
	bool deferred;
	const DqlProperty *changed; /* fire only if this has changed; or NULL */
	const DqlProperty *present; /* fire only if this was not null; or NULL */
	Oid function_schema;		/* InvalidOid for dql */
	const char *function;
	List *arguments; /* strings */

	/* Optional: called if it is new on a table that was there, to check the rows. */
	void (*validate)(const struct DqlTriggerSpec *trigger, const DqlTable *table);
} DqlTriggerSpec;

/* It also turns row security on. */
typedef struct DqlPolicySpec
{
	const char *name;	 /* exactly */
	const char *command; /* "SELECT", "ALL"... */
	bool restrictive;
	List *roles;		   /* names; NIL for PUBLIC */
	const char *using_sql; /* from emit/writer.h; either may be NULL */
	const char *check_sql;
} DqlPolicySpec;

/* A function that is part of a declaration, in its schema. */
typedef struct DqlRoutineSpec
{
	DqlFunctionSpec function; /* its source is the body, in this language: */
	const char *language;
	char volatility; /* PROVOLATILE_STABLE and so on */
	bool strict;
	bool definer; /* SECURITY DEFINER, with a search_path of pg_catalog alone */
} DqlRoutineSpec;

typedef struct DqlTableSpec
{
	Oid schema;
	DqlName name;  /* found by the name rule, created in snake_case */
	bool verbatim; /* created as spelled instead */
	const char *renamed_from;
	List *columns;	   /* DqlColumnSpec */
	List *key;		   /* column names; added if it has none */
	bool implicit_key; /* key is not for an adopted table */
	List *parents;	   /* DqlTableSpec, each wanted earlier or from dql_existing_table */
	bool adopted;	   /* the notation knows that it did not make it, whatever it looks like */
	bool is_key_table; /* a side table that copies these columns from the subject's family */
	List *moves;	   /* DqlMove */
	const char *comment;
	DqlFitsFn fits;

	/* Wanted since the last round: */
	List *checks;
	List *indexes;
	List *foreign_keys;
	List *triggers;
	List *policies;

	/* Set by the diff: */
	DqlDeclaration *declaration;
	struct DqlPresent *present;
	DqlTable *table; /* as it is after the last round */
	bool created;
} DqlTableSpec;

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
	const char *renamed_from;
	DqlTypeKind kind;
	Oid base; /* a domain's */
	int32 typmod;
	bool sequence; /* a domain's default is its own sequence, "name__seq" */
	List *labels;  /* an enum's */
	List *fields;  /* a composite's DqlColumnSpecs */
	const char *comment;
} DqlTypeSpec;

typedef struct DqlSchema
{
	struct DqlMigration *migration;
	bool exact;			/* it is being migrated to, not merely added */
	List *declarations; /* DqlDeclaration */
	List *tables;		/* all their DqlTableSpecs, parents first */
	List *undone;		/* the declarations that have wanted something since the last round */
	DqlGroup group;		/* of its views */
} DqlSchema;

struct DqlDeclaration
{
	DqlSchema *schema;
	DqlHolderSpec holder; /* the notation sets the source; with no kind, nothing is stored */
	bool partial;		  /* it leaves out what may well be wanted, so nothing is removed */
	bool bystander;		  /* it is not the text's own, but follows one that is */

	DqlTableSpec *table; /* its subject; the rest of tables are its side tables */
	List *tables;
	DqlTypeSpec *type; /* or else its subject, which is then in holder.subject */
	List *checks;	   /* a domain's */
	List *routines;	   /* DqlRoutineSpec */

	/* The diff's: */
	List *parts;	   /* DqlPart: what the stored holder lists, and what has been made since */
	DqlHolder *stored; /* or NULL */
	bool recalled;
	bool type_done;
};

extern DqlDeclaration *dql_want(DqlSchema *schema, DqlHolderKind kind, DqlName name);

/* Each copies the spec.  A declaration's first table is its subject. */
extern DqlTableSpec *dql_want_table(DqlDeclaration *declaration, const DqlTableSpec *spec);
extern void dql_want_type(DqlDeclaration *declaration, const DqlTypeSpec *spec);
extern void dql_want_domain_check(DqlDeclaration *declaration, const DqlCheckSpec *spec);
extern void dql_want_routine(DqlDeclaration *declaration, const DqlRoutineSpec *spec);
extern void dql_want_check(DqlTableSpec *table, const DqlCheckSpec *spec);
extern void dql_want_index(DqlTableSpec *table, const DqlIndexSpec *spec);
extern void dql_want_foreign_key(DqlTableSpec *table, const DqlForeignKeySpec *spec);
extern void dql_want_trigger(DqlTableSpec *table, const DqlTriggerSpec *spec);
extern void dql_want_policy(DqlTableSpec *table, const DqlPolicySpec *spec);

/* A fact about a column that no object stands for; value is another column.  It follows both. */
extern void dql_want_setting(DqlDeclaration *declaration, const char *column, const char *key,
							 const char *value);

/* Read its parts ahead of the diff; and remove one of them now, though it is not being migrated. */
extern void dql_recall_parts(DqlDeclaration *declaration, Oid subject);
extern void dql_unwant(DqlDeclaration *declaration, DqlPart *part);

/* A table that the schema does not change, to name as a parent. */
extern DqlTableSpec *dql_existing_table(DqlSchema *schema, const DqlTable *table);

/* Is this a migration of a table that the declaration made, rather than adopted? */
extern bool dql_remakes(const DqlDeclaration *declaration, Oid type);

/* The name under which a declared table or type is created. */
extern const char *dql_stored_name(DqlName name, bool verbatim);

/* Refuses a name that PostgreSQL cannot store as it is. */
extern void dql_check_new_name(DqlName name);

#endif
