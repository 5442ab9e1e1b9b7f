/*
 * schema.c
 *	  Reading declarations: their notes, their interfaces, and those that are stored.
 */
#include "postgres.h"

#include "common/string.h"

#include "dql/lang/match/bind/schema.h"
#include "dql/lang/match/holders.h"
#include "dql/syntax/names.h"
#include "dql/syntax/lists.h"

/* NULL if there is none. */
const MatchNote *
dql_match_note(const List *notes, const char *name)
{
	ListCell *cell;

	foreach(cell, notes)
	{
		const MatchNote *note = lfirst(cell);

		if (strcmp(note->name.text, name) == 0)
			return note;
	}
	return NULL;
}

/* The argument of a note that takes a name or a string. */
DqlName
dql_match_note_name(const MatchNote *note)
{
	const DqlAst *value = note->value;

	if (value == NULL || (value->kind != DQL_AST_STRING && value->kind != DQL_AST_NAME))
		dql_error(note->name.pos, "validation/constraint",
				  errmsg("@%s takes a string or a name", note->name.text));
	return (DqlName){value->text, value->pos};
}

/* NULL if there is no such note. */
const char *
dql_match_note_text(const List *notes, const char *name)
{
	const MatchNote *note = dql_match_note(notes, name);

	return note != NULL ? dql_match_note_name(note).text : NULL;
}

const char *
dql_match_comment(const char *description, const char *instruction)
{
	if (instruction == NULL)
		return description;
	if (description == NULL)
		return psprintf("Instruction: %s", instruction);
	return psprintf("%s\n\nInstruction: %s", description, instruction);
}

/* By the name rule; NULL if the declaration does not mention it. */
MatchProperty *
dql_match_declared_property(const MatchDeclaration *declaration, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *cell;

	foreach(cell, declaration->properties)
		dql_lookup_offer(&lookup, ((MatchProperty *) lfirst(cell))->name.text, lfirst(cell));
	return dql_lookup_finish(&lookup, "property");
}

/* NULL if there is no holder, or if it was written by hand and holds something else. */
static MatchDeclaration *
held_declaration(const DqlHolder *holder, MatchDeclarationKind kind)
{
	MatchDeclaration *declaration;
	DqlLexer lexer;

	if (holder == NULL)
		return NULL;
	lexer = dql_match_lexer(dql_source(holder->source, (int) strlen(holder->source)), 0);
	if (!dql_match_at_declaration(&lexer))
		return NULL;
	declaration = dql_match_parse_declaration(&lexer);
	return declaration->kind == kind ? declaration : NULL;
}

static bool
same_type(const MatchType *a, const MatchType *b)
{
	ListCell *cell;

	foreach(cell, a->labels)
	{
		if (!dql_has_string(b->labels, lfirst(cell)))
			return false;
	}
	return a->scalar == b->scalar && a->list == b->list && a->optional == b->optional &&
		   a->width == b->width && a->distance == b->distance &&
		   list_length(a->labels) == list_length(b->labels);
}

static bool
same_names(const MatchConstraint *a, const MatchConstraint *b)
{
	ListCell *left;
	ListCell *right;

	forboth(left, a->names, right, b->names)
	{
		if (strcmp(((DqlName *) lfirst(left))->text, ((DqlName *) lfirst(right))->text) != 0)
			return false;
	}
	return list_length(a->names) == list_length(b->names);
}

static bool
has_key(const MatchDeclaration *node, const MatchConstraint *key)
{
	ListCell *cell;

	foreach(cell, node->constraints)
	{
		const MatchConstraint *own = lfirst(cell);

		if (own->kind == MATCH_KEY && same_names(own, key))
			return true;
	}
	return false;
}

static void
inherit(MatchDeclaration *node, const MatchDeclaration *interface, bool strict)
{
	ListCell *cell;

	foreach(cell, interface->properties)
	{
		MatchProperty *lent = lfirst(cell);
		const MatchProperty *own = dql_match_declared_property(node, lent->name);

		if (own == NULL)
			node->properties =
				dql_append_bounded(node->properties, lent, "properties", node->name.pos);
		else if (strict && !same_type(&own->type, &lent->type))
			dql_error(own->type.pos, "validation/constraint",
					  errmsg("property \"%s\" of \"%s\" has another type in interface \"%s\"",
							 own->name.text, node->name.text, interface->name.text));
	}
	foreach(cell, interface->constraints)
	{
		MatchConstraint *lent = lfirst(cell);

		if ((lent->noted == NULL || list_member_ptr(node->properties, lent->noted)) &&
			!(lent->kind == MATCH_KEY && has_key(node, lent)))
			node->constraints =
				dql_append_bounded(node->constraints, lent, "constraints", node->name.pos);
	}
}

/*
 * A copy with what the node's interfaces add to it.  Without strict, as for a node
 * declared earlier, an interface may have been dropped or changed since.
 */
