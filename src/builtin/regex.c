/*
 * regex.c
 *	  PCRE2 searches that are cached, bounded and cancellable.
 *
 * PCRE2 can be interrupted only from a callout, and callouts make it several
 * times slower.  So a pattern is compiled twice.  The plain form gets the first
 * try, under limits so low that it must return at once.  Long subjects, and
 * searches that meet those limits, go to the form with callouts.
 *
 * Callouts also make the code larger, and may take it past PCRE2's limit, as in
 * "(?:ab|cd){1,2000}".  Such a pattern gets one callout for each starting place,
 * and fewer steps between two of them if the subject is long.
 */
#include "postgres.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "fmgr.h"
#include "lib/ilist.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/builtin/regex.h"
#include "dql/compat.h"
#include "dql/syntax/diagnostic.h"

#define CACHED_PATTERNS 128
#define SETTING_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ_=0123456789"

#define MATCH_LIMIT 10000000 /* backtracking steps from one starting place */
#define MEMORY_LIMIT_KB (64 * 1024)
#define JIT_STACK_START_KB 32

/* A step may scan the whole subject, and the count starts again at each place in it. */
#define QUICK_MAX_LENGTH 4096
#define QUICK_WORK (1 << 28)
#define QUICK_MATCH_LIMIT 100000
#define QUICK_MEMORY_KB 256

/* Steps times the subject's length, between callouts that are far apart. */
#define UNWATCHED_WORK (INT64CONST(1) << 33)

typedef struct Bytes
{
	const char *data;
	int length;
} Bytes;

typedef struct Regex
{
	dlist_node node;
	pcre2_code *quick;	 /* has no callouts */
	pcre2_code *watched; /* has them; NULL until needed, or if there is no room for any */
	bool every_item;	 /* is there one before each item of watched? */
	int length;			 /* of pattern */
	char pattern[FLEXIBLE_ARRAY_MEMBER]; /* in the database's encoding */
} Regex;

static struct
{
	MemoryContext memory;
	pcre2_general_context *general;
	pcre2_compile_context *compiling;
	pcre2_match_context *quick;
	pcre2_match_context *watched;
	pcre2_match_data *quick_data; /* set last */
	dlist_head recent;			  /* Regex, the latest used first */
	int count;
} cache;

PG_FUNCTION_INFO_V1(dql_re_test);

/* PCRE2 must see a failure as NULL: an error would jump over its own cleanup. */
static void *
allocate(PCRE2_SIZE size, void *memory)
{
	return MemoryContextAllocExtended(memory, size, MCXT_ALLOC_NO_OOM | MCXT_ALLOC_HUGE);
}

static void
release(void *pointer, void *memory)
{
	if (pointer != NULL)
		pfree(pointer);
}

