/*
 * model.h
 *	  The database's types and their members, as the view dql.model lists them.
 */
#ifndef DQL_CLIENT_MODEL_H
#define DQL_CLIENT_MODEL_H

#include "dql/client/session.h"

typedef struct Member
{
	const char *type;
	const char *name;
	const char *kind;	/* "property", "role"... */
	const char *target; /* a property's SQL type, or the type that a role leads to */
} Member;

/* A zeroed one is empty. */
typedef struct Model
{
	Member *members; /* those of one type are together */
	int count;
	PGresult *result; /* which holds their strings */
} Model;

/* Replaces what model had.  On failure it is left empty. */
extern bool model_read(Session *session, Model *model);
extern void model_free(Model *model);

extern bool member_is_role(const Member *member);
extern bool member_starts_type(const Model *model, int i);

/* These find a name in any spelling, though the exact one first; else NULL. */
extern const char *model_type(const Model *model, const char *name, size_t length);
extern const Member *model_property(const Model *model, const char *type, const char *name);

/* Is this table a role between two others? */
extern bool model_is_link(const Model *model, const char *type);

/*
 * Offers what may complete the word text[start, end): the types, unless it follows a
 * dot, and the members of the types that text names.  A name may be offered twice.
 */
typedef void (*Offer)(const char *name, const Member *member, void *arg); /* NULL for a type */
extern void model_complete(const Model *model, const char *text, size_t start, size_t end,
						   Offer offer, void *arg);

#endif
