/*
 * lower.h
 *	  What the files of the pipeline notation's lowering share.
 *
 * Each step changes a PlRelation: an IR tree under construction, and the fields
 * by which the text can name its columns.
 */
#ifndef DQL_PIPELINE_LOWER_H
#define DQL_PIPELINE_LOWER_H

#include "utils/hsearch.h"

#include "dql/lang/pipeline/syntax.h"
#include "dql/model/holder.h"
#include "dql/runtime/compile.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

typedef struct PlEnv PlEnv;
typedef struct PlTable PlTable;

/* The qualifier of what has come out of a pipe. */
#define PL_PIPED "_"

/* A column in scope.  Fields are shared, so one is copied before it is changed. */
typedef struct PlField
{
	const char *name;
	List *qualifiers;
	DqlExpr *value;
	DqlPos pos;
	bool named;	  /* by "as", in the step at hand */
	bool untyped; /* text only because its strings and nulls met no other type */

	const List *choices;  /* the literals that a filter has listed for it, for a pivot */
	List *members;		  /* the fields of its elements, if it is a tree group of records */
	const DqlTable *view; /* the view it is read from, whose source may tell those members */
	const char *view_column;

	const DqlProperty *property; /* of the table that is marked for writing */
	bool covered;
	bool verdict; /* a view has given it */
} PlField;

/* One source of a join. */
typedef struct PlJoined
{
	DqlRel *rel;
	DqlPos pos;
	bool optional;
	List *conditions;
	List *merged; /* its columns that USING has merged into those of the left */

	/* For links; name is NULL unless it was written as a table. */
	const char *name;
	const DqlTable *table;
	List *fields;
} PlJoined;

typedef struct PlRelation
{
	List *fields;
	List *sources;	/* PlJoined: the join that is still open */
	List *filters;	/* what goes after all its joins */
	int left_width; /* how many fields come before those of the last source */

	bool keeps_order; /* of an interior that is its first source */
	bool meta;		  /* it is the result of ^, with at most filters after it */
	struct PlUnion *united;
	List *cells;	/* of an anonymous table, before they were given types */
	DqlRel *target; /* the scan that is marked for writing */
} PlRelation;

/* The fields of one relation, and of those around it. */
typedef struct PlRow
{
	List *fields;
	const struct PlRow *outer;
} PlRow;

/* What a parameter or a binding stands for. */
typedef struct PlSymbol
{
	const void *declaration; /* a PlParam or a PlDefinition */
	const struct PlSymbol *next;
	DqlExpr *value;
	int depth;			  /* at which the value was lowered */
	const PlExpr *syntax; /* a path or a mapper */
	const PlEnv *env;	  /* of that mapper, or of a function binding */
	PlTable *table;
} PlSymbol;

/* A namespace that lasts only for the text. */
typedef struct PlSpace
{
	const char *name;
	bool parted;
} PlSpace;

/* The state of lowering one statement, or one definition that is being stored. */
typedef struct PlLowering
{
	DqlCompiler *c;
	const PlStatement *statement; /* NULL if no local definition is in scope */
	List *spaces;				  /* PlSpace */
	List *enlisted;

	const PlStatement *pending; /* a group to take as stored already, */
	const char *pending_space;	/* in this namespace or, given NULL, the current schema */

	/* The schemas of what is being replaced, which an older rule may have had on its path. */
	List *last_resort;

	bool storing;  /* so a view is named, never inlined */
	List *inlined; /* DqlCte */

	HTAB *known;	   /* PlKnown */
	List *loaded;	   /* the stored definitions that have been parsed */
	PlTable *building; /* the innermost */
	List *forks;
} PlLowering;

/* A definition, and where it was found. */
typedef struct PlFound
{
	const PlDefinition *definition;
	Oid schema;				 /* InvalidOid if it is local */
	const DqlHolder *holder; /* NULL unless it is stored */
	const DqlTable *table;
} PlFound;

typedef struct PlKnown
{
	const PlDefinition *definition;
	PlTable *table; /* of a local rule */
	bool visiting;
	bool visited;
	bool stale; /* it is being replaced, or uses something that is */
} PlKnown;

