/*
 * library.c
 *	  The module std: its constraints, annotations and scalar types.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"

#include "dql/lang/sdl/bind/schema.h"

static const char library[] =
	"abstract annotation title;\n"
	"abstract annotation description;\n"
	"abstract annotation deprecated;\n"
	"abstract constraint constraint;\n"
	"abstract constraint expression { using (__subject__); }\n"
	"abstract constraint exclusive { errmessage := '{__subject__} must be unique.'; }\n"
	"abstract constraint one_of(variadic vals: anytype) {\n"
	"    using (contains(vals, __subject__));\n"
	"    errmessage := '{__subject__} has to be among {vals}.';\n"
	"}\n"
	"abstract constraint min_value(min: anytype) {\n"
	"    using (__subject__ >= min);\n"
	"    errmessage := 'Minimum allowed value for {__subject__} is {min}.';\n"
	"}\n"
	"abstract constraint max_value(max: anytype) {\n"
	"    using (__subject__ <= max);\n"
	"    errmessage := '{__subject__} cannot be above {max}.';\n"
	"}\n"
	"abstract constraint min_ex_value(min: anytype) {\n"
	"    using (__subject__ > min);\n"
	"    errmessage := '{__subject__} has to be above {min}.';\n"
	"}\n"
	"abstract constraint max_ex_value(max: anytype) {\n"
	"    using (__subject__ < max);\n"
	"    errmessage := '{__subject__} has to be below {max}.';\n"
	"}\n"
	"abstract constraint len_value on (len(<str>__subject__));\n"
	"abstract constraint min_len_value(min: int64) extending min_value, len_value {\n"
	"    errmessage := '{__subject__} needs a length of at least {min}.';\n"
	"}\n"
	"abstract constraint max_len_value(max: int64) extending max_value, len_value {\n"
	"    errmessage := '{__subject__} needs a length of at most {max}.';\n"
	"}\n"
	"abstract constraint regexp(pattern: str) {\n"
	"    using (re_test(pattern, __subject__));\n"
	"    errmessage := '{__subject__} does not match {pattern}.';\n"
	"}\n";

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

List *
dql_sdl_library(void)
{
	return dql_sdl_parse_text(library, (SdlHome){.module = SDL_MODULE_STD});
}

/* What a name would be called in std, such as "len" or "math::abs"; NULL if it is elsewhere. */
const char *
dql_sdl_std_name(SdlName name)
{
	const char *module = name.module;

	if (module == NULL || strcmp(module, SDL_MODULE_STD) == 0)
		return name.text;
	if (strncmp(module, SDL_MODULE_STD "__", strlen(SDL_MODULE_STD "__")) == 0)
		module += strlen(SDL_MODULE_STD "__");
	if (strcmp(module, "cal") == 0 || strcmp(module, "math") == 0)
		return psprintf("%s::%s", module, name.text);
	return NULL;
}

static Oid
scalar_type(size_t row)
{
	return OidIsValid(scalars[row].type) ? scalars[row].type : dql_extension_type("dql", "bigint");
}

/* InvalidOid unless it is exactly the name of a standard scalar type. */
Oid
dql_sdl_std_type(SdlName name)
{
	const char *wanted = dql_sdl_std_name(name);

	for (size_t i = 0; wanted != NULL && i < lengthof(scalars); i++)
	{
		if (strcmp(scalars[i].name, wanted) == 0)
			return scalar_type(i);
	}
	return InvalidOid;
}

Oid
dql_sdl_range_type(Oid element, bool multirange)
{
	for (size_t i = 0; i < lengthof(ranges); i++)
	{
		if (ranges[i].element == element)
			return multirange ? ranges[i].multirange : ranges[i].range;
	}
	return InvalidOid;
}

/* NULL unless it is a standard scalar type or a range of one. */
const char *
dql_sdl_std_type_name(Oid type)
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
							dql_sdl_std_type_name(ranges[i].element));
	}
	return NULL;
}

List *
dql_sdl_std_type_names(void)
{
	List *names = NIL;

	for (size_t i = 0; i < lengthof(scalars); i++)
		names = lappend(names, pstrdup(scalars[i].name));
	return names;
}
