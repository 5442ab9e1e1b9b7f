/*
 * diff.h
 *	  The steps that take the present schema to the wanted one.
 *
 * Each function hands its steps to the migration, in an order that works.
 */
#ifndef DQL_DIFF_H
#define DQL_DIFF_H

#include "dql/schema/step.h"
#include "dql/syntax/diagnostic.h"

#define dql_conflict(pos, ...) dql_error(pos, "validation/conflict", __VA_ARGS__)

/* Of a DqlTableSpec.  A side table serves its declaration's own. */
#define dql_migration_of(spec) ((spec)->declaration->schema->migration)
#define dql_is_side(spec) ((spec) != (spec)->declaration->table)

/* Which of a column's users are set aside. */
typedef enum DqlUsers
{
	DQL_USERS_OF_DROPPED, /* those that would block DROP COLUMN */
	DQL_USERS_OF_RETYPED, /* those that ALTER TYPE refuses, and what declarations made */
	DQL_USERS_OF_REPLACED /* all but keys */
} DqlUsers;

/* diff.c: what has been wanted since the last round; and, last, what no longer is */
extern void dql_diff_round(DqlSchema *schema);
extern void dql_diff_finish(DqlSchema *schema);

/* parts.c: a declaration's manifest.  table is NULL for the subject. */
extern const char *dql_part_place(const DqlTableSpec *table);
extern DqlPart *dql_made_part(const DqlDeclaration *declaration, const DqlTableSpec *table,
							  DqlPartKind kind, const char *name);
extern DqlPart *dql_note_part(DqlDeclaration *declaration, const DqlTableSpec *table,
							  DqlPartKind kind, const char *name, const char *key, bool is_new);
extern void dql_forget_parts(DqlDeclaration *declaration, const char *place, DqlPartKind kind,
							 const char *name);
extern bool dql_claims(const DqlDeclaration *declaration, const char *name, const char *usual);
extern bool dql_removes(const DqlDeclaration *declaration);
extern void dql_rename_column_parts(List *parts, const char *place, const char *old,
									const char *new);
extern void dql_diff_comment(DqlDeclaration *declaration, const DqlTableSpec *table,
							 DqlObject object, const char **present, const char *wanted);

/* naming.c */
extern const char *dql_usual_name(const char *relation, DqlNaming naming);
extern const char *dql_choose_name(DqlMigration *m, Oid schema, const char *relation,
								   DqlNaming naming, const List *neighbors);
extern void dql_note_name(DqlMigration *m, Oid schema, const char *name, bool taken);
extern void dql_release_name(DqlMigration *m, Oid schema, const char *name);
extern void dql_check_name_free(Oid schema, const char *name, DqlName declared);

/* compare.c: an expression of the text's, as PostgreSQL would store it */
typedef struct DqlAnalyzed
{
	const DqlPresent *present;
	Oid type; /* to which it is assigned; or InvalidOid */
	int32 typmod;
	Node *expr; /* NULL for none */
	Node *restored;
} DqlAnalyzed;

extern DqlAnalyzed dql_analyze(const DqlPresent *present, const char *sql, Oid type, int32 typmod);
extern bool dql_is_same_expr(DqlAnalyzed *wanted, Node *stored);
extern bool dql_is_same_key(DqlAnalyzed *wanted, Node *stored);
extern Node *dql_less_collate(Node *expr);
extern bool dql_check_implies(Node *known, Node *wanted);
extern char *dql_deparse(const DqlPresent *present, Node *expr);

/* equivalent.c */
extern bool dql_is_equivalent_value(DqlAnalyzed *wanted, Node *stored);
extern bool dql_is_equivalent_check(DqlAnalyzed *wanted, Node *stored);

/* table.c, parents.c, primary_key.c, move.c */
extern void dql_diff_table_name(DqlTableSpec *spec);
extern void dql_diff_lost_parents(DqlTableSpec *spec);
extern void dql_diff_old_key(DqlTableSpec *spec);
extern void dql_diff_table(DqlTableSpec *spec);
extern void dql_diff_moves(DqlTableSpec *spec);
extern void dql_diff_parents(DqlTableSpec *spec);
extern void dql_diff_key(DqlTableSpec *spec);
extern void dql_drop_relation(DqlMigration *m, DqlPresent *present);
extern void dql_adopt_side(DqlDeclaration *declaration, DqlPresent *side, bool created);

/* column.c */
extern DqlProperty *dql_adopted_column(const List *properties, const DqlColumnSpec *spec,
									   const List *siblings);
extern void dql_check_column_name(DqlName name);
extern void dql_check_fits(const DqlColumnSpec *spec, const DqlProperty *property, DqlFitsFn usual,
						   const char *owner);
extern void dql_diff_column_names(DqlTableSpec *table);
extern void dql_diff_columns(DqlTableSpec *table);
extern void dql_diff_not_null(DqlTableSpec *table);
extern DqlDdlStep dql_column_step(DqlStepKind kind, DqlPresent *present, const char *column);
extern void dql_set_not_null(DqlMigration *m, DqlPresent *present, const char *column, bool set);
extern void dql_drop_default(DqlMigration *m, DqlPresent *present, DqlPresentColumn *column);
extern void dql_drop_column(DqlMigration *m, DqlPresent *present, const char *name, DqlUsers users);
extern void dql_add_column(DqlMigration *m, DqlPresent *present, const DqlColumnSpec *spec);
extern List *dql_named_properties(const DqlTable *table, const List *names, DqlPos pos);