/* The statement, or one use of a definition. */
typedef struct PlContext
{
	PlLowering *lowering;
	const struct PlContext *caller;
	const PlDefinition *definition;
	PlTable *table;		  /* that the definition is building */
	Oid schema;			  /* of a stored definition, which sees no parameters and nothing local */
	const DqlTable *view; /* that the stored rule being expanded has become, or NULL */
	DqlGates gates;
	bool quiet; /* its assertions have been evaluated already */
	int site;	/* where the statement uses it, or -1 */
} PlContext;

struct PlEnv
{
	PlContext *context;
	const PlSymbol *symbols;
	const PlRow *row;
	const PlRef *under;
	PlSymbol placeholder;
	int depth;		   /* how many subqueries are around this point */
	List *joined;	   /* PlJoined: an "=" between two of these is in join position */
	bool across_union; /* a.* = b.* may stand here */
};

/* A binding, a rule or a table argument, which can be read any number of times. */
struct PlTable
{
	const char *name;
	const PlDefinition *definition;
	PlEnv env;
	List *arguments; /* PlSymbol, one for each parameter */
	DqlPos called_at;
	bool building;

	const DqlTable *scanned; /* an argument that is just this table */
	const PlTable *original; /* the argument that it renames */
	PlRelation *relation;
	bool read_once; /* its one reader may take the relation itself */
	DqlCte *cte;
	List *fields;
	List *order; /* of the WITH query's last columns */
};

/* Where a name is looked for, in order. */
typedef struct PlPlaces
{
	List *spaces;  /* local namespaces; NULL is the main one */
	List *schemas; /* InvalidOid is search_path */
} PlPlaces;

/* A copy of a struct, in the current memory context. */
#define pl_copy(type, value) ((type *) memcpy(palloc(sizeof(type)), value, sizeof(type)))

/* scope.c */
extern PlField *dql_pl_field(const char *name, DqlExpr *value);
extern PlField *dql_pl_copy_field(const PlField *field);
extern List *dql_pl_values(const List *fields);
extern List *dql_pl_qualify(const List *fields, const List *qualifiers);
extern List *dql_pl_replace_field(const List *fields, const PlField *old, PlField *new);
extern List *dql_pl_unique(List *fields);
extern List *dql_pl_with_qualifier(const List *fields, const char *qualifier);
extern PlField *dql_pl_find_field(const List *fields, const PlExpr *column);
extern PlField *dql_pl_get_field(const List *fields, const PlExpr *column);
extern PlField *dql_pl_find_in_scope(const PlRow *row, const PlExpr *column);
extern PlField *dql_pl_named_field(const List *fields, const char *name, DqlPos pos); /* or NULL */
extern List *dql_pl_pick(const List *fields, const PlExpr *pick, bool may_be_empty);
extern void dql_pl_no_column(const PlRow *row, const PlExpr *column) pg_attribute_noreturn();
extern PlEnv *dql_pl_over(const PlEnv *env, List *fields);
extern const PlSymbol *dql_pl_symbol(const PlEnv *env, const void *declaration);
extern void dql_pl_declare(PlEnv *env, const void *declaration, PlSymbol symbol);

/* relation.c */
extern PlRelation *dql_pl_relation(DqlRel *rel);
extern void dql_pl_restart(PlRelation *relation, DqlRel *rel);
extern bool dql_pl_pads_left(const PlRelation *relation);
extern void dql_pl_seal(PlRelation *relation);
extern DqlRel *dql_pl_close(PlRelation *relation);
extern void dql_pl_add_condition(PlRelation *relation, DqlExpr *condition);
extern int dql_pl_count_sources(const List *sources, const List *columns);
extern List *dql_pl_compute(List *fields);
extern DqlRel *dql_pl_project(const PlEnv *env, PlRelation *relation, List *fields);
extern DqlRel *dql_pl_finish(const PlEnv *env, PlRelation *relation);
extern DqlRel *dql_pl_result(const PlEnv *env, PlRelation *relation);
extern List *dql_pl_typed_like(const List *fields, const List *others);
extern DqlExpr *dql_pl_value_as(const PlField *field, Oid type);
extern void dql_pl_retype(PlRelation *relation, const List *types);
extern DqlRel *dql_pl_keep_order(DqlRel *rel, List **keys);

