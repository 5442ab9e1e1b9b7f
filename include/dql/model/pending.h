/*
 * pending.h
 *	  Tables as they would be after the steps that dql.plan or dql.lint has left undone.
 *
 * Those calls must not lock a table in order to alter it, yet the later statements
 * of a text use what the earlier ones declare.  So, until the call ends, the model
 * reads a table from here before it looks in the catalogs.
 */
#ifndef DQL_PENDING_H
#define DQL_PENDING_H

#include "dql/model/key.h"

/* A foreign key by its names, which are looked up when it is read. */
typedef struct DqlKeyNames
{
	const char *name;
	List *columns;
	Oid target; /* never a key table */
	List *referenced;
	bool via_key_table;
	char on_delete;
	bool deferred;
} DqlKeyNames;

/* key.c: those of a table, as the catalogs have them. */
extern List *dql_stored_key_names(Oid relid);

typedef struct DqlPendingTable
{
	DqlTable *table;
	List *keys;	   /* DqlKeyNames */
	List *parents; /* oids */
	bool reshaped; /* its name or columns are not those in the catalogs */
	bool dropped;
} DqlPendingTable;

/* A holder whose body has not been replaced. */
typedef struct DqlPendingHolder
{
	Oid oid;
	const char *body;
} DqlPendingHolder;

typedef struct DqlPending
{
	List *tables;  /* DqlPendingTable */
	List *holders; /* DqlPendingHolder */
} DqlPending;

/* NULL for none.  Returns the one that was in force. */
extern const DqlPending *dql_set_pending(const DqlPending *pending);

extern List *dql_pending_tables(void);
extern const DqlPendingTable *dql_pending_table(Oid relid); /* or NULL */
extern const char *dql_pending_body(Oid holder);			/* or NULL */

/* One that would have this name, in a schema or on search_path; or NULL. */
extern const DqlPendingTable *dql_pending_named(Oid schema, DqlName name, bool exactly);

/* Would a relation that has this name in the catalogs no longer have it? */
extern bool dql_pending_has_left(Oid relid, const char *name);

/* Might this SQL name a table that is not yet as the model has it? */
extern bool dql_reads_pending(const char *sql);

extern DqlTable *dql_table_copy(const DqlTable *table);

#endif
