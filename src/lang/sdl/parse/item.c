/*
 * item.c
 *	  What stands in a block: members, constraints, indexes, annotations, settings.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/lists.h"

static const char *const policy_words[] = {
	[SDL_POLICY_RESTRICT] = "restrict",
	[SDL_POLICY_DEFERRED_RESTRICT] = "deferred restrict",
	[SDL_POLICY_ALLOW] = "allow",
	[SDL_POLICY_DELETE_SOURCE] = "delete source",
	[SDL_POLICY_DELETE_TARGET] = "delete target",
	[SDL_POLICY_DELETE_ORPHAN] = "delete target if orphan",
};

static void parse_items(SdlParser *p, SdlDecl *decl, bool nested);

const char *
dql_sdl_policy_words(SdlPolicy policy)
{
	return policy_words[policy];
}

SdlDecl *
dql_sdl_new_decl(const SdlParser *p, SdlDeclKind kind)
{
	SdlDecl *decl = palloc0(sizeof(SdlDecl));

	decl->kind = kind;
	decl->pos = dql_here(&p->lexer);
	return decl;
}

static bool
is_pointer(const SdlDecl *decl)
{
	return decl->kind == SDL_DECL_POINTER || decl->kind == SDL_DECL_LINK ||
		   decl->kind == SDL_DECL_PROPERTY;
}

/* Is the next token this keyword, rather than a member of that name? */
static bool
at_keyword(const DqlLexer *lexer, const char *word)
{
	return dql_at(lexer, word) && !dql_peek_is(lexer, 1, ":") && !dql_peek_is(lexer, 1, "->") &&
		   !dql_peek_is(lexer, 1, ":=");
}

/* A word before a member's name. */
bool
dql_sdl_accept_modifier(DqlLexer *lexer, const char *word)
{
	return dql_at(lexer, word) && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME &&
		   dql_accept(lexer, word);
}

SdlFlag
dql_sdl_parse_flag(DqlLexer *lexer, const char *yes, const char *no)
{
	if (dql_sdl_accept_modifier(lexer, yes))
		return SDL_YES;
	return dql_sdl_accept_modifier(lexer, no) ? SDL_NO : SDL_UNSAID;
}

static void
check_once(bool already, const char *what, DqlPos pos)
{
	if (already)
		dql_error(pos, "validation/duplicate", errmsg("\"%s\" is given twice", what));
}

static void
refuse_placement(DqlPos pos, const char *word, const char *place)
{
	dql_error(pos, "validation/constraint", errmsg("\"%s\" is allowed only on %s", word, place));
}

void
dql_sdl_parse_bases(SdlParser *p, SdlDecl *decl)
{
	if (!dql_accept(&p->lexer, "extending"))
		return;
	do
	{
		SdlName *base = palloc(sizeof(SdlName));

		*base = dql_sdl_parse_name(p, "a name");
		decl->bases = dql_append_bounded(decl->bases, base, "bases", base->pos);
	} while (dql_accept(&p->lexer, ",") && p->lexer.token.kind == DQL_TOKEN_NAME);
}

DqlAst *
dql_sdl_parse_clause(SdlParser *p, const char *word)
{
	DqlAst *expr;

	if (!dql_accept(&p->lexer, word))
		return NULL;
	dql_expect(&p->lexer, "(");
	expr = dql_sdl_parse_expr(p);
	if (dql_at(&p->lexer, ","))
		dql_syntax_error(&p->lexer, NULL, "A tuple has its own parentheses: on ((.a, .b)).");
	dql_expect(&p->lexer, ")");
	return expr;
}

static SdlArgument *
parse_argument(SdlParser *p, bool parameter)
{
	DqlLexer *lexer = &p->lexer;
	SdlArgument *argument = palloc0(sizeof(SdlArgument));

	argument->name.pos = dql_here(lexer);
	argument->variadic = parameter && dql_sdl_accept_modifier(lexer, "variadic");
	if (lexer->token.kind == DQL_TOKEN_NAME &&
		(dql_peek_is(lexer, 1, ":") || (!parameter && dql_peek_is(lexer, 1, ":="))))
	{
		argument->name = dql_expect_name(lexer, "a name");
		dql_advance(lexer);
	}
	if (parameter)
		argument->type = dql_sdl_parse_type(p);
	else
		argument->value = dql_sdl_parse_expr(p);
	return argument;
}

