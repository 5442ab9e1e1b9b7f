/*
 * scope.c
 *	  The names and paths that stand for values within a query.
 *
 * Where a path with many values is named again, in another operand or in a clause
 * of its query, it means the same element: ".pets.name ++ .pets.kind" has one value
 * for each pet.  So paths are bound as names are, under a key made from their steps.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/behavior.h"

/* Keys grow with the square of a path's length. */
#define MAX_BOUND_STEPS 64

#define LOCAL_MARK '$'

static const char *
local_key(const char *name)
{
	return psprintf("%c%s", LOCAL_MARK, name);
}

static const char *
type_key(const SdlType *type)
{
	return psprintf("%u::%s", type->schema, type->sql_name);
}

static const SdlBinding *
find_binding(const SdlScope *scope, const char *key)
{
	for (int i = list_length(scope->bindings) - 1; key != NULL && i >= 0; i--)
	{
		const SdlBinding *binding = list_nth(scope->bindings, i);

		if (strcmp(binding->key, key) == 0)
			return binding;
	}
	return NULL;
}

bool
dql_sdl_is_local(const SdlScope *scope, const DqlAst *name)
{
	return dql_sdl_name_of(name).module == NULL &&
		   (find_binding(scope, local_key(name->text)) != NULL ||
			dql_sdl_parameter_number(scope->parameters, name->text) >= 0);
}

/* NULL unless the node is a path. */
static const char *
path_key(const SdlScope *scope, const DqlAst *node)
{
	const SdlTypeName *filter = dql_sdl_type_in(node);
	const SdlType *type;
	const char *from;

	switch (node->kind)
	{
		case SDL_AST_FOCUS:
			return psprintf("%d", scope->focus_depth);
		case SDL_AST_SUBJECT:
		case SDL_AST_SOURCE:
			return "0";
		case SDL_AST_GLOBAL:
			return psprintf("global %s",
							dql_source_slice(node->pos.source, dql_sdl_name_of(node).pos.offset,
											 dql_sdl_name_of(node).end));
		case DQL_AST_NAME:
			if (dql_sdl_is_local(scope, node))
				return local_key(node->text);
			type = dql_sdl_find_type(scope->unit, dql_sdl_name_of(node));
			return type != NULL ? type_key(type) : node->text;
		case DQL_AST_MEMBER:
		case SDL_AST_LINK_PROPERTY:
		case SDL_AST_BACKLINK:
		case SDL_AST_NARROWING:
			from = node->depth <= MAX_BOUND_STEPS ? path_key(scope, linitial(node->args)) : NULL;
			return from == NULL
					   ? NULL
					   : psprintf("%s`%d`%s`%s", from, node->kind, node->text ? node->text : "",
								  filter ? filter->name.text : "");
		default:
			return NULL;
	}
}

static List *
with_binding(const List *bindings, SdlBinding fields)
{
	SdlBinding *binding = palloc(sizeof(SdlBinding));

	*binding = fields;
	return lappend(list_copy(bindings), binding);
}

SdlScope *
dql_sdl_copy_scope(const SdlScope *scope)
{
	SdlScope *copy = palloc(sizeof(SdlScope));

	*copy = *scope;
	return copy;
}

/* A new name also hides the paths from the old one. */
static SdlScope
bind_local(const SdlScope *scope, SdlBinding binding)
{
	size_t length = strlen(binding.key);
	SdlScope inner = *scope;
	ListCell *lc;

	inner.bindings = with_binding(scope->bindings, binding);
	foreach(lc, inner.bindings)
	{
		const char *key = ((SdlBinding *) lfirst(lc))->key;

		if (strncmp(key, binding.key, length) == 0 && key[length] == '`')
			inner.bindings = foreach_delete_current(inner.bindings, lc);
	}
	return inner;
}

/* value has no set of its own, or has been kept. */
SdlScope
dql_sdl_bind(const SdlScope *scope, const char *name, SdlValue value)
{
	return bind_local(scope, (SdlBinding){local_key(name), value});
}

SdlScope
dql_sdl_bind_expr(const SdlScope *scope, const char *name, const DqlAst *expr,
				  const SdlScope *its_scope)
{
	return bind_local(
		scope, (SdlBinding){local_key(name), .expr = expr, .scope = dql_sdl_copy_scope(its_scope)});
}

SdlScope
dql_sdl_bind_rows(const SdlScope *scope, const char *name, SdlType *type, const DqlTable *rows)
{
	return bind_local(scope, (SdlBinding){local_key(name), {.object = type}, .rows = rows});
}

