/*
 * definition.h
 *	  Globals, aliases and functions.
 *
 * Within sdl each is put in where it is used, so its type and cardinality are known
 * there, and it can be used before any table exists.  For SQL and the other notations
 * an alias is also a view, and a function also an SQL function.
 */
#ifndef DQL_SDL_DEFINITION_H
#define DQL_SDL_DEFINITION_H

#include "dql/lang/sdl/bind/lower.h"

typedef struct SdlDefinition
{
	DqlHolderKind kind;
	Oid schema;
	DqlName name;
	List *decls;	 /* SdlDecl: the one, or a function's overloads */
	List *declared;	 /* those of them that are this statement's */
	bool changed;	 /* in a way that its users must follow */
	List *expanding; /* the bodies that are being put in, of which another use is a cycle */
} SdlDefinition;

/* definition.c */
extern bool dql_sdl_is_definition(const SdlDecl *decl);
extern void dql_sdl_register_definition(SdlUnit *unit, const SdlDecl *decl);
extern List *dql_sdl_merge_definitions(SdlUnit *unit);
extern SdlDefinition *dql_sdl_find_definition(SdlUnit *unit, DqlHolderKind kind, SdlName name);
extern SdlDefinition *dql_sdl_definition_of(SdlUnit *unit, const DqlAst *node); /* or NULL */
extern SdlValue dql_sdl_expand(const SdlScope *inner, SdlDefinition *definition, const DqlAst *body,
							   DqlPos pos);
extern bool dql_sdl_touch_definition(SdlUnit *unit, const DqlHolder *holder);
extern void dql_sdl_want_definitions(SdlUnit *unit);

/* Does the expression, or a definition that it uses, have such a node? */
typedef bool (*SdlNodeTest)(SdlUnit *unit, const DqlAst *node);

extern bool dql_sdl_has_node(SdlUnit *unit, const DqlAst *node, SdlNodeTest fits);
extern bool dql_sdl_names_objects(SdlUnit *unit, const DqlAst *node);

/* global.c */
extern SdlValue dql_sdl_lower_global(const SdlScope *scope, const DqlAst *node);
extern void dql_sdl_check_global(SdlUnit *unit, SdlDefinition *global);

/* function.c */
extern SdlValue dql_sdl_call_declared(const SdlScope *scope, const DqlAst *call,
									  SdlDefinition *function);
extern void dql_sdl_want_function(SdlUnit *unit, SdlDefinition *function,
								  struct DqlDeclaration *declaration);

/* extension.c; the second puts what an extension declares in its place */
extern void dql_sdl_create_extensions(const List *decls);
extern List *dql_sdl_with_extensions(const List *decls);
extern bool dql_sdl_vector_type(const SdlTypeName *name, SdlTypeRef *type);
extern bool dql_sdl_resolve_index_kind(const SdlDecl *index, SdlRule *rule);
extern void dql_sdl_set_index_kind(const SdlRule *rule, DqlIndexSpec *spec);
extern DqlExpr *dql_sdl_text_index_key(const SdlScope *scope, const DqlAst *call);

/* identity.c, for a policy, a trigger or a definition */
extern List *dql_sdl_decl_exprs(const SdlDecl *decl);
extern const char *dql_sdl_signature(SdlUnit *unit, const SdlDecl *decl);
extern const char *dql_sdl_decl_identity(SdlUnit *unit, const SdlDecl *decl);
extern void dql_sdl_check_repeated(SdlUnit *unit, const SdlDecl *had, const SdlDecl *given);
extern const char *dql_sdl_decl_text(SdlUnit *unit, const SdlDecl *decl, Oid home);

#endif
