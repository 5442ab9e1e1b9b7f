/*
 * nested.c
 *	  Parsing records, tree groups, paths and the patterns that take JSON apart.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/lists.h"

/*
 * Reads a segment at offset, and leaves the lexer after it.  It goes by the
 * characters, because the lexer would take the 0.1 of .0.1 for a fraction.
 */
static const char *
parse_segment(PlParser *p, int offset)
{
	const DqlSource *source = p->lexer.source;
	int digits = (int) strspn(source->text + offset, "0123456789");

	dql_seek(&p->lexer, offset + digits);
	if (digits > 0)
		return dql_source_slice(source, offset, offset + digits);
	if (dql_touches(&p->lexer) &&
		(pl_at_kind(p, DQL_TOKEN_NAME) || pl_at_kind(p, DQL_TOKEN_STRING)))
		return pl_advance(p).value;
	return NULL;
}

static List *
parse_more_segments(PlParser *p, List *segments)
{
	while (dql_at_touching(&p->lexer, "."))
	{
		const char *segment = parse_segment(p, p->lexer.token.end);

		if (segment == NULL)
			dql_syntax_error(&p->lexer, "a key or a position directly after the dot", NULL);
		segments = lappend(segments, unconstify(char *, segment));
	}
	return segments;
}

DqlAst *
dql_pl_parse_path(PlParser *p)
{
	DqlAst *path = dql_pl_node(PL_PATH, pl_here(p), NULL);
	const char *first;

	if (!pl_at(p, "."))
		dql_syntax_error(&p->lexer, "a path", NULL);
	first = parse_segment(p, p->lexer.token.end);
	if (first != NULL)
		path->own = parse_more_segments(p, dql_list(first));
	return path;
}

/* The value itself, unless ":{" or ":[" follows it. */
DqlAst *
dql_pl_parse_extract(PlParser *p, DqlAst *column)
{
	DqlAst *path;

	if (!dql_touches(&p->lexer) ||
		!(dql_pl_accept_pair(&p->lexer, ":", "{") || dql_pl_accept_pair(&p->lexer, ":", "[")))
		return column;

	if (pl_accept(p, "{"))
	{
		path = dql_at_identifier(&p->lexer) ? dql_pl_as_value(p, dql_pl_parse_column(p))
											: dql_pl_parse_path(p);
		pl_expect(p, "}");
	}
	else
	{
		pl_expect(p, "[");
		path = dql_pl_node(PL_PATH, pl_here(p), NULL);
		if (!dql_at_number(&p->lexer))
			dql_syntax_error(&p->lexer, "a position, counted from 0", NULL);
		path->own = parse_more_segments(p, dql_list(parse_segment(p, p->lexer.token.start)));
		pl_expect(p, "]");
	}
	return dql_ast(PL_EXTRACT, column->pos, NULL, list_make2(column, path));
}

DqlAst *
dql_pl_parse_keyed(PlParser *p, DqlAst *column)
{
	DqlAst *keyed = dql_pl_node(PL_KEYED, column->pos, NULL);

	pl_expect(p, ":~>");
	dql_descend(&p->lexer);
	keyed->args = list_make2(column, dql_pl_parse_level(p));
	dql_ascend(&p->lexer);
	return keyed;
}

static PlItem *
parse_member(PlParser *p)
{
	PlItem *member = dql_pl_new_item(NULL);
	DqlPos pos = pl_here(p);

	if (!pl_at_kind(p, DQL_TOKEN_STRING))
	{
		member->expr = dql_pl_as_value(p, dql_pl_parse_pick(p));
		return member;
	}

	member->alias = (DqlName){pl_advance(p).value, pos};
	pl_expect(p, ":");
	pos = pl_here(p);
	dql_descend(&p->lexer);
	if (pl_accept(p, "~>"))
		member->expr = dql_pl_wrap(PL_LEVEL, dql_pl_parse_level(p), pos);
	else
		member->expr = dql_pl_parse_expr(p);
	dql_ascend(&p->lexer);
	return member;
}

/* A record, a tuple, or a column and the level that it keys. */
DqlAst *
dql_pl_parse_level(PlParser *p)
{
	DqlAst *level = dql_pl_node(PL_RECORD, pl_here(p), NULL);

	if (pl_accept(p, "["))
	{
		level->kind = PL_TUPLE;
		if (!pl_at(p, "]"))
			level->args = dql_pl_parse_list(p, dql_pl_parse_expr);
		pl_expect(p, "]");
		return level;
	}
	if (!pl_accept(p, "{"))
		return dql_pl_parse_keyed(p, dql_pl_as_value(p, dql_pl_parse_column(p)));

	if (!pl_at(p, "}"))
	{
		do
			level->own = lappend(level->own, parse_member(p));
		while (pl_accept(p, ","));
	}
	pl_expect(p, "}");
	return level;
}