/* The head of a constraint, abstract or concrete, from its name to its "except". */
void
dql_sdl_parse_use(SdlParser *p, SdlDecl *constraint)
{
	constraint->name = dql_sdl_parse_name(p, "a constraint's name");
	if (dql_accept(&p->lexer, "("))
	{
		while (dql_sdl_next_element(p, ")", constraint->arguments == NIL))
		{
			SdlArgument *argument = parse_argument(p, constraint->abstract);

			if (constraint->abstract)
				constraint->arguments = dql_append_bounded(constraint->arguments, argument,
														   "parameters", argument->name.pos);
			else
				constraint->arguments = lappend(constraint->arguments, argument);
		}
	}
	constraint->on = dql_sdl_parse_clause(p, "on");
	if (constraint->abstract && dql_at(&p->lexer, "except"))
		refuse_placement(dql_here(&p->lexer), "except", "an object type's constraint");
	constraint->except = dql_sdl_parse_clause(p, "except");
}

static SdlDecl *
parse_concrete(SdlParser *p, const SdlDecl *owner)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *constraint = dql_sdl_new_decl(p, SDL_DECL_CONSTRAINT);

	constraint->delegated = dql_accept(lexer, "delegated");
	if (constraint->delegated && dql_at(lexer, "abstract"))
		refuse_placement(constraint->pos, "delegated", "a concrete constraint");
	dql_expect(lexer, "constraint");
	dql_sdl_parse_use(p, constraint);
	if (constraint->except != NULL && owner->kind != SDL_DECL_OBJECT)
		refuse_placement(constraint->except->pos, "except", "an object type's constraint");
	if (dql_at(lexer, "extending"))
		refuse_placement(dql_here(lexer), "extending", "an abstract constraint");
	parse_items(p, constraint, false);
	return constraint;
}

static SdlDecl *
parse_index(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *index = dql_sdl_new_decl(p, SDL_DECL_INDEX);
	bool deferred = dql_accept(lexer, "deferred");

	dql_advance(lexer);
	if (!dql_at(lexer, "on"))
		index->name = dql_sdl_parse_name(p, "\"on\"");
	if (index->name.text != NULL && dql_accept(lexer, "("))
	{
		while (dql_sdl_next_element(p, ")", index->arguments == NIL))
			index->arguments = lappend(index->arguments, parse_argument(p, false));
	}
	if (deferred &&
		(index->name.module == NULL || strcmp(index->name.module, SDL_MODULE_EXT "ai") != 0))
		dql_sdl_refuse(index->pos, "index_kind", "a deferred index");
	if (!dql_at(lexer, "on"))
		dql_syntax_error(lexer, "\"on\"", NULL);
	p->in_index = true;
	index->on = dql_sdl_parse_clause(p, "on");
	p->in_index = false;
	index->except = dql_sdl_parse_clause(p, "except");
	parse_items(p, index, false);
	return index;
}

static SdlDecl *
parse_note(SdlParser *p)
{
	SdlDecl *note = dql_sdl_new_decl(p, SDL_DECL_ANNOTATION);

	dql_advance(&p->lexer);
	note->name = dql_sdl_parse_name(p, "an annotation's name");
	dql_expect(&p->lexer, ":=");
	note->message = dql_expect_kind(&p->lexer, DQL_TOKEN_STRING, "a string").value;
	return note;
}

