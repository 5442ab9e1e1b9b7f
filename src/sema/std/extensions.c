/*
 * extensions.c
 *	  The functions of pg_trgm, unaccent, pgcrypto and pgvector, in the standard library.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/sema/std_rows.h"

typedef enum Extension
{
	TRIGRAMS,
	UNACCENT,
	CRYPTO
} Extension;

/* sql_name is a function or an operator of the row's extension, wherever that was put. */
static DqlExpr *
in_extension(const DqlUse *use)
{
	static const char *const extensions[] = {
		[TRIGRAMS] = "pg_trgm", [UNACCENT] = "unaccent", [CRYPTO] = "pgcrypto"};
	const char *extension = extensions[use->builtin->variant];
	const char *schema = get_namespace_name(dql_extension_schema(extension));
	const char *name = use->builtin->sql_name;
	List *args = dql_std_signed_args(use);

	if (schema == NULL)
		dql_error(
			use->pos, "resolution/function_not_found",
			errmsg("function \"%s\" needs the extension \"%s\"", use->builtin->name, extension),
			errhint("Declare it with \"using extension\"."));
	if (name[0] < 'a' || name[0] > 'z')
		return dql_op_in(schema, name, linitial(args), lsecond(args), use->pos);
	return dql_call_in(schema, name, args != NIL ? args : list_make1(dql_text("bf")), use->pos);
}

/* Without pgvector a vector is a real[], and signature names the function for that. */
static DqlExpr *
distance(const DqlUse *use)
{
	Oid vector = dql_extension_type("vector", "vector");
	DqlExpr *a = dql_use_arg(use, 0);
	DqlExpr *b = dql_use_arg(use, 1);

	if (a->type != vector && b->type != vector)
		return dql_own(use->pos, use->builtin->signature, dql_std_cast(a, FLOAT4ARRAYOID, use->pos),
					   dql_std_cast(b, FLOAT4ARRAYOID, use->pos));
	return dql_op_in(get_namespace_name(dql_extension_schema("vector")), use->builtin->sql_name,
					 dql_std_cast(a, vector, use->pos), dql_std_cast(b, vector, use->pos),
					 use->pos);
}

const DqlBuiltin dql_std_extensions[] = {
	{"ext::pg_trgm::similarity", STD, 2, 2, in_extension, "similarity", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::similar", STD, 2, 2, in_extension, "%", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::similarity_dist", STD, 2, 2, in_extension, "<->", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::word_similarity", STD, 2, 2, in_extension, "word_similarity", TRIGRAMS, YIELDS,
	 "ss"},
	{"ext::pg_trgm::word_similar", STD, 2, 2, in_extension, "<%", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::word_similarity_dist", STD, 2, 2, in_extension, "<<->", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::strict_word_similarity", STD, 2, 2, in_extension, "strict_word_similarity",
	 TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::strict_word_similar", STD, 2, 2, in_extension, "<<%", TRIGRAMS, YIELDS, "ss"},
	{"ext::pg_trgm::strict_word_similarity_dist", STD, 2, 2, in_extension, "<<<->", TRIGRAMS,
	 YIELDS, "ss"},
	{"ext::pg_unaccent::unaccent", STD, 1, 1, in_extension, "unaccent", UNACCENT, YIELDS, "s"},
	{"ext::pgcrypto::digest", STD, 2, 2, in_extension, "digest", CRYPTO, YIELDS, "*s"},
	{"ext::pgcrypto::hmac", STD, 3, 3, in_extension, "hmac", CRYPTO, YIELDS, "*=s"},
	{"ext::pgcrypto::gen_salt", STD, 0, 2, in_extension, "gen_salt", CRYPTO,
	 YIELDS | DQL_BUILTIN_MUTABLE, "si"},
	{"ext::pgcrypto::crypt", STD, 2, 2, in_extension, "crypt", CRYPTO, YIELDS, "ss"},
	{"ext::pgvector::euclidean_distance", STD, 2, 2, distance, "<->", 0, YIELDS, "l2_distance"},
	{"ext::pgvector::cosine_distance", STD, 2, 2, distance, "<=>", 0, YIELDS, "cosine_distance"},
	{"ext::pgvector::neg_inner_product", STD, 2, 2, distance, "<#>", 0, YIELDS, "dot_distance"},
	{NULL},
};
