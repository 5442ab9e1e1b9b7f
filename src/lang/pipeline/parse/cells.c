/*
 * cells.c
 *	  Parsing the header and the rows of an anonymous table or a fact.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* In _(tags @> x) the "@" starts one of PostgreSQL's operators. */
static bool
at_header_end(const DqlLexer *lexer)
{
	if (dql_at(lexer, "@"))
		return strspn(lexer->source->text + lexer->token.end, ">@?") == 0;
	return lexer->token.kind == PL_TOKEN_RULE;
}

static bool
header_starts(DqlLexer lexer)
{
	int kind = lexer.token.kind;

	while (kind == DQL_TOKEN_NAME || kind == PL_TOKEN_ORDINAL || dql_at(&lexer, ".") ||
		   dql_at(&lexer, ","))
	{
		dql_advance(&lexer);
		kind = lexer.token.kind;

		/* After a comma, "@" is a mapper's value. */
		if (dql_at_touching(&lexer, "?") ||
			(at_header_end(&lexer) && lexer.source->text[lexer.previous_end - 1] != ','))
			return true;
	}
	return false;
}

/* A sparse column, b?, is marked by its "negated". */
static DqlAst *
parse_header_column(PlParser *p)
{
	DqlAst *column = dql_pl_parse_column(p);

	column->negated = column->text != NULL && pl_accept(p, "?");
	return column;
}

static List *
parse_header(PlParser *p)
{
	List *header = dql_pl_parse_list(p, parse_header_column);

	if (!at_header_end(&p->lexer))
		dql_syntax_error(&p->lexer, "\"@\" or \"---\"", NULL);
	pl_advance(p);
	return header;
}

static ListCell *
sparse_cell(const List *header, const List *row, const DqlAst *name)
{
	DqlLookup lookup = dql_lookup_start(dql_ast_name(name));
	ListCell *column;
	ListCell *cell;

	forboth(column, header, cell, row)
	{
		if (((DqlAst *) lfirst(column))->negated)
			dql_lookup_offer(&lookup, ((DqlAst *) lfirst(column))->text, cell);
	}
	cell = dql_lookup_finish(&lookup, "column");
	if (cell == NULL)
		dql_error(name->pos, "resolution/column_not_found",
				  errmsg("\"%s\" is not a sparse column of this table", name->text),
				  errhint("A sparse column has a \"?\" after its name in the header."),
				  dql_errhint_nearest(name->text, lookup.offered));
	if (lfirst(cell) != NULL)
		dql_error(name->pos, "validation/duplicate",
				  errmsg("column \"%s\" is filled more than once", name->text));
	return cell;
}

static DqlAst *
parse_fill_name(PlParser *p)
{
	return dql_pl_new_column(dql_pl_parse_name(p, "a sparse column"));
}

/* From the parenthesis of _(a, b @ 1, 2), which fills those columns of the row. */
static void
parse_fill(PlParser *p, const List *header, List *row)
{
	DqlPos pos = pl_here(p);
	List *names;
	List *values;
	ListCell *name;
	ListCell *value;

	pl_expect(p, "(");
	names = dql_pl_parse_list(p, parse_fill_name);
	pl_expect(p, "@");
	values = dql_pl_parse_list(p, dql_pl_parse_expr);
	pl_expect(p, ")");
	if (list_length(names) != list_length(values))
		dql_error(pos, "validation/arity",
				  errmsg("a fill must have one value for each of its names"));
	forboth(name, names, value, values)
		lfirst(sparse_cell(header, row, lfirst(name))) = lfirst(value);
}

/* A value for each column that is not sparse, and any fills; the cells left over are null. */
static List *
parse_sparse_row(PlParser *p, const List *header)
{
	DqlPos pos = pl_here(p);
	List *dense = NIL;
	List *row = NIL;
	int wanted = 0;
	ListCell *column;
	ListCell *cell;

	while (list_length(row) < list_length(header))
		row = lappend(row, NULL);
	do
	{
		if (dql_pl_accept_pair(&p->lexer, "_", "("))
			parse_fill(p, header, row);
		else
			dense = lappend(dense, dql_pl_parse_expr(p));
	} while (pl_accept(p, ","));

	forboth(column, header, cell, row)
	{
		if (!((DqlAst *) lfirst(column))->negated && wanted++ < list_length(dense))
			lfirst(cell) = list_nth(dense, wanted - 1);
		else if (lfirst(cell) == NULL)
			lfirst(cell) = dql_pl_node(DQL_AST_NULL, pos, NULL);
	}
	if (wanted != list_length(dense))
		dql_error(pos, "validation/arity",
				  errmsg_plural("row has %d value, not %d", "row has %d values, not %d",
								list_length(dense), list_length(dense), wanted),
				  errhint("A sparse column is filled by name, as in _(column @ value)."));
	return row;
}

static bool
is_sparse(const List *header)
{
	ListCell *lc;

	foreach(lc, header)
	{
		if (((DqlAst *) lfirst(lc))->negated)
			return true;
	}
	return false;
}

void
dql_pl_parse_cells(PlParser *p, PlSource *source)
{
	pl_expect(p, "(");
	if (header_starts(p->lexer))
		source->header = parse_header(p);
	if (!is_sparse(source->header))
		source->rows = dql_pl_parse_rows(p);
	else
	{
		dql_check_count(list_length(source->header), "columns", source->pos);
		do
		{
			source->rows = lappend(source->rows, parse_sparse_row(p, source->header));
			dql_check_tree_size((int64) list_length(source->rows) * list_length(source->header),
								pl_here(p));
		} while (pl_accept(p, ";"));
	}
	pl_expect(p, ")");
}
