/*
 * verdict.c
 *	  Evaluating assertions and expected errors, and remembering their verdicts.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "lib/ilist.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "dql/runtime/program.h"
#include "dql/runtime/verdict.h"
#include "dql/settings.h"
#include "dql/syntax/diagnostic.h"

#define MAX_VERDICTS 10000

/* Of a remembered statement or detail, so that the log's size has a bound. */
#define MAX_REMEMBERED_BYTES 8192

/* A pooled connection serves one role after another, and each sees only its own verdicts. */
typedef struct Key
{
	Oid role;
	const char *name;
} Key;

typedef struct Remembered
{
	Key key;
	DqlVerdict verdict;
	char *query;
	TimestampTz at;
	dlist_node age;
} Remembered;

static MemoryContext log_context;
static HTAB *by_name;
static dlist_head by_age = DLIST_STATIC_INIT(by_age);

static uint32
hash_name(const void *key, Size size)
{
	const char *name = ((const Key *) key)->name;

	return hash_bytes((const unsigned char *) name, (int) strlen(name));
}

static int
compare_names(const void *a, const void *b, Size size)
{
	const Key *left = a;
	const Key *right = b;

	return left->role != right->role || strcmp(left->name, right->name) != 0;
}

static void
create_log(void)
{
	HASHCTL control = {.keysize = sizeof(Key),
					   .entrysize = sizeof(Remembered),
					   .hash = hash_name,
					   .match = compare_names};

	log_context = AllocSetContextCreate(TopMemoryContext, "dql verdicts", ALLOCSET_DEFAULT_SIZES);
	control.hcxt = log_context;
	by_name = hash_create("dql verdicts", 64, &control,
						  HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
}

static void
forget(Remembered *entry)
{
	char *texts = unconstify(char *, entry->verdict.name);

	dlist_delete(&entry->age);
	hash_search(by_name, &entry->key, HASH_REMOVE, NULL);
	pfree(texts);
}

static int
clipped_length(const char *text, int length)
{
	return length > MAX_REMEMBERED_BYTES ? pg_mbcliplen(text, length, MAX_REMEMBERED_BYTES)
										 : length;
}

/* An entry's three texts share one allocation, so that it is made whole or not at all. */
static void
remember(const DqlVerdict *verdict, const DqlStatement *statement)
{
	const char *source = statement->pos.source->text + statement->pos.offset;
	int name_length = (int) strlen(verdict->name);
	int query_length = clipped_length(source, statement->end - statement->pos.offset);
	int detail_length =
		verdict->detail ? clipped_length(verdict->detail, (int) strlen(verdict->detail)) : 0;
	Remembered *entry;
	char *name;

	if (by_name == NULL)
		create_log();
	entry = hash_search(by_name, &(Key){GetUserId(), verdict->name}, HASH_FIND, NULL);
	if (entry != NULL)
		forget(entry);
	else if (hash_get_num_entries(by_name) >= MAX_VERDICTS)
		forget(dlist_head_element(Remembered, age, &by_age));

	name = MemoryContextAllocZero(log_context, name_length + query_length + detail_length + 3);
	strlcpy(name, verdict->name, name_length + 1);
	entry = hash_search(by_name, &(Key){GetUserId(), name}, HASH_ENTER, NULL);
	entry->verdict.name = name;
	entry->query = memcpy(name + name_length + 1, source, query_length);
	entry->verdict.passed = verdict->passed;
	entry->verdict.detail =
		verdict->detail ? memcpy(entry->query + query_length + 1, verdict->detail, detail_length)
						: NULL;
	entry->at = GetCurrentTimestamp();
	dlist_push_tail(&by_age, &entry->age);
}

void
dql_each_verdict(void (*visit)(const DqlVerdict *verdict, const char *query, TimestampTz at,
							   void *arg),
				 void *arg)
{
	dlist_iter iter;

	dlist_foreach(iter, &by_age)
	{
		const Remembered *entry = dlist_container(Remembered, age, iter.cur);

		if (entry->key.role == GetUserId())
			visit(&entry->verdict, entry->query, entry->at, arg);
	}
}

static DqlOnAssert
on_assert(const DqlRun *run)
{
	return run->request->enforcing ? DQL_ON_ASSERT_ERROR : (DqlOnAssert) dql_on_assert;
}

bool
dql_verdicts_wanted(const DqlRun *run)
{
	return on_assert(run) != DQL_ON_ASSERT_OFF || run->request->testing || run->expects_error;
}

/* failure says what went wrong, or is NULL. */
static void
give_verdict(DqlRun *run, DqlName name, const char *failure)
{
	DqlVerdict verdict = {name.text, failure == NULL, failure};
	DqlRequest *request = run->request;

	if (!run->expects_error && run->statement != NULL)
		remember(&verdict, run->statement);

	if (request->testing && !run->expects_error)
	{
		MemoryContext context = MemoryContextSwitchTo(run->caller);
		DqlVerdict *copy = palloc(sizeof(DqlVerdict));

		*copy = (DqlVerdict){pstrdup(name.text), verdict.passed, failure ? pstrdup(failure) : NULL};
		request->verdicts = lappend(request->verdicts, copy);
		MemoryContextSwitchTo(context);
	}
	else if (failure != NULL)
		ereport(on_assert(run) == DQL_ON_ASSERT_WARN && !run->expects_error ? WARNING : ERROR,
				dql_errid("runtime/assertion", NULL, failure), dql_errpos(name.pos),
				errmsg("assertion \"%s\" failed", name.text));
}

static void
read_verdict(TupleTableSlot *slot, void *passed)
{
	*(bool *) passed = !slot->tts_isnull[0] && DatumGetBool(slot->tts_values[0]);
}

void
dql_run_assertion(DqlRun *run, const DqlAction *action)
{
	bool passed = false;

	if (!dql_verdicts_wanted(run))
		return;
	dql_execute_rows(run, action->query, read_verdict, &passed);
	give_verdict(run, action->name,
				 passed ? NULL : psprintf("This does not hold: %s", action->body));
}

void
dql_judge_expectation(DqlRun *run, const ErrorData *error)
{
	const DqlExpectation *expected = run->statement->expectation;
	const char *wanted = expected->uri ? expected->uri : "an error";
	const char *failure = NULL;

	if (error == NULL)
		failure = psprintf("Expected %s, but the statement did not fail.", wanted);
	else if (expected->uri != NULL && !dql_id_is_under(dql_error_id(error), expected->uri))
		failure =
			psprintf("Expected %s, but found %s: %s.", wanted, dql_error_id(error), error->message);
	give_verdict(run, (DqlName){expected->key, expected->pos}, failure);
}
