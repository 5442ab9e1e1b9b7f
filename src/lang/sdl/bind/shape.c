/*
 * shape.c
 *	  Shapes, which name an object's members and may compute more, and objects as JSON.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/syntax/lists.h"

/* object is one element of the set that the shape is on. */
static SdlValue
lower_element(const SdlShape *shape, const DqlAst *element, SdlValue object)
{
	SdlScope scope;

	object.shape = shape->inner;
	object.many = true;
	scope = dql_sdl_focus_on(shape->scope,
							 dql_sdl_iterate(shape->scope, linitial(shape->node->args), object));
	return dql_sdl_lower(&scope, linitial(element->args));
}

SdlValue
dql_sdl_lower_shape(const SdlScope *scope, const DqlAst *node)
{
	SdlValue value = dql_sdl_lower(scope, linitial(node->args));
	SdlShape *shape = palloc(sizeof(SdlShape));
	ListCell *lc;

	if (value.object == NULL)
		dql_error(node->pos, "validation/type", errmsg("only objects can have a shape"));
	*shape = (SdlShape){node, dql_sdl_copy_scope(scope), value.shape};
	for_each_from(lc, node->args, 1)
	{
		const DqlAst *element = lfirst(lc);

		if (element->variant == SDL_ELEMENT_ADD || element->variant == SDL_ELEMENT_REMOVE)
			dql_error(element->pos, "validation/type",
					  errmsg("only an update can add to \"%s\" or take from it", element->text));
		if (element->variant != SDL_ELEMENT_SPLAT)
			(void) lower_element(shape, element, dql_sdl_element(value));
	}
	value.shape = shape;
	return value;
}

/* False unless a shape on the object has an element of that name. */
bool
dql_sdl_shape_element(SdlValue object, const char *name, SdlValue *found)
{
	ListCell *lc;

	for (const SdlShape *shape = object.shape; shape != NULL; shape = shape->inner)
	{
		for_each_from(lc, shape->node->args, 1)
		{
			if (strcmp(((DqlAst *) lfirst(lc))->text, name) != 0)
				continue;
			*found = lower_element(shape, lfirst(lc), object);
			found->iterated = NIL;
			return true;
		}
	}
	return false;
}

/* An object's keys and values, as they are gathered. */
typedef struct Pairs
{
	const SdlScope *scope;
	DqlPos pos;
	List *keys;
	List *values;
} Pairs;

static DqlExpr *object_json(const SdlScope *scope, SdlValue object, const char *splat, DqlPos pos);

/* A set is an array.  splat is the shape of objects that have none, or NULL. */
static void
add_pair(Pairs *pairs, const char *key, SdlValue value, const char *splat)
{
	DqlPos pos = pairs->pos;
	SdlValue json;

	if (dql_has_string(pairs->keys, key))
		return;
	value = dql_sdl_storable(pairs->scope->unit, dql_sdl_distinct(value), pos);
	if (value.object != NULL && (value.shape != NULL || splat != NULL))
		value = dql_sdl_with_row(value, pos);
	json = dql_sdl_within(
		value, dql_sdl_scalar_value(
				   value.object ? object_json(pairs->scope, dql_sdl_element(value), splat, pos)
								: dql_std_cast(value.expr, JSONBOID, pos)));
	if (json.many)
		json = dql_sdl_scalar_value(dql_builtin(
			pos, "to_jsonb", dql_array_query(dql_sdl_rows(pairs->scope->unit, json, pos), pos)));
	pairs->keys = lappend(pairs->keys, unconstify(char *, key));
	pairs->values = lappend(pairs->values, dql_sdl_single(json, pos).expr);
}

/* "*" is the properties, and "**" the links too, each with its "*". */
static void
add_splat(Pairs *pairs, SdlValue object, const char *splat)
{
	SdlType *type = object.object;
	ListCell *lc;

	dql_sdl_prepare(pairs->scope->unit, type);
	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);
		SdlValue value =
			dql_sdl_member(pairs->scope, object, (DqlName){slot->name.text, pairs->pos});

		if (value.object == NULL || strcmp(splat, "**") == 0)
			add_pair(pairs, slot->name.text, value, value.object ? "*" : NULL);
	}
}

static DqlExpr *
object_json(const SdlScope *scope, SdlValue object, const char *splat, DqlPos pos)
{
	Pairs pairs = {scope, pos};
	const SdlShape *shape = object.shape;
	const List *elements = shape ? shape->node->args : NIL;
	const ListCell *lc;

	check_stack_depth();
	for_each_from(lc, elements, 1)
	{
		const DqlAst *element = lfirst(lc);

		if (element->variant == SDL_ELEMENT_SPLAT)
			splat = element->text;
		else
			add_pair(&pairs, element->text, lower_element(shape, element, object), NULL);
	}
	object.shape = NULL;
	if (splat != NULL || pairs.keys == NIL)
		add_pair(&pairs, dql_sdl_key(object.object, pos)->name, dql_sdl_scalar_value(object.expr),
				 NULL);
	if (splat != NULL)
		add_splat(&pairs, object, splat);
	return dql_std_strictly(dql_json_object(JSONBOID, pairs.keys, pairs.values, pos),
							list_make1(object.expr), pos);
}

/* With no shape it has only its id. */
DqlExpr *
dql_sdl_object_json(const SdlScope *scope, SdlValue object, DqlPos pos)
{
	if (object.expr == NULL)
		dql_sdl_refuse_keyless(object.object, pos);
	return object_json(scope, object, NULL, pos);
}
