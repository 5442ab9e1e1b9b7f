/*
 * lower.h
 *	  From the expressions of sdl to the IR's.
 */
#ifndef DQL_SDL_LOWER_H
#define DQL_SDL_LOWER_H

#include "nodes/bitmapset.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/value.h"
#include "dql/sema/builtin.h"

/* What sema needs to know of sdl. */
extern const DqlBinder dql_sdl_binder;

/* expr.c */
extern SdlValue dql_sdl_lower(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_single(const SdlScope *scope, const DqlAst *node);
extern DqlExpr *dql_sdl_lower_scalar(const SdlScope *scope, const DqlAst *node);
extern DqlExpr *dql_sdl_lower_condition(const SdlScope *scope, const DqlAst *node,
										const char *what);
extern DqlExpr *dql_sdl_expect_scalar(SdlValue value, DqlPos pos);
extern DqlExpr *dql_sdl_enum_value(SdlUnit *unit, const DqlAst *step);
extern void dql_sdl_refuse_name(const SdlScope *scope, const DqlAst *name) pg_attribute_noreturn();
extern void dql_sdl_refuse_mutable(const DqlAst *node, DqlPos pos) pg_attribute_noreturn();
extern void dql_sdl_require_query(const SdlScope *scope, const DqlAst *node);

/* check.c */
extern void dql_sdl_check_names(const SdlScope *scope, const DqlAst *node);

/* operator.c */
extern SdlValue dql_sdl_lower_operator(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_in(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_if(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_set(const SdlScope *scope, const DqlAst *node);
extern DqlExpr *dql_sdl_lower_exists(const SdlScope *scope, const DqlAst *node);

/* call.c */
extern const DqlBuiltin *dql_sdl_std_function(SdlName name);
extern SdlValue dql_sdl_lower_call(const SdlScope *scope, const DqlAst *call);
extern void dql_sdl_check_call(const SdlScope *scope, const DqlAst *call);
extern Oid dql_sdl_function_schema(SdlName name);

/* aggregate.c; message may be NULL */
extern SdlValue dql_sdl_aggregate(const SdlScope *scope, const DqlBuiltin *function, SdlValue value,
								  DqlExpr *message, DqlPos pos);
extern SdlValue dql_sdl_assert_exists(SdlUnit *unit, SdlValue value, DqlExpr *message, DqlPos pos);

/* query.c */
extern SdlValue dql_sdl_lower_select(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_with(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_lower_for(const SdlScope *scope, const DqlAst *node);

/* shape.c */
extern SdlValue dql_sdl_lower_shape(const SdlScope *scope, const DqlAst *node);
extern bool dql_sdl_shape_element(SdlValue object, const char *name, SdlValue *found);
extern DqlExpr *dql_sdl_object_json(const SdlScope *scope, SdlValue object, DqlPos pos);

/* tuple.c */
extern SdlValue dql_sdl_lower_tuple(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_tuple_field(SdlValue tuple, DqlName name);
extern Oid dql_sdl_resolve_tuple(SdlUnit *unit, const SdlTypeName *name);
extern const char *dql_sdl_tuple_type_name(Oid type, Oid home);
extern SdlValue dql_sdl_storable(SdlUnit *unit, SdlValue value, DqlPos pos);

/* path.c */
extern DqlExpr *dql_sdl_read(SdlRow *row, const char *column, Oid type, DqlPos pos);
extern SdlValue dql_sdl_object(SdlType *type, SdlRow *row, DqlPos pos);
extern SdlValue dql_sdl_scan_objects(SdlType *type, const DqlTable *table, DqlPos pos);
extern int dql_sdl_compare_names(const ListCell *a, const ListCell *b);
extern DqlExpr *dql_sdl_table_oid(const SdlType *type, DqlPos pos);
extern SdlValue dql_sdl_all_objects(SdlUnit *unit, SdlType *type, DqlPos pos);
extern SdlValue dql_sdl_with_row(SdlValue value, DqlPos pos);
extern SdlValue dql_sdl_narrow(SdlUnit *unit, SdlValue value, SdlType *type, DqlPos pos);
extern SdlValue dql_sdl_slot_value(SdlSlot *slot, SdlRow *row, DqlPos pos);
extern SdlValue dql_sdl_member(const SdlScope *scope, SdlValue from, DqlName name);
extern SdlValue dql_sdl_lower_step(const SdlScope *scope, const DqlAst *step);
extern void dql_sdl_refuse_multi_test(const SdlScope *scope, const DqlAst *path, DqlPos pos);

/* cardinality.c */
extern bool dql_sdl_is_exclusive(SdlUnit *unit, SdlType *type, const List *names);
extern bool dql_sdl_picks_one(const SdlScope *scope, const DqlAst *filter);

/* computed.c */
extern void dql_sdl_settle(SdlUnit *unit, SdlSlot *slot);
extern DqlExpr *dql_sdl_generated(SdlUnit *unit, SdlSlot *slot, SdlRow *row);
extern SdlValue dql_sdl_inline_computed(const SdlScope *scope, SdlSlot *slot, SdlValue object);
extern DqlTable *dql_sdl_declare_view(SdlUnit *unit, SdlSlot *slot);

/* required.c */
extern void dql_sdl_check_required(SdlUnit *unit, const SdlSlot *slot);

/* An applied rule, over the columns of the row that it bears on. */
typedef struct SdlLowered
{
	DqlExpr *test;		   /* for a check, with "except" put in; or NULL */
	List *keys;			   /* for an index; or NIL */
	Bitmapset *descending; /* positions among those, from 0 */
	DqlExpr *predicate;
	List *columns;		/* the DqlColumns that it reads */
	const char *column; /* that a failure is reported for, or NULL */
} SdlLowered;

/* constraint.c */
extern SdlLowered dql_sdl_lower_rule(SdlUnit *unit, SdlType *type, const SdlAppliedRule *applied);
extern void dql_sdl_check_abstract(SdlUnit *unit, const SdlAbstract *abstract);

#endif
