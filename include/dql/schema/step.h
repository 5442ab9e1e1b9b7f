/*
 * step.h
 *	  One change to the schema, and the migration that a series of them makes up.
 */
#ifndef DQL_STEP_H
#define DQL_STEP_H

#include "utils/hsearch.h"

#include "dql/schema/present.h"
#include "dql/schema/wanted.h"

typedef enum DqlRisk
{
	DQL_RISK_SAFE,	  /* it changes only the catalogs */
	DQL_RISK_SCAN,	  /* it reads every row, and may fail on one */
	DQL_RISK_REWRITE, /* it writes every row again */
	DQL_RISK_LOSS
} DqlRisk;

/* The comments name the fields that each uses, besides object. */
typedef enum DqlStepKind
{
	DQL_STEP_SQL, /* text: as PostgreSQL or emit has written it; NULL if only a holder changes */
	DQL_STEP_DROP,
	DQL_STEP_RENAME,	  /* text */
	DQL_STEP_COMMENT,	  /* text */
	DQL_STEP_SET_OWNER,	  /* text */
	DQL_STEP_GRANT,		  /* spec: a DqlGrant; flag: with the grant option */
	DQL_STEP_SET_OPTIONS, /* items: storage parameters */
	DQL_STEP_REVOKE,	  /* text: the grantee */

	DQL_STEP_CREATE_SEQUENCE,
	DQL_STEP_CREATE_TYPE,	 /* spec: a DqlTypeSpec; text: its sequence */
	DQL_STEP_ADD_LABEL,		 /* items: the label, then any neighbor; flag: before that */
	DQL_STEP_ADD_FIELD,		 /* spec: a DqlColumnSpec */
	DQL_STEP_RETYPE_FIELD,	 /* likewise */
	DQL_STEP_CREATE_ROUTINE, /* spec: a DqlRoutineSpec */
	DQL_STEP_CREATE_VIEW,	 /* text: the query; items: the options; flag: WITH NO DATA */

	DQL_STEP_CREATE_TABLE, /* spec: a DqlTableSpec; items: DqlNewChecks; text: a plan's own name for
							  it */
	DQL_STEP_INHERIT,	   /* other; flag: NO INHERIT */
	DQL_STEP_ROW_SECURITY, /* flag: enable */
	DQL_STEP_ADD_COLUMN,   /* spec: a DqlColumnSpec */
	DQL_STEP_CONVERT,	   /* items: DqlConversions */
	DQL_STEP_UPDATE,	   /* likewise, but as a statement on the rows */
	DQL_STEP_SET_DEFAULT,  /* text, or NULL to drop it */
	DQL_STEP_DROP_EXPRESSION,
	DQL_STEP_IDENTITY, /* flag: add */
	DQL_STEP_ADVANCE_IDENTITY,
	DQL_STEP_NOT_NULL, /* flag: set */

	DQL_STEP_ADD_KEY,		  /* text: its name; items: columns */
	DQL_STEP_ADD_CHECKS,	  /* items: DqlNewChecks; flag: the rows are known to pass */
	DQL_STEP_ADD_CONSTRAINT,  /* text: as PostgreSQL has written it */
	DQL_STEP_ADD_FOREIGN_KEY, /* spec: a DqlKeyNames; other: the table that it refers to */
	DQL_STEP_CREATE_INDEX,	  /* spec: a DqlIndexSpec; text: its name; items: columns, if it has no
								 keys */
	DQL_STEP_CREATE_TRIGGER,  /* spec: a DqlTriggerSpec; text: its name */
	DQL_STEP_CREATE_POLICY,	  /* spec: a DqlPolicySpec */

	/* On the rows of a table, from those of other; spec is a DqlMove: */
	DQL_STEP_COPY_VALUES,	 /* a row for each that has a value */
	DQL_STEP_COPY_COLUMNS,	 /* into their counterparts */
	DQL_STEP_COPY_UNMATCHED, /* those that have none */
	DQL_STEP_DELETE_UNMATCHED
} DqlStepKind;

typedef struct DqlNewCheck
{
	const char *name;
	const char *sql;  /* the whole condition */
	const char *test; /* the same, without dql.enforce */
	bool no_inherit;
} DqlNewCheck;

typedef struct DqlConversion
{
	const char *column;
	Oid type;
	int32 typmod;
	const char *value; /* SQL on the old row; NULL for the assignment cast */
	bool by_text;	   /* or else through text, as between enums */
} DqlConversion;

typedef struct DqlDdlStep
{
	DqlStepKind kind;
	DqlObject object;	/* with a member, for a column or a constraint */
	const char *change; /* a sentence for a person; NULL if a plan does not list it */
	DqlRisk risk;
	DqlPresent *on;	   /* the table or domain that it locks, or NULL */
	DqlPresent *other; /* a second one */
	bool blocks;	   /* it locks something else that was there before */
	bool only;		   /* it leaves the table's children alone */
	const void *spec;
	const char *text;
	List *items;
	bool flag;
	const char *subject;		  /* the table that the breach of a new unique index names */
	const char *hint;			  /* about a loss */
	bool unchecked;				  /* it creates a function whose body has been compiled */
	const char *rehearsal;		  /* SQL that a plan runs instead, and that blocks nobody */
	const DqlTableSpec *stand_in; /* what a plan creates in place of a child table */
} DqlDdlStep;

/* A step, as dql.plan shows it. */
typedef struct DqlPlanRow
{
	const char *object;
	const char *change;
	DqlRisk risk;
	const char *sql;
	const char *hint;
} DqlPlanRow;

typedef struct DqlMigration
{
	MemoryContext context;
	bool exact;		 /* dql.plan or dql.migrate: the text is the whole truth */
	bool planning;	 /* a step that would block anyone is left undone */
	bool claiming;	 /* a declaration of version 0.1.0 is finding out what it made */
	bool allow_loss; /* if not planning */
	bool new_enums;	 /* an enum that gains a label is made anew, so that the label can be used */

	/* The runtime's, since the diff may neither write SQL nor run it: */
	bool (*take_step)(struct DqlMigration *m, const DqlDdlStep *step); /* false if left undone */
	char *(*write_expr)(struct DqlExpr *expr);
	void (*lock_name)(Oid schema, const char *name);
	void (*lock_object)(DqlObject object);
	List *rows; /* DqlPlanRow */

	DqlHolderKind kind; /* of the declaration that is being made */
	HTAB *presents;		/* see present.c */
	int epoch;			/* what was read in an earlier one is read again */
	DqlPending pending;
	struct names_hash *names; /* of constraints and indexes that undone steps made or dropped */
	List *set_aside;		  /* see dependents.c */
	List *remade;			  /* the oids that those had */
	List *retired_types;	  /* see type.c */
	List *shrunken; /* the oids of tables whose families have lost a table; see key_table.c */
	List *scopes;	/* see remove.c */
	List *claimed;	/* DqlHolders of version 0.1.0, with the parts that they were found to have */
	List *holders;	/* the oids of those that the text declares */
} DqlMigration;

extern bool dql_step(DqlMigration *m, const DqlDdlStep *step);

#endif
