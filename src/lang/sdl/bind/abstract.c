/*
 * abstract.c
 *	  Abstract constraints, links, properties and annotations.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/lower.h"

static bool
names_std(const SdlTypeName *type, const char *name)
{
	const char *standard = dql_sdl_std_name(type->name);

	return standard != NULL && strcmp(standard, name) == 0;
}

static SdlParameter *
resolve_parameter(SdlUnit *unit, const SdlArgument *written)
{
	SdlParameter *parameter = palloc0(sizeof(SdlParameter));
	const SdlTypeName *type = written->type;

	parameter->name = written->name.text;
	parameter->variadic = written->variadic;
	if (type->element == NULL && names_std(type, "anytype"))
		parameter->generic = SDL_ANY_TYPE;
	else if (type->element == NULL && names_std(type, "anyscalar"))
		parameter->generic = SDL_ANY_SCALAR;
	else if (type->element && names_std(type, "array") && names_std(type->element, "anytype"))
		parameter->generic = SDL_ANY_ARRAY;
	else
		parameter->type = dql_sdl_resolve_type(unit, type).scalar;

	if (parameter->generic == SDL_CONCRETE &&
		(!OidIsValid(parameter->type) || dql_sdl_type_name(parameter->type, InvalidOid) == NULL))
		dql_error(type->name.pos, "validation/signature",
				  errmsg("a parameter cannot have the type \"%s\"", type->name.text));
	return parameter;
}

/* May a parameter stand for its base's? */
static bool
narrows(const SdlParameter *parameter, const SdlParameter *base)
{
	bool array = parameter->generic == SDL_ANY_ARRAY ||
				 (parameter->generic == SDL_CONCRETE && type_is_array_domain(parameter->type));

	switch (base->generic)
	{
		case SDL_ANY_TYPE:
			return true;
		case SDL_ANY_SCALAR:
			return parameter->generic != SDL_ANY_TYPE && !array;
		case SDL_ANY_ARRAY:
			return array;
		case SDL_CONCRETE:
			break;
	}
	return parameter->generic == SDL_CONCRETE && dql_std_widens(parameter->type, base->type);
}

/* The one base that has parameters, or NULL. */
static const SdlAbstract *
parameterized_base(const List *bases, DqlName name)
{
	const SdlAbstract *found = NULL;
	const ListCell *lc;

	foreach(lc, bases)
	{
		const SdlAbstract *base = lfirst(lc);

		if (base->parameters != NIL && found != NULL)
			dql_error(name.pos, "validation/signature",
					  errmsg("constraint \"%s\" has two bases with parameters, \"%s\" and \"%s\"",
							 name.text, found->item.name.text, base->item.name.text));
		if (base->parameters != NIL)
			found = base;
	}
	return found;
}

static void
repeat_base(List *parameters, const SdlAbstract *base, DqlName name)
{
	bool repeated = list_length(parameters) >= list_length(base->parameters);
	ListCell *own;
	ListCell *inherited;

	forboth(own, parameters, inherited, base->parameters)
	{
		SdlParameter *parameter = lfirst(own);
		const SdlParameter *wanted = lfirst(inherited);

		if (parameter->name == NULL)
			parameter->name = wanted->name;
		repeated &= (wanted->name == NULL || strcmp(parameter->name, wanted->name) == 0) &&
					parameter->variadic == wanted->variadic && narrows(parameter, wanted);
	}
	if (!repeated)
		dql_error(name.pos, "validation/signature",
				  errmsg("constraint \"%s\" does not repeat the parameters of its base \"%s\"",
						 name.text, base->item.name.text),
				  errhint("Its parameters must start with %s, or with narrower types.",
						  dql_sdl_print_parameters(base->parameters, base->schema)));
}

static List *
resolve_parameters(SdlUnit *unit, const SdlDecl *decl, const List *bases)
{
	DqlName name = dql_sdl_plain_name(decl->name);
	const SdlAbstract *base = parameterized_base(bases, name);
	List *parameters = NIL;
	ListCell *lc;

	foreach(lc, decl->arguments)
		parameters = lappend(parameters, resolve_parameter(unit, lfirst(lc)));
	if (base != NULL)
		repeat_base(parameters, base, name);

	foreach(lc, parameters)
	{
		const SdlParameter *parameter = lfirst(lc);
		int number = foreach_current_index(lc);
		DqlPos pos = ((SdlArgument *) list_nth(decl->arguments, number))->name.pos;

		if (parameter->variadic && lnext(parameters, lc) != NULL)
			dql_error(pos, "validation/signature",
					  errmsg("only the last parameter can be variadic"));
		if (parameter->name && dql_sdl_parameter_number(parameters, parameter->name) != number)
			dql_error(pos, "validation/signature",
					  errmsg("parameter \"%s\" is declared twice", parameter->name));
	}
	return parameters;
}

