/*
 * value.h
 *	  What decl's expressions stand for while they are bound, and their types.
 *
 * Entities, structs and collections are kept apart as IR expressions and relations
 * for as long as possible.  They are packed into one SQL value only where a column
 * needs it, so an entity's row is never read unless a property is.
 */
#ifndef DQL_DECL_VALUE_H
#define DQL_DECL_VALUE_H

#include "dql/ir/truth.h"
#include "dql/sema/member.h"
#include "dql/ir/follow.h"
#include "dql/lang/decl/bind/type.h"

typedef struct DeclScope DeclScope;

/* The rows of a predicate, a role or a collection. */
typedef struct DeclTuples
{
	DqlRel *rel;
	List *values;	   /* DeclValue, over rel's columns */
	DqlExpr *disputed; /* when a row is told false as well; NULL for never */
	bool distinct;	   /* no two rows have the same values */
	DeclValue *row;	   /* the row of a table or rule that a tuple is, if there is just one */
} DeclTuples;

struct DeclValue
{
	DeclSort sort;
	bool never_none;

	/*
	 * A scalar itself.  For a struct or an entity with no key, something that is
	 * null just where it is None; NULL if it never is.
	 */
	DqlExpr *expr;
	const DqlTruth *truth; /* the formula that a scalar is the value of, or NULL */

	/* An entity: */
	DqlTable *table;
	List *key;		   /* NIL if its type has none */
	List *properties;  /* an expression for each; NIL until its row is joined */
	bool has_row;	   /* unless it is None */
	const char *alias; /* for its row in the SQL, or NULL */
	DeclScope *home;   /* where to join its row; NULL to read properties by subqueries */
	List *followed;	   /* DeclFollowed */

	/* A struct: */
	List *labels;
	List *fields;

	/* A collection, either packed: */
	const DeclType *type;
	List *arrays; /* one, or by_key one for each column of its entities' key */
	bool by_key;

	/* or as a relation, in which the element is the last value: */
	DeclTuples *tuples;
	DeclValue *owner; /* only tuples that start with this count; or NULL */
	List *order;
	bool set; /* None and repeated tuples do not count */
};

/* Where a forward role has led from an entity, so that its row is joined once. */
typedef struct DeclFollowed
{
	const char *key_name;
	DeclValue *target;
} DeclFollowed;

/* value.c */
typedef DqlExpr *(*DeclMapFn)(DqlExpr *expr, const char *name, void *arg);

extern DeclValue *dql_decl_scalar(DqlExpr *expr);
extern DeclValue *dql_decl_struct(List *labels, List *fields);
extern DeclValue *dql_decl_copy(const DeclValue *value);
extern const char *dql_decl_describe(const DeclValue *value);
extern DqlExpr *dql_decl_present(DeclValue *value); /* "is not None"; NULL if always */
extern DeclValue *dql_decl_in_scope(const DeclValue *value, DeclScope *home, bool may_be_none);
extern DeclValue *dql_decl_with_packed_lists(DeclScope *scope, DeclValue *value);
extern DeclValue *dql_decl_map(DeclScope *scope, DeclValue *value, const char *name, DeclMapFn map,
							   void *arg);
extern List *dql_decl_identity(DeclScope *scope, DeclValue *value);
extern List *dql_decl_sortable_identity(DeclScope *scope, DeclValue *value);
extern DeclValue *dql_decl_to_columns(DeclScope *scope, DeclValue *value, const char *name,
									  List **columns);
extern DeclValue *dql_decl_from_columns(DeclScope *scope, DeclValue *model, const List *columns);
extern DqlExpr *dql_decl_operand(DeclScope *scope, DeclValue *value, DqlPos pos);
extern void dql_decl_align(DeclScope *scope, DeclValue **left, DeclValue **right, DqlPos pos);

/* compare.c */
extern DqlExpr *dql_decl_compare(DeclScope *scope, const char *op, DeclValue *left,
								 DeclValue *right, DqlPos pos);

/* entity.c */
extern List *dql_decl_key(const DqlTable *table);
extern DeclValue *dql_decl_entity(DqlTable *table, List *key, DeclScope *home);
extern DeclValue *dql_decl_row(DqlTable *table, List *properties, DeclScope *home);
extern DeclValue *dql_decl_scanned(DqlTable *table, const DqlRel *scan);
extern DeclValue *dql_decl_as_entity(DeclScope *scope, DeclValue *value, DqlTable *table,
									 DqlPos pos);
extern void dql_decl_check_comparable(const DqlTable *a, const DqlTable *b, DqlPos pos);
extern DeclValue *dql_decl_property(DeclValue *entity, const DqlProperty *property, DqlPos pos);
extern DeclValue *dql_decl_member(DeclScope *scope, DeclValue *entity, const DqlMember *member,
								  DqlPos pos);
extern List *dql_decl_properties(DeclValue *entity, const List *properties, DqlPos pos);
extern void dql_decl_join_row(DeclScope *scope, DeclValue *entity, const char *alias, DqlPos pos);
extern DeclValue *dql_decl_referent(DeclScope *scope, DeclValue *entity, const DqlForeignKey *key,
									DqlPos pos);
extern void dql_decl_require_visible(DeclScope *scope, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_follow(DeclScope *scope, DeclValue *entity, const DqlForeignKey *key,
								  DqlPos pos);

/* pack.c */
extern DqlExpr *dql_decl_convert(DqlExpr *expr, Oid type, DqlPos pos);
extern DqlExpr *dql_decl_pack(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos);
extern List *dql_decl_spread(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos);
extern DeclValue *dql_decl_unpack(DeclScope *scope, DqlExpr *expr, const DeclType *type);
extern DeclValue *dql_decl_gather(DeclScope *scope, List *exprs, const DeclType *type);
extern DqlExpr *dql_decl_from_json(DqlExpr *json, Oid type);

/* collection.c */
extern DeclValue *dql_decl_packed_list(const DeclType *type, List *arrays, bool by_key);
extern DeclValue *dql_decl_query_list(DqlRel *rel, DeclValue *element, List *order);
extern DeclValue *dql_decl_set_of(DeclTuples *tuples, DeclValue *owner);
extern DeclValue *dql_decl_as_list(DeclScope *scope, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_unnest(DeclScope *scope, DeclValue *list, DqlPos pos);
extern DeclValue *dql_decl_open(DeclScope *scope, DeclValue *list, List **order, DqlPos pos);
extern DeclValue *dql_decl_pack_list(DeclScope *scope, DeclValue *list);
extern DqlExpr *dql_decl_key_array(DeclScope *scope, DeclValue *list, const DqlTable *table,
								   DqlPos pos);
extern DeclValue *dql_decl_element(DeclScope *scope, DeclValue *container, DqlExpr *index,
								   DqlPos pos);
extern DqlExpr *dql_decl_contains(DeclScope *scope, DeclValue *list, DeclValue *value, DqlPos pos);
extern List *dql_decl_sort_keys(DeclScope *scope, DeclValue *value, bool descending);

#endif