static SdlDecl *
parse_pointer(SdlParser *p, bool nested)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *pointer = dql_sdl_new_decl(p, SDL_DECL_POINTER);
	DqlName name;

	pointer->overloaded = dql_sdl_accept_modifier(lexer, "overloaded");
	pointer->traits.required = dql_sdl_parse_flag(lexer, "required", "optional");
	pointer->traits.multi = dql_sdl_parse_flag(lexer, "multi", "single");
	if (dql_sdl_accept_modifier(lexer, "link"))
		pointer->kind = SDL_DECL_LINK;
	else if (dql_sdl_accept_modifier(lexer, "property"))
		pointer->kind = SDL_DECL_PROPERTY;
	name = dql_expect_name(lexer, "a member, a constraint, an index or an annotation");
	pointer->name = (SdlName){NULL, name.text, name.pos, lexer->previous_end, p->home};

	if (dql_accept(lexer, ":="))
	{
		pointer->traits.computed = dql_sdl_parse_expr(p);
		return pointer;
	}
	dql_sdl_parse_bases(p, pointer);
	if (dql_accept(lexer, ":") || dql_accept(lexer, "->"))
		pointer->type = dql_sdl_parse_type(p);
	parse_items(p, pointer, nested);
	return pointer;
}

static SdlPolicy
parse_target_policy(DqlLexer *lexer)
{
	if (dql_accept(lexer, "allow"))
		return SDL_POLICY_ALLOW;
	if (dql_accept(lexer, "restrict"))
		return SDL_POLICY_RESTRICT;
	if (dql_accept(lexer, "deferred"))
	{
		dql_expect(lexer, "restrict");
		return SDL_POLICY_DEFERRED_RESTRICT;
	}
	if (!dql_accept(lexer, "delete"))
		dql_syntax_error(lexer, "restrict, deferred restrict, allow or delete source", NULL);
	dql_expect(lexer, "source");
	return SDL_POLICY_DELETE_SOURCE;
}

static SdlPolicy
parse_source_policy(DqlLexer *lexer)
{
	if (dql_accept(lexer, "allow"))
		return SDL_POLICY_ALLOW;
	if (!dql_accept(lexer, "delete"))
		dql_syntax_error(lexer, "allow or delete target", NULL);
	dql_expect(lexer, "target");
	if (!dql_accept(lexer, "if"))
		return SDL_POLICY_DELETE_TARGET;
	dql_expect(lexer, "orphan");
	return SDL_POLICY_DELETE_ORPHAN;
}

static void
parse_policy(DqlLexer *lexer, SdlTraits *traits)
{
	DqlPos pos = dql_here(lexer);

	dql_advance(lexer);
	if (dql_accept(lexer, "target"))
	{
		check_once(traits->on_target_delete != SDL_POLICY_UNSAID, "on target delete", pos);
		dql_expect(lexer, "delete");
		traits->on_target_delete = parse_target_policy(lexer);
	}
	else if (dql_accept(lexer, "source"))
	{
		check_once(traits->on_source_delete != SDL_POLICY_UNSAID, "on source delete", pos);
		dql_expect(lexer, "delete");
		traits->on_source_delete = parse_source_policy(lexer);
	}
	else
		dql_syntax_error(lexer, "\"target\" or \"source\"", NULL);
}

static bool
accept_setting(DqlLexer *lexer, const char *word, bool already)
{
	if (!dql_at(lexer, word) || !dql_peek_is(lexer, 1, ":="))
		return false;
	check_once(already, word, dql_here(lexer));
	dql_advance(lexer);
	dql_advance(lexer);
	return true;
}

void
dql_sdl_parse_using(SdlParser *p, DqlAst **expr)
{
	check_once(*expr != NULL, "using", dql_here(&p->lexer));
	dql_advance(&p->lexer);
	if (dql_at(&p->lexer, "sql") && dql_peek(&p->lexer, 1).kind != DQL_TOKEN_SYMBOL)
		dql_sdl_refuse(dql_here(&p->lexer), "function", "a body in SQL");
	if (dql_at(&p->lexer, "edgeql") && dql_peek(&p->lexer, 1).kind == DQL_TOKEN_STRING)
		dql_sdl_refuse(dql_here(&p->lexer), "function", "a body in a string");
	*expr = dql_sdl_parse_expr(p);
}

static DqlName
parse_string_setting(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);

	return (DqlName){dql_expect_kind(lexer, DQL_TOKEN_STRING, "a string").value, pos};
}

