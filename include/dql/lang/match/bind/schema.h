/*
 * schema.h
 *	  The match notation's declarations: checking, applying and reading them back.
 */
#ifndef DQL_MATCH_SCHEMA_H
#define DQL_MATCH_SCHEMA_H

#include "dql/ir/rel.h"
#include "dql/lang/match/bind/types.h"
#include "dql/lang/match/parse/schema.h"
#include "dql/schema/wanted.h"

/* The keys of the settings in a manifest, which outlast a repeated declaration that lacks them. */
#define MATCH_SETTING_EMBED "embed"
#define MATCH_SETTING_CARD "card"		  /* of the table: "least..most" */
#define MATCH_SETTING_DISTANCE "distance" /* one of these: */
#define MATCH_BY_L2 "by l2"
#define MATCH_BY_DOT "by dot"

/* @embed: the Vector is made from the source. */
typedef struct MatchEmbed
{
	DqlProperty *vector;
	DqlProperty *source;
} MatchEmbed;

/* A table, with what the catalogs and its declaration add for those who write it. */
typedef struct MatchTable
{
	DqlTable *table;
	DqlRole *role; /* NULL unless it is an edge table */
	bool declared_edge;
	List *embeds;
	int min_edges; /* the bounds of @card that no index enforces */
	int max_edges;
} MatchTable;

/* schema.c */
extern const MatchNote *dql_match_note(const List *notes, const char *name);
extern DqlName dql_match_note_name(const MatchNote *note);
extern const char *dql_match_note_text(const List *notes, const char *name);
extern const char *dql_match_comment(const char *description, const char *instruction);
extern MatchProperty *dql_match_declared_property(const MatchDeclaration *declaration,
												  DqlName name);
extern MatchDeclaration *dql_match_with_interfaces(const MatchDeclaration *node, Oid schema,
												   bool strict);
extern MatchTable *dql_match_table(DqlTable *table);
extern MatchDistance dql_match_distance(const DqlTable *table, const DqlProperty *property);
extern const char *dql_match_distance_opclass(MatchDistance distance); /* pgvector's */

/* What a mutation or a loaded record writes to: a table, or else that of a declared role. */
extern DqlTable *dql_match_written_table(DqlName name);

/* validate.c */
extern void dql_match_check_declaration(const MatchDeclaration *declaration);
extern const MatchConstraint *dql_match_declared_key(const MatchDeclaration *declaration);
extern void dql_match_check_member(const MatchConstraint *constraint, DqlName name, Oid type);

/* declare.c */
extern void dql_match_lower_declaration(DqlCompiler *c, const MatchDeclaration *declaration);

/* constrain.c */
extern void dql_match_constrain(const MatchDeclaration *declaration, DqlTableSpec *wanted,
								const DqlForeignKey *from, const DqlForeignKey *to);

/* lint.c */
extern void dql_match_lint(const List *statements, const List *errors, DqlLintReport *report);

#endif
