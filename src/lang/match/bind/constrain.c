/*
 * constrain.c
 *	  The checks and indexes of a node's or an edge's table.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/builtin/cardinality.h"
#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/model/installed.h"
#include "dql/model/shape.h"
#include "dql/runtime/apply.h"
#include "dql/schema/step.h"
#include "dql/syntax/lists.h"

/* The widest vector that pgvector's HNSW indexes. */
#define MAX_HNSW_WIDTH 2000

typedef struct Subject
{
	const MatchDeclaration *declaration;
	DqlTableSpec *wanted;
	const DqlTable *table;
	DqlRel *scan;
	const DqlForeignKey *from; /* an edge's ends */
	const DqlForeignKey *to;
} Subject;

static DqlExpr *
column_of(const Subject *subject, const DqlProperty *property, DqlPos pos)
{
	return dql_scan_ref(subject->scan, property, pos);
}

static void
add_check(const Subject *subject, const DqlProperty *property, const char *label,
		  DqlExpr *condition)
{
	dql_want_check(subject->wanted,
				   &(DqlCheckSpec){{property->name, label}, .condition = condition});
}

static bool
is_migration(const Subject *subject)
{
	return subject->wanted->declaration->schema->exact;
}

/* Either bound may be NULL.  A real is compared with reals, or it could miss a bound such as 0.1.
 */
static DqlExpr *
between(DqlExpr *value, const char *least, const char *most)
{
	const char *const operators[] = {">=", "<="};
	const char *const bounds[] = {least, most};
	List *terms = NIL;

	for (int i = 0; i < lengthof(bounds); i++)
	{
		if (bounds[i] != NULL)
			terms = lappend(terms, dql_op(operators[i], value,
										  getBaseType(value->type) == FLOAT4OID
											  ? dql_const(bounds[i], FLOAT4OID, value->pos)
											  : dql_number(bounds[i], value->pos),
										  value->pos));
	}
	return dql_and(terms);
}

static void
check_unsigned(const Subject *subject, const DqlProperty *property, const MatchType *type)
{
	const char *most = type->scalar == MATCH_U32 ? MATCH_U32_MAX : MATCH_U64_MAX;
	DqlExpr *column = column_of(subject, property, type->pos);
	DqlPos pos = type->pos;

	add_check(subject, property, "range",
			  type->list
				  ? dql_not(dql_or(dql_list(dql_any(">", dql_int(0), column, pos),
											dql_any("<", dql_number(most, pos), column, pos))))
				  : between(column, "0", most));
}

static void
check_width(const Subject *subject, const DqlProperty *property, const MatchProperty *declared)
{
	int width = dql_match_property_target(subject->table, property)->width;
	DqlPos pos = declared->type.pos;
	DqlExpr *column = column_of(subject, property, pos);
	bool in_type = dql_match_class(property->type) == MATCH_CLASS_VECTOR;

	if (declared->type.distance != MATCH_COSINE)
		dql_want_setting(subject->wanted->declaration, property->name, MATCH_SETTING_DISTANCE,
						 declared->type.distance == MATCH_L2 ? MATCH_BY_L2 : MATCH_BY_DOT);
	if (width == declared->type.width && in_type)
		return;
	if (width > 0 && width != declared->type.width && (in_type || !is_migration(subject)))
		dql_error(pos, "validation/conflict",
				  errmsg("property \"%s\" is a Vector of width %d, not %d", declared->name.text,
						 width, declared->type.width));
	if (in_type)
		column = dql_cast(column, FLOAT4ARRAYOID, -1, pos);
	add_check(
		subject, property, "width",
		dql_op("=", dql_builtin(pos, "cardinality", column), dql_int(declared->type.width), pos));
}

