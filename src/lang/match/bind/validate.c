/*
 * validate.c
 *	  The rules that a declaration must keep, whatever tables exist.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "dql/builtin/regex.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/syntax/names.h"
#include "dql/syntax/lists.h"

#define refuse(pos, ...) dql_error(pos, "validation/constraint", errmsg(__VA_ARGS__))

/* Where a note that has a meaning may stand. */
#define ON_NODE 0x01
#define ON_EDGE 0x02
#define ON_PROPERTY 0x04
#define ON_NODE_VECTOR 0x08

static const struct
{
	const char *name;
	int places;
	const char *hint;
} known_notes[] = {
	{"description", ON_NODE | ON_EDGE | ON_PROPERTY, NULL},
	{"instruction", ON_NODE | ON_EDGE | ON_PROPERTY, NULL},
	{"rename_from", ON_NODE | ON_EDGE | ON_PROPERTY, NULL},
	{"embed", ON_NODE_VECTOR, "It belongs on a Vector property of a node."},
	{"from", ON_EDGE, "It belongs on an edge."},
	{"to", ON_EDGE, "It belongs on an edge."},
	{"card", 0, "It belongs on an edge."},
	{"key", 0, "It belongs on a property, or names some in parentheses."},
	{"unique", 0, "It belongs on a property, or names some in parentheses."},
	{"index", 0, "It belongs on a property, or names some in parentheses."},
	{"check", 0, "It takes a property and a pattern."},
	{"range", 0, "It takes a property and its bounds."},
};

static void
check_notes(const List *notes, int place)
{
	ListCell *cell;

	foreach(cell, notes)
	{
		const MatchNote *note = lfirst(cell);

		for (int i = 0; i < lengthof(known_notes); i++)
		{
			if (strcmp(note->name.text, known_notes[i].name) != 0)
				continue;
			if (!(known_notes[i].places & place))
				dql_error(note->name.pos, "validation/constraint",
						  errmsg("@%s cannot stand here", note->name.text),
						  errhint("%s", known_notes[i].hint));
			if (dql_match_note(notes, note->name.text) != note)
				refuse(note->name.pos, "@%s is given twice", note->name.text);
			dql_match_note_name(note);
		}
	}
}

static void
check_properties(const MatchDeclaration *declaration)
{
	List *names = NIL;
	ListCell *cell;

	foreach(cell, declaration->properties)
	{
		const MatchProperty *property = lfirst(cell);
		bool embeds = property->type.scalar == MATCH_VECTOR && declaration->kind != MATCH_EDGE;

		CHECK_FOR_INTERRUPTS();
		dql_check_name_length(property->name.text, property->name.pos);
		names = lappend(names, unconstify(DqlName *, &property->name));
		dql_match_check_type(&property->type);
		check_notes(property->notes, ON_PROPERTY | (embeds ? ON_NODE_VECTOR : 0));
	}
	dql_check_distinct(names, "property");
}

/* May a constraint apply to a property of this type? */
void
dql_match_check_member(const MatchConstraint *constraint, DqlName name, Oid type)
{
	MatchClass class = dql_match_class(type);
	bool fits;

	switch (constraint->kind)
	{
		case MATCH_INDEX:
			fits = class != MATCH_CLASS_BLOB;
			break;
		case MATCH_CHECK:
			fits = class == MATCH_CLASS_STRING;
			break;
		case MATCH_RANGE:
			fits = class == MATCH_CLASS_NUMBER;
			break;
		default:
			fits = class <= MATCH_CLASS_DATETIME;
			break;
	}
	if (!fits)
		refuse(name.pos, "@%s cannot apply to property \"%s\", which is %s",
			   dql_match_constraint_words[constraint->kind], name.text,
			   dql_match_class_name(dql_match_is_vector(type) ? MATCH_CLASS_VECTOR : class));
}

static bool
exceeds(const DqlAst *a, const DqlAst *b)
{
	return DatumGetBool(
		DirectFunctionCall2(numeric_gt, NumericGetDatum(dql_match_literal_json(a)->val.numeric),
							NumericGetDatum(dql_match_literal_json(b)->val.numeric)));
}

static bool
names_end(const MatchConstraint *constraint, const char *end)
{
	ListCell *cell;

	foreach(cell, constraint->names)
	{
		if (strcmp(((DqlName *) lfirst(cell))->text, end) == 0)
			return true;
	}
	return false;
}

/* A name that is not declared may be an adopted table's, so it is looked up later. */
static void
check_constraint(const MatchDeclaration *declaration, const MatchConstraint *constraint)
{
	const char *word = dql_match_constraint_words[constraint->kind];
	ListCell *cell;

	if (declaration->kind == MATCH_EDGE &&
		(constraint->kind == MATCH_CHECK || constraint->kind == MATCH_RANGE))
		refuse(constraint->pos, "an edge cannot have @%s", word);
	if (declaration->kind == MATCH_EDGE && constraint->kind == MATCH_KEY &&
		!(names_end(constraint, "src") && names_end(constraint, "dst")))
		refuse(constraint->pos, "the @key of an edge must have @src and @dst");
	if (constraint->pattern != NULL)
		dql_regex_check(constraint->pattern->text, constraint->pattern->pos);
	if (constraint->least != NULL && constraint->most != NULL &&
		exceeds(constraint->least, constraint->most))
		refuse(constraint->least->pos, "the lower bound of @range is above its upper bound");
	dql_check_distinct(list_copy(constraint->names), "property");

	foreach(cell, constraint->names)
	{
		DqlName name = *(DqlName *) lfirst(cell);
		const MatchProperty *property = dql_match_declared_property(declaration, name);
		int32 typmod;

		CHECK_FOR_INTERRUPTS();
		if (property == NULL)
			continue;
		dql_match_check_member(constraint, name, dql_match_sql_type(&property->type, &typmod));
		if (constraint->kind == MATCH_KEY && property->type.optional)
			refuse(name.pos, "key property \"%s\" cannot be optional", name.text);
	}
}

/* NULL if it has no @key. */
const MatchConstraint *
dql_match_declared_key(const MatchDeclaration *declaration)
{
	const MatchConstraint *key = NULL;
	ListCell *cell;

	foreach(cell, declaration->constraints)
	{
		const MatchConstraint *constraint = lfirst(cell);

		if (constraint->kind != MATCH_KEY)
			continue;
		if (key != NULL)
			dql_error(constraint->pos, "validation/constraint",
					  errmsg("\"%s\" has more than one @key", declaration->name.text),
					  errhint("Write a composite key as @key(a, b)."));
		key = constraint;
	}
	return key;
}

void
dql_match_check_declaration(const MatchDeclaration *declaration)
{
	ListCell *cell;

	if (declaration->repeated)
		dql_error(declaration->name.pos, "validation/duplicate",
				  errmsg("type \"%s\" is declared twice", declaration->name.text));
	if (declaration->max_edges != MATCH_UNBOUNDED &&
		declaration->min_edges > declaration->max_edges)
		refuse(declaration->card, "the lower bound of @card is above its upper bound");

	check_notes(declaration->notes, declaration->kind == MATCH_EDGE ? ON_EDGE : ON_NODE);
	check_properties(declaration);
	foreach(cell, declaration->constraints)
		check_constraint(declaration, lfirst(cell));
	dql_match_declared_key(declaration);
}
