/*
 * predicate.c
 *	  Finding what each layer has to tell about a predicate.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/local.h"
#include "dql/lang/decl/bind/predicate.h"
#include "dql/lang/decl/holders.h"
#include "dql/syntax/names.h"

static DeclSource *
new_source(DeclSource model)
{
	DeclSource *source = palloc(sizeof(DeclSource));

	*source = model;
	return source;
}

static DqlForeignKey *
foreign_key_on(const List *keys, const List *properties)
{
	ListCell *cell;

	foreach(cell, keys)
	{
		DqlForeignKey *key = lfirst(cell);

		if (list_length(key->properties) == list_length(properties) &&
			dql_properties_cover(key->properties, properties))
			return key;
	}
	return NULL;
}

static List *
singletons(const List *properties)
{
	List *lists = NIL;
	ListCell *cell;

	foreach(cell, properties)
		lists = lappend(lists, list_make1(lfirst(cell)));
	return lists;
}

/* For each argument its properties, by the first rule that fits; NIL if none does. */
static List *
argument_columns(const DqlTable *table, const List *keys, const List *types)
{
	int count = list_length(types);
	const DqlTable *only = count == 1 ? linitial(types) : NULL;
	List *key = dql_decl_key(table);
	List *referring = NIL;
	List *all = NIL;
	ListCell *cell;

	if (list_length(table->properties) == count && !(only && list_length(dql_decl_key(only)) > 1))
		return singletons(table->properties);

	foreach(cell, keys)
	{
		DqlForeignKey *foreign = lfirst(cell);

		all = lappend(all, foreign->properties);
		if (only && !dql_table_is_a(only, table) && dql_table_is_a(only, foreign->target))
			referring = lappend(referring, foreign->properties);
	}
	if (list_length(referring) == 1)
		return referring;
	if (count == 1 && key)
		return list_make1(key);
	if (list_length(all) == count)
		return all;
	return list_length(key) == count ? singletons(key) : NIL;
}

/* The table's properties that are named as these are; NIL if it lacks one. */
static List *
namesakes(const DqlTable *table, const List *properties)
{
	List *found = NIL;
	ListCell *cell;

	foreach(cell, properties)
		found = lappend(found, dql_property_named(table, ((DqlProperty *) lfirst(cell))->name));
	return list_member_ptr(found, NULL) ? NIL : found;
}

/* A view has no keys to go by, but may name its columns as model does.  NULL if none fit. */
static DeclSource *
fit_table(DqlTable *table, const List *types, const DeclSource *model)
{
	List *keys = dql_foreign_keys(table);
	DeclSource *source =
		new_source((DeclSource){.table = table, .arguments = argument_columns(table, keys, types)});
	ListCell *cell;

	if (model && source->arguments == NIL)
	{
		foreach(cell, model->arguments)
			source->arguments = lappend(source->arguments, namesakes(table, lfirst(cell)));
	}
	if (source->arguments == NIL || list_member_ptr(source->arguments, NIL))
		return NULL;

	foreach(cell, source->arguments)
		source->keys = lappend(source->keys, foreign_key_on(keys, lfirst(cell)));
	return source;
}

static void
pg_attribute_noreturn() report_arity(DqlName name, int count, const char *hint)
{
	dql_error(name.pos, "validation/arity",
			  errmsg_plural("predicate \"%s\" cannot take %d argument",
							"predicate \"%s\" cannot take %d arguments", count, name.text, count),
			  errhint("%s", hint));
}

static DeclSource *
table_source(DqlTable *table, DqlName name, const List *types, const DeclSource *model)
{
	DeclSource *source = fit_table(table, types, model);

	if (source == NULL)
		report_arity(
			name, list_length(types),
			psprintf("The arguments are all the columns of \"%s.%s\", its foreign keys or its key.",
					 table->schema, table->name));
	return source;
}

DeclSource *
dql_decl_table_source(DqlTable *table, DqlName name, const List *types)
{
	return table_source(table, name, types, NULL);
}

/* What the holder of a decl type, rel or rule says of a table. */
static List *
held_items(const DqlTable *table)
{
	ListCell *cell;

	foreach(cell, dql_holders_of(table->row_type, DQL_HOLDER_NONE))
	{
		const DqlHolder *holder = lfirst(cell);

		if (holder->kind >= DQL_HOLDER_TYPE && holder->kind <= DQL_HOLDER_DERIVE)
			return dql_decl_parse_stored(holder->source);
	}
	return NIL;
}

