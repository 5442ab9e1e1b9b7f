/*
 * vector.h
 *	  Telling where pgvector's values are, which to_json would make strings of.
 */
#ifndef DQL_MODEL_VECTOR_H
#define DQL_MODEL_VECTOR_H

/* A vector, or an array or row with one in it.  Any record may be, where pgvector is installed. */
extern bool dql_may_hold_vector(Oid type);

#endif