static PlPattern *
new_pattern(PlPatternKind kind, DqlPos pos)
{
	PlPattern *pattern = palloc0(sizeof(PlPattern));

	pattern->kind = kind;
	pattern->name.pos = pos;
	return pattern;
}

static char *
join_segments(const List *segments)
{
	StringInfoData name;
	ListCell *lc;

	initStringInfo(&name);
	foreach(lc, segments)
		appendStringInfo(&name, "%s%s", foreach_current_index(lc) > 0 ? "_" : "",
						 (char *) lfirst(lc));
	return name.data;
}

static PlPattern *
parse_field(PlParser *p, bool by_last_segment)
{
	PlPattern *field = new_pattern(PL_PATTERN_FIELD, pl_here(p));
	DqlName alias;

	if (pl_at(p, "."))
		field->path = dql_pl_parse_path(p)->own;
	else
		field->path = dql_list(dql_pl_parse_name(p, "a key or a path").text);

	alias = dql_pl_parse_alias(p);
	field->aliased = alias.text != NULL;
	if (field->aliased)
		field->name = alias;
	else if (field->path == NIL || *(char *) llast(field->path) == '\0')
		dql_syntax_error(&p->lexer, "\"as\" and a name", NULL);
	else
		field->name.text = by_last_segment ? llast(field->path) : join_segments(field->path);
	return field;
}

PlPattern *
dql_pl_parse_fields(PlParser *p, bool by_last_segment)
{
	PlPattern *pattern = new_pattern(PL_PATTERN_PARTS, pl_here(p));

	do
		pattern->parts = lappend(pattern->parts, parse_field(p, by_last_segment));
	while (pl_accept(p, ","));
	return pattern;
}

static bool
keyed_pattern_starts(const DqlLexer *lexer)
{
	return dql_at_identifier(lexer) && dql_peek_is(lexer, 1, ":~>");
}

static PlPattern *
parse_part(PlParser *p)
{
	PlPattern *part = new_pattern(PL_PATTERN_FIELD, pl_here(p));
	DqlLexer scout;
	List *path;

	if (pl_accept(p, "_"))
		return part;
	if (!pl_at_kind(p, DQL_TOKEN_STRING))
		return parse_field(p, false);

	path = dql_list(pl_advance(p).value);
	pl_expect(p, ":");
	scout = p->lexer;
	dql_accept(&scout, "~>");
	if (dql_at_identifier(&scout) && !keyed_pattern_starts(&scout))
	{
		p->lexer = scout;
		part->name = dql_pl_parse_name(p, "a name");
	}
	else
		part = dql_pl_parse_pattern(p);
	part->path = path;
	return part;
}

static PlPattern *
each_element(PlPattern *part)
{
	PlPattern *each;

	/* Keys are walked with or without "~>", and only once. */
	if (part->kind != PL_PATTERN_PARTS)
		return part;
	each = new_pattern(PL_PATTERN_EACH, part->name.pos);
	each->parts = list_make1(part);
	return each;
}

PlPattern *
dql_pl_parse_pattern(PlParser *p)
{
	bool each = pl_accept(p, "~>");
	PlPattern *pattern = new_pattern(PL_PATTERN_PARTS, pl_here(p));

	dql_descend(&p->lexer);
	if (keyed_pattern_starts(&p->lexer))
	{
		pattern->kind = PL_PATTERN_KEYS;
		pattern->name = dql_pl_parse_name(p, "a name");
		pl_expect(p, ":~>");
		if (!pl_accept(p, "_"))
			pattern->parts = list_make1(each_element(dql_pl_parse_pattern(p)));
	}
	else if (pl_accept(p, "["))
	{
		pattern = dql_pl_parse_fields(p, false);
		pl_expect(p, "]");
	}
	else if (pl_accept(p, "{"))
	{
		do
			pattern->parts = lappend(pattern->parts, parse_part(p));
		while (pl_accept(p, ","));
		pl_expect(p, "}");
	}
	else
		dql_syntax_error(&p->lexer, "a pattern", NULL);
	dql_ascend(&p->lexer);
	return each ? each_element(pattern) : pattern;
}