static void
parse_default(SdlParser *p, SdlTraits *traits)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_peek_is(lexer, 1, ";") || dql_peek_is(lexer, 1, "}"))
		traits->identity = dql_accept(lexer, "identity");
	if (!traits->identity)
		traits->default_value = dql_sdl_parse_expr(p);
}

/* In a type's block, anything but a lone string makes it a computed of that name. */
static bool
parse_rename(SdlParser *p, SdlDecl *decl)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_peek(lexer, 2).kind != DQL_TOKEN_STRING ||
		!(dql_peek_is(lexer, 3, ";") || dql_peek_is(lexer, 3, "}")) ||
		!accept_setting(lexer, "renamed_from", decl->renamed_from.text != NULL))
		return false;
	decl->renamed_from = parse_string_setting(lexer);
	return true;
}

/* The items that only a link or a property has; false if the next is not one. */
static bool
parse_pointer_item(SdlParser *p, SdlDecl *pointer)
{
	DqlLexer *lexer = &p->lexer;
	SdlTraits *traits = &pointer->traits;

	if (accept_setting(lexer, "default", traits->default_value != NULL || traits->identity))
		parse_default(p, traits);
	else if (accept_setting(lexer, "fill", traits->fill != NULL))
		traits->fill = dql_sdl_parse_expr(p);
	else if (accept_setting(lexer, "column", traits->column != NULL))
		traits->column = parse_string_setting(lexer).text;
	else if (accept_setting(lexer, "readonly", traits->readonly != SDL_UNSAID))
	{
		traits->readonly = dql_at(lexer, "true") ? SDL_YES : SDL_NO;
		if (!dql_accept(lexer, "true") && !dql_accept(lexer, "false"))
			dql_syntax_error(lexer, "true or false", NULL);
	}
	else if (at_keyword(lexer, "using"))
		dql_sdl_parse_using(p, &traits->computed);
	else if (dql_at(lexer, "rewrite") && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
		dql_sdl_parse_rewrite(p, traits);
	else if (at_keyword(lexer, "extending"))
		dql_sdl_parse_bases(p, pointer);
	else if (at_keyword(lexer, "on"))
		parse_policy(lexer, traits);
	else
		return false;
	return true;
}

static bool
parse_constraint_item(SdlParser *p, SdlDecl *constraint)
{
	DqlLexer *lexer = &p->lexer;

	if (accept_setting(lexer, "errmessage", constraint->message != NULL))
		constraint->message = dql_sdl_parse_message(p);
	else if (!constraint->abstract && at_keyword(lexer, "using"))
		refuse_placement(dql_here(lexer), "using", "an abstract constraint");
	else if (!constraint->abstract && at_keyword(lexer, "extending"))
		refuse_placement(dql_here(lexer), "extending", "an abstract constraint");
	else if (at_keyword(lexer, "using"))
		dql_sdl_parse_using(p, &constraint->test);
	else if (lexer->token.kind == DQL_TOKEN_NAME && dql_peek_is(lexer, 1, ":="))
		dql_sdl_refuse(dql_here(lexer), "field",
					   psprintf("setting \"%s\" on a constraint", lexer->token.value));
	else
		return false;
	return true;
}

static void
refuse_unsupported(const DqlLexer *lexer)
{
	if ((dql_at(lexer, "create") || dql_at(lexer, "alter") || dql_at(lexer, "drop")) &&
		dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
		dql_sdl_refuse(dql_here(lexer), "ddl",
					   psprintf("\"%s\" in a declaration", lexer->token.value));
}

/* The items that only an object type has; false if the next is not one. */
static bool
parse_behavior(SdlParser *p, SdlDecl *type)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *behavior;

	if (dql_at(lexer, "access") && dql_peek_is(lexer, 1, "policy"))
		behavior = dql_sdl_parse_policy(p);
	else if (dql_at(lexer, "trigger") && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME &&
			 !dql_peek_is(lexer, 1, "extending"))
		behavior = dql_sdl_parse_trigger(p);
	else
		return false;
	behavior->end = lexer->previous_end;
	type->behaviors =
		dql_append_bounded(type->behaviors, behavior, "policies and triggers", behavior->pos);
	return true;
}

static void
parse_member(SdlParser *p, SdlDecl *owner, bool nested)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (nested && lexer->token.kind == DQL_TOKEN_NAME && dql_peek_is(lexer, 1, ":="))
		dql_sdl_refuse(pos, "field", psprintf("setting \"%s\" on a property", lexer->token.value));
	if (nested && lexer->token.kind == DQL_TOKEN_NAME)
		dql_error(pos, "validation/link", errmsg("a link property cannot have members"));
	owner->members =
		dql_append_bounded(owner->members, parse_pointer(p, is_pointer(owner)), "members", pos);
}

