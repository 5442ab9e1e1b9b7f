/*
 * gates.c
 *	  Reading and applying danger and option annotations.
 */
#include "postgres.h"

#include "dql/syntax/gates.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/names.h"

#define OPENER "(~~"

static const struct
{
	const char *kind;
	const char *uri;
} gates_known[DQL_GATE_COUNT] = {
	[DQL_GATE_NULLJOIN] = {"danger", "dql/cardinality/nulljoin"},
	[DQL_GATE_CARTESIAN] = {"danger", "dql/cardinality/cartesian"},
	[DQL_GATE_UNBOUNDED] = {"danger", "dql/termination/unbounded"},
	[DQL_GATE_INLINE_VIEW] = {"option", "generation/rule/inlining/view"},
	[DQL_GATE_INLINE_FACT] = {"option", "generation/rule/inlining/fact"},
};

static const DqlDialect toggle_dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_DASH_COMMENT | DQL_LEX_PAREN_COMMENT |
				DQL_LEX_KEYWORDS_IGNORE_CASE,
	.symbols = (const char *const[]){"~~)", NULL},
};

const char *
dql_gate_uri(DqlGate gate)
{
	return gates_known[gate].uri;
}

const char *
dql_gate_kind(DqlGate gate)
{
	return gates_known[gate].kind;
}

static const char *
toggle_kind(const DqlSource *source, int offset)
{
	static const char *const kinds[] = {"danger", "option"};
	const char *text = source->text + offset;

	if (strncmp(text, OPENER, strlen(OPENER)) != 0)
		return NULL;
	text += strlen(OPENER);
	for (size_t i = 0; i < lengthof(kinds); i++)
	{
		size_t length = strlen(kinds[i]);

		if (pg_strncasecmp(text, kinds[i], length) == 0 && strncmp(text + length, "://", 3) == 0)
			return kinds[i];
	}
	return NULL;
}

bool
dql_toggle_starts(const DqlSource *source, int offset)
{
	return toggle_kind(source, offset) != NULL;
}

int
dql_scan_uri(const DqlSource *source, int offset)
{
	static const char segment[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
	int end = offset + (int) strspn(source->text + offset, segment);

	while (end > offset && source->text[end] == '/' && strspn(source->text + end + 1, segment) > 0)
		end += 1 + (int) strspn(source->text + end + 1, segment);
	return end;
}

DqlToggle *
dql_parse_toggle(const DqlSource *source, int *offset)
{
	DqlToggle *toggle = palloc(sizeof(DqlToggle));
	DqlLexer lexer;
	int start;
	int end;
	bool level;

	toggle->kind = toggle_kind(source, *offset);
	start = *offset + (int) (strlen(OPENER) + strlen(toggle->kind) + strlen("://"));
	end = dql_scan_uri(source, start);
	toggle->uri = (DqlName){dql_source_slice(source, start, end), {source, start}};

	lexer = dql_lexer(source, &toggle_dialect, end);
	if (end == start)
		dql_syntax_error(&lexer, "a URI", NULL);

	level = lexer.token.kind == DQL_TOKEN_INTEGER && lexer.token.value[0] != '0' &&
			lexer.token.value[1] == '\0';
	toggle->open = level || dql_at(&lexer, "on");
	if (!toggle->open && !dql_at(&lexer, "off"))
		dql_syntax_error(&lexer, "ON, OFF or a level from 1 to 9", NULL);
	dql_advance(&lexer);
	dql_expect(&lexer, "~~)");

	*offset = lexer.previous_end;
	return toggle;
}

static DqlGate
find_gate(const DqlToggle *toggle)
{
	List *uris = NIL;

	for (int gate = 0; gate < DQL_GATE_COUNT; gate++)
	{
		if (strcmp(toggle->kind, gates_known[gate].kind) != 0)
			continue;
		if (strcmp(toggle->uri.text, gates_known[gate].uri) == 0)
			return (DqlGate) gate;
		uris = lappend(uris, unconstify(char *, gates_known[gate].uri));
	}
	dql_error(toggle->uri.pos, "resolution/gate_not_found",
			  errmsg("unrecognized %s \"%s\"", toggle->kind, toggle->uri.text),
			  errhint("The view dql.gates lists them all."),
			  dql_errhint_nearest(toggle->uri.text, uris));
}

DqlGates
dql_apply_toggles(DqlGates gates, const List *toggles)
{
	ListCell *lc;

	foreach(lc, toggles)
	{
		const DqlToggle *toggle = lfirst(lc);

		gates.open[find_gate(toggle)] = toggle->open;
	}
	return gates;
}

int
dql_errhint_gate(DqlGate gate)
{
	return errhint("If this is intended, add (~~%s://%s ON~~) to the statement.",
				   gates_known[gate].kind, gates_known[gate].uri);
}
