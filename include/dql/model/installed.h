/*
 * installed.h
 *	  What the installed version of the extension has.
 */
#ifndef DQL_INSTALLED_H
#define DQL_INSTALLED_H

/* The library also serves a database that has not had ALTER EXTENSION dql UPDATE. */
extern bool dql_has_own_routine(const char *name);

/* Could CREATE EXTENSION find another extension of this name? */
extern bool dql_extension_available(const char *name);

/* Is it the function of this name in schema dql? */
extern bool dql_is_own_function(Oid function, const char *name);

#endif
