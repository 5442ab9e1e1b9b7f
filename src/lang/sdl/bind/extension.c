/*
 * extension.c
 *	  "using extension", and the kinds of index that are not PostgreSQL's own.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/model/installed.h"
#include "dql/syntax/lists.h"

/* The types that schemas link to or extend.  Signing in is the application's job. */
static const char auth[] =
	"module ext::auth {\n"
	"abstract type Auditable {\n"
	"    required created_at: datetime { default := datetime_current(); readonly := true; }\n"
	"    required modified_at: datetime { rewrite insert, update using (datetime_current()); }\n"
	"}\n"
	"type Identity extending Auditable {\n"
	"    required issuer: str;\n"
	"    required subject: str;\n"
	"    constraint exclusive on ((.issuer, .subject));\n"
	"}\n"
	"type LocalIdentity extending Identity {\n"
	"    overloaded subject: str { rewrite insert using (<str>.id); }\n"
	"}\n"
	"abstract type Factor extending Auditable {\n"
	"    required identity: LocalIdentity { constraint exclusive; on target delete delete source; }\n"
	"}\n"
	"type EmailFactor extending Factor { required email: str; verified_at: datetime; }\n"
	"type EmailPasswordFactor extending EmailFactor {\n"
	"    required password_hash: str;\n"
	"    constraint exclusive on (.email);\n"
	"}\n"
	"type MagicLinkFactor extending EmailFactor { constraint exclusive on (.email); }\n"
	"type WebAuthnFactor extending EmailFactor {\n"
	"    required user_handle: bytes;\n"
	"    required credential_id: bytes { constraint exclusive; }\n"
	"    required public_key: bytes { constraint exclusive; }\n"
	"}\n"
	"global identity: uuid;\n"
	"global ClientTokenIdentity := (select Identity filter .id = global identity);\n"
	"}\n";

static const struct
{
	const char *name;
	const char *postgres; /* NULL if it serves only Gel's own server */
} extensions[] = {{"pgvector", "vector"},
				  {"pg_trgm", "pg_trgm"},
				  {"pg_unaccent", "unaccent"},
				  {"pgcrypto", "pgcrypto"},
				  {"ai"},
				  {"graphql"},
				  {"edgeql_http"},
				  {"notebook"}};

static void
warn_of_no_effect(const char *what, const char *why)
{
	ereport(WARNING, errmsg("%s has no effect", what), errdetail_internal("%s", why));
}

static void
use_extension(const SdlDecl *decl)
{
	const char *name = decl->name.text;

	for (size_t i = 0; i < lengthof(extensions); i++)
	{
		if (strcmp(extensions[i].name, name) != 0)
			continue;
		if (extensions[i].postgres == NULL)
			warn_of_no_effect(psprintf("extension \"%s\"", name),
							  "It serves only Gel's own server.");
		else if (i > 0 || dql_extension_available(extensions[i].postgres))
			dql_declare_extension(extensions[i].postgres);
		return;
	}
	dql_sdl_refuse(decl->pos, "extension", psprintf("extension \"%s\"", name));
}

static bool
is_auth(const SdlDecl *decl)
{
	return decl->kind == SDL_DECL_EXTENSION && strcmp(decl->name.text, "auth") == 0;
}

void
dql_sdl_create_extensions(const List *decls)
{
	const ListCell *lc;

	foreach(lc, decls)
	{
		if (((SdlDecl *) lfirst(lc))->kind == SDL_DECL_EXTENSION && !is_auth(lfirst(lc)))
			use_extension(lfirst(lc));
	}
}

List *
dql_sdl_with_extensions(const List *decls)
{
	bool has_auth = false;
	List *all = NIL;
	const ListCell *lc;

	foreach(lc, decls)
	{
		has_auth |= is_auth(lfirst(lc));
		if (((SdlDecl *) lfirst(lc))->kind != SDL_DECL_EXTENSION)
			all = lappend(all, lfirst(lc));
	}
	return has_auth ? list_concat(dql_sdl_parse_text(auth, (SdlHome){0}), all) : all;
}

