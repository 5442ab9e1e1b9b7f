/*
 * definition.c
 *	  Finding, merging and storing globals, aliases and functions.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/acl.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/model/search.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

static SdlDefinition **
entry_for(SdlUnit *unit, DqlHolderKind kind, Oid schema, const char *name)
{
	return (SdlDefinition **) dql_map_slot(
		&unit->known_definitions, psprintf("%s %u %s", kind->word, schema, dql_downcase(name)));
}

static SdlDefinition *
new_definition(SdlUnit *unit, DqlHolderKind kind, Oid schema, DqlName name)
{
	SdlDefinition *definition = palloc(sizeof(SdlDefinition));

	*definition = (SdlDefinition){kind, schema, name};
	return *entry_for(unit, kind, schema, name.text) = definition;
}

static SdlDefinition *
read_holder(SdlUnit *unit, const DqlHolder *holder)
{
	SdlDefinition *definition =
		new_definition(unit, holder->kind, holder->schema, (DqlName){holder->name});
	ListCell *lc;

	definition->decls = dql_sdl_parse_text(holder->source, (SdlHome){.schema = holder->schema});
	foreach(lc, definition->decls)
	{
		if (dql_sdl_holder_kind(lfirst(lc)) != holder->kind)
			definition->decls = foreach_delete_current(definition->decls, lc);
	}
	if (definition->decls == NIL)
		dql_error(DQL_NOWHERE, "validation/conflict",
				  errmsg("function \"%s\" does not hold the declaration that it is named for",
						 dql_holder_function_name(holder->kind, holder->name)));
	return definition;
}

/* Names are exact, as in Gel, so that looking for one that is absent is quick. */
static SdlDefinition *
find_in(SdlUnit *unit, DqlHolderKind kind, Oid schema, const char *name)
{
	List *schemas = dql_routine_schemas(schema);
	ListCell *lc;

	if (strlen(dql_holder_function_name(kind, name)) >= NAMEDATALEN)
		return NULL;
	foreach(lc, schemas)
	{
		SdlDefinition *known = *entry_for(unit, kind, lfirst_oid(lc), name);
		const DqlHolder *holder = known ? NULL : dql_holder_named(lfirst_oid(lc), kind, name);

		if (known != NULL && strcmp(known->name.text, name) == 0)
			return known;
		if (holder != NULL && !dql_sdl_is_leaving(unit, holder))
			return read_holder(unit, holder);
	}
	return NULL;
}

SdlDefinition *
dql_sdl_find_definition(SdlUnit *unit, DqlHolderKind kind, SdlName name)
{
	bool missing;
	Oid schema = dql_sdl_own_schema(name, &missing);
	SdlDefinition *definition = missing ? NULL : find_in(unit, kind, schema, name.text);

	if (definition == NULL && name.module == NULL && OidIsValid(schema))
		definition = find_in(unit, kind, InvalidOid, name.text);
	return definition;
}

/* What a name, a call or a global refers to. */
SdlDefinition *
dql_sdl_definition_of(SdlUnit *unit, const DqlAst *node)
{
	if (node->kind == SDL_AST_GLOBAL)
		return dql_sdl_find_definition(unit, DQL_HOLDER_GLOBAL, dql_sdl_name_of(node));
	if (node->kind == DQL_AST_CALL)
		return dql_sdl_find_definition(unit, DQL_HOLDER_OVERLOADS, dql_sdl_name_of(node));
	if (node->kind == DQL_AST_NAME)
		return dql_sdl_find_definition(unit, DQL_HOLDER_ALIAS, dql_sdl_name_of(node));
	return NULL;
}

bool
dql_sdl_is_definition(const SdlDecl *decl)
{
	return decl->kind == SDL_DECL_GLOBAL || decl->kind == SDL_DECL_ALIAS ||
		   decl->kind == SDL_DECL_FUNCTION;
}