/* source.c */
extern PlRelation *dql_pl_open(const PlEnv *env, const PlSource *source);
extern DqlTable *dql_pl_foreign_rule(const PlContext *context, const PlRef *ref);
extern PlRelation *dql_pl_open_table(const PlEnv *env, const DqlTable *table, const char *alias,
									 DqlPos pos);
extern PlRelation *dql_pl_literals(const PlEnv *env, const List *header, const List *rows,
								   const char *alias, DqlPos pos);

/* join.c */
extern PlRelation *dql_pl_source(const PlEnv *env, const PlSource *source);
extern PlEnv *dql_pl_beside(const PlEnv *env, const PlRelation *left);
extern void dql_pl_join(const PlEnv *env, PlRelation *relation, const PlSource *source);
extern void dql_pl_attach(const PlEnv *env, PlRelation *relation, PlRelation *right,
						  const PlSource *source);

/* using.c */
extern void dql_pl_unify(PlRelation *relation, PlField *left, PlField *right, DqlPos pos);
extern void dql_pl_using(const PlEnv *env, PlRelation *relation, const PlStep *step);
extern List *dql_pl_using_inside(const PlRelation *left, PlRelation *inner, const PlStep *step);
extern void dql_pl_merge_shared(PlRelation *relation, const List *shared, DqlPos pos);

/* step.c */
typedef void PlStepFn(const PlEnv *env, PlRelation *relation, const PlStep *step);

/* Returns whether a view was among them. */
extern bool dql_pl_steps(const PlEnv *env, PlRelation *relation, const List *steps);
extern PlRelation *dql_pl_pipeline(const PlEnv *env, const PlPipeline *pipeline);
extern List *dql_pl_sort_keys(const PlEnv *env, const List *items);
extern PlStepFn dql_pl_filter;
extern void dql_pl_note_choices(PlRelation *relation, const PlExpr *filter);

/* columns.c */
extern List *dql_pl_add_item(const PlEnv *env, List *fields, const PlItem *item);
extern PlField *dql_pl_name_item(PlField *field, const PlItem *item, int position);
extern PlStepFn dql_pl_select, dql_pl_embed, dql_pl_drop, dql_pl_rename, dql_pl_move, dql_pl_cover,
	dql_pl_map_cover, dql_pl_map_embed;

/* group.c */
extern PlStepFn dql_pl_group;
extern void dql_pl_aggregate(const PlEnv *env, PlRelation *relation, const PlStep *step,
							 const List *lowered);

/* tree.c */
typedef struct PlGrouping
{
	const PlEnv *env;
	DqlRel *input; /* grows a column for each nested level */
	List *keys;
} PlGrouping;

extern DqlExpr *dql_pl_nest(const PlEnv *env, const PlExpr *expr);
extern bool dql_pl_is_level(const PlExpr *expr);
extern bool dql_pl_has_levels(const PlExpr *expr);
extern PlField *dql_pl_tree_group(PlGrouping *grouping, const PlExpr *level);
extern List *dql_pl_members(const PlEnv *env, const PlExpr *record); /* a level's has no value */
extern DqlExpr *dql_pl_key_record(PlGrouping *grouping, const PlExpr *record, List *members);

/* json.c */
extern bool dql_pl_is_jsonb(const DqlExpr *value);
extern DqlExpr *dql_pl_to_jsonb(DqlExpr *value);
extern DqlExpr *dql_pl_from_json(DqlExpr *value, Oid type); /* any other value is left alone */
extern DqlExpr *dql_pl_as_text(DqlExpr *value);
extern List *dql_pl_reconcile(List *values);
extern DqlExpr *dql_pl_extract(DqlExpr *value, const List *path, DqlPos pos);

/* unnest.c */
extern PlStepFn dql_pl_destructure, dql_pl_narrow, dql_pl_drill;

/* set.c */
extern void dql_pl_unite(const PlEnv *env, PlRelation *left, PlRelation *right, PlStepKind kind,
						 DqlPos pos);