static void
extend_enum_type(Oid type, const List *labels, DqlPos pos)
{
	DqlSchema *schema = dql_schema_begin();
	DqlTypeHome home = dql_type_home(type);
	DqlTypeSpec spec = {.schema = home.schema,
						.name = {home.name, pos},
						.kind = DQL_TYPE_ENUM,
						.labels = dql_enum_labels(type)};
	ListCell *cell;

	foreach(cell, labels)
	{
		if (!dql_has_string(spec.labels, lfirst(cell)))
			spec.labels = lappend(spec.labels, lfirst(cell));
	}
	dql_want_type(dql_want(schema, DQL_HOLDER_NONE, spec.name), &spec);
	dql_schema_end(schema);
}

/* An enum may gain labels, but only a migration takes one from a check. */
static void
check_labels(const Subject *subject, const DqlProperty *property, const MatchProperty *declared)
{
	Oid base = getBaseType(property->type);
	DqlPos pos = declared->type.pos;
	DqlCheckSpec check = {{property->name, "label"}};
	List *old = type_is_enum(base) ? dql_enum_labels(base)
								   : dql_checked_labels(subject->table, property, &check.name);
	List *labels = NIL;
	List *lost = NIL;
	ListCell *cell;

	foreach(cell, old)
	{
		if (!dql_has_string(declared->type.labels, lfirst(cell)))
			lost = lappend(lost, psprintf("\"%s\"", (char *) lfirst(cell)));
	}
	if (lost != NIL && (type_is_enum(base) || !is_migration(subject)))
		dql_error(pos, "validation/conflict",
				  errmsg("property \"%s\" cannot lose its label %s", declared->name.text,
						 (char *) linitial(lost)));
	check.as_it_is = lost == NIL && list_length(old) == list_length(declared->type.labels);
	if (type_is_enum(base))
	{
		if (!check.as_it_is)
			extend_enum_type(base, declared->type.labels, pos);
		return;
	}

	foreach(cell, declared->type.labels)
		labels = lappend(labels, dql_text(lfirst(cell)));
	check.condition = dql_in(dql_match_as_text(column_of(subject, property, pos)), labels, pos);
	check.loses = lost ? dql_name_list(lost) : NULL;
	dql_want_check(subject->wanted, &check);
}

/* A holder of version 0.1.0 has no manifest, and its settings only in its text. */
static bool
has_old_holder(const Subject *subject)
{
	return dql_find_part(subject->wanted->declaration->parts, DQL_PART_MANIFEST, "", NULL, NULL) ==
		   NULL;
}

/* Repeating a declaration runs no DDL, whichever version stored it. */
static bool
is_old_repeated(const Subject *subject)
{
	const DqlDeclaration *wanted = subject->wanted->declaration;

	return has_old_holder(subject) && !wanted->schema->migration->claiming &&
		   strcmp(wanted->stored->source, wanted->holder.source) == 0;
}

static void
embed_from(const Subject *subject, const DqlProperty *vector, const MatchNote *note)
{
	DqlName name = dql_match_note_name(note);
	const DqlProperty *source = dql_property_get(subject->table, name, NULL);
	DqlDeclaration *wanted = subject->wanted->declaration;

	if (dql_match_class(source->type) != MATCH_CLASS_STRING)
		dql_error(name.pos, "validation/constraint",
				  errmsg("@embed cannot take property \"%s\", which is not a String", name.text));
	if (!is_old_repeated(subject))
		dql_want_setting(wanted, vector->name, MATCH_SETTING_EMBED, source->name);
}

/* What a property's type promises beyond its column's type. */
static void
constrain_property(const Subject *subject, const MatchProperty *declared)
{
	const DqlProperty *property = dql_property_get(subject->table, declared->name, NULL);
	const MatchNote *embed = dql_match_note(declared->notes, "embed");

	if (declared->type.scalar == MATCH_U32 || declared->type.scalar == MATCH_U64)
		check_unsigned(subject, property, &declared->type);
	else if (declared->type.scalar == MATCH_VECTOR)
		check_width(subject, property, declared);
	else if (declared->type.scalar == MATCH_ENUM)
		check_labels(subject, property, declared);
	if (embed != NULL)
		embed_from(subject, property, embed);
}

