/*
 * evidence.c
 *	  A predicate's sources as tuples, and as evidence about given arguments.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/match.h"
#include "dql/lang/decl/bind/predicate.h"

static DeclValue *
table_argument(DeclScope *scope, DeclValue *row, const List *properties, const DqlForeignKey *key,
			   DqlTable *type, DqlName name)
{
	DeclValue *value;

	if (key)
		return dql_decl_as_entity(NULL, dql_decl_referent(scope, row, key, name.pos), type,
								  name.pos);
	if (type && type->oid == row->table->oid &&
		dql_properties_cover(dql_decl_key(type), properties))
		return row;

	if (list_length(properties) != (type ? list_length(dql_decl_key(type)) : 1))
		dql_error(name.pos, "validation/type",
				  errmsg("the key of \"%s.%s\" does not fit an argument of \"%s\"",
						 row->table->schema, row->table->name, name.text));
	if (list_length(properties) > 1)
		return dql_decl_entity(type, dql_decl_properties(row, properties, name.pos), NULL);

	value = dql_decl_property(row, linitial(properties), name.pos);
	return type ? dql_decl_as_entity(NULL, value, type, name.pos) : value;
}

static void
read_table(DeclTuples *tuples, const DeclEnv *env, const DeclPredicate *predicate,
		   const DeclSource *source)
{
	DeclScope *scope = dql_decl_scope(env, NULL);
	List *read = NIL;

	scope->rel = dql_scan(source->table, NULL, predicate->name.pos);
	tuples->row = dql_decl_scanned(source->table, scope->rel);
	for (int i = 0; i < list_length(source->arguments); i++)
	{
		List *properties = list_nth(source->arguments, i);

		tuples->values =
			lappend(tuples->values,
					table_argument(scope, tuples->row, properties, list_nth(source->keys, i),
								   list_nth(predicate->types, i), predicate->name));
		dql_decl_require_visible(scope, llast(tuples->values), predicate->name.pos);
		read = list_concat(read, properties);
	}
	tuples->rel = dql_decl_rel(scope);

	/* The rows of a type with no key all count, so they are as good as distinct. */
	tuples->distinct =
		read == NIL || (!source->table->inherited && dql_properties_unique(source->table, read));
}

static void
read_rule(DeclTuples *tuples, const DeclEnv *env, const DeclPredicate *predicate, DeclRule *rule)
{
	DqlPos pos = predicate->name.pos;
	List *labels = NIL;
	List *fields = NIL;
	ListCell *cell;

	tuples->rel = dql_decl_scan_rule(env->context, rule, pos);
	foreach(cell, tuples->rel->columns)
	{
		DqlColumn *column = lfirst(cell);
		const DeclType *type = list_nth(rule->types, list_length(fields));
		DqlTable *table = list_nth(predicate->types, list_length(fields));
		DeclValue *value = dql_decl_scalar(dql_ref(column, pos));

		value->never_none = !rule->foreign;
		labels = lappend(labels, unconstify(char *, column->name));
		fields = lappend(fields, value);
		if (table)
			value = dql_decl_as_entity(NULL, value, table, pos);
		else if (type->sort == DECL_SORT_STRUCT || type->oid == JSONBOID)
			value = dql_decl_unpack(NULL, value->expr, type);
		tuples->values = lappend(tuples->values, value);
	}
	tuples->row = dql_decl_struct(labels, fields);
	tuples->distinct = !rule->foreign;
}

/* All its rows, whatever its flag says of them. */
DeclTuples *
dql_decl_source_tuples(const DeclEnv *env, const DeclPredicate *predicate, const DeclSource *source)
{
	DeclTuples *tuples = palloc0(sizeof(DeclTuples));

	if (source->table)
		read_table(tuples, env, predicate, source);
	else if (source->rule)
		read_rule(tuples, env, predicate, source->rule);
	else
	{
		DeclValue *value;

		tuples = dql_decl_scan_with(env, source->with, predicate->name.pos);
		value = linitial(tuples->values);
		tuples->values = value->fields ? value->fields : list_make1(value);
		tuples->row = value->fields ? value : NULL;
	}
	return tuples;
}

static DqlTruth
flag_of(DeclValue *row, const DeclSource *source, DqlPos pos)
{
	return dql_truth_of(dql_decl_property(row, source->flag, pos)->expr, DQL_FDE);
}

