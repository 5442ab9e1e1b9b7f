/*
 * source.c
 *	  The relations that have no input: tables, VALUES, functions and WITH queries.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"

#include "dql/ir/node.h"
#include "dql/ir/passes.h"
#include "dql/model/watch.h"
#include "dql/syntax/diagnostic.h"

DqlRel *
dql_unit(void)
{
	return dql_make_rel((DqlRel){.kind = DQL_REL_UNIT});
}

/* A text's own rule is a WITH query, whose columns answer to the table's properties. */
static DqlRel *
scan_local(const DqlTable *table, const char *alias, DqlPos pos)
{
	DqlRel *scan = dql_cte_scan(table->rows, alias, pos);
	ListCell *column;
	ListCell *property;

	scan->table = table;
	forboth(column, scan->columns, property, table->properties)
		lfirst(column) =
			dql_stored_column(lfirst(property), ((DqlColumn *) lfirst(column))->not_null);
	return scan;
}

DqlRel *
dql_scan(const DqlTable *table, const char *alias, DqlPos pos)
{
	List *columns = NIL;
	ListCell *lc;

	if (table->rows != NULL)
		return scan_local(table, alias, pos);
	dql_watch_relation(table->oid);
	foreach(lc, table->properties)
	{
		const DqlProperty *property = lfirst(lc);

		/* A child table may drop a NOT NULL that it inherited. */
		columns =
			lappend(columns, dql_stored_column(property, property->not_null && !table->inherited));
	}
	return dql_make_rel((DqlRel){.kind = DQL_REL_SCAN,
								 .pos = pos,
								 .columns = columns,
								 .alias = alias ? alias : table->name,
								 .table = table});
}

DqlColumn *
dql_scan_column(const DqlRel *scan, const DqlProperty *property)
{
	ListCell *lc;

	foreach(lc, scan->columns)
	{
		DqlColumn *column = lfirst(lc);

		if (column->property != NULL && column->property->number == property->number)
			return column;
	}
	elog(ERROR, "scan has no column \"%s\"", property->name);
}

DqlColumn *
dql_scan_system_column(DqlRel *scan, AttrNumber number)
{
	const FormData_pg_attribute *attribute = SystemAttributeDefinition(number);
	DqlProperty *property = palloc(sizeof(DqlProperty));

	*property = (DqlProperty){.name = NameStr(attribute->attname),
							  .number = number,
							  .type = attribute->atttypid,
							  .typmod = -1,
							  .not_null = true};
	scan->columns = lappend(scan->columns, dql_stored_column(property, true));
	return llast(scan->columns);
}

/* Types one column of some rows, whose cells are replaced. */
static DqlColumn *
values_column(const char *name, const List *rows, int position, DqlPos pos)
{
	List *cells = NIL;
	bool not_null = true;
	ListCell *lc;
	Oid type;

	foreach(lc, rows)
		cells = lappend(cells, list_nth(lfirst(lc), position));
	type = dql_common_type(cells, "VALUES", pos);

	foreach(lc, rows)
	{
		ListCell *cell = list_nth_cell(lfirst(lc), position);

		lfirst(cell) = dql_fit(lfirst(cell), type);
		not_null &= dql_never_null(lfirst(cell), NIL);
	}
	return dql_supplied_column(name, type, dql_common_typmod(cells, type), not_null);
}

DqlRel *
dql_values(const List *names, const List *rows, const char *alias, DqlPos pos)
{
	List *copies = NIL;
	List *columns = NIL;
	ListCell *lc;

	if (rows == NIL || names == NIL)
		dql_error(pos, "validation/arity", errmsg("a literal table needs a row and a column"));
	foreach(lc, rows)
	{
		const List *row = lfirst(lc);

		if (list_length(row) != list_length(names))
			dql_error(row ? ((DqlExpr *) linitial(row))->pos : pos, "validation/arity",
					  errmsg_plural("row %d has %d value, but the table has %d columns",
									"row %d has %d values, but the table has %d columns",
									list_length(row), foreach_current_index(lc) + 1,
									list_length(row), list_length(names)));
		copies = lappend(copies, list_copy(row));
	}
	foreach(lc, names)
		columns =
			lappend(columns, values_column(lfirst(lc), copies, foreach_current_index(lc), pos));
	return dql_make_rel((DqlRel){.kind = DQL_REL_VALUES,
								 .pos = pos,
								 .columns = columns,
								 .alias = alias ? alias : "literals",
								 .exprs = copies});
}

