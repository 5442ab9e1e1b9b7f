/*
 * constrain.c
 *	  The checks and indexes of a node's or an edge's table.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/model/shape.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/lists.h"

/* The widest vector that pgvector's HNSW indexes. */
#define MAX_HNSW_WIDTH 2000

typedef struct Subject
{
	const MatchDeclaration *declaration;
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
	const DqlTable *table = subject->table;

	dql_declare_check(table, &(DqlCheckSpec){.name = dql_choose_name(table->schema_oid, table->name,
																	 property->name, label),
											 .condition = condition,
											 .pos = condition->pos});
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

	if (width == declared->type.width)
		return;
	if (width > 0)
		dql_error(pos, "validation/conflict",
				  errmsg("property \"%s\" is a Vector of width %d, not %d", declared->name.text,
						 width, declared->type.width));
	if (dql_match_class(property->type) == MATCH_CLASS_VECTOR)
		column = dql_cast(column, FLOAT4ARRAYOID, -1, pos);
	add_check(
		subject, property, "width",
		dql_op("=", dql_builtin(pos, "cardinality", column), dql_int(declared->type.width), pos));
}

static void
extend_enum_type(Oid type, const List *labels, DqlPos pos)
{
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
	dql_declare_type(&spec);
}

/* An enum may gain labels, but never lose one. */
static void
check_labels(const Subject *subject, const DqlProperty *property, const MatchProperty *declared)
{
	const DqlTable *table = subject->table;
	Oid base = getBaseType(property->type);
	DqlCheckSpec check = {.replace = true, .pos = declared->type.pos};
	List *old = type_is_enum(base) ? dql_enum_labels(base)
								   : dql_checked_labels(table, property, &check.name);
	List *labels = NIL;
	ListCell *cell;

	foreach(cell, old)
	{
		if (!dql_has_string(declared->type.labels, lfirst(cell)))
			dql_error(check.pos, "validation/conflict",
					  errmsg("property \"%s\" cannot lose its label \"%s\"", declared->name.text,
							 (char *) lfirst(cell)));
	}
	if (list_length(old) == list_length(declared->type.labels))
		return;
	if (type_is_enum(base))
	{
		extend_enum_type(base, declared->type.labels, check.pos);
		return;
	}

	foreach(cell, declared->type.labels)
		labels = lappend(labels, dql_text(lfirst(cell)));
	check.condition =
		dql_in(dql_match_as_text(column_of(subject, property, check.pos)), labels, check.pos);
	if (check.name == NULL)
		check.name = dql_choose_name(table->schema_oid, table->name, property->name, "label");
	dql_declare_check(table, &check);
}

static void
check_embed_source(const Subject *subject, const MatchNote *note)
{
	DqlName name = dql_match_note_name(note);

	if (dql_match_class(dql_property_get(subject->table, name, NULL)->type) != MATCH_CLASS_STRING)
		dql_error(name.pos, "validation/constraint",
				  errmsg("@embed cannot take property \"%s\", which is not a String", name.text));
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
		check_embed_source(subject, embed);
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
		if (target->width > 0)
			return;
		index.method = "gin";
	}
	else if (dql_match_is_text(property->type) && !is_enum)
	{
		DqlIndexSpec terms = dql_match_text_index(table, property, pos);

		/* A B-tree would refuse long texts. */
		index.method = "hash";
		dql_declare_index(table, &terms);
	}
	dql_declare_index(table, &index);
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
	dql_declare_index(
		subject->table,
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
			dql_declare_index(
				subject->table,
				&(DqlIndexSpec){.columns = list_make1(unconstify(char *, property->name)),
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
	dql_declare_index(subject->table, &index);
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

/* from and to are an edge's ends, and NULL for a node. */
void
dql_match_constrain(const MatchDeclaration *declaration, const DqlTable *table,
					const DqlForeignKey *from, const DqlForeignKey *to)
{
	Subject subject = {declaration, table, dql_scan(table, NULL, declaration->name.pos), from, to};
	ListCell *cell;

	foreach(cell, declaration->properties)
		constrain_property(&subject, lfirst(cell));
	foreach(cell, declaration->constraints)
		add_constraint(&subject, lfirst(cell));
	if (declaration->max_edges == 1)
		add_unique(&subject, from->properties, declaration->card);
}