MatchDeclaration *
dql_match_with_interfaces(const MatchDeclaration *node, Oid schema, bool strict)
{
	MatchDeclaration *whole = palloc(sizeof(MatchDeclaration));
	ListCell *cell;

	*whole = *node;
	whole->properties = list_copy(node->properties);
	whole->constraints = list_copy(node->constraints);
	foreach(cell, node->interfaces)
	{
		DqlName name = *(DqlName *) lfirst(cell);
		const DqlHolder *holder = dql_holder_find(schema, DQL_HOLDER_INTERFACE, name);
		const MatchDeclaration *interface;

		if (holder == NULL && OidIsValid(schema))
			holder = dql_holder_find(InvalidOid, DQL_HOLDER_INTERFACE, name);
		interface = held_declaration(holder, MATCH_INTERFACE);
		if (interface != NULL)
			inherit(whole, interface, strict);
		else if (strict)
			dql_error(name.pos, "resolution/table_not_found",
					  errmsg("interface \"%s\" does not exist", name.text));
	}
	return whole;
}

/* One that SQL has since dropped a column of no longer counts. */
static List *
add_embed(List *embeds, const DqlTable *table, DqlName vector, DqlName source)
{
	MatchEmbed *embed = palloc(sizeof(MatchEmbed));

	*embed = (MatchEmbed){dql_property_find(table, vector), dql_property_find(table, source)};
	return embed->vector != NULL && embed->source != NULL ? lappend(embeds, embed) : embeds;
}

/* Version 0.1.0 left the settings in the text, which is read only if the manifest has none. */
static MatchDeclaration *
old_declaration(const DqlHolder *holder, MatchDeclarationKind kind)
{
	if (holder == NULL || dql_find_part(holder->parts, DQL_PART_MANIFEST, "", NULL, NULL) != NULL ||
		dql_find_part(holder->parts, DQL_PART_SETTING, "", NULL, NULL) != NULL)
		return NULL;
	return held_declaration(holder, kind);
}

static List *
embeds_of(const DqlTable *table, const DqlHolder *holder)
{
	const MatchDeclaration *old = old_declaration(holder, MATCH_NODE);
	List *embeds = NIL;
	ListCell *cell;

	foreach(cell, holder->parts)
	{
		const DqlPart *part = lfirst(cell);

		if (part->kind == DQL_PART_SETTING && strcmp(part->key, MATCH_SETTING_EMBED) == 0)
			embeds = add_embed(embeds, table, (DqlName){part->name}, (DqlName){part->message});
	}
	if (old == NULL)
		return embeds;
	foreach(cell, dql_match_with_interfaces(old, table->schema_oid, false)->properties)
	{
		const MatchProperty *property = lfirst(cell);
		const MatchNote *note = dql_match_note(property->notes, "embed");

		if (note != NULL)
			embeds = add_embed(embeds, table, property->name, dql_match_note_name(note));
	}
	return embeds;
}

static void
read_card(MatchTable *table, const DqlHolder *holder)
{
	const DqlPart *card =
		dql_find_part(holder->parts, DQL_PART_SETTING, "", "", MATCH_SETTING_CARD);
	const MatchDeclaration *old = old_declaration(holder, MATCH_EDGE);
	char *rest;

	if (old != NULL)
	{
		table->min_edges = old->min_edges;
		table->max_edges = old->max_edges;
	}
	else if (card != NULL)
	{
		table->min_edges = strtoint(card->message, &rest, 10);
		table->max_edges = strtoint(rest + strspn(rest, "."), NULL, 10);
	}

	/* A unique index sees to that. */
	if (table->max_edges == 1)
		table->max_edges = MATCH_UNBOUNDED;
}

MatchTable *
dql_match_table(DqlTable *table)
{
	MatchTable *result = palloc0(sizeof(MatchTable));
	const DqlHolder *edge_holder = dql_holder_of(table->row_type, DQL_HOLDER_EDGE);
	const DqlHolder *node = dql_holder_of(table->row_type, DQL_HOLDER_NODE);
	DqlRole *role = dql_role_through(table);

	result->table = table;
	result->role = role != NULL && role->rank == 1 ? role : NULL;
	result->declared_edge = edge_holder != NULL;
	result->max_edges = MATCH_UNBOUNDED;
	if (node != NULL)
		result->embeds = embeds_of(table, node);
	if (edge_holder != NULL && result->role != NULL)
		read_card(result, edge_holder);
	return result;
}

DqlTable *
dql_match_written_table(DqlName name)
{
	DqlTable *table = dql_table_find(InvalidOid, name);
	const DqlRole *role;

	if (table != NULL)
		return table;
	role = dql_role_anywhere(name);
	if (role == NULL || !role->declared)
		return dql_table_get(InvalidOid, name, "T10");

	/* Search again, so that two roles of this name are an error. */
	return dql_role_find(&(DqlRoleSearch){.name = name})->through;
}

/* Cosine, unless the declaration of the Vector says otherwise. */
MatchDistance
dql_match_distance(const DqlTable *table, const DqlProperty *property)
{
	const DqlHolder *node = dql_holder_of(table->row_type, DQL_HOLDER_NODE);
	const DqlPart *setting = node ? dql_find_part(node->parts, DQL_PART_SETTING, "", property->name,
												  MATCH_SETTING_DISTANCE)
								  : NULL;

	if (setting == NULL)
		return MATCH_COSINE;
	return strcmp(setting->message, MATCH_BY_L2) == 0 ? MATCH_L2 : MATCH_DOT;
}

const char *
dql_match_distance_opclass(MatchDistance distance)
{
	static const char *const opclasses[] = {[MATCH_COSINE] = "vector_cosine_ops",
											[MATCH_L2] = "vector_l2_ops",
											[MATCH_DOT] = "vector_ip_ops"};

	return opclasses[distance];
}
