/*
 * library.c
 *	  The module std: its constraints, annotations and scalar types.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/schema.h"

static const char library[] =
	"abstract annotation title;\n"
	"abstract annotation description;\n"
	"abstract annotation deprecated;\n"
	"abstract constraint constraint;\n"
	"abstract constraint expression { using (__subject__); }\n"
	"abstract constraint exclusive { errmessage := '{__subject__} must be unique.'; }\n"
	"abstract constraint key;\n"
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

List *
dql_sdl_library(void)
{
	return dql_sdl_parse_text(library, (SdlHome){.module = SDL_MODULE_STD});
}

/* What a name would be called in std, such as "len" or "math::abs"; NULL if it is elsewhere. */
const char *
dql_sdl_std_name(SdlName name)
{
	static const char *const modules[] = {"cal", "math", "enc", "fts",
										  "pg",	 "sys",	 "net", "net__http"};
	const char *module = name.module;

	if (module == NULL || strcmp(module, SDL_MODULE_STD) == 0)
		return name.text;
	if (strncmp(module, SDL_MODULE_STD "__", strlen(SDL_MODULE_STD "__")) == 0)
		module += strlen(SDL_MODULE_STD "__");
	if (strncmp(module, SDL_MODULE_EXT, strlen(SDL_MODULE_EXT)) == 0)
		return psprintf("ext::%s::%s", module + strlen(SDL_MODULE_EXT), name.text);
	for (size_t i = 0; i < lengthof(modules); i++)
	{
		if (strcmp(module, modules[i]) == 0)
			return psprintf("%s::%s", module, name.text);
	}
	return NULL;
}

/* InvalidOid unless it is exactly the name of a standard scalar type. */
Oid
dql_sdl_std_type(SdlName name)
{
	const char *wanted = dql_sdl_std_name(name);

	return wanted != NULL ? dql_std_type(wanted) : InvalidOid;
}
