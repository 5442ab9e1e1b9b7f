/*
 * store.c
 *	  Storing a group of definitions as views, functions and holders.
 *
 * Each is compiled against the catalogs once all that it uses are there.  A view
 * holds the expansion of what its rule uses, and a function's types follow from
 * it, so the stored definitions that use something replaced are compiled again too.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/routine.h"
#include "dql/runtime/apply.h"
#include "dql/schema/replace.h"

typedef struct Storing
{
	DqlRun *run;
	const PlEnv *survey; /* sees the group as if it were stored */
	DqlGroup group;
	List *ordered;			/* PlFound */
	const DqlHolder *other; /* the stored definition being surveyed */
} Storing;

typedef struct Retyping
{
	DqlRun *run;
	PlFound found;
	DqlFunctionSpec spec;
	bool callable;
} Retyping;

/* Creates the namespace's schema if it is missing. */
Oid
dql_pl_create_space(const char *space, DqlPos pos)
{
	Oid schema = dql_pl_schema(space, pos);
	const char *name = dql_pl_short_space(space);

	if (OidIsValid(schema) || name == NULL)
		return dql_creation_schema(schema);
	schema = dql_declare_schema((DqlName){name, pos}, true, NULL);
	dql_pl_set_parted(name, false);
	return schema;
}

/* The clauses' texts, or their docs; NULL if there are none. */
static char *
joined(const PlDefinition *definition, bool docs)
{
	StringInfoData all;
	ListCell *lc;

	initStringInfo(&all);
	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);
		const char *text = docs ? clause->docs : clause->text;

		if (text == NULL || text[0] == '\0')
			continue;
		if (all.len > 0)
			appendStringInfoString(&all, docs ? "\n\n" : "\n");
		appendStringInfoString(&all, text);
	}
	return all.len > 0 ? all.data : NULL;
}

static void
pg_attribute_noreturn() report_collision(DqlName name, const char *user, int sqlstate)
{
	dql_error(name.pos, "runtime/collision", errcode(sqlstate),
			  errmsg("cannot define \"%s\" because %s already exists", name.text, user));
}

/* The stored links between the same tables in the same context, either way round. */
static List *
replaced_links(PlFound found)
{
	const PlClause *clause = linitial(found.definition->clauses);
	List *replaced = NIL;
	ListCell *lc;

	foreach(lc, dql_holders(found.schema, DQL_HOLDER_LINK))
	{
		const DqlHolder *holder = lfirst(lc);

		for (int end = 0; end < 2; end++)
		{
			const char *name = dql_pl_link_name(clause->ends[end].text, clause->ends[1 - end].text,
												clause->context.text);

			if (dql_name_match(name, holder->name) >= DQL_MATCH_CASELESS)
				replaced = list_append_unique_ptr(replaced, lfirst(lc));
		}
	}
	return replaced;
}

/* The holders and functions of the definitions that have this one's name now. */
static List *
replaced_by(PlFound found)
{
	DqlName name = found.definition->name;
	const DqlTable *table = dql_table_named(found.schema, name.text);
	List *replaced = NIL;
	ListCell *lc;

	if (found.definition->kind == PL_LINK)
		return replaced_links(found);

	if (table != NULL && dql_pl_view_holder(table) == NULL)
		report_collision(name, dql_name_user(found.schema, name.text), ERRCODE_DUPLICATE_TABLE);
	if (table != NULL)
		replaced = list_make1(dql_pl_view_holder(table));

	foreach(lc, dql_routines_named(found.schema, name.text))
	{
		const DqlHolder *routine = lfirst(lc);
		DqlObject function = dql_function_object(routine->oid);

		if (routine->source == NULL ||
			dql_pipeline_routine_kind(routine->name, routine->source) == NULL)
			report_collision(name, getObjectDescription(&function.address, false),
							 ERRCODE_DUPLICATE_FUNCTION);
		replaced = lappend(replaced, lfirst(lc));
	}
	for (PlDefinitionKind kind = PL_FUNCTION; kind <= PL_HIGHER_ORDER_RULE; kind++)
	{
		DqlHolder *holder = dql_holder_named(found.schema, dql_pl_holder_kind(kind), name.text);

		if (holder != NULL)
			replaced = lappend(replaced, holder);
	}
	return replaced;
}