extern List *dql_pl_in_order_of(const List *fields, const List *others, DqlPos pos);
extern bool dql_pl_crosses_union(const PlRelation *relation, const PlStep *filter);
extern bool dql_pl_intersect(const PlEnv *env, PlRelation *relation, const PlStep *filter);
extern PlStepFn dql_pl_set_operation;

/* fork.c */
extern void dql_pl_fork(const PlEnv *env, PlRelation *relation, const PlStep *step, bool amid_join);
extern void dql_pl_act_forks(PlLowering *lowering);

/* view.c */
extern PlStepFn dql_pl_view;
extern void dql_pl_give_verdict(const PlEnv *env, PlRelation *relation, DqlExpr *verdict);
extern DqlExpr *dql_pl_has_rows(const PlEnv *env, PlRelation *relation, DqlPos pos);

/* forall.c */
extern List *dql_pl_tested_steps(const List *steps, int first);
extern DqlExpr *dql_pl_test_filters(const PlEnv *env, PlRelation *relation, const List *steps);

/* frame.c */
extern DqlFrameBound dql_pl_frame_bound(const PlEnv *env, PlBound bound, DqlFrameUnit unit);

/* expr.c */
extern DqlExpr *dql_pl_expr(const PlEnv *env, const PlExpr *expr);
extern List *dql_pl_exprs(const PlEnv *env, const List *exprs);
extern DqlExpr *dql_pl_condition(const PlEnv *env, const PlExpr *expr, bool joining);
extern DqlExpr *dql_pl_compare(const char *op, DqlExpr *left, DqlExpr *right, DqlPos pos);
extern DqlExpr *dql_pl_equal(const PlEnv *env, const List *sources, DqlExpr *left, DqlExpr *right,
							 DqlPos pos);
extern DqlExpr *dql_pl_case(List *tests, List *results, DqlExpr *otherwise, DqlPos pos);
extern PlField *dql_pl_column(const PlEnv *env, const PlExpr *column);
extern int dql_pl_argument_number(const PlContext *context, const PlExpr *name); /* or 0 */

/* subquery.c */
extern DqlExpr *dql_pl_subquery(const PlEnv *env, const PlExpr *expr);
extern DqlExpr *dql_pl_membership(const PlEnv *env, const PlExpr *in);

/* builtin.c */
extern bool dql_pl_is_builtin(const char *name);
extern List *dql_pl_builtin_names(void);
extern DqlExpr *dql_pl_builtin(const PlEnv *env, const PlExpr *expr, DqlExpr *piped);
extern DqlExpr *dql_pl_sql_call(const PlEnv *env, const PlRef *ref, DqlCall call);

/* function.c */
extern void dql_pl_refuse_aggregation(const PlExpr *expr);
extern DqlExpr *dql_pl_call(const PlEnv *env, const PlExpr *expr, bool joining);
extern DqlExpr *dql_pl_apply(const PlEnv *env, const PlExpr *mapper, DqlExpr *value);
extern DqlExpr *dql_pl_expand(const PlEnv *env, PlFound found, const List *values, DqlPos pos);

/* rule.c */
extern PlRelation *dql_pl_query(const PlEnv *outer, const PlQuery *query);
extern PlTable *dql_pl_rule(const PlEnv *env, PlFound found, DqlPos pos);
extern void dql_pl_build(PlTable *table, DqlPos pos);
extern PlRelation *dql_pl_read(const PlEnv *env, PlTable *table, const char *alias, DqlPos pos);

/* higher_order.c */
extern PlRelation *dql_pl_call_rule(const PlEnv *env, const PlSource *source, PlRelation *piped);
extern PlRelation *dql_pl_call_with_values(const PlEnv *env, PlFound found, const List *values,
										   DqlPos pos);
extern void dql_pl_bind_arguments(PlEnv *env, const PlTable *table, const PlClause *clause);
extern void dql_pl_select_clause(const PlEnv *env, const PlTable *table, const PlClause *clause,
								 PlRelation *relation, bool is_step);
extern PlStepFn dql_pl_pipe_call;