static void
add_index(const Subject *subject, const DqlProperty *property, DqlPos pos)
{
	const DqlTable *table = subject->table;
	const MatchProperty *declared =
		dql_match_declared_property(subject->declaration, (DqlName){property->name, pos});
	const MatchTarget *target = dql_match_property_target(table, property);
	DqlIndexSpec index = {.columns = list_make1(unconstify(char *, property->name)), .pos = pos};
	bool is_enum = declared != NULL ? declared->type.scalar == MATCH_ENUM
									: dql_checked_labels(table, property, NULL) != NIL;

	if (target->class == MATCH_CLASS_VECTOR)
	{
		if (target->width == 0 || target->width > MAX_HNSW_WIDTH)
			return;
		index.method = "hnsw";
		index.opclass_schema = dql_type_home(target->base).schema;
		index.opclass =
			dql_match_distance_opclass(declared ? declared->type.distance : MATCH_COSINE);
	}
	else if (target->class == MATCH_CLASS_LIST)
	{
		if (declared != NULL ? declared->type.scalar == MATCH_VECTOR : target->width > 0)
			return;
		index.method = "gin";
	}
	else if (dql_match_is_text(property->type) && !is_enum)
	{
		DqlIndexSpec terms = dql_match_text_index(table, property, pos);

		/* A B-tree would refuse long texts. */
		index.method = "hash";
		dql_want_index(subject->wanted, &terms);
	}
	dql_want_index(subject->wanted, &index);
}

/* On an edge, src and dst stand for its ends, whatever their columns are called. */
static List *
named_properties(const Subject *subject, const MatchConstraint *constraint, DqlName name)
{
	DqlProperty *property;

	if (subject->from != NULL && strcmp(name.text, "src") == 0)
		return subject->from->properties;
	if (subject->to != NULL && strcmp(name.text, "dst") == 0)
		return subject->to->properties;
	property = dql_property_get(subject->table, name, NULL);
	dql_match_check_member(constraint, name, property->type);
	return list_make1(property);
}

static void
add_unique(const Subject *subject, const List *properties, DqlPos pos)
{
	dql_want_index(
		subject->wanted,
		&(DqlIndexSpec){.columns = dql_property_names(properties), .unique = true, .pos = pos});
}

/* An end is looked up by equality alone, whatever its class. */
static void
index_each(const Subject *subject, const List *properties, DqlPos pos)
{
	ListCell *cell;

	foreach(cell, properties)
	{
		const DqlProperty *property = lfirst(cell);

		if (subject->from != NULL && (dql_properties_include(subject->from->properties, property) ||
									  dql_properties_include(subject->to->properties, property)))
			dql_want_index(subject->wanted, &(DqlIndexSpec){.columns = list_make1(
																unconstify(char *, property->name)),
															.pos = pos});
		else
			add_index(subject, property, pos);
	}
}

static void
add_text_index(const Subject *subject, const MatchConstraint *constraint)
{
	DqlName analyzer = constraint->analyzer;
	const DqlProperty *property =
		dql_property_get(subject->table, constraint->fulltext->name, NULL);
	DqlIndexSpec index;

	if (!dql_match_is_text(property->type))
		dql_error(constraint->pos, "validation/constraint",
				  errmsg("@index(fulltext) cannot apply to property \"%s\", which is not text",
						 property->name));
	if (analyzer.text != NULL && strcmp(analyzer.text, "english_v1") != 0)
		ereport(WARNING, errmsg("analyzer \"%s\" has no effect", analyzer.text),
				errdetail("Searches always stem English words and leave out its stop words."));
	index = dql_match_text_index(subject->table, property, constraint->pos);
	dql_want_index(subject->wanted, &index);
}

