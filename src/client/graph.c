/*
 * graph.c
 *	  dql graph: the model as a Mermaid class diagram.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "dql/client/model.h"

static bool
is_plain_name(const char *name)
{
	static const char *const keywords[] = {
		"call",		 "callback", "class", "classDef",  "classDiagram", "click", "cssClass",
		"direction", "href",	 "link",  "namespace", "note",		   "o",		"style"};

	for (size_t i = 0; i < lengthof(keywords); i++)
	{
		if (strcmp(name, keywords[i]) == 0)
			return false;
	}
	return isalpha((unsigned char) name[0]) &&
		   name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")] ==
			   '\0';
}

/* Any other name is shown as a label, and known by one that spells out its odd bytes. */
static void
print_id(const char *name)
{
	if (is_plain_name(name))
	{
		fputs(name, stdout);
		return;
	}
	fputs("t_", stdout);
	for (const unsigned char *c = (const unsigned char *) name; *c != '\0'; c++)
		printf(isalnum(*c) ? "%c" : "_%02X", *c);
}

/* Mermaid reads #40; as that character.  Parentheses would make a method of a property. */
static void
print_label(const char *text)
{
	for (; *text != '\0'; text++)
		printf(is_name_byte(*text) || strchr(" .,[]", *text) != NULL ? "%c" : "#%d;", *text);
}

static bool
has_column_for(const Model *model, const Member *role)
{
	Buffer column = {0};
	bool found;

	buffer_printf(&column, "%s_id", role->name);
	found = model_property(model, role->type, column.data) ||
			model_property(model, role->type, role->name);
	buffer_free(&column);
	return found;
}

/* A foreign key is drawn once, by its forward role.  The other is named after its table. */
static bool
is_backward(const Model *model, const Member *role)
{
	const char *dot = strrchr(role->target, '.');

	if (strcmp(role->name, dot ? dot + 1 : role->target) != 0 || has_column_for(model, role))
		return false;
	for (int i = 0; i < model->count; i++)
	{
		const Member *other = &model->members[i];

		if (member_is_role(other) && strcmp(other->type, role->target) == 0 &&
			strcmp(other->target, role->type) == 0 && has_column_for(model, other))
			return true;
	}
	return false;
}

/* Its members start at first. */
static void
print_type(const Model *model, int first)
{
	const char *type = model->members[first].type;

	fputs("    class ", stdout);
	print_id(type);
	if (!is_plain_name(type))
	{
		fputs("[\"", stdout);
		print_label(type);
		fputs("\"]", stdout);
	}
	puts(" {");
	for (int i = first; i == first || (i < model->count && !member_starts_type(model, i)); i++)
	{
		if (member_is_role(&model->members[i]))
			continue;
		fputs("        ", stdout);
		print_label(model->members[i].name);
		fputs(": ", stdout);
		print_label(model->members[i].target);
		puts("");
	}
	puts("    }");
}

/* Dotted, if it goes through a link table. */
static void
print_role(const Model *model, const Member *role)
{
	const char *table = model_type(model, role->name, strlen(role->name));

	fputs("    ", stdout);
	print_id(role->type);
	fputs(table != NULL && model_is_link(model, table) && strcmp(table, role->target) != 0
			  ? " ..> "
			  : " --> ",
		  stdout);
	print_id(role->target);
	fputs(" : ", stdout);

	/* This label ends at a semicolon, so it can have no escapes. */
	for (const char *c = role->name; *c != '\0'; c++)
		putchar(is_name_byte(*c) ? *c : ' ');
	puts("");
}

Status
command_graph(Session *session)
{
	Model model = {0};

	if (!model_read(session, &model))
		return session->status;
	puts("classDiagram");
	for (int i = 0; i < model.count; i++)
	{
		if (member_starts_type(&model, i))
			print_type(&model, i);
	}
	for (int i = 0; i < model.count; i++)
	{
		const Member *role = &model.members[i];

		if (member_is_role(role) && !is_backward(&model, role))
			print_role(&model, role);
	}
	model_free(&model);
	return STATUS_OK;
}
