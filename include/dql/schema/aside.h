/*
 * aside.h
 *	  What dependents.c hands to restore.c.
 */
#ifndef DQL_ASIDE_H
#define DQL_ASIDE_H

#include "dql/schema/step.h"

/* An object that has been dropped, and how to make it again. */
typedef struct DqlAside
{
	ObjectAddress address; /* that it had */
	DqlDdlStep make;	   /* the step that makes it again */
	Oid relid;			   /* the table that it is on, if that is not set aside too */
	Oid lister;			   /* the holder of the declaration that made it, or InvalidOid */
	bool left_to_text;	   /* that declaration has been made since */
	DqlHolder *holder;	   /* if it is a holder */
	DqlHolder *defined;	   /* the holder that has a view's source, or NULL */
	List *grants;		   /* DqlGrant */
	List *comments;		   /* DqlDdlSteps */
} DqlAside;

#endif