/* link.c */
extern void dql_pl_check_link(const PlClause *clause);
extern void dql_pl_bind_link(const PlEnv *env, PlFound link);
extern List *dql_pl_links(const PlContext *context, const PlRef *under); /* PlFound */
extern PlStepFn dql_pl_link;

/* write.c */
extern void dql_pl_check_writes(const PlStatement *statement);
extern void dql_pl_refuse_writes(const List *mentions);
extern PlRelation *dql_pl_open_marked(const PlEnv *env, const PlSource *source);
extern PlStepFn dql_pl_write;

/* context.c */
extern PlEnv *dql_pl_begin(DqlCompiler *c, const PlStatement *statement);
extern PlEnv *dql_pl_enter(const PlEnv *env, PlFound found, DqlPos pos);
extern PlEnv *dql_pl_look_from(const PlEnv *env, PlFound found);
extern PlKnown *dql_pl_known(PlLowering *lowering, const PlDefinition *definition);

/* lookup.c */
extern bool dql_pl_is_relation(PlDefinitionKind kind);
extern bool dql_pl_is_function(PlDefinitionKind kind);
extern bool dql_pl_is_visible(const PlLowering *lowering, const PlDefinition *definition);
extern const PlDefinition *dql_pl_find_pending(const PlLowering *lowering, Oid schema,
											   const char *name);
extern PlFound dql_pl_find_table(const PlContext *context, const PlRef *ref);
extern PlFound dql_pl_find_function(const PlContext *context, const PlRef *ref);
extern PlFound dql_pl_find_higher_order(const PlContext *context, const PlRef *ref);
extern const char *dql_pl_find_routine(const PlContext *context, const PlRef *ref, Oid *schema);
extern void dql_pl_no_table(const PlEnv *env, const PlRef *ref) pg_attribute_noreturn();
extern void dql_pl_no_function(const PlContext *context, const PlRef *ref) pg_attribute_noreturn();

/* stored.c */
extern const char *dql_pl_kind_name(PlDefinitionKind kind);
extern const PlDefinition *dql_pl_sole_definition(const PlStatement *group);
extern DqlHolderKind dql_pl_holder_kind(PlDefinitionKind kind);
extern PlFound dql_pl_load(PlLowering *lowering, const DqlHolder *holder);
extern DqlHolder *dql_pl_view_holder(const DqlTable *view);
extern DqlRel *dql_pl_scan_view(const PlEnv *env, const DqlTable *view, const char *alias,
								DqlPos pos);

/* namespace.c */
extern Oid dql_pl_schema(const char *space, DqlPos pos);  /* InvalidOid if absent */
extern const char *dql_pl_short_space(const char *space); /* less "main::"; NULL for main */
extern bool dql_pl_in_space(const PlDefinition *definition, const char *space);
extern const char *dql_pl_inner_space(const char *outer, const char *space);
extern Oid dql_pl_home(const PlLowering *lowering, const PlDefinition *definition);
extern PlPlaces dql_pl_places(const PlContext *context, const PlRef *ref);
extern void dql_pl_survey_spaces(PlLowering *lowering);
extern PlSpace *dql_pl_local_space(const PlLowering *lowering, const PlExpr *name);
extern void dql_pl_enlist_local(PlLowering *lowering, PlSpace *space, bool enlisted);
extern List *dql_pl_parted(void);
extern void dql_pl_check_space(const char *space, DqlPos pos);
extern void dql_pl_set_parted(const char *schema, bool parted);
extern bool dql_pl_set_enlisted(const char *schema, bool enlisted);
extern void dql_pl_use_after_part(const char *space, DqlPos pos) pg_attribute_noreturn();

/* directive.c */
extern void dql_pl_directives(const PlEnv *env, const List *directives);

/* check.c */
extern void dql_pl_check_definition(const PlContext *context, const PlDefinition *definition);
extern void dql_pl_order_definitions(const PlEnv *env, PlFound found, List **ordered);

/* store.c */
extern Oid dql_pl_create_space(const char *space, DqlPos pos);
extern void dql_pl_store(DqlRun *run, const PlStatement *group, const char *space);

/* signature.c */
extern bool dql_pl_infer_signature(DqlRun *run, PlFound found, List **arguments, Oid *result);

#endif