/* It is merged with what is stored later, when all of the unit's types can be found. */
void
dql_sdl_register_definition(SdlUnit *unit, const SdlDecl *decl)
{
	DqlHolderKind kind = dql_sdl_holder_kind(decl);
	DqlName name = dql_sdl_plain_name(decl->name);
	bool missing;
	Oid own = dql_sdl_own_schema(decl->name, &missing);
	Oid schema = dql_creation_schema(own);
	SdlDefinition *definition = find_in(unit, kind, own, name.text);

	if (definition == NULL && *entry_for(unit, kind, schema, name.text) == NULL)
		definition = new_definition(unit, kind, schema, name);
	if (definition == NULL || (definition->declared != NIL && kind != DQL_HOLDER_OVERLOADS))
		dql_error(name.pos, "validation/duplicate", errmsg("\"%s\" is declared twice", name.text));
	if (definition->declared == NIL)
		unit->definitions = lappend(unit->definitions, definition);
	definition->name = name;
	definition->declared = lappend(definition->declared, unconstify(SdlDecl *, decl));
}

/* The cell of the one with the same parameters, or NULL. */
static ListCell *
find_overload(SdlUnit *unit, const List *decls, const SdlDecl *decl)
{
	const char *signature = dql_sdl_signature(unit, decl);
	ListCell *lc;

	foreach(lc, decls)
	{
		if (strcmp(dql_sdl_signature(unit, lfirst(lc)), signature) == 0)
			break;
	}
	return lc;
}

/* Only a migration may change one, since that binds again all that has put it in. */
static void
merge(SdlUnit *unit, SdlDefinition *definition)
{
	List *stored = definition->decls;
	List *merged = unit->schema->exact ? NIL : list_copy(stored);
	ListCell *lc;

	foreach(lc, definition->declared)
	{
		SdlDecl *decl = lfirst(lc);
		ListCell *old = find_overload(unit, stored, decl);
		ListCell *place = find_overload(unit, merged, decl);

		if (lfirst(find_overload(unit, definition->declared, decl)) != decl)
			dql_error(decl->name.pos, "validation/duplicate",
					  errmsg("\"%s\" is declared twice", decl->name.text));
		if (old != NULL && !unit->schema->exact)
			dql_sdl_check_repeated(unit, lfirst(old), decl);
		definition->changed |= old != NULL && strcmp(dql_sdl_decl_identity(unit, lfirst(old)),
													 dql_sdl_decl_identity(unit, decl)) != 0;
		if (place != NULL)
			lfirst(place) = decl;
		else
			merged = lappend(merged, decl);
	}
	definition->decls = merged;
}

/* Returns the names of those that have changed. */
List *
dql_sdl_merge_definitions(SdlUnit *unit)
{
	List *changed = NIL;
	ListCell *lc;

	foreach(lc, unit->definitions)
	{
		SdlDefinition *definition = lfirst(lc);

		merge(unit, definition);
		if (definition->changed)
			changed = lappend(changed, unconstify(char *, definition->name.text));
	}
	return changed;
}

/* Have a stored one bound again; false if it is going, or is not the caller's to replace. */
bool
dql_sdl_touch_definition(SdlUnit *unit, const DqlHolder *holder)
{
	SdlDefinition *definition = find_in(unit, holder->kind, holder->schema, holder->name);

	if (definition == NULL || !has_privs_of_role(GetUserId(), holder->owner))
		return false;
	unit->definitions = list_append_unique_ptr(unit->definitions, definition);
	return true;
}

/* inner is the scope of its body, from dql_sdl_expansion. */
SdlValue
dql_sdl_expand(const SdlScope *inner, SdlDefinition *definition, const DqlAst *body, DqlPos pos)
{
	SdlValue value;

	if (list_member_ptr(definition->expanding, body))
		dql_error(pos, "validation/cycle",
				  errmsg("\"%s\" depends on itself", definition->name.text));
	definition->expanding = lappend(definition->expanding, unconstify(DqlAst *, body));
	value = dql_sdl_lower(inner, body);
	definition->expanding = list_delete_last(definition->expanding);
	value.iterated = NIL;
	return value;
}

static bool
search(SdlUnit *unit, const DqlAst *node, SdlNodeTest fits, List **seen)
{
	List *children = list_copy(dql_ast_children(node));
	SdlDefinition *definition = dql_sdl_definition_of(unit, node);
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (fits(unit, node))
		return true;
	if (definition != NULL && !list_member_ptr(*seen, definition))
	{
		*seen = lappend(*seen, definition);
		foreach(lc, definition->decls)
			children = list_concat(children, dql_sdl_decl_exprs(lfirst(lc)));
	}
	foreach(lc, children)
	{
		if (search(unit, lfirst(lc), fits, seen))
			return true;
	}
	return false;
}