static DeclTuples *
concatenate(const DeclEnv *env, DeclTuples *left, DeclTuples *right, DqlPos pos)
{
	DeclTuples *both = palloc0(sizeof(DeclTuples));
	DeclValue *model = dql_decl_struct(NIL, left->values);
	DeclValue *other = dql_decl_struct(NIL, right->values);
	List *first = NIL;
	List *second = NIL;

	model->labels = other->labels = dql_list_repeat("argument", list_length(model->fields));

	dql_decl_align(dql_decl_scope(env, NULL), &model, &other, pos);
	dql_decl_to_columns(NULL, model, "argument", &first);
	dql_decl_to_columns(NULL, other, "argument", &second);
	both->rel = dql_setop(DQL_UNION_ALL, dql_project(left->rel, first),
						  dql_project(right->rel, second), pos);
	both->values = dql_decl_from_columns(NULL, model, both->rel->columns)->fields;
	return both;
}

/* The tuples that some layer tells true, or tells false, or either. */
DeclTuples *
dql_decl_told(const DeclEnv *env, const DeclPredicate *predicate, bool affirmed, bool refuted)
{
	DqlPos pos = predicate->name.pos;
	DeclTuples *all = NULL;
	ListCell *cell;

	foreach(cell, predicate->sources)
	{
		const DeclSource *source = lfirst(cell);
		DeclTuples *tuples;

		if (!source->flag && !(source->refutes ? refuted : affirmed))
			continue;

		tuples = dql_decl_source_tuples(env, predicate, source);
		if (source->flag)
		{
			DqlTruth flag = flag_of(tuples->row, source, pos);

			tuples->rel =
				dql_filter(tuples->rel, dql_or(dql_list(affirmed ? flag.told_true : NULL,
														refuted ? flag.told_false : NULL)));
		}
		all = all ? concatenate(env, all, tuples, pos) : tuples;
	}
	if (all)
		return all;

	all = dql_decl_source_tuples(env, predicate, linitial(predicate->sources));
	all->rel = dql_filter(all->rel, dql_bool(false));
	return all;
}

/* What one source tells; without wants_true, only what it tells false. */
static DqlTruth
source_evidence(DeclScope *scope, const DeclPredicate *predicate, const DeclSource *source,
				const List *patterns, bool wants_true)
{
	DeclValue *first = ((DeclPattern *) linitial(patterns))->value;
	DqlPos pos = predicate->name.pos;
	bool is_own_row = source->table && list_length(patterns) == 1 && first->table &&
					  first->table->oid == source->table->oid;
	DeclTuples *tuples;
	DqlTruth flag;

	if (!wants_true && !source->flag && !source->refutes)
		return dql_evidence(NULL, NULL);
	if (is_own_row && source->flag)
		return flag_of(first, source, pos);
	if (is_own_row && !source->refutes && (first->has_row || first->key == NIL) &&
		dql_properties_cover(dql_decl_key(first->table), linitial(source->arguments)))
		return dql_evidence(dql_and(list_make1(dql_decl_present(first))), NULL);

	tuples = dql_decl_source_tuples(scope->env, predicate, source);
	if (source->flag == NULL)
	{
		DqlExpr *found = dql_decl_some_tuple(scope, tuples, patterns, NULL);

		return source->refutes ? dql_evidence(NULL, found) : dql_evidence(found, NULL);
	}
	flag = flag_of(tuples->row, source, pos);
	return dql_evidence(dql_decl_some_tuple(scope, tuples, patterns, flag.told_true),
						dql_decl_some_tuple(scope, tuples, patterns, flag.told_false));
}

static DqlTruth
joined_evidence(DeclScope *scope, const DeclPredicate *predicate, const List *patterns,
				bool wants_true)
{
	DqlTruth evidence = dql_evidence(NULL, NULL);
	ListCell *cell;

	foreach(cell, predicate->sources)
		evidence = dql_evidence_join(
			evidence, source_evidence(scope, predicate, lfirst(cell), patterns, wants_true));
	return evidence;
}

/* Every pattern is a value. */
DqlTruth
dql_decl_evidence(DeclScope *scope, const DeclPredicate *predicate, const List *patterns)
{
	return joined_evidence(scope, predicate, patterns, true);
}