static void
add_constraint(const Subject *subject, const MatchConstraint *constraint)
{
	DqlPos pos = constraint->pos;
	List *properties = NIL;
	const DqlProperty *first;
	ListCell *cell;

	if (constraint->fulltext != NULL &&
		(constraint->has_options ||
		 dql_property_find(subject->table, *(DqlName *) linitial(constraint->names)) == NULL))
	{
		add_text_index(subject, constraint);
		return;
	}
	foreach(cell, constraint->names)
		properties = list_concat(properties,
								 named_properties(subject, constraint, *(DqlName *) lfirst(cell)));
	first = linitial(properties);

	switch (constraint->kind)
	{
		case MATCH_KEY:
			break; /* it came with the table */
		case MATCH_UNIQUE:
			add_unique(subject, properties, pos);
			break;
		case MATCH_INDEX:
			index_each(subject, properties, pos);
			break;
		case MATCH_CHECK:
			add_check(subject, first, "pattern",
					  dql_own(pos, "re_test", dql_text(constraint->pattern->text),
							  dql_match_as_text(column_of(subject, first, pos))));
			break;
		case MATCH_RANGE:
			add_check(subject, first, "range",
					  between(column_of(subject, first, pos),
							  constraint->least != NULL ? constraint->least->text : NULL,
							  constraint->most != NULL ? constraint->most->text : NULL));
			break;
	}
}

static void
keep_card(const Subject *subject, int least, int most)
{
	dql_want_setting(subject->wanted->declaration, "", MATCH_SETTING_CARD,
					 psprintf("%d..%d", least, most));
}

/* What the old holder's text says must outlast it. */
static void
carry_settings(const Subject *subject)
{
	const MatchTable *old = dql_match_table(subject->wanted->table);
	ListCell *cell;

	foreach(cell, old->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);

		dql_want_setting(subject->wanted->declaration, embed->vector->name, MATCH_SETTING_EMBED,
						 embed->source->name);
	}
	if (old->min_edges > 0 || old->max_edges != MATCH_UNBOUNDED)
		keep_card(subject, old->min_edges, old->max_edges);
}

static void
validate_card(const DqlTriggerSpec *trigger, const DqlTable *table)
{
	dql_validate_card(table, pg_strtoint32(linitial(trigger->arguments)),
					  pg_strtoint32(lsecond(trigger->arguments)));
}

/* An edge of version 0.1.0 gains its trigger only from a migration. */
static void
add_card(const Subject *subject)
{
	const MatchDeclaration *edge = subject->declaration;
	int least = edge->min_edges;
	int most = edge->max_edges;
	DqlPart *old = dql_find_part(subject->wanted->declaration->parts, DQL_PART_TRIGGER, "", NULL,
								 MATCH_SETTING_CARD);

	if (most == 1)
		add_unique(subject, subject->from->properties, edge->card);
	if (!is_old_repeated(subject))
		keep_card(subject, least, most);
	if (least == 0 && (most == 1 || most == MATCH_UNBOUNDED))
	{
		if (old != NULL)
			dql_unwant(subject->wanted->declaration, old);
	}
	else if (!has_old_holder(subject) && dql_has_own_routine("check_card"))
		dql_want_trigger(
			subject->wanted,
			&(DqlTriggerSpec){{NULL, "card"},
							  .key = MATCH_SETTING_CARD,
							  .events = TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE |
										(least > 0 ? TRIGGER_TYPE_DELETE : 0),
							  .deferred = true,
							  .function = "check_card",
							  .arguments = list_make2(psprintf("%d", least), psprintf("%d", most)),
							  .validate = validate_card});
}

/* from and to are an edge's ends, and NULL for a node. */
void
dql_match_constrain(const MatchDeclaration *declaration, DqlTableSpec *wanted,
					const DqlForeignKey *from, const DqlForeignKey *to)
{
	Subject subject = {declaration,	  wanted,
					   wanted->table, dql_scan(wanted->table, NULL, declaration->name.pos),
					   from,		  to};
	ListCell *cell;

	if (has_old_holder(&subject) && !is_old_repeated(&subject))
		carry_settings(&subject);
	foreach(cell, declaration->properties)
		constrain_property(&subject, lfirst(cell));
	foreach(cell, declaration->constraints)
		add_constraint(&subject, lfirst(cell));
	if (declaration->card.source != NULL)
		add_card(&subject);
}
