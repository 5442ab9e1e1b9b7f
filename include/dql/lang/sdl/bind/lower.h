/*
 * lower.h
 *	  From the expressions of sdl to the IR's.
 */
#ifndef DQL_SDL_LOWER_H
#define DQL_SDL_LOWER_H

#include "dql/ir/rel.h"
#include "dql/lang/sdl/bind/schema.h"

/* Where an expression stands, which decides what it may read. */
typedef enum SdlPlace
{
	SDL_IN_RULE,	  /* one row, immutably */
	SDL_IN_ARGUMENT,  /* nothing, immutably */
	SDL_IN_DEFAULT,	  /* nothing */
	SDL_IN_GENERATED, /* one row, with other computeds put in */
	SDL_IN_VIEW		  /* anything */
} SdlPlace;

/* The row that holds an object's or a link's columns. */
typedef struct SdlRow
{
	DqlRel *scan;  /* NULL for the row being written, whose table may not exist yet */
	List *columns; /* of that row, those that have been read */
	List *guards;  /* the single links whose properties have been read, as SdlSlots */
	int inlined;   /* computeds that have been put in */
} SdlRow;

typedef struct SdlValue
{
	DqlExpr *expr;	 /* an object's key; NULL for an object of a table that has none */
	SdlType *object; /* NULL for a scalar */
	SdlRow *row;	 /* the object's, if it is at hand */

	/* If it was reached by a link, or is a link's property: */
	SdlSlot *link;
	SdlRow *link_row;

	/* If the path has left the row it started from, expr reads this. */
	DqlRel *set;
	bool many;
	bool repeats; /* the set may have one object several times */
} SdlValue;

typedef struct SdlScope
{
	SdlUnit *unit;
	SdlPlace place;
	SdlValue subject;
	List *parameters; /* SdlParameter */
	List *arguments;  /* DqlExpr, one for each */
	DqlPos blame;	  /* if set, errors point here: the expression is an abstract constraint's */
} SdlScope;

static inline DqlPos
dql_sdl_pos(const SdlScope *scope, const SdlExpr *expr)
{
	return scope->blame.source ? scope->blame : expr->pos;
}

static inline SdlValue
dql_sdl_scalar_value(DqlExpr *expr)
{
	return (SdlValue){.expr = expr};
}

/* coerce.c */
extern bool dql_sdl_is_array(Oid type);
extern bool dql_sdl_is_number(Oid type);
extern bool dql_sdl_same_type(Oid a, Oid b);
extern bool dql_sdl_widens(Oid from, Oid to);
extern Oid dql_sdl_plain_type(Oid type);
extern DqlExpr *dql_sdl_literal(const char *text, Oid type, DqlPos pos);
extern DqlExpr *dql_sdl_plain(DqlExpr *expr);
extern DqlExpr *dql_sdl_convert(DqlExpr *expr, Oid type);
extern DqlExpr *dql_sdl_expect(DqlExpr *expr, Oid type, const char *what, DqlPos pos);
extern DqlExpr *dql_sdl_assign(DqlExpr *expr, Oid type, const char *what, DqlPos pos);
extern Oid dql_sdl_common_type(const List *exprs, const char *what, DqlPos pos);
extern List *dql_sdl_unify(const List *exprs, const char *what, DqlPos pos);
extern DqlExpr *dql_sdl_known(DqlExpr *expr, DqlPos pos);
extern DqlExpr *dql_sdl_cast(DqlExpr *expr, Oid type, DqlPos pos);
extern DqlExpr *dql_sdl_in_utc(DqlExpr *expr, DqlPos pos);
extern bool dql_sdl_never_empty(const DqlExpr *expr);
extern DqlExpr *dql_sdl_strictly(DqlExpr *result, const List *operands, DqlPos pos);
extern DqlExpr *dql_sdl_array(const List *elements, DqlPos pos);

/* expr.c */
extern SdlValue dql_sdl_lower(const SdlScope *scope, const SdlExpr *expr);
extern SdlValue dql_sdl_lower_single(const SdlScope *scope, const SdlExpr *expr);
extern DqlExpr *dql_sdl_lower_scalar(const SdlScope *scope, const SdlExpr *expr);
extern List *dql_sdl_lower_alike(const SdlScope *scope, const List *exprs, const char *what,
								 DqlPos pos, SdlType **object);
extern DqlExpr *dql_sdl_enum_value(SdlUnit *unit, const SdlExpr *step);
extern void dql_sdl_refuse_mutable(const SdlExpr *expr, DqlPos pos) pg_attribute_noreturn();
extern void dql_sdl_check_names(const SdlScope *scope, const SdlExpr *expr);

/* operators.c */
extern SdlValue dql_sdl_lower_operator(const SdlScope *scope, const SdlExpr *expr);

/* When a function's result is not empty. */
typedef enum SdlYield
{
	SDL_YIELDS_ALWAYS,
	SDL_YIELDS_IF_GIVEN, /* whenever no argument is empty */
	SDL_YIELDS_PERHAPS
} SdlYield;

/* functions.c */
extern DqlExpr *dql_sdl_lower_call(const SdlScope *scope, const SdlExpr *expr);
extern void dql_sdl_check_call(const SdlScope *scope, const SdlExpr *call);
extern SdlYield dql_sdl_call_yield(const SdlExpr *call);
extern Oid dql_sdl_function_schema(SdlName name);

/* path.c */
extern DqlExpr *dql_sdl_read(SdlRow *row, const char *column, Oid type, DqlPos pos);
extern SdlValue dql_sdl_object(SdlType *type, SdlRow *row, DqlPos pos);
extern SdlValue dql_sdl_slot_value(SdlSlot *slot, SdlRow *row, DqlPos pos);
extern SdlValue dql_sdl_lower_step(const SdlScope *scope, const SdlExpr *step);
extern void dql_sdl_refuse_multi_test(const SdlScope *scope, const SdlExpr *path, DqlPos pos);
extern SdlValue dql_sdl_distinct(SdlValue value);
extern SdlValue dql_sdl_present(SdlValue value);

/* computed.c */
extern void dql_sdl_settle(SdlUnit *unit, SdlSlot *slot);
extern DqlExpr *dql_sdl_generated(SdlUnit *unit, SdlSlot *slot, SdlRow *row);
extern DqlTable *dql_sdl_declare_view(SdlUnit *unit, SdlSlot *slot);

/* required.c */
extern void dql_sdl_check_required(SdlUnit *unit, const SdlSlot *slot);

/* A duty, over the columns of the row that it bears on. */
typedef struct SdlLowered
{
	DqlExpr *test; /* for a check, with "except" put in; or NULL */
	List *keys;	   /* for an index; or NIL */
	DqlExpr *predicate;
	List *columns;		/* the DqlColumns that it reads */
	const char *column; /* that a failure is reported for, or NULL */
} SdlLowered;

/* constraint.c */
extern SdlLowered dql_sdl_lower_duty(SdlUnit *unit, SdlType *type, const SdlDuty *duty);
extern void dql_sdl_check_abstract(SdlUnit *unit, const SdlAbstract *abstract);

#endif