/* The tuples that are told true. */
DeclTuples *
dql_decl_predicate_tuples(DeclScope *scope, const DeclPredicate *predicate)
{
	DeclTuples *tuples = dql_decl_told(scope->env, predicate, true, false);
	List *patterns = NIL;
	DqlTruth evidence;
	ListCell *cell;

	/* A with name is its own only source, and has tags if any. */
	if (tuples->disputed)
		return tuples;
	foreach(cell, tuples->values)
		patterns = lappend(patterns, dql_decl_pattern(lfirst(cell), NULL, predicate->name.pos));
	evidence = joined_evidence(scope, predicate, patterns, false);

	/* One boolean cannot be true and false. */
	tuples->disputed =
		evidence.boolean && list_length(predicate->sources) == 1 ? NULL : evidence.told_false;
	return tuples;
}

DqlTruth
dql_decl_ask(DeclScope *scope, const DeclPredicate *predicate, List *patterns)
{
	bool searches = false;
	ListCell *type;
	ListCell *cell;

	foreach(cell, predicate->sources)
	{
		const DeclSource *source = lfirst(cell);

		searches |=
			(source->rule && source->rule->cycle) || (source->with && scope->env->passes_tags);
	}
	forboth(cell, patterns, type, predicate->types)
	{
		dql_decl_learn_type(scope, lfirst(cell), lfirst(type));
		searches |= ((DeclPattern *) lfirst(cell))->value == NULL;
	}

	if (searches)
		return dql_decl_match(scope, dql_decl_predicate_tuples(scope, predicate), patterns,
							  predicate->open);
	return dql_decl_judge(scope, dql_decl_evidence(scope, predicate, patterns), predicate->open,
						  patterns);
}

/* x: R, for one of the text's rules: a row of it, or R(x) if x is bound. */
static DqlTruth
rule_atom(DeclScope *scope, const DqlAst *node, DeclRule *rule, List *patterns)
{
	DeclPredicate predicate = {.name = dql_ast_name(node)};
	DeclTuples *tuples;

	dql_decl_lower_rule(scope->env->context, rule, node->pos);
	predicate.types = dql_list_repeat(NULL, list_length(rule->types));
	tuples = dql_decl_source_tuples(scope->env, &predicate, &(DeclSource){.rule = rule});

	/* Each row counts, as those of a view do. */
	tuples->values = list_make1(tuples->row);
	tuples->distinct = true;
	return dql_decl_match(scope, tuples, patterns, rule->open);
}

DqlTruth
dql_decl_type_atom(DeclScope *scope, const DqlAst *node, bool binding)
{
	const DeclEnv *env = scope->env;
	DeclVariable *variable = dql_decl_find_variable(scope, dql_decl_left(node));
	List *patterns = dql_decl_patterns(scope, dql_list(node), binding);
	DeclValue *value = ((DeclPattern *) linitial(patterns))->value;
	DeclRule *rule = dql_decl_type_rule(env, dql_decl_name(node));
	DqlTable *table = rule ? NULL : dql_decl_find_type(env, dql_decl_name(node));
	DeclPredicate *predicate;

	if (rule == NULL && table == NULL && dql_decl_is_builtin_type(dql_decl_name(node)))
		dql_error(node->pos, "resolution/table_not_found",
				  errmsg("type \"%s\" has no rows for a variable to range over", node->text),
				  errhint("A scalar variable takes its type from the atom that binds it."));
	if (rule == NULL && table == NULL)
		dql_decl_report_no_table(env, dql_decl_name(node), NIL);
	if (rule && (value == NULL || value->sort == DECL_SORT_STRUCT))
		return rule_atom(scope, node, rule, patterns);

	/* What has no key cannot become a row, but may be a predicate that holds of the value. */
	if (rule && rule->foreign)
		return dql_decl_ask(
			scope,
			dql_decl_foreign_predicate(env, dql_decl_name(node), dql_decl_pattern_types(patterns)),
			patterns);
	if (rule ||
		(value && !dql_decl_key(table) && (!value->table || value->table->oid != table->oid)))
		return dql_decl_ask(
			scope,
			dql_decl_find_predicate(env, dql_decl_name(node), dql_decl_pattern_types(patterns)),
			patterns);

	predicate = dql_decl_type_predicate(env, dql_decl_name(node), table);
	if (binding && value && value->table && value->table->oid == table->oid &&
		list_length(predicate->sources) == 1 &&
		((DeclSource *) linitial(predicate->sources))->table->oid == table->oid &&
		list_member_ptr(scope->variables, variable))
	{
		if (value->home != scope)
			variable->value = dql_decl_in_scope(value, scope, false);
		dql_decl_join_row(scope, variable->value, variable->name.text, node->pos);
		return dql_truth_of(dql_bool(true), DQL_K3_OPEN);
	}
	return dql_decl_ask(scope, predicate, patterns);
}
