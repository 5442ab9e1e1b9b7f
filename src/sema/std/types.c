/*
 * types.c
 *	  The scalar types of the standard library, by name.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/sema/std.h"

/* bigint is the extension's own domain.  A type is printed under its first name. */
static const struct
{
	const char *name;
	Oid type;
} scalars[] = {
	{"str", TEXTOID},
	{"bool", BOOLOID},
	{"uuid", UUIDOID},
	{"bytes", BYTEAOID},
	{"json", JSONBOID},
	{"int16", INT2OID},
	{"int32", INT4OID},
	{"int64", INT8OID},
	{"float32", FLOAT4OID},
	{"float64", FLOAT8OID},
	{"decimal", NUMERICOID},
	{"datetime", TIMESTAMPTZOID},
	{"cal::local_datetime", TIMESTAMPOID},
	{"cal::local_date", DATEOID},
	{"cal::local_time", TIMEOID},
	{"duration", INTERVALOID},
	{"cal::relative_duration", INTERVALOID},
	{"cal::date_duration", INTERVALOID},
	{"bigint", InvalidOid},
};

static const struct
{
	Oid element;
	Oid range;
	Oid multirange;
} ranges[] = {
	{INT4OID, INT4RANGEOID, INT4MULTIRANGEOID},	 {INT8OID, INT8RANGEOID, INT8MULTIRANGEOID},
	{NUMERICOID, NUMRANGEOID, NUMMULTIRANGEOID}, {TIMESTAMPTZOID, TSTZRANGEOID, TSTZMULTIRANGEOID},
	{TIMESTAMPOID, TSRANGEOID, TSMULTIRANGEOID}, {DATEOID, DATERANGEOID, DATEMULTIRANGEOID},
};

static Oid
scalar_type(size_t row)
{
	return OidIsValid(scalars[row].type) ? scalars[row].type : dql_extension_type("dql", "bigint");
}

Oid
dql_std_type(const char *name)
{
	for (size_t i = 0; i < lengthof(scalars); i++)
	{
		Assert(scalars[i].name != NULL);
		if (strcmp(scalars[i].name, name) == 0)
			return scalar_type(i);
	}
	return InvalidOid;
}

Oid
dql_std_range_type(Oid element, bool multirange)
{
	for (size_t i = 0; i < lengthof(ranges); i++)
	{
		if (ranges[i].element == element)
			return multirange ? ranges[i].multirange : ranges[i].range;
	}
	return InvalidOid;
}

const char *
dql_std_type_name(Oid type)
{
	if (type == VARCHAROID)
		type = TEXTOID;
	for (size_t i = 0; i < lengthof(scalars); i++)
	{
		if (scalar_type(i) == type)
			return scalars[i].name;
	}
	for (size_t i = 0; i < lengthof(ranges); i++)
	{
		if (ranges[i].range == type || ranges[i].multirange == type)
			return psprintf("%s<%s>", ranges[i].range == type ? "range" : "multirange",
							dql_std_type_name(ranges[i].element));
	}
	return NULL;
}

List *
dql_std_type_names(void)
{
	List *names = NIL;

	for (size_t i = 0; i < lengthof(scalars); i++)
		names = lappend(names, pstrdup(scalars[i].name));
	return names;
}

bool
dql_std_is_tuple(Oid type)
{
	return type == RECORDOID || get_rel_relkind(get_typ_typrelid(type)) == RELKIND_COMPOSITE_TYPE;
}

static const char *
tuple_label(Oid type)
{
	List *fields = type == RECORDOID ? NIL : dql_type_fields(type);
	List *labels = NIL;
	ListCell *lc;

	foreach(lc, fields)
		labels = lappend(labels, pstrdup(dql_std_type_label(((DqlProperty *) lfirst(lc))->type)));
	return fields != NIL ? psprintf("tuple<%s>", dql_name_list(labels)) : "a tuple";
}

const char *
dql_std_type_label(Oid type)
{
	const char *name;

	if (type == UNKNOWNOID || !OidIsValid(type))
		return "an empty value of no type";
	if (type_is_array(type))
		return psprintf("array<%s>", dql_std_type_label(get_element_type(type)));
	if (dql_std_is_tuple(type))
		return tuple_label(type);
	name = dql_std_type_name(type);
	if (name != NULL)
		return name;

	/* SQL's json is not the library's, and a user's type may have a standard name. */
	name = format_type_be(type);
	return OidIsValid(dql_std_type(name)) ? format_type_be_qualified(type) : name;
}