/* The type of entity that a rule's head or a rel's endpoints give to a column, or NULL. */
static DqlTable *
held_type(const DqlTable *table, const List *items, const DqlProperty *property)
{
	int position = 0;
	ListCell *cell;

	while (((DqlProperty *) list_nth(table->properties, position))->number != property->number)
		position++;

	foreach(cell, items)
	{
		const DeclItem *item = lfirst(cell);
		const DeclField *field =
			position < list_length(item->params) ? list_nth(item->params, position) : NULL;
		DeclName name;
		DqlTable *type;

		if (!field || !field->type || field->type->form != DECL_FORM_NAMED ||
			dql_decl_is_builtin_type(field->type->name) ||
			(item->kind == DECL_ITEM_REL && !dql_name_match(field->name.text, property->name)))
			continue;

		name = field->type->name;
		type =
			dql_table_find(name.schema.text ? dql_schema_find(name.schema) : InvalidOid, name.name);
		if (type == NULL)
			type = dql_table_find(table->schema_oid, name.name);
		return type && list_length(dql_decl_key(type)) == 1 ? type : NULL;
	}
	return NULL;
}

/*
 * Is a key that refers to nothing the table's own, or some other type's that it tells
 * of?  A rel's is not its own; nor, given another type's entity, is a mere list's.
 */
static bool
has_own_key(const DqlTable *table, const List *items, const DqlTable *given, bool is_default)
{
	if (items)
		return ((DeclItem *) linitial(items))->params == NIL;
	return given == NULL || (is_default && list_length(table->properties) > 1);
}

static List *
source_types(const DeclSource *source, const List *given, bool is_default)
{
	List *items = source->table ? held_items(source->table) : NIL;
	List *types = NIL;
	ListCell *cell;

	if (source->rule)
	{
		foreach(cell, source->rule->types)
			types = lappend(types, ((DeclType *) lfirst(cell))->table);
	}

	foreach(cell, source->arguments)
	{
		List *properties = lfirst(cell);
		List *key = dql_decl_key(source->table);
		const DqlForeignKey *foreign = list_nth(source->keys, list_length(types));
		DqlTable *type =
			foreign ? foreign->target : held_type(source->table, items, linitial(properties));

		if (type == NULL && !source->refutes && key && dql_properties_cover(properties, key) &&
			has_own_key(source->table, items, list_nth(given, list_length(types)), is_default))
			type = source->table;
		types = lappend(types, type);
	}
	return types;
}

static bool
source_is_open(const DeclSource *source)
{
	ListCell *cell;

	if (source->flag || source->rule)
		return source->flag || source->rule->open;
	foreach(cell, held_items(source->table))
		if (dql_decl_has_attribute(lfirst(cell), "world", "open"))
			return true;
	return false;
}

/* A standpoint may be on search_path too, and then tells nothing twice. */
static void
add_source(DeclPredicate *predicate, DeclSource *source, Oid layer)
{
	List *read = source->flag ? list_make1(source->flag) : NIL;
	ListCell *cell;

	foreach(cell, predicate->sources)
	{
		const DeclSource *known = lfirst(cell);

		if (known->table && source->table && known->table->oid == source->table->oid)
			return;
	}

	/* The executor would not check a table whose subquery the planner can do without. */
	foreach(cell, source->arguments)
		read = list_concat(read, lfirst(cell));
	if (source->table && OidIsValid(layer))
		dql_table_check_read(source->table, read);

	predicate->sources = lappend(predicate->sources, source);
	predicate->open |= !source->refutes && source_is_open(source);
}

static bool
add_flag(DeclPredicate *predicate, DqlTable *table, List *key, DqlForeignKey *foreign, Oid layer)
{
	DqlProperty *flag =
		key || !OidIsValid(layer) ? dql_property_find(table, predicate->name) : NULL;

	if (flag == NULL || !dql_is_truth_type(flag->type))
		return false;
	add_source(predicate,
			   new_source((DeclSource){.table = table,
									   .arguments = list_make1(key),
									   .keys = list_make1(foreign),
									   .flag = flag}),
			   layer);
	return true;
}