/* False unless it is one of pgvector's.  Without that extension they are real[]. */
bool
dql_sdl_vector_type(const SdlTypeName *name, SdlTypeRef *type)
{
	const char *text = name->name.text;
	Oid vector;

	if (name->name.module == NULL || strcmp(name->name.module, SDL_MODULE_EXT "pgvector") != 0 ||
		(strcmp(text, "vector") != 0 && strcmp(text, "halfvec") != 0 &&
		 strcmp(text, "sparsevec") != 0))
		return false;
	vector = dql_extension_type("vector", text);
	*type = (SdlTypeRef){OidIsValid(vector) ? vector : FLOAT4ARRAYOID};
	if (OidIsValid(vector) && name->modifiers != NIL)
		type->typmod = linitial_int(name->modifiers);
	return true;
}

typedef struct IndexKind
{
	const char *name;
	const char *method;
	const char *extension; /* that has the operator class */
	const char *opclass;   /* for pgvector, after the type's name */
} IndexKind;

static const IndexKind index_kinds[] = {
	{"pg::btree", "btree"},
	{"pg::hash", "hash"},
	{"pg::gin", "gin"},
	{"pg::gist", "gist"},
	{"pg::spgist", "spgist"},
	{"pg::brin", "brin"},
	{"fts::index", "gin"},
	{"ext::pg_trgm::gin", "gin", "pg_trgm", "gin_trgm_ops"},
	{"ext::pg_trgm::gist", "gist", "pg_trgm", "gist_trgm_ops"},
	{"ext::pgvector::ivfflat_euclidean", "ivfflat", "vector", "_l2_ops"},
	{"ext::pgvector::ivfflat_ip", "ivfflat", "vector", "_ip_ops"},
	{"ext::pgvector::ivfflat_cosine", "ivfflat", "vector", "_cosine_ops"},
	{"ext::pgvector::hnsw_euclidean", "hnsw", "vector", "_l2_ops"},
	{"ext::pgvector::hnsw_ip", "hnsw", "vector", "_ip_ops"},
	{"ext::pgvector::hnsw_cosine", "hnsw", "vector", "_cosine_ops"},
};

static const IndexKind *
find_kind(const char *name)
{
	for (size_t i = 0; name != NULL && i < lengthof(index_kinds); i++)
	{
		if (strcmp(index_kinds[i].name, name) == 0)
			return &index_kinds[i];
	}
	return NULL;
}

/* As "lists := 100"; NULL if it has none. */
static const char *
index_options(const SdlDecl *index, const IndexKind *kind)
{
	static const char *const known[] = {"lists", "m", "ef_construction"};
	List *options = NIL;
	ListCell *lc;

	foreach(lc, index->arguments)
	{
		const SdlArgument *argument = lfirst(lc);
		bool fits = false;

		for (size_t i = 0; argument->name.text != NULL && i < lengthof(known); i++)
			fits |= strcmp(argument->name.text, known[i]) == 0;
		if (!fits || kind->opclass == NULL || kind->opclass[0] != '_' ||
			argument->value->kind != DQL_AST_NUMBER || argument->value->variant != SDL_NUMBER_INT64)
			dql_sdl_refuse(argument->name.pos, "index_kind",
						   psprintf("this argument of index \"%s\"", kind->name));
		options =
			lappend(options, psprintf("%s := %s", argument->name.text, argument->value->text));
	}
	return options != NIL ? dql_name_list(options) : NULL;
}

/* Sets the rule's method, which lacks any "pg::", and options; false, with a warning, if the index
 * has no effect. */
bool
dql_sdl_resolve_index_kind(const SdlDecl *index, SdlRule *rule)
{
	const char *name = index->name.text ? dql_sdl_std_name(index->name) : index_kinds[0].name;
	const IndexKind *kind = find_kind(name);
	const char *what = psprintf("index kind \"%s\"", name ? name : index->name.text);

	if (name != NULL && strcmp(name, "ext::ai::index") == 0)
	{
		warn_of_no_effect(what, "It serves only Gel's own server.");
		return false;
	}
	if (kind == NULL)
		dql_sdl_refuse(index->pos, "index_kind", what);
	rule->method =
		kind->name + (strncmp(kind->name, "pg::", strlen("pg::")) == 0 ? strlen("pg::") : 0);
	rule->options = index_options(index, kind);
	if (kind->extension == NULL || OidIsValid(dql_extension_schema(kind->extension)))
		return true;
	if (kind->opclass[0] != '_')
		dql_error(index->pos, "limitation/index_kind",
				  errmsg("%s needs the extension \"%s\"", what, kind->extension),
				  errhint("Declare it with \"using extension\"."));
	warn_of_no_effect(what, "pgvector is not installed.");
	return false;
}

