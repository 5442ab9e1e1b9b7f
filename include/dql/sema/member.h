/*
 * member.h
 *	  What a name means after an object: a column, a role, a computed, a multi
 *	  member or a function of the row.
 *
 * The first of those that has the name wins.  The last three are "derived": they
 * are no part of *, and cost nothing unless they are read.  Where a bare name can
 * also mean something of an enclosing scope, that comes before a derived member.
 */
#ifndef DQL_MEMBER_H
#define DQL_MEMBER_H

#include "dql/ir/rel.h"
#include "dql/model/role.h"
#include "dql/model/side.h"

typedef enum DqlMemberKind
{
	DQL_MEMBER_COLUMN,
	DQL_MEMBER_ROLE,	 /* a foreign key, a link table, a multi link or a computed link */
	DQL_MEMBER_COMPUTED, /* one scalar, or null */
	DQL_MEMBER_MULTI,	 /* scalars, read as an array in ascending order */
	DQL_MEMBER_FUNCTION	 /* whose one argument is the row; a set reads as an array too */
} DqlMemberKind;

typedef struct DqlMember
{
	DqlMemberKind kind;
	const char *name;	   /* as its owner spells it */
	const DqlTable *table; /* the type that has it, which may be an ancestor of the one asked */
	bool many;			   /* its value is an array that stands for a set */

	/* One of these, by kind: */
	DqlProperty *property;
	DqlRole *role;
	DqlSideMember *side;
	Oid function;
} DqlMember;

/* An object, as far as a notation has it at hand. */
typedef struct DqlRow
{
	const DqlTable *table;

	/* The value of one of table's properties; NULL if it is not at hand. */
	DqlExpr *(*read)(const DqlProperty *property, void *arg);
	void *arg;

	bool optional; /* there may be no object, as after a left join; its members are then null */
} DqlRow;

extern DqlRow dql_scan_row(DqlRel *scan);

/* These return NULL if the name means nothing.  The second skips roles, the third columns too. */
extern DqlMember *dql_member_find(const DqlTable *table, DqlName name);
extern DqlMember *dql_value_member_find(const DqlTable *table, DqlName name);
extern DqlMember *dql_derived_member_find(const DqlTable *table, DqlName name);

/* The names of the columns and the derived members, for a hint. */
extern List *dql_member_names(const DqlTable *table);

/* Raises resolution/column_not_found, with the nearest member.  code may be NULL. */
extern void dql_no_such_member(const DqlTable *table, DqlName name, const char *code)
	pg_attribute_noreturn();

/*
 * The value of any member but a role, which ir/follow.h turns into joins.  What is
 * not at hand is fetched by the key, so NULL is returned only if that is not either.
 */
extern DqlExpr *dql_member_value(const DqlMember *member, const DqlRow *row, DqlPos pos);

/* A column or derived member of a scan's row, by name; raises as dql_no_such_member. */
extern DqlExpr *dql_scan_member(DqlRel *scan, DqlName name, bool optional, const char *code);

#endif
