/*
 * set.c
 *	  Values as sets: taking them apart, and putting them together.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/lower.h"

/* The type of objects that have no declared type in common.  Only their id can be read. */
SdlType *
dql_sdl_any_object(void)
{
	SdlType *type = palloc0(sizeof(SdlType));

	type->item.name.text = "Object";
	type->reading = SDL_DONE;
	type->prepared = true;
	return type;
}

/* The values in a relation's one column. */
SdlValue
dql_sdl_from_rows(DqlRel *rows, SdlValue like)
{
	return (SdlValue){.expr = dql_ref(linitial(rows->columns), rows->pos),
					  .object = like.object,
					  .set = rows,
					  .many = like.many,
					  .bag = like.bag,
					  .shape = like.shape};
}

/* Each object once, as in Gel, however many ways lead to it. */
SdlValue
dql_sdl_distinct(SdlValue value)
{
	DqlRel *keys;

	if (!value.repeats)
		return value;
	keys = dql_project(value.set, list_make1(dql_column(SDL_TARGET, value.expr)));
	value.bag = false;
	return dql_sdl_from_rows(dql_distinct(keys), value);
}

SdlValue
dql_sdl_where(SdlValue value, DqlExpr *condition)
{
	value.set = dql_filter(value.set ? value.set : dql_unit(), condition);
	return value;
}

/* With a row for each element, and no others. */
SdlValue
dql_sdl_present(SdlValue value)
{
	bool certain = value.expr == NULL || dql_std_never_empty(value.expr);

	return dql_sdl_where(value, certain ? NULL : dql_test(DQL_IS_NOT_NULL, value.expr));
}

/* One element, for expressions that are read in the set's rows. */
SdlValue
dql_sdl_element(SdlValue value)
{
	value.set = NULL;
	value.many = value.repeats = value.bag = false;
	value.iterated = NIL;
	value.kept = NULL;
	return value;
}

/* All the values that inner has for the rows of outer's set. */
SdlValue
dql_sdl_within(SdlValue outer, SdlValue inner)
{
	if (outer.set == NULL)
		return inner;
	inner = dql_sdl_distinct(inner);
	inner.set = inner.set ? dql_join(DQL_JOIN_INNER, outer.set, inner.set, NULL, inner.set->pos)
						  : outer.set;
	inner.bag |= outer.many && inner.object != NULL;
	inner.many |= outer.many;
	inner.iterated = list_concat_copy(outer.iterated, inner.iterated);
	return inner;
}

/* A single value that can be read twice, as in "with r := random() select r - r", within *once. */
SdlValue
dql_sdl_once(SdlValue *once, SdlValue value)
{
	DqlColumn *column;

	if (value.expr == NULL || !(value.expr->holds & DQL_HAS_VOLATILE))
		return value;
	column = dql_column("value", value.expr);
	*once = dql_sdl_within(*once, (SdlValue){.set = dql_project(dql_unit(), list_make1(column))});
	value.expr = dql_ref(column, value.expr->pos);
	return value;
}

/* As an expression on the rows around it, with no set of its own. */
SdlValue
dql_sdl_single(SdlValue value, DqlPos pos)
{
	if (value.many)
		dql_error(pos, "limitation/set_expression", errmsg("this can give many values"),
				  errhint("Use an aggregate, \"limit 1\" or assert_single."));
	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);
	if (value.set == NULL)
		return value;
	return (SdlValue){.expr = dql_scalar(
						  dql_project(value.set, list_make1(dql_column("value", value.expr))), pos),
					  .object = value.object,
					  .shape = value.shape};
}

/* A relation of one column, with a row for each element. */
DqlRel *
dql_sdl_rows(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);
	value = dql_sdl_storable(unit, dql_sdl_distinct(value), pos);

	/* The test for null must see the same value that is kept. */
	if (value.expr->holds & (DQL_HAS_VOLATILE | DQL_HAS_SUBQUERY))
		value = dql_sdl_from_rows(dql_project(value.set ? value.set : dql_unit(),
											  list_make1(dql_column("value", value.expr))),
								  value);
	return dql_project(dql_sdl_present(value).set,
					   list_make1(dql_column("value", dql_std_known(value.expr, pos))));
}