bool
dql_sdl_has_node(SdlUnit *unit, const DqlAst *node, SdlNodeTest fits)
{
	List *seen = NIL;

	return search(unit, node, fits, &seen);
}

/* An SdlNodeTest.  A local name that is spelled as a type's passes too. */
bool
dql_sdl_names_objects(SdlUnit *unit, const DqlAst *node)
{
	const SdlTypeName *cast = node->kind == SDL_AST_CAST ? dql_sdl_type_in(node) : NULL;
	const SdlType *type = NULL;

	if (node->kind == DQL_AST_NAME)
		type = dql_sdl_find_type(unit, dql_sdl_name_of(node));
	else if (cast != NULL && !OidIsValid(dql_sdl_std_type(cast->name)))
		type = dql_sdl_find_type(unit, cast->name);
	return type != NULL && !type->scalar;
}

static List *
set_column(List *columns, const char *name, DqlExpr *value)
{
	ListCell *lc;

	foreach(lc, columns)
	{
		if (strcmp(((DqlColumn *) lfirst(lc))->name, name) == 0)
			columns = foreach_delete_current(columns, lc);
	}
	return lappend(columns, dql_column(name, value));
}

/* An object's columns, and then what its shapes compute: a key for an object, an array for a set.
 */
static List *
alias_columns(SdlUnit *unit, SdlValue object, DqlPos pos)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, object.object->table->properties)
	{
		const DqlProperty *property = lfirst(lc);

		columns =
			lappend(columns, dql_column(property->name, dql_sdl_read(object.row, property->name,
																	 property->type, pos)));
	}
	for (const SdlShape *shape = object.shape; shape != NULL; shape = shape->inner)
	{
		for_each_from(lc, shape->node->args, 1)
		{
			const DqlAst *element = lfirst(lc);
			SdlValue value;

			if (element->variant != SDL_ELEMENT_ASSIGN ||
				!dql_sdl_shape_element(object, element->text, &value))
				continue;
			value = dql_sdl_storable(unit, value, pos);
			columns = set_column(columns, element->text,
								 value.many ? dql_array_query(dql_sdl_rows(unit, value, pos), pos)
											: dql_sdl_single(value, pos).expr);
		}
	}
	return columns;
}

static void
want_alias(SdlUnit *unit, SdlDefinition *alias, DqlDeclaration *declaration)
{
	const SdlDecl *decl = linitial(alias->decls);
	DqlPos pos = decl->name.pos;
	SdlValue value = dql_sdl_expand(&(SdlScope){unit, SDL_IN_ROUTINE}, alias, decl->test, pos);
	DqlViewSpec spec = {alias->schema,
						{dql_snake_case(decl->name.text), pos},
						.comment = dql_sdl_decl_comment(unit, decl)};

	if (value.object == NULL || dql_sdl_is_any_object(value.object))
		spec.query = dql_sdl_rows(unit, value, pos);
	else
	{
		value = dql_sdl_with_row(dql_sdl_distinct(value), pos);
		spec.query = dql_project(value.set, alias_columns(unit, dql_sdl_element(value), pos));
	}
	(void) dql_declare_view(declaration, &spec);
}

/* All tables and views must exist. */
void
dql_sdl_want_definitions(SdlUnit *unit)
{
	ListCell *lc;
	ListCell *decl;

	foreach(lc, unit->definitions)
	{
		SdlDefinition *definition = lfirst(lc);
		DqlDeclaration *wanted = dql_want(unit->schema, definition->kind, definition->name);
		StringInfo source = makeStringInfo();

		wanted->holder.schema = definition->schema;
		wanted->bystander = definition->declared == NIL;
		wanted->holder.comment = dql_sdl_decl_comment(unit, linitial(definition->decls));
		if (definition->kind == DQL_HOLDER_GLOBAL)
			dql_sdl_check_global(unit, definition);
		else if (definition->kind == DQL_HOLDER_ALIAS)
			want_alias(unit, definition, wanted);
		else
			dql_sdl_want_function(unit, definition, wanted);
		foreach(decl, definition->decls)
			appendStringInfo(source, "%s;\n",
							 dql_sdl_decl_text(unit, lfirst(decl), definition->schema));
		wanted->holder.source = source->data;
	}
}