static void *
allocated(void *pointer)
{
	if (pointer == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	return pointer;
}

/* A callout.  An error must not jump over PCRE2, so it is kept in *error, to be raised later. */
static int
serve_interrupts(pcre2_callout_block *block, void *error)
{
	MemoryContext context;

	if (!INTERRUPTS_PENDING_CONDITION())
		return 0;

	context = CurrentMemoryContext;
	PG_TRY();
	{
		CHECK_FOR_INTERRUPTS();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		*(ErrorData **) error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	return *(ErrorData **) error != NULL ? PCRE2_ERROR_CALLOUT : 0;
}

static int
stack_is_short(uint32_t depth, void *arg)
{
	return stack_is_too_deep();
}

static void
start_cache(void)
{
	if (cache.memory == NULL)
		cache.memory =
			AllocSetContextCreate(TopMemoryContext, "dql regex cache", ALLOCSET_SMALL_SIZES);
	MemoryContextReset(cache.memory);
	dlist_init(&cache.recent);
	cache.general = allocated(pcre2_general_context_create(allocate, release, cache.memory));

	cache.compiling = allocated(pcre2_compile_context_create(cache.general));
	pcre2_set_compile_recursion_guard(cache.compiling, stack_is_short, NULL);

	cache.watched = allocated(pcre2_match_context_create(cache.general));
	pcre2_set_heap_limit(cache.watched, MEMORY_LIMIT_KB);

	cache.quick = allocated(pcre2_match_context_create(cache.general));
	pcre2_set_heap_limit(cache.quick, QUICK_MEMORY_KB);
	cache.quick_data = allocated(pcre2_match_data_create(1, cache.general));
}

static bool
is_ascii(Bytes bytes)
{
	for (int i = 0; i < bytes.length; i++)
	{
		if (IS_HIGHBIT_SET(bytes.data[i]))
			return false;
	}
	return true;
}

/* As UTF-8; but under SQL_ASCII a byte is a character, as it is to the server. */
static Bytes
recode(Bytes bytes)
{
	int encoding = GetDatabaseEncoding();
	const char *converted;

	if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII || is_ascii(bytes))
		return bytes;
	converted = pg_server_to_any(bytes.data, bytes.length, PG_UTF8);
	return converted == bytes.data ? bytes : (Bytes){converted, (int) strlen(converted)};
}

/* PostgreSQL's \y, \Y, \m and \M, which PCRE2 would refuse, in its own words. */
static Bytes
with_word_boundaries(Bytes pattern)
{
	static const char letters[] = "yYmM";
	static const char *const meanings[] = {"\\b", "\\B", "\\b(?=\\w)", "\\b(?<=\\w)"};
	StringInfoData out;
	bool quoting = false;

	initStringInfo(&out);
	for (int i = 0; i < pattern.length; i++)
	{
		char next = pattern.data[i] == '\\' && i + 1 < pattern.length ? pattern.data[i + 1] : '\0';
		const char *letter = next != '\0' && !quoting ? strchr(letters, next) : NULL;
		int length = next != '\0' && (!quoting || next == 'E') ? 2 : 1;

		if (letter != NULL)
			appendStringInfoString(&out, meanings[letter - letters]);
		else
			appendBinaryStringInfo(&out, pattern.data + i, length);
		quoting = quoting ? next != 'E' : next == 'Q';
		i += length - 1;
	}
	return (Bytes){out.data, out.len};
}

static const char *
error_text(int code)
{
	PCRE2_UCHAR message[256];

	pcre2_get_error_message(code, message, sizeof(message));
	return pstrdup((const char *) message);
}

static pcre2_code *
compile(Bytes pattern, uint32_t options, int *error)
{
	PCRE2_SIZE offset;
	pcre2_code *code;

	options |= PCRE2_DOTALL | PCRE2_DOLLAR_ENDONLY | PCRE2_NEVER_BACKSLASH_C;
	options |= GetDatabaseEncoding() == PG_SQL_ASCII ? PCRE2_NEVER_UTF : PCRE2_UTF;
	pattern = with_word_boundaries(pattern);
	code = pcre2_compile((PCRE2_SPTR) pattern.data, pattern.length, options, error, &offset,
						 cache.compiling);

	pfree(unconstify(char *, pattern.data));

	/* Where JIT fails or is absent, PCRE2 interprets the pattern. */
	if (code != NULL)
		(void) pcre2_jit_compile(code, PCRE2_JIT_COMPLETE);
	return code;
}

static void
discard(Regex *regex)
{
	pcre2_code_free(regex->quick);
	pcre2_code_free(regex->watched);
	pfree(regex);
}

static Regex *
add_regex(Bytes pattern, DqlPos pos)
{
	Bytes recoded = recode(pattern);
	Regex *regex = MemoryContextAllocZero(cache.memory, offsetof(Regex, pattern) + pattern.length);
	int error;

	regex->length = pattern.length;
	memcpy(regex->pattern, pattern.data, pattern.length);
	regex->quick = compile(recoded, 0, &error);
	if (regex->quick == NULL)
	{
		discard(regex);
		dql_error(pos, "validation/regexp",
				  errmsg("invalid regular expression: %s", error_text(error)));
	}

	dlist_push_head(&cache.recent, &regex->node);
	if (++cache.count > CACHED_PATTERNS)
	{
		Regex *oldest = dlist_tail_element(Regex, node, &cache.recent);

		dlist_delete(&oldest->node);
		discard(oldest);
		cache.count--;
	}
	return regex;
}

static Regex *
find_regex(Bytes pattern, DqlPos pos)
{
	dlist_iter iter;

	if (cache.quick_data == NULL)
		start_cache();
	dlist_foreach(iter, &cache.recent)
	{
		Regex *regex = dlist_container(Regex, node, iter.cur);

		if (regex->length == pattern.length &&
			memcmp(regex->pattern, pattern.data, pattern.length) == 0)
		{
			dlist_move_head(&cache.recent, &regex->node);
			return regex;
		}
	}
	return add_regex(pattern, pos);
}

static int
match_quickly(const Regex *regex, Bytes subject)
{
	int places = subject.length + 1;

	if (subject.length > QUICK_MAX_LENGTH)
		return PCRE2_ERROR_MATCHLIMIT;
	pcre2_set_match_limit(cache.quick, Min(QUICK_WORK / (places * places), QUICK_MATCH_LIMIT));
	return pcre2_match(regex->quick, (PCRE2_SPTR) subject.data, subject.length, 0, 0,
					   cache.quick_data, cache.quick);
}

/* The length of the settings, such as (*UCP), that must stay at the start of a pattern. */
static int
leading_settings(Bytes pattern)
{
	int length = 0;

	for (int i = 0; i < pattern.length; i++)
	{
		char c = pattern.data[i];

		if (i < length + 2 ? c != "(*"[i - length] : !c || !strchr(SETTING_CHARACTERS ")", c))
			break;
		if (c == ')')
			length = i + 1;
	}
	return length;
}

static void
compile_watched(Regex *regex)
{
	Bytes pattern = recode((Bytes){regex->pattern, regex->length});
	int settings = leading_settings(pattern);
	StringInfoData marked;
	int error;

	regex->watched = compile(pattern, PCRE2_AUTO_CALLOUT, &error);
	regex->every_item = regex->watched != NULL;
	if (regex->every_item)
		return;

	initStringInfo(&marked);
	appendBinaryStringInfo(&marked, pattern.data, settings);
	appendStringInfoString(&marked, "(?C)");
	appendBinaryStringInfo(&marked, pattern.data + settings, pattern.length - settings);
	regex->watched = compile((Bytes){marked.data, marked.len}, 0, &error);
}

/* The stack and the match data may grow large, so they last for one search. */
static int
match_watched(Regex *regex, Bytes subject)
{
	int64 steps = MATCH_LIMIT;
	ErrorData *error = NULL;
	pcre2_match_data *data;
	pcre2_jit_stack *stack;
	int result;

	if (regex->watched == NULL)
		compile_watched(regex);
	if (!regex->every_item)
		steps = Min(steps, UNWATCHED_WORK / (subject.length + 1));

	data = allocated(pcre2_match_data_create(1, cache.general));
	stack = pcre2_jit_stack_create((size_t) JIT_STACK_START_KB * 1024,
								   (size_t) MEMORY_LIMIT_KB * 1024, cache.general);
	pcre2_jit_stack_assign(cache.watched, NULL, stack);
	pcre2_set_match_limit(cache.watched, (uint32_t) steps);
	pcre2_set_callout(cache.watched, serve_interrupts, &error);
	result = pcre2_match(regex->watched ? regex->watched : regex->quick, (PCRE2_SPTR) subject.data,
						 subject.length, 0, 0, data, cache.watched);
	pcre2_jit_stack_free(stack);
	pcre2_match_data_free(data);
	if (error != NULL)
		ReThrowError(error);
	return result;
}

static bool
is_answer(int result)
{
	return result >= 0 || result == PCRE2_ERROR_NOMATCH;
}

static bool
search(Bytes pattern, Bytes original, DqlPos pos)
{
	Bytes subject = recode(original);
	Regex *regex = find_regex(pattern, pos);
	int result = match_quickly(regex, subject);

	if (!is_answer(result))
		result = match_watched(regex, subject);
	if (!is_answer(result))
		dql_error(pos, "limitation/size",
				  errmsg("could not match regular expression: %s", error_text(result)),
				  errhint("Nested repetition, as in (a+)+, can take exponential time."));
	if (subject.data != original.data)
		pfree(unconstify(char *, subject.data));
	return result >= 0;
}

static Bytes
string_bytes(const char *string)
{
	return (Bytes){string, (int) strlen(string)};
}

static Bytes
text_bytes(const text *value)
{
	return (Bytes){VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value)};
}

void
dql_regex_check(const char *pattern, DqlPos pos)
{
	(void) find_regex(string_bytes(pattern), pos);
}

bool
dql_regex_search(const char *pattern, const char *subject, DqlPos pos)
{
	return search(string_bytes(pattern), string_bytes(subject), pos);
}

Datum
dql_re_test(PG_FUNCTION_ARGS)
{
	Bytes pattern = text_bytes(PG_GETARG_TEXT_PP(0));
	Bytes subject = text_bytes(PG_GETARG_TEXT_PP(1));

	PG_RETURN_BOOL(search(pattern, subject, DQL_NOWHERE));
}