/* Truth-valued columns on the row that a layer has for an entity of this type. */
static bool
add_flags(DeclPredicate *predicate, DqlTable *type, Oid layer)
{
	List *key = dql_decl_key(type);
	DqlTable *namesake;
	bool found = false;
	ListCell *cell;

	if (!OidIsValid(layer))
		return add_flag(predicate, type, key, NULL, layer);

	foreach(cell, dql_referencing_keys(type))
	{
		DqlForeignKey *foreign = lfirst(cell);
		List *own = dql_decl_key(foreign->table);

		if (foreign->table->schema_oid == layer && own && foreign_key_on(list_make1(foreign), own))
			found |= add_flag(predicate, foreign->table, foreign->properties, foreign, layer);
	}

	namesake = dql_table_find(layer, (DqlName){type->name, predicate->name.pos});
	if (namesake && key && list_length(namesake->key) == list_length(key))
		found |= add_flag(predicate, namesake, namesake->key, NULL, layer);
	else if (namesake)
		found |= add_flag(predicate, namesake, namesakes(namesake, key), NULL, layer);
	return found;
}

static DqlName
refuted_name(DqlName name)
{
	return (DqlName){psprintf("not_%s", name.text), name.pos};
}

DqlTable *
dql_decl_find_refutations(Oid layer, DqlName name)
{
	return dql_table_find(layer, refuted_name(name));
}

static DeclSource *
rule_source(const DeclEnv *env, const DeclPredicate *predicate, DeclRule *rule, DqlName name)
{
	dql_decl_lower_rule(env->context, rule, name.pos);
	if (list_length(rule->types) != list_length(predicate->types))
		report_arity(
			predicate->name, list_length(predicate->types),
			psprintf("The head of rule \"%s\" has %d.", name.text, list_length(rule->types)));
	return new_source((DeclSource){.rule = rule});
}

/* The layer's rule or table of this name, or NULL. */
static DeclSource *
find_source(const DeclEnv *env, const DeclPredicate *predicate, Oid layer, DqlName name)
{
	DeclRule *rule = dql_decl_find_rule(env, layer, name);
	DqlTable *table = rule ? NULL : dql_table_find(layer, name);

	if (table)
		return table_source(table, predicate->name, predicate->types,
							predicate->sources ? linitial(predicate->sources) : NULL);
	return rule ? rule_source(env, predicate, rule, name) : NULL;
}

/* The first source overrules the atom about an argument's type; later ones only fill gaps. */
static void
take_types(DeclPredicate *predicate, const DeclSource *source, Oid layer, bool first)
{
	ListCell *known;
	ListCell *type;

	forboth(known, predicate->types, type,
			source_types(source, predicate->types, !OidIsValid(layer)))
		if (lfirst(type) && (first || (lfirst(known) == NULL && lfirst(type) != source->table)))
			lfirst(known) = lfirst(type);
}

static void
add_layer(const DeclEnv *env, DeclPredicate *predicate, Oid layer, bool told_true)
{
	DqlTable *subject = list_length(predicate->types) == 1 ? linitial(predicate->types) : NULL;
	DeclSource *source;

	if (!told_true && subject && !dql_decl_find_rule(env, layer, predicate->name))
		told_true = add_flags(predicate, subject, layer);

	for (int refutes = told_true ? 1 : 0; refutes <= 1; refutes++)
	{
		source = find_source(env, predicate, layer,
							 refutes ? refuted_name(predicate->name) : predicate->name);
		if (source == NULL)
			continue;
		source->refutes = refutes;
		take_types(predicate, source, layer, predicate->sources == NIL);
		add_source(predicate, source, layer);
	}
}

static DeclPredicate *
new_predicate(DqlName name, const List *types)
{
	DeclPredicate *predicate = palloc0(sizeof(DeclPredicate));

	predicate->name = name;
	predicate->types = list_copy(types);
	return predicate;
}

static DeclPredicate *
with_predicate(const DeclBinding *with, DqlName name, const List *types)
{
	DeclPredicate *predicate = new_predicate(name, NIL);
	List *values = with->value->fields ? with->value->fields : list_make1(with->value);
	ListCell *cell;

	if (list_length(values) != list_length(types))
		report_arity(name, list_length(types),
					 psprintf("\"%s\" selects %d.", name.text, list_length(values)));
	foreach(cell, values)
		predicate->types = lappend(predicate->types, ((DeclValue *) lfirst(cell))->table);
	predicate->sources = list_make1(new_source((DeclSource){.with = with}));
	return predicate;
}

/* A standpoint's facts have no keys and no holder: the default layer's table speaks for them. */
static void
consult_default(DeclPredicate *predicate, const List *types)
{
	const DeclSource *own = linitial(predicate->sources);
	DqlTable *table = dql_table_find(InvalidOid, predicate->name);
	DeclSource *source = table ? fit_table(table, types, NULL) : NULL;

	if (source == NULL || own->rule || own->flag || dql_foreign_keys(own->table) ||
		held_items(own->table))
		return;
	predicate->types = list_copy(types);
	take_types(predicate, source, InvalidOid, true);
	predicate->open |= source_is_open(source);
}