/* Sets aside what has the name and will not be replaced in place by an object of this kind. */
static void
retire_others(Storing *storing, PlFound found, DqlHolderKind kind)
{
	const PlDefinition *definition = found.definition;
	ListCell *lc;

	foreach(lc, replaced_by(found))
	{
		const DqlHolder *old = lfirst(lc);
		bool same = OidIsValid(old->subject)
						? dql_pl_is_relation(definition->kind)
						: old->kind == kind && strcmp(old->name, definition->name.text) == 0;

		if (!same)
			dql_retire(&storing->group, old, definition->name.pos);
	}
}

static PlEnv *
begin_storing(const Storing *storing)
{
	PlEnv *env = dql_pl_begin(dql_scratch_compiler(storing->run), NULL);

	env->context->lowering->storing = true;
	return env;
}

/* A rule that is only compiled again has had its assertions evaluated. */
static DqlRel *
view_query(const Storing *storing, PlFound found)
{
	const PlEnv *env = begin_storing(storing);
	PlLowering *lowering = env->context->lowering;
	DqlPos pos = found.definition->name.pos;
	PlTable *rule = dql_pl_rule(env, found, pos);
	DqlRel *query;

	if (found.holder != NULL)
		lowering->last_resort = storing->survey->context->lowering->last_resort;
	rule->env.context->quiet = found.holder != NULL;
	rule->read_once = true;
	query = dql_pl_result(&rule->env, dql_pl_read(env, rule, NULL, pos));
	dql_prepare(lowering->c, query);
	dql_pl_act_forks(lowering);
	dql_run_actions(lowering->c);
	return query;
}

static void
store_view(Storing *storing, PlFound found)
{
	const PlDefinition *definition = found.definition;
	DqlViewSpec spec = {.schema = found.schema,
						.name = definition->name,
						.query = view_query(storing, found),
						.materialized = definition->kind == PL_SNAPSHOT,
						.comment = joined(definition, true),
						.kind = dql_pl_holder_kind(definition->kind),
						.source = joined(definition, false)};

	retire_others(storing, found, spec.kind);
	dql_store_view(&storing->group, &spec);
}

static void
name_stale_rule(void *arg)
{
	const DqlTable *view = arg;

	errcontext("compiling rule \"%s.%s\" again", view->schema, view->name);
}

/* Only its owner's own call changes a stale definition.  Anyone else's gets a warning. */
static bool
may_renew(PlFound found, const char *name, Oid owner)
{
	if (owner == GetUserId())
		return true;
	ereport(WARNING,
			errmsg("%s \"%s.%s\" still holds the old definitions",
				   dql_pl_kind_name(found.definition->kind), get_namespace_name(found.schema),
				   name),
			errdetail("It belongs to role \"%s\".", GetUserNameFromId(owner, false)),
			errhint("Its owner can define it again."));
	return false;
}

/* Under the name and with the comment that the view has now. */
static void
compile_again(Storing *storing, PlFound found)
{
	ErrorContextCallback callback = {error_context_stack, name_stale_rule};
	DqlTable *view;

	/* It may be in another schema than what has made it stale. */
	dql_lock_definitions(found.holder->schema, true);
	callback.arg = view = dql_table_of_type(found.holder->subject);
	if (view == NULL || !may_renew(found, view->name, view->owner))
		return;

	error_context_stack = &callback;
	dql_store_view(&storing->group,
				   &(DqlViewSpec){.schema = view->schema_oid,
								  .name = {view->name, found.definition->name.pos},
								  .query = view_query(storing, found),
								  .comment = dql_object_comment(dql_relation_object(view->oid)),
								  .kind = found.holder->kind,
								  .declared_name = found.holder->name,
								  .source = found.holder->source});
	error_context_stack = callback.previous;
}

static void
infer_again(void *arg)
{
	Retyping *retyping = arg;

	retyping->callable = dql_pl_infer_signature(retyping->run, retyping->found,
												&retyping->spec.arguments, &retyping->spec.result);
}

/*
 * A function expands what it uses at each call, so only its types can be stale.
 * If it no longer binds, it says so when it is called, as one in SQL would.
 */
static void
type_again(Storing *storing, PlFound found)
{
	const DqlHolder *old = found.holder;
	DqlObject function = dql_function_object(old->oid);
	Retyping new = {storing->run,
					found,
					{.schema = old->schema,
					 .name = {old->name, found.definition->name.pos},
					 .unchecked = true,
					 .source = old->source,
					 .comment = dql_object_comment(function)}};

	dql_attempt(infer_again, &new, false);
	if (!new.callable ||
		(dql_takes_arguments(function, &new.spec) && get_func_rettype(old->oid) == new.spec.result))
		return;
	if (may_renew(found, old->name, old->owner))
		dql_store_function(&storing->group, &new.spec);
}