/* nested says that decl is a link property. */
static void
parse_item(SdlParser *p, SdlDecl *decl, bool nested)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	bool has_members = decl->kind == SDL_DECL_OBJECT || is_pointer(decl);
	bool has_rules = has_members || decl->kind == SDL_DECL_SCALAR;

	refuse_unsupported(lexer);
	if ((has_rules && dql_at(lexer, "renamed_from") && parse_rename(p, decl)) ||
		(is_pointer(decl) && parse_pointer_item(p, decl)) ||
		(decl->kind == SDL_DECL_OBJECT && parse_behavior(p, decl)) ||
		(decl->kind >= SDL_DECL_GLOBAL && dql_sdl_parse_definition_item(p, decl)) ||
		(decl->kind == SDL_DECL_CONSTRAINT && parse_constraint_item(p, decl)))
		return;

	if (decl->kind == SDL_DECL_POLICY && accept_setting(lexer, "errmessage", decl->message != NULL))
		decl->message = dql_sdl_parse_message(p);
	else if (at_keyword(lexer, "annotation"))
		decl->notes = dql_append_bounded(decl->notes, parse_note(p), "annotations", pos);
	else if (has_rules && (at_keyword(lexer, "constraint") || at_keyword(lexer, "delegated")))
		decl->rules = dql_append_bounded(decl->rules, parse_concrete(p, decl),
										 "constraints and indexes", pos);
	else if (has_rules && dql_at(lexer, "abstract") && dql_peek_is(lexer, 1, "delegated"))
		refuse_placement(pos, "delegated", "a concrete constraint");
	else if (has_members && (at_keyword(lexer, "index") ||
							 (dql_at(lexer, "deferred") && dql_peek_is(lexer, 1, "index"))))
		decl->rules =
			dql_append_bounded(decl->rules, parse_index(p), "constraints and indexes", pos);
	else if (has_members)
		parse_member(p, decl, nested);
	else if (has_rules)
		dql_syntax_error(lexer, "a constraint or an annotation", NULL);
	else if (decl->kind == SDL_DECL_CONSTRAINT)
		dql_syntax_error(lexer, "using, errmessage or an annotation", NULL);
	else
		dql_syntax_error(lexer, "an annotation", NULL);
}

void
dql_sdl_end_item(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	bool after_brace = lexer->source->text[lexer->previous_end - 1] == '}';

	if (!dql_accept(lexer, ";") && !after_brace && !dql_at(lexer, "}") &&
		lexer->token.kind != DQL_TOKEN_END)
		dql_syntax_error(lexer, "\";\"", NULL);
	while (dql_accept(lexer, ";"))
		continue;
}

static void
parse_items(SdlParser *p, SdlDecl *decl, bool nested)
{
	if (!dql_accept(&p->lexer, "{"))
		return;
	while (!dql_accept(&p->lexer, "}"))
	{
		if (dql_accept(&p->lexer, ";"))
			continue;
		if (p->lexer.token.kind == DQL_TOKEN_END)
			dql_syntax_error(&p->lexer, "\"}\"", NULL);
		parse_item(p, decl, nested);
		dql_sdl_end_item(p);
	}
}

/* The block of a top-level declaration, if it has one. */
void
dql_sdl_parse_block(SdlParser *p, SdlDecl *decl)
{
	parse_items(p, decl, false);
}