/* spec has its keys. */
void
dql_sdl_set_index_kind(const SdlRule *rule, DqlIndexSpec *spec)
{
	const IndexKind *kind = find_kind(rule->method);

	spec->method = kind != NULL ? kind->method : rule->method;
	if (rule->options != NULL)
	{
		char *options = pstrdup(rule->options);

		for (char *colon; (colon = strchr(options, ':')) != NULL;)
			*colon = ' ';
		spec->options = options;
	}
	if (kind == NULL || kind->extension == NULL)
		return;
	spec->opclass_schema = dql_extension_schema(kind->extension);
	spec->opclass = kind->opclass;
	if (kind->opclass[0] == '_')
	{
		DqlExpr *key = linitial(spec->keys);
		int32 dimensions = key->typmod;
		Oid base = getBaseTypeAndTypmod(key->type, &dimensions);

		/* pgvector does not look under a domain for them. */
		if (base != key->type)
			spec->keys =
				lcons(dql_cast(key, base, dimensions, spec->pos), list_copy_tail(spec->keys, 1));
		spec->opclass = psprintf("%s%s", dql_type_home(base).name, kind->opclass);
	}
}

/* The text search configuration for a language's ISO 639-3 code. */
static const char *
configuration_for(const DqlAst *language)
{
	static const char *const languages[][2] = {
		{"ara", "arabic"},	  {"hye", "armenian"},	 {"eus", "basque"},	  {"cat", "catalan"},
		{"dan", "danish"},	  {"nld", "dutch"},		 {"eng", "english"},  {"fin", "finnish"},
		{"fra", "french"},	  {"deu", "german"},	 {"ell", "greek"},	  {"hin", "hindi"},
		{"hun", "hungarian"}, {"ind", "indonesian"}, {"gle", "irish"},	  {"ita", "italian"},
		{"nor", "norwegian"}, {"por", "portuguese"}, {"ron", "romanian"}, {"rus", "russian"},
		{"spa", "spanish"},	  {"swe", "swedish"},	 {"tur", "turkish"},  {"xxx_simple", "simple"}};
	bool constant =
		language->kind == DQL_AST_STRING ||
		(language->kind == DQL_AST_MEMBER && dql_ast_arg(language, 0)->kind == DQL_AST_NAME);

	for (size_t i = 0; constant && i < lengthof(languages); i++)
	{
		if (strcmp(languages[i][0], language->text) == 0)
			return languages[i][1];
	}
	dql_sdl_refuse(language->pos, "index_kind", "a text index in this language");
}

/* fts::with_options(text, language := ...), whose weight only Gel's own ranking reads. */
DqlExpr *
dql_sdl_text_index_key(const SdlScope *scope, const DqlAst *call)
{
	const char *name = call->kind == DQL_AST_CALL ? dql_sdl_std_name(dql_sdl_name_of(call)) : NULL;
	const DqlAst *language = NULL;
	DqlExpr *text;
	ListCell *lc;

	for_each_from(lc, call->args, 1)
	{
		const DqlAst *option = lfirst(lc);

		if (option->kind == SDL_AST_NAMED && strcmp(option->text, "language") == 0)
			language = linitial(option->args);
	}
	if (name == NULL || strcmp(name, "fts::with_options") != 0 || language == NULL ||
		dql_ast_arg(call, 0)->kind == SDL_AST_NAMED)
		dql_error(call->pos, "validation/type",
				  errmsg("a text index needs fts::with_options(text, language := ...)"));
	text = dql_std_expect(dql_sdl_lower_scalar(scope, linitial(call->args)), TEXTOID,
						  "the text of an index", call->pos);
	return dql_builtin(
		call->pos, "to_tsvector",
		dql_const(psprintf("pg_catalog.%s", configuration_for(language)), REGCONFIGOID, call->pos),
		text);
}