static void
store_routine(Storing *storing, PlFound found)
{
	const PlDefinition *definition = found.definition;
	DqlFunctionSpec function = {.schema = found.schema,
								.name = definition->name,
								.unchecked = true,
								.source = joined(definition, false),
								.comment = joined(definition, true)};
	DqlHolderSpec holder = {.schema = found.schema,
							.kind = dql_pl_holder_kind(definition->kind),
							.name = definition->name,
							.source = function.source,
							.comment = function.comment};

	if (definition->kind == PL_LINK)
		dql_pl_bind_link(begin_storing(storing), found);
	if (dql_pl_is_function(definition->kind) &&
		dql_pl_infer_signature(storing->run, found, &function.arguments, &function.result))
	{
		retire_others(storing, found, DQL_HOLDER_NONE);
		dql_store_function(&storing->group, &function);
		return;
	}
	retire_others(storing, found, holder.kind);
	dql_store_holder(&holder);
}

static void
survey_other(void *arg)
{
	Storing *storing = arg;
	PlFound found = dql_pl_load(storing->survey->context->lowering, storing->other);

	if (found.definition != NULL)
		dql_pl_order_definitions(storing->survey, found, &storing->ordered);
}

/* Could it be a definition that keeps something of those it uses? */
static bool
can_go_stale(const DqlHolder *holder)
{
	return holder->kind == DQL_HOLDER_RULE || holder->kind == DQL_HOLDER_FACT ||
		   (holder->kind == DQL_HOLDER_NONE && strstr(holder->source, ":-") != NULL);
}

/* One whose source cannot be followed, whoever wrote it, must not stop the group. */
static void
survey_others(Storing *storing)
{
	ListCell *lc;

	foreach(lc, dql_definitions(InvalidOid))
	{
		const DqlHolder *holder = lfirst(lc);

		storing->other = holder;
		if (can_go_stale(holder) && dql_pl_find_pending(storing->survey->context->lowering,
														holder->schema, holder->name) == NULL)
			dql_attempt(survey_other, storing, false);
	}
}

/* Checks the group, and puts it in order with the stored rules that it makes stale. */
static void
survey(Storing *storing, const PlStatement *group)
{
	PlLowering *lowering = storing->survey->context->lowering;
	ListCell *lc;

	foreach(lc, group->definitions)
	{
		const PlDefinition *definition = lfirst(lc);
		PlFound found = {definition, dql_pl_home(lowering, definition)};

		dql_pl_check_definition(NULL, definition);
		dql_lock_definitions(found.schema, !dql_pl_is_relation(definition->kind));
		if (replaced_by(found) == NIL || dql_pl_is_relation(definition->kind))
			continue;
		dql_pl_known(lowering, definition)->stale = true;
		lowering->last_resort = list_append_unique_oid(lowering->last_resort, found.schema);
	}
	foreach(lc, group->definitions)
		dql_pl_order_definitions(storing->survey,
								 (PlFound){lfirst(lc), dql_pl_home(lowering, lfirst(lc))},
								 &storing->ordered);
	if (lowering->last_resort != NIL)
		survey_others(storing);
}

/* In the namespace or, given NULL, in the current schema. */
void
dql_pl_store(DqlRun *run, const PlStatement *group, const char *space)
{
	Storing storing = {run};
	PlLowering *lowering;
	ListCell *lc;

	foreach(lc, group->spaces)
		dql_pl_create_space(dql_pl_inner_space(space, lfirst(lc)), DQL_NOWHERE);

	storing.survey = begin_storing(&storing);
	lowering = storing.survey->context->lowering;
	lowering->pending = group;
	lowering->pending_space = space;
	survey(&storing, group);

	foreach(lc, storing.ordered)
	{
		PlFound found = *(PlFound *) lfirst(lc);
		PlDefinitionKind kind = found.definition->kind;

		if (found.holder == NULL && dql_pl_is_relation(kind))
			store_view(&storing, found);
		else if (found.holder == NULL)
			store_routine(&storing, found);
		else if (!dql_pl_known(lowering, found.definition)->stale)
			continue;
		else if (kind == PL_RULE || kind == PL_FACT)
			compile_again(&storing, found);
		else if (found.holder->kind == DQL_HOLDER_NONE)
			type_again(&storing, found);
	}
	dql_group_finish(&storing.group);
}
