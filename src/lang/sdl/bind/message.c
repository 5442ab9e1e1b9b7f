/*
 * message.c
 *	  Rendering a constraint's errmessage.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/schema.h"

#define DEFAULT_TEMPLATE "{__subject__} is not valid."
#define SUBJECT "__subject__"

typedef struct Renderer
{
	SdlUnit *unit;
	const SdlRule *rule;
	const char *subject;
	Oid home;
	StringInfoData out;
} Renderer;

static void render_argument(Renderer *r, const DqlAst *argument);

static void
render_list(Renderer *r, const List *arguments, int first)
{
	const ListCell *lc;

	appendStringInfoChar(&r->out, '[');
	for_each_from(lc, arguments, first)
	{
		if (foreach_current_index(lc) > first)
			appendStringInfoString(&r->out, ", ");
		render_argument(r, lfirst(lc));
	}
	appendStringInfoChar(&r->out, ']');
}

static void
render_argument(Renderer *r, const DqlAst *argument)
{
	if (argument->kind == DQL_AST_STRING)
		appendStringInfo(&r->out, "'%s'", argument->text);
	else if (argument->kind == DQL_AST_NUMBER)
		appendStringInfo(&r->out, "%s%s", argument->text[0] == '-' ? "-" : "", argument->written);
	else if (argument->kind == DQL_AST_ARRAY)
		render_list(r, argument->args, 0);
	else
		appendStringInfoString(&r->out, dql_sdl_expr_text(r->unit, argument, r->home));
}

/* If text starts with the name and a closing brace, returns what follows them. */
static const char *
after_name(const char *text, const char *name)
{
	size_t length = name ? strlen(name) : 0;

	return name && strncmp(text, name, length) == 0 && text[length] == '}' ? text + length + 1
																		   : NULL;
}

/* text follows an opening brace.  Returns what follows the variable, or NULL if there is none. */
static const char *
render_variable(Renderer *r, const char *text)
{
	const char *rest = after_name(text, SUBJECT);
	ListCell *lc;

	if (rest != NULL)
	{
		appendStringInfoString(&r->out, r->subject);
		return rest;
	}
	foreach(lc, r->rule->constraint->parameters)
	{
		const SdlParameter *parameter = lfirst(lc);

		rest = after_name(text + (*text == '$'), parameter->name);
		if (rest == NULL)
			continue;
		if (parameter->variadic)
			render_list(r, r->rule->arguments, foreach_current_index(lc));
		else
			render_argument(r, list_nth(r->rule->arguments, foreach_current_index(lc)));
		break;
	}
	return rest;
}

const char *
dql_sdl_render(SdlUnit *unit, const SdlRule *rule, const char *subject, Oid home)
{
	const char *text = rule->message ? rule->message : rule->constraint->message;
	Renderer r = {unit, rule, subject, home};
	bool may_close = true;

	initStringInfo(&r.out);
	for (text = text ? text : DEFAULT_TEMPLATE; *text != '\0';)
	{
		const char *rest = NULL;

		CHECK_FOR_INTERRUPTS();
		if (may_close && text[0] == '{' && text[1] == '{')
		{
			const char *close = strstr(text + 2, "}}");

			may_close = close != NULL;
			if (may_close)
			{
				appendBinaryStringInfo(&r.out, text + 1, (int) (close - text));
				rest = close + 2;
			}
		}
		if (rest == NULL && text[0] == '{')
			rest = render_variable(&r, text + 1);
		if (rest == NULL)
			appendStringInfoChar(&r.out, *text);
		text = rest ? rest : text + 1;

		if (r.out.len > DQL_MAX_TEXT_BYTES)
			dql_error(rule->pos, "limitation/size", errmsg("constraint's message is too long"));
	}
	return r.out.data;
}
