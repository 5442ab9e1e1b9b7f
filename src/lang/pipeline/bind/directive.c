/*
 * directive.c
 *	  Directives: creating, dropping and enlisting namespaces.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/definition.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/namespace.h"
#include "dql/lang/pipeline/bind/resolve.h"
#include "dql/runtime/apply.h"

typedef struct Action
{
	const PlDirective *directive;
	DqlQuery *arguments; /* the namespace, the origin and the remote schema */
	DqlQuery *contents;	 /* of the file, if there is one */
} Action;

/* One row of text columns, copied out. */
typedef struct Row
{
	MemoryContext context;
	const char *values[3];
} Row;

static void
copy_row(TupleTableSlot *slot, void *arg)
{
	Row *row = arg;
	MemoryContext outer = MemoryContextSwitchTo(row->context);

	slot_getallattrs(slot);
	for (int i = 0; i < slot->tts_nvalid; i++)
		row->values[i] = slot->tts_isnull[i] ? NULL : TextDatumGetCString(slot->tts_values[i]);
	MemoryContextSwitchTo(outer);
}

static Row
fetch_row(DqlRun *run, DqlQuery *query)
{
	Row row = {CurrentMemoryContext};

	dql_execute_rows(run, query, copy_row, &row);
	return row;
}

static Oid
existing_schema(DqlName space)
{
	Oid schema = dql_pl_schema(space.text, space.pos);

	if (OidIsValid(schema))
		return schema;
	dql_pl_check_space(space.text, space.pos);
	dql_error(space.pos, "resolution/namespace_not_found",
			  errmsg("namespace \"%s\" does not exist", space.text));
}

static Oid
new_schema(DqlName space)
{
	if (OidIsValid(dql_pl_schema(space.text, space.pos)))
		dql_error(space.pos, "runtime/collision", errcode(ERRCODE_DUPLICATE_SCHEMA),
				  errmsg("namespace \"%s\" already exists", space.text));
	return dql_pl_create_space(space.text, space.pos);
}

static void
consult(DqlRun *run, const Action *action, DqlName space)
{
	const char *text = fetch_row(run, action->contents).values[0];
	const PlStatement *group = dql_pl_read_definitions(text, false);
	Oid schema = action->directive->kind == PL_CONSULT ? new_schema(space) : existing_schema(space);

	dql_pl_store(run, group, get_namespace_name(schema));
}

static void
pg_attribute_noreturn() report_not_enlisted(const char *space, DqlPos pos)
{
	dql_error(pos, "runtime/useafterfree", errmsg("namespace \"%s\" is not enlisted", space));
}

static void
change_listing(PlDirectiveKind kind, DqlName space)
{
	Oid schema = existing_schema(space);
	const char *name = get_namespace_name(schema);

	if (!dql_pl_set_enlisted(name, kind == PL_ENLIST) && kind == PL_DELIST)
		report_not_enlisted(space.text, space.pos);
	if (kind == PL_UNMOUNT)
		dql_drop_schema(schema, space.pos);
	dql_pl_set_parted(name, kind != PL_ENLIST);
}

static void
act(DqlRun *run, const void *arg)
{
	const Action *action = arg;
	const PlDirective *directive = action->directive;
	const DqlAst *written[] = {directive->space, directive->origin, directive->remote};
	Row arguments = fetch_row(run, action->arguments);
	DqlName space = {arguments.values[0], directive->space->pos};

	for (size_t i = 0; i < lengthof(written); i++)
	{
		if (written[i] != NULL && (arguments.values[i] == NULL || arguments.values[i][0] == '\0'))
			dql_error(written[i]->pos, "validation/parameter",
					  errmsg("an argument of %s! cannot be null or empty", directive->name.text));
	}

	if (directive->kind == PL_CONSULT || directive->kind == PL_RECONSULT)
		consult(run, action, space);
	else if (directive->kind == PL_MOUNT)
		dql_import_foreign_schema(new_schema(space), arguments.values[1],
								  directive->remote != NULL ? arguments.values[2] : "public");
	else
		change_listing(directive->kind, space);
}

static DqlExpr *
argument(const PlEnv *env, const DqlAst *written)
{
	if (dql_pl_is_bare_name(written) && dql_pl_argument_number(env->context, written) == 0)
		dql_error(written->pos, "resolution/parameter_not_found",
				  errmsg("parameter \"%s\" does not exist", written->text),
				  errhint("A directive takes strings, as in \"%s\".", written->text));
	return dql_convert(&env->binder, dql_pl_expr(env, written), TEXTOID);
}

static DqlRel *
row_of(const char *name, const List *values)
{
	return dql_project(dql_unit(), dql_add_columns(NIL, name, values));
}

static void
add_action(const PlEnv *env, const PlDirective *directive)
{
	DqlCompiler *c = env->context->lowering->c;
	Action *action = palloc0(sizeof(Action));
	List *arguments = list_make1(argument(env, directive->space));

	if (directive->origin != NULL)
		arguments = lappend(arguments, argument(env, directive->origin));
	if (directive->remote != NULL)
		arguments = lappend(arguments, argument(env, directive->remote));

	action->directive = directive;
	action->arguments = dql_prepare(c, row_of("argument", arguments));
	if (directive->kind == PL_CONSULT || directive->kind == PL_RECONSULT)
		action->contents = dql_prepare(
			c, row_of("contents", list_make1(dql_builtin(directive->origin->pos, "pg_read_file",
														 lsecond(arguments)))));
	dql_act_call(c, act, action);
}

/* Later statements learn of this from the text, so there is nothing to do but check it. */
static void
check_local(PlLowering *lowering, const PlDirective *directive, PlSpace *space)
{
	DqlPos pos = directive->space->pos;

	if (directive->kind == PL_CONSULT || directive->kind == PL_MOUNT)
		dql_error(pos, "runtime/collision", errcode(ERRCODE_DUPLICATE_SCHEMA),
				  errmsg("namespace \"%s\" already exists in this text", space->name));
	if (directive->kind != PL_ENLIST && directive->kind != PL_DELIST)
		dql_error(pos, "limitation/not_supported",
				  errmsg("%s! cannot act on a namespace that is local to the text",
						 directive->name.text));
	if (directive->kind == PL_DELIST && !list_member_ptr(lowering->enlisted, space->name))
		report_not_enlisted(space->name, pos);
	dql_pl_enlist_local(lowering, space, directive->kind == PL_ENLIST);
}

void
dql_pl_directives(const PlEnv *env, const List *directives)
{
	PlLowering *lowering = env->context->lowering;
	const DqlAst *space = ((PlDirective *) linitial(directives))->space;
	PlSpace *local = dql_pl_local_space(lowering, space);
	ListCell *lc;

	foreach(lc, directives)
	{
		if (local != NULL)
			check_local(lowering, lfirst(lc), local);
		else
			add_action(env, lfirst(lc));
	}
	dql_act_result(lowering->c, row_of("ns", list_make1(argument(env, space))), DQL_SHAPE_ROWS,
				   false);
}
