/*
 * settings.h
 *	  The values of the dql.* settings.
 */
#ifndef DQL_SETTINGS_H
#define DQL_SETTINGS_H

#include "dql/syntax/gates.h"

/* A gate's baseline is one of these, or a level from 1 to 9. */
#define DQL_BASELINE_OFF 0
#define DQL_BASELINE_ON 10

typedef enum DqlOnAssert
{
	DQL_ON_ASSERT_ERROR,
	DQL_ON_ASSERT_WARN,
	DQL_ON_ASSERT_OFF
} DqlOnAssert;

typedef enum DqlTraversalMode
{
	DQL_TRAVERSAL_AUTO,
	DQL_TRAVERSAL_INDEXED,
	DQL_TRAVERSAL_CSR
} DqlTraversalMode;

/* Compiling may depend on these: a change compiles statements again. */
#define DQL_GLOBAL_PREFIX "dql.global." /* what the settings of globals start with */

extern int dql_gate_baseline[DQL_GATE_COUNT];
extern bool dql_portable;
extern bool dql_approximate_with_filter;
extern char *dql_embed_function;	/* empty if unset */
extern char *dql_parted_namespaces; /* hidden; a list of quoted names */

/* These are read only in execution. */
extern int dql_on_assert;
extern int dql_traversal_mode;
extern int dql_expand_indexed_max_frontier;
extern int dql_expand_indexed_max_hops;
extern int dql_traversal_mem; /* kilobytes */
extern bool dql_enable_kept;
extern int dql_keep_mem;	  /* kilobytes, for the whole server */
extern int dql_keep_min_size; /* pages */

extern void dql_define_settings(void);

#endif