/* With a row even if it is empty, for an operator such as ?= that takes an empty operand. */
SdlValue
dql_sdl_optional(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	if (!value.many)
		return dql_sdl_single(value, pos);
	value = dql_sdl_from_rows(dql_sdl_rows(unit, value, pos), value);
	value.set = dql_join(DQL_JOIN_LEFT, dql_unit(), value.set, dql_bool(true), pos);
	return value;
}

/* The nearest type that both are, or NULL. */
static SdlType *
common_object(SdlUnit *unit, SdlType *a, SdlType *b)
{
	if (dql_sdl_is_any_object(b) || dql_sdl_is_a(unit, a, b))
		return b;
	if (dql_sdl_is_any_object(a) || dql_sdl_is_a(unit, b, a))
		return a;
	for (int i = list_length(a->ancestors) - 1; i >= 0; i--)
	{
		if (dql_sdl_is_a(unit, b, list_nth(a->ancestors, i)))
			return list_nth(a->ancestors, i);
	}
	return NULL;
}

/*
 * The values must be all scalars or all objects, whose type is returned.  Unless
 * any_objects, those must be of one family.  Only uuids tell others apart.
 */
SdlType *
dql_sdl_unify(SdlUnit *unit, SdlValue *values, int count, const char *what, bool any_objects,
			  DqlPos pos)
{
	SdlValue last = {0};

	for (int i = 0; i < count; i++)
	{
		SdlValue value = values[i];
		SdlType *common = value.object;

		if (value.expr == NULL)
			dql_sdl_refuse_keyless(value.object, pos);
		if (value.expr->type == UNKNOWNOID)
			continue;
		if (last.object != NULL && value.object != NULL)
		{
			common = common_object(unit, last.object, value.object);
			if (common == NULL && any_objects && value.expr->type == UUIDOID)
				common = dql_sdl_any_object();
		}
		if (last.expr != NULL && (last.object != NULL || value.object != NULL) &&
			(common == NULL || last.object == NULL))
			dql_error(pos, "validation/type",
					  errmsg("%s have different types, %s and %s", what,
							 dql_sdl_pointer_type(last.expr->type, last.object),
							 dql_sdl_pointer_type(value.expr->type, value.object)));
		last = (SdlValue){value.expr, common};
	}
	return last.object;
}

/* Balanced, so that a long literal set is not a deep tree. */
static DqlRel *
combine_rows(DqlSetOp op, const List *rels, int first, int count, DqlPos pos)
{
	Assert(rels != NIL);
	if (count == 1)
		return list_nth(rels, first);
	return dql_setop(op, combine_rows(op, rels, first, count / 2, pos),
					 combine_rows(op, rels, first + count / 2, count - count / 2, pos), pos);
}

/* A set operation on values of one type. */
SdlValue
dql_sdl_combine(SdlUnit *unit, DqlSetOp op, SdlValue *values, int count, const char *what,
				DqlPos pos)
{
	SdlValue result = {.object = dql_sdl_unify(unit, values, count, what, true, pos), .many = true};
	List *exprs = NIL;
	List *rels = NIL;

	for (int i = 0; i < count; i++)
		exprs = lappend(exprs, dql_sdl_storable(unit, values[i], pos).expr);
	exprs = dql_std_unify(exprs, what, pos);
	for (int i = 0; i < count; i++)
	{
		values[i].expr = list_nth(exprs, i);
		rels = lappend(rels, dql_sdl_rows(unit, values[i], pos));
	}
	result.bag = result.object != NULL;
	return dql_sdl_from_rows(combine_rows(op, rels, 0, count, pos), result);
}
