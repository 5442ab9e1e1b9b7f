/*
 * model.c
 *	  Reading dql.model, and completing names from it.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dql/client/model.h"

/* How far around the word a text is searched for the names of types. */
#define CONTEXT_BYTES 2000

bool
model_read(Session *session, Model *model)
{
	model_free(model);
	model->result = session_query(session, "SELECT type, member, kind, target FROM dql.model");
	model->count = PQntuples(model->result);
	model->members = reallocate(NULL, model->count * sizeof(Member));
	for (int i = 0; i < model->count; i++)
		model->members[i] =
			(Member){PQgetvalue(model->result, i, 0), PQgetvalue(model->result, i, 1),
					 PQgetvalue(model->result, i, 2), PQgetvalue(model->result, i, 3)};
	if (model->result == NULL)
		model_free(model);
	return model->result != NULL;
}

void
model_free(Model *model)
{
	PQclear(model->result);
	free(model->members);
	*model = (Model){0};
}

bool
member_is_role(const Member *member)
{
	return strcmp(member->kind, "role") == 0;
}

bool
member_starts_type(const Model *model, int i)
{
	return i == 0 || strcmp(model->members[i].type, model->members[i - 1].type) != 0;
}

const char *
model_type(const Model *model, const char *name, size_t length)
{
	const char *found = NULL;

	for (int i = 0; i < model->count; i++)
	{
		const char *type = model->members[i].type;

		if (names_alike(name, length, type) && (found == NULL || strncmp(name, type, length) == 0))
			found = type;
	}
	return found;
}

const Member *
model_property(const Model *model, const char *type, const char *name)
{
	const Member *found = NULL;

	for (int i = 0; i < model->count; i++)
	{
		const Member *member = &model->members[i];

		if (strcmp(member->type, type) == 0 && !member_is_role(member) &&
			names_alike(name, strlen(name), member->name) &&
			(found == NULL || strcmp(name, member->name) == 0))
			found = member;
	}
	return found;
}

/* A foreign key's roles are named after a table too, but lead to that table. */
bool
model_is_link(const Model *model, const char *type)
{
	const char *dot = strrchr(type, '.');
	const char *name = dot ? dot + 1 : type;

	for (int i = 0; i < model->count; i++)
	{
		const Member *member = &model->members[i];

		if (member_is_role(member) && names_alike(name, strlen(name), member->name) &&
			strcmp(member->target, type) != 0 &&
			model_property(model, member->type, member->name) == NULL)
			return true;
	}
	return false;
}

static bool
mentions(const char *text, size_t around, const char *type)
{
	const char *dot = strrchr(type, '.');
	size_t at = around > CONTEXT_BYTES ? around - CONTEXT_BYTES : 0;

	while (text[at] != '\0' && at < around + CONTEXT_BYTES)
	{
		size_t length = 0;

		while (is_name_byte(text[at + length]))
			length++;
		if (length > 0 && names_alike(text + at, length, dot ? dot + 1 : type))
			return true;
		at += length > 0 ? length : 1;
	}
	return false;
}

/* A role that the text follows brings its far end's members in too. */
static bool
is_in_reach(const Model *model, const char *text, size_t around, const char *type)
{
	for (int i = 0; i < model->count; i++)
	{
		const Member *role = &model->members[i];

		if (member_is_role(role) && strcmp(role->target, type) == 0 &&
			mentions(text, around, role->name))
			return true;
	}
	return mentions(text, around, type);
}

void
model_complete(const Model *model, const char *text, size_t start, size_t end, Offer offer,
			   void *arg)
{
	bool after_dot = start > 0 && text[start - 1] == '.';
	bool in_reach = false;

	for (int i = 0; i < model->count; i++)
	{
		const Member *member = &model->members[i];

		if (member_starts_type(model, i))
		{
			in_reach = is_in_reach(model, text, start, member->type);
			if (!after_dot && strncasecmp(member->type, text + start, end - start) == 0)
				offer(member->type, NULL, arg);
		}
		if (in_reach && strncasecmp(member->name, text + start, end - start) == 0)
			offer(member->name, member, arg);
	}
}
