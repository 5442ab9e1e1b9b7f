/*
 * present.h
 *	  The schema that the database has, as a value.
 *
 * A table or domain is read when the diff first needs it.  Each step then changes
 * the value as it would change the database, so the diff comes out the same
 * whether or not its steps are run.
 */
#ifndef DQL_PRESENT_H
#define DQL_PRESENT_H

#include "dql/model/manifest.h"
#include "dql/model/object.h"
#include "dql/model/pending.h"

struct DqlMigration;

typedef struct DqlPresentColumn
{
	DqlProperty property; /* first, so that the table's properties are these */
	Node *expr;			  /* its default or generation expression, or NULL */
	const char *comment;
	int parents;  /* how many it inherits it from */
	bool local;	  /* it would stay if they dropped it */
	bool own;	  /* a declaration wants it here, whatever the parents do */
	bool altered; /* it is new or retyped, so the catalogs may not have it thus */
	bool is_new;  /* the diff added it */
	bool moved;	  /* its values have gone to another table */
} DqlPresentColumn;

/* A check, index, primary key, foreign key, trigger or policy. */
typedef struct DqlPresentPart
{
	DqlPartKind kind; /* every index is a DQL_PART_INDEX */
	const char *name;
	const char *comment;
	Bitmapset *columns; /* the numbers of those that a check or an index reads */
	bool valid;

	/* Of a check: */
	Node *condition;		/* without dql.enforce around it; also an index's predicate */
	List *enforced;			/* the other constant arguments of dql.enforce, as Strings */
	const char *definition; /* as SQL, if the diff added it */
	bool no_inherit;
	int parents; /* how many it inherits it from */
	bool local;

	/* Of an index: */
	List *keys; /* expressions */
	Bitmapset *descending;
	bool unique;

	Oid method;
	const char *opclass; /* of its first key */
	bool default_opclass;

	DqlKeyNames *foreign_key;
	const char *signature; /* of a trigger: equal ones are alike */
	Oid from;			   /* a trigger's other table */
} DqlPresentPart;

typedef struct DqlPresent
{
	DqlObject object; /* under the name that it has now */
	Oid schema;
	DqlPendingTable pending; /* its table is NULL for a domain */
	List *parts;			 /* DqlPresentPart */
	const char *comment;
	struct DqlPresent *key_table; /* or NULL */
	AttrNumber last_column;		  /* the highest number that has been used */
	int epoch;					  /* the migration's, when it was read */
	uint32 fingerprint;			  /* of what was read */
	bool created;				  /* by this migration, so it is empty and no one else sees it */
	bool diverged;				  /* a step on it was left undone */
	bool locked;				  /* against other transactions that declare it */
	bool is_key_table;
	bool filled;  /* rows have been moved into it */
	bool moved;	  /* its rows have gone to another table */
	bool changed; /* it has had a step that bears on its key tables */
} DqlPresent;

extern DqlPresent *dql_present_table(struct DqlMigration *m, Oid relid);
extern DqlPresent *dql_present_domain(struct DqlMigration *m, Oid domain);

/* Has another transaction changed it since it was read? */
extern bool dql_present_is_stale(const DqlPresent *present);

/* From now on the model reads it from here, since the catalogs are not as it says. */
extern void dql_present_diverges(struct DqlMigration *m, DqlPresent *present, bool reshaped);

/* A plan takes a view to have these DqlColumns. */
extern void dql_reshape_present(struct DqlMigration *m, DqlPresent *view, const List *columns);

/* Its direct children; and the table, then all its descendants.  Partitions are neither. */
extern List *dql_present_children(struct DqlMigration *m, const DqlPresent *present);
extern List *dql_present_family(struct DqlMigration *m, DqlPresent *present);

/* By exact name; NULL if absent. */
extern DqlPresentColumn *dql_present_column(const DqlPresent *present, const char *name);
extern DqlPresentPart *dql_present_part(const DqlPresent *present, DqlPartKind kind,
										const char *name);

extern DqlPresentPart *dql_add_present_part(DqlPresent *present, DqlPartKind kind,
											const char *name);
extern void dql_refresh_present_keys(DqlPresent *present); /* after adding an index */
extern void dql_remove_present_part(DqlPresent *present, DqlPresentPart *part);
extern void dql_remove_present_column(DqlPresent *present, DqlPresentColumn *column);

/* The numbers of the columns that an expression reads, added to a set. */
extern Bitmapset *dql_columns_read(Bitmapset *columns, Node *expr);

/* What tells one trigger from another.  Columns are given by number, or as 0. */
extern const char *dql_trigger_signature(int type, const char *function, const List *arguments,
										 Oid from, bool deferred, int updated, int tested);

#endif
