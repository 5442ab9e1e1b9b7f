/*
 * value.h
 *	  The value of an expression of sdl's, and the scope in which it is bound.
 *
 * Every value is a set.  One with at most one element is usually just an SQL
 * expression, which is null if the set is empty.  Any other has a relation, and the
 * expression is read in each of its rows, where a null is again no element.
 */
#ifndef DQL_SDL_VALUE_H
#define DQL_SDL_VALUE_H

#include "dql/ir/rel.h"
#include "dql/lang/sdl/bind/schema.h"
#include "dql/sema/std.h"

typedef struct SdlScope SdlScope;

/* Where an expression stands, which decides what it may read. */
typedef enum SdlPlace
{
	SDL_IN_RULE,	  /* one row, immutably */
	SDL_IN_ARGUMENT,  /* nothing, immutably */
	SDL_IN_DEFAULT,	  /* nothing */
	SDL_IN_GENERATED, /* one row, with other computeds put in */
	SDL_IN_VIEW,	  /* anything */
	SDL_IN_ROUTINE	  /* anything, in a policy or a function's body */
} SdlPlace;

/* The row that holds an object's or a link's columns. */
typedef struct SdlRow
{
	DqlRel *scan;		   /* NULL for the row being written, whose table may not exist yet */
	List *columns;		   /* of that row, those that have been read */
	List *guards;		   /* the single links whose properties have been read, as SdlSlots */
	int inlined;		   /* computeds that have been put in */
	const char *record;	   /* if it is a trigger's: "new" or "old" */
	const DqlTable *table; /* if it is a policy's */
} SdlRow;

/* A shape that has been put on objects.  Its elements are bound when they are read. */
typedef struct SdlShape
{
	const DqlAst *node;
	const SdlScope *scope;
	const struct SdlShape *inner; /* the one that they had before, or NULL */
} SdlShape;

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
	bool repeats;	/* a path has reached some object twice, which counts as once */
	bool bag;		/* a union has, which counts as twice except in a link */
	List *iterated; /* SdlBinding: the paths whose elements are in set's rows */

	DqlExpr *kept; /* the array variable, if the set is of just its elements */
	const SdlShape *shape;
	List *fields; /* the names in a tuple that has no composite type yet; NIL if it has none */
} SdlValue;

/* A name or a path that stands for a value. */
typedef struct SdlBinding
{
	const char *key;
	SdlValue value;

	/* A relation cannot be read twice in one query, so a set is bound again at each use: */
	const DqlAst *expr;
	const SdlScope *scope;
	const DqlTable *rows; /* or scanned again, if it is a trigger's transition table */
} SdlBinding;

struct SdlScope
{
	SdlUnit *unit;
	SdlPlace place;
	SdlValue subject;
	List *parameters; /* SdlParameter */
	List *arguments;  /* DqlExpr, one for each */
	DqlPos blame;	  /* if set, errors point here: the expression is an abstract constraint's */

	const SdlValue *focus; /* what a leading dot starts from; NULL for the subject */
	int focus_depth;	   /* how many queries have set it */
	List *bindings;		   /* the innermost last */
	int *expansions;	   /* of definitions, within the outermost; NULL outside any */

	struct DqlBlock *block; /* where a write goes; NULL if there can be none */
	const DqlAst *unused;	/* a node whose value nothing reads */
};

/* The operands of something that is done for each combination of their elements. */
typedef struct SdlOperands
{
	SdlScope scope;
	SdlValue each; /* only its set, many and iterated */
} SdlOperands;

static inline DqlPos
dql_sdl_pos(const SdlScope *scope, const DqlAst *node)
{
	return scope->blame.source ? scope->blame : node->pos;
}

static inline bool
dql_sdl_may_query(const SdlScope *scope)
{
	return scope->place >= SDL_IN_VIEW;
}

static inline SdlValue
dql_sdl_scalar_value(DqlExpr *expr)
{
	return (SdlValue){.expr = expr};
}

/* set.c */
extern SdlValue dql_sdl_distinct(SdlValue value);
extern SdlValue dql_sdl_present(SdlValue value);
extern SdlValue dql_sdl_element(SdlValue value);
extern SdlValue dql_sdl_within(SdlValue outer, SdlValue inner);
extern SdlValue dql_sdl_once(SdlValue *once, SdlValue value);
extern SdlValue dql_sdl_where(SdlValue value, DqlExpr *condition);
extern SdlValue dql_sdl_single(SdlValue value, DqlPos pos);
extern SdlValue dql_sdl_optional(SdlUnit *unit, SdlValue value, DqlPos pos);
extern DqlRel *dql_sdl_rows(SdlUnit *unit, SdlValue value, DqlPos pos);
extern SdlValue dql_sdl_from_rows(DqlRel *rows, SdlValue like);
extern SdlType *dql_sdl_unify(SdlUnit *unit, SdlValue *values, int count, const char *what,
							  bool any_objects, DqlPos pos);
extern SdlValue dql_sdl_combine(SdlUnit *unit, DqlSetOp op, SdlValue *values, int count,
								const char *what, DqlPos pos);
extern SdlType *dql_sdl_any_object(void);

static inline bool
dql_sdl_is_any_object(const SdlType *type)
{
	return type != NULL && type->sql_name == NULL;
}

/* scope.c */
extern SdlScope *dql_sdl_copy_scope(const SdlScope *scope);
extern SdlScope dql_sdl_bind(const SdlScope *scope, const char *name, SdlValue value);
extern SdlScope dql_sdl_bind_expr(const SdlScope *scope, const char *name, const DqlAst *expr,
								  const SdlScope *its_scope);
extern SdlScope dql_sdl_bind_rows(const SdlScope *scope, const char *name, SdlType *type,
								  const DqlTable *rows);
extern SdlScope dql_sdl_bind_type(const SdlScope *scope, SdlValue object);
extern SdlScope dql_sdl_object_scope(SdlUnit *unit, SdlPlace place, SdlValue object);
extern SdlScope dql_sdl_focus_on(const SdlScope *scope, SdlValue value);
extern SdlScope dql_sdl_detach(const SdlScope *scope);
extern SdlScope dql_sdl_expansion(const SdlScope *scope, DqlPos pos);
extern bool dql_sdl_is_local(const SdlScope *scope, const DqlAst *name);
extern bool dql_sdl_find_bound(const SdlScope *scope, const DqlAst *path, SdlValue *value);
extern SdlValue dql_sdl_iterate(const SdlScope *scope, const DqlAst *path, SdlValue value);
extern SdlValue dql_sdl_add_operand(SdlOperands *operands, const DqlAst *node, SdlValue value);
extern SdlValue dql_sdl_operand(SdlOperands *operands, const DqlAst *node);
extern DqlExpr *dql_sdl_scalar_operand(SdlOperands *operands, const DqlAst *node);

#endif
