/*
 * names.h
 *	  What a name or a dotted path means in a block.
 */
#ifndef DQL_OBJECTS_NAMES_H
#define DQL_OBJECTS_NAMES_H

#include "dql/lang/objects/bind/scope.h"

/* The scope whose rows the first name of a dotted path stands for, or NULL. */
extern ObjScope *dql_obj_find_scope(ObjScope *scope, const char *name);

/* NULL if there is none.  A qualified name prefers a column to a definition. */
extern ObjItem *dql_obj_find_name(ObjScope *scope, DqlName name, bool qualified);
extern ObjItem *dql_obj_get_part(const ObjItem *join, const List *path, int step);
extern ObjRelation *dql_obj_get_relation(const ObjScope *scope, ObjSource *source, DqlName name,
										 const DqlAst *path);
extern ObjStep *dql_obj_find_step(const ObjScope *scope, const ObjRelation *relation);
extern const ObjItem *dql_obj_find_outer_join(const ObjScope *scope, DqlName name);
extern List *dql_obj_path_names(const DqlAst *path); /* DqlName; NIL if it is no path */
extern ObjItem *dql_obj_bind_path(ObjScope *scope, const DqlAst *path);
extern void dql_obj_report_name(const ObjScope *scope, const ObjSource *source, DqlName name,
								const DqlAst *path) pg_attribute_noreturn();

#endif
