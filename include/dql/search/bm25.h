/*
 * bm25.h
 *	  Okapi BM25's formula, for those that get its counts in different ways.
 */
#ifndef DQL_BM25_H
#define DQL_BM25_H

/* Of a term that so many of the documents have. */
extern double dql_bm25_rarity(double documents, double having);

/* A document's score is the sum of these over the query's terms, in their order. */
extern double dql_bm25_weight(double rarity, int frequency, int length, double mean_length);

#endif
