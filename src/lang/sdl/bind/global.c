/*
 * global.c
 *	  Globals: settings of the connection, or values computed from them.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/definition.h"
#include "dql/settings.h"
#include "dql/syntax/names.h"

/* In module a::b, whose schema is a__b, it is dql.global.a.b.name. */
static const char *
setting_name(const SdlDecl *global)
{
	const char *module = global->name.module ? global->name.module : global->name.home.module;
	StringInfo name = makeStringInfo();

	appendStringInfoString(name, DQL_GLOBAL_PREFIX);
	if (module != NULL && strcmp(module, SDL_MODULE_DEFAULT) != 0)
	{
		for (const char *cut; (cut = strstr(module, "__")) != NULL; module = cut + strlen("__"))
			appendStringInfo(name, "%.*s.", (int) (cut - module), module);
		appendStringInfo(name, "%s.", module);
	}
	appendStringInfoString(name, global->name.text);
	return name->data;
}

/* A setting that has been reset reads as an empty string. */
static DqlExpr *
read_setting(const SdlScope *inner, SdlDefinition *global, DqlPos pos)
{
	const SdlDecl *decl = linitial(global->decls);
	const DqlAst *otherwise = decl->traits.default_value;
	SdlTypeRef type = dql_sdl_resolve_type(inner->unit, decl->type);
	DqlExpr *value =
		dql_builtin(pos, "current_setting", dql_text(setting_name(decl)), dql_bool(true));
	Oid plain;

	if (type.object != NULL)
		dql_error(decl->type->name.pos, "validation/type",
				  errmsg("only a computed global can have an object type"));
	plain = dql_std_plain_type(type.scalar);
	value = dql_cast(dql_choice(DQL_NULLIF, list_make2(value, dql_text("")), pos), plain, -1, pos);
	if (otherwise != NULL)
	{
		SdlValue given = dql_sdl_single(dql_sdl_expand(inner, global, otherwise, pos), pos);
		DqlExpr *usual =
			dql_std_assign(dql_sdl_expect_scalar(given, pos), plain,
						   psprintf("the default of \"%s\"", decl->name.text), otherwise->pos);

		value = dql_choice(DQL_COALESCE, list_make2(value, usual), pos);
	}
	return dql_cast(value, type.scalar, -1, pos);
}

static SdlValue
global_value(const SdlScope *scope, SdlDefinition *global, DqlPos pos)
{
	const SdlDecl *decl = linitial(global->decls);
	SdlScope inner = dql_sdl_expansion(scope, pos);
	SdlValue value;

	inner.block = NULL;
	if (decl->test == NULL)
		return dql_sdl_scalar_value(read_setting(&inner, global, pos));
	value = dql_sdl_expand(&inner, global, decl->test, pos);
	if (value.many && decl->traits.multi == SDL_NO)
		dql_error(decl->name.pos, "validation/type",
				  errmsg("single global \"%s\" can give many values", decl->name.text));
	return value;
}

SdlValue
dql_sdl_lower_global(const SdlScope *scope, const DqlAst *node)
{
	SdlDefinition *global = dql_sdl_definition_of(scope->unit, node);
	List *names = NIL;
	ListCell *lc;

	if (global != NULL && scope->place <= SDL_IN_ARGUMENT)
		dql_sdl_refuse_mutable(node, node->pos);
	if (global != NULL)
		return global_value(scope, global, node->pos);
	foreach(lc, scope->unit->definitions)
		names = lappend(names, pstrdup(((SdlDefinition *) lfirst(lc))->name.text));
	dql_error(node->pos, "resolution/name_not_found",
			  errmsg("global \"%s\" does not exist", node->text),
			  dql_errhint_nearest(node->text, names));
}

void
dql_sdl_check_global(SdlUnit *unit, SdlDefinition *global)
{
	const SdlDecl *decl = linitial(global->decls);
	const DqlSource name = {decl->name.text, (int) strlen(decl->name.text)};
	SdlValue value = global_value(&(SdlScope){unit, SDL_IN_ROUTINE}, global, decl->name.pos);
	const char *problem = NULL;

	if (((value.expr ? value.expr->holds : 0) | (value.set ? value.set->holds : 0)) &
		DQL_HAS_VOLATILE)
		dql_error(decl->name.pos, "validation/immutable",
				  errmsg("global \"%s\" is volatile", name.text));
	if (decl->test != NULL)
		problem = decl->traits.default_value ? "is computed, and cannot have a default" : NULL;
	else if (decl->traits.multi == SDL_YES)
		problem = "cannot be multi unless it is computed";
	else if (decl->traits.required == SDL_YES && decl->traits.default_value == NULL)
		problem = "is required, and so needs a default";
	else if (dql_scan_name(&name, 0) != name.length)
		problem = "has a name that no setting can have";
	if (problem != NULL)
		dql_error(decl->name.pos, "validation/type",
				  errmsg("global \"%s\" %s", name.text, problem));
}