/* types has, for each argument, its type if that is known to be an entity.  NULL if unknown. */
DeclPredicate *
dql_decl_find_predicate(const DeclEnv *env, DeclName name, List *types)
{
	const DeclBinding *with = dql_decl_find_binding(env->withs, name);
	DeclPredicate *predicate = new_predicate(name.name, types);
	ListCell *cell;

	if (with)
		return with_predicate(with, name.name, types);

	foreach(cell, dql_decl_layers(env, name))
		add_layer(env, predicate, lfirst_oid(cell), false);
	if (predicate->sources == NIL)
		return NULL;
	if (name.schema.text)
		consult_default(predicate, types);

	/* Now that its argument's type is known, the columns that tell of it can be found. */
	if (list_length(types) == 1 && linitial(types) == NULL && linitial(predicate->types) &&
		list_length(env->layers) > 1)
		return dql_decl_find_predicate(env, name, predicate->types);
	return predicate;
}

/* A rule of another notation, for a name that has found nothing else; or NULL. */
DeclPredicate *
dql_decl_foreign_predicate(const DeclEnv *env, DeclName name, List *types)
{
	DeclRule *rule = dql_decl_foreign_rule(env, name);
	DeclPredicate *predicate = new_predicate(name.name, types);

	if (rule == NULL)
		return NULL;
	predicate->sources = list_make1(rule_source(env, predicate, rule, name.name));
	return predicate;
}

/* own is what the default layer tells; the other layers go by its table's name. */
static DeclPredicate *
predicate_around(const DeclEnv *env, DeclSource *own, List *types, DqlPos pos)
{
	DeclPredicate *predicate = new_predicate((DqlName){own->table->name, pos}, types);
	ListCell *cell;

	add_source(predicate, own,
			   list_member_oid(env->layers, own->table->schema_oid) ? own->table->schema_oid
																	: InvalidOid);
	foreach(cell, env->layers)
		add_layer(env, predicate, lfirst_oid(cell), !OidIsValid(lfirst_oid(cell)));
	return predicate;
}

DeclPredicate *
dql_decl_role_predicate(const DeclEnv *env, const DqlRole *role, DqlPos pos)
{
	DeclSource *own =
		new_source((DeclSource){.table = role->through,
								.arguments = list_make2(role->from.link, role->to.link),
								.keys = list_make2(role->from.key, role->to.key)});

	return predicate_around(env, own, list_make2(role->from.key->target, role->to.key->target),
							pos);
}

/* The table as a predicate with an argument for each column of its key. */
DeclPredicate *
dql_decl_key_predicate(const DeclEnv *env, DqlTable *table, DqlPos pos)
{
	DeclSource *own =
		new_source((DeclSource){.table = table, .arguments = singletons(dql_decl_key(table))});
	List *types = dql_list_repeat(NULL, list_length(own->arguments));

	own->keys = list_copy(types);
	return predicate_around(env, own, types, pos);
}

/* Only a type with a key of one column is a predicate that other layers can tell of. */
DeclPredicate *
dql_decl_type_predicate(const DeclEnv *env, DeclName name, DqlTable *table)
{
	List *key = dql_decl_key(table);
	DeclSource *own = new_source(
		(DeclSource){.table = table, .arguments = list_make1(key), .keys = list_make1(NULL)});
	DeclPredicate *predicate = new_predicate(name.name, list_make1(table));
	Oid layer = name.schema.text ? dql_decl_standpoint(name.schema) : InvalidOid;

	if (list_length(key) == 1 && !OidIsValid(layer))
		return predicate_around(env, own, predicate->types, name.name.pos);

	if (list_length(key) != 1 || table->schema_oid == layer)
		add_source(predicate, own, layer);
	if (list_length(key) == 1)
		add_layer(env, predicate, layer, table->schema_oid == layer);
	return predicate;
}

/* names are further candidates for the hint. */
void
dql_decl_report_no_table(const DeclEnv *env, DeclName name, List *names)
{
	ListCell *cell;

	foreach(cell, dql_decl_layers(env, name))
		names = list_concat(names, dql_table_names(lfirst_oid(cell)));
	foreach(cell, env->context->text->clauses)
		names = lappend(names, unconstify(char *, ((DeclItem *) lfirst(cell))->name.text));

	dql_error(name.name.pos, "resolution/table_not_found",
			  errmsg("type or predicate \"%s\" does not exist", dql_decl_written(name)),
			  dql_errhint_nearest(dql_snake_case(name.name.text), names));
}