/* From 0; -1 if there is none of that name. */
int
dql_sdl_parameter_number(const List *parameters, const char *name)
{
	const ListCell *lc;

	foreach(lc, parameters)
	{
		const SdlParameter *parameter = lfirst(lc);

		if (parameter->name != NULL && strcmp(parameter->name, name) == 0)
			return foreach_current_index(lc);
	}
	return -1;
}

static void
read_first(SdlUnit *unit, SdlAbstract *abstract, const SdlDecl *decl, bool fresh)
{
	DqlName name = abstract->item.name;

	abstract->item = dql_sdl_resolve_item(unit, decl, fresh);
	abstract->item.name = name;
	abstract->inheritable = decl->inheritable;
	if (abstract->kind != DQL_HOLDER_CONSTRAINT)
		return;
	abstract->parameters = resolve_parameters(unit, decl, abstract->item.bases);
	abstract->own_on = decl->on;
	abstract->own_test = decl->test;
	abstract->own_message = decl->message;
}

static void
repeat_constraint(SdlUnit *unit, SdlAbstract *abstract, const SdlDecl *decl)
{
	DqlName name = abstract->item.name;

	if (decl->arguments != NIL)
	{
		List *parameters = resolve_parameters(unit, decl, abstract->item.bases);
		const char *had = dql_sdl_print_parameters(abstract->parameters, abstract->schema);
		const char *given = dql_sdl_print_parameters(parameters, abstract->schema);

		if (strcmp(had, given) != 0)
			dql_sdl_conflict(name.pos, name.text, "parameters", had, given);
	}
	dql_sdl_merge_expr(unit, name, "\"on\"", &abstract->own_on, decl->on, false);
	dql_sdl_merge_expr(unit, name, "\"using\"", &abstract->own_test, decl->test, false);
	if (decl->message != NULL)
		abstract->own_message = decl->message;
}

static void
read_again(SdlUnit *unit, SdlAbstract *abstract, const SdlDecl *decl)
{
	const char *before = dql_sdl_print_abstract(unit, abstract);
	SdlItem given = dql_sdl_resolve_item(unit, decl, true);

	dql_sdl_merge(unit, &abstract->item, &given);
	if (abstract->kind == DQL_HOLDER_CONSTRAINT)
		repeat_constraint(unit, abstract, decl);
	if (decl->inheritable && !abstract->inheritable)
		dql_sdl_conflict(decl->pos, decl->name.text, "kind", "not inheritable", "inheritable");
	abstract->changed = abstract->kind != DQL_HOLDER_ANNOTATION &&
						strcmp(before, dql_sdl_print_abstract(unit, abstract)) != 0;
}

/* Each base has done the same, so taking from the first that has one goes depth first. */
static void
inherit(SdlAbstract *abstract)
{
	ListCell *lc;

	abstract->on = abstract->own_on;
	abstract->test = abstract->own_test;
	abstract->message = abstract->own_message;
	abstract->exclusive =
		!OidIsValid(abstract->schema) && strcmp(abstract->item.name.text, "exclusive") == 0;
	foreach(lc, abstract->item.bases)
	{
		const SdlAbstract *base = lfirst(lc);

		abstract->on = abstract->on ? abstract->on : base->on;
		abstract->test = abstract->test ? abstract->test : base->test;
		abstract->message = abstract->message ? abstract->message : base->message;
		if (base->is_key)
			dql_sdl_refuse(abstract->item.name.pos, "key", "extending the constraint \"key\"");
		abstract->exclusive |= base->exclusive;
		abstract->changed |= base->changed;
	}
}

void
dql_sdl_prepare_abstract(SdlUnit *unit, SdlAbstract *abstract)
{
	const SdlDecl *decl = abstract->decl;

	if (abstract->progress == SDL_DONE)
		return;
	if (abstract->progress == SDL_UNDER_WAY)
		dql_error(abstract->item.name.pos, "validation/cycle",
				  errmsg("abstract %s \"%s\" extends itself", dql_holder_word(abstract->kind),
						 abstract->item.name.text));
	check_stack_depth();
	abstract->progress = SDL_UNDER_WAY;

	if (abstract->holder == NULL || (decl != NULL && unit->schema->exact))
	{
		read_first(unit, abstract, decl, true);
		abstract->changed = abstract->holder != NULL && abstract->kind != DQL_HOLDER_ANNOTATION &&
							strcmp(psprintf("%s\n", abstract->holder->source),
								   dql_sdl_print_abstract(unit, abstract)) != 0;
	}
	else
	{
		read_first(unit, abstract, dql_sdl_stored_decl(abstract->holder, abstract->schema), false);
		if (decl != NULL)
			read_again(unit, abstract, decl);
	}
	inherit(abstract);
	abstract->progress = SDL_DONE;
}
