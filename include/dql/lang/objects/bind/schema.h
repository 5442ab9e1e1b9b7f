/*
 * schema.h
 *	  Schemas, their fields' rules, bindings, and the relations between them.
 */
#ifndef DQL_OBJECTS_SCHEMA_H
#define DQL_OBJECTS_SCHEMA_H

#include "dql/lang/objects/parse/syntax.h"
#include "dql/model/role.h"
#include "dql/runtime/compile.h"

/* One of the notation's own names for a type. */
typedef struct ObjType
{
	const char *name;
	Oid type;
	const char *format; /* a pattern that its values match, or NULL */
} ObjType;

/* schema.c */
extern const ObjType *dql_obj_own_type(const ObjField *field); /* NULL for PostgreSQL's */
extern Oid dql_obj_field_type(const ObjField *field);
extern const DqlAst *dql_obj_option(const ObjField *field, ObjOptionKind kind); /* or NULL */
extern void dql_obj_lower_schema(DqlCompiler *c, const ObjStatement *statement);

/* Is the option true?  The first is for actions; the second, whose field may be NULL, is not. */
extern bool dql_obj_flag(DqlRun *run, const ObjField *field, ObjOptionKind kind);
extern bool dql_obj_compiled_flag(DqlCompiler *c, const ObjField *field, ObjOptionKind kind);

/* rules.c */

typedef struct ObjRule
{
	const char *code;	/* MIN_VALUE, FORMAT... */
	DqlExpr *condition; /* null passes */
	DqlExpr *bound;		/* what a message says of it, as text */
} ObjRule;

/*
 * The field's rules about a value.  Options that depend on the call are bound
 * through c or, if that is NULL, written as the constants they come to in run.
 */
extern List *dql_obj_rules(const ObjField *field, DqlExpr *subject, DqlCompiler *c, DqlRun *run);

/* The value, which raises an error in execution if it breaks one of the field's rules. */
extern DqlExpr *dql_obj_guard(DqlCompiler *c, const ObjField *field, DqlExpr *value);

/* Likewise result, if the value of a required field is null. */
extern DqlExpr *dql_obj_guard_required(const ObjField *field, DqlExpr *value, DqlExpr *result);

/* What "auto" gives a field that is not an identity, or NULL. */
extern DqlExpr *dql_obj_auto_value(const ObjField *field);

/* binding.c */

/* The schemas and bindings that a statement sees: the text's own, then the stored ones. */
typedef struct ObjCatalog
{
	const List *declarations;
	int declared; /* how many of those count */
} ObjCatalog;

typedef struct ObjBinding
{
	const ObjTableCall *call;
	bool local;
	DqlTable *table;
} ObjBinding;

extern ObjCatalog *dql_obj_catalog(const DqlCompiler *c, const ObjStatement *statement);

/* By exact name.  The find functions return NULL where there is none. */
extern const ObjSchema *dql_obj_find_schema(const ObjCatalog *catalog, const char *name);
extern const ObjSchema *dql_obj_get_schema(const ObjCatalog *catalog, DqlName name);
extern ObjBinding *dql_obj_find_binding(const ObjCatalog *catalog, const char *name);
extern List *dql_obj_declared_names(const ObjCatalog *catalog, bool of_bindings); /* for a hint */

/* Those of a table, or those of a schema; the local ones come first. */
extern List *dql_obj_bindings(const ObjCatalog *catalog, const DqlTable *table, const char *schema);

/* The column that marks a row as deleted, or NULL. */
extern DqlProperty *dql_obj_deleted_column(const ObjBinding *binding);

/* Splits "schema.table".  Returns InvalidOid, for search_path, if the name has one part. */
extern Oid dql_obj_split_table_name(DqlName *name);
extern Oid dql_obj_get_namespace(DqlName name);

extern void dql_obj_lower_binding(DqlCompiler *c, const ObjStatement *statement);

/* relation.c */

/* What a source's name, or a relation's type, stands for. */
typedef struct ObjTarget
{
	DqlTable *table;
	const ObjSchema *schema;   /* or NULL */
	const ObjBinding *binding; /* or NULL */
} ObjTarget;

typedef struct ObjRelation
{
	const DqlRole *role; /* a declared relation has one made for it, without a foreign key */
	ObjTarget target;
	bool unique; /* it provably leads to at most one row */
	bool only;	 /* never to a row of a table that inherits from the target */
} ObjRelation;

extern ObjTarget dql_obj_bound_target(const ObjCatalog *catalog, const ObjBinding *binding);

/* Its table is NULL if that does not exist, and its schema too if the name means nothing. */
extern ObjTarget dql_obj_find_target(const ObjCatalog *catalog, DqlName name);
extern void dql_obj_report_target(const ObjCatalog *catalog, const ObjField *field, bool is_schema)
	pg_attribute_noreturn();

/* What a relation refers to where no foreign key says: the primary key, else "id". */
extern DqlProperty *dql_obj_own_key(const DqlTable *table, const ObjField *field);
extern const DqlRole *dql_obj_declared_role(const ObjField *field, DqlTable *near, DqlTable *far);
extern ObjRelation *dql_obj_find_relation(const ObjCatalog *catalog, const ObjTarget *from,
										  DqlName name);
extern List *dql_obj_relation_names(const ObjTarget *from);

/* The columns that hide related rows, if they are not null. */
extern List *dql_obj_hiding_columns(const ObjCatalog *catalog, const ObjTarget *target);

/* create.c */
extern void dql_obj_lower_create(DqlCompiler *c, const ObjStatement *statement);

#endif