static List *
function_columns(const DqlExpr *call)
{
	FuncExpr *node = makeFuncExpr(call->call->function, call->type, dql_stand_ins(call->args),
								  InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	List *columns = NIL;
	const char *name;
	TupleDesc desc;

	switch (get_expr_result_type((Node *) node, NULL, &desc))
	{
		case TYPEFUNC_SCALAR:
			name = get_func_result_name(call->call->function);
			return list_make1(dql_typed_column(name ? name : call->call->name, call->type, -1));
		case TYPEFUNC_COMPOSITE:
		case TYPEFUNC_COMPOSITE_DOMAIN:
			break;
		default:
			dql_error(call->pos, "validation/type",
					  errmsg("the columns of function \"%s\" are not known", call->call->name));
	}

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);

		if (!attribute->attisdropped)
			columns = lappend(columns, dql_typed_column(pstrdup(NameStr(attribute->attname)),
														attribute->atttypid, attribute->atttypmod));
	}
	return columns;
}

DqlRel *
dql_function_scan(DqlExpr *call, List *record, bool ordinality, const char *alias)
{
	List *columns;

	/* A call of a type's name is a cast. */
	if (call->kind != DQL_EXPR_CALL)
		dql_error(call->pos, "validation/type", errmsg("a cast cannot be read as a table"));

	columns = record ? list_copy(record) : function_columns(call);
	if (ordinality)
		columns = lappend(columns, dql_supplied_column("ordinality", INT8OID, -1, true));
	return dql_make_rel((DqlRel){.kind = DQL_REL_FUNCTION,
								 .pos = call->pos,
								 .columns = columns,
								 .variant = ordinality,
								 .alias = alias ? alias : call->call->name,
								 .expr = call,
								 .record = record});
}

DqlCte *
dql_cte(const char *name, DqlRel *rel)
{
	DqlCte *cte = palloc(sizeof(DqlCte));

	*cte = (DqlCte){.name = name,
					.columns = rel->columns,
					.rel = rel,
					.outer = rel->outer,
					.depth = rel->depth + 1,
					.holds = rel->holds,
					.one_row = dql_at_most_one_row(rel),
					.literal = dql_is_literal_table(rel)};
	return cte;
}

DqlCte *
dql_view_cte(const DqlTable *view)
{
	DqlCte *cte = dql_cte(view->name, dql_scan(view, NULL, DQL_NOWHERE));

	cte->view = view;
	return cte;
}

DqlRel *
dql_cte_scan(DqlCte *cte, const char *alias, DqlPos pos)
{
	bool in_own_step = list_member_ptr(cte->outer, cte->self);
	bool plain = cte->steps == NIL && !in_own_step;
	List *columns = NIL;
	ListCell *lc;

	if (plain && cte->outer != NIL)
	{
		foreach(lc, cte->columns)
			columns = lappend(
				columns, dql_column(((DqlColumn *) lfirst(lc))->name, dql_ref(lfirst(lc), pos)));
		return dql_unordered(dql_project(cte->rel, columns));
	}

	for (int i = 0; i < list_length(cte->columns) - cte->hidden; i++)
	{
		DqlColumn *inner = list_nth(cte->columns, i);
		bool not_null = plain && dql_never_null(dql_ref(inner, pos), list_make1(cte->rel));

		columns = lappend(columns,
						  dql_supplied_column(inner->name, inner->type, inner->typmod, not_null));
	}
	return dql_make_rel((DqlRel){.kind = DQL_REL_WITH,
								 .pos = pos,
								 .columns = columns,
								 .alias = alias ? alias : cte->name,
								 .cte = cte});
}
