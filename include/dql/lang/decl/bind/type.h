/*
 * type.h
 *	  decl's types, and the SQL types that stand for them.
 */
#ifndef DQL_DECL_TYPE_H
#define DQL_DECL_TYPE_H

#include "dql/ir/rel.h"
#include "dql/lang/decl/parse/item.h"

typedef struct DeclEnv DeclEnv;
typedef struct DeclType DeclType;
typedef struct DeclValue DeclValue;

typedef enum DeclSort
{
	DECL_SORT_SCALAR,
	DECL_SORT_ENTITY,
	DECL_SORT_STRUCT,
	DECL_SORT_LIST
} DeclSort;

struct DeclType
{
	DeclSort sort;
	Oid oid;		   /* as a column of a result */
	bool optional;	   /* it may be None */
	bool nat;		   /* a bigint that cannot be negative */
	bool tagged;	   /* Truth4Of */
	DqlTable *table;   /* an entity's */
	List *labels;	   /* a struct's, as strings */
	List *fields;	   /* a DeclType for each */
	bool path;		   /* a struct that was written Path<N, E> */
	DeclType *element; /* a collection's */
	bool set;		   /* it holds nothing twice */
	bool map;		   /* a set of structs with a key and a value */
};

extern DeclType *dql_decl_resolve_type(const DeclEnv *env, const DeclTypeExpr *written);
extern DeclType *dql_decl_resolve_result(const DeclEnv *env, const DeclTypeExpr *written);
extern DqlTable *dql_decl_find_type(const DeclEnv *env, DeclName name);
extern bool dql_decl_is_builtin_type(DeclName name);
extern DeclName dql_decl_innermost_name(const DeclTypeExpr *written);
extern DeclType *dql_decl_sql_type(Oid oid);
extern DeclType *dql_decl_entity_type(DqlTable *table);
extern DeclType *dql_decl_struct_type(List *labels, List *fields);
extern DeclType *dql_decl_row_type(const DqlRel *scan);
extern DeclType *dql_decl_list_type(DeclType *element, DqlPos pos);
extern DeclType *dql_decl_type_of(const DeclValue *value, DqlPos pos);
extern Oid dql_decl_stored_type(const DeclType *type, DqlPos pos);
extern int dql_decl_list_depth(const DeclType *type);

#endif
