/*
 * role.h
 *	  The roles that foreign keys give.
 *
 * A name is sought in six ranks, and the first with a role that fits wins:
 *
 *	1. A declared role; or a link table, which has exactly two foreign keys and
 *	   none that refer to it, named after itself, from the first to the second.
 *	2. Forward along a foreign key, named after its column less "_id".  A key of
 *	   several columns answers to the stem they share (src_a, src_b), else to its
 *	   last column if that ends in "_id", and also to the table it refers to.
 *	3. Backward along a foreign key, named after the table that has it.
 *	4. Any other table with exactly two foreign keys, as in 1.
 *	5. A computed link (see side.h), through its view.
 *	6. Forward again, named after a column such as "authorId" less its "Id".
 *
 * A role is declared by its table's holder (DqlHolderSpec's from and to), and is
 * named after the table.  A table "t__m" that starts with the foreign keys
 * "source" and "target" needs no holder: it is the declared role m.
 *
 * Another table gives a role only if it is on search_path, or in the schema of a
 * known end.  A subtype has the roles of its parents.  ir/follow.h turns a role
 * into joins.
 */
#ifndef DQL_ROLE_H
#define DQL_ROLE_H

#include "dql/model/key.h"

typedef enum DqlRoleKind
{
	DQL_ROLE_THROUGH, /* each row of a third table links the ends */
	DQL_ROLE_FORWARD, /* from holds the foreign key */
	DQL_ROLE_BACKWARD /* to holds it */
} DqlRoleKind;

/*
 * A row of from leads to a row of to where from.properties = to.properties or,
 * through a table, where that has a row with from.link = from.properties and
 * to.link = to.properties.
 */
typedef struct DqlRoleEnd
{
	DqlTable *table; /* may be an ancestor of the type that was asked about */
	List *properties;
	List *link;			/* through's properties; NIL without through */
	DqlForeignKey *key; /* the one on link; without through, the role's only one */
} DqlRoleEnd;

typedef struct DqlRole
{
	const char *name;
	DqlRoleKind kind;
	int rank;
	bool declared;
	bool to_one;   /* forward, backward along a unique foreign key, or a single computed */
	bool reversed; /* it fits the search with its ends swapped; from and to are not swapped */
	DqlRoleEnd from;
	DqlRoleEnd to;
	DqlTable *through; /* or NULL */
} DqlRole;

typedef struct DqlRoleSearch
{
	DqlName name;
	const DqlTable *from; /* either end may be NULL, for unknown; both, to search search_path */
	const DqlTable *to;

	/* A role between two types may also fit reversed; in a rank, as written wins. */
	bool reversible;

	/* Skip undeclared tables in ranks 1 and 4. */
	bool declared_links_only;

	/* A forward or backward role at the rows of an edge table fits only a known end. */
	bool guard_edge_tables;
} DqlRoleSearch;

/* NULL if none fits.  Two in one rank are validation/ambiguous, which lists them. */
extern DqlRole *dql_role_find(const DqlRoleSearch *search);

/* The names of all the roles that fit, whatever search->name is; for a hint. */
extern List *dql_role_names(const DqlRoleSearch *search);

/* A role of that name, whatever its ends, or NULL; to tell a misfit from an unknown name. */
extern DqlRole *dql_role_anywhere(DqlName name);

/*
 * Every role of the first four ranks that starts at a table, by rank.  Given a neighbor,
 * only those of the two tables' own foreign keys, so that other tables stay unlocked.
 */
extern List *dql_roles_from(const DqlTable *table, const DqlTable *neighbor);

/* The same, of its own foreign keys and those of the tables with these oids. */
extern List *dql_roles_among(const DqlTable *table, const List *tables);

/* Those of all ranks, so a foreign key may be there under two names. */
extern List *dql_named_roles_from(const DqlTable *table);

/* The column of the foreign key that gives this role in rank 6, or NULL. */
extern const DqlProperty *dql_camel_case_key(const DqlTable *table, const char *role);

/*
 * The role that the rows of this table make, or NULL.  The table is an edge
 * table if its rank is 1.
 */
extern DqlRole *dql_role_through(const DqlTable *table);

#endif