/* Where the type's name means the object at hand. */
SdlScope
dql_sdl_bind_type(const SdlScope *scope, SdlValue object)
{
	SdlScope inner = *scope;

	inner.bindings = with_binding(scope->bindings, (SdlBinding){type_key(object.object), object});
	return inner;
}

/* That of a computed or a policy. */
SdlScope
dql_sdl_object_scope(SdlUnit *unit, SdlPlace place, SdlValue object)
{
	return dql_sdl_bind_type(&(SdlScope){unit, place, object}, object);
}

/* For what is read in each row of the value's set. */
SdlScope
dql_sdl_focus_on(const SdlScope *scope, SdlValue value)
{
	SdlScope inner = *scope;
	SdlValue *element = palloc(sizeof(SdlValue));

	inner.bindings = list_concat_copy(scope->bindings, value.iterated);
	*element = dql_sdl_element(value);
	inner.focus = element;
	inner.focus_depth++;
	inner.block = NULL;
	return inner;
}

/* Types mean all their objects again. */
SdlScope
dql_sdl_detach(const SdlScope *scope)
{
	SdlScope inner = *scope;
	ListCell *lc;

	inner.bindings = list_copy(scope->bindings);
	foreach(lc, inner.bindings)
	{
		const char *key = ((SdlBinding *) lfirst(lc))->key;

		if (key[0] != LOCAL_MARK || strchr(key, '`') != NULL)
			inner.bindings = foreach_delete_current(inner.bindings, lc);
	}
	return inner;
}

/* An empty scope for a definition that is put in where it is used. */
SdlScope
dql_sdl_expansion(const SdlScope *scope, DqlPos pos)
{
	SdlScope inner = {scope->unit, scope->place, .blame = scope->blame, .block = scope->block,
					  .expansions = scope->expansions ? scope->expansions : palloc0(sizeof(int))};

	if (++*inner.expansions > DQL_MAX_EXPANSIONS)
		dql_error(pos, "limitation/size",
				  errmsg("expression uses definitions more than %d times", DQL_MAX_EXPANSIONS));
	return inner;
}

bool
dql_sdl_find_bound(const SdlScope *scope, const DqlAst *path, SdlValue *value)
{
	const SdlBinding *binding = NULL;

	if (scope->bindings != NIL)
		binding = find_binding(scope, path_key(scope, path));
	if (binding == NULL)
		return false;
	*value = binding->value;
	if (binding->rows != NULL)
		*value = dql_sdl_scan_objects(value->object, binding->rows, path->pos);
	else if (value->kept != NULL)
		*value = dql_sdl_kept_values(value->kept, *value);
	else if (binding->expr != NULL)
	{
		SdlScope again = *binding->scope;

		again.expansions = dql_sdl_expansion(scope, path->pos).expansions;
		*value = dql_sdl_lower(&again, binding->expr);
		value->iterated = NIL;
	}
	return true;
}

/* Notes that the path, if the node is one, means the element in each row of its value's set. */
SdlValue
dql_sdl_iterate(const SdlScope *scope, const DqlAst *path, SdlValue value)
{
	const char *key;

	while (path->kind == SDL_AST_SHAPE)
		path = linitial(path->args);
	key = value.many ? path_key(scope, path) : NULL;
	if (key != NULL)
		value.iterated = with_binding(value.iterated, (SdlBinding){key, dql_sdl_element(value)});
	return value;
}

/* Returns one element of the value, which has been bound in the operands' scope. */
SdlValue
dql_sdl_add_operand(SdlOperands *operands, const DqlAst *node, SdlValue value)
{
	SdlScope *scope = &operands->scope;

	if (!value.many && (value.expr == NULL || value.expr->type != RECORDOID || value.set == NULL))
		return dql_sdl_single(value, dql_sdl_pos(scope, node));
	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, dql_sdl_pos(scope, node));
	value = dql_sdl_iterate(scope, node, dql_sdl_distinct(value));
	scope->bindings = list_concat_copy(scope->bindings, value.iterated);
	operands->each = dql_sdl_within(operands->each, value);
	return dql_sdl_element(value);
}

SdlValue
dql_sdl_operand(SdlOperands *operands, const DqlAst *node)
{
	return dql_sdl_add_operand(operands, node, dql_sdl_lower(&operands->scope, node));
}

/* In its plain type. */
DqlExpr *
dql_sdl_scalar_operand(SdlOperands *operands, const DqlAst *node)
{
	return dql_std_plain(dql_sdl_expect_scalar(dql_sdl_operand(operands, node),
											   dql_sdl_pos(&operands->scope, node)));
}