/* convert.c */
extern DqlConversion *dql_conversion(DqlMigration *m, const DqlPresent *present,
									 const DqlProperty *column, DqlName declared, Oid type,
									 int32 typmod, const char *fill);
extern void dql_convert_columns(DqlMigration *m, DqlPresent *present, List *conversions);
extern const char *dql_fill_sql(DqlMigration *m, const DqlColumnSpec *spec, const DqlTable *old);
extern DqlRisk dql_conversion_risk(const DqlProperty *column, const DqlConversion *conversion);

/* check.c, index.c, foreign_key.c, trigger.c */
extern List *dql_new_table_checks(DqlTableSpec *table, Oid schema, const char *name);
extern void dql_diff_checks(DqlDeclaration *declaration, const DqlTableSpec *table,
							DqlPresent *present, const List *specs);
extern void dql_inherit_check(DqlTableSpec *child, const DqlPresent *parent,
							  const DqlPresentPart *check);
extern void dql_diff_indexes(DqlTableSpec *table);
extern void dql_diff_foreign_keys(DqlTableSpec *table);
extern List *dql_referring_tables(DqlMigration *m, const DqlPresent *target);
extern bool dql_is_unlinking(const DqlPresentPart *part); /* the trigger beside a link's key */
extern void dql_repoint_foreign_keys(DqlMigration *m, DqlPresent *target);
extern void dql_diff_triggers(DqlTableSpec *table);
extern void dql_diff_policies(DqlTableSpec *table);
extern void dql_set_row_security(DqlMigration *m, DqlPresent *present, bool on);
extern const char *dql_add_trigger(DqlMigration *m, DqlPresent *present, const DqlTriggerSpec *spec,
								   const char *name);

/* routine.c */
extern void dql_diff_routines(DqlDeclaration *declaration);
extern bool dql_has_signature(Oid function, const DqlFunctionSpec *spec);
extern List *dql_part_routines(Oid schema, const DqlPart *part);
extern void dql_drop_routine(DqlMigration *m, DqlObject function);

/* key_table.c */
extern void dql_diff_key_table(DqlTableSpec *table);
extern bool dql_is_key_table_comment(const char *comment);
extern void dql_leave_key_tables(DqlMigration *m, DqlPresent *child, DqlPresent *parent);
extern void dql_note_shrunken(DqlMigration *m, DqlPresent *present);
extern void dql_purge_key_tables(DqlMigration *m);

/* type.c */
extern void dql_diff_type(DqlDeclaration *declaration);
extern void dql_drop_field(DqlMigration *m, Oid type, const char *name);
extern void dql_drop_type(DqlMigration *m, Oid type, const char *change);
extern void dql_drop_retired_types(DqlMigration *m);
extern void dql_note_retired(DqlMigration *m, Oid old, Oid successor, const char *name);
extern char *dql_retired_name(Oid object);
extern const char *dql_less_retired_names(const DqlMigration *m, const char *sql);
extern Oid dql_successor_type(const DqlMigration *m,
							  Oid type); /* InvalidOid if it is not retired */

/* remove.c */
extern void dql_drop_part(DqlMigration *m, DqlPresent *present, DqlPresentPart *part);
extern void dql_drop_part_saying(DqlMigration *m, DqlPresent *present, DqlPresentPart *part,
								 const char *change);
extern Oid dql_declaration_schema(const DqlDeclaration *declaration);
extern void dql_remove_unwanted(DqlDeclaration *declaration, const DqlTableSpec *table,
								DqlPartKind kind);
extern void dql_remove_all_unwanted(DqlDeclaration *declaration);
extern void dql_speak_for(DqlMigration *m, DqlHolderKind kind, Oid schema);
extern bool dql_speaks_for(const DqlMigration *m, DqlHolderKind kind, Oid schema);
extern List *dql_remove_undeclared(DqlMigration *m); /* returns the holders left to drop */

/* dependents.c, restore.c */
extern void dql_set_aside_users(DqlMigration *m, DqlPresent *present,
								const DqlPresentColumn *column, DqlUsers which);
extern bool dql_is_aside(const DqlMigration *m, ObjectAddress address);
extern void dql_set_aside_dependents(DqlMigration *m, ObjectAddress object);
extern void dql_set_aside_for_successor(DqlMigration *m, ObjectAddress retired, const char *name);
extern void dql_set_aside_foreign_keys(DqlMigration *m, DqlPresent *present,
									   const DqlPresentColumn *column);
extern const char *dql_definition_text(ObjectAddress address);
extern List *dql_relation_options(Oid relid);
extern const DqlPart *dql_declared_part(const DqlPresent *present, DqlPartKind kind,
										const char *name);
extern void dql_cancel_restoring(DqlMigration *m, const DqlDeclaration *declaration);
extern void dql_restore_dependents(DqlMigration *m,
								   void (*redefine)(const DqlHolder *holder, void *arg), void *arg);
extern void dql_copy_rights(DqlMigration *m, DqlObject object, Oid owner, const List *grants);

#endif
